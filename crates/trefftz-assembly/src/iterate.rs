//! Preconditioned conjugate gradients, part by part, for several load cases side by side.

use rayon::prelude::*;
use trefftz_core::{Columns, Lists};

use crate::ordering::Graph;
use crate::preconditioner::{Preconditioner, SlowModes};
use crate::{Parts, Reduction, Solved, SolverError, ranks};

/// Costs in nanoseconds on one core, of which only the ratios matter: of an entry of a part in one
/// iteration and in the assembly, and of a multiplication that minimum degree predicts for the factor.
const ENTRY_ITERATED: f64 = 0.9;
const ENTRY_ASSEMBLED: f64 = 16.0;
const MULTIPLICATION: f64 = 0.04;

/// The iterations for each digit that a bulky body takes, and the preconditioner's cost in iterations.
const ITERATIONS_PER_DIGIT: f64 = 22.0;
const PREPARATION: f64 = 12.0;

const WIDTH: usize = size_of::<Columns>() / size_of::<f64>();

/// A system that is never assembled.
pub struct Iteration<'a> {
    pub(crate) connectivity: &'a Lists<usize>,
    pub(crate) reduction: &'a Reduction,
    pub(crate) graph: Graph,
    /// What the direct solver would cost, in iterations.
    direct: f64,
}

fn dot(a: &[Columns], b: &[Columns]) -> Columns {
    a.iter()
        .zip(b)
        .fold(Columns::default(), |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]))
}

/// Adds a multiple of one row to another.
#[inline(always)]
pub(crate) fn add(sum: &mut Columns, factor: f64, row: &Columns) {
    sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
}

impl<'a> Iteration<'a> {
    /// `connectivity` lists each part's unknowns.
    pub fn new(
        connectivity: &'a Lists<usize>,
        reduction: &'a Reduction,
    ) -> Result<Self, SolverError> {
        let graph = Graph::new(reduction.free_unknowns(), &reduction.free_of(connectivity));
        let entries: f64 = connectivity.iter().map(|own| 0.5 * (own.len() as f64).powi(2)).sum();
        let direct = ENTRY_ASSEMBLED * entries + MULTIPLICATION * graph.minimum_degree()?.2;
        Ok(Self { connectivity, reduction, graph, direct: direct / (ENTRY_ITERATED * entries) })
    }

    /// If it is predicted to reach this accuracy sooner than the direct solver: the iterations after which it no longer would have.
    pub fn budget(&self, cases: usize, accuracy: f64) -> Option<usize> {
        let budget = self.direct / cases.div_ceil(WIDTH) as f64 - PREPARATION;
        (-accuracy.log10() * ITERATIONS_PER_DIGIT < budget).then_some(budget as usize)
    }

    /// The matrix times some vectors of free unknowns. The `buffer` stays zero for the parts of other ranks.
    fn apply(
        &self,
        parts: &impl Parts,
        vector: &[Columns],
        buffer: &mut [Columns],
        product: &mut [Columns],
    ) {
        let (expansions, mut rest) = (&self.reduction.expansions, &mut *buffer);
        let slices: Vec<&mut [Columns]> =
            self.connectivity.iter().filter_map(|list| rest.split_off_mut(..list.len())).collect();
        slices.into_par_iter().enumerate().for_each_init(Vec::new, |local, (part, forces)| {
            if !ranks::owns(part) {
                return;
            }
            local.clear();
            local.resize(forces.len(), Columns::default());
            for (value, &unknown) in local.iter_mut().zip(&self.connectivity[part]) {
                expansions[unknown]
                    .iter()
                    .for_each(|&(free, weight)| add(value, weight, &vector[free]));
            }
            parts.products(part, local, forces);
        });
        product.fill(Columns::default());
        for (&unknown, force) in self.connectivity.items().iter().zip(buffer) {
            expansions[unknown]
                .iter()
                .for_each(|&(free, weight)| add(&mut product[free], weight, force));
        }
        ranks::sum(product);
    }

