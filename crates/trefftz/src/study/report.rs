//! What a table says: its means, its convergence and its chief values.

use std::collections::{BTreeSet, HashMap};

use super::row::{Row, Status, is_path};
use super::{Convergence, Mean, Table};
use crate::error::{Error, Result};

/// Unless others are asked for, the largest value of each of these kinds is shown, from the top.
const CHIEF: &[&[&str]] = &[
    &["effective.engineering.young_x"],
    &["effective.engineering.shear", "effective.engineering.shear_xy"],
    &["effective.coupling.1.1"],
    &["effective.engineering.bulk"],
    &["inverse.hole.radius"],
    &["cases.*.boundaries.*.temperature.max.value", "cases.*.boundaries.*.von_mises.max.value"],
    &["cases.*.boundaries.*.temperature.max.band", "cases.*.boundaries.*.von_mises.max.band"],
    &["cases.*.cracks.*.k1"],
    &["cases.*.cracks.*.k2"],
    &["cases.*.cracks.*.k3"],
    &["cases.*.contacts.*.peak_pressure"],
    &["cases.*.contacts.*.length"],
    &["cases.*.probes.*.w", "cases.*.probes.*.ux", "cases.*.probes.*.uy", "cases.*.probes.*.uz"],
    &["cases.*.probes.*.mx", "cases.*.probes.*.my"],
    &["cases.*.probes.*.von_mises", "cases.*.interface.von_mises.value"],
    &["cases.*.strain_energy"],
];
const MOST_CHIEF: usize = 4;

/// What a variable is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Its values are of interest by themselves.
    Sweep,
    /// It refines the mesh, as `mesh.size` and `mesh.grid.cells` do unless told otherwise.
    Mesh,
    /// It is the order, as `solver.order` is.
    Order,
    /// It is a random seed, as `seed` and any key that ends in `.seed` are.
    Seed,
}

/// The runs that differ in one variable only.
pub(super) struct Group<'a> {
    pub(super) along: &'a str,
    pub(super) fixed: Vec<(String, String)>,
    pub(super) rows: Vec<&'a Row>,
}

/// A reading of a [`Table`]. It displays as a short table of the runs, with means and convergence.
#[derive(Clone, Debug)]
pub struct Report<'a> {
    pub(super) table: &'a Table,
    /// For each variable.
    pub(super) roles: Vec<Role>,
    /// The columns that were asked for.
    asked: Vec<String>,
}

/// Whether a name, or what follows one of its dots, is the pattern. A `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    trefftz_mesh::matches_wildcard(&format!("*.{pattern}"), &format!(".{name}"))
}

/// Sorts things into groups by a key, in the order in which the keys come.
pub(super) fn grouped<K: Clone + Eq + std::hash::Hash, T>(
    all: impl Iterator<Item = (K, T)>,
) -> Vec<(K, Vec<T>)> {
    let (mut places, mut groups) = (HashMap::new(), Vec::new());
    for (key, item) in all {
        let place = *places.entry(key.clone()).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (key, Vec::new())));
        groups[place].1.push(item);
    }
    groups
}

/// A column's name without what all have in common.
pub(super) fn short(column: &str) -> &str {
    let starts = ["cases.default.", "cases.", "effective.engineering."];
    starts.iter().find_map(|start| column.strip_prefix(start)).unwrap_or(column)
}

