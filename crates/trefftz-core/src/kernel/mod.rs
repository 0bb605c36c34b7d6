//! The hybrid-Trefftz kernel: from exact solutions and a frame to a stiffness matrix.
//!
//! With displacements U and tractions T of the basis, Uₚ and Tₚ of the particular solutions, and
//! the frame Ñ, the boundary integrals are
//!
//! ```text
//! H = ∮ TᵀU = L Lᵀ     G = ∮ TᵀÑ     h = ∮ TᵀUₚ     g = ∮ ÑᵀTₚ
//! ```
//!
//! For frame unknowns d and load amplitudes φ, the interior coefficients are c = H⁻¹(G d - h φ).
//! The rigid motion a that best fits the frame leaves the gap r = U c + Uₚ φ + R a - Ñ d, and the
//! element's potential is ½ cᵀH c + ½ α ∮ |r|² + dᵀg φ. The second term is the stabilisation: it
//! stiffens frame modes that the basis cannot see, and is zero for every field that it can.
//!
//! Under collocation, c is instead the least-squares fit to the frame (Dong and Atluri, 2012).

mod by_faces;
mod sample;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::SolveLstsq;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::orthogonalise::{factor_energy, reorthogonalise, symmetric_part};
use crate::{Basis, Boundary, ElementMatrices, Frame, Theory, oblique};

/// Everything that defines one element, in the element's own coordinates.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    /// The physics.
    pub theory: &'a dyn Theory,
    /// The quadrature rule.
    pub boundary: &'a Boundary,
    /// Homogeneous solutions, without the rigid motions.
    pub basis: &'a dyn Basis,
    /// Particular solutions. Each of their functions is one load, with its own amplitude.
    pub particular: &'a [Box<dyn Basis>],
    /// The boundary interpolation.
    pub frame: &'a dyn Frame,
    /// For each displacement, a typical ratio of its traction to it: modulus × degree / size.
    /// It weighs the components in |r|², whatever their units.
    pub impedance: &'a [f64],
    /// The factor α, or zero for none.
    pub stabilisation: f64,
}

/// Why an element could not be formed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KernelError {
    /// Overflow, or a solution that is singular on the boundary.
    #[error("its boundary integrals are not finite")]
    NotFinite,
    /// H is not positive.
    #[error("its basis has no positive strain energy")]
    NoEnergy,
}

/// Forms elements, and keeps its large buffers between them. Use one per thread.
#[derive(Debug, Default)]
pub struct Kernel {
    states: Vec<f64>,
    /// Weighted columns [U, Uₚ, Ñ].
    displacements: Vec<f64>,
    /// Weighted columns [T, Tₚ].
    tractions: Vec<f64>,
    /// Weighted columns R.
    rigid: Vec<f64>,
    /// For each row: √(weight × impedance).
    row_scales: Vec<f64>,
    normal_scales: Vec<f64>,
}

/// The boundary integrals. The kernel's buffers hold the weighted columns [U, Uₚ, Ñ] and R that go with them.
struct Integrals {
    /// [T, Tₚ]ᵀ [U, Uₚ, Ñ].
    work: Mat<f64>,
    /// L.
    factor: Mat<f64>,
    /// The functions in use in terms of the given ones, if those were recombined.
    change: Option<Mat<f64>>,
    /// The potentials' part of `work`.
    electric: Option<Mat<f64>>,
    /// The length of a column, and of its part before the potentials.
    rows: usize,
    firm: usize,
}

impl Kernel {
    /// Integrates over the boundary and condenses the interior coefficients.
    pub fn form(&mut self, element: &Element<'_>) -> Result<ElementMatrices, KernelError> {
        let loads: usize = element.particular.iter().map(|set| set.count()).sum();
        let solutions = element.basis.count() + loads;
        let integrals = match element.frame.faces() {
            Some(faces) => self.integrate_by_faces(element, faces, solutions)?,
            None => self.integrate(element, solutions)?,
        };
        self.condense(element, integrals, loads)
    }

