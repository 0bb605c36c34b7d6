//! The rows of a study, and the files that they are written to.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::row::{COUNTS, Cell, MESSAGES, Places, Row, SEPARATOR, STAMPS, Status, is_path};
use crate::error::{Error, Origin, Result};
use crate::fingerprint::parts;
use crate::output::{write_collection, write_file};
use crate::summary::text_cell;

/// The form of the table that is written, and the latest that is read.
pub(super) const FORMAT: usize = 1;

/// The finished runs of a study, or of some of its shards.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// It is empty if the table was read, and had no row.
    pub(super) identity: String,
    pub(super) runs: usize,
    pub(super) varied: Vec<String>,
    rows: BTreeMap<usize, Row>,
    /// Those that its rows have.
    layouts: Vec<Places>,
    /// What was found when it was read.
    pub(super) warnings: Vec<String>,
}

/// By their dotted parts, with places in lists as numbers.
fn by_path(first: &str, second: &str) -> Ordering {
    fn key(name: &str) -> impl Iterator<Item = (Option<u64>, &str)> {
        name.split('.').map(|part| (part.parse().ok(), part))
    }
    key(first).cmp(key(second))
}

/// The `.vtu` file of a run: in a folder beside the `.pvd` file, with its name.
/// The identity keeps a file that another study left there from being taken for this one's.
pub(super) fn grid_of(series: &Path, identity: &str, run: usize) -> PathBuf {
    series.with_extension("").join(format!("{identity}-{run:06}.vtu"))
}

impl Table {
    pub(super) fn new(identity: String, runs: usize, varied: Vec<String>) -> Self {
        Self { identity, runs, varied, ..Self::default() }
    }

    /// Reads a table that this or any earlier release wrote, also after a spreadsheet has saved it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::join([path])
    }

    /// Reads the tables of a study's shards as one. Of a run that is in several, the first with results counts.
    pub fn join(paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self> {
        let (mut all, mut place) = (Self::default(), Origin::Code);
        for path in paths {
            place = Origin::File(path.as_ref().into(), None);
            all.absorb(super::reader::read(path.as_ref())?).map_err(|error| error.at(&place))?;
        }
        if all.rows.is_empty() {
            return Err(Error::input("the table has no finished row").at(&place));
        }
        Ok(all)
    }

    /// Takes the rows of a table of the same study.
    pub(super) fn absorb(&mut self, other: Self) -> Result<()> {
        self.warnings.extend(other.warnings);
        if other.rows.is_empty() {
            return Ok(());
        } else if self.identity.is_empty() {
            (self.identity, self.runs, self.varied) =
                (other.identity.clone(), other.runs, other.varied.clone());
        }
        self.require_same(&other.identity, other.runs, &other.varied)?;
        other.rows.into_values().for_each(|row| self.keep(row));
        Ok(())
    }

    pub(super) fn require_same(
        &self,
        identity: &str,
        runs: usize,
        varied: &[String],
    ) -> Result<()> {
        let [own, other] = [&self.identity, identity].map(|own| parts(own).unwrap_or_default());
        let fault = if own[0] != other[0] {
            "the table is of another study: its variables, values or settings differ"
        } else if own[1] != other[1] {
            "the table is of another model, or the model or a file that it names has changed"
        } else if self.runs != runs || self.varied != varied {
            "the table's `runs`, or its columns between `run` and `status`, were changed"
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }

    /// Adds a row, unless its run has results already.
    pub(super) fn keep(&mut self, row: Row) {
        if self.row(row.run).is_none_or(|known| known.status == Status::Failed) {
            self.insert(row);
        }
    }

    /// Adds or replaces a row, and returns whether its layout is new.
    pub(super) fn insert(&mut self, mut row: Row) -> bool {
        let is_same = |known: &&Places| Arc::ptr_eq(known, &row.places) || **known == row.places;
        let known = self.layouts.iter().rev().find(is_same).cloned();
        self.layouts.extend(known.is_none().then(|| row.places.clone()));
        row.places = known.clone().unwrap_or(row.places);
        self.rows.insert(row.run, row);
        known.is_none()
    }

    pub(super) fn row(&self, run: usize) -> Option<&Row> {
        self.rows.get(&run)
    }

    /// In the order of their runs.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Row> + Clone {
        self.rows.values()
    }

    /// The number of runs of the whole study. A shard, or a study that was stopped, has fewer rows.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// The names of the variables.
    pub fn variables(&self) -> &[String] {
        &self.varied
    }

    /// The columns of the reported values, then any that were added to the file.
    /// Their order does not depend on that in which the runs finished.
    pub fn columns(&self) -> Vec<String> {
        let all: HashSet<&String> = self.layouts.iter().flat_map(|places| places.keys()).collect();
        let is_value =
            |name: &&String| !self.varied.contains(name) && !COUNTS.contains(&name.as_str());
        let mut names: Vec<String> = all.into_iter().filter(is_value).cloned().collect();
        names.sort_by(|a, b| is_path(b).cmp(&is_path(a)).then_with(|| by_path(a, b)));
        names
    }

    /// One line of the file.
    pub(super) fn line(&self, row: &Row, columns: &[String]) -> String {
        let cell = |name: &str| match row.cell(name) {
            Cell::Text(text) => text_cell(text),
            other => other.to_string(),
        };
        let mut cells = vec![row.run.to_string()];
        cells.extend(self.varied.iter().map(|name| cell(name)));
        cells.push(row.status.name().into());
        cells.extend(COUNTS.map(cell));
        cells.extend([&row.warnings.join(SEPARATOR), row.error().unwrap_or("")].map(text_cell));
        cells.extend(columns.iter().map(|name| cell(name)));
        cells.extend([FORMAT, self.runs, row.check as usize].map(|own| own.to_string()));
        cells.join(",") + "," + &self.identity + "\n"
    }

    /// Writes it as CSV, whole or not at all. It replaces what is there.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        let (columns, mut names) = (self.columns(), vec!["run"]);
        names.extend(self.varied.iter().map(String::as_str));
        names.extend(["status"].iter().chain(&COUNTS).chain(&MESSAGES));
        names.extend(columns.iter().map(String::as_str).chain(STAMPS));
        let mut text = names.into_iter().map(text_cell).collect::<Vec<_>>().join(",") + "\n";
        text.extend(self.rows().map(|row| self.line(row, &columns)));
        write_file(text, path.as_ref())
    }

    /// Lists the `.vtu` files that its runs wrote for [this series](super::Study::series), so that
    /// ParaView steps through them. A study does so itself; shards that were joined need it again.
    pub fn write_pvd(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, mut entries) = (path.as_ref(), Vec::new());
        for row in self.rows().filter(|row| row.status != Status::Failed) {
            let file = grid_of(path, &self.identity, row.run);
            if !file.is_file() {
                let error = Error::input(format!("run {} has no file {}", row.run, file.display()));
                return Err(error.help("resume the study with this series, to write it"));
            }
            entries.push((row.run as f64, file));
        }
        write_collection(entries.into_iter(), path)
    }
}
