//! The interior fields, sampled on a subdivision of each cell for ParaView.

use std::collections::HashMap;

use rayon::prelude::*;
use trefftz_core::{Polygon, Vec2};
use trefftz_vtk::{CellShape, Grid};

use super::SolvedPlate;
use super::recovery::{FIELDS, field_values};
use crate::error::Result;
use crate::memory;
use crate::model::Load;
use crate::solution::CaseResults;

/// Cells are divided until the picture has about this many triangles.
const TRIANGLES_WANTED: f64 = 40_000.0;

const MOST_DIVISIONS: usize = 32;

/// Each array is held as numbers, compressed, and twice as text.
const BYTES_PER_VALUE: f64 = 45.0;

/// One cell's points and triangles. Cells share no points, since their fields may differ there.
struct Patch {
    points: Vec<Vec2>,
    triangles: Vec<[usize; 3]>,
}

fn subdivide(polygon: &Polygon, divisions: usize) -> Patch {
    let (origin, spacing) = (polygon.centre(), 1e-9 * polygon.diameter());
    let mut patch = Patch { points: Vec::new(), triangles: Vec::new() };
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
        for (lower, upper) in rows.iter().zip(&rows[1..]) {
            for i in 0..upper.len() {
                patch.triangles.push([lower[i], lower[i + 1], upper[i]]);
                patch
                    .triangles
                    .extend(upper.get(i + 1).map(|&next| [lower[i + 1], next, upper[i]]));
            }
        }
    }
    patch
}

impl SolvedPlate {
    /// Where to evaluate: a sample on a point load is taken a little to the side of it.
    fn sample_points(&self, cell: usize, patch: &Patch, spacing: f64) -> Vec<Vec2> {
        let inside = trefftz_mesh::Location::Cell(cell);
        let loads: Vec<Vec2> = self
            .loads
            .concentrations
            .iter()
            .filter(|load| load.place == inside)
            .map(|load| load.point)
            .collect();
        let radius = 0.1 * spacing;
        let clear = |point: Vec2, load: &Vec2| {
            let away = point - load;
            if away.norm() < radius {
                load + radius * away.try_normalize(1e-6 * radius).unwrap_or(Vec2::x())
            } else {
                point
            }
        };
        patch.points.iter().map(|&point| loads.iter().fold(point, clear)).collect()
    }

    pub(crate) fn sample(&self, cases: &[CaseResults]) -> Result<Grid> {
        let tiling = &self.layout.tiling;
        let triangles = (tiling.cells().items().len() - 2 * self.cells.len()) as f64;
        let fewest = if self.layout.frames[0].get().modes() > 0 { 2 } else { 1 };
        let divisions =
            ((TRIANGLES_WANTED / triangles).sqrt().ceil() as usize).clamp(fewest, MOST_DIVISIONS);
        let values =
            triangles * ((divisions + 1) * (divisions + 2) / 2 * (6 + 13 * cases.len())) as f64;
        memory::require(BYTES_PER_VALUE * values, || {
            format!("the pictures of {} cases", cases.len())
        })?;

        let patches: Vec<Patch> = (0..self.cells.len())
            .into_par_iter()
            .map(|cell| subdivide(&tiling.polygon(cell), divisions))
            .collect();
        let (mut grid, mut elements) = (Grid::default(), Vec::new());
        for (patch, cell) in patches.iter().zip(0..) {
            let numbers: Vec<usize> =
                patch.points.iter().map(|point| grid.add_point([point.x, point.y, 0.0])).collect();
            patch.triangles.iter().for_each(|triangle| {
                grid.add_cell(CellShape::Polygon, triangle.map(|point| numbers[point]))
            });
            elements.extend(std::iter::repeat_n(cell, patch.triangles.len()));
        }
        grid.add_cell_integers("element", elements);
        for case in cases {
            let of_cell = |(cell, patch): (usize, &Patch)| {
                let points = self.sample_points(
                    cell,
                    patch,
                    tiling.polygon(cell).diameter() / divisions as f64,
                );
                self.states(&case.state, cell, &points).into_iter().map(field_values)
            };
            let samples: Vec<[f64; 10]> =
                patches.par_iter().enumerate().flat_map_iter(of_cell).collect();
            if !samples.as_flattened().iter().all(|value| value.is_finite()) {
                return Err(super::system::out_of_range());
            }
            let prefix = if cases.len() == 1 || case.name == Load::DEFAULT_CASE {
                String::new()
            } else {
                format!("{}.", case.name)
            };
            grid.add_point_vectors(
                &format!("{prefix}displacement"),
                samples.iter().map(|sample| [0.0, 0.0, sample[0]]).collect(),
            );
            for (index, (field, _)) in FIELDS.iter().enumerate() {
                grid.add_point_scalars(
                    &format!("{prefix}{}", field.name()),
                    samples.iter().map(|sample| sample[index]).collect(),
                );
            }
        }
        Ok(grid)
    }
}
