//! Meshes: their generators, their readers, and the topology of plane and polyhedral ones.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod builder;
mod error;
mod gmsh;
mod grid;
mod kinds;
mod measure;
mod mesh;
mod meshio;
mod micro;
mod plan;
mod plane;
mod polyhedra;
mod sheets;
pub mod text;

pub use error::{MeshError, show_number, show_point, show_position};
pub use grid::GridCells;
pub use mesh::{Group, Mesh};
pub use micro::{Clash, Domain, Index, Oval, Packer, Welder, separation};
pub use plan::{PanelPlan, Plan, circle, closed_curve, mesh_panels};
pub use plane::{Disc, Edge, GRADING, Location, Piece, Refinement, Tiling};
pub use polyhedra::{Facing, Locator, Polyhedra, Wall, bounds};
pub use sheets::{FLATNESS, Sheets};
