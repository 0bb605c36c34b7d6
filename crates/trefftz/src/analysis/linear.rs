//! The steps from cells to a solved linear system that all physics take.

use std::sync::{Mutex, Once};

use faer::Mat;
use rayon::prelude::*;
use trefftz_assembly::{Analysis, Parts, Reduction, Solved, ranks};
use trefftz_core::{Kernel, Lists, product};

use super::shared::agree;
use super::{Clock, out_of_range};
use crate::error::Result;
use crate::memory;

/// A plane model's factor is seldom more than this many times its formed cells.
const FACTOR_OVER_CELLS: f64 = 3.0;

/// Forms cells in parallel. If one fails on any rank, all get its error.
pub(crate) fn form_each<T: Sync, U: Send>(
    cells: &[T],
    form: impl Fn(&mut Kernel, (usize, &T)) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    // One kernel for each thread, since cells differ too much in cost to be dealt out in batches.
    let kernels: Vec<Mutex<Kernel>> =
        (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
    let on_own_kernel = |cell| match kernels[rayon::current_thread_index().unwrap_or(0)].try_lock()
    {
        Ok(mut kernel) => form(&mut kernel, cell),
        Err(_) => form(&mut Kernel::default(), cell),
    };
    // Collected first, so that the error reported is the same on any number of threads.
    let formed: Vec<Result<U>> = cells
        .par_iter()
        .enumerate()
        .with_max_len(1 + cells.len() / 256)
        .map(on_own_kernel)
        .collect();
    agree(formed.into_iter().collect())
}

/// The first matrix product asks the system for its caches, which takes a millisecond. Another thread does that during the meshing.
pub(crate) fn warm_up() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        rayon::spawn(|| {
            let square = Mat::<f64>::zeros(32, 32);
            product(square.transpose(), square.as_ref());
        })
    });
}

/// A linear system before its parts are formed.
#[derive(Clone, Copy)]
pub(crate) struct Equations<'a> {
    pub(crate) connectivity: &'a Lists<usize>,
    pub(crate) reduction: &'a Reduction,
    pub(crate) is_definite: bool,
}

impl<'a> Equations<'a> {
    pub(crate) fn definite(connectivity: &'a Lists<usize>, reduction: &'a Reduction) -> Self {
        Self { connectivity, reduction, is_definite: true }
    }

    fn order(self) -> Result<Analysis<'a>> {
        Ok(Analysis::of_kind(self.connectivity, self.reduction, self.is_definite)?)
    }

    /// Errs unless the factor fits the memory, with `more` bytes that the ranks divide.
    fn require_memory(self, analysis: &Analysis<'_>, more: f64) -> Result<()> {
        let bytes = analysis.factor_bytes() as f64 + more / ranks::place().ranks as f64;
        memory::require_on_each_rank(bytes, || {
            format!("{} unknowns", self.reduction.free_unknowns())
        })
    }

    /// Orders them, if their factor and `more` bytes will fit the memory.
    pub(crate) fn analyse(self, more: f64, clock: &mut Clock) -> Result<Analysis<'a>> {
        clock.count(self.reduction.free_unknowns());
        clock.begin("ordering");
        let analysis = self.order()?;
        self.require_memory(&analysis, more).map(|()| analysis)
    }

    /// The same, and forms the cells, which take so many `bytes`. Ordering needs one thread only,
    /// so where memory is ample the others start on the cells.
    pub(crate) fn analyse_and_form<T: Send>(
        self,
        bytes: f64,
        clock: &mut Clock,
        form: impl FnOnce() -> Result<T> + Send,
    ) -> Result<(Analysis<'a>, T)> {
        let is_alone = ranks::cluster().is_none() && rayon::current_num_threads() > 1;
        if !(is_alone && memory::fits((1.0 + FACTOR_OVER_CELLS) * bytes)) {
            let analysis = self.analyse(bytes, clock)?;
            clock.begin("elements");
            return Ok((analysis, form()?));
        }
        clock.count(self.reduction.free_unknowns());
        clock.begin("elements");
        let (analysis, cells) = rayon::join(|| self.order(), form);
        let (analysis, cells) = (analysis?, cells?);
        self.require_memory(&analysis, 0.0).map(|()| (analysis, cells))
    }
}

pub(crate) fn require_finite(loads: &[Vec<f64>]) -> Result<()> {
    loads.iter().flatten().all(|force| force.is_finite()).then_some(()).ok_or_else(out_of_range)
}

/// Assembles, factorises, and solves for each vector of `loads`.
pub(crate) fn solve(
    mut analysis: Analysis<'_>,
    parts: &impl Parts,
    loads: &[Vec<f64>],
    clock: &mut Clock,
) -> Result<Vec<Solved>> {
    require_finite(loads)?;
    clock.begin("assembly");
    analysis.assemble(parts);
    clock.begin("factorisation");
    let factor = analysis.factorise()?;
    clock.begin("solution");
    Ok(factor.solve(parts, loads)?)
}
