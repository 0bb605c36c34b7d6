//! Orthogonalisation of a basis in the element's strain energy. H is factorised, never inverted.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef, Par, Side};

use crate::KernelError;
use crate::kernel::product;

/// A function whose part beyond the earlier ones has less of its energy than this would lose
/// too many digits in one pass.
const SMALLEST_PIVOT: f64 = 1e-5;

/// Eigenvalues of the scaled H below this share of the largest are round-off.
const EIGENVALUE_NOISE: f64 = 1e-14;

/// Nothing is magnified until the quadrature's error is over its energy by this factor.
const MARGIN: f64 = 1e5;

/// After the first pass has magnified them, combinations with less energy than this are dropped.
const SMALLEST_KEPT: f64 = 1e-4;

/// The lower Cholesky factor of the symmetric part of `energy`, unless its columns are nearly dependent.
pub(crate) fn factor_energy(energy: MatRef<'_, f64>) -> Option<Mat<f64>> {
    let size = energy.nrows();
    let mut factor = Mat::from_fn(size, size, |i, j| 0.5 * (energy[(i, j)] + energy[(j, i)]));
    let mut scratch =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    cholesky_in_place(
        factor.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    )
    .ok()?;
    (0..size).all(|i| factor[(i, i)].powi(2) >= SMALLEST_PIVOT * energy[(i, i)]).then_some(factor)
}

/// Recombines a nearly dependent basis into an orthonormal one, which may be smaller.
///
/// The new functions overwrite the last columns of `displacements` and `tractions`; the result
/// gives them in terms of the old. H is integrated anew after the first pass, so that the digits
/// lost are those of U and not twice as many.
pub(crate) fn reorthogonalise(
    mut displacements: MatMut<'_, f64>,
    mut tractions: MatMut<'_, f64>,
) -> Result<Mat<f64>, KernelError> {
    let count = displacements.ncols();
    let energy = product(tractions.rb().transpose(), displacements.rb());
    let scales: Vec<f64> = (0..count)
        .map(|i| if energy[(i, i)] == 0.0 { 0.0 } else { energy[(i, i)].abs().sqrt().recip() })
        .collect();
    let (values, vectors) = spectrum(energy.as_ref(), &scales)?;
    // H should be symmetric, so its asymmetry measures the error of the quadrature.
    let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
    let asymmetry = pairs
        .map(|(i, j)| ((energy[(i, j)] - energy[(j, i)]) * scales[i] * scales[j]).abs())
        .fold(0.0, f64::max);
    let noise = (EIGENVALUE_NOISE * values.last().copied().unwrap_or(0.0))
        .max((MARGIN * asymmetry).min(SMALLEST_PIVOT));
    if noise <= 0.0 || values[0] < -SMALLEST_KEPT {
        return Err(KernelError::NoEnergy);
    }
    let first = Mat::from_fn(count, count, |i, j| {
        scales[i] * vectors[(i, j)] / values[j].max(noise).sqrt()
    });
    let (new_displacements, new_tractions) =
        (product(displacements.rb(), first.as_ref()), product(tractions.rb(), first.as_ref()));

    let energy = product(new_tractions.transpose(), new_displacements.as_ref());
    let (values, vectors) = spectrum(energy.as_ref(), &vec![1.0; count])?;
    let dropped = values.partition_point(|&value| value < SMALLEST_KEPT);
    let second = Mat::from_fn(count, count - dropped, |i, j| {
        vectors[(i, dropped + j)] / values[dropped + j].sqrt()
    });
    displacements
        .rb_mut()
        .get_mut(.., dropped..)
        .copy_from(product(new_displacements.as_ref(), second.as_ref()));
    tractions
        .rb_mut()
        .get_mut(.., dropped..)
        .copy_from(product(new_tractions.as_ref(), second.as_ref()));
    Ok(product(first.as_ref(), second.as_ref()))
}

/// Ascending eigenvalues, and eigenvectors, of the symmetric part of a diagonally scaled matrix.
fn spectrum(matrix: MatRef<'_, f64>, scales: &[f64]) -> Result<(Vec<f64>, Mat<f64>), KernelError> {
    let scaled = Mat::from_fn(scales.len(), scales.len(), |i, j| {
        0.5 * (matrix[(i, j)] + matrix[(j, i)]) * scales[i] * scales[j]
    });
    let eigen = scaled.self_adjoint_eigen(Side::Lower).map_err(|_| KernelError::NotFinite)?;
    Ok((eigen.S().column_vector().iter().copied().collect(), eigen.U().to_owned()))
}
