//! From selections to the cells, edges and points of a plane mesh.

use trefftz_core::{Side, Vec2};
use trefftz_mesh::{Group, Location, Mesh, Piece, Tiling, show_number, show_point};

use crate::error::{Error, Result};
use crate::model::{Position, Selection, Stated, Target};

/// The group that every mesh has, unless its file uses the name.
const BOUNDARY: &str = "boundary";

/// A boundary side this near to a line, relative to its length, was meant to lie on it.
const NEAR_MISS: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(super) struct Selector<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) tiling: &'a Tiling,
}

/// Visits each part of a selection, and gives an error the place of its part.
fn each(selection: &Selection, mut visit: impl FnMut(&Target) -> Result<()>) -> Result<()> {
    if selection.0.is_empty() {
        return Err(Error::input("a selection is empty"));
    }
    selection
        .0
        .iter()
        .try_for_each(|Stated { value, origin }| visit(value).map_err(|error| error.at(origin)))
}

impl<'a> Selector<'a> {
    /// The groups of this name that have one of the dimensions wanted.
    fn groups(&self, name: &str, dimensions: &[usize]) -> Result<Vec<&'a Group>> {
        let all = self.mesh.groups();
        let wanted = dimensions
            .iter()
            .map(|&dimension| Group::kind_name(dimension))
            .collect::<Vec<_>>()
            .join(" or ");
        let found: Vec<&Group> = all
            .iter()
            .filter(|group| group.name == name && dimensions.contains(&group.dimension))
            .collect();
        if found.iter().any(|group| !group.cells.is_empty()) {
            return Ok(found);
        }
        Err(match all.iter().find(|group| group.name == name) {
            _ if !found.is_empty() => Error::input(format!("the group `{name}` has no cells")).help("MSH 2.2 loses its groups when saved with `-save_all`; leave that out, or use 4.1"),
            Some(other) => Error::input(format!("`{name}` is a {} group, and a {wanted} group is needed here", Group::kind_name(other.dimension))),
            None if name == BOUNDARY => Error::input(format!("`{name}` is a line group, and a {wanted} group is needed here")),
            None => Error::unknown("group", name, all.iter().map(|group| group.name.as_str()).chain([BOUNDARY])),
        })
    }

    /// Ascending; all of them for no selection.
    pub(super) fn cells(&self, selection: Option<&Selection>) -> Result<Vec<usize>> {
        let all = 0..self.tiling.cells().len();
        let Some(selection) = selection else { return Ok(all.collect()) };
        let mut cells = Vec::new();
        each(selection, |target| {
            match target {
                Target::Group(name) => {
                    cells.extend(self.groups(name, &[2])?.iter().flat_map(|group| &group.cells))
                }
                Target::Level(2, z) if z.abs() <= self.tiling.tolerance() => {
                    cells.extend(all.clone())
                }
                _ => {
                    return Err(Error::input("this selects no cell").help(
                        "name a surface group of the mesh, or leave `on` out for the whole plate",
                    ));
                }
            }
            Ok(())
        })?;
        cells.sort_unstable();
        cells.dedup();
        Ok(cells)
    }

    fn in_plane(&self, Position([x, y, z]): Position) -> Result<Vec2> {
        if !(x.abs() < 1e50 && y.abs() < 1e50) {
            return Err(Error::input("a coordinate is not a usable number"));
        }
        if z.abs() <= self.tiling.tolerance() {
            Ok(Vec2::new(x, y))
        } else {
            Err(Error::input(format!("z is {}, and the plate lies in z = 0", show_number(z))))
        }
    }

    /// Where a point lies: in several places only on a cut. `what` names it in an error.
    pub(super) fn locate(&self, what: &str, position: Position) -> Result<(Vec2, Vec<Location>)> {
        let point = self.in_plane(position)?;
        let places = self.tiling.locations(point);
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
            let vertex = |place: usize| self.tiling.vertex_of_node(nodes[place]);
            let found = if nodes.len() == 1 {
                vertex(0)
            } else {
                vertex(0).zip(vertex(1)).and_then(|ends| self.tiling.edge_between(ends.into()))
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

    fn boundary(&self, name: &str) -> Option<impl Iterator<Item = usize> + use<'a>> {
        let is_own = name == BOUNDARY && self.mesh.groups().iter().all(|group| group.name != name);
        is_own.then(|| {
            self.tiling
                .edges()
                .iter()
                .enumerate()
                .filter(|(_, edge)| edge.is_boundary())
                .map(|(index, _)| index)
        })
    }

    /// The pieces of a line or segment that lie in the plate.
    fn trace(&self, target: &Target) -> Result<Vec<Piece>> {
        let [low, high] = self.tiling.bounds();
        let margin = self.tiling.size();
        let line = match *target {
            Target::Level(0, x) => Side::straight(
                self.in_plane([x, low.y - margin].into())?,
                Vec2::new(x, high.y + margin),
            ),
            Target::Level(1, y) => Side::straight(
                self.in_plane([low.x - margin, y].into())?,
                Vec2::new(high.x + margin, y),
            ),
            Target::Segment(from, to) => Side::straight(self.in_plane(from)?, self.in_plane(to)?),
            _ => {
                return Err(Error::input("this selects no line")
                    .help("use a line group, { x = … }, { y = … } or { from = […], to = […] }"));
            }
        };
        if line.length() <= self.tiling.tolerance() {
            return Err(
                Error::input("the segment has no length").help("a point is given with `at`")
            );
        }
        // With rounded coordinates, a line may hold some sides of an edge and pass just outside the others.
        for edge in self.tiling.edges().iter().filter(|edge| edge.is_boundary()) {
            let distance = [-1.0, 0.0, 1.0]
                .map(|xi| line.nearest(edge.curve.point(xi)).1)
                .into_iter()
                .fold(0.0, f64::max);
            if distance > self.tiling.tolerance()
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
        let pieces = self.tiling.trace(line.start(), line.end());
        if pieces.is_empty() {
            return Err(Error::input("the selection matches nothing").help(format!(
                "the plate lies between {} and {}",
                show_point(low),
                show_point(high)
            )));
        }
        Ok(pieces)
    }

    /// The whole edges and the vertices that a support holds, ascending.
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
                Target::Group(name) => match self.boundary(name) {
                    Some(boundary) => edges.extend(boundary),
                    None => {
                        for group in self.groups(name, &[1, 0])? {
                            (if group.dimension == 1 { &mut edges } else { &mut vertices })
                                .extend(self.members(group)?);
                        }
                    }
                },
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
                    for piece in self.trace(target)? {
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
                            Piece::Cell(_, ends) => return Err(through_a_cell(ends)),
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

    /// The stretches of edges that a line load acts on, as ranges of ξ that do not overlap.
    pub(super) fn stretches(&self, selection: &Selection) -> Result<Vec<(usize, [f64; 2])>> {
        let mut stretches = Vec::new();
        let whole = |edge: usize| (edge, [-1.0, 1.0]);
        each(selection, |target| {
            match target {
                Target::Group(name) => match self.boundary(name) {
                    Some(boundary) => stretches.extend(boundary.map(whole)),
                    None => {
                        for group in self.groups(name, &[1])? {
                            stretches.extend(self.members(group)?.into_iter().map(whole));
                        }
                    }
                },
                _ => {
                    for piece in self.trace(target)? {
                        match piece {
                            Piece::Edge(edge, range) => {
                                let middle = self.tiling.edges()[edge]
                                    .curve
                                    .point(0.5 * (range[0] + range[1]));
                                if self.tiling.locations(middle).len() > 1 {
                                    return Err(on_a_cut(middle));
                                }
                                stretches.push((edge, range));
                            }
                            Piece::Cell(_, ends) => return Err(through_a_cell(ends)),
                        }
                    }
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
        Ok(stretches)
    }
}

pub(super) fn on_a_cut(point: Vec2) -> Error {
    Error::input(format!(
        "the mesh is cut at {}, and it is not clear which side is meant",
        show_point(point)
    ))
    .help("join the mesh there, or move a little to one side")
}

fn through_a_cell([from, to]: [Vec2; 2]) -> Error {
    let error = Error::input(format!(
        "the line crosses a cell from {} to {} instead of following its sides",
        show_point(from),
        show_point(to)
    ));
    error.help("mesh with sides along it, or limit it with `from` and `to`")
}
