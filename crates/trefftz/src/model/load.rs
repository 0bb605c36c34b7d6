//! Loads.

use super::{Contour, Position, Selection, Value};
use crate::error::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoadKind {
    Pressure,
    Body,
    SelfWeight,
    Line,
    Point,
}

/// A load. On a plate it is positive along +z.
#[derive(Clone, Debug)]
pub struct Load {
    pub(crate) kind: LoadKind,
    pub(crate) value: Value,
    pub(crate) on: Option<Selection>,
    pub(crate) patch: Option<Contour>,
    pub(crate) case: String,
    pub(crate) origin: Origin,
}

impl Load {
    /// The case of a load that names none.
    pub(crate) const DEFAULT_CASE: &str = "default";

    pub(crate) fn new(kind: LoadKind, value: Value, on: Option<Selection>) -> Self {
        Self { kind, value, on, patch: None, case: Self::DEFAULT_CASE.into(), origin: Origin::Code }
    }

    /// A force per unit area, on the whole model unless it is limited with [`on`](Self::on).
    pub fn pressure(value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Pressure, value.into(), None)
    }

    /// A force per unit volume, which follows the thickness of sections and drops.
    pub fn body(value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Body, value.into(), None)
    }

    /// The weight of the materials' density under this acceleration.
    pub fn self_weight(gravity: f64) -> Self {
        Self::new(LoadKind::SelfWeight, gravity.into(), None)
    }

    /// Limits a pressure or a weight to a region. What lies outside the plate is left out.
    #[must_use]
    pub fn patch(self, region: impl Into<Contour>) -> Self {
        Self { patch: Some(region.into()), ..self }
    }

    /// A force per unit length.
    pub fn line(on: impl Into<Selection>, value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Line, value.into(), Some(on.into()))
    }

    /// A force at any point.
    pub fn point(at: impl Into<Position>, value: impl Into<Value>) -> Self {
        Self::new(LoadKind::Point, value.into(), Some(Selection::point(at)))
    }

    /// Sets where it acts: cells for a pressure, lines for a line load, points for a point load.
    #[must_use]
    pub fn on(self, on: impl Into<Selection>) -> Self {
        Self { on: Some(on.into()), ..self }
    }

    /// Puts it in a load case other than `default`.
    #[must_use]
    pub fn case(self, name: impl Into<String>) -> Self {
        Self { case: name.into(), ..self }
    }
}
