//! Linear constraints, sparse assembly and the direct solver. Nothing here knows a physics.
//!
//! The steps are [`Constraints::eliminate`], [`Analysis::new`] (ordering and pattern, from the
//! connectivity alone), [`Analysis::assemble`], [`Analysis::factorise`] and [`Factor::solve`].
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod analysis;
mod constraints;
mod ordering;
mod solve;

pub use analysis::{Analysis, Parts, SolverError};
pub use constraints::{Conflict, Constraints, Reduction};
pub use solve::{Factor, Solved};
