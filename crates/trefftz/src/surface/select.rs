//! From selections to the cells, edges and vertices of the first mesh.

use std::collections::HashSet;

use trefftz_core::Vec3;
use trefftz_mesh::{Group, Location};

use super::{Surface, crowded_tip, is_free, leader};
use crate::analysis::groups::{BOUNDARY, each, find_groups};
use crate::error::{Error, Result};
use crate::model::{Contour, Selection, Target};

/// What an entry can act on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    LinesOrPoints,
    Lines,
    FreeEdges,
    Points,
}

/// All are ascending. Of a fold it has every edge, and of a node one vertex or more.
#[derive(Default)]
pub(crate) struct Picked {
    pub(crate) edges: Vec<usize>,
    pub(crate) vertices: Vec<usize>,
    /// The holes that lie inside a cell.
    pub(crate) holes: Vec<usize>,
}

impl Surface {
    fn groups(&self, name: &str, dimensions: &[usize]) -> Result<Vec<&Group>> {
        let flaws = self
            .cracks
            .iter()
            .map(|crack| &crack.0)
            .chain(self.holes.iter().filter_map(|hole| hole.name.as_ref()));
        find_groups(
            &self.mesh.data,
            name,
            dimensions,
            &flaws.map(String::as_str).collect::<Vec<_>>(),
        )
    }

    fn cells_of(&self, target: &Target) -> Result<Vec<usize>> {
        let all = 0..self.cells.len();
        let cells: Vec<usize> = match *target {
            Target::Group(ref name) => {
                let members: HashSet<usize> = self
                    .groups(name, &[2])?
                    .iter()
                    .flat_map(|group| group.cells.iter().copied())
                    .collect();
                if let Some(tip) = self.tips.iter().find(|tip| {
                    tip.cells
                        .iter()
                        .any(|cell| members.contains(cell) != members.contains(&tip.cells[0]))
                }) {
                    return Err(crowded_tip(self.tiling.vertices()[tip.vertex]));
                }
                all.filter(|&cell| members.contains(&self.cells[cell].1)).collect()
            }
            Target::Level(axis, level) => {
                all.filter(|&cell| self.lies_in(cell, axis, level)).collect()
            }
            _ => Vec::new(),
        };
        if cells.is_empty() {
            return Err(Error::input("this selects no cell").help("name a panel or a surface group, give a `patch`, or leave `on` out for the whole model"));
        }
        Ok(cells)
    }

    fn lies_in(&self, cell: usize, axis: usize, level: f64) -> bool {
        let axes = self.view().axes(cell);
        axes.normal()[axis].abs() > 0.99
            && self.tiling.corners(cell).all(|vertex| {
                (axes.point(self.tiling.vertices()[vertex])[axis] - level).abs() <= self.reach
            })
    }

    /// The cells of a selection, or all, that lie in a patch. They are ascending.
    pub(crate) fn cells_within(
        &self,
        selection: Option<&Selection>,
        patch: Option<&Contour>,
    ) -> Result<Vec<usize>> {
        let mut chosen = vec![selection.is_none(); self.cells.len()];
        selection.into_iter().try_for_each(|selection| {
            each(selection, |target| {
                self.cells_of(target)
                    .map(|cells| cells.into_iter().for_each(|cell| chosen[cell] = true))
            })
        })?;
        let mut cells: Vec<usize> = (0..chosen.len()).filter(|&cell| chosen[cell]).collect();
        let Some(patch) = patch else { return Ok(cells) };
        let regions = self
            .axes
            .iter()
            .map(|axes| {
                patch.seen_in(axes, self.reach).map(|seen| seen.resolve("the patch")).transpose()
            })
            .collect::<Result<Vec<_>>>()?;
        cells.retain(|&cell| {
            regions[self.cells[cell].0].as_ref().is_some_and(|region| {
                let ([low, high], corner) = (region.bounds(), self.tiling.polygon(cell).centre());
                // A tip's cell is slit, so it has no triangles to find a point in.
                let inner = || {
                    self.tips
                        .iter()
                        .find(|tip| self.tiling.corners(cell).any(|vertex| vertex == tip.vertex))
                        .map_or_else(
                            || self.tiling.polygon(cell).inner_point(),
                            |tip| self.tiling.vertices()[tip.vertex],
                        )
                };
                low <= corner && corner <= high && region.contains(inner())
            })
        });
        if cells.is_empty() {
            Err(Error::input("the patch covers no part of the model").at(&patch.origin))
        } else {
            Ok(cells)
        }
    }

