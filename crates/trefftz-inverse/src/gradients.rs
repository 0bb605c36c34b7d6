//! Conjugate gradients on the normal equations, for one right-hand side or a matrix of them.

use faer::{Mat, MatRef, Scale};

/// When an iteration ends.
pub(crate) struct Stop<'a> {
    /// On the norm of the normal equations' residual. Without one, that of round-off.
    pub(crate) tolerance: Option<f64>,
    pub(crate) most: usize,
    /// Whether an iterate explains the data as well as the noise allows.
    pub(crate) is_enough: &'a dyn Fn(MatRef<'_, f64>) -> bool,
}

impl Stop<'_> {
    /// The tolerance for normal equations with this right-hand side.
    pub(crate) fn tolerance_for(&self, size: f64) -> f64 {
        self.tolerance.unwrap_or(1e-14 * size)
    }
}

pub(crate) struct Iterate {
    pub(crate) value: Mat<f64>,
    pub(crate) iterations: usize,
    pub(crate) converged: bool,
}

/// Solves MᵀM C = MᵀR in the inner product of Frobenius. MᵀM is not formed, which would square the round-off.
pub(crate) fn descend(
    matrix: MatRef<'_, f64>,
    sides: MatRef<'_, f64>,
    start: Mat<f64>,
    stop: &Stop<'_>,
) -> Iterate {
    let tolerance = stop.tolerance_for((matrix.transpose() * sides).norm_l2());
    let (mut rest, mut value) = (sides - matrix * &start, start);
    let mut direction = matrix.transpose() * &rest;
    let (mut slope, mut iterations) = (direction.norm_l2(), 0);
    loop {
        let converged = slope <= tolerance || (stop.is_enough)(value.as_ref());
        let image = matrix * &direction;
        let step = (slope / image.norm_l2()).powi(2);
        if converged || iterations == stop.most || !step.is_finite() {
            return Iterate { value, iterations, converged };
        }
        value += Scale(step) * &direction;
        rest -= Scale(step) * image;
        let gradient = matrix.transpose() * &rest;
        let before = std::mem::replace(&mut slope, gradient.norm_l2());
        direction = gradient + Scale((slope / before).powi(2)) * direction;
        iterations += 1;
    }
}

/// The matrix with one more row: the sum of its rows with these weights.
pub(crate) fn with_sum(matrix: MatRef<'_, f64>, weights: faer::ColRef<'_, f64>) -> Mat<f64> {
    let (sum, rows) = (weights.transpose() * matrix, matrix.nrows());
    Mat::from_fn(rows + 1, matrix.ncols(), |i, j| if i < rows { matrix[(i, j)] } else { sum[j] })
}
