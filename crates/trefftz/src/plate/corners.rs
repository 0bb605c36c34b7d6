//! The points at which plate theory has no finite moments or shears.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use trefftz_core::Vec2;
use trefftz_mesh::{Location, show_point};
use trefftz_plate::{EdgeCondition, Regularity, wedge_regularity};

use super::SolvedPlate;
use super::layout::Layout;
use super::supports::Supports;
use crate::Physics;

const FREE: EdgeCondition = EdgeCondition { deflection: false, slope: false };

/// A point where some fields have no value.
#[derive(Clone, Debug)]
pub(super) struct SingularPoint {
    pub(super) point: Vec2,
    pub(super) place: Location,
    pub(super) regularity: Regularity,
    pub(super) cause: &'static str,
}

/// What the supports and sections make of the vertices, whatever the loads.
pub(super) struct Corners {
    pub(super) singular: Vec<SingularPoint>,
    conditions: BTreeMap<usize, EdgeCondition>,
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
    pub(super) fn new(layout: &Layout, supports: &Supports, warnings: &mut Vec<String>) -> Self {
        let tiling = &layout.tiling;
        let conditions = supports.conditions.clone();
        let condition = |edge: usize| conditions.get(&edge).copied().unwrap_or(FREE);
        let is_step = |edge: usize| matches!(tiling.edges()[edge].cells, [Some(a), Some(b)] if layout.rigidities[a] != layout.rigidities[b]);
        let is_line = |edge: usize| {
            tiling.edges()[edge].is_boundary() || condition(edge) != FREE || is_step(edge)
        };
        let mut known = HashMap::new();
        let mut classify = |wedge: &Wedge, edges: [EdgeCondition; 2]| {
            let poisson = layout.rigidities[wedge.cell].poisson;
            let key = (
                (1e6 * wedge.angle).round() as i64,
                edges.map(|edge| (edge.deflection, edge.slope)),
                poisson.to_bits(),
            );
            *known.entry(key).or_insert_with(|| wedge_regularity(wedge.angle, edges, poisson))
        };
        // Across a line inside the plate, a field is the sum of an even and an odd one.
        let parities = |edge: usize| {
            let held = condition(edge);
            if tiling.edges()[edge].is_boundary() {
                [held; 2]
            } else {
                [EdgeCondition { slope: true, ..held }, EdgeCondition { deflection: true, ..held }]
            }
        };
        let (mut singular, mut free_tips) = (Vec::new(), Vec::new());
        for (vertex, &point) in tiling.vertices().iter().enumerate() {
            let wedges = wedges(layout, vertex, &is_line);
            let mut regularity = Regularity::Everything;
            for wedge in &wedges {
                let [first, second] = wedge.edges.map(parities);
                regularity = regularity
                    .min(classify(wedge, [first[0], second[0]]))
                    .min(classify(wedge, [first[1], second[1]]));
            }
            if let [wedge] = &wedges[..]
                && wedge.angle < PI
                && wedge.edges.iter().all(|&edge| condition(edge) == FREE)
            {
                free_tips.push(vertex);
            }
            let steps = tiling.edges_at(vertex).iter().filter(|&&edge| is_step(edge)).count();
            // Two steps that meet at an angle, or more than two, are singular whatever the angles.
            if steps > 2
                || (steps == 2 && wedges.iter().any(|wedge| wedge.angle != PI) && wedges.len() == 2)
            {
                regularity = Regularity::Displacements;
            }
            // A thick plate's own exponents differ, and only a thin plate's singular moments carry over.
            if regularity == Regularity::Displacements
                || (regularity == Regularity::Moments && layout.physics == Physics::Kirchhoff)
            {
                singular.push(SingularPoint {
                    point,
                    place: Location::Vertex(vertex),
                    regularity,
                    cause: "a singular corner",
                });
            }
        }
        let mut unbounded =
            singular.iter().filter(|corner| corner.regularity == Regularity::Displacements);
        if let Some(first) = unbounded.next() {
            let others = match unbounded.count() {
                0 => String::new(),
                count => format!(" and at {count} more"),
            };
            warnings.push(format!("moments are unbounded at the corner {}{others}, which slows the convergence of all results; refine the mesh there and compare", show_point(first.point)));
        }
        Self { singular, conditions, free_tips }
    }

