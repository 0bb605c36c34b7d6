//! The keys of `[mesh]` that go with a DXF drawing.

use std::path::Path;

use trefftz_mesh::ROLES;

use super::access::Table;
use super::numbers::Numbers;
use super::read_bytes;
use super::tree::{Content, Entry, Node};
use crate::error::Result;
use crate::{Column, FloorPlan, Layers};

/// The first six set the stiffness.
const COLUMN_KEYS: [&str; 8] =
    ["axial", "bending", "material", "below", "above", "far_end", "drop", "on"];

pub(crate) fn read_floor_plan(path: &Path, layers: &Layers) -> Result<FloorPlan> {
    FloorPlan::parse(&read_bytes(path, "drawing")?, path, layers)
}

impl Numbers {
    /// `materials` are the model's.
    pub(super) fn floor_plan(
        &self,
        mesh: &Table<'_>,
        (bytes, path): (&[u8], &Path),
        materials: &[Entry],
    ) -> Result<FloorPlan> {
        let mut layers = trefftz_mesh::Layers::default();
        if let Some(scale) = mesh.get("scale").map(|own| self.stated(own)).transpose()? {
            scale.require_positive("the `scale`")?;
            layers.scale = Some(scale.value);
        }
        if let Some(table) =
            mesh.get("layers").map(|own| own.table("`layers`", &ROLES)).transpose()?
        {
            let texts = |node: &Node| {
                node.items()
                    .iter()
                    .map(|own| own.text().map(str::to_owned))
                    .collect::<Result<Vec<_>>>()
            };
            for (role, names) in ROLES.iter().zip(&mut layers.names) {
                *names = table.get(role).map(texts).transpose()?;
            }
        }
        let plan = FloorPlan::parse(bytes, path, &Layers(layers))?;
        mesh.list("columns")
            .iter()
            .try_fold(plan, |plan, node| self.change_columns(plan, node, materials))
    }

    fn change_columns(
        &self,
        plan: FloorPlan,
        node: &Node,
        materials: &[Entry],
    ) -> Result<FloorPlan> {
        let table = node.table("[[mesh.columns]]", &COLUMN_KEYS)?;
        // It is read as an ordinary column, whose place and size are then left aside.
        let made = |content: Content| Node { content, origin: node.origin.clone() };
        let one = || made(Content::Number(1.0));
        let place = [("at", made(Content::List(vec![one(), one()]))), ("radius", one())].map(
            |(key, own)| Entry { key: key.into(), key_origin: node.origin.clone(), node: own },
        );
        let given = node.entries()?.iter().filter(|entry| entry.key != "on").cloned();
        let pattern =
            self.column(&made(Content::Table(given.chain(place).collect())), 0, materials)?;
        let has_stiffness = COLUMN_KEYS[..6].iter().any(|key| table.get(key).is_some());
        let change = |column: Column| Column {
            stiffness: if has_stiffness { pattern.stiffness.clone() } else { column.stiffness },
            drop: pattern.drop.clone().or(column.drop),
            ..column
        };
        match table.get("on") {
            None => Ok(plan.columns(change)),
            Some(on) => on.items().iter().try_fold(plan, |plan, name| {
                plan.columns_on(name.text()?, change).map_err(|error| error.at(&name.origin))
            }),
        }
    }
}
