//! A report as curves: its convergence if it refines, and otherwise its sweep.

use std::path::Path;

use trefftz_plot::{Axis, Caption, Figure, Panel, Sample, Series, Spacing, chart};

use super::convergence::measure;
use super::print::with_uncertainty;
use super::report::{Group, describe, grouped, short};
use super::{Convergence, Mean, Report, Role, Row, Status};
use crate::error::{Error, Result};
use crate::plot::{write_png, write_svg};

const MOST_PANELS: usize = 8;
const MOST_CURVES: usize = 14;

fn sample(x: f64, y: f64, rows: &[&Row]) -> Sample {
    let is_doubtful = rows.iter().any(|row| row.status != Status::Solved);
    Sample { at: [x, y], margin: 0.0, is_doubtful }
}

fn axis(label: &str, spacing: Spacing) -> Axis {
    Axis { label: label.to_owned(), spacing }
}

/// The axis of a variable, and the place of a row on it.
fn axis_of<'a>(name: &'a str, rows: &[&Row]) -> (Axis, impl Fn(&Row) -> f64 + use<'a>) {
    let distinct = grouped(rows.iter().map(|row| (row.cell(name).to_string(), row.get(name))));
    let numbers: Option<Vec<f64>> = distinct.iter().map(|own| own.1[0]).collect();
    let names: Vec<String> =
        distinct.into_iter().map(|own| own.0).filter(|_| numbers.is_none()).collect();
    let spacing = numbers.map_or(Spacing::Named(names.clone()), |mut numbers| {
        numbers.sort_by(f64::total_cmp);
        let [low, middle, high] =
            [0, (numbers.len() - 1) / 2, numbers.len() - 1].map(|own| numbers[own]);
        let is_geometric =
            numbers.len() > 2 && low > 0.0 && high > 20.0 * low && middle < 0.25 * high;
        if is_geometric { Spacing::Logarithmic } else { Spacing::Linear }
    });
    let place = move |row: &Row| {
        let place = names.iter().position(|own| *own == row.cell(name).to_string());
        place.map(|place| place as f64).or(row.get(name)).unwrap_or(0.0)
    };
    (axis(name, spacing), place)
}

