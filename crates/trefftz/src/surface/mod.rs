//! The first mesh as flat sheets, with sides and vertices on all that the model selects.

mod cracks;
mod holes;
mod marks;
mod micro;
mod packings;
mod plan;
mod select;
mod spot;

use trefftz_core::{Axes, Vec2, Vec3};
use trefftz_mesh::{Location, Piece, Refinement, Sheets, Tiling, show_point, show_position};

use crate::error::{Error, Result};
use crate::model::Shape;
use crate::{Boundaries, Mesh, Model};
pub(crate) use cracks::{Tip, crowded_tip};
pub(crate) use holes::Hole;
use marks::{Mark, Marks};
pub(crate) use packings::with_packings;
pub(crate) use plan::extent;
pub(crate) use select::{Picked, Wanted};
pub(crate) use spot::{Content, Finder, Pick, Region, Spot, shifts_to};

pub(crate) fn mesh_of(model: &Model) -> Result<Mesh> {
    Ok(plan::mesh(&with_packings(model)?, &Marks::of(model)?)?.0)
}

pub(crate) struct Surface {
    mesh: Mesh,
    /// For each sheet.
    pub(crate) axes: Vec<Axes>,
    pub(crate) tiling: Tiling,
    /// For each cell: its sheet, the mesh's cell, and whether that runs clockwise in the sheet.
    pub(crate) cells: Vec<(usize, usize, bool)>,
    /// For each edge that is a part of a side of the mesh: its sorted nodes, and whether it is free there.
    sides: Vec<Option<([usize; 2], bool)>>,
    /// The mesh's node of each vertex that is one.
    nodes: Vec<usize>,
    pub(crate) holes: Vec<Hole>,
    pub(crate) tips: Vec<Tip>,
    /// Each crack's name and ends.
    cracks: Vec<(String, [Vec3; 2])>,
    pub(crate) size: f64,
    /// The distance within which a point lies on a line or in a plane.
    pub(crate) reach: f64,
    /// The coordinates of a point.
    pub(crate) dimension: usize,
    /// The unknowns of a node. A piezoelectric's third is its potential, which stands as a displacement along z.
    pub(crate) components: usize,
    /// Whether each of the mesh's cells is a grain of a box.
    pub(crate) is_box: bool,
    /// Whether the mesh was made here.
    pub(crate) is_planned: bool,
}

