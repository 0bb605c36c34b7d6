//! Closed curves as users give them, and the checks that make them a plan.

use std::f64::consts::{FRAC_PI_4, TAU};

use trefftz_core::{Polygon, Side, Vec2};

use super::Plan;
use super::index::SideIndex;
use crate::plane::snap_distance;
use crate::{MeshError, show_point};

/// A circle in eight arcs, anticlockwise. No vertex is on an axis or a diagonal, where probes tend to be.
pub fn circle(centre: Vec2, radius: f64) -> Polygon {
    let point = |k: u32| {
        let (sine, cosine) = (TAU * (f64::from(k % 8) + 0.5) / 8.0).sin_cos();
        centre + radius * Vec2::new(cosine, sine)
    };
    Polygon::new((0..8).map(|k| Side::arc(point(k), point(k + 1), FRAC_PI_4)).collect())
}

/// The anticlockwise polygon through vertices `[x, y, bulge]`, in either direction. A bulge is the
/// tangent of a quarter of the arc's angle to the next vertex, positive anticlockwise.
pub fn closed_curve(vertices: &[[f64; 3]]) -> Result<Polygon, MeshError> {
    if vertices.as_flattened().iter().any(|value| value.is_nan() || value.abs() > 1e50) {
        return Err(MeshError::new("has a coordinate that is not a usable number"));
    }
    let point = |vertex: &[f64; 3]| Vec2::new(vertex[0], vertex[1]);
    let bounds = vertices
        .iter()
        .map(point)
        .fold([Vec2::repeat(f64::MAX), Vec2::repeat(f64::MIN)], |[low, high], point| {
            [low.inf(&point), high.sup(&point)]
        });
    let tolerance = snap_distance(bounds);
    // A vertex that repeats the next, as a closing one does, adds no side.
    let next = |index: usize| &vertices[(index + 1) % vertices.len()];
    let kept: Vec<&[f64; 3]> = (0..vertices.len())
        .filter(|&index| (point(&vertices[index]) - point(next(index))).norm() > tolerance)
        .map(|index| &vertices[index])
        .collect();
    let mut sides = Vec::new();
    for (from, to) in kept.iter().zip(kept.iter().cycle().skip(1)) {
        let whole = Side::arc(point(from), point(to), 4.0 * from[2].atan());
        let parts = (whole.turning().abs() / FRAC_PI_4 - 1e-6).ceil().max(1.0);
        sides.extend(
            (0..parts as u32)
                .map(f64::from)
                .map(|k| whole.part(2.0 * k / parts - 1.0, 2.0 * (k + 1.0) / parts - 1.0)),
        );
    }
    if sides.len() == 2 && sides.iter().any(Side::is_curved) {
        sides = sides.iter().flat_map(|side| [side.part(-1.0, 0.0), side.part(0.0, 1.0)]).collect();
    }
    if sides.len() < 3 {
        return Err(MeshError::new("needs three different vertices, or two with an arc"));
    }
    let index = SideIndex::new(sides.clone());
    for (place, side) in sides.iter().enumerate() {
        for other in
            index.near(side.bounds(), tolerance).into_iter().filter(|&other| other != place)
        {
            let shared = [
                ((place + 1) % sides.len(), side.end()),
                ((place + sides.len() - 1) % sides.len(), side.start()),
            ];
            let is_shared = |point: &Vec2| {
                shared.iter().any(|&(neighbour, end)| {
                    neighbour == other && (end - point).norm() <= 1e4 * tolerance
                })
            };
            if let Some(point) =
                side.meets(&sides[other], tolerance).into_iter().find(|point| !is_shared(point))
            {
                return Err(MeshError::new(format!(
                    "crosses or touches itself at {}",
                    show_point(point)
                ))
                .help("list its vertices in order around it"));
            }
        }
    }
    let polygon = Polygon::new(sides);
    Ok(if polygon.area() > 0.0 {
        polygon
    } else {
        Polygon::new(polygon.sides().iter().rev().map(Side::reversed).collect())
    })
}

/// A point of `curve` for which `is_wrong` holds, trying one between each two of its meetings with `other`.
fn find_on(
    curve: &Polygon,
    other: &Polygon,
    tolerance: f64,
    is_wrong: impl Fn(Vec2) -> bool,
) -> Option<Vec2> {
    curve.sides().iter().find_map(|side| {
        let meetings = other.sides().iter().flat_map(|second| second.meets(side, tolerance));
        let mut cuts: Vec<f64> =
            meetings.map(|point| side.nearest(point).0).chain([-1.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.windows(2)
            .map(|pair| side.point(0.5 * (pair[0] + pair[1])))
            .find(|&point| other.distance(point) > 2.0 * tolerance && is_wrong(point))
    })
}

impl Plan {
    /// A point at which two regions overlap, if they do. Touching is no overlap.
    pub fn overlap(&self, first: &Polygon, second: &Polygon) -> Option<Vec2> {
        let ([low, high], [other_low, other_high]) = (first.bounds(), second.bounds());
        if !(low <= other_high && other_low <= high) {
            return None;
        }
        let inside =
            |a: &Polygon, b: &Polygon| find_on(a, b, self.tolerance(), |point| b.contains(point));
        inside(first, second)
            .or_else(|| inside(second, first))
            .or_else(|| Some(first.inner_point()).filter(|&point| second.contains(point)))
    }

    /// A point at which a region reaches outside the outline, if it does.
    pub fn overhang(&self, region: &Polygon) -> Option<Vec2> {
        find_on(region, &self.outline, self.tolerance(), |point| !self.outline.contains(point))
    }
}
