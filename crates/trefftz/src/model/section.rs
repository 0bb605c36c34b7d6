//! Materials and sections.

use trefftz_mesh::show_number;

use super::{Contour, Selection, Stated};
use crate::error::{Error, Result};

/// A material.
#[derive(Clone, Debug)]
pub struct Material {
    pub(crate) modulus: Stated<f64>,
    pub(crate) poisson: Stated<f64>,
    pub(crate) density: Option<f64>,
}

impl Material {
    /// An isotropic material with Young's modulus and Poisson's ratio.
    pub fn isotropic(modulus: f64, poisson: f64) -> Self {
        Self { modulus: modulus.into(), poisson: poisson.into(), density: None }
    }

    /// Gives it a mass per volume, for [`Load::self_weight`](super::Load::self_weight).
    #[must_use]
    pub fn density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }
}

/// A material and a thickness, for the whole model or a part.
#[derive(Clone, Debug)]
pub struct Section {
    pub(crate) material: Material,
    pub(crate) thickness: Stated<f64>,
    pub(crate) on: Option<Selection>,
    pub(crate) patch: Option<Contour>,
}

impl Section {
    /// A section for the whole model.
    pub fn new(material: Material, thickness: f64) -> Self {
        Self { material, thickness: thickness.into(), on: None, patch: None }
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

    pub(crate) fn missing_at(place: &str) -> Error {
        Error::input(format!("the cell at {place} has no section")).help("give a first section, with `material` and `thickness` and without `on`; later ones override it")
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.material.modulus.require_positive("Young's modulus `E`")?;
        self.thickness.require_positive("the `thickness`")?;
        let Stated { value, origin } = &self.material.poisson;
        if *value > -1.0 && *value <= 0.5 {
            return Ok(());
        }
        let error = Error::input(format!(
            "Poisson's ratio `nu` is {}, and must be above -1 and at most 0.5",
            show_number(*value)
        ));
        Err(error.at(origin).help("concrete has about 0.2, and steel 0.3"))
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
