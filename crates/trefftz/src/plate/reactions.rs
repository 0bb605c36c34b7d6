//! The forces of the supports, and their balance with the loads.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};
use trefftz_core::quadrature::gauss;
use trefftz_core::{Theory, Vec2};
use trefftz_plate::PlateTheory;

use super::layout::Layout;
use super::supports::{Placed, Supports};
use super::{PlateCase, SolvedPlate};
use crate::Reaction;

/// Points along a side at which the tractions of its cells are integrated.
const POINTS: usize = 24;

/// A force below this share of all forces is round-off.
const NEGLIGIBLE: f64 = 1e-9;

pub(super) struct Balance {
    pub(super) reactions: Vec<(String, Reaction)>,
    /// The sum of loads and reactions over their size.
    pub(super) error: f64,
    /// The vertices at which a point support carries something, and whether that includes a moment.
    pub(super) point_supports: Vec<(usize, bool)>,
}

/// fz, tx and ty at `from`, as seen from `to`.
fn moved(force: Vector3<f64>, from: Vec2, to: Vec2) -> Vector3<f64> {
    let arm = from - to;
    force + force.x * Vector3::new(0.0, arm.y, -arm.x)
}

fn centroid(layout: &Layout, placed: &Placed) -> Vec2 {
    let along = |&edge: &usize| {
        let curve = layout.tiling.edges()[edge].curve;
        gauss(8)
            .iter()
            .map(move |&(xi, weight)| (curve.point(xi), weight * curve.tangent(xi).norm()))
    };
    let points = placed
        .vertices
        .iter()
        .filter(|_| placed.edges.is_empty())
        .map(|&vertex| (layout.tiling.vertices()[vertex], 1.0));
    let origin = layout.tiling.bounds()[0];
    let (moment, total) = placed
        .edges
        .iter()
        .flat_map(along)
        .chain(points)
        .fold((Vec2::zeros(), 0.0), |sum, (point, weight)| {
            (sum.0 + weight * (point - origin), sum.1 + weight)
        });
    origin + moment / total
}

/// What acts on one vertex: the total, and for each support the span of the components it holds.
#[derive(Default)]
struct Meeting {
    force: Vector3<f64>,
    spans: BTreeMap<usize, Matrix3<f64>>,
}

pub(super) fn balance(
    plate: &SolvedPlate,
    case: &PlateCase,
    supports: &Supports,
    multipliers: &[f64],
) -> Balance {
    let (layout, vertices) = (&plate.layout, plate.layout.tiling.vertices());
    // Support, vertex, force. Side modes take no part in a rigid motion, and so none in a resultant.
    let mut forces: Vec<(usize, usize, Vector3<f64>)> = Vec::new();
    let mut add = |support: usize, unknown: usize, force: f64| {
        forces.extend(
            (unknown < 3 * vertices.len())
                .then(|| (support, unknown / 3, force * Vector3::ith(unknown % 3, 1.0))),
        );
    };
    let mut meetings: BTreeMap<usize, Meeting> = BTreeMap::new();
    for (constraint, (source, multiplier)) in supports.sources.iter().zip(multipliers).enumerate() {
        let terms = supports.constraints.terms(constraint);
        if let Some(vertex) = source.vertex {
            let (meeting, row) = (
                meetings.entry(vertex).or_default(),
                Vector3::from_fn(|component, _| terms[component].1),
            );
            meeting.force += *multiplier * row;
            *meeting.spans.entry(source.support).or_default() += row * row.transpose();
        } else {
            terms.iter().for_each(|&(unknown, coefficient)| {
                add(source.support, unknown, multiplier * coefficient)
            });
        }
    }
    for spring in &supports.springs {
        let values = case.gather(spring.unknowns.iter().copied());
        spring
            .unknowns
            .iter()
            .zip(spring.forces(&values))
            .for_each(|(&unknown, force)| add(spring.support, unknown, -force));
    }
    for (vertex, meeting) in meetings {
        forces.extend(
            share(plate, case, supports, vertex, meeting)
                .into_iter()
                .map(|(support, force)| (support, vertex, force)),
        );
    }

    let size = layout.tiling.size();
    let norm = |force: Vector3<f64>| force.x.hypot(force.yz().norm() / size);
    let loads: Vec<_> =
        (0..layout.body_count()).map(|body| plate.loads.resultant(case.index, body)).collect();
    let mut sums: Vec<Vector3<f64>> = loads.iter().map(|load| load.sum).collect();
    let centres: Vec<Vec2> =
        supports.placed.iter().map(|placed| centroid(layout, placed)).collect();
    let mut totals = vec![Vector3::zeros(); centres.len()];
    // A support that only moves the plate rigidly has no forces to compare with but these.
    let stiffest = layout.rigidities.iter().map(|rigidity| rigidity.bending).fold(0.0, f64::max);
    let deflection = case
        .values
        .iter()
        .step_by(3)
        .take(vertices.len())
        .fold(0.0_f64, |most, w| most.max(w.abs()));
    let mut magnitude: f64 = loads.iter().map(|load| load.magnitude).sum();
    magnitude = if magnitude > 0.0 {
        magnitude
    } else {
        f64::MIN_POSITIVE + stiffest * deflection / (size * size)
    };
    for &(support, vertex, force) in &forces {
        totals[support] += moved(force, vertices[vertex], centres[support]);
        sums[layout.bodies[vertex]] += moved(force, vertices[vertex], plate.loads.centre);
    }
    magnitude = magnitude.max(totals.iter().map(|&total| norm(total)).sum());

    let carries = |entry: &&(usize, usize, Vector3<f64>)| {
        supports.placed[entry.0].vertices.binary_search(&entry.1).is_ok()
            && norm(entry.2) > NEGLIGIBLE * magnitude
    };
    let reaction = |(total, centre): (Vector3<f64>, Vec2)| Reaction {
        centre: [centre.x, centre.y, 0.0],
        force: [0.0, 0.0, total.x],
        moment: [total.y, total.z, 0.0],
    };
    Balance {
        reactions: supports
            .placed
            .iter()
            .map(|placed| placed.name.clone())
            .zip(totals.into_iter().zip(centres).map(reaction))
            .collect(),
        error: sums.into_iter().map(norm).sum::<f64>() / magnitude,
        point_supports: forces
            .iter()
            .filter(carries)
            .map(|entry| (entry.1, entry.2.yz().norm() > NEGLIGIBLE * magnitude * size))
            .collect(),
    }
}

