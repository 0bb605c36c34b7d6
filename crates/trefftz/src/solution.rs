//! A solved model.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::mesh::{unwritten, write_grid};
use crate::plate::{PlateCase, SolvedPlate};
use crate::{Fields, Position, Reaction, Resultants};

/// The results of all cases of a model. It displays as a short table.
pub struct Solution {
    pub(crate) title: Option<String>,
    pub(crate) method: String,
    pub(crate) tolerance: Option<f64>,
    pub(crate) plate: SolvedPlate,
    pub(crate) cases: Vec<CaseResults>,
    pub(crate) probe_positions: Vec<[f64; 3]>,
    pub(crate) unknowns: usize,
    pub(crate) warnings: Vec<String>,
    pub(crate) phases: Vec<(&'static str, Duration)>,
}

/// What is reported of one case.
pub(crate) struct CaseResults {
    pub(crate) name: String,
    pub(crate) is_combination: bool,
    pub(crate) state: PlateCase,
    pub(crate) cuts: Vec<(String, Resultants)>,
    pub(crate) error_estimate: Option<f64>,
    pub(crate) probes: Vec<(String, Fields)>,
    pub(crate) reactions: Vec<(String, Reaction)>,
    pub(crate) strain_energy: Option<f64>,
    pub(crate) equilibrium_error: f64,
}

/// One load case or combination of a [`Solution`].
#[derive(Clone, Copy)]
pub struct Case<'a> {
    plate: &'a SolvedPlate,
    results: &'a CaseResults,
}

fn find<'a, T>(
    what: &str,
    name: &str,
    all: &'a [T],
    name_of: impl Fn(&'a T) -> &'a str,
) -> Result<&'a T> {
    all.iter()
        .find(|item| name_of(item) == name)
        .ok_or_else(|| Error::unknown(what, name, all.iter().map(&name_of)))
}

impl Solution {
    /// The load cases in the order of their first loads, then the combinations.
    pub fn cases(&self) -> impl Iterator<Item = Case<'_>> {
        self.cases.iter().map(|results| Case { plate: &self.plate, results })
    }

    /// A case by name. Loads that name none are in `default`.
    pub fn case(&self, name: &str) -> Result<Case<'_>> {
        Ok(Case {
            plate: &self.plate,
            results: find("case", name, &self.cases, |case| &case.name)?,
        })
    }

    /// Number of elements.
    pub fn elements(&self) -> usize {
        self.plate.elements()
    }

    /// Number of equations, after the supports are taken out.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// Whether every case's estimate is within the tolerance. It is true if none was asked for.
    pub fn meets_tolerance(&self) -> bool {
        self.cases.iter().all(|case| {
            case.error_estimate
                .zip(self.tolerance)
                .is_none_or(|(estimate, tolerance)| estimate <= tolerance)
        })
    }

    /// The least and greatest of some value over the combinations. It is `None` if there are
    /// none, or if one of them has no such value.
    pub fn envelope(&self, value: impl Fn(Case<'_>) -> Option<f64>) -> Option<[f64; 2]> {
        let values: Vec<f64> = self
            .cases()
            .filter(|case| case.results.is_combination)
            .map(value)
            .collect::<Option<_>>()?;
        Some([values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?])
    }

    /// What to know before trusting the numbers.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The time that each phase took, for benchmarks. The phases may change in any release.
    #[doc(hidden)]
    pub fn phases(&self) -> &[(&'static str, Duration)] {
        &self.phases
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.phases.iter().map(|phase| phase.1.as_secs_f64()).sum()
    }

    /// Writes the fields of all cases for ParaView, whole or not at all.
    pub fn write_vtu(&self, path: impl AsRef<Path>) -> Result<()> {
        write_grid(self.plate.sample(&self.cases)?, path.as_ref())
    }

    /// Writes the probes and the stations of the cuts as a table, whole or not at all.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        trefftz_vtk::write_whole(path.as_ref(), self.to_csv().as_bytes())
            .map_err(|error| unwritten(path.as_ref(), &error))
    }
}

impl<'a> Case<'a> {
    /// Its name.
    pub fn name(&self) -> &'a str {
        &self.results.name
    }

    /// The fields at any point of the model. On a side or a vertex, displacements come from the
    /// frame and the rest is the mean of the elements that meet.
    pub fn at(&self, point: impl Into<Position>) -> Result<Fields> {
        self.plate.fields_at(&self.results.state, point.into())
    }

    /// The fields at a probe.
    pub fn probe(&self, name: &str) -> Result<Fields> {
        find("probe", name, &self.results.probes, |probe| &probe.0).map(|probe| probe.1.clone())
    }

    /// The reaction of a column, or of the supports of one name.
    pub fn reaction(&self, name: &str) -> Result<Reaction> {
        find("support", name, &self.results.reactions, |reaction| &reaction.0)
            .map(|reaction| reaction.1)
    }

    /// The reactions of all supports, with their names.
    pub fn reactions(&self) -> impl Iterator<Item = (&'a str, Reaction)> + use<'a> {
        self.results.reactions.iter().map(|(name, reaction)| (name.as_str(), *reaction))
    }

    /// The resultants and stations of a cut.
    pub fn cut(&self, name: &str) -> Result<&'a Resultants> {
        find("cut", name, &self.results.cuts, |cut| &cut.0).map(|cut| &cut.1)
    }

    /// The estimated error of the probes, cuts and reactions, each relative to the largest value
    /// of its kind. It is `None` unless the model was solved to a tolerance.
    pub fn error_estimate(&self) -> Option<f64> {
        self.results.error_estimate
    }

    /// The energy in the structure and its springs. It is `None` where the theory makes it
    /// infinite: under a point load on a Mindlin plate.
    pub fn strain_energy(&self) -> Option<f64> {
        self.results.strain_energy
    }

    /// What is left of the sum of loads and reactions, relative to their size.
    pub fn equilibrium_error(&self) -> f64 {
        self.results.equilibrium_error
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solution")
            .field("unknowns", &self.unknowns)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Case<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Case").field(&self.name()).finish()
    }
}
