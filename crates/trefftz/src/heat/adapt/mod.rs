//! Heat conduction's side of solving to a tolerance.

mod indicators;
mod reported;
mod residuals;
mod start;

use std::sync::Arc;

use trefftz_heat::HIGHEST_ORDER;
use trefftz_mesh::{GRADING, Refinement};

use super::corners::Corner;
use super::layout::{Layout, is_round_about};
use super::pass::{self, Pass};
use super::site::Site;
use crate::analysis::adapt::{Enrichment, Hidden, Judged, Refiner, Wishes};
use crate::analysis::{Clock, numerical};
use crate::error::Result;

/// A cell whose sides' orders add up to more is cut in two, and a corner's cell gets a layer.
const LARGEST_CELL: usize = 60;
const LARGEST_AT_CORNER: usize = 100;

/// An inclusion's cell cannot be cut, and has too few solutions for more unknowns than this on its sides.
const LARGEST_AROUND_INCLUSION: usize = 800;

/// Cells stay above this share of the model's size, and so clear of the distance within which points snap.
const SMALLEST: f64 = 2e-8;

/// A side is halved only if it has this share of its cells' size.
const SHORT_SIDE: f64 = 0.2;

/// A corner's cell reaches this share of the way along the sides that it is cut from.
const REACH: f64 = 0.45;

/// No side of such a cell spans a wider angle, or the corner would be too near for its polynomials.
const WIDEST_SECTOR: f64 = 0.39 * std::f64::consts::PI;

/// The exponent that a corner with the series is graded for. What the series misses falls about so fast.
const OF_SERIES: f64 = 1.2;

/// The same for a jump without the series.
const OF_JUMP: f64 = 0.5;

pub(super) struct Problem(pub(super) Arc<Site>);

impl Corner {
    /// The exponent that it is graded for.
    fn grading(&self) -> f64 {
        match self.special {
            Some(_) => OF_SERIES,
            None if self.has_jump => self.exponent.min(OF_JUMP),
            None => self.exponent,
        }
    }
}

/// Whether a corner has one cell, which suits its series.
fn is_enclosed(refinement: &Refinement, corner: &Corner) -> bool {
    let &[first, _] = refinement.edges_at(corner.vertex) else { return false };
    let mut cells = refinement.edges()[first].cells.into_iter().flatten();
    cells.all(|cell| {
        is_round_about(
            (corner, refinement.vertices()[corner.vertex]),
            refinement.polygon(cell).sides().iter().copied(),
        )
    })
}

impl Layout {
    fn enrichment(&self) -> Enrichment<'_> {
        let spots = self.spots().unwrap_or_default().into_iter();
        let mut enrichment =
            Enrichment::new(&self.tiling, self.orders.clone(), spots.map(|spot| spot.point.xy()));
        enrichment.short = SHORT_SIDE;
        enrichment.is_flexible = Box::new(|root| self.site.makes[root].filling.is_none());
        enrichment.finished.extend(self.tips.keys());
        enrichment
    }

    fn smallest(&self) -> f64 {
        (SMALLEST * self.site.surface.size).max(4.0 * self.tiling.tolerance())
    }

    /// Returns whether there was room for all the layers.
    fn grade(&self, enrichment: &mut Enrichment<'_>, corner: &Corner, layers: usize) -> bool {
        if corner.special.is_some() {
            return (0..layers).all(|_| self.enclose(enrichment, corner, GRADING));
        }
        let node = enrichment.refinement.node(corner.vertex);
        enrichment.grade(&node, corner.grading(), layers, self.smallest()) == layers
    }

    /// Gives a corner a new cell, of this share of the size of those around it, if there is room.
    /// Its layers keep their order, since each matters alike to the coefficients of the series.
    fn enclose(&self, enrichment: &mut Enrichment<'_>, corner: &Corner, share: f64) -> bool {
        let Enrichment { refinement, is_flexible, .. } = enrichment;
        refinement.cut_sectors(corner.vertex, WIDEST_SECTOR, &[], &*is_flexible);
        let radius = refinement.grade(corner.vertex, [share, self.smallest()], &[], &*is_flexible);
        refinement.dissolve(corner.vertex, |_, _| true);
        radius.is_some()
    }

    /// The layout after an enrichment, in which each corner with the series has its cell.
    fn enriched(&self, mut enrichment: Enrichment<'_>) -> Self {
        for corner in self.site.corners.iter().filter(|own| own.special.is_some()) {
            for _ in 0..3 {
                if !is_enclosed(&enrichment.refinement, corner) {
                    self.enclose(&mut enrichment, corner, REACH);
                }
            }
        }
        let (tiling, orders) = enrichment.finish();
        Self::new(&self.site, tiling, orders)
    }
}

