//! All ranks of the run. MPI is called from the main thread only.
#![allow(unsafe_code)]

use std::io::Write;

use trefftz_assembly::ranks::{self, Cluster, Place};
use trefftz_assembly::{DistributedSolver, Pattern, SolverError};

use crate::mumps::Mumps;

/// A rank that fails waits so many seconds for the others to do the same.
const PATIENCE: f64 = 3.0;

/// MPI counts in 32 bits.
const VALUES_PER_MESSAGE: usize = 1 << 24;

/// What the ranks compare as they finish.
const FINISHED: u64 = u64::MAX;

unsafe extern "C" {
    fn trefftz_start(place: *mut i32);
    fn trefftz_finish();
    fn trefftz_abort(status: i32);
    fn trefftz_all_fail(seconds: f64) -> i32;
    fn trefftz_all_equal(number: u64) -> i32;
    fn trefftz_broadcast(values: *mut f64, count: i32);
    fn trefftz_reduce(values: *mut f64, count: i32);
}

/// It exists only between the start of MPI and the end of the process.
#[derive(Clone, Copy)]
pub(crate) struct World(Place);

impl World {
    /// Ends the run unless all ranks have come here with the same number. Otherwise they would wait for ever, or sum unlike things.
    pub(crate) fn require_same(self, number: u64) {
        // SAFETY: MPI has been started.
        if unsafe { trefftz_all_equal(number) } == 0 {
            self.abort("the ranks disagree on the model; give all the same files, options and kind of processor");
        }
    }

    /// Gives all ranks the values of the first.
    pub(crate) fn broadcast(self, values: &mut [f64]) {
        for part in values.chunks_mut(VALUES_PER_MESSAGE) {
            // SAFETY: the count is that of the slice, which is as long on all ranks.
            unsafe { trefftz_broadcast(part.as_mut_ptr(), part.len() as i32) }
        }
    }

    fn end_all(self, message: &str, status: u8) -> ! {
        let _ = writeln!(std::io::stderr(), "error on rank {}: {message}", self.0.rank);
        // SAFETY: MPI has been started.
        unsafe { trefftz_abort(status.into()) };
        std::process::exit(status.into())
    }
}

impl Cluster for World {
    fn place(&self) -> Place {
        self.0
    }

    fn sum(&self, values: &mut [f64]) {
        self.require_same(values.len() as u64);
        for part in values.chunks_mut(VALUES_PER_MESSAGE) {
            // SAFETY: as in `broadcast`.
            unsafe { trefftz_reduce(part.as_mut_ptr(), part.len() as i32) }
        }
        // A reduction to all would not promise them the same bits.
        self.broadcast(values);
    }

    fn analyse(&self, pattern: Pattern) -> Result<Box<dyn DistributedSolver>, SolverError> {
        Ok(Box::new(Mumps::new(*self, pattern)?))
    }

    fn abort(&self, message: &str) -> ! {
        self.end_all(message, 1)
    }
}

/// Starts MPI, once, and shares all later solves among its ranks.
pub fn join() {
    if ranks::cluster().is_none() {
        let mut place = [0; 3];
        // SAFETY: it writes three numbers.
        unsafe { trefftz_start(place.as_mut_ptr()) };
        let [rank, ranks, on_machine] = place.map(|number| number as usize);
        ranks::join(Box::new(World(Place { rank, ranks, on_machine })));
    }
}

/// The last call of a rank that has done its work.
pub fn finish() {
    if ranks::cluster().is_some() {
        World(ranks::place()).require_same(FINISHED);
        // SAFETY: MPI has been started.
        unsafe { trefftz_finish() }
    }
}

/// Returns if all ranks have failed, so that one of them can report it before they [`finish`].
/// If this one is alone, it prints the message and ends them all with the status.
pub fn fail(message: &str, status: u8) {
    // SAFETY: MPI has been started.
    if ranks::cluster().is_some() && unsafe { trefftz_all_fail(PATIENCE) } == 0 {
        World(ranks::place()).end_all(message, status);
    }
}
