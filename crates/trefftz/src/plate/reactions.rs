//! The forces of the supports, and their balance with the loads.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};
use trefftz_core::quadrature::gauss;
use trefftz_core::{Theory, Vec2};
use trefftz_mesh::show_point;
use trefftz_plate::PlateTheory;

use super::layout::Layout;
use super::site::{Placed, Site};
use super::supports::Supports;
use super::{PlateCase, SolvedPlate};
use crate::Reaction;

/// Points along a side at which the tractions of its cells are integrated.
const POINTS: usize = 24;

/// A force below this share of all forces is round-off.
const NEGLIGIBLE: f64 = 1e-9;

/// Below this exponent, the shear along one edge of a corner has no integral, or none that a mesh can resolve.
const INTEGRABLE: f64 = 1.5;

/// A corner at which supports with different reactions meet.
pub(super) struct SharedCorner {
    pub(super) vertex: usize,
    pub(super) reactions: Vec<usize>,
    /// Set if the corner is singular: the forces within this distance are then shared equally.
    pub(super) pooled_within: Option<f64>,
}

pub(super) fn shared_corners(
    site: &Site,
    corners: &super::corners::Corners,
    warnings: &mut Vec<String>,
) -> Vec<SharedCorner> {
    let mut meeting: BTreeMap<usize, (Vec<usize>, f64)> = BTreeMap::new();
    for placed in &site.supports {
        for edge in placed.edges.iter().map(|&edge| &site.tiling.edges()[edge]) {
            for vertex in edge.vertices {
                let entry = meeting.entry(vertex).or_insert((Vec::new(), f64::INFINITY));
                entry.0.extend((!entry.0.contains(&placed.reaction)).then_some(placed.reaction));
                entry.1 = entry.1.min(0.999 * edge.curve.chord().norm());
            }
        }
    }
    // A wall that runs into a column meets it at the column's rim.
    for (&vertex, entry) in &mut meeting {
        entry.0.extend(site.tiling.cells_at(vertex).find_map(|(cell, _)| site.makes[cell].column));
    }
    let shared = meeting.into_iter().filter(|entry| entry.1.0.len() > 1).map(
        |(vertex, (reactions, reach))| SharedCorner {
            vertex,
            reactions,
            pooled_within: corners
                .exponent(vertex)
                .is_some_and(|lambda| lambda < INTEGRABLE)
                .then_some(reach),
        },
    );
    let shared: Vec<SharedCorner> = shared.collect();
    for corner in shared.iter().filter(|corner| corner.pooled_within.is_some()) {
        let names: Vec<&str> = corner
            .reactions
            .iter()
            .map(|&reaction| site.reaction_names[reaction].as_str())
            .collect();
        let start = format!("`{}` meet at a singular corner", names.join("` and `"));
        if warnings.iter().all(|warning| !warning.starts_with(&start)) {
            let place = show_point(site.tiling.vertices()[corner.vertex]);
            warnings.push(format!("{start}, {place}, where theory gives them no separate reactions; the force near it is shared equally, and only their sum is converged"));
        }
    }
    shared
}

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

fn centroid(site: &Site, reaction: usize) -> Vec2 {
    if let Some(column) = site.columns.get(reaction) {
        return column.at;
    }
    let all = || site.supports.iter().filter(|placed| placed.reaction == reaction);
    let along = |&edge: &usize| {
        let curve = site.tiling.edges()[edge].curve;
        gauss(8)
            .iter()
            .map(move |&(xi, weight)| (curve.point(xi), weight * curve.tangent(xi).norm()))
    };
    let only_points = all().all(|placed| placed.edges.is_empty());
    let points = all()
        .filter(|_| only_points)
        .flat_map(|placed| &placed.vertices)
        .map(|&vertex| (site.tiling.vertices()[vertex], 1.0));
    let origin = site.tiling.bounds()[0];
    let weighted = all().flat_map(|placed| &placed.edges).flat_map(along).chain(points);
    let (moment, total) = weighted.fold((Vec2::zeros(), 0.0), |sum, (point, weight)| {
        (sum.0 + weight * (point - origin), sum.1 + weight)
    });
    origin + moment / total
}

