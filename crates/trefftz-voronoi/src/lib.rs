//! Hybrid-Trefftz cells of any material, plain or around an elliptical void or inclusion.
//!
//! Every solution meets the conditions on the inclusion's rim, so only the cell's own sides are integrated.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod cell;
mod integrals;
mod interface;
mod mean_field;
mod resolution;
pub mod solid;
mod solutions;

pub use cell::{CellSide, Grain, GrainDefinition};
pub use interface::{Core, Filling};
pub use mean_field::dilute_response;
pub use solutions::{Solutions, State};
