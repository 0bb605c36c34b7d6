//! One solve shared among several processes.
//!
//! Every rank runs the same program on the same mesh, and holds whole vectors. Only the parts, their
//! matrix and its factor are divided. All ranks must call [`sum`] and what rests on it in the same
//! order, and from one thread. Until a [`Cluster`] is joined there is one rank, and none of this costs anything.

use std::sync::OnceLock;

use nalgebra::SMatrix;
use rayon::prelude::*;

use crate::{DistributedSolver, Pattern, SolverError};

static CLUSTER: OnceLock<Box<dyn Cluster>> = OnceLock::new();

/// This process's place among the others.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// Its number, from zero.
    pub rank: usize,
    /// The number of ranks.
    pub ranks: usize,
    /// How many of them share its memory.
    pub on_machine: usize,
}

/// The processes of one run.
pub trait Cluster: Send + Sync {
    /// That of this one.
    fn place(&self) -> Place;

    /// Replaces each value by its sum over the ranks, with the same bits on all.
    fn sum(&self, values: &mut [f64]);

    /// Prepares to factorise a matrix of which each rank has some entries.
    fn analyse(&self, pattern: Pattern) -> Result<Box<dyn DistributedSolver>, SolverError>;

    /// Ends all of them, for a fault that the others cannot be told of.
    fn abort(&self, message: &str) -> !;
}

/// From here on, all solves of this process are shared. Only the first call counts.
pub fn join(cluster: Box<dyn Cluster>) {
    CLUSTER.get_or_init(|| cluster);
}

/// The one that was joined, if any.
pub fn cluster() -> Option<&'static dyn Cluster> {
    CLUSTER.get().map(AsRef::as_ref)
}

/// That of this process.
#[inline]
pub fn place() -> Place {
    cluster().map_or(Place { rank: 0, ranks: 1, on_machine: 1 }, Cluster::place)
}

/// Whether a part is this rank's. Parts are dealt in turn, which evens out their cost and keeps their owners as cells are added.
#[inline]
pub fn owns(part: usize) -> bool {
    cluster().map(Cluster::place).is_none_or(|place| part % place.ranks == place.rank)
}

/// Values that can be summed over the ranks.
pub trait Numbers {
    /// Visits each number, in an order that is the same on all ranks.
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64));
}

impl Numbers for f64 {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        visit(self);
    }
}

impl<T: Numbers> Numbers for [T] {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.iter_mut().for_each(|own| own.each(visit));
    }
}

impl Numbers for faer::Mat<f64> {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        (0..self.ncols()).for_each(|column| self.col_as_slice_mut(column).each(visit));
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.as_mut_slice().each(visit);
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.as_mut_slice().each(visit);
    }
}

impl<A: Numbers, B: Numbers> Numbers for (A, B) {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.0.each(visit);
        self.1.each(visit);
    }
}

impl<const R: usize, const C: usize> Numbers for SMatrix<f64, R, C> {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.iter_mut().for_each(visit);
    }
}

/// Replaces each number by its sum over the ranks.
pub fn sum(values: &mut (impl Numbers + ?Sized)) {
    let Some(cluster) = cluster() else { return };
    let mut all = Vec::new();
    values.each(&mut |own| all.push(*own));
    cluster.sum(&mut all);
    let mut sums = all.into_iter();
    values.each(&mut |own| *own = sums.next().unwrap_or_default());
}

/// Clears what every rank has computed alike on all but the first, so that a [`sum`] counts it once.
pub fn count_once(values: &mut impl Numbers) {
    if place().rank > 0 {
        values.each(&mut |own| *own = 0.0);
    }
}

/// The result for each of `count` parts, computed in parallel by its owner. `blank` gives zeros of the same shape.
pub fn map<T: Numbers + Send>(
    count: usize,
    blank: impl Fn(usize) -> T + Sync,
    compute: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let of_part = |part: usize| if owns(part) { compute(part) } else { blank(part) };
    let mut all: Vec<T> =
        (0..count).into_par_iter().with_max_len(1 + count / 64).map(of_part).collect();
    sum(&mut all);
    all
}

/// Each rank's list, in the order of the ranks.
pub fn gather(own: Vec<f64>) -> Vec<Vec<f64>> {
    let (Place { rank, ranks, .. }, mut lengths) = (place(), vec![0.0; place().ranks]);
    lengths[rank] = own.len() as f64;
    sum(&mut lengths);
    let mut all: Vec<Vec<f64>> =
        (0..ranks).map(|other| vec![0.0; lengths[other] as usize]).collect();
    all[rank] = own;
    sum(&mut all);
    all
}
