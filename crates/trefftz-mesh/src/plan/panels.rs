//! Flat panels in space, meshed so that they share their nodes wherever they meet.

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use trefftz_core::{Axes, Polygon, Side, Vec2, Vec3};

use super::Plan;
use super::arrangement::Arrangement;
use crate::builder::Builder;
use crate::kinds::Kind;
use crate::{FLATNESS, Mesh, MeshError, show_position};

/// A plan in a plane of space.
#[derive(Clone, Debug)]
pub struct PanelPlan {
    /// The name of its group of cells.
    pub name: String,
    /// Its plane.
    pub axes: Axes,
    /// What to mesh, in those axes.
    pub plan: Plan,
}

type Nodes = RTree<GeomWithData<[f64; 3], usize>>;

fn bounds(points: impl Iterator<Item = Vec3>, margin: f64) -> AABB<[f64; 3]> {
    let corners: Vec<[f64; 3]> = points
        .flat_map(|point| [-margin, margin].map(|shift| point.add_scalar(shift).into()))
        .collect();
    AABB::from_points(&corners)
}

impl PanelPlan {
    fn corners(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.plan.outline.corners().map(|corner| self.axes.point(corner))
    }

    fn edges(&self) -> impl Iterator<Item = &Side> {
        std::iter::once(&self.plan.outline).chain(&self.plan.openings).flat_map(Polygon::sides)
    }

    /// The nearest point of the plan's curves if that is within `reach`, a vertex before any other.
    fn snapped(&self, point: Vec2, reach: f64) -> Vec2 {
        let ends = self
            .plan
            .sides()
            .flat_map(|side| [side.start(), side.end()])
            .chain(self.plan.points.iter().copied());
        let feet = self.plan.sides().map(|side| side.point(side.nearest(point).0));
        ends.chain(feet).find(|near| (near - point).norm() <= reach).unwrap_or(point)
    }

    /// Follows a line of space where that lies in the panel.
    pub fn follow(&mut self, ends: [Vec3; 2], reach: f64) {
        let line = Side::straight(self.axes.project(ends[0]), self.axes.project(ends[1]));
        if ends.iter().any(|&end| self.axes.height_of(end).abs() > reach) || line.length() <= reach
        {
            return;
        }
        // It may run along an edge, a little off it: bend it through the vertices that it passes.
        let passed = self
            .plan
            .sides()
            .flat_map(|side| [side.start(), side.end()])
            .map(|vertex| line.nearest(vertex));
        let mut stops: Vec<f64> =
            passed.filter(|foot| foot.1 <= reach).map(|foot| foot.0).chain([-1.0, 1.0]).collect();
        stops.sort_by(f64::total_cmp);
        let mut points: Vec<Vec2> =
            stops.into_iter().map(|xi| self.snapped(line.point(xi), 2.0 * reach)).collect();
        points.dedup_by(|later, earlier| (*later - *earlier).norm() <= reach);
        self.plan.lines.extend(points.windows(2).map(|pair| Side::straight(pair[0], pair[1])));
    }

    /// Takes as vertices the nodes that lie in it.
    fn adopt(&mut self, nodes: &Nodes, reach: f64) {
        let mut near: Vec<_> = nodes.locate_in_envelope(bounds(self.corners(), reach)).collect();
        near.sort_by_key(|node| node.data);
        for node in near
            .into_iter()
            .map(|node| Vec3::from(*node.geom()))
            .filter(|&node| self.axes.height_of(node).abs() <= reach)
            .collect::<Vec<_>>()
        {
            self.mark(self.axes.project(node), reach);
        }
    }

    /// Takes a point of its plane as a vertex, if that lies in the panel.
    pub fn mark(&mut self, point: Vec2, reach: f64) {
        let point = self.snapped(point, reach);
        self.plan.points.extend(
            (self.plan.contains(point) && !self.plan.points.contains(&point)).then_some(point),
        );
    }

