//! One solution of a solid, on one layout.

use nalgebra::{Matrix3, Matrix6, Vector6};
use rayon::prelude::*;
use trefftz_assembly::ranks;
use trefftz_core::Vec3;
use trefftz_voronoi::solid::Cell;

use super::adapt::Blame;
use super::cracks::{self, Coupled, Front, Opened};
use super::elements::Element;
use super::layout::{Layout, Node};
use super::motions::{FreeMotions, Miss, pinched};
use super::recovery::Solved;
use super::system::{Forces, System};
use crate::Reaction;
use crate::analysis::{Clock, check_balance, out_of_range};
use crate::error::Result;
use crate::solution::CaseResults;

/// The accuracy of an iteration whose reactions must balance the loads.
const BALANCED: f64 = 1e-9;

/// The unknowns of one case.
pub(super) struct Drive {
    pub(super) values: Vec<f64>,
    /// A uniform strain whose displacement comes on top of those.
    pub(super) added: Matrix3<f64>,
    /// In a homogenised model: the mean strain and stress.
    pub(super) means: Option<[Vector6<f64>; 2]>,
    pub(super) cracks: Opened,
}

impl Drive {
    /// With no mean strain and no cracks.
    pub(super) fn plain(values: Vec<f64>) -> Self {
        Self { values, added: Matrix3::zeros(), means: None, cracks: Opened::default() }
    }

    /// The values that an element's own solutions follow.
    pub(super) fn of_element(&self, layout: &Layout, element: usize) -> Vec<f64> {
        let mut values = layout.gather(element, &self.values, &self.added);
        if let Some(lifts) = layout.zone_of(element).and_then(|zone| self.cracks.lifts.get(zone)) {
            let lifts = layout.gather(element, lifts, &Matrix3::zeros());
            values.iter_mut().zip(lifts).for_each(|(value, lift)| *value -= lift);
        }
        values
    }
}

pub(super) struct SolvedCase {
    /// Among the site's cases.
    pub(super) index: usize,
    /// For each element.
    pub(super) errors: Vec<f64>,
    /// The strain energy, and the largest displacement of a wall's middle, away from concentrated loads.
    pub(super) energy: f64,
    pub(super) shift: f64,
    /// For each crack.
    pub(super) fronts: Vec<Front>,
    /// The point of a support that is farthest from its place.
    worst_pin: Option<Miss>,
}

pub(super) struct Pass {
    pub(super) solved: Solved,
    /// A later pass may take them.
    pub(super) elements: Vec<Element>,
    pub(super) cases: Vec<CaseResults<SolvedCase>>,
    pub(super) law: Option<Matrix6<f64>>,
    pub(super) unknowns: usize,
    pub(super) iterations: Option<usize>,
    pub(super) warnings: Vec<String>,
    /// For each wall, once the pass is judged.
    pub(super) blames: Vec<Blame>,
}

/// What the supports do in one case.
struct Balance {
    reactions: Vec<(String, Reaction)>,
    /// That of the springs.
    energy: f64,
    /// What is left of the loads and reactions, and their size.
    rest: [f64; 2],
}

/// The centroid of the faces of the supports of each name, or else of their points.
fn centres(layout: &Layout) -> Vec<(&str, Vec3)> {
    let (site, mut sums) = (&layout.site, Vec::<(&str, Vec3, f64)>::new());
    for name in site.model.supports.iter().map(|support| support.reaction_name()) {
        sums.extend(sums.iter().all(|own| own.0 != name).then_some((name, Vec3::zeros(), 0.0)));
    }
    for (name, moment, size) in &mut sums {
        let is_named = |support: usize| site.model.supports[support].reaction_name() == *name;
        let walls = layout
            .mesh
            .walls
            .iter()
            .filter(|wall| site.supports_on(wall).any(|own| is_named(own.0)));
        let mut rule: Vec<(Vec3, f64)> = walls.flat_map(|wall| wall.face.exact_rule(1)).collect();
        if rule.is_empty() {
            rule.extend(
                site.conditions.pins.iter().filter(|pin| is_named(pin.0)).map(|pin| (pin.1, 1.0)),
            );
        }
        rule.iter()
            .for_each(|&(at, weight)| (*moment, *size) = (*moment + weight * at, *size + weight));
    }
    sums.into_iter().map(|(name, moment, size)| (name, moment / size)).collect()
}

