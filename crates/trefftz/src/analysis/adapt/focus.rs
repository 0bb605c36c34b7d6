//! A cell of its own for a point at which derivatives are read.

use trefftz_core::Vec2;
use trefftz_mesh::{Disc, Edge};

use super::Enrichment;

/// A point within this share of a cell's width from a side is near it.
const NEAR: f64 = 0.25;

/// The size of a point's own cell, relative to those that it is cut from.
const FOCUS: f64 = 0.45;

/// In a cell narrower than this share of the model, round-off in the shears undoes the gain.
const SMALLEST_FOCUSED: f64 = 4e-3;

impl Enrichment<'_> {
    /// Merges the cells at a vertex on a straight line, across the old edges that `is_loose` accepts.
    /// Returns whether that leaves no corner there.
    pub(crate) fn widen(&mut self, vertex: usize, is_loose: impl Fn(usize) -> bool) -> bool {
        let (tiling, edges) = (self.old, self.old.edges_at(vertex));
        let firm: Vec<Vec2> = edges
            .iter()
            .filter(|&&edge| !is_loose(edge))
            .map(|&edge| tiling.edges()[edge].direction_from(vertex))
            .collect();
        let is_straight = matches!(firm[..], [first, second] if first.dot(&second) < -0.99);
        let is_as_it_was = self.refinement.edges_at(vertex) == edges
            && edges
                .iter()
                .all(|&edge| self.refinement.edges()[edge].cells == tiling.edges()[edge].cells);
        let mut corners: Vec<usize> = tiling
            .cells_at(vertex)
            .flat_map(|(cell, _)| tiling.corners(cell))
            .filter(|&corner| corner != vertex)
            .collect();
        let count = corners.len();
        corners.sort_unstable();
        corners.dedup();
        // Cells that meet elsewhere too would merge into a ring.
        let shared = edges.iter().filter(|&&edge| !tiling.edges()[edge].is_boundary()).count();
        let can_merge = is_straight && is_as_it_was && count - corners.len() == shared;
        if can_merge {
            self.refinement.dissolve(vertex, |parent, _| is_loose(parent));
        }
        can_merge || (is_straight && edges.len() == 2)
    }

    /// Gives a point near a vertex or a side a cell of its own. A polynomial's derivatives are far
    /// worse at the corners of its cell than in the middle, or than in the middle of a side.
    ///
    /// `cells` are those that the point touches. Old edges that `is_loose` accepts may go, but not
    /// those of a cell that `is_special`.
    pub(crate) fn focus(
        &mut self,
        (point, cells): (Vec2, &[usize]),
        is_loose: impl Fn(usize) -> bool,
        is_special: impl Fn(usize) -> bool,
        is_tip: impl Fn(usize) -> bool,
    ) {
        let tiling = self.old;
        let sides = cells
            .iter()
            .flat_map(|&cell| &tiling.cells()[cell])
            .map(|side| (side.0, tiling.edges()[side.0].curve.nearest(point)));
        let Some((edge, (xi, distance))) = sides.min_by(|a, b| a.1.1.total_cmp(&b.1.1)) else {
            return;
        };
        let side = tiling.edges()[edge];
        let width = cells
            .iter()
            .map(|&cell| tiling.polygon(cell))
            .map(|polygon| polygon.area() / polygon.diameter())
            .fold(f64::MAX, f64::min);
        let is_taken =
            self.focused.iter().any(|disc| (disc.centre - point).norm() < 1.5 * disc.radius)
                || self.refinement.edges()[edge].curve != side.curve;
        if is_taken
            || width < SMALLEST_FOCUSED * tiling.size()
            || distance > NEAR * width
            || self.refinement.edges()[edge].cells == [None; 2]
            || cells.iter().any(|&cell| is_special(cell) && distance > 0.02 * width)
        {
            return;
        }
        let end = side.vertices[usize::from(xi > 0.0)];
        let to_end = (tiling.vertices()[end] - point).norm();
        let is_as_it_was = |edge: usize| {
            edge < tiling.edges().len()
                && self.refinement.edges()[edge].cells == tiling.edges()[edge].cells
        };
        let can_go = |&edge: &usize| {
            is_as_it_was(edge)
                && is_loose(edge)
                && tiling.edges()[edge].cells.iter().flatten().all(|&cell| !is_special(cell))
        };
        let at_end = self.refinement.edges_at(end).to_vec();
        let mut choices = [vec![edge], if is_tip(end) { Vec::new() } else { at_end }];
        choices.rotate_left(usize::from(to_end < 2.0 * NEAR * width));
        let choices: Vec<Vec<usize>> = choices
            .into_iter()
            .filter(|edges| !edges.is_empty() && edges.iter().all(can_go))
            .collect();
        if let Some(radius) =
            choices.iter().find_map(|edges| self.refinement.centre_on(point, edges))
        {
            return self.focused.push(Disc { centre: point, radius });
        }
        // On an edge that must stay, the cell is cut from those around a vertex at the point.
        if (to_end < 3.0 * NEAR * width && is_tip(end)) || distance > 0.4 * NEAR * width {
            return;
        }
        let vertex = if to_end < 0.7 * NEAR * width { end } else { self.split_edge(edge, xi) };
        let node = self.refinement.node(vertex);
        let Some(radius) =
            self.refinement.grade_together(&node, [FOCUS, 0.0], &self.avoid, &self.is_flexible)
        else {
            return;
        };
        self.focused.push(Disc { centre: self.refinement.vertices()[vertex], radius });
        // A new chord's parent only lies beside it.
        let is_new = |parent: usize, edge: &Edge| {
            tiling.edges()[parent].curve.nearest(edge.curve.point(0.0)).1 > 0.01 * radius
        };
        for vertex in node {
            let mut cells = self
                .refinement
                .edges_at(vertex)
                .iter()
                .flat_map(|&edge| self.refinement.edges()[edge].cells)
                .flatten();
            if cells.all(|cell| {
                !(self.is_flexible)(self.refinement.root(cell))
                    || self.refinement.polygon(cell).sides().len() == 3
            }) {
                self.refinement
                    .dissolve(vertex, |parent, edge| is_new(parent, edge) || is_loose(parent));
            }
        }
    }
}
