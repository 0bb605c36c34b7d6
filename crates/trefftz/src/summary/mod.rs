//! A solution as JSON and CSV for scripts, and as a table for people.

mod cell;
mod fronts;
mod inverse;
mod microstructure;
mod thermal;

use std::fmt;

use serde_json::{Map, Value, json};

use crate::solution::CaseResults;
use crate::{
    ContactStation, ContactZone, CrackTip, Field, Fields, Physics, Reaction, Resultants, Solution,
    Station,
};
pub(crate) use cell::{text_cell, unguarded};
pub(crate) use fronts::add_fronts;

type Named = Vec<(&'static str, Option<f64>)>;

/// A plate has only fz, tx and ty.
fn components(reaction: &Reaction, physics: Physics) -> Named {
    let values = reaction.force.into_iter().chain(reaction.moment).map(Some);
    let all: Named = ["fx", "fy", "fz", "tx", "ty", "tz"].into_iter().zip(values).collect();
    match physics {
        _ if physics.is_plate() => all[2..5].to_vec(),
        Physics::Heat => vec![("heat", reaction.heat)],
        Physics::Piezo => {
            [all, vec![("charge", Some(reaction.charge)), ("potential", reaction.potential)]]
                .concat()
        }
        _ => all,
    }
}

fn totals(zone: &ContactZone) -> Named {
    let [fx, fy, _] = zone.resultant.map(Some);
    vec![
        ("force", Some(zone.force)),
        ("length", Some(zone.length)),
        ("peak_pressure", zone.peak_pressure),
        ("fx", fx),
        ("fy", fy),
    ]
}

fn contact_json(zone: &ContactZone) -> Value {
    let station = |point: &ContactStation| json!({ "s": point.distance, "at": point.at[..2], "pressure": point.pressure, "gap": point.gap });
    let totals = totals(zone).into_iter().map(|(key, value)| (key, value.into()));
    object(totals.chain([("stations", zone.stations.iter().map(station).collect())])).into()
}

fn crack_json(tips: &[CrackTip]) -> Value {
    let tip = |tip: &CrackTip| json!({ "at": tip.at[..2], "k1": tip.k1, "k2": tip.k2 });
    json!({ "tips": tips.iter().map(tip).collect::<Value>() })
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
        Value::String(_) => trees[0].clone(),
        _ => trees
            .iter()
            .map(|tree| tree.as_f64())
            .collect::<Option<Vec<_>>>()
            .and_then(|values| values.into_iter().reduce(pick))
            .into(),
    }
}

fn case_json(case: &CaseResults, physics: Physics) -> Value {
    let reaction = |reaction: &Reaction| {
        let forces =
            components(reaction, physics).into_iter().map(|(key, value)| (key, value.into()));
        object(forces.chain([("at", reaction.centre[..physics.dimension()].into())])).into()
    };
    let mut tree = json!({
        "probes": object(case.probes.iter().map(|(name, fields)| (name.as_str(), fields_json(fields)))),
        "reactions": object(case.reactions.iter().map(|(name, value)| (name.as_str(), reaction(value)))),
        "cuts": object(case.cuts.iter().map(|(name, cut)| (name.as_str(), cut_json(cut)))),
        "cracks": object(case.cracks.iter().map(|(name, tips)| (name.as_str(), crack_json(tips)))),
        "contacts": object(case.contacts.iter().map(|(name, zone)| (name.as_str(), contact_json(zone)))),
        "error_estimate": case.error_estimate,
        "strain_energy": case.strain_energy,
        "equilibrium_error": case.equilibrium_error,
    });
    microstructure::add_to_case(&mut tree, case, physics);
    tree
}

