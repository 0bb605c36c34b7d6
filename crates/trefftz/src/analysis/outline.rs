//! The checks that make an outline and its openings a plan.

use trefftz_core::{Polygon, Vec2};
use trefftz_mesh::{Plan, show_point};

use crate::error::{Error, Origin, Result};
use crate::model::Outline;

pub(crate) fn bare_plan(outline: &Outline) -> Result<Plan> {
    let mut plan = Plan::new(outline.edge.resolve("the outline")?);
    if !(1e-25..1e25).contains(&plan.extent()) {
        return Err(super::out_of_range().at(&outline.edge.origin));
    }
    for (index, opening) in outline.openings.iter().enumerate() {
        let what = format!("opening {}", index + 1);
        let polygon = opening.resolve(&what)?;
        require_inside(&plan, &polygon, &what, &opening.origin)?;
        plan.openings.push(polygon);
    }
    plan.walls.clone_from(&outline.drawn.walls);
    if let Some(size) = &outline.size {
        size.require_positive("the mesh's `size`")?;
        let cells = (plan.outline.area() / size.value.powi(2)).ceil();
        crate::plate::require_memory_for_cells(cells).map_err(|error| error.at(&size.origin))?;
        plan.size = Some(size.value);
    }
    Ok(plan)
}

pub(crate) fn require_inside(
    plan: &Plan,
    region: &Polygon,
    what: &str,
    origin: &Origin,
) -> Result<()> {
    require_visible(plan, region, what, origin)?;
    if let Some(point) = plan.overhang(region) {
        let error = Error::input(format!(
            "{what} crosses the outline or lies outside it, at {}",
            show_point(point)
        ));
        return Err(error.at(origin).help("draw a notch as part of the outline"));
    }
    match plan
        .openings
        .iter()
        .enumerate()
        .find_map(|(index, other)| Some((index, plan.overlap(region, other)?)))
    {
        Some((index, point)) => Err(Error::input(format!(
            "{what} overlaps opening {} at {}",
            index + 1,
            show_point(point)
        ))
        .at(origin)
        .help("draw them as one")),
        None => Ok(()),
    }
}

pub(crate) fn require_visible(
    plan: &Plan,
    region: &Polygon,
    what: &str,
    origin: &Origin,
) -> Result<()> {
    if region.sides().iter().all(|side| side.length() > 100.0 * plan.tolerance()) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{what} has a side too short to tell from a point at the size of the model"
    ))
    .at(origin))
}

/// Refuses regions that overlap. Each has its name for a message.
pub(crate) fn require_apart(
    plan: &Plan,
    regions: &[&Polygon],
    named: &[(String, &Origin)],
) -> Result<()> {
    let mut from_left: Vec<(usize, [Vec2; 2])> =
        regions.iter().map(|region| region.bounds()).enumerate().collect();
    from_left.sort_by(|a, b| a.1[0].x.total_cmp(&b.1[0].x));
    for (place, &(index, [low, high])) in from_left.iter().enumerate() {
        let beside = from_left[place + 1..].iter().take_while(|other| other.1[0].x <= high.x);
        for &(other, _) in beside.filter(|other| other.1[0].y <= high.y && low.y <= other.1[1].y) {
            if let Some(point) = plan.overlap(regions[index], regions[other]) {
                let [first, second] =
                    [index.min(other), index.max(other)].map(|index| &named[index]);
                return Err(Error::input(format!(
                    "{} overlaps {} at {}",
                    second.0,
                    first.0,
                    show_point(point)
                ))
                .at(second.1));
            }
        }
    }
    Ok(())
}
