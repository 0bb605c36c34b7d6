//! The constrained Delaunay triangulation of an arrangement's chords, filled to size.

use std::collections::HashMap;

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use trefftz_core::{Polygon, Side, Vec2};

use super::arrangement::{Arrangement, Role};
use super::sizing::Sizes;
use crate::mesh::sorted;
use crate::{MeshError, show_point};

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Each round halves the arcs that are too far from their chords.
const MOST_ROUNDS: usize = 24;

/// Triangles of the material, anticlockwise.
pub(super) struct Triangles {
    /// The arrangement's vertices, then those added inside.
    pub(super) vertices: Vec<Vec2>,
    /// Each with whether it lies in a disc's cell.
    pub(super) faces: Vec<([usize; 3], bool)>,
    /// The arrangement's piece between two vertices, by their sorted numbers.
    pub(super) pieces: HashMap<[usize; 2], usize>,
}

impl Triangles {
    pub(super) fn polygon(&self, arrangement: &Arrangement, corners: &[usize]) -> Polygon {
        let side = |(&from, &to): (&usize, &usize)| match self
            .pieces
            .get(&sorted([from, to]))
            .map(|&piece| arrangement.pieces[piece])
        {
            Some(piece) if piece.ends[0] == from => piece.curve,
            Some(piece) => piece.curve.reversed(),
            None => Side::straight(self.vertices[from], self.vertices[to]),
        };
        Polygon::new(corners.iter().zip(corners.iter().cycle().skip(1)).map(side).collect())
    }
}

fn too_fine(point: Vec2) -> MeshError {
    MeshError::new(format!("the plan cannot be meshed near {}", show_point(point)))
        .help("two of its curves nearly coincide there; make them meet exactly, or move them apart")
}

pub(super) fn triangulate(
    arrangement: &mut Arrangement,
    sizes: &Sizes,
) -> Result<Triangles, MeshError> {
    let mut place = Vec2::zeros();
    for _ in 0..MOST_ROUNDS {
        let mut faulty = match attempt(arrangement, sizes)? {
            Ok(triangles) => match folded_arcs(arrangement, &triangles) {
                folded if folded.is_empty() => return Ok(triangles),
                folded => folded,
            },
            Err(crossing) => crossing,
        };
        place = arrangement.pieces[faulty[0]].curve.point(0.0);
        faulty.retain(|&piece| arrangement.pieces[piece].curve.is_curved());
        faulty.sort_unstable();
        faulty.dedup();
        if faulty.is_empty() {
            break;
        }
        faulty.into_iter().for_each(|piece| arrangement.split(piece, 0.0));
    }
    Err(too_fine(place))
}

