//! Changes to a layout: higher orders, layers at singular points, and split cells.

use std::collections::BTreeSet;
use std::sync::Arc;

use trefftz_core::Vec2;
use trefftz_mesh::{Disc, Edge, GRADING, Refinement};
use trefftz_mindlin::decay_rate;

use crate::plate::layout::Layout;
use crate::plate::site::Site;

/// The innermost layers need no more.
const LOWEST_ORDER: usize = 4;

/// The factor by which one order lowers an edge's share of the energy.
pub(super) const GAIN_PER_ORDER: f64 = 8.0;

/// In a thick plate's cell smaller than this share of the decay length, shear drowns bending in round-off.
const SMALLEST_THICK: f64 = 2e-5;

/// Round-off in a cell's stiffness acts like a spring to the ground of ε D / h². Where the plate
/// deflects, cells must stay above this share of its size for that to be softer than the plate.
const SMALLEST_MOVING: f64 = 1.5e-6;

/// A point within this share of a cell's width from a side is near it.
const NEAR: f64 = 0.25;

/// The size of a point's own cell, relative to those that it is cut from.
const FOCUS: f64 = 0.45;

/// In a cell narrower than this share of the plate, round-off in the shears undoes the gain.
const SMALLEST_FOCUSED: f64 = 4e-3;

const MOST_SIDES_AROUND_A_DISC: usize = 8;

/// A layout on its way to a richer one.
pub(super) struct Enrichment<'a> {
    site: &'a Arc<Site>,
    refinement: Refinement,
    /// For each edge of the old layout. New edges inherit them.
    pub(super) orders: Vec<usize>,
    avoid: Vec<Disc>,
    shunned: Vec<Disc>,
    focused: Vec<Disc>,
    /// For each graded vertex: its position, exponent, and the radius of its outermost new layer.
    graded: Vec<(Vec2, f64, f64)>,
    split: BTreeSet<usize>,
}

impl<'a> Enrichment<'a> {
    /// New sides stay clear of the `shunned` points where they can.
    pub(super) fn new(layout: &'a Layout, shunned: impl Iterator<Item = Vec2>) -> Self {
        let tiling = &layout.tiling;
        let disc = |centre: Vec2| {
            let cells = tiling
                .cells_near([centre; 2], tiling.tolerance())
                .into_iter()
                .map(|cell| tiling.polygon(cell));
            Disc {
                centre,
                radius: 0.12
                    * cells
                        .map(|polygon| polygon.area() / polygon.diameter())
                        .fold(f64::MAX, f64::min),
            }
        };
        Self {
            site: &layout.site,
            refinement: Refinement::new(tiling),
            orders: (0..layout.frames.len()).map(|edge| layout.order(edge)).collect(),
            avoid: layout.site.inserts.iter().map(|insert| insert.keep_out()).collect(),
            shunned: shunned.map(disc).collect(),
            graded: Vec::new(),
            split: BTreeSet::new(),
            focused: Vec::new(),
        }
    }

    /// Returns the new vertex.
    pub(super) fn split_edge(&mut self, edge: usize, xi: f64) -> usize {
        self.refinement.split_edge(edge, xi)
    }

    /// Cuts a cell in two, unless it was cut already or lies in a column.
    pub(super) fn split_cell(&mut self, cell: usize, from: Option<usize>) {
        let polygon = self.refinement.polygon(cell);
        if let Some(disc) = self
            .avoid
            .iter()
            .find(|disc| !polygon.sides().is_empty() && polygon.contains(disc.centre))
        {
            // A column's or hole's solutions need their cell centred on them. More sides come first.
            if polygon.sides().len() > MOST_SIDES_AROUND_A_DISC && self.split.insert(cell) {
                self.refinement.shrink(cell, disc);
            }
        } else if self.site.makes[self.refinement.root(cell)].column.is_none()
            && self.split.insert(cell)
        {
            let both = [self.avoid.as_slice(), &self.shunned].concat();
            let attempts = [(from, &both), (None, &both), (from, &self.avoid), (None, &self.avoid)];
            let new = attempts
                .into_iter()
                .find_map(|(from, avoid)| self.refinement.split_cell(cell, from, avoid));
            if let Some(new) = new {
                self.refinement.take_after_best(&self.orders);
                self.split.insert(new);
            }
        }
    }

