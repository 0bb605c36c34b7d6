//! A cell's exact solutions, in the model's axes and units.

use std::sync::Arc;

use nalgebra::{Matrix3, Matrix6, Vector6};
use trefftz_core::{Basis, Point, Table, Vec3, entries, tabulate, vectorised};

use super::expansions::{Expansions, Tables};
use super::pack::Pack;
use super::swarm::Swarm;
use super::theory::{QUANTITIES, VOIGT, stress_tensor};

/// Points evaluated at once, which keeps their table in the cache.
const POINTS_PER_BATCH: usize = 64;

/// The fields at a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    /// The displacement.
    pub displacement: Vec3,
    /// The stresses, in Voigt's order.
    pub stress: Vector6<f64>,
}

impl State {
    /// The force per area on a surface with this normal.
    pub fn traction(&self, normal: Vec3) -> Vec3 {
        stress_tensor(&self.stress) * normal
    }
}

/// Where a cell's own axes lie, and its units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub(super) centre: Vec3,
    pub(super) axes: Matrix3<f64>,
    pub(super) length: f64,
    pub(super) modulus: f64,
}

/// Some exact solutions. As a [`Basis`] they hold in the matrix.
#[derive(Clone, Debug)]
pub struct Solutions {
    pub(super) placement: Placement,
    pub(super) expansions: Arc<Expansions>,
    /// These are the first of those functions, and are of no higher degree than this.
    pub(super) count: usize,
    pub(super) degree: usize,
    /// The inclusions that the mesh ignores.
    pub(super) swarm: Option<Swarm>,
}

impl Solutions {
    /// One function for each list of `weights`: the sum of these, then of a cell's particular solutions.
    pub fn sums(&self, particular: Option<&Self>, weights: &[Vec<f64>]) -> Self {
        let mut sums = Expansions::empty(self.expansions.scale, self.expansions.interface.clone());
        for weights in weights {
            let (own, rest) = weights.split_at(self.count);
            let others = particular.map(|others| (others.expansions.as_ref(), rest));
            let sets: Vec<_> =
                [(self.expansions.as_ref(), own)].into_iter().chain(others).collect();
            sums.push_sum(&sets, true);
        }
        let others = particular.and_then(|others| others.swarm.as_ref());
        Self {
            placement: self.placement,
            expansions: Arc::new(sums),
            count: weights.len(),
            degree: self.degree,
            swarm: self.swarm.as_ref().map(|swarm| swarm.sums(others, weights)),
        }
    }

    /// The same functions within the cell's inclusion. In a void or a rigid body, only the displacements mean something.
    pub fn within(&self) -> Option<Self> {
        Some(Self { expansions: Arc::new(self.expansions.within()?), swarm: None, ..*self })
    }

    /// The two parts of these functions, if the cell has an inclusion: polynomials, and the inclusion's
    /// answer to those, which is a solution everywhere outside it.
    pub fn parts(&self) -> Option<[Self; 2]> {
        let parts = [self.expansions.scattered()?, self.expansions.polynomials()];
        let [scattered, polynomials] =
            parts.map(|own| Self { expansions: Arc::new(own), swarm: None, ..*self });
        Some([polynomials, scattered])
    }

    /// For each function, its states at some points.
    pub fn states(&self, points: &[Vec3]) -> Vec<Vec<State>> {
        let (mut states, mut values) =
            (vec![Vec::with_capacity(points.len()); self.count], Vec::new());
        for batch in points.chunks(POINTS_PER_BATCH) {
            let batch: Vec<Point> = batch.iter().map(|&point| point.into()).collect();
            tabulate([self as &dyn Basis].into_iter(), &batch, QUANTITIES, &mut values);
            for (own, values) in
                states.iter_mut().zip(values.chunks_exact(QUANTITIES * batch.len()))
            {
                own.extend((0..batch.len()).map(|point| State {
                    displacement: Vec3::from_fn(|row, _| values[row * batch.len() + point]),
                    stress: Vector6::from_fn(|row, _| values[(3 + row) * batch.len() + point]),
                }));
            }
        }
        states
    }

    /// Writes the expansions alone, by function, then quantity, then point.
    pub(super) fn fill(&self, points: &[Point], values: &mut [f64]) {
        let Placement { centre, axes, length, modulus } = self.placement;
        let turn = (axes != Matrix3::identity()).then(|| {
            Matrix6::from_fn(|row, column| {
                let turned =
                    axes * stress_tensor(&Vector6::ith(column, modulus)) * axes.transpose();
                turned[(VOIGT[row][0], VOIGT[row][1])]
            })
        });
        let (mut tables, mut state) = (Tables::default(), [Pack::ZERO; QUANTITIES]);
        for (index, batch) in points.chunks(Pack::COUNT).enumerate() {
            let mut local = [Pack::ZERO; 3];
            for lane in 0..Pack::COUNT {
                let point =
                    axes.tr_mul(&(Vec3::from(batch[lane.min(batch.len() - 1)]) - centre)) / length;
                (0..3).for_each(|axis| local[axis].0[lane] = point[axis]);
            }
            vectorised(
                #[inline(always)]
                || {
                    self.expansions.tabulate(&local, self.degree, &mut tables);
                    for function in 0..self.count {
                        self.expansions.state(function, &local, &tables, &mut state);
                        for quantity in 0..QUANTITIES {
                            let value = match (&turn, quantity) {
                                (None, _) => {
                                    state[quantity] * if quantity < 3 { length } else { modulus }
                                }
                                (Some(_), 0..3) => {
                                    combination(&state[..3], |i| length * axes[(quantity, i)])
                                }
                                (Some(turn), _) => {
                                    combination(&state[3..], |i| turn[(quantity - 3, i)])
                                }
                            };
                            let first = (function * QUANTITIES + quantity) * points.len()
                                + index * Pack::COUNT;
                            match batch.len() {
                                Pack::COUNT => {
                                    values[first..][..Pack::COUNT].copy_from_slice(&value.0)
                                }
                                count => {
                                    values[first..][..count].copy_from_slice(&value.0[..count])
                                }
                            }
                        }
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn combination(parts: &[Pack], factor: impl Fn(usize) -> f64) -> Pack {
    let mut sum = Pack::ZERO;
    for (index, part) in parts.iter().enumerate() {
        sum = sum + *part * factor(index);
    }
    sum
}

impl Basis for Solutions {
    fn count(&self) -> usize {
        self.count
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let values = &mut entries(table)[..self.count * QUANTITIES * points.len()];
        self.fill(points, values);
        self.swarm.iter().for_each(|swarm| swarm.add_to(points, values));
    }
}
