//! From residuals to what each edge is likely to add to the error of the reported values.

use std::collections::BTreeMap;

use trefftz_core::{Side, Vec2};
use trefftz_mesh::Location;
use trefftz_plate::Regularity;

use super::reported::{Kind, Reported};
use super::residuals::{Residual, residuals};
use crate::plate::layout::Layout;
use crate::plate::pass::{Pass, Reading};

/// What a ring feels of an error, over the square of its wavelength in radii.
const RING: f64 = 0.5;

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

/// How much shorter than on average the wiggles are near a point: up to the order at the cell's corners.
fn crowding(layout: &Layout, edge: usize, point: Vec2) -> f64 {
    let (tiling, side) = (&layout.tiling, &layout.tiling.edges()[edge]);
    let to_corner = |vertex: usize| {
        let direction = |edge: usize| tiling.edges()[edge].direction_from(vertex);
        let is_straight = side.is_boundary()
            && matches!(*tiling.edges_at(vertex), [a, b] if direction(a).dot(&direction(b)) < -0.99);
        (layout.nodes[vertex] - point).norm() + if is_straight { side.curve.length() } else { 0.0 }
    };
    let distances = to_corner(side.vertices[0]) * to_corner(side.vertices[1]);
    (0.5 * side.curve.length() / distances.sqrt()).clamp(1.0, layout.order(edge) as f64)
}

/// The errors that a unit error in the moments along an edge causes at a point, the one in the deflection last.
fn effects(layout: &Layout, edge: usize, (point, reading): (Vec2, Reading)) -> [(Kind, f64); 4] {
    let (side, order) = (&layout.tiling.edges()[edge], layout.order(edge));
    let beside = || side.cells.into_iter().flatten().map(|cell| layout.make(cell).rigidity);
    let bending = beside().map(|section| section.bending).fold(f64::MAX, f64::min);
    let flexibility = beside().map(|section| section.shear_flexibility).fold(f64::MAX, f64::min);
    // Waves shorter than the thickness are shear, not bending.
    let arm = |wavelength: f64| wavelength.hypot(flexibility.sqrt());
    let (wavelength, crowding) =
        (side.curve.length() / order as f64, crowding(layout, edge, point));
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
            (Kind::Deflection, 0.0),
        ],
        _ => [
            (Kind::Shear, moment / arm(length)),
            (Kind::Moment, moment),
            (Kind::Rotation, rotation * moment.min(1.0)),
            (Kind::Deflection, rotation * arm(wavelength) * moment.min(1.0)),
        ],
    };
    // The highest modes are Legendre polynomials of two degrees less, integrated.
    let left = decay(&side.curve, nearest).powi(2 - order as i32);
    factors.map(|(kind, factor)| (kind, left * factor))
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
        for (index, &(point, reading)) in pass.watched.iter().enumerate() {
            let own = tiling.cells_near([point; 2], tiling.tolerance());
            let diameter = |&cell: &usize| pass.plate.cells[cell].definition().polygon.diameter();
            let reach = own.iter().map(diameter).fold(0.0, f64::max);
            // A probe on a singular point reports no value that its cells cannot give.
            let is_on_tip = |vertex: usize| {
                self.tips.get(&vertex).is_some_and(|tip| tip.exponent < 2.0)
                    && (layout.nodes[vertex] - point).norm() <= tiling.tolerance()
            };
            let skipped = if own.iter().flat_map(|&cell| tiling.corners(cell)).any(is_on_tip) {
                3
            } else {
                0
            };
            let near = tiling.cells_near([point; 2], reach);
            let mut edges: Vec<usize> = near
                .into_iter()
                .flat_map(|cell| &tiling.cells()[cell])
                .map(|side| side.0)
                .collect();
            edges.sort_unstable();
            edges.dedup();
            for edge in edges {
                let relative = |(kind, factor): (Kind, f64)| factor / reported.scale(kind);
                let factors = effects(layout, edge, (point, reading)).into_iter().skip(skipped);
                let effect = residuals[edge].moment * factors.map(relative).fold(0.0, f64::max);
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
