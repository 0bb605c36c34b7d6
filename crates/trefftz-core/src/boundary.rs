//! Quadrature on the boundary of an element.

use std::ops::Range;

use crate::quadrature::gauss;
use crate::{Point, Polygon, Side, Vec2};

/// Halving a side this often reaches a singular point 1e-12 of its length away.
const DEEPEST_GRADING: u32 = 40;

/// With a singular point at least a panel's length from its middle, this many points give 1e-13.
const POINTS_NEAR_SINGULARITY: usize = 12;

/// A quadrature rule over an element's faces: the sides of a polygon, or the faces of a polyhedron.
#[derive(Clone, Debug, Default)]
pub struct Boundary {
    pub(crate) points: Vec<Point>,
    pub(crate) normals: Vec<Point>,
    pub(crate) weights: Vec<f64>,
    /// Each point's coordinates within its face. A side uses the first only.
    pub(crate) parameters: Vec<[f64; 2]>,
    pub(crate) faces: Vec<Range<usize>>,
}

impl Boundary {
    /// A rule for products of two polynomials of `degree` in x and y, graded towards `singular`
    /// points, which must lie off the sides.
    pub fn of_polygon(polygon: &Polygon, degree: usize, singular: &[Vec2]) -> Self {
        let capacity = polygon.sides().len() * (degree + 1);
        let mut boundary = Self {
            points: Vec::with_capacity(capacity),
            normals: Vec::with_capacity(capacity),
            weights: Vec::with_capacity(capacity),
            parameters: Vec::with_capacity(capacity),
            faces: Vec::with_capacity(polygon.sides().len()),
        };
        for side in polygon.sides() {
            // A parabola doubles the degree, and its arc length is no polynomial.
            let exact = if side.is_curved() { 2 * degree + 6 } else { degree + 1 };
            let points =
                if singular.is_empty() { exact } else { exact.max(POINTS_NEAR_SINGULARITY) };
            let first = boundary.points.len();
            boundary.add_panel(side, [-1.0, 1.0], points, singular, DEEPEST_GRADING);
            boundary.faces.push(first..boundary.points.len());
        }
        boundary
    }

    fn add_panel(
        &mut self,
        side: &Side,
        [from, to]: [f64; 2],
        points: usize,
        singular: &[Vec2],
        depth: u32,
    ) {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let too_near = |point: &Vec2| {
            (side.point(middle) - point).norm() < (side.point(to) - side.point(from)).norm()
        };
        if depth > 0 && singular.iter().any(too_near) {
            self.add_panel(side, [from, middle], points, singular, depth - 1);
            self.add_panel(side, [middle, to], points, singular, depth - 1);
            return;
        }
        for &(node, weight) in gauss(points) {
            let xi = middle + half * node;
            let (position, normal) = (side.point(xi), side.normal(xi));
            let speed = normal.norm();
            self.points.push([position.x, position.y, 0.0]);
            self.normals.push([normal.x / speed, normal.y / speed, 0.0]);
            self.weights.push(weight * half * speed);
            self.parameters.push([xi, 0.0]);
        }
    }

    /// The quadrature points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The length or area that each point stands for.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }
}
