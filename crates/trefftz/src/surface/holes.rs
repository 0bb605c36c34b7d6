//! A cell around each hole or inclusion of an outline. A round hole without room for one is meshed.

use std::f64::consts::{PI, TAU};

use trefftz_core::{Ellipse, Polygon, Side, Vec2};
use trefftz_mesh::Plan;
use trefftz_plane::{Cavity, CavityShape};

use super::Surface;
use crate::Model;
use crate::analysis::outline::{require_apart, require_inside};
use crate::error::{Error, Result};
use crate::model::{Counterpart, Inclusion, LoadKind, Physics, Selection, Substance, Target};

/// The points that stand for a rim when distances are measured.
const RIM_POINTS: u32 = 96;

/// A cell reaches these shares of the way to the nearest curve and to the nearest hole.
const REACH: [f64; 2] = [0.6, 0.45];

/// Its sides keep this share of its corners' distance from the rim.
const CLEARANCE: f64 = 0.4;

/// A circle that needs more sides is better meshed. An ellipse cannot be.
const MOST_SIDES: [u32; 2] = [16, 48];
/// In a gap, a cell reaches about this share of the way across.
const NARROW_REACH: f64 = 0.3;
const MOST_CROWDED_SIDES: usize = 120;

/// A void or another inclusion.
pub(crate) struct Hole {
    pub(crate) name: Option<String>,
    pub(crate) ellipse: Ellipse,
    pub(crate) is_void: bool,
    /// Otherwise the mesh follows its rim.
    pub(crate) is_in_cell: bool,
    /// Whether its cell had to follow its rim through a gap.
    pub(crate) is_crowded: bool,
}

impl Hole {
    pub(super) fn new(inclusion: &Inclusion, ellipse: Ellipse) -> Self {
        Self {
            name: inclusion.name.clone(),
            ellipse,
            is_void: inclusion.is_void(),
            is_in_cell: true,
            is_crowded: false,
        }
    }

    pub(crate) fn cavity(&self) -> Cavity {
        Cavity { shape: CavityShape::Hole(self.ellipse.semi_axes), axis: self.ellipse.axis }
    }

    /// How far a point is outside its rim. That is exact for a circle and on the rim, and otherwise a little too much.
    pub(crate) fn distance(&self, point: Vec2) -> f64 {
        let (centre, radius) = self.ellipse.disc_towards(point);
        (point - centre).norm() - radius
    }

    /// A polygon with its corners on a concentric ellipse.
    fn polygon(&self, semi_axes: [f64; 2], sides: u32) -> Polygon {
        let corner = |index: u32| {
            Ellipse { semi_axes, ..self.ellipse }
                .rim(TAU * (f64::from(index) + 0.5) / f64::from(sides))[0]
        };
        Polygon::from_corners(&(0..sides).map(corner).collect::<Vec<_>>())
    }

    /// A cell that keeps to its share of the room at each point of the rim, with short sides where that is narrow.
    fn crowded_cell(&self, room: impl Fn(Vec2) -> f64, least: f64) -> Option<Polygon> {
        let corner = |angle: f64| {
            let [point, normal] = self.ellipse.rim(angle);
            let offset = (NARROW_REACH * room(point)).min(self.ellipse.major());
            (offset > least).then_some((angle, point + offset * normal, offset))
        };
        let mut waiting: Vec<_> = (0..=8)
            .rev()
            .map(|index| corner(TAU * (f64::from(index) + 0.5) / 8.0))
            .collect::<Option<_>>()?;
        let mut corners = Vec::new();
        while let [.., to, from] = waiting[..] {
            let side = Side::straight(from.1, to.1);
            let between = [0.25, 0.5, 0.75]
                .map(|share| corner(from.0 + share * (to.0 - from.0)))
                .into_iter()
                .collect::<Option<Vec<_>>>()?;
            if self.ellipse.is_clear_of(&side)
                && between.iter().all(|own| side.nearest(own.1).1 < 0.5 * own.2)
            {
                corners.extend(waiting.pop().map(|own| own.1));
            } else {
                waiting.insert(waiting.len() - 1, between[1]);
            }
            (corners.len() + waiting.len() < MOST_CROWDED_SIDES).then_some(())?;
        }
        Some(Polygon::from_corners(&corners))
    }

