//! Finding what part of each crack lies in the body, and refusing those that the method cannot take.

use std::f64::consts::TAU;

use trefftz_core::Vec3;
use trefftz_fracture::{Disc, Region};
use trefftz_mesh::{Locator, Wall, show_number, show_position};

use super::{Placed, Station, Zone};
use crate::EllipticalCrack;
use crate::error::{Error, Result};
use crate::model::Stated;
use crate::solid::conditions::projector;
use crate::solid::ridges::Ridge;
use crate::solid::site::Site;

/// No semi-axis is less than this share of the model's size.
const SMALLEST: f64 = 1e-5;

/// A front that ends in a surface is read so many degrees further in, about where K_I has its peak.
pub(super) const INSET: f64 = 3.0;

/// An angle within so many degrees of a front's end is at that end.
const ANGLE_SNAP: f64 = 0.01;

/// The angles that are reported unless others are asked for.
const USUAL_STEP: u32 = 45;

/// Those are left out within so many degrees of a surface, where they would converge slowly. The end itself stands for them.
const CLEAR_OF_SURFACE: f64 = 10.0;

/// Fronts are compared at so many points.
const POINTS_PER_FRONT: u32 = 720;

struct Placer<'a> {
    site: &'a Site,
    locator: Locator,
    snap: f64,
}

/// The ends of an arc as they are shown: without round-off, and up to 360°.
pub(super) fn in_degrees(arc: [f64; 2]) -> [f64; 2] {
    let ends = arc.map(|own| (1e9 * own.to_degrees()).round() / 1e9 + 0.0);
    ends.map(|own| if ends[1] > 360.0 { own - 360.0 } else { own })
}

impl Placed {
    /// The station at an angle, unless that is outside the body.
    pub(super) fn station(&self, degrees: f64) -> Option<Station> {
        self.region.arcs.iter().zip(&self.corners).find_map(|(arc, corners)| {
            let [from, to] = arc.map(f64::to_degrees);
            let own = from + (degrees - from + ANGLE_SNAP).rem_euclid(360.0) - ANGLE_SNAP;
            let ends =
                [(own - from, 1.0), (to - own, -1.0)].into_iter().zip(corners).filter(|end| *end.1);
            let (to_corner, inwards) = ends
                .map(|end| end.0)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or((f64::INFINITY, 0.0));
            let inset = f64::from(to_corner < ANGLE_SNAP) * inwards * INSET.min(0.5 * (to - from));
            (own <= to + ANGLE_SNAP).then_some(Station { degrees, inset, to_corner })
        })
    }

    /// The middle of each arc.
    pub(super) fn middles(&self) -> impl Iterator<Item = Station> + '_ {
        self.region
            .arcs
            .iter()
            .filter_map(|&arc| self.station(0.5 * in_degrees(arc).iter().sum::<f64>()))
    }

    /// Those that are asked for.
    fn stations(&self, crack: &EllipticalCrack) -> Result<Vec<Station>> {
        let Some(angles) = &crack.angles else {
            let usual =
                (0..360 / USUAL_STEP).filter_map(|step| self.station((step * USUAL_STEP).into()));
            let mut all: Vec<Station> =
                usual.filter(|own| own.to_corner >= CLEAR_OF_SURFACE).collect();
            let ends = self.region.arcs.iter().flat_map(|&arc| in_degrees(arc));
            all.extend(ends.filter_map(|end| self.station(end)).filter(|own| own.inset != 0.0));
            if all.iter().all(|own| own.inset != 0.0) {
                all.extend(self.middles());
            }
            all.sort_by(|a, b| a.degrees.total_cmp(&b.degrees));
            return Ok(all);
        };
        let outside = |Stated { value, origin }: &Stated<f64>| {
            let arcs = self.region.arcs.iter().map(|&arc| {
                let [from, to] =
                    in_degrees(arc).map(|own| show_number((100.0 * own).round() / 100.0 + 0.0));
                format!("from {from}° to {to}°")
            });
            Error::input(format!(
                "the angle {} of the crack `{}` is outside the model",
                show_number(*value),
                crack.name
            ))
            .at(origin)
            .help(format!("its front runs {}", arcs.collect::<Vec<_>>().join(" and ")))
        };
        if angles.is_empty() {
            return Err(crack
                .fault("has no `angles` to report")
                .help("give some, or leave the key out"));
        }
        angles.iter().map(|own| self.station(own.value).ok_or_else(|| outside(own))).collect()
    }

    /// The lines along which the cells' part of the solution is not smooth.
    pub(in crate::solid) fn ridges(&self) -> impl Iterator<Item = Ridge> + '_ {
        self.open_mouths.iter().map(|&ends| Ridge { ends, is_strong: false })
    }

    /// Points along its front, at most this angle apart, with the ends of each arc.
    pub(in crate::solid) fn front(&self, step: f64) -> impl Iterator<Item = Vec3> + '_ {
        self.region.arcs.iter().flat_map(move |&[from, to]| {
            let count = ((to - from) / step).ceil();
            (0..=count as u32)
                .map(move |own| self.region.disc.front(from + (to - from) * f64::from(own) / count))
        })
    }
}

