//! A load that varies over a cell, as a polynomial.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use num_complex::Complex64;

use crate::Vec2;

/// Damps the terms that a slender cell cannot tell apart, at this relative cost in the fit.
const RIDGE: f64 = 1e-10;

/// The polynomial Σ Re(c ζᵃ ζ̄ᵇ) in ζ = (x + iy) / radius.
#[derive(Clone, Debug, PartialEq)]
pub struct AreaPolynomial {
    terms: Vec<(usize, usize, Complex64)>,
    radius: f64,
}

/// ζ⁰, ζ¹, … for a polynomial of the highest degree and its particular solution.
pub fn powers(zeta: Complex64, highest: usize) -> [Complex64; AreaPolynomial::HIGHEST_DEGREE + 3] {
    let mut powers = [Complex64::ONE; AreaPolynomial::HIGHEST_DEGREE + 3];
    for k in 1..=highest {
        powers[k] = powers[k - 1] * zeta;
    }
    powers
}

impl AreaPolynomial {
    /// The highest degree of a fit.
    pub const HIGHEST_DEGREE: usize = 12;

    /// The same value everywhere.
    pub fn constant(value: f64) -> Self {
        Self { terms: vec![(0, 0, value.into())], radius: 1.0 }
    }

    /// Each term's a, b and c.
    pub fn terms(&self) -> &[(usize, usize, Complex64)] {
        &self.terms
    }

    /// The length that scales ζ.
    pub fn radius(&self) -> f64 {
        self.radius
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

    /// Its total degree.
    pub fn degree(&self) -> usize {
        self.terms.iter().map(|(a, b, _)| a + b).max().unwrap_or(0)
    }

    /// The value at a point in the cell's coordinates.
    pub fn value(&self, [x, y]: [f64; 2]) -> f64 {
        let powers = powers(Complex64::new(x, y) / self.radius, Self::HIGHEST_DEGREE);
        self.terms.iter().map(|&(a, b, c)| (c * powers[a] * powers[b].conj()).re).sum()
    }
}
