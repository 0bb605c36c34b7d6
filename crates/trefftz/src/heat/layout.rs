//! One discretisation: a tiling, its orders, its corners' cells and the numbers of its unknowns.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use trefftz_core::{Polygon, Vec2, Vec3};
use trefftz_heat::{Definition, Feature, HIGHEST_ORDER, leg_shapes, side_shapes};
use trefftz_mesh::Tiling;

use super::corners::{CORNER_DEGREE, Corner};
use super::phases::Make;
use super::site::{Lining, Site};
use crate::error::Result;
use crate::surface::{Finder, Spot, View};

static BARE: Lining = Lining { hold: None, loads: Vec::new(), is_outer: false };

/// The unknowns are one for each vertex, then those of each edge, then the moments of each cell.
pub(super) struct Layout {
    pub(super) site: Arc<Site>,
    pub(super) tiling: Tiling,
    /// For each edge. That of a leg is only handed on.
    pub(super) orders: Vec<usize>,
    /// The cells that have the series, each with its place among the site's corners.
    pub(super) tips: BTreeMap<usize, usize>,
    /// For each edge that is a leg, the degree of its moments.
    legs: Vec<Option<usize>>,
    /// For each cell that has moments, their degree.
    degrees: Vec<Option<usize>>,
    /// The first unknown of each edge and then of each cell, and the number of all.
    starts: Vec<usize>,
}

/// Whether the sides of a cell that do not touch a corner lie round it evenly enough for its series.
pub(super) fn is_round_about(
    (corner, tip): (&Corner, Vec2),
    sides: impl Iterator<Item = trefftz_core::Side>,
) -> bool {
    // Lifts and particular solutions lose their independence in a long cell.
    let is_pure = corner.special.is_some_and(|own| own.is_pure);
    let (mut near, mut far, mut angle) = (f64::MAX, 0.0_f64, 0.0);
    for side in sides.filter(|side| side.start() != tip && side.end() != tip) {
        let faces_it =
            |xi: f64| (side.point(xi) - tip).normalize().dot(&side.normal(xi).normalize()) > 0.2;
        if ![-1.0, 0.0, 1.0].into_iter().all(faces_it) {
            return false;
        }
        near = near.min(side.nearest(tip).1);
        far = far.max((side.start() - tip).norm()).max((side.end() - tip).norm());
        angle += trefftz_core::angle_between(side.start() - tip, side.end() - tip);
    }
    // In a narrow wedge the exponents climb faster.
    angle > 0.0
        && (far / near).powf((0.5 * std::f64::consts::PI / angle).max(1.0))
            < if is_pure { 3.0 } else { 2.0 }
}

impl Layout {
    pub(super) fn new(site: &Arc<Site>, tiling: Tiling, orders: Vec<usize>) -> Self {
        let mut tips = BTreeMap::new();
        for (index, corner) in site.corners.iter().enumerate().filter(|own| own.1.special.is_some())
        {
            if let [(cell, _)] = tiling.cells_at(corner.vertex).collect::<Vec<_>>()[..]
                && is_round_about(
                    (corner, tiling.vertices()[corner.vertex]),
                    tiling.polygon(cell).sides().iter().copied(),
                )
            {
                tips.insert(cell, index);
            }
        }
        let degree = |cell: usize| {
            let make = &site.makes[tiling.root(cell)];
            let mut sources = make.sources.iter().flatten().peekable();
            (site.timing.is_some() || sources.peek().is_some()).then_some(())?;
            let is_even = site.timing.is_none()
                && sources.all(|&load| site.model.loads[load].value.is_constant());
            let order = tiling.cells()[cell].iter().map(|side| orders[side.0]).fold(2, usize::max);
            let highest = if tips.contains_key(&cell) { CORNER_DEGREE } else { HIGHEST_ORDER };
            Some(if is_even { 2 } else { order.min(highest) })
        };
        let degrees: Vec<Option<usize>> = (0..tiling.cells().len()).map(degree).collect();
        let mut legs = vec![None; orders.len()];
        for (&cell, corner) in tips.iter().map(|(cell, &index)| (cell, &site.corners[index])) {
            let degree = corner.special.map(|own| own.degree).max(degrees[cell]);
            tiling.edges_at(corner.vertex).iter().for_each(|&edge| legs[edge] = degree);
        }
        let of_edges =
            legs.iter().zip(&orders).map(|(leg, order)| leg.map_or(order - 1, |own| own + 1));
        let of_cells = degrees.iter().enumerate().map(|(cell, degree)| {
            let make = &site.makes[tiling.root(cell)];
            let regions =
                1 + usize::from(make.filling.is_some() && make.conductor_of(true).is_some());
            degree.map_or(0, |degree| regions * (degree + 1) * (degree + 2) / 2)
        });
        let mut starts = vec![tiling.vertices().len()];
        of_edges.chain(of_cells).for_each(|count| starts.push(starts[starts.len() - 1] + count));
        Self { site: site.clone(), tiling, orders, tips, legs, degrees, starts }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn view(&self) -> View<'_> {
        View { surface: &self.site.surface, tiling: &self.tiling }
    }

    pub(super) fn make(&self, cell: usize) -> &Make {
        &self.site.makes[self.tiling.root(cell)]
    }

    pub(super) fn lining(&self, edge: usize) -> &Lining {
        self.tiling.edges()[edge].root.map_or(&BARE, |root| &self.site.linings[root])
    }

    /// Whether an edge's temperature is prescribed.
    pub(super) fn is_held(&self, edge: usize) -> bool {
        let lining = self.lining(edge);
        lining.hold.is_some()
            || (lining.is_outer && self.site.cell.as_ref().is_some_and(|cell| cell.is_held()))
    }

