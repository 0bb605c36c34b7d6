//! The particular solution of a pressure that is a polynomial.

use num_complex::Complex64;
use trefftz_core::{AreaPolynomial, Basis, Lanes, Point, Table, set_lanes, vectorised};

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
        vectorised(
            #[inline(always)]
            || self.tabulate(points, table),
        );
    }
}

impl PressureSolution {
    #[inline(always)]
    fn tabulate(&self, points: &[Point], table: &mut Table<'_>) {
        let inverse = self.radius.recip();
        let mut powers = vec![Lanes::splat(Complex64::ONE); self.degree - 1];
        for (first, z) in Lanes::blocks(points) {
            for power in 1..powers.len() {
                powers[power] = powers[power - 1] * (z * inverse);
            }
            // v and its derivatives, in the order of a `Deflection`.
            let mut sums = [Lanes::ZERO; 5];
            // 2 v = Σ c ζᵃ ζ̄ᵇ + c̄ ζᵇ ζ̄ᵃ, and ∂ = 2 ∂/∂z.
            for (a, b, c) in self.terms.iter().flat_map(|&(a, b, c)| [(a, b, c), (b, a, c.conj())])
            {
                let (x, y) = (a as f64 * inverse, b as f64 * inverse);
                let derivatives = [
                    (0, 0, 0.5),
                    (1, 0, x),
                    (2, 0, 2.0 * x * (x - inverse)),
                    (1, 1, 2.0 * x * y),
                    (2, 1, 4.0 * x * (x - inverse) * y),
                ];
                for (sum, (da, db, factor)) in sums.iter_mut().zip(derivatives) {
                    *sum = *sum + powers[a - da] * powers[b - db].conj() * (factor * c);
                }
            }
            set_lanes(
                table,
                (0, first),
                #[inline(always)]
                |lane| {
                    self.rigidity.state(Deflection {
                        value: sums[0].re[lane],
                        slope: sums[1].get(lane),
                        deviator: sums[2].get(lane),
                        laplacian: sums[3].re[lane],
                        laplacian_slope: sums[4].get(lane),
                    })
                },
            );
        }
    }
}
