//! From selections to the cells, edges and points of a plane mesh.

use trefftz_core::{Polygon, Side, Vec2};
use trefftz_mesh::{Group, Location, Mesh, Piece, Tiling, show_number, show_point};

use crate::analysis::groups::{BOUNDARY, each, find_groups};
use crate::error::{Error, Result};
use crate::model::{Contour, Position, Selection, Target};

/// A boundary side this near to a line, relative to its length, was meant to lie on it.
const NEAR_MISS: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(super) struct Selector<'a> {
    pub(super) mesh: &'a Mesh,
    /// The mesh's own tiling.
    pub(super) first: &'a Tiling,
    /// That or a refinement of it, in which the results are numbered.
    pub(super) tiling: &'a Tiling,
}

impl<'a> Selector<'a> {
    /// The groups of this name that have one of the dimensions wanted.
    fn groups(&self, name: &str, dimensions: &[usize]) -> Result<Vec<&'a Group>> {
        find_groups(self.mesh, name, dimensions, &[])
    }

    /// Ascending; all of them for no selection.
    pub(super) fn cells(&self, selection: Option<&Selection>) -> Result<Vec<usize>> {
        let mut chosen = vec![selection.is_none(); self.first.cells().len()];
        selection.into_iter().try_for_each(|selection| {
            each(selection, |target| {
                match target {
                    Target::Group(name) => self.groups(name, &[2])?.iter().flat_map(|group| &group.cells).for_each(|&cell| chosen[cell] = true),
                    Target::Level(2, z) if z.abs() <= self.tiling.tolerance() => chosen.fill(true),
                    _ => return Err(Error::input("this selects no cell").help("name a surface group of the mesh, give a `patch`, or leave `on` out for the whole plate")),
                }
                Ok(())
            })
        })?;
        Ok((0..self.tiling.cells().len()).filter(|&cell| chosen[self.tiling.root(cell)]).collect())
    }

    /// The cells of a region whose edge follows sides, ascending.
    pub(super) fn cells_inside(&self, region: &Polygon) -> Vec<usize> {
        let bounds = region.bounds();
        let mut roots = self.first.cells_near(bounds, 0.0);
        roots.retain(|&cell| region.contains(self.first.polygon(cell).inner_point()));
        let mut cells = self.tiling.cells_near(bounds, 0.0);
        cells.retain(|&cell| roots.binary_search(&self.tiling.root(cell)).is_ok());
        cells
    }

    /// The cells of a selection that lie in a patch, whose edge must follow sides.
    pub(super) fn cells_within(
        &self,
        selection: Option<&Selection>,
        patch: Option<&Contour>,
    ) -> Result<Vec<usize>> {
        let selected = self.cells(selection)?;
        let Some(patch) = patch else { return Ok(selected) };
        let region = patch.resolve("the patch")?;
        if let Some((_, part)) = region
            .sides()
            .iter()
            .flat_map(|side| self.first.trace(side))
            .find(|piece| matches!(piece.0, Piece::Cell(_)))
        {
            return Err(through_a_cell(&part).at(&patch.origin));
        }
        let mut cells = self.cells_inside(&region);
        cells.retain(|cell| selected.binary_search(cell).is_ok());
        if cells.is_empty() { Err(misses_the_plate(patch)) } else { Ok(cells) }
    }

    /// Where a point lies: in several places only on a cut. `what` names it in an error.
    pub(super) fn locate(&self, what: &str, position: Position) -> Result<(Vec2, Vec<Location>)> {
        let point = in_plane(position, self.tiling.tolerance())?;
        // Graded cells at a vertex may be smaller than the tolerance.
        let mut places = self.first.locations(point);
        if !places.iter().all(|place| matches!(place, Location::Vertex(vertex) if !self.tiling.edges_at(*vertex).is_empty())) {
            let count = places.len();
            places = self.tiling.locations(point);
            places.truncate(count);
        }
        if places.is_empty() {
            let nearest = self.tiling.nearest_on_boundary(point);
            let help = format!(
                "the nearest point of the plate is {}, {:.2e} away",
                show_point(nearest),
                (nearest - point).norm()
            );
            return Err(Error::input(format!(
                "{what} at {} is outside the plate",
                show_point(point)
            ))
            .help(help));
        }
        Ok((point, places))
    }

    /// The points of `at` and of point groups, each once.
    pub(super) fn points(&self, selection: &Selection) -> Result<Vec<(Vec2, Location)>> {
        let mut points = Vec::new();
        each(selection, |target| {
            let positions = match target {
                Target::Point(position) => vec![*position],
                Target::Group(name) => self
                    .groups(name, &[0])?
                    .iter()
                    .flat_map(|group| self.nodes(group))
                    .map(|nodes| self.mesh.nodes()[nodes[0]].into())
                    .collect(),
                _ => {
                    return Err(Error::input("this selects a line, and a point is needed here")
                        .help("use `at`, or a point group"));
                }
            };
            for position in positions {
                match self.locate("the point", position)? {
                    (point, places) if places.len() == 1 => points.extend(
                        (!points.contains(&(point, places[0]))).then_some((point, places[0])),
                    ),
                    (point, _) => return Err(on_a_cut(point)),
                }
            }
            Ok(())
        })?;
        Ok(points)
    }

    fn nodes(&self, group: &'a Group) -> impl Iterator<Item = &'a [usize]> + use<'a> {
        let cells = self.mesh.cells(group.dimension);
        group.cells.iter().map(move |&cell| &cells[cell])
    }

    /// The vertices of a point group, or the edges of a line group.
    fn members(&self, group: &'a Group) -> Result<Vec<usize>> {
        let member = |nodes: &[usize]| {
            let vertex = |place: usize| self.first.vertex_of_node(nodes[place]);
            let found = if nodes.len() == 1 {
                vertex(0)
            } else {
                vertex(0).zip(vertex(1)).and_then(|ends| self.first.edge_between(ends.into()))
            };
            found.ok_or_else(|| {
                let [x, y, _] = self.mesh.nodes()[nodes[0]];
                let error = Error::input(format!(
                    "the group `{}` is not joined to the plate's cells at {}",
                    group.name,
                    show_point(Vec2::new(x, y))
                ));
                error.help(
                    "in Gmsh, embed it with `Curve{…} In Surface{…};` or `Point{…} In Surface{…};`",
                )
            })
        };
        self.nodes(group).map(member).collect()
    }

    /// The edges of the first tiling and the vertices that a group has among some dimensions.
    fn group_members(&self, name: &str, dimensions: &[usize]) -> Result<[Vec<usize>; 2]> {
        if name == BOUNDARY && self.mesh.groups().iter().all(|group| group.name != name) {
            return Ok([
                (0..self.first.edges().len())
                    .filter(|&edge| self.first.edges()[edge].is_boundary())
                    .collect(),
                Vec::new(),
            ]);
        }
        let mut members = [Vec::new(), Vec::new()];
        for group in self.groups(name, dimensions)? {
            members[1 - group.dimension].extend(self.members(group)?);
        }
        Ok(members)
    }

    /// The pieces of a line or segment that lie in the plate.
    fn trace(&self, target: &Target) -> Result<Vec<(Piece, Side)>> {
        let line = line_of(target, self.first.bounds(), self.tiling.tolerance())?;
        // With rounded coordinates, a line may hold some sides of an edge and pass just outside the others.
        for edge in self.first.edges().iter().filter(|edge| edge.is_boundary()) {
            let distance = [-1.0, 0.0, 1.0]
                .map(|xi| line.nearest(edge.curve.point(xi)).1)
                .into_iter()
                .fold(0.0, f64::max);
            if distance > 4.0 * self.tiling.tolerance()
                && distance < NEAR_MISS * edge.curve.chord().norm()
            {
                let [start, end] = [edge.curve.start(), edge.curve.end()].map(show_point);
                let error = Error::input(format!(
                    "the line misses the side from {start} to {end} by {distance:.1e}"
                ));
                return Err(
                    error.help("give its points to more digits, or select the edge by a group")
                );
            }
        }
        let pieces = self.tiling.trace(&line);
        if pieces.is_empty() {
            let [low, high] = self.first.bounds().map(show_point);
            return Err(Error::input("the selection matches nothing")
                .help(format!("the plate lies between {low} and {high}")));
        }
        Ok(pieces)
    }

    /// The whole edges and the vertices that a support holds, ascending. It is for the first tiling.
    pub(super) fn edges_and_vertices(&self, selection: &Selection) -> Result<[Vec<usize>; 2]> {
        let (mut edges, mut vertices) = (Vec::new(), Vec::new());
        let off_the_nodes = |what: &str, point: Vec2| {
            let error = Error::input(format!(
                "the support {what} {}, which is not a node of the mesh",
                show_point(point)
            ));
            error.help(format!(
                "the nearest node is {}; move the support there, or mesh with a node at it",
                show_point(self.tiling.nearest_vertex(point))
            ))
        };
        each(selection, |target| {
            match target {
                Target::Group(name) => {
                    let [of_lines, of_points] = self.group_members(name, &[1, 0])?;
                    edges.extend(of_lines);
                    vertices.extend(of_points);
                }
                Target::Point(position) => {
                    let (point, places) = self.locate("the support", *position)?;
                    for place in places {
                        let Location::Vertex(vertex) = place else {
                            return Err(off_the_nodes("is at", point));
                        };
                        vertices.push(vertex);
                    }
                }
                _ => {
                    for (piece, part) in self.trace(target)? {
                        match piece {
                            Piece::Edge(edge, [-1.0, 1.0]) => edges.push(edge),
                            Piece::Edge(edge, [from, to]) => {
                                return Err(off_the_nodes(
                                    "ends at",
                                    self.tiling.edges()[edge].curve.point(if from == -1.0 {
                                        to
                                    } else {
                                        from
                                    }),
                                ));
                            }
                            Piece::Cell(_) => return Err(through_a_cell(&part)),
                        }
                    }
                }
            }
            Ok(())
        })?;
        Ok([edges, vertices].map(|mut list| {
            list.sort_unstable();
            list.dedup();
            list
        }))
    }

    /// Where a line load acts.
    pub(super) fn line(&self, selection: &Selection) -> Result<Line> {
        let (mut stretches, mut crossings) = (Vec::new(), Vec::<Side>::new());
        each(selection, |target| {
            if let Target::Group(name) = target {
                let mut chosen = vec![false; self.first.edges().len()];
                self.group_members(name, &[1])?[0].iter().for_each(|&edge| chosen[edge] = true);
                let edges = self
                    .tiling
                    .edges()
                    .iter()
                    .enumerate()
                    .filter(|(_, edge)| edge.root.is_some_and(|root| chosen[root]));
                stretches.extend(edges.map(|(index, _)| (index, [-1.0, 1.0])));
                return Ok(());
            }
            let earlier = crossings.len();
            for (piece, part) in self.trace(target)? {
                match (piece, crossings[earlier..].last_mut()) {
                    (Piece::Edge(..), _) if self.first.locations(part.point(0.0)).len() > 1 => {
                        return Err(on_a_cut(part.point(0.0)));
                    }
                    (Piece::Edge(edge, range), _) => stretches.push((edge, range)),
                    (Piece::Cell(_), Some(last)) if last.end() == part.start() => {
                        *last = Side::straight(last.start(), part.end())
                    }
                    (Piece::Cell(_), _) => crossings.push(part),
                }
            }
            Ok(())
        })?;
        stretches.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        stretches.dedup_by(|later, earlier| {
            let overlaps = later.0 == earlier.0 && later.1[0] <= earlier.1[1];
            if overlaps {
                earlier.1[1] = earlier.1[1].max(later.1[1]);
            }
            overlaps
        });
        Ok(Line { stretches, crossings })
    }
}

