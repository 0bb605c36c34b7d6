//! From a path to bytes, and from a model file's bytes to its tree.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use trefftz_mesh::show_number;
use trefftz_mesh::text::{self, CodePage};

use super::tree::{self, Content, Node};
use crate::error::{Error, Origin, Result, Source};
use crate::limits::{self, Limit};
use crate::memory;

/// A mesh's reader holds the file's bytes, its text, and a mesh of several times that size.
const MEMORY_PER_MESH_BYTE: f64 = 6.0;
/// Each value of a model or a table keeps its place too.
const MEMORY_PER_TYPED_BYTE: f64 = 20.0;

pub(super) const ENCODING_ADVICE: &str = "save it as UTF-8, or give its `encoding`, such as \"windows-1252\", \"windows-1251\" or \"gbk\"";

/// A mesh file, or a file that may be one.
pub(super) fn read_bytes(path: &Path, what: &str) -> Result<Vec<u8>> {
    read_within(path, what, Some(&limits::MESH_FILE), MEMORY_PER_MESH_BYTE)
}

/// A model file or a table.
pub(super) fn read_typed(path: &Path, what: &str, limit: &Limit) -> Result<Vec<u8>> {
    read_within(path, what, Some(limit), MEMORY_PER_TYPED_BYTE)
}

/// A regular file, unless it is past the limit or what is made of it would not fit in memory.
pub(crate) fn read_within(
    path: &Path,
    what: &str,
    limit: Option<&Limit>,
    memory_per_byte: f64,
) -> Result<Vec<u8>> {
    let unreadable =
        |cause: String| Error::input(format!("cannot read the {what} {}: {cause}", path.display()));
    let stored = as_stored(path);
    let metadata = std::fs::metadata(&stored).map_err(|error| unreadable(error.to_string()))?;
    if !metadata.is_file() {
        return Err(unreadable("it is not a regular file".into()));
    }
    limit
        .map_or(Ok(()), |own| own.admit(metadata.len().try_into().unwrap_or(usize::MAX)))
        .map_err(|error| error.at(&Origin::File(path.into(), None)))?;
    memory::require(memory_per_byte * metadata.len() as f64, || {
        format!("the contents of {}", path.display())
    })?;
    std::fs::read(stored).map_err(|error| unreadable(error.to_string()))
}

/// Text is read with its accents composed, and a name from macOS may have them apart.
fn as_stored(path: &Path) -> PathBuf {
    if path.exists() {
        return path.to_owned();
    }
    path.iter().fold(PathBuf::new(), |folder, name| {
        let is_it = |other: &std::ffi::OsString| {
            text::composed(&other.to_string_lossy()) == text::composed(&name.to_string_lossy())
        };
        let others = std::fs::read_dir(Path::new(".").join(&folder)).into_iter().flatten();
        let mut others = others.flatten().map(|entry| entry.file_name());
        match folder.join(name) {
            literal if literal.exists() => literal,
            literal => others.find(is_it).map_or(literal, |name| folder.join(name)),
        }
    })
}

pub(super) fn code_page(name: &str) -> Result<CodePage> {
    CodePage::named(name).ok_or_else(|| {
        Error::input(format!("unknown encoding `{name}`"))
            .help("name a code page, such as \"windows-1250\", \"gbk\" or \"shift_jis\"; UTF-8 and UTF-16 need no `encoding`")
    })
}

/// A model file's tree, and a warning if its encoding was guessed.
pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<(Node, Option<String>)> {
    let whole = Origin::File(path.into(), None);
    limits::MODEL_FILE.admit(bytes.len()).map_err(|error| error.at(&whole))?;
    let text = text::decode(bytes);
    if text.content.trim_start().starts_with("$MeshFormat") {
        let error = Error::input("this is a mesh, not a model").at(&whole);
        return Err(error.help("name it in a model file, under [mesh] as `file`"));
    }
    if text.content.trim().is_empty() {
        return Err(Error::input("the file is empty").at(&whole));
    }
    let tree = |text: String| tree::parse(&Arc::new(Source { path: path.to_owned(), text }));
    if !text.guessed {
        return Ok((of_format_1(tree(text.content)?)?, None));
    }
    // The key cannot be parsed before the file is decoded, so each mention of it is tried.
    for page in mentioned_code_pages(&text.content) {
        let decoded = text::decode_as(bytes, Some(page));
        if let Ok(root) = tree(decoded.content)
            && !decoded.guessed
            && root.child("encoding").and_then(|own| CodePage::named(own.text().ok()?))
                == Some(page)
        {
            return Ok((of_format_1(root)?, None));
        }
    }
    let is_doubtful = |line: &str| !line.is_ascii() && !line.trim_start().starts_with('#');
    let doubtful: Vec<(usize, &str)> =
        (1..).zip(text.content.lines()).filter(|line| is_doubtful(line.1)).collect();
    let root = tree(text.content.clone()).map_err(|error| {
        let line = error.line();
        match doubtful.iter().any(|own| Some(own.0) == line) {
            true => error.help(format!("the file is not UTF-8; {ENCODING_ADVICE}")),
            false => error,
        }
    })?;
    let warning = doubtful.first().map(|(line, content)| {
        format!(
            "the model file is not UTF-8, and was read as Windows-1252, in which line {line} is `{:.60}`; {ENCODING_ADVICE}",
            content.trim()
        )
    });
    Ok((of_format_1(root)?, warning))
}

fn mentioned_code_pages(text: &str) -> Vec<CodePage> {
    let mut pages = Vec::new();
    for rest in text.split("encoding").skip(1) {
        let rest = rest.trim_start_matches(['"', '\'', '=', ':', ' ', '\t']);
        let page = rest.split(['"', '\'']).next().and_then(CodePage::named);
        pages.extend(page.filter(|page| !pages.contains(page)));
    }
    pages
}

/// Before any key is judged: a later format has keys that this one does not know.
fn of_format_1(root: Node) -> Result<Node> {
    match root.child("format") {
        None | Some(Node { content: Content::Number(1.0), .. }) => Ok(root),
        Some(node @ Node { content: Content::Number(other), .. }) => Err(node
            .error(format!(
                "the file has format {}, and this version reads format 1",
                show_number(*other)
            ))
            .help("a higher format needs a newer trefftz")),
        Some(Node { content: Content::Text(text), .. }) if text.trim() == "1" => Ok(root),
        Some(node) => Err(node.expected("the number 1")),
    }
}