    fn integrate(
        &mut self,
        element: &Element<'_>,
        solutions: usize,
    ) -> Result<Integrals, KernelError> {
        let (functions, unknowns) = (element.basis.count(), element.frame.unknowns());
        crate::vectorised(
            #[inline(always)]
            || self.sample_with_frame(element, solutions),
        );
        let rows = self.row_scales.len();
        let mut u = MatMut::from_column_major_slice_mut(
            &mut self.displacements,
            rows,
            solutions + unknowns,
        );
        let mut t = MatMut::from_column_major_slice_mut(&mut self.tractions, rows, solutions);

        let firm = rows - element.theory.potentials() * element.boundary.points.len();
        negate(t.rb_mut().get_mut(firm.., ..));
        let mut work = product(t.rb().transpose(), u.rb());
        if !work.is_all_finite() {
            return Err(KernelError::NotFinite);
        }
        let (mut kept, mut change) = (functions, None);
        let mut factor = factor_energy(work.submatrix(0, 0, functions, functions));
        if factor.is_none() {
            // The new functions replace the last of the old, so the columns in use stay contiguous.
            let combination = reorthogonalise(
                u.rb_mut().subcols_mut(0, functions),
                t.rb_mut().subcols_mut(0, functions),
            )?;
            kept = combination.ncols();
            (u, t) = (u.get_mut(.., functions - kept..), t.get_mut(.., functions - kept..));
            work = product(t.rb().transpose(), u.rb());
            factor = factor_energy(work.submatrix(0, 0, kept, kept));
            change = Some(combination);
        }
        let factor = factor.ok_or(KernelError::NoEnergy)?;
        if element.frame.is_collocated() {
            let rigid =
                MatRef::from_column_major_slice(&self.rigid, rows, element.theory.rigid_motions());
            let (basis, others) = u.rb().split_at_col(kept);
            let fit = faer::concat![[basis, rigid]].qr().solve_lstsq(others);
            let energy = symmetric_part(work.get(..kept, ..kept));
            work.get_mut(..kept, kept..).copy_from(product(energy.as_ref(), fit.get(..kept, ..)));
        }
        let electric = (firm < rows)
            .then(|| product(t.rb().get(firm.., ..).transpose(), u.rb().get(firm.., ..)));
        Ok(Integrals { work, factor, change, electric, rows, firm })
    }

