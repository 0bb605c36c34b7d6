//! Cholesky factorisation, and solution with iterative refinement.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LdltRef, LltRef, SymbolicCholeskyRaw, supernodal};
use faer::{Conj, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;
use trefftz_core::Lists;

use crate::{Analysis, Parts, SolverError};

/// Refinement ends with a correction below this share of the solution; the next is far smaller.
const SETTLED: f64 = 1e-7;

const MOST_STEPS: usize = 30;

/// Below this many entries in the factor, threads cost more than they save, unless its columns are as long as those of solids.
const SMALLEST_PARALLEL: usize = 100_000_000;
const DENSE: usize = 600;

/// So many loads share one sweep through the factor.
const COLUMNS_AT_ONCE: usize = 48;

/// A factorised system, for any number of load cases.
pub struct Factor<'a> {
    analysis: &'a Analysis<'a>,
    values: Vec<f64>,
    is_definite: bool,
}

/// The solution of one load case.
#[derive(Clone, Debug)]
pub struct Solved {
    /// All unknowns, the constrained ones included.
    pub values: Vec<f64>,
    /// Stiffness times values less loads: what the constraints put on each unknown.
    pub reactions: Vec<f64>,
}

impl Analysis<'_> {
    /// Factorises the assembled matrix. A singular matrix may pass: find mechanisms beforehand.
    pub fn factorise(&self) -> Result<Factor<'_>, SolverError> {
        self.factorise_as(true)
    }

    /// The same for a matrix that is positive in some unknowns and negative in the others, as that
    /// of a piezoelectric is. Such a matrix needs no pivoting, in any order.
    pub fn factorise_quasidefinite(&self) -> Result<Factor<'_>, SolverError> {
        self.factorise_as(false)
    }

    fn factorise_as(&self, is_definite: bool) -> Result<Factor<'_>, SolverError> {
        let (length, threads) = (self.symbolic.len_val(), rayon::current_num_threads());
        let is_large = length > SMALLEST_PARALLEL || length > DENSE * self.numbers.len();
        let parallelism = if threads > 1 && is_large { Par::rayon(threads) } else { Par::Seq };
        // Reserving first turns a failed allocation into an error, and `vec!` gets untouched zero pages.
        Vec::<f64>::new().try_reserve_exact(length).map_err(|_| SolverError::TooLarge)?;
        let mut values = vec![0.0; length];
        // The matrix is in its order already, and faer's general entry would copy it. Only an empty one has no supernodes.
        let (SymbolicCholeskyRaw::Supernodal(symbolic), matrix) =
            (self.symbolic.raw(), self.matrix())
        else {
            return values
                .is_empty()
                .then_some(Factor { analysis: self, values, is_definite })
                .ok_or(SolverError::Singular);
        };
        let needed = if is_definite {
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
        let is_regular = if is_definite {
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
        is_regular
            .then_some(Factor { analysis: self, values, is_definite })
            .ok_or(SolverError::Singular)
    }
}