impl Surface {
    pub(crate) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let marks = Marks::of(model)?;
        let (mesh, holes) = plan::mesh(model, &marks)?;
        let sheets = if model.physics.is_plane() {
            Sheets::plane(&mesh.data, !model.contacts.is_empty())
        } else {
            Sheets::folded(&mesh.data)
        };
        let Sheets { axes, mut tiling, cells, nodes, warnings: assumed } =
            sheets.map_err(|error| Error::of_mesh(error, &mesh.origin))?;
        // The whole cells of a periodic box may touch at a corner, and are joined to their images later.
        let is_box = matches!(model.shape, Shape::Box(_));
        let repeats = mesh.data.periodic_box().is_some()
            && model.homogenisation.as_ref().is_some_and(|own| own.value == Boundaries::Periodic);
        let assumed = assumed.into_iter().filter(|_| !repeats);
        warnings.extend(mesh.warnings().iter().cloned().chain(assumed).filter(|_| !is_box));
        tiling.restore_circles();
        let [low, high] = extent(nodes.iter().map(|&node| mesh.data.nodes()[node].into()));
        let size = (high - low).norm();
        if !(1e-25..1e25).contains(&size) {
            return Err(crate::analysis::out_of_range().at(&mesh.origin));
        }
        let side = |edge: usize| {
            let [a, b] = tiling.edges()[edge].vertices.map(|vertex| nodes[vertex]);
            Some(([a.min(b), a.max(b)], is_free(&tiling, edge)))
        };
        let mut surface = Self {
            sides: (0..tiling.edges().len()).map(side).collect(),
            reach: (4.0 * tiling.tolerance()).max(if matches!(model.shape, Shape::Panels(_)) {
                plan::reach_of_panels(size)
            } else {
                0.0
            }),
            dimension: model.physics.dimension(),
            components: model.physics.components().len().min(3),
            is_box,
            is_planned: !matches!(model.shape, Shape::Mesh(_)),
            cracks: model
                .cracks
                .iter()
                .map(|crack| (crack.name.clone(), crack.ends.map(|end| end.push(0.0))))
                .collect(),
            tips: Vec::new(),
            mesh,
            axes,
            tiling,
            cells,
            nodes,
            holes,
            size,
        };
        if (!surface.is_planned || is_box) && !marks.is_empty() {
            surface.rework(|refinement, surface| surface.imprint(&marks, refinement))?;
        }
        if let (Shape::Box(own), None) = (&model.shape, &model.homogenisation) {
            surface.notch_corners(own.size.into());
        }
        if !model.cracks.is_empty() {
            let others =
                marks.curves(&Axes::global(), surface.tiling.bounds(), [size, surface.reach])?;
            surface.open_cracks(&model.cracks, &others)?;
        }
        Ok(surface)
    }

    /// Changes the first mesh. Vertices keep their numbers.
    pub(crate) fn rework<T>(&mut self, work: impl FnOnce(&mut Refinement, &Self) -> T) -> T {
        let mut refinement = Refinement::new(&self.tiling);
        let outcome = work(&mut refinement, self);
        self.tiling = refinement.finish().0;
        self.cells =
            (0..self.tiling.cells().len()).map(|cell| self.cells[self.tiling.root(cell)]).collect();
        self.sides = self.tiling.edges().iter().map(|edge| self.sides[edge.root?]).collect();
        self.tiling.forget_roots();
        outcome
    }

    /// Cuts the cells of a given mesh along the marks.
    fn imprint(&self, marks: &Marks<'_>, refinement: &mut Refinement) -> Result<()> {
        let (tiling, sizes) = (&self.tiling, [self.size, self.reach]);
        for (sheet, axes) in self.axes.iter().enumerate() {
            let near = |refinement: &Refinement, bounds: [Vec2; 2], margin: f64| {
                let cells = tiling
                    .cells_near(bounds, margin)
                    .into_iter()
                    .chain(tiling.cells().len()..refinement.cell_count());
                cells
                    .filter(|&cell| self.cells[refinement.root(cell)].0 == sheet)
                    .collect::<Vec<usize>>()
            };
            for crack in marks.cracks(sizes)? {
                cracks::make_room(refinement, &crack.side, |refinement, margin| {
                    near(refinement, crack.side.bounds(), margin)
                });
            }
            for mark in
                marks.curves(axes, tiling.bounds(), sizes)?.into_iter().chain(marks.cracks(sizes)?)
            {
                let Mark { side, origin, is_on_edge } = mark;
                let old = near(refinement, side.bounds(), 1e-3 * self.size)
                    .into_iter()
                    .filter(|&cell| cell < tiling.cells().len());
                old.flat_map(|cell| &tiling.cells()[cell]).try_for_each(|&(edge, _)| {
                    mark.require_no_near_miss(&tiling.edges()[edge].curve, axes, self.reach)
                })?;
                if side.is_curved()
                    && tiling.trace(&side).iter().any(
                        |piece| matches!(piece.0, Piece::Cell(cell) if self.cells[cell].0 == sheet),
                    )
                {
                    return Err(Error::input(
                        "on a given mesh, the curved edge of a patch must follow sides",
                    )
                    .at(origin)
                    .help("give the patch as a polygon"));
                }
                if !side.is_curved() && !is_on_edge {
                    refinement.follow(&side, &mut near(refinement, side.bounds(), self.reach));
                }
            }
            for point in marks.points(axes, self.reach) {
                refinement.mark(point, &mut near(refinement, [point; 2], self.reach));
            }
        }
        Ok(())
    }

    /// The number of the mesh's own cells.
    pub(crate) fn grains(&self) -> usize {
        self.mesh.cell_count()
    }

    /// Whether the mesh has a group of this name.
    pub(crate) fn has_group(&self, name: &str) -> bool {
        self.mesh.data.groups().iter().any(|group| group.name == name)
    }

    pub(crate) fn view(&self) -> View<'_> {
        View { surface: self, tiling: &self.tiling }
    }

    pub(crate) fn show(&self, point: Vec3) -> String {
        if self.dimension == 2 { show_point(point.xy()) } else { show_position(point) }
    }
}

/// Whether an edge has one cell only, in all sheets together.
pub(crate) fn is_free(tiling: &Tiling, edge: usize) -> bool {
    tiling.edges()[edge].is_boundary() && tiling.twins(edge).count() == 1
}

/// The first of the edges on one fold, which stands for them all.
pub(crate) fn leader(tiling: &Tiling, edge: usize) -> usize {
    tiling.twins(edge).fold(edge, usize::min)
}

/// The first tiling or a refinement of it, in space.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) surface: &'a Surface,
    pub(crate) tiling: &'a Tiling,
}

impl<'a> View<'a> {
    pub(crate) fn sheet(self, cell: usize) -> usize {
        self.surface.cells[self.tiling.root(cell)].0
    }

