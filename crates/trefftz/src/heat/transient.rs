//! The times of a transient, the courses of its data, and its states.

use trefftz_assembly::Factor;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, add_multiple};
use trefftz_heat::{Course, Evolution, Input, Stepper};

use super::drives::{Drive, Forcing};
use super::recovery::State;
use super::site::Site;
use super::system::System;
use crate::analysis::adapt::Hidden;
use crate::error::{Error, Result};
use crate::memory;

/// About the number of points at which a drive is followed in time.
const SAMPLES: usize = 1500;

/// A step is this share of the geometric mean of the shortest and the longest time.
const STEP: f64 = 0.15;

/// No step is longer than this many times that of diffusion through the model, or an insulated one would be singular.
const LONGEST_STEP: f64 = 1e4;

/// The errors in time are kept to this share of the tolerance, since decayed values and fluxes magnify them.
const SHARE_OF_TIME: f64 = 1e-4;

/// Below this accuracy in time, each step is refined against round-off.
const ROUND_OFF: f64 = 5e-10;

pub(super) struct Timing {
    /// Those that are reported, ascending.
    pub(super) times: Vec<f64>,
    /// The shortest time over which a reported state has changed.
    pub(super) shortest: f64,
    /// One over the length of a step.
    pub(super) pace: f64,
    accuracy: f64,
    /// For each drive that varies.
    courses: Vec<(Drive, Course)>,
}

/// Points spread over where a drive acts.
fn sample_points(site: &Site, drive: Drive) -> Vec<Vec2> {
    let tiling = &site.surface.tiling;
    let points: Vec<Vec2> = if let (Drive::Load(load), true) = (drive, drive.is_source(site)) {
        let is_heated =
            |&cell: &usize| site.makes[cell].sources.iter().any(|own| own.contains(&load));
        let cells: Vec<usize> = (0..site.makes.len()).filter(is_heated).collect();
        let of_cell = |&cell: &usize| {
            let make = &site.makes[cell];
            let hole = make.content.insert.map(|[hole, _]| &site.surface.holes[hole]);
            let is_meant = move |point: &Vec2| {
                make.sources[usize::from(hole.is_some_and(|own| own.distance(*point) < 0.0))]
                    .contains(&load)
            };
            let rule = tiling.polygon(cell).area_rule((SAMPLES / (2 * cells.len())).isqrt().max(3));
            rule.into_iter().map(|own| own.0).filter(is_meant)
        };
        cells.iter().flat_map(of_cell).collect()
    } else {
        let edges = tiling.edges().iter().zip(&site.linings).filter(|own| drive.acts_on(own.1));
        let rule = gauss((SAMPLES / edges.clone().count().max(1)).clamp(4, 64));
        edges.flat_map(|(edge, _)| rule.iter().map(|own| edge.curve.point(own.0))).collect()
    };
    points.iter().copied().step_by(points.len().div_ceil(2 * SAMPLES).max(1)).collect()
}

impl Timing {
    pub(super) fn new(site: &Site, times: Vec<f64>) -> Result<Self> {
        let end = times[times.len() - 1];
        let accuracy =
            (SHARE_OF_TIME * site.accuracy.tolerance().unwrap_or(1e-5)).clamp(1e-12, 1e-7);
        let course = |drive: Drive| {
            let (points, value) = (sample_points(site, drive), drive.value(site));
            let sample =
                |time: f64| points.iter().map(|point| value.when(point.push(0.0), time)).collect();
            Ok((drive, Course::fit(sample, &times, accuracy)?))
        };
        let courses = site.drives().filter(|drive| drive.value(site).uses_time()).map(course);
        let courses: Vec<(Drive, Course)> = courses.collect::<Result<_>>()?;
        let spans =
            courses.iter().flat_map(|own| times.iter().filter_map(|&time| own.1.pace_at(time)));
        let shortest = spans.fold(times[0], f64::min).max(1e-5 * end);
        let slowest =
            site.makes.iter().map(|make| make.conductor.conductivity / make.conductor.capacity);
        let through = site.surface.size.powi(2) / slowest.fold(0.0, f64::max);
        let pace = (STEP * (shortest * end).sqrt()).min(LONGEST_STEP * through).recip();
        Ok(Self { times, shortest, pace, accuracy, courses })
    }
}

