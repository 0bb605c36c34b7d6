//! Inverses by matrix conjugate gradients (Liu, Hong and Atluri, 2010).

use faer::{Col, Mat, MatRef};

use crate::error::{Error, Result, is_size, require};
use crate::gradients::{Iterate, Stop, descend, with_sum};

/// Which equations give the inverse U of V. The vector x₀ is all ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inversion {
    /// UV = I.
    Mcgm,
    /// That, and UVx₀ = x₀.
    Mcgm1,
    /// Those for a left inverse, and VU = I with x₀ᵀVU = x₀ᵀ for a right one, which is the result.
    Mcgm2,
}

/// An approximate inverse U of a matrix V, or a pseudo-inverse if that is not square.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inverse {
    /// U: a right inverse from [`Inversion::Mcgm2`], and otherwise a left one.
    pub matrix: Mat<f64>,
    /// The left inverse. In an ill-conditioned matrix it is far from the right one.
    pub left: Mat<f64>,
    /// Of both sides together.
    pub iterations: usize,
    /// The Frobenius norm of UV - I, or of VU - I for a right inverse.
    pub residual: f64,
    /// Whether the normal equations met the tolerance.
    pub converged: bool,
}

/// Solves MC = I, with the sum of its rows or without.
fn right_inverse(matrix: MatRef<'_, f64>, has_sum: bool, stop: &Stop<'_>) -> Iterate {
    let (rows, columns) = matrix.shape();
    let (identity, start) = (Mat::<f64>::identity(rows, rows), Mat::zeros(columns, rows));
    if !has_sum {
        return descend(matrix, identity.as_ref(), start, stop);
    }
    let [matrix, sides] =
        [matrix, identity.as_ref()].map(|own| with_sum(own, Col::ones(rows).as_ref()));
    descend(matrix.as_ref(), sides.as_ref(), start, stop)
}

impl Inversion {
    /// The result alone. `stop` sees it as it is returned.
    pub(crate) fn iterate(self, matrix: MatRef<'_, f64>, stop: &Stop<'_>) -> Iterate {
        if self == Self::Mcgm2 {
            return right_inverse(matrix, true, stop);
        }
        let is_enough = &|own: MatRef<'_, f64>| (stop.is_enough)(own.transpose());
        let found =
            right_inverse(matrix.transpose(), self == Self::Mcgm1, &Stop { is_enough, ..*stop });
        Iterate { value: found.value.transpose().to_owned(), ..found }
    }

    /// Iterates from zero until the residual of the normal equations has a Frobenius norm within `tolerance`.
    pub fn invert(
        self,
        matrix: &Mat<f64>,
        tolerance: f64,
        most_iterations: usize,
    ) -> Result<Inverse> {
        crate::system::require_matrix(matrix)?;
        require(is_size(tolerance), "the tolerance must be a number, zero or more")?;
        let stop =
            Stop { tolerance: Some(tolerance), most: most_iterations, is_enough: &|_| false };
        let Iterate { value, mut iterations, mut converged } = self.iterate(matrix.as_ref(), &stop);
        let (left, product) = if self == Self::Mcgm2 {
            let left = Self::Mcgm1.iterate(matrix.as_ref(), &stop);
            iterations += left.iterations;
            converged &= left.converged;
            (left.value, matrix * &value)
        } else {
            (value.clone(), &value * matrix)
        };
        let residual = (Mat::<f64>::identity(product.nrows(), product.nrows()) - product).norm_l2();
        let is_finite = residual.is_finite() && left.is_all_finite();
        let inverse = Inverse { matrix: value, left, iterations, residual, converged };
        is_finite.then_some(inverse).ok_or(Error::Numerical)
    }
}