/// The inner `Err` lists pieces whose chords cross.
fn attempt(
    arrangement: &Arrangement,
    sizes: &Sizes,
) -> Result<Result<Triangles, Vec<usize>>, MeshError> {
    // A power of two scales exactly, and keeps spade's predicates within their range.
    let largest = arrangement.vertices.iter().map(Vec2::amax).fold(0.0, f64::max);
    let scale = 2.0_f64.powf(-largest.log2().ceil());
    let (mut delaunay, mut vertices) = (Delaunay::new(), Vec::new());
    let insert = |delaunay: &mut Delaunay, vertices: &mut Vec<Vec2>, point: Vec2| {
        let handle = delaunay
            .insert(spade::mitigate_underflow(Point2::new(scale * point.x, scale * point.y)))
            .ok();
        handle
            .filter(|handle| handle.index() == vertices.len())
            .map(|_| vertices.push(point))
            .ok_or_else(|| too_fine(point))
    };
    arrangement
        .vertices
        .iter()
        .try_for_each(|&point| insert(&mut delaunay, &mut vertices, point))?;
    let index = arrangement.index();
    let mut crossing = Vec::new();
    for (number, piece) in arrangement.pieces.iter().enumerate() {
        let [from, to] = piece.ends.map(FixedVertexHandle::from_index);
        if delaunay.try_add_constraint(from, to).len() != 1 {
            crossing.push(number);
            crossing.extend(
                index
                    .near(piece.curve.bounds(), 0.0)
                    .into_iter()
                    .filter(|&other| index.sides[other].length() >= 0.5 * piece.curve.length()),
            );
        }
    }
    if !crossing.is_empty() {
        return Ok(Err(crossing));
    }
    let pieces = arrangement
        .pieces
        .iter()
        .enumerate()
        .map(|(number, piece)| (sorted(piece.ends), number))
        .collect();
    let mut triangles = Triangles { vertices, faces: Vec::new(), pieces };
    loop {
        triangles.faces = material(&delaunay, arrangement, &triangles.pieces);
        // Each with how much too large its triangle is, and the size that it should have.
        let mut candidates: Vec<(f64, Vec2, f64)> = Vec::new();
        let at_vertices: Vec<f64> =
            triangles.vertices.iter().map(|&point| sizes.at(point)).collect();
        for (corners, _) in triangles.faces.iter().filter(|face| !face.1) {
            let [a, b, c] = corners.map(|corner| triangles.vertices[corner]);
            let (u, v) = (b - a, c - a);
            let centre = (u.norm_squared() * Vec2::new(v.y, -v.x)
                - v.norm_squared() * Vec2::new(u.y, -u.x))
                / (2.0 * u.perp(&v));
            let size = corners.iter().map(|&corner| at_vertices[corner]).fold(f64::MAX, f64::min);
            let (excess, longest) =
                (centre.norm() / size, u.norm().max(v.norm()).max((u - v).norm()));
            if excess > 0.72 && longest > size {
                let nearby = (centre.norm() < longest).then_some((
                    2.0 * excess,
                    a + centre,
                    0.7 * centre.norm(),
                ));
                candidates.extend(nearby.into_iter().chain([(
                    excess.min(1.0),
                    a + (u + v) / 3.0,
                    size,
                )]));
            }
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let before = triangles.vertices.len();
        let mut placed: rstar::RTree<[f64; 2]> =
            rstar::RTree::bulk_load(triangles.vertices.iter().map(|&point| point.into()).collect());
        for (_, point, size) in candidates {
            let size = size.max(0.5 * sizes.at(point)).min(sizes.at(point));
            let clear_of_vertices =
                placed.locate_within_distance(point.into(), (0.6 * size).powi(2)).next().is_none();
            if clear_of_vertices
                && index.nearest(point, |_| true).is_some_and(|nearest| nearest.1 > 0.35 * size)
            {
                insert(&mut delaunay, &mut triangles.vertices, point)?;
                placed.insert(point.into());
            }
        }
        if triangles.vertices.len() == before {
            return Ok(Ok(triangles));
        }
    }
}

/// Walks in from outside, noting the regions entered and left.
fn material(
    delaunay: &Delaunay,
    arrangement: &Arrangement,
    pieces: &HashMap<[usize; 2], usize>,
) -> Vec<([usize; 3], bool)> {
    let mut regions: Vec<Option<u8>> = vec![None; delaunay.num_all_faces()];
    let mut front: Vec<_> = delaunay.convex_hull().map(|edge| (edge.rev(), 0)).collect();
    while let Some((edge, outside)) = front.pop() {
        if !edge.face().is_outer() && regions[edge.face().index()].is_none() {
            let crossed = pieces.get(&sorted(edge.vertices().map(|vertex| vertex.index())));
            let inside = outside ^ crossed.map_or(0, |&piece| arrangement.pieces[piece].toggles);
            regions[edge.face().index()] = Some(inside);
            front.extend([edge.next(), edge.prev()].map(|next| (next.rev(), inside)));
        }
    }
    let cell = Role::Cell as u8;
    let kept = delaunay.inner_faces().filter_map(|face| {
        Some((face, regions[face.index()].filter(|region| region & !cell == Role::Outline as u8)?))
    });
    kept.map(|(face, region)| (face.vertices().map(|vertex| vertex.index()), region & cell != 0))
        .collect()
}

/// The arcs that bulge too far into a triangle.
fn folded_arcs(arrangement: &Arrangement, triangles: &Triangles) -> Vec<usize> {
    let mut folded = Vec::new();
    for (corners, _) in &triangles.faces {
        let pieces = [0, 1, 2].map(|side| {
            triangles.pieces.get(&sorted([corners[side], corners[(side + 1) % 3]])).copied()
        });
        if pieces.iter().flatten().any(|&piece| arrangement.pieces[piece].curve.is_curved()) {
            let (curved, flat) = (
                triangles.polygon(arrangement, corners),
                Polygon::from_corners(&corners.map(|corner| triangles.vertices[corner])),
            );
            for corner in 0..3 {
                // An angle between two curves of the plan is what it is, even in a cusp.
                let around = [pieces[corner], pieces[(corner + 2) % 3]];
                let least = if around.iter().all(Option::is_some) {
                    -1e-3
                } else {
                    0.4 * flat.angle_at(corner)
                };
                folded.extend(
                    around.into_iter().flatten().filter(|_| curved.angle_at(corner) < least),
                );
            }
        }
    }
    folded
}
