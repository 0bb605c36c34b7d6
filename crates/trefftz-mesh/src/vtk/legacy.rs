//! Legacy `.vtk` files up to version 5.1, ASCII or binary.

use trefftz_core::Lists;

use super::encoding::Scalar;
use super::{Array, Piece, between, build, indices, structured, take_list};
use crate::input::Input;
use crate::{Mesh, MeshError, text};

const POLYGONAL: [&str; 4] = ["VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"];
const COORDINATES: [&str; 3] = ["X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"];

pub(crate) fn is_own(start: &[u8]) -> bool {
    start.get(..14).is_some_and(|own| own.eq_ignore_ascii_case(b"# vtk DataFile"))
}

/// Whether the header announces binary data, which must not be decoded as text.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let mut lines = bytes.split(|&byte| byte == b'\n').skip(2).map(<[u8]>::trim_ascii);
    is_own(bytes)
        && lines
            .find(|line| !line.is_empty())
            .is_some_and(|line| line.eq_ignore_ascii_case(b"BINARY"))
}

struct Reader<'a> {
    input: Input<'a>,
    piece: Piece,
    at_cells: Option<Input<'a>>,
    /// The rest describe the kinds of dataset that are not lists of cells.
    polygonal: [Lists<usize>; 4],
    dimensions: [usize; 3],
    coordinates: [Vec<f64>; 3],
    origin: [f64; 3],
    spacing: [f64; 3],
}

/// Whether the arrays that follow are of cells, and their length.
type Section = Option<(bool, usize)>;

pub(crate) fn read(bytes: &[u8]) -> Result<Mesh, MeshError> {
    let mut reader = Reader {
        input: Input::new(bytes),
        piece: Piece::default(),
        at_cells: None,
        polygonal: Default::default(),
        dimensions: [0; 3],
        coordinates: Default::default(),
        origin: [0.0; 3],
        spacing: [1.0; 3],
    };
    let input = &mut reader.input;
    input.line();
    input.rest_of_line();
    input.binary = input.accept("BINARY");
    if !((input.binary || input.accept("ASCII")) && input.accept("DATASET")) {
        return Err(input.error("expected ASCII or BINARY after the title, and then DATASET"));
    }
    let (dataset, mut section) =
        (input.word::<String>("the kind of dataset")?.to_uppercase(), None);
    while reader.input.advance() {
        let keyword = reader.input.word::<String>("a keyword")?.to_uppercase();
        if let Some(kind) = ["POINT_DATA", "CELL_DATA"].iter().position(|own| *own == keyword) {
            section = Some((kind == 1, reader.input.word("a count")?));
        } else if keyword == "FIELD" {
            reader.field(section)?;
        } else if !(reader.geometry(&keyword)? || reader.attribute(&keyword, section)?) {
            let error = reader.input.error(format!("expected a keyword, found `{keyword:.40}`"));
            return Err(error.help("the section before it may hold more than its header counts"));
        }
    }
    build(&[reader.finish(&dataset).map_err(MeshError::new)?])
}

/// VTK writes a space in a name as `%20`.
fn unescaped(mut name: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let Some(&byte) = name.split_off_first() {
        let digits =
            name.get(..2).filter(|_| byte == b'%').and_then(|own| str::from_utf8(own).ok());
        let escaped = digits.and_then(|own| u8::from_str_radix(own, 16).ok());
        name = &name[2 * usize::from(escaped.is_some())..];
        bytes.push(escaped.unwrap_or(byte));
    }
    text::decode(&bytes).content
}

