//! What the analyses of all physics share.

pub(crate) mod accuracy;
pub(crate) mod adapt;
pub(crate) mod cases;
pub(crate) mod grains;
pub(crate) mod groups;
pub(crate) mod outline;
pub(crate) mod patches;
pub(crate) mod picture;
pub(crate) mod rigid;

use std::sync::Mutex;
use std::time::{Duration, Instant};

use nalgebra::Matrix3;
use rayon::prelude::*;
use trefftz_assembly::SolverError;
use trefftz_core::{Kernel, KernelError};

use crate::error::{Error, ErrorKind, Result};

/// A polynomial that misses this share of a load is reported, if no tolerance looks after it.
pub(crate) const ROUGH: f64 = 1e-3;

/// An imbalance above the first is reported, and above the second there is no result.
const IMBALANCE: [f64; 2] = [1e-6, 1e-3];

impl From<SolverError> for Error {
    fn from(error: SolverError) -> Self {
        match error {
            SolverError::TooLarge => Error::new(ErrorKind::TooLarge, error.to_string())
                .help("use fewer cells or a lower order"),
            _ => numerical(&error.to_string()),
        }
    }
}

pub(crate) fn numerical(message: &str) -> Error {
    Error::new(ErrorKind::Numerical, message).help("look for very soft springs, extreme contrasts in stiffness, slivers, or thousands of cells along one span")
}

pub(crate) fn out_of_range() -> Error {
    Error::input("the model's numbers are too large or too small to compute with")
        .help("choose units that bring lengths, moduli and loads nearer to one")
}

/// Judges what is left of a case's loads and reactions, over their size.
pub(crate) fn check_balance(case: &str, error: f64, warnings: &mut Vec<String>) -> Result<()> {
    if !error.is_finite() {
        return Err(out_of_range());
    }
    let imbalance =
        format!("in case `{case}`, reactions and loads differ by {error:.1e} of their size");
    if error > IMBALANCE[1] {
        return Err(numerical(&imbalance));
    }
    warnings.extend((error > IMBALANCE[0]).then_some(imbalance));
    Ok(())
}

pub(crate) fn not_formed(place: &str, cause: KernelError) -> Error {
    Error::new(ErrorKind::Numerical, format!("the cell at {place} cannot be formed: {cause}"))
}

pub(crate) fn von_mises(stress: &Matrix3<f64>) -> f64 {
    let deviator = stress - Matrix3::from_diagonal_element(stress.trace() / 3.0);
    let largest = deviator.amax().max(f64::MIN_POSITIVE);
    largest * 1.5_f64.sqrt() * (deviator / largest).norm()
}

/// Forms cells in parallel.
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
    formed.into_iter().collect()
}

/// Sums the time of each phase over the passes.
pub(crate) struct Clock {
    last: Instant,
    pub(crate) phases: Vec<(&'static str, Duration)>,
}

impl Clock {
    pub(crate) fn new() -> Self {
        Self { last: Instant::now(), phases: Vec::new() }
    }

    pub(crate) fn lap(&mut self, phase: &'static str) {
        let started = std::mem::replace(&mut self.last, Instant::now());
        match self.phases.iter_mut().find(|known| known.0 == phase) {
            Some(known) => known.1 += self.last - started,
            None => self.phases.push((phase, self.last - started)),
        }
    }
}
