//! A recovered field and its band at any point, sampled for ParaView, and drawn.

use std::sync::{Arc, OnceLock};

use nalgebra::{Matrix3, Vector5};
use rayon::prelude::*;
use trefftz_core::{Axes, Vec2};
use trefftz_inverse::cauchy::{self, Gauge};

use super::matter::Matter;
use crate::analysis::patches::{self, Flat, Patch, divisions, subdivide, subdivide_around};
use crate::analysis::picture::Canvas;
use crate::analysis::von_mises;
use crate::error::Result;
use crate::plot::{Mark, Sketch};
use crate::solution::Structure;
use crate::surface::Surface;
use crate::{Field, Fields, Position};

/// The points that are read at once.
const BATCH: usize = 64;

/// A picture holds finite numbers only, and has this for a band without a bound.
const UNBOUNDED: f64 = 1e30;

/// One smooth field needs fewer triangles than many elements do.
const COARSENING: f64 = 1.6;

/// More sensors than this would hide the field in a picture.
const MOST_DRAWN: usize = 400;

/// A value and its band, which is infinite if the data leave it open.
pub(super) type Banded = [f64; 2];

pub(crate) struct Solved {
    pub(super) matter: Matter,
    pub(super) recovery: cauchy::Recovery,
    /// Only for placing points and for pictures.
    pub(super) surface: Surface,
    /// For each hole, the cell that it lies in, if one.
    pub(super) cells_of_holes: Vec<Option<usize>>,
    /// The values and the bands of the picture's points.
    pub(super) samples: OnceLock<[Vec<f64>; 2]>,
}

/// A value without a bound is none.
pub(super) fn bounded(own: Banded, part: usize) -> Option<f64> {
    own[1].is_finite().then_some(own[part])
}

impl Solved {
    pub(super) fn read(&self, gauges: &[(Vec2, Gauge)]) -> Vec<Banded> {
        gauges.par_chunks(8 * BATCH).flat_map_iter(|own| self.recovery.read(own)).collect()
    }

    /// The physics' fields at each point.
    pub(super) fn fields(&self, points: &[Vec2]) -> Vec<Vec<Banded>> {
        let gauges: Vec<_> =
            self.matter.physics.fields().iter().map(|&own| self.matter.field(own)).collect();
        let batch = |points: &[Vec2]| {
            let all =
                points.iter().flat_map(|&at| gauges.iter().flatten().map(move |&own| (at, own)));
            let mut read = self.recovery.read(&all.collect::<Vec<_>>()).into_iter();
            let mut at_point = || {
                let linear =
                    gauges.iter().map(|own| own.and_then(|_| read.next()).unwrap_or_default());
                with_von_mises(linear.collect())
            };
            points.iter().map(|_| at_point()).collect::<Vec<_>>()
        };
        points.par_chunks(BATCH).flat_map_iter(batch).collect()
    }

    /// The values and the bands of one point.
    pub(super) fn named(&self, fields: &[Banded]) -> [Fields; 2] {
        let all = || self.matter.physics.fields().iter().zip(fields);
        [0, 1].map(|part| Fields(all().map(|(&field, &own)| (field, bounded(own, part))).collect()))
    }

    pub(crate) fn at(&self, at: Position) -> Result<[Fields; 2]> {
        let (view, point) = (self.surface.view(), at.0.into());
        if view.locate(point).is_empty() {
            return Err(view.outside("the point", point));
        }
        Ok(self.named(&self.fields(&[point.xy()])[0]))
    }

    /// The principal stresses and the densities of energy, as far as the physics has them.
    fn derived(&self, fields: &[Banded]) -> Vec<f64> {
        let Some(medium) = &self.matter.medium else { return Vec::new() };
        let all = self.matter.physics.fields();
        let of = |field| all.iter().position(|own| *own == field).map_or(0.0, |own| fields[own][0]);
        let [xx, yy, xy, dx, dy] =
            [Field::Sxx, Field::Syy, Field::Sxy, Field::Dx, Field::Dy].map(of);
        let stress = Vector5::new(xx, yy, xy, self.matter.unit * dx, self.matter.unit * dy);
        let work = 0.5 * stress.component_mul(&(medium.compliance * stress));
        let (middle, radius) = (0.5 * (xx + yy), (0.5 * (xx - yy)).hypot(xy));
        let derived = [middle + radius, middle - radius, work.xyz().sum(), -work.w - work.a];
        derived[..self.matter.physics.derived().len()].to_vec()
    }

