//! From residuals to what each edge is likely to add to the error of the reported values.

use std::collections::BTreeMap;

use trefftz_core::Vec3;

use super::reported::{coupling, kind, natural_coupling, works};
use super::residuals::{Residual, residuals};
use crate::analysis::adapt::{Indicators, Kind, Reported, crowding};
use crate::sheet::layout::Layout;
use crate::sheet::make::Make;
use crate::sheet::pass::Pass;
use crate::sheet::recovery::SolvedCase;

/// A crack's factors feel the edges within this many of its lengths.
const CRACK_REACH: f64 = 4.0;

/// The factor by which the end of a contact zone moves further than its dimensions suggest.
const END_SHIFT: f64 = 10.0;

/// A side shorter than this share of another of its cell cannot show that one's error.
const SHORT: f64 = 0.4;

/// The factor by which a side's effect on a point in an inclusion's cell exceeds what its residual suggests, from random models.
const AROUND_INCLUSION: f64 = 3.0;

/// Each kind's error at a point.
type Errors = [(Kind, f64); 6];

/// All errors that follow from those in the forces and in the moments or electric displacements, in waves of one length.
fn errors(
    layout: &Layout,
    make: &Make,
    [force, moment]: [f64; 2],
    wavelength: f64,
    crowding: f64,
) -> Errors {
    let (stiffness, thickness) = (&make.stiffness, make.stiffness.thickness);
    if let Some(law) =
        make.medium.as_ref().map(|medium| &medium.law).filter(|law| law.components == 3)
    {
        let ([shear, permittivity], unit) = (law.moduli(), layout.site.phases.unit);
        let (ratio, coupling) = ((permittivity / shear).sqrt(), law.coupling().sqrt());
        let (force, flux) =
            (force.hypot(coupling * moment / ratio), moment.hypot(coupling * force * ratio));
        return [
            (Kind::Displacement, 0.5 * force * wavelength / shear),
            (Kind::Stress, crowding * force / thickness),
            (Kind::Potential, unit * flux * wavelength / permittivity),
            (Kind::ElectricField, crowding * unit * flux / permittivity),
            (Kind::ElectricDisplacement, crowding * flux / (unit * thickness)),
            (Kind::Force, 0.0),
        ];
    }
    let of_bending = stiffness
        .rigidity
        .map_or(0.0, |rigidity| moment * wavelength * wavelength / rigidity.bending);
    [
        (Kind::Displacement, 0.5 * force * wavelength / stiffness.elasticity.shear + of_bending),
        (Kind::Force, crowding * force),
        (Kind::Stress, crowding * force / thickness),
        (Kind::FaceStress, crowding * (force + 6.0 * moment / thickness) / thickness),
        (Kind::Moment, crowding * moment),
        (Kind::Shear, crowding * crowding * moment / wavelength),
    ]
}

/// The edges near a point that is read in some cells, each with the errors that it causes there.
fn effects(
    pass: &Pass,
    (point, read): (Vec3, &[usize]),
    residuals: &[Residual],
) -> Vec<(usize, Errors)> {
    let (layout, tiling, view) =
        (&pass.solved.layout, &pass.solved.layout.tiling, pass.solved.layout.view());
    let diameter = |cell: usize| pass.solved.elements[cell].membrane().polygon.diameter();
    // A cell's field has no shorter waves than its basis.
    let shortest =
        |cell: usize| diameter(cell) / pass.solved.elements[cell].membrane().degree() as f64;
    let (reach, shortest_read) = (
        read.iter().map(|&cell| diameter(cell)).fold(0.0, f64::max),
        read.iter().map(|&cell| shortest(cell)).fold(f64::MAX, f64::min),
    );
    let (mut found, is_folded) = (Vec::new(), layout.site.surface.dimension == 3);
    for (sheet, axes) in layout
        .site
        .surface
        .axes
        .iter()
        .enumerate()
        .filter(|entry| entry.1.height_of(point).abs() <= reach)
    {
        let (foot, height) = (axes.project(point), axes.height_of(point));
        for cell in tiling
            .cells_near([foot; 2], reach)
            .into_iter()
            .filter(|&cell| view.sheet(cell) == sheet)
        {
            let (make, curve, [stretch, lift, turn]) = (
                layout.make(cell),
                |edge: usize| tiling.edges()[edge].curve,
                pass.solved.elements[cell].impedances(),
            );
            let distances = tiling.cells()[cell]
                .iter()
                .map(|side| (curve(side.0).nearest(foot).1.hypot(height), curve(side.0).length()));
            let (distance, nearest_length) =
                distances.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            for &(edge, _) in &tiling.cells()[cell] {
                let (order, length, count) =
                    (layout.orders[edge], curve(edge).length(), tiling.twins(edge).count() as f64);
                let sizes = [(0, stretch), (1, if is_folded { turn } else { lift })].map(
                    |(part, impedance)| (count * residuals[edge][part] * impedance / length).sqrt(),
                );
                let wavelength = (length / order as f64).max(shortest_read);
                if height.abs() <= layout.site.surface.reach {
                    // The highest modes are Legendre polynomials of one degree less for forces, and of two for moments.
                    let left = [0, 1].map(|part| {
                        sizes[part]
                            * if make.is_general && make.insert.is_some() {
                                AROUND_INCLUSION
                            } else {
                                1.0
                            }
                            * curve(edge)
                                .decay(foot)
                                .powi(1 + i32::from(part == 1 && is_folded) - order as i32)
                    });
                    let crowding = if read.contains(&cell) {
                        crowding(tiling, (edge, order), foot)
                    } else {
                        1.0
                    };
                    found.push((edge, errors(layout, make, left, wavelength, crowding)));
                }
                // A short side follows its cell's polynomial, and hands that one's error on whole.
                if nearest_length < SHORT * length {
                    found.push((
                        edge,
                        errors(
                            layout,
                            make,
                            sizes.map(|size| size * (-2.0 * distance / wavelength).exp()),
                            wavelength,
                            1.0,
                        ),
                    ));
                }
            }
        }
    }
    found
}

