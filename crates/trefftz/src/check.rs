//! Checking a model without solving it.

use crate::error::Result;
use crate::{Model, Physics, heat, plate, sheet, solid};

impl Model {
    /// Does all that [`solve`](Self::solve) does before it forms elements, and returns the warnings so far.
    ///
    /// The model is meshed, and its supports, loads and probes are placed. An error is the one that
    /// `solve` would give. Faults that only a solution shows, such as a point support that takes load, are not found.
    pub fn check(&self) -> Result<Vec<String>> {
        let check = match self.physics {
            _ if self.inverse.is_some() => crate::inverse::check,
            Physics::Kirchhoff | Physics::Mindlin => plate::check,
            Physics::Solid => solid::check,
            Physics::Heat => heat::check,
            _ => sheet::check,
        };
        let mut warnings = self.analyse(|model| {
            let mut warnings = model.warnings.clone();
            check(model, &mut warnings).map(|()| warnings)
        })?;
        let mut seen = std::collections::HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(warnings)
    }
}