struct Steps<'a> {
    system: &'a System<'a>,
    factor: &'a Factor<'a>,
    timing: &'a Timing,
    capacities: Vec<f64>,
}

impl Stepper for Steps<'_> {
    type Error = Error;

    fn pace(&self) -> f64 {
        self.timing.pace
    }

    fn capacities(&self) -> &[f64] {
        &self.capacities
    }

    fn step(&self, loads: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        if self.timing.accuracy > ROUND_OFF {
            return Ok(self.factor.solve_once(loads)?);
        }
        Ok(self.factor.solve(self.system, loads)?.into_iter().map(|own| own.values).collect())
    }
}

/// All that a transient gives.
pub(super) struct Run {
    /// For each case and time: its state, and the flows that its loads put in.
    pub(super) cases: Vec<Vec<(State, Vec<f64>)>>,
    /// For each cell, the integral of the capacity times the square of what its moments miss of the start.
    pub(super) missed: Vec<f64>,
    pub(super) doubts: Vec<Hidden>,
}

impl System<'_> {
    pub(super) fn run(&self, factor: &Factor<'_>, timing: &Timing) -> Result<Run> {
        let (solved, layout, site) = (self.solved, &self.solved.layout, &self.solved.layout.site);
        let snapshots: usize = timing.courses.iter().map(|own| own.1.snapshots.len()).sum();
        let vectors = 3 * timing.times.len() * site.cases.len() + 200 + 20 * snapshots;
        memory::require(8.0 * (vectors * layout.unknowns()) as f64, || {
            format!("{} times of {} unknowns", timing.times.len(), layout.unknowns())
        })?;
        let mut run =
            Run { cases: Vec::new(), missed: vec![0.0; solved.cells.len()], doubts: Vec::new() };
        let [mut capacities, mut initial] = [0; 2].map(|_| vec![0.0; layout.unknowns()]);
        for (index, cell) in solved.cells.iter().enumerate() {
            capacities[layout.moments(index)].copy_from_slice(&cell.capacities);
        }
        for transient in site.model.transient.iter() {
            for ([cell, _, first], own) in
                solved.project_all((&transient.initial, &[0.0]), |_, _| true)?
            {
                add_multiple(&mut initial[first..], 1.0, own.moments.col_as_slice(0));
                run.missed[cell] += capacities[first] * own.missed[0].powi(2);
            }
        }
        let mut varying = Vec::new();
        for (drive, course) in &timing.courses {
            let forcings = solved.forcings(*drive, &course.snapshots)?;
            varying.push((*drive, course, self.respond(factor, &forcings)?, forcings));
            let cause =
                "a load or a prescribed temperature varies too fast in time to be followed".into();
            run.doubts.push(Hidden { size: course.misfit, cause, can_shrink: false });
        }
        let (constant, forcings) = (Course::constant(&timing.times), solved.constant_forcings()?);
        let steps = Steps { system: self, factor, timing, capacities };
        for (case, (response, forcing)) in
            self.respond(factor, &forcings)?.into_iter().zip(forcings).enumerate()
        {
            let acting = || {
                varying.iter().map(|own| (own.0.factor(site, case), own)).filter(|own| own.0 != 0.0)
            };
            let mut inputs = vec![Input { course: &constant, responses: vec![response] }];
            inputs.extend(acting().map(|(factor, &(_, course, ref responses, _))| {
                let scaled = |own: &Vec<f64>| own.iter().map(|value| factor * value).collect();
                Input { course, responses: responses.iter().map(scaled).collect() }
            }));
            let evolution =
                Evolution::new(&steps, &initial, &inputs, (&timing.times, timing.accuracy))?;
            let cause = "the steps in time do not settle; report fewer or later `times`".into();
            run.doubts.push(Hidden { size: 100.0 * evolution.unsettled, cause, can_shrink: false });
            let state = |(own, &time): (trefftz_heat::Snapshot, &f64)| {
                let mut sum: Forcing = forcing.clone();
                for (factor, (_, course, _, forcings)) in acting() {
                    course
                        .factors(time)
                        .into_iter()
                        .zip(forcings)
                        .for_each(|(own, part)| sum.add(factor * own, part));
                }
                (State { time, rates: own.rates, ..State::steady(case, own.values) }, sum.flows)
            };
            run.cases.push(evolution.snapshots.into_iter().zip(&timing.times).map(state).collect());
        }
        Ok(run)
    }
}
