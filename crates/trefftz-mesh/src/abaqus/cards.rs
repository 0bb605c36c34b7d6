//! An input file as cards, each a keyword with its lines of data. Included files stand in their place.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::limits::{DEEPEST, MOST_FILE_BYTES, at_most};
use crate::{MeshError, text};

const MOST_INCLUDES: usize = 10_000;
/// The keywords whose data is read.
const WITH_DATA: [&str; 7] = ["NODE", "ELEMENT", "NSET", "ELSET", "SURFACE", "INSTANCE", "SYSTEM"];
/// Their parameters that have no value.
const FLAGS: [&str; 3] = ["GENERATE", "INTERNAL", "UNSORTED"];

#[derive(Clone)]
pub(super) struct Place {
    /// Unless it is the main one.
    file: Option<Rc<Path>>,
    line: usize,
}

impl Place {
    pub(super) fn error(&self, message: impl Into<String>) -> MeshError {
        MeshError {
            file: self.file.as_deref().map(Into::into),
            ..MeshError::new(message).at(Some(self.line))
        }
    }
}

pub(super) struct Card {
    /// In capitals and without blanks, like the parameters' names.
    pub(super) keyword: String,
    parameters: Vec<(String, String)>,
    pub(super) place: Place,
    pub(super) rows: Vec<(Place, String)>,
}

impl Card {
    fn new(line: &str, place: Place) -> Self {
        let mut parameters = fields(line).map(|field| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            (plain(name), unquoted(value))
        });
        let keyword = parameters.next().unwrap_or_default().0;
        Self { keyword, parameters: parameters.collect(), place, rows: Vec::new() }
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|own| own.0 == name).map(|own| own.1.as_str())
    }

    pub(super) fn require(&self, name: &str) -> Result<&str, MeshError> {
        let missing = || self.place.error(format!("*{} needs {name}=", self.keyword));
        self.get(name).filter(|value| !value.is_empty()).ok_or_else(missing)
    }
}

fn plain(word: &str) -> String {
    word.split_whitespace().collect::<String>().to_uppercase()
}

pub(super) fn unquoted(word: &str) -> String {
    word.trim().replace('"', "")
}

/// What is between the commas of a line, but for those in quotes and those at its end.
pub(super) fn fields(line: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_comma = move |character: char| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    line.trim_end_matches([',', ' ', '\t']).split(is_comma).map(str::trim)
}

/// As Fortran reads them: a blank is zero, and an exponent may start with D.
pub(super) fn numbers<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vec<f64>, String> {
    let number = |word: &str| {
        let found = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse());
        let found = if word.is_empty() { Some(0.0) } else { found.ok() };
        found
            .filter(|own: &f64| own.is_finite())
            .ok_or_else(|| format!("expected a number, found `{word:.40}`"))
    };
    words.map(number).collect()
}

/// Whether a line after a keyword's last comma has more parameters. Some programs put that comma before data too.
fn has_parameters(line: &str) -> bool {
    !line.starts_with('*')
        && fields(line).any(|own| own.contains('=') || FLAGS.contains(&plain(own).as_str()))
}

#[derive(Default)]
pub(super) struct Deck {
    pub(super) cards: Vec<Card>,
    /// Whether the encoding of an included file was guessed.
    pub(super) guessed: bool,
    includes: usize,
    bytes: u64,
}

impl Deck {
    /// `paths` has the main file, and each included one down to this.
    pub(super) fn read(&mut self, content: &str, paths: &[&Path]) -> Result<(), MeshError> {
        let file: Option<Rc<Path>> = paths[1..].last().map(|&path| path.into());
        let lines = content.lines().map(str::trim).zip(1..);
        let mut lines =
            lines.filter(|own| !own.0.is_empty() && !own.0.starts_with("**")).peekable();
        while let Some((line, number)) = lines.next() {
            let place = Place { file: file.clone(), line: number };
            let Some(mut line) = line.strip_prefix('*').map(str::to_owned) else {
                if let Some(card) =
                    self.cards.last_mut().filter(|card| WITH_DATA.contains(&card.keyword.as_str()))
                {
                    card.rows.push((place, line.to_owned()));
                }
                continue;
            };
            while let Some((more, _)) =
                lines.next_if(|next| line.ends_with(',') && has_parameters(next.0))
            {
                line += more;
            }
            let card = Card::new(&line, place.clone());
            let input = match card.keyword.as_str() {
                "INCLUDE" => Some(card.require("INPUT")?.to_owned()),
                keyword => {
                    let input = card
                        .get("INPUT")
                        .filter(|_| WITH_DATA.contains(&keyword))
                        .map(str::to_owned);
                    self.cards.push(card);
                    input
                }
            };
            if let Some(name) = input {
                let (path, content) =
                    self.load(&name, paths).map_err(|cause| place.error(cause))?;
                self.read(&content, &[paths, &[&path]].concat())?;
            }
        }
        Ok(())
    }

    /// A path starts from the main file's folder, or else from that of the file that gives it.
    fn load(&mut self, name: &str, paths: &[&Path]) -> Result<(PathBuf, String), String> {
        self.includes += 1;
        at_most(self.includes, MOST_INCLUDES, "included files")?;
        at_most(paths.len(), DEEPEST, "files included within each other")?;
        let portable = name.replace('\\', "/");
        let [first, second] =
            [paths[0], paths[paths.len() - 1]].map(|own| own.with_file_name(&portable));
        let path = if !first.exists() && second.exists() { second } else { first };
        let unreadable =
            |cause: String| format!("cannot read the included file {}: {cause}", path.display());
        let metadata = std::fs::metadata(&path).map_err(|error| unreadable(error.to_string()))?;
        if !metadata.is_file() {
            return Err(unreadable("it is not a regular file".into()));
        }
        self.bytes = self.bytes.saturating_add(metadata.len());
        at_most(self.bytes as usize, MOST_FILE_BYTES as usize, "bytes in included files")?;
        let text =
            text::decode(&std::fs::read(&path).map_err(|error| unreadable(error.to_string()))?);
        self.guessed |= text.guessed;
        Ok((path, text.content))
    }
}
