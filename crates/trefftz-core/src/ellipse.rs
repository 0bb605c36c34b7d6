//! The outline of an inclusion.

use std::f64::consts::PI;

use crate::{Side, Vec2};

/// An ellipse or a circle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ellipse {
    /// Its centre.
    pub centre: Vec2,
    /// Along its own x and y. Either may be the longer.
    pub semi_axes: [f64; 2],
    /// Its own x, a unit vector.
    pub axis: Vec2,
}

impl Ellipse {
    /// The two semi-axes as vectors.
    pub fn radii(&self) -> [Vec2; 2] {
        [self.semi_axes[0] * self.axis, self.semi_axes[1] * Vec2::new(-self.axis.y, self.axis.x)]
    }

    /// The shorter semi-axis.
    pub fn minor(&self) -> f64 {
        self.semi_axes[0].min(self.semi_axes[1])
    }

    /// The longer semi-axis.
    pub fn major(&self) -> f64 {
        self.semi_axes[0].max(self.semi_axes[1])
    }

    /// The area.
    pub fn area(&self) -> f64 {
        PI * self.semi_axes[0] * self.semi_axes[1]
    }

    /// The same shape around another centre.
    pub fn at(&self, centre: Vec2) -> Self {
        Self { centre, ..*self }
    }

    /// The point with this parametric angle, and the outward unit normal there.
    pub fn rim(&self, angle: f64) -> [Vec2; 2] {
        let ([first, second], (sine, cosine)) = (self.radii(), angle.sin_cos());
        let tangent = (cosine * second - sine * first).normalize();
        [self.centre + cosine * first + sine * second, Vec2::new(tangent.y, -tangent.x)]
    }

    /// How far it reaches from its centre along a unit vector.
    pub fn reach(&self, direction: Vec2) -> f64 {
        Vec2::from(self.radii().map(|radius| radius.dot(&direction))).norm()
    }

    /// A point in the coordinates that make it the unit circle.
    pub fn unit(&self, point: Vec2) -> Vec2 {
        let arm = point - self.centre;
        Vec2::new(self.axis.dot(&arm) / self.semi_axes[0], self.axis.perp(&arm) / self.semi_axes[1])
    }

    /// The ξ of the point of a straight side that it would touch first if it grew.
    pub fn nearest_on(&self, side: &Side) -> f64 {
        Side::straight(self.unit(side.start()), self.unit(side.end())).nearest(Vec2::zeros()).0
    }

    /// Whether a straight side stays outside.
    pub fn is_clear_of(&self, side: &Side) -> bool {
        self.unit(side.point(self.nearest_on(side))).norm() > 1.0
    }

    /// Of the discs that touch it from inside, the centre and radius of that with the shortest tangents from a point.
    pub fn disc_towards(&self, point: Vec2) -> (Vec2, f64) {
        let (major, minor) = (self.major(), self.minor());
        let long = self.radii()[usize::from(self.semi_axes[1] > self.semi_axes[0])] / major;
        let (along, eccentricity) = (
            (long.dot(&(point - self.centre)) / major).clamp(-1.0, 1.0),
            1.0 - (minor / major).powi(2),
        );
        (
            self.centre + along * eccentricity * major * long,
            minor * (1.0 - eccentricity * along * along).sqrt(),
        )
    }

    /// The square of the length of those tangents. It is negative inside.
    pub fn power(&self, point: Vec2) -> f64 {
        let (centre, radius) = self.disc_towards(point);
        (point - centre).norm_squared() - radius * radius
    }
}
