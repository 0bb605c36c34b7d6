//! Making curves meet that a drawing has within a hair of each other, since the mesh would have a sliver there.
//!
//! Only corners and ends move, so that walls stay straight.

use nalgebra::Rotation2;
use trefftz_core::{Side, Vec2};

use super::DrawnColumn;
use super::chains::{Closed, Link};
use crate::plan::SideIndex;
use crate::{Plan, circle, closed_curve};

/// Moving an end moves its side off what was brought onto that, so it is done this often.
const ROUNDS: usize = 8;
/// A column that is nearly flush is put beyond the edge by so many of the plan's tolerances.
const OVERHANG: f64 = 100.0;

/// The corner within `gap` of a point, or else the foot on a side, among the sides that `counts` accepts.
fn snapped(
    point: Vec2,
    index: &SideIndex,
    gap: f64,
    counts: impl Fn(&Side) -> bool,
) -> Option<Vec2> {
    let near = index.near([point; 2], gap).into_iter().map(|own| &index.sides[own]);
    let near: Vec<&Side> = near.filter(|own| counts(own)).collect();
    let corners = near.iter().flat_map(|side| [side.start(), side.end()]);
    let feet = near.iter().map(|side| side.point(side.nearest(point).0));
    corners.chain(feet).find(|own| (own - point).norm() <= gap)
}

fn index(rings: &[Closed<'_>]) -> SideIndex {
    SideIndex::new(rings.iter().flat_map(|own| own.polygon.sides()).copied().collect())
}

impl Closed<'_> {
    fn move_corners(&mut self, place: impl Fn(Vec2) -> Option<Vec2>) {
        if let Some((centre, radius)) = self.ring.circle {
            self.polygon = circle(centre, radius);
            return;
        }
        let moved = |&[x, y, bulge]: &[f64; 3]| {
            place(Vec2::new(x, y)).map_or([x, y, bulge], |own| [own.x, own.y, bulge])
        };
        let vertices: Vec<[f64; 3]> = self.ring.vertices.iter().map(moved).collect();
        if vertices != self.ring.vertices
            && let Ok(polygon) = closed_curve(&vertices)
        {
            (self.ring.vertices, self.polygon) = (vertices, polygon);
        }
    }
}

/// `points` are the ends of the walls' links.
pub(super) fn join(
    outline: &mut Closed<'_>,
    openings: &mut [Closed<'_>],
    (links, points): (&[Link<'_>], &mut [Vec2]),
    gap: f64,
) {
    let walls =
        |points: &[Vec2]| SideIndex::new(links.iter().map(|link| link.side(points)).collect());
    let onto = |index: &SideIndex, point: Vec2| snapped(point, index, gap, |_| true);
    for _ in 0..ROUNDS {
        let (edge, rims, others) =
            (index(std::slice::from_ref(outline)), index(openings), walls(points));
        for point in points.iter_mut() {
            let on_other = || {
                snapped(*point, &others, gap, |side| ![side.start(), side.end()].contains(point))
            };
            *point = onto(&edge, *point)
                .or_else(on_other)
                .or_else(|| onto(&rims, *point))
                .unwrap_or(*point);
        }
        let walls = walls(points);
        outline.move_corners(|point| onto(&walls, point));
        let edge = index(std::slice::from_ref(outline));
        openings.iter_mut().for_each(|own| {
            own.move_corners(|point| onto(&edge, point).or_else(|| onto(&walls, point)))
        });
    }
}

/// Shifts the rectangular columns that nearly have a face on an edge, until it is just beyond.
pub(super) fn make_flush(columns: &mut [DrawnColumn], plan: &Plan, gap: f64) {
    let edges = SideIndex::new(plan.sides().collect());
    for column in columns {
        let Some(turn) = column.angle.map(|own| Rotation2::new(own.to_radians())) else { continue };
        for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let [outward, along] =
                [Vec2::ith(axis, sign), Vec2::ith(1 - axis, 1.0)].map(|own| turn * own);
            let (middle, half) = (
                column.at + 0.5 * column.size[axis] * outward,
                0.5 * column.size[1 - axis] * along,
            );
            let face = Side::straight(middle - half, middle + half);
            // How far the edges are beyond the face, where either ends beside the other.
            let mut misses = Vec::new();
            for edge in edges.near(face.bounds(), gap).into_iter().map(|own| &edges.sides[own]) {
                let feet = [face.start(), face.end()].map(|own| edge.nearest(own));
                let feet = feet.into_iter().filter(|own| own.1 <= gap).map(|own| edge.point(own.0));
                let ends = [edge.start(), edge.end()]
                    .into_iter()
                    .filter(|&own| face.nearest(own).1 <= gap);
                misses.extend(feet.chain(ends).map(|own| (own - middle).dot(&outward)));
            }
            if misses.iter().any(|own| own.abs() > plan.tolerance()) {
                column.at += (misses.into_iter().fold(0.0, f64::max) + OVERHANG * plan.tolerance())
                    * outward;
            }
        }
    }
}
