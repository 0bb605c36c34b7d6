//! The biharmonic polynomials, without the rigid motions.

use num_complex::Complex64;
use trefftz_core::{Basis, Boundary, ComplexPolynomials, Point, Table, vectorised};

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
}

impl Biharmonic {
    #[inline(always)]
    fn tabulate(&self, points: &[Point], table: &mut Table<'_>) {
        let count = points.len();
        let [x, y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<_>>());
        let (x, y) = (&x[..count], &y[..count]);
        let derivatives = self.polynomials.evaluate(x, y, 2);
        for function in 0..self.count {
            let (degree, conjugated, imaginary) = Self::family(function);
            // Im f = Re (-i f), so the imaginary part swaps the rows and changes one sign.
            let sign = if imaginary { -1.0 } else { 1.0 };
            let [f, df, ddf] = [0, 1, 2].map(|order| {
                let [re, im] = derivatives.get(degree, order).map(|row| &row[..count]);
                if imaginary { [im, re] } else { [re, im] }
            });
            let at = |[re, im]: [&[f64]; 2], i: usize| Complex64::new(re[i], sign * im[i]);
            let rows = table.rows::<8>(function).map(|row| &mut row[..count]);
            if conjugated {
                fill(rows, count, |i| {
                    let (conjugate, f, df, ddf) =
                        (Complex64::new(x[i], -y[i]), at(f, i), at(df, i), at(ddf, i));
                    self.rigidity.state(Deflection {
                        value: (conjugate * f).re,
                        slope: conjugate * df + f.conj(),
                        deviator: 2.0 * conjugate * ddf,
                        laplacian: 4.0 * df.re,
                        laplacian_slope: 4.0 * ddf,
                    })
                });
            } else {
                fill(rows, count, |i| {
                    let (value, slope, deviator) = (at(f, i).re, at(df, i), 2.0 * at(ddf, i));
                    self.rigidity.state(Deflection {
                        value,
                        slope,
                        deviator,
                        ..Deflection::default()
                    })
                });
            }
        }
    }
}

#[inline(always)]
fn fill(rows: [&mut [f64]; 8], count: usize, state: impl Fn(usize) -> [f64; 8]) {
    let [w, rx, ry, mx, my, mxy, qx, qy] = rows;
    for i in 0..count {
        [w[i], rx[i], ry[i], mx[i], my[i], mxy[i], qx[i], qy[i]] = state(i);
    }
}
