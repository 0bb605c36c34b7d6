//! Grids that give their cells, and perhaps their points, by their dimensions alone.

use super::Piece;
use crate::limits::{MOST_IMPLIED, at_most};

/// The number of points.
pub(super) fn count(dimensions: [usize; 3]) -> Result<usize, String> {
    if dimensions.contains(&0) {
        return Err("the grid needs DIMENSIONS of 1 or more".into());
    }
    let count = dimensions.into_iter().fold(1, usize::saturating_mul);
    at_most(count, MOST_IMPLIED, "points in a structured grid").map(|()| count)
}

/// With x running fastest.
fn lattice([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nx * ny * nz).map(move |own| [own % nx, own / nx % ny, own / (nx * ny)])
}

impl Piece {
    pub(super) fn set_lattice(
        &mut self,
        dimensions: [usize; 3],
        point: impl Fn([usize; 3]) -> [f64; 3],
    ) {
        self.points = lattice(dimensions).map(point).collect();
    }

    /// Fills a grid with pixels or voxels, whose corners are in the order of its points.
    pub(super) fn fill_grid(&mut self, dimensions: [usize; 3]) -> Result<(), String> {
        let count = count(dimensions)?;
        if self.points.len() != count {
            return Err(format!(
                "the grid's DIMENSIONS make {count} points, and it has {}",
                self.points.len()
            ));
        }
        let number = |[i, j, k]: [usize; 3]| i + dimensions[0] * (j + dimensions[1] * k);
        let corners: Vec<usize> = lattice(dimensions.map(|own| own.min(2))).map(number).collect();
        for first in lattice(dimensions.map(|own| own.max(2) - 1)).map(number) {
            self.types.push([1, 3, 8, 11][corners.len().ilog2() as usize]);
            self.cells.push(corners.iter().map(|corner| first + corner));
        }
        Ok(())
    }
}
