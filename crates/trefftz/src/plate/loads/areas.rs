//! Pressures and weights.

use rayon::prelude::*;
use trefftz_core::AreaPolynomial;
use trefftz_core::Polygon;
use trefftz_mesh::show_point;
use trefftz_plate::{CellDefinition, CellLoad};

use super::Loading;
use crate::error::Result;
use crate::model::{Load, LoadKind, Value};
use crate::plate::select::misses_the_plate;

/// A varying pressure is fitted in each cell to the first share of its largest value if it can
/// be, and there is a warning if the second is missed.
const MISFIT: [f64; 2] = [1e-8, 1e-3];

/// Whether a load on a patch has a closed-form solution, and so needs no sides along the patch.
pub(in crate::plate) fn is_source(load: &Load, patch: &Polygon) -> bool {
    matches!(load.kind, LoadKind::Pressure | LoadKind::Area)
        && load.value.is_constant()
        && patch.sides().iter().all(|side| !side.is_curved())
}

impl Loading<'_> {
    /// The pressure in a cell for a unit value of the load.
    fn per_unit(&self, load: &Load, cell: usize) -> Result<f64> {
        let make = self.layout.make(cell);
        load.per_area(self.model, make.section, make.thickness)
    }

    pub(super) fn add_area(&mut self, load: &Load, warnings: &mut Vec<String>) -> Result<()> {
        let (selector, centre) = (self.layout.selector(), self.loads.centre);
        if let Some(patch) = &load.patch {
            let region = patch.resolve("the patch")?;
            if is_source(load, &region) {
                let cells = selector.cells(load.on.as_ref())?;
                return if self.add_patch(&region, &cells, load.value.at(centre)?) {
                    Ok(())
                } else {
                    Err(misses_the_plate(patch))
                };
            }
        }
        let cells = selector.cells_within(load.on.as_ref(), load.patch.as_ref())?;
        if !load.value.is_constant() {
            return self.add_varying(load, &cells, warnings);
        }
        for cell in cells {
            let amount = load.value.at(centre)? * self.per_unit(load, cell)?;
            self.add_in_cell(cell, CellLoad::UnitPressure, amount);
            if matches!(load.kind, LoadKind::Body | LoadKind::SelfWeight)
                && self.cells[cell]
                    .annulus
                    .as_ref()
                    .is_some_and(|annulus| annulus.outer_radius() > annulus.radius())
            {
                self.add_in_cell(cell, CellLoad::Thickening, amount);
            }
        }
        Ok(())
    }

    fn add_varying(
        &mut self,
        load: &Load,
        cells: &[usize],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let size = self.layout.tiling.size();
        // A first look gives the scale against which each cell's fit is judged.
        let looks: Vec<Result<[f64; 2]>> = cells
            .par_iter()
            .map(|&cell| peak_and_total(&self.cells[cell], &load.value, size))
            .collect();
        let [peak, total] = looks.into_iter().try_fold([f64::MIN_POSITIVE; 2], |all, look| {
            look.map(|one| [all[0].max(one[0]), all[1] + one[1]])
        })?;
        let fits: Vec<Result<(AreaPolynomial, f64)>> = cells
            .par_iter()
            .map(|&cell| fit(&self.cells[cell], &load.value, size, MISFIT[0] * peak))
            .collect();
        let mut worst = (0.0, 0);
        for (&cell, fit) in cells.iter().zip(fits) {
            let (pressure, misfit) = fit?;
            worst = if misfit > worst.0 { (misfit, cell) } else { worst };
            self.loads.misfits.extend(
                (misfit > MISFIT[0] * peak)
                    .then(|| (cell, misfit * self.cells[cell].polygon.area() / total)),
            );
            self.add_in_cell(cell, CellLoad::Pressure(pressure), self.per_unit(load, cell)?);
        }
        if worst.0 > MISFIT[1] * peak {
            let (percent, place) = (100.0 * worst.0 / peak, show_point(self.cells[worst.1].origin));
            warnings.push(format!("the pressure of load {} is not smooth in the cell at {place}, and is smoothed there by {percent:.1} % of its peak; give each smooth part its own `patch`", self.load + 1));
        }
        Ok(())
    }
}

/// Enough points across a cell to see a feature a hundredth of the model in size.
fn fewest_points(cell: &CellDefinition, model_size: f64) -> usize {
    4 + (100.0 * cell.polygon.diameter() / model_size).min(36.0) as usize
}

fn peak_and_total(cell: &CellDefinition, value: &Value, model_size: f64) -> Result<[f64; 2]> {
    let sizes = cell
        .polygon
        .area_rule(fewest_points(cell, model_size))
        .into_iter()
        .map(|(point, area)| Ok((value.at(cell.origin + point)?.abs(), area)));
    sizes.into_iter().try_fold([0.0_f64; 2], |all, one: Result<(f64, f64)>| {
        one.map(|(size, area)| [all[0].max(size), all[1] + size * area])
    })
}

/// The polynomial of the lowest degree that misses by no more than `wanted`, or the highest, with its misfit.
fn fit(
    cell: &CellDefinition,
    value: &Value,
    model_size: f64,
    wanted: f64,
) -> Result<(AreaPolynomial, f64)> {
    let mut degree = 2;
    loop {
        let rule = cell.polygon.area_rule(fewest_points(cell, model_size).max(degree + 3));
        let values: Vec<f64> =
            rule.iter().map(|(point, _)| value.at(cell.origin + point)).collect::<Result<_>>()?;
        let (pressure, misfit) = AreaPolynomial::fit(&rule, &values, degree);
        if misfit <= wanted || degree >= AreaPolynomial::HIGHEST_DEGREE {
            return Ok((pressure, misfit));
        }
        degree += if degree < 4 { 2 } else { 4 };
    }
}
