//! JSON that mirrors meshio's `Mesh`: points, blocks of cells, and sets or Gmsh's physical tags.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::builder::{Builder, CellId, Naming};
use crate::kinds::Kind;
use crate::{Mesh, MeshError};

#[derive(Deserialize)]
struct Dump {
    points: Vec<Position>,
    cells: Value,
    cell_data: Option<Map<String, Value>>,
    field_data: Option<Map<String, Value>>,
    point_sets: Option<Map<String, Value>>,
    cell_sets: Option<Map<String, Value>>,
}

#[derive(Deserialize)]
#[serde(try_from = "Vec<f64>")]
struct Position([f64; 3]);

impl TryFrom<Vec<f64>> for Position {
    type Error = &'static str;

    fn try_from(coordinates: Vec<f64>) -> Result<Self, Self::Error> {
        match coordinates[..] {
            [x, y] => Ok(Self([x, y, 0.0])),
            [x, y, z] => Ok(Self([x, y, z])),
            _ => Err("a point needs two or three coordinates"),
        }
    }
}

/// A block's type, and the cell that each of its rows became.
struct Block<'a> {
    name: &'a str,
    cells: Vec<CellId>,
}

pub(crate) fn read(text: &str) -> Result<Mesh, MeshError> {
    let dump: Dump = serde_json::from_str(text).map_err(|error| MeshError {
        line: Some(error.line()),
        ..MeshError::new(error.to_string()).help(r#"a JSON mesh is {"points": [[x, y], …], "cells": [{"type": "triangle", "data": [[0, 1, 2], …]}]}"#)
    })?;
    let mut builder = Builder::default();
    fill(&mut builder, &dump).map_err(MeshError::new)?;
    builder.finish()
}

fn fill(builder: &mut Builder, dump: &Dump) -> Result<(), String> {
    for (index, position) in dump.points.iter().enumerate() {
        builder.add_node(position.0).map_err(|cause| format!("points[{index}]: {cause}"))?;
    }
    let blocks = Blocks::new(add_blocks(builder, &dump.cells)?);

    if let Some(tags) = dump.cell_data.as_ref().and_then(|data| data.get("gmsh:physical")) {
        for (block, tags) in
            blocks.with(tags).map_err(|cause| format!("cell_data[\"gmsh:physical\"]: {cause}"))?
        {
            if tags.len() != block.cells.len() {
                return Err(format!(
                    "cell_data[\"gmsh:physical\"] has {} tags for {} cells of type {}",
                    tags.len(),
                    block.cells.len(),
                    block.name
                ));
            }
            block.cells.iter().zip(tags).try_for_each(|(&cell, tag)| builder.tag(cell, tag))?;
        }
        for (name, value) in dump.field_data.iter().flatten() {
            if let Ok(&[tag, dimension @ 0..=3]) = integers(value).as_deref() {
                builder.name_tag(dimension as usize, tag, name);
            }
        }
    }
    // The tags keep only a cell's first group; the sets have them all.
    for (name, set) in
        dump.cell_sets.iter().flatten().filter(|(name, _)| *name != "gmsh:bounding_entities")
    {
        let fault = |cause: String| format!("cell_sets[{name:?}]: {cause}");
        for (block, rows) in blocks.with(set).map_err(fault)? {
            let cell = |row: i64| {
                let found = usize::try_from(row).ok().and_then(|row| block.cells.get(row));
                found
                    .copied()
                    .ok_or_else(|| fault(format!("the {} block has no cell {row}", block.name)))
            };
            builder.add_group(
                name,
                Naming::Given,
                rows.into_iter().map(cell).collect::<Result<Vec<_>, _>>()?,
            )?;
        }
    }
    for (name, set) in dump.point_sets.iter().flatten() {
        let fault = |cause: String| format!("point_sets[{name:?}]: {cause}");
        for point in indices(set).map_err(fault)? {
            let cell = builder.add_cell(Kind::POINT, &[point]).map_err(fault)?;
            builder.add_to_group(cell, name);
        }
    }
    Ok(())
}

/// `cells` is a list of `{type, data}` or of `[type, data]`, or a map from type to data.
fn add_blocks<'a>(builder: &mut Builder, cells: &'a Value) -> Result<Vec<Block<'a>>, String> {
    let of_entry = |entry: &'a Value| {
        Some((entry.get("type").or(entry.get(0))?.as_str()?, entry.get("data").or(entry.get(1))?))
    };
    let entries: Option<Vec<(&str, &Value)>> = match cells {
        Value::Object(map) => Some(map.iter().map(|(name, data)| (name.as_str(), data)).collect()),
        Value::Array(list) => list.iter().map(of_entry).collect(),
        _ => None,
    };
    let mut blocks = Vec::new();
    for (name, data) in entries.ok_or("`cells` must be a list of {\"type\", \"data\"} or [type, data], or a map from type to data")? {
        let known = Kind::of_meshio(name);
        if known.is_none() && !name.starts_with("polygon") && !name.starts_with("polyhedron") {
            return Err(format!("cells of type {name:?} are not read; use polygons, or cells of first order"));
        }
        let rows = data.as_array().ok_or_else(|| format!("the data of the {name} block is not a list"))?;
        let mut add = |row: &Value| match row.as_array().filter(|_| name.starts_with("polyhedron")) {
            Some(faces) => builder.add_polyhedron(faces.iter().map(indices).collect::<Result<_, _>>()?),
            None => indices(row).and_then(|nodes| builder.add_cell(known.unwrap_or(Kind::polygon(nodes.len())), &nodes)),
        };
        let cells = rows.iter().enumerate().map(|(index, row)| add(row).map_err(|cause| format!("block {} ({name}), cell {index}: {cause}", blocks.len())));
        blocks.push(Block { name, cells: cells.collect::<Result<_, _>>()? });
    }
    Ok(blocks)
}

