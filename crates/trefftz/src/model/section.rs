//! Sections, and the directions of their grains.

use trefftz_mesh::show_number;

use super::{Contour, Material, Selection, Stated};
use crate::error::{Error, Result};

/// How far a material's axes are turned anticlockwise, in degrees. A number converts to it.
///
/// A *grain* is a cell of a [`Microstructure`](super::Microstructure) or of a given mesh.
#[derive(Clone, Debug)]
pub struct Poling(Angles);

#[derive(Clone, Debug)]
enum Angles {
    Spread { mean: f64, spread: f64, seed: u64 },
    Each(Vec<f64>),
}

impl From<f64> for Poling {
    fn from(degrees: f64) -> Self {
        Self::spread(degrees, 0.0, 0)
    }
}

impl Poling {
    /// Each grain has its own direction, and all are equally likely.
    pub fn random(seed: u64) -> Self {
        Self::spread(0.0, 180.0, seed)
    }

    /// Each grain has its own angle, evenly distributed within `spread` of `mean`.
    pub fn spread(mean: f64, spread: f64, seed: u64) -> Self {
        Self(Angles::Spread { mean, spread, seed })
    }

    /// One angle for each grain of the model, in the order of their numbers.
    pub fn each(degrees: &[f64]) -> Self {
        Self(Angles::Each(degrees.to_vec()))
    }

    pub(crate) fn is_uniform(&self) -> bool {
        matches!(self.0, Angles::Spread { spread: 0.0, .. })
    }

    /// The angles of this many grains.
    pub(crate) fn angles(&self, count: usize) -> Result<Vec<f64>> {
        let angles = match self.0 {
            Angles::Spread { mean, spread, seed } => {
                // The grains' positions may come from the same seed.
                let mut random = fastrand::Rng::with_seed(!seed);
                (0..count).map(|_| mean + spread * (2.0 * random.f64() - 1.0)).collect()
            }
            Angles::Each(ref angles) if angles.len() == count => angles.clone(),
            Angles::Each(ref angles) => {
                return Err(Error::input(format!(
                    "the `poling` lists {} angles, and {count} are needed",
                    angles.len()
                )));
            }
        };
        if angles.iter().all(|angle| angle.abs() < 1e9) {
            Ok(angles)
        } else {
            Err(Error::input("the `poling` is not a usable angle"))
        }
    }
}

/// A material and a thickness, for the whole model or a part.
#[derive(Clone, Debug)]
pub struct Section {
    pub(crate) material: Material,
    pub(crate) thickness: Stated<f64>,
    pub(crate) on: Option<Selection>,
    pub(crate) patch: Option<Contour>,
    pub(crate) poling: Option<Stated<Poling>>,
}

impl Section {
    /// A section for the whole model.
    pub fn new(material: Material, thickness: f64) -> Self {
        Self { material, thickness: thickness.into(), on: None, patch: None, poling: None }
    }

    /// The same in a solid, which has no thickness.
    pub fn solid(material: Material) -> Self {
        Self::new(material, 1.0)
    }

    /// Limits it to some cells.
    #[must_use]
    pub fn on(self, cells: impl Into<Selection>) -> Self {
        Self { on: Some(cells.into()), ..self }
    }

    /// Limits it to a region. On a given mesh, the region's edge must follow sides.
    #[must_use]
    pub fn patch(self, region: impl Into<Contour>) -> Self {
        Self { patch: Some(region.into()), ..self }
    }

    /// Turns its material, whose axis of poling is otherwise +y.
    #[must_use]
    pub fn poling(self, poling: impl Into<Poling>) -> Self {
        Self { poling: Some(poling.into().into()), ..self }
    }

    pub(crate) fn missing_at(place: &str) -> Error {
        Error::input(format!("the cell at {place} has no section")).help("give a first section, with `material` and `thickness` and without `on`; later ones override it")
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.material.check_moduli()?;
        self.thickness.require_positive("the `thickness`")
    }
}

impl Stated<f64> {
    pub(crate) fn require_positive(&self, what: &str) -> Result<()> {
        if self.value > 0.0 && self.value.is_finite() {
            return Ok(());
        }
        Err(Error::input(format!(
            "{what} is {}, and must be a positive number",
            show_number(self.value)
        ))
        .at(&self.origin))
    }
}
