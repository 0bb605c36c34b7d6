//! One ellipsoid in an endless matrix under a uniform strain (Eshelby, 1957).

use std::sync::Arc;

use nalgebra::{Matrix3, Matrix6, Vector6};
use trefftz_core::{Point, Vec3};

use super::expansions::Expansions;
use super::interface::Particle;
use super::library::Library;
use super::solutions::{Placement, Solutions};
use super::theory::{Isotropic, QUANTITIES, VOIGT, strain_tensor, strains};

/// What an inclusion adds to the fields of each of the six unit strains.
#[derive(Clone, Debug)]
pub struct Eshelby {
    pub(super) particle: Particle,
    outside: Solutions,
    /// Within it that is uniform: the displacement's gradient, and the stresses as columns.
    gradients: [Matrix3<f64>; 6],
    stresses: Matrix6<f64>,
    matrix: Isotropic,
}

impl Eshelby {
    /// Its fields are a cell's solutions of degree one.
    pub fn new(library: &Library, matrix: Isotropic, particle: Particle) -> Self {
        let (shape, unit) = (particle.ellipsoid, Vec3::repeat(1.0));
        let complete = library.complete(unit, matrix, Some(&particle), 1);
        let mut scattered = Expansions::empty(unit, complete.interface.clone());
        for strain in (0..6).map(|own| strain_tensor(&Vector6::ith(own, 1.0))) {
            let local = strains(&(shape.axes.transpose() * strain * shape.axes));
            scattered.push_sum(&[(&complete, local.as_slice())], false);
        }
        let placement = Placement {
            centre: shape.centre,
            axes: shape.axes,
            length: shape.semi_axes.max(),
            modulus: matrix.shear,
        };
        let outside = Solutions {
            placement,
            expansions: Arc::new(scattered),
            count: 6,
            degree: 1,
            swarm: None,
        };
        // Displacements and tractions are continuous, so the ends of the axes show the state within.
        let at_ends = outside.states(&[0, 1, 2].map(|axis| shape.from_ball(Vec3::ith(axis, 1.0))));
        let (mut gradients, mut stresses) = ([Matrix3::zeros(); 6], Matrix6::zeros());
        for (own, states) in at_ends.iter().enumerate() {
            let mut stress = Matrix3::zeros();
            for (axis, state) in states.iter().enumerate() {
                let direction: Vec3 = shape.axes.column(axis).into();
                gradients[own] +=
                    state.displacement / shape.semi_axes[axis] * direction.transpose();
                stress += state.traction(direction) * direction.transpose();
            }
            stresses.set_column(own, &Vector6::from(VOIGT.map(|[i, j]| stress[(i, j)])));
        }
        Self { particle, outside, gradients, stresses, matrix }
    }

    /// From the strain far away to the strain within, and to the stress within.
    pub fn concentrations(&self) -> [Matrix6<f64>; 2] {
        let added = Matrix6::from_columns(&self.gradients.each_ref().map(strains));
        [Matrix6::identity() + added, self.matrix.stiffness() + self.stresses]
    }

    /// Writes what it adds, inside it or outside: by unit strain, then quantity, then point.
    pub(super) fn fill(&self, points: &[Point], values: &mut [f64]) {
        self.outside.fill(points, values);
        let shape = &self.particle.ellipsoid;
        for (index, point) in points.iter().map(|&point| Vec3::from(point)).enumerate() {
            let arm = point - shape.centre;
            if arm.amax() > self.outside.placement.length
                || shape.to_ball(point).norm_squared() >= 1.0
            {
                continue;
            }
            for (own, gradient) in self.gradients.iter().enumerate() {
                let (displacement, stress) = (gradient * arm, self.stresses.column(own));
                for (quantity, value) in displacement.iter().chain(&stress).enumerate() {
                    values[(own * QUANTITIES + quantity) * points.len() + index] = *value;
                }
            }
        }
    }
}