impl Factor<'_> {
    /// Solves for each vector of `loads` on all unknowns. Prescribed values hold in every case.
    ///
    /// Residuals come from [`Parts::forces`], not from the assembled matrix, which restores the
    /// digits that a fourth-order problem loses on a fine mesh.
    pub fn solve(
        &self,
        parts: &impl Parts,
        loads: &[Vec<f64>],
    ) -> Result<Vec<Solved>, SolverError> {
        self.solve_from(parts, &self.analysis.reduction.offsets, loads)
    }

    /// The unknowns under each vector of `loads`, with no prescribed values and no refinement.
    pub fn solve_once(&self, loads: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, SolverError> {
        let Analysis { reduction, numbers, .. } = self.analysis;
        let mut columns = Mat::zeros(numbers.len(), loads.len());
        for (index, load) in loads.iter().enumerate() {
            self.gather(load, columns.col_as_slice_mut(index));
        }
        self.substitute(columns.as_mut())?;
        let expanded = |index: usize| {
            let column = columns.col_as_slice(index);
            let part = |&(free, weight): &(usize, f64)| weight * column[numbers[free]];
            reduction.expansions.iter().map(|terms| terms.iter().map(part).sum()).collect()
        };
        Ok((0..loads.len()).map(expanded).collect())
    }

    /// The work of each column of loads in the displacements that each causes, with the constrained unknowns at rest.
    /// The matrix must be definite. This takes half the substitutions of solving for them.
    pub fn flexibility(&self, loads: MatRef<'_, f64>) -> Result<Mat<f64>, SolverError> {
        let (symbolic, size) = (&self.analysis.symbolic, self.analysis.numbers.len());
        let supernodes = match symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(own) if self.is_definite => own,
            _ if size == 0 => return Ok(Mat::zeros(loads.ncols(), loads.ncols())),
            _ => return Err(SolverError::Singular),
        };
        let mut halves = Mat::zeros(size, loads.ncols());
        for (index, load) in loads.col_iter().enumerate() {
            self.gather(&load.iter().copied().collect::<Vec<_>>(), halves.col_as_slice_mut(index));
        }
        halves.par_col_chunks_mut(COLUMNS_AT_ONCE).try_for_each(|columns| {
            let needed = symbolic.solve_in_place_scratch::<f64>(columns.ncols(), Par::Seq);
            let mut scratch = MemBuffer::try_new(needed).map_err(|_| SolverError::TooLarge)?;
            supernodal::SupernodalLltRef::new(supernodes, &self.values).l_solve_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                MemStack::new(&mut scratch),
            );
            Ok::<_, SolverError>(())
        })?;
        Ok(halves.transpose() * &halves)
    }

    /// Replaces each column, of forces in the matrix's order, by the free unknowns that they cause.
    pub(crate) fn substitute(&self, columns: MatMut<'_, f64>) -> Result<(), SolverError> {
        let symbolic = &self.analysis.symbolic;
        let mut scratch =
            MemBuffer::try_new(symbolic.solve_in_place_scratch::<f64>(columns.ncols(), Par::Seq))
                .map_err(|_| SolverError::TooLarge)?;
        let stack = MemStack::new(&mut scratch);
        if self.is_definite {
            LltRef::new(symbolic, &self.values).solve_in_place_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                stack,
            );
        } else {
            LdltRef::new(symbolic, &self.values).solve_in_place_with_conj(
                Conj::No,
                columns,
                Par::Seq,
                stack,
            );
        }
        Ok(())
    }

    /// Writes forces on all unknowns as forces on the free ones, in the matrix's order.
    pub(crate) fn gather(&self, forces: &[f64], column: &mut [f64]) {
        let Analysis { reduction, numbers, .. } = self.analysis;
        for (terms, force) in reduction.expansions.iter().zip(forces) {
            terms.iter().for_each(|&(free, weight)| column[numbers[free]] += weight * force);
        }
    }

    /// The same as `solve`, with the constrained unknowns' prescribed parts in `offsets`.
    pub fn solve_from(
        &self,
        parts: &impl Parts,
        offsets: &[f64],
        loads: &[Vec<f64>],
    ) -> Result<Vec<Solved>, SolverError> {
        let Analysis { reduction, numbers, .. } = self.analysis;
        let mut cases: Vec<Solved> =
            loads.iter().map(|load| self.state(parts, offsets.to_vec(), load)).collect();
        for _ in 0..MOST_STEPS {
            let mut corrections = Mat::zeros(numbers.len(), loads.len());
            for (index, case) in cases.iter().enumerate() {
                self.gather(&case.reactions, corrections.col_as_slice_mut(index));
            }
            self.substitute(corrections.as_mut())?;
            if !corrections.is_all_finite() {
                break;
            }
            let mut settled = true;
            for (index, case) in cases.iter_mut().enumerate() {
                let (column, mut values) =
                    (corrections.col_as_slice(index), std::mem::take(&mut case.values));
                let (mut largest_change, mut largest) = (0.0_f64, 0.0_f64);
                for ((value, terms), scale) in
                    values.iter_mut().zip(reduction.expansions.iter()).zip(&reduction.scales)
                {
                    let change: f64 =
                        terms.iter().map(|&(free, weight)| weight * column[numbers[free]]).sum();
                    *value -= change;
                    largest_change = largest_change.max(change.abs() * scale);
                    largest = largest.max(value.abs() * scale);
                }
                settled &= largest_change <= SETTLED * largest;
                *case = self.state(parts, values, &loads[index]);
            }
            if settled {
                return Ok(cases);
            }
        }
        Err(SolverError::Singular)
    }

    pub(crate) fn state(&self, parts: &impl Parts, values: Vec<f64>, load: &[f64]) -> Solved {
        Solved::new(self.analysis.connectivity, parts, values, load)
    }
}

impl Solved {
    pub(crate) fn new(
        connectivity: &Lists<usize>,
        parts: &impl Parts,
        values: Vec<f64>,
        load: &[f64],
    ) -> Self {
        let mut forces = vec![0.0; connectivity.items().len()];
        let mut rest = forces.as_mut_slice();
        let slices: Vec<&mut [f64]> =
            connectivity.iter().filter_map(|list| rest.split_off_mut(..list.len())).collect();
        slices.into_par_iter().enumerate().for_each_init(Vec::new, |local, (part, forces)| {
            local.clear();
            local.extend(connectivity[part].iter().map(|&unknown| values[unknown]));
            if local.iter().any(|&value| value != 0.0) {
                parts.forces(part, local, forces);
            }
        });
        let mut reactions: Vec<f64> = load.iter().map(|load| -load).collect();
        connectivity
            .items()
            .iter()
            .zip(forces)
            .for_each(|(&unknown, force)| reactions[unknown] += force);
        Self { values, reactions }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::Constraints;

    /// Spring k has stiffness k + 1.
    pub(crate) struct Springs;

    impl Parts for Springs {
        fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
            (part + 1) as f64 * if row == column { 1.0 } else { -1.0 }
        }

        fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
            let tension = (part + 1) as f64 * (values[1] - values[0]);
            forces.copy_from_slice(&[-tension, tension]);
        }
    }

    #[test]
    fn a_chain_with_a_moved_end_and_a_tie_matches_springs_in_series() {
        const SPRINGS: usize = 5000;
        let connectivity: Lists<usize> = (0..SPRINGS).map(|k| [k, k + 1]).collect();
        let mut constraints = Constraints::new(vec![1.0; SPRINGS + 1]);
        constraints.add([(0, 2.0)], 1.0);
        constraints.add([(10, 1.0), (20, -1.0)], 0.0);
        let reduction = constraints.eliminate().unwrap();
        let mut analysis = Analysis::new(&connectivity, &reduction).unwrap();
        analysis.assemble(&Springs);
        let pull =
            |force: f64| (0..=SPRINGS).map(|k| if k == SPRINGS { force } else { 0.0 }).collect();
        let cases =
            analysis.factorise().unwrap().solve(&Springs, &[pull(1.0), pull(-3.0)]).unwrap();

        let compliance: f64 = (0..10).chain(20..SPRINGS).map(|k| 1.0 / (k + 1) as f64).sum();
        for (case, force) in cases.iter().zip([1.0, -3.0]) {
            assert!((case.values[SPRINGS] - 0.5 - force * compliance).abs() < 1e-11);
            assert!((2.0 * reduction.multipliers(&case.reactions)[0] + force).abs() < 1e-10);
        }
    }
}