impl Solution {
    /// The summary that `trefftz solve --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", self.summary())
    }

    pub(crate) fn summary(&self) -> Value {
        let mut summary = json!({
            "format": 1,
            "elements": self.elements(),
            "unknowns": self.unknowns,
            "seconds": self.seconds(),
            "warnings": self.warnings,
            "cases": object(self.cases.iter().map(|case| (case.name.as_str(), case_json(case, self.physics)))),
        });
        for (case, own) in self.cases.iter().zip(&self.thermal) {
            summary["cases"][&case.name]["corners"] = thermal::corners_json(own);
        }
        self.recovery.iter().for_each(|own| own.add_to_summary(&mut summary, self.physics));
        for (index, case) in self.cases.iter().enumerate() {
            fronts::add_to_case(&mut summary["cases"][&case.name], self, index);
        }
        if let Some(effective) = &self.effective {
            summary["effective"] = microstructure::effective_json(effective);
        }
        let combinations: Vec<&Value> = self
            .cases
            .iter()
            .filter(|case| case.is_combination)
            .map(|case| &summary["cases"][&case.name])
            .collect();
        if !combinations.is_empty() {
            summary["envelope"] = json!({ "min": bound(&combinations, f64::min), "max": bound(&combinations, f64::max) });
        }
        summary
    }

    /// One row for each probe and station of each case. What has no value is left empty.
    pub(crate) fn to_csv(&self) -> String {
        if let Some(history) = self.history_csv() {
            return history;
        } else if let Some(recovery) = &self.recovery {
            return recovery.to_csv(self);
        }
        let places: &[&str] = match self.physics {
            Physics::Kirchhoff | Physics::Mindlin => &["s", "x", "y", "qn", "mn", "mnt"],
            Physics::Folded | Physics::Solid => &["x", "y", "z"],
            Physics::Piezo | Physics::Heat => &["x", "y"],
            Physics::PlaneStress | Physics::PlaneStrain => &["s", "x", "y", "pressure", "gap"],
        };
        let columns: Vec<&str> = places
            .iter()
            .chain(fronts::columns(self))
            .copied()
            .chain(self.physics.fields().iter().map(|field| field.name()))
            .collect();
        let mut rows = vec![format!("case,name,{}", columns.join(","))];
        for (index, case) in self.cases.iter().enumerate() {
            let mut add = |name: &str, at: [f64; 3], mut values: Named, fields: Option<&Fields>| {
                values.extend(["x", "y", "z"].into_iter().zip(at.map(Some)));
                values.extend(
                    fields
                        .into_iter()
                        .flat_map(Fields::iter)
                        .map(|(field, value)| (field.name(), value)),
                );
                let number = |column: &&str| {
                    values
                        .iter()
                        .find(|entry| entry.0 == *column)?
                        .1
                        .map(|value| Value::from(value).to_string())
                };
                let numbers: Vec<String> =
                    columns.iter().map(|column| number(column).unwrap_or_default()).collect();
                rows.push([text_cell(&case.name), text_cell(name), numbers.join(",")].join(","));
            };
            for ((name, fields), at) in case.probes.iter().zip(&self.probe_positions) {
                add(name, *at, Vec::new(), Some(fields));
            }
            for (name, tip) in fronts::stations(self, index) {
                add(name, tip.at, fronts::values(tip), None);
            }
            for (name, point) in case
                .cuts
                .iter()
                .flat_map(|(name, cut)| cut.stations.iter().map(move |point| (name, point)))
            {
                add(
                    name,
                    point.at,
                    [&[("s", Some(point.distance))], &across(point)[..]].concat(),
                    Some(&point.fields),
                );
            }
            for (name, point) in case
                .contacts
                .iter()
                .flat_map(|(name, zone)| zone.stations.iter().map(move |point| (name, point)))
            {
                add(
                    name,
                    point.at,
                    vec![
                        ("s", Some(point.distance)),
                        ("pressure", Some(point.pressure)),
                        ("gap", Some(point.gap)),
                    ],
                    None,
                );
            }
        }
        rows.join("\n") + "\n"
    }
}