    /// The lines along which two panels pass through each other.
    fn crossings(&self, other: &Self, reach: f64) -> Vec<[Vec3; 2]> {
        let straddles = |panel: &Self, plane: &Axes| {
            [-1.0, 1.0]
                .iter()
                .all(|sign| panel.corners().any(|corner| sign * plane.height_of(corner) > reach))
        };
        if !(straddles(self, &other.axes) && straddles(other, &self.axes)) {
            return Vec::new();
        }
        let (centre, slope) = (self.plan.outline.centre(), self.axes.project(other.axes.normal()));
        let foot =
            centre - other.axes.height_of(self.axes.point(centre)) * slope / slope.norm_squared();
        let along = 2.0 * self.plan.extent() * Vec2::new(-slope.y, slope.x).normalize();
        let ends = [foot - along, foot + along].map(|end| self.axes.point(end));
        let lines = [self, other].map(|panel| {
            (panel, Side::straight(panel.axes.project(ends[0]), panel.axes.project(ends[1])))
        });
        let meetings = |(panel, line): &(&Self, Side)| {
            panel
                .edges()
                .flat_map(|edge| edge.meets(line, panel.plan.tolerance()))
                .map(|point| line.nearest(point).0)
                .collect::<Vec<_>>()
        };
        let mut stops: Vec<f64> = lines.iter().flat_map(meetings).collect();
        stops.sort_by(f64::total_cmp);
        let is_shared = |pair: &&[f64]| {
            lines
                .iter()
                .all(|(panel, line)| panel.plan.contains(line.point(0.5 * (pair[0] + pair[1]))))
        };
        stops
            .windows(2)
            .filter(is_shared)
            .map(|pair| [0, 1].map(|end| self.axes.point(lines[0].1.point(pair[end]))))
            .collect()
    }

    /// A point at which another panel in the same plane covers this one.
    fn overlap(&self, other: &Self, reach: f64) -> Option<Vec3> {
        if other.corners().any(|corner| self.axes.height_of(corner).abs() > reach) {
            return None;
        }
        let is_well_inside = |panel: &Self, point: Vec3| {
            let local = panel.axes.project(point);
            panel.plan.contains(local)
                && panel.edges().all(|edge| edge.nearest(local).1 > 2.0 * reach)
        };
        // Just inside each piece into which the other's edges cut one's own.
        [[self, other], [other, self]].into_iter().find_map(|[first, second]| {
            let seen = |edge: &Side| {
                [edge.start(), edge.end()].map(|end| first.axes.project(second.axes.point(end)))
            };
            let foreign: Vec<Side> =
                second.edges().map(seen).map(|[start, end]| Side::straight(start, end)).collect();
            first.edges().find_map(|edge| {
                let mut stops: Vec<f64> = foreign
                    .iter()
                    .flat_map(|side| edge.meets(side, reach))
                    .map(|point| edge.nearest(point).0)
                    .chain([-1.0, 1.0])
                    .collect();
                stops.sort_by(f64::total_cmp);
                let middles = stops.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]));
                let mut points = middles.flat_map(|xi| {
                    [-8.0, 8.0].map(|step| {
                        first
                            .axes
                            .point(edge.point(xi) + step * reach * edge.normal(xi).normalize())
                    })
                });
                points.find(|&point| is_well_inside(first, point) && is_well_inside(second, point))
            })
        })
    }
}

