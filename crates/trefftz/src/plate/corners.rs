//! The points at which plate theory has no finite moments or shears.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use trefftz_core::{Vec2, angle_between};
use trefftz_mesh::{Location, show_point};
use trefftz_plate::{EdgeCondition, Regularity, lowest_exponent};

use super::SolvedPlate;
use super::bends::Heading;
use super::site::{FREE, Site};
use crate::Physics;
use crate::error::{Error, Result};

/// The exponent of r⁴ ln r, which a uniform load brings to the mildest of corners.
const MILDEST: f64 = 3.0;

/// Stands for the exponents of corners between sections, and of a thick plate's own corners.
/// They are not computed, and lie between ½ and 1 but for extreme contrasts.
const TYPICAL: f64 = 0.7;

/// A point where some fields have no value.
#[derive(Clone, Debug)]
pub(super) struct SingularPoint {
    pub(super) point: Vec2,
    pub(super) place: Location,
    pub(super) regularity: Regularity,
    pub(super) cause: &'static str,
}

/// What the supports and sections make of the first mesh's vertices, whatever the loads.
pub(super) struct Corners {
    pub(super) singular: Vec<SingularPoint>,
    /// Every corner, in ascending order, with the λ of its leading term r^(λ+1).
    pub(super) exponents: Vec<(usize, f64)>,
    /// Convex corners between free edges, where a force is carried by finite moments.
    free_tips: Vec<usize>,
}

/// The cells between two lines that leave a vertex, anticlockwise.
struct Wedge {
    angle: f64,
    edges: [usize; 2],
    cell: usize,
}

impl Corners {
    pub(super) fn new(site: &Site, warnings: &mut Vec<String>) -> Self {
        let tiling = &site.tiling;
        let condition = |edge: usize| site.held[edge].condition;
        let is_rim = |edge: usize| {
            tiling.edges()[edge].cells.iter().any(|&cell| site.flexible(cell).is_none())
        };
        let is_line = |edge: usize| is_rim(edge) || condition(edge) != FREE || site.is_step(edge);
        let mut known = HashMap::new();
        let mut exponent = |wedge: &Wedge, edges: [EdgeCondition; 2]| {
            let poisson = site.makes[wedge.cell].rigidity.poisson;
            let key = (
                (1e6 * wedge.angle).round() as i64,
                edges.map(|edge| (edge.deflection, edge.slope)),
                poisson.to_bits(),
            );
            *known.entry(key).or_insert_with(|| lowest_exponent(wedge.angle, edges, poisson))
        };
        // Across a line inside the plate, a field is the sum of an even and an odd one.
        let parities = |edge: usize| {
            let held = condition(edge);
            if is_rim(edge) {
                [held; 2]
            } else {
                [EdgeCondition { slope: true, ..held }, EdgeCondition { deflection: true, ..held }]
            }
        };
        let thick = site.method.physics == Physics::Mindlin;
        let mut corners =
            Self { singular: Vec::new(), exponents: Vec::new(), free_tips: Vec::new() };
        for (vertex, &point) in tiling.vertices().iter().enumerate() {
            let wedges = wedges(site, vertex, &is_line);
            let is_straight = |wedge: &Wedge| {
                wedge.angle == PI && parities(wedge.edges[0]) == parities(wedge.edges[1])
            };
            let changes_hold = |wedge: &Wedge| {
                site.held[wedge.edges[0]].at_all != site.held[wedge.edges[1]].at_all
                    || site.held[wedge.edges[0]].twist != site.held[wedge.edges[1]].twist
            };
            if wedges.iter().all(|wedge| is_straight(wedge) && !changes_hold(wedge)) {
                continue;
            }
            let mut lambda = MILDEST;
            for wedge in &wedges {
                let [first, second] = wedge.edges.map(parities);
                lambda = lambda
                    .min(exponent(wedge, [first[0], second[0]]))
                    .min(exponent(wedge, [first[1], second[1]]));
                // A thick plate's rotations behave like a membrane's displacements where a held edge meets a free one.
                let is_fixed = [first[0], second[0]].map(|edge| edge.slope);
                let twists = wedge.edges.map(|edge| site.held[edge].twist);
                if thick
                    && wedge.angle > 1.0
                    && [0, 1].iter().any(|&one| {
                        is_fixed[one] && twists[one] && !is_fixed[1 - one] && !twists[1 - one]
                    })
                {
                    lambda = lambda.min(TYPICAL);
                }
            }
            let steps = tiling.edges_at(vertex).iter().filter(|&&edge| site.is_step(edge)).count();
            if steps > 2 || (steps == 2 && wedges.len() == 2) || (steps == 1 && lambda < 1.0) {
                // The wedges of a step's corner are not independent, and give too low an exponent.
                lambda = if wedges
                    .iter()
                    .flat_map(|wedge| wedge.edges)
                    .all(|edge| condition(edge) == FREE)
                {
                    TYPICAL
                } else {
                    lambda.min(TYPICAL)
                };
            }
            if let [wedge] = &wedges[..]
                && wedge.angle < PI
                && wedge.edges.iter().all(|&edge| condition(edge) == FREE)
            {
                corners.free_tips.push(vertex);
            }
            corners.exponents.push((vertex, lambda));
            // Only a thin plate's singular moments carry over to a thick one.
            let regularity = Regularity::of_exponent(lambda);
            if regularity == Regularity::Displacements
                || (regularity == Regularity::Moments && !thick)
            {
                corners.singular.push(SingularPoint {
                    point,
                    place: Location::Vertex(vertex),
                    regularity,
                    cause: "a singular corner",
                });
            }
        }
        let mut unbounded =
            corners.singular.iter().filter(|corner| corner.regularity == Regularity::Displacements);
        if let Some(first) = unbounded.next().filter(|_| site.method.tolerance().is_none()) {
            let others = match unbounded.count() {
                0 => String::new(),
                count => format!(" and at {count} more"),
            };
            warnings.push(format!("moments are unbounded at the corner {}{others}, which slows the convergence of all results; solve to a tolerance, or refine the mesh there", show_point(first.point)));
        }
        corners
    }

