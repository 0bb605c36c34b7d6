//! The matrix and its supernodal Cholesky factor, where one process holds both.

use std::sync::{Mutex, PoisonError};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, LltRef, SymbolicCholesky, SymbolicCholeskyRaw,
    SymmetricOrdering, factorize_symbolic_cholesky, supernodal,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use rayon::prelude::*;
use trefftz_core::Lists;

use crate::analysis::Link;
use crate::ordering::Matrix;
use crate::{Parts, SolverError};

/// Columns filled by one task, at most.
const COLUMNS_PER_TASK: usize = 2048;

/// Below this many entries in the factor, threads cost more than they save, unless its columns are as long as those of solids.
const SMALLEST_PARALLEL: usize = 100_000_000;
const DENSE: usize = 600;

/// A factor with fewer entries needs no leave from whoever watches the memory.
const SMALL: usize = 4_000_000;

pub(crate) struct Cholesky {
    matrix: Matrix,
    symbolic: SymbolicCholesky<u32>,
    is_definite: bool,
    /// Room for a small factor.
    room: Mutex<Vec<f64>>,
}

impl Cholesky {
    /// The matrix is in its order of elimination, and `blocks` has the first column of each block.
    pub(crate) fn new(
        matrix: Matrix,
        blocks: &[usize],
        is_definite: bool,
    ) -> Result<Self, SolverError> {
        // faer's own identity ordering does not accept a lower triangle.
        let identity: Vec<u32> = (0..matrix.cols() as u32).collect();
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let ordering =
            SymmetricOrdering::Custom(PermRef::new_checked(&identity, &identity, identity.len()));
        // Eliminating a block's first column fills in its others, so the analysis needs only those.
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for block in blocks.windows(2) {
            rows.extend_from_slice(&matrix.indices()[matrix.indptr().outer_inds_sz(block[0])]);
            starts.resize(block[1] + 1, rows.len() as u32);
        }
        let skeleton = SymbolicSparseColMatRef::new_checked(
            identity.len(),
            identity.len(),
            &starts,
            None,
            &rows,
        );
        let symbolic = factorize_symbolic_cholesky(skeleton, Side::Lower, ordering, parameters)?;
        // Fresh pages cost a small factorisation as much as its arithmetic, and here other threads have work to do.
        let room =
            Mutex::new(vec![1.0; Some(symbolic.len_val()).filter(|&own| own < SMALL).unwrap_or(0)]);
        Ok(Self { matrix, symbolic, is_definite, room })
    }

    /// Only an empty matrix has none.
    fn supernodes(&self) -> Option<&supernodal::SymbolicSupernodalCholesky<u32>> {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(own) => Some(own),
            SymbolicCholeskyRaw::Simplicial(_) => None,
        }
    }

    /// That of the matrix's values, the factor and its scratch space.
    pub(crate) fn bytes(&self) -> usize {
        let scratch = self.supernodes().map_or(0, |own| {
            supernodal::factorize_supernodal_numeric_llt_scratch::<u32, f64>(
                own,
                Par::Seq,
                Default::default(),
            )
            .size_bytes()
        });
        size_of::<f64>() * (self.symbolic.len_val() + self.matrix.nnz()) + scratch
    }

    /// Each column is gathered by one thread in the order of the parts, so the result does not depend on the number of threads.
    pub(crate) fn assemble(&mut self, links: &Lists<Link>, parts: &impl Parts) {
        let size = self.matrix.cols();
        let pairs = links.iter().zip(0..).flat_map(|(links, part)| {
            links.iter().map(move |link| (link.target as usize, Link { target: part, ..*link }))
        });
        let of_column = Lists::grouped(size, pairs);
        let (starts, rows, mut values) =
            std::mem::replace(&mut self.matrix, Matrix::zero((0, 0))).into_raw_storage();
        let mut rest = values.as_mut_slice();
        let (mut tasks, per_task) = (Vec::new(), (size / 16).clamp(64, COLUMNS_PER_TASK));
        for first in (0..size).step_by(per_task) {
            let columns = first..size.min(first + per_task);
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
                        let add = |row: u32, value: f64| sums[row as usize] += value;
                        from.for_entries((parts, part), (&links[part], column as u32), add);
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

    /// The factor's values.
    pub(crate) fn factorise(&self) -> Result<Vec<f64>, SolverError> {
        let (length, threads) = (self.symbolic.len_val(), rayon::current_num_threads());
        let is_large = length > SMALLEST_PARALLEL || length > DENSE * self.matrix.cols();
        let parallelism = if threads > 1 && is_large { Par::rayon(threads) } else { Par::Seq };
        let mut values =
            std::mem::take(&mut *self.room.lock().unwrap_or_else(PoisonError::into_inner));
        if values.len() != length {
            // Reserving first turns a failed allocation into an error, and `vec!` gets untouched zero pages.
            Vec::<f64>::new().try_reserve_exact(length).map_err(|_| SolverError::TooLarge)?;
            values = vec![0.0; length];
        }
        // faer's general entry would copy the matrix.
        let (Some(symbolic), matrix) = (self.supernodes(), view(&self.matrix)) else {
            return values.is_empty().then_some(values).ok_or(SolverError::Singular);
        };
        let needed = if self.is_definite {
            supernodal::factorize_supernodal_numeric_llt_scratch::<u32, f64>(
                symbolic,
                parallelism,
                Default::default(),
            )
        } else {
            supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(
                symbolic,
                parallelism,
                Default::default(),
            )
        };
        let mut scratch = MemBuffer::try_new(needed).map_err(|_| SolverError::TooLarge)?;
        let stack = MemStack::new(&mut scratch);
        let is_regular = if self.is_definite {
            supernodal::factorize_supernodal_numeric_llt(
                &mut values,
                matrix,
                Default::default(),
                symbolic,
                parallelism,
                stack,
                Default::default(),
            )
            .is_ok()
        } else {
            supernodal::factorize_supernodal_numeric_ldlt(
                &mut values,
                matrix,
                Default::default(),
                symbolic,
                parallelism,
                stack,
                Default::default(),
            )
            .is_ok()
        };
        is_regular.then_some(values).ok_or(SolverError::Singular)
    }

    fn scratch(&self, columns: usize) -> Result<MemBuffer, SolverError> {
        let needed = self.symbolic.solve_in_place_scratch::<f64>(columns, Par::Seq);
        MemBuffer::try_new(needed).map_err(|_| SolverError::TooLarge)
    }

    /// Replaces each column of forces by the solution.
    pub(crate) fn substitute(
        &self,
        factor: &[f64],
        columns: MatMut<'_, f64>,
    ) -> Result<(), SolverError> {
        let mut scratch = self.scratch(columns.ncols())?;
        let stack = MemStack::new(&mut scratch);
        if self.is_definite {
            LltRef::new(&self.symbolic, factor).solve_in_place_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                stack,
            );
        } else {
            LdltRef::new(&self.symbolic, factor).solve_in_place_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                stack,
            );
        }
        Ok(())
    }

    /// Multiplies each column by L⁻¹. The matrix must be definite.
    pub(crate) fn substitute_forwards(
        &self,
        factor: &[f64],
        columns: MatMut<'_, f64>,
    ) -> Result<(), SolverError> {
        let supernodes =
            self.supernodes().filter(|_| self.is_definite).ok_or(SolverError::Singular)?;
        let mut scratch = self.scratch(columns.ncols())?;
        supernodal::SupernodalLltRef::new(supernodes, factor).l_solve_with_conj(
            Conj::No,
            columns,
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        Ok(())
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
