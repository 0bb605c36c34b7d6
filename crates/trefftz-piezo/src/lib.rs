//! Lekhnitskii's solutions for anisotropic, piezoelectric and dielectric grains in the plane.
//!
//! A state is `ux, uy, nx, ny, nxy`, or with a potential `ux, uy, φ, nx, ny, nxy, dx, dy`. All
//! solutions are functions of one triangular matrix x + y P, so repeated roots are no special case.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod crystal;
mod law;
mod medium;
mod rim;
mod schur;
mod series;
mod theory;
mod triangular;
mod wedge;

pub use crystal::Crystal;
pub use law::Law;
pub use medium::Medium;
pub use rim::RimMap;
pub use series::{Mirror, Series};
pub use theory::{GrainSide, GrainTheory};
pub use wedge::{GrainFlank, GrainWedge};
