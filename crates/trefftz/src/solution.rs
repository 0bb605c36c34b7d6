//! A solved model.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use crate::analysis::picture::{self, Canvas};
use crate::analysis::shared::agree;
use crate::error::{Error, Result};
use crate::output::{write_file, write_grid, write_pieces};
use crate::plot::Sketch;
use crate::thermal::Thermal;
use crate::{
    ContactZone, CrackTip, Effective, Field, Fields, InterfaceStresses, Model, Physics, Position,
    Reaction, Resultants,
};

/// The results of all cases of a model. It displays as a short table.
pub struct Solution {
    pub(crate) title: Option<String>,
    pub(crate) physics: Physics,
    pub(crate) method: String,
    pub(crate) tolerance: Option<f64>,
    pub(crate) structure: Box<dyn Structure>,
    pub(crate) cases: Vec<CaseResults>,
    pub(crate) effective: Option<Effective>,
    /// For each case of a heat model.
    pub(crate) thermal: Vec<Thermal>,
    pub(crate) recovery: Option<crate::Recovery>,
    pub(crate) probe_positions: Vec<[f64; 3]>,
    pub(crate) unknowns: usize,
    pub(crate) warnings: Vec<String>,
    pub(crate) phases: Vec<(&'static str, Duration)>,
}

/// The solved elements of a model, with the unknowns of each case.
pub(crate) trait Structure: Send + Sync {
    fn elements(&self) -> usize;

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields>;

    /// Its cells as they are drawn.
    fn canvas(&self) -> Canvas<'_>;

    /// What a contour plot shows on top of them.
    fn sketch(&self) -> Sketch;

    /// For each cell, its estimated error in the energy norm. There are none without a tolerance.
    fn errors(&self, case: usize) -> &[f64];

    /// Points all along a crack in a solid. Those of all cracks are the last points of the canvas.
    fn front(&self, _case: usize, _crack: usize) -> &[CrackTip] {
        &[]
    }

    /// What is left on a solid's cracks after each cycle of the alternation.
    fn alternation(&self, _case: usize) -> &[f64] {
        &[]
    }
}

/// What is reported of one case. During the solve it carries the physics' own `state`.
pub(crate) struct CaseResults<S = ()> {
    pub(crate) name: String,
    pub(crate) is_combination: bool,
    pub(crate) state: S,
    pub(crate) cuts: Vec<(String, Resultants)>,
    pub(crate) cracks: Vec<(String, Vec<CrackTip>)>,
    pub(crate) contacts: Vec<(String, ContactZone)>,
    pub(crate) interface: Option<InterfaceStresses>,
    /// In a homogenised model: the mean strain and field, and the mean stress and electric displacement.
    /// Each has five numbers in the plane, and six in a solid.
    pub(crate) means: Option<[Vec<f64>; 2]>,
    pub(crate) error_estimate: Option<f64>,
    pub(crate) probes: Vec<(String, Fields)>,
    pub(crate) reactions: Vec<(String, Reaction)>,
    pub(crate) strain_energy: Option<f64>,
    pub(crate) equilibrium_error: f64,
}

impl<S> CaseResults<S> {
    /// With nothing reported yet.
    pub(crate) fn bare(name: &str, is_combination: bool, state: S) -> Self {
        Self {
            name: name.into(),
            is_combination,
            state,
            cuts: Vec::new(),
            cracks: Vec::new(),
            contacts: Vec::new(),
            interface: None,
            means: None,
            error_estimate: None,
            probes: Vec::new(),
            reactions: Vec::new(),
            strain_energy: None,
            equilibrium_error: 0.0,
        }
    }
}

/// How a solve went.
pub(crate) struct Outcome {
    pub(crate) method: String,
    pub(crate) tolerance: Option<f64>,
    /// For each case, if there is a tolerance.
    pub(crate) estimates: Vec<f64>,
    pub(crate) unknowns: usize,
    pub(crate) warnings: Vec<String>,
}

/// One load case or combination of a [`Solution`].
#[derive(Clone, Copy)]
pub struct Case<'a> {
    structure: &'a dyn Structure,
    index: usize,
    results: &'a CaseResults,
    pub(crate) thermal: Option<&'a Thermal>,
}

