//! The pieces of a boundary.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use trefftz_core::quadrature::gauss;

/// A point or a direction, as x + iy.
pub(crate) type Point = Complex64;

/// The step and the weights of a central difference of eighth order.
const STEP: f64 = 5e-4;
const DIFFERENCE: [f64; 4] = [4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0];

pub(crate) fn point([x, y]: [f64; 2]) -> Point {
    Point::new(x, y)
}

pub(crate) fn dot(first: Point, second: Point) -> f64 {
    (first * second.conj()).re
}

/// The share of a segment at which it is nearest to a point.
pub(crate) fn nearest_share([start, end]: [Point; 2], at: Point) -> f64 {
    (dot(at - start, end - start) / (end - start).norm_sqr().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

pub(crate) fn distance_to([start, end]: [Point; 2], at: Point) -> f64 {
    (start + nearest_share([start, end], at) * (end - start) - at).norm()
}

/// A smooth piece of a boundary, with a parameter from 0 to 1.
#[derive(Clone)]
pub struct Curve {
    place: Arc<dyn Fn(f64) -> Point + Send + Sync>,
    pub(crate) is_straight: bool,
}

/// A point of a quadrature rule on a curve.
#[derive(Clone, Copy)]
pub(crate) struct Station {
    pub(crate) parameter: f64,
    pub(crate) at: Point,
    /// The unit vector to the right, which is outwards.
    pub(crate) normal: Point,
    /// The length that it stands for.
    pub(crate) weight: f64,
}

impl Curve {
    /// A straight line.
    pub fn line(from: [f64; 2], to: [f64; 2]) -> Self {
        let (from, to) = (point(from), point(to));
        Self { place: Arc::new(move |share| from * (1.0 - share) + to * share), is_straight: true }
    }

    /// An arc of a circle between two angles in degrees. It runs clockwise if the second is the smaller.
    pub fn arc(centre: [f64; 2], radius: f64, [from, to]: [f64; 2]) -> Self {
        Self::parametric(move |share| {
            let (sine, cosine) = (from + share * (to - from)).to_radians().sin_cos();
            [centre[0] + radius * cosine, centre[1] + radius * sine]
        })
    }

    /// A whole ellipse along x and y, anticlockwise from its right end.
    pub fn ellipse(centre: [f64; 2], [a, b]: [f64; 2]) -> Self {
        Self::parametric(move |share| {
            [centre[0] + a * (TAU * share).cos(), centre[1] + b * (TAU * share).sin()]
        })
    }

    /// A whole curve around the origin, from its radius at each angle in radians.
    pub fn polar(radius: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::parametric(move |share| {
            let at = Point::from_polar(radius(TAU * share), TAU * share);
            [at.re, at.im]
        })
    }

    /// Any smooth curve. Its tangents are differences, so it must go on for 0.002 beyond each end.
    pub fn parametric(place: impl Fn(f64) -> [f64; 2] + Send + Sync + 'static) -> Self {
        Self { place: Arc::new(move |share| point(place(share))), is_straight: false }
    }

    pub(crate) fn at(&self, parameter: f64) -> Point {
        (self.place)(parameter)
    }

    pub(crate) fn velocity(&self, parameter: f64) -> Point {
        if self.is_straight {
            return self.at(1.0) - self.at(0.0);
        }
        let change =
            |steps: f64| self.at(parameter + steps * STEP) - self.at(parameter - steps * STEP);
        DIFFERENCE
            .iter()
            .zip(1..)
            .map(|(weight, steps)| weight / STEP * change(f64::from(steps)))
            .sum()
    }

    /// One that stands for a `share` of the parameter.
    pub(crate) fn station(&self, parameter: f64, share: f64) -> Station {
        let velocity = self.velocity(parameter);
        let normal = -Point::i() * velocity / velocity.norm();
        Station { parameter, at: self.at(parameter), normal, weight: share * velocity.norm() }
    }

    /// Gauss's rule between two parameters.
    pub(crate) fn rule(
        &self,
        [from, to]: [f64; 2],
        points: usize,
    ) -> impl Iterator<Item = Station> {
        gauss(points).iter().map(move |&(node, weight)| {
            self.station(from + 0.5 * (1.0 + node) * (to - from), 0.5 * weight * (to - from).abs())
        })
    }

    /// The same on each of so many equal parts.
    pub(crate) fn panels(&self, parts: usize, points: usize) -> impl Iterator<Item = Station> {
        (0..parts).flat_map(move |part| {
            self.rule([part, part + 1].map(|end| end as f64 / parts as f64), points)
        })
    }
}
