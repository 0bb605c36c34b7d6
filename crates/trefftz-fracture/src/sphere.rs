//! Real spherical harmonics with a mean square of one, and those of them that separate on a flat ellipsoid.
//!
//! Those of degree n are numbered from n²: cos mφ for m = 0 to n, then sin mφ for m = 1 to n.

use std::f64::consts::SQRT_2;
use std::ops::{Add, Mul};

use nalgebra::DMatrix;

/// The factors of the recurrence over the degree, for each order m and degree above it.
pub(crate) struct Sphere(Vec<Vec<[f64; 2]>>);

impl Sphere {
    pub(crate) fn new(degree: usize) -> Self {
        let factor =
            |m: usize, n: usize| ((4 * n * n - 1) as f64 / ((n - m) * (n + m)) as f64).sqrt();
        let pair = |m: usize, n: usize| {
            [factor(m, n), if n > m + 1 { -factor(m, n) / factor(m, n - 1) } else { 0.0 }]
        };
        Self((0..=degree).map(|m| (m + 1..=degree + 1).map(|n| pair(m, n)).collect()).collect())
    }

    /// All up to a degree, at a unit vector.
    #[inline(always)]
    pub(crate) fn values<T>(&self, degree: usize, [x, y, z]: [T; 3]) -> Vec<T>
    where
        T: Copy + From<f64> + Add<Output = T> + Mul<Output = T> + Mul<f64, Output = T>,
    {
        let mut all = vec![T::from(0.0); (degree + 1).pow(2)];
        let (mut cosine, mut sine) = (T::from(1.0), T::from(0.0));
        for (m, factors) in self.0.iter().enumerate().take(degree + 1) {
            let (mut before, mut polar) = (T::from(0.0), T::from(1.0));
            for (n, &[first, second]) in (m..=degree).zip(factors) {
                all[n * n + m] = polar * cosine;
                if m > 0 {
                    all[n * n + n + m] = polar * sine;
                }
                (before, polar) = (polar, z * polar * first + before * second);
            }
            let growth = ((2 * m + 3) as f64 / (2 * m + 2) as f64).sqrt()
                * if m == 0 { SQRT_2 } else { 1.0 };
            (cosine, sine) =
                ((x * cosine + y * sine * -1.0) * growth, (x * sine + y * cosine) * growth);
        }
        all
    }
}

/// The matrices of z ∂/∂x - x ∂/∂z and z ∂/∂y - y ∂/∂z among the harmonics of one degree.
fn turns(n: usize) -> [DMatrix<f64>; 2] {
    let [mut x, mut y] = [(); 2].map(|()| DMatrix::zeros(2 * n + 1, 2 * n + 1));
    for m in 0..n {
        let step = 0.5 * (((n - m) * (n + m + 1)) as f64).sqrt();
        let of_cosine = if m == 0 { SQRT_2 * step } else { step };
        (x[(m + 1, m)], y[(n + m + 1, m)]) = (-of_cosine, -of_cosine);
        if m > 0 {
            (x[(n + m + 1, n + m)], y[(m + 1, n + m)]) = (-step, step);
        }
    }
    [x, y].map(|raising| &raising - raising.transpose())
}

/// The harmonics of one degree n that separate: first the n that are odd in z, then the n + 1 even ones.
pub(crate) struct Separated {
    /// Each is a column of factors on the plain ones.
    pub(crate) vectors: DMatrix<f64>,
    /// Their constants h in Lamé's equation.
    pub(crate) constants: Vec<f64>,
    /// The two turns, from the odd ones to the even ones.
    pub(crate) turns: [DMatrix<f64>; 2],
}

impl Separated {
    /// They are the eigenvectors of a² Lx² + b² Ly², which keeps the four symmetries apart. A circle is no special case.
    pub(crate) fn new(n: usize, [a, b]: [f64; 2]) -> Self {
        let [x, y] = turns(n);
        let operator = a * a * y.tr_mul(&y) + b * b * x.tr_mul(&x);
        let (mut vectors, mut constants) = (DMatrix::zeros(2 * n + 1, 2 * n + 1), Vec::new());
        for (parity, is_sine) in [(1, false), (1, true), (0, false), (0, true)] {
            let orders = (usize::from(is_sine)..=n).filter(|m| (n - m) % 2 == parity);
            let members: Vec<usize> = orders.map(|m| m + n * usize::from(is_sine)).collect();
            if members.is_empty() {
                continue;
            }
            let eigen = operator.select_rows(&members).select_columns(&members).symmetric_eigen();
            for (vector, &constant) in eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues) {
                for (&member, &factor) in members.iter().zip(&vector) {
                    vectors[(member, constants.len())] = factor;
                }
                constants.push(constant);
            }
        }
        let turns =
            [x, y].map(|turn| vectors.columns(n, n + 1).tr_mul(&(turn * vectors.columns(0, n))));
        Self { vectors, constants, turns }
    }
}
