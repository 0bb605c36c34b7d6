//! One solution on one layout.

use nalgebra::Matrix2;
use rayon::prelude::*;

use super::layout::Layout;
use super::reactions::Gates;
use super::recovery::{Solved, SolvedCase, State};
use super::system::System;
use super::transient::Run;
use crate::analysis::adapt::Hidden;
use crate::analysis::linear::Equations;
use crate::analysis::{Clock, check_balance, form_each, not_formed, out_of_range};
use crate::error::Result;
use crate::solution::CaseResults;
use crate::surface::Spot;
use crate::thermal::Thermal;
use crate::{Fields, Instant, memory};

pub(super) struct Pass {
    pub(super) solved: Solved,
    pub(super) cases: Vec<CaseResults<SolvedCase>>,
    /// For each case.
    pub(super) thermal: Vec<Thermal>,
    pub(super) spots: Vec<Spot>,
    /// The conductivity of a homogenised model.
    pub(super) law: Option<Matrix2<f64>>,
    /// For each cell, the integral of the capacity times the square of what it misses of the initial temperature.
    pub(super) missed: Vec<f64>,
    pub(super) doubts: Vec<Hidden>,
    pub(super) unknowns: usize,
    pub(super) warnings: Vec<String>,
}

fn form(layout: Layout) -> Result<Solved> {
    let cells: Vec<usize> = (0..layout.tiling.cells().len()).collect();
    let entries: usize = cells.iter().map(|&cell| layout.cell_unknowns(cell).len().pow(2)).sum();
    // The matrices of the cells, and the assembled one with its indices.
    memory::require(32.0 * entries as f64, || format!("{} elements", cells.len()))?;
    let formed = form_each(&cells, |kernel, (cell, _)| {
        let (definition, origin) = layout.definition(cell);
        Ok((
            definition.form(kernel).map_err(|cause| not_formed(&layout.show(origin), cause))?,
            origin,
        ))
    })?;
    let (cells, origins) = formed.into_iter().unzip();
    Ok(Solved { layout, cells, origins })
}

impl System<'_> {
    /// What is left of the heat balance at the unknowns that are not prescribed, over the size of all flows.
    fn imbalance(&self, state: &State, [flows, excess]: [&[f64]; 2], through_gates: f64) -> f64 {
        let (solved, layout) = (self.solved, &self.solved.layout);
        let (mut is_level, mut net) = (vec![false; layout.unknowns()], 0.0);
        let (mut size, mut conductance) = (through_gates, 0.0_f64);
        let pace = layout.site.timing.as_ref().map_or(0.0, |timing| timing.pace);
        for (index, cell) in solved.cells.iter().enumerate() {
            layout.levels(index).for_each(|own| is_level[own] = true);
            conductance += cell.definition.conductor.conductivity;
            for (_, first) in solved.regions(index).filter(|_| pace > 0.0) {
                let capacity = cell.capacities[first - layout.moments(index).start];
                net += capacity * (state.rates[first] - pace * state.values[first]);
                size += capacity * state.rates[first].abs();
                conductance += capacity * pace;
            }
        }
        for edge in (0..layout.orders.len()).filter(|&edge| layout.is_held(edge)) {
            let ends = layout.tiling.edges()[edge].vertices.into_iter();
            ends.chain(layout.modes(edge)).for_each(|own| is_level[own] = false);
        }
        for own in (0..is_level.len()).filter(|&own| is_level[own]) {
            (net, size) = (net + excess[own], size + flows[own].abs());
        }
        // Round-off alone moves this much heat in a body at a uniform temperature.
        let level = (0..layout.tiling.vertices().len())
            .fold(0.0, |most: f64, own| most.max(state.values[own].abs()));
        net.abs() / (size + 1e-4 * conductance * level).max(f64::MIN_POSITIVE)
    }

    /// What is reported of one case, from its states and the flows that its loads put in.
    fn results(
        &self,
        (gates, spots): (&Gates, &[Spot]),
        states: Vec<(State, Vec<f64>)>,
    ) -> Result<(CaseResults<SolvedCase>, Thermal)> {
        let (solved, site) = (self.solved, &self.solved.layout.site);
        if !states.iter().flat_map(|own| &own.0.values).all(|value| value.abs() < 1e150) {
            return Err(out_of_range());
        }
        let all: Vec<&State> = states.iter().map(|own| &own.0).collect();
        let read: Vec<Vec<Fields>> = spots.par_iter().map(|spot| solved.read(spot, &all)).collect();
        let (mut history, mut imbalance) = (Vec::new(), 0.0_f64);
        for (index, (state, flows)) in states.iter().enumerate() {
            let excess = self.excess(&state.values, flows);
            let (reactions, size) = gates.reactions(solved, state, &excess)?;
            imbalance = imbalance.max(self.imbalance(state, [flows, &excess], size));
            let names = site.model.probes.iter().map(|probe| probe.name.value.clone());
            let probes = names.zip(read.iter().map(|own| own[index].clone())).collect();
            history.push(Instant { time: state.time, probes, reactions });
        }
        let (last, case) = (all[all.len() - 1], &site.cases[all[0].case]);
        let corners = solved.corners(last).into_iter().map(|own| own.1).collect();
        let Instant { probes, reactions, .. } = history[history.len() - 1].clone();
        history.retain(|_| site.timing.is_some());
        let state = SolvedCase {
            states: states.into_iter().map(|own| own.0).collect(),
            errors: Vec::new(),
        };
        let bare = CaseResults::bare(&case.name, case.is_combination, state);
        let results = CaseResults { probes, reactions, equilibrium_error: imbalance, ..bare };
        Ok((results, Thermal { corners, history }))
    }
}

