//! The search for the greatest stresses on the inclusions' rims.

use std::f64::consts::TAU;

use rayon::prelude::*;
use trefftz_core::{Ellipse, Vec2};

use super::recovery::{Solved, SolvedCase};
use crate::{InterfaceStresses, Peak};

/// Rims whose samples come within this share of the greatest are searched closely.
const CONTENDING: f64 = 0.03;
const MOST_CONTENDERS: usize = 8;
/// Each round of that search narrows it to a quarter.
const ROUNDS: usize = 5;
/// The samples of a hole whose element does not choose them.
const SAMPLES: u32 = 192;

/// A stress at a parametric angle of a cell's rim, and the angle to the farther sample beside it.
#[derive(Clone, Copy)]
struct Sample {
    value: f64,
    cell: usize,
    angle: f64,
    step: f64,
}

impl Solved {
    fn rim(&self, cell: usize) -> Option<&Ellipse> {
        self.layout.make(cell).insert.as_ref().map(|insert| &insert.core.ellipse)
    }

    /// For each case, the best of some ascending angles for each of the four stresses.
    fn best_samples(
        &self,
        cases: &[&SolvedCase],
        cell: usize,
        angles: &[f64],
    ) -> Option<Vec<[Sample; 4]>> {
        let rim = self.rim(cell)?;
        let (points, normals): (Vec<Vec2>, Vec<Vec2>) =
            angles.iter().map(|&angle| rim.rim(angle).into()).unzip();
        let of_case = |states: Vec<_>| {
            let mut best = [(f64::MIN, 0); 4];
            for (index, (state, normal)) in states.iter().zip(&normals).enumerate() {
                let [_, _, _, xx, yy, _, xy, _, _, equivalent, ..] =
                    self.layout.values(cell, false, state);
                let traction = Vec2::new(xx, xy) * normal.x + Vec2::new(xy, yy) * normal.y;
                let values = [
                    equivalent,
                    0.5 * (xx + yy) + Vec2::new(0.5 * (xx - yy), xy).norm(),
                    normal.dot(&traction),
                    normal.perp(&traction).abs(),
                ];
                best.iter_mut()
                    .zip(values)
                    .filter(|(best, value)| *value > best.0)
                    .for_each(|(best, value)| *best = (value, index));
            }
            best.map(|(value, index)| {
                let gaps = [index + angles.len() - 1, index].map(|before| {
                    (angles[(before + 1) % angles.len()] - angles[before % angles.len()])
                        .rem_euclid(TAU)
                });
                Sample { value, cell, angle: angles[index], step: gaps[0].max(gaps[1]) }
            })
        };
        Some(self.states_of(cases, cell, &points).into_iter().map(of_case).collect())
    }

    fn climb(&self, case: &SolvedCase, stress: usize, start: Sample) -> Sample {
        (0..ROUNDS).fold(start, |best, _| {
            let step = 0.25 * best.step;
            let angles: Vec<f64> =
                (-3..=3).map(|offset| best.angle + f64::from(offset) * step).collect();
            Sample {
                step,
                ..self
                    .best_samples(&[case], best.cell, &angles)
                    .map_or(best, |found| found[0][stress])
            }
        })
    }

    /// For each case: the peaks, and where they are in their cells. There are none unless every inclusion lies in a cell and one is general.
    pub(super) fn interface_stresses(
        &self,
        cases: &[&SolvedCase],
    ) -> Vec<(InterfaceStresses, Vec<(usize, Vec2)>)> {
        let site = &self.layout.site;
        if !(site.surface.holes.iter().all(|hole| hole.is_in_cell)
            && site
                .makes
                .iter()
                .any(|make| make.insert.is_some() && (make.is_general || site.surface.is_box)))
        {
            return Vec::new();
        }
        let of_cell = |cell: usize| {
            let even =
                || (0..SAMPLES).map(|index| TAU * f64::from(index) / f64::from(SAMPLES)).collect();
            self.rim(cell).and_then(|_| {
                self.best_samples(
                    cases,
                    cell,
                    &self.elements[cell]
                        .solutions()
                        .map_or_else(even, |solutions| solutions.rim_angles()),
                )
            })
        };
        let samples: Vec<_> =
            (0..self.elements.len()).into_par_iter().filter_map(of_cell).collect();
        let search = |case: usize, stress: usize| {
            let mut all: Vec<Sample> = samples.iter().map(|own| own[case][stress]).collect();
            all.sort_by(|a, b| b.value.total_cmp(&a.value));
            let contenders = all
                .iter()
                .take(MOST_CONTENDERS)
                .filter(|sample| sample.value >= all[0].value - CONTENDING * all[0].value.abs());
            let best = contenders
                .map(|&start| self.climb(cases[case], stress, start))
                .fold(all[0], |best, own| if own.value > best.value { own } else { best });
            let point = self.elements[best.cell].origin
                + self.rim(best.cell).map_or(Vec2::zeros(), |rim| rim.rim(best.angle)[0]);
            let at = point
                - site.volume.as_ref().map_or(Vec2::zeros(), |volume| volume.shifts_to(point)[0]);
            let inclusion =
                self.layout.make(best.cell).insert.as_ref().map_or(0, |insert| insert.number);
            (Peak { value: best.value, at: at.push(0.0).into(), inclusion }, (best.cell, point))
        };
        let found: Vec<_> = (0..4 * cases.len())
            .into_par_iter()
            .map(|index| search(index / 4, index % 4))
            .collect();
        let of_case = |own: &[(Peak, (usize, Vec2)); 4]| {
            let [von_mises, principal, normal, shear] = own.map(|entry| entry.0);
            (
                InterfaceStresses { von_mises, principal, normal, shear, error_estimate: None },
                own.map(|entry| entry.1).into(),
            )
        };
        found.as_chunks().0.iter().map(of_case).collect()
    }
}

impl InterfaceStresses {
    /// Notes how far they are from those of the pass before.
    pub(super) fn compare_with(&mut self, earlier: &Self) {
        let pairs = self
            .named()
            .into_iter()
            .zip(earlier.named())
            .map(|(now, before)| (now.1.value, before.1.value));
        let [change, size] = pairs
            .fold([0.0, f64::MIN_POSITIVE], |[change, size], (now, before)| {
                [(now - before).abs().max(change), now.abs().max(size)]
            });
        self.error_estimate = Some((change / size).min(1.0));
    }
}
