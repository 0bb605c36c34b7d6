//! Hybrid-Trefftz finite elements for plates, folded plates, plane elasticity, solids, heat conduction and microstructures.
//!
//! Build a [`Model`] in code or [read](Model::read) one from a file, solve it, and ask the
//! [`Solution`] for fields at any point.
//!
//! ```
//! use trefftz::{Field, GridShape, Load, Material, Mesh, Model, Physics, Section, Support};
//!
//! let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
//! let mut model = Model::new(Physics::Kirchhoff, Mesh::grid(corners, [2, 2], GridShape::Quad)?);
//! model
//!     .section(Section::new(Material::isotropic(1.092e7, 0.3), 0.01))
//!     .support(Support::clamped("boundary"))
//!     .load(Load::pressure(1.0))
//!     .tolerance(1e-6)
//!     .probe("centre", [0.5, 0.5]);
//!
//! let centre = model.solve()?.case("default")?.probe("centre")?;
//! assert!((centre.get(Field::W).unwrap() - 0.00126532).abs() < 1e-8);
//! # Ok::<(), trefftz::Error>(())
//! ```
//!
//! Elements are formed on the current rayon thread pool.

mod analysis;
mod check;
mod effective;
mod error;
mod expression;
mod fields;
mod file;
mod fingerprint;
mod heat;
mod inverse;
mod limits;
mod memory;
mod mesh;
mod model;
mod output;
mod plate;
mod plot;
mod recovery;
mod sheet;
mod solid;
mod solution;
pub mod study;
mod summary;
mod surface;
mod thermal;

pub use analysis::Progress;
pub use effective::{Constants, Effective, Engineering, Phase, SolidModuli};
pub use error::{Error, ErrorKind};
pub use fields::{
    ContactStation, ContactZone, CrackTip, Field, Fields, InterfaceStresses, Peak, Reaction,
    Resultants, Station,
};
pub use file::CsvFile;
pub use mesh::{GridShape, Mesh};
pub use model::{
    Boundaries, Column, Component, Contact, Contour, Cut, DropPanel, EllipticalCrack, FarEnd,
    Filling, FloorPlan, Geometry, Inclusion, Layers, Load, Magnitude, Material, Microstructure,
    Model, Outline, Packing, Panel, Panels, Physics, Poling, Position, Section, Selection,
    SolidElement, Support, Transient, Value,
};
pub use model::{Inverse, Measurement, Quantity};
pub use plot::Picture;
pub use recovery::{FoundHole, Recovery};
pub use solution::{Case, Solution};
pub use thermal::{Instant, SeriesTerm, SingularCorner};

/// The choices for [`Inverse::method`].
pub mod regularisation {
    pub use trefftz_inverse::{Inversion, Method, Placement, Rule};
}

/// What is needed to add an element: implement [`PlateElement`](element::PlateElement) and pass
/// it to [`Model::custom_element`].
pub mod element {
    pub use trefftz_core::{Basis, Point, Table};
    pub use trefftz_plate::{Cell, CellLoad, FrameSize, PlateElement};
}