/// Meshes panels and joins them. Its groups are the panels' names, and `openings`. An error comes with its panel's place.
pub fn mesh_panels(mut panels: Vec<PanelPlan>) -> Result<Mesh, (usize, MeshError)> {
    let whole = bounds(panels.iter().flat_map(PanelPlan::corners), 0.0);
    let reach = 3.0 * FLATNESS * (Vec3::from(whole.upper()) - Vec3::from(whole.lower())).norm();
    let boxes = panels.iter().enumerate().map(|(index, panel)| {
        GeomWithData::new(
            rstar::primitives::Rectangle::from_aabb(bounds(panel.corners(), reach)),
            index,
        )
    });
    let boxes = RTree::bulk_load(boxes.collect());
    for index in 0..panels.len() {
        let mut near: Vec<usize> = boxes
            .locate_in_envelope_intersecting(bounds(panels[index].corners(), reach))
            .map(|entry| entry.data)
            .filter(|&other| other != index)
            .collect();
        near.sort_unstable();
        for other in near {
            let (own, other) = (&panels[index], &panels[other]);
            if let Some(point) = own.overlap(other, reach) {
                return Err((
                    index,
                    MeshError::new(format!(
                        "the panels `{}` and `{}` overlap at {}",
                        own.name,
                        other.name,
                        show_position(point)
                    )),
                ));
            }
            let straight = other.edges().filter(|edge| !edge.is_curved());
            let mut lines: Vec<[Vec3; 2]> = straight
                .map(|edge| [edge.start(), edge.end()].map(|end| other.axes.point(end)))
                .collect();
            lines.extend(own.crossings(other, reach));
            lines.into_iter().for_each(|ends| panels[index].follow(ends, reach));
        }
    }

    let (mut nodes, mut positions) = (Nodes::new(), Vec::new());
    let mut number = |nodes: &mut Nodes, point: Vec3| {
        let known = nodes
            .locate_within_distance(point.into(), (2.0 * reach).powi(2))
            .map(|node| node.data)
            .min();
        known.unwrap_or_else(|| {
            nodes.insert(GeomWithData::new(point.into(), positions.len()));
            positions.push(point);
            positions.len() - 1
        })
    };
    for panel in &panels {
        Arrangement::new(&panel.plan)
            .vertices
            .into_iter()
            .for_each(|vertex| _ = number(&mut nodes, panel.axes.point(vertex)));
    }
    // Narrow panels divide their folds finest, so they go first and the others take their nodes.
    let width = |panel: &PanelPlan| panel.plan.outline.area() / panel.plan.extent();
    let mut order: Vec<usize> = (0..panels.len()).collect();
    order.sort_by(|&a, &b| width(&panels[a]).total_cmp(&width(&panels[b])));
    let mut meshes = vec![(Mesh::default(), Vec::new()); panels.len()];
    for index in order {
        let panel = &mut panels[index];
        panel.adopt(&nodes, reach);
        let mesh = panel.plan.mesh().map_err(|error| (index, error))?;
        let numbers = mesh
            .nodes
            .iter()
            .map(|&[x, y, _]| number(&mut nodes, panel.axes.point(Vec2::new(x, y))))
            .collect();
        meshes[index] = (mesh, numbers);
    }
    assemble(&panels, &meshes, (&nodes, &positions), reach)
        .map_err(|cause| (0, MeshError::new(cause)))
}

fn assemble(
    panels: &[PanelPlan],
    meshes: &[(Mesh, Vec<usize>)],
    (nodes, positions): (&Nodes, &[Vec3]),
    reach: f64,
) -> Result<Mesh, String> {
    let (mut builder, mut ranges, mut count) = (Builder::default(), Vec::new(), 0);
    positions.iter().try_for_each(|&point| builder.add_node(point.into()).map(drop))?;
    for (panel, (mesh, numbers)) in panels.iter().zip(meshes) {
        // The nodes along an edge, with those that a later panel has put on it.
        let chain = |builder: &mut Builder, from: usize, to: usize| {
            let ends = [numbers[from], numbers[to]];
            if let Some(arc) = mesh.arc([from, to]) {
                return builder
                    .add_middle(ends, panel.axes.point(arc.point(0.0)).into())
                    .map(|()| ends.to_vec());
            }
            let (start, chord) = (positions[ends[0]], positions[ends[1]] - positions[ends[0]]);
            let share = |node: usize| (positions[node] - start).dot(&chord) / chord.norm_squared();
            let near = nodes
                .locate_in_envelope(bounds([start, start + chord].into_iter(), reach))
                .map(|node| node.data);
            let mut on_it: Vec<usize> = near
                .filter(|&node| {
                    (start + share(node).clamp(0.0, 1.0) * chord - positions[node]).norm() <= reach
                })
                .collect();
            on_it.sort_by(|&a, &b| share(a).total_cmp(&share(b)));
            Ok(on_it)
        };
        for corners in mesh.cells[2].iter() {
            let mut outline = Vec::new();
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                outline.extend(chain(&mut builder, from, to)?.into_iter().skip(1));
            }
            let cell = builder.add_cell(Kind::polygon(outline.len()), &outline)?;
            if cell.1 != count {
                return Err(format!(
                    "the panel `{}` has a feature too small to tell from a line at the size of the structure",
                    panel.name
                ));
            }
            builder.add_to_group(cell, &panel.name);
            count += 1;
        }
        ranges.push((panel.axes, count - mesh.cells[2].len()..count));
        for ends in mesh
            .groups
            .iter()
            .filter(|group| group.name == "openings")
            .flat_map(|group| &group.cells)
            .map(|&line| &mesh.cells[1][line])
        {
            for pair in chain(&mut builder, ends[0], ends[1])?.windows(2) {
                let line = builder.add_cell(Kind::LINE, pair)?;
                builder.add_to_group(line, "openings");
            }
        }
    }
    Ok(Mesh { panels: ranges, ..builder.finish().map_err(|error| error.message)? })
}