    fn holds_deflection(&self, layout: &Layout, place: Location) -> bool {
        self.lies_on(layout, place, |condition| condition.deflection)
    }

    fn is_mirrored(&self, layout: &Layout, place: Location) -> bool {
        self.lies_on(layout, place, |condition| condition.slope)
    }

    fn lies_on(
        &self,
        layout: &Layout,
        place: Location,
        wanted: fn(&EdgeCondition) -> bool,
    ) -> bool {
        let held = |edge: &usize| self.conditions.get(edge).is_some_and(wanted);
        match place {
            Location::Vertex(vertex) => layout.tiling.edges_at(vertex).iter().any(held),
            Location::Edge(edge, _) => held(&edge),
            Location::Cell(_) => false,
        }
    }

    fn is_free_tip(&self, place: Location) -> bool {
        matches!(place, Location::Vertex(vertex) if self.free_tips.binary_search(&vertex).is_ok())
    }
}

fn wedges(layout: &Layout, vertex: usize, is_line: &dyn Fn(usize) -> bool) -> Vec<Wedge> {
    let tiling = &layout.tiling;
    let heading = |edge: usize| super::bends::Heading::of_edge(tiling, edge, vertex, is_line);
    let lines: Vec<usize> =
        tiling.edges_at(vertex).iter().copied().filter(|&edge| is_line(edge)).collect();
    let wedge = |(cell, first): (usize, usize)| {
        let from = heading(first);
        let turn = |edge: usize| {
            let to = tiling.edges()[edge].direction_from(vertex);
            let angle = from.direction.perp(&to).atan2(from.direction.dot(&to));
            if angle > 1e-9 { angle } else { angle + TAU }
        };
        let second = lines.iter().copied().min_by(|&a, &b| turn(a).total_cmp(&turn(b)))?;
        let square = (turn(second) / FRAC_PI_2).round().max(1.0) * FRAC_PI_2;
        let angle = if from.allows(&heading(second), turn(second) - square) {
            square
        } else {
            turn(second)
        };
        Some(Wedge { angle, edges: [first, second], cell })
    };
    tiling.cells_at(vertex).filter(|(_, edge)| lines.contains(edge)).filter_map(wedge).collect()
}

impl SolvedPlate {
    /// The points that the loads and point supports of one case make singular.
    pub(super) fn singular_points(
        &self,
        case: usize,
        point_supports: &[(usize, bool)],
        warnings: &mut Vec<String>,
    ) -> Vec<SingularPoint> {
        let (layout, corners) = (&self.layout, &self.corners);
        let thick = layout.physics == Physics::Mindlin;
        let mut points = Vec::new();
        for &(vertex, moment) in point_supports {
            let (point, place) = (layout.tiling.vertices()[vertex], Location::Vertex(vertex));
            if !moment
                && (corners.holds_deflection(layout, place)
                    || (corners.is_free_tip(place) && !thick))
            {
                continue;
            }
            if moment || thick {
                let what = if moment {
                    "no plate can carry a moment"
                } else {
                    "a Mindlin plate cannot carry a force"
                };
                let first = warnings.iter().all(|warning| !warning.starts_with(what));
                warnings.extend(first.then(|| format!("{what} on a point, as the support at {} asks: the results depend on the mesh; give the support a size", show_point(point))));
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
                _ if corners.holds_deflection(layout, load.place) || on_support => continue,
                (true, true) => (Regularity::Nothing, "a point load on a Mindlin plate"),
                (true, false) if corners.is_free_tip(load.place) => continue,
                (true, false) => (Regularity::Displacements, "a point load"),
                (false, _) if corners.is_mirrored(layout, load.place) => continue,
                (false, _) => (Regularity::Moments, "the end of a line load"),
            };
            points.push(SingularPoint { point: load.point, place: load.place, regularity, cause });
        }
        points
    }
}
