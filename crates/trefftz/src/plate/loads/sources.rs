//! Loads with a closed-form solution in the infinite plate, which every cell near them takes whole.

use std::collections::BTreeMap;

use trefftz_core::{Polygon, Side, Vec2};
use trefftz_plate::{CellLoad, Trace};

use super::Loading;

impl Loading<'_> {
    /// Whether some curves pass within about half a cell of it. A column's or hole's cell is kept clear of them.
    fn is_near(&self, cell: usize, curves: &[Side]) -> bool {
        let definition = &self.cells[cell];
        let reach =
            2.0 * definition.polygon.corners().map(|corner| corner.norm()).fold(0.0, f64::max);
        definition.annulus.is_none()
            && curves.iter().any(|curve| curve.nearest(definition.origin).1 < reach)
    }

    /// `load` gives the source in a cell's coordinates, from its origin.
    pub(super) fn add_source(
        &mut self,
        curves: &[Side],
        amount: f64,
        load: impl Fn(Vec2) -> CellLoad,
    ) {
        let near: Vec<usize> =
            (0..self.cells.len()).filter(|&cell| self.is_near(cell, curves)).collect();
        self.add_to_cells(&near, amount, load);
    }

    /// Returns whether the patch covers anything of these cells.
    pub(super) fn add_patch(&mut self, patch: &Polygon, cells: &[usize], amount: f64) -> bool {
        let (near, mut far): (Vec<usize>, Vec<usize>) =
            cells.iter().partition(|&&cell| self.is_near(cell, patch.sides()));
        far.retain(|&cell| patch.contains(self.cells[cell].origin));
        far.iter().for_each(|&cell| _ = self.add_in_cell(cell, CellLoad::UnitPressure, amount));
        let local = |origin: Vec2| {
            CellLoad::UnitPatch(patch.corners().map(|corner| (corner - origin).into()).collect())
        };
        self.add_to_cells(&near, amount, local);
        !far.is_empty()
            || near.iter().any(|&cell| {
                !self.cells[cell].forces(&local(self.cells[cell].origin), 0).is_empty()
            })
    }

    fn add_to_cells(&mut self, cells: &[usize], amount: f64, load: impl Fn(Vec2) -> CellLoad) {
        let solutions: BTreeMap<usize, usize> = cells
            .iter()
            .map(|&cell| (cell, self.add_in_cell(cell, load(self.cells[cell].origin), amount)))
            .collect();
        let layout = self.layout;
        // THT and QHT keep their published frame.
        if layout.site.method.accuracy.is_none() {
            return;
        }
        for (&cell, &solution) in &solutions {
            let is_shared = |&(edge, reversed): &(usize, bool)| {
                let neighbour = layout.tiling.edges()[edge].cells[usize::from(!reversed)];
                !layout.held(edge).at_all
                    && neighbour.is_some_and(|other| {
                        solutions.contains_key(&other)
                            && layout.make(other).rigidity == layout.make(cell).rigidity
                    })
            };
            let sides: Vec<usize> = layout.tiling.cells()[cell]
                .iter()
                .enumerate()
                .filter(|entry| is_shared(entry.1))
                .map(|entry| entry.0)
                .collect();
            if !sides.is_empty()
                && self.cells[cell].traces.iter().all(|trace| trace.load != solution)
            {
                self.cells[cell].traces.push(Trace { load: solution, sides });
            }
        }
    }
}
