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

/// The part of a curve that lies along one edge or inside one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Piece {
    /// Along an edge, between two ascending values of ξ. They are exactly ±1 at its vertices.
    Edge(usize, [f64; 2]),
    /// Through a cell.
    Cell(usize),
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

    /// Cuts a segment or arc into its parts in order, each with where it lies. What is outside the mesh is left out.
    pub fn trace(&self, curve: &Side) -> Vec<(Piece, Side)> {
        let mut cuts = vec![-1.0, 1.0];
        for cell in self.cells_near(curve.bounds(), self.tolerance) {
            for &(edge, _) in &self.cells[cell] {
                cuts.extend(
                    self.edges[edge]
                        .curve
                        .meets(curve, self.tolerance)
                        .into_iter()
                        .map(|point| curve.nearest(point).0),
                );
            }
        }
        cuts.sort_by(f64::total_cmp);
        let apart = 2.0 * self.tolerance / curve.length();
        cuts.dedup_by(|later, earlier| *later - *earlier <= apart);
        let mut pieces = Vec::new();
        for part in cuts.windows(2).map(|pair| curve.part(pair[0], pair[1])) {
            pieces.extend(self.locations(part.point(0.0)).into_iter().filter_map(
                |place| match place {
                    Location::Cell(cell) => Some((Piece::Cell(cell), part)),
                    Location::Edge(edge, _) => {
                        let side = self.edges[edge].curve;
                        let snap = |point: Vec2| {
                            let xi = side.nearest(point).0;
                            if (side.point(xi.signum()) - point).norm() <= 2.0 * self.tolerance {
                                xi.signum()
                            } else {
                                xi
                            }
                        };
                        let [a, b] = [part.start(), part.end()].map(snap);
                        Some((Piece::Edge(edge, [a.min(b), a.max(b)]), part))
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
