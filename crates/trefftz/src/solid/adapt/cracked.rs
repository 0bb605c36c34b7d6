//! The first mesh around cracks, and the finer one that they are drawn on.

use std::f64::consts::TAU;

use trefftz_core::{Plane, Vec3};
use trefftz_voronoi::solid::Cell;

use super::cuts::{Cutter, longest};
use crate::error::Result;
use crate::solid::cracks::Placed;
use crate::solid::layout::Layout;

/// A crack beyond this many times an inclusion's reach from its centre is parted from it, by so many cuts at most.
const CRACK_CLEARANCE: f64 = 1.3;
const MOST_PARTINGS: usize = 24;

/// A crack's plane cuts a cell only where it leaves this share of it on each side.
const THINNEST_PART: f64 = 0.05;

/// The size of a cell at a crack's mouth and at an end of its front, over its breadth, and at a rim over the ligament there.
const AT_MOUTH: f64 = 1.2;
const AT_END: f64 = 0.6;
const OF_LIGAMENT: f64 = 4.0;

/// Cells grow by this many times their distance from such a place.
const GROWTH: f64 = 2.5;

/// A point of a rim at which the tractions that are put back vary over this length.
type Spot = (Vec3, f64);

/// About the radius of the largest circle in a crack, or half circle at its mouth.
fn breadth(crack: &Placed) -> f64 {
    let (region, disc) = (&crack.region, &crack.region.disc);
    let depths =
        region.inside(2).into_iter().map(|own| disc.distance_to_front(disc.point(own.unit)));
    depths.fold(0.1 * disc.semi_axes.min(), f64::max)
}

impl Cutter<'_> {
    /// Takes a crack out of the cells of inclusions. Returns a point of it that is too near to one.
    fn clear_of_inclusions(&mut self, crack: &Placed) -> Option<Vec3> {
        let (geometry, disc) = (&self.site.geometry, &crack.region.disc);
        let inside = crack.region.inside(24).into_iter().map(|own| disc.point(own.unit));
        let points: Vec<Vec3> = inside.chain(crack.front(TAU / 360.0)).collect();
        let homes = self
            .mesh
            .cells()
            .filter_map(|cell| Some((cell, geometry.shapes[geometry.home_of(cell)?])));
        for (cell, shape) in homes.collect::<Vec<_>>() {
            let height = |at: &Vec3| shape.to_ball(*at).norm();
            for count in 0.. {
                // Drawn towards the inclusion, so that the cell's faces keep their distance.
                let is_held = |at: &&Vec3| {
                    self.mesh.cell_holds(cell, shape.centre.lerp(at, 0.7 + 0.3 / height(at)))
                };
                let Some(&at) =
                    points.iter().filter(is_held).min_by(|a, b| height(a).total_cmp(&height(b)))
                else {
                    break;
                };
                match self.plane_between(&shape, at, CRACK_CLEARANCE) {
                    Some(plane) if count < MOST_PARTINGS && !self.cut(cell, plane).is_empty() => {}
                    _ => return Some(at),
                }
            }
        }
        None
    }

    fn spots(&self, crack: &Placed) -> Vec<Spot> {
        let (disc, breadth, mut spots) = (&crack.region.disc, breadth(crack), Vec::new());
        for &[start, end] in &crack.region.mouths {
            let count = ((end - start).norm() / breadth).ceil();
            spots.extend(
                (0..=count as u32)
                    .map(|own| (start.lerp(&end, f64::from(own) / count), AT_MOUTH * breadth)),
            );
        }
        let ends = crack.region.arcs.as_flattened().iter().zip(crack.corners.as_flattened());
        spots.extend(ends.filter(|own| *own.1).map(|own| (disc.front(*own.0), AT_END * breadth)));
        let front: Vec<Vec3> = crack.front(TAU / 48.0).collect();
        for wall in (0..self.mesh.walls.len())
            .filter(|&wall| self.site.is_rim(&self.mesh, wall, crack.zone))
        {
            let face = &self.mesh.walls[wall].face;
            let feet = front.iter().map(|&at| (face.nearest(at), at));
            let spot = |(foot, at): (Vec3, Vec3)| {
                (foot, (OF_LIGAMENT * (foot - at).norm()).max(AT_MOUTH * breadth))
            };
            spots.extend(feet.map(spot).filter(|own| own.1 < face.span().norm()));
        }
        spots
    }

    /// The plane of a crack whose mouth crosses a cell, if that leaves this share of it on each side.
    fn plane_of_mouth(&self, cell: usize, share: f64) -> Option<Plane> {
        let (shape, snap) = (self.shape(cell), self.site.geometry.snap());
        let walls = || {
            self.mesh
                .walls_of(cell)
                .map(|own| &self.mesh.walls[own.0])
                .filter(|wall| wall.is_boundary())
        };
        self.site.cracks.iter().map(|crack| &crack.region.disc).find_map(|disc| {
            let [low, high] = shape
                .range(disc.plane().normal)
                .map(|own| own + disc.plane().height_of(shape.origin));
            let is_crossed = walls().any(|wall| disc.section(&wall.face, snap).is_some());
            (is_crossed && (-low).min(high) > share * (high - low)).then(|| disc.plane())
        })
    }

    /// Shrinks the cells towards the places where a crack is near a rim, and puts its mouths on their edges.
    pub(super) fn cut_around_cracks(&mut self) -> Result<()> {
        let site = self.site;
        for (placed, crack) in site
            .cracks
            .iter()
            .zip(&site.model.elliptical_cracks)
            .filter(|_| !site.geometry.shapes.is_empty())
        {
            if let Some(at) = self.clear_of_inclusions(placed) {
                return Err(crack
                    .fault(&format!("meets an inclusion, or nearly does, at {}", trefftz_mesh::show_position(at)))
                    .help(format!("it must keep {CRACK_CLEARANCE} radii from the centre; a crack at a hole needs a mesh file with that hole")));
            }
        }
        let spots: Vec<Spot> = site.cracks.iter().flat_map(|crack| self.spots(crack)).collect();
        let mut waiting: Vec<usize> = self.mesh.cells().filter(|_| !spots.is_empty()).collect();
        while let Some(cell) = waiting.pop() {
            let shape = self.shape(cell);
            let (direction, length) = longest(&shape);
            let is_too_near = |&(at, size): &Spot| {
                let heights =
                    shape.faces.iter().map(|face| face.plane().height_of(at - shape.origin));
                length > size && length > size + GROWTH * heights.fold(0.0, f64::max)
            };
            let parts = if site.geometry.home_of(cell).is_some() {
                Vec::new()
            } else if spots.iter().any(is_too_near) {
                match self
                    .plane_of_mouth(cell, 0.2)
                    .filter(|own| own.normal.dot(&direction).abs() > 0.99)
                {
                    Some(plane) => self.cut(cell, plane),
                    None => self.halve(cell),
                }
            } else {
                self.plane_of_mouth(cell, THINNEST_PART)
                    .map_or(Vec::new(), |plane| self.cut(cell, plane))
            };
            waiting.extend(parts.first().map(|_| cell).into_iter().chain(parts.iter().copied()));
        }
        Ok(())
    }
}

