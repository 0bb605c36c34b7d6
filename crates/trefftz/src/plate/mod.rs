//! Static analysis of plates: from a model to a solution.

mod adapt;
mod bends;
mod corners;
mod cuts;
mod layout;
mod loads;
mod method;
mod motions;
mod pass;
mod plan;
mod prescribed;
mod reactions;
mod recovery;
mod sample;
mod select;
mod site;
mod size;
mod smooth;
mod supports;
mod system;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::{Mesh, Model, Solution};
use corners::Corners;
use pass::{Pass, Problem};
pub(crate) use recovery::{PlateCase, SolvedPlate};
use site::Site;
pub(crate) use size::require_memory_for_grid;

/// Sums the time of each phase over the passes.
struct Clock {
    last: Instant,
    phases: Vec<(&'static str, Duration)>,
}

impl Clock {
    fn new() -> Self {
        Self { last: Instant::now(), phases: Vec::new() }
    }

    fn lap(&mut self, phase: &'static str) {
        let started = std::mem::replace(&mut self.last, Instant::now());
        match self.phases.iter_mut().find(|known| known.0 == phase) {
            Some(known) => known.1 += self.last - started,
            None => self.phases.push((phase, self.last - started)),
        }
    }
}

pub(crate) fn field_names() -> Vec<&'static str> {
    recovery::FIELDS.iter().map(|entry| entry.0.name()).collect()
}

pub(crate) fn mesh_of(model: &Model) -> Result<Mesh> {
    Ok(plan::mesh(model)?.mesh)
}

pub(crate) fn solve(model: &Model) -> Result<Solution> {
    let mut clock = Clock::new();
    let mut warnings = model.warnings.clone();
    let site = Arc::new(Site::new(model, &mut warnings)?);
    let corners = Corners::new(&site, &mut warnings);
    let shared = reactions::shared_corners(&site, &corners, &mut warnings);
    let problem = Problem { model, corners: Arc::new(corners), shared: Arc::new(shared) };
    let layout = adapt::first_layout(&problem, &site)?;
    clock.lap("mesh");
    let mut pass = problem.solve(layout, None, &mut clock)?;
    if let Some(tolerance) = site.method.tolerance() {
        pass = adapt::converge(&problem, pass, tolerance, &mut clock);
    }
    let Pass { plate, cases, unknowns, warnings: of_pass, .. } = pass;
    warnings.extend(of_pass);
    let mut seen = std::collections::HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let (title, method, tolerance) =
        (model.title.clone(), site.method.describe(), site.method.tolerance());
    let probe_positions = model.probes.iter().map(|probe| probe.at.value.0).collect();
    Ok(Solution {
        title,
        method,
        tolerance,
        plate,
        cases,
        probe_positions,
        unknowns,
        warnings,
        phases: clock.phases,
    })
}
