//! The interior field of an element whose energy has no sign, as with a piezoelectric's potential.
//!
//! H is then indefinite, and nothing keeps it regular on a given basis. With the electric tractions
//! negated it has a positive symmetric part, and so gives a stable projection c = P d. The stiffness
//! Pᵀ G + Gᵀ P - Pᵀ H P is symmetric, and its error is still of second order in the gap.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Conj, Mat, MatMut, MatRef, Par};

use crate::kernel::product;

/// `work` is [H, G] with the electric tractions negated, and `electric` their part of it.
/// Overwrites G with P, and returns the stiffness.
pub(crate) fn project(work: MatMut<'_, f64>, electric: MatRef<'_, f64>) -> Mat<f64> {
    let count = work.nrows();
    let mut signed =
        Mat::from_fn(count, work.ncols(), |i, j| work[(i, j)] - 2.0 * electric[(i, j)]);
    let (mut lu, mut projection) = work.split_at_col_mut(count);
    let needed =
        factor::lu_in_place_scratch::<usize, f64>(count, count, Par::Seq, Default::default())
            .or(solve::solve_in_place_scratch::<usize, f64>(count, projection.ncols(), Par::Seq));
    let (mut scratch, mut forward, mut backward) =
        (MemBuffer::new(needed), vec![0_usize; count], vec![0; count]);
    let stack = MemStack::new(&mut scratch);
    let (_, order) = factor::lu_in_place(
        lu.rb_mut(),
        &mut forward,
        &mut backward,
        Par::Seq,
        stack,
        Default::default(),
    );
    solve::solve_in_place_with_conj(
        lu.rb(),
        lu.rb(),
        order,
        Conj::No,
        projection.rb_mut(),
        Par::Seq,
        stack,
    );

    let (energy, mut rest) = signed.as_mut().split_at_col_mut(count);
    matmul(rest.rb_mut(), Accum::Add, energy.rb(), projection.rb(), -0.5, Par::Seq);
    let half = product(projection.rb().transpose(), rest.rb());
    Mat::from_fn(half.nrows(), half.nrows(), |i, j| half[(i, j)] + half[(j, i)])
}