fn balance(system: &System<'_>, forces: &Forces, state: &trefftz_assembly::Solved) -> Balance {
    let (layout, site, centres) = (system.layout, &system.layout.site, centres(system.layout));
    let (mut sums, mut totals, mut energy) =
        (vec![[Vec3::zeros(); 2]; centres.len()], forces.totals.clone(), 0.0);
    let mut add = |support: usize, node: Node, force: Vec3, body: usize| {
        let name = site.model.supports[support].reaction_name();
        for (own, (_, centre)) in sums.iter_mut().zip(&centres).filter(|own| own.1.0 == name) {
            *own =
                [own[0] + node.one * force, own[1] + (node.at - node.one * centre).cross(&force)];
        }
        let work = node.work(&site.bodies[body], force);
        totals[body].work += work;
        totals[body].magnitude += work.norm();
    };
    for (&(support, node, direction, body), force) in
        system.held.iter().zip(system.reduction.multipliers(&state.reactions))
    {
        add(support, node, force * direction, body);
    }
    for spring in &system.springs {
        for (node, force) in spring.forces(layout, &state.values) {
            add(spring.support, node, force * spring.direction, layout.body_at(spring.wall));
            energy -= 0.5
                * force
                * spring.direction.dot(&node.displacement(&state.values, &Matrix3::zeros()));
        }
    }
    let reaction = |(&(name, centre), [force, moment]): (&(&str, Vec3), [Vec3; 2])| {
        (
            name.to_owned(),
            Reaction::new(
                centre.into(),
                force.add_scalar(0.0).into(),
                moment.add_scalar(0.0).into(),
            ),
        )
    };
    let rest = totals.iter().fold([0.0; 2], |[rest, size], own| {
        [rest + (own.work.norm() - own.doubt).max(0.0), size + own.magnitude]
    });
    Balance { reactions: centres.iter().zip(sums).map(reaction).collect(), energy, rest }
}

