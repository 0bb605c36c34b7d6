//! The lines of a table, their fields, and which of them has the headings.

use std::borrow::Cow;

use super::decimals::is_number;
use super::headings::Heading;
use crate::error::Result;
use crate::limits;

const DELIMITERS: [u8; 4] = [b';', b'\t', b',', b'|'];

/// A quote that is not closed within this many lines is a stray one.
const LONGEST_FIELD: usize = 50;

/// A line's number, from 1, and its text with that of the lines that a quoted field runs on to.
pub(super) type Line<'a> = (usize, Cow<'a, str>);

/// Leaves out blank lines, and the rules and fences of a table that was copied from a document.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut rest = (1..).zip(text.lines());
    let has_odd_quotes = |line: &str| line.matches('"').count() % 2 == 1;
    let joined = std::iter::from_fn(move || {
        let (number, line) = rest.next()?;
        let before = line.rsplit_once('"').filter(|_| has_odd_quotes(line)).map(|parts| parts.0);
        let opens = before.is_some_and(|before| {
            before.trim_end_matches(' ').bytes().last().is_none_or(|own| DELIMITERS.contains(&own))
        });
        let more = (rest.clone().take(if opens { LONGEST_FIELD } else { 0 }))
            // Ditto marks and stray quotes must not swallow rows.
            .take_while(|next| !(is_row(line) && is_row(next.1)))
            .position(|next| has_odd_quotes(next.1))
            .map_or(0, |last| last + 1);
        let join = |all: Cow<'_, str>, next: (usize, &str)| format!("{all} {}", next.1).into();
        Some((number, rest.by_ref().take(more).fold(Cow::Borrowed(line), join)))
    });
    let is_rule =
        |line: &str| line.contains("---") && line.chars().all(|own| "-|+: ".contains(own));
    joined.filter(move |(_, line)| {
        !(line.trim().is_empty() || line.starts_with("```") || is_rule(line))
    })
}

fn is_row(line: &str) -> bool {
    let fields = fields(&line.replace('"', ""), delimiters_of(line).next().flatten());
    fields.iter().filter(|field| is_number(field)).count() >= 2
}

/// Those that a line may have, the likeliest first. `None` stands for blanks.
fn delimiters_of(line: &str) -> impl Iterator<Item = Option<u8>> {
    DELIMITERS.into_iter().filter(|own| line.as_bytes().contains(own)).map(Some).chain([None])
}

/// The fields of one line, up to one more than a table may have. Without a delimiter, blanks part them.
pub(super) fn fields(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let most = limits::HEADINGS.0 + 1;
    let clean = |field: &str| {
        let field = field.trim_matches(|own: char| own.is_whitespace() || own == '\0');
        field.strip_prefix('"').and_then(|own| own.strip_suffix('"')).unwrap_or(field).to_owned()
    };
    if !line.contains('"') {
        return match delimiter {
            Some(delimiter) => line.split(char::from(delimiter)).take(most).map(clean).collect(),
            None => line.split_whitespace().take(most).map(clean).collect(),
        };
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter.unwrap_or(b' '))
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
    let fields = record.iter().filter(|field| delimiter.is_some() || !field.is_empty());
    fields.take(most).map(clean).collect()
}

pub(super) struct Header {
    /// The number of its line, or of the one before the rows if it is implied.
    pub(super) line: usize,
    pub(super) delimiter: Option<u8>,
    pub(super) headings: Vec<Heading>,
}

fn headings(line: &str, delimiter: Option<u8>) -> Vec<Heading> {
    let mut names: Vec<String> = Vec::new();
    for field in fields(line.trim_start_matches(['#', ' ']), delimiter) {
        match names.last_mut() {
            Some(last) if delimiter.is_none() && field.starts_with(['(', '[']) => *last += &field,
            _ => names.push(field),
        }
    }
    names.iter().map(|name| Heading::new(name)).collect()
}

/// The first line that names `x` and `y`. A table that starts with numbers has the `implied` headings of that many columns.
pub(super) fn header(text: &str, implied: &[&[&str]]) -> Result<Option<Header>> {
    let (mut declared, mut is_first) = (None, true);
    for (index, (number, line)) in lines(text).enumerate() {
        limits::TITLE_LINES.admit(index)?;
        if let [b's' | b'S', _, _, b'=', delimiter, ..] = *line.trim_matches('"').as_bytes()
            && line.to_lowercase().contains("sep=")
            && delimiter.is_ascii()
        {
            declared = Some(delimiter);
            continue;
        }
        let delimiters = || declared.map(Some).into_iter().chain(delimiters_of(&line));
        // A title may have the words x and y too, so blanks part only a line with no other delimiter.
        let has_delimiter = delimiters().next().flatten().is_some();
        for delimiter in delimiters().filter(|own| own.is_some() || !has_delimiter) {
            let headings = headings(&line, delimiter);
            let has = |axis: &str| headings.iter().any(|own| own.name == axis);
            if has("x") && has("y") {
                limits::HEADINGS.admit(headings.len())?;
                return Ok(Some(Header { line: number, delimiter, headings }));
            }
        }
        for delimiter in delimiters().filter(|_| is_first) {
            let row = fields(&line, delimiter);
            if let Some(names) = implied.iter().find(|names| names.len() == row.len())
                && row.iter().all(|field| is_number(field))
            {
                let headings = names.iter().map(|name| Heading::new(name)).collect();
                return Ok(Some(Header { line: number - 1, delimiter, headings }));
            }
        }
        is_first = false;
    }
    Ok(None)
}