/// Divides the force on a vertex among its supports. Each gets what the tractions along its own
/// edges put there, and the rest is shared evenly among those that can take it.
fn share(
    plate: &SolvedPlate,
    case: &PlateCase,
    supports: &Supports,
    vertex: usize,
    meeting: Meeting,
) -> Vec<(usize, Vector3<f64>)> {
    if meeting.spans.len() == 1 {
        return meeting.spans.into_keys().map(|support| (support, meeting.force)).collect();
    }
    let inverse = |matrix: Matrix3<f64>| matrix.pseudo_inverse(1e-12).unwrap_or_default();
    let estimate = |(support, span): (usize, Matrix3<f64>)| {
        let own = plate
            .layout
            .tiling
            .edges_at(vertex)
            .iter()
            .filter(|edge| supports.placed[support].edges.binary_search(edge).is_ok());
        let projector = span * inverse(span);
        (
            support,
            projector,
            projector
                * own.map(|&edge| edge_force(plate, case, edge, vertex)).sum::<Vector3<f64>>(),
        )
    };
    let estimates: Vec<_> = meeting.spans.into_iter().map(estimate).collect();
    let rest = meeting.force - estimates.iter().map(|entry| entry.2).sum::<Vector3<f64>>();
    let each = inverse(estimates.iter().map(|entry| entry.1).sum()) * rest;
    estimates
        .into_iter()
        .map(|(support, projector, force)| (support, force + projector * each))
        .collect()
}

/// The part of the support's force along an edge that the frame brings to one of its vertices.
fn edge_force(plate: &SolvedPlate, case: &PlateCase, edge: usize, vertex: usize) -> Vector3<f64> {
    let side = plate.layout.tiling.edges()[edge];
    let first = 3 * side.end_at(vertex);
    let points: Vec<Vec2> = gauss(POINTS).iter().map(|&(xi, _)| side.curve.point(xi)).collect();
    let (mut force, mut shapes) = (Vector3::zeros(), Vec::new());
    for (cell, outward) in
        side.cells.into_iter().zip([1.0, -1.0]).filter_map(|(cell, sign)| Some((cell?, sign)))
    {
        for (state, &(xi, weight)) in plate.states(case, cell, &points).iter().zip(gauss(POINTS)) {
            plate.layout.shapes(edge, xi, &mut shapes);
            for term in PlateTheory.tractions() {
                let traction = outward
                    * weight
                    * term.sign
                    * state[3 + term.stress]
                    * side.curve.normal(xi)[term.axis];
                force += Vector3::from_fn(|unknown, _| {
                    traction * shapes[first + unknown][term.component]
                });
            }
        }
    }
    for load in plate.loads.on_edges.iter().filter(|load| load.edge == edge) {
        force -= plate.loads.factor(case.index, load.load)
            * Vector3::from_column_slice(&load.forces[first..first + 3]);
    }
    force
}
