//! Column equilibration, and the conditioners from Trefftz collocation on a circle.

use std::f64::consts::TAU;

use faer::{Col, Mat};

use crate::error::{Result, require};

/// The factors that give each column of a matrix the norm 1: the diagonal postconditioner of Liu and Atluri (2013).
/// A column of zeros has the factor 1.
pub fn equilibration(matrix: &Mat<f64>) -> Col<f64> {
    let factor = |norm: f64| if norm.is_normal() { norm.recip() } else { 1.0 };
    matrix.col_iter().map(|column| factor(column.norm_l2())).collect()
}

/// Where a [`Conditioner`] T stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// AT.
    B1,
    /// AT⁻¹.
    B2,
    /// TA.
    B3,
    /// T⁻¹A.
    B4,
}

/// The matrix T from the coefficients of a harmonic function to its values on the unit circle (Liu, Yeih and Atluri, 2009).
///
/// For an odd size its columns are 1/R₁, then cos kθ / R₂ₖᵏ and sin kθ / R₂ₖ₊₁ᵏ. For an even size it gives
/// the normal slopes: there is no constant, and each column has the factor k.
#[derive(Clone, Debug, Default)]
pub struct Conditioner {
    lengths: Vec<f64>,
}

/// Column `place` of 1, cos θ, sin θ, cos 2θ, …
fn wave(place: usize, angle: f64) -> f64 {
    let phase = place.div_ceil(2) as f64 * angle;
    if place > 0 && place.is_multiple_of(2) { phase.sin() } else { phase.cos() }
}

impl Conditioner {
    /// With all lengths 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// With a length R for each column, or one for all.
    pub fn with_lengths(lengths: &[f64]) -> Self {
        Self { lengths: lengths.to_vec() }
    }

    fn dilation(&self, size: usize) -> Result<Vec<f64>> {
        let count = self.lengths.len();
        require(
            count < 2 || count == size,
            "a conditioner takes one length, or one for each column",
        )?;
        let factor = |column: usize| {
            let length = self.lengths.get(column).or(self.lengths.first()).unwrap_or(&1.0);
            let order = (column + 1 - size % 2).div_ceil(2).max(1) as f64;
            (if size % 2 == 1 { 1.0 } else { order }) / length.abs().powf(order) * length.signum()
        };
        let factors: Vec<f64> = (0..size).map(factor).collect();
        require(
            factors.iter().all(|own| (1e-300..1e300).contains(own)),
            "a conditioner's lengths must be positive, and near enough to 1 for their powers to be numbers",
        )?;
        Ok(factors)
    }

    /// T, for so many unknowns.
    pub fn matrix(&self, size: usize) -> Result<Mat<f64>> {
        let (factors, first) = (self.dilation(size)?, 1 - size % 2);
        let step = TAU / (size + first) as f64;
        Ok(Mat::from_fn(size, size, |i, j| wave(j + first, step * (i + 1) as f64) * factors[j]))
    }

    /// T⁻¹, in closed form.
    pub fn inverse(&self, size: usize) -> Result<Mat<f64>> {
        let (factors, first) = (self.dilation(size)?, 1 - size % 2);
        let points = (size + first) as f64;
        Ok(Mat::from_fn(size, size, |j, i| {
            // An even size lacks the point θ = 0. The slopes sum to zero, so the others give its value.
            let missing = first as f64 * wave(j + first, 0.0);
            let weight = if j + first == 0 { 1.0 } else { 2.0 };
            weight * (wave(j + first, TAU * (i + 1) as f64 / points) - missing)
                / (points * factors[j])
        }))
    }

    /// T or T⁻¹, in the size that suits its side of a matrix.
    pub(crate) fn factor(&self, placement: Placement, matrix: &Mat<f64>) -> Result<Mat<f64>> {
        match placement {
            Placement::B1 => self.matrix(matrix.ncols()),
            Placement::B2 => self.inverse(matrix.ncols()),
            Placement::B3 => self.matrix(matrix.nrows()),
            Placement::B4 => self.inverse(matrix.nrows()),
        }
    }
}
