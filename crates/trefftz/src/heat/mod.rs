//! Heat conduction: from a model to a solution.

use crate::error::{Error, Result};
use crate::surface::Surface;
use crate::{Model, Solution};

pub(crate) fn check(model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    model.transient.iter().try_for_each(|own| own.checked_times().map(drop))?;
    Surface::new(model, warnings).map(drop)
}

pub(crate) fn solve(_: &Model) -> Result<Solution> {
    Err(Error::input("heat models can be read and meshed, and not yet solved"))
}
