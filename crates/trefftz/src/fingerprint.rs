//! What tells one study from another, and a model from its edited copy.
//!
//! Stored tables hold these hashes, so what goes into them must not change.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde_json::Value;
use trefftz_mesh::text;

use crate::error::{Error, Result};

/// FNV-1a. The standard library's may change between releases.
pub(crate) struct Hasher(u64);

impl Hasher {
    pub(crate) fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    fn feed(&mut self, bytes: &[u8]) {
        self.0 = bytes
            .iter()
            .fold(self.0, |own, &byte| (own ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    /// With its length, so that the borders between parts count.
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        self.feed(&(bytes.len() as u64).to_le_bytes());
        self.feed(bytes);
    }

    pub(crate) fn finish(&self) -> u64 {
        self.0
    }

    /// Also collects the tree's strings.
    fn add_tree(&mut self, tree: &Value, strings: &mut Vec<String>) {
        match tree {
            Value::Object(entries) => {
                self.add(b"{");
                for (key, child) in entries {
                    self.add(key.as_bytes());
                    self.add_tree(child, strings);
                }
                self.add(b"}");
            }
            Value::Array(items) => {
                self.add(b"[");
                items.iter().for_each(|child| self.add_tree(child, strings));
                self.add(b"]");
            }
            Value::String(text) => {
                self.add(text.as_bytes());
                strings.push(text.clone());
            }
            Value::Number(number) => self.add(&number.as_f64().unwrap_or(0.0).to_le_bytes()),
            other => self.add(other.to_string().as_bytes()),
        }
    }
}

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.feed(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

type Stamp = Option<(u64, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()))
}

/// What stands between quotes.
fn quoted(text: &str) -> impl Iterator<Item = String> {
    text.split(['"', '\'']).map(str::to_owned)
}

/// A model file and the files that it names, as they were at one time.
pub(crate) struct Inputs {
    pub(crate) hash: u64,
    stamps: Vec<(PathBuf, Stamp)>,
}

impl Inputs {
    /// Comments and layout do not count. Any string of the model, and any of `values`, may name a file.
    pub(crate) fn read(model: &Path, values: &[&str]) -> Result<Self> {
        let unreadable =
            |path: &Path, error| Error::input(format!("cannot read {}: {error}", path.display()));
        let mut stamps = vec![(model.to_owned(), stamp(model))];
        let content =
            text::decode(&std::fs::read(model).map_err(|error| unreadable(model, error))?).content;
        let (mut hasher, mut names) = (Hasher::new(), Vec::new());
        match serde_json::from_str(&content).ok().or_else(|| toml::from_str(&content).ok()) {
            Some(tree) => hasher.add_tree(&tree, &mut names),
            None => {
                hasher.add(content.as_bytes());
                names.extend(quoted(&content));
            }
        }
        names.extend(values.iter().flat_map(|value| quoted(value.trim())));
        names.retain(|name| name.parse::<f64>().is_err());
        names.sort_unstable();
        names.dedup();
        for name in names {
            let places =
                [name.clone(), name.replace('\\', "/")].map(|name| model.with_file_name(name));
            let Some(path) = places.into_iter().find(|path| path.is_file()) else { continue };
            stamps.push((path.clone(), stamp(&path)));
            let copied = File::open(&path).and_then(|mut file| io::copy(&mut file, &mut hasher));
            let length = copied.map_err(|error| unreadable(&path, error))?;
            hasher.add(&length.to_le_bytes());
        }
        Ok(Self { hash: hasher.finish(), stamps })
    }

    /// Whether any of them was written since.
    pub(crate) fn are_touched(&self) -> bool {
        self.stamps.iter().any(|(path, then)| stamp(path) != *then)
    }
}

/// The text of a table's column `study`. The letters keep a spreadsheet from reading a number.
pub(crate) fn identity(variables: u64, model: u64) -> String {
    let fold = |hash: u64| (hash ^ (hash >> 48)) & 0xffff_ffff_ffff;
    format!("s{:012x}m{:012x}", fold(variables), fold(model))
}

/// The parts of a whole identity: that of the variables, and that of the model.
pub(crate) fn parts(identity: &str) -> Option<[&str; 2]> {
    let parts: [&str; 2] = identity.strip_prefix('s')?.split_once('m')?.into();
    let is_whole =
        |part: &&str| part.len() == 12 && part.bytes().all(|own| own.is_ascii_hexdigit());
    parts.iter().all(is_whole).then_some(parts)
}
