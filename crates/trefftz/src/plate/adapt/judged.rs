//! From one pass's indicators to the next layout.

use trefftz_mesh::{Location, show_point};
use trefftz_plate::{FrameSize, ORDERS};

use super::enrich::{Enrichment, GAIN_PER_ORDER, layers_for};
use super::indicators::Indicators;
use super::reported::Reported;
use super::start::{focus, too_curved};
use crate::plate::layout::Layout;
use crate::plate::pass::{Pass, Problem, Reading};

/// The factor by which one order lowers an edge's direct effect on the values near it.
const LOCAL_GAIN_PER_ORDER: f64 = 3.0;

/// An edge that would need a higher order is halved instead.
const HIGHEST_PLANNED_ORDER: usize = 10;

/// A cell with more unknowns is cut in two.
const LARGEST_CELL: usize = 130;

/// What adds less than this share of its allowance is left as it is.
const NEGLIGIBLE: f64 = 0.03;

/// Direct effects can be this much underrated, and only a change of order would show it.
const DOUBT: f64 = 10.0;

/// Below this exponent, a tip gains more from layers than from order.
const SINGULAR: f64 = 1.5;

/// A pass with what is known of its error.
pub(super) struct Judged {
    pub(super) pass: Pass,
    pub(super) reported: Vec<Reported>,
    pub(super) indicators: Indicators,
}

impl Judged {
    pub(super) fn new(mut pass: Pass) -> Self {
        let reported: Vec<Reported> =
            pass.cases.iter().map(|case| Reported::of(&pass.plate, case)).collect();
        let indicators = Indicators::new(&mut pass, &reported);
        Self { pass, reported, indicators }
    }

    /// The next layout, which should bring the indicators down to the targets, and the tips that round-off kept from their layers.
    pub(super) fn enrich(
        &self,
        problem: &Problem<'_>,
        [target, local_target]: [f64; 2],
    ) -> (Layout, Vec<usize>) {
        let (plate, Indicators { global, local, tips, at_points }) =
            (&self.pass.plate, &self.indicators);
        let (layout, tiling) = (&plate.layout, &plate.layout.tiling);
        // Most edges of a mesh are far below the mean, so each may have several times an even share.
        let shares = (global.len() as f64 / 4.0).max(1.0);
        let excess = |edge: usize| [global[edge] * shares / target, local[edge] / local_target];
        let steps = |edge: usize| {
            let [of_all, direct] = excess(edge);
            let needed =
                (of_all.ln() / GAIN_PER_ORDER.ln()).max(direct.ln() / LOCAL_GAIN_PER_ORDER.ln());
            needed.ceil().clamp(f64::from(of_all.max(DOUBT * direct) > NEGLIGIBLE), 8.0) as usize
        };
        let mut wanted: Vec<usize> =
            (0..global.len()).map(|edge| layout.order(edge) + steps(edge)).collect();

        let loads = plate
            .loads
            .concentrations
            .iter()
            .filter(|load| load.is_force && matches!(load.place, Location::Cell(_)));
        let mut enrichment = Enrichment::new(
            layout,
            loads.map(|load| load.point).chain(
                self.pass
                    .watched
                    .iter()
                    .filter(|point| point.1 == Reading::Direct)
                    .map(|point| point.0),
            ),
        );
        let mut layers = Vec::new();
        for (&vertex, tip) in tips {
            let direct =
                tiling.edges_at(vertex).iter().map(|&edge| excess(edge)[1]).fold(0.0, f64::max);
            let excess = (tip.error * tips.len() as f64 / target).max(direct * direct.max(1.0));
            let runs_out = tiling
                .edges_at(vertex)
                .iter()
                .any(|&edge| wanted[edge] > HIGHEST_PLANNED_ORDER.min(layout.order(edge) + 2));
            if (tip.exponent < SINGULAR && excess > NEGLIGIBLE) || runs_out {
                layers.push((
                    vertex,
                    tip.exponent,
                    layers_for(excess.max(4.0), tip.exponent).min(if tip.exponent < 1.0 {
                        20
                    } else {
                        2
                    }),
                ));
                // The tip's residual spills onto all sides of its cells, and goes with it.
                for &(edge, _) in
                    tiling.cells_at(vertex).flat_map(|(cell, _)| &tiling.cells()[cell])
                {
                    wanted[edge] = wanted[edge].min(layout.order(edge) + 2).min(*ORDERS.end());
                }
            }
        }
        let mut to_halve = Vec::new();
        for (edge, order) in enrichment.orders.iter_mut().enumerate() {
            let is_exhausted =
                wanted[edge] > HIGHEST_PLANNED_ORDER.max(*order + 1).min(*ORDERS.end());
            to_halve.extend(is_exhausted.then_some(edge));
            *order = if is_exhausted {
                (wanted[edge] - 3).clamp(*order - 1, HIGHEST_PLANNED_ORDER.max(*order - 1))
            } else {
                wanted[edge]
            };
        }
        for (&(point, _), _) in self.pass.watched.iter().zip(at_points).filter(|entry| {
            entry.0.1 == Reading::Direct && *entry.1 > LOCAL_GAIN_PER_ORDER * local_target
        }) {
            focus(problem, (layout, &plate.loads), point, &mut enrichment);
        }
        let length = |edge: usize| tiling.edges()[edge].curve.length();
        to_halve.sort_by(|&a, &b| length(b).total_cmp(&length(a)));
        to_halve.into_iter().for_each(|edge| enrichment.halve(edge, length(edge)));
        let is_large = |&cell: &usize| {
            FrameSize::of(&layout.cell_sides(cell)).unknowns > LARGEST_CELL
                && tiling.cells()[cell].len() > 4
                && tiling.cells()[cell].iter().any(|side| steps(side.0) > 0)
        };
        let rough = plate
            .loads
            .misfits
            .iter()
            .filter(|misfit| misfit.1 * plate.loads.misfits.len() as f64 > target)
            .map(|misfit| misfit.0);
        (0..layout.cell_count())
            .filter(is_large)
            .chain(rough)
            .for_each(|cell| enrichment.split_cell(cell, None));
        let mut blocked = Vec::new();
        for (vertex, exponent, count) in layers {
            blocked.extend(
                (enrichment.grade((vertex, layout.nodes[vertex]), exponent, count) < count)
                    .then_some(vertex),
            );
        }
        (enrichment.finish(), blocked)
    }

