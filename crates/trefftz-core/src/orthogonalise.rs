//! Orthogonalisation of a basis in the element's strain energy. H is factorised, never inverted.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef, Par};

use crate::KernelError;
use crate::kernel::product;

/// A function whose part beyond the earlier ones has less of its energy than this would lose
/// too many digits in one pass.
const SMALLEST_PIVOT: f64 = 1e-5;

/// The first pass magnifies no combination by more than the inverse of this, in energy. Fainter
/// ones add more noise to the stresses than they take out.
const LEAST_SHIFT: f64 = 1e-6;

/// Nothing is magnified until the quadrature's error is over its energy by this factor.
const MARGIN: f64 = 1e5;

/// After the first pass has magnified them, combinations with less energy than this are dropped.
const SMALLEST_KEPT: f64 = 1e-4;

/// Where round-off makes H singular, these shares are added to its diagonal, one after the other.
const SHIFTS: [f64; 2] = [1e-12, 1e-10];

pub(crate) fn symmetric_part(matrix: MatRef<'_, f64>) -> Mat<f64> {
    let mut mean = matrix.to_owned();
    for (column, row) in matrix.row_iter().enumerate() {
        let own = mean.col_as_slice_mut(column).iter_mut();
        own.zip(row.iter()).for_each(|(own, other)| *own = 0.5 * (*own + other));
    }
    mean
}

fn cholesky(mut matrix: Mat<f64>) -> Option<Mat<f64>> {
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(
        matrix.nrows(),
        Par::Seq,
        Default::default(),
    ));
    let stack = MemStack::new(&mut scratch);
    cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, Default::default())
        .ok()?;
    Some(matrix)
}

/// The lower Cholesky factor of the symmetric part of `energy`, unless its columns are nearly dependent.
pub(crate) fn factor_energy(energy: MatRef<'_, f64>) -> Option<Mat<f64>> {
    cholesky(symmetric_part(energy)).filter(|factor| {
        (0..energy.nrows()).all(|i| factor[(i, i)].powi(2) >= SMALLEST_PIVOT * energy[(i, i)])
    })
}

/// The same where the boundary values are not at hand, so that a nearly dependent basis is damped instead.
/// Earlier functions are damped less, and the first, which the patch test needs, next to nothing.
pub(crate) fn factor_damped(energy: MatRef<'_, f64>) -> Result<Mat<f64>, KernelError> {
    let count = energy.nrows();
    let factor = |shift: f64| {
        let mut shifted = symmetric_part(energy);
        (0..count).for_each(|i| shifted[(i, i)] *= 1.0 + shift * (i as f64 / count as f64).powi(2));
        cholesky(shifted)
    };
    SHIFTS.into_iter().find_map(factor).ok_or(KernelError::NoEnergy)
}

/// Recombines a nearly dependent basis into an orthonormal one, which may be smaller. Earlier
/// functions are kept before later ones, so polynomials that come first stay exact.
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
    // H should be symmetric, so its asymmetry measures the error of the quadrature.
    let size = |i: usize| energy[(i, i)].abs().max(f64::MIN_POSITIVE.sqrt());
    let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
    let asymmetry = pairs
        .map(|(i, j)| (energy[(i, j)] - energy[(j, i)]).abs() / (size(i) * size(j)).sqrt())
        .fold(0.0, f64::max);
    let noise = (MARGIN * asymmetry).clamp(LEAST_SHIFT, SMALLEST_PIVOT);
    let mut shifted = symmetric_part(energy.as_ref());
    (0..count).for_each(|i| shifted[(i, i)] += noise * size(i));
    let first = cholesky(shifted).ok_or(KernelError::NoEnergy)?;
    let mut combination = Mat::identity(count, count);
    let mut all = [displacements.rb_mut(), tractions.rb_mut(), combination.as_mut()];
    for columns in &mut all {
        solve_lower_triangular_in_place(first.as_ref(), columns.rb_mut().transpose_mut(), Par::Seq);
    }

    let energy = product(all[1].rb().transpose(), all[0].rb());
    let (kept, second) = independent(symmetric_part(energy.as_ref()));
    for columns in all {
        let mut chosen = Mat::zeros(columns.nrows(), kept.len());
        for (place, &index) in kept.iter().enumerate() {
            chosen.col_mut(place).copy_from(columns.rb().col(index));
        }
        solve_lower_triangular_in_place(second.as_ref(), chosen.as_mut().transpose_mut(), Par::Seq);
        columns.get_mut(.., count - kept.len()..).copy_from(chosen);
    }
    Ok(combination.get(.., count - kept.len()..).to_owned())
}

/// Cholesky's method with pivoting: the functions that are worth keeping, and their factor.
fn independent(mut energy: Mat<f64>) -> (Vec<usize>, Mat<f64>) {
    let (mut left, mut kept): (Vec<usize>, _) = ((0..energy.nrows()).collect(), Vec::new());
    loop {
        let largest = left.iter().map(|&i| energy[(i, i)]).fold(0.0, f64::max);
        let is_next = |&i: &usize| energy[(i, i)] >= SMALLEST_KEPT.max(0.5 * largest);
        let Some(place) = left.iter().position(is_next) else { break };
        let pivot = left.remove(place);
        let root = energy[(pivot, pivot)].sqrt();
        energy.col_as_slice_mut(pivot).iter_mut().for_each(|entry| *entry /= root);
        let column = energy.col_as_slice(pivot).to_vec();
        for &other in &left {
            let entries = energy.col_as_slice_mut(other).iter_mut().zip(&column).skip(left[0]);
            entries.for_each(|(entry, value)| *entry -= value * column[other]);
        }
        kept.push(pivot);
    }
    let factor = Mat::from_fn(kept.len(), kept.len(), |i, j| energy[(kept[i], kept[j])]);
    (kept, factor)
}
