//! A plane in space, with its own axes.

use nalgebra::Matrix3;

use crate::Vec2;

/// A point or a vector in space.
pub type Vec3 = nalgebra::Vector3<f64>;

/// Right-handed axes whose x and y span a plane. Their origin is that plane's point nearest to the model's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axes {
    /// The unit vectors, as columns.
    pub directions: Matrix3<f64>,
    height: f64,
}

impl Axes {
    /// The model's own.
    pub fn global() -> Self {
        Self { directions: Matrix3::identity(), height: 0.0 }
    }

    /// The plane through `point`, with x as near to `along` as it allows.
    pub fn new(point: Vec3, normal: Vec3, along: Vec3) -> Self {
        let z = normal.normalize();
        let y = z.cross(&along).normalize();
        Self { directions: Matrix3::from_columns(&[y.cross(&z), y, z]), height: z.dot(&point) }
    }

    /// The unit normal.
    pub fn normal(&self) -> Vec3 {
        self.directions.column(2).into()
    }

    /// A vector of the plane, in the model's axes.
    pub fn vector(&self, local: Vec2) -> Vec3 {
        self.directions * local.push(0.0)
    }

    /// A point of the plane, in the model's axes.
    pub fn point(&self, local: Vec2) -> Vec3 {
        self.directions * local.push(self.height)
    }

    /// The part of a point or vector that lies in the plane, in its axes.
    pub fn project(&self, global: Vec3) -> Vec2 {
        self.directions.tr_mul(&global).xy()
    }

    /// How far a point is above the plane.
    pub fn height_of(&self, point: Vec3) -> f64 {
        self.normal().dot(&point) - self.height
    }
}
