//! One side of a plane element.

use crate::quadrature::gauss;

/// A point or a vector in the plane.
pub type Vec2 = nalgebra::Vector2<f64>;

/// The angle from one vector to another, anticlockwise, between -π and π.
pub fn angle_between(from: Vec2, to: Vec2) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Straight,
    /// From the middle of the chord to the point at ξ = 0.
    Parabola(Vec2),
    /// Half the angle through which it turns, anticlockwise.
    Arc(f64),
}

/// A segment, parabola or circular arc, with a parameter ξ that runs from -1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    start: Vec2,
    end: Vec2,
    shape: Shape,
}

fn to_the_right(vector: Vec2) -> Vec2 {
    Vec2::new(vector.y, -vector.x)
}

impl Side {
    /// The segment between two points.
    pub fn straight(start: Vec2, end: Vec2) -> Self {
        Self { start, end, shape: Shape::Straight }
    }

    /// The parabola of a second-order mesh, through `middle` at ξ = 0.
    pub fn through(start: Vec2, middle: Vec2, end: Vec2) -> Self {
        Self { start, end, shape: Shape::Parabola(0.5 * ((middle - start) + (middle - end))) }
    }

    /// The arc that turns anticlockwise through `turning` radians. Take [`part`](Self::part)s of
    /// a quarter turn or less before using it as the side of a polygon.
    pub fn arc(start: Vec2, end: Vec2, turning: f64) -> Self {
        Self {
            start,
            end,
            shape: if turning.abs() < 1e-12 { Shape::Straight } else { Shape::Arc(0.5 * turning) },
        }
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
        self.shape != Shape::Straight
    }

    /// Half the turning of an arc, and zero for any other side.
    pub fn half_angle(&self) -> f64 {
        if let Shape::Arc(angle) = self.shape { angle } else { 0.0 }
    }

    /// The same curve, run backwards.
    pub fn reversed(&self) -> Self {
        let shape =
            if let Shape::Arc(angle) = self.shape { Shape::Arc(-angle) } else { self.shape };
        Self { start: self.end, end: self.start, shape }
    }

    /// The same curve with both ends moved by `shift`.
    pub fn translated(&self, shift: Vec2) -> Self {
        self.with_ends(self.start + shift, self.end + shift)
    }

    /// The same kind of curve between ends that were moved a little.
    pub fn with_ends(&self, start: Vec2, end: Vec2) -> Self {
        Self { start, end, ..*self }
    }

