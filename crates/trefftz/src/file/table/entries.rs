//! Tables of columns and of probes. Each row becomes the entry that a model file would have for it.

use super::headings::Kind::{Angle, Length, Stiffness, Word};
use super::rows::{Layout, Row, Rows};
use super::{CsvFile, FILE_KEYS, Home};
use crate::error::{Error, Result};
use crate::file::entries::PROBE_KEYS;
use crate::file::numbers::Numbers;
use crate::file::plan::COLUMN_KEYS;
use crate::file::tree::{Content, Entry, Node};
use crate::{Model, limits};

const COLUMNS: Layout = Layout {
    what: "columns",
    columns: &[
        ("name", Word),
        ("x", Length),
        ("y", Length),
        ("radius", Length),
        ("diameter", Length),
        ("width", Length),
        ("depth", Length),
        ("angle", Angle),
        ("axial", Stiffness),
        ("bending", Stiffness),
        ("bending_x", Stiffness),
        ("bending_y", Stiffness),
        ("material", Word),
        ("below", Length),
        ("above", Length),
        ("far_end", Word),
        ("drop_radius", Length),
        ("drop_diameter", Length),
        ("drop_width", Length),
        ("drop_depth", Length),
        ("drop_thickness", Length),
    ],
    implied: &[],
    example: "`name,x,y,radius`, or `name,x,y,width,depth`",
};

const PROBES: Layout = Layout {
    what: "probes",
    columns: &[("name", Word), ("x", Length), ("y", Length), ("z", Length), ("on", Word)],
    implied: &[],
    example: "`name,x,y`, or `name,x,y,z`",
};

const SHAPES: [&str; 3] = ["radius", "size", "profile"];

fn has_shape(entries: &[Entry]) -> bool {
    entries.iter().any(|entry| SHAPES.contains(&entry.key.as_str()))
}

impl Row {
    fn entry(&self, key: &str, content: Content) -> Entry {
        let node = Node { content, origin: self.origin.clone() };
        Entry { key: key.to_owned(), key_origin: self.origin.clone(), node }
    }

    /// The cells whose headings are keys.
    fn plain(&self, keys: &[&str]) -> Vec<Entry> {
        keys.iter().filter_map(|key| Some(self.entry(key, self.node(key)?.content))).collect()
    }

    /// A list of cells that are given together or not at all.
    fn list(&self, key: &str, headings: &[&str]) -> Result<Option<Entry>> {
        let items: Vec<Node> = headings.iter().filter_map(|heading| self.node(heading)).collect();
        if items.is_empty() || items.len() == headings.len() {
            return Ok((!items.is_empty()).then(|| self.entry(key, Content::List(items))));
        }
        Err(Error::input(format!("the row needs all of `{}`", headings.join("`, `"))))
    }

    fn position(&self, axes: &[&str]) -> Result<Entry> {
        let missing = || Error::input(format!("the row needs all of `{}`", axes.join("`, `")));
        self.list("at", axes)?.ok_or_else(missing)
    }

    /// The `radius` or the `size` of a column, or with a prefix of its drop.
    fn shape(&self, prefix: &str) -> Result<Option<Entry>> {
        let [radius, diameter, width, depth] =
            ["radius", "diameter", "width", "depth"].map(|own| format!("{prefix}{own}"));
        let radii = [self.number(&radius), self.number(&diameter).map(|own| 0.5 * own)];
        let round =
            radii.into_iter().flatten().map(|own| self.entry("radius", Content::Number(own)));
        let mut shapes = round.chain(self.list("size", &[&width, &depth])?);
        match (shapes.next(), shapes.next()) {
            (shape, None) => Ok(shape),
            _ => Err(Error::input(format!(
                "the row takes one size: `{radius}`, `{diameter}`, or `{width}` and `{depth}`"
            ))),
        }
    }

    /// Its own entries, and the defaults that they do not replace. One shape replaces any other.
    fn table(&self, mut own: Vec<Entry>, defaults: &[Entry]) -> Node {
        let is_needed = |default: &&Entry| {
            !(FILE_KEYS.contains(&default.key.as_str())
                || own.iter().any(|entry| entry.key == default.key)
                || (has_shape(&own) && SHAPES.contains(&default.key.as_str())))
        };
        own.extend(defaults.iter().filter(is_needed).cloned().collect::<Vec<_>>());
        Node { content: Content::Table(own), origin: self.origin.clone() }
    }

