//! Layers of ever smaller cells around a vertex.

use std::f64::consts::PI;

use super::{Disc, Refinement};

/// Each layer towards a singular point is this much smaller than the one before.
pub const GRADING: f64 = 0.2;

/// A wider corner is cut into sectors before it is graded.
const WIDEST_SECTOR: f64 = 0.62 * PI;

impl Refinement {
    /// Adds one layer of cells, smaller by `ratio`, around a vertex, in the cells for which `is_wanted` holds of
    /// their root. Returns the layer's radius, or `None` if it would be below `smallest` or round-off.
    pub fn grade(
        &mut self,
        vertex: usize,
        sizes: [f64; 2],
        avoid: &[Disc],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<f64> {
        self.grade_together(&[vertex], sizes, avoid, &is_wanted)
    }

    /// The same with one radius around several vertices, which are one node of a fold.
    pub fn grade_together(
        &mut self,
        vertices: &[usize],
        [ratio, smallest]: [f64; 2],
        avoid: &[Disc],
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Option<f64> {
        vertices
            .iter()
            .for_each(|&vertex| self.cut_sectors(vertex, WIDEST_SECTOR, avoid, is_wanted));
        let rooms = vertices.iter().map(|&vertex| self.room_at(vertex, ratio, avoid, is_wanted));
        let radius = rooms.fold(f64::INFINITY, f64::min);
        if !(radius.is_finite() && radius >= smallest.max(self.shortest)) {
            return None;
        }
        vertices.iter().try_for_each(|&vertex| self.add_layer(vertex, radius, is_wanted))?;
        Some(radius)
    }

    /// Cuts a small cell off a corner of another, no further than `radius` from it.
    pub fn notch(&mut self, cell: usize, vertex: usize, radius: f64) -> Option<()> {
        let (place, count) = (self.place_of(cell, vertex)?, self.cells[cell].len());
        let (polygon, edges) = (
            self.polygon(cell),
            [place + count - 1, place].map(|side| self.cells[cell][side % count].0),
        );
        let radius =
            edges.iter().map(|&edge| 0.45 * self.edges[edge].curve.length()).fold(radius, f64::min);
        let far = polygon.sides().iter().filter(|side| {
            side.start() != self.vertices[vertex] && side.end() != self.vertices[vertex]
        });
        let radius =
            far.map(|side| 0.6 * side.nearest(self.vertices[vertex]).1).fold(radius, f64::min);
        let [from, to] = edges.map(|edge| {
            let xi = 2.0 * radius / self.edges[edge].curve.length() - 1.0;
            self.split_edge(edge, if self.edges[edge].vertices[0] == vertex { xi } else { -xi })
        });
        self.cut(cell, from, to)?;
        // Across a wide corner the cut bends out in the middle.
        if polygon.angle_at(place) > WIDEST_SECTOR {
            let inward = nalgebra::Rotation2::new(0.5 * polygon.angle_at(place))
                * polygon.sides()[place].chord().normalize();
            let middle = self.split_edge(self.edges.len() - 1, 0.0);
            self.vertices[middle] = self.vertices[vertex] + radius * inward;
            for &edge in &self.edges_at[middle] {
                let [start, end] = self.edges[edge].vertices.map(|end| self.vertices[end]);
                self.edges[edge].curve = trefftz_core::Side::straight(start, end);
            }
        }
        Some(())
    }

    /// The wanted cells at a vertex, and the edges there that border one.
    fn around(&self, vertex: usize, is_wanted: &dyn Fn(usize) -> bool) -> [Vec<usize>; 2] {
        let (mut cells, mut edges) = (self.cells_at(vertex), self.edges_at[vertex].clone());
        cells.retain(|&cell| is_wanted(self.root(cell)));
        edges.retain(|&edge| {
            self.edges[edge].cells.iter().flatten().any(|cell| cells.contains(cell))
        });
        [cells, edges]
    }

    /// Cuts the wanted cells at a vertex until none has an angle above `widest` there.
    pub fn cut_sectors(
        &mut self,
        vertex: usize,
        widest: f64,
        avoid: &[Disc],
        is_wanted: &dyn Fn(usize) -> bool,
    ) {
        let [mut waiting, _] = self.around(vertex, is_wanted);
        while let Some(cell) = waiting.pop() {
            if self
                .place_of(cell, vertex)
                .is_some_and(|place| self.polygon(cell).angle_at(place) > widest)
                && let Some(new) = self.split_cell(cell, Some(vertex), avoid)
            {
                waiting.extend([cell, new]);
            }
        }
    }

    fn room_at(
        &self,
        vertex: usize,
        ratio: f64,
        avoid: &[Disc],
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> f64 {
        let ([cells, edges], tip) = (self.around(vertex, is_wanted), self.vertices[vertex]);
        let lengths = edges.iter().map(|&edge| self.edges[edge].curve.chord().norm());
        let mut radius = ratio * lengths.fold(f64::INFINITY, f64::min);
        for polygon in
            cells.iter().map(|&cell| self.polygon(cell)).filter(|polygon| polygon.sides().len() > 3)
        {
            let far =
                polygon.sides().iter().filter(|side| side.start() != tip && side.end() != tip);
            radius = far.fold(radius, |radius, side| radius.min(0.6 * side.nearest(tip).1));
        }
        let rooms = avoid.iter().map(|disc| 0.5 * ((disc.centre - tip).norm() - disc.radius));
        rooms.filter(|room| *room > 0.0).fold(radius, f64::min)
    }

    fn add_layer(
        &mut self,
        vertex: usize,
        radius: f64,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Option<()> {
        let [cells, edges] = self.around(vertex, is_wanted);
        for edge in edges {
            let share = 2.0 * radius / self.edges[edge].curve.length();
            // An edge on a fold may have been split from another panel.
            if share < 1.9 {
                self.split_edge(
                    edge,
                    if self.edges[edge].vertices[0] == vertex { share - 1.0 } else { 1.0 - share },
                );
            }
        }
        for cell in cells {
            let (place, count) = (self.place_of(cell, vertex)?, self.cells[cell].len());
            if self.polygon(cell).angle_at(place) < 0.9 * PI {
                self.cut(
                    cell,
                    self.corner(cell, (place + count - 1) % count),
                    self.corner(cell, (place + 1) % count),
                );
            }
        }
        Some(())
    }
}
