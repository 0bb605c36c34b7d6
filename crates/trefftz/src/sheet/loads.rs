//! The loads on one layout: polynomials in the cells, and forces along the edges.

use nalgebra::Vector6;
use rayon::prelude::*;
use trefftz_core::quadrature::gauss;
use trefftz_core::{AreaPolynomial, Polygon, Vec2, Vec3};
use trefftz_folded::BendingDefinition;
use trefftz_mesh::Edge;
use trefftz_plane::{MembraneDefinition, MembraneLoad};
use trefftz_voronoi::{CellSide, GrainDefinition};

use super::element::Definition;
use super::layout::{Layout, Push};
use crate::analysis::rigid::Action;
use crate::error::Result;
use crate::model::{Load, LoadKind};

/// The highest degree of a load within a cell.
const HIGHEST_DEGREE: usize = 8;

/// Points along a side for a load that varies.
const POINTS: usize = 40;

/// A fit that misses less than this share of a load is exact.
const EXACT: f64 = 1e-9;

/// What some loads amount to on one body.
#[derive(Clone, Copy, Default)]
pub(super) struct Resultant {
    /// Their work on its rigid motions.
    pub(super) work: Vector6<f64>,
    /// The sum of their sizes.
    pub(super) magnitude: f64,
}

impl Resultant {
    pub(super) fn add(&mut self, other: Self, factor: f64) {
        self.work += factor * other.work;
        self.magnitude += factor.abs() * other.magnitude;
    }

    pub(super) fn of(layout: &Layout, (body, action): (usize, Action)) -> Self {
        let work = layout.site.bodies[body].work(&action);
        Self { work, magnitude: work.norm() }
    }
}

pub(super) struct Loads {
    /// For each load.
    pushes: Vec<Vec<Push>>,
    /// For each load and body.
    resultants: Vec<Vec<Resultant>>,
    /// Cells, each with the share of a load that its polynomial misses.
    pub(super) misfits: Vec<(usize, f64)>,
}

/// A load's value at a point. A pressure acts along `normal`.
pub(super) fn vector(load: &Load, point: Vec3, normal: Vec3) -> Result<Vec3> {
    let value = load.value.in_space(point)?;
    match &load.in_plane {
        Some([x, y]) => Ok(Vec3::new(x.in_space(point)?, y.in_space(point)?, value)),
        None => Ok(value * normal),
    }
}

pub(super) fn is_constant(load: &Load) -> bool {
    load.value.is_constant() && load.in_plane.iter().flatten().all(|value| value.is_constant())
}

/// The force per length of a load on an edge of the first mesh or of a later one.
pub(super) fn per_length(
    view: crate::surface::View<'_>,
    load: &Load,
    thickness: f64,
    (edge, xi): (usize, f64),
) -> Result<Vec3> {
    let value = vector(load, view.point(edge, xi), -view.outward(edge, xi))?;
    Ok(if load.kind == LoadKind::Line { value } else { thickness * value })
}

/// One load on one cell.
struct Fitted {
    /// Force per area, in the sheet's axes.
    parts: [AreaPolynomial; 3],
    cavity_pressure: f64,
    resultant: Resultant,
    /// The force that the polynomials miss.
    misfit: f64,
}

fn fit(
    layout: &Layout,
    cell: usize,
    (origin, shape): (Vec2, &MembraneDefinition),
    load: &Load,
) -> Result<Fitted> {
    let (site, make, axes) = (&layout.site, layout.make(cell), layout.view().axes(cell));
    let mut fitted = Fitted {
        parts: [0.0; 3].map(AreaPolynomial::constant),
        cavity_pressure: 0.0,
        resultant: Resultant::default(),
        misfit: 0.0,
    };
    if let Some((_, cavity)) = make.cavity.filter(|_| load.kind == LoadKind::Pressure) {
        fitted.cavity_pressure = make.stiffness.thickness * load.value.at(origin)?;
        fitted.resultant.magnitude = fitted.cavity_pressure.abs()
            * cavity.towards(shape.polygon.sides()[0].point(0.0), 1e-3).norm();
        return Ok(fitted);
    }
    let factor = load
        .per_area(&site.model, make.section, make.stiffness.thickness)
        .map_err(|error| error.at(&load.origin))?;
    let normal =
        if site.surface.cells[layout.tiling.root(cell)].2 { -axes.normal() } else { axes.normal() };
    let rule = shape.area_rule(if is_constant(load) { 6 } else { 2 * HIGHEST_DEGREE + 4 });
    let mut values = Vec::with_capacity(rule.len());
    for &(point, area) in &rule {
        let at = axes.point(origin + point);
        let value = factor * vector(load, at, normal)?;
        fitted.resultant.add(
            Resultant::of(layout, (make.body, Action { at, force: value, moment: Vec3::zeros() })),
            area,
        );
        values.push(axes.directions.tr_mul(&value));
    }
    let (largest, area) = (
        values.iter().map(Vec3::norm).fold(0.0, f64::max),
        rule.iter().map(|node| node.1).sum::<f64>(),
    );
    for (axis, part) in fitted.parts.iter_mut().enumerate() {
        let own: Vec<f64> = values.iter().map(|value| value[axis]).collect();
        *part = AreaPolynomial::constant(own[0]);
        let mut miss = own.iter().map(|value| (value - own[0]).abs()).fold(0.0, f64::max);
        for degree in [1, 2, 4, HIGHEST_DEGREE] {
            if miss > EXACT * largest {
                (*part, miss) = AreaPolynomial::fit(&rule, &own, degree);
            }
        }
        fitted.misfit += if miss > EXACT * largest { miss * area } else { 0.0 };
    }
    Ok(fitted)
}

