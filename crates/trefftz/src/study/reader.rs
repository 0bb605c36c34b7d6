//! A stored table, as the study or a spreadsheet saved it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;
use trefftz_mesh::text;

use super::row::{
    COUNTS, Cell, MESSAGES, Places, Row, SEPARATOR, STAMPS, Status, is_path, one_line,
};
use super::table::{FORMAT, Table};
use super::variable::MOST_RUNS;
use crate::error::{Error, Origin, Result};
use crate::file::read_within;
use crate::fingerprint::parts;
use crate::summary::unguarded;

/// An empty cell is one byte of the file.
const MEMORY_PER_BYTE: f64 = 30.0;

/// How many lines of a title may stand above the headings.
const MOST_TITLE_LINES: usize = 100;

/// What other programs write for no value.
const NOTHING: [&str; 5] = ["NA", "NaN", "nan", "null", "NULL"];

/// Where the columns are.
struct Headings {
    /// Those that a row does not keep as cells.
    own: HashMap<&'static str, usize>,
    varied: Vec<String>,
    places: Places,
    /// Whether each column has a heading.
    is_named: Vec<bool>,
}

fn records(text: &str, delimiter: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(delimiter);
    builder.from_reader(text.as_bytes()).into_records()
}

fn is_heading(record: &StringRecord) -> bool {
    let has = |name: &&str| record.iter().any(|own| own.eq_ignore_ascii_case(name));
    ["run", "status", "study"].iter().all(has)
}

impl Headings {
    fn new(record: &StringRecord) -> Result<Self> {
        let apart = || ["run", "status"].into_iter().chain(MESSAGES).chain(STAMPS);
        let mut places = HashMap::new();
        for (place, name) in record.iter().enumerate().filter(|entry| !entry.1.is_empty()) {
            let own = apart().chain(COUNTS).find(|own| own.eq_ignore_ascii_case(name));
            if places.insert(one_line(own.unwrap_or(unguarded(name))), place).is_some() {
                return Err(Error::input(format!("the table has two columns `{name}`")));
            }
        }
        let own: HashMap<_, _> =
            apart().filter_map(|name| Some((name, places.remove(name)?))).collect();
        // People drop the columns that are empty.
        if let Some(name) = apart().find(|name| !own.contains_key(name) && !MESSAGES.contains(name))
        {
            return Err(Error::input(format!("the table lacks its column `{name}`")));
        }
        let between = own["run"] + 1..own["status"];
        let mut varied: Vec<_> = places.iter().filter(|entry| between.contains(entry.1)).collect();
        varied.sort_by_key(|entry| entry.1);
        let varied: Vec<String> = varied.into_iter().map(|entry| entry.0.clone()).collect();
        if varied.is_empty() || varied.iter().any(|name| super::row::is_reserved(name)) {
            let error = Error::input("the table's columns were moved");
            return Err(
                error.help("the variables, and nothing else, stand between `run` and `status`")
            );
        }
        let is_named = record.iter().map(|name| !name.is_empty()).collect();
        Ok(Self { own, varied, places: Arc::new(places), is_named })
    }

    fn field<'a>(&self, record: &'a StringRecord, name: &str) -> &'a str {
        self.own.get(name).and_then(|&place| record.get(place)).unwrap_or("")
    }

    /// Whether it starts as a row does, and lacks its end.
    fn is_torn(&self, record: &StringRecord) -> bool {
        self.field(record, "run").parse::<usize>().is_ok()
            && parts(self.field(record, "study")).is_none()
    }

    /// A row, with its study's identity and number of runs.
    fn row(&self, record: &StringRecord, delimiter: u8) -> Result<(Row, String, usize)> {
        let cell = |field: &str| {
            let digits = field.trim_start_matches('\'').replace('−', "-");
            let digits = if delimiter == b',' { digits } else { digits.replace(',', ".") };
            match Cell::of_value(&digits) {
                Cell::Text(_) => Cell::of_value(unguarded(field)),
                other => other,
            }
        };
        let whole = |name: &str, least: usize, most: usize| {
            let field = self.field(record, name);
            let fits =
                |value: &f64| value.fract() == 0.0 && (least as f64..=most as f64).contains(value);
            cell(field).number().filter(fits).map(|value| value as usize).ok_or_else(|| {
                Error::input(format!(
                    "`{name}` is `{field:.40}`, and no whole number from {least} to {most}"
                ))
            })
        };
        let identity = self.field(record, "study").to_ascii_lowercase();
        if parts(&identity).is_none() {
            let error = Error::input(
                "this line is no whole row of a study: its `study` is missing or changed",
            );
            return Err(error.help("delete the line; a resumed study solves its run again"));
        }
        let format = whole("format", 1, 1_000_000)?;
        if format > FORMAT {
            let error = Error::input(format!(
                "the table has format {format}, and this version reads format {FORMAT}"
            ));
            return Err(error.help("a higher format needs a newer trefftz"));
        }
        // The first may be the index of pandas. Any other would be lost when the table is written again.
        let is_stray =
            |&place: &usize| !record[place].is_empty() && self.is_named.get(place) != Some(&true);
        if let Some(place) = (1..record.len()).find(is_stray) {
            let error = Error::input(format!("column {} has a value and no heading", place + 1));
            return Err(error.help("give it a heading, or delete it"));
        }
        let (runs, word) = (whole("runs", 1, MOST_RUNS)?, self.field(record, "status"));
        let status = Status::ALL.into_iter().find(|own| own.name().eq_ignore_ascii_case(word));
        let message = |name: &str| {
            Some(self.field(record, name))
                .filter(|own| !own.is_empty() && !NOTHING.contains(own))
                .map(|own| one_line(unguarded(own)))
        };
        let mut row = Row {
            run: whole("run", 1, runs)?,
            status: status
                .ok_or_else(|| Error::unknown("status", word, Status::ALL.map(Status::name)))?,
            places: self.places.clone(),
            cells: (0..self.is_named.len())
                .map(|place| cell(record.get(place).unwrap_or("")))
                .collect(),
            warnings: message("warnings")
                .iter()
                .flat_map(|all| all.split(SEPARATOR))
                .map(str::to_owned)
                .collect(),
            error: message("error"),
            check: whole("check", 0, 999_999_999)? as u32,
        };
        let results = self.places.iter().filter(|entry| !self.varied.contains(entry.0));
        let mut unread = Vec::new();
        for (name, &place) in
            results.filter(|entry| is_path(entry.0) || COUNTS.contains(&entry.0.as_str()))
        {
            match &row.cells[place] {
                Cell::Text(text) if NOTHING.contains(&&**text) => row.cells[place] = Cell::Empty,
                Cell::Text(text) if !text.starts_with(char::is_alphabetic) => {
                    unread.push((place, name))
                }
                _ => {}
            }
        }
        match unread.into_iter().min().filter(|_| !row.is_intact(&self.varied)) {
            Some((place, name)) => {
                let error = Error::input(format!(
                    "`{name}` is `{:.40}`, which is no number",
                    row.cells[place].to_string()
                ));
                Err(error.help("save the numbers plainly, without units or thousands separators"))
            }
            None => Ok((row, identity, runs)),
        }
    }
}

