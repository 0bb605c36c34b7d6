//! Supports and columns as linear constraints on the frame, and as springs.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector, Vector3};
use trefftz_assembly::{Constraints, Reduction};
use trefftz_core::Vec2;
use trefftz_core::quadrature::gauss;
use trefftz_mesh::{show_number, show_point};
use trefftz_plate::slope_at_start;

use super::bends::Heading;
use super::layout::{Layout, node_unknowns};
use super::prescribed::slope_components;
use crate::Model;
use crate::error::{Error, Result};
use crate::model::{Component, Support, Value};

/// Points along a side at which springs are integrated.
const POINTS: usize = 20;

/// Whose a constraint is, and where it acts.
#[derive(Clone, Copy)]
pub(super) struct Source {
    /// `None` for a column's.
    support: Option<usize>,
    pub(super) reaction: usize,
    point: Vec2,
    /// Set if it holds the unknowns of this node alone.
    pub(super) node: Option<usize>,
}

/// The springs of one support along one edge or at one node.
pub(super) struct Spring {
    pub(super) reaction: usize,
    pub(super) unknowns: Vec<usize>,
    pub(super) stiffness: DMatrix<f64>,
}

/// A combination of w, rx and ry that something resists at a point of a body.
pub(super) struct Hold {
    pub(super) body: usize,
    pub(super) point: Vec2,
    pub(super) components: Vector3<f64>,
}

pub(super) struct Supports {
    pub(super) constraints: Constraints,
    /// For each constraint; `None` for one that is no support's, such as a tie to a column's hub.
    pub(super) sources: Vec<Option<Source>>,
    pub(super) springs: Vec<Spring>,
    pub(super) holds: Vec<Hold>,
}

