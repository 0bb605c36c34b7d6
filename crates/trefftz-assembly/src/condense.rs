//! Static condensation: a model or a part, as seen from some of its unknowns.
//!
//! With b the boundary and i the interior, the stiffness is K_bb - K_bi K_ii⁻¹ K_ib.

use faer::{Mat, MatRef};
use rayon::prelude::*;
use trefftz_core::Lists;

use crate::{Analysis, Factor, Parts, Reduction, Solved, SolverError};

/// Columns of the stiffness that one task condenses.
const COLUMNS_PER_TASK: usize = 48;

/// A system's unknowns, divided into a boundary and an interior.
///
/// ```
/// use trefftz_assembly::{Analysis, Constraints, Parts, Substructure};
/// use trefftz_core::Lists;
///
/// struct UnitSprings;
///
/// impl Parts for UnitSprings {
///     fn stiffness(&self, _: usize, row: usize, column: usize) -> f64 {
///         if row == column { 1.0 } else { -1.0 }
///     }
///
///     fn forces(&self, _: usize, values: &[f64], forces: &mut [f64]) {
///         forces.copy_from_slice(&[values[0] - values[1], values[1] - values[0]]);
///     }
/// }
///
/// // Four springs in a row, seen from their ends.
/// let connectivity: Lists<usize> = (0..4).map(|spring| [spring, spring + 1]).collect();
/// let reduction = Constraints::new(vec![1.0; 5]).eliminate().unwrap();
/// let part = Substructure::new(&reduction, &[0, 4]);
/// let mut analysis = Analysis::new(&connectivity, part.interior())?;
/// analysis.assemble(&UnitSprings);
/// let chain = part.condense(&analysis, &UnitSprings)?;
/// assert!((chain.stiffness()[(0, 0)] - 0.25).abs() < 1e-15);
/// assert!((chain.recover(&[0.0, 8.0], &[0.0; 5])?.values[1] - 2.0).abs() < 1e-14);
/// # Ok::<(), trefftz_assembly::SolverError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Substructure {
    boundary: Vec<usize>,
    /// For each unknown, its terms in the boundary's.
    shapes: Lists<(usize, f64)>,
    interior: Reduction,
}

impl Substructure {
    /// Keeps the `chosen` unknowns. One that a constraint has taken is replaced by those that it depends on.
    ///
    /// # Panics
    /// If the system has no such unknown.
    pub fn new(reduction: &Reduction, chosen: &[usize]) -> Self {
        let mut kept: Vec<usize> = chosen
            .iter()
            .flat_map(|&unknown| &reduction.expansions[unknown])
            .map(|term| term.0)
            .collect();
        kept.sort_unstable();
        kept.dedup();
        let on_boundary =
            |&(free, weight): &(usize, f64)| Some((kept.binary_search(&free).ok()?, weight));
        Self {
            boundary: kept.iter().map(|&free| reduction.free[free]).collect(),
            shapes: reduction
                .expansions
                .iter()
                .map(|terms| terms.iter().filter_map(on_boundary))
                .collect(),
            interior: reduction.without(&kept),
        }
    }

    /// The unknowns that are kept, ascending. They number the superelement's.
    pub fn boundary(&self) -> &[usize] {
        &self.boundary
    }

    /// A chosen unknown as a constant, plus multiples of the superelement's.
    pub fn expansion(&self, unknown: usize) -> (f64, &[(usize, f64)]) {
        (self.interior.offsets[unknown], &self.shapes[unknown])
    }

    /// The system with its boundary held, for [`Analysis::new`]. That must leave no mechanism.
    pub fn interior(&self) -> &Reduction {
        &self.interior
    }

