//! Giving a mesh back the curves that its straight or parabolic sides stand for.

use trefftz_core::{Side, angle_between};

use super::Tiling;

/// A bend of 26° or more is a corner: 14 sides make a circle, and 12 a dodecagon.
const LARGEST_BEND: f64 = 0.4538;

/// A bend below this comes from rounded coordinates.
const SMALLEST_BEND: f64 = 1e-3;

/// Arcs whose directions and curvatures agree this closely are parts of one circle.
const SAME_CIRCLE: f64 = 1e-6;

impl Tiling {
    /// Turns into arcs those of some straight edges, in ascending order, along which the line that
    /// they form bends gently at two nodes or more in a row. Returns the first such edge.
    pub fn round(&mut self, edges: &[usize]) -> Option<usize> {
        // The edge that goes on from one end, and the curvature there, anticlockwise along `edge`.
        let onward = |edge: usize, end: usize| {
            let (side, vertex) = (&self.edges[edge], self.edges[edge].vertices[end]);
            let bend = |next: usize| {
                angle_between(-side.direction_from(vertex), self.edges[next].direction_from(vertex))
            };
            let others = self
                .edges_at(vertex)
                .iter()
                .copied()
                .filter(|next| edges.binary_search(next).is_ok());
            let next = others
                .min_by(|&a, &b| bend(a).abs().total_cmp(&bend(b).abs()))
                .filter(|&next| bend(next).abs() < LARGEST_BEND)?;
            let bend =
                if bend(next).abs() < SMALLEST_BEND { 0.0 } else { bend(next) * [-1.0, 1.0][end] };
            Some((next, 2.0 * bend / (side.curve.length() + self.edges[next].curve.length())))
        };
        let curvature = |edge: usize| match [0, 1].map(|end| onward(edge, end)) {
            // The harmonic mean leaves a straight edge next to a fillet straight.
            [Some((_, a)), Some((_, b))] if a * b > 0.0 => 2.0 * a * b / (a + b),
            [Some((next, own)), None] | [None, Some((next, own))]
                if [0, 1]
                    .iter()
                    .all(|&end| onward(next, end).is_some_and(|bend| bend.1 != 0.0)) =>
            {
                own
            }
            _ => 0.0,
        };
        let straight = edges.iter().copied().filter(|&edge| !self.edges[edge].curve.is_curved());
        let turnings: Vec<(usize, f64)> = straight
            .map(|edge| (edge, curvature(edge) * self.edges[edge].curve.length()))
            .filter(|entry| entry.1 != 0.0)
            .collect();
        self.bend(&turnings)
    }

    /// Turns into arcs the parabolic edges that have their nodes on one circle with a neighbour.
    /// Parabolas would meet at a kink, where the shears are singular.
    pub fn restore_circles(&mut self) {
        self.turn_into_arcs(false);
    }

    /// The same, or with `all` for every parabolic edge.
    pub(crate) fn turn_into_arcs(&mut self, all: bool) {
        let through_nodes = |edge: usize| {
            let curve = self.edges[edge].curve;
            let (start, middle, end) = (curve.start(), curve.point(0.0), curve.end());
            (curve.is_curved(), 2.0 * angle_between(middle - start, end - middle), end - start)
        };
        // The arc's direction and curvature as it leaves one of its ends.
        let leaving = |edge: usize, vertex: usize| {
            let (is_curved, turning, chord) = through_nodes(edge);
            let sign = if self.edges[edge].vertices[0] == vertex { 1.0 } else { -1.0 };
            let direction = nalgebra::Rotation2::new(-0.5 * sign * turning) * (sign * chord);
            is_curved.then(|| (direction, 2.0 * sign * (0.5 * turning).sin() / chord.norm()))
        };
        let goes_on = |edge: usize, vertex: usize| {
            leaving(edge, vertex).is_some_and(|(direction, curvature)| {
                self.edges_at(vertex).iter().filter_map(|&next| leaving(next, vertex)).any(|next| {
                    angle_between(-direction, next.0).abs() < SAME_CIRCLE
                        && (curvature + next.1).abs() < SAME_CIRCLE * curvature.abs()
                })
            })
        };
        let turnings: Vec<(usize, f64)> = (0..self.edges.len())
            .filter(|&edge| {
                self.edges[edge]
                    .vertices
                    .iter()
                    .any(|&vertex| goes_on(edge, vertex) || (all && through_nodes(edge).0))
            })
            .map(|edge| (edge, through_nodes(edge).1))
            .collect();
        self.bend(&turnings);
    }

    /// Makes edges into arcs that turn by these angles. Returns the first.
    fn bend(&mut self, turnings: &[(usize, f64)]) -> Option<usize> {
        let first = turnings.first()?.0;
        for &(edge, turning) in turnings {
            let chord = self.edges[edge].curve;
            self.edges[edge].curve = Side::arc(chord.start(), chord.end(), turning);
        }
        let Self { vertices, edges, cells, roots, tolerance, .. } = self.clone();
        self.boxes = Self::assemble(vertices, edges, cells, roots, tolerance).boxes;
        Some(first)
    }
}
