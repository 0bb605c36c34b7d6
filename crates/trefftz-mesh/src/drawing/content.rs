//! What a drawing's model space and blocks hold.

use std::collections::HashMap;

use nalgebra::Matrix2;
use trefftz_core::Vec2;

#[cfg(feature = "dxf")]
use super::figures::decode;
use super::pairs::{Record, scan};
use crate::MeshError;
use crate::limits::{MOST_ENTITIES, at_most};

const DECODED: [&str; 7] = ["LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "SOLID", "INSERT"];
/// These describe the structure and are no part of it.
const NOTES: [&str; 14] = [
    "TEXT",
    "MTEXT",
    "ATTDEF",
    "DIMENSION",
    "ARC_DIMENSION",
    "LEADER",
    "MLEADER",
    "MULTILEADER",
    "TOLERANCE",
    "HATCH",
    "WIPEOUT",
    "POINT",
    "XLINE",
    "RAY",
];
/// An attribute with one of these tags names a column.
const NAME_TAGS: [&str; 7] = ["NAME", "MARK", "ID", "TAG", "LABEL", "NO", "NUMBER"];
/// The crate's entities are large, so it gets no more than these at once.
const BATCH: usize = 1000;

#[cfg(not(feature = "dxf"))]
fn decode(_: &str) -> Result<Vec<Figure>, String> {
    Err("this trefftz was built without the feature `dxf`".into())
}

/// Straight sides and arcs.
#[derive(Clone)]
pub(super) struct Curve {
    /// Each with the bulge of the side to the next.
    pub(super) vertices: Vec<(Vec2, f64)>,
    pub(super) is_closed: bool,
    /// Whether it is drawn with a width.
    pub(super) is_wide: bool,
}

impl Curve {
    pub(super) fn mapped(&self, map: &Matrix2<f64>, shift: Vec2) -> Result<Self, &'static str> {
        let metric = map.tr_mul(map);
        let is_uniform = (metric.m11 - metric.m22).abs().max(metric.m12.abs()) <= 1e-9 * metric.m11;
        if !is_uniform && self.vertices.iter().any(|own| own.1 != 0.0) {
            return Err("is stretched into an ellipse");
        }
        let vertices = self
            .vertices
            .iter()
            .map(|own| (map * own.0 + shift, own.1 * map.determinant().signum()));
        Ok(Self { vertices: vertices.collect(), ..*self })
    }
}

/// The copies of a block that an insert places.
pub(super) struct Array {
    pub(super) at: Vec2,
    pub(super) map: Matrix2<f64>,
    /// As columns: from one copy to the next in a row, and to the next row.
    pub(super) steps: Matrix2<f64>,
    pub(super) counts: [u16; 2],
}

