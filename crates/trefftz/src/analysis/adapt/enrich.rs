//! Changes to a layout: higher orders, layers at singular points, and split cells.

use std::collections::BTreeSet;

use trefftz_core::Vec2;
use trefftz_mesh::{Disc, Edge, GRADING, Refinement, Tiling};

/// The innermost layers need no more.
const LOWEST_ORDER: usize = 4;

/// The factor by which one order lowers an edge's share of the energy.
pub(super) const GAIN_PER_ORDER: f64 = 8.0;

/// Round-off in a cell's stiffness acts like a spring to the ground of ε D / h². Where the plate
/// deflects, cells must stay above this share of its size for that to be softer than the plate.
pub(crate) const SMALLEST_MOVING: f64 = 1.5e-6;

const MOST_SIDES_AROUND_A_DISC: usize = 8;

/// One vertex that was graded.
struct Graded {
    point: Vec2,
    /// The cells of the first mesh around it.
    roots: Vec<usize>,
    exponent: f64,
    /// That of its outermost new layer.
    radius: f64,
}

/// A tiling and its orders, on their way to richer ones.
pub(crate) struct Enrichment<'a> {
    pub(super) old: &'a Tiling,
    pub(crate) refinement: Refinement,
    /// For each old edge. New edges inherit them.
    pub(crate) orders: Vec<usize>,
    /// Whether the cells of a root may be cut.
    pub(crate) is_flexible: Box<dyn Fn(usize) -> bool + 'a>,
    /// Discs that must stay in the middle of a cell.
    pub(crate) avoid: Vec<Disc>,
    /// Cells that were cut, or must stay whole.
    pub(crate) finished: BTreeSet<usize>,
    /// A side shorter than this share of a cell beside it is not halved, since the chord would cut off a sliver.
    pub(crate) short: f64,
    shunned: Vec<Disc>,
    pub(super) focused: Vec<Disc>,
    graded: Vec<Graded>,
}