    /// Condenses it. `analysis` is that of the [`interior`](Self::interior), with `parts` assembled.
    pub fn condense<'a, P: Parts>(
        &'a self,
        analysis: &'a Analysis<'a>,
        parts: &'a P,
    ) -> Result<Superelement<'a, P>, SolverError> {
        let (factor, count) = (analysis.factorise()?, self.boundary.len());
        let no_load = vec![0.0; self.shapes.len()];
        // The forces of a unit value lie on the few parts that have it: sparse columns of K_ib, and K_bb.
        let column = |place: usize| {
            let values = self
                .shapes
                .iter()
                .map(|terms| terms.iter().filter(|term| term.0 == place).map(|term| term.1).sum());
            let (forces, mut inner) = (
                factor.state(parts, values.collect(), &no_load).reactions,
                vec![0.0; self.interior.free_unknowns()],
            );
            factor.gather(&forces, &mut inner);
            (
                inner.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect::<Vec<_>>(),
                self.on_boundary(&forces),
            )
        };
        let (couplings, mut columns): (Vec<_>, Vec<_>) =
            (0..count).into_par_iter().map(column).unzip();
        columns
            .par_chunks_mut(COLUMNS_PER_TASK)
            .zip(couplings.par_chunks(COLUMNS_PER_TASK))
            .try_for_each(|(columns, own)| {
                let mut responses = Mat::zeros(self.interior.free_unknowns(), own.len());
                own.iter().enumerate().for_each(|(place, entries)| {
                    entries.iter().for_each(|&(row, value)| responses[(row, place)] = value)
                });
                factor.substitute(responses.as_mut())?;
                for (place, column) in columns.iter_mut().enumerate() {
                    for (entry, coupling) in column.iter_mut().zip(&couplings) {
                        *entry -= coupling
                            .iter()
                            .map(|&(row, value)| value * responses[(row, place)])
                            .sum::<f64>();
                    }
                }
                Ok::<(), SolverError>(())
            })?;
        let stiffness = Mat::from_fn(count, count, |i, j| 0.5 * (columns[i][j] + columns[j][i]));
        if !stiffness.is_all_finite() {
            return Err(SolverError::Singular);
        }
        Ok(Superelement { substructure: self, parts, factor, stiffness })
    }

    fn on_boundary(&self, forces: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.boundary.len()];
        for (terms, force) in self.shapes.iter().zip(forces) {
            terms.iter().for_each(|&(place, weight)| sums[place] += weight * force);
        }
        sums
    }
}

/// A condensed system. As [`Parts`] it is the same element for every part, so one condensation
/// serves any number of copies.
pub struct Superelement<'a, P> {
    substructure: &'a Substructure,
    parts: &'a P,
    factor: Factor<'a>,
    stiffness: Mat<f64>,
}

impl<P: Parts> Superelement<'_, P> {
    /// The stiffness on the boundary's unknowns.
    pub fn stiffness(&self) -> MatRef<'_, f64> {
        self.stiffness.as_ref()
    }

    /// The forces on the boundary that stand for `load`, on all unknowns, and for the prescribed values.
    pub fn load(&self, load: &[f64]) -> Result<Vec<f64>, SolverError> {
        let held = self.recover(&vec![0.0; self.stiffness.nrows()], load)?;
        Ok(self.substructure.on_boundary(&held.reactions).into_iter().map(|force| -force).collect())
    }

    /// All unknowns under `load`, from those of the boundary.
    ///
    /// # Panics
    /// If `boundary` or `load` is too short.
    pub fn recover(&self, boundary: &[f64], load: &[f64]) -> Result<Solved, SolverError> {
        let value = |unknown: usize| {
            let (constant, terms) = self.substructure.expansion(unknown);
            constant + terms.iter().map(|&(place, weight)| weight * boundary[place]).sum::<f64>()
        };
        let offsets: Vec<f64> = (0..self.substructure.shapes.len()).map(value).collect();
        self.factor
            .solve_from(self.parts, &offsets, &[load.to_vec()])?
            .pop()
            .ok_or(SolverError::Singular)
    }
}

impl<P: Parts> Parts for Superelement<'_, P> {
    fn stiffness(&self, _part: usize, row: usize, column: usize) -> f64 {
        self.stiffness[(row, column)]
    }

    fn forces(&self, _part: usize, values: &[f64], forces: &mut [f64]) {
        for (force, column) in forces.iter_mut().zip(self.stiffness.col_iter()) {
            *force = column.iter().zip(values).map(|(entry, value)| entry * value).sum();
        }
    }
}
