//! Materials, and the directions of their axes.

use super::access::Table;
use super::numbers::Numbers;
use super::tree::{Content, Entry, Node};
use crate::error::{Error, Result};
use crate::model::{Material, Physics, Poling, Stated};

/// A material may carry the constants of other physics, which go unused.
const KEYS: [&str; 16] = [
    "E",
    "nu",
    "density",
    "conductivity",
    "capacity",
    "permittivity",
    "c11",
    "c12",
    "c13",
    "c33",
    "c44",
    "e31",
    "e33",
    "e15",
    "k11",
    "k33",
];

impl Numbers {
    /// Checks the keys and numbers of a material, used or not.
    pub(super) fn material_table<'a>(&self, node: &'a Node) -> Result<Table<'a>> {
        let table = node.table("a material", &KEYS)?;
        node.entries()?.iter().try_for_each(|entry| self.number(&entry.node).map(drop))?;
        Ok(table)
    }

    /// Constants that are given together or not at all.
    fn set_of<const N: usize>(
        &self,
        table: &Table<'_>,
        keys: [&str; N],
    ) -> Result<Option<[f64; N]>> {
        if keys.iter().all(|key| table.get(key).is_none()) {
            return Ok(None);
        }
        let mut values = [0.0; N];
        for (value, key) in values.iter_mut().zip(keys) {
            *value = self.number(
                table
                    .require(key)
                    .map_err(|error| error.help(format!("give all of {}", keys.join(", "))))?,
            )?;
        }
        Ok(Some(values))
    }

    /// One of the model's, or else of the built-in table.
    pub(super) fn material(
        &self,
        name: &Node,
        materials: &[Entry],
        physics: Physics,
    ) -> Result<Material> {
        let is_electric = physics == Physics::Piezo;
        let wanted = name.text()?;
        let Some(entry) = materials.iter().find(|entry| entry.key == wanted) else {
            let known =
                materials.iter().map(|entry| entry.key.as_str()).chain(Material::table_names());
            let material = Material::from_table(wanted)
                .map_err(|_| Error::unknown("material", wanted, known).at(&name.origin))?;
            return Ok(Material { origin: name.origin.clone(), ..material });
        };
        let table = self.material_table(&entry.node)?;
        let mut material = Material {
            origin: table.origin.clone(),
            ..Material::anisotropic([0.0; 5]).named(wanted)
        };
        if physics == Physics::Heat {
            let capacity = table.get("capacity").map(|own| self.stated(own)).transpose()?;
            let conductivity = Some(self.stated(table.require("conductivity")?)?);
            return Ok(Material { conductivity, capacity, stiffness: None, ..material });
        }
        material.density = self.set_of(&table, ["density"])?.map(|[density]| density);
        material.has_moduli = table.get("c11").is_none() || table.get("E").is_some();
        if material.has_moduli {
            (material.modulus, material.poisson) =
                (self.stated(table.require("E")?)?, self.stated(table.require("nu")?)?);
        }
        material.stiffness = match self.set_of(&table, ["c11", "c12", "c44"]) {
            _ if material.has_moduli && !is_electric => None,
            cubic => match (cubic?, self.set_of(&table, ["c13", "c33"])?) {
                (Some([c11, c12, c44]), axial) => Some(
                    axial.map_or([c11, c12, c12, c11, c44], |[c13, c33]| [c11, c12, c13, c33, c44]),
                ),
                (None, Some(_)) => {
                    return Err(entry.node.error(
                        "a material with `c13` and `c33` needs `c11`, `c12` and `c44` too",
                    ));
                }
                (None, None) => None,
            },
        };
        if is_electric {
            table.at_most_one(&["permittivity", "k11"])?;
            material.coupling = self.set_of(&table, ["e31", "e33", "e15"])?;
            material.permittivity = self
                .set_of(&table, ["k11", "k33"])?
                .or(self.set_of(&table, ["permittivity"])?.map(|[value]| [value; 2]));
        }
        Ok(material)
    }

    /// `seed` serves unless it has its own.
    pub(super) fn poling(&self, node: &Node, seed: u64) -> Result<Stated<Poling>> {
        let value = match &node.content {
            Content::Text(word) if word == "random" => Poling::random(seed),
            Content::List(angles) => Poling::each(
                &angles.iter().map(|angle| self.number(angle)).collect::<Result<Vec<_>>>()?,
            ),
            Content::Table(_) => {
                let table = node.table("a poling", &["mean", "spread", "seed"])?;
                let mean = table.get("mean").map_or(Ok(0.0), |mean| self.number(mean))?;
                Poling::spread(
                    mean,
                    self.number(table.require("spread")?)?,
                    self.seed(&table, seed)?,
                )
            }
            _ => self.number(node)?.into(),
        };
        Ok(Stated { value, origin: node.origin.clone() })
    }
}
