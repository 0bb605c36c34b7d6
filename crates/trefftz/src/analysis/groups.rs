//! Looking up what a selection names.

use trefftz_mesh::{Group, Mesh};

use crate::error::{Error, Result};
use crate::model::{Selection, Stated, Target};

/// The group that every mesh has, unless its file uses the name.
pub(crate) const BOUNDARY: &str = "boundary";

/// Visits each part of a selection, and gives an error the place of its part.
pub(crate) fn each(
    selection: &Selection,
    mut visit: impl FnMut(&Target) -> Result<()>,
) -> Result<()> {
    if selection.0.is_empty() {
        return Err(Error::input("a selection is empty"));
    }
    selection
        .0
        .iter()
        .try_for_each(|Stated { value, origin }| visit(value).map_err(|error| error.at(origin)))
}

/// The groups of this name that have one of the dimensions wanted. `lines` are the line groups that the model adds.
pub(crate) fn find_groups<'a>(
    mesh: &'a Mesh,
    name: &str,
    dimensions: &[usize],
    lines: &[&str],
) -> Result<Vec<&'a Group>> {
    let all = mesh.groups();
    let wanted = dimensions
        .iter()
        .map(|&dimension| Group::kind_name(dimension))
        .collect::<Vec<_>>()
        .join(" or ");
    let found: Vec<&Group> = all
        .iter()
        .filter(|group| group.name == name && dimensions.contains(&group.dimension))
        .filter(|group| !group.is_spare || dimensions == [0])
        .collect();
    if found.iter().any(|group| !group.cells.is_empty()) {
        return Ok(found);
    }
    Err(match all.iter().find(|group| group.name == name) {
        _ if !found.is_empty() => Error::input(format!("the group `{name}` has no cells")).help(
            "MSH 2.2 loses its groups when saved with `-save_all`; leave that out, or use 4.1",
        ),
        Some(other) => Error::input(format!(
            "`{name}` is a {} group, and a {wanted} group is needed here",
            Group::kind_name(other.dimension)
        )),
        None if name == BOUNDARY || lines.contains(&name) => {
            Error::input(format!("`{name}` is a line group, and a {wanted} group is needed here"))
        }
        None => Error::unknown(
            "group",
            name,
            all.iter()
                .map(|group| group.name.as_str())
                .chain(lines.iter().copied())
                .chain([BOUNDARY]),
        ),
    })
}