    fn condense(
        &mut self,
        element: &Element<'_>,
        Integrals { mut work, factor, change, electric, rows, firm }: Integrals,
        loads: usize,
    ) -> Result<ElementMatrices, KernelError> {
        let (kept, unknowns) = (factor.nrows(), element.frame.unknowns());
        let in_use = &mut self.displacements[(element.basis.count() - kept) * rows..];
        let u = MatMut::from_column_major_slice_mut(in_use, rows, kept + loads + unknowns);

        // Columns stand for (φ, d) from here on.
        let mut energy = if let Some(electric) = electric {
            oblique::project(work.as_mut(), electric.as_ref())
        } else {
            // |orthonormal · (φ, d)|² = cᵀH c
            let (mut orthonormal, mut energy) =
                (work.get_mut(..kept, kept..), Mat::zeros(loads + unknowns, loads + unknowns));
            negate(orthonormal.rb_mut().subcols_mut(0, loads));
            solve_lower_triangular_in_place(factor.as_ref(), orthonormal.rb_mut(), Par::Seq);
            add_gram(energy.as_mut(), orthonormal.rb(), 1.0);
            solve_upper_triangular_in_place(factor.transpose(), orthonormal, Par::Seq);
            energy
        };
        let interior_coupling = energy.submatrix(loads, 0, unknowns, loads).to_owned();
        let interior_constant = energy.submatrix(0, 0, loads, loads).to_owned();
        let (_, coefficients, _, load_work) = work.split_at(kept, kept);

        let (basis, mut gap) = u.split_at_col_mut(kept);
        negate(gap.rb_mut().subcols_mut(loads, unknowns));
        matmul(gap.rb_mut(), Accum::Add, basis.rb(), coefficients.rb(), 1.0, Par::Seq);
        let rigid =
            MatRef::from_column_major_slice(&self.rigid, rows, element.theory.rigid_motions());
        let motion = fit_rigid_motion(rigid, gap.rb())?;
        if element.stabilisation > 0.0 {
            matmul(gap.rb_mut(), Accum::Add, rigid, &motion, 1.0, Par::Seq);
            add_gram(energy.as_mut(), gap.rb().get(..firm, ..), element.stabilisation);
            add_gram(energy.as_mut(), gap.rb().get(firm.., ..), -element.stabilisation);
        }

        let lower = |matrix: MatRef<'_, f64>, i: usize, j: usize| matrix[(i.max(j), i.min(j))];
        let coefficients = match change {
            Some(combination) => product(combination.as_ref(), coefficients.rb()),
            None => coefficients.to_owned(),
        };
        let matrices = ElementMatrices {
            stiffness: ElementMatrices::pack(energy.submatrix(loads, loads, unknowns, unknowns)),
            loads: Mat::from_fn(unknowns, loads, |i, j| {
                -energy[(loads + i, j)] - load_work[(j, loads + i)]
            }),
            energy_coupling: energy.submatrix(loads, 0, unknowns, loads) - interior_coupling,
            energy_constant: Mat::from_fn(loads, loads, |i, j| {
                load_work[(i, j)] + lower(energy.as_ref(), i, j)
                    - 2.0 * lower(interior_constant.as_ref(), i, j)
            }),
            coefficients,
            motion: motion.transpose().to_owned(),
            rigid_unknowns: rigid_unknowns(element),
        };
        if energy.is_all_finite() { Ok(matrices) } else { Err(KernelError::NotFinite) }
    }

    /// The weighted columns [U, Uₚ, Ñ] and [T, Tₚ], for checks.
    pub(crate) fn boundary_values(element: &Element<'_>) -> [Mat<f64>; 2] {
        let mut kernel = Self::default();
        let loads: usize = element.particular.iter().map(|set| set.count()).sum();
        kernel.sample_with_frame(element, element.basis.count() + loads);
        let rows = kernel.row_scales.len();
        [kernel.displacements, kernel.tractions].map(|values| {
            MatRef::from_column_major_slice(&values, rows, values.len() / rows).to_owned()
        })
    }
}

/// The amplitudes a that make |gap + rigid a| least, column by column.
fn fit_rigid_motion(rigid: MatRef<'_, f64>, gap: MatRef<'_, f64>) -> Result<Mat<f64>, KernelError> {
    let factor =
        factor_energy(product(rigid.transpose(), rigid).as_ref()).ok_or(KernelError::NotFinite)?;
    let mut motion = product(rigid.transpose(), gap);
    solve_lower_triangular_in_place(factor.as_ref(), motion.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(factor.transpose(), motion.as_mut(), Par::Seq);
    negate(motion.as_mut());
    Ok(motion)
}

fn rigid_unknowns(element: &Element<'_>) -> Mat<f64> {
    let mut values = Mat::zeros(element.frame.unknowns(), element.theory.rigid_motions());
    for mode in 0..values.ncols() {
        element.frame.rigid_motion(element.theory, mode, values.col_as_slice_mut(mode));
    }
    values
}

/// A product on the calling thread, since the elements themselves run in parallel.
pub fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut result, Accum::Replace, left, right, 1.0, Par::Seq);
    result
}

/// Adds factor · columnsᵀ columns to the lower triangle of `sum`.
fn add_gram(sum: MatMut<'_, f64>, columns: MatRef<'_, f64>, factor: f64) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(
        sum,
        lower,
        Accum::Add,
        columns.transpose(),
        full,
        columns,
        full,
        factor,
        Par::Seq,
    );
}

fn negate(matrix: MatMut<'_, f64>) {
    faer::zip!(matrix).for_each(|faer::unzip!(value)| *value = -*value);
}
