//! From strokes to closed rings.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

use trefftz_core::{Polygon, Side, Vec2};

use super::Ring;
use super::layers::Stroke;
use crate::{Domain, MeshError, Welder, closed_curve, show_point};

/// A side of a stroke between two welded points.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    pub(super) ends: [usize; 2],
    bulge: f64,
    pub(super) stroke: &'a Stroke<'a>,
}

impl Link<'_> {
    pub(super) fn side(&self, points: &[Vec2]) -> Side {
        Side::arc(points[self.ends[0]], points[self.ends[1]], 4.0 * self.bulge.atan())
    }

    fn starting_at(self, point: usize) -> Self {
        if self.ends[0] == point {
            self
        } else {
            Self { ends: [self.ends[1], self.ends[0]], bulge: -self.bulge, ..self }
        }
    }

    /// The same for a side that is drawn twice.
    fn key(self) -> ([usize; 2], i64) {
        let own = self.starting_at(self.ends[0].min(self.ends[1]));
        (own.ends, (1e4 * own.bulge).round() as i64)
    }
}

/// The sides of each stroke, and their points, of which those within `gap` are one.
pub(super) fn links<'a>(strokes: &'a [Stroke<'a>], gap: f64) -> (Vec<Vec<Link<'a>>>, Vec<Vec2>) {
    let mut welder = Welder::new(Domain { size: Vec2::repeat(1e6 * gap), is_periodic: false }, gap);
    // The ends of lines are as they were typed, and those of arcs are computed, so the first should prevail.
    let straight = strokes
        .iter()
        .map(|own| &own.curve.vertices)
        .filter(|own| own.iter().all(|own| own.1 == 0.0));
    straight.flatten().for_each(|vertex| _ = welder.add(vertex.0));
    let of_stroke = |stroke: &'a Stroke<'a>| {
        let vertices = &stroke.curve.vertices;
        let points: Vec<usize> = vertices.iter().map(|vertex| welder.add(vertex.0).0).collect();
        let count = points.len().saturating_sub(usize::from(!stroke.curve.is_closed));
        let link = |own: usize| Link {
            ends: [points[own], points[(own + 1) % points.len()]],
            bulge: vertices[own].1,
            stroke,
        };
        (0..count).map(link).filter(|link| link.ends[0] != link.ends[1]).collect()
    };
    (strokes.iter().map(of_stroke).collect(), welder.points)
}

/// A ring with its shape, and one of its strokes.
pub(super) struct Closed<'a> {
    pub(super) ring: Ring,
    pub(super) polygon: Polygon,
    pub(super) stroke: &'a Stroke<'a>,
}

impl Stroke<'_> {
    pub(super) fn error(&self, cause: impl std::fmt::Display) -> MeshError {
        MeshError::new(format!("a curve on the layer `{}` {cause}", self.layer)).at(self.line)
    }
}

fn close<'a>(links: &[Link<'a>], points: &[Vec2], gap: f64) -> Result<Closed<'a>, MeshError> {
    let vertex = |link: &Link<'_>| [points[link.ends[0]].x, points[link.ends[0]].y, link.bulge];
    let (vertices, stroke): (Vec<_>, _) = (links.iter().map(vertex).collect(), links[0].stroke);
    let polygon = closed_curve(&vertices).map_err(|error| {
        stroke.error(format!("from {} {}", show_point(points[links[0].ends[0]]), error.message))
    })?;
    let circle_of = |link: &Link<'_>| {
        let (side, bulge) = (link.side(points), link.bulge);
        let centre = side.start()
            + 0.5 * side.chord()
            + Vec2::new(-side.chord().y, side.chord().x) * (1.0 - bulge * bulge) / (4.0 * bulge);
        (centre, (side.start() - centre).norm())
    };
    let first = circle_of(&links[0]);
    let is_round =
        links.iter().all(|link| link.bulge != 0.0 && (circle_of(link).0 - first.0).norm() <= gap);
    Ok(Closed {
        ring: Ring { vertices, circle: is_round.then_some(first), line: stroke.line },
        polygon,
        stroke,
    })
}

/// Sides that belong to no ring, each with its stroke. Those with a free end come first, and start there.
pub(super) type Loose<'a> = Vec<(Side, &'a Stroke<'a>)>;

/// A stroke that closes is a ring by itself, and the others are joined end to end. What is drawn twice counts once.
pub(super) fn rings<'a>(
    strokes: &'a [Stroke<'a>],
    gap: f64,
) -> Result<(Vec<Closed<'a>>, Loose<'a>), MeshError> {
    let (all, points) = links(strokes, gap);
    let (mut rings, open): (Vec<_>, Vec<_>) = all
        .into_iter()
        .filter(|own| !own.is_empty())
        .partition(|own| own[0].ends[0] == own[own.len() - 1].ends[1]);
    let mut seen = HashSet::new();
    let open: Vec<Link<'_>> =
        open.into_iter().flatten().filter(|link| seen.insert(link.key())).collect();
    let mut at: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, link) in open.iter().enumerate() {
        link.ends.iter().for_each(|&end| at.entry(end).or_default().push(index));
    }
    // Takes a link away from both its ends.
    let take = |at: &mut BTreeMap<usize, Vec<usize>>, point: usize| {
        let index = at.get_mut(&point)?.pop()?;
        let link = open[index].starting_at(point);
        at.get_mut(&link.ends[1])?.retain(|&own| own != index);
        Some(link)
    };
    let mut loose = Vec::new();
    let mut tips: VecDeque<usize> =
        at.iter().filter(|own| own.1.len() == 1).map(|own| *own.0).collect();
    while let Some(tip) = tips.pop_front() {
        if at[&tip].len() == 1
            && let Some(link) = take(&mut at, tip)
        {
            loose.push((link.side(&points), link.stroke));
            tips.push_back(link.ends[1]);
        }
    }
    if let Some((&point, links)) = at.iter().find(|own| own.1.len() > 2) {
        let error =
            open[links[0]].stroke.error(format!("branches at {}", show_point(points[point])));
        return Err(error.help("join each ring into a closed polyline"));
    }
    for start in at.keys().copied().collect::<Vec<_>>() {
        let ring: Vec<_> =
            std::iter::successors(take(&mut at, start), |last| take(&mut at, last.ends[1]))
                .collect();
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    let mut seen = HashSet::new();
    rings.retain(|ring| seen.insert(ring.iter().map(|link| link.key()).collect::<BTreeSet<_>>()));
    Ok((rings.iter().map(|ring| close(ring, &points, gap)).collect::<Result<_, _>>()?, loose))
}
