//! Fields that are rough in one place of the outline, as behind a hot spot or a load.
//!
//! Sensors see the smooth side of a field, and so the evidence is for too smooth a one. The band allows for one bump that they would miss.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

use super::basis::{Basis, places};
use super::space::{Equations, beside};
use super::{Problem, gauge};

/// The half width of a bump, over the size of the region.
const WIDTH: f64 = 0.11;

/// The points at which a bump is fitted, at least. Each fourth has one.
const STATIONS: usize = 192;

/// The weight in that fit of the conditions and the holes' coefficients, and that of the outline's. So a known edge has no bump.
const WEIGHTS: [f64; 2] = [1e3, 0.03];

impl Problem {
    /// A column for each bump of unit height in one component: its coefficients, but for those of degree zero.
    pub(super) fn bumps(&self, basis: &Basis, known: &Equations) -> Mat<f64> {
        let (count, components) = (basis.terms.len(), self.body.components());
        let stations = self.region.stations(0, STATIONS.max(4 * basis.degree));
        let perimeter: f64 = stations.iter().map(|own| own.length).sum();
        let root = |row: usize| (stations[row / components].length / perimeter).sqrt();
        let gauge = |row: usize| {
            (stations[row / components].at, root(row) * gauge::value(row % components))
        };
        let gauges: Vec<_> = (0..components * stations.len()).map(gauge).collect();
        let parts = [
            basis.rows(&gauges),
            &known.rows * WEIGHTS[0],
            Mat::from_fn(count, count, |i, j| {
                f64::from(i == j) * WEIGHTS[usize::from(basis.terms[i].curve == 0)]
            }),
        ];
        let (rows, width) =
            (beside(&parts.each_ref().map(Mat::transpose)), WIDTH * self.region.size());
        let height = |row: usize, bump: usize| {
            let own = gauges.get(row).filter(|_| row % components == bump % components);
            let top = stations[4 * (bump / components)].at;
            own.map_or(0.0, |(at, _)| root(row) / (1.0 + ((at - top) / width).norm_squared()))
        };
        let heights = Mat::from_fn(rows.ncols(), stations.len() / 4 * components, height);
        let all = rows.transpose().qr().solve_lstsq(heights);
        let places = places(&basis.terms, false);
        Mat::from_fn(places.len(), all.ncols(), |row, bump| all[(places[row], bump)])
    }
}
