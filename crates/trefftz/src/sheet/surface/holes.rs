//! A cell around each hole that has room for one. The other holes are meshed.

use std::f64::consts::{PI, TAU};

use trefftz_core::{Polygon, Vec2};
use trefftz_mesh::Plan;
use trefftz_plane::{Cavity, CavityShape};

use crate::Model;
use crate::analysis::outline::{require_apart, require_inside};
use crate::error::{Error, Result};
use crate::model::{Counterpart, Inclusion, LoadKind, Selection, Stated, Target};

/// The points that stand for a rim when distances are measured.
const RIM_POINTS: u32 = 96;

/// A cell reaches these shares of the way to the nearest curve and to the nearest hole.
const REACH: [f64; 2] = [0.6, 0.45];

/// Its sides keep this share of its corners' distance from the rim.
const CLEARANCE: f64 = 0.4;

/// A circle that needs more sides is better meshed. An ellipse cannot be.
const MOST_SIDES: [u32; 2] = [16, 48];

pub(in crate::sheet) struct Hole {
    pub(in crate::sheet) name: Option<String>,
    pub(in crate::sheet) centre: Vec2,
    pub(in crate::sheet) cavity: Cavity,
    /// Otherwise the mesh follows its rim.
    pub(in crate::sheet) is_in_cell: bool,
    semi_axes: [f64; 2],
}

impl Hole {
    fn new(inclusion: &Inclusion) -> Result<Self> {
        let &Inclusion { at, semi_axes, angle, ref origin, .. } = inclusion;
        inclusion.circle().resolve("the hole")?;
        Stated { value: semi_axes[1], origin: origin.clone() }
            .require_positive("a semi-axis of the hole")?;
        if !(angle.is_finite() && (1e-6..=1e6).contains(&(semi_axes[0] / semi_axes[1]))) {
            return Err(Error::input(
                "the hole needs a finite `angle`, and semi-axes within a factor of a million",
            )
            .at(origin)
            .help("give a slit as a crack"));
        }
        let (sine, cosine) = angle.to_radians().sin_cos();
        let cavity = Cavity { shape: CavityShape::Hole(semi_axes), axis: Vec2::new(cosine, sine) };
        Ok(Self { name: inclusion.name.clone(), centre: at, cavity, is_in_cell: true, semi_axes })
    }

    fn radius(&self) -> f64 {
        self.semi_axes[0].max(self.semi_axes[1])
    }

    /// A polygon with its corners on a concentric ellipse.
    fn polygon(&self, semi_axes: [f64; 2], sides: u32) -> Polygon {
        let ellipse = Cavity { shape: CavityShape::Hole(semi_axes), ..self.cavity };
        let corner = |index: u32| {
            self.centre + ellipse.rim(TAU * (f64::from(index) + 0.5) / f64::from(sides))
        };
        Polygon::from_corners(&(0..sides).map(corner).collect::<Vec<_>>())
    }

    /// A cell with its corners on the confocal ellipse that is at most `offset` from the rim.
    fn cell(&self, offset: f64, most_sides: u32) -> Option<Polygon> {
        let minor = self.semi_axes[0].min(self.semi_axes[1]);
        let outer = self.semi_axes.map(|own| (own * own + offset * (offset + 2.0 * minor)).sqrt());
        let clears = |&sides: &u32| {
            (0..2).all(|axis| {
                outer[axis] * (PI / f64::from(sides)).cos() - self.semi_axes[axis]
                    > CLEARANCE * (outer[axis] - self.semi_axes[axis])
            })
        };
        (8..=most_sides)
            .step_by(4)
            .find(clears)
            .filter(|_| offset > 0.0)
            .map(|sides| self.polygon(outer, sides))
    }
}

/// Whether anything but a uniform pressure acts on the rim with this name.
fn needs_sides(model: &Model, name: &str) -> bool {
    let names_it = |on: &Selection| {
        on.0.iter().any(|target| matches!(&target.value, Target::Group(group) if group == name))
    };
    let mut loads = model
        .loads
        .iter()
        .filter(|load| !(load.kind == LoadKind::Pressure && load.value.is_constant()));
    model.supports.iter().any(|support| names_it(&support.on))
        || loads.any(|load| load.on.iter().any(names_it))
        || model.contacts.iter().any(|contact| {
            names_it(&contact.face)
                || matches!(&contact.other, Counterpart::Face(other) if names_it(other))
        })
}