impl Reader<'_> {
    fn name(&mut self) -> Result<String, MeshError> {
        self.input.token("a name").map(unescaped)
    }

    fn scalar(&mut self) -> Result<Scalar, MeshError> {
        let name: String = self.input.word("a type of number")?;
        self.scalar_named(&name)
    }

    fn scalar_named(&self, name: &str) -> Result<Scalar, MeshError> {
        Scalar::named(name)
            .ok_or_else(|| self.input.error(format!("`{name:.40}` is no type of number")))
    }

    /// The numbers that start on the next line.
    fn numbers(
        &mut self,
        scalar: Scalar,
        tuples: usize,
        components: usize,
    ) -> Result<Vec<f64>, MeshError> {
        let (input, count) = (&mut self.input, tuples.saturating_mul(components));
        let values = if input.binary {
            input.rest_of_line();
            scalar.decode(input.bytes(count.saturating_mul(scalar.width()))?, true)
        } else {
            (0..count).map(|_| input.word("a number")).collect::<Result<_, _>>()?
        };
        self.skip_metadata(components);
        Ok(values)
    }

    fn skip_metadata(&mut self, components: usize) {
        let input = &mut self.input;
        if input.accept("METADATA") {
            input.rest_of_line();
            // It ends with a blank line, but so does a component without a name.
            let mut names = 0_usize;
            while !input.is_at_end() {
                match input.rest_of_line() {
                    _ if names > 0 => names -= 1,
                    b"" => break,
                    b"COMPONENT_NAMES" => names = components,
                    _ => {}
                }
            }
        }
    }

    fn indices(
        &mut self,
        scalar: Scalar,
        count: usize,
        what: &str,
    ) -> Result<Vec<usize>, MeshError> {
        let start = self.input.clone();
        indices(&self.numbers(scalar, count, 1)?, what).map_err(|cause| start.error(cause))
    }

    fn cells(&mut self) -> Result<Lists<usize>, MeshError> {
        let start = self.input.clone();
        let fault = |cause: String| start.error(cause);
        let (count, size) = (self.input.word("a number of cells")?, self.input.word("a size")?);
        self.at_cells = Some(start.clone());
        if self.input.accept("OFFSETS") {
            let offsets =
                self.scalar().and_then(|scalar| self.indices(scalar, count, "offsets"))?;
            if !self.input.accept("CONNECTIVITY") {
                return Err(self.input.error("expected CONNECTIVITY"));
            }
            let points = self.scalar().and_then(|scalar| self.indices(scalar, size, "cells"))?;
            return match offsets.split_first() {
                Some((0, ends)) if ends.last().unwrap_or(&0) == &size => {
                    between(&points, ends).map_err(fault)
                }
                None => Ok(Lists::default()),
                _ => Err(fault(format!("the offsets do not run from 0 to {size}"))),
            };
        }
        let stream = self.indices(Scalar::Signed(4), size, "cells")?;
        let mut rest = &stream[..];
        let lists: Option<Lists<usize>> =
            (0..count).map(|_| take_list(&mut rest).map(|own| own.iter().copied())).collect();
        lists
            .filter(|_| rest.is_empty())
            .ok_or_else(|| fault(format!("the {size} numbers do not make {count} cells")))
    }

    /// Whether the keyword is one of the geometry's.
    fn geometry(&mut self, keyword: &str) -> Result<bool, MeshError> {
        let input = &mut self.input;
        let mut triple = || {
            Ok::<_, MeshError>([
                input.word("a number")?,
                input.word("a number")?,
                input.word("a number")?,
            ])
        };
        match keyword {
            "ORIGIN" => self.origin = triple()?,
            "SPACING" | "ASPECT_RATIO" => self.spacing = triple()?,
            "DIMENSIONS" => {
                self.dimensions =
                    [input.word("a count")?, input.word("a count")?, input.word("a count")?];
                structured::count(self.dimensions).map_err(|cause| input.error(cause))?;
            }
            "POINTS" => {
                let (count, scalar) = (input.word("the number of points")?, self.scalar()?);
                let coordinates = self.numbers(scalar, count, 3)?;
                // Text is as precise as it is written, whatever type it claims.
                self.piece.set_points(
                    &coordinates,
                    if self.input.binary { scalar } else { Scalar::Float(8) },
                );
            }
            "CELLS" => self.piece.cells = self.cells()?,
            "CELL_TYPES" => {
                let count = input.word("the number of cells")?;
                self.piece.types = self.indices(Scalar::Signed(4), count, "cell types")?;
            }
            _ if let Some(kind) = POLYGONAL.iter().position(|own| *own == keyword) => {
                self.polygonal[kind] = self.cells()?;
            }
            _ if let Some(axis) = COORDINATES.iter().position(|own| *own == keyword) => {
                let (count, scalar) = (input.word("a count")?, self.scalar()?);
                let values = self.numbers(scalar, count, 1)?.into_iter();
                self.coordinates[axis] = values
                    .map(|own| if self.input.binary { scalar.as_meant(own) } else { own })
                    .collect();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether the keyword starts an array of the section.
    fn attribute(&mut self, keyword: &str, section: Section) -> Result<bool, MeshError> {
        let Some((_, count)) = section else { return Ok(false) };
        let components = match keyword {
            "SCALARS" | "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => Some(1),
            "VECTORS" | "NORMALS" => Some(3),
            "TENSORS6" => Some(6),
            "TENSORS" => Some(9),
            "COLOR_SCALARS" | "LOOKUP_TABLE" | "TEXTURE_COORDINATES" => None,
            _ => return Ok(false),
        };
        let name = self.name()?;
        let mut components = components.map_or_else(|| self.input.word("a count"), Ok)?;
        match keyword {
            "COLOR_SCALARS" => {
                return self.numbers(Scalar::Unsigned(1), count, components).map(|_| true);
            }
            "LOOKUP_TABLE" => {
                return self.numbers(Scalar::Unsigned(1), components, 4).map(|_| true);
            }
            _ => {}
        }
        let kind: String = self.input.word("a type of number")?;
        if keyword == "SCALARS" {
            if self.input.line_goes_on() {
                components = self.input.word("a number of components")?;
            }
            if self.input.accept("LOOKUP_TABLE") {
                self.name()?;
            }
        }
        self.array(name, &kind, [count, components], section).map(|()| true)
    }

    fn field(&mut self, section: Section) -> Result<(), MeshError> {
        self.name()?;
        for _ in 0..self.input.word::<usize>("a number of arrays")? {
            let name = self.name()?;
            if name != "NULL_ARRAY" {
                let components = self.input.word("a number of components")?;
                let (count, kind) =
                    (self.input.word("a count")?, self.input.word::<String>("a type of number")?);
                self.array(name, &kind, [count, components], section.filter(|own| own.1 == count))?;
            }
        }
        Ok(())
    }

    /// Keeps it if it has one number for each point or cell.
    fn array(
        &mut self,
        name: String,
        kind: &str,
        [count, components]: [usize; 2],
        section: Section,
    ) -> Result<(), MeshError> {
        let total = count.saturating_mul(components);
        let (scalar, values) = match kind.to_ascii_lowercase().as_str() {
            "string" | "utf8_string" | "variant" => {
                self.input.rest_of_line();
                (0..total).try_for_each(|_| self.skip_string(kind != "variant"))?;
                self.skip_metadata(components);
                return Ok(());
            }
            "bit" if self.input.binary => {
                let bytes = self.numbers(Scalar::Unsigned(1), total.div_ceil(8), 1)?;
                let bit = |own: usize| f64::from(bytes[own / 8] as u8 >> (7 - own % 8) & 1);
                (Scalar::Unsigned(1), (0..total).map(bit).collect())
            }
            other => {
                let scalar =
                    if other == "bit" { Scalar::Unsigned(1) } else { self.scalar_named(kind)? };
                (scalar, self.numbers(scalar, count, components)?)
            }
        };
        match section.filter(|_| components == 1) {
            Some((true, _)) => self.piece.cell_data.push(Array { name, scalar, values }),
            Some((false, _)) => self.piece.point_data.push(Array { name, scalar, values }),
            None => {}
        }
        Ok(())
    }

    fn skip_string(&mut self, may_be_binary: bool) -> Result<(), MeshError> {
        let input = &mut self.input;
        if input.is_at_end() || !(input.binary && may_be_binary) {
            return input.bytes(usize::from(input.is_at_end())).map(|_| _ = input.rest_of_line());
        }
        // The first two bits tell how many bytes its length has.
        let first = input.bytes(1)?[0];
        let rest = input.bytes([7, 3, 1, 0][usize::from(first >> 6)])?;
        let length =
            rest.iter().fold(usize::from(first & 63), |sum, &byte| sum << 8 | usize::from(byte));
        input.bytes(length).map(drop)
    }

    fn finish(self, dataset: &str) -> Result<Piece, String> {
        let Self { mut piece, dimensions, coordinates, origin, spacing, .. } = self;
        piece.line = self.at_cells.and_then(|own| own.line_number());
        match dataset {
            "UNSTRUCTURED_GRID" => return Ok(piece),
            "POLYDATA" => {
                self.polygonal
                    .iter()
                    .enumerate()
                    .for_each(|(kind, own)| piece.add_polygonal(kind, own));
                return Ok(piece);
            }
            "STRUCTURED_GRID" => {}
            "STRUCTURED_POINTS" => piece.set_lattice(dimensions, |own| {
                [0, 1, 2].map(|axis| origin[axis] + own[axis] as f64 * spacing[axis])
            }),
            "RECTILINEAR_GRID" if coordinates.each_ref().map(Vec::len) == dimensions => {
                piece.set_lattice(dimensions, |own| {
                    [0, 1, 2].map(|axis| coordinates[axis][own[axis]])
                });
            }
            "RECTILINEAR_GRID" => {
                return Err("the grid's coordinates do not match its DIMENSIONS".into());
            }
            _ => return Err(format!("a dataset of the kind {dataset:.40} is not read")),
        }
        piece.fill_grid(dimensions).map(|()| piece)
    }
}
