//! Static analysis of plates: from a model to a solution.

mod bends;
mod corners;
mod layout;
mod loads;
mod motions;
mod reactions;
mod recovery;
mod sample;
mod select;
mod size;
mod supports;
mod system;

use std::time::{Duration, Instant};

use rayon::prelude::*;
use trefftz_assembly::{Analysis, SolverError};

use crate::error::{Error, ErrorKind, Result};
use crate::solution::CaseResults;
use crate::{Model, Solution, memory};
use corners::Corners;
use layout::Layout;
use loads::Loads;
use motions::FreeMotions;
pub(crate) use recovery::{PlateCase, SolvedPlate};
pub(crate) use size::require_memory_for_grid;
use supports::Supports;
use system::System;

/// An imbalance above the first is reported, and above the second there is no result.
const IMBALANCE: [f64; 2] = [1e-6, 1e-3];

/// Times the phases of a solve.
struct Clock {
    last: Instant,
    phases: Vec<(&'static str, Duration)>,
}

impl Clock {
    fn lap(&mut self, phase: &'static str) {
        let started = std::mem::replace(&mut self.last, Instant::now());
        self.phases.push((phase, self.last - started));
    }
}

impl From<SolverError> for Error {
    fn from(error: SolverError) -> Self {
        match error {
            SolverError::TooLarge => Error::new(ErrorKind::TooLarge, error.to_string())
                .help("use fewer cells or a lower order"),
            _ => numerical(&error.to_string()),
        }
    }
}

fn numerical(message: &str) -> Error {
    Error::new(ErrorKind::Numerical, message).help("look for very soft springs, extreme contrasts in stiffness, slivers, or thousands of cells along one span")
}

pub(crate) fn solve(model: &Model) -> Result<Solution> {
    let mut clock = Clock { last: Instant::now(), phases: Vec::new() };
    let mut warnings = [&model.warnings, model.mesh.warnings()].concat();
    let layout = Layout::new(model, &mut warnings)?;
    let mut supports = Supports::new(model, &layout, &mut warnings)?;
    let loads = Loads::new(model, &layout, &mut warnings)?;
    let probes = recovery::locate_probes(model, &layout)?;
    let free = FreeMotions::find(&layout, &supports, &loads, &mut warnings)?;
    free.pin(&mut supports.constraints);
    let reduction = supports.eliminate(model)?;
    let corners = Corners::new(&layout, &supports, &mut warnings);
    let connectivity = system::connectivity(&layout, &supports);
    clock.lap("setup");

    let mut analysis = Analysis::new(&connectivity, &reduction)?;
    let needed = analysis.factor_bytes() as f64 + size::bytes_of_cells(&layout, loads.cases.len());
    memory::require(needed, || format!("{} unknowns", reduction.free_unknowns()))?;
    clock.lap("ordering");
    let cells = system::form_cells(&layout, &loads)?;
    clock.lap("elements");
    let system = System { cells: &cells, springs: &supports.springs };
    analysis.assemble(&system);
    let forces: Vec<Vec<f64>> = (0..loads.cases.len())
        .into_par_iter()
        .map(|case| system.load_vector(&layout, &loads, case))
        .collect();
    if !forces.iter().flatten().all(|force| force.is_finite()) {
        return Err(system::out_of_range());
    }
    clock.lap("assembly");
    let factor = analysis.factorise()?;
    clock.lap("factorisation");
    let solved = factor.solve(&system, &forces)?;
    drop(factor);
    drop(analysis);
    clock.lap("solution");

    let plate = SolvedPlate { layout, cells, loads, corners };
    let mut cases = Vec::new();
    for (index, solved) in solved.into_iter().enumerate() {
        let name = plate.loads.cases[index].name.clone();
        let mut state = PlateCase { index, values: solved.values, singular: Vec::new() };
        let balance = reactions::balance(
            &plate,
            &state,
            &supports,
            &reduction.multipliers(&solved.reactions),
        );
        state.singular = plate.singular_points(index, &balance.point_supports, &mut warnings);
        let strain_energy = plate.strain_energy(&state, &supports.springs);
        if !(balance.error.is_finite() && strain_energy.is_none_or(f64::is_finite)) {
            return Err(system::out_of_range());
        }
        let imbalance = format!(
            "in case `{name}`, reactions and loads differ by {:.1e} of their size",
            balance.error
        );
        if balance.error > IMBALANCE[1] {
            return Err(numerical(&imbalance));
        }
        warnings.extend((balance.error > IMBALANCE[0]).then_some(imbalance));
        free.remove_mean(&plate, &mut state);
        let probes = probes
            .iter()
            .map(|probe| (probe.name.clone(), plate.probe(&state, probe, &mut warnings)))
            .collect();
        cases.push(CaseResults {
            name,
            state,
            probes,
            reactions: balance.reactions,
            strain_energy,
            equilibrium_error: balance.error,
        });
    }
    let mut seen = std::collections::HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    clock.lap("results");
    let (title, method) = (model.title.clone(), plate.layout.method.clone());
    Ok(Solution {
        title,
        method,
        plate,
        cases,
        unknowns: reduction.free_unknowns(),
        warnings,
        phases: clock.phases,
    })
}
