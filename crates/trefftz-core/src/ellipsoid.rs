//! Ellipsoids, and the confocal ones around them.

use nalgebra::Matrix3;

use crate::{Face, Vec3};

/// An ellipsoid whose semi-axes may be in any order, and equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ellipsoid {
    /// Its centre.
    pub centre: Vec3,
    /// Its semi-axes.
    pub semi_axes: Vec3,
    /// Their unit vectors, as columns.
    pub axes: Matrix3<f64>,
}

impl Ellipsoid {
    /// A sphere.
    pub fn sphere(centre: Vec3, radius: f64) -> Self {
        Self { centre, semi_axes: Vec3::repeat(radius), axes: Matrix3::identity() }
    }

    /// The same around another centre.
    #[must_use]
    pub fn at(&self, centre: Vec3) -> Self {
        Self { centre, ..*self }
    }

    /// Whether its semi-axes are equal.
    pub fn is_sphere(&self) -> bool {
        self.semi_axes.min() == self.semi_axes.max()
    }

    /// Its volume.
    pub fn volume(&self) -> f64 {
        4.0 / 3.0 * std::f64::consts::PI * self.semi_axes.product()
    }

    /// How far it extends from its centre along a unit vector.
    pub fn reach(&self, direction: Vec3) -> f64 {
        self.axes.tr_mul(&direction).component_mul(&self.semi_axes).norm()
    }

    /// A point in the coordinates in which this is the unit sphere.
    pub fn to_ball(&self, point: Vec3) -> Vec3 {
        self.axes.tr_mul(&(point - self.centre)).component_div(&self.semi_axes)
    }

    /// The inverse of [`to_ball`](Self::to_ball).
    pub fn from_ball(&self, point: Vec3) -> Vec3 {
        self.centre + self.axes * point.component_mul(&self.semi_axes)
    }

    /// The outward unit normal at the image of a point of the unit sphere.
    pub fn normal(&self, on_ball: Vec3) -> Vec3 {
        (self.axes * on_ball.component_div(&self.semi_axes)).normalize()
    }

    /// The factor by which it must grow to touch a face.
    pub fn clearance(&self, face: &Face) -> f64 {
        let corners = face.corners().iter().map(|&corner| self.to_ball(corner)).collect();
        Face::new(corners).nearest(Vec3::zeros()).norm()
    }

    /// The shortest semi-axis of the confocal ellipsoid through a point: about its distance from
    /// the focal disc, on which the exterior harmonics are singular.
    pub fn focal_distance(&self, point: Vec3) -> f64 {
        let (local, minor) = (self.axes.tr_mul(&(point - self.centre)), self.semi_axes.min());
        let excess = self.semi_axes.map(|axis| (axis - minor) * (axis + minor));
        Self::confocal(excess.into(), local.into(), 0.25 * minor * minor).sqrt()
    }

    /// The root u of Σ xᵢ² / (u + excessᵢ) = 1, but no less than `least`. One excess is zero.
    #[inline]
    pub fn confocal(excess: [f64; 3], point: [f64; 3], least: f64) -> f64 {
        let squares = point.map(|value| value * value);
        let widest = excess[0].max(excess[1]).max(excess[2]);
        let mut root = (squares[0] + squares[1] + squares[2] - widest).max(least);
        // The sum's reciprocal is concave, so Newton's method on it rises to the root.
        for _ in 0..if widest > 0.0 { 60 } else { 0 } {
            let (mut sum, mut slope) = (0.0, 0.0);
            for (square, excess) in squares.iter().zip(excess) {
                let inverse = 1.0 / (root + excess);
                (sum, slope) = (sum + square * inverse, slope + square * inverse * inverse);
            }
            let step = if sum > 1.0 { sum * (sum - 1.0) / slope } else { 0.0 };
            root += step;
            if step <= 1e-9 * root {
                break;
            }
        }
        root
    }
}
