//! The cell types of Gmsh and meshio, and where their nodes lie.

/// A cell type. Its nodes are the corners, then one on each listed edge, then one on each listed
/// face, then any inside.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub(crate) dimension: usize,
    pub(crate) corners: usize,
    pub(crate) nodes: usize,
    pub(crate) edges: &'static [[usize; 2]],
    pub(crate) faces: &'static [[usize; 4]],
}

/// One shape with all its second-order nodes; a type with fewer nodes has the first of them.
struct Shape {
    dimension: usize,
    corners: usize,
    meshio_name: &'static str,
    /// Gmsh's type numbers, with their node counts.
    types: &'static [(usize, usize)],
    /// For Gmsh, then for meshio, which follows VTK.
    edges: [&'static [[usize; 2]]; 2],
    faces: [&'static [[usize; 4]]; 2],
}

#[rustfmt::skip]
const SHAPES: [Shape; 8] = [
    Shape { dimension: 0, corners: 1, meshio_name: "vertex", types: &[(15, 1)], edges: [&[]; 2], faces: [&[]; 2] },
    Shape { dimension: 1, corners: 2, meshio_name: "line", types: &[(1, 2), (8, 3)], edges: [&[[0, 1]]; 2], faces: [&[]; 2] },
    Shape {
        dimension: 2, corners: 3, meshio_name: "triangle", types: &[(2, 3), (9, 6)],
        edges: [&[[0, 1], [1, 2], [2, 0]]; 2], faces: [&[]; 2],
    },
    Shape {
        dimension: 2, corners: 4, meshio_name: "quad", types: &[(3, 4), (16, 8), (10, 9)],
        edges: [&[[0, 1], [1, 2], [2, 3], [3, 0]]; 2], faces: [&[[0, 1, 2, 3]]; 2],
    },
    Shape {
        dimension: 3, corners: 4, meshio_name: "tetra", types: &[(4, 4), (11, 10)],
        edges: [&[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]], &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]],
        faces: [&[]; 2],
    },
    Shape {
        dimension: 3, corners: 5, meshio_name: "pyramid", types: &[(7, 5), (19, 13), (14, 14)],
        edges: [
            &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
            &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
        ],
        faces: [&[[0, 1, 2, 3]]; 2],
    },
    Shape {
        dimension: 3, corners: 6, meshio_name: "wedge", types: &[(6, 6), (18, 15), (13, 18)],
        edges: [
            &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
        ],
        faces: [&[[0, 1, 4, 3], [0, 2, 5, 3], [1, 2, 5, 4]], &[[0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]],
    },
    Shape {
        dimension: 3, corners: 8, meshio_name: "hexahedron", types: &[(5, 8), (17, 20), (12, 27)],
        edges: [
            &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7]],
            &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
        ],
        faces: [
            &[[0, 1, 2, 3], [0, 1, 5, 4], [0, 3, 7, 4], [1, 2, 6, 5], [2, 3, 7, 6], [4, 5, 6, 7]],
            &[[0, 3, 7, 4], [1, 2, 6, 5], [0, 1, 5, 4], [2, 3, 7, 6], [0, 1, 2, 3], [4, 5, 6, 7]],
        ],
    },
];

impl Shape {
    fn of(dimension: usize, corners: usize) -> Option<&'static Self> {
        SHAPES.iter().find(|shape| (shape.dimension, shape.corners) == (dimension, corners))
    }

    fn kind(&self, nodes: usize, format: usize) -> Kind {
        Kind {
            dimension: self.dimension,
            corners: self.corners,
            nodes,
            edges: self.edges[format],
            faces: self.faces[format],
        }
    }
}

impl Kind {
    pub(crate) const POINT: Self =
        Self { dimension: 0, corners: 1, nodes: 1, edges: &[], faces: &[] };

    pub(crate) const LINE: Self =
        Self { dimension: 1, corners: 2, nodes: 2, edges: &[], faces: &[] };

    pub(crate) fn polygon(corners: usize) -> Self {
        Self { dimension: 2, corners, nodes: corners, edges: &[], faces: &[] }
    }

    /// With the first so many of the shape's nodes.
    pub(crate) fn in_vtk_order(dimension: usize, corners: usize, nodes: usize) -> Option<Self> {
        Some(Shape::of(dimension, corners)?.kind(nodes, 1))
    }

    /// With all nodes of second order, as Gmsh or else as VTK has them.
    pub(crate) fn complete(dimension: usize, corners: usize, is_gmsh: bool) -> Option<Self> {
        let shape = Shape::of(dimension, corners)?;
        Some(shape.kind(shape.types.last()?.1, usize::from(!is_gmsh)))
    }

    pub(crate) fn of_gmsh(number: usize) -> Option<Self> {
        SHAPES.iter().find_map(|shape| {
            shape.types.iter().find(|known| known.0 == number).map(|known| shape.kind(known.1, 0))
        })
    }

    /// meshio appends the node count to a name, except for the first order.
    pub(crate) fn of_meshio(name: &str) -> Option<Self> {
        SHAPES.iter().find_map(|shape| {
            let count = name.strip_prefix(shape.meshio_name)?;
            let nodes = if count.is_empty() { shape.corners } else { count.parse().ok()? };
            // meshio leaves these two in the order of whichever format it read, so they are ambiguous.
            (shape.types.iter().any(|known| known.1 == nodes)
                && !["pyramid14", "wedge18"].contains(&name))
            .then(|| shape.kind(nodes, 1))
        })
    }
}

/// Gmsh's number for the cell of this dimension that has so many nodes.
pub(crate) fn gmsh_type(dimension: usize, nodes: usize) -> usize {
    let mut types =
        SHAPES.iter().filter(|shape| shape.dimension == dimension).flat_map(|shape| shape.types);
    types.find(|own| own.1 == nodes).map_or(0, |own| own.0)
}

pub(crate) fn meshio_name(dimension: usize, corners: usize, nodes: usize) -> String {
    let name = Shape::of(dimension, corners).map_or("polygon", |shape| shape.meshio_name);
    if nodes == corners { name.into() } else { format!("{name}{nodes}") }
}

/// The faces of the solid with this many corners, anticlockwise from outside.
pub(crate) fn faces_of_solid(corners: usize) -> &'static [&'static [usize]] {
    match corners {
        4 => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
        5 => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        6 => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        _ => &[
            &[0, 3, 2, 1],
            &[4, 5, 6, 7],
            &[0, 1, 5, 4],
            &[1, 2, 6, 5],
            &[2, 3, 7, 6],
            &[3, 0, 4, 7],
        ],
    }
}
