//! The Gmsh MSH format, versions 2.2 and 4.1, ASCII and binary.
//!
//! No count in the file is trusted for an allocation: a wrong one runs into the end of its section.

mod version2;
mod version4;

use std::collections::HashMap;

use crate::builder::{Builder, CellId};
use crate::input::Input;
use crate::kinds::Kind;
use crate::{Mesh, MeshError, text};

/// Whether the header announces binary data, which must not be decoded as text.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let mut words =
        bytes[..bytes.len().min(64)].split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.next() == Some(b"$MeshFormat") && words.nth(1) == Some(b"1")
}

struct Reader<'a> {
    input: Input<'a>,
    builder: Builder,
    node_of_tag: HashMap<usize, usize>,
    /// The physical tags of each entity, by dimension and entity tag (version 4).
    groups_of_entity: HashMap<(usize, i64), Vec<i64>>,
    cell_nodes: Vec<usize>,
}

pub(crate) fn read(bytes: &[u8]) -> Result<Mesh, MeshError> {
    let mut reader = Reader {
        input: Input::new(bytes),
        builder: Builder::default(),
        node_of_tag: HashMap::new(),
        groups_of_entity: HashMap::new(),
        cell_nodes: Vec::new(),
    };
    let mut version = None;
    while let Some(line) = reader.input.line() {
        // Like Gmsh, pass over any text between sections.
        let Some(name) = line.strip_prefix(b"$").map(String::from_utf8_lossy) else { continue };
        match (name.as_ref(), version) {
            ("MeshFormat", _) => version = Some(reader.format()?),
            ("PhysicalNames", _) => reader.physical_names()?,
            ("Nodes", Some(2)) => reader.nodes_2(false)?,
            ("ParametricNodes", Some(2)) => reader.nodes_2(true)?,
            ("Elements", Some(2)) => reader.elements_2()?,
            ("Entities", Some(4)) => reader.entities(false)?,
            ("PartitionedEntities", Some(4)) => reader.entities(true)?,
            ("Nodes", Some(4)) => reader.nodes_4()?,
            ("Elements", Some(4)) => reader.elements_4()?,
            (name, _) if name.starts_with("End") => {
                return Err(reader.input.error(format!("${name} closes no section")));
            }
            _ => {
                if name.ends_with("Orientations") {
                    reader.builder.warn(
                        "the orientations of a Gmsh file are not read; those of Neper's .tess are"
                            .into(),
                    );
                }
                reader.input.skip_section(&name)?;
                continue;
            }
        }
        reader.input.end_section(&name)?;
    }
    reader.builder.finish()
}

impl Reader<'_> {
    /// Returns the major version.
    fn format(&mut self) -> Result<u8, MeshError> {
        let input = &mut self.input;
        let version = match input.word::<f64>("the format's version")? {
            2.0..3.0 => 2,
            4.1 => 4,
            other => {
                return Err(input
                    .error(format!("MSH format {other} is not read"))
                    .help("save the mesh with `-format msh41` or `-format msh22`"));
            }
        };
        let binary = input.word::<u8>("0 for ASCII or 1 for binary")? == 1;
        input.size_width = input.word("the size of a number")?;
        input.rest_of_line();
        if binary {
            if input.size_width != 8 && (version, input.size_width) != (4, 4) {
                return Err(
                    input.error(format!("numbers of {} bytes are not read", input.size_width))
                );
            }
            input.binary = true;
            input.swapped = match input.int("the byte order")? {
                1 => false,
                0x0100_0000 => true,
                _ => return Err(input.error("the header says binary, but the data is not").help("if the file was opened in an editor or copied as text, save it from Gmsh again")),
            };
        }
        Ok(version)
    }

    fn physical_names(&mut self) -> Result<(), MeshError> {
        for _ in 0..self.input.word::<usize>("the number of names")? {
            let (dimension, tag) =
                (self.input.word::<usize>("a dimension")?, self.input.word("a physical tag")?);
            let line = text::decode(self.input.rest_of_line()).content;
            if dimension > 3 {
                return Err(self.input.error(format!("{dimension} is not a dimension")));
            }
            let unquoted = line.strip_prefix('"').and_then(|name| name.strip_suffix('"'));
            self.builder.name_tag(dimension, tag, unquoted.unwrap_or(&line));
        }
        Ok(())
    }

    fn add_node(&mut self, tag: usize) -> Result<(), MeshError> {
        let position = self.input.position()?;
        let index = self
            .builder
            .add_node(position)
            .map_err(|cause| self.input.error(format!("node {tag}: {cause}")))?;
        match self.node_of_tag.insert(tag, index) {
            None => Ok(()),
            Some(_) => Err(self.input.error(format!("node {tag} is defined twice"))),
        }
    }

    fn kind(&mut self) -> Result<Kind, MeshError> {
        let number = self.input.natural("an element type")?;
        Kind::of_gmsh(number).ok_or_else(|| {
            let error = self.input.error(format!(
                "element type {number} is not read: only cells of first and second order are"
            ));
            error.help("mesh with `-order 2` or less; `solver.order` sets the accuracy")
        })
    }

    /// Reads the nodes of element `tag`, each with `node_tag`.
    fn add_cell(
        &mut self,
        tag: usize,
        kind: Kind,
        node_tag: impl Fn(&mut Input<'_>) -> Result<usize, MeshError>,
    ) -> Result<CellId, MeshError> {
        self.cell_nodes.clear();
        for _ in 0..kind.nodes {
            let node = node_tag(&mut self.input)?;
            let missing = || {
                self.input.error(format!(
                    "element {tag} uses node {node}, which the file does not define"
                ))
            };
            self.cell_nodes.push(*self.node_of_tag.get(&node).ok_or_else(missing)?);
        }
        self.input.end_record("the element")?;
        self.builder
            .add_cell(kind, &self.cell_nodes)
            .map_err(|cause| self.input.error(format!("element {tag}: {cause}")))
    }
}
