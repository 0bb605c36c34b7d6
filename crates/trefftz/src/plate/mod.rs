//! Static analysis of plates: from a model to a solution.

mod adapt;
mod bends;
mod cells;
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
mod sketch;
mod smooth;
mod supports;
mod system;

use std::sync::Arc;

use crate::analysis::Clock;
use crate::analysis::adapt::converge;
use crate::error::Result;
use crate::solution::Outcome;
use crate::{Mesh, Model, Solution};
use corners::Corners;
use layout::Layout;
use pass::{Pass, Problem, Setting};
pub(crate) use recovery::{PlateCase, SolvedPlate};
use site::Site;
pub(crate) use size::{require_memory_for_cells, require_memory_for_grid};

pub(crate) fn mesh_of(model: &Model) -> Result<Mesh> {
    Ok(plan::mesh(model)?.mesh)
}

/// The problem, and the layout to start from.
fn start<'a>(model: &'a Model, warnings: &mut Vec<String>) -> Result<(Problem<'a>, Layout)> {
    let site = Arc::new(Site::new(model, warnings)?);
    let corners = Corners::new(&site, warnings);
    let shared = reactions::shared_corners(&site, &corners, warnings);
    let problem = Problem { model, corners: Arc::new(corners), shared: Arc::new(shared) };
    let layout = adapt::first_layout(&problem, &site)?;
    Ok((problem, layout))
}

/// The first pass, up to where it would form the cells.
pub(crate) fn check(model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    let layout = start(model, warnings)?.1;
    Setting::new(model, &layout, warnings).map(drop)
}

pub(crate) fn solve(model: &Model, clock: &mut Clock) -> Result<Solution> {
    let mut warnings = model.warnings.clone();
    let (problem, layout) = start(model, &mut warnings)?;
    let site = layout.site.clone();
    let first = problem.solve(layout, None, clock)?;
    let (unknowns, tolerance) = (first.unknowns, site.method.tolerance());
    let (pass, estimates) = match tolerance {
        Some(tolerance) => converge(&problem, (first, unknowns), tolerance, clock, &mut warnings),
        None => (first, Vec::new()),
    };
    let Pass { plate, cases, unknowns, warnings: of_pass, .. } = pass;
    warnings.extend(of_pass);
    let outcome =
        Outcome { method: site.method.describe(), tolerance, estimates, unknowns, warnings };
    Ok(Solution::new(model, outcome, plate, cases))
}