fn add_local(
    indicators: &mut Indicators,
    pass: &Pass,
    case: usize,
    reported: &Reported,
    residuals: &[Residual],
) {
    for (index, (spot, (_, fields))) in pass.spots.iter().zip(&pass.cases[case].probes).enumerate()
    {
        // The cells at a singular point of bending are so small that their forces show only round-off.
        let verdict = pass.solved.verdict(&pass.cases[case].state, spot);
        let is_known = verdict.forces.is_some() || !verdict.defined.moments;
        let mut kinds: Vec<Kind> =
            fields.iter().filter(|field| field.1.is_some()).map(|field| kind(field.0)).collect();
        kinds.retain(|kind| verdict.ring.is_none() || *kind == Kind::Displacement);
        kinds.retain(|kind| !(is_known && matches!(kind, Kind::Stress | Kind::Force)));
        for (edge, errors) in effects(pass, (spot.point, &spot.cells), residuals) {
            let effect = errors
                .into_iter()
                .filter(|error| kinds.contains(&error.0))
                .map(|(kind, error)| error / reported.scale(kind))
                .fold(0.0, f64::max);
            indicators.local[edge] = indicators.local[edge].max(effect);
            indicators.at_points[index] = indicators.at_points[index].max(effect);
        }
    }
}

/// Adds the errors in the stress at a point to the edges near it, over `scale`.
fn add_peak(
    indicators: &mut Indicators,
    pass: &Pass,
    place: (Vec3, &[usize]),
    scale: f64,
    residuals: &[Residual],
) {
    for (edge, errors) in effects(pass, place, residuals) {
        let stresses = errors.into_iter().filter(|error| error.0 == Kind::Stress);
        indicators.local[edge] =
            stresses.map(|error| error.1 / scale).fold(indicators.local[edge], f64::max);
    }
}

fn add_contacts(
    indicators: &mut Indicators,
    pass: &Pass,
    case: &SolvedCase,
    reported: &Reported,
    residuals: &[Residual],
) {
    let (layout, tiling) = (&pass.solved.layout, &pass.solved.layout.tiling);
    for landmarks in &case.landmarks {
        let error: f64 = landmarks.ends.iter().map(|end| end.error).sum();
        indicators.other =
            indicators.other.max((error / reported.scale(Kind::ContactLength)).min(1.0));
        // An error of energy W at a distance r moves an end by about W μ / (C r)².
        for (edge, residual) in residuals.iter().enumerate() {
            let (curve, stiffness) =
                (tiling.edges()[edge].curve, layout.make(layout.view().cell_of(edge)).stiffness);
            let ends = landmarks.ends.iter().filter(|end| end.steepness > 0.0);
            let weight: f64 = ends
                .map(|end| {
                    (end.steepness
                        * stiffness.thickness
                        * curve.nearest(end.point).1.max(curve.length()).max(0.1 * end.window))
                    .powi(-2)
                })
                .sum();
            let shift = END_SHIFT * residual[0] * stiffness.elasticity.shear * weight;
            indicators.global[edge] =
                indicators.global[edge].max((shift / reported.scale(Kind::ContactLength)).min(0.1));
        }
        let spots = landmarks
            .peaks
            .iter()
            .filter_map(|point| layout.spot("the peak", point.push(0.0), None).ok());
        spots.for_each(|spot| {
            add_peak(
                indicators,
                pass,
                (spot.point, &spot.cells),
                reported.scale(Kind::ContactPressure),
                residuals,
            )
        });
    }
}

