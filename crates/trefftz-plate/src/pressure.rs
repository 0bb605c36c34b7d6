//! A pressure that varies over a cell, as a polynomial, and its particular solution.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use num_complex::Complex64;
use trefftz_core::{Basis, Point, Table, Vec2};

use crate::Rigidity;
use crate::theory::Deflection;

/// Damps the terms that a slender cell cannot tell apart, at this relative cost in the fit.
const RIDGE: f64 = 1e-10;

/// The polynomial Σ Re(c ζᵃ ζ̄ᵇ) in ζ = (x + iy) / radius.
#[derive(Clone, Debug, PartialEq)]
pub struct Pressure {
    terms: Vec<(usize, usize, Complex64)>,
    radius: f64,
}

/// ζ⁰, ζ¹, … for a polynomial of the highest degree and its particular solution.
fn powers(zeta: Complex64, highest: usize) -> [Complex64; Pressure::HIGHEST_DEGREE + 3] {
    let mut powers = [Complex64::ONE; Pressure::HIGHEST_DEGREE + 3];
    for k in 1..=highest {
        powers[k] = powers[k - 1] * zeta;
    }
    powers
}

impl Pressure {
    /// The highest degree of a fit.
    pub const HIGHEST_DEGREE: usize = 12;

    pub(crate) fn unit() -> Self {
        Self { terms: vec![(0, 0, Complex64::ONE)], radius: 1.0 }
    }

    /// The least-squares fit to `values` at the points of an area `rule`, and the root mean square
    /// of what it misses. From degree 1 on, it keeps the resultant and its line of action.
    pub fn fit(rule: &[(Vec2, f64)], values: &[f64], degree: usize) -> (Self, f64) {
        let degree = degree.min(Self::HIGHEST_DEGREE);
        let radius = rule.iter().map(|(point, _)| point.norm()).fold(0.0, f64::max);
        let area: f64 = rule.iter().map(|(_, weight)| weight.abs()).sum();
        let mut terms = Vec::new();
        for (a, b) in (0..=degree).flat_map(|a| (0..=a.min(degree - a)).map(move |b| (a, b))) {
            terms.push((a, b, Complex64::ONE));
            terms.extend((a != b).then_some((a, b, Complex64::I)));
        }
        let mut design = Mat::zeros(rule.len() + terms.len(), terms.len());
        let mut target = Mat::zeros(design.nrows(), 1);
        for (row, ((point, weight), value)) in rule.iter().zip(values).enumerate() {
            let (powers, root) = (
                powers(Complex64::new(point.x, point.y) / radius, degree),
                (weight.abs() / area).sqrt(),
            );
            target[(row, 0)] = root * value;
            for (column, &(a, b, unit)) in terms.iter().enumerate() {
                design[(row, column)] = root * (unit * powers[a] * powers[b].conj()).re;
            }
        }
        (0..terms.len()).for_each(|column| design[(rule.len() + column, column)] = RIDGE);
        let solution = design.qr().solve_lstsq(&target);
        terms.iter_mut().enumerate().for_each(|(row, term)| term.2 *= solution[(row, 0)]);
        (Self { terms, radius }, (design * solution - target).norm_l2())
    }

    pub(crate) fn degree(&self) -> usize {
        self.terms.iter().map(|(a, b, _)| a + b).max().unwrap_or(0)
    }

    /// The pressure at a point in the cell's coordinates.
    pub fn value(&self, [x, y]: [f64; 2]) -> f64 {
        let powers = powers(Complex64::new(x, y) / self.radius, Self::HIGHEST_DEGREE);
        self.terms.iter().map(|&(a, b, c)| (c * powers[a] * powers[b].conj()).re).sum()
    }
}

/// The solution of D ∇⁴v = q, term by term from ∇⁴ = 16 ∂²/∂z² ∂²/∂z̄².
pub(crate) struct PressureSolution {
    /// The terms of v.
    polynomial: Pressure,
    rigidity: Rigidity,
}

impl PressureSolution {
    pub(crate) fn new(pressure: &Pressure, rigidity: Rigidity) -> Self {
        let scale = pressure.radius.powi(4) / (16.0 * rigidity.bending);
        let integrate = |&(a, b, c): &(usize, usize, Complex64)| {
            (a + 2, b + 2, c * scale / ((a + 1) * (a + 2) * (b + 1) * (b + 2)) as f64)
        };
        let terms = pressure.terms.iter().map(integrate).collect();
        Self { polynomial: Pressure { terms, radius: pressure.radius }, rigidity }
    }
}

impl Basis for PressureSolution {
    fn count(&self) -> usize {
        1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let (terms, inverse) = (&self.polynomial.terms, self.polynomial.radius.recip());
        let highest = self.polynomial.degree() - 2;
        for (index, &[x, y, _]) in points.iter().enumerate() {
            let powers = powers(Complex64::new(x, y) * inverse, highest);
            let mut v = Deflection::default();
            // 2 v = Σ c ζᵃ ζ̄ᵇ + c̄ ζᵇ ζ̄ᵃ, and ∂ = 2 ∂/∂z.
            for (a, b, c) in terms.iter().flat_map(|&(a, b, c)| [(a, b, c), (b, a, c.conj())]) {
                let term = |da: usize, db: usize| c * powers[a - da] * powers[b - db].conj();
                let (a, b) = (a as f64 * inverse, b as f64 * inverse);
                v.value += 0.5 * term(0, 0).re;
                v.slope += a * term(1, 0);
                v.deviator += 2.0 * a * (a - inverse) * term(2, 0);
                v.laplacian += 2.0 * a * b * term(1, 1).re;
                v.laplacian_slope += 4.0 * a * (a - inverse) * b * term(2, 1);
            }
            table.set(0, index, &self.rigidity.state(v));
        }
    }
}