    /// A band's derived arrays are zero, and never shown.
    fn sampled(&self, points: &[Vec2]) -> [Vec<f64>; 2] {
        let (mut values, mut bands) = (Vec::new(), Vec::new());
        for fields in self.fields(points) {
            values.extend(fields.iter().map(|own| own[0]).chain(self.derived(&fields)));
            bands.extend(fields.iter().map(|own| bounded(*own, 1).unwrap_or(UNBOUNDED)));
            bands.resize(values.len(), 0.0);
        }
        [values, bands]
    }
}

/// The equivalent stress is a norm, so its band is at most that of the stresses' bands with the worst signs.
fn with_von_mises(mut fields: Vec<Banded>) -> Vec<Banded> {
    if let [_, _, _, xx, yy, zz, xy, _, _, equivalent, ..] = &mut fields[..] {
        let of = |xx, yy, zz, xy| von_mises(&Matrix3::new(xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, zz));
        let signs = [[1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
        let bands = signs.map(|[a, b]| of(xx[1], a * yy[1], b * zz[1], xy[1]));
        let is_bounded = (xx[1] + yy[1] + zz[1] + xy[1]).is_finite();
        let band = if is_bounded { bands.into_iter().fold(0.0, f64::max) } else { f64::INFINITY };
        *equivalent = [of(xx[0], yy[0], zz[0], xy[0]), band];
    }
    fields
}

impl Structure for (Arc<Solved>, Vec<()>) {
    fn elements(&self) -> usize {
        1
    }

    fn fields_at(&self, _case: usize, at: Position) -> Result<Fields> {
        self.0.at(at).map(|[values, _]| values)
    }

    fn errors(&self, _case: usize) -> &[f64] {
        &[]
    }

    fn sketch(&self) -> Sketch {
        let (problem, mut sketch) = (self.0.recovery.problem(), Sketch::default());
        problem.region.curves.iter().for_each(|own| sketch.polygon(Mark::Edge, &own.polygon));
        let mut points: Vec<[f64; 2]> =
            problem.data.iter().flat_map(|own| &own.readings).map(|own| own.at.into()).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        points.dedup();
        if points.len() <= MOST_DRAWN {
            points.iter().for_each(|&[x, y]| sketch.point(Mark::Sensor, [x, y, 0.0].into()));
        }
        sketch
    }

    fn canvas(&self) -> Canvas<'_> {
        let (mut canvas, physics) = (patches::canvas(self), self.0.matter.physics);
        let (bands, width) = ((canvas.sample)(1), physics.arrays().len());
        for (place, name) in physics.bands().iter().enumerate() {
            canvas
                .grid
                .add_point_scalars(name, bands[place..].iter().step_by(width).copied().collect());
        }
        canvas
    }
}

/// The whole body is one patch. Its case 1 has the bands.
impl Flat for (Arc<Solved>, Vec<()>) {
    fn area(&self) -> f64 {
        let tiling = &self.0.surface.tiling;
        (0..tiling.cells().len()).map(|cell| tiling.polygon(cell).area()).sum()
    }

    fn patch(&self, _cell: usize, spacing: f64) -> (Patch, Axes, usize) {
        let (Solved { surface, cells_of_holes, recovery, .. }, mut whole) =
            (&*self.0, Patch::default());
        for cell in 0..surface.tiling.cells().len() {
            let polygon = surface.tiling.polygon(cell);
            let divisions = divisions(
                &polygon,
                COARSENING * spacing,
                1 + usize::from(polygon.sides().iter().any(|own| own.is_curved())),
            );
            let patch = match cells_of_holes.iter().position(|own| *own == Some(cell)) {
                Some(hole) => {
                    let (hole, centre) = (&surface.holes[hole], surface.holes[hole].ellipse.centre);
                    let insert = Some((hole.ellipse.at(Vec2::zeros()), false));
                    subdivide_around(
                        (&polygon.relative_to(centre), centre),
                        hole.cavity(),
                        insert,
                        divisions.clamp(12, 20),
                    )
                }
                None => subdivide(&polygon, divisions),
            };
            let first = whole.points.len();
            whole
                .triangles
                .extend(patch.triangles.iter().map(|own| own.map(|point| first + point)));
            whole.points.extend(patch.points);
        }
        (whole, Axes::global(), recovery.report.degree)
    }

    fn sample(&self, (case, _): (usize, usize), patch: &Patch, _spacing: f64) -> Vec<f64> {
        // Not `get_or_init`, which must not wait for work on the thread pool that may enter it again.
        if self.0.samples.get().is_none() {
            self.0.samples.set(self.0.sampled(&patch.points)).ok();
        }
        self.0.samples.get().map_or_else(Vec::new, |own| own[case].clone())
    }
}