/// A cell, and for each of its loads the resultant and the force that is missed.
fn define(layout: &Layout, cell: usize) -> Result<(Definition, Vec<(Resultant, f64)>)> {
    let (make, sides) = (layout.make(cell), layout.cell_sides(cell));
    let origin =
        make.cavity.map_or_else(|| layout.tiling.polygon(cell).centre(), |cavity| cavity.0);
    let curve = |&(edge, reversed): &(usize, bool)| {
        Some(layout.tiling.edges()[edge].curve)
            .map(|curve| if reversed { curve.reversed() } else { curve })
    };
    let mut membrane = MembraneDefinition {
        polygon: Polygon::new(sides.iter().filter_map(curve).collect()).relative_to(origin),
        sides: sides.iter().map(|&(edge, reversed)| (layout.orders[edge], reversed)).collect(),
        elasticity: make.stiffness.elasticity,
        cavity: make.cavity.map(|cavity| cavity.1),
        loads: Vec::new(),
    };
    let (mut pressures, mut totals) = (Vec::new(), Vec::new());
    for &load in &make.loads {
        let Fitted { parts: [x, y, z], cavity_pressure, resultant, misfit } =
            fit(layout, cell, (origin, &membrane), &layout.site.model.loads[load])?;
        membrane.loads.push(MembraneLoad { body: [x, y], cavity_pressure });
        pressures.push(z);
        totals.push((resultant, misfit));
    }
    let bending = make.stiffness.rigidity.map(|rigidity| BendingDefinition { rigidity, pressures });
    // A grain's own sides are short by chance.
    let is_graded = |edge: &Edge| {
        !layout.site.surface.is_box
            || edge
                .root
                .is_none_or(|root| layout.site.surface.tiling.edges()[root].curve != edge.curve)
    };
    let grain = make.medium.clone().filter(|_| make.is_general).map(|medium| GrainDefinition {
        polygon: membrane.polygon.clone(),
        sides: sides
            .iter()
            .map(|&(edge, is_reversed)| CellSide {
                order: layout.orders[edge],
                is_reversed,
                is_graded: is_graded(&layout.tiling.edges()[edge]),
            })
            .collect(),
        medium,
        core: make.insert.as_ref().map(|insert| insert.core.clone()),
    });
    Ok((Definition { origin, axes: *layout.view().axes(cell), membrane, bending, grain }, totals))
}

impl Loads {
    pub(super) fn new(layout: &Layout) -> Result<(Self, Vec<Definition>)> {
        let (site, view, stated) = (&layout.site, layout.view(), &layout.site.model.loads);
        let mut pushes = vec![Vec::new(); stated.len()];
        for edge in 0..layout.orders.len() {
            let (curve, thickness) = (
                layout.tiling.edges()[edge].curve,
                layout.make(view.cell_of(edge)).stiffness.thickness,
            );
            for &load in layout.lining(edge).into_iter().flat_map(|lining| &lining.loads) {
                for &(xi, weight) in
                    gauss(if is_constant(&stated[load]) { layout.orders[edge] + 8 } else { POINTS })
                {
                    let force = per_length(view, &stated[load], thickness, (edge, xi))?;
                    pushes[load].push(Push::force(
                        edge,
                        xi,
                        weight * curve.tangent(xi).norm() * force,
                    ));
                }
            }
        }
        for &(vertex, load) in &site.point_loads {
            let force = vector(&stated[load], view.position(vertex), Vec3::zeros())?;
            pushes[load]
                .extend(layout.as_end(vertex).map(|(edge, xi)| Push::force(edge, xi, force)));
        }
        let mut resultants = vec![vec![Resultant::default(); site.bodies.len()]; stated.len()];
        for (pushes, of_bodies) in pushes.iter().zip(&mut resultants) {
            pushes
                .iter()
                .map(|push| push.action(layout))
                .for_each(|action| of_bodies[action.0].add(Resultant::of(layout, action), 1.0));
        }
        let cells: Vec<Result<_>> = (0..layout.tiling.cells().len())
            .into_par_iter()
            .map(|cell| define(layout, cell))
            .collect();
        let (definitions, totals): (Vec<_>, Vec<_>) = cells.into_iter().collect::<Result<_>>()?;
        let of_cells = || {
            totals.iter().enumerate().flat_map(|(cell, totals)| {
                layout
                    .make(cell)
                    .loads
                    .iter()
                    .zip(totals)
                    .map(move |(&load, total)| (cell, load, total))
            })
        };
        of_cells().for_each(|(cell, load, total)| {
            resultants[load][layout.make(cell).body].add(total.0, 1.0)
        });
        let magnitude =
            |load: usize| resultants[load].iter().map(|resultant| resultant.magnitude).sum::<f64>();
        let misfits = of_cells()
            .filter(|entry| entry.2.1 > 0.0)
            .map(|(cell, load, total)| (cell, total.1 / magnitude(load)))
            .collect();
        Ok((Self { pushes, resultants, misfits }, definitions))
    }

    /// The forces on the edges in a case with these factors.
    pub(super) fn pushes<'a>(&'a self, factors: &'a [f64]) -> impl Iterator<Item = Push> + 'a {
        let present = self.pushes.iter().zip(factors).filter(|entry| *entry.1 != 0.0);
        present.flat_map(|(pushes, &factor)| pushes.iter().map(move |push| push.times(factor)))
    }

    pub(super) fn resultant(&self, factors: &[f64], body: usize) -> Resultant {
        let mut sum = Resultant::default();
        self.resultants
            .iter()
            .zip(factors)
            .for_each(|(of_bodies, &factor)| sum.add(of_bodies[body], factor));
        sum
    }
}
