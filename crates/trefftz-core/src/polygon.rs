//! The shape of a plane element.

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::quadrature::gauss;
use crate::{Side, Triangle, Vec2};

/// A closed anticlockwise chain of sides, convex or not.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    sides: Vec<Side>,
}

impl Polygon {
    /// Each side must start where the one before it ends.
    pub fn new(sides: Vec<Side>) -> Self {
        Self { sides }
    }

    /// The polygon with straight sides between anticlockwise corners.
    pub fn from_corners(corners: &[Vec2]) -> Self {
        let next = corners.iter().cycle().skip(1);
        Self::new(corners.iter().zip(next).map(|(a, b)| Side::straight(*a, *b)).collect())
    }

    /// The sides, in order.
    pub fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// The start of each side.
    pub fn corners(&self) -> impl ExactSizeIterator<Item = Vec2> + Clone + '_ {
        self.sides.iter().map(Side::start)
    }

    /// The mean of the corners.
    pub fn centre(&self) -> Vec2 {
        let first = self.sides[0].start();
        first + self.corners().map(|corner| corner - first).sum::<Vec2>() / self.sides.len() as f64
    }

    /// The same shape in coordinates measured from `origin`.
    pub fn relative_to(&self, origin: Vec2) -> Self {
        Self::new(self.sides.iter().map(|side| side.translated(-origin)).collect())
    }

    /// The largest distance between two corners.
    pub fn diameter(&self) -> f64 {
        let farthest = |a: Vec2| self.corners().map(move |b| (a - b).norm_squared());
        self.corners().flat_map(farthest).fold(0.0, f64::max).sqrt()
    }

    /// The area, negative if the sides run clockwise.
    pub fn area(&self) -> f64 {
        let origin = self.sides[0].start();
        let swept = |side: &Side| -> f64 {
            let side = side.translated(-origin);
            gauss(if side.is_curved() { 10 } else { 1 })
                .iter()
                .map(|&(xi, weight)| weight * side.point(xi).perp(&side.tangent(xi)))
                .sum()
        };
        0.5 * self.sides.iter().map(swept).sum::<f64>()
    }

    /// The corners of a box that holds the polygon.
    pub fn bounds(&self) -> [Vec2; 2] {
        let boxes = self.sides.iter().map(Side::bounds);
        boxes.fold(self.sides[0].bounds(), |all, one| [all[0].inf(&one[0]), all[1].sup(&one[1])])
    }

    /// Whether a point is inside. Points on a side may go either way.
    pub fn contains(&self, point: Vec2) -> bool {
        // On the chord of a curved side the two tests below would disagree; any nearby point serves.
        let on_chord = |side: &&Side| {
            side.is_curved()
                && side.chord().perp(&(point - side.start())).abs()
                    < 1e-12 * side.chord().norm_squared()
        };
        let point =
            self.sides.iter().find(on_chord).map_or(point, |side| point + 1e-10 * side.normal(0.0));
        let in_slivers = self.sides.iter().filter(|side| side.bulges_over(point)).count();
        self.chords_contain(point) != (in_slivers % 2 == 1)
    }

    fn chords_contain(&self, point: Vec2) -> bool {
        let crosses_ray = |side: &&Side| {
            let (a, b) = (side.start() - point, side.end() - point);
            (a.y > 0.0) != (b.y > 0.0) && (a.perp(&b) > 0.0) == (b.y > a.y)
        };
        self.sides.iter().filter(crosses_ray).count() % 2 == 1
    }

    /// The distance from a point to the nearest side.
    pub fn distance(&self, point: Vec2) -> f64 {
        self.sides.iter().map(|side| side.nearest(point).1).fold(f64::INFINITY, f64::min)
    }

    /// A point well inside.
    pub fn inner_point(&self) -> Vec2 {
        let middles =
            self.triangles().into_iter().map(|triangle| triangle.point(1.0 / 3.0, 1.0 / 3.0));
        middles
            .max_by(|a, b| self.distance(*a).total_cmp(&self.distance(*b)))
            .unwrap_or(self.centre())
    }

    /// The angle inside the polygon at the start of a side, between the tangents.
    pub fn angle_at(&self, corner: usize) -> f64 {
        let (before, after) =
            (&self.sides[(corner + self.sides.len() - 1) % self.sides.len()], &self.sides[corner]);
        std::f64::consts::PI
            - crate::angle_between(before.chord(), after.chord())
            - crate::angle_between(before.tangent(1.0), before.chord())
            - crate::angle_between(after.chord(), after.tangent(-1.0))
    }

    /// Whether the chords turn left at every corner.
    pub fn is_convex(&self) -> bool {
        let next = self.sides.iter().cycle().skip(1);
        self.sides
            .iter()
            .zip(next)
            .all(|(a, b)| a.chord().perp(&b.chord()) > 1e-6 * a.chord().norm() * b.chord().norm())
    }

    /// Whether two chords cross or touch, other than neighbours at their shared corner.
    pub fn crosses_itself(&self) -> bool {
        let count = self.sides.len();
        let straddles = |a: &Side, b: &Side| {
            // Sides in one line differ from it by round-off only.
            let heights = [b.start(), b.end()].map(|end| a.chord().perp(&(end - a.start())));
            heights[0] * heights[1] < 0.0
                && heights.iter().all(|height| height.abs() > 1e-12 * a.chord().norm_squared())
        };
        let touches = |a: &Side, corner: Vec2| {
            Side::straight(a.start(), a.end()).nearest(corner).1 <= 1e-12 * a.chord().norm()
        };
        (0..count).any(|i| {
            (2..count).any(|ahead| {
                let (a, b) = (&self.sides[i], &self.sides[(i + ahead) % count]);
                touches(a, b.start()) || (ahead < count - 1 && straddles(a, b) && straddles(b, a))
            })
        })
    }

    /// Whether a curved side cuts across another side.
    pub fn is_folded(&self) -> bool {
        const PIECES: u32 = 16;
        let along = |side: &Side| {
            let (side, pieces) = (*side, if side.is_curved() { PIECES } else { 1 });
            (0..pieces).map(move |k| side.point(2.0 * f64::from(k) / f64::from(pieces) - 1.0))
        };
        self.sides.iter().any(Side::is_curved)
            && Self::from_corners(&self.sides.iter().flat_map(along).collect::<Vec<_>>())
                .crosses_itself()
    }

    /// Triangles that tile the polygon and share its curved sides.
    pub fn triangles(&self) -> Vec<Triangle> {
        let count = self.sides.len();
        let fan = || (1..count - 1).map(|k| [0, k, k + 1]).collect();
        let corners: Vec<[usize; 3]> = if count <= 4 && self.is_convex() {
            fan()
        } else {
            self.delaunay().unwrap_or_else(fan)
        };
        let edge = |from: usize, to: usize| {
            if (from + 1) % count == to {
                self.sides[from]
            } else {
                Side::straight(self.sides[from].start(), self.sides[to].start())
            }
        };
        corners
            .iter()
            .map(|&[a, b, c]| Triangle::new([edge(a, b), edge(b, c), edge(c, a)]))
            .collect()
    }

    fn delaunay(&self) -> Option<Vec<[usize; 3]>> {
        let (origin, size) = (self.centre(), self.diameter());
        let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        let mut handles = Vec::with_capacity(self.sides.len());
        for corner in self.corners().map(|corner| (corner - origin) / size) {
            let handle =
                mesh.insert(spade::mitigate_underflow(Point2::new(corner.x, corner.y))).ok()?;
            (handle.index() == handles.len()).then(|| handles.push(handle))?;
        }
        for (&from, &to) in handles.iter().zip(handles.iter().cycle().skip(1)) {
            (!mesh.try_add_constraint(from, to).is_empty()).then_some(())?;
        }
        // A triangle of a simple polygon's corners is inside if it meets them in their own order.
        let in_order =
            |&[a, b, c]: &[usize; 3]| u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2;
        let faces = mesh.inner_faces().map(|face| face.vertices().map(|vertex| vertex.index()));
        Some(faces.filter(in_order).collect())
    }

    /// Cuts a side where it meets this polygon's, and keeps the parts whose middles `keep` accepts.
    fn parts_of(&self, curve: &Side, keep: impl Fn(&Side) -> bool) -> Vec<Side> {
        let tolerance = 1e-11 * self.diameter();
        // `meets` takes a parabola as its first side only.
        let meetings = |side: &Side| {
            if curve.is_curved() && curve.half_angle() == 0.0 {
                curve.meets(side, tolerance)
            } else {
                side.meets(curve, tolerance)
            }
        };
        let mut cuts: Vec<f64> = self
            .sides
            .iter()
            .flat_map(meetings)
            .map(|point| curve.nearest(point).0)
            .chain([-1.0, 1.0])
            .collect();
        cuts.sort_by(f64::total_cmp);
        cuts.windows(2)
            .map(|pair| curve.part(pair[0], pair[1]))
            .filter(|part| part.chord().norm() > tolerance && keep(part))
            .collect()
    }

    /// The parts of a segment or arc that are inside, and not along a side.
    pub fn parts_within(&self, curve: &Side) -> Vec<Side> {
        self.parts_of(curve, |part| {
            self.contains(part.point(0.0))
                && self.distance(part.point(0.0)) > 1e-8 * self.diameter()
        })
    }

    /// Points and weights that integrate over what this polygon shares with a straight-sided one.
    pub fn overlap_rule(&self, other: &Self, points: usize) -> Vec<(Vec2, f64)> {
        let margin = 1e-8 * self.diameter();
        let borders_it =
            |part: &Side| other.contains(part.point(0.0) - margin * part.normal(0.0).normalize());
        let own = self.sides.iter().flat_map(|side| other.parts_of(side, borders_it));
        let outline: Vec<Side> =
            own.chain(other.sides.iter().flat_map(|side| self.parts_within(side))).collect();
        // A fan from any point serves, since its weights are signed.
        let apex = outline.iter().map(|side| side.point(0.0)).sum::<Vec2>() / outline.len() as f64;
        let fan = outline.iter().map(|side| {
            Triangle::new([
                *side,
                Side::straight(side.end(), apex),
                Side::straight(apex, side.start()),
            ])
        });
        fan.flat_map(|triangle| triangle.rule(points + 4).collect::<Vec<_>>()).collect()
    }

    /// Points and weights that integrate over the area, with `points`² of them in each triangle.
    pub fn area_rule(&self, points: usize) -> Vec<(Vec2, f64)> {
        // The map onto a curved triangle is no polynomial of low degree.
        let points = if self.sides.iter().any(Side::is_curved) { points + 4 } else { points };
        self.triangles().iter().flat_map(|triangle| triangle.rule(points)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corners(list: &[[f64; 2]]) -> Polygon {
        Polygon::from_corners(&list.iter().map(|&corner| corner.into()).collect::<Vec<_>>())
    }

    #[test]
    fn a_u_shape_is_tiled_from_within() {
        let shape = corners(&[
            [0., 0.],
            [3., 0.],
            [3., 2.],
            [2., 2.],
            [2., 1.],
            [1., 1.],
            [1., 2.],
            [0., 2.],
        ]);
        let rule = shape.area_rule(3);
        assert!(rule.iter().all(|&(point, weight)| weight > 0.0 && shape.contains(point)));
        let first_moment: f64 = rule.iter().map(|(point, weight)| weight * point.y).sum();
        assert!((first_moment - (6.0 - 1.5)).abs() < 1e-13);
        assert!(!shape.contains(Vec2::new(1.5, 1.5)));
    }

    #[test]
    fn a_parabolic_side_adds_two_thirds_of_its_box() {
        let [a, b, c] = [Vec2::new(0.0, 0.0), Vec2::new(2.0, 0.0), Vec2::new(1.0, 1.0)];
        let bottom = Side::through(a, Vec2::new(1.0, -0.3), b);
        let shape = Polygon::new(vec![bottom, Side::straight(b, c), Side::straight(c, a)]);
        assert!((shape.area() - 1.4).abs() < 1e-14);
        assert!((shape.area_rule(3).iter().map(|pair| pair.1).sum::<f64>() - 1.4).abs() < 1e-14);
        assert!([-0.29, 0.0, 0.5].iter().all(|&y| shape.contains(Vec2::new(1.0, y))));
        assert!(!shape.contains(Vec2::new(0.2, -0.2)));
        let (xi, distance) =
            bottom.nearest(bottom.point(0.4) + 0.05 * bottom.normal(0.4).normalize());
        assert!((xi - 0.4).abs() < 1e-12 && (distance - 0.05).abs() < 1e-12);
    }

    #[test]
    fn a_bow_tie_crosses_itself() {
        assert!(corners(&[[0., 0.], [2., 1.], [2., 0.], [0., 2.]]).crosses_itself());
        assert!(!corners(&[[0., 0.], [1., 0.], [2., 0.], [0., 2.]]).crosses_itself());
    }
}
