//! Fields that are rough in one place, as behind a hot spot or a load.
//!
//! Sensors see the smooth side of a field, and so the evidence is for too smooth a one. The band allows for one bump that they would miss.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

use super::basis::Basis;
use super::space::{Equations, beside};
use super::{Problem, gauge};

/// The half width of a bump, over the size of its curve.
const WIDTH: f64 = 0.11;

/// The points of a curve at which a bump is fitted. Each fourth has one.
const STATIONS: usize = 192;

/// The weights of the conditions and of the coefficients' size in that fit.
const WEIGHTS: [f64; 2] = [1e3, 0.03];

impl Problem {
    /// A column for each bump of unit height in one component on the boundary: its coefficients, but for those of degree zero.
    pub(super) fn bumps(&self, basis: &Basis, known: &Equations) -> Mat<f64> {
        let (count, components) = (basis.terms.len(), self.body.components());
        let of_curve = |curve: usize| {
            let stations = self.region.stations(curve, STATIONS.max(4 * basis.degree));
            let perimeter: f64 = stations.iter().map(|own| own.length).sum();
            let root = |station: usize| (stations[station].length / perimeter).sqrt();
            let gauge = |row: usize| {
                let station = row / components;
                (stations[station].at, root(station) * gauge::value(row % components))
            };
            let gauges: Vec<_> = (0..components * stations.len()).map(gauge).collect();
            let parts = [
                basis.rows(&gauges),
                &known.rows * WEIGHTS[0],
                Mat::<f64>::identity(count, count) * WEIGHTS[1],
            ];
            let (rows, width) = (
                beside(&parts.each_ref().map(Mat::transpose)),
                WIDTH * self.region.curves[curve].size(),
            );
            let heights = Mat::from_fn(
                rows.ncols(),
                gauges.len() / (4 * components) * components,
                |row, bump| {
                    let Some((at, _)) =
                        gauges.get(row).filter(|_| row % components == bump % components)
                    else {
                        return 0.0;
                    };
                    root(row / components)
                        / (1.0
                            + ((at - stations[4 * (bump / components)].at) / width).norm_squared())
                },
            );
            rows.transpose().qr().solve_lstsq(heights)
        };
        let all: Vec<Mat<f64>> = (0..self.region.curves.len()).map(of_curve).collect();
        let all = beside(&all.iter().map(Mat::as_ref).collect::<Vec<_>>());
        let places: Vec<usize> = (0..count).filter(|&own| basis.terms[own].degree > 0).collect();
        Mat::from_fn(places.len(), all.ncols(), |row, bump| all[(places[row], bump)])
    }
}
