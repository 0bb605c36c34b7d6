//! Typed reading of the tree, with errors that point into the file.

use super::tree::{Content, Entry, Node};
use crate::error::{Error, Origin, Result};

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    what: &'static str,
    entries: &'a [Entry],
    pub(super) origin: &'a Origin,
}

impl Node {
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.origin)
    }

    pub(super) fn expected(&self, wanted: &str) -> Error {
        self.error(format!("expected {wanted}, found {}", self.content.description()))
    }

    pub(super) fn child(&self, key: &str) -> Option<&Node> {
        self.entries().ok()?.iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    pub(super) fn entries(&self) -> Result<&[Entry]> {
        if let Content::Table(entries) = &self.content {
            Ok(entries)
        } else {
            Err(self.expected("a table"))
        }
    }

    /// A table that may have the `known` keys.
    pub(super) fn table(&self, what: &'static str, known: &[&str]) -> Result<Table<'_>> {
        let entries = self.entries()?;
        match entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            None => Ok(Table { what, entries, origin: &self.origin }),
            Some(Entry { key, key_origin, .. }) => {
                Err(Error::unknown(&format!("key in {what}:"), key, known.iter().copied())
                    .at(key_origin))
            }
        }
    }

    pub(super) fn text(&self) -> Result<&str> {
        if let Content::Text(text) = &self.content {
            Ok(text)
        } else {
            Err(self.expected("a string in quotes"))
        }
    }

    pub(super) fn flag(&self) -> Result<bool> {
        if let Content::Flag(flag) = self.content {
            Ok(flag)
        } else {
            Err(self.expected("true or false, without quotes"))
        }
    }

    /// The items of a list; anything else is a list of itself.
    pub(super) fn items(&self) -> &[Node] {
        if let Content::List(items) = &self.content { items } else { std::slice::from_ref(self) }
    }

    /// A list of exactly `N` items, each read with `read`.
    pub(super) fn array<T, const N: usize>(
        &self,
        wanted: &str,
        read: impl Fn(&Node) -> Result<T>,
    ) -> Result<[T; N]> {
        let Content::List(items) = &self.content else { return Err(self.expected(wanted)) };
        let values: Vec<T> = items.iter().map(read).collect::<Result<_>>()?;
        values
            .try_into()
            .map_err(|_| self.error(format!("expected {wanted}, found a list of {}", items.len())))
    }

    /// One of some words.
    pub(super) fn choice<T: Copy>(&self, what: &str, known: &[(&str, T)]) -> Result<T> {
        let word = self.text()?;
        match known.iter().find(|choice| choice.0 == word) {
            Some(choice) => Ok(choice.1),
            None => {
                Err(Error::unknown(what, word, known.iter().map(|choice| choice.0))
                    .at(&self.origin))
            }
        }
    }
}

impl<'a> Table<'a> {
    pub(super) fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    pub(super) fn require(&self, key: &str) -> Result<&'a Node> {
        self.get(key)
            .ok_or_else(|| Error::input(format!("{} needs `{key}`", self.what)).at(self.origin))
    }

    pub(super) fn text(&self, key: &str) -> Result<Option<&'a str>> {
        self.get(key).map(Node::text).transpose()
    }

    /// The entries of `[[key]]`.
    pub(super) fn list(&self, key: &str) -> &'a [Node] {
        self.get(key).map_or(&[], Node::items)
    }

    /// The entries of `[key]`, whose keys are the user's names.
    pub(super) fn named(&self, key: &str) -> Result<&'a [Entry]> {
        self.get(key).map_or(Ok(&[]), Node::entries)
    }

    /// Errs if one of some keys is given.
    pub(super) fn forbid(&self, keys: &[&str], reason: &str) -> Result<()> {
        let found = self.entries.iter().find(|entry| keys.contains(&entry.key.as_str()));
        found.map_or(Ok(()), |entry| {
            Err(Error::input(format!("`{}` {reason}", entry.key)).at(&entry.key_origin))
        })
    }

    /// Which one of some keys is given, if any.
    pub(super) fn at_most_one(&self, keys: &[&str]) -> Result<Option<&'a Entry>> {
        let mut given = self.entries.iter().filter(|entry| keys.contains(&entry.key.as_str()));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => Err(Error::input(format!(
                "{} takes `{}` or `{}`, not both",
                self.what, first.key, second.key
            ))
            .at(&second.key_origin)),
            (first, _) => Ok(first),
        }
    }

    pub(super) fn exactly_one(&self, keys: &[&str]) -> Result<&'a Entry> {
        self.at_most_one(keys)?.ok_or_else(|| {
            Error::input(format!("{} needs `{}`", self.what, keys.join("` or `"))).at(self.origin)
        })
    }
}
