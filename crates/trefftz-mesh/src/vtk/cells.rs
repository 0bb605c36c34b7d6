//! VTK's types of cell.

use trefftz_core::Vec3;

use super::take_list;
use crate::builder::{Builder, CellId};
use crate::faces::sides;
use crate::kinds::Kind;

pub(super) const POLYHEDRON: usize = 42;
const LAGRANGE_HEXAHEDRON: usize = 72;

/// Each type's number, dimension and corners, and the numbers of nodes that are read.
#[rustfmt::skip]
const TYPES: [(usize, usize, usize, &[usize]); 29] = [
    (1, 0, 1, &[1]), (3, 1, 2, &[2]), (5, 2, 3, &[3]), (8, 2, 4, &[4]), (9, 2, 4, &[4]),
    (10, 3, 4, &[4]), (11, 3, 8, &[8]), (12, 3, 8, &[8]), (13, 3, 6, &[6]), (14, 3, 5, &[5]),
    (21, 1, 2, &[3]), (22, 2, 3, &[6]), (23, 2, 4, &[8]), (24, 3, 4, &[10]), (25, 3, 8, &[20]),
    (26, 3, 6, &[15]), (27, 3, 5, &[13]), (28, 2, 4, &[9]), (29, 3, 8, &[27]), (31, 3, 6, &[12]),
    (32, 3, 6, &[18]), (33, 3, 8, &[24]), (34, 2, 3, &[7]), (37, 3, 5, &[19]),
    (68, 1, 2, &[2, 3]), (69, 2, 3, &[3, 6, 7]), (70, 2, 4, &[4, 9]), (71, 3, 4, &[4, 10, 15]),
    (73, 3, 6, &[6, 18]),
];

fn kind(number: usize, count: usize) -> Result<Kind, String> {
    let row = match number {
        30 => return Ok(Kind { nodes: 6, edges: &[[0, 1], [2, 3]], ..Kind::polygon(4) }),
        LAGRANGE_HEXAHEDRON => Some(&(number, 3, 8, &[8, 27][..])),
        _ => TYPES.iter().find(|row| row.0 == number),
    };
    row.filter(|row| row.3.contains(&count))
        .and_then(|row| Kind::in_vtk_order(row.1, row.2, count))
        .ok_or_else(|| format!("type {number} with {count} points is not read: only cells of first and second order are"))
}

/// Adds a cell, or its parts. `of_points` has the node of each of the piece's points.
pub(super) fn add(
    builder: &mut Builder,
    number: usize,
    mut points: &[usize],
    of_points: &[usize],
) -> Result<Vec<CellId>, String> {
    let nodes_of = |points: &[usize]| {
        let missing = |point| {
            format!("there is no point {point}: the {} points count from 0", of_points.len())
        };
        points
            .iter()
            .map(|&own| of_points.get(own).copied().ok_or_else(|| missing(own)))
            .collect::<Result<Vec<_>, _>>()
    };
    if number == POLYHEDRON {
        let short = || "the polyhedron's list of faces is cut short".to_owned();
        let count = *points.split_off_first().ok_or_else(short)?;
        let faces = (0..count).map(|_| nodes_of(take_list(&mut points).ok_or_else(short)?));
        return Ok(vec![builder.add_polyhedron(faces.collect::<Result<_, _>>()?)?]);
    }
    let mut nodes = nodes_of(points)?;
    let count = nodes.len();
    let cell = match (number, count) {
        (0, _) => return Ok(Vec::new()),
        (2, _) => return nodes.chunks(1).map(|own| builder.add_cell(Kind::POINT, own)).collect(),
        (4, _) => return nodes.windows(2).map(|own| builder.add_cell(Kind::LINE, own)).collect(),
        (6, _) => {
            // A strip turns a corner by repeating a point.
            let all = nodes
                .windows(3)
                .enumerate()
                .map(|(index, own)| [own[index % 2], own[1 - index % 2], own[2]]);
            let proper = all.filter(|[a, b, c]| a != b && b != c && c != a);
            return proper.map(|own| builder.add_cell(Kind::polygon(3), &own)).collect();
        }
        (7, _) => builder.add_cell(Kind::polygon(count), &nodes),
        (15, 10) | (16, 12) => {
            let (bottom, top) = nodes.split_at(count / 2);
            let walls = sides(bottom).zip(sides(top)).map(|([a, b], [c, d])| vec![a, b, d, c]);
            builder.add_polyhedron(walls.chain([bottom.to_vec(), top.to_vec()]).collect())
        }
        (36, _) if count % 2 == 0 => {
            let (corners, middles) = nodes.split_at(count / 2);
            sides(corners).zip(middles).for_each(|(ends, &node)| builder.set_middle(ends, node));
            builder.add_cell(Kind::polygon(corners.len()), corners)
        }
        _ => {
            let kind = kind(number, count)?;
            if [8, 11].contains(&number) {
                nodes.chunks_mut(4).for_each(|layer| layer.swap(2, 3));
            }
            if (number, count) == (LAGRANGE_HEXAHEDRON, 27) {
                // VTK 9 swapped the last two edges, and not every writer says which order it has.
                let at = |own: usize| Vec3::from(builder.mesh().nodes[nodes[own]]);
                if (at(18) - at(19)).dot(&(at(2) + at(6) - at(3) - at(7))) < 0.0 {
                    nodes.swap(18, 19);
                }
            }
            builder.add_cell(kind, &nodes)
        }
    };
    Ok(vec![cell?])
}