    fn column(&self, defaults: &[Entry], has_drops: bool) -> Result<Node> {
        let mut own = self
            .plain(&["name", "angle", "axial", "bending", "material", "below", "above", "far_end"]);
        let pair = self.list("bending", &["bending_x", "bending_y"])?;
        if pair.is_some() && self.number("bending").is_some() {
            return Err(Error::input("the row takes `bending`, or `bending_x` and `bending_y`"));
        }
        own.extend(
            [Some(self.position(&["x", "y"])?), self.shape("")?, pair].into_iter().flatten(),
        );
        if !has_shape(&own) && !has_shape(defaults) {
            return Err(Error::input(
                "the row needs a size: `radius`, `diameter`, or `width` and `depth`",
            )
            .help("a `radius` or `size` beside `file` serves the rows that have none"));
        }
        let thickness = self.node("drop_thickness").map(|own| self.entry("thickness", own.content));
        let drop: Vec<Entry> = self.shape("drop_")?.into_iter().chain(thickness).collect();
        let (usual, others): (Vec<Entry>, Vec<Entry>) =
            defaults.iter().cloned().partition(|entry| has_drops && entry.key == "drop");
        // Where the table has drops, a row that leaves them empty has none.
        if !drop.is_empty() {
            let usual = usual.first().map_or(Ok(&[][..]), |entry| entry.node.entries())?;
            own.push(self.entry("drop", self.table(drop, usual).content));
        }
        Ok(self.table(own, &others))
    }
}

impl Numbers {
    /// Adds one column, or those of a file.
    pub(in crate::file) fn add_columns(
        &self,
        node: &Node,
        (materials, home): (&[Entry], Home<'_>),
        model: &mut Model,
    ) -> Result<()> {
        let keys = [&COLUMN_KEYS[..], &FILE_KEYS].concat();
        match home.table_of(&node.table("a column", &keys)?)? {
            Some(file) => self.add_listed_columns(&file, node.entries()?, materials, model),
            None => {
                self.column(node, model.columns.len(), materials).map(|own| model.columns.push(own))
            }
        }
        .and_then(|()| limits::COLUMNS.admit(model.columns.len()))
        .map_err(|error| error.at(&node.child("file").unwrap_or(node).origin))
    }

    pub(super) fn add_listed_columns(
        &self,
        file: &CsvFile,
        defaults: &[Entry],
        materials: &[Entry],
        model: &mut Model,
    ) -> Result<()> {
        let Rows { headings, rows, .. } = COLUMNS.read(file, &mut model.warnings)?;
        let has_drops = headings.iter().any(|heading| heading.starts_with("drop_"));
        let column = |(index, row): (usize, &Row)| {
            let node = row.column(defaults, has_drops).map_err(|error| error.at(&row.origin))?;
            self.column(&node, index, materials)
        };
        let listed: Vec<_> =
            (model.columns.len()..).zip(&rows).map(column).collect::<Result<_>>()?;
        model.columns.extend(listed);
        Ok(())
    }

    /// Adds one probe, or those of a file.
    pub(in crate::file) fn add_probes(
        &self,
        node: &Node,
        home: Home<'_>,
        model: &mut Model,
    ) -> Result<()> {
        let keys = [&PROBE_KEYS[..], &FILE_KEYS].concat();
        match home.table_of(&node.table("a probe", &keys)?)? {
            Some(file) => self.add_listed_probes(&file, node.entries()?, model),
            None => self.probe(node, model.physics).map(|own| model.probes.push(own)),
        }
        .and_then(|()| limits::PROBES.admit(model.probes.len()))
        .map_err(|error| error.at(&node.child("file").unwrap_or(node).origin))
    }

    pub(super) fn add_listed_probes(
        &self,
        file: &CsvFile,
        defaults: &[Entry],
        model: &mut Model,
    ) -> Result<()> {
        let Rows { headings, rows, .. } = PROBES.read(file, &mut model.warnings)?;
        let dimension = if headings.contains(&"z") { 3 } else { model.physics.dimension() };
        let probe = |(number, row): (usize, &Row)| {
            let at = row.position(&["x", "y", "z"][..dimension]);
            let mut own = row.plain(&["name", "on"]);
            own.push(at.map_err(|error| error.at(&row.origin))?);
            let name = || row.entry("name", Content::Text(format!("probe-{number}")));
            own.extend(row.node("name").is_none().then(name));
            self.probe(&row.table(own, defaults), model.physics)
        };
        let listed: Vec<_> =
            (model.probes.len() + 1..).zip(&rows).map(probe).collect::<Result<_>>()?;
        model.probes.extend(listed);
        Ok(())
    }
}
