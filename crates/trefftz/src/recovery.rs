//! What only an inverse analysis reports: the error bands, and how the fields were found.

use std::fmt;
use std::sync::Arc;

use trefftz_inverse::Method;
use trefftz_inverse::cauchy::Report;

use crate::error::Result;
use crate::inverse::{Profile, Solved};
use crate::solution::find;
use crate::{Fields, Physics, Position, Quantity, Solution};

/// The ending of a band's name in a `.vtu` or CSV file.
pub(crate) const BAND: &str = "_band";

/// How far the fields of an [inverse](crate::Model::inverse) analysis can be trusted.
///
/// A *band* is two standard deviations of a value, from the noise and from the detail that the noise hides.
/// The truth is within it about 19 times in 20, if the model is right.
pub struct Recovery {
    pub(crate) method: Option<Method>,
    pub(crate) report: Report,
    pub(crate) is_determined: bool,
    pub(crate) readings: usize,
    /// The number of independent features that they determine.
    pub(crate) resolved: f64,
    /// For each channel, its kind and its standard deviation.
    pub(crate) noise: Vec<(&'static str, f64)>,
    pub(crate) hole: Option<FoundHole>,
    pub(crate) bands: Vec<(String, Fields)>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) solved: Arc<Solved>,
}

/// A round hole as the measurements give it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FoundHole {
    /// Its centre.
    pub centre: [f64; 2],
    /// Its radius.
    pub radius: f64,
    /// The bands of the centre's x and y.
    pub centre_band: [f64; 2],
    /// The band of the radius.
    pub radius_band: f64,
}

impl Recovery {
    /// The band of each field at a probe. It is `None`, as the field is, where the measurements set no bound.
    pub fn band(&self, probe: &str) -> Result<Fields> {
        find("probe", probe, &self.bands, |own| &own.0).map(|own| own.1.clone())
    }

    /// The same at any point of the model.
    pub fn band_at(&self, point: impl Into<Position>) -> Result<Fields> {
        self.solved.at(point.into()).map(|[_, bands]| bands)
    }

    /// Whether the measurements determine the fields on the whole boundary. If not, a warning says where and why.
    pub fn is_determined(&self) -> bool {
        self.is_determined
    }

    /// The λ that was chosen, for equations that are divided by their noise. Most iterations have none.
    pub fn parameter(&self) -> Option<f64> {
        self.report.parameter
    }

    /// The most by which a relative error of the readings grows in the coefficients. It is infinite if nothing bounds that.
    pub fn effective_condition_number(&self) -> f64 {
        self.report.conditioning.effective
    }

    /// The standard deviation that the bands rest on for readings of this quantity's kind, if there are any.
    pub fn noise(&self, quantity: Quantity) -> Option<f64> {
        self.noise_of(quantity.kind())
    }

    pub(crate) fn noise_of(&self, kind: &str) -> Option<f64> {
        self.noise.iter().filter(|own| own.0 == kind).map(|own| own.1).reduce(f64::max)
    }

    /// The hole, if one was [asked for](crate::Inverse::find_hole).
    pub fn hole(&self) -> Option<FoundHole> {
        self.hole
    }
}

impl fmt::Debug for Recovery {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Recovery")
            .field("is_determined", &self.is_determined)
            .field("noise", &self.noise)
            .finish_non_exhaustive()
    }
}

impl Solution {
    /// The error bands and the diagnostics, if the analysis was [inverse](crate::Model::inverse).
    pub fn recovery(&self) -> Option<&Recovery> {
        self.recovery.as_ref()
    }
}

impl Physics {
    /// The names of its fields' bands.
    pub(crate) fn bands(self) -> Vec<String> {
        self.fields().iter().map(|own| format!("{}{BAND}", own.name())).collect()
    }
}
