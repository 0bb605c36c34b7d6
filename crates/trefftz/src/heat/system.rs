//! The cells and the convective edges as one linear system.

use rayon::prelude::*;
use trefftz_assembly::{Constraints, Factor, Parts, Reduction};
use trefftz_core::{Lists, add_multiple, dot};

use super::drives::Forcing;
use super::layout::Layout;
use super::recovery::Solved;
use crate::analysis::numerical;
use crate::error::Result;

/// An edge with a convection, and the rows of its matrix ∫ h Ñᵀ Ñ.
pub(super) struct Film {
    edge: usize,
    rows: Vec<Vec<f64>>,
}

pub(super) fn films(layout: &Layout) -> Result<Vec<Film>> {
    let mut films = Vec::new();
    for edge in 0..layout.orders.len() {
        let loads = layout.lining(edge).loads.iter().map(|&load| &layout.site.model.loads[load]);
        for load in loads.filter(|load| load.ambient.is_some()) {
            let mut rows = vec![vec![0.0; layout.degree(edge) + 1]; layout.degree(edge) + 1];
            for (xi, point, length) in layout.rule(edge) {
                let (shapes, factor) = (
                    layout.shapes(edge, xi),
                    load.exchange(point, 0.0)?[1] * length * layout.thickness(edge),
                );
                rows.iter_mut()
                    .zip(&shapes)
                    .for_each(|(row, shape)| add_multiple(row, factor * shape, &shapes));
            }
            films.push(Film { edge, rows });
        }
    }
    Ok(films)
}

/// The cells, then the films.
pub(super) struct System<'a> {
    pub(super) solved: &'a Solved,
    films: Vec<Film>,
    pub(super) connectivity: Lists<usize>,
}

impl Parts for System<'_> {
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        match part.checked_sub(self.solved.cells.len()) {
            None => self.solved.cells[part].entry(row, column),
            Some(film) => self.films[film].rows[row][column],
        }
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match part.checked_sub(self.solved.cells.len()) {
            None => self.solved.cells[part].flows(values, forces),
            Some(film) => forces
                .iter_mut()
                .zip(&self.films[film].rows)
                .for_each(|(own, row)| *own = dot(row, values)),
        }
    }
}

impl<'a> System<'a> {
    pub(super) fn new(solved: &'a Solved) -> Result<Self> {
        let (layout, films) = (&solved.layout, films(&solved.layout)?);
        let of_cells = (0..solved.cells.len()).map(|cell| layout.cell_unknowns(cell));
        let connectivity =
            of_cells.chain(films.iter().map(|film| layout.edge_unknowns(film.edge))).collect();
        Ok(Self { solved, films, connectivity })
    }

    /// Holds at zero what is prescribed or unused, joins periodic edges, and pins each floating body.
    pub(super) fn reduction(&self) -> Result<Reduction> {
        let (layout, tiling) = (&self.solved.layout, &self.solved.layout.tiling);
        let mut is_free = vec![false; layout.unknowns()];
        self.connectivity.items().iter().for_each(|&own| is_free[own] = true);
        let mut constraints = Constraints::new(vec![1.0; layout.unknowns()]);
        for (index, edge) in tiling.edges().iter().enumerate() {
            let all = || edge.vertices.into_iter().chain(layout.modes(index));
            all().filter(|_| layout.is_held(index)).for_each(|own| is_free[own] = false);
            for twin in tiling.twins(index).filter(|&twin| twin > index) {
                for (own, other) in
                    all().zip(layout.edge_unknowns(twin)).filter(|pair| pair.0 != pair.1)
                {
                    constraints.add([(own, 1.0), (other, -1.0)], 0.0);
                }
            }
        }
        layout.site.floating.iter().for_each(|body| is_free[self.solved.levels(body)[0]] = false);
        (0..is_free.len())
            .filter(|&own| !is_free[own])
            .for_each(|own| _ = constraints.add([(own, 1.0)], 0.0));
        constraints.eliminate().map_err(|_| numerical("the periodic edges cannot be joined"))
    }

    /// The matrix times some values, less some flows: what must enter at each unknown besides those.
    pub(super) fn excess(&self, values: &[f64], flows: &[f64]) -> Vec<f64> {
        let of_part = |part: usize| {
            let own: Vec<f64> = self.connectivity[part].iter().map(|&own| values[own]).collect();
            let mut flows = vec![0.0; own.len()];
            if own.iter().any(|&value| value != 0.0) {
                self.forces(part, &own, &mut flows);
            }
            flows
        };
        let parts: Vec<f64> =
            (0..self.connectivity.len()).into_par_iter().flat_map_iter(of_part).collect();
        let mut excess: Vec<f64> = flows.iter().map(|flow| -flow).collect();
        self.connectivity.items().iter().zip(parts).for_each(|(&own, flow)| excess[own] += flow);
        excess
    }

    /// The unknowns that each forcing gives.
    pub(super) fn respond(
        &self,
        factor: &Factor<'_>,
        forcings: &[Forcing],
    ) -> Result<Vec<Vec<f64>>> {
        let respond = |own: &Forcing| {
            let solved = factor.solve_from(self, &own.fixed, std::slice::from_ref(&own.flows));
            Ok(solved?.swap_remove(0).values)
        };
        forcings.iter().map(respond).collect()
    }
}
