//! Polyhedral cells of an isotropic solid: plain, around one ellipsoid, or enhanced by the fields of many.

mod blocks;
mod cell;
mod eshelby;
mod expansions;
mod exterior;
mod harmonics;
mod interface;
mod interior;
mod library;
mod loads;
mod pack;
mod polynomial;
mod radial;
mod resolution;
mod solutions;
mod swarm;
mod theory;
mod wachspress;

pub use cell::{Cell, CellFrame, Content, HIGHEST_DEGREE};
pub use eshelby::Eshelby;
pub use interface::{Particle, Substance};
pub use library::Library;
pub use loads::{CellLoad, Particular};
pub use resolution::{Rule, sphere_rule};
pub use solutions::{Solutions, State};
pub use swarm::Unsettled;
pub use theory::{Isotropic, Solid, VOIGT, strain_tensor, stress_tensor};
pub use wachspress::wachspress;
