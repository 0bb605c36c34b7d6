//! A mesh as flat sheets: the bodies of a plane model, or the panels of a folded plate.

use std::collections::{BTreeMap, HashMap};

use trefftz_core::{Axes, Lists, Vec2, Vec3, area_vector};

use crate::mesh::sorted;
use crate::plane::JOIN_SURFACES;
use crate::{Mesh, MeshError, Refinement, Tiling, show_position};

/// Points within this share of a structure's size of a plane lie in it.
pub const FLATNESS: f64 = 1e-6;

/// A free edge this near to another sheet, relative to its length, was meant to be joined to it.
const NEAR_MISS: f64 = 1e-3;

/// One tiling of all sheets, each in its own axes, and where its parts are in the mesh.
#[derive(Clone, Debug)]
pub struct Sheets {
    /// For each sheet.
    pub axes: Vec<Axes>,
    /// Sheets overlap in it. Their edges on one fold are twins.
    pub tiling: Tiling,
    /// For each cell: its sheet, the mesh's cell that it is or is a half of, and whether that runs clockwise in the sheet.
    pub cells: Vec<(usize, usize, bool)>,
    /// For each vertex, the mesh's node.
    pub nodes: Vec<usize>,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

/// A flat cell, or a half of a warped one.
struct Flat {
    cell: usize,
    nodes: Vec<usize>,
}

fn sides(nodes: &[usize]) -> impl Iterator<Item = [usize; 2]> + '_ {
    (0..nodes.len())
        .map(|place| sorted([nodes[place], nodes[(place + 1) % nodes.len()]]))
        .filter(|ends| ends[0] != ends[1])
}

struct Splitter<'a> {
    mesh: &'a Mesh,
    flats: Vec<Flat>,
    /// The flats at each side.
    beside: HashMap<[usize; 2], Vec<usize>>,
    /// The diagonal of the bounds, and the largest coordinate.
    size: [f64; 2],
    warnings: Vec<String>,
}

impl<'a> Splitter<'a> {
    fn new(mesh: &'a Mesh, split_warped: bool) -> Result<Self, MeshError> {
        let positions = mesh.cells[2].items().iter().map(|&node| Vec3::from(mesh.nodes[node]));
        let [low, high] = positions
            .fold([Vec3::repeat(f64::MAX), Vec3::repeat(f64::MIN)], |[low, high], point| {
                [low.inf(&point), high.sup(&point)]
            });
        let size = [(high - low).norm(), low.amax().max(high.amax())];
        let mut this =
            Self { mesh, flats: Vec::new(), beside: HashMap::new(), size, warnings: Vec::new() };
        let mut warped = Vec::new();
        for (cell, nodes) in mesh.cells[2].iter().enumerate() {
            let corners = this.corners(nodes);
            let (normal, centre) =
                (area_vector(&corners), corners.iter().sum::<Vec3>() / corners.len() as f64);
            let name = || format!("cell {} at {}", cell + 1, show_position(centre));
            if split_warped && normal.norm() <= 1e-9 * size[0] * (corners[1] - centre).norm() {
                return Err(MeshError::new(format!("{} has no area", name()))
                    .help("check the order of its nodes"));
            }
            let parts = match *nodes {
                _ if !split_warped
                    || this.lies_in(&Axes::new(centre, normal, corners[0] - centre), nodes) =>
                {
                    vec![nodes.to_vec()]
                }
                [a, b, c, d] => {
                    warped.push(name());
                    // The diagonal that folds it least is inside it.
                    let halves = [[[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]]];
                    let agreement = |pair: &[[usize; 3]; 2]| {
                        pair.map(|half| area_vector(&this.corners(&half)).normalize())
                            .iter()
                            .sum::<Vec3>()
                            .norm()
                    };
                    halves[usize::from(agreement(&halves[1]) > agreement(&halves[0]))]
                        .map(Vec::from)
                        .to_vec()
                }
                _ => {
                    return Err(MeshError::new(format!("{} is warped", name()))
                        .help("divide it into triangles"));
                }
            };
            for nodes in parts {
                sides(&nodes)
                    .for_each(|ends| this.beside.entry(ends).or_default().push(this.flats.len()));
                this.flats.push(Flat { cell, nodes });
            }
        }
        this.warnings.extend(warped.first().map(|first| {
            format!(
                "{} warped quadrilaterals are split into triangles, first {first}",
                warped.len()
            )
        }));
        Ok(this)
    }

    fn corners(&self, nodes: &[usize]) -> Vec<Vec3> {
        nodes.iter().map(|&node| self.mesh.nodes[node].into()).collect()
    }

    fn lies_in(&self, axes: &Axes, nodes: &[usize]) -> bool {
        let corners = self.corners(nodes);
        let width = area_vector(&corners).norm().sqrt();
        corners.iter().all(|&corner| {
            axes.height_of(corner).abs() <= (FLATNESS * self.size[0]).min(1e-4 * width)
        })
    }