/// How far the cell of one hole may reach from its rim.
fn room(plan: &Plan, holes: &[Hole], rims: &[Polygon], index: usize) -> f64 {
    let (hole, rim) = (&holes[index], &rims[index]);
    let is_inside = |point: Vec2| hole.cavity.depth(point - hole.centre) > 0.0;
    let mut room = plan.size.map_or(f64::INFINITY, |size| size.max(hole.radius()));
    for side in plan.sides() {
        if REACH[0] * (side.nearest(hole.centre).1 - hole.radius()) < room {
            let crosses = is_inside(side.start()) || !rim.parts_within(&side).is_empty();
            room = rim
                .corners()
                .map(|corner| REACH[0] * side.nearest(corner).1)
                .fold(if crosses { 0.0 } else { room }, f64::min);
        }
    }
    for &point in &plan.points {
        room = room.min(if is_inside(point) { 0.0 } else { REACH[0] * rim.distance(point) });
    }
    for (_, (other, other_rim)) in
        holes.iter().zip(rims).enumerate().filter(|entry| entry.0 != index)
    {
        let apart = (other.centre - hole.centre).norm() - other.radius() - hole.radius();
        if apart > hole.radius().max(other.radius()) {
            room = room.min(REACH[1] * apart);
        } else {
            room = rim
                .corners()
                .map(|corner| REACH[1] * other_rim.distance(corner))
                .fold(room, f64::min);
        }
    }
    room
}

/// A rim without the corners that crowd at the ends of a slender ellipse.
fn visible(rim: &Polygon, shortest: f64) -> Polygon {
    let mut corners: Vec<Vec2> = rim.corners().collect();
    let first = corners[0];
    corners.dedup_by(|later, earlier| {
        (*later - *earlier).norm().min((*later - first).norm()) < shortest
    });
    if corners.len() < 3 { rim.clone() } else { Polygon::from_corners(&corners) }
}

pub(super) fn place_holes(model: &Model, plan: &mut Plan) -> Result<Vec<Hole>> {
    let mut holes: Vec<Hole> = model.inclusions.iter().map(Hole::new).collect::<Result<_>>()?;
    let rims: Vec<Polygon> =
        holes.iter().map(|hole| hole.polygon(hole.semi_axes, RIM_POINTS)).collect();
    let shape = |(inclusion, rim): (&Inclusion, &Polygon)| {
        if inclusion.is_round() {
            inclusion.circle().resolve("the hole")
        } else {
            Ok(visible(rim, 200.0 * plan.tolerance()))
        }
    };
    let shapes: Vec<Polygon> =
        model.inclusions.iter().zip(&rims).map(shape).collect::<Result<_>>()?;
    let named: Vec<_> = model
        .inclusions
        .iter()
        .enumerate()
        .map(|(index, inclusion)| (format!("hole {}", index + 1), &inclusion.origin))
        .collect();
    shapes
        .iter()
        .zip(&named)
        .try_for_each(|(shape, (what, origin))| require_inside(plan, shape, what, origin))?;
    require_apart(plan, &shapes.iter().collect::<Vec<_>>(), &named)?;

    let rooms: Vec<f64> = (0..holes.len()).map(|index| room(plan, &holes, &rims, index)).collect();
    for (((hole, inclusion), shape), room) in
        holes.iter_mut().zip(&model.inclusions).zip(shapes).zip(rooms)
    {
        let cell = hole.cell(room, MOST_SIDES[usize::from(!inclusion.is_round())]);
        match cell.filter(|_| !hole.name.as_ref().is_some_and(|name| needs_sides(model, name))) {
            Some(cell) => plan.cells.push(cell),
            None if inclusion.is_round() => {
                hole.is_in_cell = false;
                plan.voids.push(shape);
            }
            None => {
                let error = Error::input(
                    "an elliptical hole must be clear of edges, cracks, lines and other holes, and takes only a uniform pressure",
                );
                return Err(error
                    .at(&inclusion.origin)
                    .help("draw it as an opening with arcs, or mesh it"));
            }
        }
    }
    Ok(holes)
}
