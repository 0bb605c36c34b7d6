//! The forces of the supports, and their balance with the loads.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use trefftz_core::Vec3;
use trefftz_core::quadrature::gauss;

use super::holds::projector;
use super::layout::{Layout, Push};
use super::loads::{Loads, Resultant};
use super::site::Site;
use super::supports::{SourceKind, Supports};
use crate::Reaction;
use crate::analysis::rigid::Action;
use crate::surface::leader;

pub(super) struct Balance {
    pub(super) reactions: Vec<(String, Reaction)>,
    /// The sum of loads and reactions over their size.
    pub(super) error: f64,
    /// That size.
    pub(super) magnitude: f64,
    /// What the point supports carry: vertex, support and force.
    pub(super) at_points: Vec<(usize, usize, Vec3)>,
}

impl Balance {
    /// Gives each reaction that has one floating electrode the potential of that.
    pub(super) fn add_potentials(&mut self, site: &Site, supports: &Supports, values: &[f64]) {
        for (index, (_, reaction)) in self.reactions.iter_mut().enumerate() {
            let mut own =
                supports.electrodes.iter().filter(|entry| site.reactions[*entry.0] == index);
            reaction.potential = own
                .next()
                .filter(|_| own.next().is_none())
                .map(|(_, &unknown)| values[unknown] * site.phases.unit);
        }
    }
}

fn centroid(site: &Site, reaction: usize) -> Vec3 {
    let (view, tiling) = (site.surface.view(), &site.surface.tiling);
    let is_held = |edge: usize| {
        tiling
            .twins(edge)
            .flat_map(|twin| &site.linings[twin].holds)
            .any(|hold| site.reactions[hold.support] == reaction)
    };
    let edges =
        (0..site.linings.len()).filter(|&edge| leader(tiling, edge) == edge && is_held(edge));
    let mut points: Vec<(Vec3, f64)> = edges
        .flat_map(|edge| {
            gauss(8).iter().map(move |&(xi, weight)| {
                (view.point(edge, xi), weight * tiling.edges()[edge].curve.tangent(xi).norm())
            })
        })
        .collect();
    if points.is_empty() {
        points.extend(
            site.point_holds
                .iter()
                .filter(|entry| site.reactions[entry.1.support] == reaction)
                .map(|entry| (view.position(entry.0), 1.0)),
        );
        points.dedup();
    }
    let origin = site.bodies[0].centre;
    origin
        + points.iter().map(|(point, weight)| *weight * (point - origin)).sum::<Vec3>()
            / points.iter().map(|point| point.1).sum::<f64>().max(f64::MIN_POSITIVE)
}

/// The vertices of the first mesh at which the lines of different reactions hold one direction.
pub(super) fn shared_vertices(site: &Site) -> Vec<usize> {
    let (view, tiling) = (site.surface.view(), &site.surface.tiling);
    let is_shared = |vertices: &&[usize]| {
        let mut held: BTreeMap<usize, Vec<Vec3>> = BTreeMap::new();
        for (vertex, &edge) in vertices
            .iter()
            .flat_map(|&vertex| tiling.edges_at(vertex).iter().map(move |edge| (vertex, edge)))
        {
            for hold in site.linings[edge]
                .holds
                .iter()
                .filter(|hold| hold.spring.is_none() && !hold.is_rotation)
            {
                held.entry(site.reactions[hold.support]).or_default().push(hold.direction(
                    view,
                    edge,
                    [-1.0, 1.0][tiling.edges()[edge].end_at(vertex)],
                ));
            }
        }
        let rank = |directions: Vec<Vec3>| projector(directions).trace();
        held.values().cloned().map(rank).sum::<f64>()
            > rank(held.into_values().flatten().collect()) + 0.5
    };
    site.nodes.1.iter().filter(is_shared).map(|vertices| vertices[0]).collect()
}

/// The force on a node at the end of supported sides, and the directions that each reaction holds there.
#[derive(Default)]
struct Meeting {
    vertex: usize,
    force: Vec3,
    directions: BTreeMap<usize, Vec<Vec3>>,
}

