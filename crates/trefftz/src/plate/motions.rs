//! Rigid motions that the supports leave free.
//!
//! Every element has exactly the rigid motions without energy, so the mechanisms of a model are
//! rigid motions of its connected parts. They are found from the geometry, not from pivots.

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use trefftz_assembly::{Constraints, ranks};
use trefftz_core::Vec2;
use trefftz_mesh::show_point;
use trefftz_plate::{CellLoad, FrameSize, slope_of_rotations};

use super::layout::{Layout, node_unknowns};
use super::loads::Loads;
use super::supports::Supports;
use super::{PlateCase, SolvedPlate};
use crate::error::{Error, ErrorKind, Result};

/// A motion is free if it moves no held point by more than this share of its own size. Supports
/// that are in line but for rounded coordinates are still a hinge.
const FREE: f64 = 1e-5;

/// A side's direction is less certain than a node's position, so held slopes count for less.
const SLOPE_WEIGHT: f64 = 1e-2;

/// Work below this share of the loads' size is quadrature error.
const NO_WORK: f64 = 1e-8;

/// A connected part of the plate. Its motions are the w, rx × size and ry × size at its centre.
struct Body {
    index: usize,
    centre: Vec2,
    size: f64,
    /// The vertex nearest to the centre.
    anchor: (usize, Vec2),
    free: Vec<Vector3<f64>>,
}

impl Body {
    /// From a motion to the w, rx and ry at a point.
    fn at(&self, point: Vec2) -> Matrix3<f64> {
        let (arm, inverse) = ((point - self.centre) / self.size, self.size.recip());
        Matrix3::new(1.0, arm.y, -arm.x, 0.0, inverse, 0.0, 0.0, 0.0, inverse)
    }

    fn describe(&self, motion: &Vector3<f64>) -> String {
        let axis = motion.yz();
        if axis.norm() < 1e-6 {
            return "move along z".into();
        }
        let slope = slope_of_rotations(axis);
        let through = self.centre - self.size * motion.x * slope / slope.norm_squared();
        let tidy = |point: Vec2, scale: f64| point.map(|value| (value / scale).round() * scale);
        let direction = axis.normalize() * (axis.x + 1e-3 * axis.y).signum();
        let digits = 10.0_f64.powf(self.size.log10().floor() - 5.0);
        format!(
            "rotate about the line through {} in the direction {}",
            show_point(tidy(through, digits)),
            show_point(tidy(direction, 1e-4))
        )
    }
}

pub(super) struct FreeMotions(Vec<Body>);

fn bodies(layout: &Layout) -> Vec<Body> {
    let mut vertices = vec![Vec::new(); layout.body_count()];
    layout
        .tiling
        .vertices()
        .iter()
        .enumerate()
        .filter(|entry| !layout.is_unused(entry.0))
        .for_each(|(vertex, &point)| vertices[layout.bodies[vertex]].push((vertex, point)));
    let body = |(index, vertices): (usize, Vec<(usize, Vec2)>)| {
        let [low, high] = vertices
            .iter()
            .fold([vertices[0].1; 2], |[low, high], (_, point)| [low.inf(point), high.sup(point)]);
        let centre = 0.5 * (low + high);
        let anchor = vertices.iter().fold(vertices[0], |best, &next| {
            if (next.1 - centre).norm() < (best.1 - centre).norm() { next } else { best }
        });
        Body { index, centre, size: (high - low).norm(), anchor, free: Vec::new() }
    };
    vertices.into_iter().enumerate().map(body).collect()
}

/// An orthonormal basis of what `rows` leave free, with plain motions first where they are free.
fn null_space(rows: &[Vector3<f64>]) -> Vec<Vector3<f64>> {
    let eigen =
        rows.iter().map(|row| row * row.transpose()).sum::<Matrix3<f64>>().symmetric_eigen();
    let candidates = [Vector3::x(), Vector3::y(), Vector3::z()]
        .into_iter()
        .chain(eigen.eigenvectors.column_iter().map(Into::into));
    let mut free: Vec<Vector3<f64>> = Vec::new();
    for candidate in candidates.filter(|motion| rows.iter().all(|row| row.dot(motion).abs() < FREE))
    {
        let rest = free.iter().fold(candidate, |rest, known| rest - known * known.dot(&rest));
        free.extend(rest.try_normalize(0.3));
    }
    free
}