pub(crate) fn find<'a, T>(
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
    pub(crate) fn new<T: 'static, S: 'static>(
        model: &Model,
        outcome: Outcome,
        elements: T,
        cases: Vec<CaseResults<S>>,
    ) -> Self
    where
        (T, Vec<S>): Structure,
    {
        let Outcome { method, tolerance, estimates, unknowns, mut warnings } = outcome;
        let mut seen = std::collections::HashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        let part = |(index, case): (usize, CaseResults<S>)| {
            let CaseResults {
                name,
                is_combination,
                state,
                cuts,
                cracks,
                contacts,
                interface,
                means,
                probes,
                reactions,
                strain_energy,
                equilibrium_error,
                ..
            } = case;
            let error_estimate = estimates.get(index).copied();
            (
                CaseResults {
                    name,
                    is_combination,
                    state: (),
                    cuts,
                    cracks,
                    contacts,
                    interface,
                    means,
                    error_estimate,
                    probes,
                    reactions,
                    strain_energy,
                    equilibrium_error,
                },
                state,
            )
        };
        let (cases, states): (_, Vec<S>) = cases.into_iter().enumerate().map(part).unzip();
        Self {
            title: model.title.clone(),
            physics: model.physics,
            method,
            tolerance,
            structure: Box::new((elements, states)),
            cases,
            effective: None,
            thermal: Vec::new(),
            recovery: None,
            probe_positions: model.probes.iter().map(|probe| probe.at.value.0).collect(),
            unknowns,
            warnings,
            phases: Vec::new(),
        }
    }

    /// The load cases in the order of their first loads, then the combinations.
    pub fn cases(&self) -> impl Iterator<Item = Case<'_>> {
        self.cases.iter().enumerate().map(|(index, results)| Case {
            structure: self.structure.as_ref(),
            index,
            results,
            thermal: self.thermal.get(index),
        })
    }

    /// A case by name. Loads that name none are in `default`.
    pub fn case(&self, name: &str) -> Result<Case<'_>> {
        find("case", name, &self.cases().collect::<Vec<_>>(), |case| case.name()).copied()
    }

    /// The effective constants, if the model was [homogenised](Model::homogenize).
    pub fn effective(&self) -> Option<&Effective> {
        self.effective.as_ref()
    }

    /// Number of elements.
    pub fn elements(&self) -> usize {
        self.structure.elements()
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
        write_grid(picture::draw(self, None)?, path.as_ref())
    }

    /// The same as a `.pvtu` file that lists one piece for each rank. The pieces lie in a folder with its name.
    pub fn write_pvtu(&self, path: impl AsRef<Path>) -> Result<()> {
        write_pieces(agree(picture::draw(self, None))?, self.elements(), path.as_ref())
    }

    /// Writes the probes and the stations of cuts and contacts as a table, whole or not at all. For a transient it is the history.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(self.to_csv(), path.as_ref())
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
        self.structure.fields_at(self.index, point.into())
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

    /// A crack's tips inside the body: that at its start first. In a solid, the points at its angles.
    pub fn crack(&self, name: &str) -> Result<&'a [CrackTip]> {
        find("crack", name, &self.results.cracks, |crack| &crack.0).map(|crack| crack.1.as_slice())
    }

    /// Points all along the front of a crack in a solid, at most 5° apart. The tolerance does not cover them.
    pub fn crack_front(&self, name: &str) -> Result<&'a [CrackTip]> {
        let names: Vec<_> = self.results.cracks.iter().map(|crack| &crack.0).enumerate().collect();
        find("crack", name, &names, |own| own.1).map(|own| self.structure.front(self.index, own.0))
    }

    /// For each cycle of the alternating method in a cracked solid: the stress that is left on the cracks, over that at the start.
    pub fn alternation(&self) -> &'a [f64] {
        self.structure.alternation(self.index)
    }

    /// The pressure, force and length of a contact.
    pub fn contact(&self, name: &str) -> Result<&'a ContactZone> {
        find("contact", name, &self.results.contacts, |contact| &contact.0)
            .map(|contact| &contact.1)
    }

    /// The peak stresses around the inclusions. A model whose only ones are holes in an isotropic [`Outline`](crate::Outline) has none.
    pub fn interface(&self) -> Option<&'a InterfaceStresses> {
        self.results.interface.as_ref()
    }

    /// In a homogenised model, the mean of a stress, or in the plane of `Ex`, `Ey`, `Dx` or `Dy`.
    pub fn mean(&self, field: Field) -> Option<f64> {
        use Field::*;
        let [strain, stress] = self.results.means.as_ref()?;
        let (fields, values): (&[Field], _) = match strain.len() {
            6 => (&[Sxx, Syy, Szz, Syz, Sxz, Sxy], stress.clone()),
            _ => (&[Sxx, Syy, Sxy, Dx, Dy, Ex, Ey], [stress, &strain[3..]].concat()),
        };
        Some(values[fields.iter().position(|own| *own == field)?])
    }

    /// In a homogenised model, the mean `[εxx, εyy, γxy]`, or a solid's `[εxx, εyy, εzz, γyz, γxz, γxy]`.
    pub fn mean_strain(&self) -> Option<Vec<f64>> {
        let [strain, _] = self.results.means.as_ref()?;
        Some(strain[..if strain.len() == 6 { 6 } else { 3 }].to_vec())
    }

    /// The estimated error of the reported values, each relative to the largest value
    /// of its kind. It is `None` unless the model was solved to a tolerance.
    pub fn error_estimate(&self) -> Option<f64> {
        self.results.error_estimate
    }

    /// The energy in the structure and its springs. It is `None` where the theory makes it
    /// infinite: under a point load that is not carried by Kirchhoff bending. A heat model has none.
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
