//! Inverse problems: from a model with measurements to a solution with error bands.

mod boundary;
mod conditions;
mod doubts;
mod matter;
mod rims;
mod sensors;
mod solved;

use std::sync::{Arc, OnceLock};

use trefftz_core::Vec2;
use trefftz_inverse::cauchy::{self, Body, Problem};
use trefftz_inverse::{Method, Rule};

use crate::analysis::{Clock, out_of_range};
use crate::error::{Error, Result};
use crate::model::{Accuracy, Section};
use crate::solution::{CaseResults, Outcome};
use crate::surface::Surface;
use crate::{FoundHole, Inclusion, Inverse, Load, Model, Recovery, Solution, memory};
use boundary::Boundary;
use doubts::Review;
use matter::Matter;
pub(crate) use rims::{Extreme, Profile};
use sensors::Sensors;
pub(crate) use solved::Solved;

/// A reading has a row of some hundred numbers, which is copied a few times.
const BYTES_PER_READING: f64 = 20e3;

const FOUND_HOLE: &str = "found hole";

/// A model as a Cauchy problem.
struct Site {
    boundary: Boundary,
    problem: Problem,
    /// For each channel.
    sensors: Vec<Sensors>,
    accuracy: Option<Accuracy>,
}

fn failure(error: trefftz_inverse::Error) -> Error {
    match error {
        trefftz_inverse::Error::Input(message) => Error::input(message),
        _ => out_of_range(),
    }
}

fn require_one_section(section: &Section, surface: &Surface) -> Result<()> {
    let cells = surface.cells_within(section.on.as_ref(), section.patch.as_ref())?;
    let missing = (0..surface.cells.len()).find(|cell| cells.binary_search(cell).is_err());
    missing.map_or(Ok(()), |cell| {
        Err(Section::missing_at(&surface.show(surface.tiling.polygon(cell).centre().push(0.0))))
    })
}

fn check_options(inverse: &Inverse, problem: &Problem) -> Result<()> {
    if let Some(method) = &inverse.method {
        let fault = match method.value {
            Method::Tikhonov(Rule::Fixed(own)) | Method::TruncatedSvd(Rule::Fixed(own)) => {
                (!(0.0..1e100).contains(&own)).then_some("the `parameter` must be zero or more")
            }
            Method::OptimalVector { relaxation } => (!(0.0..1.0).contains(&relaxation))
                .then_some("the relaxation must be from 0 to below 1"),
            _ => None,
        };
        fault.map_or(Ok(()), |own| Err(Error::input(own).at(&method.origin)))?;
    }
    match &inverse.hole {
        Some(origin) if matches!(problem.body, Body::Elliptic) => {
            Err(Error::input("a hole cannot be found with an `equation`, or a source that varies")
                .at(origin))
        }
        _ => problem.check(None).map_err(|error| failure(error).at(&inverse.origin)),
    }
}

fn prepare(
    model: &Model,
    inverse: &Inverse,
    warnings: &mut Vec<String>,
) -> Result<(Site, Matter, Surface)> {
    let (matter, surface) = (Matter::new(model)?, Surface::new(model, warnings)?);
    require_one_section(&model.sections[0], &surface)?;
    let (boundary, count) = (Boundary::new(model, &surface)?, model.measurements.len());
    memory::require(BYTES_PER_READING * count as f64, || format!("{count} measurements"))?;
    let mut problem = Problem::new(matter.body(), boundary.region.clone());
    problem.known = conditions::on_boundary(model, &surface, &boundary, &matter)?;
    conditions::add_volume(&mut problem, model, inverse, &matter)?;
    let sensors;
    (problem.data, sensors) = sensors::channels(&model.measurements, &boundary, &matter, warnings)?;
    check_options(inverse, &problem)?;
    let checked = |own| Accuracy::checked(Some(own), 1..=problem.highest_degree());
    let accuracy = model.accuracy.as_ref().map(checked).transpose()?;
    for probe in &model.probes {
        let (view, point) = (surface.view(), probe.at.value.0.into());
        if view.locate(point).is_empty() {
            return Err(view
                .outside(&format!("the probe `{}`", probe.name.value), point)
                .at(&probe.at.origin));
        }
    }
    Ok((Site { boundary, problem, sensors, accuracy }, matter, surface))
}

pub(crate) fn check(model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    model.inverse.iter().try_for_each(|inverse| prepare(model, inverse, warnings).map(drop))
}

/// The field around a hole that was found, whose band includes what the hole's own band changes.
fn solve_around(
    problem: &Problem,
    hole: &cauchy::Hole,
    (method, degree): (Option<Method>, Option<usize>),
) -> Result<cauchy::Recovery> {
    let mut recovery = problem.with_hole(hole.shape).solve(method, degree).map_err(failure)?;
    recovery.allow_for(problem, hole).map_err(failure)?;
    Ok(recovery)
}

