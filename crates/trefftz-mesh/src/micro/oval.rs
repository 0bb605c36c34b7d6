//! What ellipses and ellipsoids have in common.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use nalgebra::{Quaternion, Rotation2, Rotation3, SMatrix, UnitQuaternion};
use trefftz_core::{Ellipse, Ellipsoid, Vec2, Vec3};

use super::Vector;

fn unit<const D: usize>(axis: usize) -> Vector<D> {
    Vector::from_fn(|row, _| f64::from(row == axis))
}

/// An ellipse or an ellipsoid.
pub trait Oval<const D: usize>: Copy {
    /// Its centre.
    fn centre(&self) -> Vector<D>;

    /// Its semi-axes as vectors.
    fn radii(&self) -> [Vector<D>; D];

    /// Its shortest and longest semi-axis.
    fn range(&self) -> [f64; 2];

    /// The same around another centre.
    #[must_use]
    fn at(&self, centre: Vector<D>) -> Self;

    /// The same, turned by a vector's length about it.
    #[must_use]
    fn turned(&self, turn: Vec3) -> Self;

    /// The same with random axes.
    #[must_use]
    fn shuffled(&self, random: &mut Rng) -> Self;

    /// How far it reaches from its centre along a unit vector.
    fn reach(&self, direction: Vector<D>) -> f64 {
        Vector::from(self.radii().map(|radius| radius.dot(&direction))).norm()
    }

    /// Half the sides of its box.
    fn half_sides(&self) -> Vector<D> {
        Vector::from_fn(|axis, _| self.reach(unit(axis)))
    }
}

impl Oval<2> for Ellipse {
    fn centre(&self) -> Vec2 {
        self.centre
    }

    fn radii(&self) -> [Vec2; 2] {
        Ellipse::radii(self)
    }

    fn range(&self) -> [f64; 2] {
        [self.minor(), self.major()]
    }

    fn at(&self, centre: Vec2) -> Self {
        Self { centre, ..*self }
    }

    fn turned(&self, turn: Vec3) -> Self {
        Self { axis: (Rotation2::new(turn.z) * self.axis).normalize(), ..*self }
    }

    fn shuffled(&self, random: &mut Rng) -> Self {
        let (sine, cosine) = (PI * random.f64()).sin_cos();
        Self { axis: Vec2::new(cosine, sine), ..*self }
    }
}

impl Oval<3> for Ellipsoid {
    fn centre(&self) -> Vec3 {
        self.centre
    }

    fn radii(&self) -> [Vec3; 3] {
        [0, 1, 2].map(|axis| self.semi_axes[axis] * self.axes.column(axis))
    }

    fn range(&self) -> [f64; 2] {
        [self.semi_axes.min(), self.semi_axes.max()]
    }

    fn at(&self, centre: Vec3) -> Self {
        Self { centre, ..*self }
    }

    fn turned(&self, turn: Vec3) -> Self {
        if self.is_sphere() {
            *self
        } else {
            Self { axes: Rotation3::new(turn) * self.axes, ..*self }
        }
    }

    /// All turns are equally likely (Shoemake, 1992).
    fn shuffled(&self, random: &mut Rng) -> Self {
        let share = random.f64();
        let [a, b] = [share, 1.0 - share].map(|square| {
            let (sine, cosine) = (TAU * random.f64()).sin_cos();
            square.sqrt() * Vec2::new(sine, cosine)
        });
        let turn = UnitQuaternion::from_quaternion(Quaternion::new(a.x, a.y, b.x, b.y));
        self.turned(turn.scaled_axis())
    }
}

/// The gap between two, negative if they overlap, and the unit vector across it from the first.
///
/// That is the normal at which they would touch if both were scaled alike (Perram and Wertheim, 1985).
pub fn separation<const D: usize, O: Oval<D>>(first: &O, second: &O) -> (f64, Vector<D>) {
    let (apart, mut range) = (second.centre() - first.centre(), [0.0, 1.0]);
    let mut across = apart;
    if [first, second].iter().any(|own| own.range()[0] < own.range()[1]) {
        let [a, b] = [first, second].map(|own| {
            own.radii().iter().map(|radius| radius * radius.transpose()).sum::<SMatrix<f64, D, D>>()
                / (PI * first.range()[0] * first.range()[1])
        });
        for _ in 0..40 {
            let share = 0.5 * (range[0] + range[1]);
            across = ((1.0 - share) * a + share * b)
                .try_inverse()
                .map_or(apart, |inverse| inverse * apart);
            range[usize::from(
                (1.0 - share).powi(2) * across.dot(&(a * across))
                    < share * share * across.dot(&(b * across)),
            )] = share;
        }
    }
    let normal = across.try_normalize(0.0).unwrap_or(unit(0));
    (normal.dot(&apart) - first.reach(normal) - second.reach(normal), normal)
}