fn is_on(layout: &Layout, placed: &Placed, edge: usize) -> bool {
    layout.tiling.edges()[edge].root.is_some_and(|root| placed.edges.binary_search(&root).is_ok())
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
    let (layout, vertices) = (&plate.layout, &plate.layout.nodes);
    let site = &layout.site;
    // Reaction, node, force. Side modes take no part in a rigid motion, and so none in a resultant.
    let mut forces: Vec<(usize, usize, Vector3<f64>)> = Vec::new();
    let mut add = |support: usize, unknown: usize, force: f64| {
        forces.extend(
            (unknown < 3 * vertices.len())
                .then(|| (support, unknown / 3, force * Vector3::ith(unknown % 3, 1.0))),
        );
    };
    let mut meetings: BTreeMap<usize, Meeting> = BTreeMap::new();
    for (constraint, (source, multiplier)) in supports.sources.iter().zip(multipliers).enumerate() {
        let (terms, Some(source)) = (supports.constraints.terms(constraint), source) else {
            continue;
        };
        if let Some(vertex) = source.node {
            let (meeting, row) = (
                meetings.entry(vertex).or_default(),
                Vector3::from_fn(|component, _| terms[component].1),
            );
            meeting.force += *multiplier * row;
            *meeting.spans.entry(source.reaction).or_default() += row * row.transpose();
        } else {
            terms.iter().for_each(|&(unknown, coefficient)| {
                add(source.reaction, unknown, multiplier * coefficient)
            });
        }
    }
    for spring in &supports.springs {
        let values = case.gather(spring.unknowns.iter().copied());
        spring
            .unknowns
            .iter()
            .zip(spring.forces(&values))
            .for_each(|(&unknown, force)| add(spring.reaction, unknown, -force));
    }
    for (vertex, meeting) in meetings {
        forces.extend(
            share(plate, case, vertex, meeting)
                .into_iter()
                .map(|(support, force)| (support, vertex, force)),
        );
    }

    for (corner, reach) in
        plate.shared.iter().filter_map(|corner| Some((corner, corner.pooled_within?)))
    {
        let is_pooled = |entry: &mut (usize, usize, Vector3<f64>)| {
            corner.reactions.contains(&entry.0)
                && (vertices[entry.1] - vertices[corner.vertex]).norm() < reach
        };
        let pool: Vector3<f64> = forces
            .extract_if(.., is_pooled)
            .map(|(_, node, force)| moved(force, vertices[node], vertices[corner.vertex]))
            .sum();
        forces.extend(
            corner
                .reactions
                .iter()
                .map(|&reaction| (reaction, corner.vertex, pool / corner.reactions.len() as f64)),
        );
    }

    let size = layout.tiling.size();
    let norm = |force: Vector3<f64>| force.x.hypot(force.yz().norm() / size);
    let loads: Vec<_> =
        (0..layout.body_count()).map(|body| plate.loads.resultant(case.index, body)).collect();
    let mut sums: Vec<Vector3<f64>> = loads.iter().map(|load| load.sum).collect();
    let centres: Vec<Vec2> =
        (0..site.reaction_names.len()).map(|reaction| centroid(site, reaction)).collect();
    let mut totals = vec![Vector3::zeros(); centres.len()];
    // A support that only moves the plate rigidly has no forces to compare with but these.
    let stiffest = site.makes.iter().map(|make| make.rigidity.bending).fold(0.0, f64::max);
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

    let error = sums.iter().map(|&sum| norm(sum)).sum::<f64>() / magnitude;
    // In cells graded towards a corner, forces are huge and cancel, and their round-off is the
    // imbalance. It is given back to the supports in proportion to the squares of their forces.
    for (body, imbalance) in sums.into_iter().enumerate() {
        let of_body = || {
            forces
                .iter()
                .filter(|entry| layout.bodies[entry.1] == body)
                .map(|entry| (entry.0, (norm(entry.2) / magnitude).powi(2)))
        };
        let variance = of_body().map(|entry| entry.1).sum::<f64>();
        for (support, share) in of_body().filter(|_| variance > 1e6) {
            totals[support] -=
                share / variance * moved(imbalance, plate.loads.centre, centres[support]);
        }
    }

    let carries = |entry: &&(usize, usize, Vector3<f64>)| {
        site.supports.iter().any(|placed| {
            placed.reaction == entry.0 && placed.vertices.binary_search(&entry.1).is_ok()
        }) && norm(entry.2) > NEGLIGIBLE * magnitude
    };
    let reaction = |(total, centre): (Vector3<f64>, Vec2)| {
        Reaction::new([centre.x, centre.y, 0.0], [0.0, 0.0, total.x], [total.y, total.z, 0.0])
    };
    Balance {
        reactions: site
            .reaction_names
            .iter()
            .cloned()
            .zip(totals.into_iter().zip(centres).map(reaction))
            .collect(),
        error,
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
    vertex: usize,
    meeting: Meeting,
) -> Vec<(usize, Vector3<f64>)> {
    if meeting.spans.len() == 1 {
        return meeting.spans.into_keys().map(|support| (support, meeting.force)).collect();
    }
    let inverse = |matrix: Matrix3<f64>| matrix.pseudo_inverse(1e-12).unwrap_or_default();
    let estimate =
        |(support, span): (usize, Matrix3<f64>)| {
            let own =
                plate.layout.tiling.edges_at(vertex).iter().filter(|&&edge| {
                    plate.layout.site.supports.iter().any(|placed| {
                        placed.reaction == support && is_on(&plate.layout, placed, edge)
                    })
                });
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
    for load in plate.loads.on_frame.iter().filter(|load| load.edge == Some(edge)) {
        force -= plate.loads.factor(case.index, load.load)
            * Vector3::from_fn(|unknown, _| load.forces[first + unknown].1);
    }
    force
}
