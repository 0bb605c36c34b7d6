//! Quadrature on the boundary of an element.

use std::ops::Range;

use crate::quadrature::gauss;
use crate::{Point, Polygon, Side, Vec2, Vec3};

/// Halving a side this often reaches a singular point 1e-10 of its length away.
const DEEPEST_GRADING: u32 = 34;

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

/// Where an integrand is not smooth, so that a side is integrated in panels.
pub trait Roughness {
    /// The values of ξ at which a side must be cut.
    fn breaks(&self, _side: &Side) -> Vec<f64> {
        Vec::new()
    }

    /// Whether a panel, given by its start, middle and end, must be halved.
    fn is_too_long(&self, panel: [Vec2; 3]) -> bool;
}

/// Singular points.
impl Roughness for Vec<Vec2> {
    fn is_too_long(&self, [start, middle, end]: [Vec2; 3]) -> bool {
        self.iter().any(|point| (middle - point).norm() < (end - start).norm())
    }
}

impl Boundary {
    /// A rule for products of two polynomials of `degree` in x and y, and of functions with this roughness.
    pub fn of_polygon(polygon: &Polygon, degree: usize, roughness: &[&dyn Roughness]) -> Self {
        Self::of_sides(polygon.sides(), degree, roughness)
    }

    /// The same along any sides.
    pub fn of_sides(sides: &[Side], degree: usize, roughness: &[&dyn Roughness]) -> Self {
        let capacity = sides.len() * (degree + 1);
        let mut boundary = Self {
            points: Vec::with_capacity(capacity),
            normals: Vec::with_capacity(capacity),
            weights: Vec::with_capacity(capacity),
            parameters: Vec::with_capacity(capacity),
            faces: Vec::with_capacity(sides.len()),
        };
        for side in sides {
            // A curve raises the degree in proportion to its turning, and its arc length is no polynomial.
            let extra = if side.is_curved() {
                5 + (degree as f64 * side.turning().abs().sqrt().min(1.0)) as usize
            } else {
                0
            };
            let points = (degree + 1 + extra).max(if roughness.is_empty() {
                0
            } else {
                POINTS_NEAR_SINGULARITY
            });
            let mut breaks: Vec<f64> = roughness
                .iter()
                .flat_map(|rough| rough.breaks(side))
                .filter(|xi| xi.abs() < 1.0 - 1e-9)
                .collect();
            breaks.sort_by(f64::total_cmp);
            let (first, mut from) = (boundary.points.len(), -1.0);
            for to in breaks.into_iter().chain([1.0]) {
                if to > from + 1e-9 {
                    boundary.add_panel(side, [from, to], points, roughness, DEEPEST_GRADING);
                    from = to;
                }
            }
            boundary.faces.push(first..boundary.points.len());
        }
        boundary
    }

    /// A rule with as many points on each stretch of a side as `needed` asks for, given that side's
    /// number. Where that is `None`, the stretch is halved.
    pub fn fitted(sides: &[Side], needed: impl Fn(usize, &Side) -> Option<usize>) -> Self {
        let mut boundary = Self::default();
        for (index, side) in sides.iter().enumerate() {
            let (first, mut waiting) =
                (boundary.points.len(), vec![([-1.0, 1.0], DEEPEST_GRADING)]);
            while let Some(([from, to], depth)) = waiting.pop() {
                match needed(index, &side.part(from, to))
                    .or((depth == 0).then_some(POINTS_NEAR_SINGULARITY))
                {
                    Some(points) => boundary.add_panel(side, [from, to], points, &[], 0),
                    None => waiting.extend(
                        [[0.5 * (from + to), to], [from, 0.5 * (from + to)]]
                            .map(|half| (half, depth - 1)),
                    ),
                }
            }
            boundary.faces.push(first..boundary.points.len());
        }
        boundary
    }

    /// Adds a face of one point, where a concentrated force acts on the element. With the
    /// normal along x, the stresses there times `weight` stand for that force.
    pub fn add_point(&mut self, at: Vec2, weight: f64) {
        self.faces.push(self.points.len()..self.points.len() + 1);
        self.points.push([at.x, at.y, 0.0]);
        self.normals.push([1.0, 0.0, 0.0]);
        self.weights.push(weight);
        self.parameters.push([0.0; 2]);
    }

    /// Adds a flat face of a polyhedron, with its outward normal and the points and weights of a rule on it.
    pub fn add_face(&mut self, normal: Vec3, rule: &[(Vec3, f64)]) {
        self.faces.push(self.points.len()..self.points.len() + rule.len());
        for &(point, weight) in rule {
            self.points.push(point.into());
            self.normals.push(normal.into());
            self.weights.push(weight);
            self.parameters.push([0.0; 2]);
        }
    }

    fn add_panel(
        &mut self,
        side: &Side,
        [from, to]: [f64; 2],
        points: usize,
        roughness: &[&dyn Roughness],
        depth: u32,
    ) {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        if depth > 0
            && roughness
                .iter()
                .any(|rough| rough.is_too_long([from, middle, to].map(|xi| side.point(xi))))
        {
            // A polynomial needs fewer points on a shorter panel.
            let points = POINTS_NEAR_SINGULARITY + (points - POINTS_NEAR_SINGULARITY) * 3 / 4;
            self.add_panel(side, [from, middle], points, roughness, depth - 1);
            self.add_panel(side, [middle, to], points, roughness, depth - 1);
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

    /// The images of the points under some maps of the plane, one map after the other, each with its weight.
    /// It serves to orthonormalise polynomials in another variable, and has no faces.
    pub fn mapped(&self, maps: &[&dyn Fn(Vec2) -> Vec2]) -> Self {
        let images = maps.iter().flat_map(|map| {
            self.points.iter().map(|&[x, y, _]| map(Vec2::new(x, y)).push(0.0).into())
        });
        Self {
            points: images.collect(),
            weights: self.weights.repeat(maps.len()),
            ..Self::default()
        }
    }

    /// The quadrature points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The points of one face, each with its parameter ξ there.
    pub fn face(&self, face: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.faces[face].clone().map(|point| (point, self.parameters[point][0]))
    }

    /// The outward unit normal at each point.
    pub fn normals(&self) -> &[Point] {
        &self.normals
    }

    /// The length or area that each point stands for.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }
}
