//! The tetrahedra, pyramids, prisms, hexahedra and other solids of a mesh file as polyhedra.

use std::collections::HashMap;

use trefftz_core::{Face, Vec3, moments};

use super::{Polyhedra, bounds};
use crate::faces::{key as sorted, sides};
use crate::{Mesh, MeshError, show_position};

/// A quadrilateral whose corners leave their plane by less than this share of its size is flat.
const FLAT: f64 = 1e-10;

/// The hub of a face that needs none.
const WHOLE: usize = usize::MAX;

/// A face's nodes, and its surface cell.
type Facet = (Vec<usize>, Option<usize>);

/// A face's flat convex parts. Both cells at a warped one divide it alike, along a diagonal from its lowest node.
fn flat_parts(nodes: Vec<usize>, points: &[Vec3]) -> Vec<Vec<usize>> {
    let face = Face::new(nodes.iter().map(|&node| points[node]).collect());
    let (plane, size) = (face.plane(), face.span().norm());
    let is_flat = face.corners().iter().all(|&corner| plane.height_of(corner).abs() <= FLAT * size);
    let is_reflex = |&corner: &usize| {
        let [a, b, c] = [3, 0, 1].map(|step| face.corners()[(corner + step) % 4]);
        (b - a).cross(&(c - b)).dot(&plane.normal) <= FLAT * size * size
    };
    if nodes.len() == 3 || (is_flat && !(0..4).any(|corner| is_reflex(&corner))) {
        return vec![nodes];
    }
    let first = (0..4).min_by_key(|corner| (!is_reflex(corner), nodes[*corner])).unwrap_or(0);
    [[0, 1, 2], [0, 2, 3]]
        .iter()
        .map(|half| half.map(|step| nodes[(first + step) % 4]).to_vec())
        .collect()
}

/// The same for any polygon, as triangles about its middle. `hubs` has the points that were added for those.
fn fan(
    nodes: Vec<usize>,
    reach: f64,
    points: &mut Vec<Vec3>,
    hubs: &mut HashMap<Vec<usize>, usize>,
) -> Vec<Vec<usize>> {
    let face = Face::new(nodes.iter().map(|&node| points[node]).collect());
    let hub = *hubs.entry(sorted(&nodes)).or_insert_with(|| {
        let (plane, corners) = (face.plane(), face.corners());
        let is_outer = |[start, end]: [Vec3; 2]| {
            let outward = (end - start).cross(&plane.normal);
            corners.iter().all(|corner| (corner - start).dot(&outward) <= reach * outward.norm())
        };
        if corners.iter().all(|&corner| plane.height_of(corner).abs() <= 0.5 * reach)
            && face.sides().all(is_outer)
        {
            return WHOLE;
        }
        points.push(face.middle());
        points.len() - 1
    });
    if hub == WHOLE {
        vec![nodes]
    } else {
        sides(&nodes).map(|[from, to]| vec![from, to, hub]).collect()
    }
}

