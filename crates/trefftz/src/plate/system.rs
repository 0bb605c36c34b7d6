//! Cells and springs as the parts of one linear system.

use std::sync::Arc;

use trefftz_assembly::Parts;
use trefftz_core::{Kernel, Lists};
use trefftz_mesh::show_point;
use trefftz_plate::{CellDefinition, FormedCell, UnformedCell, UnsupportedLoad};

use super::layout::Layout;
use super::loads::Loads;
use super::supports::{Spring, Supports};
use crate::analysis::{form_each, not_formed};
use crate::error::{Error, Result};

/// The unknowns of each cell, then of each spring.
pub(super) fn connectivity(layout: &Layout, supports: &Supports) -> Lists<usize> {
    let mut lists: Lists<usize> =
        (0..layout.cell_count()).map(|cell| layout.cell_unknowns(cell)).collect();
    supports.springs.iter().for_each(|spring| lists.push(spring.unknowns.iter().copied()));
    lists
}

/// A cell's definition with its frames, which together decide its element.
fn is_unchanged(
    layout: &Layout,
    earlier: &Earlier<'_>,
    cell: usize,
    definition: &CellDefinition,
) -> bool {
    let frames = |layout: &Layout| {
        layout.tiling.cells()[cell]
            .iter()
            .map(|&(edge, reversed)| (layout.frames[edge], reversed))
            .collect::<Vec<_>>()
    };
    earlier.1.get(cell).is_some_and(|formed| {
        formed.definition() == definition && frames(earlier.0) == frames(layout)
    })
}

/// The layout and cells of the pass before.
pub(super) type Earlier<'a> = (&'a Layout, &'a [Arc<FormedCell>]);

pub(super) fn form_cells(
    layout: &Layout,
    definitions: &[CellDefinition],
    loads: &Loads,
    earlier: Option<Earlier<'_>>,
) -> Result<Vec<Arc<FormedCell>>> {
    let form = |kernel: &mut Kernel, (cell, definition): (usize, &CellDefinition)| {
        if let Some(earlier) =
            earlier.filter(|earlier| is_unchanged(layout, earlier, cell, definition))
        {
            return Ok(earlier.1[cell].clone());
        }
        let sides = layout.cell_sides(cell);
        let unformed = UnformedCell::new(layout.site.method.element.as_ref(), definition, &sides)
            .map_err(|UnsupportedLoad(solution)| {
            let load = loads.load_behind(cell, solution);
            Error::input(format!("the element has no particular solution for load {}", load + 1))
                .at(&loads.origins[load])
        })?;
        unformed
            .form(kernel)
            .map(Arc::new)
            .map_err(|cause| not_formed(&show_point(definition.origin), cause))
    };
    form_each(definitions, form)
}

pub(super) struct System<'a> {
    pub(super) cells: &'a [Arc<FormedCell>],
    pub(super) springs: &'a [Spring],
}

impl System<'_> {
    pub(super) fn load_vector(&self, layout: &Layout, loads: &Loads, case: usize) -> Vec<f64> {
        let mut vector = vec![0.0; layout.unknowns()];
        for (index, cell) in self.cells.iter().enumerate() {
            layout
                .cell_unknowns(index)
                .zip(cell.loads(&loads.amplitudes(index, case)))
                .for_each(|(unknown, force)| vector[unknown] += force);
        }
        for load in &loads.on_frame {
            load.forces.iter().for_each(|(unknown, force)| {
                vector[*unknown] += loads.factor(case, load.load) * force
            });
        }
        vector
    }
}

impl Spring {
    pub(super) fn forces<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.stiffness
            .column_iter()
            .map(move |column| column.iter().zip(values).map(|(entry, value)| entry * value).sum())
    }
}

impl Parts for System<'_> {
    #[inline]
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        match self.cells.get(part) {
            Some(cell) => cell.stiffness(row, column),
            None => self.springs[part - self.cells.len()].stiffness[(row, column)],
        }
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match self.cells.get(part) {
            Some(cell) => cell.forces(values, forces),
            None => forces
                .iter_mut()
                .zip(self.springs[part - self.cells.len()].forces(values))
                .for_each(|(force, value)| *force = value),
        }
    }
}
