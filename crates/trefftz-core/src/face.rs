//! Flat convex polygons in space: the faces of polyhedra.

use nalgebra::Matrix3;

use crate::Vec3;
use crate::quadrature::gauss;

/// A panel of a face is halved this often at most.
const DEEPEST_HALVING: u32 = 12;

/// The points x with `normal` · x = `height`. The normal is a unit vector.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// It points to the side that is *above*.
    pub normal: Vec3,
    /// The distance from the origin.
    pub height: f64,
}

impl Plane {
    /// The plane through a point.
    pub fn through(point: Vec3, normal: Vec3) -> Self {
        Self { normal, height: normal.dot(&point) }
    }

    /// How far a point is above it.
    pub fn height_of(&self, point: Vec3) -> f64 {
        self.normal.dot(&point) - self.height
    }
}

/// The normal of a polygon in space whose corners run anticlockwise around it, times its area.
pub fn area_vector(corners: &[Vec3]) -> Vec3 {
    corners.windows(2).map(|pair| 0.5 * (pair[0] - corners[0]).cross(&(pair[1] - corners[0]))).sum()
}

/// The point of a segment that is nearest to another.
pub fn nearest_on_segment([start, end]: [Vec3; 2], point: Vec3) -> Vec3 {
    let along = end - start;
    let share = along.dot(&(point - start)) / along.norm_squared().max(f64::MIN_POSITIVE);
    start + share.clamp(0.0, 1.0) * along
}

/// A flat convex polygon whose corners run anticlockwise around its normal.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    corners: Vec<Vec3>,
    normal: Vec3,
    area: f64,
}

impl Face {
    /// It needs three corners or more.
    pub fn new(corners: Vec<Vec3>) -> Self {
        let vector = area_vector(&corners);
        Self {
            corners,
            normal: vector.try_normalize(0.0).unwrap_or(Vec3::z()),
            area: vector.norm(),
        }
    }

    /// The outline of some points that lie on the rim of a convex region of a plane. It is `None` if that is no wider than `reach`.
    pub fn around(mut points: Vec<Vec3>, normal: Vec3, reach: f64) -> Option<Self> {
        let middle = points.iter().sum::<Vec3>() / points.len() as f64;
        let first = (points.first()? - middle).try_normalize(0.0)?;
        let second = normal.cross(&first);
        let angle =
            |point: &Vec3| (point - middle).dot(&second).atan2((point - middle).dot(&first));
        points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        Self::tidied(points, normal, reach)
    }

    /// Without the corners that are within `reach` of the line between their neighbours.
    fn tidied(mut corners: Vec<Vec3>, normal: Vec3, reach: f64) -> Option<Self> {
        while corners.len() > 2 {
            let count = corners.len();
            let is_flat = |&index: &usize| {
                let ends = [count - 1, 1].map(|step| corners[(index + step) % count]);
                (nearest_on_segment(ends, corners[index]) - corners[index]).norm() <= reach
            };
            match (0..count).find(is_flat) {
                Some(index) => _ = corners.remove(index),
                // A sliver's own normal would be mostly round-off.
                None => return Some(Self { normal, ..Self::new(corners) }),
            }
        }
        None
    }

    /// Its corners.
    pub fn corners(&self) -> &[Vec3] {
        &self.corners
    }

