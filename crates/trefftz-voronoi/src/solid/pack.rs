//! Real arithmetic at several points at once, which the compiler turns into vector code.

use std::ops::{Add, Mul, Sub};

/// One number for each of [`Pack::COUNT`] points.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Pack(pub(super) [f64; Self::COUNT]);

/// Rows of a table, each with its factor.
pub(super) type Terms = [(u32, f64)];

impl Pack {
    pub(super) const COUNT: usize = 16;
    pub(super) const ZERO: Self = Self::splat(0.0);

    #[inline(always)]
    pub(super) const fn splat(value: f64) -> Self {
        Self([value; Self::COUNT])
    }

    #[inline(always)]
    pub(super) fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let mut pack = Self::ZERO;
        for lane in 0..Self::COUNT {
            pack.0[lane] = value(lane);
        }
        pack
    }

    #[inline(always)]
    pub(super) fn recip(self) -> Self {
        Self::from_fn(|lane| 1.0 / self.0[lane])
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        Self::from_fn(|lane| self.0[lane].sqrt())
    }

    /// Σ factor × `table[row]`.
    #[inline(always)]
    pub(super) fn sum(terms: &Terms, table: &[Self]) -> Self {
        let mut sum = Self::ZERO;
        for &(row, factor) in terms {
            sum = sum + table[row as usize] * factor;
        }
        sum
    }

    #[inline(always)]
    pub(super) fn dot(a: &[Self; 3], b: &[Self; 3]) -> Self {
        a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|lane| self.0[lane].$method(other.0[lane]))
            }
        }

        impl $name<f64> for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self::from_fn(|lane| self.0[lane].$method(other))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
