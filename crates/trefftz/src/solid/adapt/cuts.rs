//! Where a cell is cut: in halves, towards a singular edge, or around its inclusion.

use trefftz_core::{Ellipsoid, Plane, Vec3};
use trefftz_mesh::Polyhedra;
use trefftz_voronoi::solid::{Cell, Content};

use crate::solid::ridges::Ridge;
use crate::solid::site::Site;

/// Each layer towards a ridge is this share of the last.
const GRADING: f64 = 0.3;

/// A cell that opens wider than this angle at a ridge is first parted there.
const WIDEST_OPENING: f64 = 2.4;

/// No layer is more slender than this, and no cell is thinner than this share of the model.
const SLENDEREST: f64 = 100.0;
const THINNEST: f64 = 1e-6;

/// A cut keeps this many times an inclusion's own reach from its centre.
const CLEARANCE: f64 = 1.15;

/// A probe beyond this many times that reach can have a plain cell, which can be cut further.
const PROBE_CLEARANCE: f64 = 1.5;

/// An inclusion's cell is trimmed to this share of its farthest corner's distance, by so many cuts at most.
const TRIMMING: f64 = 0.6;
const MOST_TRIMMINGS: usize = 10;

pub(super) struct Cutter<'a> {
    pub(super) site: &'a Site,
    pub(super) mesh: Polyhedra,
}

/// The normal of a cell's large face that is near a direction, or else that direction. Boxes thus stay boxes.
pub(super) fn squared(shape: &Cell, direction: Vec3) -> Vec3 {
    let normals = shape.faces.iter().filter(|face| face.normal().dot(&direction).abs() > 0.69);
    let score = |face: &&trefftz_core::Face| face.area() * face.normal().dot(&direction).powi(8);
    normals.max_by(|a, b| score(a).total_cmp(&score(b))).map_or(direction, |face| face.normal())
}

/// The direction in which a cell is longest, and its width there.
pub(in crate::solid) fn longest(shape: &Cell) -> (Vec3, f64) {
    let axes = shape.principal_axes();
    let directions = axes.column_iter().map(|axis| squared(shape, axis.into()));
    let widths = directions.map(|direction| (direction, shape.width(direction)));
    widths
        .reduce(|most, own| if own.1 > 1.000_001 * most.1 { own } else { most })
        .unwrap_or((Vec3::x(), 0.0))
}

