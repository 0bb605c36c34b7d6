//! The hybrid-Trefftz kernel, shared by every physics.
//!
//! An element is a [`Basis`] of exact solutions of a [`Theory`], a [`Frame`] that interpolates
//! the boundary, and a [`Boundary`] quadrature rule. [`Kernel::form`] turns them into
//! [`ElementMatrices`]. Nothing in that path knows the dimension or the number of fields.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod area_polynomial;
mod basis;
mod boundary;
pub mod conformance;
mod ellipse;
mod ellipsoid;
mod face;
mod face_frame;
mod frame;
mod kernel;
mod lanes;
mod lists;
mod matrices;
mod oblique;
mod orthogonalise;
mod polygon;
mod polynomials;
pub mod quadrature;
mod rationals;
mod side;
mod space;
mod triangle;
mod vectorised;
pub mod wedge;

pub use area_polynomial::{AreaPolynomial, powers};
pub use basis::{Basis, Point, Table, Theory, Traction, entries, set_lanes, tabulate};
pub use boundary::{Boundary, Roughness};
pub use ellipse::Ellipse;
pub use ellipsoid::Ellipsoid;
pub use face::{Face, Plane, area_vector, moments, nearest_on_segment};
pub use face_frame::{FaceFrame, FacePolynomials, FaceShapes};
pub use frame::{Frame, FrameSide, Moments, PolygonFrame, SideFrame};
pub use kernel::{Element, Kernel, KernelError, product};
pub use lanes::Lanes;
pub use lists::Lists;
pub use matrices::{Columns, ElementMatrices, add_multiple, combine, dot};
pub use polygon::Polygon;
pub use polynomials::{ComplexPolynomials, Derivatives};
pub use rationals::Rationals;
pub use side::{Side, Vec2, angle_between};
pub use space::{Axes, Vec3};
pub use triangle::Triangle;
pub use vectorised::vectorised;
