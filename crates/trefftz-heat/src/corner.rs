//! The local series at a corner between two straight *legs*, each with a prescribed temperature or flux.
//!
//! With θ from the first leg, its terms are r^λ sin λθ if that leg is held, and otherwise r^λ cos λθ.
//! *Lifts* add polynomial temperatures or fluxes on the legs.

use std::f64::consts::PI;

use num_complex::Complex64;
use trefftz_core::quadrature::{gauss, legendre};
use trefftz_core::{Boundary, ComplexPolynomials, Side, Vec2, angle_between};

use crate::jets::{Jets, complex, real_part, unit};

/// A term whose exponent is this near to a whole number is taken out of the lift of that degree.
const NEAR: f64 = 0.25;

/// The legs are integrated from this far below the logarithm of the cell's size. The rest holds 1e-15 of any term.
const DEEPEST: f64 = 140.0;

/// The terms whose coefficients can be had.
const KNOWN_TERMS: usize = 3;

/// What a corner's cell is told of its legs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corner {
    /// Whether each leg has a prescribed temperature.
    pub held: [bool; 2],
    /// Whether the temperatures of two held legs differ at the tip.
    pub has_jump: bool,
}

/// One term of the series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// λ.
    pub exponent: f64,
    /// Its factor.
    pub coefficient: f64,
}

/// The first exponent in a wedge of this angle, and the step to each next one.
pub fn exponents(held: [bool; 2], angle: f64) -> [f64; 2] {
    [if held[0] == held[1] { 1.0 } else { 0.5 }, 1.0].map(|multiple| multiple * PI / angle)
}

/// Writes the polynomials of a leg's moments at ξ, which have a mean square of 1.
pub fn leg_shapes(xi: f64, shapes: &mut [f64]) {
    legendre(xi, shapes);
    shapes.iter_mut().zip(0..).for_each(|(own, k)| *own *= f64::from(2 * k + 1).sqrt());
}

/// The solutions in a wedge with its tip at the origin.
pub(crate) struct Series {
    corner: Corner,
    angle: f64,
    /// The direction of the first leg, and the greatest distance from the tip.
    axis: Complex64,
    radius: f64,
    first: f64,
    step: f64,
    /// The terms are z^first times these polynomials in z^step, which are orthonormal on the far sides.
    polynomials: Option<ComplexPolynomials>,
    terms: usize,
    /// The highest degree of a lift.
    lifted: usize,
}

impl Series {
    /// `far` runs from the end of the first leg to that of the second. Returns a rule on it too.
    pub(crate) fn new(
        corner: Corner,
        far: &[Side],
        [terms, lifted]: [usize; 2],
    ) -> (Self, Boundary) {
        let angle: f64 = far.iter().map(|side| angle_between(side.start(), side.end())).sum();
        let [first, step] = exponents(corner.held, angle);
        let mut series = Self {
            corner,
            angle,
            axis: complex(far[0].start().normalize()),
            radius: far
                .iter()
                .map(|side| side.start().norm().max(side.end().norm()))
                .fold(0.0, f64::max),
            first,
            step,
            polynomials: None,
            terms: terms.max(KNOWN_TERMS + 2 * lifted),
            lifted,
        };
        let boundary = Boundary::fitted(far, |_, part| {
            let distances = [part.start().norm(), part.end().norm(), part.nearest(Vec2::zeros()).1];
            // How far the logarithm of the highest term moves along it.
            let change = angle_between(part.start(), part.end()).abs()
                + (distances[0] * distances[1] / distances[2].powi(2)).ln();
            let points = 20 + (0.8 * series.highest_exponent() * change) as usize;
            (part.length() < 1.5 * distances[2]).then_some(points)
        });
        // With the mirror image of the points, the polynomials have real coefficients.
        let image = |point: Vec2| (step * series.logarithm(point)).exp();
        let both = boundary
            .mapped(&[&|point| Vec2::new(image(point).re, image(point).im), &|point| {
                Vec2::new(image(point).re, -image(point).im)
            }]);
        series.polynomials = Some(ComplexPolynomials::new(&both, series.terms - 1));
        (series, boundary)
    }

    fn highest_exponent(&self) -> f64 {
        self.first + self.step * self.terms as f64
    }

    /// ln(r / radius) + iθ. The tip itself counts as just off it.
    fn logarithm(&self, point: Vec2) -> Complex64 {
        let from_middle = complex(point) * (self.axis * Complex64::cis(0.5 * self.angle)).conj();
        let angle = if point == Vec2::zeros() { 0.0 } else { from_middle.arg() };
        Complex64::new(
            (from_middle.norm() / self.radius).max(1e-280).ln(),
            0.5 * self.angle + angle,
        )
    }

    /// The number of the term with an exponent near this whole number, and by how much that falls short.
    fn neighbour(&self, degree: usize) -> Option<(usize, f64)> {
        let term = ((degree as f64 - self.first) / self.step).round().max(0.0);
        let gap = degree as f64 - self.first - term * self.step;
        (gap.abs() < NEAR).then_some((term as usize, gap))
    }

