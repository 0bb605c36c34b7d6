//! The mesh of an outline or of panels.

use trefftz_core::area_vector;
use trefftz_core::{Axes, Vec3};
use trefftz_mesh::{FLATNESS, PanelPlan, Plan, mesh_panels, show_position};

use super::holes::{Hole, place_holes};
use super::marks::{Mark, Marks};
use crate::analysis::outline::bare_plan;
use crate::error::{Error, Origin, Result};
use crate::model::{Contour, Outline, Panel, Panels, Shape, require_unique};
use crate::{Mesh, Model, Physics};

/// The distance within which a point lies on a panel, in a structure of this size.
pub(super) fn reach_of_panels(size: f64) -> f64 {
    3.0 * FLATNESS * size
}

pub(crate) fn extent(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::repeat(f64::MAX), Vec3::repeat(f64::MIN)], |[low, high], point| {
        [low.inf(&point), high.sup(&point)]
    })
}

pub(super) fn mesh(model: &Model, marks: &Marks<'_>) -> Result<(Mesh, Vec<Hole>)> {
    match &model.shape {
        Shape::Mesh(mesh) => Ok((mesh.clone(), Vec::new())),
        Shape::Outline(outline) => of_outline(model, outline, marks),
        Shape::Panels(panels) if model.physics == Physics::Folded => {
            Ok((of_panels(panels, marks)?, Vec::new()))
        }
        Shape::Box(own) => super::micro::of_box(model, own),
        Shape::Panels(panels) => Err(panels.misplaced()),
    }
}

/// The curves that need sides, once none is seen to miss an edge narrowly.
fn inner_curves<'a>(
    plan: &Plan,
    axes: &Axes,
    marks: Vec<Mark<'a>>,
    reach: f64,
) -> Result<impl Iterator<Item = Mark<'a>> + use<'a>> {
    plan.sides().try_for_each(|side| {
        marks.iter().try_for_each(|mark| mark.require_no_near_miss(&side, axes, reach))
    })?;
    Ok(marks.into_iter().filter(|mark| !mark.is_on_edge))
}

fn of_outline(model: &Model, outline: &Outline, marks: &Marks<'_>) -> Result<(Mesh, Vec<Hole>)> {
    let (mut plan, axes) = (bare_plan(outline)?, Axes::global());
    let sizes = [plan.extent(), 4.0 * plan.tolerance()];
    let mut curves = marks.curves(&axes, plan.outline.bounds(), sizes)?;
    curves.extend(marks.cracks(sizes)?);
    plan.lines = inner_curves(&plan, &axes, curves, sizes[1])?.map(|mark| mark.side).collect();
    plan.points =
        marks.points(&axes, sizes[1]).into_iter().filter(|&point| plan.contains(point)).collect();
    let holes = place_holes(model, &mut plan)?;
    Ok((Mesh::new(plan.mesh(), outline.edge.origin.clone())?, holes))
}

fn axes_of(panel: &Panel, size: f64) -> Result<Axes> {
    let (name, corners): (_, Vec<Vec3>) =
        (&panel.name, panel.corners.iter().map(|&corner| corner.into()).collect());
    if corners.len() < 3 {
        return Err(Error::input(format!("the panel `{name}` needs three corners or more")));
    }
    let (normal, along) = (area_vector(&corners), corners[1] - corners[0]);
    if normal.norm() <= reach_of_panels(size) * size || along.norm() <= reach_of_panels(size) {
        return Err(Error::input(format!("the panel `{name}` has no area, or repeats a corner"))
            .help("list its corners in order around it"));
    }
    let axes = Axes::new(corners.iter().sum::<Vec3>() / corners.len() as f64, normal, along);
    match corners
        .iter()
        .map(|&corner| (axes.height_of(corner).abs(), corner))
        .find(|entry| entry.0 > FLATNESS * size)
    {
        None => Ok(axes),
        Some((height, corner)) => Err(Error::input(format!(
            "the panel `{name}` is warped: its corner {} is {height:.1e} from its plane",
            show_position(corner)
        ))
        .help("give the corners to more digits, or divide it into triangles")),
    }
}

fn plan_of(panel: &Panel, panels: &Panels, marks: &Marks<'_>, size: f64) -> Result<PanelPlan> {
    let (axes, reach) = (axes_of(panel, size)?, reach_of_panels(size));
    let seen = |contour: &Contour| {
        contour.seen_in(&axes, reach).ok_or_else(|| {
            Error::input(format!(
                "the opening does not lie in the plane of the panel `{}`",
                panel.name
            ))
            .at(&contour.origin)
        })
    };
    let mut edge = Contour::polygon_in_space(&panel.corners);
    edge.origin = panel.origin.clone();
    let openings = panel.openings.iter().map(seen).collect::<Result<_>>()?;
    let plan =
        bare_plan(&Outline { openings, size: panels.size.clone(), ..Outline::new(seen(&edge)?) })?;
    let curves = inner_curves(
        &plan,
        &axes,
        marks.curves(&axes, plan.outline.bounds(), [size, reach])?,
        reach,
    )?;
    let mut planned = PanelPlan { name: panel.name.clone(), axes, plan };
    for side in curves.map(|mark| mark.side) {
        if side.is_curved() {
            planned.plan.lines.push(side);
        } else {
            planned.follow([side.start(), side.end()].map(|end| axes.point(end)), reach);
        }
    }
    marks.points(&axes, reach).into_iter().for_each(|point| planned.mark(point, reach));
    Ok(planned)
}

fn of_panels(panels: &Panels, marks: &Marks<'_>) -> Result<Mesh> {
    let all = &panels.panels;
    require_unique("panels", all.iter().map(|panel| (&panel.name, &panel.origin)))?;
    if let Some(panel) =
        all.iter().find(|panel| !panel.corners.iter().flatten().all(|value| value.abs() < 1e25))
    {
        return Err(Error::input(format!(
            "the panel `{}` has a coordinate that is not a usable number",
            panel.name
        ))
        .at(&panel.origin));
    }
    if all.is_empty() {
        return Err(Error::input("there is no panel"));
    }
    let [low, high] =
        extent(all.iter().flat_map(|panel| &panel.corners).map(|&corner| corner.into()));
    let plans = all.iter().map(|panel| {
        plan_of(panel, panels, marks, (high - low).norm()).map_err(|error| error.at(&panel.origin))
    });
    let mesh = mesh_panels(plans.collect::<Result<_>>()?)
        .map_err(|(panel, error)| Error::of_mesh(error, &all[panel].origin))?;
    Mesh::new(Ok(mesh), Origin::Code)
}
