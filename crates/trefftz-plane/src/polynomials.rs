//! The polynomial solutions, without the rigid motions.

use num_complex::Complex64;
use trefftz_core::{
    Basis, ComplexPolynomials, Derivatives, Lanes, Point, Table, set_lanes, vectorised,
};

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
        let mut jets = Vec::with_capacity(self.degree + 1);
        vectorised(
            #[inline(always)]
            || {
                for (first, z) in Lanes::blocks(points) {
                    self.polynomials.jets::<3>(z, &mut jets);
                    for function in 0..self.count() {
                        let place = place_of(function, 1);
                        let [of_phi, of_psi] =
                            [place % 4 < 2, place % 4 >= 2].map(|is| f64::from(is) * unit(place));
                        let [p, slope, bend] = jets[place / 4 + 1];
                        // A nearly incompressible swelling is so small that the constant in p₁ would drown it.
                        let p = if function == 0 { z * slope } else { p };
                        let (phi, psi) = (
                            [p * of_phi, slope * of_phi, bend * of_phi],
                            [p * of_psi, slope * of_psi],
                        );
                        set_lanes(
                            table,
                            (function, first),
                            #[inline(always)]
                            |i| {
                                let of_phi = [phi[0].get(i), phi[1].get(i), phi[2].get(i)];
                                self.elasticity
                                    .field(z.get(i), of_phi, [psi[0].get(i), psi[1].get(i)])
                                    .state()
                            },
                        );
                    }
                }
            },
        );
    }
}
