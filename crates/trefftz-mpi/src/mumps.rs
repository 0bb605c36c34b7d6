//! One instance of MUMPS. `bridge.c` has its settings.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::hash::{DefaultHasher, Hash, Hasher};

use trefftz_assembly::{DistributedSolver, Pattern, SolverError};

use crate::world::World;

unsafe extern "C" {
    fn trefftz_analyse(
        is_definite: i32,
        size: i32,
        order: *mut u32,
        block_count: i32,
        blocks: *mut u32,
        entries: i64,
        rows: *mut u32,
        columns: *mut u32,
    ) -> *mut c_void;
    fn trefftz_factorise(mumps: *mut c_void, entries: *mut f64);
    fn trefftz_solve(mumps: *mut c_void, columns: *mut f64, count: i32);
    fn trefftz_status(mumps: *const c_void, status: *mut i32);
    fn trefftz_release(mumps: *mut c_void);
}

pub(crate) struct Mumps {
    world: World,
    instance: *mut c_void,
    /// The instance points into these, which count from one.
    pattern: Pattern,
    order: Vec<u32>,
}

// SAFETY: nothing else has the instance, and it keeps no state in its thread.
unsafe impl Send for Mumps {}

impl Mumps {
    pub(crate) fn new(world: World, mut pattern: Pattern) -> Result<Self, SolverError> {
        let mut hasher = DefaultHasher::new();
        pattern.blocks.hash(&mut hasher);
        world.require_same(hasher.finish());
        let mut order: Vec<u32> = (1..=pattern.blocks.last().copied().unwrap_or(0)).collect();
        let Pattern { blocks, rows, columns, is_definite } = &mut pattern;
        [&mut *blocks, rows, columns].into_iter().flatten().for_each(|index| *index += 1);
        // SAFETY: each count is that of its array, the indices fit 31 bits, and the arrays move into `Self` unchanged.
        let instance = unsafe {
            trefftz_analyse(
                (*is_definite).into(),
                order.len() as i32,
                order.as_mut_ptr(),
                blocks.len() as i32 - 1,
                blocks.as_mut_ptr(),
                rows.len().min(columns.len()) as i64,
                rows.as_mut_ptr(),
                columns.as_mut_ptr(),
            )
        };
        let this = Self { world, instance, pattern, order };
        this.outcome().map(|()| this)
    }

    fn status(&self) -> [i32; 3] {
        let mut status = [0; 3];
        // SAFETY: the instance lives, and it writes three numbers.
        unsafe { trefftz_status(self.instance, status.as_mut_ptr()) };
        status
    }

    /// That of the last call, which is the same on all ranks.
    fn outcome(&self) -> Result<(), SolverError> {
        match self.status() {
            [code, ..] if code >= 0 => Ok(()),
            [-6 | -10 | -40, ..] => Err(SolverError::Singular),
            [-5 | -7 | -13, ..] => Err(SolverError::TooLarge),
            [code, detail, _] => Err(SolverError::Distributed(code, detail)),
        }
    }
}

impl DistributedSolver for Mumps {
    fn bytes(&self) -> usize {
        1_000_000 * self.status()[2].max(0) as usize + size_of::<f64>() * self.pattern.rows.len()
    }

    fn factorise(&mut self, mut entries: Vec<f64>) -> Result<(), SolverError> {
        entries.resize(self.pattern.rows.len(), 0.0);
        // SAFETY: there is one entry for each place of the pattern, and the pointer is not kept.
        unsafe { trefftz_factorise(self.instance, entries.as_mut_ptr()) };
        self.outcome()
    }

    fn substitute(&mut self, columns: &mut [f64]) -> Result<(), SolverError> {
        self.world.require_same(columns.len() as u64);
        if let count @ 1.. = columns.len() / self.order.len() {
            // SAFETY: the slice holds so many whole columns, and the pointer is not kept.
            unsafe { trefftz_solve(self.instance, columns.as_mut_ptr(), count as i32) };
        }
        self.outcome().map(|()| self.world.broadcast(columns))
    }
}

impl Drop for Mumps {
    fn drop(&mut self) {
        // This waits for the other ranks. One that panics must end instead, so that the launcher ends them.
        if !std::thread::panicking() {
            // SAFETY: the instance is not used again.
            unsafe { trefftz_release(self.instance) }
        }
    }
}