/// The value against h or p, and its changes.
fn convergence_panels(groups: &[Group<'_>], role: Role, column: &str) -> [Panel; 2] {
    let across = match role {
        Role::Mesh => axis("unknowns", Spacing::Logarithmic),
        _ => axis("order p", Spacing::Linear),
    };
    let panel = |title: &str, up: Axis| Panel {
        title: title.to_owned(),
        axes: [across.clone(), up],
        series: Vec::new(),
    };
    let mut values = panel(short(column), axis("value", Spacing::Linear));
    let mut changes =
        panel("its change from the run before", axis("size of the change", Spacing::Logarithmic));
    for group in groups {
        let (mut own, mut change) = (Series::default(), Series::default());
        if let Some(found) = Convergence::of(group, role, column) {
            let rows =
                found.runs.iter().flat_map(|&run| group.rows.iter().find(|row| row.run == run));
            let place = |row: &Row| {
                if role == Role::Mesh {
                    row.get("unknowns")
                } else {
                    measure(row, group.along, role)
                }
            };
            let samples = rows
                .zip(&found.values)
                .filter_map(|(row, &value)| Some(sample(place(row)?, value, &[row])));
            own.samples = samples.collect();
            let step =
                |[a, b]: &[Sample; 2]| Sample { at: [b.at[0], (b.at[1] - a.at[1]).abs()], ..*b };
            change.samples = own.samples.array_windows().map(step).collect();
            own.level = found.limit;
            own.remark =
                found.limit.zip(found.uncertainty).map_or("no extrapolation".into(), |own| {
                    format!("limit {}", with_uncertainty(own.0, own.1))
                });
            if let Some(Some(rate)) = found.rates.last() {
                change.remark = format!("error as {}, last r = {rate:.2}", found.law.name());
            }
        }
        values.series.push(own);
        changes.series.push(change);
    }
    [values, changes]
}

/// The value along one variable. Over `seeds` it is a mean.
fn sweep_panel(groups: &[Group<'_>], seeds: Option<&str>, is_seed: bool, column: &str) -> Panel {
    let (along, rows): (_, Vec<&Row>) =
        (groups[0].along, groups.iter().flat_map(|own| own.rows.clone()).collect());
    let (across, place) = axis_of(along, &rows);
    let curve = |group: &Group<'_>| {
        let point = |(_, rows): (String, Vec<&Row>)| {
            let own = Group { along: seeds.unwrap_or(along), fixed: Vec::new(), rows };
            let found = Mean::of(&own, column)?;
            Some(Sample {
                margin: found.margin.unwrap_or(0.0),
                ..sample(place(own.rows[0]), found.mean, &own.rows)
            })
        };
        let places = grouped(group.rows.iter().map(|&row| (row.cell(along).to_string(), row)));
        let mut samples: Vec<Sample> = places.into_iter().filter_map(point).collect();
        samples.sort_by(|a, b| a.at[0].total_cmp(&b.at[0]));
        let mean = Mean::of(group, column).filter(|_| is_seed);
        let remark = mean
            .as_ref()
            .and_then(|own| Some(format!("mean {}", with_uncertainty(own.mean, own.margin?))));
        let is_scattered = is_seed || matches!(across.spacing, Spacing::Named(_));
        Series {
            samples,
            is_scattered,
            level: mean.map(|own| own.mean),
            remark: remark.unwrap_or_default(),
        }
    };
    let series = groups.iter().map(curve).collect();
    let is_error = column.ends_with("error_estimate");
    let up = axis(
        column.rsplit('.').next().filter(|last| last.parse::<usize>().is_err()).unwrap_or("value"),
        if is_error { Spacing::Logarithmic } else { Spacing::Linear },
    );
    Panel { title: short(column).to_owned(), axes: [across, up], series }
}

impl Report<'_> {
    /// Draws the shown values against the variable that refines, or else against the first. It is written whole or not at all.
    pub fn write_png(&self, path: impl AsRef<Path>) -> Result<()> {
        write_png(&self.figure()?, path.as_ref())
    }

    /// The same with lines and text that scale.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        write_svg(&self.figure()?, path.as_ref())
    }

    /// What the curves do not show by themselves.
    fn footnotes(&self) -> Vec<String> {
        let count = |status: Status| self.table.rows().filter(|row| row.status == status).count();
        let warned = self.table.rows().filter(|row| !row.warnings.is_empty()).count();
        let counts = [
            ("Failed runs, which are left out", count(Status::Failed)),
            ("Runs that missed the tolerance, with hollow marks", count(Status::Unconverged)),
            ("Runs with warnings", warned),
        ];
        let counts = counts
            .into_iter()
            .filter(|own| own.1 > 0)
            .map(|(what, count)| format!("{what}: {count}."));
        counts.chain(self.notes().into_iter().map(|note| format!("Note: {note}."))).collect()
    }

    fn figure(&self) -> Result<Figure> {
        let mut columns = self.shown();
        columns.retain(|name| self.table.rows().any(|row| row.get(name).is_some()));
        if columns.is_empty() {
            return Err(Error::input("the table has no numbers to draw"));
        } else if self.table.rows().any(|row| {
            row.cells.iter().any(|cell| cell.number().is_some_and(|own| own.abs() > 1e300))
        }) {
            return Err(crate::analysis::out_of_range());
        }
        let first = |roles: &[Role]| self.roles.iter().position(|own| roles.contains(own));
        let along = first(&[Role::Mesh, Role::Order]).or(first(&[Role::Sweep])).unwrap_or(0);
        let (name, role, mut notes) =
            (&self.table.varied[along], self.roles[along], self.footnotes());
        let seeds = first(&[Role::Seed])
            .filter(|_| role == Role::Sweep)
            .map(|own| self.table.varied[own].as_str());
        let without_seeds = self.groups(along).into_iter().map(|mut group| {
            group.fixed.retain(|own| Some(own.0.as_str()) != seeds);
            (group.fixed, group.rows)
        });
        let merged = grouped(without_seeds).into_iter();
        let mut groups: Vec<Group<'_>> =
            merged.map(|(fixed, rows)| Group { along: name, fixed, rows: rows.concat() }).collect();
        let refines = matches!(role, Role::Mesh | Role::Order);
        let most = if refines { MOST_PANELS / 2 } else { MOST_PANELS };
        for (what, count, most) in
            [("curves", groups.len(), MOST_CURVES), ("values", columns.len(), most)]
        {
            notes.extend(
                (count > most)
                    .then(|| format!("Only the first {most} of {count} {what} are drawn.")),
            );
        }
        groups.truncate(MOST_CURVES);
        let panels_of = |column: &String| match refines {
            true => convergence_panels(&groups, role, column).into(),
            false => vec![sweep_panel(&groups, seeds, role == Role::Seed, column)],
        };
        let panels: Vec<Panel> = columns.iter().take(most).flat_map(panels_of).collect();
        let (title, subtitle) = match (role, seeds) {
            (Role::Seed, _) => (
                format!("Samples over {name}"),
                "Dashed: the mean, with its 95 % confidence interval in figures".into(),
            ),
            (Role::Sweep, Some(seeds)) => (
                format!("Sweep over {name}"),
                format!("Means over {seeds}, with their 95 % confidence intervals"),
            ),
            (Role::Sweep, None) => (format!("Sweep over {name}"), String::new()),
            _ => (
                format!("Convergence in {name}"),
                "Dashed: the extrapolated limit, where the runs allow one".into(),
            ),
        };
        let legend: Vec<String> =
            groups.iter().map(|own| describe(&own.fixed)).filter(|own| !own.is_empty()).collect();
        Ok(chart(&Caption { title, subtitle, notes }, &panels, &legend))
    }
}
