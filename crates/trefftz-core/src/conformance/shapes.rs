//! Seeded random polygons of about unit size.

use std::f64::consts::TAU;

use fastrand::Rng;
use nalgebra::Rotation2;

use super::Shapes;
use crate::{Polygon, Side, Vec2};

/// A star-shaped polygon with its corners at uneven angles and radii.
pub(super) fn random_polygon(random: &mut Rng, shapes: &Shapes) -> Polygon {
    let count = random.usize(shapes.corners.clone());
    let dented = shapes.irregular && random.bool();
    let squeeze =
        if shapes.irregular && random.u8(..4) == 0 { 0.1 } else { 0.5 + 0.5 * random.f64() };
    let corner = |index: usize| {
        let angle = TAU * (index as f64 + 0.45 * random.f64()) / count as f64;
        let radius = if dented { 0.25 + 0.75 * random.f64() } else { 1.0 };
        radius * Vec2::new(angle.cos(), squeeze * angle.sin())
    };
    let mut corners: Vec<Vec2> = (0..count).map(corner).collect();
    if shapes.irregular && !dented && count > 3 && random.bool() {
        corners[1] = corners[0] + 0.01 * (corners[1] - corners[0]);
    }
    let bend = |side: &Side| {
        if shapes.curved && random.u8(..3) == 0 {
            let rise = squeeze * (0.15 * random.f64() - 0.04);
            Side::through(side.start(), side.point(0.0) + rise * side.normal(0.0), side.end())
        } else {
            *side
        }
    };
    let polygon = Polygon::new(Polygon::from_corners(&corners).sides().iter().map(bend).collect());
    placed(&polygon, 1.0, TAU * random.f64(), Vec2::zeros())
}

/// The polygon scaled, turned about the origin, then shifted.
pub(super) fn placed(polygon: &Polygon, scale: f64, rotation: f64, shift: Vec2) -> Polygon {
    let map = |point: Vec2| Rotation2::new(rotation) * (scale * point);
    let place = |side: &Side| {
        let (start, end) = (map(side.start()), map(side.end()));
        let side = if side.is_curved() {
            Side::through(start, map(side.point(0.0)), end)
        } else {
            Side::straight(start, end)
        };
        side.translated(shift)
    };
    Polygon::new(polygon.sides().iter().map(place).collect())
}

pub(super) fn chamfered(polygon: &Polygon, share: f64) -> Polygon {
    let mut corners: Vec<Vec2> = polygon.corners().collect();
    let [back, ahead] = [0, 2].map(|other| (corners[other] - corners[1]).normalize());
    let (corner, step) = (corners[1], share * polygon.diameter() / (ahead - back).norm());
    corners.splice(1..2, [corner + step * back, corner + step * ahead]);
    Polygon::from_corners(&corners)
}
