//! Meshes: their generators, their readers, and the topology of plane and polyhedral ones.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod abaqus;
mod builder;
#[cfg_attr(not(feature = "dxf"), allow(dead_code))]
mod drawing;
mod error;
mod export;
mod faces;
mod gmsh;
mod grid;
mod input;
mod kinds;
mod limits;
mod measure;
mod mesh;
mod meshio;
mod micro;
mod neper;
mod node_sets;
mod plan;
mod plane;
mod polyhedra;
mod read;
mod sheets;
mod skfem;
pub mod text;
mod vtk;
mod wildcard;

pub use drawing::{Drawing, DrawnColumn, Layers, ROLES, Ring, is_drawing};
pub use error::{MeshError, show_number, show_point, show_position};
pub use export::{Listed, Listing};
pub use grid::GridCells;
pub use limits::MOST_FILE_BYTES;
pub use mesh::{Group, Mesh};
pub use micro::{Clash, Domain, Index, Oval, Packer, Welder, separation};
pub use plan::{PanelPlan, Plan, circle, closed_curve, mesh_panels};
pub use plane::{Disc, Edge, GRADING, Location, Piece, Refinement, Tiling};
pub use polyhedra::{Facing, Locator, Polyhedra, Wall, bounds};
pub use sheets::{FLATNESS, Sheets};
pub use wildcard::matches_wildcard;
