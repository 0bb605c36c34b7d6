//! Holes and cracks.

use trefftz_core::Vec2;

use super::Contour;
use crate::error::Origin;

/// A round or elliptical region of a model on an [`Outline`](super::Outline).
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub(crate) name: Option<String>,
    pub(crate) at: Vec2,
    pub(crate) semi_axes: [f64; 2],
    pub(crate) angle: f64,
    pub(crate) origin: Origin,
}

impl Inclusion {
    /// A round hole.
    pub fn void(at: [f64; 2], radius: f64) -> Self {
        Self::elliptical_void(at, [radius; 2], 0.0)
    }

    /// An elliptical hole in a plane model. Its first axis is turned anticlockwise from x, in degrees.
    pub fn elliptical_void(at: [f64; 2], semi_axes: [f64; 2], degrees: f64) -> Self {
        Self { name: None, at: at.into(), semi_axes, angle: degrees, origin: Origin::Code }
    }

    /// In a plane model, makes its rim a group.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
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
