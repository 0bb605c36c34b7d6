//! A model file as a tree whose every value knows its place, from TOML or from JSON.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use trefftz_mesh::text::composed;

use crate::error::{Error, Origin, Result, Source};
use crate::limits::NESTING;

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) content: Content,
    pub(super) origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// Something that no key takes, by the name of its type.
    Other(&'static str),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) key: String,
    pub(super) key_origin: Origin,
    pub(super) node: Node,
}

impl Content {
    pub(super) fn description(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Text(_) => "a string",
            Self::Flag(_) => "true or false",
            Self::List(_) => "a list",
            Self::Table(_) => "a table",
            Self::Other(name) => name,
        }
    }
}

pub(super) fn parse(source: &Arc<Source>) -> Result<Node> {
    let origin = |span: Range<usize>| Origin::Text(source.clone(), span);
    let text = source.text.as_str();
    let content = if text.trim_start().starts_with('{') {
        let root = serde_json::from_str(text).map_err(|error| {
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or("");
            json_error(text, 0, &error, &origin).help(advice(line).unwrap_or(
                "JSON needs double quotes around keys and texts, decimal points, and no comma after a last item",
            ))
        })?;
        from_json(root, text, &origin, 0)?.content
    } else {
        let root = DeTable::parse(text).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            // The parser has a limit of its own, which is higher.
            if error.message().contains("recurs") {
                return NESTING.exceeded().at(&origin(span));
            }
            let help = toml_advice(text, span.start);
            Error::input(format!("this is not valid TOML: {}", error.message()))
                .at(&origin(span))
                .help(help)
        })?;
        from_toml_table(root.get_ref(), &origin, 0)?
    };
    Ok(Node { content, origin: Origin::File(source.path.as_path().into(), None) })
}

/// The usual slips of a line that was pasted or typed, in either format.
fn advice(line: &str) -> Option<&'static str> {
    Some(if line.starts_with("```") {
        "the line is a Markdown fence; remove it and the one at the end"
    } else if line.trim_start().starts_with("//") || line.contains(" // ") || line.contains("/*") {
        "a comment starts with `#` in TOML, and JSON has none"
    } else if line.contains(['“', '”', '‘', '’', '„']) {
        "the line has typographic quotes; use straight ones"
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{202f}', '\u{feff}', '−', '–']) {
        "the line has a non-breaking or invisible space, or a typographic minus; type it again in a text editor"
    } else if line.contains("NaN") || line.contains("Infinity") {
        "NaN and Infinity are no numbers here; leave the key out, or give a finite one"
    } else if line.contains('\\') {
        "write a path with `/`"
    } else {
        return None;
    })
}

fn toml_advice(text: &str, position: usize) -> &'static str {
    let start =
        text[..text.floor_char_boundary(position)].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].lines().next().unwrap_or("");
    let decimal_comma = line
        .as_bytes()
        .windows(3)
        .any(|three| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit());
    advice(line).unwrap_or(if decimal_comma && !line.contains('[') {
        "write decimals with a point, and no separator of thousands"
    } else {
        "names and expressions go in quotes, a decimal point needs a digit on both sides, and each key is given once"
    })
}

/// A value as `--set` gives it: TOML, or else the text itself.
pub(super) fn parse_setting(text: &str, origin: &Origin, depth: usize) -> Result<Node> {
    match DeValue::parse(text) {
        Ok(value) => from_toml(&value, &|_| origin.clone(), depth),
        Err(_) => Ok(Node { content: Content::Text(text.to_owned()), origin: origin.clone() }),
    }
}

fn from_toml_table(
    table: &DeTable<'_>,
    origin: &dyn Fn(Range<usize>) -> Origin,
    depth: usize,
) -> Result<Content> {
    let entries = table.iter().map(|(key, value)| {
        let node = from_toml(value, origin, depth + 1)?;
        Ok(Entry {
            key: composed(key.get_ref()).into_owned(),
            key_origin: origin(key.span()),
            node,
        })
    });
    entries.collect::<Result<_>>().map(Content::Table)
}

