//! Hybrid-Trefftz elements for plates in bending.
//!
//! This crate holds the Kirchhoff p-element, and what thick plates share with it: the quantities,
//! the biharmonic polynomials and the particular solutions. A plate's state is
//! `w, rx, ry, mx, my, mxy, qx, qy`.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod biharmonic;
pub mod conformance;
mod element;
mod frame;
mod loads;
mod pressure;
mod theory;
mod wedge;

pub use biharmonic::Biharmonic;
pub use element::{
    Cell, CellDefinition, FormedCell, FrameSize, Kirchhoff, PlateElement, UnformedCell,
    UnsupportedLoad,
};
pub use frame::{KirchhoffSide, ORDERS, slope_at_start};
pub use loads::CellLoad;
pub use pressure::Pressure;
pub use theory::{PlateTheory, Rigidity, rotations_of_slope, slope_of_rotations};
pub use wedge::{EdgeCondition, Regularity, wedge_regularity};
