//! Giving a tiling sides and vertices where a model wants them, and slitting it along a crack.

use trefftz_core::{Lists, Side, Vec2};

use super::{Edge, Refinement};

impl Refinement {
    /// Number of cells, with any that were dissolved.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The cell's vertex at a point of its outline, which is made if there is none.
    fn vertex_on(&mut self, cell: usize, point: Vec2) -> Option<usize> {
        let reach = 4.0 * self.tolerance;
        let mut corners = (0..self.cells[cell].len()).map(|place| self.corner(cell, place));
        corners.find(|&vertex| (self.vertices[vertex] - point).norm() <= reach).or_else(|| {
            let nearest = self.cells[cell]
                .iter()
                .map(|side| (side.0, self.edges[side.0].curve.nearest(point)));
            let (edge, (xi, _)) =
                nearest.into_iter().find(|(_, (_, distance))| *distance <= reach)?;
            Some(self.split_edge(edge, xi))
        })
    }

    /// Cuts some cells so that sides follow a segment and its ends are vertices. A cut that would
    /// end inside a cell goes on through it. The new cells are added to `cells`.
    pub fn follow(&mut self, segment: &Side, cells: &mut Vec<usize>) {
        self.cut_along(segment, cells);
        [segment.start(), segment.end()].into_iter().for_each(|end| self.mark_side(end, cells));
    }

    /// The same without vertices at its ends.
    pub fn cut_along(&mut self, segment: &Side, cells: &mut Vec<usize>) {
        let mut waiting = cells.clone();
        while let Some(cell) = waiting.pop() {
            let polygon = self.polygon(cell);
            let is_real = |part: &Side| polygon.distance(part.point(0.0)) > 2.0 * self.tolerance;
            let Some(inner) = polygon.parts_within(segment).into_iter().find(is_real) else {
                continue;
            };
            let (middle, reach) =
                (inner.point(0.0), 2.0 * polygon.diameter() * segment.chord().normalize());
            let chords = polygon.parts_within(&Side::straight(middle - reach, middle + reach));
            let distance = |chord: &Side| chord.nearest(middle).1;
            if let Some(chord) =
                chords.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
                && let Some(from) = self.vertex_on(cell, chord.start())
                && let Some(to) = self.vertex_on(cell, chord.end())
                && let [Some(first), Some(last)] =
                    [from, to].map(|vertex| self.place_of(cell, vertex))
                && !self.is_straight_between(cell, first, last)
                && !self.is_straight_between(cell, last, first)
                && let Some(new) = self.cut(cell, from, to)
            {
                waiting.extend([cell, new]);
                cells.push(new);
            }
        }
    }

    /// Whether a chord between two corners would cut off no area.
    fn is_straight_between(&self, cell: usize, first: usize, last: usize) -> bool {
        let (polygon, count) = (self.polygon(cell), self.cells[cell].len());
        let chord = Side::straight(polygon.sides()[first].start(), polygon.sides()[last].start());
        let mut between =
            polygon.sides().iter().cycle().skip(first).take((last + count - first) % count);
        between.all(|side| chord.nearest(side.point(0.0)).1 <= 2.0 * self.tolerance)
    }

    /// Makes a point a vertex if it lies on a side of one of some cells.
    pub fn mark_side(&mut self, point: Vec2, cells: &[usize]) {
        cells.iter().for_each(|&cell| _ = self.vertex_on(cell, point));
    }

    /// Makes a point of one of some cells a vertex. The new cells are added to `cells`.
    pub fn mark(&mut self, point: Vec2, cells: &mut Vec<usize>) {
        let on_sides = cells.iter().filter(|&&cell| self.vertex_on(cell, point).is_some()).count();
        let within = cells
            .iter()
            .map(|&cell| self.polygon(cell))
            .find(|polygon| on_sides == 0 && polygon.contains(point));
        if let Some(polygon) = within {
            // Straight to the nearest side, which leaves no sliver.
            let feet = polygon.sides().iter().map(|side| side.point(side.nearest(point).0));
            let foot = feet.min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()));
            foot.into_iter().for_each(|foot| self.follow(&Side::straight(point, foot), cells));
        }
    }

    /// Gives the cells on the right of some edges their own edges and vertices.
    pub fn slit(&mut self, edges: &[usize]) {
        for &edge in edges {
            let (old, new) = (self.edges[edge], self.edges.len());
            let [Some(_), Some(right)] = old.cells else { continue };
            self.edges[edge].cells[1] = None;
            self.edges.push(Edge { cells: [None, Some(right)], ..old });
            self.twins.push(new);
            self.parents.push(self.parents[edge]);
            old.vertices.into_iter().for_each(|vertex| self.edges_at[vertex].push(new));
            self.cells[right]
                .iter_mut()
                .filter(|side| **side == (edge, true))
                .for_each(|side| side.0 = new);
        }
        let ends: Vec<usize> = edges.iter().flat_map(|&edge| self.edges[edge].vertices).collect();
        ends.into_iter().for_each(|vertex| self.part_fans(vertex));
    }

    /// Gives each fan of cells that only touch at a vertex its own copy of it.
    pub(crate) fn part_fans(&mut self, vertex: usize) {
        let edges = self.edges_at[vertex].clone();
        let place = |edge: usize| edges.iter().position(|&own| own == edge);
        let corners = self.cells_at(vertex).into_iter().filter_map(|cell| {
            let (sides, corner) = (&self.cells[cell], self.place_of(cell, vertex)?);
            Some([
                place(sides[corner].0)?,
                place(sides[(corner + sides.len() - 1) % sides.len()].0)?,
            ])
        });
        let (_, fans) = Lists::connected(edges.len(), corners);
        for fan in fans.iter().skip(1) {
            let (moved, copy): (Vec<usize>, _) =
                (fan.iter().map(|&place| edges[place]).collect(), self.vertices.len());
            for &edge in &moved {
                let end = self.edges[edge].end_at(vertex);
                self.edges[edge].vertices[end] = copy;
            }
            self.vertices.push(self.vertices[vertex]);
            self.edges_at[vertex].retain(|edge| !moved.contains(edge));
            self.edges_at.push(moved);
        }
    }
}
