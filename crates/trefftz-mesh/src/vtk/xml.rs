//! The XML files `.vtu` and `.vtp`.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};
use trefftz_core::Lists;

use super::cells::POLYHEDRON;
use super::encoding::{Compressor, Scalar, Storage, Stream};
use super::{Array, Piece, between, build, indices};
use crate::limits::{DEEPEST, MOST_ITEMS, Tally, at_most};
use crate::{Mesh, MeshError};

const POLYGONAL: [&str; 4] = ["Verts", "Lines", "Polys", "Strips"];

/// An element with the elements and the text in it.
#[derive(Default)]
struct Element {
    name: String,
    attributes: HashMap<String, String>,
    children: Vec<Element>,
    text: Vec<u8>,
    line: usize,
}

impl Element {
    fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.get(attribute).map(|value| value.trim())
    }

    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Those in the children of this name.
    fn arrays<'a>(&'a self, child: &'a str) -> impl Iterator<Item = &'a Self> {
        self.all(child).flat_map(|own| own.all("DataArray"))
    }

    fn error(&self, message: impl Into<String>) -> MeshError {
        MeshError::new(message).at(Some(self.line))
    }

    fn count(&self, attribute: &str) -> Result<Option<usize>, MeshError> {
        let parse = |text: &str| {
            text.parse()
                .map_err(|_| self.error(format!("{attribute} is `{text:.40}`, which is no count")))
        };
        self.get(attribute).filter(|text| !text.is_empty()).map(parse).transpose()
    }
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// Whether it ends in bytes that must not be decoded as text.
pub(crate) fn has_raw_data(bytes: &[u8]) -> bool {
    let start = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    let is_raw =
        |at: usize| start[at..].split(|&own| own == b'>').next().and_then(|tag| find(tag, b"raw"));
    start.starts_with(b"<") && find(start, b"<AppendedData").and_then(is_raw).is_some()
}

fn opened(tag: &BytesStart<'_>, line: usize) -> Result<Element, String> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let mut element = Element { name: text(tag.name().as_ref()), line, ..Element::default() };
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        let value = text(&attribute.value);
        let value = quick_xml::escape::unescape(&value).map_err(|error| error.to_string())?;
        element.attributes.insert(text(attribute.key.as_ref()), value.into_owned());
    }
    Ok(element)
}

/// The root, and what follows the underscore of its appended data, where the XML ends.
fn tree(bytes: &[u8]) -> Result<(Element, &[u8]), MeshError> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let (mut reader, mut open) = (quick_xml::Reader::from_reader(bytes), Vec::<Element>::new());
    let (mut line, mut position) = (1, 0);
    loop {
        let fault =
            |cause: String| MeshError::new(format!("the XML is faulty: {cause}")).at(Some(line));
        let event = reader.read_event().map_err(|error| fault(error.to_string()))?;
        let end = bytes.len().min(reader.buffer_position() as usize);
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                open.push(opened(tag, line).map_err(fault)?);
                at_most(open.len(), DEEPEST, "elements within each other").map_err(fault)?;
            }
            Event::Text(text) => {
                open.last_mut().into_iter().for_each(|own| own.text.extend(text.iter()))
            }
            Event::Eof => {
                let error = MeshError::new("the file ends before </VTKFile>").at(Some(line));
                return Err(error.help("it was cut short; save or copy it again"));
            }
            _ => {}
        }
        let is_appended = open.len() == 2 && open[1].name == "AppendedData";
        if (is_appended || matches!(event, Event::End(_) | Event::Empty(_)))
            && let Some(element) = open.pop()
        {
            let Some(parent) = open.last_mut() else { return Ok((element, &[])) };
            parent.children.push(element);
        }
        if is_appended {
            let data = bytes[end..].trim_ascii_start();
            return Ok((open.swap_remove(0), data.strip_prefix(b"_").unwrap_or_default()));
        }
        line += bytes[position..end].iter().filter(|&&byte| byte == b'\n').count();
        position = end;
    }
}

struct Reader<'a> {
    storage: Storage,
    appended: &'a [u8],
    is_raw: bool,
    numbers: Tally,
}

