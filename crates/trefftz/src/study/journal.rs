//! The table's file while the study runs: whatever stops it, the finished rows are there.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::reader;
use super::row::Row;
use super::table::Table;
use crate::error::{Error, Origin, Result};
use crate::output::unwritten;

/// What a study does if its table exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// It stops with an error.
    Refuse,
    /// It keeps the rows that have results, and solves the other runs. The table must be of the same study and model.
    Resume,
    /// It replaces the table.
    Overwrite,
}

pub(super) struct Journal {
    path: PathBuf,
    /// The columns of the file and its end, once this study has written it.
    written: Option<(Vec<String>, File)>,
    _lock: Lock,
}

/// A file beside the table, since the table itself gets replaced. A kill releases it.
struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    fn take(table: &Path) -> Result<Self> {
        let name = table.file_name().unwrap_or_default().to_string_lossy();
        let path = table.with_file_name(format!(".{name}.lock"));
        let file = File::create(&path).map_err(|error| unwritten(table, &error))?;
        // Some network file systems have no locks, and a study must run there too.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let error = Error::input(format!("another study is writing {}", table.display()));
            return Err(error.help("give each shard a table of its own"));
        }
        Ok(Self { path, _file: file })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
    }
}

impl Journal {
    /// A resumed table's rows go into `table`.
    pub(super) fn open(path: &Path, existing: Existing, table: &mut Table) -> Result<Self> {
        let lock = Lock::take(path)?;
        let metadata = path.metadata().ok();
        if metadata.as_ref().is_some_and(|own| !own.is_file()) {
            return Err(Error::input(format!("{} is not a regular file", path.display())));
        }
        match existing {
            _ if metadata.is_none_or(|own| own.len() == 0) => {}
            Existing::Overwrite => {}
            Existing::Refuse => {
                let error = Error::input(format!("the table {} exists", path.display()));
                return Err(error.help(
                    "go on with --resume, replace it with --overwrite, or choose another name",
                ));
            }
            Existing::Resume => table.absorb(reader::read(path)?).map_err(|error| {
                error
                    .at(&Origin::File(path.into(), None))
                    .help("choose another name, or replace it with --overwrite")
            })?,
        }
        Ok(Self { path: path.to_owned(), written: None, _lock: lock })
    }

    /// Adds a row to the table and to the file. One with new columns has the file written anew.
    pub(super) fn record(&mut self, row: Row, table: &mut Table) -> Result<()> {
        let run = row.run;
        let is_new = table.insert(row);
        let failure = |error| unwritten(&self.path, &error);
        match (&mut self.written, table.row(run)) {
            (Some((columns, file)), Some(row)) if !is_new || *columns == table.columns() => {
                let line = table.line(row, columns);
                file.write_all(line.as_bytes()).and_then(|()| file.sync_data()).map_err(failure)
            }
            _ => {
                self.written = None;
                table.write_csv(&self.path)?;
                let file = OpenOptions::new().append(true).open(&self.path).map_err(failure)?;
                self.written = Some((table.columns(), file));
                Ok(())
            }
        }
    }

    /// Puts the rows in order.
    pub(super) fn close(mut self, table: &Table) -> Result<()> {
        self.written = None;
        if table.rows().len() == 0 { Ok(()) } else { table.write_csv(&self.path) }
    }
}
