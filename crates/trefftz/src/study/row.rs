//! The outcome of one run.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde_json::Value;

use crate::fingerprint::Hasher;
use crate::{Error, Solution};

/// The columns of numbers that follow `status`.
pub(super) const COUNTS: [&str; 5] =
    ["dimension", "elements", "unknowns", "seconds", "error_estimate"];
pub(super) const MESSAGES: [&str; 2] = ["warnings", "error"];
/// The last columns. A row is whole if its `study` is.
pub(super) const STAMPS: [&str; 4] = ["format", "runs", "check", "study"];

/// What parts the warnings in their cell.
pub(super) const SEPARATOR: &str = " | ";

/// A row's check is below this.
const CHECKS: u32 = 1_000_000_000;

pub(super) fn is_reserved(name: &str) -> bool {
    let mut own = ["run", "status"].iter().chain(&COUNTS).chain(&MESSAGES).chain(&STAMPS);
    own.any(|own| own.eq_ignore_ascii_case(name))
        || ["cases.", "effective.", "envelope.", "inverse."]
            .iter()
            .any(|start| name.starts_with(start))
}

/// Whether a column is a path into the summary, unless it is a variable's.
pub(super) fn is_path(name: &str) -> bool {
    name.split_once('.').is_some_and(|(first, rest)| {
        !rest.is_empty() && first.chars().all(|own| own.is_ascii_alphabetic() || own == '_')
    })
}

/// Every row is one line of the file.
pub(super) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It has results, to the tolerance if there is one.
    Solved,
    /// It has results, but not to the tolerance.
    Unconverged,
    /// It has an error, and no results.
    Failed,
}

impl Status {
    pub(super) const ALL: [Self; 3] = [Self::Solved, Self::Unconverged, Self::Failed];

    /// Its word in the table.
    pub fn name(self) -> &'static str {
        ["solved", "unconverged", "failed"][self as usize]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Cell {
    #[default]
    Empty,
    Number(f64),
    Text(Box<str>),
}

impl Cell {
    /// A whole number with more digits than a float holds stays text.
    pub(super) fn of_value(text: &str) -> Self {
        let is_long = text.len() > 15 && text.bytes().all(|own| own.is_ascii_digit());
        match text.trim().parse::<f64>() {
            Ok(value) if value.is_finite() && !is_long => Self::Number(value),
            _ if text.trim().is_empty() => Self::Empty,
            _ => Self::Text(one_line(text).into()),
        }
    }

    pub(super) fn number(&self) -> Option<f64> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }

    pub(super) fn json(&self) -> Value {
        match *self {
            Self::Empty => Value::Null,
            Self::Number(value) if value.fract() == 0.0 && value.abs() < 1e14 => {
                (value as i64).into()
            }
            Self::Number(value) => value.into(),
            Self::Text(ref text) => (**text).into(),
        }
    }
}

/// A number has all its digits.
impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => out.write_str(text),
            // With a point and no exponent, it would be read back as a long whole number.
            Self::Number(value) if value.abs() >= 1e14 => write!(out, "{value:e}"),
            Self::Number(_) => write!(out, "{}", self.json()),
        }
    }
}

/// The place of each column among a row's cells. Most rows of a table share one.
pub(super) type Places = Arc<HashMap<String, usize>>;

/// One run of a study.
#[derive(Clone, Debug)]
pub struct Row {
    pub(super) run: usize,
    pub(super) status: Status,
    pub(super) places: Places,
    pub(super) cells: Vec<Cell>,
    pub(super) warnings: Vec<String>,
    pub(super) error: Option<String>,
    /// What its numbers gave when it was solved.
    pub(super) check: u32,
}

/// Adds the leaves of a tree under their dotted paths.
fn flatten(path: &str, tree: &Value, with_stations: bool, found: &mut Vec<(String, Cell)>) {
    let mut descend = |key: &str, child: &Value| {
        let dot = if path.is_empty() { "" } else { "." };
        flatten(&format!("{path}{dot}{key}"), child, with_stations, found)
    };
    match tree {
        Value::Object(entries) => entries.iter().for_each(|(key, child)| descend(key, child)),
        Value::Array(_) if !with_stations && path.ends_with(".stations") => {}
        Value::Array(_) if path.ends_with(".alternation.history") => {}
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, child)| descend(&index.to_string(), child))
        }
        Value::Null => found.push((one_line(path), Cell::Empty)),
        Value::String(text) => found.push((one_line(path), Cell::of_value(text))),
        other => found.push((
            one_line(path),
            other.as_f64().map_or_else(|| Cell::of_value(&other.to_string()), Cell::Number),
        )),
    }
}

