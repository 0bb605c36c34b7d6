//! Some functions with their derivatives at some points.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;
use trefftz_core::Vec2;

/// The values, the slopes along x and y, and the Laplacians. Each has a row for a point and a column for a function.
pub(crate) struct Jets(pub(crate) [Mat<f64>; 4]);

pub(crate) fn complex(point: Vec2) -> Complex64 {
    Complex64::new(point.x, point.y)
}

/// The jet of the real part of an analytic function, from that and its derivative.
#[inline]
pub(crate) fn real_part(value: Complex64, derivative: Complex64) -> [f64; 4] {
    [value.re, derivative.re, -derivative.im, 0.0]
}

/// 1 for an even place and -i for an odd one, which turn a real part into the real and the imaginary.
#[inline]
pub(crate) fn unit(place: usize) -> Complex64 {
    if place.is_multiple_of(2) { Complex64::ONE } else { -Complex64::I }
}

impl Jets {
    pub(crate) fn zeros(points: usize, functions: usize) -> Self {
        Self(std::array::from_fn(|_| Mat::zeros(points, functions)))
    }

    #[inline]
    pub(crate) fn set(&mut self, point: usize, function: usize, jet: [f64; 4]) {
        for (part, value) in self.0.iter_mut().zip(&jet) {
            part[(point, function)] = *value;
        }
    }

    #[inline]
    pub(crate) fn from_fn(
        points: usize,
        functions: usize,
        jet: impl Fn(usize, usize) -> [f64; 4],
    ) -> Self {
        let mut jets = Self::zeros(points, functions);
        for function in 0..functions {
            (0..points).for_each(|point| jets.set(point, function, jet(point, function)));
        }
        jets
    }

    pub(crate) fn functions(&self) -> usize {
        self.0[0].ncols()
    }

    /// These functions, then some others.
    pub(crate) fn join(self, other: Self) -> Self {
        if self.functions() == 0 {
            return other;
        }
        Self([0, 1, 2, 3].map(|part| faer::concat![[self.0[part], other.0[part]]]))
    }

    /// Adds combinations of some harmonic functions.
    pub(crate) fn add(&mut self, harmonic: &Self, weights: MatRef<'_, f64>) {
        for (sum, part) in self.0.iter_mut().zip(&harmonic.0).take(3) {
            matmul(sum, Accum::Add, part, weights, 1.0, Par::Seq);
        }
    }

    /// The slopes along one vector for each point.
    pub(crate) fn along(&self, vector: impl Fn(usize) -> Vec2) -> Mat<f64> {
        let [_, x, y, _] = &self.0;
        let vectors: Vec<Vec2> = (0..x.nrows()).map(vector).collect();
        Mat::from_fn(x.nrows(), x.ncols(), |i, j| {
            vectors[i].x * x[(i, j)] + vectors[i].y * y[(i, j)]
        })
    }
}
