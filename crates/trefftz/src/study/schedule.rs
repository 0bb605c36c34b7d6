//! Runs side by side, as far as the memory allows.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError, mpsc};

use super::row::Row;
use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// What is kept free for each run that is under way: a floor, and so much for each unknown of the largest so far.
const RESERVE: [f64; 2] = [250e6, 10e3];

/// A finished run.
pub(super) struct Attempt {
    pub(super) row: Row,
    /// Whether it ran out of memory, which others may have taken.
    pub(super) was_cramped: bool,
}

#[derive(Default)]
struct State {
    started: usize,
    running: usize,
    most_unknowns: f64,
    is_stopped: bool,
}

struct Queue<'a> {
    runs: &'a [usize],
    state: Mutex<State>,
    finished: Condvar,
}

impl Queue<'_> {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until there is room for one more run.
    fn take(&self) -> Option<usize> {
        let must_wait = |state: &mut State| {
            let each = RESERVE[0] + RESERVE[1] * state.most_unknowns;
            state.running > 0
                && memory::require(each * (state.running + 1) as f64, String::new).is_err()
        };
        let mut state = self
            .finished
            .wait_while(self.state(), must_wait)
            .unwrap_or_else(PoisonError::into_inner);
        let run = *self.runs.get(state.started).filter(|_| !state.is_stopped)?;
        (state.started, state.running) = (state.started + 1, state.running + 1);
        Some(run)
    }

    fn release(&self, unknowns: f64) {
        let mut state = self.state();
        (state.running, state.most_unknowns) =
            (state.running - 1, state.most_unknowns.max(unknowns));
        self.finished.notify_all();
    }
}

/// Solves `jobs` runs at a time, which share the current pool's number of threads. `record` is
/// called on this thread. After an error no run is started, and those under way are still recorded.
pub(super) fn solve_all(
    runs: &[usize],
    jobs: usize,
    solve: impl Fn(usize) -> Result<Attempt> + Sync,
    mut record: impl FnMut(Row) -> Result<()>,
) -> Result<()> {
    // In a shared pool, a thread that waits within one run would take up another, and so on without bound.
    let pool = |_| {
        rayon::ThreadPoolBuilder::new()
            .num_threads((rayon::current_num_threads() / jobs).max(1))
            .build()
    };
    let pools: Vec<_> = (0..jobs.min(runs.len()))
        .map(pool)
        .collect::<std::result::Result<_, _>>()
        .map_err(|error| {
            Error::new(ErrorKind::TooLarge, format!("cannot start the threads: {error}"))
                .help("use fewer jobs")
        })?;
    let queue = &Queue { runs, state: Mutex::default(), finished: Condvar::new() };
    let (solve, mut cramped, mut outcome) = (&solve, Vec::new(), Ok(()));
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(0);
        for (pool, sender) in pools.iter().zip(std::iter::repeat(sender)) {
            scope.spawn(move || {
                while let Some(run) = queue.take() {
                    let attempt = pool.install(|| solve(run));
                    queue.release(
                        attempt
                            .as_ref()
                            .ok()
                            .and_then(|own| own.row.get("unknowns"))
                            .unwrap_or(0.0),
                    );
                    if sender.send(attempt).is_err() {
                        break;
                    }
                }
            });
        }
        for attempt in receiver {
            let recorded = attempt.and_then(|Attempt { row, was_cramped }| {
                if was_cramped && pools.len() > 1 {
                    cramped.push(row.run);
                    return Ok(());
                }
                record(row)
            });
            if recorded.is_err() && outcome.is_ok() {
                (queue.state().is_stopped, outcome) = (true, recorded);
            }
        }
    });
    outcome?;
    cramped.into_iter().try_for_each(|run| record(solve(run)?.row))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn a_run_that_lacked_memory_among_others_is_tried_again_alone() {
        let (tries, mut recorded) = (AtomicUsize::new(0), Vec::new());
        let solve = |run: usize| {
            tries.fetch_add(1, Ordering::Relaxed);
            Ok(Attempt { row: Row::failed(run, &[], &Error::input("none")), was_cramped: run == 1 })
        };
        let record = |row: Row| {
            recorded.push(row.run);
            Ok(())
        };
        solve_all(&[1, 2, 3], 2, solve, record).unwrap();
        assert_eq!((tries.into_inner(), recorded.len(), recorded[2]), (4, 3, 1));
    }
}
