//! From residuals to what each edge is likely to add to the error of the reported values.

use std::collections::BTreeMap;

use trefftz_core::{Side, Vec2};
use trefftz_mesh::Location;
use trefftz_plate::Regularity;

use super::reported::{Kind, Reported};
use super::residuals::{Residual, residuals};
use crate::plate::pass::Pass;

/// A vertex at which the solution is not smooth.
#[derive(Clone, Copy)]
pub(super) struct Tip {
    /// The λ of its leading term r^(λ+1).
    pub(super) exponent: f64,
    /// The error that the cells at it leave in every reported value.
    pub(super) error: f64,
}

/// All are relative errors, and the worst over the cases.
pub(super) struct Indicators {
    /// For each edge: its share of the energy, which pollutes all values.
    pub(super) global: Vec<f64>,
    /// For each edge: its direct effect on the values near it.
    pub(super) local: Vec<f64>,
    /// For each watched point: the largest direct effect on it.
    pub(super) at_points: Vec<f64>,
    pub(super) tips: BTreeMap<usize, Tip>,
}

/// The factor by which a polynomial's wiggle along a side has died away at a point, per degree:
/// the size of the ellipse through that point with its foci at the side's ends.
fn decay(side: &Side, point: Vec2) -> f64 {
    let major =
        (((point - side.start()).norm() + (point - side.end()).norm()) / side.length()).max(1.0);
    major + (major * major - 1.0).sqrt()
}

/// How much shorter than on average the wiggles are near a point: up to `order` times at the side's ends.
fn crowding(side: &Side, point: Vec2, order: usize) -> f64 {
    let distances = (point - side.start()).norm() * (point - side.end()).norm();
    (0.5 * side.length() / distances.sqrt()).clamp(1.0, order as f64)
}

impl Indicators {
    /// Also stores each cell's error in its case.
    pub(super) fn new(pass: &mut Pass, reported: &[Reported]) -> Self {
        let edges = pass.plate.layout.frames.len();
        let mut indicators = Self {
            global: vec![0.0; edges],
            local: vec![0.0; edges],
            at_points: vec![0.0; pass.watched.len()],
            tips: tips(pass),
        };
        for (index, reported) in reported.iter().enumerate() {
            let residuals = residuals(&pass.plate, &pass.cases[index].state);
            indicators
                .global
                .iter_mut()
                .zip(&residuals)
                .for_each(|(share, residual)| *share = share.max(residual.work / reported.work));
            indicators.add_local(pass, reported, &residuals);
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
        let tiling = &pass.plate.layout.tiling;
        for (&vertex, tip) in &mut indicators.tips {
            // The layers that are still missing fall off with r^2λ, and a residual sees the first of them.
            let seen: f64 =
                tiling.edges_at(vertex).iter().map(|&edge| indicators.global[edge]).sum();
            tip.error = seen * (1.0 + 0.5 / tip.exponent);
        }
        indicators
    }

    fn add_local(&mut self, pass: &Pass, reported: &Reported, residuals: &[Residual]) {
        let (layout, tiling) = (&pass.plate.layout, &pass.plate.layout.tiling);
        // The errors in shear, moment, rotation and deflection along an edge.
        let errors = |edge: usize| {
            let wavelength = tiling.edges()[edge].curve.length() / layout.order(edge) as f64;
            let beside = || {
                let cells = tiling.edges()[edge].cells.into_iter().flatten();
                cells.map(|cell| layout.make(cell).rigidity)
            };
            let bending = beside().map(|section| section.bending).fold(f64::MAX, f64::min);
            let flexibility =
                beside().map(|section| section.shear_flexibility).fold(f64::MAX, f64::min);
            // Waves shorter than the thickness are shear, not bending.
            let arm = wavelength.hypot(flexibility.sqrt());
            [arm.recip(), 1.0, wavelength / bending, wavelength * arm / bending]
                .map(|factor| factor * residuals[edge].moment)
        };
        for (index, &point) in pass.watched.iter().enumerate() {
            let own = tiling.cells_near([point; 2], tiling.tolerance());
            let reach = own
                .iter()
                .map(|&cell| pass.plate.cells[cell].definition().polygon.diameter())
                .fold(0.0, f64::max);
            for &(edge, _) in tiling
                .cells_near([point; 2], reach)
                .into_iter()
                .flat_map(|cell| &tiling.cells()[cell])
            {
                let relative = errors(edge)
                    .into_iter()
                    .zip([Kind::Shear, Kind::Moment, Kind::Rotation, Kind::Deflection])
                    .map(|(error, kind)| error / reported.scale(kind));
                let curve = &tiling.edges()[edge].curve;
                // A probe on a singular point reports no value that its cells cannot give.
                let is_on_tip = |vertex: &usize| {
                    self.tips.get(vertex).is_some_and(|tip| tip.exponent < 2.0)
                        && (layout.nodes[*vertex] - point).norm() <= tiling.tolerance()
                };
                let skipped = if own
                    .iter()
                    .flat_map(|&cell| tiling.corners(cell))
                    .any(|vertex| is_on_tip(&vertex))
                {
                    3
                } else {
                    0
                };
                let order = layout.order(edge);
                let sharpened = relative
                    .zip([2, 1, 0, 0])
                    .map(|(error, power)| error * crowding(curve, point, order).powi(power));
                // The highest modes are Legendre polynomials of two degrees less, integrated.
                let effect = sharpened.skip(skipped).fold(0.0, f64::max)
                    / decay(curve, point).powi(order as i32 - 2);
                self.local[edge] = self.local[edge].max(effect);
                self.at_points[index] = self.at_points[index].max(effect);
            }
        }
        // Where reactions are told apart by the tractions along their edges, those count directly.
        for corner in pass.plate.shared.iter().filter(|corner| corner.pooled_within.is_none()) {
            for &edge in tiling.edges_at(corner.vertex) {
                let scale = reported
                    .scale(Kind::Reaction)
                    .min(reported.scale(Kind::ReactionMoment) / tiling.size());
                self.local[edge] = self.local[edge].max(0.2 * residuals[edge].moment / scale);
            }
        }
    }

    /// The error that they predict for all values, and the worst that they add to it at a point.
    pub(super) fn predicted(&self) -> [f64; 2] {
        [
            self.global.iter().sum::<f64>() + self.tips.values().map(|tip| tip.error).sum::<f64>(),
            self.local.iter().fold(0.0_f64, |most, local| most.max(*local)),
        ]
    }
}

fn tips(pass: &Pass) -> BTreeMap<usize, Tip> {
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
    let mut tips = BTreeMap::new();
    for (vertex, exponent) in pass.plate.corners.exponents.iter().copied().chain(of_loads) {
        let tip = tips.entry(vertex).or_insert(Tip { exponent, error: 0.0 });
        tip.exponent = tip.exponent.min(exponent);
    }
    tips
}
