//! From residuals to what each edge is likely to add to the error of the reported values.

use std::collections::BTreeMap;

use trefftz_core::Vec2;

use super::reported::{kind, works};
use super::residuals::{Residual, residuals};
use crate::analysis::adapt::{Indicators, Kind, Reported, crowding, decay};
use crate::sheet::layout::Layout;
use crate::sheet::pass::Pass;
use crate::sheet::recovery::SolvedCase;

/// A crack's factors feel the edges within this many of its lengths.
const CRACK_REACH: f64 = 4.0;

/// The errors that an edge's residual causes at a point of its sheet.
fn effects(layout: &Layout, edge: usize, point: Vec2, residual: &Residual) -> [(Kind, f64); 6] {
    let (curve, order, stiffness) = (
        &layout.tiling.edges()[edge].curve,
        layout.orders[edge],
        layout.make(layout.view().cell_of(edge)).stiffness,
    );
    let (wavelength, crowding, thickness) = (
        curve.length() / order as f64,
        crowding(&layout.tiling, (edge, order), point),
        stiffness.thickness,
    );
    // The highest modes are Legendre polynomials of one degree less for forces, and of two for moments.
    let [force, moment] = [0, 1]
        .map(|part| residual.size[part] * decay(curve, point).powi(1 + part as i32 - order as i32));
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

fn add_local(
    indicators: &mut Indicators,
    pass: &Pass,
    case: usize,
    reported: &Reported,
    residuals: &[Residual],
) {
    let (layout, tiling, view) =
        (&pass.solved.layout, &pass.solved.layout.tiling, pass.solved.layout.view());
    for (index, (spot, (_, fields))) in pass.spots.iter().zip(&pass.cases[case].probes).enumerate()
    {
        let kinds: Vec<Kind> =
            fields.iter().filter(|field| field.1.is_some()).map(|field| kind(field.0)).collect();
        for &own in &spot.cells {
            let (point, reach) = (
                view.axes(own).project(spot.point),
                pass.solved.elements[own].membrane().polygon.diameter(),
            );
            let near = tiling
                .cells_near([point; 2], reach)
                .into_iter()
                .filter(|&cell| view.sheet(cell) == view.sheet(own));
            for &(edge, _) in near.flat_map(|cell| &tiling.cells()[cell]) {
                let effects = effects(layout, edge, point, &residuals[edge])
                    .into_iter()
                    .filter(|effect| kinds.contains(&effect.0));
                let effect =
                    effects.map(|(kind, error)| error / reported.scale(kind)).fold(0.0, f64::max);
                indicators.local[edge] = indicators.local[edge].max(effect);
                indicators.at_points[index] = indicators.at_points[index].max(effect);
            }
        }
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
            residual.work = residual.work.map(|work| work * (distance / radius).min(1.0).powi(2));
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
    for (index, reported) in reported.iter().enumerate() {
        let (layout, case) = (&pass.solved.layout, &pass.cases[index].state);
        let mut residuals = residuals(&pass.solved, case);
        discount_near_forces(layout, case, &mut residuals);
        let [membrane, bending] = works(case, reported.work);
        for (edge, (share, Residual { work, .. })) in
            indicators.global.iter_mut().zip(&residuals).enumerate()
        {
            *share = share.max(
                work[0] / membrane.min(work_near_cracks(layout, edge, reported))
                    + work[1] / bending,
            );
        }
        add_local(&mut indicators, pass, index, reported, &residuals);
        let share = |&(edge, _): &(usize, bool)| {
            residuals[edge].work.iter().sum::<f64>()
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
