//! Forces on a rigid body.

use nalgebra::Vector6;
use trefftz_core::Vec3;

use crate::Physics;

/// A force and a moment at a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Action {
    pub(super) at: Vec3,
    pub(super) force: Vec3,
    pub(super) moment: Vec3,
}

impl Action {
    pub(super) fn times(self, factor: f64) -> Self {
        Self { force: factor * self.force, moment: factor * self.moment, ..self }
    }

    pub(super) fn moment_about(&self, centre: Vec3) -> Vec3 {
        self.moment + (self.at - centre).cross(&self.force)
    }
}

/// A connected part. Its rigid motions are the displacement of its centre, then its rotation times its size.
pub(super) struct Body {
    pub(super) centre: Vec3,
    pub(super) size: f64,
    /// One for each of those that its physics has, and zero for the others.
    pub(super) freedoms: Vector6<f64>,
}

impl Body {
    pub(super) fn new([low, high]: [Vec3; 2], physics: Physics) -> Self {
        let (lifts, tilts) =
            (f64::from(physics.components().len() > 2), f64::from(physics == Physics::Folded));
        Self {
            centre: 0.5 * (low + high),
            size: (high - low).norm(),
            freedoms: Vector6::new(1.0, 1.0, lifts, tilts, tilts, 1.0),
        }
    }

    /// The work of an action on each rigid motion.
    pub(super) fn work(&self, action: &Action) -> Vector6<f64> {
        Vector6::from_iterator(
            action.force.iter().chain(&(action.moment_about(self.centre) / self.size)).copied(),
        )
        .component_mul(&self.freedoms)
    }
}
