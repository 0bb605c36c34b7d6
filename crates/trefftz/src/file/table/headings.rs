//! The headings of a table, and their units.

use crate::error::{Error, Result};
use crate::model::Stated;

/// In metres.
const LENGTHS: [(&str, f64); 8] = [
    ("m", 1.0),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("µm", 1e-6),
    ("um", 1e-6),
    ("nm", 1e-9),
    ("in", 0.0254),
    ("ft", 0.3048),
];

/// In degrees.
const ANGLES: [(&str, f64); 6] = [
    ("°", 1.0),
    ("deg", 1.0),
    ("degrees", 1.0),
    ("rad", 180.0 / std::f64::consts::PI),
    ("radians", 180.0 / std::f64::consts::PI),
    ("gon", 0.9),
];

/// As pure numbers.
const STRAINS: [(&str, f64); 12] = [
    ("1", 1.0),
    ("m/m", 1.0),
    ("mm/mm", 1.0),
    ("in/in", 1.0),
    ("%", 1e-2),
    ("mm/m", 1e-3),
    ("µm/m", 1e-6),
    ("um/m", 1e-6),
    ("µε", 1e-6),
    ("ue", 1e-6),
    ("µstrain", 1e-6),
    ("microstrain", 1e-6),
];

/// Units of readings that have no prefix, and so raise no doubt.
const UNPREFIXED: [&str; 14] =
    ["°c", "℃", "c", "degc", "k", "°f", "degf", "w/m2", "w/m²", "pa", "v", "v/m", "c/m2", "c/m²"];

/// Other spellings of a heading.
const ALIASES: [(&str, &str); 6] = [
    ("r", "radius"),
    ("dia", "diameter"),
    ("ø", "diameter"),
    ("size_x", "width"),
    ("size_y", "depth"),
    ("rotation", "angle"),
];

/// Words that drawing programs put before or after `x`, `y` and `z`.
const OF_AXES: [&str; 6] = ["position", "pos", "centre", "center", "coordinate", "coord"];

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Length,
    Angle,
    Stiffness,
    Direction,
    /// Of a sensor, in the model's units.
    Reading,
    Strain,
    Word,
}

#[derive(Clone)]
pub(super) struct Heading {
    /// In lower case, with `_` between its words.
    pub(super) name: String,
    pub(super) unit: Option<String>,
}

fn size_of(units: &[(&str, f64)], unit: &str) -> Option<f64> {
    // The Greek letter and the micro sign look the same.
    let unit = unit.to_lowercase().replace('\u{3bc}', "µ");
    units.iter().find(|known| known.0 == unit).map(|known| known.1)
}

pub(super) fn is_unit(word: &str) -> bool {
    size_of(&LENGTHS, word).or(size_of(&ANGLES, word)).is_some()
}

/// Whether a heading may end in it without brackets, as `temperature_degC` does.
fn is_of_temperature(word: &str) -> bool {
    ["°c", "℃", "degc", "°f", "degf"].contains(&word)
}

/// A unit without its brackets. A dash is none.
pub(super) fn bare_unit(text: &str) -> Option<String> {
    let unit = text.trim_start_matches(['(', '[']).split([')', ']']).next().unwrap_or("").trim();
    (!["", "-"].contains(&unit)).then(|| unit.to_owned())
}

impl Heading {
    /// Reads `X (mm)`, `x [mm]`, `x_mm`, `x / mm` and `x in mm` alike.
    pub(super) fn new(field: &str) -> Self {
        let (name, unit) = field.split_at(field.find(['(', '[']).unwrap_or(field.len()));
        let (name, mut unit) = (name.to_lowercase(), bare_unit(unit));
        let is_gap = |own: char| own.is_whitespace() || "_-/.:".contains(own);
        let mut words: Vec<&str> = name.split(is_gap).filter(|word| !word.is_empty()).collect();
        if let [_, .., last] = words[..]
            && unit.is_none()
            && (is_unit(last) || is_of_temperature(last))
        {
            unit = words.pop().map(str::to_owned);
            words.pop_if(|word| *word == "in");
        }
        if let [axis @ ("x" | "y" | "z"), word] | [word, axis @ ("x" | "y" | "z")] = words[..]
            && OF_AXES.contains(&word)
        {
            words = vec![axis];
        }
        let name = words.join("_");
        let alias = ALIASES.iter().find(|alias| alias.0 == name);
        Self { name: alias.map_or(name, |alias| alias.1.to_owned()), unit }
    }

    fn length(&self) -> Option<f64> {
        size_of(&LENGTHS, self.unit.as_ref()?)
    }
}

/// For each column, the factor that brings it to degrees, or to the `wanted` unit of length.
pub(super) fn factors(
    columns: &[(&Heading, Kind)],
    wanted: Option<&Stated<String>>,
    doubts: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let size = |Stated { value, origin }: &Stated<String>| {
        let known = LENGTHS.map(|unit| unit.0);
        size_of(&LENGTHS, value).ok_or_else(|| Error::unknown("unit", value, known).at(origin))
    };
    let wanted = wanted.map(size).transpose()?;
    let first = columns.iter().find(|own| own.1 == Kind::Length && own.0.length().is_some());
    let factor = |&(heading, kind): &(&Heading, Kind)| {
        let (name, unit) = (&heading.name, heading.unit.as_deref().unwrap_or(""));
        match (kind, heading.length(), wanted, first) {
            (Kind::Length, Some(own), Some(wanted), _) => Ok(own / wanted),
            (Kind::Length, None, Some(_), _) => {
                Err(Error::input(format!("the column `{name}` has no known unit to convert from"))
                    .help(format!("name it in the heading, as in `{name} (mm)`")))
            }
            (Kind::Length, Some(own), None, Some((first, _))) if first.length() != Some(own) => {
                Err(Error::input(format!(
                    "the column `{name}` is in {unit}, and `{}` in {}",
                    first.name,
                    first.unit.as_deref().unwrap_or("")
                ))
                .help("give the model's unit of length, as in `convert_to = \"m\"`"))
            }
            (Kind::Reading, ..)
                if UNPREFIXED.contains(&unit.to_lowercase().replace('^', "").as_str()) =>
            {
                Ok(1.0)
            }
            (Kind::Angle | Kind::Stiffness | Kind::Reading | Kind::Strain, ..)
                if !unit.is_empty() =>
            {
                let factor = match kind {
                    Kind::Angle => size_of(&ANGLES, unit),
                    Kind::Strain => size_of(&STRAINS, unit),
                    _ => None,
                };
                doubts.extend(factor.is_none().then(|| format!(
                    "the column `{name}` is not converted from {unit}; if its numbers suit the model, take the unit out of the heading"
                )));
                Ok(factor.unwrap_or(1.0))
            }
            _ => Ok(1.0),
        }
    };
    columns.iter().map(factor).collect()
}
