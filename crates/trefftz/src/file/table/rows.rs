//! The one reader of tables: from a file to rows of numbers and words under known headings.

use std::cmp::Ordering;
use std::path::Path;
use std::sync::Arc;

use trefftz_mesh::text;

use super::CsvFile;
use super::decimals::{Decimals, is_number};
use super::headings::{Heading, Kind, bare_unit, factors, is_unit};
use super::lines::{Header, fields, header, lines};
use crate::error::{Error, Origin, Result, nearest};
use crate::file::source::{ENCODING_ADVICE, code_page, read_typed};
use crate::file::tree::{Content, Node};
use crate::limits;
use crate::model::Stated;

/// Columns that number or label the rows. The first of these that a table has gives their names.
const LABELS: [&str; 11] =
    ["name", "label", "mark", "column", "probe", "point", "id", "no", "nr", "n", "index"];
const NOTES: [&str; 8] =
    ["", "note", "notes", "comment", "comments", "remark", "remarks", "description"];
const TOTALS: [&str; 6] = ["total", "totals", "grand_total", "subtotal", "sum", "summe"];

/// What one kind of table holds.
pub(super) struct Layout {
    /// Its rows, in the plural.
    pub(super) what: &'static str,
    pub(super) columns: &'static [(&'static str, Kind)],
    /// The headings of tables that have none.
    pub(super) implied: &'static [&'static [&'static str]],
    /// Headings that would do.
    pub(super) example: &'static str,
}

/// The cells of a row that are not empty.
pub(super) struct Row {
    pub(super) origin: Origin,
    cells: Vec<(&'static str, Content)>,
}

impl Row {
    pub(super) fn node(&self, heading: &str) -> Option<Node> {
        let content = self.cells.iter().find(|cell| cell.0 == heading)?.1.clone();
        Some(Node { content, origin: self.origin.clone() })
    }

    pub(super) fn number(&self, heading: &str) -> Option<f64> {
        match self.cells.iter().find(|cell| cell.0 == heading)?.1 {
            Content::Number(value) => Some(value),
            _ => None,
        }
    }
}

pub(super) struct Rows {
    pub(super) headings: Vec<&'static str>,
    /// For each heading, what its numbers were multiplied by.
    pub(super) factors: Vec<f64>,
    pub(super) rows: Vec<Row>,
}

/// A line's number and its fields.
type Record = (usize, Vec<String>);

/// A column that is read.
struct Used {
    place: usize,
    name: &'static str,
    kind: Kind,
}

fn field(fields: &[String], place: usize) -> &str {
    fields.get(place).map_or("", String::as_str)
}

struct Reader<'a> {
    file: &'a CsvFile,
    path: Arc<Path>,
    header: Header,
    /// Each with its line. One of a kind is enough.
    doubts: Vec<(&'static str, usize, String)>,
}

impl Layout {
    pub(super) fn read(&self, file: &CsvFile, warnings: &mut Vec<String>) -> Result<Rows> {
        let (what, path): (_, Arc<Path>) =
            (format!("list of {}", self.what), file.path.as_path().into());
        let whole = Origin::File(path.clone(), None);
        let page =
            |name: &Stated<String>| code_page(&name.value).map_err(|own| own.at(&name.origin));
        let page = file.encoding.as_ref().map(page).transpose()?;
        let bytes = read_typed(&path, &what, &limits::TABLE_FILE)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            let error = Error::input(format!("the {what} is a workbook, not text")).at(&whole);
            return Err(error.help("save its sheet as CSV"));
        }
        let text = text::decode_as(&bytes, page);
        let header = header(&text.content, self.implied).map_err(|error| error.at(&whole))?;
        let Some(header) = header else {
            let fault = if text.content.trim().is_empty() {
                "is empty"
            } else {
                "has no columns `x` and `y`"
            };
            return Err(Error::input(format!("the {what} {fault}"))
                .at(&whole)
                .help(format!("name the columns in a first row: {}", self.example)));
        };
        let mut reader = Reader { file, path, header, doubts: Vec::new() };
        let mut records = reader.records(&text.content, self)?;
        let used = reader.used(self, &records)?;
        reader.take_units(&mut records, &used);
        reader.drop_total(&mut records);
        let (rows, factors) = reader.rows(&records, &used, text.guessed)?;
        if rows.is_empty() {
            return Err(Error::input(format!("the {what} has no rows")).at(&whole));
        }
        let place = |line: usize| format!("{}:{line}", file.path.display());
        warnings.extend(reader.doubts.iter().map(|own| format!("{}: {}", place(own.1), own.2)));
        Ok(Rows { headings: used.iter().map(|own| own.name).collect(), factors, rows })
    }
}

