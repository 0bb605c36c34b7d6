//! The biharmonic polynomials, without the rigid motions.

use num_complex::Complex64;
use trefftz_core::{
    Basis, Boundary, ComplexPolynomials, Lanes, Point, Table, set_lanes, vectorised,
};

use crate::theory::Deflection;
use crate::{Cell, Rigidity};

/// The real and imaginary parts of z̄ pₙ₋₁(z) and pₙ(z) for n = 2, 3, …, in that order, on
/// polynomials pₙ that are orthonormal on the cell's boundary.
///
/// Im z̄ p₁ is a rigid motion and is left out, so 4n - 5 functions are complete to degree n.
/// Every odd count is invariant to rotation.
#[derive(Clone, Debug)]
pub struct Biharmonic {
    polynomials: ComplexPolynomials,
    count: usize,
    rigidity: Rigidity,
}

impl Biharmonic {
    /// The first `count` functions. Their degree must not exceed the cell's.
    pub fn new(cell: &Cell<'_>, count: usize) -> Self {
        Self::on(cell.boundary, cell.rigidity, count)
    }

    pub(crate) fn on(boundary: &Boundary, rigidity: Rigidity, count: usize) -> Self {
        let polynomials = ComplexPolynomials::new(boundary, Self::family(count - 1).0);
        Self { polynomials, count, rigidity }
    }

    /// The number of functions that are complete to `degree`.
    pub fn count_of_degree(degree: usize) -> usize {
        4 * degree - 5
    }

    /// The lowest degree that has `count` functions.
    pub fn degree_of_count(count: usize) -> usize {
        (count + 5).div_ceil(4)
    }

    /// Which polynomial a function uses, whether times z̄, and whether its imaginary part.
    fn family(function: usize) -> (usize, bool, bool) {
        let place = if function == 0 { 0 } else { function + 1 };
        let conjugated = place % 4 < 2;
        (place / 4 + if conjugated { 1 } else { 2 }, conjugated, place % 2 == 1)
    }
}

impl Basis for Biharmonic {
    fn count(&self) -> usize {
        self.count
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        vectorised(
            #[inline(always)]
            || self.tabulate(points, table),
        );
    }

    fn evaluate_sum(&self, weights: &[f64], points: &[Point], table: &mut Table<'_>) -> bool {
        // For each polynomial, its factors without and with z̄.
        let mut factors = vec![[Complex64::ZERO; 2]; self.highest_degree() + 1];
        for (function, weight) in weights.iter().enumerate() {
            let (degree, conjugated, imaginary) = Self::family(function);
            factors[degree][usize::from(conjugated)] +=
                weight * if imaginary { -Complex64::I } else { Complex64::ONE };
        }
        let mut jets = Vec::with_capacity(factors.len());
        vectorised(
            #[inline(always)]
            || {
                for (first, z) in Lanes::blocks(points) {
                    self.polynomials.jets::<3>(z, &mut jets);
                    let mut sums = [[Lanes::ZERO; 3]; 2];
                    for (jet, factors) in jets.iter().zip(&factors) {
                        for (sum, &factor) in sums.iter_mut().zip(factors) {
                            *sum = [
                                sum[0] + jet[0] * factor,
                                sum[1] + jet[1] * factor,
                                sum[2] + jet[2] * factor,
                            ];
                        }
                    }
                    let (mut all, plain) = (times_conjugate(z, sums[1]), sums[0]);
                    [all[0], all[1], all[2]] =
                        [all[0] + plain[0], all[1] + plain[1], all[2] + plain[2]];
                    self.set(table, (0, first), all);
                }
            },
        );
        true
    }
}

/// What [`Biharmonic::set`] needs of z̄ f, from f and its two derivatives.
#[inline(always)]
fn times_conjugate(z: Lanes, [f, df, ddf]: [Lanes; 3]) -> [Lanes; 5] {
    [z.conj() * f, z.conj() * df + f.conj(), z.conj() * ddf, df, ddf]
}

impl Biharmonic {
    fn highest_degree(&self) -> usize {
        Self::family(self.count - 1).0
    }

    /// Stores the state of a deflection, given by the parts of a [`Deflection`] over 1, 1, 2, 4 and 4.
    #[inline(always)]
    fn set(
        &self,
        table: &mut Table<'_>,
        place: (usize, usize),
        [value, slope, deviator, mean, steepening]: [Lanes; 5],
    ) {
        set_lanes(
            table,
            place,
            #[inline(always)]
            |lane| {
                self.rigidity.state(Deflection {
                    value: value.re[lane],
                    slope: slope.get(lane),
                    deviator: 2.0 * deviator.get(lane),
                    laplacian: 4.0 * mean.re[lane],
                    laplacian_slope: 4.0 * steepening.get(lane),
                })
            },
        );
    }

    #[inline(always)]
    fn tabulate(&self, points: &[Point], table: &mut Table<'_>) {
        let mut jets = Vec::with_capacity(self.highest_degree() + 1);
        for (first, z) in Lanes::blocks(points) {
            self.polynomials.jets::<3>(z, &mut jets);
            for function in 0..self.count {
                let (degree, conjugated, imaginary) = Self::family(function);
                let mut jet = jets[degree];
                // Im f = Re (-i f)
                for own in jet.iter_mut().filter(|_| imaginary) {
                    *own = Lanes { re: own.im, im: (*own * -1.0).re };
                }
                let plain = [jet[0], jet[1], jet[2], Lanes::ZERO, Lanes::ZERO];
                self.set(
                    table,
                    (function, first),
                    if conjugated { times_conjugate(z, jet) } else { plain },
                );
            }
        }
    }
}