    /// The stretch between two values of ξ. Its own parameter is linear in this side's.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let share = 0.5 * (to - from);
        let shape = match self.shape {
            Shape::Straight => Shape::Straight,
            Shape::Parabola(offset) => Shape::Parabola(share * share * offset),
            Shape::Arc(angle) => Shape::Arc(share * angle),
        };
        Self { start: self.point(from), end: self.point(to), shape }
    }

    /// The position at ξ. It is exact at both ends, and accurate near both.
    #[inline]
    pub fn point(&self, xi: f64) -> Vec2 {
        let (end, sign) = if xi < 0.0 { (self.start, -1.0) } else { (self.end, 1.0) };
        end + (0.5 * (xi - sign) * self.chord() + self.departure(xi))
    }

    /// From the chord's point at ξ to the curve's.
    #[inline]
    pub fn departure(&self, xi: f64) -> Vec2 {
        match self.shape {
            Shape::Straight => Vec2::zeros(),
            Shape::Parabola(offset) => (1.0 - xi * xi) * offset,
            Shape::Arc(angle) => {
                let (half, sine) = (0.5 * self.chord(), angle.sin());
                let rise =
                    2.0 * (0.5 * angle * (1.0 + xi)).sin() * (0.5 * angle * (1.0 - xi)).sin();
                ((angle * xi).sin() / sine - xi) * half + rise / sine * to_the_right(half)
            }
        }
    }

    /// The derivative of the position with respect to ξ.
    #[inline]
    pub fn tangent(&self, xi: f64) -> Vec2 {
        let half = 0.5 * self.chord();
        match self.shape {
            Shape::Straight => half,
            Shape::Parabola(offset) => half - 2.0 * xi * offset,
            Shape::Arc(angle) => {
                let (sine, cosine) = (angle * xi).sin_cos();
                angle / angle.sin() * (cosine * half - sine * to_the_right(half))
            }
        }
    }

    fn second_derivative(&self, xi: f64) -> Vec2 {
        match self.shape {
            Shape::Straight => Vec2::zeros(),
            Shape::Parabola(offset) => -2.0 * offset,
            Shape::Arc(angle) => -angle * self.normal(xi),
        }
    }

    /// The tangent turned clockwise: outward on an anticlockwise polygon, and as long as the tangent.
    #[inline]
    pub fn normal(&self, xi: f64) -> Vec2 {
        to_the_right(self.tangent(xi))
    }

    /// The angle through which the tangent turns from start to end, anticlockwise.
    pub fn turning(&self) -> f64 {
        match self.shape {
            Shape::Straight => 0.0,
            Shape::Parabola(_) => angle_between(self.tangent(-1.0), self.tangent(1.0)),
            Shape::Arc(angle) => 2.0 * angle,
        }
    }

    /// Whether the curve advances along its chord everywhere, without doubling back.
    pub fn is_regular(&self) -> bool {
        [-1.0, 1.0].iter().all(|&xi| self.tangent(xi).dot(&self.chord()) > 0.0)
    }

    /// The arc length.
    pub fn length(&self) -> f64 {
        match self.shape {
            Shape::Parabola(_) => {
                gauss(16).iter().map(|&(xi, weight)| weight * self.tangent(xi).norm()).sum()
            }
            _ => 2.0 * self.tangent(0.0).norm(),
        }
    }

    /// The parameter of the side's point nearest to `target`, and their distance.
    pub fn nearest(&self, target: Vec2) -> (f64, f64) {
        let chord = self.chord();
        let along = 2.0 * (target - self.start).dot(&chord) / chord.norm_squared() - 1.0;
        let mut xi = along.clamp(-1.0, 1.0);
        let distance = |xi: f64| (self.point(xi) - target).norm();
        match self.shape {
            Shape::Straight => {}
            Shape::Arc(angle) => {
                // Seen from the centre, in units of the radius.
                let (tangent, relative) = (self.tangent(0.0), target - self.point(0.0));
                let scale = angle / tangent.norm_squared();
                xi = ((scale * relative.dot(&tangent))
                    .atan2(1.0 + scale * relative.dot(&self.normal(0.0)))
                    / angle)
                    .clamp(-1.0, 1.0);
            }
            Shape::Parabola(_) => {
                let samples = (0..=8).map(|k| f64::from(k) / 4.0 - 1.0);
                xi = samples
                    .fold(xi, |best, xi| if distance(xi) < distance(best) { xi } else { best });
                for _ in 0..8 {
                    let (gap, tangent) = (self.point(xi) - target, self.tangent(xi));
                    // Newton's method, kept a descent where the target is beyond the centre of curvature.
                    let speed = tangent.norm_squared();
                    let curvature =
                        (speed + gap.dot(&self.second_derivative(xi))).max(0.25 * speed);
                    xi = (xi - gap.dot(&tangent) / curvature).clamp(-1.0, 1.0);
                }
            }
        }
        (xi, distance(xi))
    }

    /// Near the line or circle that a segment or arc lies on: the distance to its right, and the gradient of that.
    fn level(&self, point: Vec2) -> (f64, Vec2) {
        let (normal, relative) = (self.normal(0.0).normalize(), point - self.point(0.0));
        let curvature = self.turning() / self.length();
        (
            normal.dot(&relative) + 0.5 * curvature * relative.norm_squared(),
            normal + curvature * relative,
        )
    }

    /// The points of this side that lie on `other`, which is a segment or an arc: crossings, and
    /// ends or points of tangency within `tolerance` of it.
    pub fn meets(&self, other: &Self, tolerance: f64) -> Vec<Vec2> {
        let level = |xi: f64| other.level(self.point(xi)).0;
        let slope = |xi: f64| other.level(self.point(xi)).1.dot(&self.tangent(xi));
        // On sides this short the level is monotonic on either side of one turning point.
        let mut stops = vec![-1.0, 1.0];
        if (self.is_curved() || other.is_curved()) && slope(-1.0) * slope(1.0) < 0.0 {
            stops.insert(1, bisect(slope, -1.0, 1.0));
        }
        let levels: Vec<f64> = stops
            .iter()
            .map(|&xi| Some(level(xi)).filter(|level| level.abs() > tolerance).unwrap_or(0.0))
            .collect();
        let mut found = Vec::new();
        for (place, &xi) in stops.iter().enumerate() {
            // Between two ends that both lie on the other curve, a turning point is round-off.
            found.extend(
                (levels[place] == 0.0
                    && (xi.abs() == 1.0 || (levels[0] != 0.0 && levels[2] != 0.0)))
                    .then_some(xi),
            );
            if place > 0 && levels[place - 1] * levels[place] < 0.0 {
                let both_straight = !self.is_curved() && !other.is_curved();
                found.push(if both_straight {
                    (levels[0] + levels[1]) / (levels[0] - levels[1])
                } else {
                    bisect(level, stops[place - 1], xi)
                });
            }
        }
        found
            .into_iter()
            .map(|xi| self.point(xi))
            .filter(|&point| other.nearest(point).1 <= 2.0 * tolerance)
            .collect()
    }

    /// The factor by which a polynomial's wiggle along it has died away at a point, per degree:
    /// the size of the ellipse through that point with its foci at the ends.
    pub fn decay(&self, point: Vec2) -> f64 {
        let major =
            (((point - self.start).norm() + (point - self.end).norm()) / self.length()).max(1.0);
        major + (major * major - 1.0).sqrt()
    }

    /// The distance to another side that it does not cross. On curves it is sampled.
    pub fn distance(&self, other: &Self) -> f64 {
        let one_way = |from: &Self, to: &Self| {
            let steps = if from.is_curved() { 8 } else { 1 };
            (0..=steps)
                .map(|k| to.nearest(from.point(2.0 * f64::from(k) / f64::from(steps) - 1.0)).1)
                .fold(f64::INFINITY, f64::min)
        };
        one_way(self, other).min(one_way(other, self))
    }

    /// Whether `target` lies in the sliver between the chord and the curve.
    pub(crate) fn bulges_over(&self, target: Vec2) -> bool {
        let (half, relative) = (0.5 * self.chord(), target - 0.5 * (self.start + self.end));
        match self.shape {
            Shape::Straight => false,
            Shape::Arc(angle) => {
                angle * half.perp(&relative) <= 0.0 && angle * self.level(target).0 < 0.0
            }
            Shape::Parabola(offset) => {
                // relative = ξ half + height offset
                let determinant = half.perp(&offset);
                let (xi, height) =
                    (relative.perp(&offset) / determinant, half.perp(&relative) / determinant);
                determinant != 0.0 && height >= 0.0 && height < 1.0 - xi * xi
            }
        }
    }

    /// The corners of a box that holds the side.
    pub fn bounds(&self) -> [Vec2; 2] {
        // Where the tangents at the ends meet.
        let cosine = self.half_angle().cos();
        let control = 0.5 * (self.start + self.end) + (1.0 + cosine) / cosine * self.departure(0.0);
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

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn an_arc_lies_on_its_circle_and_meets_others_where_it_should() {
        let quarter = Side::arc(Vec2::x(), Vec2::y(), FRAC_PI_2);
        assert!((quarter.part(-0.2, 0.9).reversed().point(0.3).norm() - 1.0).abs() < 1e-15);
        assert!((quarter.nearest(Vec2::new(3.0, 4.0)).1 - 4.0).abs() < 1e-14);
        assert!((quarter.reversed().nearest(Vec2::new(0.3, 0.4)).1 - 0.5).abs() < 1e-14);
        let secant = Side::straight(Vec2::new(1.4, 0.0), Vec2::new(0.0, 1.4));
        let mirrored = Side::arc(Vec2::new(0.4, 1.4), Vec2::new(1.4, 0.4), FRAC_PI_2);
        for (a, b) in [(quarter, secant), (secant, quarter), (quarter, mirrored)] {
            let mut found: Vec<f64> = a.meets(&b, 1e-9).iter().map(|point| point.x).collect();
            found.sort_by(f64::total_cmp);
            assert!(
                found.len() == 2
                    && (found[0] - 0.6).abs() < 1e-14
                    && (found[1] - 0.8).abs() < 1e-14,
                "{found:?}"
            );
        }
    }
}
