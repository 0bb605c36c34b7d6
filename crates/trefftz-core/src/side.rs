//! One side of a plane element.

use crate::quadrature::gauss;

/// A point or a vector in the plane.
pub type Vec2 = nalgebra::Vector2<f64>;

/// A straight or parabolic curve, with a parameter ξ that runs from -1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    start: Vec2,
    end: Vec2,
    /// From the middle of the chord to the point at ξ = 0.
    offset: Vec2,
}

impl Side {
    /// The segment between two points.
    pub fn straight(start: Vec2, end: Vec2) -> Self {
        Self { start, end, offset: Vec2::zeros() }
    }

    /// The parabola of a second-order mesh, through `middle` at ξ = 0.
    pub fn through(start: Vec2, middle: Vec2, end: Vec2) -> Self {
        Self { start, end, offset: 0.5 * ((middle - start) + (middle - end)) }
    }

    /// The point at ξ = -1.
    pub fn start(&self) -> Vec2 {
        self.start
    }

    /// The point at ξ = 1.
    pub fn end(&self) -> Vec2 {
        self.end
    }

    /// From the start to the end.
    pub fn chord(&self) -> Vec2 {
        self.end - self.start
    }

    /// Whether the side leaves its chord.
    pub fn is_curved(&self) -> bool {
        self.offset != Vec2::zeros()
    }

    /// The same curve, run backwards.
    pub fn reversed(&self) -> Self {
        Self { start: self.end, end: self.start, ..*self }
    }

    /// The same curve with both ends moved by `shift`.
    pub fn translated(&self, shift: Vec2) -> Self {
        Self { start: self.start + shift, end: self.end + shift, ..*self }
    }

    /// The position at ξ.
    #[inline]
    pub fn point(&self, xi: f64) -> Vec2 {
        self.start + 0.5 * (1.0 + xi) * self.chord() + self.departure(xi)
    }

    /// From the chord's point at ξ to the curve's.
    #[inline]
    pub fn departure(&self, xi: f64) -> Vec2 {
        (1.0 - xi * xi) * self.offset
    }

    /// The derivative of the position with respect to ξ.
    #[inline]
    pub fn tangent(&self, xi: f64) -> Vec2 {
        0.5 * self.chord() - 2.0 * xi * self.offset
    }

    /// The tangent turned clockwise: outward on an anticlockwise polygon, and as long as the tangent.
    #[inline]
    pub fn normal(&self, xi: f64) -> Vec2 {
        let tangent = self.tangent(xi);
        Vec2::new(tangent.y, -tangent.x)
    }

    /// The angle through which the tangent turns from start to end, anticlockwise.
    pub fn turning(&self) -> f64 {
        let (first, last) = (self.tangent(-1.0), self.tangent(1.0));
        first.perp(&last).atan2(first.dot(&last))
    }

    /// Whether the curve advances along its chord everywhere, without doubling back.
    pub fn is_regular(&self) -> bool {
        [-1.0, 1.0].iter().all(|&xi| self.tangent(xi).dot(&self.chord()) > 0.0)
    }

    /// The arc length.
    pub fn length(&self) -> f64 {
        if self.is_curved() {
            gauss(16).iter().map(|&(xi, weight)| weight * self.tangent(xi).norm()).sum()
        } else {
            self.chord().norm()
        }
    }

    /// The parameter of the side's point nearest to `target`, and their distance.
    pub fn nearest(&self, target: Vec2) -> (f64, f64) {
        let chord = self.chord();
        let along = 2.0 * (target - self.start).dot(&chord) / chord.norm_squared() - 1.0;
        let mut xi = along.clamp(-1.0, 1.0);
        let distance = |xi: f64| (self.point(xi) - target).norm();
        if self.is_curved() {
            let samples = (0..=8).map(|k| f64::from(k) / 4.0 - 1.0);
            xi = samples.fold(xi, |best, xi| if distance(xi) < distance(best) { xi } else { best });
            for _ in 0..8 {
                let (gap, tangent) = (self.point(xi) - target, self.tangent(xi));
                // Newton's method, kept a descent where the target is beyond the centre of curvature.
                let speed = tangent.norm_squared();
                let curvature = (speed - 2.0 * gap.dot(&self.offset)).max(0.25 * speed);
                xi = (xi - gap.dot(&tangent) / curvature).clamp(-1.0, 1.0);
            }
        }
        (xi, distance(xi))
    }

    /// Where the side crosses the line through `origin` along the unit vector `direction`, and
    /// those of its ends that lie within `tolerance` of that line.
    pub fn meets_line(&self, origin: Vec2, direction: Vec2, tolerance: f64) -> Vec<Vec2> {
        let height = |xi: f64| {
            let height = direction.perp(&(self.point(xi) - origin));
            if height.abs() <= tolerance { 0.0 } else { height }
        };
        let mut points: Vec<Vec2> = [(-1.0, self.start), (1.0, self.end)]
            .into_iter()
            .filter(|end| height(end.0) == 0.0)
            .map(|end| end.1)
            .collect();
        // The height is monotonic on either side of the point where the tangent is parallel to the line.
        let (first, last) =
            (direction.perp(&self.tangent(-1.0)), direction.perp(&self.tangent(1.0)));
        let turn = if first * last < 0.0 {
            bisect(|xi| direction.perp(&self.tangent(xi)), -1.0, 1.0)
        } else {
            1.0
        };
        for (from, to) in [(-1.0, turn), (turn, 1.0)] {
            if height(from) * height(to) < 0.0 {
                points.push(self.point(bisect(
                    |xi| direction.perp(&(self.point(xi) - origin)),
                    from,
                    to,
                )));
            }
        }
        points
    }

    /// Whether `target` lies in the sliver between the chord and the curve.
    pub(crate) fn bulges_over(&self, target: Vec2) -> bool {
        let (half, relative) = (0.5 * self.chord(), target - 0.5 * (self.start + self.end));
        // relative = ξ half + height offset
        let determinant = half.perp(&self.offset);
        let (xi, height) =
            (relative.perp(&self.offset) / determinant, half.perp(&relative) / determinant);
        determinant != 0.0 && height >= 0.0 && height < 1.0 - xi * xi
    }

    /// The corners of a box that holds the side.
    pub fn bounds(&self) -> [Vec2; 2] {
        let control = 0.5 * (self.start + self.end) + 2.0 * self.offset;
        [self.start.inf(&self.end).inf(&control), self.start.sup(&self.end).sup(&control)]
    }
}

/// The root of a function that changes sign between two values.
fn bisect(function: impl Fn(f64) -> f64, mut from: f64, mut to: f64) -> f64 {
    let positive_first = function(from) > 0.0;
    for _ in 0..54 {
        let middle = 0.5 * (from + to);
        *(if (function(middle) > 0.0) == positive_first { &mut from } else { &mut to }) = middle;
    }
    0.5 * (from + to)
}
