//! Contour plots and charts, as SVG and PNG. It knows no physics, and needs no system fonts.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod bands;
mod camera;
mod chart;
mod figure;
mod layers;
mod numbers;
mod raster;
mod scene;
mod skin;

pub use camera::View;
pub use chart::{Axis, Panel, Sample, Series, Spacing, chart};
pub use figure::{Caption, Figure, escape};
pub use layers::{Layer, Pen};
pub use scene::Scene;

type Vec3 = nalgebra::Vector3<f64>;