    /// The sets of flats that are joined along sides within one plane.
    fn planes(&self) -> Vec<(Axes, Vec<usize>)> {
        let normals: Vec<Vec3> =
            self.flats.iter().map(|flat| area_vector(&self.corners(&flat.nodes))).collect();
        // The largest cell knows its plane best.
        let mut seeds: Vec<usize> = (0..normals.len()).collect();
        seeds.sort_by(|&a, &b| normals[b].norm().total_cmp(&normals[a].norm()));
        let (mut taken, mut planes) = (vec![false; normals.len()], Vec::new());
        for seed in seeds {
            if std::mem::replace(&mut taken[seed], true) {
                continue;
            }
            let point = self.mesh.nodes[self.flats[seed].nodes[0]].into();
            let along =
                if normals[seed].normalize().x.abs() > 0.999 { Vec3::y() } else { Vec3::x() };
            let (axes, mut members, mut next) =
                (Axes::new(point, normals[seed], along), vec![seed], 0);
            while let Some(&flat) = members.get(next) {
                for &other in sides(&self.flats[flat].nodes).flat_map(|ends| &self.beside[&ends]) {
                    if !taken[other] && self.lies_in(&axes, &self.flats[other].nodes) {
                        taken[other] = true;
                        members.push(other);
                    }
                }
                next += 1;
            }
            members.sort_unstable();
            let majority: f64 = members.iter().map(|&flat| normals[flat].dot(&normals[seed])).sum();
            planes.push((Axes::new(point, majority.signum() * normals[seed], along), members));
        }
        planes.sort_by_key(|plane| plane.1[0]);
        planes
    }

    /// One sheet's tiling, and the mesh's node of each vertex.
    fn tile(
        &self,
        axes: &Axes,
        members: &[usize],
        is_curved: impl Fn([usize; 2], usize) -> bool,
    ) -> Result<(Tiling, Vec<usize>), MeshError> {
        let (mut own, mut numbers) = (Mesh::default(), BTreeMap::new());
        let mut number = |own: &mut Mesh, node: usize| {
            *numbers.entry(node).or_insert_with(|| {
                own.nodes.push(axes.project(self.mesh.nodes[node].into()).push(0.0).into());
                own.nodes.len() - 1
            })
        };
        for flat in members.iter().map(|&flat| &self.flats[flat]) {
            let corners: Vec<usize> =
                flat.nodes.iter().map(|&node| number(&mut own, node)).collect();
            own.cells[2].push(corners);
            for ends in sides(&flat.nodes) {
                let [from, to] = ends.map(|node| number(&mut own, node));
                if let Some(middle) =
                    self.mesh.edge_node(ends).filter(|&middle| is_curved(ends, middle))
                {
                    let middle = number(&mut own, middle);
                    own.edge_nodes.insert(sorted([from, to]), middle);
                }
                own.arcs.extend(
                    self.mesh
                        .arcs
                        .get(&ends)
                        .into_iter()
                        .flat_map(|&turning| [([from, to], turning), ([to, from], -turning)]),
                );
            }
        }
        let mut tiling = Tiling::new(&own).map_err(|mut error| {
            if *axes != Axes::global() {
                let corner = self.mesh.nodes[self.flats[members[0]].nodes[0]];
                error.message +=
                    &format!(", in the axes of the panel through {}", show_position(corner.into()));
            }
            error
        })?;
        if !self.mesh.panels.is_empty() {
            tiling.turn_into_arcs(true);
        }
        let mut labels = vec![0; tiling.vertices().len()];
        numbers
            .into_iter()
            .filter_map(|(node, local)| Some((tiling.vertex_of_node(local)?, node)))
            .for_each(|(vertex, node)| labels[vertex] = node);
        Ok((tiling, labels))
    }