impl<'a> Enrichment<'a> {
    /// New sides stay clear of the `shunned` points where they can.
    pub(crate) fn new(
        tiling: &'a Tiling,
        orders: Vec<usize>,
        shunned: impl Iterator<Item = Vec2>,
    ) -> Self {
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
            old: tiling,
            refinement: Refinement::new(tiling),
            orders,
            is_flexible: Box::new(|_| true),
            avoid: Vec::new(),
            short: 0.0,
            shunned: shunned.map(disc).collect(),
            graded: Vec::new(),
            finished: BTreeSet::new(),
            focused: Vec::new(),
        }
    }

    /// Returns the new vertex.
    pub(crate) fn split_edge(&mut self, edge: usize, xi: f64) -> usize {
        self.refinement.split_edge(edge, xi)
    }

    /// Cuts a cell in two, unless it was cut already or must stay whole.
    pub(crate) fn split_cell(&mut self, cell: usize, from: Option<usize>) {
        let polygon = self.refinement.polygon(cell);
        if let Some(disc) = self
            .avoid
            .iter()
            .find(|disc| !polygon.sides().is_empty() && polygon.contains(disc.centre))
        {
            // A column's or hole's solutions need their cell centred on them. More sides come first.
            if polygon.sides().len() > MOST_SIDES_AROUND_A_DISC && self.finished.insert(cell) {
                self.refinement.shrink(cell, disc);
            }
        } else if (self.is_flexible)(self.refinement.root(cell)) && self.finished.insert(cell) {
            let both = [self.avoid.as_slice(), &self.shunned].concat();
            let attempts = [(from, &both), (None, &both), (from, &self.avoid), (None, &self.avoid)];
            let new = attempts
                .into_iter()
                .find_map(|(from, avoid)| self.refinement.split_cell(cell, from, avoid));
            if let Some(new) = new {
                self.refinement.take_after_best(&self.orders);
                self.finished.insert(new);
            }
        }
    }

    /// Halves an edge, unless an earlier cut has, and cuts the cells beside it. If `length` is short for some, only those are cut.
    pub(crate) fn halve(&mut self, edge: usize, length: f64) {
        let side = self.refinement.edges()[edge];
        if side.cells != [None; 2]
            && side.curve.length() > 0.8 * length
            && self.refinement.can_split(edge)
        {
            let beside: Vec<usize> = self
                .refinement
                .twins(edge)
                .flat_map(|twin| self.refinement.edges()[twin].cells)
                .flatten()
                .collect();
            let large: Vec<usize> = beside
                .into_iter()
                .filter(|&cell| {
                    (self.is_flexible)(self.refinement.root(cell))
                        && self.short * self.refinement.polygon(cell).diameter() > length
                })
                .collect();
            if length > 0.0 && !large.is_empty() {
                return large.into_iter().for_each(|cell| self.split_cell(cell, None));
            }
            self.split_edge(edge, 0.0);
            for twin in self.refinement.twins(edge).collect::<Vec<_>>() {
                let Edge { cells, vertices: [_, middle], .. } = self.refinement.edges()[twin];
                cells.into_iter().flatten().for_each(|cell| self.split_cell(cell, Some(middle)));
            }
        }
    }

    /// Halves some of the old edges, the longest first.
    pub(crate) fn halve_all(&mut self, mut edges: Vec<usize>) {
        let old = self.old;
        let length = |edge: usize| old.edges()[edge].curve.length();
        edges.sort_by(|&a, &b| length(b).total_cmp(&length(a)));
        edges.into_iter().for_each(|edge| self.halve(edge, length(edge)));
    }

    /// Adds up to `layers` layers, none below `smallest`, around the vertices of one node. Returns how many it could.
    pub(crate) fn grade(
        &mut self,
        vertices: &[usize],
        exponent: f64,
        layers: usize,
        smallest: f64,
    ) -> usize {
        let add = |_| {
            self.refinement.grade_together(
                vertices,
                [GRADING, smallest],
                &self.avoid,
                &self.is_flexible,
            )
        };
        let radii: Vec<f64> = (0..layers).map_while(add).collect();
        for (&vertex, &radius) in vertices.iter().zip(radii.first().into_iter().cycle()) {
            let edges = self.refinement.edges_at(vertex).iter();
            let cells = edges.flat_map(|&edge| self.refinement.edges()[edge].cells).flatten();
            let roots = cells.map(|cell| self.refinement.root(cell)).collect();
            self.graded.push(Graded {
                point: self.refinement.vertices()[vertex],
                roots,
                exponent,
                radius,
            });
        }
        radii.len()
    }

    /// The new tiling and its edges' orders, which agree along a fold.
    pub(crate) fn finish(self) -> (Tiling, Vec<usize>) {
        let (tiling, parents) = self.refinement.finish();
        let mut orders: Vec<usize> = parents.iter().map(|&parent| self.orders[parent]).collect();
        let inherited = orders.clone();
        // Each layer holds GRADING^2λ of the energy of the one before, and needs that much less order.
        for Graded { point, roots, exponent, radius } in self.graded {
            for &(edge, _) in tiling
                .cells_near([point; 2], radius)
                .into_iter()
                .filter(|&cell| roots.contains(&tiling.root(cell)))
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
        let highest = |edge: usize| tiling.twins(edge).map(|twin| orders[twin]).fold(0, usize::max);
        let orders = (0..orders.len()).map(highest).collect();
        (tiling, orders)
    }
}

/// The layers that lower the energy of the error at a tip by `gain`.
pub(super) fn layers_for(gain: f64, exponent: f64) -> usize {
    (gain.ln() / (-2.0 * exponent * GRADING.ln())).ceil().clamp(0.0, 20.0) as usize
}

/// The layers that a corner with this exponent gets before the first pass, for an error of about `aim`.
pub(crate) fn first_layers(aim: f64, exponent: f64) -> usize {
    /// About the error that a singular corner leaves before it is graded.
    const UNGRADED_ERROR: f64 = 3e-3;
    layers_for(UNGRADED_ERROR / aim, exponent).clamp(1, 8)
}
