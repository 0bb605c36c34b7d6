//! The sheets' side of solving to a tolerance.

mod indicators;
mod reported;
mod residuals;
mod start;
mod zones;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use trefftz_mesh::{GRADING, Location, Refinement};

use super::corners::corner;
use super::layout::Layout;
use super::pass::{self, Pass};
use super::reactions::shared_vertices;
use super::site::Site;
use crate::analysis::accuracy::first_order;
use crate::analysis::adapt::{
    Enrichment, Hidden, Judged, MOST_FOCUSED_AT_ONCE, Refiner, SMALLEST_MOVING, Wishes,
    compare_peaks, first_layers,
};
use crate::analysis::{Clock, numerical};
use crate::error::Result;
use crate::surface::Spot;

/// A cell whose sides' orders add up to more is cut in two.
const LARGEST_CELL: usize = 56;

/// An inclusion's cell cannot be cut. With more unknowns than this it takes seconds, and has too few solutions for them.
const LARGEST_AROUND_INCLUSION: usize = 2000;
/// A membrane's cells stay above this share of the model's size, and so clear of the distance within which points snap.
const SMALLEST_MEMBRANE: f64 = 2e-8;

/// A side is halved only if it has this share of its cells' size.
const SHORT_SIDE: f64 = 0.2;

/// A point within this ξ is in the middle of its side.
const MIDDLE: f64 = 0.8;

/// Above this exponent, a corner is not graded.
const REGULAR: f64 = 2.2;

/// The exponent that a force at a point is graded for. Its effect on values elsewhere falls with r².
const OF_FORCE: f64 = 1.0;

/// The same for a node whose reaction is shared, which falls with r.
const OF_SHARED: f64 = 0.5;

/// The same where grains meet. The stress there is so weakly singular that orders come before layers.
const OF_GRAINS: f64 = 1.5;
/// Nearly every side ends at such a vertex and has its own indicator, so the vertex adds only this share of a tip's error.
const SHARE_OF_GRAINS: f64 = 0.1;

/// What all passes share.
pub(super) struct Problem {
    site: Arc<Site>,
    /// The vertices at which the solution is not smooth, with their exponents.
    exponents: BTreeMap<usize, f64>,
    /// Those that are known to need layers, one for each node.
    singular: Vec<(usize, f64)>,
    shared: Vec<usize>,
}

impl Layout {
    /// New sides stay clear of the probes where they can.
    fn enrichment(&self) -> Enrichment<'_> {
        let spots = self.spots().unwrap_or_default().into_iter();
        let mut enrichment = Enrichment::new(
            &self.tiling,
            self.orders.clone(),
            spots.map(|spot| self.view().axes(spot.cells[0]).project(spot.point)),
        );
        enrichment.short = SHORT_SIDE;
        enrichment.is_flexible = Box::new(|root| self.site.makes[root].cavity.is_none());
        enrichment
    }

    fn enriched(&self, enrichment: Enrichment<'_>) -> Self {
        let (tiling, orders) = enrichment.finish();
        Self::new(&self.site, tiling, orders)
    }
}

impl Problem {
    pub(super) fn new(site: &Arc<Site>) -> Self {
        let (tiling, all_loads) = (&site.surface.tiling, vec![1.0; site.model.loads.len()]);
        let is_graded = |&vertex: &usize| {
            tiling.edges_at(vertex).iter().any(|&edge| !site.linings[edge].is_face)
        };
        let vertices: Vec<usize> =
            site.nodes.1.iter().map(|vertices| vertices[0]).filter(is_graded).collect();
        let corners: Vec<_> = vertices
            .into_par_iter()
            .map(|vertex| (vertex, corner(site, vertex, &all_loads)))
            .filter(|entry| entry.1.exponent() < REGULAR)
            .collect();
        let is_guess = |corner: &super::corners::Corner| {
            corner.is_junction
                && (site.tolerance().is_some() || site.surface.is_box)
                && corner.exponent() > OF_SHARED
        };
        let mut singular: Vec<(usize, f64)> = corners
            .iter()
            .filter(|entry| entry.1.exponent() < 0.99 && !is_guess(&entry.1))
            .map(|entry| (entry.0, entry.1.exponent()))
            .collect();
        let shared = shared_vertices(site);
        singular.extend(
            site.point_loads
                .iter()
                .map(|load| (load.0, OF_FORCE))
                .chain(shared.iter().map(|&vertex| (vertex, OF_SHARED))),
        );
        singular
            .sort_by(|a, b| site.nodes.0[a.0].cmp(&site.nodes.0[b.0]).then(a.1.total_cmp(&b.1)));
        singular.dedup_by_key(|entry| site.nodes.0[entry.0]);
        let points = site
            .point_loads
            .iter()
            .map(|load| load.0)
            .chain(site.point_holds.iter().map(|hold| hold.0))
            .map(|vertex| (vertex, OF_FORCE));
        let mut exponents = BTreeMap::new();
        for (vertex, exponent) in corners
            .iter()
            .map(|entry| {
                (
                    entry.0,
                    if site.surface.is_box && is_guess(&entry.1) {
                        OF_GRAINS
                    } else {
                        entry.1.exponent()
                    },
                )
            })
            .chain(points)
        {
            site.node_at(vertex).iter().for_each(|&vertex| {
                _ = exponents
                    .entry(vertex)
                    .and_modify(|known| *known = exponent.min(*known))
                    .or_insert(exponent)
            });
        }
        Self { site: site.clone(), exponents, singular, shared }
    }

