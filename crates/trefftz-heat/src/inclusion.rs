//! What an elliptical inclusion at the origin adds to a polynomial temperature, outside it and within.
//!
//! With z = R (w + m / w), its rim is |w| = 1. Outside, the fields are ln w and w⁻ⁿ, and within they are
//! the Faber polynomials wⁿ + (m / w)ⁿ. Each Fourier term of the mismatch on the rim then has its own two equations.

use std::f64::consts::TAU;

use faer::Mat;
use num_complex::Complex64;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Boundary, Ellipse, Vec2, product};

use crate::Conductor;
use crate::jets::{Jets, complex, real_part, unit};

/// What is in an inclusion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Filling {
    /// An insulated hole.
    Void,
    /// A perfect conductor without capacity.
    Isothermal,
    /// Another material.
    Solid(Conductor),
}

/// The map of an ellipse, and the number of Fourier terms in use.
#[derive(Clone, Copy)]
pub(crate) struct Rim {
    ellipse: Ellipse,
    radius: f64,
    flatness: f64,
    modes: usize,
}

impl Rim {
    pub(crate) fn new(ellipse: Ellipse, modes: usize) -> Self {
        let [a, b] = ellipse.semi_axes;
        Self { ellipse, radius: 0.5 * (a + b), flatness: (a - b) / (a + b), modes }
    }

    /// R times the direction of the first axis.
    fn scale(&self) -> Complex64 {
        self.radius * complex(self.ellipse.axis)
    }

    /// The point at w, and its derivative with respect to ln w.
    fn map(&self, w: Complex64) -> [Vec2; 2] {
        let ends = [1.0, -1.0].map(|sign| self.scale() * (w + sign * self.flatness / w));
        ends.map(|z| Vec2::new(z.re, z.im))
    }

    fn preimage(&self, point: Vec2) -> Complex64 {
        let half = 0.5 * complex(point) / self.scale();
        let root = (half * half - self.flatness).sqrt();
        if (half.conj() * root).re >= 0.0 { half + root } else { half - root }
    }

    /// The foci, at which the outer fields are singular.
    pub(crate) fn foci(&self) -> Vec<Vec2> {
        let focus = 2.0 * self.scale() * Complex64::from(self.flatness).sqrt();
        [1.0, -1.0].map(|sign| sign * Vec2::new(focus.re, focus.im)).into()
    }

    /// Evenly spaced points, each with the derivative along ln |w|. That is the outward normal times the length per angle.
    pub(crate) fn points(&self) -> (Vec<Vec2>, Vec<Vec2>) {
        let count = 2 * self.modes + 6;
        let at = |index| self.map(Complex64::cis(TAU * index as f64 / count as f64)).into();
        (0..count).map(at).unzip()
    }

    /// The fields that are ln |w|, cos θ, sin θ, cos 2θ and so on at the rim.
    pub(crate) fn outer(&self, points: &[Vec2]) -> Jets {
        let mut jets = Jets::zeros(points.len(), 2 * self.modes + 1);
        for (point, w) in points.iter().map(|&own| self.preimage(own)).enumerate() {
            let (inverse, mut power) = (w.inv(), Complex64::ONE);
            let slope = (self.scale() * (w - self.flatness * inverse)).inv();
            jets.set(point, 0, real_part(w.ln(), slope));
            for n in 1..=self.modes {
                power *= inverse;
                for part in 0..2 {
                    let value = unit(part).conj() * power;
                    jets.set(
                        point,
                        2 * n - 1 + part,
                        real_part(value, -(n as f64) * value * slope),
                    );
                }
            }
        }
        jets
    }