    pub(super) fn corner(&self, cell: usize) -> Option<&Corner> {
        self.tips.get(&cell).map(|&own| &self.site.corners[own])
    }

    pub(super) fn is_leg(&self, edge: usize) -> bool {
        self.legs[edge].is_some()
    }

    /// The degree of the temperature's polynomial along an edge.
    pub(super) fn degree(&self, edge: usize) -> usize {
        self.legs[edge].unwrap_or(self.orders[edge])
    }

    /// An edge's own unknowns.
    pub(super) fn modes(&self, edge: usize) -> Range<usize> {
        self.starts[edge]..self.starts[edge + 1]
    }

    pub(super) fn moments(&self, cell: usize) -> Range<usize> {
        self.modes(self.orders.len() + cell)
    }

    /// Those with the ends' before them, unless it is a leg.
    pub(super) fn edge_unknowns(&self, edge: usize) -> Vec<usize> {
        let ends = self.tiling.edges()[edge].vertices.into_iter().filter(|_| !self.is_leg(edge));
        ends.chain(self.modes(edge)).collect()
    }

    /// The temperature at ξ for each of those.
    pub(super) fn shapes(&self, edge: usize, xi: f64) -> Vec<f64> {
        let mut shapes = vec![0.0; self.degree(edge) + 1];
        (if self.is_leg(edge) { leg_shapes } else { side_shapes })(xi, &mut shapes);
        shapes
    }

    /// A cell's edges, from its tip if it has one, and whether it runs against each.
    pub(super) fn sides(&self, cell: usize) -> Vec<(usize, bool)> {
        let mut sides = self.tiling.cells()[cell].to_vec();
        let tip = self
            .corner(cell)
            .and_then(|own| self.tiling.corners(cell).position(|at| at == own.vertex));
        sides.rotate_left(tip.unwrap_or(0));
        sides
    }

    pub(super) fn cell_unknowns(&self, cell: usize) -> Vec<usize> {
        let (sides, legs) = (self.sides(cell), usize::from(self.tips.contains_key(&cell)));
        let corners = sides[legs..]
            .iter()
            .map(|&(edge, reversed)| self.tiling.edges()[edge].vertices[usize::from(reversed)]);
        let edges = |is_leg: bool| sides.iter().filter(move |side| self.is_leg(side.0) == is_leg);
        let modes = edges(false).chain(edges(true)).flat_map(|side| self.modes(side.0));
        corners.chain(modes).chain(self.moments(cell)).collect()
    }

    pub(super) fn gather(&self, cell: usize, values: &[f64]) -> Vec<f64> {
        self.cell_unknowns(cell).into_iter().map(|own| values[own]).collect()
    }

    /// Those of a cell's unknowns that are 1 at a uniform temperature of 1. The others are zero.
    pub(super) fn levels(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        let tip = self.corner(cell).map(|own| own.vertex);
        let legs = self.tiling.cells()[cell].iter().filter(|side| self.is_leg(side.0));
        let per_region = self.degrees[cell].map_or(1, |degree| (degree + 1) * (degree + 2) / 2);
        let corners = self.tiling.corners(cell).filter(move |&vertex| Some(vertex) != tip);
        corners
            .chain(legs.map(|side| self.starts[side.0]))
            .chain(self.moments(cell).step_by(per_region))
    }

    /// A cell in its own coordinates, and their origin.
    pub(super) fn definition(&self, cell: usize) -> (Definition, Vec2) {
        let (site, make, sides) = (&self.site, self.make(cell), self.sides(cell));
        let curve = |&(edge, reversed): &(usize, bool)| {
            let curve = self.tiling.edges()[edge].curve;
            if reversed { curve.reversed() } else { curve }
        };
        let polygon = Polygon::new(sides.iter().map(curve).collect());
        let inclusion =
            make.content.insert.map(|[hole, _]| site.surface.holes[hole].ellipse).zip(make.filling);
        let (feature, origin) = match (self.corner(cell).and_then(|own| own.special), inclusion) {
            (Some(special), _) => (Feature::Corner(special.legs), polygon.sides()[0].start()),
            (_, Some((own, filling))) => {
                (Feature::Inclusion(own.at(Vec2::zeros()), filling), own.centre)
            }
            _ => (Feature::Plain, polygon.centre()),
        };
        let definition = Definition {
            polygon: polygon.relative_to(origin),
            sides: sides.iter().map(|&(edge, reversed)| (self.degree(edge), reversed)).collect(),
            conductor: make.conductor,
            feature,
            moments: self.degrees[cell],
            pace: site.timing.as_ref().map_or(0.0, |timing| timing.pace),
        };
        (definition, origin)
    }

    fn find<T>(&self, work: impl FnOnce(Finder<'_>) -> T) -> T {
        let inclusion = |root: usize| {
            let make = &self.site.makes[root];
            Some((
                &self.site.surface.holes[make.content.insert?[0]],
                make.conductor_of(true).is_some(),
            ))
        };
        work(Finder { view: self.view(), period: self.site.period(), inclusion: &inclusion })
    }

    pub(super) fn spot(&self, point: Vec3) -> Result<Spot> {
        self.find(|finder| finder.spot("the point", point, None))
    }

    /// For each probe.
    pub(super) fn spots(&self) -> Result<Vec<Spot>> {
        self.find(|finder| finder.spots(&self.site.model, &self.site.picks))
    }

    pub(super) fn show(&self, point: Vec2) -> String {
        self.site.surface.show(point.push(0.0))
    }
}
