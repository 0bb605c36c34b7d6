//! From a model on an outline to its mesh: which curves it follows, and how each column and hole is built.

use trefftz_core::{Polygon, Side, Vec2};
use trefftz_mesh::{Disc, Plan, show_point};

use super::loads;
use crate::analysis::outline::{bare_plan, require_apart, require_inside, require_visible};
use crate::error::{Error, Origin, Result};
use crate::model::{Column, DropForm, Footprint, LoadKind, Selection, Shape, Target};
use crate::{Mesh, Model, Physics};

/// A mesh, and for each column and hole whether it sits inside one cell. Otherwise the mesh follows its rim.
pub(super) struct Planned {
    pub(super) mesh: Mesh,
    pub(super) columns_in_cells: Vec<bool>,
    pub(super) holes_in_cells: Vec<bool>,
}

/// A column's drop as regions of one thickness, from the outside in.
pub(super) fn drop_regions(column: &Column) -> Result<Vec<(Polygon, f64)>> {
    match column.drop.as_ref().map(|drop| &drop.0) {
        None => Ok(Vec::new()),
        Some(DropForm::Rectangle(size, thickness)) => {
            Ok(vec![(column.placed(Footprint::Rectangle(*size))?, *thickness)])
        }
        Some(DropForm::Profile(points)) => {
            if points.windows(2).any(|pair| pair[0][0] != pair[1][0] && pair[0][1] != pair[1][1]) {
                let error = Error::input(format!(
                    "the tapered drop of the column `{}` cannot be built here",
                    column.name
                ))
                .at(&column.origin);
                return Err(error.help("a taper needs a round column in a Kirchhoff plate under uniform loads, clear of edges, walls, other drops and concentrated loads; otherwise give it steps"));
            }
            let mut steps = points.clone();
            steps.dedup_by_key(|point| point[0]);
            steps.reverse();
            steps.dedup_by_key(|point| point[1]);
            steps
                .into_iter()
                .map(|[radius, thickness]| {
                    Ok((column.placed(Footprint::Round(radius))?, thickness))
                })
                .collect()
        }
    }
}

pub(super) fn mesh(model: &Model) -> Result<Planned> {
    let outline = match &model.shape {
        Shape::Outline(outline) => outline,
        Shape::Panels(panels) => return Err(panels.misplaced()),
        Shape::Box(microstructure) => return Err(microstructure.misplaced()),
        Shape::Mesh(mesh) => {
            return Ok(Planned {
                mesh: mesh.clone(),
                columns_in_cells: Vec::new(),
                holes_in_cells: Vec::new(),
            });
        }
    };
    let mut plan = bare_plan(outline)?;
    model.columns.iter().try_for_each(Column::check)?;
    let footprints: Vec<Polygon> = model
        .columns
        .iter()
        .map(|column| column.placed(column.footprint))
        .collect::<Result<_>>()?;
    let holes: Vec<Polygon> = model
        .inclusions
        .iter()
        .map(|hole| hole.circle().resolve("the hole"))
        .collect::<Result<_>>()?;
    check_places(model, &plan, &footprints, &holes)?;
    let obstacles = follow_selections(model, &mut plan)?;

    // Each disc that finds no room is meshed, and its curves may then crowd out another.
    let uniform = model.loads.iter().all(|load| {
        load.value.is_constant()
            || load.patch.is_some()
            || matches!(load.kind, LoadKind::Line | LoadKind::Point)
    });
    let allowed = model.physics == Physics::Kirchhoff && model.custom.is_none() && uniform;
    let of_column =
        |column: &Column| match (column.footprint, column.drop.as_ref().map(|drop| &drop.0)) {
            (Footprint::Round(radius), None) => Some(Disc { centre: column.at, radius }),
            (Footprint::Round(_), Some(DropForm::Profile(points))) => {
                Some(Disc { centre: column.at, radius: points.last()?[0] })
            }
            _ => None,
        };
    let of_holes = model
        .inclusions
        .iter()
        .map(|hole| Some(Disc { centre: hole.at, radius: hole.semi_axes[0] }));
    let mut discs: Vec<Option<Disc>> = model
        .columns
        .iter()
        .map(of_column)
        .chain(of_holes)
        .map(|disc| disc.filter(|_| allowed))
        .collect();
    let mut to_mesh: Vec<usize> =
        (0..discs.len()).filter(|&index| discs[index].is_none()).collect();
    loop {
        for index in to_mesh.drain(..) {
            discs[index] = None;
            match model.columns.get(index) {
                Some(column) => {
                    let drops = drop_regions(column)?;
                    plan.lines.extend(
                        drops
                            .iter()
                            .map(|drop| &drop.0)
                            .chain([&footprints[index]])
                            .flat_map(Polygon::sides),
                    );
                }
                None => plan.voids.push(holes[index - footprints.len()].clone()),
            }
        }
        let (numbers, remaining): (Vec<usize>, Vec<Disc>) =
            discs.iter().enumerate().filter_map(|(index, disc)| Some((index, (*disc)?))).unzip();
        let cells = plan.clearings(&remaining, &obstacles);
        to_mesh.extend(
            numbers.into_iter().zip(&cells).filter(|entry| entry.1.is_none()).map(|entry| entry.0),
        );
        if to_mesh.is_empty() {
            plan.cells = cells.into_iter().flatten().collect();
            break;
        }
    }
    let mut columns_in_cells: Vec<bool> = discs.iter().map(Option::is_some).collect();
    let holes_in_cells = columns_in_cells.split_off(footprints.len());
    Ok(Planned {
        mesh: Mesh::new(plan.mesh(), outline.edge.origin.clone())?,
        columns_in_cells,
        holes_in_cells,
    })
}

