//! Reading a point near a cell's sides from a ring around it, where the solution is smooth.

use trefftz_core::{Side, Vec2};
use trefftz_mesh::Disc;
use trefftz_plate::{ring_points, state_at_centre};

use super::layout::Layout;
use super::site::Site;
use super::{PlateCase, SolvedPlate};
use crate::Model;
use crate::model::LoadKind;

/// A ring reaches this share of the way to the nearest feature.
const REACH: f64 = 0.5;

/// A point that is this share of its cell's width from the sides needs no ring.
const DEEP: f64 = 0.3;

/// A smaller ring than this share of that width gains nothing.
const SMALLEST: f64 = 0.04;

/// Where the solution is not that of one section under one uniform pressure.
pub(super) struct Features {
    curves: Vec<Side>,
    discs: Vec<Disc>,
}

impl Features {
    /// `None` if points are read from their elements alone. Faults in the loads are reported elsewhere.
    pub(super) fn of(model: &Model, site: &Site) -> Option<Self> {
        site.method.tolerance().filter(|_| model.custom.is_none())?;
        let (tiling, selector) = (&site.tiling, site.selector());
        let point = |centre: Vec2| Disc { centre, radius: 0.0 };
        let supported = site.supports.iter().flat_map(|placed| &placed.vertices);
        let mut discs: Vec<Disc> =
            supported.map(|&vertex| point(tiling.vertices()[vertex])).collect();
        discs.extend(
            (site.inserts.iter()).map(|insert| Disc {
                centre: insert.centre,
                radius: insert.annulus.outer_radius(),
            }),
        );
        let (mut curves, mut regions) = (Vec::new(), Vec::new());
        for load in &model.loads {
            match (load.kind, &load.on) {
                (LoadKind::Point, Some(on)) => {
                    discs.extend(selector.points(on).ok()?.into_iter().map(|at| point(at.0)))
                }
                (LoadKind::Line, Some(on)) => {
                    let line = selector.line(on).ok()?;
                    curves.extend(line.stretches.iter().map(|on| tiling.edges()[on.0].curve));
                    curves.extend(line.crossings);
                }
                _ if !load.value.is_constant() => return None,
                (_, Some(on)) => regions.push(selector.cells(Some(on)).ok()?),
                (_, None) => {}
            }
            if let Some(patch) = &load.patch {
                curves.extend(patch.resolve("").ok()?.sides());
            }
        }
        for (edge, held) in tiling.edges().iter().zip(&site.held) {
            let is_plain = |[a, b]: [usize; 2]| {
                let [first, second] = [a, b].map(|cell| site.makes[cell]);
                let same_load = |cells: &Vec<usize>| {
                    cells.binary_search(&a).is_ok() == cells.binary_search(&b).is_ok()
                };
                (first.section, first.thickness) == (second.section, second.thickness)
                    && regions.iter().all(same_load)
            };
            if held.at_all || !matches!(edge.cells, [Some(a), Some(b)] if is_plain([a, b])) {
                curves.push(edge.curve);
            }
        }
        Some(Self { curves, discs })
    }

    fn distance(&self, point: Vec2) -> f64 {
        let to_curves = self.curves.iter().map(|curve| curve.nearest(point).1);
        let to_discs = self.discs.iter().map(|disc| (disc.centre - point).norm() - disc.radius);
        to_curves.chain(to_discs).fold(f64::MAX, f64::min)
    }
}

/// The points around a probe, each with its cell.
pub(super) struct Ring {
    pub(super) radius: f64,
    points: Vec<(usize, Vec2)>,
}

impl Ring {
    /// `cells` are those that the point is in or on.
    pub(super) fn around(layout: &Layout, centre: Vec2, cells: &[usize]) -> Option<Self> {
        let (features, tiling) = (layout.site.features.as_ref()?, &layout.tiling);
        let polygons = || cells.iter().map(|&cell| tiling.polygon(cell));
        let width = polygons().map(|own| own.area() / own.diameter()).reduce(f64::max)?;
        if polygons().any(|own| own.distance(centre) > DEEP * width) {
            return None;
        }
        let radius = (REACH * features.distance(centre)).min(2.0 * width);
        if radius < SMALLEST * width {
            return None;
        }
        let near: Vec<_> = (tiling.cells_near([centre; 2], radius).into_iter())
            .map(|cell| (cell, tiling.polygon(cell)))
            .collect();
        let locate = |point: Vec2| {
            let inside = near.iter().find(|cell| cell.1.contains(point));
            let nearest =
                || near.iter().min_by(|a, b| a.1.distance(point).total_cmp(&b.1.distance(point)));
            Some((inside.or_else(nearest)?.0, point))
        };
        let points = ring_points(radius).map(|offset| locate(centre + offset));
        Some(Self { radius, points: points.collect::<Option<_>>()? })
    }
}

impl SolvedPlate {
    /// The state at the centre of a ring, which lies in `cell`.
    pub(super) fn within(
        &self,
        case: &PlateCase,
        (cell, centre): (usize, Vec2),
        ring: &Ring,
    ) -> [f64; 8] {
        let (formed, points) = (self.formed(cell), ring.points.iter().map(|point| point.1));
        let local = points.chain([centre]).map(|point| point - self.definition(cell).origin);
        let mut particular =
            formed.particular_states(&self.loads.amplitudes(cell, case.index), local);
        let mut state = particular.pop().unwrap_or_default();
        let of_run = |run: &[(usize, Vec2)]| {
            self.states(case, run[0].0, &run.iter().map(|point| point.1).collect::<Vec<_>>())
        };
        let mut states: Vec<[f64; 8]> =
            ring.points.chunk_by(|a, b| a.0 == b.0).flat_map(of_run).collect();
        let differences = states.as_flattened_mut().iter_mut().zip(particular.as_flattened());
        differences.for_each(|(value, part)| *value -= part);
        let rest = state_at_centre(self.definition(cell).rigidity, ring.radius, &states);
        state.iter_mut().zip(rest).for_each(|(value, part)| *value += part);
        state
    }
}