    /// Returns whether there was room for all the layers.
    fn grade(
        &self,
        enrichment: &mut Enrichment<'_>,
        vertex: usize,
        exponent: f64,
        layers: usize,
    ) -> bool {
        let surface = &self.site.surface;
        let smallest = (surface.size
            * if surface.dimension == 3 { SMALLEST_MOVING } else { SMALLEST_MEMBRANE })
        .max(4.0 * surface.tiling.tolerance());
        let (node, makes) = (self.site.node_at(vertex), &self.site.makes);
        let firm = |refinement: &Refinement, edge: usize| {
            let mut cells =
                refinement.twins(edge).flat_map(|twin| refinement.edges()[twin].cells).flatten();
            cells.all(|cell| {
                makes[refinement.root(cell)].is_general
                    && makes[refinement.root(cell)].insert.is_some()
            })
        };
        // An inclusion's cell cannot be cut. Its sides are graded, and its poles follow them.
        let (mut is_flexible, mut is_whole) = (false, true);
        let ends: Vec<_> = node
            .iter()
            .flat_map(|&vertex| {
                (0..enrichment.refinement.edges_at(vertex).len()).map(move |place| (vertex, place))
            })
            .collect();
        for (vertex, place) in ends {
            for _ in 0..layers {
                let edge = enrichment.refinement.edges_at(vertex)[place];
                let side = enrichment.refinement.edges()[edge];
                if !firm(&enrichment.refinement, edge) {
                    is_flexible = true;
                } else if GRADING * side.curve.length() < 100.0 * smallest {
                    is_whole = false;
                } else if enrichment.refinement.twins(edge).all(|twin| twin >= edge) {
                    enrichment
                        .split_edge(edge, (1.0 - 2.0 * GRADING) * [-1.0, 1.0][side.end_at(vertex)]);
                }
            }
        }
        is_whole && (!is_flexible || enrichment.grade(node, exponent, layers, smallest) == layers)
    }

    fn focus(&self, layout: &Layout, spot: &Spot, enrichment: &mut Enrichment<'_>) {
        let (site, tiling, view) = (&self.site, &layout.tiling, layout.view());
        let is_loose = |edge: usize| {
            let [Some(a), Some(b)] =
                tiling.edges()[edge].cells.map(|cell| cell.map(|cell| tiling.root(cell)))
            else {
                return false;
            };
            let is_picked_alike =
                site.picks.iter().flatten().all(|pick| pick.has(a, false) == pick.has(b, false));
            site.makes[a] == site.makes[b]
                && site.surface.cells[a].2 == site.surface.cells[b].2
                && is_picked_alike
                && tiling.twins(edge).count() == 1
                && layout.lining(edge).is_none_or(|lining| lining.is_bare())
        };
        if spot.cells.iter().any(|&cell| {
            layout.make(cell).cavity.is_some() || view.sheet(cell) != view.sheet(spot.cells[0])
        }) {
            return;
        }
        let is_tip = |vertex: usize| {
            self.exponents.contains_key(&vertex)
                || self.shared.iter().any(|&shared| site.node_at(shared).contains(&vertex))
        };
        let on_line = match spot.places[0] {
            // A membrane's corner has the stress that its edges decide, or none.
            Location::Vertex(vertex)
                if site.surface.dimension == 2
                    && vertex < site.nodes.0.len()
                    && corner(site, vertex, &site.cases[0].factors).forces.is_some() =>
            {
                return;
            }
            Location::Edge(edge, xi) if !is_loose(edge) && xi.abs() < MIDDLE => return,
            Location::Edge(edge, xi) if !is_loose(edge) => {
                Some(tiling.edges()[edge].vertices[usize::from(xi > 0.0)])
            }
            Location::Vertex(vertex)
                if !tiling.edges_at(vertex).iter().all(|&edge| is_loose(edge)) =>
            {
                Some(vertex)
            }
            _ => None,
        };
        // On a line that must stay, a wider cell serves better than a small one, which would magnify its neighbours' errors.
        if on_line.is_none_or(|vertex| is_tip(vertex) || !enrichment.widen(vertex, is_loose)) {
            enrichment.focus(
                (view.axes(spot.cells[0]).project(spot.point), &spot.cells),
                is_loose,
                |cell| layout.make(cell).cavity.is_some(),
                is_tip,
            );
        }
    }

