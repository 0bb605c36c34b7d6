//! Hybrid-Trefftz elements for plane stress and plane strain.
//!
//! This crate holds the p-element on any polygon, and the same element around an elliptical hole
//! or the tip of a crack. A membrane's state is `ux, uy, nx, ny, nxy`, with forces per length.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod body;
mod cavity;
mod cell;
mod frame;
mod polynomials;
mod relief;
mod theory;
mod wedge;

pub use cavity::{Cavity, CavityShape};
pub use cell::{Membrane, MembraneDefinition, MembraneLoad};
pub use frame::{HIGHEST_ORDER, MembraneSide};
pub use theory::{Elasticity, PlaneTheory};
pub use wedge::{CornerStress, Flank, Wedge};