pub(super) enum Figure {
    Curve(Curve),
    Insert(Array),
    Note,
    /// With the reason.
    Unread(&'static str),
}

pub(super) struct Entity {
    pub(super) kind: String,
    pub(super) layer: String,
    pub(super) line: Option<usize>,
    pub(super) figure: Figure,
    /// Of an insert: its block's name in capitals, and the name that an attribute gives it.
    pub(super) block: String,
    pub(super) mark: Option<String>,
}

pub(super) struct Block {
    pub(super) base: Vec2,
    pub(super) entities: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Content {
    pub(super) entities: Vec<Entity>,
    /// The entities of model space.
    pub(super) drawn: Vec<usize>,
    /// By their names in capitals, but for those in other files.
    pub(super) blocks: HashMap<String, Block>,
    /// The code of `$INSUNITS`.
    pub(super) unit: usize,
    pub(super) guessed: bool,
}

#[derive(Default)]
struct Reader {
    content: Content,
    section: String,
    block: String,
    /// The entity that vertices and attributes belong to.
    last: Option<usize>,
    /// The entities that wait to be decoded, with their geometry.
    waiting: Vec<(usize, String)>,
}

impl Content {
    pub(super) fn read(bytes: &[u8]) -> Result<Self, MeshError> {
        let mut reader = Reader::default();
        let guessed = scan(bytes, |record| {
            reader.add(&record).map_err(|cause| MeshError::new(cause).at(record.line))
        })?;
        reader.decode().map_err(MeshError::new)?;
        Ok(Self { guessed, ..reader.content })
    }
}

/// A record's points, lengths, angles and flags in DXF's form, if they are all usable.
fn geometry(record: &Record) -> Option<String> {
    let mut text = format!("0\n{}\n", record.kind);
    let is_vertex = |code: u16| record.kind == "LWPOLYLINE" && matches!(code, 20 | 40..=42);
    let mut has_vertex = false;
    for (code, value) in
        record.values.iter().filter(|own| matches!(own.0, 10..=47 | 50 | 51 | 70 | 71 | 210..))
    {
        has_vertex |= *code == 10;
        let number = value
            .parse()
            .ok()
            .filter(|own: &f64| own.abs() < 1e50 && (has_vertex || !is_vertex(*code)))?;
        text += &format!("{code}\n{number}\n");
    }
    let needed: &[u16] = match record.kind.as_str() {
        "LINE" => &[10, 20, 11, 21],
        "CIRCLE" | "ARC" => &[10, 20, 40],
        "SOLID" => &[10, 20, 11, 21, 12, 22, 13, 23],
        "POLYLINE" => &[],
        _ => &[10, 20],
    };
    let count = |code: u16| record.values.iter().filter(|own| own.0 == code).count();
    needed.iter().all(|&code| count(code) > 0 && count(code) == count(10)).then_some(text)
}

impl Reader {
    fn add(&mut self, record: &Record) -> Result<(), String> {
        let name = || record.text(2).unwrap_or_default().to_uppercase();
        match (record.kind.as_str(), self.section.as_str()) {
            ("SECTION", _) => {
                (self.section, self.last) = (name(), None);
                if let Some(pair) = record.values.windows(2).find(|pair| pair[0].1 == "$INSUNITS") {
                    self.content.unit = pair[1].1.parse().unwrap_or(0);
                }
            }
            ("ENDSEC", _) => self.section.clear(),
            ("BLOCK", "BLOCKS") => {
                self.block = name();
                let is_external = record.number(70) as u32 & 4 != 0;
                let block = Block {
                    base: Vec2::new(record.number(10), record.number(20)),
                    entities: Vec::new(),
                };
                self.content.blocks.extend((!is_external).then(|| (name(), block)));
            }
            ("SEQEND" | "ENDBLK", _) => self.last = None,
            ("VERTEX", _) => self.add_vertex(record),
            ("ATTRIB", _) => {
                let is_name = name().split(['_', '-', '.']).any(|word| NAME_TAGS.contains(&word));
                if let Some(insert) =
                    self.last.filter(|_| is_name).map(|own| &mut self.content.entities[own])
                {
                    insert.mark = insert
                        .mark
                        .take()
                        .or(record.text(1).filter(|own| !own.is_empty()).map(str::to_owned));
                }
            }
            (_, "BLOCKS" | "ENTITIES") => self.add_entity(record)?,
            _ => {}
        }
        Ok(())
    }

    fn add_vertex(&mut self, record: &Record) {
        let Some((_, text)) = self
            .waiting
            .last_mut()
            .filter(|own| Some(own.0) == self.last && own.1.starts_with("0\nPOLYLINE"))
        else {
            return;
        };
        match geometry(record) {
            Some(vertex) => *text += &vertex,
            None => _ = self.waiting.pop(),
        }
    }

    fn add_entity(&mut self, record: &Record) -> Result<(), String> {
        self.last = None;
        // Paper space, and what a dynamic block hides.
        if record.number(67) == 1.0 || record.number(60) == 1.0 {
            return Ok(());
        }
        if self.waiting.len() >= BATCH {
            self.decode()?;
        }
        let (index, kind) = (self.content.entities.len(), record.kind.as_str());
        at_most(index + 1, MOST_ENTITIES, "entities")?;
        let figure = if DECODED.contains(&kind) {
            self.waiting.extend(geometry(record).map(|text| (index, text)));
            Figure::Unread("lacks a coordinate, or has one that is no usable number")
        } else if NOTES.contains(&kind) {
            Figure::Note
        } else {
            Figure::Unread("is not made of lines and arcs")
        };
        self.content.entities.push(Entity {
            kind: record.kind.clone(),
            layer: record.text(8).unwrap_or("0").to_owned(),
            line: record.line,
            figure,
            block: record.text(2).filter(|_| kind == "INSERT").unwrap_or_default().to_uppercase(),
            mark: None,
        });
        match self.content.blocks.get_mut(&self.block) {
            _ if self.section == "ENTITIES" => self.content.drawn.push(index),
            Some(block) => block.entities.push(index),
            None => {}
        }
        self.last = Some(index);
        Ok(())
    }

    fn decode(&mut self) -> Result<(), String> {
        let figures = decode(&self.waiting.iter().map(|own| own.1.as_str()).collect::<String>())?;
        if figures.len() != self.waiting.len() {
            return Err("an entity's values are out of order".into());
        }
        self.waiting
            .drain(..)
            .zip(figures)
            .for_each(|(own, figure)| self.content.entities[own.0].figure = figure);
        Ok(())
    }
}
