//! Linear constraints, sparse assembly and the solvers. Nothing here knows a physics.
//!
//! The steps are [`Constraints::eliminate`], [`Analysis::new`] (ordering and pattern, from the
//! connectivity alone), [`Analysis::assemble`], [`Analysis::factorise`] and [`Factor::solve`].
//! An [`Iteration`] solves without assembly, and predicts whether that is sooner.
//! A [`Substructure`] condenses a model or a part of one to a [`Superelement`].
//! The [`ranks`] of a cluster share either solver.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod analysis;
mod cholesky;
mod condense;
mod constraints;
mod dissection;
mod distributed;
mod iterate;
mod ordering;
mod preconditioner;
pub mod ranks;
mod solve;
mod unilateral;

pub use analysis::{Analysis, Parts, SolverError};
pub use condense::{Substructure, Superelement};
pub use constraints::{Conflict, Constraints, Reduction};
pub use distributed::{DistributedSolver, Pattern};
pub use iterate::Iteration;
pub use preconditioner::SlowModes;
pub use solve::{Factor, Solved};
pub use unilateral::{Contacts, Settled, Unsettled};
