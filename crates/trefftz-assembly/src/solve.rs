//! Solution with a factor, and iterative refinement.

use std::sync::PoisonError;

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;
use trefftz_core::Lists;

use crate::analysis::Solver;
use crate::{Analysis, Parts, SolverError, ranks};

/// Refinement ends with a correction below this share of the solution; the next is far smaller.
const SETTLED: f64 = 1e-7;

const MOST_STEPS: usize = 30;

/// So many loads share one sweep through the factor.
const COLUMNS_AT_ONCE: usize = 48;

/// A factorised system, for any number of load cases.
pub struct Factor<'a> {
    pub(crate) analysis: &'a Analysis<'a>,
    /// A distributed solver keeps its own.
    pub(crate) values: Vec<f64>,
}

/// The solution of one load case.
#[derive(Clone, Debug)]
pub struct Solved {
    /// All unknowns, the constrained ones included.
    pub values: Vec<f64>,
    /// Stiffness times values less loads: what the constraints put on each unknown.
    pub reactions: Vec<f64>,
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
    /// The matrix must be definite, and on one rank. This takes half the substitutions of solving for them.
    pub fn flexibility(&self, loads: MatRef<'_, f64>) -> Result<Mat<f64>, SolverError> {
        let size = self.analysis.numbers.len();
        let cholesky = match &self.analysis.solver {
            _ if size == 0 => return Ok(Mat::zeros(loads.ncols(), loads.ncols())),
            Solver::Local(cholesky) => cholesky,
            Solver::Distributed(_) => return Err(SolverError::Singular),
        };
        let mut halves = Mat::zeros(size, loads.ncols());
        for (index, load) in loads.col_iter().enumerate() {
            self.gather(&load.iter().copied().collect::<Vec<_>>(), halves.col_as_slice_mut(index));
        }
        halves
            .par_col_chunks_mut(COLUMNS_AT_ONCE)
            .try_for_each(|columns| cholesky.substitute_forwards(&self.values, columns))?;
        Ok(halves.transpose() * &halves)
    }

    /// Replaces each column, of forces in the matrix's order, by the free unknowns that they cause.
    pub(crate) fn substitute(&self, mut columns: MatMut<'_, f64>) -> Result<(), SolverError> {
        match &self.analysis.solver {
            Solver::Local(cholesky) => cholesky.substitute(&self.values, columns),
            Solver::Distributed(own) => {
                let mut all: Vec<f64> =
                    columns.as_ref().col_iter().flat_map(|column| column.iter()).copied().collect();
                own.lock().unwrap_or_else(PoisonError::into_inner).0.substitute(&mut all)?;
                columns.copy_from(MatRef::from_column_major_slice(
                    &all,
                    columns.nrows(),
                    columns.ncols(),
                ));
                Ok(())
            }
        }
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
            if ranks::owns(part) && local.iter().any(|&value| value != 0.0) {
                parts.forces(part, local, forces);
            }
        });
        let mut reactions: Vec<f64> = load.iter().map(|load| -load).collect();
        ranks::count_once(&mut reactions);
        connectivity
            .items()
            .iter()
            .zip(forces)
            .for_each(|(&unknown, force)| reactions[unknown] += force);
        ranks::sum(&mut reactions);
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