impl Row {
    fn new(
        run: usize,
        status: Status,
        point: &[(&str, &str)],
        results: Vec<(String, Cell)>,
    ) -> Self {
        let varied = point.iter().map(|&(name, value)| (name.to_owned(), Cell::of_value(value)));
        let (mut places, mut cells) = (HashMap::new(), Vec::new());
        for (mut name, cell) in varied.chain(results) {
            // Names with dots in them can make two paths alike.
            while places.contains_key(&name) {
                name.push('\'');
            }
            places.insert(name, cells.len());
            cells.push(cell);
        }
        let (places, warnings) = (Arc::new(places), Vec::new());
        let this = Self { run, status, places, cells, warnings, error: None, check: 0 };
        Self { check: this.checksum(|name| point.iter().any(|own| own.0 == name)), ..this }
    }

    pub(super) fn solved(
        run: usize,
        point: &[(&str, &str)],
        solution: &Solution,
        with_stations: bool,
    ) -> Self {
        let estimate = solution.cases().filter_map(|case| case.error_estimate()).reduce(f64::max);
        let dimension = if solution.physics == crate::Physics::Solid { 3 } else { 2 };
        let mut summary = solution.summary();
        summary["dimension"] = dimension.into();
        summary["error_estimate"] = estimate.into();
        summary
            .as_object_mut()
            .into_iter()
            .for_each(|all| all.retain(|key, _| key != "format" && key != "warnings"));
        let mut results = Vec::new();
        flatten("", &summary, with_stations, &mut results);
        let status = if solution.meets_tolerance() { Status::Solved } else { Status::Unconverged };
        let warnings =
            solution.warnings().iter().map(|own| one_line(own).replace(SEPARATOR, " / "));
        Self { warnings: warnings.collect(), ..Self::new(run, status, point, results) }
    }

    pub(super) fn failed(run: usize, point: &[(&str, &str)], error: &Error) -> Self {
        let (report, mut line) = (error.to_string(), error.message().to_owned());
        // Without its folder, so that the row is the same wherever it is run from.
        if let Some(file) = error.file().and_then(|file| file.file_name()) {
            let number = error.line().map_or(String::new(), |number| format!(":{number}"));
            line += &format!(" ({}{number})", file.display());
        }
        line.extend(report.rsplit_once("\nhelp: ").map(|(_, help)| format!("; {help}")));
        Self { error: Some(one_line(&line)), ..Self::new(run, Status::Failed, point, Vec::new()) }
    }

    /// A sum that moves with every number but the time, and hardly at all with their last two digits.
    /// A hash would not survive a program that saves 15 digits.
    fn checksum(&self, is_varied: impl Fn(&str) -> bool) -> u32 {
        let is_covered = |name: &str| {
            is_varied(name) || is_path(name) || (name != "seconds" && COUNTS.contains(&name))
        };
        let numbers = self.places.iter().filter(|entry| is_covered(entry.0));
        let numbers =
            numbers.filter_map(|(name, &place)| Some((name.as_str(), self.cells[place].number()?)));
        let term = |(name, value): (&str, f64)| {
            let mut hasher = Hasher::new();
            hasher.add(name.to_lowercase().as_bytes());
            let weight = 1.0 + (hasher.finish() % 1009) as f64 / 1009.0;
            let size =
                if value.abs() < 1e-290 { 0.37 } else { value.abs().ln() + 0.11 * value.signum() };
            // In whole numbers, the order of the terms does not matter.
            ((weight * size).rem_euclid(1.0) * 1e15) as u128
        };
        let sum: u128 = numbers.chain([("run", self.run as f64)]).map(term).sum();
        (sum / 1_000_000 % u128::from(CHECKS)) as u32
    }

    /// Whether its numbers are still those that were computed, to about eight digits.
    pub(super) fn is_intact(&self, varied: &[String]) -> bool {
        let gap = self
            .checksum(|name| varied.iter().any(|own| own == name))
            .abs_diff(self.check % CHECKS);
        gap.min(CHECKS - gap) <= 10
    }

    pub(super) fn cell(&self, column: &str) -> &Cell {
        self.places.get(column).map_or(&Cell::Empty, |&place| &self.cells[place])
    }

    /// Its number from 1. The last variable changes fastest.
    pub fn run(&self) -> usize {
        self.run
    }

    /// How it ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The number in a column: a variable, `unknowns`, `seconds`, `error_estimate`, or a path into
    /// the summary such as `cases.default.probes.centre.w`.
    pub fn get(&self, column: &str) -> Option<f64> {
        self.cell(column).number()
    }

    /// The text in a column, where that is no number.
    pub fn text(&self, column: &str) -> Option<&str> {
        if let Cell::Text(text) = self.cell(column) { Some(text) } else { None }
    }

    /// What to know before trusting its numbers.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why it failed, in one line.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }
}
