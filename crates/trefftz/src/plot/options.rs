//! What a contour plot shows.

use crate::analysis::picture::ENVELOPES;
use crate::error::{Error, Result};
use crate::{Field, Model, Physics};

/// The length of the displacement vector.
pub(super) const DISPLACEMENT: &str = "displacement";
/// Each element's share of the error.
pub(super) const ERROR: &str = "error_estimate";

/// The choices for [`Solution::write_png`](crate::Solution::write_png) and
/// [`write_svg`](crate::Solution::write_svg). Each has a default.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub(super) field: Option<String>,
    pub(super) case: Option<String>,
    pub(super) range: Option<[f64; 2]>,
    pub(super) window: Option<[[f64; 2]; 2]>,
    pub(super) view: Option<[f64; 2]>,
    /// If it was chosen: an axis and a coordinate, or no slice.
    pub(super) slice: Option<Option<(usize, f64)>>,
}

impl Picture {
    /// The deflection of a plate, the displacement of a folded one, the potential of a piezoelectric, a temperature, and otherwise the von Mises stress.
    pub fn new() -> Self {
        Self::default()
    }

    /// Shows the array of the `.vtu` file with this name, such as `mx`.
    #[must_use]
    pub fn field(self, name: impl Into<String>) -> Self {
        Self { field: Some(name.into()), ..self }
    }

    /// Shows a load case, a combination, `envelope.min` or `envelope.max`. The default is the
    /// first combination, or else the first case.
    #[must_use]
    pub fn case(self, name: impl Into<String>) -> Self {
        Self { case: Some(name.into()), ..self }
    }

    /// Fixes the ends of the colour scale.
    #[must_use]
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// Shows only a rectangle of a plate or a plane model.
    #[must_use]
    pub fn window(self, lower_left: [f64; 2], upper_right: [f64; 2]) -> Self {
        Self { window: Some([lower_left, upper_right]), ..self }
    }

    /// Looks at a folded plate or a solid from this direction, in degrees: anticlockwise from x, and above z = 0.
    #[must_use]
    pub fn view(self, azimuth: f64, elevation: f64) -> Self {
        Self { view: Some([azimuth, elevation]), ..self }
    }

    /// Cuts a folded plate or a solid open where a coordinate has this value. The axes x, y and z are 0, 1 and 2.
    #[must_use]
    pub fn slice(self, axis: usize, at: f64) -> Self {
        Self { slice: Some(Some((axis, at))), ..self }
    }

    /// Leaves a solid with inclusions whole, which is otherwise cut through its middle.
    #[must_use]
    pub fn unsliced(self) -> Self {
        Self { slice: Some(None), ..self }
    }

    /// Finds a wrong choice before a long solve. A homogenised model's cases are known only after it.
    pub fn check(&self, model: &Model) -> Result<()> {
        self.check_for(model.physics, model.inverse.is_some())?;
        let Some(name) = self.case.as_deref().filter(|_| model.homogenisation.is_none()) else {
            return Ok(());
        };
        let cases = crate::analysis::cases::cases(model)?;
        select(name, cases.iter().map(|case| (case.name.as_str(), case.is_combination))).map(drop)
    }

    pub(super) fn check_for(&self, physics: Physics, has_bands: bool) -> Result<()> {
        let bands = if has_bands { physics.bands() } else { Vec::new() };
        let mut known = [physics.arrays(), vec![physics.vector_name(), ERROR]].concat();
        known.extend(bands.iter().map(String::as_str));
        if let Some(name) = self.field.as_deref().filter(|name| !known.contains(name)) {
            return Err(Error::unknown("field", name, known));
        }
        let ascends = |[low, high]: [f64; 2]| {
            let size = low.abs().max(high.abs());
            (1e-200..1e200).contains(&size) && high - low > 1e-10 * size
        };
        let is_flat = physics.dimension() == 2;
        let fault = if !self.range.is_none_or(ascends) {
            "the range needs two finite numbers, the lower one first"
        } else if self
            .window
            .is_some_and(|[low, high]| !(0..2).all(|axis| ascends([low[axis], high[axis]])))
        {
            "the window needs its lower left corner, then its upper right one"
        } else if self.window.is_some() && !is_flat {
            "a window is for a plate or a plane model; this model takes a view and a slice"
        } else if is_flat && (self.view.is_some() || self.slice.flatten().is_some()) {
            "a view and a slice are for a folded plate or a solid; this model takes a window"
        } else if self.view.is_some_and(|[turn, rise]| !(turn.abs() <= 360.0 && rise.abs() <= 90.0))
        {
            "the view needs an azimuth within ±360° and an elevation within ±90°"
        } else if self.slice.flatten().is_some_and(|(axis, at)| axis > 2 || !at.is_finite()) {
            "the slice needs one of the three axes and a finite coordinate"
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }

    pub(super) fn field_for(&self, physics: Physics) -> &str {
        // The stresses of a mid-surface would hide its bending.
        if self.field.is_none() && physics == Physics::Folded {
            return DISPLACEMENT;
        }
        let usual = [Field::Potential, Field::VonMises]
            .into_iter()
            .find(|own| physics.fields().contains(own));
        self.field.as_deref().unwrap_or(usual.unwrap_or(physics.fields()[0]).name())
    }
}

/// The numbers of the cases that a name stands for. Each case comes with whether it is a combination.
pub(super) fn select<'a>(
    name: &str,
    cases: impl Iterator<Item = (&'a str, bool)> + Clone,
) -> Result<Vec<usize>> {
    let combinations: Vec<usize> =
        cases.clone().enumerate().filter(|own| own.1.1).map(|own| own.0).collect();
    let envelopes = if combinations.is_empty() { &[][..] } else { &ENVELOPES };
    match cases.clone().position(|case| case.0 == name) {
        Some(index) => Ok(vec![index]),
        None if envelopes.contains(&name) => Ok(combinations),
        None => Err(Error::unknown(
            "case",
            name,
            cases.map(|case| case.0).chain(envelopes.iter().copied()),
        )),
    }
}
