//! The cracks of a solid: in the summary, in the tables and in the `.vtu` file.

use std::fmt;

use serde_json::{Value, json};
use trefftz_vtk::Grid;

use super::Named;
use crate::{CrackTip, Solution};

/// The names of what a point of a front has beside its position.
const COLUMNS: [&str; 4] = ["angle", "k1", "k2", "k3"];

pub(super) fn values(tip: &CrackTip) -> Named {
    COLUMNS.into_iter().zip([tip.angle, Some(tip.k1), Some(tip.k2), Some(tip.k3)]).collect()
}

/// A row of the table for people.
pub(super) fn row(tip: &CrackTip) -> Named {
    ["x", "y", "z"].into_iter().zip(tip.at.map(Some)).chain(values(tip)).collect()
}

/// The stations of all fronts in one case, each with the name of its crack.
pub(super) fn stations(
    solution: &Solution,
    case: usize,
) -> impl Iterator<Item = (&str, &CrackTip)> {
    solution.cases[case].cracks.iter().enumerate().flat_map(move |(crack, (name, _))| {
        solution.structure.front(case, crack).iter().map(move |tip| (name.as_str(), tip))
    })
}

/// Those that the fronts add to the CSV file.
pub(super) fn columns(solution: &Solution) -> &'static [&'static str] {
    if stations(solution, 0).next().is_some() { &COLUMNS } else { &[] }
}

/// Gives a case's tree the cracks of a solid, in place of the plane ones.
pub(super) fn add_to_case(tree: &mut Value, solution: &Solution, case: usize) {
    let point = |tip: &CrackTip| json!({ "at": tip.at, "angle": tip.angle, "k1": tip.k1, "k2": tip.k2, "k3": tip.k3 });
    let list = |tips: &[CrackTip]| tips.iter().map(point).collect::<Value>();
    for (crack, (name, tips)) in solution.cases[case].cracks.iter().enumerate() {
        if let front @ [_, ..] = solution.structure.front(case, crack) {
            tree["cracks"][name] = json!({ "tips": list(tips), "stations": list(front) });
            let history = solution.structure.alternation(case);
            tree["alternation"] = json!({ "cycles": history.len(), "history": history });
        }
    }
}

pub(super) fn write_history(out: &mut fmt::Formatter<'_>, history: &[f64]) -> fmt::Result {
    if !history.is_empty() {
        write!(out, "\n  stress left on the cracks after each cycle:")?;
    }
    history.iter().try_for_each(|left| write!(out, " {left:.0e}"))
}

/// Gives the last points of a grid, which are those of the fronts, the factors of a case. The others get zero.
pub(crate) fn add_fronts(grid: &mut Grid, prefix: &str, solution: &Solution, case: usize) {
    let rows: Vec<Named> = stations(solution, case).map(|own| values(own.1)).collect();
    for (column, name) in columns(solution).iter().enumerate().skip(1) {
        let mut all = vec![0.0; grid.point_count() - rows.len()];
        all.extend(rows.iter().map(|row| row[column].1.unwrap_or(0.0)));
        grid.add_point_scalars(&format!("{prefix}{name}"), all);
    }
}
