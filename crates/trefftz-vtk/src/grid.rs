//! Points, cells and their arrays, on the way to vtkio.

use std::io;
use std::path::Path;

use quick_xml::escape::escape;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataSet, IOBuffer, UnstructuredGridPiece,
    Version, VertexNumbers, Vtk,
};
use vtkio::xml::Compressor;

use crate::atomic::write_whole;

/// Floating-point fields hardly shrink further at higher levels, which take several times as long.
const COMPRESSION_LEVEL: u32 = 1;

/// The kind of a cell. Its number of points settles the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellShape {
    /// A point, or a line: its ends, then perhaps its middle.
    Line,
    /// A triangle, quadrilateral or other polygon.
    Polygon,
    /// A triangle or quadrilateral: its corners, then the middles of its sides, then perhaps its own.
    Quadratic,
    /// A tetrahedron, pyramid, prism or hexahedron, of first or second order.
    Solid,
}

/// An unstructured grid under construction.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    coordinates: Vec<f64>,
    connectivity: Vec<u64>,
    offsets: Vec<u64>,
    types: Vec<CellType>,
    data: Attributes,
}

/// XML has no form for control characters, so they are spelled out. vtkio escapes the rest.
fn as_text(name: &str) -> String {
    let is_barred = |own: char| own.is_control() || matches!(own, '\u{fffe}' | '\u{ffff}');
    name.chars()
        .map(|own| if is_barred(own) { own.escape_default().to_string() } else { own.into() })
        .collect()
}

impl Grid {
    /// Adds a point, and returns its number.
    pub fn add_point(&mut self, point: [f64; 3]) -> usize {
        self.coordinates.extend(point);
        self.point_count() - 1
    }

    /// Number of points so far.
    pub fn point_count(&self) -> usize {
        self.coordinates.len() / 3
    }

    /// The points so far.
    pub fn points(&self) -> &[[f64; 3]] {
        self.coordinates.as_chunks().0
    }

    /// The numbers of each cell's points.
    pub fn cells(&self) -> impl Iterator<Item = &[u64]> {
        let starts = [0].iter().chain(&self.offsets);
        starts.zip(&self.offsets).map(|(&from, &to)| &self.connectivity[from as usize..to as usize])
    }

    /// Adds a cell on points that were added.
    pub fn add_cell(&mut self, shape: CellShape, points: impl IntoIterator<Item = usize>) {
        let first = self.connectivity.len();
        self.connectivity.extend(points.into_iter().map(|point| point as u64));
        self.offsets.push(self.connectivity.len() as u64);
        self.types.push(match (shape, self.connectivity.len() - first) {
            (CellShape::Line, 1) => CellType::Vertex,
            (CellShape::Line, 2) => CellType::Line,
            (CellShape::Line, _) => CellType::QuadraticEdge,
            (CellShape::Polygon, 3) => CellType::Triangle,
            (CellShape::Polygon, 4) => CellType::Quad,
            (CellShape::Polygon, _) => CellType::Polygon,
            (CellShape::Quadratic, 6) => CellType::QuadraticTriangle,
            (CellShape::Quadratic, 9) => CellType::BiquadraticQuad,
            (CellShape::Quadratic, _) => CellType::QuadraticQuad,
            (CellShape::Solid, 4) => CellType::Tetra,
            (CellShape::Solid, 5) => CellType::Pyramid,
            (CellShape::Solid, 6) => CellType::Wedge,
            (CellShape::Solid, 10) => CellType::QuadraticTetra,
            (CellShape::Solid, 13) => CellType::QuadraticPyramid,
            (CellShape::Solid, 15) => CellType::QuadraticWedge,
            (CellShape::Solid, 18) => CellType::BiquadraticQuadraticWedge,
            (CellShape::Solid, 20) => CellType::QuadraticHexahedron,
            (CellShape::Solid, 27) => CellType::TriquadraticHexahedron,
            (CellShape::Solid, _) => CellType::Hexahedron,
        });
    }