fn check_places(
    model: &Model,
    plan: &Plan,
    footprints: &[Polygon],
    holes: &[Polygon],
) -> Result<()> {
    let mut named: Vec<(String, &Origin)> = model
        .columns
        .iter()
        .map(|column| (format!("the column `{}`", column.name), &column.origin))
        .collect();
    for (index, (hole, polygon)) in model.inclusions.iter().zip(holes).enumerate() {
        named.push((format!("hole {}", index + 1), &hole.origin));
        require_inside(plan, polygon, &named[named.len() - 1].0, &hole.origin)?;
    }
    for ((column, polygon), (what, origin)) in model.columns.iter().zip(footprints).zip(&named) {
        require_visible(plan, polygon, what, origin)?;
        if !plan.contains(column.at) {
            return Err(Error::input(format!(
                "{what} at {} is outside the slab or in an opening",
                show_point(column.at)
            ))
            .at(origin));
        }
    }
    let regions: Vec<&Polygon> = footprints.iter().chain(holes).collect();
    require_apart(plan, &regions, &named)
}

/// Adds the lines and points that the mesh must have. Returns the loads' curves that need no sides,
/// but must stay out of the cells of columns and holes.
fn follow_selections(model: &Model, plan: &mut Plan) -> Result<Vec<Side>> {
    let (bounds, speck) = (plan.outline.bounds(), Vec2::new(10.0 * plan.tolerance(), 0.0));
    let targets =
        |on: &Selection| on.0.iter().map(|target| target.value.clone()).collect::<Vec<_>>();
    let point_of = |target: &Target| {
        if let Target::Point(at) = target {
            Some(Vec2::new(at.0[0], at.0[1])).filter(|point| point.amax() < 1e50)
        } else {
            None
        }
    };
    let mut obstacles = Vec::new();
    for target in model.supports.iter().flat_map(|support| targets(&support.on)) {
        plan.lines.extend(super::select::line_of(&target, bounds, plan.tolerance()).ok());
        plan.points.extend(point_of(&target));
    }
    for load in &model.loads {
        for target in load.on.iter().flat_map(targets) {
            plan.lines.extend(
                super::select::line_of(&target, bounds, plan.tolerance())
                    .ok()
                    .filter(|_| load.kind == LoadKind::Line),
            );
            let off_columns = |point: &Vec2| {
                model.columns.iter().all(|column| !matches!(column.footprint, Footprint::Round(radius) if (point - column.at).norm() <= radius))
            };
            obstacles.extend(
                point_of(&target)
                    .filter(off_columns)
                    .map(|point| Side::straight(point, point + speck)),
            );
        }
        if let Some(patch) = &load.patch {
            let region = patch.resolve("the patch")?;
            (if loads::is_source(load, &region) { &mut obstacles } else { &mut plan.lines })
                .extend(region.sides());
        }
    }
    for patch in model.sections.iter().filter_map(|section| section.patch.as_ref()) {
        plan.lines.extend(patch.resolve("the patch")?.sides());
    }
    Ok(obstacles)
}