    /// Halves an edge, unless an earlier cut has, and cuts the cells beside it.
    pub(super) fn halve(&mut self, edge: usize, length: f64) {
        let side = self.refinement.edges()[edge];
        if side.cells != [None; 2]
            && side.curve.length() > 0.8 * length
            && self.refinement.can_split(edge)
        {
            let middle = self.split_edge(edge, 0.0);
            side.cells.into_iter().flatten().for_each(|cell| self.split_cell(cell, Some(middle)));
        }
    }

    /// Adds up to `layers` layers around a vertex. Returns how many round-off allowed.
    pub(super) fn grade(
        &mut self,
        (vertex, point): (usize, Vec2),
        exponent: f64,
        layers: usize,
    ) -> usize {
        let site = self.site;
        let is_still = site.is_held_still(vertex);
        let thick = if site.method.has_layers() {
            SMALLEST_THICK / decay_rate(site.makes[0].rigidity)
        } else {
            0.0
        };
        let smallest = thick.max(if is_still { 0.0 } else { SMALLEST_MOVING * site.tiling.size() });
        let radii: Vec<f64> = (0..layers)
            .map_while(|_| {
                self.refinement.grade(vertex, [GRADING, smallest], &self.avoid, |root| {
                    site.makes[root].column.is_none()
                })
            })
            .collect();
        self.graded.extend(radii.first().map(|&radius| (point, exponent, radius)));
        radii.len()
    }

    /// Gives a point near a vertex or a side a cell of its own. A polynomial's derivatives are far
    /// worse at the corners of its cell than in the middle, or than in the middle of a side.
    ///
    /// `layout` is the one that this began with. Edges that `is_loose` accepts, by their number there, may go.
    pub(super) fn focus(
        &mut self,
        layout: &Layout,
        point: Vec2,
        is_loose: impl Fn(usize) -> bool,
        is_tip: impl Fn(usize) -> bool,
    ) {
        let tiling = &layout.tiling;
        let cells: Vec<usize> = tiling
            .locations(point)
            .into_iter()
            .flat_map(|place| tiling.cells_touching(place))
            .collect();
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
            || cells.iter().any(|&cell| layout.insert(cell).is_some() && distance > 0.02 * width)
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
                && tiling.edges()[edge]
                    .cells
                    .iter()
                    .flatten()
                    .all(|&cell| layout.insert(cell).is_none())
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
        let site = self.site;
        if let Some(radius) = self
            .refinement
            .grade(vertex, [FOCUS, 0.0], &self.avoid, |root| site.makes[root].column.is_none())
        {
            self.focused.push(Disc { centre: self.refinement.vertices()[vertex], radius });
            let are_triangles = self
                .refinement
                .edges_at(vertex)
                .iter()
                .flat_map(|&edge| self.refinement.edges()[edge].cells)
                .flatten()
                .all(|cell| {
                    site.makes[self.refinement.root(cell)].column.is_some()
                        || self.refinement.polygon(cell).sides().len() == 3
                });
            // A new chord's parent only lies beside it.
            let is_new = |parent: usize, edge: &Edge| {
                tiling.edges()[parent].curve.nearest(edge.curve.point(0.0)).1 > 0.01 * radius
            };
            self.refinement.dissolve(vertex, |parent, edge| {
                are_triangles && (is_new(parent, edge) || is_loose(parent))
            });
        }
    }

    pub(super) fn finish(self) -> Layout {
        let (tiling, parents) = self.refinement.finish();
        let mut orders: Vec<usize> = parents.iter().map(|&parent| self.orders[parent]).collect();
        let inherited = orders.clone();
        // Each layer holds GRADING^2λ of the energy of the one before, and needs that much less order.
        for (point, exponent, radius) in self.graded {
            for &(edge, _) in tiling
                .cells_near([point; 2], radius)
                .into_iter()
                .flat_map(|cell| &tiling.cells()[cell])
            {
                let reach = tiling.edges()[edge]
                    .vertices
                    .map(|vertex| (tiling.vertices()[vertex] - point).norm())
                    .into_iter()
                    .fold(0.0, f64::max);
                if reach < 1.2 * radius {
                    let saved = 2.0 * exponent.min(1.0) * (GRADING * reach / radius).ln()
                        / -GAIN_PER_ORDER.ln();
                    orders[edge] = inherited[edge]
                        .saturating_sub(saved as usize)
                        .max(LOWEST_ORDER.min(inherited[edge]));
                }
            }
        }
        Layout::new(self.site, tiling, &orders)
    }
}

/// The layers that lower the energy of the error at a tip by `gain`.
pub(super) fn layers_for(gain: f64, exponent: f64) -> usize {
    (gain.ln() / (-2.0 * exponent * GRADING.ln())).ceil().clamp(0.0, 20.0) as usize
}
