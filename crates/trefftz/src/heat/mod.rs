//! Heat conduction: from a model to a solution.

mod adapt;
mod corners;
mod drives;
mod effective;
mod floating;
mod layout;
mod pass;
mod phases;
mod reactions;
mod recovery;
mod sample;
mod site;
mod system;
mod transient;

use std::sync::Arc;

use crate::analysis::Clock;
use crate::analysis::adapt::converge;
use crate::error::Result;
use crate::solution::Outcome;
use crate::{Model, Solution};
use adapt::Problem;
use site::Site;

/// The first pass, up to where it would form the elements.
pub(crate) fn check(model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    let layout = Problem(Arc::new(Site::new(model, warnings)?)).first_layout();
    layout.spots()?;
    system::films(&layout)?;
    let on_edges = layout.site.drives().filter(|drive| !drive.is_source(&layout.site));
    on_edges.into_iter().try_for_each(|drive| layout.on_edges(drive, 0.0).map(drop))
}

pub(crate) fn solve(model: &Model, clock: &mut Clock) -> Result<Solution> {
    let mut warnings = model.warnings.clone();
    let problem = Problem(Arc::new(Site::new(model, &mut warnings)?));
    let (site, layout) = (&problem.0, problem.first_layout());
    let first = pass::solve(layout, clock)?;
    let (tolerance, unknowns) = (site.accuracy.tolerance(), first.unknowns);
    let (pass, estimates) = match tolerance {
        Some(tolerance) => converge(&problem, (first, unknowns), tolerance, clock, &mut warnings),
        None => {
            let doubts = first.doubts.iter().filter(|doubt| doubt.size > crate::analysis::ROUGH);
            warnings.extend(doubts.map(|doubt| doubt.cause.clone()));
            (first, Vec::new())
        }
    };
    warnings.extend(pass.warnings);
    let outcome = Outcome {
        method: model.physics.describe(&site.describe()),
        tolerance,
        // Each case has one for its end, and one for its history.
        estimates: estimates.chunks(2).map(|both| both[0].max(both[1])).collect(),
        unknowns: pass.unknowns,
        warnings,
    };
    let effective = site.cell.as_ref().zip(pass.law).map(|(cell, law)| cell.effective(site, law));
    let solution = Solution::new(model, outcome, pass.solved, pass.cases);
    Ok(Solution { effective, thermal: pass.thermal, ..solution })
}
