//! Supports as linear constraints on the frame, and as springs.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, Vector3};
use trefftz_assembly::{Constraints, Reduction};
use trefftz_core::quadrature::{gauss, legendre};
use trefftz_core::{SideFrame as _, Vec2};
use trefftz_mesh::{show_number, show_point};
use trefftz_plate::{EdgeCondition, KirchhoffSide, rotations_of_slope, slope_at_start};

use super::bends::{Heading, ROUNDING};
use super::layout::{EdgeFrame, Layout, vertex_unknowns};
use crate::error::{Error, Result};
use crate::model::{Component, Restraint, Support, Value};
use crate::{Model, Physics};

/// Points along a side at which springs and prescribed rotations are integrated.
const POINTS: usize = 20;

/// One support, found on the mesh.
pub(super) struct Placed {
    pub(super) name: String,
    pub(super) edges: Vec<usize>,
    /// Those selected as points.
    pub(super) vertices: Vec<usize>,
}

/// Whose a constraint is, and where it acts.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) support: usize,
    pub(super) point: Vec2,
    /// Set if it holds the unknowns of this vertex alone.
    pub(super) vertex: Option<usize>,
}

/// The springs of one support along one edge or at one vertex.
pub(super) struct Spring {
    pub(super) support: usize,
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
    pub(super) placed: Vec<Placed>,
    pub(super) constraints: Constraints,
    /// For each constraint of a support.
    pub(super) sources: Vec<Source>,
    pub(super) springs: Vec<Spring>,
    pub(super) holds: Vec<Hold>,
    /// For each edge that a support is on.
    pub(super) conditions: BTreeMap<usize, EdgeCondition>,
}

/// What a support prescribes, with its named kind spelt out.
struct Prescribed {
    deflection: Option<Value>,
    /// rx and ry.
    rotations: [Option<Value>; 2],
    /// Whether the slope along an edge is that of the prescribed deflection.
    follows_deflection: bool,
    /// Whether the slope across an edge is zero.
    mirror: bool,
}

impl Prescribed {
    fn new(support: &Support, physics: Physics) -> Self {
        let kind = support.restraint;
        let component = |wanted: Component, zero: bool| {
            support
                .fixed
                .iter()
                .find(|entry| entry.0 == wanted)
                .map(|entry| entry.1.clone())
                .or(zero.then(|| 0.0.into()))
        };
        let deflection =
            component(Component::W, kind.is_some_and(|kind| kind != Restraint::Symmetry));
        Self {
            follows_deflection: deflection.is_some()
                && (physics == Physics::Kirchhoff || kind == Some(Restraint::Simple)),
            deflection,
            rotations: [Component::Rx, Component::Ry]
                .map(|rotation| component(rotation, kind == Some(Restraint::Clamped))),
            mirror: kind == Some(Restraint::Symmetry),
        }
    }

    /// Each prescribed rotation, with the direction of the slope that it is.
    fn slopes(&self) -> impl Iterator<Item = (Vec2, &Value)> {
        [Vec2::y(), -Vec2::x()]
            .into_iter()
            .zip(&self.rotations)
            .filter_map(|(direction, value)| Some((direction, value.as_ref()?)))
    }
}