    /// Adds a scalar for each point.
    pub fn add_point_scalars(&mut self, name: &str, values: Vec<f64>) {
        self.data.point.push(Attribute::scalars(as_text(name), 1).with_data(values));
    }

    /// Adds a vector for each point. The first such array is what Warp By Vector offers.
    pub fn add_point_vectors(&mut self, name: &str, values: Vec<[f64; 3]>) {
        self.data.point.push(Attribute::vectors(as_text(name)).with_data(values.into_flattened()));
    }

    /// Adds a scalar for each cell.
    pub fn add_cell_scalars(&mut self, name: &str, values: Vec<f64>) {
        self.data.cell.push(Attribute::scalars(as_text(name), 1).with_data(values));
    }

    /// Adds a whole number for each cell.
    pub fn add_cell_integers(&mut self, name: &str, values: Vec<i64>) {
        self.data.cell.push(Attribute::scalars(as_text(name), 1).with_data(values));
    }

    /// Adds a byte of 1 or 0 for each cell.
    pub fn add_cell_flags(&mut self, name: &str, values: &[bool]) {
        let bytes: Vec<u8> = values.iter().map(|&flag| flag.into()).collect();
        self.data.cell.push(Attribute::scalars(as_text(name), 1).with_data(bytes));
    }

    /// The text of a `.pvtu` file that joins some pieces with these arrays. Their paths start at its folder.
    pub fn index(&self, pieces: impl Iterator<Item = String>) -> String {
        let describe = |attribute: &Attribute| match attribute {
            Attribute::DataArray(array) => {
                let kind = match array.data {
                    IOBuffer::I64(_) => "Int64",
                    IOBuffer::U8(_) => "UInt8",
                    _ => "Float64",
                };
                let (name, components) = (escape(&array.name), array.num_comp());
                format!(
                    r#"<PDataArray type="{kind}" Name="{name}" NumberOfComponents="{components}"/>"#
                ) + "\n"
            }
            Attribute::Field { .. } => String::new(),
        };
        let [points, cells] = [&self.data.point, &self.data.cell]
            .map(|all| all.iter().map(describe).collect::<String>());
        // Readers take the arrays to show first, and to warp by, from the index and not from the pieces.
        let first = |role: &str, components: usize| {
            self.data.point.iter().find_map(|attribute| match attribute {
                Attribute::DataArray(array) if array.num_comp() == components => {
                    Some(format!(r#" {role}="{}""#, escape(&array.name)))
                }
                _ => None,
            })
        };
        let active: String = first("Scalars", 1).into_iter().chain(first("Vectors", 3)).collect();
        let pieces: String =
            pieces.map(|name| format!("<Piece Source=\"{}\"/>\n", escape(&name))).collect();
        format!(
            r#"<?xml version="1.0"?>
<VTKFile type="PUnstructuredGrid" version="1.0" byte_order="LittleEndian">
<PUnstructuredGrid GhostLevel="0">
<PPointData{active}>
{points}</PPointData>
<PCellData>
{cells}</PCellData>
<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>
{pieces}</PUnstructuredGrid>
</VTKFile>
"#
        )
    }

    /// Writes the file whole, or leaves the path as it was.
    pub fn write(self, path: &Path) -> io::Result<()> {
        let cells = Cells {
            cell_verts: VertexNumbers::XML {
                connectivity: self.connectivity,
                offsets: self.offsets,
            },
            types: self.types,
        };
        let file = Vtk {
            version: Version::XML { major: 1, minor: 0 },
            title: String::new(),
            byte_order: ByteOrder::LittleEndian,
            data: DataSet::inline(UnstructuredGridPiece {
                points: self.coordinates.into(),
                cells,
                data: self.data,
            }),
            file_path: None,
        };
        let xml = file
            .try_into_xml_format(Compressor::ZLib, COMPRESSION_LEVEL)
            .map_err(|error| io::Error::other(error.to_string()))?;
        // meshio fails on polygons with unsigned indices; the bytes are the same for signed ones.
        let text =
            xml.to_string().replace(r#"<DataArray type="UInt64""#, r#"<DataArray type="Int64""#);
        write_whole(path, text.as_bytes())
    }
}
