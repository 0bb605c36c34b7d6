//! A flat ellipse in space.

use nalgebra::Matrix3;
use trefftz_core::{Face, Plane, Vec2, Vec3};

/// The shape of a crack. Its *unit* coordinates are those that make it the unit circle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disc {
    /// Its centre.
    pub centre: Vec3,
    /// Along its first two axes. Either may be the longer.
    pub semi_axes: Vec2,
    /// Right-handed unit vectors, as columns. The last is its normal, and points to its upper side.
    pub axes: Matrix3<f64>,
}

impl Disc {
    /// Its plane.
    pub fn plane(&self) -> Plane {
        Plane::through(self.centre, self.axes.column(2).into())
    }

    /// A point in its own axes.
    pub fn local(&self, point: Vec3) -> Vec3 {
        self.axes.tr_mul(&(point - self.centre))
    }

    /// The unit coordinates of a point's foot on its plane.
    pub fn unit(&self, point: Vec3) -> Vec2 {
        self.local(point).xy().component_div(&self.semi_axes)
    }

    /// The point with these unit coordinates.
    pub fn point(&self, unit: Vec2) -> Vec3 {
        self.centre + self.axes * unit.component_mul(&self.semi_axes).push(0.0)
    }

    /// The point of its front with this parametric angle.
    pub fn front(&self, angle: f64) -> Vec3 {
        self.point(Vec2::new(angle.cos(), angle.sin()))
    }

    /// How far a point is from its front.
    pub fn distance_to_front(&self, point: Vec3) -> f64 {
        let (local, axes) = (self.local(point).abs(), self.semi_axes);
        let (foot, focal) = (local.xy(), axes.x * axes.x - axes.y * axes.y);
        let mut unit = Vec2::repeat(0.5_f64.sqrt());
        // Each step takes the nearest point of the circle of curvature.
        for _ in 0..6 {
            let pivot =
                Vec2::new(focal * unit.x.powi(3) / axes.x, -focal * unit.y.powi(3) / axes.y);
            let radius = (unit.component_mul(&axes) - pivot).norm();
            let next = pivot + radius * (foot - pivot).try_normalize(0.0).unwrap_or(unit);
            unit = next.component_div(&axes).sup(&Vec2::zeros()).try_normalize(0.0).unwrap_or(unit);
        }
        (unit.component_mul(&axes) - foot).norm().hypot(local.z)
    }

    /// How far a point is from it.
    pub fn distance(&self, point: Vec3) -> f64 {
        if self.unit(point).norm_squared() <= 1.0 {
            self.local(point).z.abs()
        } else {
            self.distance_to_front(point)
        }
    }

    /// The part of a segment of its plane that lies in it.
    pub fn clip(&self, [start, end]: [Vec3; 2]) -> Option<[Vec3; 2]> {
        let (from, along) = (self.unit(start), self.unit(end) - self.unit(start));
        let middle = -from.dot(&along) / along.norm_squared();
        let half = ((1.0 - (from + middle * along).norm_squared()) / along.norm_squared()).sqrt();
        let shares = [middle - half, middle + half].map(|share| share.clamp(0.0, 1.0));
        (shares[1] > shares[0]).then(|| shares.map(|share| start.lerp(&end, share)))
    }

    /// The segment in which a face cuts it. Corners within `reach` of its plane count as below.
    pub fn section(&self, face: &Face, reach: f64) -> Option<[Vec3; 2]> {
        let height =
            |point: Vec3| Some(self.local(point).z).filter(|own| own.abs() > reach).unwrap_or(0.0);
        let mut crossings = face.sides().filter_map(|[start, end]| {
            let [from, to] = [height(start), height(end)];
            ((from > 0.0) != (to > 0.0)).then(|| start.lerp(&end, from / (from - to)))
        });
        self.clip([crossings.next()?, crossings.next()?])
            .filter(|own| (own[1] - own[0]).norm() > reach)
    }

    /// Whether a face lies in its plane and covers some of it.
    pub fn is_covered_by(&self, face: &Face, reach: f64) -> bool {
        let flat =
            || Face::new(face.corners().iter().map(|&own| self.unit(own).push(0.0)).collect());
        face.corners().iter().all(|&own| self.local(own).z.abs() <= reach)
            && flat().distance(Vec3::zeros()) < 1.0 - reach / self.semi_axes.min()
    }
}
