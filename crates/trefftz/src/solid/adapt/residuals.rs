//! What the elements' fields miss on each wall, and what that is likely to add to the errors.

use nalgebra::Matrix3;
use trefftz_assembly::ranks::{self, Numbers};
use trefftz_core::Vec3;
use trefftz_mesh::Wall;

use super::cuts::longest;
use super::intensities::effects;
use crate::analysis::adapt::{Indicators, Kind, Reported};
use crate::solid::conditions::projector;
use crate::solid::elements::Element;
use crate::solid::pass::Pass;
use crate::solid::probes::Spot;
use crate::solid::recovery::Solved;

/// The error in the energy over that of the residuals, at most, on cells with known solutions.
const OF_ENERGY: f64 = 0.3;

/// It is this much more on the boundary beside an inclusion, where no other cell shares the strain of the ligament.
const AT_LIGAMENT: f64 = 4.0;

/// A jump in the tractions is shared by two cells, each of which yields to half of it.
const JUMP_SOFTENING: f64 = 4.0;

/// A fit over a ball feels a wall as a point this share of the radius further away would.
const BLURRING: f64 = 0.35;

/// What a body force's polynomial misses has about so many radians of phase across its cell.
const WAVES_OF_MISFIT: f64 = 5.0;

/// Where a wall's error comes from.
#[derive(Clone, Copy, Default)]
pub(in crate::solid) struct Blame {
    /// The centroid of the residuals.
    pub(super) at: Vec3,
    /// For each side: the share that is due to the element's solutions, not to the frame.
    pub(super) on_cells: [f64; 2],
    /// For each side: whether most is due to a body force that a polynomial cannot follow.
    pub(super) is_rough: [bool; 2],
}

/// A wall's residuals in one case, as energies.
#[derive(Clone, Copy, Default)]
struct Residual {
    all: f64,
    moment: Vec3,
    /// For each side: the part of the gap that the frame can see.
    seen: [f64; 2],
    /// The largest effect on a probe, as the square root of an energy per area: on any, and on one that has stresses.
    felt: [f64; 2],
}

impl Numbers for Residual {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        let Self { all, moment, seen, felt } = self;
        std::iter::once(all).chain(moment.iter_mut()).chain(seen).chain(felt).for_each(visit);
    }
}

/// A probe's place in an element.
#[derive(Clone, Copy)]
struct Watched {
    at: Vec3,
    has_stress: bool,
    /// The radius of its ball, or zero.
    blur: f64,
}

/// For each probe near a wall: whether it has stresses, and the weight of each point's residual in the square of its effect there.
fn influences(wall: &Wall, rule: &[(Vec3, f64)], watched: &[Watched]) -> Vec<(bool, Vec<f64>)> {
    let span = wall.face.span().norm();
    let (width, wave) = (wall.face.area() / span, span / (wall.order + 1) as f64);
    let images = watched.iter().flat_map(|&own| {
        let image = Watched { at: own.at - wall.shift, ..own };
        [own].into_iter().chain((wall.shift != Vec3::zeros()).then_some(image))
    });
    let of_probe = |Watched { at, has_stress, blur }| {
        // The residuals are orthogonal to the wall's polynomials, so their effect fades as a high power.
        let blur = BLURRING * blur;
        let distance = wall.face.distance(at).hypot(blur);
        let fading = (1.0 + distance / width).powi(-2)
            * (1.0 + distance / span).powf(-1.5 * wall.order as f64);
        let weights = rule
            .iter()
            .map(|&(point, weight)| weight * (1.0 + (point - at).norm() / (wave + blur)).powi(-4));
        let sum: f64 = weights.clone().sum();
        (has_stress, weights.map(|weight| fading * fading * weight / sum).collect())
    };
    images
        .filter(|own| (own.at - wall.face.corners()[0]).norm() < 12.0 * span)
        .map(of_probe)
        .collect()
}

