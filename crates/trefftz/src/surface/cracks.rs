//! Slitting a surface along its cracks, and a cell around each tip.

use std::f64::consts::PI;

use trefftz_core::{Side, Vec2};
use trefftz_mesh::{Refinement, show_point};

use super::Surface;
use super::marks::Mark;
use crate::error::{Error, Result};
use crate::model::Crack;

/// The widest angle under which a tip sees one side of its cell.
const WIDEST_SECTOR: f64 = 0.37 * PI;

/// The size of a tip's cell, relative to those that it is cut from.
const SHARE: f64 = 0.45;

/// The size of a cell, over its distance from a crack plus that crack's length.
const LARGEST_CELL: f64 = 3.0;

pub(crate) struct Tip {
    pub(crate) crack: usize,
    pub(crate) vertex: usize,
    /// The unit vector that points ahead.
    pub(crate) axis: Vec2,
    /// The mesh's cells that its own was cut from.
    pub(crate) cells: Vec<usize>,
    /// The mesh's sides that ended at it.
    pub(crate) spokes: Vec<[usize; 2]>,
}

pub(crate) fn crowded_tip(point: Vec2) -> Error {
    let error = Error::input(format!(
        "the tip of the crack at {} lies on a support, on a load or between two regions",
        show_point(point)
    ));
    error.help("its field is then no series of Williams; move one of them a little")
}

impl Surface {
    /// `others` are the lines that no tip may lie on.
    pub(super) fn open_cracks(&mut self, cracks: &[Crack], others: &[Mark<'_>]) -> Result<()> {
        for crack in cracks {
            let edges = self.edges_along(crack.ends.map(|end| end.push(0.0)));
            let is_inside = |&edge: &usize| {
                self.view().locate(self.view().point(edge, 0.0)).len() > 1
                    || !self.tiling.edges()[edge].is_boundary()
            };
            if !edges.iter().any(is_inside) {
                return Err(Error::input(format!(
                    "the crack `{}` lies outside the body or along its edge",
                    crack.name
                ))
                .at(&crack.origin)
                .help("model the whole body, with both faces of the crack"));
            }
            self.rework(|refinement, _| refinement.slit(&edges));
        }
        for (index, crack) in cracks.iter().enumerate() {
            for end in crack.ends {
                let Some(tip) = self.tip_at(index, end) else { continue };
                if others
                    .iter()
                    .any(|mark| !mark.is_on_edge && mark.side.nearest(end).1 <= self.reach)
                {
                    return Err(crowded_tip(end).at(&crack.origin));
                }
                if self.tips.iter().any(|known| known.vertex == tip.vertex) {
                    return Err(Error::input(format!(
                        "two cracks have one tip, at {}",
                        show_point(end)
                    ))
                    .at(&crack.origin));
                }
                if !self.rework(|refinement, _| cut_cell(refinement, tip.vertex)) {
                    return Err(Error::input(format!(
                        "no cell can be cut around the tip at {}",
                        show_point(end)
                    ))
                    .at(&crack.origin)
                    .help("look for a sliver there"));
                }
                self.tips.push(tip);
            }
        }
        Ok(())
    }

    /// The tip at an end of a crack, unless that is outside, on an edge or on another crack.
    fn tip_at(&self, crack: usize, end: Vec2) -> Option<Tip> {
        let tiling = &self.tiling;
        let near = tiling
            .cells_near([end; 2], self.reach)
            .into_iter()
            .flat_map(|cell| tiling.corners(cell));
        near.filter(|&vertex| (tiling.vertices()[vertex] - end).norm() <= self.reach).find_map(
            |vertex| {
                let (faces, inner): (Vec<usize>, Vec<usize>) = tiling
                    .edges_at(vertex)
                    .iter()
                    .partition(|&&edge| tiling.edges()[edge].is_boundary());
                let [first, second] = <[usize; 2]>::try_from(faces)
                    .ok()?
                    .map(|edge| tiling.edges()[edge].direction_from(vertex));
                ((first - second).norm() < 1e-5).then(|| Tip {
                    crack,
                    vertex,
                    axis: -first,
                    cells: tiling.cells_at(vertex).map(|(cell, _)| self.cells[cell].1).collect(),
                    spokes: inner
                        .into_iter()
                        .filter_map(|edge| self.sides[edge])
                        .map(|side| side.0)
                        .collect(),
                })
            },
        )
    }
}

/// Cuts the cells of a given mesh until their size follows their distance from a short crack. `near` finds those within a margin of it.
pub(super) fn make_room(
    refinement: &mut Refinement,
    crack: &Side,
    near: impl Fn(&Refinement, f64) -> Vec<usize>,
) {
    let (middle, touched) = (crack.point(0.0), near(refinement, 0.0));
    let mut waiting = near(
        refinement,
        touched.iter().map(|&cell| refinement.polygon(cell).diameter()).fold(0.0, f64::max),
    );
    while let Some(cell) = waiting.pop() {
        let polygon = refinement.polygon(cell);
        let distance = if polygon.contains(middle) { 0.0 } else { polygon.distance(middle) };
        if polygon.diameter() > LARGEST_CELL * (distance + crack.length())
            && let Some(new) = refinement.split_cell(cell, None, &[])
        {
            waiting.extend([cell, new]);
        }
    }
}

fn cut_cell(refinement: &mut Refinement, tip: usize) -> bool {
    refinement.cut_sectors(tip, WIDEST_SECTOR, &[], &|_| true);
    let is_cut = refinement.grade(tip, [SHARE, 0.0], &[], |_| true).is_some();
    let mut cells =
        refinement.edges_at(tip).iter().flat_map(|&edge| refinement.edges()[edge].cells).flatten();
    let are_triangles = cells.all(|cell| refinement.polygon(cell).sides().len() == 3);
    refinement.dissolve(tip, |_, _| is_cut && are_triangles);
    is_cut && are_triangles
}