    /// The layout to start from: the mesh itself if it was given with an order.
    pub(super) fn first_layout(&self) -> Result<Layout> {
        let (site, tiling) = (&self.site, &self.site.surface.tiling);
        // An automatic mesh is as coarse as its features allow, however many it has.
        let order = first_order(
            site.accuracy,
            if site.surface.is_planned { 1.0 } else { site.makes.len() as f64 },
        );
        let layout = Layout::new(site, tiling.clone(), vec![order; tiling.edges().len()]);
        let Some(aim) = site.accuracy.aim(site.surface.is_planned) else { return Ok(layout) };
        let layout = if site.surface.is_box { start::fitted_to_grains(&layout) } else { layout };
        let mut enrichment = layout.enrichment();
        self.singular.iter().for_each(|&(vertex, exponent)| {
            _ = self.grade(&mut enrichment, vertex, exponent, first_layers(aim, exponent))
        });
        let layout = layout.enriched(enrichment);
        let (spots, mut enrichment) = (layout.spots()?, layout.enrichment());
        spots
            .iter()
            .filter(|_| spots.len() <= MOST_FOCUSED_AT_ONCE)
            .for_each(|spot| self.focus(&layout, spot, &mut enrichment));
        Ok(layout.enriched(enrichment))
    }
}

impl Refiner for Problem {
    type Layout = Layout;
    type Pass = Pass;

    fn unknowns(layout: &Layout) -> usize {
        layout.unknowns()
    }

    fn judge(&self, mut pass: Pass) -> Judged<Pass> {
        let reported: Vec<_> =
            pass.cases.iter().map(|case| reported::reported(&pass, case)).collect();
        let mut indicators = indicators::indicators(&mut pass, &reported, &self.exponents);
        indicators
            .tips
            .values_mut()
            .filter(|tip| tip.exponent == OF_GRAINS)
            .for_each(|tip| tip.error *= SHARE_OF_GRAINS);
        Judged { pass, reported, indicators }
    }

    fn enrich(&self, judged: &Judged<Pass>, targets: [f64; 2]) -> (Layout, Vec<usize>) {
        let Judged { pass, indicators, .. } = judged;
        let (layout, tiling) = (&pass.solved.layout, &pass.solved.layout.tiling);
        let Wishes { orders, matters, mut to_halve, mut layers, to_focus } =
            indicators.wishes(tiling, &layout.orders, targets);
        let mut enrichment = layout.enrichment();
        enrichment.orders = orders;
        to_focus
            .into_iter()
            .for_each(|probe| self.focus(layout, &pass.spots[probe], &mut enrichment));
        to_halve.retain(|&edge| !layout.is_face(edge));
        enrichment.halve_all(to_halve);
        let is_large = |&cell: &usize| {
            let sides = &tiling.cells()[cell];
            sides.len() > 4
                && sides.iter().map(|side| layout.orders[side.0]).sum::<usize>() > LARGEST_CELL
                && sides.iter().any(|side| matters[side.0])
        };
        let rough = pass
            .misfits
            .iter()
            .filter(|misfit| misfit.1 * pass.misfits.len() as f64 > targets[0])
            .map(|misfit| misfit.0);
        (0..tiling.cells().len())
            .filter(is_large)
            .chain(rough)
            .for_each(|cell| enrichment.split_cell(cell, None));
        layers.extend(self.shared.iter().map(|&vertex| (vertex, OF_SHARED, 1)));
        layers.sort_by_key(|layer| (self.site.nodes.0[layer.0], std::cmp::Reverse(layer.2)));
        layers.dedup_by_key(|layer| self.site.nodes.0[layer.0]);
        layers.retain(|&(vertex, exponent, count)| {
            !self.grade(&mut enrichment, vertex, exponent, count)
        });
        let blocked = layers.into_iter().map(|layer| layer.0).collect();
        (zones::graded_at_ends(layout.enriched(enrichment), judged, targets[1]), blocked)
    }

    fn solve_again(&self, layout: Layout, earlier: &mut Pass, clock: &mut Clock) -> Result<Pass> {
        let is_huge = |cell: usize| {
            layout.make(cell).insert.is_some()
                && layout.cell_unknowns(cell).len() > LARGEST_AROUND_INCLUSION
        };
        if let Some(cell) = (0..layout.tiling.cells().len()).find(|&cell| is_huge(cell)) {
            let place = self.site.surface.show(
                layout.make(cell).cavity.map_or_else(Default::default, |cavity| cavity.0.push(0.0)),
            );
            return Err(numerical(&format!(
                "the cell around {place} would have over {LARGEST_AROUND_INCLUSION} unknowns"
            )));
        }
        let mut pass = pass::solve(layout, std::mem::take(&mut earlier.solved.elements), clock)?;
        compare_peaks(&mut pass.cases, &earlier.cases);
        Ok(pass)
    }

    fn hidden_errors(&self, Pass { solved, misfits, .. }: &Pass) -> Vec<Hidden> {
        let of_load = |&(cell, share): &(usize, f64)| {
            let place = self
                .site
                .surface
                .show(solved.layout.view().axes(cell).point(solved.elements[cell].origin));
            Hidden {
                size: 0.1 * share,
                cause: format!("the load near {place} is not smooth"),
                can_shrink: true,
            }
        };
        misfits.iter().map(of_load).collect()
    }

    fn show(pass: &Pass, vertex: usize) -> String {
        let layout = &pass.solved.layout;
        layout.site.surface.show(layout.view().position(vertex))
    }
}
