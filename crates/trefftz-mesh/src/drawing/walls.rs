//! Walls by their centre lines, brought onto the edges and walls that they nearly meet.

use trefftz_core::{Side, Vec2};

use super::chains::links;
use super::layers::Stroke;
use crate::plan::SideIndex;
use crate::{Plan, show_number, show_point};

/// Two lines that are nearer than these shares of their length and of the plan's size look like the faces of one wall.
const FACES: [f64; 2] = [0.2, 0.05];
/// A wall is looked for in the slab at so many points.
const SAMPLES: u32 = 10;

/// The corner within `gap` of a point, or else the foot on a side, among the sides that `counts` accepts.
pub(super) fn snapped(
    point: Vec2,
    index: &SideIndex,
    gap: f64,
    counts: impl Fn(&Side) -> bool,
) -> Option<Vec2> {
    let near: Vec<&Side> = index
        .near([point; 2], gap)
        .into_iter()
        .map(|own| &index.sides[own])
        .filter(|own| counts(own))
        .collect();
    let corners = near.iter().flat_map(|side| [side.start(), side.end()]);
    let feet = near.iter().map(|side| side.point(side.nearest(point).0));
    corners.chain(feet).find(|own| (own - point).norm() <= gap)
}

/// Each side with its layer.
pub(super) fn walls(
    strokes: &[Stroke<'_>],
    plan: &Plan,
    gap: f64,
    warnings: &mut Vec<String>,
) -> Vec<(String, Side)> {
    let (links, drawn) = links(strokes, gap);
    let links = links.concat();
    let edges = SideIndex::new(plan.sides().collect());
    let on_edges: Vec<Option<Vec2>> =
        drawn.iter().map(|&point| snapped(point, &edges, gap, |_| true)).collect();
    let mut points: Vec<Vec2> =
        drawn.iter().zip(&on_edges).map(|(&own, moved)| moved.unwrap_or(own)).collect();
    let others = SideIndex::new(links.iter().map(|link| link.side(&points)).collect());
    for (point, _) in points.iter_mut().zip(on_edges).filter(|own| own.1.is_none()) {
        *point = snapped(*point, &others, gap, |side| ![side.start(), side.end()].contains(point))
            .unwrap_or(*point);
    }
    let sides = links.iter().map(|link| (link.stroke.layer.to_owned(), link.side(&points)));
    let walls: Vec<(String, Side)> = sides.filter(|own| own.1.chord().norm() > 0.5 * gap).collect();

    let samples = |side: Side| {
        (0..SAMPLES).map(move |own| side.point(f64::from(2 * own + 1) / f64::from(SAMPLES) - 1.0))
    };
    let outside: Vec<Vec2> = walls
        .iter()
        .filter_map(|own| samples(own.1).find(|&point| !plan.contains(point)))
        .collect();
    warnings.extend(outside.first().map(|&first| {
        format!(
            "the centre lines of {} walls leave the slab, first at {}, and hold nothing there",
            outside.len(),
            show_point(first)
        )
    }));
    let face_of = |side: &Side| {
        let (middle, along) = (side.point(0.0), side.tangent(0.0).normalize());
        let reach = (FACES[0] * side.length()).min(FACES[1] * plan.extent());
        others.near([middle; 2], reach).into_iter().find_map(|other| {
            let (other, (xi, distance)) =
                (&others.sides[other], others.sides[other].nearest(middle));
            let is_beside =
                xi.abs() < 1.0 && other.tangent(xi).normalize().perp(&along).abs() < 0.01;
            (is_beside && (2.0 * gap..reach).contains(&distance)).then_some((middle, distance))
        })
    };
    warnings.extend(walls.iter().find_map(|own| face_of(&own.1)).map(|(place, distance)| {
        let (place, distance) = (show_point(place), show_number(distance));
        format!("two walls run {distance} apart at {place}; if those are the faces of one wall, draw its centre line instead, since two supports clamp the slab")
    }));
    walls
}
