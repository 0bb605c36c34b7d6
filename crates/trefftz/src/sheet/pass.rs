//! One solve, on one layout.

use std::sync::Arc;

use rayon::prelude::*;
use trefftz_assembly::{Analysis, Substructure};
use trefftz_core::{Lists, Vec3};

use super::contact::{self, Mortar};
use super::corners::{Defined, lines_at};
use super::element::{Element, System, form_elements};
use super::holds::{PARALLEL, projector};
use super::layout::{Layout, Push};
use super::loads::{Loads, vector};
use super::motions::FreeMotions;
use super::reactions::{Balance, balance};
use super::recovery::{Solved, SolvedCase, Spot};
use super::site::Site;
use super::supports::Supports;
use crate::analysis::{Clock, check_balance, out_of_range};
use crate::error::{Error, Result};
use crate::solution::CaseResults;
use crate::{Fields, memory};

/// A point support that carries less than this share of the loads carries nothing.
const NEGLIGIBLE: f64 = 1e-6;

pub(super) struct Pass {
    pub(super) solved: Solved,
    pub(super) cases: Vec<CaseResults<SolvedCase>>,
    pub(super) unknowns: usize,
    /// For each probe.
    pub(super) spots: Vec<Spot>,
    pub(super) misfits: Vec<(usize, f64)>,
    /// The point supports that carry a force in a sheet's plane: its share of the loads, the support and the vertex.
    pinches: Vec<(f64, usize, usize)>,
    pub(super) warnings: Vec<String>,
}

fn load_vector(
    layout: &Layout,
    system: &System<'_>,
    (connectivity, loads): (&Lists<usize>, &Loads),
    factors: &[f64],
) -> Vec<f64> {
    let mut forces = vec![0.0; layout.unknowns()];
    for (cell, element) in system.elements.iter().enumerate() {
        let amplitudes = layout.amplitudes(cell, factors);
        let own = element.loads(&amplitudes, connectivity[cell].len());
        connectivity[cell].iter().zip(own).for_each(|(&unknown, force)| forces[unknown] += force);
    }
    loads.pushes(factors).for_each(|push| push.add_to(layout, &mut forces));
    forces
}

/// The formed cells, each thread's buffers for the largest, and the vectors of all cases.
fn bytes_of_cells(layout: &Layout, connectivity: &Lists<usize>) -> f64 {
    let squares = || connectivity.iter().map(|unknowns| (unknowns.len() as f64).powi(2));
    14.0 * squares().sum::<f64>()
        + 100.0 * squares().fold(0.0, f64::max) * rayon::current_num_threads() as f64
        + 64.0 * (layout.unknowns() * layout.site.cases.len()) as f64
}

