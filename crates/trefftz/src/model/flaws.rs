//! Holes, inclusions and cracks.

use std::path::Path;
use std::sync::Arc;

use trefftz_core::{Ellipse, Vec2};

use super::{Contour, Material, Stated};
use crate::error::{Error, Origin, Result};

/// What an [`Inclusion`] is made of. A [`Material`] converts to it.
#[derive(Clone, Debug)]
pub struct Filling(pub(crate) Substance);

#[derive(Clone, Debug)]
pub(crate) enum Substance {
    Void,
    Rigid,
    Solid(Arc<Material>),
}

impl Filling {
    /// Nothing. Its rim carries no traction and no charge.
    pub fn void() -> Self {
        Self(Substance::Void)
    }

    /// A rigid body. In a piezoelectric model it is a conductor without net charge.
    pub fn rigid() -> Self {
        Self(Substance::Rigid)
    }
}

impl From<Material> for Filling {
    fn from(material: Material) -> Self {
        Self(Substance::Solid(Arc::new(material)))
    }
}

/// A round or elliptical region of a model on an [`Outline`](super::Outline) or a [`Microstructure`](super::Microstructure).
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub(crate) name: Option<String>,
    pub(crate) at: Vec2,
    pub(crate) semi_axes: [f64; 2],
    pub(crate) angle: f64,
    pub(crate) substance: Substance,
    pub(crate) poling: Option<f64>,
    pub(crate) origin: Origin,
}

impl Inclusion {
    /// A round hole.
    pub fn void(at: [f64; 2], radius: f64) -> Self {
        Self::round(at, radius, Filling::void())
    }

    /// An elliptical hole in a plane model. Its first axis is turned anticlockwise from x, in degrees.
    pub fn elliptical_void(at: [f64; 2], semi_axes: [f64; 2], degrees: f64) -> Self {
        Self::elliptical(at, semi_axes, degrees, Filling::void())
    }

    /// A round one in a plane model, bonded to what is around it.
    pub fn round(at: [f64; 2], radius: f64, filling: impl Into<Filling>) -> Self {
        Self::elliptical(at, [radius; 2], 0.0, filling)
    }

    /// The same with its first semi-axis turned anticlockwise from x, in degrees.
    pub fn elliptical(
        at: [f64; 2],
        semi_axes: [f64; 2],
        degrees: f64,
        filling: impl Into<Filling>,
    ) -> Self {
        Self {
            name: None,
            at: at.into(),
            semi_axes,
            angle: degrees,
            substance: filling.into().0,
            poling: None,
            origin: Origin::Code,
        }
    }

    /// Reads one from each row of a table with the columns `x`, `y`, and `radius` or `a` and `b`. It may have `angle` and `poling` too.
    pub fn read_csv(path: impl AsRef<Path>, filling: impl Into<Filling>) -> Result<Vec<Self>> {
        crate::file::read_inclusions(path.as_ref(), &filling.into())
    }

    /// Turns its material, which is otherwise turned like that around it.
    #[must_use]
    pub fn poling(self, degrees: f64) -> Self {
        Self { poling: Some(degrees), ..self }
    }

    /// In a plane model, makes its rim a group.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    pub(crate) fn is_void(&self) -> bool {
        matches!(self.substance, Substance::Void)
    }

    /// What a message calls it.
    pub(crate) fn noun(&self) -> &'static str {
        if self.is_void() { "hole" } else { "inclusion" }
    }

    pub(crate) fn ellipse(&self) -> Result<Ellipse> {
        let (&Self { at, semi_axes, angle, ref origin, .. }, what) =
            (self, format!("the {}", self.noun()));
        self.circle().resolve(&what)?;
        Stated { value: semi_axes[1], origin: origin.clone() }
            .require_positive(&format!("a semi-axis of {what}"))?;
        if !(angle.is_finite() && (1e-6..=1e6).contains(&(semi_axes[0] / semi_axes[1]))) {
            let error = Error::input(format!(
                "{what} needs a finite `angle`, and semi-axes within a factor of a million"
            ));
            return Err(error.at(origin).help("give a slit as a crack"));
        }
        let (sine, cosine) = angle.to_radians().sin_cos();
        Ok(Ellipse { centre: at, semi_axes, axis: Vec2::new(cosine, sine) })
    }

    pub(crate) fn is_round(&self) -> bool {
        self.semi_axes[0].total_cmp(&self.semi_axes[1]).is_eq()
    }

    /// The circle of its first semi-axis.
    pub(crate) fn circle(&self) -> Contour {
        let mut circle = Contour::circle(self.at.into(), self.semi_axes[0]);
        circle.origin = self.origin.clone();
        circle
    }
}

/// A straight crack through the thickness.
#[derive(Clone, Debug)]
pub(crate) struct Crack {
    pub(crate) name: String,
    pub(crate) ends: [Vec2; 2],
    pub(crate) origin: Origin,
}
