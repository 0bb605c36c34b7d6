//! One solve, on one layout.

use nalgebra::{Matrix5, Vector5};
use trefftz_assembly::ranks;
use trefftz_core::Vec3;

use super::collocation;
use super::contact::Mortar;
use super::corners::{Defined, lines_at};
use super::element::{Definition, Element, form_elements};
use super::holds::{PARALLEL, projector};
use super::hybrid::{self, Setting};
use super::layout::{Layout, Push};
use super::loads::{Loads, vector};
use super::motions::FreeMotions;
use super::reactions::{Balance, balance};
use super::recovery::{Solved, SolvedCase};
use super::site::Site;
use super::supports::Supports;
use super::volume::Response;
use crate::Fields;
use crate::analysis::{Clock, check_balance, out_of_range};
use crate::error::{Error, Result};
use crate::solution::CaseResults;
use crate::surface::Spot;

/// A point support that carries less than this share of the loads carries nothing.
const NEGLIGIBLE: f64 = 1e-6;
/// Collocation balances its loads only as it converges. A larger imbalance is reported.
const IMBALANCE_OF_COLLOCATION: f64 = 1e-3;

pub(super) struct Pass {
    pub(super) solved: Solved,
    pub(super) cases: Vec<CaseResults<SolvedCase>>,
    /// In a homogenised model, from the mean strain to the mean stress.
    pub(super) law: Option<Matrix5<f64>>,
    pub(super) unknowns: usize,
    /// For each probe.
    pub(super) spots: Vec<Spot>,
    pub(super) misfits: Vec<(usize, f64)>,
    /// The point supports that carry a force in a sheet's plane: its share of the loads, the support and the vertex.
    pinches: Vec<(f64, usize, usize)>,
    pub(super) warnings: Vec<String>,
}

/// One right-hand side: the factors on the loads, and in a homogenised model a multiple of one mean stress or strain.
pub(super) type Drive<'a> = (&'a [f64], Vector5<f64>);

/// What a linear system gives.
pub(super) struct Found {
    /// For each drive.
    pub(super) states: Vec<trefftz_assembly::Solved>,
    /// For each drive and contact.
    pub(super) pressures: Vec<Vec<Vec<f64>>>,
    /// In a homogenised model, each drive's mean strain and mean stress.
    pub(super) means: Vec<[Vector5<f64>; 2]>,
    pub(super) unknowns: usize,
}

fn drives(site: &Site) -> Vec<Drive<'_>> {
    let Some(volume) = &site.volume else {
        return site.cases.iter().map(|case| (case.factors.as_slice(), Vector5::zeros())).collect();
    };
    let (units, size) =
        (site.cases[volume.own_cases..].iter().zip(0..), site.makes[0].stiffness.elasticity.shear);
    units.map(|(case, index)| (case.factors.as_slice(), Vector5::ith(index, size))).collect()
}

/// What holds and loads a layout, its cells with their loads, and its probes.
pub(super) fn prepare(
    layout: &Layout,
    warnings: &mut Vec<String>,
) -> Result<(Setting, Vec<Definition>, Vec<Spot>)> {
    let site = &layout.site;
    let mut supports = Supports::new(layout, warnings)?;
    let (loads, definitions) = Loads::new(layout)?;
    let spots = layout.spots()?;
    let mortars =
        site.pairings.iter().map(|pairing| Mortar::new(layout, pairing)).collect::<Vec<_>>();
    let free = FreeMotions::find(layout, &supports.grips, mortars.iter().flat_map(Mortar::gaps));
    if site.volume.is_none() {
        free.check(site, &loads, warnings)?;
    }
    free.pin(layout, &mut supports.constraints);
    let setting =
        Setting { reduction: supports.eliminate(layout)?, supports, loads, mortars, free };
    Ok((setting, definitions, spots))
}