/// Elements that are among the `earlier` ones are not formed again.
pub(super) fn solve(layout: Layout, earlier: &[Arc<Element>], clock: &mut Clock) -> Result<Pass> {
    let (site, mut warnings) = (layout.site.clone(), Vec::new());
    let mut supports = Supports::new(&layout, &mut warnings)?;
    let (loads, definitions) = Loads::new(&layout)?;
    let spots = layout.spots()?;
    let mortars =
        site.pairings.iter().map(|pairing| Mortar::new(&layout, pairing)).collect::<Vec<_>>();
    let free = FreeMotions::find(&layout, &supports.grips, mortars.iter().flat_map(Mortar::gaps));
    free.check(&site, &loads, &mut warnings)?;
    free.pin(&layout, &mut supports.constraints);
    let reduction = supports.eliminate(&layout)?;
    let mut connectivity: Lists<usize> =
        (0..definitions.len()).map(|cell| layout.cell_unknowns(cell)).collect();
    supports.springs.iter().for_each(|spring| connectivity.push(spring.unknowns.iter().copied()));
    let on_faces: Vec<usize> =
        mortars.iter().flat_map(Mortar::gaps).flatten().map(|term| term.0).collect();
    let faces = (!mortars.is_empty()).then(|| Substructure::new(&reduction, &on_faces));
    clock.lap("setup");

    let mut analysis =
        Analysis::new(&connectivity, faces.as_ref().map_or(&reduction, Substructure::interior))?;
    let dense = faces.as_ref().map_or(0.0, |faces| 48.0 * (faces.boundary().len() as f64).powi(2));
    memory::require(
        analysis.factor_bytes() as f64 + bytes_of_cells(&layout, &connectivity) + dense,
        || format!("{} unknowns", reduction.free_unknowns()),
    )?;
    clock.lap("ordering");
    let elements = form_elements(&layout, &definitions, earlier)?;
    drop(definitions);
    clock.lap("elements");
    let system = System { elements: &elements, springs: &supports.springs };
    analysis.assemble(&system);
    let forces: Vec<Vec<f64>> = site
        .cases
        .par_iter()
        .map(|case| load_vector(&layout, &system, (&connectivity, &loads), &case.factors))
        .collect();
    if !forces.iter().flatten().all(|force| force.is_finite()) {
        return Err(out_of_range());
    }
    clock.lap("assembly");
    let states = match &faces {
        Some(faces) => contact::settle(
            &layout,
            (faces, &faces.condense(&analysis, &system)?),
            &mortars,
            &free,
            &forces,
        )?,
        None => analysis
            .factorise()?
            .solve(&system, &forces)?
            .into_iter()
            .map(|state| (state, Vec::new()))
            .collect(),
    };
    drop(analysis);
    clock.lap("solution");

    let (solved, unknowns) = (Solved { layout, elements }, reduction.free_unknowns());
    let mut pass = Pass {
        solved,
        cases: Vec::new(),
        unknowns,
        spots,
        misfits: loads.misfits.clone(),
        pinches: Vec::new(),
        warnings,
    };
    for (index, (state, pressures)) in states.into_iter().enumerate() {
        let (layout, factors) = (&pass.solved.layout, site.cases[index].factors.as_slice());
        let mut pushes: Vec<Push> = mortars
            .iter()
            .zip(&pressures)
            .flat_map(|(mortar, pressures)| mortar.pushes(pressures))
            .collect();
        let balance = balance(
            layout,
            (&supports, &reduction.multipliers(&state.reactions)),
            (&loads, factors),
            &state.values,
            &pushes,
        );
        check_balance(&site.cases[index].name, balance.error, &mut pass.warnings)?;
        let mut case = SolvedCase { index, values: state.values, ..SolvedCase::default() };
        for (push, energy) in
            supports.springs.iter().flat_map(|spring| spring.pushes(layout, &case.values))
        {
            pushes.push(push);
            case.energies[0] += energy;
        }
        case.pushes = pushes.into_iter().chain(loads.pushes(factors)).collect();
        free.remove_mean(&pass.solved, &mut case);
        let zone = |(number, (mortar, pressures)): (usize, (&Mortar, &Vec<f64>))| {
            let (zone, landmarks) =
                mortar.zone(layout, number, pressures, &case.values, &mut pass.warnings);
            case.landmarks.push(landmarks);
            (site.model.contacts[number].name.clone(), zone)
        };
        let contacts = mortars.iter().zip(&pressures).enumerate().map(zone).collect();
        let results = pass.report(case, balance)?;
        pass.cases.push(CaseResults { contacts, ..results });
    }
    clock.lap("results");
    Ok(pass)
}

impl Layout {
    pub(super) fn spots(&self) -> Result<Vec<Spot>> {
        let probes = self.site.model.probes.iter().zip(&self.site.picks);
        probes
            .map(|(probe, pick)| {
                self.spot(
                    &format!("the probe `{}`", probe.name.value),
                    probe.at.value.0.into(),
                    pick.as_deref(),
                )
                .map_err(|error| error.at(&probe.at.origin))
            })
            .collect()
    }
}

/// What is left of the forces at a vertex once supported lines have taken theirs, and its part that bending cannot carry.
fn concentrated(
    site: &Site,
    vertex: usize,
    factors: &[f64],
    balance: &Balance,
) -> Result<[Vec3; 2]> {
    let is_here = |other: usize| site.nodes.0[other] == site.nodes.0[vertex];
    let mut force: Vec3 =
        balance.at_points.iter().filter(|entry| is_here(entry.0)).map(|entry| entry.2).sum();
    for &(_, load) in site.point_loads.iter().filter(|entry| is_here(entry.0)) {
        force += factors[load]
            * vector(&site.model.loads[load], site.surface.view().position(vertex), Vec3::zeros())?;
    }
    force -=
        projector(lines_at(site, vertex, factors).iter().flat_map(|line| line.rigid_directions()))
            * force;
    let in_plane =
        site.common_normal(vertex).map_or(force, |normal| force - normal * normal.dot(&force));
    Ok([force, if in_plane.norm() > PARALLEL * force.norm() { in_plane } else { Vec3::zeros() }])
}

