//! Loads.

use super::{Contour, Model, Physics, Position, Selection, Value};
use crate::error::{Error, Origin, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoadKind {
    Pressure,
    Body,
    SelfWeight,
    Line,
    Point,
    Traction,
    Area,
    /// Per area of some lines.
    Charge,
    PointCharge,
    Mean(Mean),
    Flux,
    Source,
    /// Its value is the coefficient.
    Convection,
}

impl LoadKind {
    pub(crate) fn is_thermal(self) -> bool {
        matches!(self, Self::Flux | Self::Source | Self::Convection)
    }
}

/// What a load on a homogenised model prescribes the mean of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mean {
    Strain,
    Stress,
    Field,
    ElectricDisplacement,
}

impl Mean {
    pub(crate) fn is_electric(self) -> bool {
        matches!(self, Self::Field | Self::ElectricDisplacement)
    }
}

/// The size of a load: a number or a [`Value`], or an array of two or three of them for a vector.
///
/// Plates take a number, along +z. In the other physics only a pressure does.
#[derive(Clone, Debug)]
pub struct Magnitude {
    value: Value,
    in_plane: Option<[Value; 2]>,
    is_pair: bool,
}

impl From<Value> for Magnitude {
    fn from(value: Value) -> Self {
        Self { value, in_plane: None, is_pair: false }
    }
}

impl From<f64> for Magnitude {
    fn from(value: f64) -> Self {
        Value::from(value).into()
    }
}

impl<T: Into<Value>> From<[T; 2]> for Magnitude {
    fn from(vector: [T; 2]) -> Self {
        let ([x, y], mut z) = (vector.map(Into::<Value>::into), Value::from(0.0));
        z.origin = x.origin.clone();
        Self { is_pair: true, ..[x, y, z].into() }
    }
}

impl<T: Into<Value>> From<[T; 3]> for Magnitude {
    fn from(vector: [T; 3]) -> Self {
        let [x, y, z] = vector.map(Into::into);
        Self { value: z, in_plane: Some([x, y]), is_pair: false }
    }
}

/// A load. On a plate it is positive along +z.
#[derive(Clone, Debug)]
pub struct Load {
    pub(crate) kind: LoadKind,
    /// Its number, or a vector's z.
    pub(crate) value: Value,
    /// A vector's x and y.
    pub(crate) in_plane: Option<[Value; 2]>,
    /// Whether a vector was given without its z.
    pub(crate) is_pair: bool,
    /// A solid's mean strains or stresses.
    pub(crate) tensor: Option<[f64; 6]>,
    /// A convection's temperature of the surroundings, and the name of its reaction.
    pub(crate) ambient: Option<(Value, String)>,
    pub(crate) on: Option<Selection>,
    pub(crate) patch: Option<Contour>,
    pub(crate) case: String,
    pub(crate) origin: Origin,
}

impl Load {
    /// The case of a load that names none.
    pub(crate) const DEFAULT_CASE: &str = "default";

    pub(crate) fn new(kind: LoadKind, magnitude: Magnitude, on: Option<Selection>) -> Self {
        let Magnitude { value, in_plane, is_pair } = magnitude;
        Self {
            kind,
            value,
            in_plane,
            is_pair,
            tensor: None,
            ambient: None,
            on,
            patch: None,
            case: Self::DEFAULT_CASE.into(),
            origin: Origin::Code,
        }
    }

