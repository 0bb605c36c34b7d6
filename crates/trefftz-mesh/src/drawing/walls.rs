//! Walls by their centre lines, and what may be amiss with them.

use trefftz_core::{Side, Vec2};

use super::chains::Link;
use crate::plan::SideIndex;
use crate::{Plan, show_number, show_point};

/// Two lines that are nearer than these shares of their length and of the plan's size look like the faces of one wall.
const FACES: [f64; 2] = [0.2, 0.05];
/// A wall is looked for in the slab at so many points.
const SAMPLES: u32 = 10;

/// Each side with its layer. `points` are the ends of the links.
pub(super) fn walls(
    (links, points): (&[Link<'_>], &[Vec2]),
    plan: &Plan,
    gap: f64,
    warnings: &mut Vec<String>,
) -> Vec<(String, Side)> {
    let sides = links.iter().map(|link| (link.stroke.layer.to_owned(), link.side(points)));
    let walls: Vec<(String, Side)> = sides.filter(|own| own.1.chord().norm() > 0.5 * gap).collect();
    let others = SideIndex::new(walls.iter().map(|own| own.1).collect());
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
