//! The series at a singular point: u = known + Σ aⱼ r^λⱼ fⱼ(θ), with θ from the side that leaves the point.

use std::f64::consts::{PI, TAU};

use crate::curve::{Point, distance_to};
use crate::error::{Error, Result};
use crate::region::{Region, show};

/// A value, and its gradient as u,x + i u,y.
pub(crate) type Jet = (f64, Point);

#[derive(Clone)]
pub(crate) struct Wedge {
    pub(crate) tip: Point,
    /// The side at θ = 0, and that at the whole angle.
    pub(crate) sides: [usize; 2],
    pub(crate) angle: f64,
    /// The distance to the nearest other side.
    pub(crate) room: f64,
    /// The unit vector at θ = 0.
    along: Point,
    /// Those of the two sides, unless they are insulated.
    values: [Option<f64>; 2],
}

impl Wedge {
    pub(crate) fn new(region: &Region, at: Point) -> Result<Self> {
        let fault =
            |cause: &str| Error::Problem(format!("the singular point {} {cause}", show(at)));
        let first = region
            .sides()
            .iter()
            .position(|side| (side.curve.at(0.0) - at).norm() <= region.snap());
        let first = first.ok_or_else(|| fault("is no vertex"))?;
        let sides = [first, region.before(first)];
        let mut values = [None; 2];
        for (value, side) in values.iter_mut().zip(sides.map(|own| &region.sides()[own])) {
            let given: Vec<f64> =
                side.curve.panels(1, 9).map(|own| side.condition.at(own.at)).collect();
            let expected = if side.condition.is_value { given[0] } else { 0.0 };
            if !side.curve.is_straight
                || given.iter().any(|own| (own - expected).abs() > 1e-12 * (1.0 + expected.abs()))
            {
                return Err(fault(
                    "needs two straight sides, each insulated or of a constant value",
                ));
            }
            *value = side.condition.is_value.then_some(expected);
        }
        if region.problem.equation.is_some() {
            return Err(fault("has a series in Laplace's equation only"));
        }
        let (curve, angle) = (&region.sides()[first].curve, PI - region.turn(first));
        let others = region.chords.iter().filter(|own| !sides.contains(&own.0));
        Ok(Self {
            tip: curve.at(0.0),
            sides,
            // A slit turns by half a circle, to either hand.
            angle: if angle < 1e-9 { TAU } else { angle },
            room: others.map(|own| distance_to(own.1, at)).fold(f64::INFINITY, f64::min),
            along: curve.velocity(0.0) / curve.velocity(0.0).norm(),
            values,
        })
    }

    /// r and θ, which jumps in the middle of what is outside.
    fn polar(&self, at: Point) -> (f64, f64) {
        let (radius, angle) = ((at - self.tip) * self.along.conj()).to_polar();
        (radius, if angle < 0.5 * self.angle - PI - 1e-12 { angle + TAU } else { angle })
    }

    pub(crate) fn point(&self, radius: f64, angle: f64) -> Point {
        self.tip + self.along * Point::from_polar(radius, angle)
    }

    /// Whether θ is continuous in the whole region.
    pub(crate) fn sees_all(&self, region: &Region) -> bool {
        let others = region.chords.iter().filter(|own| !self.sides.contains(&own.0));
        others.into_iter().all(|&(_, [start, end])| {
            let [first, last] = [1e-6, 1.0 - 1e-6].map(|share| start + share * (end - start));
            let turned = ((last - self.tip) / (first - self.tip)).arg();
            (self.polar(last).1 - self.polar(first).1 - turned).abs() < PI
        })
    }

    pub(crate) fn exponent(&self, term: usize) -> f64 {
        let held = self.values.iter().flatten().count();
        (term as f64 + 0.5 * held as f64) * PI / self.angle
    }

    /// One term, with r over a `length`.
    pub(crate) fn term(&self, term: usize, length: f64, at: Point) -> Jet {
        let ((radius, angle), exponent) = (self.polar(at), self.exponent(term));
        let power = Point::from_polar((radius / length).powf(exponent), exponent * angle);
        let analytic = if self.values[0].is_some() { -Point::i() * power } else { power };
        (analytic.re, (exponent * analytic / (at - self.tip)).conj())
    }

    /// By how much the two sides' values differ.
    pub(crate) fn jump(&self) -> f64 {
        self.values[0].zip(self.values[1]).map_or(0.0, |(first, last)| last - first)
    }

    /// The solution that has the two sides' values.
    pub(crate) fn known(&self, at: Point) -> Jet {
        let (first, rate) =
            (self.values[0].or(self.values[1]).unwrap_or(0.0), self.jump() / self.angle);
        (first + rate * self.polar(at).1, (-Point::i() * rate / (at - self.tip)).conj())
    }

    /// So many points on an arc, each with the factors that take u - known there to the terms with r over that radius.
    /// The midpoint rule keeps as many terms orthogonal.
    pub(crate) fn projection(&self, radius: f64, count: usize) -> Vec<(Point, Vec<f64>)> {
        let of_point = |index: usize| {
            let at = self.point(radius, (index as f64 + 0.5) * self.angle / count as f64);
            let factor = |term: usize| {
                // The first or the last may have one size at all points.
                let is_even = self.exponent(term) == 0.0
                    || (self.exponent(term) * self.angle / PI - count as f64).abs() < 0.1;
                self.term(term, radius, at).0 * if is_even { 1.0 } else { 2.0 } / count as f64
            };
            (at, (0..count).map(factor).collect())
        };
        (0..count).map(of_point).collect()
    }
}

/// A sum of a wedge's terms, each with r over one length.
#[derive(Clone)]
pub(crate) struct Series {
    pub(crate) wedge: Wedge,
    pub(crate) length: f64,
    pub(crate) amounts: Vec<f64>,
}

impl Series {
    /// Without the known part.
    pub(crate) fn terms(&self, at: Point) -> f64 {
        let terms = self.amounts.iter().enumerate().rev();
        terms.map(|(term, amount)| amount * self.wedge.term(term, self.length, at).0).sum()
    }

    pub(crate) fn value(&self, at: Point) -> f64 {
        self.wedge.known(at).0 + self.terms(at)
    }

    /// Those of r itself.
    pub(crate) fn coefficients(&self) -> Vec<f64> {
        let terms = self.amounts.iter().enumerate();
        terms.map(|(term, amount)| amount / self.length.powf(self.wedge.exponent(term))).collect()
    }
}
