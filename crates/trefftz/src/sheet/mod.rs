//! Plane models, microstructures and folded plates: from a model to a solution.
//!
//! Both are made of flat *sheets*. A plane model's sheets are membranes in z = 0, and a folded plate's bend too.

mod adapt;
mod collocation;
mod contact;
mod corners;
mod element;
mod holds;
mod hybrid;
mod interface;
mod layout;
mod loads;
mod make;
mod means;
mod motions;
mod pass;
mod phases;
mod prepare;
mod reactions;
mod recovery;
mod ring;
mod sample;
mod site;
mod sketch;
mod spot;
mod stiffness;
mod supports;
mod values;
mod volume;

use std::sync::Arc;

use crate::analysis::adapt::converge;
use crate::analysis::{Clock, ROUGH};
use crate::error::Result;
use crate::solution::Outcome;
use crate::{Model, Solution};
use adapt::Problem;
pub(crate) use phases::law;
use site::Site;

/// A point support with this share of the loads in the first pass does not owe it to the mesh.
const CLEARLY_LOADED: f64 = 0.01;

/// The first pass, up to where it would form the elements.
pub(crate) fn check(model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    let site = Arc::new(Site::new(model, warnings)?);
    let layout = Problem::new(&site).first_layout()?;
    pass::prepare(&layout, warnings).map(drop)
}

pub(crate) fn solve(model: &Model, clock: &mut Clock) -> Result<Solution> {
    let mut warnings = model.warnings.clone();
    let site = Arc::new(Site::new(model, &mut warnings)?);
    let problem = Problem::new(&site);
    let layout = problem.first_layout()?;
    let first = pass::solve(layout, Vec::new(), clock)?;
    let (mut pass, estimates) = match site.tolerance() {
        Some(tolerance) => {
            first.pinch(CLEARLY_LOADED).map_or(Ok(()), Err)?;
            let unknowns = first.unknowns;
            let (pass, estimates) =
                converge(&problem, (first, unknowns), tolerance, clock, &mut warnings);
            pass.pinch(0.0).map_or(Ok((pass, estimates)), Err)?
        }
        None => {
            warnings.extend(first.pinch(0.0).map(|fault| fault.message().to_owned()));
            let is_rough = first.misfits.iter().map(|misfit| misfit.1).sum::<f64>() > ROUGH;
            warnings.extend(is_rough.then(|| "a load varies too fast for its cells; use a `patch`, a finer mesh or a tolerance".to_owned()));
            (first, Vec::new())
        }
    };
    warnings.extend(pass.warnings);
    if pass.solved.elements.is_empty() {
        // A later pass took them, and then did no better.
        pass.solved.elements = element::form_elements(
            &pass.solved.layout,
            loads::Loads::new(&pass.solved.layout)?.1,
            Vec::new(),
        )?;
    }
    pass.cases.retain(|case| site.is_reported(case.state.index));
    let effective =
        site.volume.as_ref().zip(pass.law).map(|(volume, law)| volume.effective(&site, law));
    let method = model.physics.describe(&format!(
        "{}{}",
        if model.collocation.is_some() { "collocation, " } else { "" },
        site.accuracy
    ));
    let outcome = Outcome {
        method,
        tolerance: site.tolerance(),
        estimates,
        unknowns: pass.unknowns,
        warnings,
    };
    Ok(Solution { effective, ..Solution::new(model, outcome, pass.solved, pass.cases) })
}