/// Five significant digits, and `-` for no value.
pub(crate) fn figure(value: Option<f64>) -> String {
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
    rows: impl Iterator<Item = (impl AsRef<str>, Named)>,
) -> fmt::Result {
    let rows: Vec<_> = rows.collect();
    let Some((_, first)) = rows.first() else { return Ok(()) };
    let width = rows.iter().map(|row| row.0.as_ref().chars().count()).fold(title.len(), usize::max);
    write!(out, "\n  {title:width$}")?;
    first.iter().try_for_each(|(heading, _)| write!(out, " {heading:>11}"))?;
    for (name, values) in &rows {
        write!(out, "\n  {:width$}", name.as_ref())?;
        values.iter().try_for_each(|(heading, value)| {
            write!(out, " {:>1$}", figure(*value), heading.len().max(11))
        })?;
    }
    Ok(())
}

fn table_fields(physics: Physics) -> &'static [Field] {
    use Field::*;
    match physics {
        Physics::Kirchhoff | Physics::Mindlin => &[W, Mx, My, Mxy, Qx, Qy],
        Physics::PlaneStress | Physics::PlaneStrain => &[Ux, Uy, Sxx, Syy, Sxy, VonMises],
        Physics::Piezo => &[Ux, Uy, Sxx, Syy, Sxy, Potential, Ex, Ey, Dx, Dy],
        Physics::Solid => &[Ux, Uy, Uz, Sxx, Syy, Szz, Syz, Sxz, Sxy, VonMises],
        Physics::Heat => physics.fields(),
        Physics::Folded => &[Ux, Uy, Uz, Nx, Ny, Nxy, Mx, My, Mxy],
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.title.iter().try_for_each(|title| writeln!(out, "{title}"))?;
        if let Some(recovery) = &self.recovery {
            return recovery.write(out, self);
        }
        write!(
            out,
            "{}: {} elements, {} unknowns, {:.3} s",
            self.method,
            self.elements(),
            self.unknowns,
            self.seconds()
        )?;
        self.effective
            .iter()
            .try_for_each(|effective| microstructure::write_effective(out, effective))?;
        for (index, case) in self.cases.iter().enumerate() {
            write!(out, "\n\ncase {}: ", case.name)?;
            if self.physics != Physics::Heat {
                write!(out, "strain energy {}, ", figure(case.strain_energy))?;
            }
            write!(out, "equilibrium to {:.0e}", case.equilibrium_error)?;
            case.error_estimate
                .iter()
                .try_for_each(|estimate| write!(out, ", estimated error {estimate:.1e}"))?;
            let shown = |fields: &Fields| {
                table_fields(self.physics)
                    .iter()
                    .map(|&field| (field.name(), fields.get(field)))
                    .collect()
            };
            write_table(
                out,
                "probe",
                case.probes.iter().map(|(name, fields)| (name, shown(fields))),
            )?;
            write_table(
                out,
                "reaction",
                case.reactions.iter().map(|(name, value)| (name, components(value, self.physics))),
            )?;
            write_table(
                out,
                "cut",
                case.cuts.iter().map(|(name, cut)| (name, resultants(cut).to_vec())),
            )?;
            let factors = |tip: &CrackTip| match tip.angle {
                Some(_) => fronts::row(tip),
                None => ["x", "y", "k1", "k2"]
                    .into_iter()
                    .zip([tip.at[0], tip.at[1], tip.k1, tip.k2].map(Some))
                    .collect(),
            };
            write_table(
                out,
                "crack",
                case.cracks
                    .iter()
                    .flat_map(|(name, tips)| tips.iter().map(move |tip| (name, factors(tip)))),
            )?;
            fronts::write_history(out, self.structure.alternation(index))?;
            write_table(
                out,
                "contact",
                case.contacts.iter().map(|(name, zone)| (name, totals(zone))),
            )?;
            microstructure::write_case(out, case, self.physics)?;
            self.thermal.get(index).map_or(Ok(()), |own| thermal::write_corners(out, own))?;
        }
        Ok(())
    }
}
