//! Tables of columns, inclusions, probes and measurements, as spreadsheets and scripts save them.

mod decimals;
mod entries;
mod headings;
mod inclusions;
mod lines;
mod measurements;
mod rows;

use std::path::{Path, PathBuf};

use super::access::Table;
use super::beside;
use super::numbers::Numbers;
use super::tree::Node;
use crate::error::{Error, Result};
use crate::model::Stated;
use crate::{Column, Filling, Inclusion, Model};
pub(super) use inclusions::Defaults;
pub(super) use measurements::read_measurements;

/// The keys of an entry that say where its table is and how to read it.
pub(super) const FILE_KEYS: [&str; 5] = ["file", "encoding", "decimal", "convert_to", "ignore"];

/// A CSV table of columns, inclusions, probes or measurements. A path converts to it.
///
/// Its delimiter and its decimal mark are found from the file. Where a file is ambiguous, the error
/// or the solution's warning names the option that settles it.
#[derive(Clone, Debug)]
pub struct CsvFile {
    path: PathBuf,
    encoding: Option<Stated<String>>,
    decimal: Option<Stated<String>>,
    unit: Option<Stated<String>>,
    ignored: Vec<String>,
}

impl<P: AsRef<Path>> From<P> for CsvFile {
    fn from(path: P) -> Self {
        Self::new(path)
    }
}

impl CsvFile {
    /// The table at this path.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref().to_owned();
        Self { path, encoding: None, decimal: None, unit: None, ignored: Vec::new() }
    }

    /// Its code page, such as `windows-1251` or `gbk`, should it be neither UTF-8 nor UTF-16.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.to_owned().into()), ..self }
    }

    /// Its decimal mark, `.` or `,`. The other one then parts thousands.
    #[must_use]
    pub fn decimal(self, mark: char) -> Self {
        Self { decimal: Some(mark.to_string().into()), ..self }
    }

    /// Converts its lengths from the units in their headings to this one, such as `m` or `mm`.
    #[must_use]
    pub fn convert_to(self, unit: &str) -> Self {
        Self { unit: Some(unit.to_owned().into()), ..self }
    }

    /// Leaves out the column with this heading.
    #[must_use]
    pub fn ignore(mut self, heading: &str) -> Self {
        self.ignored.push(heading.to_owned());
        self
    }
}

impl Model {
    /// Adds a column for each row of a table with the headings `x`, `y`, and `radius`, `diameter`, or `width` and `depth`.
    /// It may have `name`, `angle`, springs and drops too. `finish` gives each column what the table lacks.
    pub fn columns_from(
        &mut self,
        table: impl Into<CsvFile>,
        finish: impl Fn(Column) -> Column,
    ) -> Result<&mut Self> {
        let first = self.columns.len();
        Numbers::default().add_listed_columns(&table.into(), &[], &[], self)?;
        let listed = self.columns.split_off(first);
        self.columns.extend(listed.into_iter().map(finish));
        Ok(self)
    }

    /// Adds an inclusion for each row of a table like that of [`Inclusion::read_csv`].
    pub fn inclusions_from(
        &mut self,
        table: impl Into<CsvFile>,
        filling: impl Into<Filling>,
    ) -> Result<&mut Self> {
        let listed = Defaults::of(filling.into()).read(&table.into(), &mut self.warnings)?;
        self.inclusions.extend(listed);
        Ok(self)
    }

    /// Adds a probe for each row of a table with the headings `x` and `y`. It may have `name`, `z` and `on` too.
    pub fn probes_from(&mut self, table: impl Into<CsvFile>) -> Result<&mut Self> {
        Numbers::default().add_listed_probes(&table.into(), &[], self).map(|()| self)
    }
}

/// With no model to carry a warning, each doubt is an error.
pub(crate) fn read_inclusions(path: &Path, filling: &Filling) -> Result<Vec<Inclusion>> {
    let mut doubts = Vec::new();
    let inclusions = Defaults::of(filling.clone()).read(&path.into(), &mut doubts)?;
    doubts.into_iter().next().map_or(Ok(inclusions), |doubt| {
        Err(Error::input(doubt).help("`Model::inclusions_from` takes options, and only warns"))
    })
}

/// Where the tables of a model file are, and their encoding unless they have their own.
#[derive(Clone, Copy)]
pub(super) struct Home<'a> {
    pub(super) model: &'a Path,
    pub(super) encoding: Option<&'a Node>,
}

impl Home<'_> {
    /// The table that an entry names, if it names one.
    pub(super) fn table_of(self, entry: &Table<'_>) -> Result<Option<CsvFile>> {
        let Some(file) = entry.text("file")? else {
            return entry.forbid(&FILE_KEYS, "goes with a `file`").map(|()| None);
        };
        entry.forbid(&["name", "at"], "does not go with `file`, whose rows have their own")?;
        let stated = |node: Option<&Node>| -> Result<_> {
            let Some(node) = node else { return Ok(None) };
            Ok(Some(Stated { value: node.text()?.to_owned(), origin: node.origin.clone() }))
        };
        let ignored = entry.list("ignore").iter().map(|heading| heading.text().map(str::to_owned));
        Ok(Some(CsvFile {
            path: beside(self.model, file),
            encoding: stated(entry.get("encoding").or(self.encoding))?,
            decimal: stated(entry.get("decimal"))?,
            unit: stated(entry.get("convert_to"))?,
            ignored: ignored.collect::<Result<_>>()?,
        }))
    }
}
