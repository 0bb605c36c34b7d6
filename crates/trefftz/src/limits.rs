//! The most that a model may hold. Each limit is far above real use, and `docs/model-file.md` lists them.
//!
//! The range of `order` belongs to each physics, and what fits a machine to [`memory`](crate::memory).

use std::collections::HashSet;

use trefftz_mesh::show_number;

use crate::Model;
use crate::error::{Error, ErrorKind, Origin, Result};
use crate::memory;
use crate::model::Shape;

/// The highest count, and what is counted.
pub(crate) struct Limit(pub(crate) usize, &'static str);

pub(crate) const MODEL_FILE: Limit = Limit(32_000_000, "bytes in a model file");
pub(crate) const TABLE_FILE: Limit = Limit(200_000_000, "bytes in a table");
pub(crate) const MESH_FILE: Limit =
    Limit(trefftz_mesh::MOST_FILE_BYTES as usize, "bytes in a mesh file");
pub(crate) const NESTING: Limit = Limit(32, "levels of nested lists and tables");
/// These two bound the recursion of evaluation and of parsing, which must fit a thread's stack even unoptimised.
pub(crate) const TERMS: Limit = Limit(500, "terms in an expression");
pub(crate) const DEPTH: Limit = Limit(100, "levels of brackets, signs and powers in an expression");
pub(crate) const PARAMETERS: Limit = Limit(10_000, "parameters");
pub(crate) const MATERIALS: Limit = Limit(10_000, "materials");
pub(crate) const VERTICES: Limit = Limit(100_000, "vertices in a contour");
pub(crate) const ROWS: Limit = Limit(1_000_000, "rows in a table");
pub(crate) const HEADINGS: Limit = Limit(1000, "columns in a table");
pub(crate) const TITLE_LINES: Limit = Limit(1000, "lines above a table's headings");
pub(crate) const INCLUSIONS: Limit = Limit(1_000_000, "inclusions");
pub(crate) const COLUMNS: Limit = Limit(100_000, "columns");
pub(crate) const PROBES: Limit = Limit(1_000_000, "probes");
pub(crate) const TIMES: Limit = Limit(10_000, "reported times");
pub(crate) const MEASUREMENTS: Limit = Limit(200_000, "measurements");
const GRAINS: Limit = Limit(1_000_000, "grains");
const SECTIONS: Limit = Limit(100_000, "sections");
const SUPPORTS: Limit = Limit(100_000, "supports");
const LOADS: Limit = Limit(100_000, "loads");
const CASES: Limit = Limit(10_000, "cases and combinations");
const CUTS: Limit = Limit(10_000, "cuts");
const CRACKS: Limit = Limit(10_000, "cracks");
const CONTACTS: Limit = Limit(10_000, "contacts");

/// Of a load, a density, a factor or a prescribed value. Energies and errors are squares of these.
const LARGEST_VALUE: f64 = 1e100;
/// Of a constant load that is not zero, for the same reason.
const SMALLEST_LOAD: f64 = 1e-100;

impl Limit {
    pub(crate) fn exceeded(&self) -> Error {
        let message = format!("the input is too large: it has more than {} {}", self.0, self.1);
        Error::new(ErrorKind::TooLarge, message).help("docs/model-file.md lists the limits")
    }

    pub(crate) fn admit(&self, count: usize) -> Result<()> {
        if count <= self.0 { Ok(()) } else { Err(self.exceeded()) }
    }

    /// The error is at the first entry too many.
    fn admit_all<'a>(&self, mut entries: impl Iterator<Item = &'a Origin>) -> Result<()> {
        entries.nth(self.0).map_or(Ok(()), |origin| Err(self.exceeded().at(origin)))
    }
}

pub(crate) fn admit_counts(model: &Model) -> Result<()> {
    SECTIONS.admit(model.sections.len())?;
    SUPPORTS.admit_all(model.supports.iter().map(|own| &own.origin))?;
    LOADS.admit_all(model.loads.iter().map(|own| &own.origin))?;
    COLUMNS.admit_all(model.columns.iter().map(|own| &own.origin))?;
    PROBES.admit_all(model.probes.iter().map(|own| &own.at.origin))?;
    CUTS.admit_all(model.cuts.iter().map(|own| &own.origin))?;
    CRACKS.admit_all(model.cracks.iter().map(|own| &own.origin))?;
    CRACKS.admit_all(model.elliptical_cracks.iter().map(|own| &own.origin))?;
    CONTACTS.admit_all(model.contacts.iter().map(|own| &own.origin))?;
    INCLUSIONS.admit_all(model.inclusions.iter().map(|own| &own.origin))?;
    let mut inclusions = model.inclusions.len();
    for packing in &model.packings {
        inclusions = inclusions.saturating_add(packing.count.unwrap_or(0));
        INCLUSIONS.admit(inclusions).map_err(|error| error.at(&packing.origin))?;
    }
    if let Shape::Box(own) = &model.shape
        && let Some(grains) = &own.grains
    {
        GRAINS.admit(grains.value).map_err(|error| error.at(&grains.origin))?;
    }
    let names: HashSet<&str> = model.loads.iter().map(|load| load.case.as_str()).collect();
    let (cases, loads) = (names.len() + model.combinations.len(), model.loads.len());
    CASES.admit(cases)?;
    // Each case has a factor for each load.
    memory::require(8.0 * (cases * loads) as f64, || format!("{cases} cases of {loads} loads"))
}

/// What is not finite has a message of its own elsewhere.
pub(crate) fn admit_value(value: f64) -> Result<()> {
    if value.abs() <= LARGEST_VALUE || !value.is_finite() {
        return Ok(());
    }
    Err(out_of_range(value, "large", LARGEST_VALUE))
}

fn out_of_range(value: f64, fault: &str, limit: f64) -> Error {
    let value = show_number(value);
    Error::input(format!("{value} is too {fault} to compute with: the limit is {limit:e}"))
        .help("look for a slip in an exponent, or choose other units")
}

/// Judges the constants. A function is judged where it is evaluated.
pub(crate) fn admit_magnitudes(model: &Model) -> Result<()> {
    let admit = |value: Option<f64>, origin: &Origin| {
        value.map_or(Ok(()), admit_value).map_err(|error| error.at(origin))
    };
    for load in &model.loads {
        let values = load.in_plane.iter().flatten().chain([&load.value]).map(|own| own.constant());
        let values = values.chain(load.tensor.into_iter().flatten().map(Some));
        values.clone().try_for_each(|value| admit(value, &load.origin))?;
        let largest = values.map(|own| own.map_or(1.0, f64::abs)).fold(0.0, f64::max);
        if largest > 0.0 && largest < SMALLEST_LOAD {
            return Err(out_of_range(largest, "small", SMALLEST_LOAD).at(&load.origin));
        }
    }
    let mut fixed = model.supports.iter().flat_map(|support| &support.fixed);
    fixed.try_for_each(|(_, value)| admit(value.constant(), &value.origin))?;
    let ambients = model.loads.iter().filter_map(|load| Some(&load.ambient.as_ref()?.0));
    let mut temperatures = ambients.chain(model.transient.iter().map(|own| &own.initial));
    temperatures.try_for_each(|value| admit(value.constant(), &value.origin))?;
    let mut materials = model.sections.iter().map(|section| &section.material);
    materials.try_for_each(|material| admit(material.density, &material.origin))?;
    let mut factors = model.combinations.iter().flat_map(|combination| &combination.factors);
    factors.try_for_each(|(case, factor)| admit(Some(*factor), &case.origin))
}
