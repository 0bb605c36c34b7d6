//! A square grid on a polygon whose sides lie along its lines.

use crate::algebra::MOST_SPARSE;
use crate::curve::Point;
use crate::error::{Result, require};
use crate::region::Region;

/// A node's column and row.
pub(crate) type Place = [usize; 2];

#[derive(Clone)]
pub(crate) struct Lattice {
    origin: Point,
    pub(crate) step: f64,
    /// The cells along x and y.
    counts: [usize; 2],
    is_inside: Vec<bool>,
}

impl Lattice {
    /// A cell will have about so many `unknowns`.
    pub(crate) fn new(region: &Region, step: f64, unknowns: usize) -> Result<Self> {
        region.require_no_slit()?;
        let (origin, extent) = (region.bounds[0], (region.bounds[1] - region.bounds[0]) / step);
        require(
            step > 0.0 && extent.re * extent.im * unknowns as f64 <= MOST_SPARSE as f64,
            &format!("needs a positive step that gives at most {MOST_SPARSE} unknowns"),
        )?;
        let is_whole = |own: f64| (own - own.round()).abs() * step <= region.snap();
        for side in region.sides() {
            let (start, along) = ((side.curve.at(0.0) - origin) / step, side.curve.velocity(0.0));
            let is_level = along.re.abs().min(along.im.abs()) <= region.snap();
            require(side.curve.is_straight && is_level, "needs straight sides along x and y")?;
            require(
                is_whole(start.re) && is_whole(start.im),
                "needs a step that puts every vertex on the grid",
            )?;
        }
        let counts = [extent.re, extent.im].map(|own| own.round() as usize);
        let mut this = Self { origin, step, counts, is_inside: Vec::new() };
        let middle = |cell: usize| {
            this.at([cell % counts[0], cell / counts[0]]) + 0.5 * step * Point::new(1.0, 1.0)
        };
        this.is_inside =
            (0..counts[0] * counts[1]).map(|cell| region.encloses(middle(cell))).collect();
        Ok(this)
    }

    /// The same with cells half as wide.
    pub(crate) fn halved(&self) -> Self {
        let counts = self.counts.map(|own| 2 * own);
        let is_inside = (0..counts[0] * counts[1])
            .map(|own| self.has_cell([own % counts[0] / 2, own / counts[0] / 2]));
        Self { origin: self.origin, step: 0.5 * self.step, counts, is_inside: is_inside.collect() }
    }

    pub(crate) fn at(&self, [column, row]: Place) -> Point {
        self.origin + self.step * Point::new(column as f64, row as f64)
    }

    /// The nodes of its bounds, those outside the region included.
    pub(crate) fn nodes(&self) -> usize {
        (self.counts[0] + 1) * (self.counts[1] + 1)
    }

    pub(crate) fn number(&self, [column, row]: Place) -> usize {
        row * (self.counts[0] + 1) + column
    }

    /// That of the nearest node.
    pub(crate) fn number_at(&self, at: Point) -> usize {
        let own = (at - self.origin) / self.step;
        self.number([own.re, own.im].map(|own| own.round() as usize))
    }

    fn has_cell(&self, [column, row]: Place) -> bool {
        column < self.counts[0]
            && row < self.counts[1]
            && self.is_inside[row * self.counts[0] + column]
    }

    /// Each by its lower left node.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Place> {
        (0..self.is_inside.len())
            .map(|own| [own % self.counts[0], own / self.counts[0]])
            .filter(|&own| self.has_cell(own))
    }

    /// The parameters at the ends of each edge on a side.
    pub(crate) fn edges(
        &self,
        region: &Region,
        side: usize,
    ) -> impl Iterator<Item = [f64; 2]> + use<> {
        let count = (region.lengths[side] / self.step).round() as usize;
        (0..count).map(move |edge| [edge, edge + 1].map(|end| end as f64 / count as f64))
    }

    /// The cell that holds a point of the region, and the point's shares across it.
    pub(crate) fn locate(&self, at: Point) -> Option<(Place, [f64; 2])> {
        let own = (at - self.origin) / self.step;
        let nudges = [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];
        let places =
            nudges.map(|[x, y]| [own.re + 1e-5 * x, own.im + 1e-5 * y].map(|own| own as usize));
        let place = places.into_iter().find(|&place| self.has_cell(place))?;
        Some((place, [own.re - place[0] as f64, own.im - place[1] as f64]))
    }
}
