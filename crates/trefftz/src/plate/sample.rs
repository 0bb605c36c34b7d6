//! The interior fields, sampled on a subdivision of each cell for ParaView.

use std::collections::HashMap;

use rayon::prelude::*;
use trefftz_core::{Polygon, Side, Vec2};
use trefftz_plate::{Annulus, CellDefinition};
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

/// Rings from a column's or hole's rim out to the cell's sides, and a fan over a column.
fn subdivide_around(cell: &CellDefinition, annulus: &Annulus, divisions: usize) -> Patch {
    let along = |side: &Side| {
        (0..divisions)
            .map(|step| side.point(2.0 * step as f64 / divisions as f64 - 1.0))
            .collect::<Vec<_>>()
    };
    let outline: Vec<Vec2> = cell.polygon.sides().iter().flat_map(along).collect();
    let (radii, spokes) = (annulus.radii(), outline.len());
    let mut patch = Patch { points: Vec::new(), triangles: Vec::new() };
    // Each band stops just short of its edges, so that it shows its own side of a step.
    let mut band = |inner: f64, outer: Option<f64>, rings: usize| {
        let first = patch.points.len();
        for (ring, end) in (0..=rings).flat_map(|ring| outline.iter().map(move |end| (ring, end))) {
            let (from, to) =
                (inner * (1.0 + 1e-5), outer.map_or(end.norm(), |outer| outer * (1.0 - 1e-5)));
            patch.points.push(
                cell.origin + end.normalize() * from * (to / from).powf(ring as f64 / rings as f64),
            );
        }
        for (ring, spoke) in (0..rings).flat_map(|ring| (0..spokes).map(move |spoke| (ring, spoke)))
        {
            let [a, b] = [spoke, (spoke + 1) % spokes].map(|spoke| first + ring * spokes + spoke);
            patch.triangles.extend([[a, a + spokes, b + spokes], [a, b + spokes, b]]);
        }
    };
    radii.windows(2).for_each(|pair| band(pair[0], Some(pair[1]), divisions.div_ceil(radii.len())));
    band(annulus.outer_radius(), None, divisions);
    if annulus.is_column() {
        let first = patch.points.len();
        patch.points.extend(
            outline
                .iter()
                .map(|end| cell.origin + (1.0 - 1e-5) * annulus.radius() * end.normalize()),
        );
        patch.triangles.extend((2..spokes).map(|spoke| [first, first + spoke - 1, first + spoke]));
    }
    patch
}

impl SolvedPlate {
    /// Small cells get fewer divisions, so that graded corners do not take all the triangles.
    fn patch(&self, cell: usize, spacing: f64) -> Patch {
        let definition = self.cells[cell].definition();
        let fewest = if self.layout.frames[0].get().modes() > 0 { 2 } else { 1 };
        let divisions = ((definition.polygon.diameter() / spacing).ceil() as usize)
            .clamp(fewest, MOST_DIVISIONS);
        match &definition.annulus {
            Some(annulus) => subdivide_around(definition, annulus, divisions.max(8)),
            None => subdivide(&self.layout.tiling.polygon(cell), divisions),
        }
    }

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
        let spacing = 1.5
            * (2.0 * self.cells.iter().map(|cell| cell.definition().polygon.area()).sum::<f64>()
                / TRIANGLES_WANTED)
                .sqrt();
        let patches: Vec<Patch> =
            (0..self.cells.len()).into_par_iter().map(|cell| self.patch(cell, spacing)).collect();
        let values = patches.iter().map(|patch| patch.points.len()).sum::<usize>()
            * (6 + 17 * (cases.len() + 2));
        memory::require(BYTES_PER_VALUE * values as f64, || {
            format!("the pictures of {} cases", cases.len())
        })?;
        let (mut grid, mut elements) = (Grid::default(), Vec::new());
        for (patch, cell) in patches.iter().zip(0..) {
            let numbers: Vec<usize> =
                patch.points.iter().map(|point| grid.add_point([point.x, point.y, 0.0])).collect();
            patch.triangles.iter().for_each(|triangle| {
                grid.add_cell(CellShape::Polygon, triangle.map(|point| numbers[point]))
            });
            elements.extend(std::iter::repeat_n(cell, patch.triangles.len()));
        }
        let per_triangle = |of_cell: &dyn Fn(usize) -> f64| {
            elements.iter().map(|&cell| of_cell(cell as usize)).collect::<Vec<_>>()
        };
        let highest_order = |cell: usize| {
            self.layout.tiling.cells()[cell]
                .iter()
                .map(|side| self.layout.order(side.0))
                .max()
                .unwrap_or(0)
        };
        grid.add_cell_integers("element", elements.clone());
        grid.add_cell_scalars("order", per_triangle(&|cell| highest_order(cell) as f64));
        let mut envelope: Vec<[[f64; 14]; 2]> = Vec::new();
        for case in cases {
            let of_cell = |(cell, patch): (usize, &Patch)| {
                let points = self.sample_points(
                    cell,
                    patch,
                    spacing.min(self.cells[cell].definition().polygon.diameter()),
                );
                self.masked_states(&case.state, cell, &points).into_iter().map(field_values)
            };
            let samples: Vec<[f64; 14]> =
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
            add_fields(&mut grid, &prefix, samples.iter());
            if !case.state.errors.is_empty() {
                grid.add_cell_scalars(
                    &format!("{prefix}error_estimate"),
                    per_triangle(&|cell| case.state.errors[cell]),
                );
            }
            if case.is_combination {
                envelope.resize(samples.len(), [[f64::MAX; 14], [f64::MIN; 14]]);
                for ([least, most], sample) in envelope.iter_mut().zip(&samples) {
                    (0..14).for_each(|field| {
                        (least[field], most[field]) =
                            (least[field].min(sample[field]), most[field].max(sample[field]))
                    });
                }
            }
        }
        if cases.iter().filter(|case| case.is_combination).count() > 1 {
            ["envelope.min.", "envelope.max."].into_iter().enumerate().for_each(
                |(bound, prefix)| {
                    add_fields(&mut grid, prefix, envelope.iter().map(|both| &both[bound]))
                },
            );
        }
        Ok(grid)
    }
}

fn add_fields<'a>(
    grid: &mut Grid,
    prefix: &str,
    samples: impl Iterator<Item = &'a [f64; 14]> + Clone,
) {
    for (index, (field, _)) in FIELDS.iter().enumerate() {
        grid.add_point_scalars(
            &format!("{prefix}{}", field.name()),
            samples.clone().map(|sample| sample[index]).collect(),
        );
    }
}
