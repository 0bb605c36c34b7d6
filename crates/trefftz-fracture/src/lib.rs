//! Elliptical cracks in an isotropic solid, after Nishioka and Atluri (1983).
//!
//! [`Openings`] are the exact solutions for a [`Disc`] in an infinite solid under polynomial tractions.
//! A [`Region`] is the part of that ellipse within a body, and [`Alternation`] finds the openings
//! that clear it of traction. A [`Reader`] takes stress intensity factors from those. The body itself is the caller's.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod alternation;
mod disc;
mod fit;
mod jet;
mod openings;
mod potentials;
mod radial;
mod reader;
mod region;
mod sphere;

pub use alternation::{Alternation, Cycles};
pub use disc::Disc;
pub use fit::Fit;
pub use openings::{Openings, Response};
pub use reader::{Gauge, Reader};
pub use region::{Region, Sample};