impl Placer<'_> {
    fn cells_at(&self, point: Vec3) -> Vec<usize> {
        self.site.geometry.mesh.cells_holding(&self.locator, point, self.snap)
    }

    fn region(&self, crack: &EllipticalCrack, disc: Disc) -> Result<Region> {
        let (site, mesh, mut sections) = (self.site, &self.site.geometry.mesh, Vec::new());
        for (index, wall) in mesh.walls.iter().enumerate() {
            let [first, second] = mesh.cells_at(index).map(|cell| Some(site.phase(mesh, cell?)));
            if first == second && !site.is_held_or_loaded(wall) {
                continue;
            }
            let (is_covered, section) =
                (disc.is_covered_by(&wall.face, self.snap), disc.section(&wall.face, self.snap));
            match (wall.is_boundary(), is_covered || section.is_some()) {
                (true, _) if is_covered => {
                    return Err(crack.fault("lies in a face of the solid").help(
                        "`axes` gives its plane; if that is one of symmetry, model the body on both sides",
                    ));
                }
                (true, _) => sections.extend(section),
                (false, true) if first != second => {
                    return Err(crack.fault("reaches into two materials, or lies between them"));
                }
                (false, true) => {
                    return Err(crack.fault("meets a support or a load within the solid"));
                }
                (false, false) => {}
            }
        }
        let region = Region::new(disc, sections, |at| !self.cells_at(at).is_empty());
        match (region.inside(0).is_empty(), region.arcs.is_empty()) {
            (true, _) => Err(crack.fault("lies outside the model")),
            (_, true) => Err(crack.fault("has no front within the model, and so cuts it in two")),
            _ => Ok(region),
        }
    }

    fn zone(&self, crack: &EllipticalCrack, region: &Region) -> Result<Zone> {
        let (site, mesh) = (self.site, &self.site.geometry.mesh);
        let cells = region
            .inside(0)
            .into_iter()
            .filter_map(|own| self.cells_at(region.disc.point(own.unit)).pop());
        let mut zones: Vec<Zone> =
            cells.map(|cell| [site.body_of[mesh.grain(cell)], site.phase(mesh, cell)]).collect();
        zones.dedup();
        match zones[..] {
            [zone] => Ok(zone),
            _ => Err(crack.fault("reaches into two bodies or materials")),
        }
    }

    /// Whether the faces at a point are planes of symmetry of both the body and a crack.
    fn is_mirrored(&self, disc: &Disc, at: Vec3) -> bool {
        let is_mirror = |wall: &Wall| {
            let normal = wall.face.normal();
            (projector(&self.site.holds(wall)) - normal * normal.transpose()).amax() < 1e-6
                && (0..3).map(|own| disc.front(f64::from(own))).all(|point| {
                    let image = point - 2.0 * wall.face.plane().height_of(point) * normal;
                    disc.distance_to_front(image) < 1e-3 * disc.semi_axes.min()
                })
        };
        let walls = self.site.geometry.mesh.walls.iter().filter(|wall| wall.is_boundary());
        walls
            .filter(|wall| wall.face.distance(at) <= 1e-6 * disc.semi_axes.max() + self.snap)
            .all(is_mirror)
    }

    /// A point that two cracks share.
    fn meeting(&self, pair: [&Placed; 2]) -> Option<Vec3> {
        let [first, second] = pair.map(|own| own.region.disc);
        let reach = first.semi_axes.max() + second.semi_axes.max();
        ((first.centre - second.centre).norm() <= reach + self.snap).then_some(())?;
        let step = TAU / f64::from(POINTS_PER_FRONT);
        let touching =
            [(pair[0], second), (pair[1], first)].into_iter().find_map(|(own, other)| {
                own.front(step).find(|&at| other.distance(at) <= 1e-4 * other.semi_axes.min())
            });
        touching.or_else(|| {
            let corners = (0..POINTS_PER_FRONT).map(|own| first.front(step * f64::from(own)));
            let [from, to] =
                second.section(&trefftz_core::Face::new(corners.collect()), self.snap)?;
            (0..=64)
                .map(|own| from.lerp(&to, f64::from(own) / 64.0))
                .find(|&at| !self.cells_at(at).is_empty())
        })
    }
}

