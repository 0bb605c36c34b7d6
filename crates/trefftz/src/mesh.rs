//! The mesh as users see it.

use std::path::Path;
use std::sync::Arc;

use trefftz_core::Vec3;
use trefftz_mesh::GridCells;
use trefftz_vtk::{CellShape, Grid};

use crate::error::{Error, ErrorKind, Origin, Result};
use crate::{file, memory};

/// The cells of a grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GridShape {
    /// Quadrilaterals.
    Quad,
    /// Two triangles in each, split from its first corner to its third.
    Triangle,
}

/// Nodes, cells and named groups. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) data: Arc<trefftz_mesh::Mesh>,
    pub(crate) origin: Origin,
}

impl Mesh {
    /// Reads a Gmsh file, meshio-style JSON, or the mesh of a model file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        file::read_any_mesh(path.as_ref())
    }

    pub(crate) fn new(
        mesh: std::result::Result<trefftz_mesh::Mesh, trefftz_mesh::MeshError>,
        origin: Origin,
    ) -> Result<Self> {
        Ok(Self { data: Arc::new(mesh.map_err(|error| Error::of_mesh(error, &origin))?), origin })
    }

    /// Divides a convex quadrilateral evenly. Its edges from the first corner on are the groups
    /// `bottom`, `right`, `top` and `left`.
    pub fn grid(corners: [[f64; 2]; 4], cells: [usize; 2], shape: GridShape) -> Result<Self> {
        let (shape, per_square) = match shape {
            GridShape::Quad => (GridCells::Quad, 1.0),
            GridShape::Triangle => (GridCells::Triangle, 2.0),
        };
        let count = per_square * cells[0] as f64 * cells[1] as f64;
        memory::require(count * memory::BYTES_PER_MESH_CELL, || format!("{count} cells"))?;
        Self::new(trefftz_mesh::Mesh::grid(corners, cells, shape), Origin::Code)
    }

    /// A mesh of polygons, convex or not. Each lists its corners among `points`, in either direction.
    pub fn polygons(points: &[[f64; 2]], cells: &[impl AsRef<[usize]>]) -> Result<Self> {
        Self::new(
            trefftz_mesh::Mesh::from_polygons(points, cells.iter().map(AsRef::as_ref)),
            Origin::Code,
        )
    }

    /// Number of nodes, used or not.
    pub fn node_count(&self) -> usize {
        self.data.nodes().len()
    }

    /// Number of cells of the highest dimension.
    pub fn cell_count(&self) -> usize {
        self.data.cells(self.dimension()).len()
    }

    /// 2 for surface cells, 3 for solids.
    pub fn dimension(&self) -> usize {
        self.data.dimension()
    }

    /// Total area or volume of those cells, curved where they are of second order.
    pub fn measure(&self) -> f64 {
        self.data.measure()
    }

    /// The names of the groups, sorted.
    pub fn group_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self
            .data
            .groups()
            .iter()
            .filter(|group| group.named)
            .map(|group| group.name.as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// What the reader had to assume.
    pub fn warnings(&self) -> &[String] {
        self.data.warnings()
    }

    /// Writes the cells for ParaView. A group of cells is a cell array of ones and zeros, and a
    /// group of lower dimension is such a point array. A Voronoi cell is written as tetrahedra.
    pub fn write_vtu(&self, path: impl AsRef<Path>) -> Result<()> {
        let (mesh, dimension) = (&self.data, self.dimension());
        let mut grid = Grid::default();
        for &node in mesh.nodes() {
            grid.add_point(node);
        }
        // The cell of the mesh that each one of the file is, or is a part of.
        let mut elements = Vec::new();
        for (index, cell) in mesh.cells(dimension).iter().enumerate() {
            if let Some(faces) = mesh.polyhedra().get(index) {
                let sum: Vec3 = cell.iter().map(|&node| Vec3::from(mesh.nodes()[node])).sum();
                let middle = grid.add_point((sum / cell.len() as f64).into());
                for (face, pair) in
                    faces.iter().flat_map(|face| face[1..].windows(2).map(move |pair| (face, pair)))
                {
                    grid.add_cell(CellShape::Solid, [middle, face[0], pair[0], pair[1]]);
                    elements.push(index);
                }
                continue;
            }
            elements.push(index);
            let sides = cell.iter().zip(cell.iter().cycle().skip(1));
            let middles: Option<Vec<usize>> =
                sides.clone().map(|(&a, &b)| mesh.edge_node([a, b])).collect();
            // An arc is drawn through its middle, after the nodes.
            let mut outline = Vec::new();
            for (&a, &b) in sides {
                outline.extend(
                    std::iter::once(a)
                        .chain(mesh.arc_middle([a, b]).map(|middle| grid.add_point(middle))),
                );
            }
            match middles {
                _ if dimension == 3 => grid.add_cell(CellShape::Solid, cell.iter().copied()),
                Some(middles) if cell.len() <= 4 => {
                    grid.add_cell(CellShape::Quadratic, cell.iter().copied().chain(middles))
                }
                _ => grid.add_cell(CellShape::Polygon, outline),
            }
        }
        grid.add_cell_integers("element", elements.iter().map(|&cell| cell as i64).collect());
        for group in mesh.groups() {
            if group.dimension == dimension {
                let mut member = vec![0; self.cell_count()];
                group.cells.iter().for_each(|&cell| member[cell] = 1);
                grid.add_cell_integers(
                    &group.name,
                    elements.iter().map(|&cell| member[cell]).collect(),
                );
            } else {
                let mut member = vec![0.0; grid.point_count()];
                group
                    .cells
                    .iter()
                    .flat_map(|&cell| &mesh.cells(group.dimension)[cell])
                    .for_each(|&node| member[node] = 1.0);
                grid.add_point_scalars(&group.name, member);
            }
        }
        write_grid(grid, path.as_ref())
    }
}

pub(crate) fn write_grid(grid: Grid, path: &Path) -> Result<()> {
    grid.write(path).map_err(|error| unwritten(path, &error))
}

pub(crate) fn unwritten(path: &Path, error: &std::io::Error) -> Error {
    Error::new(ErrorKind::Output, format!("cannot write {}: {error}", path.display()))
}
