//! JSON with the arguments of meshio's `Mesh`.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Format, Listing};
use crate::Mesh;
use crate::kinds::meshio_name;

impl Mesh {
    /// The text of a JSON mesh: a block for each type and size of cell, and `cell_sets`.
    pub fn to_json(&self) -> String {
        let listing = Listing::new(self, Format::Meshio);
        let (mut blocks, mut known): (Vec<(String, Vec<Value>)>, _) = (Vec::new(), BTreeMap::new());
        // The block and the row of each cell.
        let mut places: [Vec<(usize, usize)>; 4] = Default::default();
        for (dimension, cells) in listing.cells.iter().enumerate().rev() {
            for cell in cells {
                let (name, row) = match cell.faces.is_empty() {
                    true => {
                        (meshio_name(dimension, cell.corners, cell.nodes.len()), json!(cell.nodes))
                    }
                    false => (format!("polyhedron{}", cell.corners), json!(cell.faces)),
                };
                let block = *known.entry((name.clone(), cell.corners)).or_insert_with(|| {
                    blocks.push((name, Vec::new()));
                    blocks.len() - 1
                });
                places[dimension].push((block, blocks[block].1.len()));
                blocks[block].1.push(row);
            }
        }
        let mut sets: BTreeMap<&str, Vec<Vec<usize>>> = BTreeMap::new();
        for group in listing.groups() {
            let rows = sets.entry(&group.name).or_insert_with(|| vec![Vec::new(); blocks.len()]);
            listing
                .members(group)
                .map(|cell| places[group.dimension][cell])
                .for_each(|(block, row)| rows[block].push(row));
        }
        let cells: Vec<Value> =
            blocks.into_iter().map(|(name, data)| json!({ "type": name, "data": data })).collect();
        format!("{}\n", json!({ "points": listing.nodes, "cells": cells, "cell_sets": sets }))
    }
}