pub(super) fn solve(layout: Layout, earlier: Vec<Element>, clock: &mut Clock) -> Result<Pass> {
    let (site, mut warnings) = (layout.site.clone(), Vec::new());
    clock.count(layout.unknowns);
    clock.begin("elements");
    let cells: Vec<Cell> = layout.cells.par_iter().map(|&cell| layout.cell(cell)).collect();
    let elements = layout.form_elements(&cells, earlier)?;
    clock.begin("setup");

    let free = FreeMotions::find(&layout, &site);
    let system = System::new(&layout, (&cells, &elements), &free)?;
    let (drives, law, iterations, balances) = match &site.volume {
        Some(volume) => {
            let tolerance = site.accuracy.tolerance().unwrap_or(1e-6);
            // The effective law's error is the square of the iteration's, but a probe's is not.
            let accuracy = if site.model.probes.is_empty() {
                0.03 * tolerance.sqrt()
            } else {
                1e-2 * tolerance
            };
            let (drives, law, iterations) = volume.solve(&system, accuracy, clock)?;
            (drives, Some(law), iterations, Vec::new())
        }
        None => {
            let forces: Vec<Result<Forces>> =
                (0..site.cases.len()).into_par_iter().map(|case| system.forces_of(case)).collect();
            let mut forces: Vec<Forces> = forces.into_iter().collect::<Result<_>>()?;
            forces.iter_mut().for_each(|own| ranks::sum(&mut own.values));
            free.check(&layout, &forces, &mut warnings)?;
            let loads: Vec<Vec<f64>> = forces.iter().map(|own| own.values.clone()).collect();
            let (Coupled { states, opened, uncracked }, iterations) = if site.cracks.is_empty() {
                let (states, iterations) = system.solve(&loads, BALANCED, clock)?;
                (Coupled { states, opened: Vec::new(), uncracked: Vec::new() }, iterations)
            } else {
                clock.begin("cracks");
                (cracks::solve(&system, &loads, clock)?, None)
            };
            let balances = forces
                .iter()
                .zip(&states)
                .map(|(forces, state)| balance(&system, forces, state))
                .collect();
            let mut drives: Vec<Drive> =
                states.into_iter().map(|own| Drive::plain(own.values)).collect();
            drives.iter_mut().zip(opened).for_each(|(drive, own)| drive.cracks = own);
            drives.extend(uncracked);
            (drives, None, iterations, balances)
        }
    };
    let unknowns = system.reduction.free_unknowns() + layout.opening_count();
    drop(system);
    clock.begin("results");

    let (mut solved, energies) = Solved::new(layout, (cells, &elements), drives);
    let settled = free.settle(&solved)?;
    solved.offsets = settled.iter().map(|own| own.0.clone()).collect();
    let (mut probes, mut peaks) =
        (solved.probes(&mut warnings)?.into_iter(), solved.interface_stresses().into_iter());
    let (mut cases, mut balances) = (Vec::new(), balances.into_iter());
    let stiffness = site.geometry.size()
        * solved.fields.iter().map(|own| own.cell.material.shear).fold(f64::INFINITY, f64::min);
    for (index, ((case, drive), fronts)) in
        site.cases.iter().zip(&solved.drives).zip(solved.fronts()).enumerate()
    {
        let Balance { reactions, energy, rest } = balances.next().unwrap_or(Balance {
            reactions: Vec::new(),
            energy: 0.0,
            rest: [0.0; 2],
        });
        let energy = site
            .volume
            .as_ref()
            .zip(drive.means)
            .map_or(energy + energies[index], |(volume, means)| volume.energy(means));
        let shift = solved.largest_shift(index);
        // A pressure in a void has no resultant, and a prescribed rigid motion no forces but round-off.
        let size =
            rest[1].max(1e-3 * (stiffness * energy.abs()).sqrt()).max(1e-6 * stiffness * shift);
        let equilibrium_error = rest[0] / size.max(f64::MIN_POSITIVE);
        let mut tips = fronts.iter().flat_map(|front| &front.tips);
        if !(energy.is_finite()
            && shift.is_finite()
            && tips.all(|own| (own.k1 + own.k2 + own.k3).is_finite()))
        {
            return Err(out_of_range());
        }
        check_balance(&case.name, equilibrium_error, &mut warnings)?;
        let names = site.model.elliptical_cracks.iter().map(|crack| crack.name.clone());
        let cracks = names.zip(fronts.iter().map(|front| front.tips.clone())).collect();
        let worst_pin = settled[index].1;
        let state = SolvedCase { index, errors: Vec::new(), energy, shift, fronts, worst_pin };
        cases.push(CaseResults {
            cracks,
            interface: peaks.next(),
            means: drive.means.map(|both| both.map(|own| own.add_scalar(0.0).as_slice().to_vec())),
            probes: probes.next().unwrap_or_default(),
            reactions,
            strain_energy: site.concentrated(index).next().is_none().then_some(energy),
            equilibrium_error,
            ..CaseResults::bare(&case.name, case.is_combination, state)
        });
    }
    Ok(Pass { solved, elements, cases, law, unknowns, iterations, warnings, blames: Vec::new() })
}

impl Pass {
    /// Errs if more points are held than stop the rigid motions, and the solution does not happen to suit them.
    pub(super) fn check_pins(&self) -> Result<()> {
        let allowed = 3.0 * self.solved.layout.site.accuracy.tolerance().unwrap_or(1e-3);
        let missed = self
            .cases
            .iter()
            .find_map(|case| case.state.worst_pin.filter(|pin| pin.0 > allowed * case.state.shift));
        missed.map_or(Ok(()), |(_, support, at)| Err(pinched(&self.solved.layout, support, at)))
    }

    /// The largest share of a case's body forces that their polynomials miss.
    pub(super) fn roughness(&self) -> f64 {
        let of_case = |case: usize| {
            let loaded = self
                .elements
                .iter()
                .filter_map(|own| Some((own.cell.volume(), own.particular.as_ref()?)));
            let [missed, all] =
                loaded.fold([0.0, f64::MIN_POSITIVE], |[missed, all], (volume, own)| {
                    [missed + (volume * own.misfits[case]).sqrt(), all + own.magnitudes[case]]
                });
            missed / all
        };
        (0..self.cases.len()).map(of_case).fold(0.0, f64::max)
    }
}
