//! Structured meshes of a quadrilateral.

use trefftz_core::{Polygon, Vec2};

use crate::{Group, Mesh, MeshError};

/// The cells of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GridCells {
    /// Quadrilaterals.
    Quad,
    /// Two triangles in each, split from its first corner to its third.
    Triangle,
}

impl Mesh {
    /// Divides a convex quadrilateral evenly. Its edges from the first corner on are the groups
    /// `bottom`, `right`, `top` and `left`. The caller sees to it that the grid fits in memory.
    pub fn grid(
        corners: [[f64; 2]; 4],
        [nx, ny]: [usize; 2],
        shape: GridCells,
    ) -> Result<Self, MeshError> {
        if nx == 0 || ny == 0 {
            return Err(MeshError::new("a grid needs at least one cell in each direction"));
        }
        let [a, b, c, d] = corners.map(Vec2::from);
        if !(Polygon::from_corners(&[a, b, c, d]).is_convex()
            || Polygon::from_corners(&[d, c, b, a]).is_convex())
        {
            return Err(MeshError::new("the grid's corners do not form a convex quadrilateral")
                .help("list the four corners in order around the plate"));
        }
        let mut mesh = Self::default();
        for (i, j) in (0..=ny).flat_map(|j| (0..=nx).map(move |i| (i, j))) {
            let (s, t) = (i as f64 / nx as f64, j as f64 / ny as f64);
            let point = a + (s * (b - a) + t * (d - a) + s * t * ((c - d) - (b - a)));
            mesh.nodes.push([point.x, point.y, 0.0]);
        }
        let node = |i: usize, j: usize| j * (nx + 1) + i;
        for (i, j) in (0..ny).flat_map(|j| (0..nx).map(move |i| (i, j))) {
            let [p, q, r, s] = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
            match shape {
                GridCells::Quad => mesh.cells[2].push([p, q, r, s]),
                GridCells::Triangle => {
                    [[p, q, r], [p, r, s]].into_iter().for_each(|cell| mesh.cells[2].push(cell))
                }
            }
        }
        let edges = [
            ("bottom", 0, 1, nx),
            ("left", 0, nx + 1, ny),
            ("right", nx, nx + 1, ny),
            ("top", node(0, ny), 1, nx),
        ];
        for (name, first, stride, count) in edges {
            let start = mesh.cells[1].len();
            (0..count)
                .for_each(|k| mesh.cells[1].push([first + k * stride, first + (k + 1) * stride]));
            mesh.groups.push(Group {
                name: name.into(),
                named: true,
                is_spare: false,
                dimension: 1,
                cells: (start..start + count).collect(),
            });
        }
        Ok(mesh)
    }
}
