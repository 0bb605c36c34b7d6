//! The faces of solids, and polygons in space.

use std::collections::HashMap;

use trefftz_core::{Vec3, area_vector};

use crate::Mesh;
use crate::kinds::faces_of_solid;
use crate::mesh::sorted;

/// Each corner of a polygon with the next.
pub(crate) fn sides(corners: &[usize]) -> impl Iterator<Item = [usize; 2]> + '_ {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// What a face is known by, in whichever order a cell lists it.
pub(crate) fn key(corners: &[usize]) -> Vec<usize> {
    let mut key = corners.to_vec();
    key.sort_unstable();
    key
}

/// A polygon without the corners that repeat the next, as those of a collapsed cell do.
pub(crate) fn distinct(corners: &[usize]) -> Vec<usize> {
    sides(corners).filter(|[from, to]| from != to).map(|[from, _]| from).collect()
}

impl Mesh {
    pub(crate) fn positions(&self, nodes: &[usize]) -> Vec<Vec3> {
        nodes.iter().map(|&node| self.nodes[node].into()).collect()
    }

    /// The faces of a solid that is given by them, anticlockwise from outside.
    pub(crate) fn polyhedron(&self, cell: usize) -> Option<&[Vec<usize>]> {
        self.polyhedra.get(cell).map(Vec::as_slice).filter(|faces| !faces.is_empty())
    }

    /// The faces of any solid, all turning the same way.
    pub(crate) fn faces_of(&self, cell: usize) -> Vec<Vec<usize>> {
        let corners = &self.cells[3][cell];
        let of_corners = || {
            let nodes = |face: &&[usize]| face.iter().map(|&own| corners[own]).collect::<Vec<_>>();
            let faces = faces_of_solid(corners.len()).iter().map(|face| distinct(&nodes(face)));
            faces.filter(|face| face.len() > 2).collect()
        };
        self.polyhedron(cell).map_or_else(of_corners, <[_]>::to_vec)
    }

    /// The volume within some faces, negative if they look inwards. A warped one is a fan about its middle.
    pub(crate) fn volume_within(&self, faces: &[Vec<usize>]) -> f64 {
        let origin = Vec3::from(self.nodes[faces[0][0]]);
        let cone = |face: &Vec<usize>| {
            let corners = self.positions(face);
            let arm: Vec3 = corners.iter().map(|corner| corner - origin).sum();
            area_vector(&corners).dot(&arm) / (3 * corners.len()) as f64
        };
        faces.iter().map(cone).sum()
    }

    /// Turns the faces of a polyhedron outwards. Files list them either way.
    pub(crate) fn turn_outwards(&self, faces: &mut [Vec<usize>]) -> Result<(), String> {
        let mut beside: HashMap<[usize; 2], Vec<(usize, bool)>> = HashMap::new();
        for (face, corners) in faces.iter().enumerate() {
            for ends in sides(corners) {
                beside.entry(sorted(ends)).or_default().push((face, ends[0] < ends[1]));
            }
        }
        let mut is_turned = vec![None; faces.len()];
        for seed in 0..faces.len() {
            let mut waiting = vec![(seed, false)];
            while let Some((face, turn)) = waiting.pop() {
                if is_turned[face].is_some() {
                    continue;
                }
                is_turned[face] = Some(turn);
                for ends in sides(&faces[face]) {
                    if let [first, second] = beside[&sorted(ends)][..] {
                        waiting.push((first.0 + second.0 - face, turn ^ (first.1 == second.1)));
                    }
                }
            }
        }
        let turned = faces.iter_mut().zip(is_turned).filter(|own| own.1 == Some(true));
        turned.for_each(|own| own.0.reverse());
        let areas: Vec<Vec3> =
            faces.iter().map(|face| area_vector(&self.positions(face))).collect();
        if areas.iter().sum::<Vec3>().norm() > 1e-6 * areas.iter().map(Vec3::norm).sum::<f64>() {
            return Err("the faces of the polyhedron do not close".into());
        }
        if self.volume_within(faces) < 0.0 {
            faces.iter_mut().for_each(|face| face.reverse());
        }
        Ok(())
    }

    /// Triangles that make a polygon and turn as it does. They do not depend on how its corners are listed.
    pub(crate) fn triangles(&self, polygon: &[usize]) -> Vec<Vec<usize>> {
        let mut left = polygon.to_vec();
        left.rotate_left((0..polygon.len()).min_by_key(|&own| polygon[own]).unwrap_or(0));
        let is_reversed = left[1] > left[left.len() - 1];
        if is_reversed {
            left[1..].reverse();
        }
        let (normal, mut triangles) = (area_vector(&self.positions(&left)), Vec::new());
        let turn = |a: Vec3, b: Vec3, c: Vec3| (b - a).cross(&(c - a)).dot(&normal);
        while left.len() > 2 {
            let (points, count) = (self.positions(&left), left.len());
            let ear = |tip: usize| [count - 1, 0, 1].map(|step| (tip + step) % count);
            let plumpness = |tip: usize| {
                let [a, b, c] = ear(tip).map(|own| points[own]);
                turn(a, b, c) / [b - a, c - b, a - c].iter().map(Vec3::norm_squared).sum::<f64>()
            };
            let is_empty = |&tip: &usize| {
                let [a, b, c] = ear(tip).map(|own| points[own]);
                let margin = -1e-9 * turn(a, b, c).abs();
                (0..count).filter(|own| !ear(tip).contains(own)).all(|own| {
                    [[a, b], [b, c], [c, a]]
                        .iter()
                        .any(|&[from, to]| turn(from, to, points[own]) < margin)
                })
            };
            let mut tips: Vec<(f64, usize)> = (0..count).map(|tip| (plumpness(tip), tip)).collect();
            tips.sort_by(|a, b| b.0.total_cmp(&a.0));
            let tip = tips.iter().map(|own| own.1).find(is_empty).unwrap_or(tips[0].1);
            triangles.push(ear(tip).map(|own| left[own]).to_vec());
            left.remove(tip);
        }
        if is_reversed {
            triangles.iter_mut().for_each(|triangle| triangle.reverse());
        }
        triangles
    }
}