    /// A cell with its corners on the confocal ellipse that is at most `offset` from the rim.
    fn cell(&self, offset: f64, most_sides: u32) -> Option<Polygon> {
        let minor = self.ellipse.semi_axes[0].min(self.ellipse.semi_axes[1]);
        let outer =
            self.ellipse.semi_axes.map(|own| (own * own + offset * (offset + 2.0 * minor)).sqrt());
        let clears = |&sides: &u32| {
            (0..2).all(|axis| {
                outer[axis] * (PI / f64::from(sides)).cos() - self.ellipse.semi_axes[axis]
                    > CLEARANCE * (outer[axis] - self.ellipse.semi_axes[axis])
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
        .filter(|load| load.kind != LoadKind::Source)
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
    let is_inside = |point: Vec2| hole.distance(point) < 0.0;
    let mut room = plan.size.map_or(f64::INFINITY, |size| size.max(hole.ellipse.major()));
    for side in plan.sides() {
        if REACH[0] * (side.nearest(hole.ellipse.centre).1 - hole.ellipse.major()) < room {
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
        let apart = (other.ellipse.centre - hole.ellipse.centre).norm()
            - other.ellipse.major()
            - hole.ellipse.major();
        if apart > hole.ellipse.major().max(other.ellipse.major()) {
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
    let mut holes: Vec<Hole> = model
        .inclusions
        .iter()
        .map(|inclusion| Ok(Hole::new(inclusion, inclusion.ellipse()?)))
        .collect::<Result<_>>()?;
    let rims: Vec<Polygon> =
        holes.iter().map(|hole| hole.polygon(hole.ellipse.semi_axes, RIM_POINTS)).collect();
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
        .map(|(index, inclusion)| {
            (format!("{} {}", inclusion.noun(), index + 1), &inclusion.origin)
        })
        .collect();
    shapes
        .iter()
        .zip(&named)
        .try_for_each(|(shape, (what, origin))| require_inside(plan, shape, what, origin))?;
    require_apart(plan, &shapes.iter().collect::<Vec<_>>(), &named)?;

    let (mut cells, mut voids, mut lines) = (Vec::new(), Vec::new(), Vec::<Side>::new());
    for (index, (inclusion, shape)) in model.inclusions.iter().zip(shapes).enumerate() {
        let is_conductor =
            model.physics == Physics::Heat && matches!(inclusion.substance, Substance::Solid(_));
        let hole = &holes[index];
        let can_be_meshed = inclusion.is_round() && (inclusion.is_void() || is_conductor);
        // The thin layers of a transient need cells that can be cut, or else small ones.
        let is_transient = model.transient.is_some();
        let can_have_cell = !(hole
            .name
            .as_ref()
            .is_some_and(|name| model.inverse.is_none() && needs_sides(model, name))
            || (is_transient && can_be_meshed));
        let widest = if is_transient { 0.5 * hole.ellipse.major() } else { f64::INFINITY };
        let roomy = hole.cell(
            room(plan, &holes, &rims, index).min(widest),
            MOST_SIDES[usize::from(!inclusion.is_round())],
        );
        let crowded = || {
            let (sides, others) = (plan.sides().collect::<Vec<_>>(), || {
                holes.iter().enumerate().filter(|entry| entry.0 != index)
            });
            let room = |point: Vec2| {
                let distances = sides
                    .iter()
                    .map(|side| side.nearest(point).1)
                    .chain(plan.points.iter().map(|other| (other - point).norm()));
                distances
                    .chain(others().map(|other| other.1.distance(point)))
                    .fold(f64::INFINITY, f64::min)
            };
            let is_clear = sides
                .iter()
                .map(Side::start)
                .chain(plan.points.iter().copied())
                .all(|point| hole.distance(point) > 0.0);
            hole.crowded_cell(room, 100.0 * plan.tolerance())
                .filter(|_| is_clear && (!can_be_meshed || model.physics == Physics::Piezo))
        };
        let is_crowded = roomy.is_none();
        match roomy.or_else(crowded).filter(|_| can_have_cell) {
            Some(cell) => {
                holes[index].is_crowded = is_crowded;
                cells.push(cell);
            }
            None if can_be_meshed => {
                holes[index].is_in_cell = false;
                if is_conductor { lines.extend(shape.sides()) } else { voids.push(shape) }
            }
            None if inclusion.is_void() => {
                let error = Error::input(
                    "an elliptical hole must be clear of edges, cracks, lines and other holes, and takes only a uniform pressure",
                );
                return Err(error
                    .at(&inclusion.origin)
                    .help("draw it as an opening with arcs, or mesh it"));
            }
            None => {
                let error = Error::input(
                    "an inclusion must be clear of edges, cracks, lines and other inclusions, and takes no load or support",
                );
                return Err(error
                    .at(&inclusion.origin)
                    .help("give it as a section with a `patch`"));
            }
        }
    }
    plan.cells.extend(cells);
    plan.voids.extend(voids);
    plan.lines.extend(lines);
    Ok(holes)
}

impl Surface {
    pub(crate) fn cell_of_hole(&self, model: &Model, hole: usize) -> Result<usize> {
        let (tiling, ellipse) = (&self.tiling, self.holes[hole].ellipse);
        let cell = tiling
            .cells_near([ellipse.centre; 2], 0.0)
            .into_iter()
            .find(|&cell| tiling.polygon(cell).contains(ellipse.centre));
        cell.filter(|&cell| {
            tiling.polygon(cell).sides().iter().all(|side| ellipse.is_clear_of(side))
        })
        .ok_or_else(|| {
            let place = self.show(ellipse.centre.push(0.0));
            if !self.is_box {
                return Error::input(format!("the outline cannot be meshed near {place}"));
            }
            let error = Error::input(format!(
                "a line, point or crack inside the box would cut through the inclusion at {place}"
            ));
            error
                .at(&model.inclusions[hole].origin)
                .help("a cut goes on through a whole cell; on an `outline` it does not")
        })
    }
}
