//! Linear constraints Σ cᵢ dᵢ = value, removed exactly by Gaussian elimination.

use std::collections::{BTreeMap, HashMap};

use trefftz_core::Lists;

/// What elimination leaves of a coefficient below this share of its row is round-off.
const NEGLIGIBLE: f64 = 1e-10;

/// Repeated constraints may differ by this share of the largest prescribed value, which allows
/// for slopes that were found by differencing.
const DISAGREEMENT: f64 = 1e-5;

/// A set of constraints. They may repeat each other, but not contradict.
#[derive(Clone, Debug)]
pub struct Constraints {
    scales: Vec<f64>,
    terms: Lists<(usize, f64)>,
    values: Vec<f64>,
}

/// Two constraints that cannot both hold, by the numbers that [`Constraints::add`] gave them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// The one added first.
    pub earlier: usize,
    /// The one that contradicts it, perhaps together with others.
    pub later: usize,
}

/// One independent constraint, free of the pivots of those before it.
#[derive(Clone, Debug)]
struct Row {
    constraint: usize,
    pivot: (usize, f64),
    others: Vec<(usize, f64)>,
    value: f64,
    /// The multiples of earlier rows that were subtracted.
    subtracted: Vec<(usize, f64)>,
}

/// All unknowns in terms of the free ones: d = T x + d₀.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The rows of T.
    pub(crate) expansions: Lists<(usize, f64)>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) scales: Vec<f64>,
    /// The unknown that each free one is.
    pub(crate) free: Vec<usize>,
    rows: Vec<Row>,
    constraints: usize,
}

impl Constraints {
    /// No constraints yet. `scales` brings each unknown to one common unit, such as a length for
    /// a rotation, so that coefficients can be compared.
    pub fn new(scales: Vec<f64>) -> Self {
        Self { scales, terms: Lists::default(), values: Vec::new() }
    }

    /// Adds one constraint, and returns its number.
    pub fn add(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) -> usize {
        self.terms.push(terms);
        self.values.push(value);
        self.values.len() - 1
    }

    /// The `(unknown, coefficient)` pairs of a constraint.
    pub fn terms(&self, constraint: usize) -> &[(usize, f64)] {
        &self.terms[constraint]
    }

    fn size(&self, (unknown, coefficient): (usize, f64)) -> f64 {
        (coefficient / self.scales[unknown]).abs()
    }

    /// Solves each independent constraint for one unknown.
    pub fn eliminate(&self) -> Result<Reduction, Conflict> {
        let norms: Vec<f64> = self
            .terms
            .iter()
            .map(|terms| terms.iter().map(|&term| self.size(term)).fold(0.0, f64::max))
            .collect();
        let largest = self
            .values
            .iter()
            .zip(&norms)
            .map(|(value, norm)| value.abs() / norm)
            .fold(0.0, f64::max);
        let mut rows: Vec<Row> = Vec::new();
        let mut row_of_pivot = HashMap::new();
        for (constraint, norm) in norms.into_iter().enumerate() {
            let mut terms = BTreeMap::new();
            for &(unknown, coefficient) in &self.terms[constraint] {
                *terms.entry(unknown).or_insert(0.0) += coefficient;
            }
            let (mut value, mut subtracted) = (self.values[constraint], Vec::new());
            loop {
                terms.retain(|&unknown, coefficient| {
                    self.size((unknown, *coefficient)) > NEGLIGIBLE * norm
                });
                let Some(&earliest) =
                    terms.keys().filter_map(|unknown| row_of_pivot.get(unknown)).min()
                else {
                    break;
                };
                let row: &Row = &rows[earliest];
                let multiple = terms.remove(&row.pivot.0).unwrap_or(0.0) / row.pivot.1;
                for &(unknown, coefficient) in &row.others {
                    *terms.entry(unknown).or_insert(0.0) -= multiple * coefficient;
                }
                value -= multiple * row.value;
                subtracted.push((earliest, multiple));
            }
            let mut others: Vec<(usize, f64)> = terms.into_iter().collect();
            match (0..others.len())
                .max_by(|&a, &b| self.size(others[a]).total_cmp(&self.size(others[b])))
            {
                Some(place) => {
                    let pivot = others.remove(place);
                    row_of_pivot.insert(pivot.0, rows.len());
                    rows.push(Row { constraint, pivot, others, value, subtracted });
                }
                None if value.abs() > DISAGREEMENT * largest * norm => {
                    let earlier =
                        subtracted.first().map_or(constraint, |&(row, _)| rows[row].constraint);
                    return Err(Conflict { earlier, later: constraint });
                }
                None => {}
            }
        }
        Ok(self.substitute_back(rows))
    }

