//! The process around a solve: its threads, its fellow ranks, and how it ends.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use trefftz_assembly::ranks;

use crate::report;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A short solve spends much of its time on fresh pages, unless those of one pass are kept for the next.
pub(crate) fn keep_freed_pages() {
    /// `mi_option_purge_delay` in mimalloc.h, and its value in milliseconds.
    const PURGE_DELAY: (i32, std::ffi::c_long) = (15, 100);
    // SAFETY: no other thread runs yet.
    #[allow(unsafe_code)]
    unsafe {
        libmimalloc_sys::mi_option_set(PURGE_DELAY.0, PURGE_DELAY.1);
    }
}

/// The calling thread is one of them, which saves a short solve the time to wake another for each step.
pub(crate) fn start_threads(count: Option<u16>) -> Result<(), ExitCode> {
    let share = || {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        (cores / ranks::place().on_machine).max(1)
    };
    let count = count.map(usize::from).or_else(|| is_shared().then(share));
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).use_current_thread();
    threads.build_global().map_err(|error| {
        report("error", &format!("cannot start the threads: {error}"));
        ExitCode::FAILURE
    })
}

/// A short solve hands out work dozens of times, and waking a thread can take as long as that work. So they stay awake at first.
pub(crate) fn keep_threads_awake() {
    let end = Instant::now() + Duration::from_millis(100);
    rayon::spawn_broadcast(move |thread| {
        while thread.index() > 0 && Instant::now() < end {
            if rayon::yield_now() != Some(rayon::Yield::Executed) {
                std::thread::yield_now();
            }
        }
    });
}

/// From here on, an interrupt lets a file that is being written become whole, and then ends the process.
pub(crate) fn guard_files() {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGINT, SIGTERM};
        // The thread comes first: without it, the signals would be caught and do nothing.
        let (ready, is_ready) = std::sync::mpsc::channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || {
            let signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]);
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut all| all.forever().next()) {
                trefftz_vtk::between_writes(|| {
                    _ = signal_hook::low_level::emulate_default_handler(signal)
                });
            }
        });
        let _ = is_ready.recv();
    }
}

/// Joins the other ranks, if a launcher has started several.
pub(crate) fn join_ranks() {
    if trefftz_mpi::is_one_of_several() {
        #[cfg(feature = "mpi")]
        trefftz_mpi::join();
        #[cfg(not(feature = "mpi"))]
        report(
            "warning",
            &"this trefftz was built without `--features mpi`, so each rank solves the whole model",
        );
    }
}

pub(crate) fn is_shared() -> bool {
    ranks::cluster().is_some()
}

/// The one that prints.
pub(crate) fn is_first_rank() -> bool {
    ranks::place().rank == 0
}

/// Reports a failure once, whether it is one rank's or that of all.
pub(crate) fn fail(message: &str, status: u8) -> ExitCode {
    #[cfg(feature = "mpi")]
    trefftz_mpi::fail(message, status);
    if is_first_rank() {
        report("error", &message);
    }
    status.into()
}

pub(crate) fn finish(status: ExitCode) -> ExitCode {
    #[cfg(feature = "mpi")]
    trefftz_mpi::finish();
    status
}
