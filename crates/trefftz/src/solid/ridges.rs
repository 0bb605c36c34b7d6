//! The lines along which stresses are singular, found from the angles and conditions of the walls that meet.

use std::f64::consts::PI;

use nalgebra::Matrix3;
use rayon::prelude::*;
use trefftz_core::{Vec3, nearest_on_segment};
use trefftz_mesh::{Wall, show_position};

use super::conditions::projector;
use super::site::Site;
use crate::error::{Error, Result};

/// Angles that differ by less than this are equal.
const SAME: f64 = 1e-6;

/// A straight line at which stresses are infinite, or depend on the direction that it is reached from.
#[derive(Clone, Copy)]
pub(super) struct Ridge {
    pub(super) ends: [Vec3; 2],
    /// Whether cells should shrink towards it before their orders rise.
    pub(super) is_strong: bool,
}

impl Ridge {
    pub(super) fn distance(&self, point: Vec3) -> f64 {
        (nearest_on_segment(self.ends, point) - point).norm()
    }
}

impl Site {
    pub(super) fn is_on_ridge(&self, point: Vec3) -> bool {
        self.ridges.iter().any(|ridge| ridge.distance(point) <= 2.0 * self.geometry.snap())
    }
}

/// Errs if two walls are to move apart at a point of both.
fn check_agreement(site: &Site, walls: [&Wall; 2], at: Vec3) -> Result<()> {
    for first in site.holds(walls[0]) {
        for second in site.holds(walls[1]).iter().filter(|own| own.support != first.support) {
            let (cosine, mut scale) = (first.direction.dot(&second.direction), 0.0_f64);
            for (hold, wall) in [(&first, walls[0]), (second, walls[1])] {
                for &corner in wall.face.corners() {
                    scale = scale.max(hold.at(corner)?.abs());
                }
            }
            if cosine.abs() > 1.0 - SAME
                && (first.at(at)? - cosine * second.at(at)?).abs() > 1e-5 * scale
            {
                let error = Error::input(format!(
                    "two supports prescribe different displacements at {}",
                    show_position(at)
                ));
                return Err(
                    error.at(&site.model.supports[first.support.max(second.support)].origin)
                );
            }
        }
    }
    Ok(())
}

/// Whether the edge between two boundary walls is singular, and if so whether strongly.
fn between(site: &Site, walls: [&Wall; 2], phases: [usize; 2], at: Vec3) -> Result<Option<bool>> {
    check_agreement(site, walls, at)?;
    let [a, b] = walls.map(|wall| wall.face.normal());
    let bend = a.cross(&b).norm().atan2(a.dot(&b));
    let angle = if a.dot(&(walls[1].face.middle() - at)) < -0.0 && bend < PI - SAME {
        PI - bend
    } else {
        PI + bend
    };
    let held = walls.map(|wall| projector(&site.holds(wall)));
    let is = |first: Matrix3<f64>, second: Matrix3<f64>| (first - second).amax() < SAME;
    // The body can be mirrored in a face that is held across itself only, or along itself only.
    let mirrors = [(held[0], a), (held[1], b)].map(|(own, normal)| {
        let across = normal * normal.transpose();
        is(own, across) || is(own, Matrix3::identity() - across)
    });
    let (is_flat, is_alike) = (bend < SAME, is(held[0], held[1]));
    let is_strong = match mirrors {
        _ if is_flat => !is_alike || (phases[0] != phases[1] && !mirrors[0]),
        _ if phases[0] != phases[1] => true,
        [false, false] => !is_alike || angle > PI,
        _ => angle > 0.5 * PI + SAME,
    };
    // One stress tensor must give both faces their tractions.
    let (mut is_weak, free) = (false, held.map(|own| Matrix3::identity() - own));
    let loads = walls.map(|wall| site.loads_on(wall));
    for case in site.cases.iter().filter(|_| !(loads[0].is_empty() && loads[1].is_empty())) {
        let (mut tractions, mut scale) = ([Vec3::zeros(); 2], 0.0);
        for (side, wall) in walls.iter().enumerate() {
            for (index, load) in &loads[side] {
                tractions[side] += case.factors[*index] * load.vector_at(at, wall.face.normal())?;
                scale += (case.factors[*index]
                    * load.vector_at(wall.face.middle(), wall.face.normal())?)
                .norm();
            }
        }
        let mismatch = if is_flat {
            (free[0] * (tractions[0] - tractions[1])).norm()
        } else {
            let is_given = (free[0] * b - b).norm() < SAME && (free[1] * a - a).norm() < SAME;
            f64::from(is_given) * (tractions[0].dot(&b) - tractions[1].dot(&a)).abs()
        };
        is_weak |= mismatch > SAME * scale;
    }
    Ok((is_strong || is_weak).then_some(is_strong || is_flat))
}

pub(super) fn find(site: &Site) -> Result<Vec<Ridge>> {
    let (mesh, snap) = (&site.geometry.mesh, site.geometry.snap());
    let phases = |wall: usize| mesh.cells_at(wall).map(|cell| Some(site.phase(mesh, cell?)));
    let is_special = |wall: usize| {
        let ([first, second], own) = (phases(wall), &mesh.walls[wall]);
        first != second || site.is_held_or_loaded(own)
    };
    let special: Vec<usize> = (0..mesh.walls.len()).filter(|&wall| is_special(wall)).collect();
    if special.is_empty() {
        return Ok(Vec::new());
    }
    let locator = mesh.locator();
    let of_wall = |&own: &usize| {
        let (wall, mut ridges) = (&mesh.walls[own], Vec::new());
        for ends in wall.face.sides().filter(|ends| (ends[1] - ends[0]).norm() > 100.0 * snap) {
            let at = 0.5 * (ends[0] + ends[1]);
            let cells = mesh.cells_holding(&locator, at, snap);
            let mut others: Vec<usize> =
                cells.iter().flat_map(|&cell| mesh.walls_of(cell)).map(|facing| facing.0).collect();
            others.retain(|&other| {
                other != own
                    && special.binary_search(&other).is_ok()
                    && mesh.walls[other].face.distance(at) <= 2.0 * snap
            });
            let mut strength = None;
            for &other in &others {
                let pair = [wall, &mesh.walls[other]];
                let found = match (phases(own), phases(other)) {
                    ([Some(first), None], [Some(second), None]) => {
                        between(site, pair, [first, second], at)?
                    }
                    // Where an interface reaches the boundary, the boundary's walls decide.
                    ([_, None], _) | (_, [_, None]) => None,
                    _ => (wall.face.normal().cross(&pair[1].face.normal()).norm() > SAME)
                        .then_some(true),
                };
                strength = strength.max(found);
            }
            // The edge of a support or a load within the solid.
            strength = strength
                .max((others.is_empty() && phases(own)[0] == phases(own)[1]).then_some(true));
            ridges.extend(strength.map(|is_strong| Ridge { ends, is_strong }));
        }
        Ok(ridges)
    };
    let found: Vec<Result<Vec<Ridge>>> = special.par_iter().map(of_wall).collect();
    Ok(found.into_iter().collect::<Result<Vec<_>>>()?.concat())
}