    /// The ends of each side.
    pub fn sides(&self) -> impl Iterator<Item = [Vec3; 2]> + '_ {
        let next = self.corners.iter().cycle().skip(1);
        self.corners.iter().zip(next).map(|(&start, &end)| [start, end])
    }

    /// Its unit normal.
    pub fn normal(&self) -> Vec3 {
        self.normal
    }

    /// Its plane.
    pub fn plane(&self) -> Plane {
        Plane::through(self.corners[0], self.normal)
    }

    /// Its area.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The mean of its corners.
    pub fn middle(&self) -> Vec3 {
        self.corners.iter().sum::<Vec3>() / self.corners.len() as f64
    }

    /// The longest of the vectors between its corners.
    pub fn span(&self) -> Vec3 {
        let pairs = self.corners.iter().flat_map(|a| self.corners.iter().map(move |b| b - a));
        pairs.fold(Vec3::zeros(), |most, next| {
            if next.norm_squared() > (1.0 + 1e-9) * most.norm_squared() { next } else { most }
        })
    }

    /// The same, moved.
    #[must_use]
    pub fn translated(&self, shift: Vec3) -> Self {
        Self { corners: self.corners.iter().map(|corner| corner + shift).collect(), ..*self }
    }

    /// The same, facing the other way.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let corners = self.corners.iter().rev().copied().collect();
        Self { corners, normal: -self.normal, area: self.area }
    }

    /// Its point that is nearest to another.
    pub fn nearest(&self, point: Vec3) -> Vec3 {
        let is_left = |[a, b]: [Vec3; 2]| (b - a).cross(&(point - a)).dot(&self.normal) >= 0.0;
        if self.sides().all(is_left) {
            return point - self.plane().height_of(point) * self.normal;
        }
        let on_sides = self.sides().map(|side| nearest_on_segment(side, point));
        on_sides
            .min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
            .unwrap_or(point)
    }

    /// How far it is from a point.
    pub fn distance(&self, point: Vec3) -> f64 {
        (self.nearest(point) - point).norm()
    }

    /// Its parts below and above a plane, unless it keeps to one side. Corners within `reach` count as on it.
    pub fn cut(&self, plane: &Plane, reach: f64) -> Option<[Option<Self>; 2]> {
        let side = |point: Vec3| match plane.height_of(point) {
            height if height.abs() <= reach => 0.0,
            height => height,
        };
        let reaches = |sign: f64| self.corners.iter().any(|&corner| sign * side(corner) > 0.0);
        if !(reaches(-1.0) && reaches(1.0)) {
            return None;
        }
        Some([-1.0, 1.0].map(|sign| {
            let mut part = Vec::new();
            for [start, end] in self.sides() {
                let [from, to] = [side(start), side(end)];
                part.extend((sign * from >= 0.0).then_some(start));
                part.extend((from * to < 0.0).then(|| start + from / (from - to) * (end - start)));
            }
            Self::tidied(part, self.normal, 1e-3 * reach)
        }))
    }

    /// A product rule on quadrilateral panels, of which the last may have two corners in one place.
    ///
    /// `needed` gives a panel's points along its first and second side. Where that is `None`, the panel is halved.
    pub fn rule(&self, needed: impl Fn(&[Vec3; 4]) -> Option<[usize; 2]>) -> Vec<(Vec3, f64)> {
        let (corners, mut rule) = (&self.corners, Vec::new());
        let last = corners.len() - 1;
        // Strips across the longest diagonal waste fewer points than a fan.
        let span = self.span();
        let start =
            (0..=last).min_by(|&a, &b| span.dot(&corners[a]).total_cmp(&span.dot(&corners[b])));
        let corner = |index: usize| corners[(start.unwrap_or(0) + index) % corners.len()];
        let mut waiting: Vec<([Vec3; 4], u32)> = (0..last / 2)
            .map(|i| ([i, i + 1, (last - i - 1).max(i + 1), last - i].map(corner), DEEPEST_HALVING))
            .collect();
        while let Some((panel @ [a, b, c, d], depth)) = waiting.pop() {
            let Some(counts) = needed(&panel).or((depth == 0).then_some([8; 2])) else {
                let is_long = (b - a).norm() + (c - d).norm() > (d - a).norm() + (c - b).norm();
                let [a, b, c, d] = if is_long { panel } else { [b, c, d, a] };
                let (near, far) = (0.5 * (a + b), 0.5 * (c + d));
                waiting
                    .extend([[a, near, far, d], [near, b, c, far]].map(|half| (half, depth - 1)));
                continue;
            };
            for &(s, outer) in gauss(counts[0]) {
                let (near, far) = (a.lerp(&b, 0.5 + 0.5 * s), d.lerp(&c, 0.5 + 0.5 * s));
                for &(t, inner) in gauss(counts[1]) {
                    let along = (b - a).lerp(&(c - d), 0.5 + 0.5 * t);
                    let weight = 0.25 * outer * inner * along.cross(&(far - near)).norm();
                    rule.push((near.lerp(&far, 0.5 + 0.5 * t), weight));
                }
            }
        }
        rule
    }

    /// A rule that is exact for polynomials of this degree.
    pub fn exact_rule(&self, degree: usize) -> Vec<(Vec3, f64)> {
        self.rule(|_| Some([(degree + 3) / 2; 2]))
    }
}

/// The volume within some faces, and the integrals of x and of x xᵀ over it.
pub fn moments<'a>(faces: impl IntoIterator<Item = &'a Face>) -> (f64, Vec3, Matrix3<f64>) {
    let mut sums = (0.0, Vec3::zeros(), Matrix3::zeros());
    for corners in faces.into_iter().map(Face::corners) {
        for [a, b, c] in corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]) {
            let (volume, sum) = (a.dot(&b.cross(&c)) / 6.0, a + b + c);
            let squares: Matrix3<f64> =
                [a, b, c, sum].iter().map(|own| own * own.transpose()).sum();
            sums =
                (sums.0 + volume, sums.1 + 0.25 * volume * sum, sums.2 + 0.05 * volume * squares);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_square_keeps_its_moments() {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let square = Face::new(corners.map(|[x, y]| Vec3::new(x, y, 0.0)).to_vec());
        let plane = Plane::through(Vec3::new(0.3, 0.2, 0.0), Vec3::new(0.6, 0.8, 0.0));
        let parts = square.cut(&plane, 1e-12).unwrap().map(Option::unwrap);
        assert_eq!(parts.each_ref().map(|part| part.corners().len()), [3, 5]);
        let rule = parts.iter().flat_map(|part| part.exact_rule(7));
        let moment: f64 = rule.map(|(at, weight)| weight * at.x.powi(3) * at.y.powi(4)).sum();
        assert!((moment - 1.0 / 20.0).abs() < 1e-15);
    }
}
