//! Functions of a point in space, with their first and second derivatives.

use std::array::from_fn;
use std::ops::{Add, Mul};

use nalgebra::Matrix3;
use trefftz_core::Vec3;

/// The two axes of each second derivative.
const PAIRS: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/// The value, the gradient, and the second derivatives.
#[derive(Clone, Copy, Default)]
pub(crate) struct Jet([f64; 10]);

impl Jet {
    /// The coordinate along an axis.
    pub(crate) fn variable(axis: usize, value: f64) -> Self {
        Self(from_fn(|own| if own == 0 { value } else { f64::from(own == 1 + axis) }))
    }

    pub(crate) fn value(&self) -> f64 {
        self.0[0]
    }

    pub(crate) fn gradient(&self) -> Vec3 {
        Vec3::new(self.0[1], self.0[2], self.0[3])
    }

    pub(crate) fn hessian(&self) -> Matrix3<f64> {
        let [.., xx, yy, zz, yz, xz, xy] = self.0;
        Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
    }

    /// Its derivatives alone.
    pub(crate) fn variation(mut self) -> Self {
        self.0[0] = 0.0;
        self
    }

    /// A function of it, given that function's value and two derivatives.
    #[inline(always)]
    pub(crate) fn through(self, [value, slope, curvature]: [f64; 3]) -> Self {
        let mut all = (self * slope).0;
        all[0] = value;
        for (own, [i, j]) in all[4..].iter_mut().zip(PAIRS) {
            *own += curvature * self.0[1 + i] * self.0[1 + j];
        }
        Self(all)
    }

    pub(crate) fn inverse_root(self) -> Self {
        let (value, root) = (self.value(), self.value().sqrt().recip());
        self.through([root, -0.5 * root / value, 0.75 * root / (value * value)])
    }
}

impl From<f64> for Jet {
    fn from(value: f64) -> Self {
        Self(from_fn(|own| if own == 0 { value } else { 0.0 }))
    }
}

impl Add for Jet {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|own| self.0[own] + other.0[own]))
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self(from_fn(|own| self.0[own] * factor))
    }
}

impl Mul for Jet {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        let mut all = (self * b[0] + other * a[0]).0;
        all[0] = a[0] * b[0];
        for (own, [i, j]) in all[4..].iter_mut().zip(PAIRS) {
            *own += a[1 + i] * b[1 + j] + a[1 + j] * b[1 + i];
        }
        Self(all)
    }
}
