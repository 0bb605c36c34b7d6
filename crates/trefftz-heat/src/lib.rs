//! Hybrid-Trefftz elements for heat conduction in the plane, and their integration in time.
//!
//! A cell's solutions are harmonic polynomials, the series of a corner, or the fields around an
//! elliptical inclusion. In a step of a transient they are Bessel functions. A cell with sources or
//! capacity also has polynomial particular solutions, and the moments of its temperature as unknowns.
//! So no element depends on its loads.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod area;
mod bessel;
mod cell;
mod corner;
mod course;
mod evolution;
mod inclusion;
mod jets;
mod solutions;
mod theory;

pub use cell::{Cell, Conductor, Definition, Feature};
pub use corner::{Corner, Term, exponents, leg_shapes};
pub use course::Course;
pub use evolution::{Evolution, Input, Snapshot, Stepper};
pub use inclusion::Filling;
pub use theory::{HIGHEST_ORDER, side_shapes};
