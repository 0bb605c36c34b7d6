//! The field within one solved element.

use std::sync::OnceLock;

use nalgebra::Vector6;
use trefftz_assembly::ranks::Numbers;
use trefftz_core::{Basis, Vec3};
use trefftz_voronoi::solid::{Cell, Solutions, State};

use super::elements::Element;
use super::layout::Layout;
use super::pass::Drive;

/// An element's field in one case.
#[derive(Clone)]
pub(super) struct Amounts {
    /// On its basis, then on its particular solutions.
    weights: Vec<f64>,
    motion: Vector6<f64>,
    /// The strain energy, unless it is near a concentrated load.
    pub(super) energy: f64,
}

impl Numbers for Amounts {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.weights.iter_mut().chain(&mut self.motion).chain([&mut self.energy]).for_each(visit);
    }
}

impl Element {
    pub(super) fn no_amounts(&self) -> Amounts {
        let weights = vec![0.0; self.basis.count() + self.amplitudes(0).len()];
        Amounts { weights, motion: Vector6::zeros(), energy: 0.0 }
    }

    /// For each drive. It has the number `index`, and is this rank's.
    pub(super) fn amounts(&self, layout: &Layout, index: usize, drives: &[Drive]) -> Vec<Amounts> {
        let of_case = |(drive, case): (&Drive, usize)| {
            let (unknowns, amplitudes) = (drive.of_element(layout, index), self.amplitudes(case));
            let [own, motion] = self.matrices.coefficients(&unknowns, &amplitudes);
            let own_work = self.particular.as_ref().map_or(0.0, |own| own.own_work[case]);
            let energy = match drive.means {
                Some(_) => 0.0,
                None => {
                    self.matrices.strain_energy(&unknowns, &amplitudes, own_work)
                        * layout.site.relevance(case, self.cell.origin).sqrt()
                }
            };
            Amounts {
                weights: [own, amplitudes].concat(),
                motion: Vector6::from_column_slice(&motion),
                energy,
            }
        };
        drives.iter().zip((0..layout.site.cases.len()).cycle()).map(of_case).collect()
    }
}

/// It has all cases.
pub(super) struct Interior {
    pub(super) cell: Cell,
    outside: Solutions,
    inside: OnceLock<Option<Solutions>>,
    /// With an inclusion: the polynomials, and what that adds.
    parts: OnceLock<Option<[Solutions; 2]>>,
    /// For each case: a shift, and a turn about the cell's origin.
    motions: Vec<Vector6<f64>>,
}

impl Interior {
    fn new(cell: Cell, outside: Solutions, motions: Vec<Vector6<f64>>) -> Self {
        Self { cell, outside, inside: OnceLock::new(), parts: OnceLock::new(), motions }
    }

    /// That of an element with these amounts in each case.
    pub(super) fn solved((cell, element): (Cell, &Element), amounts: Vec<Amounts>) -> Self {
        let (weights, motions): (Vec<_>, _) =
            amounts.into_iter().map(|own| (own.weights, own.motion)).unzip();
        let outside =
            element.basis.sums(element.particular.as_ref().map(|own| &own.solutions), &weights);
        Self::new(cell, outside, motions)
    }

    /// For each case, the states at some points: of the matrix, or of the cell's one inclusion.
    pub(super) fn states(&self, points: &[Vec3], is_inside: bool) -> Vec<Vec<State>> {
        let inside =
            is_inside.then(|| self.inside.get_or_init(|| self.outside.within()).as_ref()).flatten();
        self.moved_states(inside.unwrap_or(&self.outside), points)
    }

    fn parts(&self) -> Option<&[Solutions; 2]> {
        self.parts.get_or_init(|| self.outside.parts()).as_ref()
    }

    /// Those of the matrix without what the inclusion adds, which hold within that too.
    pub(super) fn polynomial_states(&self, points: &[Vec3]) -> Vec<Vec<State>> {
        self.moved_states(self.parts().map_or(&self.outside, |parts| &parts[0]), points)
    }

    /// What the inclusion adds, anywhere outside it.
    pub(super) fn scattered_states(&self, points: &[Vec3]) -> Vec<Vec<State>> {
        self.parts().map_or(Vec::new(), |parts| parts[1].states(&self.arms(points)))
    }

    fn arms(&self, points: &[Vec3]) -> Vec<Vec3> {
        points.iter().map(|point| point - self.cell.origin).collect()
    }

    fn moved_states(&self, solutions: &Solutions, points: &[Vec3]) -> Vec<Vec<State>> {
        let arms = self.arms(points);
        let mut states = solutions.states(&arms);
        for (states, motion) in states.iter_mut().zip(&self.motions) {
            let (shift, turn) = (motion.xyz(), motion.fixed_rows::<3>(3));
            states
                .iter_mut()
                .zip(&arms)
                .for_each(|(state, arm)| state.displacement += shift + turn.cross(arm));
        }
        states
    }

    /// The same field in one case alone.
    pub(super) fn of_case(&self, case: usize) -> Self {
        let weights = (0..self.motions.len()).map(|own| f64::from(own == case)).collect();
        Self::new(self.cell.clone(), self.outside.sums(None, &[weights]), vec![self.motions[case]])
    }
}
