//! A solution as JSON for scripts, and as a table for people.

use std::fmt;

use serde_json::{Map, Value, json};

use crate::solution::CaseResults;
use crate::{Field, Fields, Reaction, Solution};

const TABLE_FIELDS: [Field; 6] = [Field::W, Field::Mx, Field::My, Field::Mxy, Field::Qx, Field::Qy];

fn components(reaction: &Reaction) -> [(&'static str, f64); 3] {
    [("fz", reaction.force[2]), ("tx", reaction.moment[0]), ("ty", reaction.moment[1])]
}

fn object<'a>(entries: impl Iterator<Item = (&'a str, Value)>) -> Map<String, Value> {
    entries.map(|(key, value)| (key.to_owned(), value)).collect()
}

fn fields_json(fields: &Fields) -> Value {
    object(fields.iter().map(|(field, value)| (field.name(), value.into()))).into()
}

fn case_json(case: &CaseResults) -> Value {
    let reaction = |reaction: &Reaction| {
        let forces = components(reaction).into_iter().map(|(key, value)| (key, value.into()));
        object(forces.chain([("at", reaction.centre[..2].into())])).into()
    };
    json!({
        "probes": object(case.probes.iter().map(|(name, fields)| (name.as_str(), fields_json(fields)))),
        "reactions": object(case.reactions.iter().map(|(name, value)| (name.as_str(), reaction(value)))),
        "strain_energy": case.strain_energy,
        "equilibrium_error": case.equilibrium_error,
    })
}

impl Solution {
    /// The summary that `trefftz solve --json` prints.
    pub fn to_json(&self) -> String {
        let summary = json!({
            "format": 1,
            "elements": self.elements(),
            "unknowns": self.unknowns,
            "seconds": self.seconds(),
            "warnings": self.warnings,
            "cases": object(self.cases.iter().map(|case| (case.name.as_str(), case_json(case)))),
        });
        format!("{summary:#}")
    }
}

/// Five significant digits, and `-` for no value.
fn figure(value: Option<f64>) -> String {
    match value {
        None => "-".into(),
        Some(0.0) => "0".into(),
        Some(value) if (1e-2..1e6).contains(&value.abs()) => {
            format!("{value:.*}", (4.0 - value.abs().log10().floor()).max(0.0) as usize)
        }
        Some(value) => format!("{value:.4e}"),
    }
}

fn write_table(
    out: &mut fmt::Formatter<'_>,
    title: &str,
    headings: &[&str],
    rows: &[(&str, Vec<Option<f64>>)],
) -> fmt::Result {
    if rows.is_empty() {
        return Ok(());
    }
    let width = rows.iter().map(|row| row.0.chars().count()).fold(title.len(), usize::max);
    write!(out, "\n  {title:width$}")?;
    headings.iter().try_for_each(|heading| write!(out, " {heading:>11}"))?;
    for (name, values) in rows {
        write!(out, "\n  {name:width$}")?;
        values.iter().try_for_each(|&value| write!(out, " {:>11}", figure(value)))?;
    }
    Ok(())
}

impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.title.iter().try_for_each(|title| writeln!(out, "{title}"))?;
        write!(
            out,
            "{}: {} elements, {} unknowns, {:.3} s",
            self.method,
            self.elements(),
            self.unknowns,
            self.seconds()
        )?;
        for case in &self.cases {
            write!(
                out,
                "\n\ncase {}: strain energy {}, equilibrium to {:.0e}",
                case.name,
                figure(case.strain_energy),
                case.equilibrium_error
            )?;
            let probes: Vec<_> = case
                .probes
                .iter()
                .map(|(name, fields)| {
                    (name.as_str(), TABLE_FIELDS.map(|field| fields.get(field)).to_vec())
                })
                .collect();
            write_table(out, "probe", &TABLE_FIELDS.map(Field::name), &probes)?;
            let reactions: Vec<_> = case
                .reactions
                .iter()
                .map(|(name, value)| {
                    (name.as_str(), components(value).map(|part| Some(part.1)).to_vec())
                })
                .collect();
            write_table(out, "reaction", &["fz", "tx", "ty"], &reactions)?;
        }
        Ok(())
    }
}
