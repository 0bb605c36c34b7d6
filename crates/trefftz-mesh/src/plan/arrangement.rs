//! All curves of a plan, cut where they meet, with what they share counted once.

use std::collections::BTreeMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;
use trefftz_core::{Side, Vec2};

use super::Plan;
use super::index::SideIndex;

/// What a curve is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Outline = 1,
    Opening = 2,
    Void = 4,
    Cell = 8,
    Line = 0,
}

/// A stretch of curve between two vertices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) ends: [usize; 2],
    pub(super) curve: Side,
    /// The [`Role`]s, as bits, of the regions that one enters or leaves by crossing it.
    pub(super) toggles: u8,
}

pub(super) struct Arrangement {
    pub(super) vertices: Vec<Vec2>,
    pub(super) pieces: Vec<Piece>,
}

impl Arrangement {
    pub(super) fn new(plan: &Plan) -> Self {
        let (sides, roles): (Vec<Side>, Vec<Role>) = plan.curves().into_iter().unzip();
        let (index, tolerance) = (SideIndex::new(sides), plan.tolerance());
        let mut vertices = Vec::new();
        let mut known: RTree<GeomWithData<[f64; 2], usize>> = RTree::new();
        let mut number = |point: Vec2| {
            let same = known
                .locate_within_distance(point.into(), (4.0 * tolerance).powi(2))
                .map(|entry| entry.data)
                .min();
            same.unwrap_or_else(|| {
                known.insert(GeomWithData::new(point.into(), vertices.len()));
                vertices.push(point);
                vertices.len() - 1
            })
        };
        // Stated points come first, so that computed ones snap to them.
        let mut stops: Vec<Vec<usize>> =
            index.sides.iter().map(|side| vec![number(side.start()), number(side.end())]).collect();
        let mut used = Vec::new();
        for &point in plan.points.iter().filter(|&&point| plan.contains(point)) {
            used.push(number(point));
            for side in index
                .near([point; 2], tolerance)
                .into_iter()
                .filter(|&side| index.sides[side].nearest(point).1 <= tolerance)
            {
                stops[side].push(number(point));
            }
        }
        for (place, side) in index.sides.iter().enumerate() {
            for other in
                index.near(side.bounds(), tolerance).into_iter().filter(|&other| other != place)
            {
                for point in side.meets(&index.sides[other], tolerance) {
                    [place, other].into_iter().for_each(|on| stops[on].push(number(point)));
                }
            }
        }

        let mut pieces: BTreeMap<[usize; 2], Vec<Piece>> = BTreeMap::new();
        for ((side, role), mut stops) in index.sides.iter().zip(roles).zip(stops) {
            stops.sort_unstable();
            stops.dedup();
            let mut stops: Vec<(f64, usize)> = stops
                .into_iter()
                .map(|vertex| (side.nearest(vertices[vertex]).0, vertex))
                .collect();
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            for pair in stops.windows(2) {
                let ends = [pair[0].1, pair[1].1];
                let curve =
                    side.part(pair[0].0, pair[1].0).with_ends(vertices[ends[0]], vertices[ends[1]]);
                if role == Role::Line && !plan.contains(curve.point(0.0)) {
                    continue;
                }
                let parallel =
                    pieces.entry([ends[0].min(ends[1]), ends[0].max(ends[1])]).or_default();
                match parallel.iter_mut().find(|piece| {
                    (piece.curve.point(0.0) - curve.point(0.0)).norm() <= 8.0 * tolerance
                }) {
                    Some(piece) => piece.toggles ^= role as u8,
                    None => parallel.push(Piece { ends, curve, toggles: role as u8 }),
                }
            }
        }

        // Ends of lines that fell outside are dropped.
        used.extend(pieces.keys().flatten());
        used.sort_unstable();
        used.dedup();
        let mut arrangement = Self {
            vertices: used.iter().map(|&vertex| vertices[vertex]).collect(),
            pieces: Vec::new(),
        };
        for parallel in pieces.into_values() {
            for piece in &parallel {
                arrangement.pieces.push(Piece {
                    ends: piece.ends.map(|end| used.partition_point(|&vertex| vertex < end)),
                    ..*piece
                });
                // Two curves between the same vertices would have the same chord.
                if parallel.len() > 1 && piece.curve.is_curved() {
                    arrangement.split(arrangement.pieces.len() - 1, 0.0);
                }
            }
        }
        arrangement
    }

    /// The first part keeps the piece's number, and the second is appended.
    pub(super) fn split(&mut self, index: usize, xi: f64) {
        let (old, vertex) = (self.pieces[index], self.vertices.len());
        self.vertices.push(old.curve.point(xi));
        self.pieces[index] =
            Piece { ends: [old.ends[0], vertex], curve: old.curve.part(-1.0, xi), ..old };
        self.pieces.push(Piece {
            ends: [vertex, old.ends[1]],
            curve: old.curve.part(xi, 1.0),
            ..old
        });
    }

    pub(super) fn index(&self) -> SideIndex {
        SideIndex::new(self.pieces.iter().map(|piece| piece.curve).collect())
    }
}
