//! The first sides and orders of a box, from how near its inclusions come to each side.
//!
//! Continued across a side, the field is singular about a tangent's length from it.

use trefftz_core::Side;

use crate::sheet::layout::Layout;
use crate::sheet::site::Site;

/// A side whose polynomials would gain less than this factor with each degree is divided.
const SLOWEST_DECAY: f64 = 1.4;
/// About the error that is left at order zero. Each order then gains the square of the decay.
const FIRST_ERROR: f64 = 0.03;
const HIGHEST_FIRST_ORDER: f64 = 10.0;

/// The least decay per degree along a side of a cell of the first mesh, the ξ that decides it, and the distance to the singularity there.
fn decay(site: &Site, side: &Side, cell: usize) -> [f64; 3] {
    let at = |xi: f64, distance: f64| {
        [side.decay(side.point(xi) + distance * side.normal(xi).normalize()), xi, distance]
    };
    let Some(insert) = &site.makes[cell].insert else {
        return at(0.0, 0.5 * site.surface.tiling.polygon(cell).area().sqrt());
    };
    let ellipse = &site.surface.holes[insert.number].ellipse;
    let xi = ellipse.nearest_on(side);
    at(xi, ellipse.power(side.point(xi)).max(0.0).sqrt())
}

fn worst(site: &Site, sides: impl Iterator<Item = (Side, usize)>) -> [f64; 3] {
    sides
        .map(|(side, cell)| decay(site, &side, cell))
        .fold([f64::INFINITY; 3], |worst, own| if own[0] < worst[0] { own } else { worst })
}

pub(super) fn fitted_to_grains(layout: &Layout) -> Layout {
    let (site, mut enrichment, mut edge) = (&layout.site, layout.enrichment(), 0);
    while edge < enrichment.refinement.edges().len() {
        let refinement = &enrichment.refinement;
        let sides = refinement.twins(edge).map(|twin| refinement.edges()[twin]).flat_map(|side| {
            side.cells.into_iter().flatten().map(move |cell| (side.curve, refinement.root(cell)))
        });
        let [decay, xi, distance] =
            worst(site, sides.filter(|side| site.makes[side.1].insert.is_some()));
        if decay < SLOWEST_DECAY && refinement.can_split(edge) {
            // The part at the singularity is as short as it needs to be, and the others grow away from it.
            let step = (4.0 * distance / refinement.edges()[edge].curve.length())
                .max(0.15 * (1.0 + xi.abs()));
            enrichment.split_edge(edge, (xi - step.copysign(xi)).clamp(-0.75, 0.75));
        } else {
            edge += 1;
        }
    }
    let (tiling, mut orders) = enrichment.finish();
    if let Some(tolerance) = site.tolerance() {
        for (edge, order) in orders.iter_mut().enumerate() {
            let sides = tiling.twins(edge).map(|twin| tiling.edges()[twin]).flat_map(|side| {
                side.cells.into_iter().flatten().map(move |cell| (side.curve, cell))
            });
            let [decay, ..] = worst(site, sides.map(|(side, cell)| (side, tiling.root(cell))));
            *order = (0.5 + (FIRST_ERROR / tolerance).ln().max(1.0) / (2.0 * decay.ln()))
                .ceil()
                .clamp(1.0, HIGHEST_FIRST_ORDER) as usize;
        }
    }
    Layout::new(site, tiling, orders)
}