impl Cutter<'_> {
    /// A cell's faces, from its centroid.
    pub(super) fn shape(&self, cell: usize) -> Cell {
        Cell::new(
            &self.mesh.faces_of(cell),
            self.site.materials.law(self.site.phase(&self.mesh, cell)),
            Content::Plain,
            1,
        )
    }

    fn highest_order(&self, cell: usize) -> usize {
        self.mesh.walls_of(cell).map(|(wall, _)| self.mesh.walls[wall].order).max().unwrap_or(1)
    }

    /// Cuts by a plane, or by the nearest that is clear of the cell's inclusion. Returns the new cells.
    /// A plain cell of several pieces is taken apart instead.
    pub(super) fn cut(&mut self, cell: usize, mut plane: Plane) -> Vec<usize> {
        let (geometry, order) = (&self.site.geometry, self.highest_order(cell));
        if let Some(shape) = geometry.home_of(cell).map(|own| geometry.shapes[own]) {
            let normal = plane.normal * -plane.height_of(shape.centre).signum();
            let distance = plane.height_of(shape.centre).abs().max(CLEARANCE * shape.reach(normal));
            plane = Plane::through(shape.centre + distance * normal, normal);
        } else if let parts @ [_, ..] = &self.mesh.take_apart(cell, order).collect::<Vec<_>>()[..] {
            return parts.to_vec();
        }
        let shape = self.shape(cell);
        let [low, high] = shape.range(plane.normal).map(|own| own + plane.height_of(shape.origin));
        if (-low).min(high) < (THINNEST * geometry.size()).max(1e-3 * (high - low)) {
            return Vec::new();
        }
        self.mesh.cut_off(cell, &plane, order).collect()
    }

    /// Halves a cell's length.
    pub(super) fn halve(&mut self, cell: usize) -> Vec<usize> {
        let shape = self.shape(cell);
        let (direction, _) = longest(&shape);
        let [low, high] = shape.range(direction);
        self.cut(cell, Plane::through(shape.origin + 0.5 * (low + high) * direction, direction))
    }

    /// Cuts a cell across a direction, nearer to a point than to its middle.
    fn cut_towards(&mut self, cell: usize, direction: Vec3, point: Vec3) -> Vec<usize> {
        let shape = self.shape(cell);
        let direction = squared(&shape, direction);
        let ([low, high], own) = (shape.range(direction), direction.dot(&(point - shape.origin)));
        let wanted = ((own - low) / (high - low)).clamp(0.35, 0.65);
        let plane = |share: f64| {
            Plane::through(shape.origin + (low + share * (high - low)) * direction, direction)
        };
        // Fields are least accurate at a cell's corners, so the cut avoids the probes.
        let probes = self.site.model.probes.iter().map(|probe| Vec3::from(probe.at.value.0));
        let probes: Vec<Vec3> = probes
            .filter(|&at| {
                shape
                    .faces
                    .iter()
                    .all(|face| face.plane().height_of(at - shape.origin) < 0.1 * (high - low))
            })
            .collect();
        let merit = |share: f64| {
            let clearance = probes
                .iter()
                .map(|&at| plane(share).height_of(at).abs() / (high - low))
                .fold(0.2, f64::min);
            clearance - 0.3 * (share - wanted).abs()
        };
        let best = [0.5, 0.35, 0.65, 0.25, 0.75]
            .into_iter()
            .reduce(|best, own| if merit(own) > merit(best) + 1e-9 { own } else { best });
        self.cut(cell, plane(best.unwrap_or(0.5)))
    }

    /// The one of some cells that a point is in, or least far out of.
    fn nearest(&self, cells: impl Iterator<Item = usize>, point: Vec3) -> usize {
        let height = |&cell: &usize| {
            let faces = self.mesh.faces_of(cell);
            faces.iter().map(|face| face.plane().height_of(point)).fold(f64::MIN, f64::max)
        };
        cells.min_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or_default()
    }

    /// Shrinks the one of some cells that is nearest to a probe, or parts the probe from its inclusion.
    pub(super) fn close_in(&mut self, cells: &[usize], probe: Vec3) -> Vec<usize> {
        let (cell, geometry) = (self.nearest(cells.iter().copied(), probe), &self.site.geometry);
        let Some(own) = geometry.home_of(cell).map(|own| geometry.shapes[own]) else {
            return self.shrink_towards(cell, Vec3::zeros(), probe);
        };
        match self.plane_between(&own, probe, PROBE_CLEARANCE).map(|plane| self.cut(cell, plane)) {
            Some(parts) if !parts.is_empty() => parts,
            _ => self.trim(cell),
        }
    }

    /// Shortens a cell at a point of a wall with this span, in each direction in which it is long.
    pub(super) fn shrink_towards(
        &mut self,
        mut cell: usize,
        span: Vec3,
        point: Vec3,
    ) -> Vec<usize> {
        let (mut new, first) = (Vec::new(), longest(&self.shape(cell)).1);
        for step in 0..3 {
            let (direction, length) = longest(&self.shape(cell));
            if length < 0.7 * first {
                break;
            }
            let is_along_wall = step == 0 && span.norm() > 0.5 * length;
            let parts = self.cut_towards(
                cell,
                if is_along_wall { span.normalize() } else { direction },
                point,
            );
            cell = self.nearest(parts.iter().copied().chain([cell]), point);
            new.extend(parts);
        }
        new
    }

    /// The plane that parts an inclusion from a point, if that is so many times its own reach from its centre.
    pub(super) fn plane_between(&self, shape: &Ellipsoid, at: Vec3, least: f64) -> Option<Plane> {
        let normal = shape.normal(shape.to_ball(at));
        let (reach, distance) = (shape.reach(normal), normal.dot(&(at - shape.centre)));
        let height = reach + 0.35 * (distance - reach);
        (distance > least * reach).then(|| Plane::through(shape.centre + height * normal, normal))
    }

    /// Cuts the probes and the farthest corners off the cell of an inclusion, whose solutions then converge sooner.
    pub(super) fn trim(&mut self, cell: usize) -> Vec<usize> {
        let (geometry, mut new) = (&self.site.geometry, Vec::new());
        let Some(own) = geometry.home_of(cell).map(|own| geometry.shapes[own]) else { return new };
        for at in self.site.model.probes.iter().map(|probe| Vec3::from(probe.at.value.0)) {
            let inwards = geometry.snap() * (own.centre - at).normalize();
            let plane = self.plane_between(&own, at, PROBE_CLEARANCE);
            let plane = plane.filter(|_| self.mesh.cell_holds(cell, at + 10.0 * inwards));
            new.extend(plane.map_or(Vec::new(), |plane| self.cut(cell, plane)));
        }
        let mut goal = None;
        for _ in 0..MOST_TRIMMINGS {
            let shape = self.shape(cell);
            let corners = shape
                .corners()
                .map(|corner| corner + shape.origin)
                .map(|corner| (corner, own.focal_distance(corner)));
            let Some((corner, distance)) = corners.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                break;
            };
            // The cuts touch one confocal ellipsoid.
            let minor =
                *goal.get_or_insert((TRIMMING * distance).max(CLEARANCE * own.semi_axes.min()));
            if distance < 1.3 * minor {
                break;
            }
            let confocal = |minor: f64| Ellipsoid {
                semi_axes: own
                    .semi_axes
                    .map(|axis| (axis * axis - own.semi_axes.min().powi(2) + minor * minor).sqrt()),
                ..own
            };
            let normal = confocal(distance).normal(confocal(distance).to_ball(corner));
            let parts = self.cut(
                cell,
                Plane::through(own.centre + confocal(minor).reach(normal) * normal, normal),
            );
            if parts.is_empty() {
                break;
            }
            new.extend(parts);
        }
        new
    }

    /// Cuts off what lies far beyond a cell's inclusion on one side, since its solutions are centred on that.
    pub(super) fn centre_inclusion(&mut self, cell: usize) {
        let geometry = &self.site.geometry;
        let Some(own) = geometry.home_of(cell).map(|own| geometry.shapes[own]) else { return };
        for direction in (0..6).map(|side| Vec3::ith(side / 2, [-1.0, 1.0][side % 2])) {
            let shape = self.shape(cell);
            let extent = |direction: Vec3| {
                shape.range(direction)[1] + direction.dot(&(shape.origin - own.centre))
            };
            let nearest = (0..6)
                .map(|side| extent(Vec3::ith(side / 2, [-1.0, 1.0][side % 2])))
                .fold(f64::INFINITY, f64::min);
            let (room, mut beyond) =
                ((2.0 * nearest).max(2.5 * own.semi_axes.max()), extent(direction));
            // In steps, so that no cell is far larger than its neighbour.
            while beyond > 2.0 * room {
                beyond = if beyond > 8.0 * room { 0.25 * beyond } else { room };
                self.cut(cell, Plane::through(own.centre + beyond * direction, direction));
            }
        }
    }

    /// The first and last of a cell's corners that lie on a ridge.
    pub(super) fn contact(&self, shape: &Cell, ridge: &Ridge) -> Option<[Vec3; 2]> {
        let along = |point: &Vec3| point.dot(&(ridge.ends[1] - ridge.ends[0]));
        let on_it = shape
            .corners()
            .map(|corner| corner + shape.origin)
            .filter(|&corner| ridge.distance(corner) <= 2.0 * self.site.geometry.snap());
        let mut on_it: Vec<Vec3> = on_it.collect();
        on_it.sort_by(|a, b| along(a).total_cmp(&along(b)));
        Some([*on_it.first()?, *on_it.last()?])
    }

    /// Gives a cell that touches a ridge so many layers towards it. Returns the new cells.
    pub(super) fn grade(&mut self, cell: usize, ridge: &Ridge, layers: usize) -> Vec<usize> {
        let (mut waiting, mut new, snap) =
            (vec![(cell, layers)], Vec::new(), self.site.geometry.snap());
        // The limit ends a cell whose inclusion is in the way.
        for _ in 0..16 * layers {
            let Some((cell, layers)) = waiting.pop() else { break };
            let shape = self.shape(cell);
            let Some(ends) = self.contact(&shape, ridge).filter(|_| layers > 0) else { continue };
            let along = (ends[1] - ends[0]).try_normalize(10.0 * snap);
            let (plane, is_layer) = next_cut(&shape, ends, along);
            let parts = self.cut(cell, plane);
            for &part in parts.iter().chain(parts.first().map(|_| &cell)) {
                let is_along = self
                    .contact(&self.shape(part), ridge)
                    .is_some_and(|own| (own[1] - own[0]).norm() > 10.0 * snap);
                waiting.extend(
                    (is_along == along.is_some()).then_some((part, layers - usize::from(is_layer))),
                );
            }
            new.extend(parts);
        }
        new
    }
}

