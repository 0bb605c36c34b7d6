//! Finding the cells at a point.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use trefftz_core::{Ellipsoid, Vec3};

use super::{Polyhedra, bounds};

/// A mesh's pieces by their boxes. It holds until the mesh is next changed.
pub struct Locator(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl Locator {
    /// The pieces whose boxes meet one with these half sides.
    pub(super) fn pieces_near(&self, centre: Vec3, half: Vec3) -> Vec<usize> {
        let area = AABB::from_corners((centre - half).into(), (centre + half).into());
        let mut found: Vec<usize> =
            self.0.locate_in_envelope_intersecting(area).map(|own| own.data).collect();
        found.sort_unstable();
        found
    }
}

impl Polyhedra {
    /// Its index.
    pub fn locator(&self) -> Locator {
        let entry = |piece: usize| {
            let [low, high] = bounds(self.corners(piece));
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), piece)
        };
        Locator(RTree::bulk_load((0..self.pieces.len()).map(entry).collect()))
    }

    pub(super) fn holds(&self, piece: usize, point: Vec3, margin: f64) -> bool {
        self.pieces[piece].walls.iter().all(|&(wall, side)| {
            let wall = &self.walls[wall];
            [1.0, -1.0][side] * wall.face.plane().height_of(point - wall.offset(side)) <= margin
        })
    }

    /// Whether a point lies in a cell.
    pub fn cell_holds(&self, cell: usize, point: Vec3) -> bool {
        self.cells[cell].iter().any(|&piece| self.holds(piece, point, 0.0))
    }

    /// The cells that a point lies in, or within a margin of.
    pub fn cells_holding(&self, locator: &Locator, point: Vec3, margin: f64) -> Vec<usize> {
        let near = locator.pieces_near(point, Vec3::repeat(margin)).into_iter();
        let mut cells: Vec<usize> = near
            .filter(|&piece| self.holds(piece, point, margin))
            .map(|piece| self.pieces[piece].cell)
            .collect();
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// Whether an ellipsoid lies wholly in the mesh.
    pub fn contains(&self, locator: &Locator, shape: &Ellipsoid) -> bool {
        let near = locator.pieces_near(shape.centre, crate::Oval::half_sides(shape));
        let mut walls =
            near.iter().flat_map(|&piece| &self.pieces[piece].walls).map(|own| &self.walls[own.0]);
        near.iter().any(|&piece| self.holds(piece, shape.centre, self.reach))
            && walls.all(|wall| !wall.is_boundary() || shape.clearance(&wall.face) > 1.0)
    }
}
