//! Boxes, inclusions and packings.

use super::access::Table;
use super::numbers::Numbers;
use super::table::{Defaults, FILE_KEYS, Home};
use super::tree::{Entry, Node};
use crate::error::Result;
use crate::model::{Filling, Inclusion, Microstructure, Packing, Stated};
use crate::{Model, Physics, limits};

const OF_PACKINGS: [&str; 5] = ["fraction", "count", "aspect", "gap", "seed"];

impl Numbers {
    pub(super) fn seed(&self, table: &Table<'_>, otherwise: u64) -> Result<u64> {
        table.get("seed").map_or(Ok(otherwise), |seed| Ok(self.count(seed)? as u64))
    }

    /// `table` is that of the mesh.
    pub(super) fn microstructure(&self, size: &Node, table: &Table<'_>) -> Result<Microstructure> {
        let sides = match size.items().len() {
            3 => Microstructure::cuboid(self.triple(size)?),
            _ => Microstructure::new(
                size.array("two or three lengths", |length| self.number(length))?,
            ),
        };
        let count = |key: &str| -> Result<_> {
            table
                .get(key)
                .map(|node| Ok(Stated { value: self.count(node)?, origin: node.origin.clone() }))
                .transpose()
        };
        Ok(Microstructure {
            cell_size: table.get("size").map(|size| self.stated(size)).transpose()?,
            is_periodic: table.get("periodic").map_or(Ok(false), Node::flag)?,
            grains: count("grains")?,
            seed: self.seed(table, 0)?,
            relaxations: count("relax")?.unwrap_or(0.into()),
            origin: size.origin.clone(),
            ..sides
        })
    }

    /// Adds one inclusion, those of a file beside the model's, or a packing.
    pub(super) fn add_inclusions(
        &self,
        node: &Node,
        materials: &[Entry],
        (home, seed): (Home<'_>, u64),
        model: &mut Model,
    ) -> Result<()> {
        let keys = [
            &["name", "at", "radius", "semi_axes", "angle", "axes", "material", "poling"],
            &OF_PACKINGS[..],
            &FILE_KEYS,
        ]
        .concat();
        let table = node.table("an inclusion", &keys)?;
        let is_solid = model.physics == Physics::Solid;
        if is_solid {
            table.forbid(&["angle", "poling"], "is for plane models; `axes` turns an ellipsoid")?;
        } else {
            table.forbid(&["axes"], "is for the physics `solid`; `angle` turns an ellipse")?;
        }
        let direction = |node: &Node| node.array("a direction [x, y, z]", |item| self.number(item));
        let axes =
            table.get("axes").map(|axes| axes.array("three directions", direction)).transpose()?;
        let optional = |key: &str| table.get(key).map(|node| self.number(node)).transpose();
        let physics = model.physics;
        let named = |material: &Node| {
            match material.text()? {
            "void" => Ok(Filling::void()),
            _ if !physics.is_plane() && !is_solid => {
                Err(material.error("an inclusion must be a `void`").help("for another material, give a section a round `patch`; for a rigid disc in a plate, use a column"))
            }
            "rigid" => Ok(Filling::rigid()),
            _ => self.material(material, materials, physics).map(Into::into),
        }
        };
        let filling = || named(table.require("material")?);
        let dimension = 2 + usize::from(is_solid);
        let per_axis = |node: &Node| match node.items() {
            items if items.len() == dimension => {
                items.iter().map(|item| self.number(item)).collect()
            }
            items => Err(node.error(format!(
                "expected {dimension} numbers, one for each axis, found {}",
                items.len()
            ))),
        };
        let semi_axes = |size: &Entry| -> Result<Vec<f64>> {
            if size.key == "radius" {
                Ok(vec![self.number(&size.node)?; dimension])
            } else {
                per_axis(&size.node)
            }
        };
        let poling = table
            .get("poling")
            .map(|poling| self.poling(poling, seed.wrapping_add(1 + model.inclusions.len() as u64)))
            .transpose()?;
        let first = model.inclusions.len();
        let size = || table.at_most_one(&["radius", "semi_axes"])?.map(semi_axes).transpose();
        if let Some(file) = home.table_of(&table)? {
            table
                .forbid(&OF_PACKINGS, "does not go with `file`, whose rows give the inclusions")?;
            let defaults = Defaults {
                filling: table.get("material").map(named).transpose()?,
                semi_axes: size()?,
                angle: optional("angle")?,
                axes,
                named: &named,
            };
            let origin = &table.require("file")?.origin;
            let listed = defaults.read(&file, &mut model.warnings).map_err(|own| own.at(origin))?;
            limits::INCLUSIONS.admit(first + listed.len()).map_err(|error| error.at(origin))?;
            model.inclusions.extend(listed);
        } else if table.get("at").is_some()
            || OF_PACKINGS.iter().all(|key| table.get(key).is_none())
        {
            table.forbid(&OF_PACKINGS, "is for random inclusions, which have no `at`")?;
            let (at, size) =
                (table.require("at")?, semi_axes(table.exactly_one(&["radius", "semi_axes"])?)?);
            let inclusion = match size[..] {
                [a, b, c] => {
                    let axes = axes.unwrap_or(nalgebra::Matrix3::identity().into());
                    Inclusion::ellipsoid(self.triple(at)?, [a, b, c], axes, filling()?)
                }
                _ => Inclusion::elliptical(
                    self.pair(at)?,
                    [size[0], size[1]],
                    optional("angle")?.unwrap_or(0.0),
                    filling()?,
                ),
            };
            model.inclusions.push(Inclusion {
                name: table.text("name")?.map(str::to_owned),
                origin: node.origin.clone(),
                ..inclusion
            });
        } else {
            table.forbid(&["name"], "is for a single inclusion")?;
            let packing = Packing::new(
                filling()?,
                self.seed(&table, seed.wrapping_add(model.packings.len() as u64))?,
            );
            let poling = table
                .get("poling")
                .map(|poling| self.poling(poling, packing.seed.wrapping_add(1)))
                .transpose()?;
            model.packings.push(Packing {
                fraction: optional("fraction")?,
                count: table.get("count").map(|count| self.count(count)).transpose()?,
                semi_axes: size()?,
                aspect: match table.get("aspect") {
                    Some(all) if all.items().len() > 1 => Some(per_axis(all)?),
                    _ => optional("aspect")?.map(|first| vec![first]),
                },
                axes,
                angle: optional("angle")?,
                gap: optional("gap")?.unwrap_or(packing.gap),
                poling: poling.map(|poling| poling.value),
                origin: node.origin.clone(),
                ..packing
            });
            return Ok(());
        }
        if let Some(Stated { value, origin }) = poling {
            let angles =
                value.angles(model.inclusions.len() - first).map_err(|error| error.at(&origin))?;
            model.inclusions[first..]
                .iter_mut()
                .zip(angles)
                .for_each(|(inclusion, angle)| inclusion.poling = inclusion.poling.or(Some(angle)));
        }
        Ok(())
    }
}
