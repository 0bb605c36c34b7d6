//! The particular solution of a pressure that is a polynomial.

use num_complex::Complex64;
use trefftz_core::{AreaPolynomial, Basis, Point, Table, powers};

use crate::Rigidity;
use crate::theory::Deflection;

/// The solution of D ∇⁴v = q, term by term from ∇⁴ = 16 ∂²/∂z² ∂²/∂z̄².
pub(crate) struct PressureSolution {
    /// The terms of v.
    terms: Vec<(usize, usize, Complex64)>,
    radius: f64,
    degree: usize,
    rigidity: Rigidity,
}

impl PressureSolution {
    pub(crate) fn new(pressure: &AreaPolynomial, rigidity: Rigidity) -> Self {
        let scale = pressure.radius().powi(4) / (16.0 * rigidity.bending);
        let integrate = |&(a, b, c): &(usize, usize, Complex64)| {
            (a + 2, b + 2, c * scale / ((a + 1) * (a + 2) * (b + 1) * (b + 2)) as f64)
        };
        let terms = pressure.terms().iter().map(integrate).collect();
        Self { terms, radius: pressure.radius(), degree: pressure.degree() + 4, rigidity }
    }
}

impl Basis for PressureSolution {
    fn count(&self) -> usize {
        1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let (terms, inverse) = (&self.terms, self.radius.recip());
        let highest = self.degree - 2;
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