    fn join(mut self, planes: &[(Axes, Vec<usize>)]) -> Result<Sheets, MeshError> {
        let mut axes_of = vec![&planes[0].0; self.flats.len()];
        planes
            .iter()
            .for_each(|(axes, members)| members.iter().for_each(|&flat| axes_of[flat] = axes));
        let height =
            |flat: usize, node: usize| axes_of[flat].height_of(self.mesh.nodes[node].into()).abs();
        let is_curved = |ends: [usize; 2], middle: usize| {
            self.beside[&ends].iter().all(|&flat| height(flat, middle) <= FLATNESS * self.size[0])
        };
        let flattened = self
            .beside
            .keys()
            .filter_map(|&ends| {
                self.mesh.edge_node(ends).filter(|&middle| !is_curved(ends, middle))
            })
            .min();
        let sheets = planes
            .iter()
            .map(|(axes, members)| self.tile(axes, members, is_curved))
            .collect::<Result<Vec<_>, _>>()?;
        let warp = self
            .flats
            .iter()
            .enumerate()
            .flat_map(|(index, flat)| flat.nodes.iter().map(move |&node| height(index, node)))
            .fold(0.0, f64::max);
        let tiling = Tiling::of_sheets(
            &sheets,
            (1e-9 * self.size[0]).max(4.0 * f64::EPSILON * self.size[1]).max(4.0 * warp),
        );

        let mut nodes: Vec<usize> =
            sheets.iter().flat_map(|sheet| sheet.1.iter().copied()).collect();
        let mut refinement = Refinement::new(&tiling);
        for vertex in (0..nodes.len())
            .filter(|&vertex| tiling.edges_at(vertex).len() > tiling.cells_at(vertex).count() + 1)
        {
            refinement.part_fans(vertex);
            nodes.resize(refinement.vertices().len(), nodes[vertex]);
        }
        let (tiling, mut cells) = (refinement.finish().0, Vec::new());
        for (sheet, (axes, members)) in planes.iter().enumerate() {
            let is_clockwise =
                |flat: &Flat| area_vector(&self.corners(&flat.nodes)).dot(&axes.normal()) < 0.0;
            cells.extend(
                members
                    .iter()
                    .map(|&flat| (sheet, self.flats[flat].cell, is_clockwise(&self.flats[flat]))),
            );
        }
        let shown = |node: usize| show_position(self.mesh.nodes[node].into());
        let (joined, mut first_at) = (tiling.nodes().0, HashMap::new());
        let touching = nodes
            .iter()
            .zip(&joined)
            .find(|&(node, set)| *first_at.entry(node).or_insert(set) != set);
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(
            sheets
                .iter()
                .flat_map(|sheet| sheet.0.warnings())
                .filter(|warning| !warning.contains("touch only"))
                .cloned(),
        );
        warnings.extend(flattened.map(|node| {
            format!(
                "sides that curve out of their cells' planes are taken as straight, first at {}",
                shown(node)
            )
        }));
        warnings.extend(touching.map(|(&node, _)| {
            format!("two parts touch only at {}, and a point joins nothing", shown(node))
        }));
        Ok(Sheets {
            axes: planes.iter().map(|plane| plane.0).collect(),
            tiling,
            cells,
            nodes,
            warnings,
        })
    }
}

impl Sheets {
    /// A mesh in z = 0. With `may_touch`, separate bodies may lie against each other or overlap.
    pub fn plane(mesh: &Mesh, may_touch: bool) -> Result<Self, MeshError> {
        Tiling::require_surface(mesh, true)?;
        let splitter = Splitter::new(mesh, false)?;
        let count = splitter.flats.len();
        let links =
            splitter.beside.values().flat_map(|flats| flats.iter().map(|&flat| [flats[0], flat]));
        let bodies = if may_touch {
            Lists::connected(count, links).1
        } else {
            std::iter::once(0..count).collect()
        };
        splitter
            .join(&bodies.iter().map(|cells| (Axes::global(), cells.to_vec())).collect::<Vec<_>>())
    }

    /// A surface in space. Refuses one whose parts touch along a line without sharing their nodes.
    pub fn folded(mesh: &Mesh) -> Result<Self, MeshError> {
        Tiling::require_surface(mesh, false)?;
        let splitter = Splitter::new(mesh, mesh.panels.is_empty())?;
        let of_panels = mesh.panels.iter().map(|(axes, cells)| (*axes, cells.clone().collect()));
        let planes = if mesh.panels.is_empty() { splitter.planes() } else { of_panels.collect() };
        let sheets = splitter.join(&planes)?;
        let Some((point, distance)) = sheets.loose_edge() else { return Ok(sheets) };
        let gap = if distance > sheets.tiling.tolerance() {
            format!(", and misses it by {distance:.1e}")
        } else {
            String::new()
        };
        let error = MeshError::new(format!(
            "the edge at {} lies along another panel without being joined to it{gap}",
            show_position(point)
        ));
        Err(error.help(if mesh.panels.is_empty() {
            JOIN_SURFACES
        } else {
            "give the corners to more digits, or as expressions"
        }))
    }

    fn loose_edge(&self) -> Option<(Vec3, f64)> {
        let tiling = &self.tiling;
        let mut free = tiling
            .edges()
            .iter()
            .enumerate()
            .filter(|(index, edge)| edge.is_boundary() && tiling.twins(*index).count() == 1);
        free.find_map(|(_, edge)| {
            let own = self.cells[edge.cells[0].or(edge.cells[1])?].0;
            let (point, reach) =
                (self.axes[own].point(edge.curve.point(0.0)), NEAR_MISS * edge.curve.length());
            let others = self
                .axes
                .iter()
                .enumerate()
                .filter(|(sheet, axes)| *sheet != own && axes.height_of(point).abs() < reach);
            let distances = others.flat_map(|(sheet, axes)| {
                let foot: Vec2 = axes.project(point);
                let near = tiling
                    .cells_near([foot; 2], reach)
                    .into_iter()
                    .filter(move |&cell| self.cells[cell].0 == sheet);
                near.map(|cell| tiling.polygon(cell)).map(move |cell| {
                    axes.height_of(point).hypot(if cell.contains(foot) {
                        0.0
                    } else {
                        cell.distance(foot)
                    })
                })
            });
            distances
                .reduce(f64::min)
                .filter(|distance| *distance < reach)
                .map(|distance| (point, distance))
        })
    }
}
