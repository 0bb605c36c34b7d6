//! A solution as JSON and CSV for scripts, and as a table for people.

use std::fmt;

use serde_json::{Map, Value, json};

use crate::solution::CaseResults;
use crate::{Field, Fields, Reaction, Resultants, Solution, Station};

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

fn resultants(cut: &Resultants) -> [(&'static str, Option<f64>); 5] {
    [
        ("length", Some(cut.length)),
        ("shear", cut.shear),
        ("peak_qn", cut.peak_shear()),
        ("bending", cut.bending),
        ("twisting", cut.twisting),
    ]
}

fn across(station: &Station) -> [(&'static str, Option<f64>); 3] {
    [("qn", station.qn), ("mn", station.mn), ("mnt", station.mnt)]
}

fn cut_json(cut: &Resultants) -> Value {
    let station = |station: &Station| {
        let place = [("s", station.distance.into()), ("at", station.at[..2].into())];
        let values = across(station)
            .into_iter()
            .chain(station.fields.iter().map(|(field, value)| (field.name(), value)));
        Value::from(object(place.into_iter().chain(values.map(|(key, value)| (key, value.into())))))
    };
    let totals = resultants(cut).into_iter().map(|(key, value)| (key, value.into()));
    object(totals.chain([("stations", cut.stations.iter().map(station).collect())])).into()
}

/// The tree that some cases share, with each number replaced by the least or greatest of theirs.
fn bound(trees: &[&Value], pick: fn(f64, f64) -> f64) -> Value {
    match trees[0] {
        Value::Object(first) => object(first.keys().map(|key| {
            (key.as_str(), bound(&trees.iter().map(|tree| &tree[key]).collect::<Vec<_>>(), pick))
        }))
        .into(),
        Value::Array(first) => (0..first.len())
            .map(|index| bound(&trees.iter().map(|tree| &tree[index]).collect::<Vec<_>>(), pick))
            .collect(),
        _ => trees
            .iter()
            .map(|tree| tree.as_f64())
            .collect::<Option<Vec<_>>>()
            .and_then(|values| values.into_iter().reduce(pick))
            .into(),
    }
}

fn case_json(case: &CaseResults) -> Value {
    let reaction = |reaction: &Reaction| {
        let forces = components(reaction).into_iter().map(|(key, value)| (key, value.into()));
        object(forces.chain([("at", reaction.centre[..2].into())])).into()
    };
    json!({
        "probes": object(case.probes.iter().map(|(name, fields)| (name.as_str(), fields_json(fields)))),
        "reactions": object(case.reactions.iter().map(|(name, value)| (name.as_str(), reaction(value)))),
        "cuts": object(case.cuts.iter().map(|(name, cut)| (name.as_str(), cut_json(cut)))),
        "error_estimate": case.error_estimate,
        "strain_energy": case.strain_energy,
        "equilibrium_error": case.equilibrium_error,
    })
}

impl Solution {
    /// The summary that `trefftz solve --json` prints.
    pub fn to_json(&self) -> String {
        let mut summary = json!({
            "format": 1,
            "elements": self.elements(),
            "unknowns": self.unknowns,
            "seconds": self.seconds(),
            "warnings": self.warnings,
            "cases": object(self.cases.iter().map(|case| (case.name.as_str(), case_json(case)))),
        });
        let combinations: Vec<&Value> = self
            .cases
            .iter()
            .filter(|case| case.is_combination)
            .map(|case| &summary["cases"][&case.name])
            .collect();
        if !combinations.is_empty() {
            summary["envelope"] = json!({ "min": bound(&combinations, f64::min), "max": bound(&combinations, f64::max) });
        }
        format!("{summary:#}")
    }

    /// One row for each probe and station of each case. What has no value is left empty.
    pub(crate) fn to_csv(&self) -> String {
        let quoted = |name: &str| {
            if name.contains([',', '"', '\n', '\r']) {
                format!("\"{}\"", name.replace('"', "\"\""))
            } else {
                name.to_owned()
            }
        };
        let mut rows =
            vec![format!("case,name,s,x,y,qn,mn,mnt,{}", crate::plate::field_names().join(","))];
        for case in &self.cases {
            let probes =
                case.probes.iter().zip(&self.probe_positions).map(|((name, fields), at)| {
                    (name, [None, Some(at[0]), Some(at[1]), None, None, None], fields)
                });
            let stations = case.cuts.iter().flat_map(|(name, cut)| {
                cut.stations.iter().map(move |point| {
                    (
                        name,
                        [
                            Some(point.distance),
                            Some(point.at[0]),
                            Some(point.at[1]),
                            point.qn,
                            point.mn,
                            point.mnt,
                        ],
                        &point.fields,
                    )
                })
            });
            for (name, place, fields) in probes.chain(stations) {
                let numbers =
                    place.into_iter().chain(fields.iter().map(|entry| entry.1)).map(|value| {
                        value.map_or(String::new(), |value| Value::from(value).to_string())
                    });
                rows.push(
                    [quoted(&case.name), quoted(name)]
                        .into_iter()
                        .chain(numbers)
                        .collect::<Vec<_>>()
                        .join(","),
                );
            }
        }
        rows.join("\n") + "\n"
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
            case.error_estimate
                .iter()
                .try_for_each(|estimate| write!(out, ", estimated error {estimate:.1e}"))?;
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
            let cuts: Vec<_> = case
                .cuts
                .iter()
                .map(|(name, cut)| (name.as_str(), resultants(cut).map(|part| part.1).to_vec()))
                .collect();
            write_table(out, "cut", &["length", "shear", "peak_qn", "bending", "twisting"], &cuts)?;
        }
        Ok(())
    }
}