/// Those of each case, and the wall's impedance.
fn residuals(solved: &Solved, index: usize, watched: &[Watched]) -> (Vec<Residual>, f64) {
    let (layout, site, wall) =
        (&solved.layout, &solved.layout.site, &solved.layout.mesh.walls[index]);
    let (rule, normal) = (wall.face.exact_rule(2 * wall.order + 4), wall.face.normal());
    let points: Vec<Vec3> = rule.iter().map(|own| own.0).collect();
    let (frames, shapes) =
        (solved.frames(index, &points, usize::MAX), layout.shapes(index, points.iter().copied()));
    let of_side = |(side, element): (usize, Option<usize>)| {
        let (field, offset) = (&solved.fields[element?], wall.offset(side));
        let mut states =
            field.states(&points.iter().map(|point| point + offset).collect::<Vec<_>>(), false);
        solved.add_cracks_on_rim((index, element?), (&points, &shapes), &mut states);
        // A wall that is narrower than its cell has shorter waves.
        let width = field.cell.width(normal).min(3.0 * wall.face.area() / wall.face.span().norm());
        Some((side, states, field.cell.material.shear * (wall.order + 2) as f64 / width))
    };
    let sides: Vec<_> =
        layout.elements_at(index).into_iter().enumerate().filter_map(of_side).collect();
    let impedance = sides.iter().map(|side| side.2).sum::<f64>() / sides.len() as f64;
    let (holds, applied) = (site.holds(wall), solved.applied(wall));
    let springs: Vec<Matrix3<f64>> = points.iter().map(|&at| site.stiffness_at(wall, at)).collect();
    let free = Matrix3::identity() - projector(&holds);
    let influences = influences(wall, &rule, watched);
    let of_case = |(case, frame): (usize, &Vec<Vec3>)| {
        let (drive, mut residual) = (&solved.drives[case], Residual::default());
        let mut densities = Vec::with_capacity(rule.len());
        let mut moments = vec![[Vec3::zeros(); 2]; shapes.ncols()];
        for (row, (&(at, weight), &shift)) in rule.iter().zip(frame).enumerate() {
            let mut rest = applied(case, at) - springs[row] * shift;
            let misfits = holds.iter().filter_map(|hold| {
                Some(hold.value?.in_space(at).ok()? - hold.direction.dot(&shift))
            });
            let mut density = impedance * misfits.map(|misfit| misfit * misfit).sum::<f64>();
            for (side, states, impedance) in &sides {
                let state = &states[case][row];
                let gap = state.displacement - shift - drive.added * wall.offset(*side);
                rest -= state.traction([1.0, -1.0][*side] * normal);
                density += impedance * gap.norm_squared();
                moments
                    .iter_mut()
                    .enumerate()
                    .for_each(|(mode, sums)| sums[*side] += weight * shapes[(row, mode)] * gap);
            }
            let energy =
                weight * (density + (free * rest).norm_squared() / (JUMP_SOFTENING * impedance));
            (residual.all, residual.moment) =
                (residual.all + energy, residual.moment + energy * at);
            densities.push(energy / weight);
        }
        for (has_stress, weights) in &influences {
            let effect = weights.iter().zip(&densities).map(|(a, b)| a * b).sum::<f64>().sqrt();
            residual.felt = [
                residual.felt[0].max(effect),
                residual.felt[1].max(f64::from(*has_stress) * effect),
            ];
        }
        for (side, _, impedance) in &sides {
            residual.seen[*side] = impedance
                * moments.iter().map(|sums| sums[*side].norm_squared()).sum::<f64>()
                / wall.face.area();
        }
        residual
    };
    (frames.iter().enumerate().map(of_case).collect(), impedance)
}

/// What the polynomial of an element's body force misses: as an energy for each of its walls, and as a stress.
fn roughness(element: &Element, case: usize) -> [f64; 2] {
    let Some(particular) = &element.particular else { return [0.0; 2] };
    let (cell, volume) = (&element.cell, element.cell.volume());
    let stress = (particular.misfits[case] / volume).sqrt() * longest(cell).1 / WAVES_OF_MISFIT;
    [stress * stress * volume / (cell.material.shear * cell.faces.len() as f64), stress]
}