impl FreeMotions {
    /// Errs if the loads do work on a free motion; notes the others.
    pub(super) fn find(
        layout: &Layout,
        supports: &Supports,
        loads: &Loads,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut bodies = bodies(layout);
        let mut rows = vec![Vec::new(); bodies.len()];
        for hold in &supports.holds {
            let body = &bodies[hold.body];
            let weight = if hold.components.x == 0.0 { SLOPE_WEIGHT * body.size } else { 1.0 };
            rows[hold.body].push(weight * body.at(hold.point).tr_mul(&hold.components));
        }
        let several = bodies.len() > 1;
        for (body, rows) in bodies.iter_mut().zip(rows) {
            body.free = null_space(&rows);
            let part = if several {
                format!("the separate part around {}", show_point(body.anchor.1))
            } else {
                "the plate".into()
            };
            for motion in &body.free {
                let does_work = |&case: &usize| {
                    let resultant = loads.resultant(case, body.index);
                    resultant.sum.dot(&(body.at(loads.centre) * motion)).abs()
                        > NO_WORK * resultant.magnitude
                };
                let Some(case) = (0..loads.cases.len()).find(does_work) else { continue };
                let state =
                    if body.free.len() == 3 { "has no support: it" } else { "is a mechanism: it" };
                let message = format!(
                    "{part} {state} is free to {}, and the loads of case `{}` drive that motion",
                    body.describe(motion),
                    loads.cases[case].name
                );
                return Err(Error::new(ErrorKind::Mechanism, message)
                    .help("hold it at three points that are not in line, or clamp an edge"));
            }
            if !body.free.is_empty() {
                let motions: Vec<String> =
                    body.free.iter().map(|motion| body.describe(motion)).collect();
                warnings.push(format!("{part} is free to {}; the loads do no work on that, so it is removed to a mean of zero", motions.join(", and to ")));
            }
        }
        bodies.retain(|body| !body.free.is_empty());
        Ok(Self(bodies))
    }

    /// Holds each free motion at one vertex, which takes no force.
    pub(super) fn pin(&self, constraints: &mut Constraints) {
        for body in &self.0 {
            for motion in &body.free {
                let (vertex, point) = body.anchor;
                let coefficients = (body.at(point) * motion).component_mul(&Vector3::new(
                    1.0,
                    body.size * body.size,
                    body.size * body.size,
                ));
                constraints.add(node_unknowns(vertex).zip(coefficients.iter().copied()), 0.0);
            }
        }
    }

    /// Makes the deflection orthogonal, over the area, to that of each free motion.
    pub(super) fn remove_mean(&self, plate: &SolvedPlate, case: &mut PlateCase) {
        let layout = &plate.layout;
        for body in &self.0 {
            let count = body.free.len();
            let (mut gram, mut overlap) = (DMatrix::zeros(count, count), DVector::zeros(count));
            for cell in (0..plate.cells.len())
                .filter(|&cell| ranks::owns(cell) && layout.body_of_cell(cell) == body.index)
            {
                let definition = plate.definition(cell);
                let degree =
                    layout.site.method.element.degree(FrameSize::of(&layout.cell_sides(cell)));
                let (points, weights): (Vec<Vec2>, Vec<f64>) = definition
                    .forces(&CellLoad::UnitPressure, degree + 4)
                    .into_iter()
                    .map(|(point, area)| (definition.origin + point, area))
                    .unzip();
                for ((state, point), weight) in
                    plate.masked_states(case, cell, &points).iter().zip(&points).zip(weights)
                {
                    let shapes =
                        DVector::from_fn(count, |mode, _| (body.at(*point) * body.free[mode]).x);
                    gram.ger(weight, &shapes, &shapes, 1.0);
                    overlap.axpy(weight * state[0], &shapes, 1.0);
                }
            }
            let mut sums = (gram.as_slice().to_vec(), overlap.as_slice().to_vec());
            ranks::sum(&mut sums);
            gram.copy_from_slice(&sums.0);
            overlap.copy_from_slice(&sums.1);
            let Some(amounts) = gram.lu().solve(&overlap) else { continue };
            let mean: Vector3<f64> =
                body.free.iter().zip(&amounts).map(|(motion, amount)| motion * *amount).sum();
            for (vertex, &point) in
                layout.nodes.iter().enumerate().filter(|entry| layout.bodies[entry.0] == body.index)
            {
                case.values[node_unknowns(vertex)]
                    .iter_mut()
                    .zip(&(body.at(point) * mean))
                    .for_each(|(value, part)| *value -= part);
            }
        }
    }
}
