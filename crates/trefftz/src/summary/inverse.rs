//! The bands, the boundary and the diagnostics of an inverse analysis in the summary and the tables.

use std::fmt;

use serde_json::{Value, json};

use super::{Named, fields_json, figure, object, table_fields, text_cell, write_table};
use crate::file::method_names;
use crate::inverse::{Extreme, Profile};
use crate::recovery::BAND;
use crate::{Fields, Physics, Recovery, Solution};

/// The values whose extremes on each curve are reported.
const PEAKS: [&str; 6] = ["temperature", "flux", "von_mises", "hoop", "potential", "charge"];

fn extremes(profile: &Profile, physics: Physics) -> Vec<(&'static str, Option<[Extreme; 2]>)> {
    let all = physics.on_edges().into_iter().enumerate().filter(|own| PEAKS.contains(&own.1));
    all.map(|(place, name)| (name, profile.extremes(place))).collect()
}

fn profile_json(profile: &Profile, physics: Physics) -> Value {
    let names = physics.on_edges();
    let extreme =
        |own: &Extreme| json!({ "value": own.value, "band": own.band, "at": own.at.as_slice() });
    let peaks = extremes(profile, physics).into_iter().map(|(name, own)| {
        (name, own.map(|[low, high]| json!({ "min": extreme(&low), "max": extreme(&high) })).into())
    });
    let station = |point: usize| {
        let row = |part| names.iter().copied().zip(profile.row(point, part).map(Value::from));
        let at = ("at", profile.points[point].as_slice().into());
        Value::from(object(
            [at].into_iter().chain(row(0)).chain([("bands", object(row(1)).into())]),
        ))
    };
    object(peaks.chain([("stations", (0..profile.points.len()).map(station).collect())])).into()
}

impl Recovery {
    pub(super) fn add_to_summary(&self, summary: &mut Value, physics: Physics) {
        let (report, (method, rule)) = (&self.report, method_names(self.method));
        let case = &mut summary["cases"][crate::Load::DEFAULT_CASE];
        case["bands"] =
            object(self.bands.iter().map(|own| (own.0.as_str(), fields_json(&own.1)))).into();
        case["boundaries"] =
            object(self.profiles.iter().map(|own| (own.name.as_str(), profile_json(own, physics))))
                .into();
        summary["inverse"] = json!({
            "determined": self.is_determined,
            "method": method,
            "rule": rule,
            "parameter": report.parameter,
            "degree": report.degree,
            "iterations": report.iterations,
            "converged": report.converged,
            "residual": report.residual,
            "condition_number": report.conditioning.number,
            "effective_condition_number": report.conditioning.effective,
            "readings": self.readings,
            "resolved": self.resolved,
            "noise": object(self.noise.iter().map(|own| (own.0, self.noise_of(own.0).into()))),
        });
        if let Some(own) = self.hole {
            summary["inverse"]["hole"] = json!({
                "centre": own.centre,
                "radius": own.radius,
                "centre_band": own.centre_band,
                "radius_band": own.radius_band,
            });
        }
    }

    /// A row for each probe, and for each point of the boundary.
    pub(super) fn to_csv(&self, solution: &Solution) -> String {
        let names = solution.physics.on_edges();
        let mut text: String = names
            .iter()
            .fold("case,name,x,y".into(), |all, own| format!("{all},{own},{own}{BAND}"));
        let mut add = |name: &str, at: &[f64], mut values: Vec<[Option<f64>; 2]>| {
            values.resize(names.len(), [None; 2]);
            text += &format!("\n{},{}", solution.cases[0].name, text_cell(name));
            let numbers =
                [Some(at[0]), Some(at[1])].into_iter().chain(values.into_iter().flatten());
            text.extend(
                numbers.map(|own| own.map_or(",".into(), |own| format!(",{}", Value::from(own)))),
            );
        };
        let probes = solution.cases[0].probes.iter().zip(&self.bands);
        for (((name, values), (_, bands)), at) in probes.zip(&solution.probe_positions) {
            add(name, at, values.iter().zip(bands.iter()).map(|(a, b)| [a.1, b.1]).collect());
        }
        for own in &self.profiles {
            for (point, at) in own.points.iter().enumerate() {
                add(
                    &own.name,
                    at.as_slice(),
                    own.row(point, 0).zip(own.row(point, 1)).map(Into::into).collect(),
                );
            }
        }
        text + "\n"
    }

    fn write_fit(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (report, (method, rule)) = (&self.report, method_names(self.method));
        write!(out, "\nmethod {method}")?;
        report.parameter.iter().try_for_each(|own| write!(out, ", parameter {own:.2e}"))?;
        match rule {
            Some(rule) => write!(out, " ({rule})")?,
            None => write!(out, ", {} iterations", report.iterations)?,
        }
        let effective = Some(report.conditioning.effective).filter(|own| own.is_finite());
        write!(
            out,
            ", effective condition number {}",
            effective.map_or("unbounded".into(), |own| format!("{own:.2e}"))
        )?;
        write!(out, "\n{} readings resolve {:.1} unknowns; noise:", self.readings, self.resolved)?;
        let noise: Vec<String> =
            self.noise.iter().map(|own| format!("{} {}", own.0, figure(Some(own.1)))).collect();
        write!(out, " {}", noise.join(", "))
    }

    pub(super) fn write(&self, out: &mut fmt::Formatter<'_>, solution: &Solution) -> fmt::Result {
        write!(
            out,
            "{}: {} unknowns, {:.3} s",
            solution.method,
            solution.unknowns,
            solution.seconds()
        )?;
        self.write_fit(out)?;
        if !self.is_determined {
            write!(
                out,
                "\nTHE MEASUREMENTS DO NOT DETERMINE THE FIELDS EVERYWHERE: see the warnings"
            )?;
        }
        writeln!(out)?;
        let rows = self.hole.into_iter().flat_map(|own| {
            let row = |[x, y]: [f64; 2], radius| {
                vec![("x", Some(x)), ("y", Some(y)), ("radius", Some(radius))]
            };
            [
                ("found", row(own.centre, own.radius)),
                ("  +/-", row(own.centre_band, own.radius_band)),
            ]
        });
        write_table(out, "hole", rows)?;
        let shown = |fields: &Fields| -> Named {
            table_fields(solution.physics)
                .iter()
                .map(|&own| (own.name(), fields.get(own)))
                .collect()
        };
        let probes = solution.cases[0].probes.iter().zip(&self.bands);
        write_table(
            out,
            "probe",
            probes.flat_map(|(own, band)| {
                [(own.0.as_str(), shown(&own.1)), ("  +/-", shown(&band.1))]
            }),
        )?;
        let rows = self.profiles.iter().flat_map(|profile| {
            extremes(profile, solution.physics).into_iter().map(|(name, both)| {
                let numbers = both.map(|[low, high]| {
                    [low.value, low.band, high.value, high.band, high.at.x, high.at.y]
                });
                let headings =
                    ["least", "+/-", "greatest", "+/-", "at x", "y"].into_iter().enumerate();
                let row = headings.map(|(place, heading)| (heading, numbers.map(|own| own[place])));
                (format!("{}: {name}", profile.name), row.collect())
            })
        });
        write_table(out, "boundary", rows)
    }
}
