//! Flat cells in triangles, for ParaView.

use std::collections::HashMap;

use rayon::prelude::*;
use trefftz_core::{Axes, Polygon, Vec2};
use trefftz_vtk::{CellShape, Grid};

use super::picture::Canvas;
use crate::solution::Structure;

/// Cells are divided until the picture has about this many triangles.
const TRIANGLES_WANTED: f64 = 40_000.0;

const MOST_DIVISIONS: usize = 32;

/// Solved cells that are flat.
pub(crate) trait Flat: Structure {
    fn area(&self) -> f64;

    /// A cell in triangles of about this size, with its plane and its highest order.
    fn patch(&self, cell: usize, spacing: f64) -> (Patch, Axes, usize);

    /// The physics' fields and derived arrays in a case and a cell, for one point of its patch after the other.
    fn sample(&self, place: (usize, usize), patch: &Patch, spacing: f64) -> Vec<f64>;

    /// In a plane model: a cell's grain, and the phase and poling outside its inclusion and within it.
    fn labels(&self, _cell: usize) -> Option<(usize, [(usize, f64); 2])> {
        None
    }
}

/// One cell's points and triangles. Cells share no points, since their fields may differ there.
#[derive(Default)]
pub(crate) struct Patch {
    pub(crate) points: Vec<Vec2>,
    pub(crate) triangles: Vec<[usize; 3]>,
    /// How many of the last points and triangles lie within an inclusion.
    pub(crate) inner: [usize; 2],
}

/// The triangles between rows of points, each of which is one shorter than the last.
pub(crate) fn between_rows(rows: &[Vec<usize>]) -> impl Iterator<Item = [usize; 3]> {
    rows.array_windows().flat_map(|[lower, upper]| {
        (0..upper.len()).flat_map(|i| {
            let inverted = upper.get(i + 1).map(|&next| [lower[i + 1], next, upper[i]]);
            [[lower[i], lower[i + 1], upper[i]]].into_iter().chain(inverted)
        })
    })
}

pub(crate) fn subdivide(polygon: &Polygon, divisions: usize) -> Patch {
    let (origin, spacing) = (polygon.centre(), 1e-9 * polygon.diameter());
    let mut patch = Patch::default();
    let mut known = HashMap::new();
    for triangle in polygon.relative_to(origin).triangles() {
        let mut number = |i: usize, j: usize| {
            let point = triangle.point(i as f64 / divisions as f64, j as f64 / divisions as f64);
            *known.entry(point.map(|value| (value / spacing).round() as i64)).or_insert_with(|| {
                patch.points.push(origin + point);
                patch.points.len() - 1
            })
        };
        let rows: Vec<Vec<usize>> =
            (0..=divisions).map(|j| (0..=divisions - j).map(|i| number(i, j)).collect()).collect();
        patch.triangles.extend(between_rows(&rows));
    }
    patch
}

/// Small cells get fewer divisions, so that graded corners do not take all the triangles.
pub(crate) fn divisions(polygon: &Polygon, spacing: f64, fewest: usize) -> usize {
    ((polygon.diameter() / spacing).ceil() as usize).clamp(fewest, MOST_DIVISIONS)
}

pub(crate) fn canvas(structure: &impl Flat) -> Canvas<'_> {
    let spacing = 1.5 * (2.0 * structure.area() / TRIANGLES_WANTED).sqrt();
    let patches: Vec<_> = (0..structure.elements())
        .into_par_iter()
        .map(|cell| structure.patch(cell, spacing))
        .collect();
    let (mut grid, mut elements) = (Grid::default(), Vec::new());
    for (cell, (patch, axes, _)) in patches.iter().enumerate() {
        let numbers: Vec<usize> =
            patch.points.iter().map(|&point| grid.add_point(axes.point(point).into())).collect();
        patch.triangles.iter().for_each(|triangle| {
            grid.add_cell(CellShape::Polygon, triangle.map(|point| numbers[point]))
        });
        elements.extend(std::iter::repeat_n(cell, patch.triangles.len()));
    }
    grid.add_cell_integers("element", elements.iter().map(|&cell| cell as i64).collect());
    grid.add_cell_scalars("order", elements.iter().map(|&cell| patches[cell].2 as f64).collect());
    let mut labels = Vec::new();
    for (cell, (patch, ..)) in patches.iter().enumerate() {
        let counts = [patch.triangles.len() - patch.inner[1], patch.inner[1]];
        if let Some((grain, parts)) = structure.labels(cell) {
            labels.extend(parts.into_iter().zip(counts).flat_map(|((phase, poling), count)| {
                std::iter::repeat_n((grain, phase, poling), count)
            }));
        }
    }
    if !labels.is_empty() {
        grid.add_cell_integers("grain", labels.iter().map(|label| label.0 as i64).collect());
        grid.add_cell_integers("phase", labels.iter().map(|label| label.1 as i64).collect());
        grid.add_cell_scalars("poling", labels.iter().map(|label| label.2).collect());
    }
    let sample = move |case: usize| {
        let cells = patches.par_iter().enumerate();
        cells
            .flat_map_iter(|(cell, patch)| structure.sample((case, cell), &patch.0, spacing))
            .collect()
    };
    Canvas { grid, elements, sample: Box::new(sample) }
}
