//! Holes, inclusions and cracks.

use std::path::Path;
use std::sync::Arc;

use nalgebra::Matrix3;
use trefftz_core::{Ellipse, Ellipsoid, Vec2, Vec3};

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

impl Substance {
    /// Its place among the phases, which it joins if it is new.
    pub(crate) fn number_among(&self, phases: &mut Vec<Self>) -> usize {
        let is_it = |known: &Self| match (known, self) {
            (Self::Solid(first), Self::Solid(second)) => first.is_same(second),
            _ => std::mem::discriminant(known) == std::mem::discriminant(self),
        };
        phases.iter().position(is_it).unwrap_or_else(|| {
            phases.push(self.clone());
            phases.len() - 1
        })
    }

    /// Its name as the phase with this number.
    pub(crate) fn name(&self, phase: usize) -> String {
        match self {
            Self::Void => "void".into(),
            Self::Rigid => "rigid".into(),
            Self::Solid(material) => {
                material.name.clone().unwrap_or_else(|| format!("phase {phase}"))
            }
        }
    }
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

/// A round or elliptical region of a model on an [`Outline`](super::Outline) or a [`Microstructure`](super::Microstructure),
/// or an ellipsoid in a solid.
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub(crate) name: Option<String>,
    pub(crate) at: Vec2,
    pub(crate) semi_axes: [f64; 2],
    pub(crate) angle: f64,
    /// In a solid, this stands for the three above.
    pub(crate) in_space: Option<Box<Ellipsoid>>,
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
            in_space: None,
            substance: filling.into().0,
            poling: None,
            origin: Origin::Code,
        }
    }

    /// A sphere in a solid.
    pub fn sphere(at: [f64; 3], radius: f64, filling: impl Into<Filling>) -> Self {
        Self::ellipsoid(at, [radius; 3], Matrix3::identity().into(), filling)
    }

    /// An ellipsoid in a solid. `axes` are the directions of its semi-axes, at right angles to each other.
    pub fn ellipsoid(
        at: [f64; 3],
        semi_axes: [f64; 3],
        axes: [[f64; 3]; 3],
        filling: impl Into<Filling>,
    ) -> Self {
        let shape = Ellipsoid { centre: at.into(), semi_axes: semi_axes.into(), axes: axes.into() };
        Self {
            in_space: Some(Box::new(shape)),
            ..Self::round([at[0], at[1]], semi_axes[0], filling)
        }
    }

    /// Reads one from each row of a table with the columns `x`, `y`, and `radius` or `a` and `b`. It may have `angle` and `poling` too.
    ///
    /// With a column `z` they are for a solid: see the manual for those of an ellipsoid.
    pub fn read_csv(path: impl AsRef<Path>, filling: impl Into<Filling>) -> Result<Vec<Self>> {
        crate::file::read_inclusions(path.as_ref(), &filling.into())
    }

    /// Turns its material, which is otherwise turned like that around it.
    #[must_use]
    pub fn poling(self, degrees: f64) -> Self {
        Self { poling: Some(degrees), ..self }
    }

    /// In a plane model or a solid, makes its rim a group.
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

    /// Its shape in a solid, with its axes made exactly orthonormal.
    pub(crate) fn checked_ellipsoid(&self) -> Result<Ellipsoid> {
        /// Beyond this ratio of the semi-axes, the solutions lose too many digits.
        const SLENDEREST: f64 = 1000.0;
        let fault =
            |cause: &str| Error::input(format!("the {} {cause}", self.noun())).at(&self.origin);
        let shape = self.in_space.as_deref().ok_or_else(|| {
            fault("is plane, and the model is a solid")
                .help("give its `z`, and three semi-axes or a `radius`")
        })?;
        for &value in &shape.semi_axes {
            Stated { value, origin: self.origin.clone() }
                .require_positive(&format!("the radius or a semi-axis of the {}", self.noun()))?;
        }
        if !shape.centre.iter().chain(&shape.semi_axes).all(|value| value.abs() < 1e50) {
            return Err(fault("has a centre or size that is not a usable number"));
        } else if shape.semi_axes.max() > SLENDEREST * shape.semi_axes.min() {
            return Err(fault(&format!("needs semi-axes within a factor of {SLENDEREST}")));
        }
        let axes = squared_axes(&shape.axes).ok_or_else(|| {
            fault("needs three `axes` at right angles to each other")
                .help("give them with four digits or more")
        })?;
        Ok(Ellipsoid { axes: if shape.is_sphere() { Matrix3::identity() } else { axes }, ..*shape })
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

/// Three columns made exactly orthonormal and right-handed, if they are nearly at right angles.
pub(super) fn squared_axes(directions: &Matrix3<f64>) -> Option<Matrix3<f64>> {
    /// Directions that were typed with three digits are this far from square.
    const SKEW: f64 = 3e-3;
    let [x, y, z]: [Vec3; 3] = [0, 1, 2].map(|axis| directions.column(axis).normalize());
    let errors = [x.dot(&y), y.dot(&z), z.dot(&x), x.cross(&y).dot(&z).abs() - 1.0];
    let y = (y - x.dot(&y) * x).normalize();
    errors
        .iter()
        .all(|error| error.abs() <= SKEW)
        .then(|| Matrix3::from_columns(&[x, y, x.cross(&y)]))
}

/// A straight crack through the thickness.
#[derive(Clone, Debug)]
pub(crate) struct Crack {
    pub(crate) name: String,
    pub(crate) ends: [Vec2; 2],
    pub(crate) origin: Origin,
}
