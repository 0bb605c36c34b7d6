//! A report as JSON for scripts, and as tables for people.

use std::fmt;

use serde_json::{Map, Value, json};

use super::report::{describe, short};
use super::row::{COUNTS, Cell, Row};
use super::table::FORMAT;
use super::{Convergence, Mean, Report};
use crate::summary::figure;

fn fixed_json(fixed: &[(String, String)]) -> Map<String, Value> {
    fixed.iter().map(|(name, value)| (name.clone(), Cell::of_value(value).json())).collect()
}

fn mean_json(own: Mean) -> Value {
    json!({
        "over": own.over, "fixed": fixed_json(&own.fixed), "column": own.column, "count": own.count,
        "mean": own.mean, "deviation": own.deviation, "margin": own.margin, "remark": own.remark,
    })
}

fn convergence_json(own: Convergence) -> Value {
    json!({
        "over": own.over, "fixed": fixed_json(&own.fixed), "column": own.column, "runs": own.runs,
        "values": own.values, "law": own.law.name(), "rates": own.rates,
        "limit": own.limit, "uncertainty": own.uncertainty, "remark": own.remark,
    })
}

impl Report<'_> {
    /// What `trefftz study --json` prints: the rows with all their columns, the means and the convergence.
    pub fn to_json(&self) -> String {
        let (table, columns) = (self.table, self.table.columns());
        let row_json = |row: &Row| {
            let cell = |name: &str| (name.to_owned(), row.cell(name).json());
            let mut all = Map::from_iter([("run".to_owned(), row.run.into())]);
            all.extend(table.varied.iter().map(|name| cell(name)));
            all.insert("status".into(), row.status.name().into());
            all.extend(COUNTS.map(cell));
            all.insert("warnings".into(), row.warnings.clone().into());
            all.insert("error".into(), row.error().into());
            all.extend(columns.iter().map(|name| cell(name)));
            // One at a time, since a tree of all would be many times their text.
            format!("\n    {}", Value::from(all))
        };
        let rest = json!({
            "format": FORMAT,
            "study": table.identity,
            "runs": table.runs,
            "variables": table.varied,
            "warnings": self.warnings(),
            "means": self.means().into_iter().map(mean_json).collect::<Value>(),
            "convergence": self.convergence().into_iter().map(convergence_json).collect::<Value>(),
        });
        let (rest, rows) =
            (format!("{rest:#}"), table.rows().map(row_json).collect::<Vec<_>>().join(","));
        format!("{},\n  \"rows\": [{rows}\n  ]\n}}", rest.strip_suffix("\n}").unwrap_or(&rest))
    }
}

/// `is_text` tells the columns that stand to the left.
fn write_columns(
    out: &mut fmt::Formatter<'_>,
    rows: &[Vec<String>],
    is_text: impl Fn(usize) -> bool,
) -> fmt::Result {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in rows {
        let mut line = String::new();
        for (column, (cell, &width)) in
            row.iter().zip(&widths).enumerate().filter(|own| *own.1.1 > 0)
        {
            let blanks = " ".repeat(width - cell.chars().count());
            line.extend(if is_text(column) {
                ["  ", cell, &blanks]
            } else {
                ["  ", &blanks, cell]
            });
        }
        write!(out, "\n{}", line.trim_end())?;
    }
    Ok(())
}

fn rough(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| format!("{value:.1e}"))
}

/// With as many digits as its uncertainty leaves, and one more.
pub(super) fn with_uncertainty(value: f64, uncertainty: f64) -> String {
    let digits = (value.abs().log10().floor() - uncertainty.log10().floor() + 1.0).clamp(2.0, 11.0);
    format!("{value:.*e} ± {uncertainty:.1e}", digits as usize)
}

fn owned<const N: usize>(headings: [&str; N]) -> Vec<String> {
    headings.map(str::to_owned).into()
}

fn write_means(out: &mut fmt::Formatter<'_>, means: &[Mean]) -> fmt::Result {
    write!(out, "\n\nmeans over {}, with their 95 % confidence intervals", means[0].over)?;
    let row = |own: &Mean| {
        let numbers = [Some(own.mean), own.margin, own.deviation].map(figure);
        let names = [short(&own.column).to_owned(), describe(&own.fixed), own.count.to_string()];
        [&names[..], &numbers, &[own.remark.clone().unwrap_or_default()]].concat()
    };
    let headings = owned(["", "", "runs", "mean", "±", "deviation", ""]);
    let rows: Vec<_> = [headings].into_iter().chain(means.iter().map(row)).collect();
    write_columns(out, &rows, |column| !(2..6).contains(&column))
}

fn write_convergence(out: &mut fmt::Formatter<'_>, all: &[Convergence]) -> fmt::Result {
    write!(out, "\n\nconvergence in {}", all[0].over)?;
    let row = |own: &Convergence| {
        let rates =
            own.rates.iter().map(|rate| rate.map_or("-".into(), |rate| format!("{rate:.2}")));
        vec![
            short(&own.column).to_owned(),
            describe(&own.fixed),
            rough(own.values.last_chunk().map(|[before, last]| (last - before).abs())),
            own.law.name().to_owned(),
            rates.collect::<Vec<String>>().join(" "),
            own.limit
                .zip(own.uncertainty)
                .map_or("none".into(), |own| with_uncertainty(own.0, own.1)),
            own.remark.clone().unwrap_or_default(),
        ]
    };
    let headings = owned(["", "", "last change", "error as", "rates r", "extrapolated", ""]);
    let rows: Vec<_> = [headings].into_iter().chain(all.iter().map(row)).collect();
    write_columns(out, &rows, |column| column != 2)
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (table, shown) = (self.table, self.shown());
        write!(out, "{} of {} runs", table.rows().len(), table.runs)?;
        let headings = [
            &owned(["run"])[..],
            &table.varied,
            &owned(["status", "unknowns", "seconds", "estimate"]),
            &shown.iter().map(|name| short(name).to_owned()).collect::<Vec<_>>(),
        ];
        let line = |row: &Row| {
            let mut cells = vec![row.run.to_string()];
            cells.extend(table.varied.iter().map(|name| row.cell(name).to_string()));
            cells.extend([row.status.name().to_owned(), row.cell("unknowns").to_string()]);
            cells.push(row.get("seconds").map_or(String::new(), |seconds| format!("{seconds:.3}")));
            cells.push(rough(row.get("error_estimate")));
            cells.extend(
                shown.iter().map(|name| {
                    row.text(name).map_or_else(|| figure(row.get(name)), str::to_owned)
                }),
            );
            cells
        };
        let rows: Vec<_> = [headings.concat()].into_iter().chain(table.rows().map(line)).collect();
        write_columns(out, &rows, |_| false)?;
        self.means_of(&shown)
            .chunk_by(|a, b| a.over == b.over)
            .try_for_each(|own| write_means(out, own))?;
        self.convergence_of(&shown)
            .chunk_by(|a, b| a.over == b.over)
            .try_for_each(|own| write_convergence(out, own))
    }
}
