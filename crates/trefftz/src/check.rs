//! Checking a model without solving it.

use crate::error::Result;
use crate::{Model, Physics, plate, sheet, solid};

impl Model {
    /// Does all that [`solve`](Self::solve) does before it forms elements, and returns the warnings so far.
    ///
    /// The model is meshed, and its supports, loads and probes are placed. An error is the one that
    /// `solve` would give. Faults that only a solution shows, such as a point support that takes load, are not found.
    pub fn check(&self) -> Result<Vec<String>> {
        let check = match self.physics {
            Physics::Kirchhoff | Physics::Mindlin => plate::check,
            Physics::Solid => solid::check,
            _ => sheet::check,
        };
        let mut warnings = self.warnings.clone();
        self.check_entries()
            .and_then(|()| check(self, &mut warnings))
            .map_err(|error| error.at(&self.origin))?;
        let mut seen = std::collections::HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(warnings)
    }
}