    /// The lifts, then θ if there is a jump, then the terms.
    pub(crate) fn jets(&self, points: &[Vec2]) -> Jets {
        let logarithms: Vec<Complex64> = points.iter().map(|&own| self.logarithm(own)).collect();
        let (own, inner) = (unit(usize::from(self.corner.held[0])), self.axis.conj() / self.radius);
        let jet = |factor: Complex64, value: Complex64, slope: Complex64| {
            real_part(factor * value, factor * slope * inner)
        };
        let lifts = Jets::from_fn(points.len(), 2 * self.lifted, |point, function| {
            let (log, degree) = (logarithms[point], function / 2 + 1);
            let (n, factor) = (degree as f64, own * unit(function));
            let lower = ((n - 1.0) * log).exp();
            let Some((_, gap)) = self.neighbour(degree).filter(|_| function % 2 == 0) else {
                return jet(factor, lower * log.exp(), n * lower);
            };
            // (zⁿ - z^λ) / (n - λ) over z, which tends to zⁿ⁻¹ ln z.
            let ratio =
                if gap.abs() < 1e-12 { log } else { (0.5 * gap * log).sinh() / (0.5 * gap) };
            let quotient = ((n - 1.0 - 0.5 * gap) * log).exp() * ratio;
            jet(factor, quotient * log.exp(), lower + (n - gap) * quotient)
        });
        let jump = Jets::from_fn(points.len(), usize::from(self.corner.has_jump), |point, _| {
            // At the tip itself the flux is infinite, and is not reported.
            let log = logarithms[point];
            jet(unit(1), log, if log.re < -2.0 * DEEPEST { Complex64::ZERO } else { (-log).exp() })
        });
        let powers = |log: &Complex64| {
            [self.step, self.first, self.first - 1.0].map(|exponent| (exponent * log).exp())
        };
        let powers: Vec<[Complex64; 3]> = logarithms.iter().map(powers).collect();
        let arguments = powers.iter().map(|own| [own[0].re, own[0].im]);
        let Some(table) = self.polynomials.as_ref().map(|own| own.evaluate::<2>(arguments)) else {
            return lifts.join(jump);
        };
        let terms = Jets::from_fn(points.len(), self.terms, |point, term| {
            let [value, slope] = [0, 1].map(|order| {
                let [re, im] = table.get(term, order);
                Complex64::new(re[point], im[point])
            });
            let [zeta, power, lower] = powers[point];
            jet(own, power * value, lower * (self.first * value + self.step * zeta * slope))
        });
        lifts.join(jump).join(terms)
    }

    /// The first terms of the field that has these weights on the functions.
    /// Where a lift has a logarithm, the term of its degree has no meaning.
    pub(crate) fn terms(&self, weights: &[f64]) -> Vec<Term> {
        let Some(polynomials) = &self.polynomials else { return Vec::new() };
        let at_tip = polynomials.evaluate::<KNOWN_TERMS>(std::iter::once([0.0; 2]));
        let of_terms = &weights[2 * self.lifted + usize::from(self.corner.has_jump)..];
        let term = |(order, factorial): (usize, f64)| {
            let taylor = (0..self.terms).map(|term| of_terms[term] * at_tip.get(term, order)[0][0]);
            let of_lifts = (1..=self.lifted).filter_map(|degree| {
                let (_, gap) =
                    self.neighbour(degree).filter(|own| own.0 == order && own.1.abs() > 1e-12)?;
                Some(weights[2 * degree - 2] / gap)
            });
            let exponent = self.first + order as f64 * self.step;
            let scaled = taylor.sum::<f64>() / factorial - of_lifts.sum::<f64>();
            Term { exponent, coefficient: scaled / self.radius.powf(exponent) }
        };
        [1.0, 1.0, 2.0].into_iter().enumerate().map(term).collect()
    }

    /// Shares of a leg's length from the tip, with their weights. The panels grow geometrically in the logarithm.
    /// Both legs stop at one distance from the tip, or the flux of a jump would not balance.
    pub(crate) fn leg_rule(&self, length: f64) -> Vec<(f64, f64)> {
        let deepest = DEEPEST + (length / self.radius).ln();
        let (mut rule, mut from) = (Vec::new(), 0.0);
        let mut to = (6.0 / self.highest_exponent()).min(0.5);
        while from < deepest {
            for (node, weight) in gauss(14) {
                let share = (-from - 0.5 * (to - from) * (1.0 + node)).exp();
                rule.push((share, 0.5 * (to - from) * weight * share));
            }
            (from, to) = (to, (2.0 * to).min(deepest));
        }
        rule
    }

    /// A rule over the cell, from that on its far sides. The fourth power of the radial variable smooths the tip.
    pub(crate) fn area_rule(&self, far: &Boundary) -> Vec<(Vec2, f64)> {
        let radial = gauss((5.5 * (self.highest_exponent() + 6.0).sqrt()) as usize);
        let ends = far.points().iter().zip(far.normals()).zip(far.weights());
        let ray = |((end, normal), length): ((&[f64; 3], &[f64; 3]), &f64)| {
            let end = Vec2::new(end[0], end[1]);
            let base = length * (end.x * normal[0] + end.y * normal[1]);
            radial.iter().map(move |(node, weight)| {
                let root = 0.5 * (1.0 + node);
                (root.powi(4) * end, 2.0 * root.powi(7) * weight * base)
            })
        };
        ends.flat_map(ray).collect()
    }
}
