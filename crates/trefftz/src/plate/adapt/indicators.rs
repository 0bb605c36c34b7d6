//! From residuals to what each edge is likely to add to the error of the reported values.

use trefftz_core::Vec2;
use trefftz_mesh::Location;
use trefftz_plate::Regularity;

use super::residuals::{Residual, residuals};
use crate::analysis::adapt::{Indicators, Kind, Reported, crowding};
use crate::plate::layout::Layout;
use crate::plate::pass::{Pass, Reading};

/// What a ring feels of an error, over the square of its wavelength in radii.
const RING: f64 = 0.5;

/// The errors that a unit error in the moments along an edge causes at a point, the one in the deflection last.
fn effects(layout: &Layout, edge: usize, (point, reading): (Vec2, Reading)) -> [(Kind, f64); 4] {
    let (side, order) = (&layout.tiling.edges()[edge], layout.order(edge));
    let beside = || side.cells.into_iter().flatten().map(|cell| layout.make(cell).rigidity);
    let bending = beside().map(|section| section.bending).fold(f64::MAX, f64::min);
    let flexibility = beside().map(|section| section.shear_flexibility).fold(f64::MAX, f64::min);
    // Waves shorter than the thickness are shear, not bending.
    let arm = |wavelength: f64| wavelength.hypot(flexibility.sqrt());
    let (wavelength, crowding) =
        (side.curve.length() / order as f64, crowding(&layout.tiling, (edge, order), point));
    let (mut moment, mut length, mut nearest) = (crowding, wavelength / crowding, point);
    if let Reading::Ring(radius) = reading {
        // The ring feels an error in slope, over about one wavelength of its rim.
        moment = moment.min(RING * (wavelength / radius).powi(2));
        length = length.max(radius / 3.0);
        let towards = side.curve.point(side.curve.nearest(point).0) - point;
        nearest += towards.cap_magnitude(radius);
    }
    let rotation = wavelength / bending;
    let factors = match reading {
        Reading::Crossing => [
            (Kind::CutShear, moment),
            (Kind::CutMoment, wavelength),
            (Kind::CutMoment, 0.0),
            (Kind::Displacement, 0.0),
        ],
        _ => [
            (Kind::Shear, moment / arm(length)),
            (Kind::Moment, moment),
            (Kind::Rotation, rotation * moment.min(1.0)),
            (Kind::Displacement, rotation * arm(wavelength) * moment.min(1.0)),
        ],
    };
    // The highest modes are Legendre polynomials of two degrees less, integrated.
    let left = side.curve.decay(nearest).powi(2 - order as i32);
    factors.map(|(kind, factor)| (kind, left * factor))
}

/// Also stores each cell's error in its case.
pub(super) fn indicators(pass: &mut Pass, reported: &[Reported]) -> Indicators {
    let mut indicators =
        Indicators::new(pass.plate.layout.frames.len(), pass.watched.len(), exponents(pass));
    for (index, reported) in reported.iter().enumerate() {
        let residuals = residuals(&pass.plate, &pass.cases[index].state);
        indicators
            .global
            .iter_mut()
            .zip(&residuals)
            .for_each(|(share, residual)| *share = share.max(residual.work / reported.work));
        add_local(&mut indicators, pass, reported, &residuals);
        let tiling = &pass.plate.layout.tiling;
        let share = |&(edge, _): &(usize, bool)| {
            residuals[edge].work / if tiling.edges()[edge].is_boundary() { 1.0 } else { 2.0 }
        };
        pass.cases[index].state.errors = tiling
            .cells()
            .iter()
            .map(|sides| (sides.iter().map(share).sum::<f64>() / reported.work).sqrt())
            .collect();
    }
    indicators.weigh_tips(&pass.plate.layout.tiling);
    indicators
}

fn add_local(
    indicators: &mut Indicators,
    pass: &Pass,
    reported: &Reported,
    residuals: &[Residual],
) {
    let (layout, tiling) = (&pass.plate.layout, &pass.plate.layout.tiling);
    for (index, &(point, reading)) in pass.watched.iter().enumerate() {
        let own = tiling.cells_near([point; 2], tiling.tolerance());
        let diameter = |&cell: &usize| pass.plate.definition(cell).polygon.diameter();
        let reach = own.iter().map(diameter).fold(0.0, f64::max);
        // A probe on a singular point reports no value that its cells cannot give.
        let is_on_tip = |vertex: usize| {
            indicators.tips.get(&vertex).is_some_and(|tip| tip.exponent < 2.0)
                && (layout.nodes[vertex] - point).norm() <= tiling.tolerance()
        };
        let skipped =
            if own.iter().flat_map(|&cell| tiling.corners(cell)).any(is_on_tip) { 3 } else { 0 };
        let near = tiling.cells_near([point; 2], reach);
        let mut edges: Vec<usize> =
            near.into_iter().flat_map(|cell| &tiling.cells()[cell]).map(|side| side.0).collect();
        edges.sort_unstable();
        edges.dedup();
        for edge in edges {
            let relative = |(kind, factor): (Kind, f64)| factor / reported.scale(kind);
            let factors = effects(layout, edge, (point, reading)).into_iter().skip(skipped);
            let effect = residuals[edge].moment * factors.map(relative).fold(0.0, f64::max);
            indicators.local[edge] = indicators.local[edge].max(effect);
            indicators.at_points[index] = indicators.at_points[index].max(effect);
        }
    }
    // Where reactions are told apart by the tractions along their edges, those count directly.
    for corner in pass.plate.shared.iter().filter(|corner| corner.pooled_within.is_none()) {
        for &edge in tiling.edges_at(corner.vertex) {
            let scale = reported
                .scale(Kind::Reaction)
                .min(reported.scale(Kind::ReactionMoment) / tiling.size());
            indicators.local[edge] =
                indicators.local[edge].max(0.2 * residuals[edge].moment / scale);
        }
    }
}

fn exponents(pass: &Pass) -> impl Iterator<Item = (usize, f64)> + '_ {
    let of_loads =
        pass.cases.iter().flat_map(|case| &case.state.singular).filter_map(
            |singular| match singular.place {
                Location::Vertex(vertex) => Some((
                    vertex,
                    if singular.regularity == Regularity::Moments { 2.0 } else { 1.0 },
                )),
                _ => None,
            },
        );
    pass.plate.corners.exponents.iter().copied().chain(of_loads)
}
