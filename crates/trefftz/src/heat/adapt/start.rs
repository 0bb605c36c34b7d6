//! The first layout: cells for the corners, layers at singular points, and thin cells where a transient begins.

use trefftz_core::{Polygon, Side};

use super::Problem;
use crate::analysis::accuracy::first_order;
use crate::analysis::adapt::first_layers;
use crate::heat::layout::{Layout, is_round_about};
use crate::heat::transient::Timing;

/// Where data varies over the area, cells start below this share of the model's size, so that a narrow peak is seen.
const LARGEST_WITH_DATA: f64 = 0.2;

/// The first of the thin cells is this many lengths of diffusion thick, and the last ends beyond this many at the end.
const LAYERS: [f64; 2] = [2.0, 8.0];

/// A corner's cell, and a cell at a curved edge, start below this many lengths of diffusion.
const SMALL: [f64; 2] = [5.0, 14.0];

/// The most cells that are made along curved edges.
const MOST_CELLS: usize = 3000;

fn width(polygon: &Polygon) -> f64 {
    polygon.area() / polygon.diameter()
}

impl Layout {
    /// Cuts cells in two for as long as they are too large.
    fn split_while(mut self, is_large: impl Fn(&Self, usize) -> bool) -> Self {
        while self.tiling.cells().len() < MOST_CELLS {
            let mut enrichment = self.enrichment();
            let cells = (0..self.tiling.cells().len()).filter(|&cell| is_large(&self, cell));
            cells.for_each(|cell| enrichment.split_cell(cell, None));
            if enrichment.refinement.cell_count() == self.tiling.cells().len() {
                break;
            }
            self = self.enriched(enrichment);
        }
        self
    }

    /// Gives each corner with the series its cell: all those around it, if no other corner is in the way.
    fn with_corners(&self) -> Self {
        let (site, tiling, mut enrichment) = (&self.site, &self.tiling, self.enrichment());
        for corner in site.corners.iter().filter(|own| own.special.is_some()) {
            let (vertex, cells) =
                (corner.vertex, || tiling.cells_at(corner.vertex).map(|own| own.0));
            let is_in_the_way = |other: usize| {
                site.corner_at(other).is_some_and(|own| {
                    other != vertex && (own.special.is_some() || own.exponent < 2.0)
                })
            };
            let sides = cells().flat_map(|cell| tiling.polygon(cell).sides().to_vec());
            if !cells().flat_map(|cell| tiling.corners(cell)).any(is_in_the_way)
                && is_round_about((corner, tiling.vertices()[vertex]), sides)
            {
                enrichment.refinement.dissolve(vertex, |_, _| true);
            } else {
                self.enclose(&mut enrichment, corner, super::REACH);
            }
        }
        self.enriched(enrichment)
    }

    /// How far heat diffuses in a cell in some time.
    fn diffusion(&self, cell: usize, time: f64) -> f64 {
        let conductor = self.make(cell).conductor;
        (time * conductor.conductivity / conductor.capacity).sqrt()
    }

    /// Whether a thin layer can start from an edge.
    fn is_active(&self, edge: usize) -> bool {
        let (site, lining) = (&self.site, self.lining(edge));
        let is_uneven = site.model.transient.as_ref().is_some_and(|own| !own.initial.is_constant());
        let makes = self.tiling.edges()[edge].cells.map(|cell| cell.map(|own| self.make(own)));
        let is_heated = makes.iter().flatten().any(|make| !make.sources[0].is_empty());
        let is_border = match makes {
            [Some(left), Some(right)] => {
                (left.conductor, &left.sources[0]) != (right.conductor, &right.sources[0])
            }
            _ => true,
        };
        lining.hold.is_some() || !lining.loads.is_empty() || (is_border && (is_uneven || is_heated))
    }

