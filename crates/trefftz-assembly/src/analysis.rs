//! The sparse system: its pattern, built once, and its values.

use faer::Side;
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky, supernodal,
};
use faer::sparse::{FaerError, SparseColMatRef, SymbolicSparseColMatRef};
use rayon::prelude::*;
use trefftz_core::{Columns, Lists};

use crate::Reduction;
use crate::ordering::{Matrix, order};

/// Columns filled by one task.
const COLUMNS_PER_TASK: usize = 2048;

/// The symmetric matrices whose sum is the system's: elements, springs and the like.
/// Rows and columns count within a part's own list of unknowns.
pub trait Parts: Sync {
    /// One entry of a part's stiffness.
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64;

    /// Writes a part's stiffness times `values`, as accurately as the part can.
    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]);

    /// The same for several vectors side by side, where speed matters more than the last digits.
    fn products(&self, part: usize, values: &[Columns], forces: &mut [Columns]) {
        let mut own = vec![0.0; values.len()];
        for column in 0..Columns::default().len() {
            self.forces(part, &values.iter().map(|all| all[column]).collect::<Vec<_>>(), &mut own);
            forces.iter_mut().zip(&own).for_each(|(all, force)| all[column] = *force);
        }
    }
}

/// Why a system was not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// Memory or the range of the indices ran out.
    #[error("the system is too large for the memory or for the solver's indices")]
    TooLarge,
    /// A pivot was not positive, or refinement did not converge.
    #[error("the stiffness matrix is singular to working precision")]
    Singular,
}

impl From<FaerError> for SolverError {
    fn from(_: FaerError) -> Self {
        Self::TooLarge
    }
}

/// One unknown of a part as a multiple of a free unknown, seen from either end.
#[derive(Clone, Copy, Debug, Default)]
struct Link {
    /// The free unknown, or the part.
    target: u32,
    local: u32,
    weight: f64,
}

/// All that follows from the connectivity alone: order, pattern and symbolic factor.
pub struct Analysis<'a> {
    pub(crate) connectivity: &'a Lists<usize>,
    pub(crate) reduction: &'a Reduction,
    /// Each free unknown's place in the matrix.
    pub(crate) numbers: Vec<usize>,
    pub(crate) symbolic: SymbolicCholesky<u32>,
    matrix: Matrix,
    /// For each part, by descending free unknown.
    links: Lists<Link>,
}

impl<'a> Analysis<'a> {
    /// `connectivity` lists each part's unknowns.
    pub fn new(
        connectivity: &'a Lists<usize>,
        reduction: &'a Reduction,
    ) -> Result<Self, SolverError> {
        let size = reduction.free_unknowns();
        i32::try_from(size.max(connectivity.len())).map_err(|_| SolverError::TooLarge)?;
        let terms = |unknown: &usize| &reduction.expansions[*unknown];
        let (numbers, matrix) = order(size, &reduction.free_of(connectivity))?;

        let (mut links, mut of_part) = (Lists::default(), Vec::new());
        for list in connectivity.iter() {
            for (unknown, local) in list.iter().zip(0..) {
                of_part.extend(terms(unknown).iter().map(|&(free, weight)| Link {
                    target: numbers[free] as u32,
                    local,
                    weight,
                }));
            }
            of_part.sort_unstable_by_key(|link| (std::cmp::Reverse(link.target), link.local));
            links.push(of_part.drain(..));
        }

        // faer's own identity ordering does not accept a lower triangle.
        let identity: Vec<u32> = (0..size as u32).collect();
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let ordering = SymmetricOrdering::Custom(PermRef::new_checked(&identity, &identity, size));
        let symbolic = factorize_symbolic_cholesky(
            view(&matrix).symbolic(),
            Side::Lower,
            ordering,
            parameters,
        )?;
        Ok(Self { connectivity, reduction, numbers, symbolic, matrix, links })
    }

    /// The memory that the factorisation will take, in bytes.
    pub fn factor_bytes(&self) -> usize {
        let scratch = match self.symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(own) => {
                supernodal::factorize_supernodal_numeric_llt_scratch::<u32, f64>(
                    own,
                    faer::Par::Seq,
                    Default::default(),
                )
                .size_bytes()
            }
            SymbolicCholeskyRaw::Simplicial(_) => 0,
        };
        size_of::<f64>() * (self.symbolic.len_val() + self.matrix.nnz()) + scratch
    }

    /// Sums the parts into the matrix. Each column is gathered by one thread in the order of the
    /// parts, so the result does not depend on the number of threads.
    pub fn assemble(&mut self, parts: &impl Parts) {
        let size = self.matrix.cols();
        let pairs = self.links.iter().zip(0..).flat_map(|(links, part)| {
            links.iter().map(move |link| (link.target as usize, Link { target: part, ..*link }))
        });
        let of_column = Lists::grouped(size, pairs);
        let (starts, rows, mut values) =
            std::mem::replace(&mut self.matrix, Matrix::zero((0, 0))).into_raw_storage();
        let mut rest = values.as_mut_slice();
        let mut tasks = Vec::new();
        for first in (0..size).step_by(COLUMNS_PER_TASK) {
            let columns = first..size.min(first + COLUMNS_PER_TASK);
            let (values, tail) = rest.split_at_mut((starts[columns.end] - starts[first]) as usize);
            tasks.push((columns, values));
            rest = tail;
        }
        tasks.into_par_iter().for_each_init(
            || vec![0.0; size],
            |sums, (columns, values)| {
                let mut values = values.iter_mut();
                for column in columns {
                    for from in &of_column[column] {
                        let part = from.target as usize;
                        for to in
                            self.links[part].iter().take_while(|to| to.target as usize >= column)
                        {
                            sums[to.target as usize] += from.weight
                                * to.weight
                                * parts.stiffness(part, to.local as usize, from.local as usize);
                        }
                    }
                    for (&row, value) in rows[starts[column] as usize..starts[column + 1] as usize]
                        .iter()
                        .zip(&mut values)
                    {
                        *value = std::mem::take(&mut sums[row as usize]);
                    }
                }
            },
        );
        self.matrix = Matrix::new_csc((size, size), starts, rows, values);
    }

    pub(crate) fn matrix(&self) -> SparseColMatRef<'_, u32, f64> {
        view(&self.matrix)
    }
}

fn view(matrix: &Matrix) -> SparseColMatRef<'_, u32, f64> {
    let starts = matrix.indptr().into_raw_storage();
    SparseColMatRef::new(
        SymbolicSparseColMatRef::new_checked(
            matrix.rows(),
            matrix.cols(),
            starts,
            None,
            matrix.indices(),
        ),
        matrix.data(),
    )
}
