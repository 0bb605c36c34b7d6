//! Result files, each written whole or not at all.

use std::path::{Path, PathBuf};

use trefftz_assembly::ranks::{self, Place};
use trefftz_vtk::{Grid, write_whole};

use crate::analysis::shared::agree;
use crate::error::{Error, ErrorKind, Result};

pub(crate) fn write_file(content: impl AsRef<[u8]>, path: &Path) -> Result<()> {
    write_whole(path, content.as_ref()).map_err(|error| unwritten(path, &error))
}

pub(crate) fn write_grid(grid: Grid, path: &Path) -> Result<()> {
    grid.write(path).map_err(|error| unwritten(path, &error))
}

/// Makes the folder for the files that an index lists. An earlier index goes first, so that it never lists files of two runs.
pub(crate) fn start_index(path: &Path) -> Result<PathBuf> {
    let folder = path.with_extension("");
    std::fs::create_dir_all(&folder).map_err(|error| unwritten(&folder, &error))?;
    match std::fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(unwritten(path, &error)),
        _ => Ok(folder),
    }
}

/// Each rank that has some of the `elements` writes its grid. Once all have, the first writes the index.
pub(crate) fn write_pieces(grid: Grid, elements: usize, path: &Path) -> Result<()> {
    let (Place { rank, ranks, .. }, folder) = (ranks::place(), agree(start_index(path))?);
    let name = |rank: usize| format!("rank-{rank:04}.vtu");
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let index = grid.index((0..ranks.min(elements)).map(|rank| format!("{stem}/{}", name(rank))));
    agree(if rank < elements { write_grid(grid, &folder.join(name(rank))) } else { Ok(()) })?;
    agree(if rank == 0 { write_file(index, path) } else { Ok(()) })
}

/// A `.pvd` file that lists some files, each with its time. They lie in the folder that has its name.
pub(crate) fn write_collection(
    files: impl Iterator<Item = (f64, PathBuf)>,
    path: &Path,
) -> Result<()> {
    let entry = |(time, file): (f64, PathBuf)| {
        let [folder, name] = [path.file_stem(), file.file_name()]
            .map(|part| trefftz_plot::escape(&part.unwrap_or_default().to_string_lossy()));
        format!("    <DataSet timestep=\"{time}\" file=\"{folder}/{name}\"/>\n")
    };
    let entries: String = files.map(entry).collect();
    let text = format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n{entries}  </Collection>\n</VTKFile>\n"
    );
    write_file(text, path)
}

pub(crate) fn unwritten(path: &Path, error: &std::io::Error) -> Error {
    Error::new(ErrorKind::Output, format!("cannot write {}: {error}", path.display()))
}