fn from_toml(
    value: &Spanned<DeValue<'_>>,
    origin: &dyn Fn(Range<usize>) -> Origin,
    depth: usize,
) -> Result<Node> {
    let here = origin(value.span());
    NESTING.admit(depth).map_err(|error| error.at(&here))?;
    let number = |parsed: Option<f64>| {
        parsed.map_or(Content::Other("a number out of range"), Content::Number)
    };
    let content = match value.get_ref() {
        DeValue::String(text) => Content::Text(composed(text).into_owned()),
        DeValue::Integer(integer) => number(
            i128::from_str_radix(integer.as_str(), integer.radix()).ok().map(|whole| whole as f64),
        ),
        DeValue::Float(float) => number(float.as_str().parse().ok()),
        DeValue::Boolean(flag) => Content::Flag(*flag),
        DeValue::Datetime(_) => Content::Other("a date"),
        DeValue::Array(list) => Content::List(
            list.iter().map(|item| from_toml(item, origin, depth + 1)).collect::<Result<_>>()?,
        ),
        DeValue::Table(table) => from_toml_table(table, origin, depth)?,
    };
    Ok(Node { content, origin: here })
}

/// An object's members in order, repeated keys included, as slices of the file.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// `offset` is where in the file the piece of `text` that failed begins.
fn json_error(
    text: &str,
    offset: usize,
    error: &serde_json::Error,
    origin: &dyn Fn(Range<usize>) -> Origin,
) -> Error {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let position = offset + line_start + error.column().saturating_sub(1);
    let message = error.to_string();
    Error::input(format!(
        "this is not valid JSON: {}",
        message.split(" at line ").next().unwrap_or("")
    ))
    .at(&origin(position..position + 1))
}

/// serde_json keeps no places, but a raw value is a slice of the file, and its address gives one.
fn from_json(
    raw: &RawValue,
    file: &str,
    origin: &dyn Fn(Range<usize>) -> Origin,
    depth: usize,
) -> Result<Node> {
    let text = raw.get();
    let start = text.as_ptr().addr() - file.as_ptr().addr();
    let here = origin(start..start + text.len());
    NESTING.admit(depth).map_err(|error| error.at(&here))?;
    let invalid = |error: serde_json::Error| json_error(text, start, &error, origin);
    let child = |raw: &RawValue| from_json(raw, file, origin, depth + 1);
    let content = match text.as_bytes()[0] {
        b'{' => {
            let (mut entries, mut keys) = (Vec::new(), HashSet::new());
            for (key, value) in serde_json::from_str::<Members<'_>>(text).map_err(invalid)?.0 {
                let (key_origin, key) = (
                    child(key)?.origin,
                    composed(&serde_json::from_str::<String>(key.get()).map_err(invalid)?)
                        .into_owned(),
                );
                if keys.contains(&key) {
                    return Err(
                        Error::input(format!("the key `{key}` is given twice")).at(&key_origin)
                    );
                }
                // A program writes null for what it leaves out.
                if value.get() != "null" {
                    keys.insert(key.clone());
                    entries.push(Entry { key, key_origin, node: child(value)? });
                }
            }
            Content::Table(entries)
        }
        b'[' => Content::List(
            serde_json::from_str::<Vec<&RawValue>>(text)
                .map_err(invalid)?
                .into_iter()
                .map(child)
                .collect::<Result<_>>()?,
        ),
        b'"' => Content::Text(
            composed(&serde_json::from_str::<String>(text).map_err(invalid)?).into_owned(),
        ),
        b't' | b'f' => Content::Flag(text == "true"),
        b'n' => Content::Other("null"),
        _ => Content::Number(serde_json::from_str(text).map_err(invalid)?),
    };
    Ok(Node { content, origin: here })
}
