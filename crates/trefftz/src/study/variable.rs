//! What a study varies: a name, and a list or range of values.

use std::collections::HashSet;
use std::str::FromStr;

use trefftz_mesh::show_number;

use super::row::{Cell, is_reserved};
use crate::error::{Error, ErrorKind, Result};

/// The most runs of one study.
pub(super) const MOST_RUNS: usize = 100_000;

const FORMS: &str = "a range is 3..8, 0.1..0.5:0.1 with a step, or 1..64:x2 with a factor";

/// A name and its values. It parses from `NAME=V1,V2,…`, where each may be a range: `3..8`,
/// `0.1..0.5:0.1` with a step, or `1..64:x2` with a factor.
#[derive(Clone, Debug)]
pub struct Variable {
    pub(super) name: String,
    pub(super) values: Vec<String>,
}

/// The values of one run, for the closure of a [`Study`](super::Study).
#[derive(Clone, Debug)]
pub struct Point<'a>(pub(super) Vec<(&'a str, &'a str)>);

pub(super) fn too_many_runs() -> Error {
    Error::new(ErrorKind::TooLarge, format!("the study has more than {MOST_RUNS} runs"))
        .help("take fewer values, or divide it into several studies")
}

/// Splits at the commas that are outside brackets and quotes.
fn items(text: &str) -> Result<Vec<&str>> {
    let (mut depth, mut quote) = (0_i64, None);
    let is_comma = |own: char| {
        match own {
            _ if quote.is_some() => quote = quote.filter(|&opening| opening != own),
            '"' | '\'' => quote = Some(own),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        own == ',' && depth == 0 && quote.is_none()
    };
    let items = text.split(is_comma).map(str::trim).collect();
    if depth != 0 || quote.is_some() {
        return Err(Error::input(format!("a bracket or quote in `{text}` is not closed")));
    }
    Ok(items)
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

/// The values of a range, with both its ends. Anything else stands for itself.
fn expand(item: &str) -> Result<Vec<String>> {
    let fault = |cause: &str| Error::input(format!("the range `{item}` {cause}")).help(FORMS);
    let Some((from, rest)) =
        item.split_once("..").and_then(|(from, rest)| Some((number(from)?, rest)))
    else {
        let is_foreign = item.contains(':') && item.split(':').all(|part| number(part).is_some());
        return if is_foreign { Err(fault("needs two dots")) } else { Ok(vec![item.to_owned()]) };
    };
    let (to, step) =
        rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step.trim())));
    let to = number(to)
        .filter(|_| !to.starts_with('.'))
        .ok_or_else(|| fault("needs a number after its two dots"))?;
    let is_geometric = step.is_some_and(|step| step.starts_with('x'));
    let (span, stride) = match step {
        None if from.fract() == 0.0 && to.fract() == 0.0 => (to - from, Some(1.0)),
        None => return Err(fault("needs a step")),
        Some(step) if is_geometric => ((to / from).ln(), number(&step[1..]).map(f64::ln)),
        Some(step) => (to - from, number(step)),
    };
    let stride =
        stride.filter(|stride| stride.is_normal() && span.is_finite()).ok_or_else(|| {
            fault(if is_geometric {
                "needs ends of one sign, and a positive factor other than 1"
            } else {
                "needs a step other than 0"
            })
        })?;
    let steps = ((span / stride).abs() + 1e-9).floor();
    if steps >= MOST_RUNS as f64 {
        return Err(too_many_runs());
    }
    let value = |index: u32| {
        let way = f64::from(index) * stride.copysign(span);
        let value = if is_geometric { from * way.exp() } else { from + way };
        show_number(if !is_geometric && value.abs() < 1e-12 * from.abs() { 0.0 } else { value })
    };
    Ok((0..=steps as u32).map(value).collect())
}

impl Variable {
    /// In a study of a model file, the name is a parameter or a dotted key, as in [`Model::read_with`](crate::Model::read_with).
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item: ToString>) -> Self {
        let values = values.into_iter().take(MOST_RUNS + 1).map(|value| value.to_string());
        Self { name: name.into(), values: values.collect() }
    }

    /// Its name, which heads its column.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { name, values } = self;
        if name.is_empty() || name.trim() != name || name.contains(char::is_control) {
            return Err(Error::input(format!("{name:?} cannot be the name of a variable")));
        } else if is_reserved(name) {
            return Err(Error::input(format!("`{name}` is a column of the study's own"))
                .help(format!("call it `parameters.{name}`")));
        } else if values.is_empty() || values.iter().any(|value| value.trim().is_empty()) {
            return Err(Error::input(format!("a value of `{name}` is missing")));
        }
        // A seed that counted twice would narrow the confidence interval.
        let mut seen = HashSet::new();
        match values.iter().find(|value| !seen.insert(Cell::of_value(value).to_string())) {
            Some(value) => Err(Error::input(format!("`{name}` has the value {value} twice"))),
            None => Ok(()),
        }
    }
}

impl FromStr for Variable {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, list) =
            text.split_once('=').ok_or_else(|| Error::input("expected NAME=V1,V2,…"))?;
        let mut values = Vec::new();
        for item in items(list)? {
            values.extend(expand(item)?);
            if values.len() > MOST_RUNS {
                return Err(too_many_runs());
            }
        }
        let variable = Self { name: name.trim().to_owned(), values };
        variable.check().map(|()| variable)
    }
}

impl Point<'_> {
    /// A variable's value as it was given.
    pub fn text(&self, name: &str) -> Result<&str> {
        let found = self.0.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        found.ok_or_else(|| Error::unknown("variable", name, self.0.iter().map(|entry| entry.0)))
    }

    /// A variable's value as a number of any type, or anything else that parses.
    pub fn get<T: FromStr>(&self, name: &str) -> Result<T> {
        let (text, kind) = (self.text(name)?, std::any::type_name::<T>());
        text.parse().map_err(|_| Error::input(format!("`{name}` is {text}, which is no {kind}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_give_their_values() {
        let forms = [
            ("3..6, 9", "3 4 5 6 9"),
            ("2..0", "2 1 0"),
            ("-0.3..0.1:0.1", "-0.3 -0.2 -0.1 0 0.1"),
            ("0..1:0.4", "0 0.4 0.8"),
            ("1..64:x4", "1 4 16 64"),
            ("1e-2..1e-5:x10", "0.01 0.001 0.0001 1e-5"),
            ("[2,2],max(a,b),'c,d',../e.msh", "[2,2] max(a,b) 'c,d' ../e.msh"),
        ];
        for (text, expected) in forms {
            assert_eq!(format!("n={text}").parse::<Variable>().unwrap().values.join(" "), expected);
        }
    }

    #[test]
    fn wrong_values_are_refused_with_their_cause() {
        let faults = [
            ("n", "NAME="),
            ("n=1,,2", "missing"),
            ("n=1,1.0", "twice"),
            ("n=0.1..0.5", "needs a step"),
            ("n=1...5", "after its two dots"),
            ("n=1..5:0", "other than 0"),
            ("n=0..8:x2", "one sign"),
            ("n=1:5", "two dots"),
            ("n=[1,2", "not closed"),
            ("n=0..1e300", "100000 runs"),
            ("status=1", "study's own"),
        ];
        for (text, words) in faults {
            let error = text.parse::<Variable>().unwrap_err();
            assert!(error.message().contains(words), "{text}: {error}");
        }
    }
}
