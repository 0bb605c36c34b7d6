//! The cuts that put a load on a point at the corners of cells, and one on a line along their edges.

use trefftz_core::{Face, Plane, Vec3, nearest_on_segment};
use trefftz_voronoi::solid::Cell;

use super::cuts::{Cutter, squared};
use crate::solid::concentrated::Concentrated;

/// A load gives up on one cell of the mesh after so many cuts.
const MOST_CUTS: usize = 64;

/// A load beyond this many times an inclusion's reach from its centre is parted from it.
const LOAD_CLEARANCE: f64 = 1.2;

/// The next cut of a plain cell that a load is in between two points, unless it is on an edge from corner to corner.
fn next_plane(shape: &Cell, ends: [Vec3; 2], snap: f64) -> Option<Plane> {
    let along = (ends[1] - ends[0]).try_normalize(100.0 * snap);
    for end in ends {
        // The normals of the faces that it is on, made orthogonal: first of those with both ends, then with this.
        let mut normals: Vec<Vec3> = Vec::new();
        let add = |normals: &mut Vec<Vec3>, points: &[Vec3]| {
            let is_on = |face: &&Face| {
                points
                    .iter()
                    .all(|at| face.plane().height_of(at - shape.origin).abs() <= 2.0 * snap)
            };
            for face in shape.faces.iter().filter(is_on) {
                let rest =
                    normals.iter().fold(face.normal(), |rest, own| rest - own.dot(&rest) * own);
                normals.extend(rest.try_normalize(1e-4));
            }
        };
        add(&mut normals, &ends);
        let is_on_edge = normals.len() > 1;
        if is_on_edge {
            add(&mut normals, &[end]);
        }
        // The plane is at right angles to those faces, and holds a line that is on no edge yet.
        normals.extend(along.filter(|_| !is_on_edge));
        let across =
            |vector: Vec3| normals.iter().fold(vector, |rest, own| rest - own.dot(&rest) * own);
        let axes = [Vec3::x(), Vec3::y(), Vec3::z()].map(across);
        let free =
            axes.into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?.try_normalize(0.1);
        if let Some(free) = free {
            let normal = across(squared(shape, free)).try_normalize(0.1).unwrap_or(free);
            return Some(Plane::through(end, normal));
        }
    }
    None
}

impl Cutter<'_> {
    pub(super) fn cut_through(&mut self, load: &Concentrated) {
        let (geometry, snap) = (&self.site.geometry, self.site.geometry.snap());
        for first in self.mesh.cells().collect::<Vec<_>>() {
            let mut waiting = vec![first];
            for _ in 0..MOST_CUTS {
                let Some(cell) = waiting.pop() else { break };
                let Some(ends) = load.within(&self.mesh.faces_of(cell), 2.0 * snap) else {
                    continue;
                };
                let plane = match geometry.home_of(cell).map(|own| geometry.shapes[own]) {
                    Some(own) => self.plane_between(
                        &own,
                        nearest_on_segment(ends, own.centre),
                        LOAD_CLEARANCE,
                    ),
                    None => next_plane(&self.shape(cell), ends, snap),
                };
                let parts = plane.map_or(Vec::new(), |plane| self.cut(cell, plane));
                waiting
                    .extend(parts.first().map(|_| cell).into_iter().chain(parts.iter().copied()));
            }
        }
    }
}
