//! The search for the greatest stresses on the inclusions' rims.

use std::f64::consts::TAU;

use rayon::prelude::*;
use trefftz_assembly::ranks;
use trefftz_core::{Ellipse, Vec2};

use super::element::State;
use super::recovery::{Solved, SolvedCase};
use super::values::plane_von_mises;
use crate::surface::shifts_to;
use crate::{InterfaceStresses, Peak};

/// Rims whose samples come within this share of the greatest are searched closely.
const CONTENDING: f64 = 0.01;
const MOST_CONTENDERS: usize = 8;
/// Each round of that search narrows it to a quarter.
const ROUNDS: usize = 4;
/// A peak below this share of the equivalent stress, as a traction on a void is, lies wherever round-off puts it.
const NOISE: f64 = 1e-7;
/// The samples of a hole whose element does not choose them.
const SAMPLES: u32 = 192;

/// A stress at a parametric angle of a cell's rim, and the angle to the farther of the two samples beside it.
#[derive(Clone, Copy)]
struct Sample {
    value: f64,
    /// The top of the parabola through it and those two.
    top: f64,
    cell: usize,
    angle: f64,
    step: f64,
}

fn higher(first: Sample, second: Sample) -> Sample {
    if second.value > first.value { second } else { first }
}

/// The contenders, by descending top.
fn highest_of_all_ranks(own: Vec<Sample>) -> Vec<Sample> {
    let highest = |mut all: Vec<Sample>| {
        all.sort_by(|a, b| b.top.total_cmp(&a.top).then(a.cell.cmp(&b.cell)));
        all.truncate(MOST_CONTENDERS);
        all
    };
    let numbers = |own: Sample| [own.value, own.top, own.cell as f64, own.angle, own.step];
    let all = ranks::gather(highest(own).into_iter().flat_map(numbers).collect()).concat();
    let sample = |&[value, top, cell, angle, step]: &[f64; 5]| Sample {
        value,
        top,
        cell: cell as usize,
        angle,
        step,
    };
    highest(all.as_chunks().0.iter().map(sample).collect())
}

impl Solved {
    fn rim(&self, cell: usize) -> Option<&Ellipse> {
        self.layout.make(cell).insert.as_ref().map(|insert| &insert.core.ellipse)
    }

    /// For each case, and each of the four stresses: those of some ascending angles at which it is no lower than beside them.
    fn summits(
        &self,
        cases: &[&SolvedCase],
        cell: usize,
        angles: &[f64],
    ) -> Option<Vec<[Vec<Sample>; 4]>> {
        let rim = self.rim(cell)?;
        let (points, normals): (Vec<Vec2>, Vec<Vec2>) =
            angles.iter().map(|&angle| rim.rim(angle).into()).unzip();
        let stresses = |(state, normal): (&State, &Vec2)| {
            let [xx, yy, xy, zz] = self.layout.stresses(cell, false, state);
            let equivalent = plane_von_mises([xx, yy, xy, zz]);
            let traction = Vec2::new(xx, xy) * normal.x + Vec2::new(xy, yy) * normal.y;
            [
                equivalent,
                0.5 * (xx + yy) + Vec2::new(0.5 * (xx - yy), xy).norm(),
                normal.dot(&traction),
                normal.perp(&traction).abs(),
            ]
        };
        let of_case = |states: Vec<State>| {
            let (values, count): (Vec<[f64; 4]>, _) =
                (states.iter().zip(&normals).map(stresses).collect(), angles.len());
            let sample = |stress: usize, index: usize| {
                let (value, [before, after]) =
                    (values[index][stress], [(index + count - 1) % count, (index + 1) % count]);
                let [rise, fall] = [before, after].map(|other| value - values[other][stress]);
                (rise >= 0.0 && fall >= 0.0).then(|| {
                    let [back, ahead] =
                        [angles[index] - angles[before], angles[after] - angles[index]]
                            .map(|gap| gap.rem_euclid(TAU));
                    let bend = (rise / back + fall / ahead) / (back + ahead);
                    let gain =
                        (rise / back - bend * back).powi(2) / (4.0 * bend).max(f64::MIN_POSITIVE);
                    Sample {
                        value,
                        top: value + gain,
                        cell,
                        angle: angles[index],
                        step: back.max(ahead),
                    }
                })
            };
            // A rim may have two peaks of nearly one height.
            [0, 1, 2, 3]
                .map(|stress| (0..count).filter_map(|index| sample(stress, index)).collect())
        };
        Some(self.states_of(cases, cell, &points).into_iter().map(of_case).collect())
    }

    fn climb(&self, case: &SolvedCase, stress: usize, start: Sample) -> Sample {
        (0..ROUNDS).fold(start, |best, _| {
            let step = 0.25 * best.step;
            let angles: Vec<f64> =
                (-3..=3).map(|offset| best.angle + f64::from(offset) * step).collect();
            let found = self
                .summits(&[case], best.cell, &angles)
                .into_iter()
                .flatten()
                .flat_map(|own| own[stress].clone());
            Sample { step, ..found.fold(best, higher) }
        })
    }

    /// For each case: the peaks, and where those that are no noise are in their cells. There are none unless every inclusion lies in a cell and one is general.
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
                self.summits(
                    cases,
                    cell,
                    &self.elements[cell]
                        .solutions()
                        .map_or_else(even, |solutions| solutions.rim_angles()),
                )
            })
        };
        let samples: Vec<_> = (0..self.elements.len())
            .into_par_iter()
            .filter(|&cell| ranks::owns(cell))
            .filter_map(of_cell)
            .collect();
        let leading = |index: usize| {
            highest_of_all_ranks(
                samples.iter().flat_map(|own| &own[index / 4][index % 4]).copied().collect(),
            )
        };
        let leading: Vec<Vec<Sample>> = (0..4 * cases.len()).map(leading).collect();
        let search = |case: usize, stress: usize| {
            let all = &leading[4 * case + stress];
            let first = *all.first()?;
            let contenders =
                all.iter().filter(|sample| sample.top >= first.top - CONTENDING * first.top.abs());
            let best =
                contenders.map(|&start| self.climb(cases[case], stress, start)).fold(first, higher);
            let point = self.elements[best.cell].origin
                + self.rim(best.cell).map_or(Vec2::zeros(), |rim| rim.rim(best.angle)[0]);
            let at =
                point - site.period().map_or(Vec2::zeros(), |period| shifts_to(period, point)[0]);
            let inclusion =
                self.layout.make(best.cell).insert.as_ref().map_or(0, |insert| insert.number);
            Some((
                Peak { value: best.value, at: at.push(0.0).into(), inclusion },
                (best.cell, point),
            ))
        };
        let found: Option<Vec<_>> = (0..4 * cases.len())
            .into_par_iter()
            .map(|index| search(index / 4, index % 4))
            .collect();
        let of_case = |own: &[(Peak, (usize, Vec2)); 4]| {
            let [von_mises, principal, normal, shear] = own.map(|entry| entry.0);
            (
                InterfaceStresses { von_mises, principal, normal, shear, error_estimate: None },
                own.iter()
                    .filter(|entry| entry.0.value.abs() > NOISE * von_mises.value)
                    .map(|entry| entry.1)
                    .collect(),
            )
        };
        found.unwrap_or_default().as_chunks().0.iter().map(of_case).collect()
    }
}
