//! Polynomials in x and y that are orthonormal over a region, and the particular solutions made of them.
//!
//! As on a boundary, the Arnoldi recurrence keeps them independent at any degree and slenderness.

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, ColRef, Mat, MatRef, Par};
use nalgebra::Matrix2;
use trefftz_core::{Vec2, product};

use crate::jets::Jets;

/// The number of polynomials up to a degree.
pub(crate) fn count(degree: usize) -> usize {
    (degree + 1) * (degree + 2) / 2
}

/// For each polynomial after the first: the earlier one that it is made from, and the coordinate that multiplies that.
fn ancestry(degree: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..degree).flat_map(|lower| {
        let last = count(lower) - 1;
        (last - lower..=last).map(|parent| (parent, 0)).chain([(last, 1)])
    })
}

/// The polynomials ψ, with mean(ψᵢ ψⱼ) = δᵢⱼ. The first is 1.
pub(crate) struct Area {
    pub(crate) points: Vec<Vec2>,
    /// Each point's share of the area.
    pub(crate) shares: Vec<f64>,
    pub(crate) size: f64,
    pub(crate) degree: usize,
    centre: Vec2,
    /// Its rows give the coordinates s along the principal axes, each with a mean square of 1.
    axes: Matrix2<f64>,
    /// For each polynomial after the first: its overlaps with the earlier ones, then its norm.
    recurrence: Vec<Vec<f64>>,
}

impl Area {
    pub(crate) fn new(rule: Vec<(Vec2, f64)>, degree: usize) -> Self {
        let size: f64 = rule.iter().map(|entry| entry.1).sum();
        let (points, shares): (Vec<Vec2>, Vec<f64>) =
            rule.into_iter().map(|(point, weight)| (point, weight / size)).unzip();
        let weighted = || points.iter().zip(&shares);
        let centre: Vec2 = weighted().map(|(point, share)| *share * point).sum();
        let inertia: Matrix2<f64> = weighted()
            .map(|(point, share)| *share * (point - centre) * (point - centre).transpose())
            .sum();
        let (sine, cosine) = (0.5 * (2.0 * inertia.m12).atan2(inertia.m11 - inertia.m22)).sin_cos();
        let scaled = |axis: Vec2| {
            let squares =
                weighted().map(|(point, share)| share * axis.dot(&(point - centre)).powi(2));
            axis.transpose() / squares.sum::<f64>().sqrt()
        };
        let axes =
            Matrix2::from_rows(&[Vec2::new(cosine, sine), Vec2::new(-sine, cosine)].map(scaled));

        let mut values = Mat::<f64>::zeros(points.len(), count(degree));
        values.col_mut(0).fill(1.0);
        let mut recurrence = Vec::new();
        for ((parent, axis), own) in ancestry(degree).zip(1..) {
            let mut next = Mat::from_fn(points.len(), 1, |i, _| {
                (axes * (points[i] - centre))[axis] * values[(i, parent)]
            });
            let (earlier, mut overlaps) = (values.get(.., ..own), vec![0.0; own]);
            for _ in 0..2 {
                let weighted = Mat::from_fn(points.len(), 1, |i, _| shares[i] * next[(i, 0)]);
                let found = product(earlier.transpose(), weighted.as_ref());
                matmul(&mut next, Accum::Add, earlier, &found, -1.0, Par::Seq);
                overlaps.iter_mut().zip(found.col_as_slice(0)).for_each(|(sum, part)| *sum += part);
            }
            let squares =
                next.col_as_slice(0).iter().zip(&shares).map(|(own, share)| share * own * own);
            let norm = squares.sum::<f64>().sqrt();
            values.col_mut(own).copy_from(next.col(0) / norm);
            overlaps.push(norm);
            recurrence.push(overlaps);
        }
        Self { points, shares, size, degree, centre, axes, recurrence }
    }

    /// The region's least width, about.
    pub(crate) fn width(&self) -> f64 {
        12.0_f64.sqrt() / self.axes.row(1).norm()
    }

    /// A column for each polynomial up to a degree. It has `parts` of the values, the two slopes and the Laplacians, one below the other.
    fn recur(&self, points: &[Vec2], degree: usize, parts: usize) -> Mat<f64> {
        let rows = points.len();
        let coordinates: Vec<Vec2> =
            points.iter().map(|own| self.axes * (own - self.centre)).collect();
        let mut table = Mat::zeros(parts * rows, count(degree));
        table.col_as_slice_mut(0)[..rows].fill(1.0);
        for (((parent, axis), step), own) in ancestry(degree).zip(&self.recurrence).zip(1..) {
            let (earlier, rest) = table.as_mut().split_at_col_mut(own);
            let (from, mut next) = (earlier.rb().col(parent), rest.col_mut(0));
            let (a, b) = (self.axes[(axis, 0)], self.axes[(axis, 1)]);
            for (i, s) in coordinates.iter().map(|own| own[axis]).enumerate() {
                next[i] = s * from[i];
                if parts > 1 {
                    let (x, y, laplacian) =
                        (from[rows + i], from[2 * rows + i], from[3 * rows + i]);
                    next[rows + i] = s * x + a * from[i];
                    next[2 * rows + i] = s * y + b * from[i];
                    next[3 * rows + i] = s * laplacian + 2.0 * (a * x + b * y);
                }
            }
            let overlaps = ColRef::from_slice(&step[..own]);
            matmul(next.rb_mut(), Accum::Add, earlier.rb(), overlaps, -1.0, Par::Seq);
            next *= faer::Scale(step[own].recip());
        }
        table
    }

    /// A column for each polynomial.
    pub(crate) fn values(&self, points: &[Vec2]) -> Mat<f64> {
        self.recur(points, self.degree, 1)
    }

    /// The matrix from values at its own points to their moments, given the polynomials there.
    pub(crate) fn projection(&self, values: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(values.ncols(), values.nrows(), |j, i| self.shares[i] * values[(i, j)])
    }

    /// The polynomials (|s|² - 2) ψ. With the harmonic ones they span all up to the degree, which is 2 or more.
    pub(crate) fn particular(&self, points: &[Vec2]) -> Jets {
        let (table, rows) = (self.recur(points, self.degree - 2, 4), points.len());
        let factor = |point: &Vec2| {
            let s = self.axes * (point - self.centre);
            (s.norm_squared() - 2.0, 2.0 * self.axes.transpose() * s)
        };
        let factors: Vec<(f64, Vec2)> = points.iter().map(factor).collect();
        let curvature = 2.0 * self.axes.norm_squared();
        Jets::from_fn(rows, table.ncols(), |i, j| {
            let (part, (factor, slope)) = (|part: usize| table[(part * rows + i, j)], factors[i]);
            let (value, x, y, laplacian) = (part(0), part(1), part(2), part(3));
            [
                factor * value,
                factor * x + slope.x * value,
                factor * y + slope.y * value,
                factor * laplacian + 2.0 * (slope.x * x + slope.y * y) + curvature * value,
            ]
        })
    }
}
