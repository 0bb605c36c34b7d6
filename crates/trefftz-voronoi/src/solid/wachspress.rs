//! The frame of Dong and Atluri (2012): displacements at the vertices, with Wachspress's (1975) coordinates on each face.

use faer::Mat;
use trefftz_core::{Boundary, Face, Frame, Table, Theory, Vec3};

/// A row for each point of a strictly convex face, and a column for each corner.
pub fn wachspress(face: &Face, points: impl ExactSizeIterator<Item = Vec3>) -> Mat<f64> {
    let (corners, count) = (face.corners(), face.corners().len());
    let area =
        |a: Vec3, b: Vec3, c: Vec3| (b - a).cross(&(c - a)).dot(&face.normal()) / face.area();
    let mut values = Mat::zeros(points.len(), count);
    for (row, point) in points.enumerate() {
        let areas: Vec<f64> = face.sides().map(|[start, end]| area(point, start, end)).collect();
        for corner in 0..count {
            let [before, after] = [count - 1, 1].map(|step| corners[(corner + step) % count]);
            let others = (1..count - 1).map(|step| areas[(corner + step) % count]);
            values[(row, corner)] = area(before, corners[corner], after) * others.product::<f64>();
        }
        let sum = values.row(row).sum();
        values.row_mut(row).iter_mut().for_each(|value| *value /= sum);
    }
    values
}

/// Unknowns are ordered by vertex, then component.
pub(super) struct VertexFrame<'a> {
    pub(super) faces: &'a [Face],
    /// For each face, the numbers of its corners.
    pub(super) corners: &'a [Vec<usize>],
    pub(super) is_collocated: bool,
}

impl Frame for VertexFrame<'_> {
    fn unknowns(&self) -> usize {
        3 * self.corners.iter().flatten().max().map_or(0, |last| last + 1)
    }

    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>) {
        for (index, (face, corners)) in self.faces.iter().zip(self.corners).enumerate() {
            let points: Vec<usize> = boundary.face(index).map(|entry| entry.0).collect();
            let values =
                wachspress(face, points.iter().map(|&point| boundary.points()[point].into()));
            for (column, vertex) in corners.iter().enumerate() {
                for axis in 0..3 {
                    let own = &mut table.rows::<3>(3 * vertex + axis)[axis];
                    points
                        .iter()
                        .zip(values.col_as_slice(column))
                        .for_each(|(&point, value)| own[point] += value);
                }
            }
        }
    }

    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, unknowns: &mut [f64]) {
        for (face, corners) in self.faces.iter().zip(self.corners) {
            for (&at, vertex) in face.corners().iter().zip(corners) {
                theory.rigid_motion(mode, at.into(), &mut unknowns[3 * vertex..][..3]);
            }
        }
    }

    fn is_collocated(&self) -> bool {
        self.is_collocated
    }
}