/// Elements that are among the `earlier` ones are not formed again.
pub(super) fn solve(layout: Layout, earlier: Vec<Element>, clock: &mut Clock) -> Result<Pass> {
    clock.begin("setup");
    let (site, mut warnings) = (layout.site.clone(), Vec::new());
    let (setting, definitions, spots) = prepare(&layout, &mut warnings)?;

    let (solved, Found { states, pressures, means, unknowns }) = if site.model.collocation.is_some()
    {
        clock.begin("collocation");
        let elements = form_elements(&layout, definitions, earlier)?;
        let solved = Solved { weights: collocation::weights(&layout, &elements), layout, elements };
        let found = collocation::solve(&solved, &setting, &drives(&site))?;
        (solved, found)
    } else {
        let (elements, found) =
            hybrid::solve(&layout, &setting, (definitions, earlier), &drives(&site), clock)?;
        (Solved { layout, elements, weights: Vec::new() }, found)
    };
    let (states, law): (Vec<_>, _) = match &site.volume {
        Some(volume) => {
            let response = Response::new(states, &means)?;
            (
                (0..site.cases.len())
                    .map(|case| response.of_case(&site, volume, case))
                    .collect::<Result<_>>()?,
                Some(response.law),
            )
        }
        None => (states.into_iter().map(|state| (state, Vector5::zeros())).collect(), None),
    };
    clock.begin("results");

    let misfits = setting.loads.misfits.clone();
    let mut pass = Pass {
        solved,
        cases: Vec::new(),
        law,
        unknowns,
        spots,
        misfits,
        pinches: Vec::new(),
        warnings,
    };
    for (index, (state, strain)) in states.into_iter().enumerate() {
        let case = SolvedCase { index, values: state.values, strain, ..SolvedCase::default() };
        pass.add_case(
            case,
            &setting,
            &state.reactions,
            pressures.get(index).map_or(&[], Vec::as_slice),
        )?;
    }
    let reported: Vec<&SolvedCase> = pass
        .cases
        .iter()
        .map(|case| &case.state)
        .filter(|case| site.is_reported(case.index))
        .collect();
    for (index, (stresses, peaks)) in
        pass.solved.interface_stresses(&reported).into_iter().enumerate()
    {
        (pass.cases[index].interface, pass.cases[index].state.peaks) = (Some(stresses), peaks);
    }
    Ok(pass)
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
    let normal = site.common_normal(vertex).filter(|_| site.surface.dimension == 3);
    let in_plane = normal.map_or(force, |normal| force - normal * normal.dot(&force));
    Ok([force, if in_plane.norm() > PARALLEL * force.norm() { in_plane } else { Vec3::zeros() }])
}

impl Pass {
    fn add_case(
        &mut self,
        mut case: SolvedCase,
        setting: &Setting,
        reactions: &[f64],
        pressures: &[Vec<f64>],
    ) -> Result<()> {
        let (Setting { supports, reduction, loads, mortars, free }, layout, site) =
            (setting, &self.solved.layout, self.solved.layout.site.clone());
        let (name, factors) =
            (&site.cases[case.index].name, site.cases[case.index].factors.as_slice());
        let mut pushes: Vec<Push> = mortars
            .iter()
            .zip(pressures)
            .flat_map(|(mortar, pressures)| mortar.pushes(pressures))
            .collect();
        let mut balance = balance(
            layout,
            (supports, &reduction.multipliers(reactions)),
            (loads, factors),
            &case.values,
            &pushes,
        );
        if site.model.collocation.is_none() || !balance.error.is_finite() {
            check_balance(name, balance.error, &mut self.warnings)?;
        } else if balance.error > IMBALANCE_OF_COLLOCATION {
            self.warnings.push(format!("in case `{name}`, reactions and loads differ by {:.1e} of their size; raise the order", balance.error));
        }
        for (push, energy) in
            supports.springs.iter().flat_map(|spring| spring.pushes(layout, &case.values))
        {
            pushes.push(push);
            case.energies[0] += energy;
        }
        let stress = self.law.map(|law| law * case.strain);
        pushes.extend(
            site.volume
                .iter()
                .zip(stress)
                .flat_map(|(volume, stress)| volume.pushes(layout, &stress)),
        );
        case.pushes = pushes.into_iter().chain(loads.pushes(factors)).collect();
        free.remove_mean(&self.solved, &mut case);
        balance.add_potentials(&site, supports, &case.values);
        let zone = |(number, (mortar, pressures)): (usize, (&Mortar, &Vec<f64>))| {
            let (zone, landmarks) =
                mortar.zone(layout, number, pressures, &case.values, &mut self.warnings);
            case.landmarks.push(landmarks);
            (site.model.contacts[number].name.clone(), zone)
        };
        let contacts = mortars.iter().zip(pressures).enumerate().map(zone).collect();
        let means = stress.map(|stress| {
            [0, 1].map(|kind| {
                [case.strain, stress][kind]
                    .component_mul(&site.units()[kind])
                    .add_scalar(0.0)
                    .as_slice()
                    .to_vec()
            })
        });
        let results = self.report(case, balance)?;
        self.cases.push(CaseResults { contacts, means, ..results });
        Ok(())
    }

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
        let of_cells = ranks::map(
            self.solved.elements.len(),
            |_| [0.0; 2],
            |cell| self.solved.energies(&case, cell),
        );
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
        for (crack, tips) in cracks.iter().filter(|_| site.is_reported(case.index)) {
            let typical =
                balance.magnitude / (site.makes[0].stiffness.thickness * site.surface.size.sqrt());
            if tips.iter().any(|tip| tip.k1 < -1e-3 * tip.k2.abs().max(1e-3 * typical)) {
                self.warnings.push(format!("in case `{name}`, the crack `{crack}` has a negative k1: its faces pass through each other, where real ones would close"));
            }
        }
        Ok(CaseResults {
            probes: (0..self.spots.len())
                .filter(|_| site.is_reported(case.index))
                .map(|probe| self.probe(&case, probe))
                .collect(),
            cracks,
            reactions: balance.reactions,
            strain_energy: case.concentrations.iter().all(|entry| entry.1).then_some(energy),
            equilibrium_error: balance.error,
            ..CaseResults::bare(name, site.cases[case.index].is_combination, case)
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
