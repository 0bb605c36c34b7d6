//! Flat cells in triangles, for ParaView.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rayon::prelude::*;
use trefftz_assembly::ranks;
use trefftz_core::{Axes, Ellipse, Polygon, Side, Vec2, angle_between};
use trefftz_plane::{Cavity, CavityShape};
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

/// Among many inclusions, each gets fewer triangles.
pub(crate) fn fewest_rings(inclusions: usize) -> usize {
    if inclusions > 300 { 3 } else { 10 }
}

/// Adds rings of `count` points each, and the triangles between them. They are closed unless they are slit.
fn add_rings(patch: &mut Patch, points: Vec<Vec2>, count: usize, is_slit: bool) {
    let corners = (0..points.len() - count)
        .map(|a| [a, a - a % count + (a + 1) % count])
        .filter(|[a, b]| !is_slit || b > a);
    let first = patch.points.len();
    let triangles = corners.flat_map(|[a, b]| [[a, a + count, b + count], [a, b + count, b]]);
    patch.triangles.extend(triangles.map(|triangle| triangle.map(|point| first + point)));
    patch.points.extend(points);
}

/// Rings from a rim, or from just off a tip, out to the cell's sides. Then those within an inclusion that is no void.
///
/// The polygon is measured from the origin beside it. `insert` has the inclusion, and whether it is filled.
pub(crate) fn subdivide_around(
    (polygon, origin): (&Polygon, Vec2),
    cavity: Cavity,
    insert: Option<(Ellipse, bool)>,
    divisions: usize,
) -> Patch {
    let (sides, is_tip) = (polygon.sides(), cavity.shape == CavityShape::Tip);
    let perimeter: f64 = sides.iter().map(Side::length).sum();
    let spokes = |side: &Side| {
        let [from, to] = [side.start(), side.end()]
            .map(|end| insert.map_or(Vec2::x(), |insert| insert.0.unit(cavity.towards(end, 0.0))));
        let (side, steps) = (
            *side,
            (8.0 * divisions as f64
                * (side.length() / perimeter).max(angle_between(from, to) / TAU))
            .ceil(),
        );
        // The ends of a slit cell stay just off the crack, each on its own side.
        (0..steps as u32).map(move |step| {
            side.point((2.0 * f64::from(step) / steps - 1.0).max(if is_tip {
                -0.9999
            } else {
                -1.0
            }))
        })
    };
    let ends: Vec<Vec2> = sides
        .iter()
        .flat_map(spokes)
        .chain(is_tip.then(|| sides[sides.len() - 1].point(0.9999)))
        .collect();
    let rings = (usize::from(is_tip)..=divisions).map(|ring| ring as f64 / divisions as f64);
    let mut patch = Patch::default();
    add_rings(
        &mut patch,
        rings
            .flat_map(|share| ends.iter().map(move |&end| origin + cavity.towards(end, share)))
            .collect(),
        ends.len(),
        is_tip,
    );
    if insert.is_some_and(|insert| insert.1) {
        let (outer, count, rings) =
            ([patch.points.len(), patch.triangles.len()], ends.len(), divisions.div_ceil(2));
        let scaled = |ring: usize| {
            patch.points[..count]
                .iter()
                .map(move |rim| origin + (ring as f64 / rings as f64) * (rim - origin))
        };
        let points = (1..=rings).flat_map(scaled).collect();
        add_rings(&mut patch, points, count, false);
        patch.triangles.extend(
            (0..count).map(|spoke| {
                [patch.points.len(), outer[0] + spoke, outer[0] + (spoke + 1) % count]
            }),
        );
        patch.points.push(origin);
        patch.inner = [patch.points.len() - outer[0], patch.triangles.len() - outer[1]];
    }
    patch
}

/// Small cells get fewer divisions, so that graded corners do not take all the triangles.
pub(crate) fn divisions(polygon: &Polygon, spacing: f64, fewest: usize) -> usize {
    ((polygon.diameter() / spacing).ceil() as usize).clamp(fewest, MOST_DIVISIONS)
}

pub(crate) fn canvas(structure: &impl Flat) -> Canvas<'_> {
    let spacing = 1.5 * (2.0 * structure.area() / TRIANGLES_WANTED).sqrt();
    let own = (0..structure.elements()).into_par_iter().filter(|&cell| ranks::owns(cell));
    let patches: Vec<_> = own.map(|cell| (cell, structure.patch(cell, spacing))).collect();
    let (mut grid, mut elements, mut orders) = (Grid::default(), Vec::new(), Vec::new());
    for &(cell, (ref patch, axes, order)) in &patches {
        let numbers: Vec<usize> =
            patch.points.iter().map(|&point| grid.add_point(axes.point(point).into())).collect();
        patch.triangles.iter().for_each(|triangle| {
            grid.add_cell(CellShape::Polygon, triangle.map(|point| numbers[point]))
        });
        elements.extend(std::iter::repeat_n(cell, patch.triangles.len()));
        orders.resize(elements.len(), order as f64);
    }
    grid.add_cell_integers("element", elements.iter().map(|&cell| cell as i64).collect());
    grid.add_cell_scalars("order", orders);
    let mut labels = Vec::new();
    for &(cell, (ref patch, ..)) in &patches {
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
        let cells = patches.par_iter();
        cells
            .flat_map_iter(|(cell, patch)| structure.sample((case, *cell), &patch.0, spacing))
            .collect()
    };
    Canvas { grid, elements, sample: Box::new(sample) }
}
