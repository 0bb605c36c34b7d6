//! Solids: from a model to a solution.

mod adapt;
mod ball;
mod concentrated;
mod conditions;
mod cracks;
mod elements;
mod geometry;
mod interior;
mod layout;
mod materials;
mod motions;
mod pass;
mod peaks;
mod picture;
mod probes;
mod recovery;
mod refit;
mod ridges;
mod select;
mod site;
mod solver;
mod system;
mod volume;

use std::sync::Arc;

use crate::analysis::adapt::converge;
use crate::analysis::{Clock, ROUGH};
use crate::error::Result;
use crate::solution::Outcome;
use crate::{Model, SolidElement, Solution};
use adapt::Problem;
pub(crate) use geometry::mesh_of;
use layout::Layout;
use site::Site;

pub(crate) fn solve(model: &Model, clock: &mut Clock) -> Result<Solution> {
    let mut warnings = model.warnings.clone();
    let site = Arc::new(Site::new(model, &mut warnings)?);
    let layout = Layout::first(site.clone(), adapt::first_mesh(&site)?)?
        .with_cracks(adapt::first_degrees(&site));
    let first = pass::solve(layout, Vec::new(), clock)?;
    let (mut pass, estimates) = match site.accuracy.tolerance() {
        Some(tolerance) => {
            let unknowns = first.unknowns;
            converge(&Problem, (first, unknowns), tolerance, clock, &mut warnings)
        }
        None => {
            warnings.extend((first.roughness() > ROUGH).then(|| {
                "a body force varies too fast for its cells; use a finer mesh or a tolerance"
                    .to_owned()
            }));
            warnings.extend(first.doubts_of_cracks());
            (first, Vec::new())
        }
    };
    pass.check_pins()?;
    pass.finish_fronts();
    warnings.extend(pass.warnings);
    warnings.extend(site.element.map(|element| match element {
        SolidElement::Eshelby => "the `eshelby` elements are approximate, above all in local stresses, and have no error estimate",
        _ => "the Wachspress frame is linear along each edge, so the result is approximate and has no error estimate",
    }.to_owned()));
    pass.cases.retain(|case| {
        site.volume.as_ref().is_none_or(|volume| volume.is_reported(case.state.index))
    });
    let effective =
        site.volume.as_ref().zip(pass.law).map(|(volume, law)| volume.effective(&pass.solved, law));
    let element = site.element.map_or(String::new(), |element| format!("{}, ", element.name()));
    let solver = pass.iterations.map_or(String::new(), |count| format!(", {count} iterations"));
    let outcome = Outcome {
        method: model.physics.describe(&format!("{element}{}{solver}", site.accuracy)),
        tolerance: site.accuracy.tolerance(),
        estimates,
        unknowns: pass.unknowns,
        warnings,
    };
    Ok(Solution { effective, ..Solution::new(model, outcome, pass.solved, pass.cases) })
}

/// The first pass without its elements, and so without body forces or any field.
pub(crate) fn check(model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    let site = Arc::new(Site::new(model, warnings)?);
    let layout = Layout::first(site.clone(), adapt::first_mesh(&site)?)?;
    let cells: Vec<_> = layout.cells.iter().map(|&cell| layout.cell(cell)).collect();
    let free = motions::FreeMotions::find(&layout, &site);
    let system = system::System::new(&layout, (&cells, &[]), &free)?;
    if site.volume.is_none() {
        let forces = (0..site.cases.len()).map(|case| system.forces_of(case));
        let forces: Vec<_> = forces.collect::<Result<_>>()?;
        if site.conditions.on_volumes.is_empty() {
            free.check(&layout, &forces, warnings)?;
        }
    }
    drop(system);
    let blank = recovery::Solved::new(layout, (cells, &[]), Vec::new()).0;
    model.probes.iter().try_for_each(|probe| {
        let at = probe.at.value.0.into();
        let spots = blank.spots(at).and_then(|all| blank.chosen(at, all, probe.on.as_ref()));
        spots.map(drop).map_err(|error| error.at(&probe.at.origin))
    })
}