    fn substitute_back(&self, rows: Vec<Row>) -> Reduction {
        let mut offsets = vec![0.0; self.scales.len()];
        let mut dependent: HashMap<usize, BTreeMap<usize, f64>> = HashMap::new();
        for row in rows.iter().rev() {
            let (pivot, divisor) = row.pivot;
            let mut expansion = BTreeMap::new();
            offsets[pivot] = row.value / divisor;
            for &(unknown, coefficient) in &row.others {
                let (factor, itself) = (-coefficient / divisor, BTreeMap::from([(unknown, 1.0)]));
                offsets[pivot] += factor * offsets[unknown];
                for (&free, weight) in dependent.get(&unknown).unwrap_or(&itself) {
                    *expansion.entry(free).or_insert(0.0) += factor * weight;
                }
            }
            expansion.retain(|&free, weight| {
                self.size((free, *weight)) * self.scales[pivot] > 1e-3 * NEGLIGIBLE
            });
            dependent.insert(pivot, expansion);
        }
        let mut numbers = vec![Some(0); self.scales.len()];
        rows.iter().for_each(|row| numbers[row.pivot.0] = None);
        numbers.iter_mut().flatten().enumerate().for_each(|(next, number)| *number = next);
        let mut expansions = Lists::default();
        for (unknown, number) in numbers.iter().enumerate() {
            match number {
                Some(number) => expansions.push([(*number, 1.0)]),
                None => expansions.push(
                    dependent[&unknown]
                        .iter()
                        .filter_map(|(&free, &weight)| Some((numbers[free]?, weight))),
                ),
            }
        }
        let free = (0..numbers.len()).filter(|&unknown| numbers[unknown].is_some()).collect();
        Reduction {
            expansions,
            offsets,
            scales: self.scales.clone(),
            free,
            rows,
            constraints: self.values.len(),
        }
    }
}

impl Reduction {
    /// Number of unknowns that remain.
    pub fn free_unknowns(&self) -> usize {
        self.free.len()
    }

    /// The free unknowns that each list of unknowns depends on.
    pub(crate) fn free_of(&self, lists: &Lists<usize>) -> Lists<usize> {
        let terms = |unknown: &usize| &self.expansions[*unknown];
        lists.iter().map(|list| list.iter().flat_map(terms).map(|term| term.0)).collect()
    }

    /// The same with the free unknowns at these ascending places held at zero.
    pub(crate) fn without(&self, held: &[usize]) -> Self {
        let renumbered = |&(free, weight): &(usize, f64)| {
            held.binary_search(&free).err().map(|before| (free - before, weight))
        };
        Self {
            expansions: self
                .expansions
                .iter()
                .map(|terms| terms.iter().filter_map(renumbered))
                .collect(),
            free: (0..self.free.len())
                .filter(|free| held.binary_search(free).is_err())
                .map(|free| self.free[free])
                .collect(),
            ..self.clone()
        }
    }

    /// The λ with Σ λₖ cₖ = `reactions`, one for each constraint. A repeated constraint gets zero.
    pub fn multipliers(&self, reactions: &[f64]) -> Vec<f64> {
        let mut rest = reactions.to_vec();
        let mut of_rows = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let multiplier = rest[row.pivot.0] / row.pivot.1;
            row.others
                .iter()
                .for_each(|&(unknown, coefficient)| rest[unknown] -= multiplier * coefficient);
            of_rows.push(multiplier);
        }
        let mut multipliers = vec![0.0; self.constraints];
        for (index, row) in self.rows.iter().enumerate().rev() {
            let multiplier = of_rows[index];
            row.subtracted
                .iter()
                .for_each(|&(earlier, multiple)| of_rows[earlier] -= multiple * multiplier);
            multipliers[row.constraint] = multiplier;
        }
        multipliers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chain() -> Constraints {
        let mut constraints = Constraints::new(vec![1.0; 4]);
        constraints.add([(0, 1.0), (1, -2.0)], 1.0);
        constraints.add([(1, 3.0), (2, 1.0)], 2.0);
        constraints
    }

    #[test]
    fn every_expansion_satisfies_coupled_and_repeated_constraints() {
        let mut constraints = chain();
        constraints.add([(0, 1.0), (1, 1.0), (2, 1.0)], 3.0);
        let reduction = constraints.eliminate().unwrap();
        assert_eq!(reduction.free_unknowns(), 2);
        let expand = |(terms, offset): (&[(usize, f64)], &f64)| {
            offset + terms.iter().map(|&(free, weight)| weight * [0.7, -1.3][free]).sum::<f64>()
        };
        let d: Vec<f64> = reduction.expansions.iter().zip(&reduction.offsets).map(expand).collect();
        assert!((d[0] - 2.0 * d[1] - 1.0).abs() < 1e-14 && (3.0 * d[1] + d[2] - 2.0).abs() < 1e-14);
    }

    #[test]
    fn multipliers_recover_the_forces_of_the_constraints() {
        let found = chain().eliminate().unwrap().multipliers(&[5.0, -10.0 + 21.0, 7.0, 0.0]);
        assert!((found[0] - 5.0).abs() < 1e-14 && (found[1] - 7.0).abs() < 1e-14, "{found:?}");
    }

    #[test]
    fn a_contradiction_names_its_constraints() {
        let mut constraints = chain();
        constraints.add([(0, 1.0), (1, 1.0), (2, 1.0)], 3.1);
        assert_eq!(constraints.eliminate().unwrap_err(), Conflict { earlier: 0, later: 2 });
    }
}