impl Reader<'_> {
    fn origin(&self, line: usize) -> Origin {
        Origin::File(self.path.clone(), Some(line.max(1)))
    }

    fn doubt(&mut self, kind: &'static str, line: usize, message: impl FnOnce() -> String) {
        if self.doubts.iter().all(|own| own.0 != kind) {
            self.doubts.push((kind, line, message()));
        }
    }

    fn has_position(&self, fields: &[String]) -> bool {
        let headings = self.header.headings.iter().enumerate();
        let mut axes = headings.filter(|own| ["x", "y"].contains(&own.1.name.as_str()));
        axes.all(|axis| is_number(field(fields, axis.0)))
    }

    /// Why a row that fits under the headings may still not line up with them.
    fn shift_in(&self, row: &[String], starts_with_number: bool) -> Option<&'static str> {
        let is_whole = |field: &String| field.parse::<i64>().is_ok();
        let may_be_split = || {
            row.windows(2).any(|pair| pair.iter().all(is_whole))
                && row.iter().all(|field| is_whole(field) || !is_number(field))
        };
        match (self.header.delimiter, row.len().cmp(&self.header.headings.len())) {
            (None, Ordering::Less) if !starts_with_number => {
                Some("the row has too few, and blanks cannot show which is missing")
            }
            (Some(b','), Ordering::Greater) if may_be_split() => Some(
                "the row has too many commas; with decimal ones, part the columns by semicolons",
            ),
            _ => None,
        }
    }

    /// The lines below the header, but for comments and empty ones.
    fn records(&mut self, text: &str, layout: &Layout) -> Result<Vec<Record>> {
        let (mut records, first) = (Vec::new(), self.header.headings[0].name.as_str());
        let starts_with_number =
            layout.columns.iter().any(|own| own.0 == first && own.1 != Kind::Word);
        for (number, line) in lines(text) {
            let row = fields(&line, self.header.delimiter);
            let comment = line.trim_start().strip_prefix('#');
            if number <= self.header.line {
                if comment.is_none() && self.has_position(&row) {
                    self.doubt("above", number, || {
                        "this line looks like a row, and is left out since it is above the headings"
                            .into()
                    });
                }
                continue;
            }
            if let Some(rest) = comment {
                // A spreadsheet's error, such as `#N/A` or `####`, is no comment.
                let is_error = rest.starts_with(|first: char| first.is_uppercase() || first == '#')
                    && row.iter().any(|own| is_number(own) || own.contains(['!', '?', '/']));
                if !starts_with_number && !rest.starts_with(' ') && self.has_position(&row) {
                    self.doubt("comment", number, || format!(
                        "the row `{:.40}` is left out as a comment; put a space after the `#` if it is one, or else the name in quotes",
                        row[0]
                    ));
                }
                if !(is_error && starts_with_number) {
                    continue;
                }
            }
            let Some(last) = row.iter().rposition(|field| !field.is_empty()) else { continue };
            if self.header.headings.get(last).is_none_or(|own| last > 0 && own.name.is_empty()) {
                let error = Error::input(format!(
                    "the row has {} values, and fewer columns have a name",
                    last + 1
                ));
                return Err(error.at(&self.origin(number)).help(
                    "with decimal commas, part the columns by semicolons; put a text with a delimiter in quotes",
                ));
            }
            if let Some(cause) = self.shift_in(&row, starts_with_number) {
                self.doubt("shift", number, || {
                    format!("the values may be under the wrong headings: {cause}")
                });
            }
            records.push((number, row));
            limits::ROWS.admit(records.len()).map_err(|error| error.at(&self.origin(number)))?;
        }
        Ok(records)
    }

    /// A column that is not known might change the meaning of the rows, so it is never left out silently.
    fn used(&mut self, layout: &Layout, records: &[Record]) -> Result<Vec<Used>> {
        let (origin, known) =
            (self.origin(self.header.line), layout.columns.iter().map(|own| own.0));
        let ignored: Vec<String> =
            self.file.ignored.iter().map(|own| Heading::new(&text::composed(own)).name).collect();
        let names = self.header.headings.iter().map(|own| own.name.as_str()).enumerate();
        let names: Vec<(usize, &str)> =
            names.filter(|own| !ignored.iter().any(|other| other == own.1)).collect();
        let label = LABELS.into_iter().find(|label| names.iter().any(|own| own.1 == *label));
        let (mut used, mut unknown) = (Vec::<Used>::new(), Vec::new());
        for &(place, heading) in &names {
            let wanted = if Some(heading) == label { "name" } else { heading };
            if let Some(&(name, kind)) = layout.columns.iter().find(|own| own.0 == wanted) {
                if used.iter().any(|own| own.name == name) {
                    let error = Error::input(format!("the column `{heading}` is given twice"));
                    return Err(error.at(&origin));
                }
                used.push(Used { place, name, kind });
            } else if !LABELS.contains(&heading) && !NOTES.contains(&heading) {
                let is_slip = nearest(heading, known.clone()).is_some_and(|own| own.1 > 0.7);
                // A size such as 400x400 is no mere remark either.
                let is_figure = |text: &str| is_number(text) || text.starts_with(char::is_numeric);
                if is_slip || records.iter().any(|record| is_figure(field(&record.1, place))) {
                    let error = Error::unknown("column", heading, known).at(&origin);
                    return Err(
                        error.more_help(&format!("`ignore = [\"{heading:.40}\"]` leaves it out"))
                    );
                }
                unknown.push(format!("{heading:?}"));
            }
        }
        if !unknown.is_empty() {
            self.doubt("unknown", self.header.line, || {
                format!(
                    "unknown columns are left out; confirm that with `ignore = [{}]`",
                    unknown.join(", ")
                )
            });
        }
        Ok(used)
    }

    /// Moves a row of units below the headings into them.
    fn take_units(&mut self, records: &mut Vec<Record>, used: &[Used]) {
        let Some((_, first)) = records.first() else { return };
        let numeric = || used.iter().filter(|own| own.kind != Kind::Word);
        let suits = |column: &Used| {
            let text = field(first, column.place);
            match bare_unit(text) {
                Some(unit)
                    if matches!(column.kind, Kind::Stiffness | Kind::Reading | Kind::Strain)
                        || column.name == "noise" =>
                {
                    !is_number(&unit)
                }
                Some(unit) => is_unit(&unit),
                None => !(text.is_empty() && column.name == "x"),
            }
        };
        // A named row of dashes is an entry whose numbers are missing.
        let is_named = used
            .iter()
            .any(|own| own.name == "name" && bare_unit(field(first, own.place)).is_some())
            && numeric().all(|own| bare_unit(field(first, own.place)).is_none());
        if numeric().all(suits) && !is_named {
            for &Used { place, .. } in numeric() {
                let unit = &mut self.header.headings[place].unit;
                *unit = bare_unit(field(first, place)).or(unit.take());
            }
            records.remove(0);
        }
    }

    fn drop_total(&mut self, records: &mut Vec<Record>) {
        let is_total = |(_, fields): &mut Record| {
            let first = fields.iter().find(|own| !own.is_empty());
            first.is_some_and(|own| TOTALS.contains(&Heading::new(own).name.as_str()))
        };
        if let Some((line, _)) = records.pop_if(is_total) {
            self.doubt("total", line, || "the last row is taken for a total, and left out".into());
        }
    }

    fn rows(
        &mut self,
        records: &[Record],
        used: &[Used],
        is_guessed: bool,
    ) -> Result<(Vec<Row>, Vec<f64>)> {
        let columns: Vec<(&Heading, Kind)> =
            used.iter().map(|own| (&self.header.headings[own.place], own.kind)).collect();
        let (line, mut of_units) = (self.header.line, Vec::new());
        let factors = factors(&columns, self.file.unit.as_ref(), &mut of_units)
            .map_err(|error| error.at(&self.origin(line)))?;
        self.doubts.extend(of_units.into_iter().map(|doubt| ("unit", line, doubt)));
        let numbers = records.iter().flat_map(|record| {
            used.iter().filter(|own| own.kind != Kind::Word).map(|own| field(&record.1, own.place))
        });
        let decimals = Decimals::of(numbers, self.header.delimiter, self.file.decimal.as_ref())?;
        let mut rows = Vec::with_capacity(records.len());
        for (line, fields) in records {
            let (origin, mut cells) = (self.origin(*line), Vec::new());
            for (&Used { place, name, kind }, factor) in used.iter().zip(&factors) {
                let text = field(fields, place);
                if text.is_empty() {
                    continue;
                } else if kind == Kind::Word {
                    if is_guessed && !text.is_ascii() {
                        self.doubt("encoding", *line, || format!(
                            "the table is not UTF-8, and `{text:.40}` was read as Windows-1252; {ENCODING_ADVICE}"
                        ));
                    }
                    cells.push((name, Content::Text(text.replace(char::is_control, " "))));
                    continue;
                }
                let (value, doubt) =
                    decimals.read(text, name).map_err(|error| error.at(&origin))?;
                doubt.into_iter().for_each(|doubt| self.doubt("decimal", *line, || doubt));
                cells.push((name, Content::Number(value * factor)));
            }
            rows.push(Row { origin, cells });
        }
        Ok((rows, factors))
    }
}
