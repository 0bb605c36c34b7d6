//! The ranks that `mpirun` starts, and MUMPS as their solver (Amestoy, Duff, Koster and L'Excellent, 2001).
//!
//! Without the feature `mpi` it only tells whether there are such ranks.
//! This crate is a part of the `trefftz` command, which holds the stable interface.

#[cfg(feature = "mpi")]
mod mumps;
#[cfg(feature = "mpi")]
mod world;

#[cfg(feature = "mpi")]
pub use world::{fail, finish, join};

/// Whether a launcher of Open MPI, MPICH or Slurm started this process as one of several ranks.
/// Starting MPI to ask would slow down every other run.
pub fn is_one_of_several() -> bool {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    let of_slurm = || number("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    number("OMPI_COMM_WORLD_SIZE")
        .or_else(|| number("PMI_SIZE"))
        .or_else(of_slurm)
        .is_some_and(|ranks| ranks > 1)
}