impl Refiner for Problem {
    type Layout = Layout;
    type Pass = Pass;

    fn unknowns(layout: &Layout) -> usize {
        layout.unknowns()
    }

    fn judge(&self, mut pass: Pass) -> Judged<Pass> {
        let (reported, indicators) = indicators::judge(&mut pass);
        Judged { pass, reported, indicators }
    }

    fn enrich(&self, judged: &Judged<Pass>, targets: [f64; 2]) -> (Layout, Vec<usize>) {
        let (layout, tiling) = (&judged.pass.solved.layout, &judged.pass.solved.layout.tiling);
        let Wishes { mut orders, matters, mut to_halve, mut layers, .. } =
            judged.indicators.wishes(tiling, &layout.orders, targets);
        // Symmetry can leave a single order nothing to change.
        for edge in (0..orders.len()).filter(|&edge| matters[edge] && !to_halve.contains(&edge)) {
            orders[edge] = orders[edge].max(layout.orders[edge] + 2).min(HIGHEST_ORDER);
        }
        let size = |cell: usize| {
            let framed = tiling.cells()[cell].iter().filter(|side| !layout.is_leg(side.0));
            framed.map(|side| layout.orders[side.0]).sum::<usize>()
        };
        let is_needy = |cell: usize| tiling.cells()[cell].iter().any(|side| matters[side.0]);
        for (&cell, corner) in
            layout.tips.keys().filter_map(|cell| Some((cell, layout.corner(*cell)?)))
        {
            // The layers that are cut from a corner's cell take after its legs.
            let framed = tiling.cells()[cell].iter().filter(|side| !layout.is_leg(side.0));
            let order = framed.map(|side| orders[side.0]).fold(1, usize::max);
            tiling.edges_at(corner.vertex).iter().for_each(|&leg| orders[leg] = order);
            if size(cell) > LARGEST_AT_CORNER
                && is_needy(cell)
                && layers.iter().all(|own| own.0 != corner.vertex)
            {
                layers.push((corner.vertex, OF_SERIES, 1));
            }
        }
        let mut enrichment = layout.enrichment();
        enrichment.orders = orders;
        to_halve.retain(|&edge| !layout.is_leg(edge));
        enrichment.halve_all(to_halve);
        let is_large = |&cell: &usize| {
            tiling.cells()[cell].len() > 4 && size(cell) > LARGEST_CELL && is_needy(cell)
        };
        (0..tiling.cells().len())
            .filter(is_large)
            .for_each(|cell| enrichment.split_cell(cell, None));
        layers.retain(|&(vertex, _, count)| {
            self.0
                .corner_at(vertex)
                .is_some_and(|corner| !layout.grade(&mut enrichment, corner, count))
        });
        (layout.enriched(enrichment), layers.into_iter().map(|layer| layer.0).collect())
    }

    fn solve_again(&self, layout: Layout, _: &mut Pass, clock: &mut Clock) -> Result<Pass> {
        let is_huge = |&cell: &usize| {
            let unknowns: usize =
                layout.tiling.cells()[cell].iter().map(|side| layout.orders[side.0]).sum();
            layout.make(cell).filling.is_some() && unknowns > LARGEST_AROUND_INCLUSION
        };
        if let Some(cell) = (0..layout.tiling.cells().len()).find(is_huge) {
            let place = layout.show(layout.definition(cell).1);
            return Err(numerical(&format!(
                "the cell around {place} would have over {LARGEST_AROUND_INCLUSION} unknowns"
            )));
        }
        pass::solve(layout, clock)
    }

    fn hidden_errors(&self, pass: &Pass) -> Vec<Hidden> {
        pass.doubts.iter().filter(|doubt| doubt.size > 0.0).cloned().collect()
    }

    fn show(pass: &Pass, vertex: usize) -> String {
        pass.solved.layout.show(pass.solved.layout.tiling.vertices()[vertex])
    }
}