/// The number of lines above the headings, and the delimiter.
fn find_headings(text: &str) -> Option<(usize, u8)> {
    text.lines().take(MOST_TITLE_LINES).enumerate().find_map(|(index, line)| {
        let fits = |&delimiter: &u8| records(line, delimiter).flatten().any(|own| is_heading(&own));
        Some((index, b",;\t|".iter().copied().find(fits)?))
    })
}

fn parse(path: &Path, bytes: &[u8]) -> Result<Table> {
    // A kill may have cut the last letter in two, which says nothing of the encoding.
    let torn = str::from_utf8(bytes).err().filter(|error| error.error_len().is_none());
    let text = text::decode(&bytes[..torn.map_or(bytes.len(), |error| error.valid_up_to())]);
    let mut table = Table::default();
    if text.content.trim().is_empty() {
        return Ok(table);
    }
    let (above, delimiter) = find_headings(&text.content).ok_or_else(|| {
        Error::input(
            "this is no table of a study: it lacks the columns `run`, `status` and `study`",
        )
    })?;
    let body = text.content.splitn(above + 1, '\n').last().unwrap_or("");
    let is_filled = |record: &StringRecord| record.iter().any(|field| !field.is_empty());
    let mut all = records(body, delimiter).flatten().filter(is_filled).peekable();
    let (mut headings, mut changed, mut note) = (None, 0, Vec::new());
    while let Some(record) = all.next() {
        let line = above + record.position().map_or(1, |own| own.line() as usize);
        let here = |error: Error| error.at(&Origin::File(path.into(), Some(line)));
        // Shards that were put end to end repeat their headings.
        let Some(own): Option<&Headings> = headings.as_ref().filter(|_| !is_heading(&record))
        else {
            headings = Some(Headings::new(&record).map_err(here)?);
            continue;
        };
        // A stray quote makes one record of all that follows, and that is not to be dropped.
        let is_one_line = || !record.iter().any(|field| field.contains('\n'));
        if all.peek().is_none() && own.is_torn(&record) && is_one_line() {
            note.push(format!("line {line} is unfinished, and is left out"));
            break;
        }
        let (row, identity, runs) = own.row(&record, delimiter).map_err(here)?;
        if table.identity.is_empty() {
            table = Table::new(identity.clone(), runs, own.varied.clone());
        }
        table.require_same(&identity, runs, &own.varied).map_err(here)?;
        changed += usize::from(!row.is_intact(&own.varied));
        table.keep(row);
    }
    note.extend((changed > 0).then(|| {
        format!("the numbers of {changed} of its rows were rounded, edited or removed since they were computed; delete those rows to solve them again")
    }));
    note.extend(
        text.guessed
            .then(|| "it is not UTF-8, and was read as Windows-1252, so check its names".into()),
    );
    table.warnings = note.iter().map(|own| format!("{}: {own}", path.display())).collect();
    Ok(table)
}

/// A file without a finished row gives an empty table.
pub(super) fn read(path: &Path) -> Result<Table> {
    let bytes = read_within(path, "table", None, MEMORY_PER_BYTE)?;
    parse(path, &bytes).map_err(|error| error.at(&Origin::File(path.into(), None)))
}
