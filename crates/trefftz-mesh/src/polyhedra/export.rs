//! Polyhedra as an ordinary mesh.

use trefftz_core::Vec3;

use super::Polyhedra;
use crate::{Domain, Mesh, Welder};

impl Polyhedra {
    /// Its cells as polyhedra on shared nodes. `groups` are lists of walls with their names.
    pub fn to_mesh(&self, groups: &[(&str, Vec<usize>)]) -> Mesh {
        let [low, high] = self.bounds();
        let mut welder =
            Welder::new(Domain { size: high - low, is_periodic: false }, 100.0 * self.reach);
        let mut number =
            |corners: &[Vec3]| corners.iter().map(|&own| welder.add(own).0).collect::<Vec<_>>();
        let mut mesh = Mesh::default();
        for cell in self.cells() {
            let faces: Vec<Vec<usize>> =
                self.faces_of(cell).iter().map(|face| number(face.corners())).collect();
            let mut nodes = faces.concat();
            nodes.sort_unstable();
            nodes.dedup();
            mesh.cells[3].push(nodes);
            mesh.polyhedra.push(faces);
        }
        for (name, walls) in groups {
            let first = mesh.cells[2].len();
            walls
                .iter()
                .for_each(|&wall| mesh.cells[2].push(number(self.walls[wall].face.corners())));
            let cells = (first..mesh.cells[2].len()).collect();
            mesh.groups.push(crate::Group {
                name: (*name).to_owned(),
                named: true,
                is_spare: false,
                dimension: 2,
                cells,
            });
        }
        mesh.nodes = welder.points.into_iter().map(Into::into).collect();
        mesh
    }
}
