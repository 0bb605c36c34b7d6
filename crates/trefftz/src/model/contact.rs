//! Frictionless contact.

use super::{Contour, Selection};
use crate::error::Origin;

#[derive(Clone, Debug)]
pub(crate) enum Counterpart {
    Face(Selection),
    RigidLine([[f64; 2]; 2]),
    RigidContour(Contour),
}

/// Two sides of a plane model that can press on each other without friction. Displacements are small.
#[derive(Clone, Debug)]
pub struct Contact {
    pub(crate) name: String,
    pub(crate) face: Selection,
    pub(crate) other: Counterpart,
    pub(crate) origin: Origin,
}

impl Contact {
    pub(crate) fn new(
        name: impl Into<String>,
        face: impl Into<Selection>,
        other: Counterpart,
    ) -> Self {
        Self { name: name.into(), face: face.into(), other, origin: Origin::Code }
    }

    /// Two edges, whose nodes need not match.
    pub fn between(
        name: impl Into<String>,
        first: impl Into<Selection>,
        second: impl Into<Selection>,
    ) -> Self {
        Self::new(name, first, Counterpart::Face(second.into()))
    }

    /// An edge and a rigid segment that does not move.
    pub fn with_rigid_line(
        name: impl Into<String>,
        face: impl Into<Selection>,
        from: [f64; 2],
        to: [f64; 2],
    ) -> Self {
        Self::new(name, face, Counterpart::RigidLine([from, to]))
    }

    /// An edge and a rigid contour that does not move. The edge may be outside it or within it.
    pub fn with_rigid(
        name: impl Into<String>,
        face: impl Into<Selection>,
        contour: impl Into<Contour>,
    ) -> Self {
        Self::new(name, face, Counterpart::RigidContour(contour.into()))
    }
}
