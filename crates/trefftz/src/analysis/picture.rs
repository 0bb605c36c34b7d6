//! The interior fields, sampled on a subdivision of each cell for ParaView.

use std::collections::HashMap;

use rayon::prelude::*;
use trefftz_core::{Polygon, Vec2};
use trefftz_vtk::{CellShape, Grid};

use crate::error::Result;
use crate::model::Load;
use crate::{Solution, memory};

/// Cells are divided until the picture has about this many triangles.
const TRIANGLES_WANTED: f64 = 40_000.0;

const MOST_DIVISIONS: usize = 32;

/// Each array is held as numbers, compressed, and twice as text.
const BYTES_PER_VALUE: f64 = 45.0;

/// One cell's points and triangles. Cells share no points, since their fields may differ there.
#[derive(Default)]
pub(crate) struct Patch {
    pub(crate) points: Vec<Vec2>,
    pub(crate) triangles: Vec<[usize; 3]>,
    /// How many of the last points and triangles lie within an inclusion.
    pub(crate) inner: [usize; 2],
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

/// Small cells get fewer divisions, so that graded corners do not take all the triangles.
pub(crate) fn divisions(polygon: &Polygon, spacing: f64, fewest: usize) -> usize {
    ((polygon.diameter() / spacing).ceil() as usize).clamp(fewest, MOST_DIVISIONS)
}

/// `samples` has all fields of one point, then those of the next.
fn add_fields(grid: &mut Grid, prefix: &str, fields: &[&str], samples: &[f64]) {
    for (index, field) in fields.iter().enumerate() {
        grid.add_point_scalars(
            &format!("{prefix}{field}"),
            samples[index..].iter().step_by(fields.len()).copied().collect(),
        );
    }
}

pub(crate) fn draw(solution: &Solution) -> Result<Grid> {
    let (structure, cases, physics) =
        (solution.structure.as_ref(), &solution.cases, solution.physics);
    let fields: Vec<&str> = physics
        .fields()
        .iter()
        .map(|field| field.name())
        .chain(physics.derived().iter().copied())
        .collect();
    let fields = fields.as_slice();
    let spacing = 1.5 * (2.0 * structure.area() / TRIANGLES_WANTED).sqrt();
    let patches: Vec<_> = (0..structure.elements())
        .into_par_iter()
        .map(|cell| structure.patch(cell, spacing))
        .collect();
    let values = patches.iter().map(|patch| patch.0.points.len()).sum::<usize>()
        * (6 + (3 + fields.len()) * (cases.len() + 2));
    memory::require(BYTES_PER_VALUE * values as f64, || {
        format!("the pictures of {} cases", cases.len())
    })?;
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
    let mut envelope = [Vec::new(), Vec::new()];
    for (index, case) in cases.iter().enumerate() {
        let samples: Vec<f64> = patches
            .par_iter()
            .enumerate()
            .flat_map_iter(|(cell, patch)| structure.sample((index, cell), &patch.0, spacing))
            .collect();
        if !samples.iter().all(|value| value.is_finite()) {
            return Err(super::out_of_range());
        }
        let prefix = if cases.len() == 1 || case.name == Load::DEFAULT_CASE {
            String::new()
        } else {
            format!("{}.", case.name)
        };
        let displacement = |at: &[f64]| {
            if solution.physics.is_plate() { [0.0, 0.0, at[0]] } else { [at[0], at[1], at[2]] }
        };
        grid.add_point_vectors(
            &format!("{prefix}displacement"),
            samples.chunks(fields.len()).map(displacement).collect(),
        );
        add_fields(&mut grid, &prefix, fields, &samples);
        if let errors @ [_, ..] = structure.errors(index) {
            grid.add_cell_scalars(
                &format!("{prefix}error_estimate"),
                elements.iter().map(|&cell| errors[cell]).collect(),
            );
        }
        for (bounds, pick) in
            envelope.iter_mut().zip([f64::min, f64::max]).filter(|_| case.is_combination)
        {
            // Both of them take the number beside a NaN.
            bounds.resize(samples.len(), f64::NAN);
            bounds
                .iter_mut()
                .zip(&samples)
                .for_each(|(bound, sample)| *bound = pick(*bound, *sample));
        }
    }
    if cases.iter().filter(|case| case.is_combination).count() > 1 {
        ["envelope.min.", "envelope.max."]
            .into_iter()
            .zip(&envelope)
            .for_each(|(prefix, bounds)| add_fields(&mut grid, prefix, fields, bounds));
    }
    Ok(grid)
}
