//! From triangles to the mesh: discs' cells made whole, and pairs merged into quadrilaterals.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::{FRAC_PI_2, PI};

use trefftz_core::Vec2;

use super::arrangement::{Arrangement, Role};
use super::triangulation::Triangles;
use super::{Plan, SideIndex};
use crate::builder::Builder;
use crate::kinds::Kind;
use crate::mesh::sorted;
use crate::{Mesh, MeshError};

/// Two triangles are merged if no angle of the result is wider.
const WIDEST: f64 = 0.85 * PI;

fn sides(corners: &[usize; 3]) -> [[usize; 2]; 3] {
    [0, 1, 2].map(|side| [corners[side], corners[(side + 1) % 3]])
}

fn polygons(arrangement: &Arrangement, triangles: &Triangles) -> Vec<Vec<usize>> {
    let mut polygons = Vec::new();
    let of_discs = triangles.faces.iter().filter(|face| face.1).flat_map(|face| sides(&face.0));
    let mut next: BTreeMap<usize, usize> = of_discs
        .filter(|ends| triangles.pieces.contains_key(&sorted(*ends)))
        .map(|[from, to]| (from, to))
        .collect();
    while let Some((first, second)) = next.pop_first() {
        let mut corners: Vec<usize> =
            std::iter::successors(Some(second), |corner| next.remove(corner)).collect();
        corners.retain(|&corner| corner != first);
        corners.push(first);
        polygons.push(corners);
    }

    let faces: Vec<[usize; 3]> =
        triangles.faces.iter().filter(|face| !face.1).map(|face| face.0).collect();
    let left_of: HashMap<[usize; 2], (usize, usize)> = faces
        .iter()
        .enumerate()
        .flat_map(|(face, corners)| {
            (0..3).map(move |side| (sides(corners)[side], (face, corners[(side + 2) % 3])))
        })
        .collect();
    let mut pairs = Vec::new();
    for [from, to] in faces
        .iter()
        .flat_map(sides)
        .filter(|ends| ends[0] < ends[1] && !triangles.pieces.contains_key(ends))
    {
        if let (Some(left), Some(right)) = (left_of.get(&[from, to]), left_of.get(&[to, from])) {
            let corners = vec![from, right.1, to, left.1];
            let polygon = triangles.polygon(arrangement, &corners);
            let angles = [0, 1, 2, 3].map(|corner| polygon.angle_at(corner));
            let skew = angles.iter().map(|angle| (angle - FRAC_PI_2).abs()).fold(0.0, f64::max);
            pairs.extend(angles.iter().all(|&angle| angle < WIDEST).then_some((
                skew,
                [left.0, right.0],
                corners,
            )));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut merged = vec![false; faces.len()];
    for (_, [left, right], corners) in pairs {
        if !merged[left] && !merged[right] {
            (merged[left], merged[right]) = (true, true);
            polygons.push(corners);
        }
    }
    polygons
        .extend(faces.iter().zip(merged).filter(|entry| !entry.1).map(|entry| entry.0.to_vec()));
    polygons
}

pub(super) fn build(
    plan: &Plan,
    arrangement: &Arrangement,
    triangles: &Triangles,
) -> Result<Mesh, MeshError> {
    let mut polygons = polygons(arrangement, triangles);
    // Swept along a direction that no grid has, congruent cells list their corners and sides alike, and can share an element.
    let sweep = |corner: &usize| triangles.vertices[*corner].dot(&Vec2::new(0.381_966, 1.0));
    for corners in &mut polygons {
        let first =
            (0..corners.len()).min_by(|&a, &b| sweep(&corners[a]).total_cmp(&sweep(&corners[b])));
        corners.rotate_left(first.unwrap_or(0));
    }
    let middle = |corners: &[usize]| corners.iter().map(sweep).sum::<f64>() / corners.len() as f64;
    polygons.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
    if polygons.is_empty() {
        return Err(MeshError::new("the openings leave nothing of the outline"));
    }
    let mut builder = Builder::default();
    let mut nodes = vec![None; triangles.vertices.len()];
    for corners in &polygons {
        for &corner in corners {
            let point = triangles.vertices[corner];
            if nodes[corner].is_none() {
                nodes[corner] =
                    Some(builder.add_node([point.x, point.y, 0.0]).map_err(MeshError::new)?);
            }
        }
        let numbers: Vec<usize> = corners.iter().filter_map(|&corner| nodes[corner]).collect();
        builder.add_cell(Kind::polygon(corners.len()), &numbers).map_err(MeshError::new)?;
    }
    let (walls, reach) =
        (SideIndex::new(plan.walls.iter().map(|wall| wall.0).collect()), 8.0 * plan.tolerance());
    for piece in &arrangement.pieces {
        let [Some(from), Some(to)] = piece.ends.map(|end| nodes[end]) else { continue };
        builder.bend([from, to], piece.curve.turning());
        // An opening that lies along the outline takes that stretch of both away.
        let group = [(Role::Outline, "outline"), (Role::Opening, "openings")]
            .into_iter()
            .find(|entry| piece.toggles & !(Role::Cell as u8) == entry.0 as u8);
        if let Some((_, name)) = group {
            let cell = builder.add_cell(Kind::LINE, &[from, to]).map_err(MeshError::new)?;
            [name, "boundary"].into_iter().for_each(|name| builder.add_to_group(cell, name));
        }
        let is_on = |&wall: &usize| {
            [-1.0, 0.0, 1.0]
                .iter()
                .all(|&xi| walls.sides[wall].nearest(piece.curve.point(xi)).1 <= reach)
        };
        for wall in walls.near([piece.curve.point(0.0); 2], reach).into_iter().filter(is_on) {
            let cell = builder.add_cell(Kind::LINE, &[from, to]).map_err(MeshError::new)?;
            plan.walls[wall].1.iter().for_each(|name| builder.add_to_group(cell, name));
        }
    }
    builder.finish()
}
