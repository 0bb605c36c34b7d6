//! Finding points and segments in a tiling.

use rstar::AABB;
use trefftz_core::{Side, Vec2};

use super::Tiling;

/// Where a point lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Location {
    /// On a vertex.
    Vertex(usize),
    /// On an edge, at its parameter ξ.
    Edge(usize, f64),
    /// Inside a cell.
    Cell(usize),
}

/// The part of a segment that lies along one edge or inside one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    /// Along an edge, between two ascending values of ξ. They are exactly ±1 at its vertices.
    Edge(usize, [f64; 2]),
    /// Through a cell, between two points.
    Cell(usize, [Vec2; 2]),
}

impl Tiling {
    /// The cells whose boxes come within `margin` of a box, in ascending order.
    pub fn cells_near(&self, [low, high]: [Vec2; 2], margin: f64) -> Vec<usize> {
        let area =
            AABB::from_corners(low.add_scalar(-margin).into(), high.add_scalar(margin).into());
        let mut cells: Vec<usize> =
            self.boxes.locate_in_envelope_intersecting(area).map(|entry| entry.data).collect();
        cells.sort_unstable();
        cells
    }

    /// Where a point lies: nowhere if outside, and in several places on a cut.
    pub fn locations(&self, point: Vec2) -> Vec<Location> {
        let mut found = Vec::new();
        for cell in self.cells_near([point; 2], self.tolerance) {
            let on_vertex = self
                .corners(cell)
                .find(|&vertex| (self.vertices[vertex] - point).norm() <= self.tolerance);
            let on_edge = |&(edge, _): &(usize, bool)| {
                let (xi, distance) = self.edges[edge].curve.nearest(point);
                (distance <= self.tolerance).then_some(Location::Edge(edge, xi))
            };
            let place = on_vertex
                .map(Location::Vertex)
                .or_else(|| self.cells[cell].iter().find_map(on_edge))
                .or_else(|| self.polygon(cell).contains(point).then_some(Location::Cell(cell)));
            found.extend(place.filter(|place| !found.contains(place)));
        }
        found
    }

    /// The cells that touch a place.
    pub fn cells_touching(&self, place: Location) -> Vec<usize> {
        match place {
            Location::Vertex(vertex) => self.cells_at(vertex).map(|(cell, _)| cell).collect(),
            Location::Edge(edge, _) => self.edges[edge].cells.into_iter().flatten().collect(),
            Location::Cell(cell) => vec![cell],
        }
    }

    /// The nearest point of the boundary.
    pub fn nearest_on_boundary(&self, point: Vec2) -> Vec2 {
        let candidates = self
            .edges
            .iter()
            .filter(|edge| edge.is_boundary())
            .map(|edge| edge.curve.point(edge.curve.nearest(point).0));
        nearest(candidates, point)
    }

    /// The nearest vertex's position.
    pub fn nearest_vertex(&self, point: Vec2) -> Vec2 {
        nearest(self.vertices.iter().copied(), point)
    }

    /// Cuts a segment into pieces, in order. What lies outside the mesh is left out.
    pub fn trace(&self, from: Vec2, to: Vec2) -> Vec<Piece> {
        let segment = Side::straight(from, to);
        let (length, direction) = (segment.length(), segment.chord().normalize());
        let mut cuts = vec![0.0, length];
        for cell in self.cells_near(segment.bounds(), self.tolerance) {
            for &(edge, _) in &self.cells[cell] {
                let meetings = self.edges[edge].curve.meets_line(from, direction, self.tolerance);
                cuts.extend(
                    meetings
                        .into_iter()
                        .map(|point| direction.dot(&(point - from)).clamp(0.0, length)),
                );
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier <= self.tolerance);
        let mut pieces = Vec::new();
        for ends in
            cuts.windows(2).map(|pair| [from + pair[0] * direction, from + pair[1] * direction])
        {
            pieces.extend(self.locations(0.5 * (ends[0] + ends[1])).into_iter().filter_map(
                |place| match place {
                    Location::Cell(cell) => Some(Piece::Cell(cell, ends)),
                    Location::Edge(edge, _) => {
                        let curve = self.edges[edge].curve;
                        let snap = |point: Vec2| {
                            let xi = curve.nearest(point).0;
                            if (curve.point(xi.signum()) - point).norm() <= 2.0 * self.tolerance {
                                xi.signum()
                            } else {
                                xi
                            }
                        };
                        let [a, b] = ends.map(snap);
                        Some(Piece::Edge(edge, [a.min(b), a.max(b)]))
                    }
                    Location::Vertex(_) => None,
                },
            ));
        }
        pieces
    }
}

fn nearest(candidates: impl Iterator<Item = Vec2>, point: Vec2) -> Vec2 {
    candidates.min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm())).unwrap_or(point)
}