pub(super) fn solve(layout: Layout, clock: &mut Clock) -> Result<Pass> {
    let (site, spots) = (layout.site.clone(), layout.spots()?);
    clock.begin("elements");
    let solved = form(layout)?;
    let (layout, system) = (&solved.layout, System::new(&solved)?);
    let reduction = system.reduction()?;
    let mut analysis = Equations::definite(&system.connectivity, &reduction).analyse(0.0, clock)?;
    analysis.assemble(&system);
    clock.begin("factorisation");
    let factor = analysis.factorise()?;
    clock.begin("solution");
    let steady = |cases| Run { cases, missed: Vec::new(), doubts: Vec::new() };
    let (run, law) = match (&site.timing, &site.cell) {
        (Some(timing), _) => (system.run(&factor, timing)?, None),
        (_, Some(cell)) => {
            cell.solve(&system, &factor).map(|(cases, law)| (steady(cases), Some(law)))?
        }
        _ => {
            let forcings = solved.constant_forcings()?;
            site.cases
                .iter()
                .zip(&forcings)
                .try_for_each(|(case, own)| solved.require_balance(&case.name, own))?;
            let mut cases = Vec::new();
            for (mut values, forcing) in
                system.respond(&factor, &forcings)?.into_iter().zip(forcings)
            {
                solved.set_levels(&mut values)?;
                cases.push(vec![(State::steady(cases.len(), values), forcing.flows)]);
            }
            (steady(cases), None)
        }
    };
    clock.begin("results");
    let (gates, mut warnings) = (Gates::new(layout), Vec::new());
    let results = run.cases.into_iter().map(|states| system.results((&gates, &spots), states));
    let (cases, thermal): (Vec<_>, _) = results.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    cases
        .iter()
        .try_for_each(|case| check_balance(&case.name, case.equilibrium_error, &mut warnings))?;
    warnings.extend(gates.warnings(layout));
    warnings.extend(site.model.probes.iter().zip(&spots).filter_map(|(probe, spot)| {
        let verdict = layout.verdict(spot)?;
        let fields = if verdict.is_whole { "temperature or flux" } else { "flux" };
        Some(format!(
            "the probe `{}` has no single finite {fields}: {}",
            probe.name.value, verdict.cause
        ))
    }));
    let unknowns = reduction.free_unknowns();
    Ok(Pass {
        solved,
        cases,
        thermal,
        spots,
        law,
        missed: run.missed,
        doubts: run.doubts,
        unknowns,
        warnings,
    })
}