pub(crate) fn read(bytes: &[u8]) -> Result<Mesh, MeshError> {
    let (root, appended) = tree(bytes)?;
    let kind = root.get("type").filter(|_| root.name == "VTKFile");
    let Some(kind @ ("UnstructuredGrid" | "PolyData")) = kind else {
        let error =
            root.error(format!("XML of the kind {:.40} is not read", kind.unwrap_or(&root.name)));
        return Err(error.help(
            "save it as one .vtu file; in ParaView, apply Append Datasets or Merge Blocks first",
        ));
    };
    let compressor = match root.get("compressor").unwrap_or_default() {
        "" => None,
        "vtkZLibDataCompressor" => Some(Compressor::Zlib),
        "vtkLZ4DataCompressor" => Some(Compressor::Lz4),
        "vtkLZMADataCompressor" => Some(Compressor::Lzma),
        other => return Err(root.error(format!("the compressor {other:.40} is not known"))),
    };
    let storage = Storage {
        header: Scalar::Unsigned(
            if root.get("header_type").is_some_and(|own| own.ends_with("64")) { 8 } else { 4 },
        ),
        is_big_endian: root.get("byte_order") == Some("BigEndian"),
        compressor,
    };
    let is_raw = root.all("AppendedData").any(|own| own.get("encoding") == Some("raw"));
    let mut reader = Reader { storage, appended, is_raw, numbers: Tally::default() };
    let pieces = root
        .all(kind)
        .flat_map(|own| own.all("Piece"))
        .map(|own| reader.piece(own, kind == "PolyData"));
    build(&pieces.collect::<Result<Vec<_>, _>>()?)
}

