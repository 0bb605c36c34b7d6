//! The Cauchy problem in a plane region, by collocation with one set of functions for all of it.
//!
//! This module is a part of `trefftz`, which holds its stable interface.

mod basis;
mod bumps;
mod design;
mod functions;
pub mod gauge;
mod hole;
mod recovery;
mod region;
mod search;
mod sight;
mod space;
mod trial;

use trefftz_core::Vec2;

use crate::error::{Result, require};
pub use gauge::{Body, Gauge};
pub use hole::Hole;
pub use recovery::{Recovery, Report};
pub use region::{Curve, Region, Station};

/// What a gauge reads at a point.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The point.
    pub at: Vec2,
    /// The gauge.
    pub gauge: Gauge,
    /// What it reads.
    pub value: f64,
    /// For a measurement, its channel's noise over its own. For a condition, the root of its share of the boundary or the area.
    pub weight: f64,
}

/// Measurements of one kind.
#[derive(Clone, Debug)]
pub struct Channel {
    /// One at least.
    pub readings: Vec<Reading>,
    /// Their standard deviation, unless it is to be estimated.
    pub noise: Option<f64>,
}

impl Channel {
    /// The weight of a reading whose noise is the root mean square of all.
    pub fn typical_weight(&self) -> f64 {
        let norm = self.readings.iter().map(|own| own.weight.recip()).fold(0.0, f64::hypot);
        (self.readings.len() as f64).sqrt() / norm
    }
}

/// A region, and what is known of its field.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The field equations.
    pub body: Body,
    /// Where they hold.
    pub region: Region,
    /// The u,xx of each component in a solution for a uniform source or body force that varies along x only.
    pub bend: [f64; 3],
    /// The conditions that hold exactly.
    pub known: Vec<Reading>,
    /// The measurements.
    pub data: Vec<Channel>,
}

impl Problem {
    /// With no source, and nothing known yet.
    pub fn new(body: Body, region: Region) -> Self {
        Self { body, region, bend: [0.0; 3], known: Vec::new(), data: Vec::new() }
    }

    /// The points at which an elliptic equation is imposed, each with its weight.
    pub fn equation_points(&self) -> Vec<(Vec2, f64)> {
        let mut points = self.region.grid(900);
        for curve in 0..self.region.curves.len() {
            points.extend(self.region.stations(curve, 160).iter().map(|own| own.at));
        }
        points.iter().map(|&at| (at, (points.len() as f64).sqrt().recip())).collect()
    }

    fn particular(&self, at: Vec2) -> Gauge {
        let arm = at.x - self.region.curves[0].polygon.sides()[0].start().x;
        let part = |own: usize| {
            self.bend[own] * arm * (0.5 * arm * gauge::value(own) + gauge::slope(own, Vec2::x()))
        };
        (0..3).map(part).sum()
    }

    /// Whether it can be solved, at this degree if one is given.
    pub fn check(&self, degree: Option<usize>) -> Result<()> {
        let is_usable =
            |own: &Channel| !own.readings.is_empty() && own.noise.is_none_or(|own| own > 0.0);
        require(
            !self.data.is_empty() && self.data.iter().all(is_usable),
            "there are no measurements, or their noise is not positive",
        )?;
        let highest = self.highest_degree();
        require(highest >= 4, "the region has too many holes for one set of functions")?;
        require(
            degree.is_none_or(|own| (1..=highest).contains(&own)),
            &format!("the degree must be from 1 to {highest}"),
        )
    }
}