/// The slope that one support asks for at a vertex.
enum Slope<'a> {
    Given(&'a Value),
    Zero,
    /// The derivative of a deflection.
    Of(&'a Value),
}

fn slope_components(direction: Vec2) -> Vector3<f64> {
    let rotations = rotations_of_slope(direction);
    Vector3::new(0.0, rotations.x, rotations.y)
}

impl Supports {
    pub(super) fn new(model: &Model, layout: &Layout, warnings: &mut Vec<String>) -> Result<Self> {
        let mut supports = Self {
            placed: Vec::new(),
            constraints: Constraints::new(layout.scales()),
            sources: Vec::new(),
            springs: Vec::new(),
            holds: Vec::new(),
            conditions: BTreeMap::new(),
        };
        let prescribed: Vec<Prescribed> =
            model.supports.iter().map(|support| Prescribed::new(support, model.physics)).collect();
        // For each vertex: the supports on it, each with the edge that leads there, if any.
        let mut meetings: BTreeMap<usize, Vec<(usize, Option<usize>)>> = BTreeMap::new();
        for (index, support) in model.supports.iter().enumerate() {
            let placed = place(support, index, layout, &supports.placed)
                .map_err(|error| error.at(&support.origin))?;
            for &edge in &placed.edges {
                layout.tiling.edges()[edge].vertices.iter().for_each(|&vertex| {
                    meetings.entry(vertex).or_default().push((index, Some(edge)))
                });
                supports.note_condition(layout, edge, &prescribed[index]);
            }
            placed
                .vertices
                .iter()
                .for_each(|&vertex| meetings.entry(vertex).or_default().push((index, None)));
            supports.add_springs(layout, index, support, &placed)?;
            supports.placed.push(placed);
        }
        let mut first_facet = None;
        for (&vertex, meeting) in &meetings {
            if supports.hold_vertex(layout, vertex, meeting, &prescribed)? {
                first_facet.get_or_insert(layout.tiling.vertices()[vertex]);
            }
        }
        warnings.extend(first_facet.map(|point| {
            format!("a supported edge bends by a small angle at each node, first at {}, and is taken for a smooth curve; mesh it at second order for its true shape", show_point(point))
        }));
        for (index, prescribed) in prescribed.iter().enumerate() {
            for edge in supports.placed[index].edges.clone() {
                if let EdgeFrame::Kirchhoff(frame) = layout.frames[edge] {
                    supports.hold_modes(layout, (edge, frame), index, prescribed)?;
                }
            }
        }
        Ok(supports)
    }

    fn note_condition(&mut self, layout: &Layout, edge: usize, prescribed: &Prescribed) {
        let condition = self
            .conditions
            .entry(edge)
            .or_insert(EdgeCondition { deflection: false, slope: false });
        condition.deflection |= prescribed.deflection.is_some();
        condition.slope |= prescribed.mirror
            || prescribed.slopes().any(|(direction, _)| crosses(layout, edge, direction));
    }

    fn heading(&self, layout: &Layout, edge: usize, vertex: usize) -> Heading {
        Heading::of_edge(&layout.tiling, edge, vertex, |other| {
            layout.tiling.edges()[other].is_boundary() || self.conditions.contains_key(&other)
        })
    }

    /// Returns whether straight sides were taken for a curve.
    fn hold_vertex(
        &mut self,
        layout: &Layout,
        vertex: usize,
        meeting: &[(usize, Option<usize>)],
        prescribed: &[Prescribed],
    ) -> Result<bool> {
        let point = layout.tiling.vertices()[vertex];
        let mut rows = Vec::new();
        let mut slopes: Vec<(usize, Heading, Slope<'_>)> = Vec::new();
        for &(support, edge) in meeting {
            let prescribed = &prescribed[support];
            if let Some(deflection) = &prescribed.deflection {
                rows.push((support, Vector3::x(), deflection.at(point)?));
            }
            slopes.extend(prescribed.slopes().map(|(direction, value)| {
                (support, Heading::exact(direction), Slope::Given(value))
            }));
            let Some(along) = edge.map(|edge| self.heading(layout, edge, vertex)) else { continue };
            if prescribed.mirror {
                slopes.push((
                    support,
                    Heading { direction: rotations_of_slope(along.direction), ..along },
                    Slope::Zero,
                ));
            }
            // With both rotations given, this only checks them, which needs the true tangent.
            if let Some(deflection) =
                prescribed.deflection.as_ref().filter(|_| prescribed.follows_deflection)
                && (along.is_exact() || prescribed.slopes().count() < 2)
            {
                slopes.push((support, along, Slope::Of(deflection)));
            }
        }
        // Of two constraints that repeat each other the first is kept, so differenced slopes go last.
        slopes.sort_by_key(|slope| matches!(slope.2, Slope::Of(_)));
        let headings: Vec<Heading> = slopes.iter().map(|slope| slope.1).collect();
        let mut faceted = false;
        for (support, heading, slope) in slopes {
            let direction = heading.agreed(&headings);
            faceted |= heading.facet && direction.perp(&heading.direction).abs() > 10.0 * ROUNDING;
            let value = match slope {
                Slope::Given(value) => value.at(point)?,
                Slope::Zero => 0.0,
                Slope::Of(deflection) => slope_at_start(
                    |step| deflection.at(point + step * direction),
                    heading.length / 128.0,
                )?,
            };
            rows.push((support, slope_components(direction), value));
        }
        for (support, components, value) in rows {
            self.constraints.add(vertex_unknowns(vertex).zip(components.iter().copied()), value);
            self.sources.push(Source { support, point, vertex: Some(vertex) });
            self.holds.push(Hold { body: layout.bodies[vertex], point, components });
        }
        Ok(faceted)
    }

    fn hold_modes(
        &mut self,
        layout: &Layout,
        (edge, frame): (usize, KirchhoffSide),
        support: usize,
        prescribed: &Prescribed,
    ) -> Result<()> {
        let (curve, first) = (layout.tiling.edges()[edge].curve, layout.modes(edge).start);
        let mut rows: Vec<(Vec<(usize, f64)>, f64)> = Vec::new();
        if let Some(deflection) = &prescribed.deflection {
            let values = if deflection.is_constant() {
                vec![0.0; frame.modes()]
            } else {
                frame.fit_deflection(|xi| deflection.at(curve.point(xi)))?
            };
            rows.extend(
                frame
                    .deflection_modes()
                    .zip(values)
                    .map(|(mode, value)| (vec![(first + mode, 1.0)], value)),
            );
        }
        let slopes: Vec<(Vec2, &Value)> = prescribed.slopes().collect();
        let is_zero = |value: &Value| {
            value.is_constant() && value.at(curve.start()).is_ok_and(|value| value == 0.0)
        };
        let both = prescribed.deflection.is_some() && slopes.len() == 2;
        if prescribed.mirror || (both && slopes.iter().all(|slope| is_zero(slope.1))) {
            rows.extend(frame.slope_modes().map(|mode| (vec![(first + mode, 1.0)], 0.0)));
        } else if both {
            let normal = |xi: f64| curve.normal(xi) / curve.length();
            let across = |xi: f64| {
                slopes
                    .iter()
                    .map(|(direction, value)| {
                        Ok(direction.dot(&normal(xi)) * value.at(curve.point(xi))?)
                    })
                    .sum::<Result<f64>>()
            };
            rows.extend(weak_rows(layout, edge, |xi| Ok((normal(xi), across(xi)?)))?);
        } else {
            // The slope along the edge is settled once the deflection is.
            for &(direction, value) in slopes
                .iter()
                .filter(|slope| prescribed.deflection.is_none() || crosses(layout, edge, slope.0))
            {
                rows.extend(weak_rows(layout, edge, |xi| {
                    Ok((direction, value.at(curve.point(xi))?))
                })?);
            }
        }
        for (terms, value) in rows {
            self.constraints.add(terms, value);
            self.sources.push(Source { support, point: curve.point(0.0), vertex: None });
        }
        Ok(())
    }

    fn add_springs(
        &mut self,
        layout: &Layout,
        index: usize,
        support: &Support,
        placed: &Placed,
    ) -> Result<()> {
        if support.springs.is_empty() {
            return Ok(());
        }
        let mut add = |body: usize,
                       point: Vec2,
                       normal: Vec2,
                       length: f64,
                       shapes: &[[f64; 3]],
                       matrix: &mut DMatrix<f64>| {
            for (component, stiffness) in &support.springs {
                let components = match component {
                    Some(Component::W) => Vector3::x(),
                    Some(Component::Rx) => Vector3::y(),
                    Some(Component::Ry) => Vector3::z(),
                    None => slope_components(normal),
                };
                let value = stiffness.at(point)?;
                if value < 0.0 {
                    return Err(Error::input(format!(
                        "a spring has the negative stiffness {}",
                        show_number(value)
                    ))
                    .at(&stiffness.origin));
                }
                let stretch = |unknown: usize| components.dot(&Vector3::from(shapes[unknown]));
                *matrix += DMatrix::from_fn(shapes.len(), shapes.len(), |i, j| {
                    value * length * stretch(i) * stretch(j)
                });
                self.holds.extend((value > 0.0).then_some(Hold { body, point, components }));
            }
            Ok(())
        };
        let mut shapes = Vec::new();
        for &edge in &placed.edges {
            let (side, unknowns) =
                (layout.tiling.edges()[edge], layout.edge_unknowns(edge).collect::<Vec<_>>());
            let mut stiffness = DMatrix::zeros(unknowns.len(), unknowns.len());
            for &(xi, weight) in gauss(POINTS) {
                layout.shapes(edge, xi, &mut shapes);
                let normal = side.curve.normal(xi);
                add(
                    layout.bodies[side.vertices[0]],
                    side.curve.point(xi),
                    normal.normalize(),
                    weight * normal.norm(),
                    &shapes,
                    &mut stiffness,
                )?;
            }
            self.springs.push(Spring { support: index, unknowns, stiffness });
        }
        for &vertex in &placed.vertices {
            let (mut stiffness, identity) =
                (DMatrix::zeros(3, 3), [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
            add(
                layout.bodies[vertex],
                layout.tiling.vertices()[vertex],
                Vec2::zeros(),
                1.0,
                &identity,
                &mut stiffness,
            )?;
            self.springs.push(Spring {
                support: index,
                unknowns: vertex_unknowns(vertex).collect(),
                stiffness,
            });
        }
        Ok(())
    }

    pub(super) fn eliminate(&self, model: &Model) -> Result<Reduction> {
        self.constraints.eliminate().map_err(|conflict| {
            let [earlier, later] = [conflict.earlier, conflict.later].map(|constraint| self.sources[constraint.min(self.sources.len() - 1)]);
            let [first, second] = [earlier, later].map(|source| &self.placed[source.support].name);
            let who = if first == second { format!("the support `{first}` prescribes") } else { format!("the supports `{first}` and `{second}` prescribe") };
            let error = Error::input(format!("{who} values that contradict each other at {}", show_point(later.point)));
            error.at(&model.supports[later.support].origin).help("deflection and slopes must be continuous, and a deflection along an edge sets the slope along it")
        })
    }
}

fn place(support: &Support, index: usize, layout: &Layout, earlier: &[Placed]) -> Result<Placed> {
    let name = support.name.clone().unwrap_or_else(|| format!("support-{}", index + 1));
    if earlier.iter().any(|other| other.name == name) {
        return Err(Error::input(format!("two supports are named `{name}`"))
            .help("for one reaction, give one support a list in `on`"));
    }
    if support.restraint.is_none() && support.fixed.is_empty() && support.springs.is_empty() {
        return Err(Error::input(format!("the support `{name}` holds nothing"))
            .help("give it a `type`, `fix` or `spring`"));
    }
    let [edges, vertices] = layout.selector().edges_and_vertices(&support.on)?;
    let needs_direction = support.restraint == Some(Restraint::Symmetry)
        || support.springs.iter().any(|spring| spring.0.is_none());
    if needs_direction && !vertices.is_empty() {
        return Err(Error::input(
            "symmetry and a bending spring need a line, and this support has a point",
        )
        .help("at a point, use rx and ry"));
    }
    Ok(Placed { name, edges, vertices })
}

/// Whether a direction has a part across an edge anywhere.
fn crosses(layout: &Layout, edge: usize, direction: Vec2) -> bool {
    [-1.0, 1.0].iter().any(|&xi| {
        layout.tiling.edges()[edge].curve.normal(xi).normalize().dot(&direction).abs()
            > 2.0 * ROUNDING
    })
}

type Row = (Vec<(usize, f64)>, f64);

/// Holds the slope in a direction to a value, both functions of ξ, against as many Legendre
/// polynomials as that slope has freedoms between the ends.
fn weak_rows(
    layout: &Layout,
    edge: usize,
    slope: impl Fn(f64) -> Result<(Vec2, f64)>,
) -> Result<Vec<Row>> {
    let empty: Row = (layout.edge_unknowns(edge).map(|unknown| (unknown, 0.0)).collect(), 0.0);
    let mut rows = vec![empty; layout.frames[edge].get().degree() - 2];
    let (mut shapes, mut polynomials) = (Vec::new(), vec![0.0; rows.len()]);
    for &(xi, weight) in gauss(POINTS) {
        let (direction, value) = slope(xi)?;
        layout.shapes(edge, xi, &mut shapes);
        legendre(xi, &mut polynomials);
        for ((terms, target), polynomial) in rows.iter_mut().zip(&polynomials) {
            *target += weight * polynomial * value;
            for (term, &shape) in terms.iter_mut().zip(&shapes) {
                term.1 +=
                    weight * polynomial * slope_components(direction).dot(&Vector3::from(shape));
            }
        }
    }
    Ok(rows)
}
