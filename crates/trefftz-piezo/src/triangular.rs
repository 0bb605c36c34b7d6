//! Upper triangular matrices that commute, at several points at once.

use nalgebra::Matrix3;
use num_complex::Complex64;
use trefftz_core::Lanes;

pub(crate) type Column<const N: usize> = [Lanes; N];

#[derive(Clone, Copy)]
pub(crate) struct Triangular<const N: usize>(pub(crate) [[Lanes; N]; N]);

impl<const N: usize> Triangular<N> {
    const ZERO: Self = Self([[Lanes::ZERO; N]; N]);

    #[inline(always)]
    pub(crate) fn splat(matrix: &Matrix3<Complex64>) -> Self {
        let mut all = Self::ZERO;
        for i in 0..N {
            for j in i..N {
                all.0[i][j] = Lanes::splat(matrix[(i, j)]);
            }
        }
        all
    }

    /// x `first` + y `second`, with x and y the parts of `points`.
    #[inline(always)]
    pub(crate) fn linear(points: Lanes, [first, second]: &[Matrix3<Complex64>; 2]) -> Self {
        let (mut sum, x, y) = (Self::ZERO, points.re, points.im);
        for i in 0..N {
            for j in i..N {
                let (a, b) = (first[(i, j)], second[(i, j)]);
                sum.0[i][j] = Lanes::from_fn(|lane| {
                    [x[lane] * a.re + y[lane] * b.re, x[lane] * a.im + y[lane] * b.im]
                });
            }
        }
        sum
    }

    /// Itself plus `factor` times another.
    #[inline(always)]
    pub(crate) fn plus(mut self, factor: f64, other: &Self) -> Self {
        for i in 0..N {
            for j in i..N {
                self.0[i][j] = self.0[i][j] + other.0[i][j] * factor;
            }
        }
        self
    }

    #[inline(always)]
    pub(crate) fn negated(&self) -> Self {
        Self::ZERO.plus(-1.0, self)
    }

    #[inline(always)]
    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut product = Self::ZERO;
        for i in 0..N {
            for j in i..N {
                for k in i..=j {
                    product.0[i][j] = product.0[i][j] + self.0[i][k] * other.0[k][j];
                }
            }
        }
        product
    }

    /// (self - shift) times a column.
    #[inline(always)]
    pub(crate) fn apply(&self, shift: Lanes, column: &Column<N>) -> Column<N> {
        let mut product = *column;
        for (i, sum) in product.iter_mut().enumerate() {
            *sum = (self.0[i][i] - shift) * *sum;
            for (entry, value) in self.0[i].iter().zip(column).skip(i + 1) {
                *sum = *sum + *entry * *value;
            }
        }
        product
    }

    #[inline(always)]
    pub(crate) fn inverse(&self) -> Self {
        let mut inverse = Self::ZERO;
        for j in 0..N {
            inverse.0[j][j] = self.0[j][j].inv();
            for i in (0..j).rev() {
                let mut sum = Lanes::ZERO;
                for k in i + 1..=j {
                    sum = sum - self.0[i][k] * inverse.0[k][j];
                }
                inverse.0[i][j] = sum * inverse.0[i][i];
            }
        }
        inverse
    }

    /// The square root whose diagonal points the way of that of `guide`. No difference of roots divides.
    #[inline(always)]
    pub(crate) fn root_towards(&self, guide: &Self) -> Self {
        let mut root = Self::ZERO;
        for j in 0..N {
            root.0[j][j] = self.0[j][j].root_towards(guide.0[j][j]);
            for i in (0..j).rev() {
                let mut rest = self.0[i][j];
                for k in i + 1..j {
                    rest = rest - root.0[i][k] * root.0[k][j];
                }
                root.0[i][j] = rest * (root.0[i][i] + root.0[j][j]).inv();
            }
        }
        root
    }
}

/// A variable that solutions are functions of, and its derivative by x.
#[derive(Clone, Copy)]
pub(crate) struct Variable<const N: usize> {
    pub(crate) value: Triangular<N>,
    pub(crate) slope: Triangular<N>,
}