impl Reader<'_> {
    /// `count` is how many there must be, if that is known.
    fn numbers(
        &mut self,
        array: &Element,
        count: Option<usize>,
    ) -> Result<(Scalar, Vec<f64>), MeshError> {
        let fault = |cause: String| {
            array.error(format!("the array `{}`: {cause}", array.get("Name").unwrap_or_default()))
        };
        let kind = array.get("type").unwrap_or_default();
        let scalar = Scalar::named(kind)
            .ok_or_else(|| fault(format!("`{kind:.40}` is no type of number")))?;
        let mut admit = |found: usize| match count.filter(|&count| count != found) {
            Some(count) => Err(format!("it has {found} numbers, and {count} are needed")),
            None => self.numbers.add(found.max(1), "numbers in the file's arrays"),
        };
        let values = match array.get("format").unwrap_or("ascii").to_ascii_lowercase().as_str() {
            _ if count == Some(0) => Ok(Vec::new()),
            "ascii" => {
                let text = String::from_utf8_lossy(&array.text);
                let number = |word: &str| {
                    word.parse().map_err(|_| format!("expected a number, found `{word:.40}`"))
                };
                let values: Result<Vec<f64>, _> =
                    text.split_ascii_whitespace().map(number).collect();
                values.and_then(|values| admit(values.len()).map(|()| values))
            }
            "binary" => {
                let text: Vec<u8> =
                    array.text.iter().copied().filter(|own| !own.is_ascii_whitespace()).collect();
                self.storage.read(Stream::Base64(&text, Vec::new()), scalar, admit)
            }
            "appended" => {
                let data =
                    self.appended.get(array.count("offset")?.unwrap_or(0)..).unwrap_or_default();
                let stream =
                    if self.is_raw { Stream::Raw(data) } else { Stream::Base64(data, Vec::new()) };
                self.storage.read(stream, scalar, admit)
            }
            other => Err(format!("the format `{other:.40}` is not known")),
        };
        Ok((scalar, values.map_err(fault)?))
    }

    /// The array of this name in a child of the piece.
    fn indices(
        &mut self,
        piece: &Element,
        [child, name]: [&str; 2],
        count: Option<usize>,
    ) -> Result<Vec<usize>, MeshError> {
        let Some(array) = piece.arrays(child).find(|own| own.get("Name") == Some(name)) else {
            return if count == Some(0) {
                Ok(Vec::new())
            } else {
                Err(piece.error(format!("<{child}> has no array `{name}`")))
            };
        };
        let mut values = self.numbers(array, count)?.1;
        // Cells that are no polyhedra have -1 here.
        values.retain(|&own| name != "faceoffsets" || own >= 0.0);
        indices(&values, name).map_err(|cause| array.error(cause))
    }

    fn lists(
        &mut self,
        piece: &Element,
        [child, items, ends]: [&str; 3],
        count: Option<usize>,
    ) -> Result<Lists<usize>, MeshError> {
        let ends = self.indices(piece, [child, ends], count)?;
        let items = self.indices(piece, [child, items], Some(ends.last().map_or(0, |&end| end)))?;
        between(&items, &ends).map_err(|cause| piece.error(cause))
    }

    /// For each polyhedron: its number of faces, and then each after its length.
    fn face_streams(&mut self, piece: &Element) -> Result<Lists<usize>, MeshError> {
        if piece.arrays("Cells").any(|own| own.get("Name") == Some("faces")) {
            return self.lists(piece, ["Cells", "faces", "faceoffsets"], None);
        }
        let faces = self.lists(piece, ["Cells", "face_connectivity", "face_offsets"], None)?;
        let cells =
            self.lists(piece, ["Cells", "polyhedron_to_faces", "polyhedron_offsets"], None)?;
        let mut streams = Lists::default();
        for cell in cells.iter() {
            let mut stream = vec![cell.len()];
            for &face in cell {
                if face >= faces.len() {
                    return Err(piece.error(format!("there is no face {face}")));
                }
                self.numbers
                    .add(faces[face].len(), "corners of faces")
                    .map_err(|cause| piece.error(cause))?;
                stream.push(faces[face].len());
                stream.extend(&faces[face]);
            }
            streams.push(stream);
        }
        Ok(streams)
    }

    /// Those with one number for each of so many points or cells.
    fn data(
        &mut self,
        piece: &Element,
        child: &str,
        count: usize,
    ) -> Result<Vec<Array>, MeshError> {
        let mut arrays = Vec::new();
        for array in piece.arrays(child) {
            let is_wanted = |scalar: Scalar| scalar.is_integer() || child == "CellData";
            if array.count("NumberOfComponents")?.unwrap_or(1) == 1
                && array.get("type").and_then(Scalar::named).is_some_and(is_wanted)
                && let Some(name) = array.attributes.get("Name")
            {
                let (scalar, values) = self.numbers(array, Some(count))?;
                arrays.push(Array { name: name.clone(), scalar, values });
            }
        }
        Ok(arrays)
    }

    fn piece(&mut self, element: &Element, is_polygonal: bool) -> Result<Piece, MeshError> {
        let count = |what: &str| {
            let count = element.count(&format!("NumberOf{what}"))?.unwrap_or(0);
            at_most(count, MOST_ITEMS, &what.to_lowercase())
                .map_err(|cause| element.error(cause))
                .map(|()| count)
        };
        let mut piece = Piece { line: Some(element.line), ..Piece::default() };
        if let Some(array) = element.arrays("Points").next() {
            if array.count("NumberOfComponents")?.is_some_and(|own| own != 3) {
                return Err(array.error("the points need three components"));
            }
            let (scalar, values) = self.numbers(array, Some(3 * count("Points")?))?;
            // Text is as precise as it is written, unless it spells out a single-precision number.
            let is_single =
                values.iter().all(|&own| (f64::from(own as f32) - own).abs() <= 1e-10 * own.abs());
            piece.set_points(&values, if is_single { scalar } else { Scalar::Float(8) });
        }
        if is_polygonal {
            for (kind, child) in POLYGONAL.into_iter().enumerate() {
                piece.add_polygonal(
                    kind,
                    &self.lists(
                        element,
                        [child, "connectivity", "offsets"],
                        Some(count(child)?),
                    )?,
                );
            }
        } else {
            piece.types = self.indices(element, ["Cells", "types"], Some(count("Cells")?))?;
            piece.cells =
                self.lists(element, ["Cells", "connectivity", "offsets"], Some(piece.types.len()))?;
        }
        if piece.types.contains(&POLYHEDRON) {
            let streams = self.face_streams(element)?;
            let mut streams = streams.iter().filter(|stream| stream.len() > 1);
            let cells = piece.types.iter().zip(piece.cells.iter());
            piece.cells = cells
                .map(|(&kind, own)| {
                    if kind == POLYHEDRON { streams.next().unwrap_or_default() } else { own }
                        .to_vec()
                })
                .collect();
        }
        piece.point_data = self.data(element, "PointData", piece.points.len())?;
        piece.cell_data = self.data(element, "CellData", piece.types.len())?;
        Ok(piece)
    }
}
