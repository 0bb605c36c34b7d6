//! A mesh as a file or a generator gives it.

use std::collections::HashMap;
use std::ops::Range;

use nalgebra::Matrix3;
use trefftz_core::{Axes, Lists, Side, Vec2, Vec3};

use crate::MeshError;
use crate::builder::Builder;
use crate::kinds::Kind;

/// Nodes in space, cells of dimension 0 to 3, and named groups of cells.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub(crate) nodes: Vec<[f64; 3]>,
    /// The corners of the cells of each dimension.
    pub(crate) cells: [Lists<usize>; 4],
    /// The second-order node of an edge or quadrilateral, by its sorted corners.
    pub(crate) edge_nodes: HashMap<[usize; 2], usize>,
    pub(crate) face_nodes: HashMap<[usize; 4], usize>,
    /// The node within a hexahedron, by its cell.
    pub(crate) centre_nodes: HashMap<usize, usize>,
    /// The turning of each edge that is an arc, in both its directions.
    pub(crate) arcs: HashMap<[usize; 2], f64>,
    /// If it was made from panels: the axes of each, and its cells.
    pub(crate) panels: Vec<(Axes, Range<usize>)>,
    /// The faces of each solid of any shape, anticlockwise from outside. Other solids have none, or no entry.
    pub(crate) polyhedra: Vec<Vec<Vec<usize>>>,
    pub(crate) orientations: Vec<Matrix3<f64>>,
    pub(crate) periodic_box: Option<[Vec3; 2]>,
    pub(crate) is_partly_periodic: bool,
    pub(crate) groups: Vec<Group>,
    pub(crate) warnings: Vec<String>,
}

/// Some cells of one dimension.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The file's name for it, or one made from its number, such as `line 3`.
    pub name: String,
    /// Whether the file gave the name.
    pub named: bool,
    /// 0 for points, up to 3 for solids.
    pub dimension: usize,
    /// Ascending indices into the mesh's cells of that dimension.
    pub cells: Vec<usize>,
    /// Whether it has the points of a node set that lie on the set's sides or faces. They serve only where those cannot.
    pub is_spare: bool,
}

impl Group {
    /// What a group of this dimension is called.
    pub fn kind_name(dimension: usize) -> &'static str {
        ["point", "line", "surface", "volume"][dimension.min(3)]
    }
}

pub(crate) fn sorted<const N: usize>(mut nodes: [usize; N]) -> [usize; N] {
    nodes.sort_unstable();
    nodes
}

impl Mesh {
    /// A plane mesh of polygons, each given by its corners in either direction.
    pub fn from_polygons<'a>(
        points: &[[f64; 2]],
        polygons: impl IntoIterator<Item = &'a [usize]>,
    ) -> Result<Self, MeshError> {
        let mut builder = Builder::default();
        for (index, &[x, y]) in points.iter().enumerate() {
            builder
                .add_node([x, y, 0.0])
                .map_err(|cause| MeshError::new(format!("point {index}: {cause}")))?;
        }
        for (index, corners) in polygons.into_iter().enumerate() {
            builder
                .add_cell(Kind::polygon(corners.len()), corners)
                .map_err(|cause| MeshError::new(format!("polygon {index}: {cause}")))?;
        }
        builder.finish()
    }

    /// All nodes, used or not.
    pub fn nodes(&self) -> &[[f64; 3]] {
        &self.nodes
    }

    /// The highest dimension that has cells: 2 or 3.
    pub fn dimension(&self) -> usize {
        if self.cells[3].is_empty() { 2 } else { 3 }
    }

    /// The corner nodes of the cells of one dimension. A solid that is not given by its faces is a
    /// tetrahedron, pyramid, prism or hexahedron in Gmsh's order.
    pub fn cells(&self, dimension: usize) -> &Lists<usize> {
        &self.cells[dimension]
    }

    /// The node in the middle of a second-order edge.
    pub fn edge_node(&self, ends: [usize; 2]) -> Option<usize> {
        self.edge_nodes.get(&sorted(ends)).copied()
    }

    pub(crate) fn face_node(&self, corners: &[usize]) -> Option<usize> {
        self.face_nodes.get(&sorted(corners.try_into().ok()?)).copied()
    }

    /// Whether any second-order edge is not straight.
    pub fn is_curved(&self) -> bool {
        self.edge_nodes.iter().any(|(ends, &middle)| {
            let [start, end, middle] =
                [ends[0], ends[1], middle].map(|node| Vec3::from(self.nodes[node]));
            (middle - start).cross(&(end - start)).norm() > 1e-7 * (end - start).norm_squared()
        })
    }

    pub(crate) fn arc(&self, ends: [usize; 2]) -> Option<Side> {
        let [start, end] = ends.map(|node| Vec2::new(self.nodes[node][0], self.nodes[node][1]));
        Some(Side::arc(start, end, *self.arcs.get(&ends)?))
    }

    /// The groups, by dimension and then by name.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// If the file gives them: the axes of each cell's crystal, as columns.
    pub fn orientations(&self) -> &[Matrix3<f64>] {
        &self.orientations
    }

    /// If it repeats along all its axes: the corners of one period, beyond which its cells may reach.
    pub fn periodic_box(&self) -> Option<[Vec3; 2]> {
        self.periodic_box
    }

    /// Whether it repeats along some of its axes only.
    pub fn is_partly_periodic(&self) -> bool {
        self.is_partly_periodic
    }

    /// Adds to the warnings, unless it is among them.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// What the reader had to assume.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