/// The first mesh with that hole in it, and for each hole its cell.
fn drawn(
    model: &Model,
    hole: Option<&cauchy::Hole>,
    surface: Surface,
) -> Result<(Surface, Vec<Option<usize>>)> {
    let cells = |model: &Model, surface: Surface| {
        let cell = |own: usize| {
            surface.holes[own].is_in_cell.then(|| surface.cell_of_hole(model, own)).transpose()
        };
        let cells = (0..surface.holes.len()).map(cell).collect::<Result<_>>()?;
        Ok((surface, cells))
    };
    let Some(&cauchy::Hole { shape: [x, y, radius], .. }) = hole else {
        return cells(model, surface);
    };
    let mut holed = Model { measurements: Vec::new(), ..model.clone() };
    holed.inclusion(Inclusion::void([x, y], radius));
    cells(&holed, Surface::new(&holed, &mut Vec::new())?)
}

pub(crate) fn solve(model: &Model, clock: &mut Clock) -> Result<Solution> {
    let mut warnings = model.warnings.clone();
    let inverse = &model.inverse.clone().unwrap_or_default();
    let (site, matter, surface) = prepare(model, inverse, &mut warnings)?;
    clock.begin("solution");
    let method = inverse.method.as_ref().map(|own| own.value);
    let degree = if let Some(Accuracy::Order(own)) = site.accuracy { Some(own) } else { None };
    let search = |origin| site.problem.find_hole().map_err(|error| failure(error).at(origin));
    let hole = inverse.hole.as_ref().map(search).transpose()?;
    let recovery = match &hole {
        Some(hole) => solve_around(&site.problem, hole, (method, degree)),
        None => site.problem.solve(method, degree).map_err(failure),
    };
    let recovery = recovery.map_err(|error| error.at(&inverse.origin))?;
    clock.begin("results");

    let (surface, cells_of_holes) = drawn(model, hole.as_ref(), surface)?;
    let solved =
        Arc::new(Solved { matter, recovery, surface, cells_of_holes, samples: OnceLock::new() });
    let names = site.boundary.names.iter().cloned().chain(hole.iter().map(|_| FOUND_HOLE.into()));
    let profiles: Vec<Profile> =
        names.enumerate().map(|(curve, name)| Profile::new(&solved, curve, name)).collect();
    let points: Vec<Vec2> =
        model.probes.iter().map(|own| Vec2::from_row_slice(&own.at.value.0[..2])).collect();
    let mut probed = solved.fields(&points);
    for ((probe, at), fields) in model.probes.iter().zip(&points).zip(&mut probed) {
        if hole
            .as_ref()
            .is_some_and(|own| (at.x - own.shape[0]).hypot(at.y - own.shape[1]) < own.shape[2])
        {
            warnings
                .push(format!("the probe `{}` lies in the hole that was found", probe.name.value));
            fields.fill([0.0, f64::INFINITY]);
        }
    }
    let all = profiles.iter().flat_map(|own| &own.values).chain(&probed).flatten();
    if all.into_iter().any(|own| !own[0].is_finite() || own[1].is_nan()) {
        return Err(out_of_range());
    }
    let probes = probed
        .iter()
        .map(Vec::as_slice)
        .filter(|own| own.iter().any(|own| own[1].is_finite()))
        .collect();
    let verdict = Review { model, site: &site, solved: &solved, profiles: &profiles, probes }
        .verdict(hole.as_ref())?;
    warnings.extend(verdict.warnings);
    let tolerance = site.accuracy.and_then(Accuracy::tolerance);
    if let Some(tolerance) = tolerance.filter(|own| verdict.widest > *own) {
        warnings.push(format!("the tolerance {tolerance:e} was not reached: the bands are up to {:.1e} of their fields, and only more or better measurements narrow them", verdict.widest));
    }
    let named = |(probe, fields): (&crate::model::Probe, &Vec<_>)| {
        solved.named(fields).map(|own| (probe.name.value.clone(), own)).into()
    };
    let (probes, bands) =
        model.probes.iter().zip(&probed).map(named).unzip::<_, _, Vec<_>, Vec<_>>();

    let report = solved.recovery.report.clone();
    let noise = site.sensors.iter().zip(&solved.recovery.noise).zip(&site.problem.data);
    let recovery = Recovery {
        method,
        is_determined: verdict.is_determined,
        readings: site.sensors.iter().map(|own| own.members.len()).sum(),
        resolved: solved.recovery.resolved,
        noise: noise
            .map(|((own, &noise), channel)| (own.kind, noise / channel.typical_weight()))
            .collect(),
        hole: hole.map(
            |cauchy::Hole { shape: [x, y, radius], band: [across, up, radius_band], .. }| {
                FoundHole { centre: [x, y], radius, centre_band: [across, up], radius_band }
            },
        ),
        bands,
        profiles,
        solved: solved.clone(),
        report,
    };
    let outcome = Outcome {
        method: model.physics.describe(&format!("inverse at degree {}", recovery.report.degree)),
        tolerance,
        estimates: tolerance.iter().map(|_| verdict.widest).collect(),
        unknowns: recovery.report.unknowns,
        warnings,
    };
    let case = CaseResults { probes, ..CaseResults::bare(Load::DEFAULT_CASE, false, ()) };
    Ok(Solution { recovery: Some(recovery), ..Solution::new(model, outcome, solved, vec![case]) })
}