    /// Errors that the change between passes does not show, with the place and cause of the largest.
    pub(super) fn hidden_error(&self, blocked: &[usize]) -> (f64, String) {
        let (plate, layout) = (&self.pass.plate, &self.pass.plate.layout);
        let of_tips = blocked.iter().filter_map(|vertex| {
            Some((
                self.indicators.tips.get(vertex)?.error,
                layout.nodes[*vertex],
                "the corner at {} is too singular",
            ))
        });
        let of_loads = plate.loads.misfits.iter().map(|&(cell, share)| {
            (
                0.1 * share,
                plate.cells[cell].definition().origin,
                "the pressure near {} is not smooth",
            )
        });
        let is_loose = |edge: &usize| layout.site.method.has_layers() && !layout.held(*edge).twist;
        let of_layers = too_curved_if_thick(layout).filter(is_loose).take(1).map(|edge| {
            let side = &layout.tiling.edges()[edge];
            let thickness = side
                .cells
                .iter()
                .flatten()
                .map(|&cell| layout.make(cell).thickness)
                .fold(0.0, f64::max);
            (
                thickness * side.curve.turning().abs() / side.curve.length(),
                side.curve.start(),
                "the boundary layer on the curve at {} is too thin",
            )
        });
        let parts: Vec<_> = of_tips.chain(of_loads).chain(of_layers).collect();
        let cause = parts
            .iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(String::new(), |part| part.2.replace("{}", &show_point(part.1)));
        (parts.iter().map(|part| part.0).sum(), cause)
    }
}

fn too_curved_if_thick(layout: &Layout) -> impl Iterator<Item = usize> + '_ {
    layout.site.method.has_layers().then(|| too_curved(layout)).into_iter().flatten()
}
