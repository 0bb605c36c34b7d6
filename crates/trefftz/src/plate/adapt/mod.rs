//! A plate's side of solving to a tolerance.

mod indicators;
mod reported;
mod residuals;
mod start;

use trefftz_core::Vec2;
use trefftz_mesh::{Location, show_point};
use trefftz_mindlin::decay_rate;
use trefftz_plate::FrameSize;

use super::layout::Layout;
use super::pass::{Pass, Problem, Reading};
use crate::analysis::Clock;
use crate::analysis::adapt::{Enrichment, Hidden, Judged, Refiner, SMALLEST_MOVING, Wishes};
use crate::error::Result;
pub(super) use start::first_layout;
use start::{focus, too_curved, with_vertices_under_loads};

/// A cell with more unknowns is cut in two.
const LARGEST_CELL: usize = 130;

/// In a thick plate's cell smaller than this share of the decay length, shear drowns bending in round-off.
const SMALLEST_THICK: f64 = 2e-5;

impl Layout {
    fn orders(&self) -> Vec<usize> {
        (0..self.frames.len()).map(|edge| self.order(edge)).collect()
    }

    fn enrichment(&self, shunned: impl Iterator<Item = Vec2>) -> Enrichment<'_> {
        let mut enrichment = Enrichment::new(&self.tiling, self.orders(), shunned);
        enrichment.is_flexible = Box::new(|root| self.site.makes[root].column.is_none());
        enrichment.avoid = self.site.inserts.iter().map(|insert| insert.keep_out()).collect();
        enrichment
    }

    fn enriched(&self, enrichment: Enrichment<'_>) -> Self {
        let (tiling, orders) = enrichment.finish();
        Self::new(&self.site, tiling, &orders)
    }

    /// The smallest layer at a vertex that round-off allows.
    fn smallest_layer(&self, vertex: usize) -> f64 {
        let site = &self.site;
        let thick = if site.method.has_layers() {
            SMALLEST_THICK / decay_rate(site.makes[0].rigidity)
        } else {
            0.0
        };
        thick.max(if site.is_held_still(vertex) {
            0.0
        } else {
            SMALLEST_MOVING * site.tiling.size()
        })
    }
}

impl Refiner for Problem<'_> {
    type Layout = Layout;
    type Pass = Pass;

    fn unknowns(layout: &Layout) -> usize {
        layout.unknowns()
    }

    fn judge(&self, mut pass: Pass) -> Judged<Pass> {
        let reported: Vec<_> =
            pass.cases.iter().map(|case| reported::reported(&pass.plate, case)).collect();
        let indicators = indicators::indicators(&mut pass, &reported);
        Judged { pass, reported, indicators }
    }

    fn enrich(&self, judged: &Judged<Pass>, targets: [f64; 2]) -> (Layout, Vec<usize>) {
        let Pass { plate, watched, .. } = &judged.pass;
        let (layout, tiling, loads) = (&plate.layout, &plate.layout.tiling, &plate.loads);
        let Wishes { orders, matters, to_halve, layers, to_focus } =
            judged.indicators.wishes(tiling, &layout.orders(), targets);
        let forces = loads
            .concentrations
            .iter()
            .filter(|load| load.is_force && matches!(load.place, Location::Cell(_)));
        let direct =
            |&(point, reading): &(Vec2, Reading)| (reading == Reading::Direct).then_some(point);
        let mut enrichment = layout
            .enrichment(forces.map(|load| load.point).chain(watched.iter().filter_map(direct)));
        enrichment.orders = orders;
        for point in to_focus.into_iter().filter_map(|point| direct(&watched[point])) {
            focus(self, (layout, loads), point, &mut enrichment);
        }
        enrichment.halve_all(to_halve);
        let is_large = |&cell: &usize| {
            FrameSize::of(&layout.cell_sides(cell)).unknowns > LARGEST_CELL
                && tiling.cells()[cell].len() > 4
                && tiling.cells()[cell].iter().any(|side| matters[side.0])
        };
        let rough = loads
            .misfits
            .iter()
            .filter(|misfit| misfit.1 * loads.misfits.len() as f64 > targets[0])
            .map(|misfit| misfit.0);
        (0..layout.cell_count())
            .filter(is_large)
            .chain(rough)
            .for_each(|cell| enrichment.split_cell(cell, None));
        let is_blocked = |&(vertex, exponent, count): &(usize, f64, usize)| {
            enrichment.grade(&[vertex], exponent, count, layout.smallest_layer(vertex)) < count
        };
        let blocked = layers.into_iter().filter(is_blocked).map(|layer| layer.0).collect();
        (layout.enriched(enrichment), blocked)
    }

    fn solve_again(&self, layout: Layout, earlier: &mut Pass, clock: &mut Clock) -> Result<Pass> {
        self.solve(with_vertices_under_loads(self, layout)?, Some(&earlier.plate), clock)
    }

    fn hidden_errors(&self, Pass { plate, .. }: &Pass) -> Vec<Hidden> {
        let layout = &plate.layout;
        let of_load = |&(cell, share): &(usize, f64)| {
            let place = show_point(plate.definition(cell).origin);
            Hidden {
                size: 0.1 * share,
                cause: format!("the pressure near {place} is not smooth"),
                can_shrink: true,
            }
        };
        let of_layer = |edge: usize| {
            let side = &layout.tiling.edges()[edge];
            let thickness = side
                .cells
                .iter()
                .flatten()
                .map(|&cell| layout.make(cell).thickness)
                .fold(0.0, f64::max);
            Hidden {
                size: thickness * side.curve.turning().abs() / side.curve.length(),
                cause: format!(
                    "the boundary layer on the curve at {} is too thin",
                    show_point(side.curve.start())
                ),
                can_shrink: false,
            }
        };
        let mut curved =
            layout.site.method.has_layers().then(|| too_curved(layout)).into_iter().flatten();
        plate
            .loads
            .misfits
            .iter()
            .map(of_load)
            .chain(curved.find(|&edge| !layout.held(edge).twist).map(of_layer))
            .collect()
    }

    fn show(pass: &Pass, vertex: usize) -> String {
        show_point(pass.plate.layout.nodes[vertex])
    }
}
