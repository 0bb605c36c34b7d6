//! The ball around a point within which a solid's fields are smooth, but for those that its inclusions add.

use trefftz_core::quadrature::gauss;
use trefftz_core::{Axes, Face, Plane, Vec2, Vec3};
use trefftz_mesh::Wall;
use trefftz_voronoi::solid::{Rule, sphere_rule};

use super::adapt::longest;
use super::probes::Spot;
use super::recovery::Solved;

/// A ball reaches over about so many zeros of the cells' polynomials, and over this share of that at the boundary.
const WAVES: f64 = 6.0;
const AT_BOUNDARY: f64 = 0.6;

/// One that is cut to less than this share of that size would hardly change the fields.
const SMALLEST: f64 = 0.05;

/// One that the boundary cuts beyond this share of its radius is shrunk to fit.
const NEARLY_WHOLE: f64 = 0.7;

/// The rule has so many parallels of rays, and so many points on each ray.
const PARALLELS: usize = 10;
const POINTS_PER_RAY: usize = 6;

pub(super) struct Ball {
    /// The element at its centre.
    pub(super) element: usize,
    pub(super) centre: Vec3,
    pub(super) radius: f64,
    /// The elements in and around it, each with what brings it there across a periodic box.
    pub(super) members: Vec<(usize, Vec3)>,
    /// The boundary walls that cut it, likewise.
    pub(super) rims: Vec<(usize, Vec3)>,
    /// The planes of those, each once.
    planes: Vec<Plane>,
}

impl Ball {
    /// It fades smoothly, so that oscillations cancel.
    pub(super) fn weight(&self, at: Vec3) -> f64 {
        (1.0 - (at - self.centre).norm_squared() / self.radius.powi(2)).max(0.0).powi(2)
    }

    /// Over its part within the solid, with its weight.
    pub(super) fn rule(&self) -> Rule {
        let pole = self.planes.first().map_or(Vec3::z(), |plane| plane.normal);
        let axes = Axes::new(Vec3::zeros(), pole, Vec3::ith(pole.iamin(), 1.0));
        let mut rule = Vec::new();
        for (on_sphere, share) in sphere_rule(PARALLELS) {
            let ray = axes.vector(on_sphere.xy()) + on_sphere.z * pole;
            let ahead = self.planes.iter().filter(|plane| plane.normal.dot(&ray) > 0.0);
            let length = ahead
                .map(|plane| -plane.height_of(self.centre) / plane.normal.dot(&ray))
                .fold(self.radius, f64::min);
            let nodes = gauss(POINTS_PER_RAY).iter().filter(|_| length > 1e-3 * self.radius);
            rule.extend(nodes.map(|&(node, weight)| {
                let (along, step) = (0.5 * (1.0 + node) * length, 0.5 * weight * length);
                let at = self.centre + along * ray;
                (at, 4.0 * std::f64::consts::PI * share * along * along * step * self.weight(at))
            }));
        }
        rule
    }

    /// The faces of a cube around it, cut off at the boundary.
    pub(super) fn hull(&self) -> Vec<Face> {
        let reach = 1e-6 * self.radius;
        let normals = (0..6).map(|side| Vec3::ith(side / 2, [-1.0, 1.0][side % 2]));
        let sides = normals.map(|own| Plane::through(self.centre + 1.001 * self.radius * own, own));
        let planes: Vec<Plane> = sides.chain(self.planes.iter().copied()).collect();
        let face_on = |plane: &Plane| {
            let foot = self.centre - plane.height_of(self.centre) * plane.normal;
            let axes = Axes::new(foot, plane.normal, Vec3::ith(plane.normal.iamin(), 1.0));
            let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
            let corners =
                corners.map(|own| foot + axes.vector(2.0 * self.radius * Vec2::from(own)));
            planes.iter().try_fold(Face::new(corners.to_vec()), |face, other| {
                match face.cut(other, reach) {
                    Some([below, _]) => below,
                    None => Some(face).filter(|face| other.height_of(face.middle()) <= reach),
                }
            })
        };
        planes.iter().filter_map(face_on).collect()
    }
}