/// As in `t = 0.2, n = 4`.
pub(super) fn describe(values: &[(String, String)]) -> String {
    values.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

impl<'a> Report<'a> {
    /// Each variable has the [`Role`] that its name suggests.
    pub fn new(table: &'a Table) -> Self {
        let role = |name: &String| match name.as_str() {
            "mesh.size" | "mesh.grid.cells" => Role::Mesh,
            "solver.order" => Role::Order,
            _ if matches("seed", name) => Role::Seed,
            _ => Role::Sweep,
        };
        Self { table, roles: table.varied.iter().map(role).collect(), asked: Vec::new() }
    }

    /// Says what a variable is for.
    pub fn treat(mut self, variable: &str, role: Role) -> Result<Self> {
        let names = self.table.varied.iter().map(String::as_str);
        let place = names.clone().position(|name| name == variable);
        self.roles[place.ok_or_else(|| Error::unknown("variable", variable, names))?] = role;
        Ok(self)
    }

    /// Adds to what is printed, drawn and analysed the columns that end in these dotted parts, such
    /// as `centre.w`. A `*` stands for any text. Without any, a few chief values are printed and drawn, and all are analysed.
    pub fn show(mut self, pattern: &str) -> Result<Self> {
        let all = [self.table.columns(), super::row::COUNTS.map(str::to_owned).into()].concat();
        let found: Vec<&String> = all.iter().filter(|name| matches(pattern, name)).collect();
        if found.is_empty() {
            let dots = pattern.matches('.').count();
            let start = |name: &str| name.rmatch_indices('.').nth(dots).map_or(0, |dot| dot.0 + 1);
            let ends: BTreeSet<&str> = all.iter().map(|name| &name[start(name)..]).collect();
            return Err(Error::unknown("column", pattern, ends));
        }
        let new: Vec<String> =
            found.into_iter().filter(|name| !self.asked.contains(name)).cloned().collect();
        self.asked.extend(new);
        Ok(self)
    }

    /// The columns to print and draw.
    pub(super) fn shown(&self) -> Vec<String> {
        if !self.asked.is_empty() {
            return self.asked.clone();
        }
        let columns = self.table.columns();
        let size = |name: &str| {
            self.table
                .rows()
                .filter_map(|row| row.get(name))
                .fold(0.0, |most, own| own.abs().max(most))
        };
        let largest = |patterns: &[&str]| {
            let kind = columns.iter().filter(|name| patterns.iter().any(|own| matches(own, name)));
            let sizes = kind.map(|name| (name, size(name))).filter(|own| own.1 > 0.0);
            // Of values that symmetry makes equal, round-off does not choose.
            sizes
                .reduce(|best, own| if own.1 > 1.000_001 * best.1 { own } else { best })
                .map(|own| own.0.clone())
        };
        CHIEF.iter().copied().filter_map(largest).take(MOST_CHIEF).collect()
    }

    /// The columns to analyse.
    fn analysed(&self) -> Vec<String> {
        let is_result = |name: &String| {
            is_path(name)
                && !["error_estimate", "equilibrium_error"].iter().any(|own| matches(own, name))
        };
        if self.asked.is_empty() {
            self.table.columns().into_iter().filter(is_result).collect()
        } else {
            self.asked.clone()
        }
    }

    /// The groups along the variable with this number.
    pub(super) fn groups(&self, variable: usize) -> Vec<Group<'a>> {
        let along = self.table.varied[variable].as_str();
        let others = self.table.varied.iter().filter(|name| *name != along);
        let key = |row: &Row| {
            others.clone().map(|name| (name.clone(), row.cell(name).to_string())).collect()
        };
        let groups = grouped(self.table.rows().map(|row| (key(row), row)));
        groups.into_iter().map(|(fixed, rows)| Group { along, fixed, rows }).collect()
    }

    /// What `analyse` finds for each column in each group along the variables of some roles.
    fn analyse<T>(
        &self,
        roles: &[Role],
        columns: &[String],
        analyse: impl Fn(&Group<'_>, Role, &str) -> Option<T>,
    ) -> Vec<T> {
        let mut found = Vec::new();
        for (variable, &role) in self.roles.iter().enumerate().filter(|own| roles.contains(own.1)) {
            let groups = self.groups(variable);
            for column in columns {
                found.extend(groups.iter().filter_map(|group| analyse(group, role, column)));
            }
        }
        found
    }

    pub(super) fn means_of(&self, columns: &[String]) -> Vec<Mean> {
        self.analyse(&[Role::Seed], columns, |group, _, column| Mean::of(group, column))
    }

    pub(super) fn convergence_of(&self, columns: &[String]) -> Vec<Convergence> {
        self.analyse(&[Role::Mesh, Role::Order], columns, Convergence::of)
    }

    /// For each column, and each combination of the variables beside a seed.
    pub fn means(&self) -> Vec<Mean> {
        self.means_of(&self.analysed())
    }

    /// For each column, and each combination of the variables beside a mesh or an order.
    pub fn convergence(&self) -> Vec<Convergence> {
        self.convergence_of(&self.analysed())
    }

    /// What concerns the table as a whole.
    pub(super) fn notes(&self) -> Vec<String> {
        let (table, mut notes) = (self.table, self.table.warnings.clone());
        let count = table.rows().len();
        notes.extend(
            (count < table.runs).then(|| {
                format!("the table holds only {count} of the study's {} runs", table.runs)
            }),
        );
        notes
    }

    /// What to know before trusting the numbers: of the table, and each warning and error of its runs once.
    pub fn warnings(&self) -> Vec<String> {
        const MOST_LISTED: usize = 10;
        let messages = self.table.rows().flat_map(|row| {
            let cause = row.error().unwrap_or("the table does not say why");
            let error = (row.status == Status::Failed).then_some((" failed", cause));
            let is_silent = row.status == Status::Unconverged && row.warnings.is_empty();
            let error = error.or(is_silent.then_some(("", "the tolerance was not reached")));
            row.warnings
                .iter()
                .map(|own| ("", own.as_str()))
                .chain(error)
                .map(|message| (message, row.run.to_string()))
        });
        let line = |((verb, message), runs): ((&str, &str), Vec<String>)| {
            let (noun, listed) =
                (if runs.len() == 1 { "run" } else { "runs" }, runs.len().min(MOST_LISTED));
            let rest = if runs.len() > listed {
                format!(" and {} more", runs.len() - listed)
            } else {
                String::new()
            };
            format!("{noun} {}{rest}{verb}: {message}", runs[..listed].join(", "))
        };
        self.notes().into_iter().chain(grouped(messages).into_iter().map(line)).collect()
    }
}
