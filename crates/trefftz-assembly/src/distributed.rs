//! A matrix of which each rank has its own parts' entries, and the solver that takes it.

use trefftz_core::Lists;

use crate::analysis::{Link, couplings};
use crate::{Parts, SolverError, ranks};

/// Where one rank's entries of a symmetric matrix's lower triangle lie. Entries at one place add up, and numbers count from zero
/// in the order of elimination.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The first unknown of each run of unknowns that have the same neighbours, then the number of unknowns.
    pub blocks: Vec<u32>,
    /// For each entry.
    pub rows: Vec<u32>,
    /// For each entry.
    pub columns: Vec<u32>,
    /// Whether the matrix is positive definite.
    pub is_definite: bool,
}

/// A direct solver for a [`Pattern`]. All ranks call it together, and get the same outcome.
pub trait DistributedSolver: Send {
    /// The memory that this rank will need for the factorisation.
    fn bytes(&self) -> usize;

    /// Factorises the matrix with these entries.
    fn factorise(&mut self, entries: Vec<f64>) -> Result<(), SolverError>;

    /// Replaces some whole columns of forces, one after the other, by the solutions.
    fn substitute(&mut self, columns: &mut [f64]) -> Result<(), SolverError>;
}

/// Each column of this rank's parts: the part, its links, and that of the column.
fn columns(links: &Lists<Link>) -> impl Iterator<Item = (usize, &[Link], &Link)> {
    let own = links.iter().enumerate().filter(|part| ranks::owns(part.0));
    own.flat_map(|(part, links)| links.iter().map(move |from| (part, links, from)))
}

/// The row and column of each of this rank's entries.
fn places(links: &Lists<Link>) -> impl Iterator<Item = (u32, u32)> {
    columns(links).flat_map(|(_, links, from)| {
        couplings(links, from.target).map(|to| (to.target, from.target))
    })
}

impl Pattern {
    pub(crate) fn new(blocks: &[usize], links: &Lists<Link>, is_definite: bool) -> Self {
        let count = places(links).count();
        let mut all = (Vec::with_capacity(count), Vec::with_capacity(count));
        all.extend(places(links));
        let blocks = blocks.iter().map(|&first| first as u32).collect();
        Self { blocks, rows: all.0, columns: all.1, is_definite }
    }
}

/// The values that go with a pattern.
pub(crate) fn values(links: &Lists<Link>, parts: &impl Parts) -> Vec<f64> {
    let mut values = Vec::with_capacity(places(links).count());
    for (part, links, from) in columns(links) {
        from.for_entries((parts, part), (links, from.target), |_, value| values.push(value));
    }
    values
}