    /// The cells of a selection that a probe reads: those of a surface, or those along a line.
    pub(crate) fn cells_to_probe(&self, selection: &Selection) -> Result<Vec<usize>> {
        self.cells_within(Some(selection), None).or_else(|error| {
            let edges = self.pick(selection, Wanted::Lines).map_err(|_| error)?.edges;
            let ends = edges.into_iter().flat_map(|edge| self.tiling.edges()[edge].vertices);
            let mut cells: Vec<usize> =
                ends.flat_map(|vertex| self.tiling.cells_at(vertex)).map(|entry| entry.0).collect();
            cells.sort_unstable();
            Ok(cells)
        })
    }

    pub(super) fn edges_where(&self, is_on: impl Fn(Vec3) -> bool) -> Vec<usize> {
        (0..self.sides.len())
            .filter(|&edge| {
                [-1.0, 0.0, 1.0].into_iter().all(|xi| is_on(self.view().point(edge, xi)))
            })
            .collect()
    }

    pub(super) fn edges_along(&self, [from, to]: [Vec3; 2]) -> Vec<usize> {
        let chord = to - from;
        self.edges_where(|point| {
            (from + ((point - from).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0) * chord
                - point)
                .norm()
                <= self.reach
        })
    }

    fn pick_group(&self, name: &str, wanted: Wanted) -> Result<Picked> {
        let edges = |edges: Vec<usize>| Ok(Picked { edges, ..Picked::default() });
        let of_sides = |is_member: &dyn Fn(([usize; 2], bool)) -> bool| {
            (0..self.sides.len())
                .filter(|&edge| self.sides[edge].is_some_and(is_member))
                .collect::<Vec<usize>>()
        };
        if wanted != Wanted::Points {
            if let Some((_, ends)) = self.cracks.iter().find(|crack| crack.0 == name) {
                return edges(self.edges_along(*ends));
            }
            if let Some((index, hole)) =
                self.holes.iter().enumerate().find(|entry| entry.1.name.as_deref() == Some(name))
            {
                if !hole.is_void {
                    return Err(Error::input(format!(
                        "the inclusion `{name}` is no void, and its rim takes no load or support"
                    )));
                }
                let rim = self.edges_where(|point| hole.distance(point.xy()).abs() <= self.reach);
                return if hole.is_in_cell {
                    Ok(Picked { holes: vec![index], ..Picked::default() })
                } else {
                    edges(rim)
                };
            }
            if name == BOUNDARY && !self.has_group(name) {
                return edges(of_sides(&|side| side.1));
            }
        }
        let dimensions: &[usize] = match wanted {
            Wanted::LinesOrPoints => &[1, 0],
            Wanted::Points => &[0],
            _ => &[1],
        };
        let members = self.groups(name, dimensions)?.into_iter().flat_map(|group| {
            group.cells.iter().map(|&cell| &self.mesh.data.cells(group.dimension)[cell])
        });
        let members: Vec<[usize; 2]> = members
            .map(|nodes| {
                [nodes[0].min(nodes[nodes.len() - 1]), nodes[0].max(nodes[nodes.len() - 1])]
            })
            .collect();
        let set: HashSet<[usize; 2]> = members.iter().copied().collect();
        if let Some(tip) =
            self.tips.iter().find(|tip| tip.spokes.iter().any(|spoke| set.contains(spoke)))
        {
            return Err(crowded_tip(self.tiling.vertices()[tip.vertex]));
        }
        let is_member = |&vertex: &usize| {
            set.contains(&[self.nodes[vertex]; 2]) && !self.tiling.edges_at(vertex).is_empty()
        };
        let picked = Picked {
            edges: of_sides(&|side| set.contains(&side.0)),
            vertices: (0..self.nodes.len()).filter(is_member).collect(),
            holes: Vec::new(),
        };
        let found: HashSet<[usize; 2]> = picked
            .edges
            .iter()
            .filter_map(|&edge| self.sides[edge])
            .map(|side| side.0)
            .chain(picked.vertices.iter().map(|&vertex| [self.nodes[vertex]; 2]))
            .collect();
        match members.iter().find(|member| !found.contains(*member)) {
            None => Ok(picked),
            Some(loose) => Err(Error::input(format!(
                "the group `{name}` is not joined to the cells at {}",
                self.show(self.mesh.data.nodes()[loose[0]].into())
            ))
            .help("in Gmsh, embed it with `Curve{…} In Surface{…};` or `Point{…} In Surface{…};`")),
        }
    }