impl Solved {
    /// The radius that spans the oscillations of the elements at some spots, and of those beside them.
    fn wanted_radius(&self, spots: &[Spot]) -> f64 {
        let layout = &self.layout;
        let of_element = |element: usize| {
            let cell = &self.fields[element].cell;
            WAVES * longest(cell).1 / (cell.degree + 2) as f64
        };
        let mut radius = 0.0_f64;
        for spot in spots {
            radius = radius.max(of_element(spot.element));
            for (index, side) in layout.mesh.walls_of(layout.cells[spot.element]) {
                let (wall, beyond) =
                    (&layout.mesh.walls[index], layout.elements_at(index)[1 - side]);
                let gap = wall.face.distance(spot.at - wall.offset(side));
                radius = beyond.map_or(radius, |own| radius.max(of_element(own) - 2.0 * gap));
            }
        }
        radius.min(layout.site.geometry.domain.size.min())
    }

    /// Whether the field's equations change at a wall within the solid.
    fn is_barrier(&self, index: usize, wall: &Wall) -> bool {
        let (site, mesh) = (&self.layout.site, &self.layout.mesh);
        let [Some(first), Some(second)] = mesh.cells_at(index) else { return false };
        let is_loaded = |grains: &Vec<usize>, cell| grains.binary_search(&mesh.grain(cell)).is_ok();
        let mut loaded = site.conditions.on_volumes.iter().filter_map(|own| own.1.as_ref());
        site.phase(mesh, first) != site.phase(mesh, second)
            || site.is_held_or_loaded(wall)
            || loaded.any(|grains| is_loaded(grains, first) != is_loaded(grains, second))
    }

    /// That around the spots of one point, of at most a `share` of the usual size. There is none in or on an
    /// inclusion, whose fields are the most accurate as they are, nor for the approximate elements.
    pub(super) fn ball(&self, spots: &[Spot], share: f64) -> Option<Ball> {
        let (layout, site) = (&self.layout, &self.layout.site);
        if site.element.is_some() || spots.iter().any(|spot| spot.inside.is_some()) {
            return None;
        }
        let (Spot { element, at: centre, .. }, snap) = (*spots.first()?, site.geometry.snap());
        let wanted = self.wanted_radius(spots);
        // The rule mistakes harmonics of twice its parallels, which a singularity has in this power of the ratio.
        let clearance =
            site.accuracy.tolerance().unwrap_or(1e-4).powf(0.5 / PARALLELS as f64).min(0.8);
        let (mut radius, mut members, mut rims) = (share * wanted, Vec::new(), Vec::new());
        for at in self.images(centre) {
            let cells = layout.mesh.cells_holding(self.locator(), at, share * wanted / clearance);
            for ridge in site.ridges.iter().filter(|_| !cells.is_empty()) {
                radius = radius.min(clearance * ridge.distance(at));
            }
            for (index, side) in cells.iter().flat_map(|&cell| layout.mesh.walls_of(cell)) {
                let wall = &layout.mesh.walls[index];
                let distance = wall.face.distance(at - wall.offset(side));
                let is_behind = wall.is_boundary() && wall.face.plane().height_of(at) <= snap;
                if is_behind {
                    rims.push((distance, index, centre - at));
                } else if wall.is_boundary() || self.is_barrier(index, wall) {
                    radius = radius.min(clearance * distance);
                }
            }
            members.extend(cells.into_iter().map(|cell| (layout.element_of(cell), centre - at)));
        }
        rims.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(&(nearest, ..)) = rims.first() {
            let cut = radius.min(AT_BOUNDARY * share * wanted);
            radius = if nearest > NEARLY_WHOLE * cut { radius.min(nearest) } else { cut };
        }
        rims.retain(|own| own.0 < radius);
        let mut planes: Vec<Plane> = Vec::new();
        for &(_, index, shift) in &rims {
            let face = layout.mesh.walls[index].face.translated(shift);
            let is_known = planes.iter().any(|plane| {
                plane.normal.dot(&face.normal()) > 1.0 - 1e-10
                    && plane.height_of(face.middle()).abs() <= 10.0 * snap
            });
            planes.extend((!is_known).then(|| face.plane()));
        }
        let rims = rims.into_iter().map(|(_, index, shift)| (index, shift)).collect();
        (radius > SMALLEST * wanted).then_some(Ball {
            element,
            centre,
            radius,
            members,
            rims,
            planes,
        })
    }
}