/// `contacts` are the forces of the contacts, which count as loads.
pub(super) fn balance(
    layout: &Layout,
    (supports, multipliers): (&Supports, &[f64]),
    (loads, factors): (&Loads, &[f64]),
    values: &[f64],
    contacts: &[Push],
) -> Balance {
    let site = &layout.site;
    let on_node = |vertex: usize, force: Vec3| {
        layout.as_end(vertex).map(|(edge, xi)| Push::force(edge, xi, force).action(layout))
    };
    let (mut actions, mut at_points): (Vec<(usize, (usize, Action))>, _) = (Vec::new(), Vec::new());
    let mut meetings: BTreeMap<usize, Meeting> = BTreeMap::new();
    for (constraint, (source, &multiplier)) in supports.sources.iter().zip(multipliers).enumerate()
    {
        let reaction = site.reactions[source.support];
        match source.kind {
            SourceKind::Side => {
                let terms = supports
                    .constraints
                    .terms(constraint)
                    .iter()
                    .map(|&(unknown, weight)| (layout.units[unknown], weight * multiplier));
                actions.extend(
                    terms
                        .filter(|term| term.0.1.force + term.0.1.moment != Vec3::zeros())
                        .map(|((body, unit), force)| (reaction, (body, unit.times(force)))),
                );
            }
            SourceKind::EndOfSide(vertex, direction) => {
                let meeting = meetings.entry(layout.nodes.0[vertex]).or_default();
                (meeting.vertex, meeting.force) = (vertex, meeting.force + multiplier * direction);
                meeting.directions.entry(reaction).or_default().push(direction);
            }
            SourceKind::Point(vertex, direction) => {
                at_points.push((vertex, source.support, multiplier * direction));
                actions.extend(
                    on_node(vertex, multiplier * direction).map(|action| (reaction, action)),
                );
            }
        }
    }
    for Meeting { vertex, force, directions } in meetings.into_values() {
        // The least forces that add up to it. Grading makes what is shared small.
        let spans: Vec<(usize, Matrix3<f64>)> =
            directions.into_iter().map(|(reaction, own)| (reaction, projector(own))).collect();
        let each = spans
            .iter()
            .map(|span| span.1)
            .sum::<Matrix3<f64>>()
            .pseudo_inverse(1e-12)
            .unwrap_or_default()
            * force;
        actions.extend(
            spans
                .into_iter()
                .filter_map(|(reaction, span)| Some((reaction, on_node(vertex, span * each)?))),
        );
    }
    for spring in &supports.springs {
        for (push, _) in spring.pushes(layout, values) {
            at_points.extend(spring.vertex.map(|vertex| (vertex, spring.support, push.effect[0])));
            actions.push((site.reactions[spring.support], push.action(layout)));
        }
    }

    let mut sums: Vec<Resultant> =
        (0..site.bodies.len()).map(|body| loads.resultant(factors, body)).collect();
    contacts
        .iter()
        .map(|push| push.action(layout))
        .for_each(|action| sums[action.0].add(Resultant::of(layout, action), 1.0));
    let mut totals: Vec<Action> = (0..site.reaction_names.len())
        .map(|reaction| Action { at: centroid(site, reaction), ..Action::default() })
        .collect();
    for (reaction, (body, action)) in actions {
        sums[body].work += site.bodies[body].work(&action);
        let total = &mut totals[reaction];
        (total.force, total.moment) =
            (total.force + action.force, total.moment + action.moment_about(total.at));
    }
    let of_loads: f64 = sums.iter().map(|sum| sum.magnitude).sum();
    // A support that only moves the model rigidly has no forces to compare with but these.
    let of_motion = || {
        site.makes.iter().map(|make| make.stiffness.elasticity.shear).fold(0.0, f64::max)
            * values.iter().fold(0.0_f64, |most, value| most.max(value.abs()))
    };
    let of_supports: f64 = totals
        .iter()
        .map(|total| total.force.norm() + total.moment.norm() / site.surface.size)
        .sum();
    let magnitude = of_supports.max(if of_loads > 0.0 {
        of_loads
    } else {
        f64::MIN_POSITIVE + 1e-3 * of_motion()
    });
    let reaction = |total: &Action| {
        if site.surface.dimension == site.surface.components {
            return Reaction::new(total.at.into(), total.force.into(), total.moment.into());
        }
        Reaction {
            charge: 0.0 - total.force.z / site.phases.unit,
            ..Reaction::new(
                total.at.into(),
                [total.force.x, total.force.y, 0.0],
                [0.0, 0.0, total.moment.z],
            )
        }
    };
    Balance {
        reactions: site.reaction_names.iter().cloned().zip(totals.iter().map(reaction)).collect(),
        error: sums.iter().map(|sum| sum.work.norm()).sum::<f64>() / magnitude,
        magnitude,
        at_points,
    }
}