    pub(crate) fn pick_one(&self, target: &Target, wanted: Wanted) -> Result<Picked> {
        let (view, tiling) = (self.view(), &self.tiling);
        let mut edges = match (target, wanted) {
            (Target::Group(name), _) => {
                let picked = self.pick_group(name, wanted)?;
                let inner = picked
                    .edges
                    .iter()
                    .find(|&&edge| wanted == Wanted::FreeEdges && !is_free(tiling, edge));
                return match inner {
                    None => Ok(picked),
                    Some(&edge) => Err(Error::input(format!(
                        "the group `{name}` is no free edge at {}",
                        self.show(view.point(edge, 0.0))
                    ))
                    .help("inside a body or on a fold, use a `line` load")),
                };
            }
            (Target::Point(at), Wanted::Points | Wanted::LinesOrPoints) => {
                let places = view.locate(at.0.into()).into_iter();
                let vertices: Vec<usize> = places
                    .filter_map(|place| {
                        if let Location::Vertex(vertex) = place { Some(vertex) } else { None }
                    })
                    .collect();
                return if vertices.is_empty() {
                    Err(view.outside("the point", at.0.into()))
                } else {
                    Ok(Picked { vertices, ..Picked::default() })
                };
            }
            (Target::Point(_), _) => {
                return Err(Error::input("this selects a point, and a line is needed here"));
            }
            (_, Wanted::Points) => {
                return Err(Error::input("this selects a line, and a point is needed here")
                    .help("use `at`, or a point group"));
            }
            (&Target::Level(axis, level), _) => {
                // Of a sheet that lies in the plane, only its edges and folds are meant.
                let is_rim = |edge: usize| {
                    tiling.edges()[edge].is_boundary() || tiling.twins(edge).count() > 1
                };
                let edges =
                    self.edges_where(|point| (point[axis] - level).abs() <= self.reach).into_iter();
                edges
                    .filter(|&edge| is_rim(edge) || !self.lies_in(view.cell_of(edge), axis, level))
                    .collect()
            }
            (Target::Segment(from, to), _) => self.edges_along([from.0.into(), to.0.into()]),
        };
        edges.retain(|&edge| wanted != Wanted::FreeEdges || is_free(tiling, edge));
        let is_cut = |&&edge: &&usize| {
            let is_other = |place: &Location| !matches!(*place, Location::Edge(other, _) if leader(tiling, other) == edge);
            wanted != Wanted::LinesOrPoints
                && is_free(tiling, edge)
                && view.locate(view.point(edge, 0.0)).iter().any(is_other)
        };
        match edges.iter().find(is_cut) {
            Some(&edge) => Err(self.on_a_cut(view.point(edge, 0.0))),
            None if edges.is_empty() && wanted == Wanted::FreeEdges => Err(Error::input(
                "the selection matches nothing",
            )
            .help("it must lie along a free edge; inside a body or on a fold, use a `line` load")),
            None if edges.is_empty() => {
                Err(Error::input("the selection matches nothing").help("it must lie in the model"))
            }
            None => Ok(Picked { edges, ..Picked::default() }),
        }
    }

    pub(crate) fn on_a_cut(&self, point: Vec3) -> Error {
        Error::input(format!(
            "two faces meet at {}, and it is not clear which is meant",
            self.show(point)
        ))
        .help("select one by its group")
    }

    pub(crate) fn pick(&self, selection: &Selection, wanted: Wanted) -> Result<Picked> {
        let mut all = Picked::default();
        each(selection, |target| {
            let picked = self.pick_one(target, wanted)?;
            all.edges.extend(picked.edges);
            all.vertices.extend(picked.vertices);
            all.holes.extend(picked.holes);
            Ok(())
        })?;
        for list in [&mut all.edges, &mut all.vertices, &mut all.holes] {
            list.sort_unstable();
            list.dedup();
        }
        Ok(all)
    }
}
