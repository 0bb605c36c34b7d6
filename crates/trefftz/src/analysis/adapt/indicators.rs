//! What each edge is likely to add to the error of the reported values, and what to do about it.

use std::collections::BTreeMap;

use trefftz_core::Vec2;
use trefftz_mesh::Tiling;

use super::enrich::{GAIN_PER_ORDER, layers_for};

/// The highest order of a side.
const HIGHEST_ORDER: usize = 12;

/// The factor by which one order lowers an edge's direct effect on the values near it.
const LOCAL_GAIN_PER_ORDER: f64 = 3.0;

/// An edge that would need a higher order is halved instead.
const HIGHEST_PLANNED_ORDER: usize = 10;

/// What adds less than this share of its allowance is left as it is.
const NEGLIGIBLE: f64 = 0.03;

/// Direct effects can be this much underrated, and only a change of order would show it.
const DOUBT: f64 = 10.0;

/// Below this exponent, a tip gains more from layers than from order.
const SINGULAR: f64 = 1.5;

/// A vertex at which the solution is not smooth.
#[derive(Clone, Copy)]
pub(crate) struct Tip {
    /// The λ of its leading term r^(λ+1).
    pub(crate) exponent: f64,
    /// The error that the cells at it leave in every reported value.
    pub(crate) error: f64,
}

/// All are relative errors, and the worst over the cases.
pub(crate) struct Indicators {
    /// For each edge: its share of the energy, which pollutes all values.
    pub(crate) global: Vec<f64>,
    /// For each edge: its direct effect on the values near it.
    pub(crate) local: Vec<f64>,
    /// For each watched point: the largest direct effect on it.
    pub(crate) at_points: Vec<f64>,
    pub(crate) tips: BTreeMap<usize, Tip>,
    /// The worst error at a point that the physics lowers by its own means.
    pub(crate) other: f64,
}

/// How much shorter than on average the wiggles are near a point: up to the order at the cell's corners.
pub(crate) fn crowding(tiling: &Tiling, (edge, order): (usize, usize), point: Vec2) -> f64 {
    let side = &tiling.edges()[edge];
    let to_corner = |vertex: usize| {
        let direction = |edge: usize| tiling.edges()[edge].direction_from(vertex);
        let is_straight =
            matches!(*tiling.edges_at(vertex), [a, b] if direction(a).dot(&direction(b)) < -0.99);
        (tiling.vertices()[vertex] - point).norm()
            + if is_straight { side.curve.length() } else { 0.0 }
    };
    let distances = to_corner(side.vertices[0]) * to_corner(side.vertices[1]);
    (0.5 * side.curve.length() / distances.sqrt()).clamp(1.0, order as f64)
}

/// The changes that should bring the indicators down to their targets.
pub(crate) struct Wishes {
    /// For each edge.
    pub(crate) orders: Vec<usize>,
    /// For each edge, whether its error matters at all.
    pub(crate) matters: Vec<bool>,
    pub(crate) to_halve: Vec<usize>,
    /// Vertices, each with its exponent and its number of new layers.
    pub(crate) layers: Vec<(usize, f64, usize)>,
    /// The watched points that need a cell of their own.
    pub(crate) to_focus: Vec<usize>,
}

impl Indicators {
    /// No error yet. A vertex that is given twice has the lower exponent.
    pub(crate) fn new(
        edges: usize,
        points: usize,
        exponents: impl Iterator<Item = (usize, f64)>,
    ) -> Self {
        let mut tips = BTreeMap::new();
        for (vertex, exponent) in exponents {
            let tip = tips.entry(vertex).or_insert(Tip { exponent, error: 0.0 });
            tip.exponent = tip.exponent.min(exponent);
        }
        Self {
            global: vec![0.0; edges],
            local: vec![0.0; edges],
            at_points: vec![0.0; points],
            tips,
            other: 0.0,
        }
    }

    /// Gives the tips their errors, once the edges have theirs.
    pub(crate) fn weigh_tips(&mut self, tiling: &Tiling) {
        for (&vertex, tip) in &mut self.tips {
            // The layers that are still missing fall off with r^2λ, and a residual sees the first of them.
            let seen: f64 = tiling.edges_at(vertex).iter().map(|&edge| self.global[edge]).sum();
            tip.error = seen * (1.0 + 0.5 / tip.exponent);
        }
    }

    /// The error that they predict for all values, and the worst that they add to it at a point.
    pub(super) fn predicted(&self) -> [f64; 2] {
        [
            self.global.iter().sum::<f64>() + self.tips.values().map(|tip| tip.error).sum::<f64>(),
            self.local.iter().fold(self.other, |most, local| most.max(*local)),
        ]
    }

    pub(crate) fn wishes(
        &self,
        tiling: &Tiling,
        orders: &[usize],
        [target, local_target]: [f64; 2],
    ) -> Wishes {
        // Most edges of a mesh are far below the mean, so each may have several times an even share.
        let shares = (orders.len() as f64 / 4.0).max(1.0);
        let excess =
            |edge: usize| [self.global[edge] * shares / target, self.local[edge] / local_target];
        let steps = |edge: usize| {
            let [of_all, direct] = excess(edge);
            let needed =
                (of_all.ln() / GAIN_PER_ORDER.ln()).max(direct.ln() / LOCAL_GAIN_PER_ORDER.ln());
            needed.ceil().clamp(f64::from(of_all.max(DOUBT * direct) > NEGLIGIBLE), 8.0) as usize
        };
        let mut wanted: Vec<usize> =
            (0..orders.len()).map(|edge| orders[edge] + steps(edge)).collect();
        let matters = wanted.iter().zip(orders).map(|(wanted, order)| wanted > order).collect();
        let mut layers = Vec::new();
        for (&vertex, tip) in &self.tips {
            let edges = || tiling.edges_at(vertex).iter().copied();
            let direct = edges().map(|edge| excess(edge)[1]).fold(0.0, f64::max);
            let excess =
                (tip.error * self.tips.len() as f64 / target).max(direct * direct.max(1.0));
            let runs_out =
                edges().any(|edge| wanted[edge] > HIGHEST_PLANNED_ORDER.min(orders[edge] + 2));
            if (tip.exponent < SINGULAR && excess > NEGLIGIBLE) || runs_out {
                let most = if tip.exponent < 1.0 { 20 } else { 2 };
                layers.push((
                    vertex,
                    tip.exponent,
                    layers_for(excess.max(4.0), tip.exponent).min(most),
                ));
                // The tip's residual spills onto all sides of its cells, and goes with it.
                for &(edge, _) in
                    tiling.cells_at(vertex).flat_map(|(cell, _)| &tiling.cells()[cell])
                {
                    wanted[edge] = wanted[edge].min(orders[edge] + 2).min(HIGHEST_ORDER);
                }
            }
        }
        let mut to_halve = Vec::new();
        for (edge, (wanted, &order)) in wanted.iter_mut().zip(orders).enumerate() {
            if *wanted > HIGHEST_PLANNED_ORDER.max(order + 1).min(HIGHEST_ORDER) {
                to_halve.push(edge);
                *wanted = (*wanted - 3).clamp(order - 1, HIGHEST_PLANNED_ORDER.max(order - 1));
            }
        }
        let is_needy = |&point: &usize| self.at_points[point] > LOCAL_GAIN_PER_ORDER * local_target;
        Wishes {
            orders: wanted,
            matters,
            to_halve,
            layers,
            to_focus: (0..self.at_points.len()).filter(is_needy).collect(),
        }
    }
}
