//! Telling a corner from a bend that only the mesh has.
//!
//! A simple support holds the slope along its edge. Where two sides meet at any angle at all, that
//! would hold both slopes, and a meshed circle would behave as if clamped (Babuška's paradox). So
//! each side's direction has a slack, and directions that agree within it count as one.

use trefftz_core::Vec2;
use trefftz_mesh::Tiling;

/// The error in a direction that rounded coordinates may cause, in radians.
pub(super) const ROUNDING: f64 = 5e-4;

/// A bend of 26° or more is always a corner: 14 sides make a circle, and 12 a dodecagon.
const LARGEST_BEND: f64 = 0.4538;

/// A direction in the plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heading {
    pub(super) direction: Vec2,
    /// How far the true direction may be from it.
    pub(super) slack: f64,
    /// The length of the side that it comes from.
    pub(super) length: f64,
    /// Whether that side is a chord of what looks like a curve.
    pub(super) facet: bool,
}

impl Heading {
    pub(super) fn exact(direction: Vec2) -> Self {
        Self { direction, slack: ROUNDING, length: 1.0, facet: false }
    }

    /// The heading into `edge` at one of its vertices. `is_line` says which edges are boundaries or supports.
    pub(super) fn of_edge(
        tiling: &Tiling,
        edge: usize,
        vertex: usize,
        is_line: impl Fn(usize) -> bool,
    ) -> Self {
        let side = &tiling.edges()[edge];
        let far = side.vertices[1 - side.end_at(vertex)];
        let onward = -side.direction_from(far);
        let bend = |&next: &usize| {
            let direction = tiling.edges()[next].direction_from(far);
            onward.perp(&direction).atan2(onward.dot(&direction)).abs()
        };
        let far_bend = tiling
            .edges_at(far)
            .iter()
            .filter(|&&next| is_line(next))
            .map(bend)
            .fold(f64::INFINITY, f64::min);
        // A straight side is a facet if the line bends gently at its other end too.
        let facet = !side.curve.is_curved() && (2.0 * ROUNDING..LARGEST_BEND).contains(&far_bend);
        let slack = if facet { 1.5 * far_bend } else { 0.15 * side.curve.turning().abs() };
        Self {
            direction: side.direction_from(vertex),
            slack: ROUNDING + slack,
            length: side.curve.chord().norm(),
            facet,
        }
    }

    /// Whether two headings that are `deviation` radians from some angle may be taken to have it.
    pub(super) fn allows(&self, other: &Self, deviation: f64) -> bool {
        deviation.abs() < LARGEST_BEND.min(self.slack + other.slack)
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
        // A short chord is nearer to the tangent than a long one.
        let sum: Vec2 = voters
            .map(|other| {
                other.direction * (other.direction.dot(&self.direction).signum() / other.length)
            })
            .sum();
        sum.try_normalize(0.0).unwrap_or(self.direction)
    }
}