    /// Solves for each vector of `loads` on all unknowns, until the residuals in the preconditioner's norm
    /// have fallen by `accuracy`. Returns the most iterations too, or `None` if that is over the budget.
    pub fn solve(
        &self,
        (parts, slow): (&impl Parts, &SlowModes),
        loads: &[Vec<f64>],
        (accuracy, budget): (f64, usize),
    ) -> Result<Option<(Vec<Solved>, usize)>, SolverError> {
        let Reduction { expansions, offsets, .. } = self.reduction;
        let preconditioner = Preconditioner::new(self, parts, slow)?;
        let mut buffer = vec![Columns::default(); self.connectivity.items().len()];
        let (mut cases, mut most) = (Vec::new(), 0);
        for loads in loads.chunks(WIDTH) {
            let [mut solution, mut residual, mut direction, mut image] =
                [0; 4].map(|_| vec![Columns::default(); self.reduction.free_unknowns()]);
            for (column, load) in loads.iter().enumerate() {
                let start = Solved::new(self.connectivity, parts, offsets.clone(), load);
                for (terms, force) in expansions.iter().zip(start.reactions) {
                    terms
                        .iter()
                        .for_each(|&(free, weight)| residual[free][column] -= weight * force);
                }
            }
            let (mut goal, mut before) = (None, [f64::INFINITY; WIDTH]);
            for iteration in 0.. {
                preconditioner.apply(&residual, &mut image);
                let sizes = dot(&residual, &image);
                let goal: Columns =
                    *goal.get_or_insert(sizes.map(|size| size * accuracy * accuracy));
                let is_open: [bool; WIDTH] = std::array::from_fn(|i| sizes[i] > goal[i]);
                if iteration > budget || !sizes.iter().all(|size| size.is_finite()) {
                    return Ok(None);
                } else if !is_open.contains(&true) {
                    most = most.max(iteration);
                    break;
                }
                let ratio = |over: Columns| -> Columns {
                    std::array::from_fn(|i| if is_open[i] { sizes[i] / over[i] } else { 0.0 })
                };
                let kept = ratio(std::mem::replace(&mut before, sizes));
                for (own, new) in direction.iter_mut().zip(&image) {
                    *own = std::array::from_fn(|i| new[i] + kept[i] * own[i]);
                }
                self.apply(parts, &direction, &mut buffer, &mut image);
                let step = ratio(dot(&direction, &image));
                for (index, (value, rest)) in solution.iter_mut().zip(&mut residual).enumerate() {
                    *value = std::array::from_fn(|i| value[i] + step[i] * direction[index][i]);
                    *rest = std::array::from_fn(|i| rest[i] - step[i] * image[index][i]);
                }
            }
            for (column, load) in loads.iter().enumerate() {
                let value = |(terms, offset): (&[(usize, f64)], &f64)| {
                    offset
                        + terms
                            .iter()
                            .map(|&(free, weight)| weight * solution[free][column])
                            .sum::<f64>()
                };
                cases.push(Solved::new(
                    self.connectivity,
                    parts,
                    expansions.iter().zip(offsets).map(value).collect(),
                    load,
                ));
            }
        }
        Ok(Some((cases, most)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Constraints;
    use crate::solve::tests::Springs;

    #[test]
    fn nine_cases_on_a_tied_chain_match_springs_in_series() {
        const SPRINGS: usize = 400;
        let connectivity: Lists<usize> = (0..SPRINGS).map(|k| [k, k + 1]).collect();
        let mut constraints = Constraints::new(vec![1.0; SPRINGS + 1]);
        constraints.add([(0, 2.0)], 1.0);
        constraints.add([(10, 1.0), (20, -1.0)], 0.0);
        let reduction = constraints.eliminate().unwrap();
        let slow = SlowModes {
            groups: (0..=SPRINGS).map(|k| k / 8).collect(),
            values: vec![[1.0, 0.0, 0.0, 0.0, 0.0, 0.0]; SPRINGS + 1],
        };
        let pull = |force: i32| {
            (0..=SPRINGS).map(|k| f64::from(force * i32::from(k == SPRINGS))).collect()
        };
        let loads: Vec<Vec<f64>> = (-4..5).map(pull).collect();
        let iteration = Iteration::new(&connectivity, &reduction).unwrap();
        let (cases, steps) =
            iteration.solve((&Springs, &slow), &loads, (1e-12, 1000)).unwrap().unwrap();

        let compliance: f64 = (0..10).chain(20..SPRINGS).map(|k| 1.0 / (k + 1) as f64).sum();
        for (case, force) in cases.iter().zip(-4..) {
            assert!((case.values[SPRINGS] - 0.5 - f64::from(force) * compliance).abs() < 1e-9);
        }
        // Without the slow modes, a load needs an iteration for each spring to reach the support.
        assert!(steps < SPRINGS / 2, "{steps}");
        assert!(iteration.solve((&Springs, &slow), &loads, (1e-12, 3)).unwrap().is_none());
        assert_eq!(iteration.budget(1, 1e-6), None, "a chain has no fill");
    }
}