/// Under a force in a sheet's plane, every layer holds the same energy. Its error still reaches values elsewhere only with r².
fn discount_near_forces(layout: &Layout, case: &SolvedCase, residuals: &mut [Residual]) {
    let (first, view) = (&layout.site.surface.tiling, layout.view());
    for &(vertex, _) in case.concentrations.iter().filter(|entry| !entry.1) {
        let radius = first
            .edges_at(vertex)
            .iter()
            .map(|&edge| first.edges()[edge].curve.length())
            .fold(0.0, f64::max);
        for (edge, residual) in residuals.iter_mut().enumerate() {
            let distance = [-1.0, 1.0]
                .map(|xi| (view.point(edge, xi) - view.position(vertex)).norm())
                .into_iter()
                .fold(0.0, f64::max);
            *residual = residual.map(|work| work * (distance / radius).min(1.0).powi(2));
        }
    }
}

/// The energy that an edge's error is measured against if it is near a crack. A short crack holds little of the model's.
fn work_near_cracks(layout: &Layout, edge: usize, reported: &Reported) -> f64 {
    let (site, curve, stiffness) = (
        &layout.site,
        layout.tiling.edges()[edge].curve,
        layout.make(layout.view().cell_of(edge)).stiffness,
    );
    let distances = site.surface.tips.iter().filter_map(|tip| {
        let ([from, to], distance) = (
            site.model.cracks[tip.crack].ends,
            curve.nearest(layout.tiling.vertices()[tip.vertex]).1,
        );
        (distance < CRACK_REACH * (to - from).norm()).then_some(distance.max(curve.length()))
    });
    distances.fold(f64::INFINITY, f64::min)
        * 0.5
        * (reported.scale(Kind::Intensity) * stiffness.thickness).powi(2)
        / stiffness.elasticity.shear
}

/// Also stores each cell's error in its case.
pub(super) fn indicators(
    pass: &mut Pass,
    reported: &[Reported],
    exponents: &BTreeMap<usize, f64>,
) -> Indicators {
    let mut indicators = Indicators::new(
        pass.solved.layout.orders.len(),
        pass.spots.len(),
        exponents.iter().map(|(&vertex, &exponent)| (vertex, exponent)),
    );
    // A coupling that is small against √(C κ) needs a smaller error in the energy.
    let weakness = pass
        .law
        .filter(|_| coupling(&pass.solved.layout.site) > 0.0)
        .map_or(1.0, |law| natural_coupling(&law) / reported[0].scale(Kind::Coupling));
    let strictness = weakness.sqrt().max(1.0);
    let all =
        residuals(&pass.solved, &pass.cases.iter().map(|case| &case.state).collect::<Vec<_>>());
    for (index, (reported, mut residuals)) in reported.iter().zip(all).enumerate() {
        let (layout, case) = (&pass.solved.layout, &pass.cases[index].state);
        discount_near_forces(layout, case, &mut residuals);
        let [membrane, bending] =
            works(&layout.site, case, reported.work).map(|work| work / strictness);
        for (edge, (share, work)) in indicators.global.iter_mut().zip(&residuals).enumerate() {
            *share = share.max(
                work[0] / membrane.min(work_near_cracks(layout, edge, reported))
                    + work[1] / bending,
            );
        }
        add_local(&mut indicators, pass, index, reported, &residuals);
        add_contacts(&mut indicators, pass, case, reported, &residuals);
        for &(cell, point) in case.peaks.iter().filter(|_| layout.site.judges_peaks(index)) {
            add_peak(
                &mut indicators,
                pass,
                (point.push(0.0), &[cell]),
                reported.scale(Kind::InterfaceStress),
                &residuals,
            );
        }
        let share = |&(edge, _): &(usize, bool)| {
            residuals[edge].iter().sum::<f64>()
                / if layout.tiling.edges()[edge].is_boundary() { 1.0 } else { 2.0 }
        };
        pass.cases[index].state.errors = layout
            .tiling
            .cells()
            .iter()
            .map(|sides| (sides.iter().map(share).sum::<f64>() / reported.work).sqrt())
            .collect();
    }
    indicators.weigh_tips(&pass.solved.layout.tiling);
    indicators
}
