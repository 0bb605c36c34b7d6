//! What the elements' fields miss on each wall, and what that is likely to add to the errors.

use nalgebra::Matrix3;
use rayon::prelude::*;
use trefftz_core::Vec3;
use trefftz_mesh::Wall;
use trefftz_voronoi::solid::stress_tensor;

use super::cuts::longest;
use crate::analysis::adapt::{Indicators, Kind, Reported};
use crate::solid::conditions::projector;
use crate::solid::elements::Element;
use crate::solid::pass::Pass;
use crate::solid::recovery::{Solved, Spot};

/// The error in the energy over that of the residuals, at most, on cells with known solutions.
const OF_ENERGY: f64 = 0.3;

/// A jump in the tractions is shared by two cells, each of which yields to half of it.
const JUMP_SOFTENING: f64 = 4.0;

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

/// A probe's position, and whether it has stresses.
type Watched = (Vec3, bool);

/// For each probe near a wall: whether it has stresses, and the weight of each point's residual in the square of its effect there.
fn influences(wall: &Wall, rule: &[(Vec3, f64)], watched: &[Watched]) -> Vec<(bool, Vec<f64>)> {
    let span = wall.face.span().norm();
    let (width, wave) = (wall.face.area() / span, span / (wall.order + 1) as f64);
    let images = watched.iter().flat_map(|&(at, has_stress)| {
        [at].into_iter()
            .chain((wall.shift != Vec3::zeros()).then_some(at - wall.shift))
            .map(move |at| (at, has_stress))
    });
    let of_probe = |(at, has_stress): Watched| {
        // The residuals are orthogonal to the wall's polynomials, so their effect fades as a high power.
        let distance = (wall.face.nearest(at) - at).norm();
        let fading = (1.0 + distance / width).powi(-2)
            * (1.0 + distance / span).powf(-1.5 * wall.order as f64);
        let weights = rule
            .iter()
            .map(|&(point, weight)| weight * (1.0 + (point - at).norm() / wave).powi(-4));
        let sum: f64 = weights.clone().sum();
        (has_stress, weights.map(|weight| fading * fading * weight / sum).collect())
    };
    images
        .filter(|own| (own.0 - wall.face.corners()[0]).norm() < 12.0 * span)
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
        let states =
            field.states(&points.iter().map(|point| point + offset).collect::<Vec<_>>(), false);
        // A wall that is narrower than its cell has shorter waves.
        let width = field.cell.width(normal).min(3.0 * wall.face.area() / wall.face.span().norm());
        Some((side, states, field.cell.material.shear * (wall.order + 2) as f64 / width))
    };
    let sides: Vec<_> =
        layout.elements_at(index).into_iter().enumerate().filter_map(of_side).collect();
    let impedance = sides.iter().map(|side| side.2).sum::<f64>() / sides.len() as f64;
    let (holds, springs, loads) = (site.holds(wall), site.springs(wall), site.loads_on(wall));
    let free = Matrix3::identity() - projector(&holds);
    let influences = influences(wall, &rule, watched);
    let of_case = |(case, frame): (usize, &Vec<Vec3>)| {
        let (drive, mut residual) = (&solved.drives[case], Residual::default());
        let pulled =
            drive.means.filter(|_| site.volume.as_ref().is_some_and(|volume| volume.pulls(wall)));
        let mut densities = Vec::with_capacity(rule.len());
        let mut moments = vec![[Vec3::zeros(); 2]; shapes.ncols()];
        for (row, (&(at, weight), &shift)) in rule.iter().zip(frame).enumerate() {
            let mut rest = pulled.map_or(Vec3::zeros(), |means| stress_tensor(&means[1]) * normal);
            for (load, own) in &loads {
                rest +=
                    site.cases[case].factors[*load] * own.vector_at(at, normal).unwrap_or_default();
            }
            for spring in &springs {
                rest -=
                    spring.at(at).unwrap_or(0.0) * spring.direction.dot(&shift) * spring.direction;
            }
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
    let is_read = |case: usize| {
        !site.model.probes.is_empty()
            && site.volume.as_ref().is_none_or(|volume| volume.is_reported(case))
    };
    let work = |case: usize| {
        if case >= first_unit && !is_read(case) { largest } else { reported[case].work }
    };
    let spots: Vec<Spot> = site
        .model
        .probes
        .iter()
        .flat_map(|probe| solved.spots(probe.at.value.0.into()).unwrap_or_default())
        .collect();
    let is_smooth =
        |at: Vec3| site.ridges.iter().all(|ridge| ridge.distance(at) > 2.0 * site.geometry.snap());
    let watched: Vec<Watched> = spots.iter().map(|spot| (spot.at, is_smooth(spot.at))).collect();
    let walls: Vec<usize> = layout.walls().collect();
    let found: Vec<(Vec<Residual>, f64)> =
        walls.par_iter().map(|&wall| residuals(solved, wall, &watched)).collect();

    let (mut totals, mut errors) =
        (vec![0.0; reported.len()], vec![vec![0.0; layout.cells.len()]; reported.len()]);
    let mut blames = vec![Blame::default(); layout.mesh.walls.len()];
    for (&index, (residuals, impedance)) in walls.iter().zip(found) {
        let (elements, mut worst) = (layout.elements_at(index), -1.0);
        let has_probe = elements.map(|own| spots.iter().any(|spot| Some(spot.element) == own));
        for (case, residual) in residuals.iter().enumerate() {
            let rough = elements
                .map(|own| own.map_or([0.0; 2], |own| roughness(&pass.elements[own], case)));
            let (energy, at_probes) = (
                residual.all + rough[0][0] + rough[1][0],
                [0, 1].map(|side| f64::from(has_probe[side]) * rough[side][1]),
            );
            let (global, stress) = (
                OF_ENERGY * energy / work(case),
                (residual.felt[1] * impedance.sqrt()).max(at_probes[0]).max(at_probes[1]),
            );
            let shift =
                residual.felt[0] / impedance.sqrt() / reported[case].scale(Kind::Displacement);
            let local =
                f64::from(is_read(case)) * shift.max(stress / reported[case].scale(Kind::Stress));
            totals[case] += global;
            indicators.global[index] = indicators.global[index].max(global);
            indicators.local[index] = indicators.local[index].max(local);
            let count = elements.iter().flatten().count() as f64;
            elements.iter().flatten().for_each(|&own| {
                errors[case][own] += OF_ENERGY * energy / (count * reported[case].work)
            });
            if global + local > worst {
                worst = global + local;
                blames[index] = Blame {
                    at: if residual.all > 0.0 {
                        residual.moment / residual.all
                    } else {
                        layout.mesh.walls[index].face.middle()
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