/// The slope that one support asks for at a vertex.
enum Slope<'a> {
    Given(&'a Value),
    Zero,
    /// The derivative of a deflection.
    Of(&'a Value),
}

const OF_A_NODE: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

impl Supports {
    /// Of constraints that repeat each other the first takes the force, so columns come before supports.
    pub(super) fn new(model: &Model, layout: &Layout) -> Result<Self> {
        let mut supports = Self {
            constraints: Constraints::new(layout.scales()),
            sources: Vec::new(),
            springs: Vec::new(),
            holds: Vec::new(),
        };
        (0..layout.nodes.len())
            .filter(|&node| layout.is_unused(node))
            .flat_map(node_unknowns)
            .for_each(|unknown| supports.add(None, [(unknown, 1.0)], 0.0));
        supports.tie_rigid_cells(layout);
        supports.hold_hubs(layout);
        // For each vertex: the supports on it, each with the edge that leads there, if any.
        let mut meetings: BTreeMap<usize, Vec<(usize, Option<usize>)>> = BTreeMap::new();
        let edges_of = |support: usize| {
            layout.site.supports[support]
                .edges
                .iter()
                .flat_map(|&root| &layout.parts[root])
                .copied()
        };
        for (index, placed) in layout.site.supports.iter().enumerate() {
            for edge in edges_of(index) {
                layout.tiling.edges()[edge].vertices.iter().for_each(|&vertex| {
                    meetings.entry(vertex).or_default().push((index, Some(edge)))
                });
            }
            placed
                .vertices
                .iter()
                .for_each(|&vertex| meetings.entry(vertex).or_default().push((index, None)));
            if !model.supports[index].springs.is_empty() {
                supports.add_springs(
                    layout,
                    placed.reaction,
                    &model.supports[index],
                    edges_of(index),
                    &placed.vertices,
                )?;
            }
        }
        meetings
            .iter()
            .try_for_each(|(&vertex, meeting)| supports.hold_vertex(layout, vertex, meeting))?;
        for (index, placed) in layout.site.supports.iter().enumerate() {
            for edge in edges_of(index) {
                let source = Source {
                    support: Some(index),
                    reaction: placed.reaction,
                    point: layout.tiling.edges()[edge].curve.point(0.0),
                    node: None,
                };
                placed
                    .prescribed
                    .mode_rows(layout, edge)?
                    .into_iter()
                    .for_each(|(terms, value)| supports.add(Some(source), terms, value));
            }
        }
        Ok(supports)
    }

    fn add(
        &mut self,
        source: Option<Source>,
        terms: impl IntoIterator<Item = (usize, f64)>,
        value: f64,
    ) {
        self.constraints.add(terms, value);
        self.sources.push(source);
    }

    fn hold_node(
        &mut self,
        layout: &Layout,
        (support, reaction): (Option<usize>, usize),
        node: usize,
        components: Vector3<f64>,
        value: f64,
    ) {
        let point = layout.nodes[node];
        self.add(
            Some(Source { support, reaction, point, node: Some(node) }),
            node_unknowns(node).zip(components.iter().copied()),
            value,
        );
        self.holds.push(Hold { body: layout.bodies[node], point, components });
    }

    fn tie_rigid_cells(&mut self, layout: &Layout) {
        let mut tied = std::collections::HashSet::new();
        for (cell, column) in
            (0..layout.cell_count()).filter_map(|cell| Some((cell, layout.make(cell).column?)))
        {
            let hub = 3 * layout.hub(column);
            for vertex in
                layout.tiling.corners(cell).filter(|&vertex| tied.insert((vertex, column)))
            {
                let arm = layout.nodes[vertex] - layout.nodes[layout.hub(column)];
                self.add(
                    None,
                    [(3 * vertex, -1.0), (hub, 1.0), (hub + 1, arm.y), (hub + 2, -arm.x)],
                    0.0,
                );
                (1..3).for_each(|rotation| {
                    self.add(None, [(3 * vertex + rotation, -1.0), (hub + rotation, 1.0)], 0.0)
                });
            }
            layout.tiling.cells()[cell]
                .iter()
                .flat_map(|side| layout.modes(side.0))
                .for_each(|mode| self.add(None, [(mode, 1.0)], 0.0));
        }
    }

    fn hold_hubs(&mut self, layout: &Layout) {
        for (index, column) in layout.site.columns.iter().enumerate() {
            let (hub, axis) = (layout.hub(index), column.axis());
            let mut spring = Spring {
                reaction: index,
                unknowns: node_unknowns(hub).collect(),
                stiffness: DMatrix::zeros(3, 3),
            };
            let directions = [
                Vector3::x(),
                Vector3::new(0.0, axis.x, axis.y),
                Vector3::new(0.0, -axis.y, axis.x),
            ];
            for (components, constant) in directions.into_iter().zip(column.spring_constants()) {
                match constant {
                    None => self.hold_node(layout, (None, index), hub, components, 0.0),
                    Some(constant) => self.stiffen(
                        &mut spring,
                        Hold { body: layout.bodies[hub], point: column.at, components },
                        constant,
                        &OF_A_NODE,
                    ),
                }
            }
            self.springs
                .extend(column.spring_constants().iter().any(Option::is_some).then_some(spring));
        }
    }

    fn hold_vertex(
        &mut self,
        layout: &Layout,
        vertex: usize,
        meeting: &[(usize, Option<usize>)],
    ) -> Result<()> {
        let point = layout.nodes[vertex];
        let owner = |support: usize| (Some(support), layout.site.supports[support].reaction);
        let mut slopes: Vec<(usize, Heading, Slope<'_>)> = Vec::new();
        for &(support, edge) in meeting {
            let prescribed = &layout.site.supports[support].prescribed;
            if let Some(deflection) = &prescribed.deflection {
                self.hold_node(layout, owner(support), vertex, Vector3::x(), deflection.at(point)?);
            }
            slopes.extend(prescribed.slopes().map(|(direction, value)| {
                (support, Heading::exact(direction), Slope::Given(value))
            }));
            let Some(along) = edge
                .map(|edge| Heading::of_edge(&layout.site, &layout.tiling.edges()[edge], vertex))
            else {
                continue;
            };
            slopes.extend(prescribed.mirror.then_some((support, along.across(), Slope::Zero)));
            // With both rotations given, this only checks them, which needs the true tangent.
            if let Some(deflection) =
                prescribed.deflection.as_ref().filter(|_| prescribed.follows_deflection)
                && (along.is_exact() || prescribed.slopes().count() < 2)
            {
                slopes.push((support, along, Slope::Of(deflection)));
            }
        }
        // Differenced slopes go last, so that given ones are kept.
        slopes.sort_by_key(|slope| matches!(slope.2, Slope::Of(_)));
        let headings: Vec<Heading> = slopes.iter().map(|slope| slope.1).collect();
        for (support, heading, slope) in slopes {
            let direction = heading.agreed(&headings);
            let value = match slope {
                Slope::Given(value) => value.at(point)?,
                Slope::Zero => 0.0,
                Slope::Of(deflection) => slope_at_start(
                    |step| deflection.at(point + step * direction),
                    heading.length / 128.0,
                )?,
            };
            self.hold_node(layout, owner(support), vertex, slope_components(direction), value);
        }
        Ok(())
    }

    /// Adds a spring of this constant on one combination of the displacements that `shapes` give.
    fn stiffen(&mut self, spring: &mut Spring, hold: Hold, constant: f64, shapes: &[[f64; 3]]) {
        let stretch = DVector::from_fn(shapes.len(), |unknown, _| {
            hold.components.dot(&Vector3::from(shapes[unknown]))
        });
        spring.stiffness.ger(constant, &stretch, &stretch, 1.0);
        self.holds.extend((constant > 0.0).then_some(hold));
    }

    fn add_springs(
        &mut self,
        layout: &Layout,
        reaction: usize,
        support: &Support,
        edges: impl Iterator<Item = usize>,
        vertices: &[usize],
    ) -> Result<()> {
        let empty = |unknowns: Vec<usize>| Spring {
            reaction,
            stiffness: DMatrix::zeros(unknowns.len(), unknowns.len()),
            unknowns,
        };
        // `normal` is as long as the stretch that the point stands for.
        let add = |this: &mut Self,
                   spring: &mut Spring,
                   (point, normal): (Vec2, Vec2),
                   shapes: &[[f64; 3]]| {
            for (component, stiffness) in &support.springs {
                let components = match component {
                    Some(Component::Rx) => Vector3::y(),
                    Some(Component::Ry) => Vector3::z(),
                    Some(_) => Vector3::x(),
                    None => slope_components(normal.normalize()),
                };
                let value = stiffness.at(point)?;
                if value < 0.0 {
                    return Err(Error::input(format!(
                        "a spring has the negative stiffness {}",
                        show_number(value)
                    ))
                    .at(&stiffness.origin));
                }
                let hold = Hold { body: layout.bodies[spring.unknowns[0] / 3], point, components };
                this.stiffen(spring, hold, value * normal.norm(), shapes);
            }
            Ok(())
        };
        let mut shapes = Vec::new();
        for edge in edges {
            let (curve, mut spring) =
                (layout.tiling.edges()[edge].curve, empty(layout.edge_unknowns(edge).collect()));
            for &(xi, weight) in gauss(POINTS) {
                layout.shapes(edge, xi, &mut shapes);
                add(self, &mut spring, (curve.point(xi), weight * curve.normal(xi)), &shapes)?;
            }
            self.springs.push(spring);
        }
        for &vertex in vertices {
            let mut spring = empty(node_unknowns(vertex).collect());
            add(self, &mut spring, (layout.nodes[vertex], Vec2::x()), &OF_A_NODE)?;
            self.springs.push(spring);
        }
        Ok(())
    }

    pub(super) fn eliminate(&self, model: &Model) -> Result<Reduction> {
        self.constraints.eliminate().map_err(|conflict| {
            let [earlier, later] = [conflict.earlier, conflict.later].map(|constraint| self.sources.get(constraint).copied().flatten());
            let name = |support: usize| model.supports[support].name.as_ref().map_or_else(|| format!("support {}", support + 1), |name| format!("the support `{name}`"));
            let Some(Source { support: Some(support), point, .. }) = later else { return Error::input("the supports contradict each other") };
            let who = match earlier.and_then(|source| source.support) {
                Some(other) if other == support => format!("{} prescribes", name(support)),
                Some(other) => format!("{} and {} prescribe", name(other), name(support)),
                None => format!("a column and {} prescribe", name(support)),
            };
            let error = Error::input(format!("{who} values that contradict each other at {}", show_point(point)));
            error.at(&model.supports[support].origin).help("deflection and slopes must be continuous, and a deflection along an edge sets the slope along it")
        })
    }
}