impl Pass {
    fn find_concentrations(&mut self, case: &mut SolvedCase, balance: &Balance) -> Result<()> {
        let site = &self.solved.layout.site;
        let (factors, least) = (
            &site.cases[case.index].factors,
            site.tolerance().unwrap_or(0.0).max(NEGLIGIBLE) * balance.magnitude,
        );
        let loaded = site
            .point_loads
            .iter()
            .filter(|entry| factors[entry.1] != 0.0)
            .map(|entry| (entry.0, None));
        for (vertex, support) in
            loaded.chain(balance.at_points.iter().map(|entry| (entry.0, Some(entry.1))))
        {
            let least = if support.is_some() { least } else { 1e-12 * balance.magnitude };
            let [force, in_plane] =
                concentrated(site, vertex, factors, balance)?.map(|force| force.norm());
            case.concentrations.extend((force > least).then_some((vertex, in_plane <= least)));
            let own = |support: usize| {
                balance
                    .at_points
                    .iter()
                    .filter(|entry| (entry.0, entry.1) == (vertex, support))
                    .map(|entry| entry.2)
                    .sum::<Vec3>()
                    .norm()
            };
            self.pinches.extend(
                support
                    .map(|support| (in_plane.min(own(support)), support))
                    .filter(|entry| entry.0 > least)
                    .map(|(force, support)| (force / balance.magnitude, support, vertex)),
            );
        }
        Ok(())
    }

    fn probe(&mut self, case: &SolvedCase, probe: usize) -> (String, Fields) {
        let (spot, name) =
            (&self.spots[probe], self.solved.layout.site.model.probes[probe].name.value.clone());
        let verdict = self.solved.verdict(case, spot);
        let fields = self.solved.fields(case, spot, &verdict);
        let missing = match verdict.defined {
            Defined { displacement: false, .. } => "no field has a",
            Defined { forces: false, .. } => "stresses have no",
            Defined { moments: false, .. } => "moments and shears have no",
            _ => "shears have no",
        };
        if fields.iter().any(|field| field.1.is_none()) {
            self.warnings.push(format!(
                "{missing} single finite value at the probe `{name}`, {}",
                verdict.cause
            ));
        }
        if verdict.is_doubtful {
            self.warnings.push(format!("the probe `{name}` is at a junction, where stresses may be singular and then depend on the mesh"));
        }
        (name, fields)
    }

    fn report(
        &mut self,
        mut case: SolvedCase,
        balance: Balance,
    ) -> Result<CaseResults<SolvedCase>> {
        let site = self.solved.layout.site.clone();
        self.find_concentrations(&mut case, &balance)?;
        let of_cells: Vec<[f64; 2]> = (0..self.solved.elements.len())
            .into_par_iter()
            .map(|cell| self.solved.energies(&case, cell))
            .collect();
        case.energies =
            of_cells.into_iter().fold(case.energies, |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        let energy = case.energies[0] + case.energies[1];
        if !energy.is_finite() {
            return Err(out_of_range());
        }
        let cracks: Vec<_> = site
            .model
            .cracks
            .iter()
            .enumerate()
            .map(|(index, crack)| (crack.name.clone(), self.solved.crack_tips(&case, index)))
            .collect();
        let name = &site.cases[case.index].name;
        for (crack, tips) in &cracks {
            let typical =
                balance.magnitude / (site.makes[0].stiffness.thickness * site.surface.size.sqrt());
            if tips.iter().any(|tip| tip.k1 < -1e-3 * tip.k2.abs().max(1e-3 * typical)) {
                self.warnings.push(format!("in case `{name}`, the crack `{crack}` has a negative k1: its faces pass through each other, where real ones would close"));
            }
        }
        Ok(CaseResults {
            name: name.clone(),
            is_combination: site.cases[case.index].is_combination,
            probes: (0..self.spots.len()).map(|probe| self.probe(&case, probe)).collect(),
            cuts: Vec::new(),
            cracks,
            contacts: Vec::new(),
            reactions: balance.reactions,
            strain_energy: case.concentrations.iter().all(|entry| entry.1).then_some(energy),
            equilibrium_error: balance.error,
            error_estimate: None,
            state: case,
        })
    }

    /// The fault of a point support that carries more than this share of the loads in a sheet's plane.
    pub(super) fn pinch(&self, least: f64) -> Option<Error> {
        let (&(_, support, vertex), site) =
            (self.pinches.iter().find(|pinch| pinch.0 > least)?, &self.solved.layout.site);
        let place = site.surface.show(site.surface.view().position(vertex));
        let error = Error::input(format!(
            "the support at {place} carries load on a point, so the displacements grow without limit as the mesh is refined"
        ));
        Some(
            error
                .at(&site.model.supports[support].origin)
                .help("give it a size: a segment with `on = { from = […], to = […] }`"),
        )
    }
}
