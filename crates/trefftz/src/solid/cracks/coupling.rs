//! The alternation between the cracks and the uncracked body, on one layout.

use faer::Mat;
use rayon::prelude::*;
use trefftz_core::product;
use trefftz_fracture::{Alternation, Cycles, Fit};

use super::rim::Rim;
use crate::analysis::{Clock, out_of_range};
use crate::error::Result;
use crate::memory;
use crate::solid::pass::Drive;
use crate::solid::system::System;

/// The alternation ends at this share of the tolerance, or at round-off.
const SETTLED: f64 = 1e-3;
const ROUND_OFF: f64 = 1e-11;

/// It is repeated with up to so many degrees less, to see what those are worth.
const FEWER_DEGREES: usize = 3;

/// The cracks in one case.
#[derive(Default)]
pub(in crate::solid) struct Opened {
    /// For each crack, those of its openings.
    pub(in crate::solid) amplitudes: Vec<Vec<f64>>,
    /// The same with one degree less, and so on.
    pub(super) rougher: Vec<Vec<Vec<f64>>>,
    /// What is left on the cracks after each cycle.
    pub(in crate::solid) history: Vec<f64>,
    /// Whether the alternation failed to converge.
    pub(in crate::solid) has_failed: bool,
    /// For each zone: the part of the unknowns that the openings make up, and that its cells do not have.
    pub(in crate::solid) lifts: Vec<Vec<f64>>,
    /// What they add to the cells' strain energy.
    pub(in crate::solid) energy: f64,
}

/// For each case.
pub(in crate::solid) struct Coupled {
    pub(in crate::solid) states: Vec<trefftz_assembly::Solved>,
    pub(in crate::solid) opened: Vec<Opened>,
    pub(in crate::solid) uncracked: Vec<Drive>,
}

pub(in crate::solid) fn solve(
    system: &System<'_>,
    loads: &[Vec<f64>],
    clock: &mut Clock,
) -> Result<Coupled> {
    let (layout, site, count) = (system.layout, &system.layout.site, system.layout.opening_count());
    memory::require(
        8.0 * count as f64 * (5.0 * layout.unknowns as f64 + 8.0 * count as f64),
        || format!("{count} openings of cracks and {} unknowns", layout.unknowns),
    )?;
    let fits: Vec<Fit> = layout
        .openings
        .iter()
        .zip(&site.cracks)
        .map(|(own, crack)| Fit::new(own, &crack.region))
        .collect();
    let mut energy = Mat::zeros(count, count);
    for (crack, fit) in fits.iter().enumerate() {
        let rows = layout.openings_of(crack);
        for other in site.cracks_in(Some(site.cracks[crack].zone)) {
            let own =
                if other == crack { fit.work.clone() } else { layout.interaction(crack, other) };
            energy.get_mut(rows.clone(), layout.openings_of(other)).copy_from(own);
        }
    }
    let rims: Vec<Rim> =
        (0..site.zones.len()).map(|zone| Rim::new(layout, zone, &mut energy)).collect();
    let (mut forces, mut response) = (Mat::<f64>::zeros(layout.unknowns, count), energy.clone());
    for (zone, rim) in rims.iter().enumerate() {
        let own = rim.forces(system, zone);
        response += product(rim.projections.transpose(), rim.rows_of(own.as_ref()).as_ref());
        response -= product(rim.tractions.transpose(), rim.projections.as_ref());
        forces += own;
    }
    system.with_factor(loads, clock, |factor| {
        response -= factor.flexibility(forces.as_ref())?;
        let uncracked: Vec<Drive> =
            factor.solve(system, loads)?.into_iter().map(|own| Drive::plain(own.values)).collect();
        let mut released = Mat::zeros(count, loads.len());
        for crack in 0..site.cracks.len() {
            for (case, own) in layout
                .released(crack, (system.cells, system.elements), &uncracked)?
                .into_iter()
                .enumerate()
            {
                released.col_as_slice_mut(case)[layout.openings_of(crack)].copy_from_slice(&own);
            }
        }
        if !(response.is_all_finite() && released.is_all_finite()) {
            return Err(out_of_range());
        }
        let alternation = Alternation::new(&fits, response);
        let accuracy = (SETTLED * site.accuracy.tolerance().unwrap_or(1e-3)).max(ROUND_OFF);
        let mut runs: Vec<Vec<Cycles>> = (0..=FEWER_DEGREES)
            .into_par_iter()
            .map(|fewer| alternation.solve(&released, fewer, accuracy))
            .collect();
        let cycles = runs.remove(0);
        let columns: Vec<Vec<f64>> = cycles.iter().map(|own| own.amplitudes.concat()).collect();
        let amplitudes = Mat::from_fn(count, loads.len(), |row, case| columns[case][row]);
        let returned = product(forces.as_ref(), amplitudes.as_ref());
        let total = |(own, more): (&Vec<f64>, faer::ColRef<'_, f64>)| {
            own.iter().zip(more.iter()).map(|(a, b)| a + b).collect()
        };
        let totals: Vec<Vec<f64>> = loads.iter().zip(returned.col_iter()).map(total).collect();
        let states = factor.solve(system, &totals)?;
        let opened = |(case, Cycles { amplitudes: of_cracks, history }): (usize, Cycles)| {
            let (state, own) = (&states[case], amplitudes.col(case));
            let mut sum = 0.5 * (own.transpose() * &energy * own);
            let of_rim = |rim: &Rim| {
                let (mut lifts, shifts, tractions) =
                    (vec![0.0; layout.unknowns], &rim.projections * own, &rim.tractions * own);
                for (row, &unknown) in rim.unknowns.iter().enumerate() {
                    lifts[unknown] = shifts[row];
                    sum += tractions[row] * (state.values[unknown] - shifts[row]);
                }
                lifts
            };
            let lifts = rims.iter().map(of_rim).collect();
            let rougher = runs.iter().map(|run| run[case].amplitudes.clone()).collect();
            let is_settled =
                alternation.is_stable() && history.last().is_none_or(|left| *left <= accuracy);
            Opened {
                amplitudes: of_cracks,
                rougher,
                history,
                has_failed: !is_settled,
                lifts,
                energy: sum,
            }
        };
        let opened = cycles.into_iter().enumerate().map(opened).collect();
        Ok(Coupled { states, opened, uncracked })
    })
}
