//! The field within one solved element.

use std::sync::OnceLock;

use nalgebra::Vector6;
use trefftz_core::Vec3;
use trefftz_voronoi::solid::{Cell, Solutions, State};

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
    pub(super) fn new(cell: Cell, outside: Solutions, motions: Vec<Vector6<f64>>) -> Self {
        Self { cell, outside, inside: OnceLock::new(), parts: OnceLock::new(), motions }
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
