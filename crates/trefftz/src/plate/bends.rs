//! Telling a corner from a bend that only the mesh has.
//!
//! A simple support holds the slope along its edge. Where two sides meet at any angle at all, that
//! would hold both slopes. So each side's direction has a slack, and directions that agree within
//! it count as one.

use trefftz_core::Vec2;
use trefftz_mesh::Edge;

use super::site::Site;

/// The error in a direction that rounded coordinates may cause, in radians.
pub(super) const ROUNDING: f64 = 5e-4;

/// The end of a mesh's curved side may miss the true tangent by this share of its turning.
const CURVE_SLACK: f64 = 0.25;

/// A direction in the plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading {
    pub(super) direction: Vec2,
    /// How far the true direction may be from it.
    slack: f64,
    /// The length of the first mesh's side that it comes from.
    pub(super) length: f64,
}

impl Heading {
    pub(super) fn exact(direction: Vec2) -> Self {
        Self { direction, slack: ROUNDING, length: 1.0 }
    }

    /// The heading into an edge at one of its vertices. It is taken from the first mesh, since the
    /// direction of a very short side is mostly round-off.
    pub(super) fn of_edge(site: &Site, edge: &Edge, vertex: usize) -> Self {
        let Some(root) = edge.root.map(|root| site.tiling.edges()[root].curve) else {
            return Self::exact(edge.direction_from(vertex));
        };
        let end = [-1.0, 1.0][edge.end_at(vertex)];
        let is_approximate = !site.is_planned && vertex < site.tiling.vertices().len();
        Self {
            direction: -end * root.tangent(root.nearest(edge.curve.point(end)).0).normalize(),
            slack: ROUNDING + if is_approximate { CURVE_SLACK * root.turning().abs() } else { 0.0 },
            length: root.chord().norm(),
        }
    }

    pub(super) fn across(self) -> Self {
        Self { direction: Vec2::new(self.direction.y, -self.direction.x), ..self }
    }

    /// Whether two headings that are `deviation` radians from some angle may be taken to have it.
    pub(super) fn allows(&self, other: &Self, deviation: f64) -> bool {
        deviation.abs() < self.slack + other.slack
    }

    pub(super) fn is_exact(&self) -> bool {
        self.slack <= ROUNDING
    }

    /// The direction, in its own sense, that this heading shares with those nearly parallel to it.
    pub(super) fn agreed(&self, all: &[Self]) -> Vec2 {
        let parallel = |other: &&Self| {
            self.allows(other, self.direction.perp(&other.direction).abs().min(1.0).asin())
        };
        let any_exact = all.iter().filter(parallel).any(Self::is_exact);
        let voters = all.iter().filter(parallel).filter(|other| other.is_exact() || !any_exact);
        // A short side is nearer to the tangent than a long one.
        let sum: Vec2 = voters
            .map(|other| {
                other.direction * (other.direction.dot(&self.direction).signum() / other.length)
            })
            .sum();
        sum.try_normalize(0.0).unwrap_or(self.direction)
    }
}
