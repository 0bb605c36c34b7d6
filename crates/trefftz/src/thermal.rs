//! What only a heat model reports: the series at its corners, and its history.

use std::path::Path;

use crate::analysis::picture;
use crate::error::{Error, Result};
use crate::output::{start_index, write_collection, write_grid};
use crate::solution::find;
use crate::{Case, Fields, Reaction, Solution};

/// A corner at which the flux is infinite.
///
/// Near it the temperature is its value there plus Σ c r^λ cos λθ, or the same with sines. θ turns anticlockwise through the body.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SingularCorner {
    /// Its position.
    pub at: [f64; 3],
    /// The unit vector along the edge on which θ is zero.
    pub direction: [f64; 2],
    /// Whether that edge has a prescribed temperature, so that the terms have sines.
    pub is_sine: bool,
    /// The tolerance holds for the temperature that each term has at this distance.
    pub radius: f64,
    /// The first three where the edges are insulated or at a constant temperature, in a steady state without sources.
    /// Otherwise those with an exponent below 0.9.
    pub terms: Vec<SeriesTerm>,
}

/// One term of the series at a corner.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SeriesTerm {
    /// λ.
    pub exponent: f64,
    /// c: the flux intensity factor, in the units of a temperature over a length to the power λ.
    pub coefficient: f64,
}

/// The probes and reactions of a transient at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Instant {
    pub(crate) time: f64,
    pub(crate) probes: Vec<(String, Fields)>,
    pub(crate) reactions: Vec<(String, Reaction)>,
}

impl Instant {
    /// Its time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The fields at a probe.
    pub fn probe(&self, name: &str) -> Result<Fields> {
        find("probe", name, &self.probes, |probe| &probe.0).map(|probe| probe.1.clone())
    }

    /// The reaction of the supports and convections of one name.
    pub fn reaction(&self, name: &str) -> Result<Reaction> {
        find("support", name, &self.reactions, |reaction| &reaction.0).map(|reaction| reaction.1)
    }
}

/// Those of one case.
pub(crate) struct Thermal {
    pub(crate) corners: Vec<SingularCorner>,
    pub(crate) history: Vec<Instant>,
}

impl<'a> Case<'a> {
    /// In a heat model, the corners of one material between straight edges at which the flux is infinite, by x and then y.
    pub fn corners(&self) -> &'a [SingularCorner] {
        self.thermal.map_or(&[], |own| &own.corners)
    }

    /// In a transient, the results at each time that is reported. The last are the case's own.
    pub fn history(&self) -> &'a [Instant] {
        self.thermal.map_or(&[], |own| &own.history)
    }
}

impl Solution {
    /// Writes a transient for ParaView: a `.vtu` file for each time, in a folder with the name of this `.pvd` file, which lists them.
    pub fn write_pvd(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, history) =
            (path.as_ref(), self.thermal.first().map_or(&[][..], |own| &own.history));
        if history.is_empty() {
            return Err(
                Error::input("only a transient has a time series").help("write a .vtu file")
            );
        }
        let folder = start_index(path)?;
        let file = |index: usize| folder.join(format!("time-{:05}.vtu", index + 1));
        (0..history.len())
            .try_for_each(|index| write_grid(picture::draw(self, Some(index))?, &file(index)))?;
        write_collection(
            history.iter().enumerate().map(|(index, own)| (own.time, file(index))),
            path,
        )
    }
}
