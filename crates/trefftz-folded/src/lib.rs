//! Hybrid-Trefftz elements for folded plates (Jirousek, Szybiński and Zieliński, 1997).
//!
//! A [`Facet`] is a membrane and a Kirchhoff plate in one plane of space. Its corners have three
//! displacements and no rotation, so there is no drilling stiffness, and the shear in a panel's
//! plane is free where three panels meet.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod bending;
mod facet;
mod frame;

pub use bending::BendingDefinition;
pub use facet::{Facet, Motion, side_shapes};
