//! The frame of a polyhedron whose faces each have polynomials of their own.

use faer::Mat;

use crate::{Boundary, Face, Frame, Table, Theory, Vec3};

/// The polynomials up to some degree on a face, by ascending degree. Over the face, their
/// products have a mean of zero and their squares a mean of one.
#[derive(Clone, Debug, PartialEq)]
pub struct FacePolynomials {
    middle: Vec3,
    /// Their products with a point's arm are its two coordinates, of about unit size.
    directions: [Vec3; 2],
    order: usize,
    /// Arnoldi's recurrence: for each polynomial but the first, its overlaps with the earlier ones, then its norm.
    recurrence: Vec<f64>,
}

/// The earlier polynomial and the coordinate whose product starts each one after the first.
fn ancestors(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..=order).flat_map(|degree| {
        let below = degree * (degree - 1) / 2;
        (0..=degree).map(move |y| if 2 * y <= degree { (below + y, 0) } else { (below + y - 1, 1) })
    })
}

impl FacePolynomials {
    /// Those of a face.
    pub fn new(face: &Face, order: usize) -> Self {
        let (middle, along) = (face.middle(), face.span().normalize());
        let directions = [along, face.normal().cross(&along)].map(|direction| {
            let arms = face.corners().iter().map(|corner| direction.dot(&(corner - middle)).abs());
            direction / arms.fold(f64::MIN_POSITIVE, f64::max)
        });
        let mut this = Self { middle, directions, order, recurrence: Vec::new() };
        let rule = face.exact_rule(2 * order);
        let area: f64 = rule.iter().map(|entry| entry.1).sum();
        let coordinates = this.coordinates(rule.iter().map(|entry| entry.0));
        let mut known: Vec<Vec<f64>> =
            vec![rule.iter().map(|entry| (entry.1 / area).sqrt()).collect()];
        for (earlier, axis) in ancestors(order) {
            let mut next: Vec<f64> =
                known[earlier].iter().zip(&coordinates[axis]).map(|(a, b)| a * b).collect();
            let mut overlaps = vec![0.0; known.len()];
            for index in (0..known.len()).chain(0..known.len()) {
                let overlap: f64 = next.iter().zip(&known[index]).map(|(a, b)| a * b).sum();
                next.iter_mut().zip(&known[index]).for_each(|(a, b)| *a -= overlap * b);
                overlaps[index] += overlap;
            }
            let norm = next.iter().map(|value| value * value).sum::<f64>().sqrt();
            next.iter_mut().for_each(|value| *value /= norm);
            this.recurrence.extend(overlaps.into_iter().chain([norm]));
            known.push(next);
        }
        this
    }

    fn coordinates(&self, points: impl Iterator<Item = Vec3> + Clone) -> [Vec<f64>; 2] {
        self.directions
            .map(|direction| points.clone().map(|at| direction.dot(&(at - self.middle))).collect())
    }

    /// The number that there are up to a degree.
    pub fn count_of(order: usize) -> usize {
        (order + 1) * (order + 2) / 2
    }

    /// Their highest degree.
    pub fn order(&self) -> usize {
        self.order
    }

    /// A row for each point, and a column for each polynomial.
    pub fn values(&self, points: impl ExactSizeIterator<Item = Vec3> + Clone) -> Mat<f64> {
        let mut values = Mat::ones(points.len(), Self::count_of(self.order));
        let (coordinates, mut rest) = (self.coordinates(points), self.recurrence.iter());
        let mut next = Vec::new();
        for ((earlier, axis), index) in ancestors(self.order).zip(1..) {
            next.clear();
            next.extend(
                values.col_as_slice(earlier).iter().zip(&coordinates[axis]).map(|(a, b)| a * b),
            );
            for (other, overlap) in (0..index).zip(&mut rest) {
                next.iter_mut()
                    .zip(values.col_as_slice(other))
                    .for_each(|(a, b)| *a -= overlap * b);
            }
            let inverse = rest.next().map_or(1.0, |norm| norm.recip());
            values
                .col_as_slice_mut(index)
                .iter_mut()
                .zip(&next)
                .for_each(|(a, b)| *a = inverse * b);
        }
        values
    }
}

/// One face's [`FacePolynomials`], as an element sees them.
#[derive(Clone, Debug)]
pub struct FaceShapes {
    /// Their values at the boundary's points on that face. Its rule must be exact for their products.
    pub values: Mat<f64>,
    /// The factor on the element's impedance there.
    pub firmness: f64,
}

/// Unknowns are ordered by face, then polynomial, then component. Neighbouring faces share none.
pub struct FaceFrame<'a> {
    /// The element's rule.
    pub boundary: &'a Boundary,
    /// One for each of its faces.
    pub faces: &'a [FaceShapes],
    /// The number of displacements.
    pub components: usize,
}

impl Frame for FaceFrame<'_> {
    fn unknowns(&self) -> usize {
        self.components * self.faces.iter().map(|face| face.values.ncols()).sum::<usize>()
    }

    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>) {
        let (count, mut unknown) = (boundary.points.len(), 0);
        for (face, points) in self.faces.iter().zip(&boundary.faces) {
            for (mode, component) in (0..face.values.ncols())
                .flat_map(|mode| (0..self.components).map(move |c| (mode, c)))
            {
                let row = (unknown * self.components + component) * count;
                crate::entries(table)[row..][points.clone()]
                    .copy_from_slice(face.values.col_as_slice(mode));
                unknown += 1;
            }
        }
    }

    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, mut unknowns: &mut [f64]) {
        unknowns.fill(0.0);
        let mut motion = vec![0.0; self.components];
        for (face, points) in self.faces.iter().zip(&self.boundary.faces) {
            let own = unknowns.split_off_mut(..face.values.ncols() * self.components);
            let (own, weights) = (own.unwrap_or_default(), &self.boundary.weights[points.clone()]);
            let area: f64 = weights.iter().sum();
            for (row, (at, weight)) in
                self.boundary.points[points.clone()].iter().zip(weights).enumerate()
            {
                theory.rigid_motion(mode, *at, &mut motion);
                // A rigid motion is linear.
                for (sums, shape) in own.chunks_exact_mut(self.components).zip(0..3) {
                    let share = weight / area * face.values.col_as_slice(shape)[row];
                    sums.iter_mut().zip(&motion).for_each(|(sum, value)| *sum += share * value);
                }
            }
        }
    }

    fn faces(&self) -> Option<&[FaceShapes]> {
        Some(self.faces)
    }
}
