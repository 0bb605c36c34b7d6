//! Cells and springs as the parts of one linear system.

use rayon::prelude::*;
use trefftz_assembly::{Parts, ranks};
use trefftz_core::{ElementMatrices, Lists};

use super::SolvedPlate;
use super::layout::Layout;
use super::supports::{Spring, Supports};

/// The unknowns of each cell, then of each spring.
pub(super) fn connectivity(layout: &Layout, supports: &Supports) -> Lists<usize> {
    let mut lists: Lists<usize> =
        (0..layout.cell_count()).map(|cell| layout.cell_unknowns(cell)).collect();
    supports.springs.iter().for_each(|spring| lists.push(spring.unknowns.iter().copied()));
    lists
}

pub(super) struct System<'a> {
    pub(super) plate: &'a SolvedPlate,
    pub(super) springs: &'a [Spring],
}

impl System<'_> {
    /// One for each case.
    pub(super) fn load_vectors(&self) -> Vec<Vec<f64>> {
        let cases = 0..self.plate.loads.cases.len();
        let mut vectors: Vec<_> = cases.into_par_iter().map(|case| self.own_loads(case)).collect();
        ranks::sum(&mut vectors);
        vectors
    }

    fn own_loads(&self, case: usize) -> Vec<f64> {
        let SolvedPlate { layout, loads, .. } = self.plate;
        let mut vector = vec![0.0; layout.unknowns()];
        for load in &loads.on_frame {
            load.forces.iter().for_each(|(unknown, force)| {
                vector[*unknown] += loads.factor(case, load.load) * force
            });
        }
        ranks::count_once(&mut vector);
        for cell in (0..layout.cell_count()).filter(|&cell| ranks::owns(cell)) {
            let forces = self.plate.formed(cell).loads(&loads.amplitudes(cell, case));
            layout
                .cell_unknowns(cell)
                .zip(forces)
                .for_each(|(unknown, force)| vector[unknown] += force);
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
        match part.checked_sub(self.plate.cells.len()) {
            None => self.plate.formed(part).matrices().stiffness(row, column),
            Some(spring) => self.springs[spring].stiffness[(row, column)],
        }
    }

    fn matrices(&self, part: usize) -> Option<&ElementMatrices> {
        (part < self.plate.cells.len()).then(|| self.plate.formed(part).matrices())
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match part.checked_sub(self.plate.cells.len()) {
            None => self.plate.formed(part).forces(values, forces),
            Some(spring) => forces
                .iter_mut()
                .zip(self.springs[spring].forces(values))
                .for_each(|(force, value)| *force = value),
        }
    }
}