/// A cell that is drawn is no longer than this share of a crack's shorter semi-axis, plus its distance from the front times the next.
const DRAWN: [f64; 2] = [0.6, 2.0];

/// No more cells than this are added for a picture.
const MOST_DRAWN: usize = 2000;

/// For each element, the parts that it is drawn as. They shrink towards the fronts, and keep to one side of each crack.
pub(in crate::solid) fn drawn_parts(layout: &Layout) -> Vec<(usize, Cell)> {
    let (site, snap) = (&layout.site, layout.site.geometry.snap());
    let mut cutter = Cutter { site, mesh: layout.mesh.clone() };
    let mut waiting: std::collections::VecDeque<(usize, usize)> =
        layout.cells.iter().copied().enumerate().collect();
    let mut parts = Vec::new();
    while let Some((element, cell)) = waiting.pop_front() {
        let shape = cutter.shape(cell);
        let length = longest(&shape).1;
        let discs =
            || site.cracks_in(layout.zone_of(element)).map(|own| &site.cracks[own].region.disc);
        let crossing = discs().filter(|disc| disc.distance(shape.origin) < length).find(|disc| {
            let [low, high] = shape
                .range(disc.plane().normal)
                .map(|own| own + disc.plane().height_of(shape.origin));
            (-low).min(high) > (2e-3 * (high - low)).max(10.0 * snap)
        });
        let is_long = cutter.mesh.cell_count() < layout.mesh.cell_count() + MOST_DRAWN
            && discs().any(|disc| {
                length
                    > DRAWN[0] * disc.semi_axes.min()
                        + DRAWN[1] * (disc.distance_to_front(shape.origin) - 0.5 * length).max(0.0)
            });
        let new = match crossing {
            _ if is_long => cutter.halve(cell),
            Some(disc) => cutter.cut(cell, disc.plane()),
            None => Vec::new(),
        };
        parts.extend(new.is_empty().then_some((element, shape)));
        waiting.extend(
            new.first()
                .map(|_| cell)
                .into_iter()
                .chain(new.iter().copied())
                .map(|own| (element, own)),
        );
    }
    parts
}
