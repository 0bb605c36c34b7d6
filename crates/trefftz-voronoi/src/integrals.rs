//! A field's integrals over a cell, from its values on the sides and the rim alone.
//!
//! By Betti's theorem, ∫ u · div σ(v) = ∮ u · t(v) - v · t(u). Here v is a power of one coordinate, whose
//! body force is constant or linear.

use std::f64::consts::TAU;

use nalgebra::Vector4;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, Vec3};
use trefftz_piezo::Medium;

use crate::{Filling, GrainDefinition, Solutions, State};

/// Points on a side beyond its order, and between two of the rim's angles.
const POINTS: [usize; 2] = [16, 4];

fn traction([xx, yy, xy, x, y]: [f64; 5], normal: Vec2) -> Vec3 {
    Vec3::new(xx, xy, x) * normal.x + Vec3::new(xy, yy, y) * normal.y
}

/// What a curve adds, given its points with their states and with their outward normals times their lengths.
fn along(medium: &Medium, rule: &[(Vec2, Vec2)], states: &[State]) -> Vector4<f64> {
    // ∫ of a component, times one coordinate to the power 0 or 1.
    let moment = |component: usize, axis: usize, power: i32| -> f64 {
        let ((slope, stress), factorial) =
            (medium.simple_shear(axis, component), f64::from(power + 1));
        let work = |(&(point, normal), &[ux, uy, potential, ref stresses @ ..]): (
            &(Vec2, Vec2),
            &State,
        )| {
            let rate = point[axis].powi(power + 1) / factorial;
            rate * (Vec3::new(ux, uy, potential).dot(&traction(stress.into(), normal))
                - point[axis] / (factorial + 1.0) * slope.dot(&traction(*stresses, normal)))
        };
        rule.iter().zip(states).map(work).sum()
    };
    Vector4::new(
        moment(0, 0, 0),
        moment(1, 0, 0),
        moment(2, 0, 0),
        moment(1, 0, 1) - moment(0, 1, 1),
    )
}

impl Solutions {
    /// The integrals of ux, uy, the potential and x uy - y ux over the material of the cell that they were made for.
    pub fn integrals(&self, cell: &GrainDefinition, weights: &[f64]) -> [f64; 4] {
        let states = |rule: &[(Vec2, Vec2)]| {
            self.outer_states(&[weights], &rule.iter().map(|node| node.0).collect::<Vec<_>>())
                .concat()
        };
        let sides = cell.polygon.sides().iter().zip(&cell.sides);
        let rule: Vec<_> = sides
            .flat_map(|(side, own)| {
                gauss(2 * own.order + POINTS[0])
                    .iter()
                    .map(|&(xi, weight)| (side.point(xi), weight * side.normal(xi)))
            })
            .collect();
        let mut sums = along(&cell.medium, &rule, &states(&rule));
        if let Some(core) = &cell.core {
            let angles = self.rim_angles();
            let arcs = angles
                .iter()
                .zip(angles.iter().cycle().skip(1))
                .map(|(from, to)| (from, 0.5 * (to - from).rem_euclid(TAU)));
            let node = |angle: f64, weight: f64| {
                let tangent = core.ellipse.rim(angle + 0.25 * TAU)[0];
                (core.ellipse.rim(angle)[0], weight * Vec2::new(tangent.y, -tangent.x))
            };
            let rule: Vec<_> = arcs
                .flat_map(|(from, half)| {
                    gauss(POINTS[1])
                        .iter()
                        .map(move |&(xi, weight)| node(from + (1.0 + xi) * half, weight * half))
                })
                .collect();
            let mut states = states(&rule);
            sums -= along(&cell.medium, &rule, &states);
            match &core.filling {
                Filling::Void => {}
                Filling::Solid(medium) => sums += along(medium, &rule, &states),
                // A rigid motion is a solution without stress in any material.
                Filling::Rigid => {
                    states.iter_mut().for_each(|state| state[3..].fill(0.0));
                    sums += along(&cell.medium, &rule, &states);
                }
            }
        }
        sums.into()
    }
}
