//! The mesh as users see it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use trefftz_mesh::{GridCells, Listing};
use trefftz_vtk::{CellShape, Grid};

use crate::error::{Error, Origin, Result};
use crate::output::{write_file, write_grid};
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
    /// Reads a Gmsh, VTK, Abaqus, Neper or JSON mesh, or meshes a model file or a DXF drawing on its usual [`Layers`](crate::Layers).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        file::read_any_mesh(path.as_ref())
    }

    pub(crate) fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let mesh = trefftz_mesh::Mesh::parse(bytes, path);
        let file =
            mesh.as_ref().err().and_then(|error| error.file.as_deref()).unwrap_or(path).into();
        Self::new(mesh, Origin::File(file, None))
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
        self.names(true)
    }

    /// Those of the groups that the file only numbers or labels, such as `line 3` or `mat_id 2`, sorted.
    pub fn unnamed_groups(&self) -> Vec<&str> {
        let (named, mut names) = (self.names(true), self.names(false));
        names.retain(|name| named.binary_search(name).is_err());
        names
    }

    /// Whether its file says that it repeats along all axes. It is then homogenised with [`Boundaries::Periodic`](crate::Boundaries::Periodic).
    pub fn is_periodic(&self) -> bool {
        self.data.periodic_box().is_some()
    }

    /// Whether its file gives each cell a crystal's orientation.
    pub fn has_orientations(&self) -> bool {
        !self.data.orientations().is_empty()
    }

    fn names(&self, are_named: bool) -> Vec<&str> {
        let mut names: Vec<&str> = self
            .data
            .groups()
            .iter()
            .filter(|group| group.named == are_named)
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

    /// Writes the cells for ParaView, with those of the groups of lower dimension. A group is a cell
    /// array of ones and zeros. Polyhedra and curved polygons are split.
    ///
    /// Like the other writers, it writes the file whole or not at all, and without orientations or periods.
    pub fn write_vtu(&self, path: impl AsRef<Path>) -> Result<()> {
        let (listing, highest) = (self.data.listing(), self.dimension());
        let mut grid = Grid::default();
        listing.nodes.iter().for_each(|&node| _ = grid.add_point(node));
        let (mut elements, mut starts) = (Vec::new(), [0; 4]);
        for (dimension, cells) in listing.cells.iter().enumerate().rev() {
            starts[dimension] = elements.len();
            for cell in cells {
                let shape = match dimension {
                    0 | 1 => CellShape::Line,
                    2 if cell.nodes.len() == cell.corners => CellShape::Polygon,
                    2 => CellShape::Quadratic,
                    _ => CellShape::Solid,
                };
                grid.add_cell(shape, cell.nodes.iter().copied());
                elements.push(if dimension == highest { cell.source as i64 } else { -1 });
            }
        }
        let count = elements.len();
        if listing.groups().all(|group| group.name != "element") {
            grid.add_cell_integers("element", elements);
        }
        add_groups(&mut grid, &listing, starts, count)?;
        write_grid(grid, path.as_ref())
    }

    /// Writes a Gmsh file of format 4.1, with its groups as physical ones. Polygons and polyhedra are split.
    pub fn write_gmsh(&self, path: impl AsRef<Path>) -> Result<()> {
        let text = self.data.to_gmsh().map_err(|error| Error::of_mesh(error, &self.origin))?;
        write_file(text, path.as_ref())
    }

    /// Writes JSON in the layout of meshio's `Mesh`, with its groups as `cell_sets`. Curved polygons are split.
    pub fn write_json(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(self.data.to_json(), path.as_ref())
    }
}

/// `starts` has the first cell of each dimension, among `count` in all.
fn add_groups(
    grid: &mut Grid,
    listing: &Listing<'_>,
    starts: [usize; 4],
    count: usize,
) -> Result<()> {
    let (mut numbered, mut flagged) = (BTreeMap::new(), BTreeMap::new());
    for group in listing.groups() {
        let cells: Vec<usize> =
            listing.members(group).map(|cell| starts[group.dimension] + cell).collect();
        // Thousands of grains share one array of their numbers, as far as they do not overlap.
        let parts = group.name.rsplit_once(' ').filter(|own| !group.named && own.0 != "element");
        if let Some((stem, Ok(number))) = parts.map(|own| (own.0, own.1.parse::<u32>())) {
            let numbers = numbered.entry(stem).or_insert_with(|| vec![-1; count]);
            if cells.iter().all(|&cell| numbers[cell] < 0) {
                cells.iter().for_each(|&cell| numbers[cell] = i64::from(number));
                continue;
            }
        }
        flagged.entry(group.name.as_str()).or_insert_with(Vec::new).extend(cells);
    }
    memory::require(3.0 * (flagged.len() * count) as f64, || {
        format!("the arrays of {} groups", flagged.len())
    })?;
    for (name, cells) in flagged {
        // A viewer needs every array to have a name of its own.
        if let Some(numbers) = numbered.remove(name) {
            grid.add_cell_integers(&format!("{name} number"), numbers);
        }
        let mut flags = vec![false; count];
        cells.into_iter().for_each(|cell| flags[cell] = true);
        grid.add_cell_flags(name, &flags);
    }
    numbered.into_iter().for_each(|(stem, numbers)| grid.add_cell_integers(stem, numbers));
    Ok(())
}
