//! Hybrid-Trefftz elements for plates in bending.
//!
//! This crate holds the Kirchhoff p-element with its column, drop and hole elements, and what thick plates share with it: the quantities,
//! the biharmonic polynomials and the particular solutions. A plate's state is
//! `w, rx, ry, mx, my, mxy, qx, qy`.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod annulus;
mod biharmonic;
mod cell;
mod cell_frame;
pub mod conformance;
mod element;
mod frame;
mod layers;
mod loads;
mod pressure;
mod ring;
mod sources;
mod theory;
mod wedge;

pub use annulus::{Annulus, crossings};
pub use biharmonic::Biharmonic;
pub use cell::{CellDefinition, FormedCell, UnformedCell, UnsupportedLoad};
pub use cell_frame::Trace;
pub use element::{Cell, FrameSize, Kirchhoff, PlateElement, thin_plate_solutions};
pub use frame::{KirchhoffSide, ORDERS, slope_at_start};
pub use layers::{DecayingEnds, Layer, Layers};
pub use loads::CellLoad;
pub use ring::{ring_points, state_at_centre};
pub use theory::{PlateTheory, Rigidity, rotations_of_slope, slope_of_rotations};
pub use wedge::{EdgeCondition, Regularity, lowest_exponent};