pub(super) fn on_a_cut(point: Vec2) -> Error {
    Error::input(format!(
        "the mesh is cut at {}, and it is not clear which side is meant",
        show_point(point)
    ))
    .help("join the mesh there, or move a little to one side")
}

pub(super) fn misses_the_plate(patch: &Contour) -> Error {
    Error::input("the patch covers no part of the plate").at(&patch.origin)
}

pub(super) fn through_a_cell(part: &Side) -> Error {
    let error = Error::input(format!(
        "the line crosses a cell from {} to {} instead of following its sides",
        show_point(part.start()),
        show_point(part.end())
    ));
    error.help("mesh with sides along it, or give the mesh as an `outline`")
}

fn in_plane(Position([x, y, z]): Position, tolerance: f64) -> Result<Vec2> {
    if !(x.abs() < 1e50 && y.abs() < 1e50) {
        return Err(Error::input("a coordinate is not a usable number"));
    }
    if z.abs() <= tolerance {
        Ok(Vec2::new(x, y))
    } else {
        Err(Error::input(format!("z is {}, and the plate lies in z = 0", show_number(z))))
    }
}

/// The segment that a target stands for in a plate with these bounds.
pub(super) fn line_of(target: &Target, [low, high]: [Vec2; 2], tolerance: f64) -> Result<Side> {
    let margin = (high - low).norm();
    let ends: [Position; 2] = match *target {
        Target::Level(0, x) => [[x, low.y - margin], [x, high.y + margin]].map(Into::into),
        Target::Level(1, y) => [[low.x - margin, y], [high.x + margin, y]].map(Into::into),
        Target::Segment(from, to) => [from, to],
        _ => {
            return Err(Error::input("this selects no line")
                .help("use a line group, { x = … }, { y = … } or { from = […], to = […] }"));
        }
    };
    let line = Side::straight(in_plane(ends[0], tolerance)?, in_plane(ends[1], tolerance)?);
    if line.length() > 1e4 * margin {
        return Err(Error::input("the segment is over ten thousand times the size of the plate"));
    }
    if line.length() > 10.0 * tolerance {
        Ok(line)
    } else {
        Err(Error::input("the segment has no length").help("a point is given with `at`"))
    }
}

/// A line, found on a tiling.
pub(super) struct Line {
    /// Edges, each with a range of ξ. They do not overlap.
    pub(super) stretches: Vec<(usize, [f64; 2])>,
    /// The segments that pass through cells.
    pub(super) crossings: Vec<Side>,
}