struct Blocks<'a> {
    listed: Vec<Block<'a>>,
    /// All blocks of a type as one.
    by_type: BTreeMap<&'a str, Block<'a>>,
}

impl<'a> Blocks<'a> {
    fn new(listed: Vec<Block<'a>>) -> Self {
        let mut by_type = BTreeMap::new();
        for Block { name, cells } in &listed {
            by_type.entry(*name).or_insert(Block { name, cells: Vec::new() }).cells.extend(cells);
        }
        Self { listed, by_type }
    }

    /// The lists that go with them, by position or by type.
    fn with(&self, lists: &Value) -> Result<Vec<(&Block<'a>, Vec<i64>)>, String> {
        match lists {
            Value::Array(lists) if lists.len() == self.listed.len() => self
                .listed
                .iter()
                .zip(lists)
                .map(|(block, list)| Ok((block, integers(list)?)))
                .collect(),
            Value::Object(lists) => {
                let of_type = |(name, list): (&String, &Value)| match (
                    self.by_type.get(name.as_str()),
                    integers(list)?,
                ) {
                    (None, list) if !list.is_empty() => Err(format!("there is no {name} block")),
                    (block, list) => Ok(block.map(|block| (block, list))),
                };
                lists.iter().map(of_type).filter_map(Result::transpose).collect()
            }
            _ => Err(format!(
                "expected one list for each of the {} blocks, or a map from type to list",
                self.listed.len()
            )),
        }
    }
}

/// Whole numbers, which NumPy may have written as 3.0. `null` is an empty list.
fn integers(list: &Value) -> Result<Vec<i64>, String> {
    let whole = |value: &Value| {
        value
            .as_f64()
            .filter(|number| number.fract() == 0.0)
            .map(|number| number as i64)
            .ok_or_else(|| format!("{:.40} is not a whole number", value.to_string()))
    };
    match list {
        Value::Null => Ok(Vec::new()),
        Value::Array(values) => values.iter().map(whole).collect(),
        _ => Err("expected a list of whole numbers".into()),
    }
}

pub(crate) fn indices(list: &Value) -> Result<Vec<usize>, String> {
    integers(list)?
        .into_iter()
        .map(|index| usize::try_from(index).map_err(|_| format!("the index {index} is negative")))
        .collect()
}
