//! What the readers refuse, all of it far above real use. `docs/mesh-files.md` lists these.

/// Of a mesh file, and of all files that another includes.
pub const MOST_FILE_BYTES: u64 = 4_000_000_000;
/// Nodes, or cells of one dimension.
pub(crate) const MOST_ITEMS: usize = 10_000_000;
/// Nodes that a few lines stand for: those of a structured grid, or of a part's further instances.
pub(crate) const MOST_IMPLIED: usize = 2_000_000;
/// The corners of a polygon, or the faces of a polyhedron.
pub(crate) const MOST_CORNERS: usize = 1_000;
/// The members of all groups together, or the numbers of all arrays.
pub(crate) const MOST_ENTRIES: usize = 100_000_000;
/// Those of a drawing, and how many they become when its blocks are placed.
pub(crate) const MOST_ENTITIES: usize = 2_000_000;
pub(crate) const MOST_PLACED: usize = 10_000_000;
/// Those on the layers of a drawing that are in use.
pub(crate) const MOST_VERTICES: usize = 100_000;
/// Included files, blocks or XML elements within each other.
pub(crate) const DEEPEST: usize = 32;

/// Errs if there are more than `most` of something.
pub(crate) fn at_most(count: usize, most: usize, what: &str) -> Result<(), String> {
    if count <= most {
        Ok(())
    } else {
        Err(format!("there are more than {most} {what}, which is the limit"))
    }
}

/// A running total that may not pass [`MOST_ENTRIES`].
#[derive(Default)]
pub(crate) struct Tally(usize);

impl Tally {
    pub(crate) fn add(&mut self, count: usize, what: &str) -> Result<(), String> {
        self.0 = self.0.saturating_add(count);
        at_most(self.0, MOST_ENTRIES, what)
    }
}
