//! The corners and the history of a heat model in the summary and the tables.

use std::fmt;

use serde_json::{Value, json};

use super::{text_cell, write_table};
use crate::thermal::Thermal;
use crate::{SingularCorner, Solution};

pub(super) fn corners_json(thermal: &Thermal) -> Value {
    let corner = |own: &SingularCorner| {
        let terms = own
            .terms
            .iter()
            .map(|term| json!({ "exponent": term.exponent, "coefficient": term.coefficient }));
        let form = if own.is_sine { "sin" } else { "cos" };
        json!({ "at": own.at[..2], "direction": own.direction, "form": form, "radius": own.radius, "terms": terms.collect::<Value>() })
    };
    thermal.corners.iter().map(corner).collect()
}

pub(super) fn write_corners(out: &mut fmt::Formatter<'_>, thermal: &Thermal) -> fmt::Result {
    let rows = thermal.corners.iter().zip(1..).flat_map(|(corner, number)| {
        corner.terms.iter().map(move |term| {
            let values = [corner.at[0], corner.at[1], term.exponent, term.coefficient].map(Some);
            (
                format!("{number}"),
                ["x", "y", "exponent", "coefficient"].into_iter().zip(values).collect(),
            )
        })
    });
    write_table(out, "corner", rows)
}

impl Solution {
    /// For a transient: a row for each case and time, and a column for each field of each probe and for each reaction.
    pub(super) fn history_csv(&self) -> Option<String> {
        let first = self.thermal.first()?.history.first()?;
        let of_probes = first.probes.iter().flat_map(|(name, fields)| {
            fields.iter().map(move |(field, _)| format!("{name}.{}", field.name()))
        });
        let names = of_probes.chain(first.reactions.iter().map(|own| format!("{}.heat", own.0)));
        let mut text: String =
            names.fold("case,time".into(), |all, name| all + "," + &text_cell(&name));
        for (case, instant) in self
            .cases
            .iter()
            .zip(&self.thermal)
            .flat_map(|(case, own)| own.history.iter().map(move |at| (case, at)))
        {
            let of_probes = instant.probes.iter().flat_map(|own| own.1.iter().map(|field| field.1));
            let values = [Some(instant.time)]
                .into_iter()
                .chain(of_probes)
                .chain(instant.reactions.iter().map(|own| own.1.heat));
            text += &format!("\n{}", text_cell(&case.name));
            text.extend(values.map(|value| {
                format!(",{}", value.map_or(String::new(), |own| Value::from(own).to_string()))
            }));
        }
        Some(text + "\n")
    }
}