    /// A force per unit area, on the whole model unless it is limited with [`on`](Self::on).
    /// It acts along a panel's z. In a plane model or a solid it acts on an edge, a face or a named void, into the body.
    pub fn pressure(value: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::Pressure, value.into(), None)
    }

    /// A vector per unit area of the panels, or of a plane model.
    pub fn area(value: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::Area, value.into(), None)
    }

    /// A vector per unit area of a solid's face, or of an edge, which is its length times the thickness.
    pub fn traction(on: impl Into<Selection>, value: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::Traction, value.into(), Some(on.into()))
    }

    /// A force per unit volume, which follows the thickness of sections and drops.
    pub fn body(value: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::Body, value.into(), None)
    }

    /// The weight of the materials' density under this acceleration.
    pub fn self_weight(gravity: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::SelfWeight, gravity.into(), None)
    }

    /// Limits a load on an area or a volume to a region, or one on a solid's faces to a [polygon](Contour::polygon_in_space).
    /// What lies outside the model is left out.
    #[must_use]
    pub fn patch(self, region: impl Into<Contour>) -> Self {
        Self { patch: Some(region.into()), ..self }
    }

    /// A force per unit length.
    pub fn line(on: impl Into<Selection>, value: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::Line, value.into(), Some(on.into()))
    }

    /// A force at any point.
    pub fn point(at: impl Into<Position>, value: impl Into<Magnitude>) -> Self {
        Self::new(LoadKind::Point, value.into(), Some(Selection::point(at)))
    }

    /// A free charge per unit area of some lines, which is their length times the thickness.
    pub fn charge(on: impl Into<Selection>, value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Charge, value.into().into(), Some(on.into()))
    }

    /// A charge at a point. On a [floating electrode](super::Support::floating_electrode) it is that one's net charge.
    pub fn point_charge(at: impl Into<Position>, value: f64) -> Self {
        Self::new(LoadKind::PointCharge, value.into(), Some(Selection::point(at)))
    }

    /// The mean `[εxx, εyy, γxy]` of a [homogenised](Model::homogenize) model. Without this or a mean stress, a case is free of mean stress.
    pub fn mean_strain(strain: [f64; 3]) -> Self {
        Self::new(LoadKind::Mean(Mean::Strain), strain.into(), None)
    }

    /// Its mean `[σxx, σyy, σxy]`.
    pub fn mean_stress(stress: [f64; 3]) -> Self {
        Self::new(LoadKind::Mean(Mean::Stress), stress.into(), None)
    }

    /// The mean `[εxx, εyy, εzz, γyz, γxz, γxy]` of a homogenised solid.
    pub fn mean_strain_in_space(strain: [f64; 6]) -> Self {
        Self { tensor: Some(strain), ..Self::mean_strain([0.0; 3]) }
    }

    /// Its mean `[σxx, σyy, σzz, σyz, σxz, σxy]`.
    pub fn mean_stress_in_space(stress: [f64; 6]) -> Self {
        Self { tensor: Some(stress), ..Self::mean_stress([0.0; 3]) }
    }

    /// Its mean electric field. Without this or a mean electric displacement, that field is zero.
    pub fn mean_field(field: [f64; 2]) -> Self {
        Self::new(LoadKind::Mean(Mean::Field), field.into(), None)
    }

    /// Its mean electric displacement.
    pub fn mean_electric_displacement(displacement: [f64; 2]) -> Self {
        Self::new(LoadKind::Mean(Mean::ElectricDisplacement), displacement.into(), None)
    }

    /// The heat that enters in unit time through unit area of some edges, which is their length times the thickness.
    pub fn flux(on: impl Into<Selection>, value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Flux, value.into().into(), Some(on.into()))
    }

    /// The heat that arises in unit time and volume.
    pub fn source(value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Source, value.into().into(), None)
    }

    /// A flux into the body of `coefficient` × (`ambient` - T). Like a support it holds in every case, and has a reaction of this name.
    pub fn convection(
        name: impl Into<String>,
        on: impl Into<Selection>,
        coefficient: impl Into<Value>,
        ambient: impl Into<Value>,
    ) -> Self {
        let load = Self::new(LoadKind::Convection, coefficient.into().into(), Some(on.into()));
        Self { ambient: Some((ambient.into(), name.into())), ..load }
    }

    /// Sets where it acts: cells for a pressure, lines for a line load, points for a point load.
    #[must_use]
    pub fn on(self, on: impl Into<Selection>) -> Self {
        Self { on: Some(on.into()), ..self }
    }

    /// Whether it acts on lines or points, anywhere in the model.
    pub(crate) fn is_concentrated(&self) -> bool {
        matches!(self.kind, LoadKind::Line | LoadKind::Point | LoadKind::Charge)
    }

    /// Whether it acts per area of free edges.
    pub(crate) fn is_on_free_edge(&self, physics: Physics) -> bool {
        matches!(self.kind, LoadKind::Traction | LoadKind::Flux | LoadKind::Convection)
            || (self.kind == LoadKind::Pressure && physics.is_plane())
    }

    /// The force per area that a unit of a load on an area or a volume is, in a section with this thickness.
    pub(crate) fn per_area(&self, model: &Model, section: usize, thickness: f64) -> Result<f64> {
        match (self.kind, model.sections[section].material.density) {
            (LoadKind::Body, _) => Ok(thickness),
            (LoadKind::SelfWeight, Some(density)) if density >= 0.0 && density.is_finite() => {
                Ok(density * thickness)
            }
            (LoadKind::SelfWeight, _) => Err(Error::input(format!(
                "self-weight needs a `density` in the material of section {}, zero or more",
                section + 1
            ))),
            _ => Ok(1.0),
        }
    }

    /// Puts it in a load case other than `default`.
    #[must_use]
    pub fn case(self, name: impl Into<String>) -> Self {
        Self { case: name.into(), ..self }
    }
}