/// The model's cracks, and their zones.
pub(in crate::solid) fn place(site: &Site) -> Result<(Vec<Placed>, Vec<Zone>)> {
    let (cracks, mut all, mut zones) =
        (&site.model.elliptical_cracks, Vec::<Placed>::new(), Vec::new());
    let Some(first) = cracks.first() else { return Ok((all, zones)) };
    if site.volume.is_some() {
        return Err(Error::input("a homogenised solid takes no cracks")
            .at(&first.origin)
            .help("give a flat `void` in its place"));
    } else if let Some(element) = site.element {
        return Err(Error::input(format!("the `{}` elements take no cracks", element.name()))
            .at(&first.origin)
            .help("leave the `element` out"));
    }
    let placer = Placer { site, locator: site.geometry.mesh.locator(), snap: site.geometry.snap() };
    for crack in cracks {
        let disc = crack.checked_disc()?;
        if disc.semi_axes.min() < SMALLEST * site.geometry.size() {
            return Err(crack
                .fault(&format!("is smaller than {SMALLEST:e} of the model"))
                .help("model only the part around it"));
        }
        let region = placer.region(crack, disc)?;
        let own = placer.zone(crack, &region)?;
        zones.extend((!zones.contains(&own)).then_some(own));
        let is_closed =
            region.mouths.is_empty() || region.arcs[0][1] - region.arcs[0][0] > TAU - 1e-9;
        let corners = region
            .arcs
            .iter()
            .map(|arc| arc.map(|end| !is_closed && !placer.is_mirrored(&disc, disc.front(end))));
        let (corners, zone) =
            (corners.collect(), zones.iter().position(|zone| *zone == own).unwrap_or(0));
        let open_mouths = region
            .mouths
            .iter()
            .copied()
            .filter(|own| !placer.is_mirrored(&disc, own[0].lerp(&own[1], 0.5)))
            .collect();
        let mut placed = Placed { region, zone, open_mouths, corners, stations: Vec::new() };
        placed.stations = placed.stations(crack)?;
        let mut earlier = all.iter().zip(cracks);
        if let Some((at, other)) =
            earlier.find_map(|(own, other)| Some((placer.meeting([own, &placed])?, other)))
        {
            return Err(crack
                .fault(&format!("meets `{}` at {}", other.name, show_position(at)))
                .help("part them, or give one ellipse around both"));
        }
        all.push(placed);
    }
    Ok((all, zones))
}
