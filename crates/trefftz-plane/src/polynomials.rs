//! The polynomial solutions, without the rigid motions.

use num_complex::Complex64;
use trefftz_core::{Basis, ComplexPolynomials, Derivatives, Point, Table, vectorised};

use crate::Elasticity;

/// Each of φ and ψ is pₖ or i pₖ in turn, for k = 1, 2, …. The rotation φ = i p₁ is left out.
pub(crate) struct PolynomialSolutions {
    pub(crate) polynomials: ComplexPolynomials,
    pub(crate) degree: usize,
    pub(crate) elasticity: Elasticity,
}

/// A function's place in a sequence from which the one at `omitted` is left out.
pub(crate) fn place_of(function: usize, omitted: usize) -> usize {
    function + usize::from(function >= omitted)
}

/// 1 for an even place, and i for an odd one.
pub(crate) fn unit(place: usize) -> Complex64 {
    if place.is_multiple_of(2) { Complex64::ONE } else { Complex64::I }
}

/// pₖ and its first two derivatives at one point.
#[inline(always)]
pub(crate) fn jet(derivatives: &Derivatives, degree: usize, point: usize) -> [Complex64; 3] {
    [0, 1, 2].map(|order| {
        let [re, im] = derivatives.get(degree, order);
        Complex64::new(re[point], im[point])
    })
}

impl Basis for PolynomialSolutions {
    fn count(&self) -> usize {
        4 * self.degree - 1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|point| (point[0], point[1])).unzip();
        let derivatives = self.polynomials.evaluate(&x, &y, 2);
        vectorised(
            #[inline(always)]
            || {
                for function in 0..self.count() {
                    let place = place_of(function, 1);
                    let [ux, uy, nx, ny, nxy] = table.rows::<5>(function);
                    let [of_phi, of_psi] =
                        [place % 4 < 2, place % 4 >= 2].map(|is| f64::from(is) * unit(place));
                    for i in 0..points.len() {
                        let p = jet(&derivatives, place / 4 + 1, i);
                        let (phi, psi) = (p.map(|p| of_phi * p), [of_psi * p[0], of_psi * p[1]]);
                        [ux[i], uy[i], nx[i], ny[i], nxy[i]] =
                            self.elasticity.field(Complex64::new(x[i], y[i]), phi, psi).state();
                    }
                }
            },
        );
    }
}