/// Fills the indicators, and the pass's errors and blames.
pub(super) fn weigh(pass: &mut Pass, reported: &[Reported], indicators: &mut Indicators) {
    let (solved, layout, site) = (&pass.solved, &pass.solved.layout, &pass.solved.layout.site);
    // An effective stiffness is judged against its largest entry.
    let first_unit = site.volume.as_ref().map_or(usize::MAX, |volume| volume.own_cases);
    let largest = reported.iter().skip(first_unit).map(|own| own.work).fold(0.0, f64::max);
    let work = |case: usize| {
        if case >= first_unit && !site.is_read(case) { largest } else { reported[case].work }
    };
    let (mut spots, mut watched) = (Vec::new(), Vec::new());
    for (probe, blur) in site.model.probes.iter().zip(&solved.blurs) {
        for spot @ Spot { at, .. } in solved.spots(probe.at.value.0.into()).unwrap_or_default() {
            let is_finite = site.loads_at(at).next().is_none();
            watched.extend(is_finite.then_some(Watched {
                at,
                has_stress: !site.is_on_ridge(at),
                blur: blur.radius,
            }));
            spots.push((spot, blur));
        }
    }
    let walls: Vec<usize> = layout.walls().collect();
    let blank = |_| (vec![Residual::default(); solved.drives.len()], 0.0);
    let found = ranks::map(walls.len(), blank, |own| residuals(solved, walls[own], &watched));

    let of_cracks = |&wall: &usize, all: &[Residual], case: usize| {
        all.get(reported.len() + case).map_or([0.0; 2], |uncracked| {
            effects(
                site,
                &layout.mesh.walls[wall].face,
                [all[case].all, uncracked.all],
                &reported[case],
            )
        })
    };
    // The effects that have either sign add up as their squares.
    let scatter = |case: usize| {
        let effects = walls.iter().zip(&found).map(|(wall, own)| of_cracks(wall, &own.0, case)[1]);
        effects.fold(f64::MIN_POSITIVE, f64::hypot)
    };
    let scatters: Vec<f64> = (0..reported.len()).map(scatter).collect();

    let (mut totals, mut errors) =
        (vec![0.0; reported.len()], vec![vec![0.0; layout.cells.len()]; reported.len()]);
    let mut blames = vec![Blame::default(); layout.mesh.walls.len()];
    for (&index, (residuals, impedance)) in walls.iter().zip(found) {
        let (elements, mut worst) = (layout.elements_at(index), -1.0);
        let blurs =
            |side: usize| spots.iter().filter(move |own| Some(own.0.element) == elements[side]);
        let has_probe = [0, 1].map(|side| blurs(side).next().is_some());
        let wall = &layout.mesh.walls[index];
        let is_ligament =
            matches!(elements, [Some(own), None] if solved.fields[own].cell.particle().is_some());
        for (case, residual) in residuals.iter().enumerate().take(reported.len()) {
            let share = OF_ENERGY
                * if is_ligament { AT_LIGAMENT } else { 1.0 }
                * site.relevance(case, wall.face.middle());
            let rough = elements
                .map(|own| own.map_or([0.0; 2], |own| roughness(&pass.elements[own], case)));
            let (energy, at_probes) = (
                residual.all + rough[0][0] + rough[1][0],
                [0, 1].map(|side| f64::from(has_probe[side]) * rough[side][1]),
            );
            let doubts = blurs(0).chain(blurs(1)).filter_map(|own| own.1.doubts.get(case));
            let doubt = doubts.copied().fold(at_probes[0].max(at_probes[1]), f64::max);
            let [returned, direct] = of_cracks(&index, &residuals, case);
            let global =
                (share * energy / work(case)).max(returned + direct * (direct / scatters[case]));
            let stress = (residual.felt[1] * impedance.sqrt()).max(doubt);
            let shift =
                residual.felt[0] / impedance.sqrt() / reported[case].scale(Kind::Displacement);
            let local = f64::from(site.is_read(case))
                * shift.max(stress / reported[case].scale(Kind::Stress));
            totals[case] += global;
            indicators.global[index] = indicators.global[index].max(global);
            indicators.local[index] = indicators.local[index].max(local);
            let count = elements.iter().flatten().count() as f64;
            elements.iter().flatten().for_each(|&own| {
                errors[case][own] += share * energy / (count * reported[case].work)
            });
            if global + local > worst {
                worst = global + local;
                blames[index] = Blame {
                    at: if residual.all > 0.0 {
                        residual.moment / residual.all
                    } else {
                        wall.face.middle()
                    },
                    on_cells: residual.seen.map(|part| part / energy.max(f64::MIN_POSITIVE)),
                    is_rough: [0, 1].map(|side| {
                        rough[side][0] > 0.3 * energy || at_probes[side] > 0.5 * stress
                    }),
                };
            }
        }
    }
    // Each wall has its worst case, but together they have only the worst case's sum.
    let scale = totals.into_iter().fold(0.0, f64::max)
        / indicators.global.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    indicators.global.iter_mut().for_each(|own| *own *= scale);
    for (case, errors) in pass.cases.iter_mut().zip(errors) {
        case.state.errors = errors.into_iter().map(f64::sqrt).collect();
    }
    pass.blames = blames;
}