    /// The constant, then the real and imaginary parts of the Faber polynomials.
    pub(crate) fn inner(&self, points: &[Vec2]) -> Jets {
        let (mut jets, slope) = (Jets::zeros(points.len(), 2 * self.modes + 1), self.scale().inv());
        for (point, z) in points.iter().map(|&own| complex(own) * slope).enumerate() {
            jets.set(point, 0, [1.0, 0.0, 0.0, 0.0]);
            let (mut before, mut now) = ([Complex64::from(2.0), Complex64::ZERO], [z, slope]);
            for n in 1..=self.modes {
                for part in 0..2 {
                    let jet = real_part(unit(part) * now[0], unit(part) * now[1]);
                    jets.set(point, 2 * n - 1 + part, jet);
                }
                let next = [z * now[0], z * now[1] + slope * now[0]];
                (before, now) =
                    (now, [0, 1].map(|order| next[order] - self.flatness * before[order]));
            }
        }
        jets
    }

    /// The weights on the outer and the inner fields that join some functions across the rim.
    /// `outside` and `inside` are their jets at [`points`](Self::points).
    pub(crate) fn join(
        &self,
        [outside, inside]: [&Jets; 2],
        conductivity: f64,
        filling: Filling,
    ) -> [Mat<f64>; 2] {
        let normals = self.points().1;
        let count = normals.len();
        let fourier = Mat::from_fn(2 * self.modes + 1, count, |row, point| {
            let wave =
                Complex64::cis(TAU * (row.div_ceil(2) * point % count) as f64 / count as f64);
            (if row == 0 { 1.0 } else { 2.0 * (unit(row - 1) * wave).re }) / count as f64
        });
        let ratio =
            if let Filling::Solid(own) = filling { own.conductivity / conductivity } else { 0.0 };
        let [outer_slope, inner_slope] = [outside, inside].map(|own| own.along(|i| normals[i]));
        let [jump, flux] =
            [&outside.0[0] - &inside.0[0], outer_slope - inner_slope * faer::Scale(ratio)]
                .map(|values| product(fourier.as_ref(), values.as_ref()));
        let weights = |row: usize, column: usize| {
            let (jump, flux, n) = (jump[(row, column)], flux[(row, column)], row.div_ceil(2));
            if row == 0 {
                return [-flux, jump];
            } else if filling == Filling::Isothermal {
                return [-jump, 0.0];
            }
            // A Faber field has the first factor on the rim, and n times the second in its slope.
            let power = self.flatness.powi(n as i32) * if row % 2 == 1 { 1.0 } else { -1.0 };
            let (value, slope) = (1.0 + power, 1.0 - power);
            let (flux, divisor) = (flux / n as f64, value + ratio * slope);
            [(flux * value - ratio * slope * jump) / divisor, (flux + jump) / divisor]
        };
        [0, 1].map(|side| Mat::from_fn(jump.nrows(), jump.ncols(), |i, j| weights(i, j)[side]))
    }

    /// A rule between the rim and the sides, along the hyperbolas through the points of their rule.
    pub(crate) fn outer_rule(&self, sides: &Boundary, degree: usize) -> Vec<(Vec2, f64)> {
        let mut rule = Vec::new();
        for ((end, normal), length) in
            sides.points().iter().zip(sides.normals()).zip(sides.weights())
        {
            let w = self.preimage(Vec2::new(end[0], end[1]));
            let (outward, span) = (self.map(w)[1], w.norm().ln());
            let angle =
                length * outward.dot(&Vec2::new(normal[0], normal[1])) / outward.norm_squared();
            for (node, weight) in gauss(6 + (3.0 * (degree as f64 * span).sqrt()) as usize) {
                let [point, slope] = self.map(w * (-0.5 * span * (1.0 + node)).exp());
                rule.push((point, 0.5 * span * weight * angle * slope.norm_squared()));
            }
        }
        rule
    }

    /// A rule within the rim, for polynomials of a degree.
    pub(crate) fn inner_rule(&self, degree: usize) -> Vec<(Vec2, f64)> {
        let (count, area) = (degree + 1, self.ellipse.area());
        let ray = |index: usize| {
            let end = self.map(Complex64::cis(TAU * index as f64 / count as f64))[0];
            gauss(degree / 2 + 2).iter().map(move |(node, weight)| {
                let share = 0.5 * (1.0 + node);
                (share * end, area * share * weight / count as f64)
            })
        };
        (0..count).flat_map(ray).collect()
    }
}