    pub(crate) fn axes(self, cell: usize) -> &'a Axes {
        &self.surface.axes[self.sheet(cell)]
    }

    /// One of an edge's cells.
    pub(crate) fn cell_of(self, edge: usize) -> usize {
        let [left, right] = self.tiling.edges()[edge].cells;
        left.or(right).unwrap_or(0)
    }

    pub(crate) fn axes_of_edge(self, edge: usize) -> &'a Axes {
        self.axes(self.cell_of(edge))
    }

    pub(crate) fn point(self, edge: usize, xi: f64) -> Vec3 {
        self.axes_of_edge(edge).point(self.tiling.edges()[edge].curve.point(xi))
    }

    /// A vertex of some cell, as an end of an edge.
    pub(crate) fn as_end(self, vertex: usize) -> (usize, f64) {
        let edge = self.tiling.edges_at(vertex)[0];
        (edge, [-1.0, 1.0][self.tiling.edges()[edge].end_at(vertex)])
    }

    pub(crate) fn position(self, vertex: usize) -> Vec3 {
        let (edge, xi) = self.as_end(vertex);
        self.point(edge, xi)
    }

    /// The unit normal of a free edge that points out of the material.
    pub(crate) fn outward(self, edge: usize, xi: f64) -> Vec3 {
        let side = &self.tiling.edges()[edge];
        self.axes_of_edge(edge).vector(side.curve.normal(xi).normalize())
            * if side.cells[0].is_some() { 1.0 } else { -1.0 }
    }

    /// The angle that a sheet fills at a vertex.
    pub(crate) fn angle_at(self, vertex: usize) -> f64 {
        let angle = |cell: usize| {
            self.tiling
                .corners(cell)
                .position(|corner| corner == vertex)
                .map(|place| self.tiling.polygon(cell).angle_at(place))
        };
        self.tiling.cells_at(vertex).filter_map(|(cell, _)| angle(cell)).sum()
    }

    /// Where a point lies: in several places on a fold or a crack, and in none outside.
    pub(crate) fn locate(self, point: Vec3) -> Vec<Location> {
        let (tiling, reach, mut places) = (self.tiling, self.surface.reach, Vec::new());
        if !point.iter().all(|value| value.abs() < 1e50) {
            return places;
        }
        for (sheet, axes) in self
            .surface
            .axes
            .iter()
            .enumerate()
            .filter(|entry| entry.1.height_of(point).abs() <= reach)
        {
            let local = axes.project(point);
            let cells: Vec<usize> = tiling
                .cells_near([local; 2], reach)
                .into_iter()
                .filter(|&cell| self.sheet(cell) == sheet)
                .collect();
            let distance = |vertex: usize| (tiling.vertices()[vertex] - local).norm();
            // Graded cells at a vertex of the first mesh may be smaller than the reach.
            let is_first = |vertex: usize| {
                vertex < self.surface.tiling.vertices().len() && distance(vertex) <= reach
            };
            let is_graded = cells.iter().flat_map(|&cell| tiling.corners(cell)).any(is_first);
            let is_layer = |&cell: &usize| {
                is_graded
                    && !tiling.corners(cell).any(is_first)
                    && tiling.polygon(cell).diameter() < 100.0 * reach
            };
            for cell in cells.iter().copied().filter(|cell| !is_layer(cell)) {
                let on_vertex = tiling
                    .corners(cell)
                    .find(|&vertex| is_first(vertex))
                    .or_else(|| tiling.corners(cell).find(|&vertex| distance(vertex) <= reach));
                let on_edge = |&(edge, _): &(usize, bool)| {
                    Some(tiling.edges()[edge].curve.nearest(local))
                        .filter(|foot| foot.1 <= reach)
                        .map(|foot| Location::Edge(edge, foot.0))
                };
                let place = on_vertex
                    .map(Location::Vertex)
                    .or_else(|| tiling.cells()[cell].iter().find_map(on_edge))
                    .or_else(|| {
                        tiling.polygon(cell).contains(local).then_some(Location::Cell(cell))
                    });
                places.extend(place.filter(|place| !places.contains(place)));
            }
        }
        let is_in_hole =
            |hole: &Hole| hole.is_in_cell && hole.is_void && hole.distance(point.xy()) < -reach;
        places.retain(|_| !self.surface.holes.iter().any(is_in_hole));
        places
    }

    /// The error for a point that `locate` does not find.
    pub(crate) fn outside(self, what: &str, point: Vec3) -> Error {
        let error = Error::input(format!(
            "{what} at {} is outside the model",
            if point.z == 0.0 { self.surface.show(point) } else { show_position(point) }
        ));
        let foot = |cell: usize| {
            let (axes, polygon) = (self.axes(cell), self.tiling.polygon(cell));
            let local = axes.project(point);
            axes.height_of(point).hypot(if polygon.contains(local) {
                0.0
            } else {
                polygon.distance(local)
            })
        };
        match (0..self.tiling.cells().len()).map(foot).fold(f64::INFINITY, f64::min) {
            0.0 => error.help("it lies in a hole"),
            distance if distance.is_finite() => {
                error.help(format!("the model is {distance:.2e} away"))
            }
            _ => error,
        }
    }
}
