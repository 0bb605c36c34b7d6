//! The part of the boundary that the data see least, with no belief in a smooth field.
//!
//! Every wave on the boundary is given the size of the field. What the data then leave of the deviation of
//! a broad mean is near 0 where they determine it, and near 1 where only smoothness would.

use std::f64::consts::PI;

use faer::{Col, Mat, MatRef};
use trefftz_core::{Vec2, angle_between};

use super::basis::Basis;
use super::space::{Equations, triangle};
use super::{Problem, Station, gauge};
use crate::error::Result;
use crate::spectrum::Svd;

/// No data count as more accurate than one part in so many. A series of finite degree could be continued from any arc.
const SHARPEST: f64 = 1e3;

/// The windows on the outline and on a hole. Each overlaps half of the next.
const WINDOWS: [usize; 2] = [8, 4];

/// A side between corners of this angle has a window of its own, if nothing is known on it and it has the second share of its curve.
const SIDE: [f64; 2] = [0.45, 0.015];

/// The start and the width of a window, as shares of its curve.
type Window = [f64; 2];

/// Where each station lies on its curve, from 0 to 1, and the curve's length.
fn shares(stations: &[Station]) -> (Vec<f64>, f64) {
    let (perimeter, mut sum) = (stations.iter().map(|own| own.length).sum::<f64>(), 0.0);
    let middle = |own: &Station| {
        sum += own.length;
        (sum - 0.5 * own.length) / perimeter
    };
    (stations.iter().map(middle).collect(), perimeter)
}

/// The weight of a point in a window.
fn taper([start, width]: Window, share: f64) -> f64 {
    (PI * ((share - start).rem_euclid(1.0) / width).min(1.0)).sin().powi(2)
}

impl Problem {
    fn windows(&self, curve: usize, stations: &[Station]) -> Vec<Window> {
        let ((shares, perimeter), count) =
            (shares(stations), WINDOWS[usize::from(curve > 0)] as f64);
        let mut windows: Vec<Window> =
            (0..count as usize).map(|own| [own as f64 / count, 2.0 / count]).collect();
        let turns = |&own: &usize| {
            let before = &stations[(own + stations.len() - 1) % stations.len()];
            angle_between(before.normal, stations[own].normal).abs() > SIDE[0]
        };
        let corners: Vec<f64> = (0..stations.len()).filter(turns).map(|own| shares[own]).collect();
        for (start, end) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let window = [*start, (end - start).rem_euclid(1.0)];
            let mut middle = stations.iter().zip(&shares).filter(|own| taper(window, *own.1) > 0.3);
            let has_reading = |own: &Station| {
                let mut all = self.data.iter().flat_map(|own| &own.readings);
                all.any(|reading| (reading.at - own.at).norm() < own.length)
            };
            let is_short =
                window[1] < 2.0 / count && window[1] * perimeter > SIDE[1] * self.region.size();
            if is_short && window[1] > SIDE[1] && !middle.any(|own| has_reading(own.0)) {
                windows.push(window);
            }
        }
        windows
    }

    /// The middle of the window that is seen least, and the share of its deviation that the data leave.
    ///
    /// `deviations` are those of the groups, for a field of unit size. `open` has the directions that nothing determines.
    pub(super) fn least_seen(
        &self,
        basis: &Basis,
        deviations: &[f64],
        open: MatRef<'_, f64>,
    ) -> Result<(Vec2, f64)> {
        let (groups, known) = (self.groups(basis), self.known_equations(basis));
        let limited = groups
            .iter()
            .zip(deviations)
            .map(|(own, deviation)| (&own.equations, deviation.max(own.equations.size / SHARPEST)));
        let all = Equations::stacked(limited.chain([(&known, SHARPEST.recip())]));
        let without_open = |rows: &Mat<f64>| rows - rows * open * open.transpose();
        let Svd { values, right, .. } = Svd::new(triangle(all.rows.as_ref()).as_ref())?;
        let seen =
            Col::from_fn(values.len(), |own| values[own].powi(2) / (1.0 + values[own].powi(2)));
        let mut least = (Vec2::zeros(), -1.0);
        for curve in 0..self.region.curves.len() {
            let stations = self.region.stations(curve, 256);
            let ((shares, perimeter), windows) =
                (shares(&stations), self.windows(curve, &stations));
            for component in 0..self.body.components() {
                let gauges: Vec<_> =
                    stations.iter().map(|own| (own.at, gauge::value(component))).collect();
                let rows = without_open(&basis.rows(&gauges));
                for &window in &windows {
                    let tapers = Col::from_fn(shares.len(), |own| taper(window, shares[own]));
                    let weights = Col::from_fn(shares.len(), |own| {
                        tapers[own] * stations[own].length / perimeter
                    });
                    let mean = rows.transpose() * &weights;
                    let along = right.transpose() * &mean;
                    let told: f64 =
                        along.iter().zip(seen.iter()).map(|(own, seen)| seen * own * own).sum();
                    let share = ((mean.squared_norm_l2() - told).max(0.0)
                        / (weights.transpose() * &tapers))
                        .sqrt();
                    if share > least.1 {
                        let middle =
                            (0..shares.len()).max_by(|&a, &b| tapers[a].total_cmp(&tapers[b]));
                        least = (stations[middle.unwrap_or(0)].at, share);
                    }
                }
            }
        }
        Ok(least)
    }
}
