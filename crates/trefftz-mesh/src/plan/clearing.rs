//! A well-centred cell around each column or hole.

use std::f64::consts::{PI, TAU};

use rstar::RTree;
use rstar::primitives::GeomWithData;
use trefftz_core::{Polygon, Side, Vec2};

use super::Plan;
use super::index::SideIndex;
use crate::Disc;

/// A cell's sides stay this many radii from the centre of its disc.
const LEAST_ROOM: f64 = 1.2;

/// A cell's corners reach this share of the way to the next disc, at most.
const REACH: f64 = 0.46;

/// A rectangle's side moves onto a parallel line that is within these multiples of its own distance.
const SNAPPING: [f64; 2] = [0.6, 1.45];

/// Anything that a cell does not lie on stays this share of its half-width away.
const MARGIN: f64 = 0.3;

struct Surroundings<'a> {
    plan: &'a Plan,
    /// The plan's curves, on which a cell's side may lie; then the obstacles.
    index: SideIndex,
    curves: usize,
}

pub(super) fn around(plan: &Plan, discs: &[Disc], obstacles: &[Side]) -> Vec<Option<Polygon>> {
    let mut sides: Vec<Side> = plan.curves().into_iter().map(|curve| curve.0).collect();
    let curves = sides.len();
    let speck = Vec2::new(10.0 * plan.tolerance(), 0.0);
    sides.extend(
        obstacles
            .iter()
            .copied()
            .chain(plan.points.iter().map(|&point| Side::straight(point, point + speck))),
    );
    let surroundings = Surroundings { plan, index: SideIndex::new(sides), curves };
    let centres = RTree::bulk_load(
        discs
            .iter()
            .enumerate()
            .map(|(index, disc)| GeomWithData::new(<[f64; 2]>::from(disc.centre), index))
            .collect(),
    );
    let largest = discs.iter().map(|disc| disc.radius).fold(0.0, f64::max);
    let clearing = |(index, disc): (usize, &Disc)| {
        // Two discs share the gap between them evenly.
        let mut reach = f64::INFINITY;
        for (other, squared) in centres
            .nearest_neighbor_iter_with_distance_2(disc.centre.into())
            .filter(|entry| entry.0.data != index)
        {
            if REACH * (squared.sqrt() + disc.radius - largest) > reach {
                break;
            }
            reach = reach.min(REACH * (squared.sqrt() + disc.radius - discs[other.data].radius));
        }
        surroundings
            .cell(disc, reach.min(plan.size.unwrap_or(f64::INFINITY).max(2.0 * disc.radius)))
    };
    discs.iter().enumerate().map(clearing).collect()
}

impl Surroundings<'_> {
    fn cell(&self, disc: &Disc, reach: f64) -> Option<Polygon> {
        let (nearest, distance) = self.index.nearest(disc.centre, |_| true)?;
        let least = LEAST_ROOM * disc.radius;
        if distance < least || !self.plan.contains(disc.centre) {
            return None;
        }
        // Square to the nearest straight curve if that is in reach, and otherwise to the longest edge.
        let longest =
            self.plan.outline.sides().iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
        let guide = if nearest < self.curves && distance < 1.1 * reach {
            &self.index.sides[nearest]
        } else {
            longest
        };
        let axis = if guide.is_curved() { Vec2::x() } else { guide.chord().normalize() };
        let mut half_width = (reach / 2.0_f64.sqrt()).min(distance / SNAPPING[0]);
        while half_width >= least {
            if let Some(cell) = self.rectangle(disc.centre, axis, half_width, reach) {
                return Some(cell);
            }
            half_width *= 0.88;
        }
        let radius = reach.min(distance / 1.08);
        let corner = |k: u32| {
            let (sine, cosine) = (TAU * (f64::from(k) + 0.5) / 8.0).sin_cos();
            disc.centre
                + radius
                    * Vec2::new(cosine * axis.x - sine * axis.y, cosine * axis.y + sine * axis.x)
        };
        (radius * (PI / 8.0).cos() >= least)
            .then(|| Polygon::from_corners(&(0..8).map(corner).collect::<Vec<_>>()))
    }

    fn rectangle(&self, centre: Vec2, axis: Vec2, half_width: f64, reach: f64) -> Option<Polygon> {
        let tolerance = self.plan.tolerance();
        let near = self.index.near([centre; 2], 3.0 * half_width);
        let normals = [axis, Vec2::new(-axis.y, axis.x), -axis, Vec2::new(axis.y, -axis.x)];
        let offset_of = |normal: Vec2, index: usize| {
            let side = &self.index.sides[index];
            let [first, second] = [side.start(), side.end()].map(|end| normal.dot(&(end - centre)));
            let faces_it = (side.nearest(centre).1 - first).abs() <= tolerance;
            let in_range =
                (SNAPPING[0] * half_width - tolerance..SNAPPING[1] * half_width).contains(&first);
            (index < self.curves
                && !side.is_curved()
                && (first - second).abs() <= 0.1 * tolerance
                && faces_it
                && in_range)
                .then_some(first)
        };
        let offsets = normals.map(|normal| {
            near.iter()
                .filter_map(|&index| offset_of(normal, index))
                .reduce(f64::min)
                .unwrap_or(half_width)
        });
        let corners = [0, 1, 2, 3].map(|k| {
            centre + offsets[k] * normals[k] + offsets[(k + 1) % 4] * normals[(k + 1) % 4]
        });
        let cell = Polygon::from_corners(&corners);
        let is_clear = |&index: &usize| {
            let side = &self.index.sides[index];
            // A curve may carry a whole side of the cell, and end at the corner where two do.
            let carries = |own: &Side| {
                index < self.curves
                    && [own.start(), own.end()].iter().all(|&end| side.nearest(end).1 <= tolerance)
            };
            if cell.sides().iter().any(carries) {
                let stub = |end: Vec2| {
                    corners.iter().map(|corner| (corner - end).norm()).fold(f64::INFINITY, f64::min)
                };
                return [side.start(), side.end()]
                    .into_iter()
                    .map(stub)
                    .all(|length| length <= tolerance || length > MARGIN * half_width);
            }
            !cell.contains(side.start())
                && cell.sides().iter().all(|own| {
                    side.meets(own, tolerance).is_empty()
                        && side.distance(own) > MARGIN * half_width
                })
        };
        (corners.iter().all(|corner| (corner - centre).norm() <= 1.05 * reach)
            && near.iter().all(is_clear))
        .then_some(cell)
    }
}