impl Polyhedra {
    /// With straight edges. The second list has, for each wall, the mesh's surface cell that it is or is half of.
    ///
    /// A cell that is not convex is made of pyramids from its middle.
    pub fn of_solids(mesh: &Mesh) -> Result<(Self, Vec<Option<usize>>), MeshError> {
        let mut points: Vec<Vec3> = mesh.nodes().iter().map(|&node| node.into()).collect();
        let [low, high] = bounds(mesh.cells(3).items().iter().map(|&node| points[node]));
        let reach = 1e-11 * (high - low).norm() + 1e-15 * low.amax().max(high.amax());
        let surfaces: HashMap<Vec<usize>, usize> =
            mesh.cells(2).iter().map(sorted).zip(0..).collect();
        // Each piece's cell, and its faces.
        let mut pieces: Vec<(usize, Vec<Facet>)> = Vec::new();
        let mut hubs = HashMap::new();
        for (cell, corners) in mesh.cells(3).iter().enumerate() {
            let middle =
                corners.iter().map(|&node| points[node]).sum::<Vec3>() / corners.len() as f64;
            let mut faces = Vec::new();
            for nodes in mesh.faces_of(cell) {
                let surface = surfaces.get(&sorted(&nodes)).copied();
                // A periodic image has other nodes, and so perhaps another diagonal.
                let parts =
                    match nodes.len() > 4 || (nodes.len() == 4 && mesh.periodic_box.is_some()) {
                        true => fan(nodes, reach, &mut points, &mut hubs),
                        false => flat_parts(nodes, &points),
                    };
                faces.extend(parts.into_iter().map(|part| (part, surface)));
            }
            let face_of = |nodes: &[usize]| {
                Face::new(nodes.iter().map(|&node| points[node] - middle).collect())
            };
            if moments(&faces.iter().map(|own| face_of(&own.0)).collect::<Vec<_>>()).0 < 0.0 {
                faces.iter_mut().for_each(|own| own.0.reverse());
            }
            let planes: Vec<_> = faces
                .iter()
                .map(|own| face_of(&own.0))
                .map(|face| (face.plane(), face.area()))
                .collect();
            if planes.len() < 4
                || planes
                    .iter()
                    .any(|(plane, area)| plane.height <= 10.0 * reach || *area <= reach * reach)
            {
                let error = MeshError::new(format!(
                    "the cell at {} is flat or twisted",
                    show_position(middle)
                ));
                return Err(error.help("check the order of its nodes, or mesh it again"));
            }
            let is_within = |&node: &usize| {
                planes.iter().all(|own| own.0.height_of(points[node] - middle) <= reach)
            };
            if faces.iter().flat_map(|own| &own.0).all(is_within) {
                pieces.push((cell, faces));
                continue;
            }
            for (nodes, surface) in faces {
                let sides = (0..nodes.len())
                    .map(|i| (vec![nodes[(i + 1) % nodes.len()], nodes[i], points.len()], None));
                pieces.push((cell, sides.chain([(nodes.clone(), surface)]).collect()));
            }
            points.push(middle);
        }

        let mut this = Self::new(pieces.iter().map(|piece| piece.0), reach);
        this.periodic_box = mesh.periodic_box;
        let (mut known, mut of_walls) = (HashMap::new(), Vec::new());
        for (piece, (nodes, surface)) in pieces
            .iter()
            .enumerate()
            .flat_map(|(piece, own)| own.1.iter().map(move |face| (piece, face)))
        {
            let face = Face::new(nodes.iter().map(|&node| points[node]).collect());
            let wall = *known.entry(sorted(nodes)).or_insert(this.walls.len());
            if wall == this.walls.len() {
                this.add_source(face, [Some(piece), None], Vec3::zeros());
                of_walls.push(*surface);
            } else if this.walls[wall].is_boundary()
                && this.walls[wall].face.normal().dot(&face.normal()) < 0.0
            {
                this.walls[wall].pieces[1] = Some(piece);
                this.pieces[piece].walls.push((wall, 1));
            } else {
                let error =
                    MeshError::new(format!("cells overlap at {}", show_position(face.middle())));
                return Err(error.help(
                    "join the volumes before meshing, with `BooleanFragments` or `Coherence`",
                ));
            }
        }
        Ok((this, of_walls))
    }

    /// A point of the boundary that has another cell beyond it: there, the mesh is not joined.
    pub fn unjoined(&self) -> Option<Vec3> {
        let locator = self.locator();
        let beyond = self.walls.iter().filter(|wall| wall.is_boundary()).map(|wall| {
            (
                wall.face.middle(),
                1e-7 * wall.face.area().sqrt() * wall.face.normal()
                    + 3.0 * self.reach * wall.face.normal(),
            )
        });
        beyond
            .into_iter()
            .find(|(at, step)| !self.cells_holding(&locator, at + step, 0.0).is_empty())
            .map(|own| own.0)
    }
}