    /// Cuts cells parallel to each straight edge that is active, ever closer towards it.
    fn with_layers(&self, timing: &Timing, first: &Self, growth: f64) -> Self {
        let (mut enrichment, end) = (self.enrichment(), timing.times[timing.times.len() - 1]);
        for (index, edge) in first.tiling.edges().iter().enumerate() {
            let cells = edge
                .cells
                .into_iter()
                .zip([-1.0, 1.0])
                .filter(|_| first.is_active(index) && !edge.curve.is_curved());
            for (cell, sense) in cells.filter_map(|(cell, sense)| Some((cell?, sense))) {
                let deepest = (0.6 * width(&first.tiling.polygon(cell)))
                    .min(growth * LAYERS[1] * first.diffusion(cell, end));
                let thinnest = (LAYERS[0] * first.diffusion(cell, timing.shortest))
                    .max(100.0 * self.smallest());
                let depths = std::iter::successors(Some(thinnest), |depth| Some(growth * depth));
                let depths: Vec<f64> = depths.take_while(|&depth| depth < deepest).collect();
                let mut roots = first.tiling.cells_near(edge.curve.bounds(), deepest);
                roots.retain(|&root| self.site.makes[root].filling.is_none());
                for &depth in depths.iter().rev() {
                    let refinement = &mut enrichment.refinement;
                    let is_open = |&cell: &usize| {
                        !self.tips.contains_key(&cell)
                            && roots.binary_search(&refinement.root(cell)).is_ok()
                    };
                    let mut cells = (0..refinement.cell_count()).filter(is_open).collect();
                    let line: Side =
                        edge.curve.translated(sense * depth * edge.curve.normal(0.0).normalize());
                    refinement.cut_along(&line, &mut cells);
                }
            }
        }
        self.enriched(enrichment)
    }

    /// Makes the cells small where a transient has features as thin as its shortest diffusion.
    fn fitted_to_time(self, timing: &Timing, first: &Self, aim: f64) -> Self {
        let mut enrichment = self.enrichment();
        for corner in
            self.site.corners.iter().filter(|own| own.special.is_some() || own.exponent < 1.0)
        {
            let edges = self.tiling.edges_at(corner.vertex);
            let length = edges
                .iter()
                .map(|&edge| self.tiling.edges()[edge].curve.length())
                .fold(f64::MAX, f64::min);
            let wanted = SMALL[0] * self.diffusion(self.view().cell_of(edges[0]), timing.shortest);
            let layers = ((wanted / length).ln() / trefftz_mesh::GRADING.ln()).ceil();
            if layers > 0.0 && edges.iter().any(|&edge| self.is_active(edge)) {
                self.grade(&mut enrichment, corner, layers as usize);
            }
        }
        let is_large = |layout: &Self, cell: usize| {
            let mut edges = layout.tiling.corners(cell).flat_map(|own| layout.tiling.edges_at(own));
            edges.any(|&edge| {
                layout.tiling.edges()[edge].curve.is_curved() && layout.is_active(edge)
            }) && layout.tiling.polygon(cell).diameter()
                > SMALL[1] * layout.diffusion(cell, timing.shortest)
        };
        let growth = if aim < 1e-5 { 2.5 } else { 3.5 };
        let layout =
            self.enriched(enrichment).split_while(is_large).with_layers(timing, first, growth);
        Self::new(&layout.site, layout.tiling.clone(), vec![first.orders[0]; layout.orders.len()])
    }
}

impl Problem {
    /// The mesh itself if it was given with an order, but for the corners' cells.
    pub(in crate::heat) fn first_layout(&self) -> Layout {
        let (site, tiling) = (&self.0, &self.0.surface.tiling);
        // An automatic mesh is as coarse as its features allow, however many it has.
        let order = first_order(
            site.accuracy,
            if site.surface.is_planned { 1.0 } else { site.makes.len() as f64 },
        );
        let first = Layout::new(site, tiling.clone(), vec![order; tiling.edges().len()]);
        let layout = first.with_corners();
        let Some(aim) = site.accuracy.aim(site.surface.is_planned) else { return layout };
        let has_data = |layout: &Layout, cell: usize| {
            let sources =
                layout.make(cell).sources[0].iter().map(|&load| &site.model.loads[load].value);
            let mut values = sources.chain(site.model.transient.iter().map(|own| &own.initial));
            values.any(|value| !value.is_constant())
                && layout.tiling.polygon(cell).diameter() > LARGEST_WITH_DATA * site.surface.size
        };
        let mut enrichment = layout.enrichment();
        for corner in
            site.corners.iter().filter(|own| own.special.is_none() && own.grading() < 0.99)
        {
            layout.grade(&mut enrichment, corner, first_layers(aim, corner.grading()));
        }
        for (corner, _) in layout.tips.keys().filter_map(|&cell| {
            Some((layout.corner(cell)?, has_data(&layout, cell).then_some(())?))
        }) {
            layout.grade(&mut enrichment, corner, 1);
        }
        let layout = layout.enriched(enrichment).split_while(has_data);
        match &site.timing {
            Some(timing) => layout.fitted_to_time(timing, &first, aim),
            None => layout,
        }
    }
}
