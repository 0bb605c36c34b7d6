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

/// Each entry of this rank: its part, and the links of its row and column.
fn entries(links: &Lists<Link>) -> impl Iterator<Item = (usize, &Link, &Link)> {
    let own = links.iter().enumerate().filter(|part| ranks::owns(part.0));
    own.flat_map(|(part, links)| {
        links
            .iter()
            .flat_map(move |from| couplings(links, from.target).map(move |to| (part, to, from)))
    })
}

impl Pattern {
    pub(crate) fn new(blocks: &[usize], links: &Lists<Link>, is_definite: bool) -> Self {
        let count = entries(links).count();
        let mut places = (Vec::with_capacity(count), Vec::with_capacity(count));
        places.extend(entries(links).map(|(_, to, from)| (to.target, from.target)));
        let blocks = blocks.iter().map(|&first| first as u32).collect();
        Self { blocks, rows: places.0, columns: places.1, is_definite }
    }
}

/// The values that go with a pattern.
pub(crate) fn values(links: &Lists<Link>, parts: &impl Parts) -> Vec<f64> {
    let mut values = Vec::with_capacity(entries(links).count());
    values.extend(entries(links).map(|(part, to, from)| from.entry(to, parts, part)));
    values
}