    pub(super) fn exponent(&self, vertex: usize) -> Option<f64> {
        self.exponents
            .binary_search_by_key(&vertex, |corner| corner.0)
            .ok()
            .map(|place| self.exponents[place].1)
    }

    fn is_free_tip(&self, place: Location) -> bool {
        matches!(place, Location::Vertex(vertex) if self.free_tips.binary_search(&vertex).is_ok())
    }
}

fn wedges(site: &Site, vertex: usize, is_line: &dyn Fn(usize) -> bool) -> Vec<Wedge> {
    let tiling = &site.tiling;
    let heading = |edge: usize| Heading::of_edge(site, &tiling.edges()[edge], vertex);
    let lines: Vec<usize> =
        tiling.edges_at(vertex).iter().copied().filter(|&edge| is_line(edge)).collect();
    let wedge = |(cell, first): (usize, usize)| {
        let from = heading(first);
        // Chords tell the order of two curves that leave in one direction.
        let chord = |edge: usize| {
            tiling.edges()[edge].curve.chord() * [1.0, -1.0][tiling.edges()[edge].end_at(vertex)]
        };
        let order = |edge: usize| {
            if edge == first {
                TAU
            } else {
                angle_between(chord(first), chord(edge)).rem_euclid(TAU)
            }
        };
        let second = lines.iter().copied().min_by(|&a, &b| order(a).total_cmp(&order(b)))?;
        let turn = order(second)
            + angle_between(from.direction, chord(first))
            + angle_between(chord(second), heading(second).direction);
        let square = (turn / FRAC_PI_2).round().max(1.0) * FRAC_PI_2;
        let angle =
            if from.allows(&heading(second), turn - square) { square } else { turn.max(0.01) };
        Some(Wedge { angle, edges: [first, second], cell })
    };
    tiling
        .cells_at(vertex)
        .filter(|(cell, edge)| lines.contains(edge) && site.flexible(Some(*cell)).is_some())
        .filter_map(wedge)
        .collect()
}

impl SolvedPlate {
    fn lies_on(&self, place: Location, wanted: fn(EdgeCondition) -> bool) -> bool {
        let held = |edge: &usize| wanted(self.layout.held(*edge).condition);
        match place {
            Location::Vertex(vertex) => self.layout.tiling.edges_at(vertex).iter().any(held),
            Location::Edge(edge, _) => held(&edge),
            Location::Cell(_) => false,
        }
    }

    /// The points that the loads and point supports of one case make singular.
    pub(super) fn singular_points(
        &self,
        case: usize,
        point_supports: &[(usize, bool)],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<SingularPoint>> {
        let (method, corners) = (&self.layout.site.method, &self.corners);
        let thick = method.physics == Physics::Mindlin;
        let mut points = Vec::new();
        for &(vertex, moment) in point_supports {
            let (point, place) = (self.layout.nodes[vertex], Location::Vertex(vertex));
            let is_backed = self.lies_on(place, |edge| edge.deflection)
                && (!moment || self.lies_on(place, |edge| edge.slope));
            if is_backed || (!moment && corners.is_free_tip(place) && !thick) {
                continue;
            }
            if moment || thick {
                let what = if moment {
                    "no plate can carry a moment"
                } else {
                    "a Mindlin plate cannot carry a force"
                };
                let message = format!(
                    "{what} on a point, as the point support at {} asks",
                    show_point(point)
                );
                if method.tolerance().is_some() {
                    return Err(Error::input(message)
                        .help("give the support a size: make it a column, or a short line"));
                }
                let first = warnings.iter().all(|warning| !warning.starts_with(what));
                warnings.extend(first.then(|| {
                    format!("{message}: the results depend on the mesh; give the support a size")
                }));
            }
            points.push(SingularPoint {
                point,
                place,
                regularity: Regularity::Displacements,
                cause: "a point support",
            });
        }
        for load in self
            .loads
            .concentrations
            .iter()
            .filter(|load| self.loads.factor(case, load.load) != 0.0)
        {
            let on_support =
                point_supports.iter().any(|&(vertex, _)| load.place == Location::Vertex(vertex));
            let (regularity, cause) = match (load.is_force, thick) {
                _ if self.lies_on(load.place, |edge| edge.deflection) || on_support => continue,
                (true, true) => (Regularity::Nothing, "a point load on a Mindlin plate"),
                (true, false) if corners.is_free_tip(load.place) => continue,
                (true, false) => (Regularity::Displacements, "a point load"),
                (false, _) if self.lies_on(load.place, |edge| edge.slope) => continue,
                (false, _) => (Regularity::Moments, "the end of a line load"),
            };
            points.push(SingularPoint { point: load.point, place: load.place, regularity, cause });
        }
        Ok(points)
    }
}