/// The next plane towards a ridge that a cell touches between two points, or at one; and whether it makes a layer.
fn next_cut(shape: &Cell, ends: [Vec3; 2], along: Option<Vec3>) -> (Plane, bool) {
    let (start, tangent) = (ends[0] - shape.origin, along.unwrap_or_default());
    let across = |vector: Vec3| vector - tangent.dot(&vector) * tangent;
    let normals = shape
        .faces
        .iter()
        .map(|face| face.normal())
        .filter(|normal| normal.dot(&tangent).abs() < 0.5);
    let thickness =
        normals.clone().map(|normal| shape.width(normal)).fold(longest(shape).1, f64::min);
    let mut inwards = across(-start).normalize();
    if along.is_some() {
        let sideways = tangent.cross(&inwards);
        let arms = shape
            .corners()
            .map(|corner| across(corner - start))
            .filter(|arm| arm.norm() > 1e-6 * thickness);
        let angles = arms.map(|arm| arm.dot(&sideways).atan2(arm.dot(&inwards)));
        let [low, high] =
            angles.fold([0.0_f64; 2], |[low, high], own| [low.min(own), high.max(own)]);
        let (sine, cosine) = (0.5 * (low + high)).sin_cos();
        inwards = cosine * inwards + sine * sideways;
        if high - low > WIDEST_OPENING {
            return (Plane::through(ends[0], tangent.cross(&inwards)), false);
        }
    }
    // A cell that reaches far from the ridge is first made about as long as it is thick.
    for direction in
        normals.flat_map(|normal| [normal, -normal]).filter(|own| own.dot(&tangent).abs() < 1e-6)
    {
        let beyond = shape.range(direction)[1] - direction.dot(&start);
        if beyond > 3.0 * thickness {
            return (
                Plane::through(ends[0] + thickness.max(0.25 * beyond) * direction, direction),
                false,
            );
        }
    }
    let depth = GRADING * thickness.min(shape.range(inwards)[1] - inwards.dot(&start));
    if (ends[1] - ends[0]).norm() > SLENDEREST * depth {
        return (Plane::through(0.5 * (ends[0] + ends[1]), tangent), false);
    }
    (Plane::through(ends[0] + depth * inwards, -inwards), true)
}
