//! Cells and springs as the parts of one linear system.

use rayon::prelude::*;
use trefftz_assembly::Parts;
use trefftz_core::{Kernel, Lists};
use trefftz_mesh::show_point;
use trefftz_plate::{CellDefinition, FormedCell, UnformedCell, UnsupportedLoad};

use super::layout::Layout;
use super::loads::Loads;
use super::supports::{Spring, Supports};
use crate::error::{Error, ErrorKind, Result};

pub(super) fn out_of_range() -> Error {
    Error::input("the model's numbers are too large or too small to compute with")
        .help("choose units that bring lengths, moduli and loads nearer to one")
}

/// The unknowns of each cell, then of each spring.
pub(super) fn connectivity(layout: &Layout, supports: &Supports) -> Lists<usize> {
    let mut lists: Lists<usize> =
        (0..layout.rigidities.len()).map(|cell| layout.cell_unknowns(cell)).collect();
    supports.springs.iter().for_each(|spring| lists.push(spring.unknowns.iter().copied()));
    lists
}

pub(super) fn form_cells(layout: &Layout, loads: &Loads) -> Result<Vec<FormedCell>> {
    let form = |kernel: &mut Kernel, cell: usize| {
        let (polygon, sides) = (layout.tiling.polygon(cell), layout.cell_sides(cell));
        let definition = CellDefinition {
            polygon: &polygon,
            sides: &sides,
            rigidity: layout.rigidities[cell],
            loads: &loads.in_cells[cell],
        };
        let unformed = UnformedCell::new(layout.element.as_ref(), &definition).map_err(
            |UnsupportedLoad(solution)| {
                let load = loads.load_behind(cell, solution);
                Error::input(format!(
                    "the element has no particular solution for load {}",
                    load + 1
                ))
                .at(&loads.origins[load])
            },
        )?;
        unformed.form(kernel).map_err(|cause| {
            Error::new(
                ErrorKind::Numerical,
                format!("the cell at {} cannot be formed: {cause}", show_point(polygon.centre())),
            )
        })
    };
    // Collected first, so that the error reported is the same on any number of threads.
    let formed: Vec<Result<FormedCell>> =
        (0..layout.rigidities.len()).into_par_iter().map_init(Kernel::default, form).collect();
    formed.into_iter().collect()
}

pub(super) struct System<'a> {
    pub(super) cells: &'a [FormedCell],
    pub(super) springs: &'a [Spring],
}

impl System<'_> {
    pub(super) fn load_vector(&self, layout: &Layout, loads: &Loads, case: usize) -> Vec<f64> {
        let (mut vector, mut forces) = (vec![0.0; layout.unknowns()], Vec::new());
        for (index, cell) in self.cells.iter().enumerate() {
            forces.clear();
            forces.resize(cell.matrices().unknowns(), 0.0);
            cell.matrices().add_loads(&loads.amplitudes(index, case), &mut forces);
            layout
                .cell_unknowns(index)
                .zip(&forces)
                .for_each(|(unknown, force)| vector[unknown] += force);
        }
        for load in &loads.on_edges {
            let factor = loads.factor(case, load.load);
            layout
                .edge_unknowns(load.edge)
                .zip(&load.forces)
                .for_each(|(unknown, force)| vector[unknown] += factor * force);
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
            Some(cell) => cell.matrices().stiffness(row, column),
            None => self.springs[part - self.cells.len()].stiffness[(row, column)],
        }
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match self.cells.get(part) {
            Some(cell) => cell.matrices().forces(values, forces),
            None => forces
                .iter_mut()
                .zip(self.springs[part - self.cells.len()].forces(values))
                .for_each(|(force, value)| *force = value),
        }
    }
}
