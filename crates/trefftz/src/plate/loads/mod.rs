//! Loads, sorted into those inside cells and those on the frame.

mod areas;
mod lines;
mod sources;

use nalgebra::Vector3;
use rayon::prelude::*;
use trefftz_core::{Lists, Vec2};
use trefftz_mesh::Location;
use trefftz_plate::{CellDefinition, CellLoad};

use super::layout::Layout;
use crate::Model;
use crate::analysis::cases::{LoadCase, cases};
use crate::error::{Origin, Result};
use crate::model::LoadKind;
pub(super) use areas::is_source;

/// The work of some forces in the three rigid motions about the model's centre: fz, tx and ty.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Resultant {
    pub(super) sum: Vector3<f64>,
    /// The sum of the forces' sizes.
    pub(super) magnitude: f64,
}

impl Resultant {
    fn of(forces: impl IntoIterator<Item = (Vec2, f64)>, origin: Vec2) -> Self {
        let mut resultant = Self::default();
        for (point, force) in forces {
            resultant.sum += force * Vector3::new(1.0, (origin + point).y, -(origin + point).x);
            resultant.magnitude += force.abs();
        }
        resultant
    }

    fn add(&mut self, other: Self, factor: f64) {
        self.sum += factor * other.sum;
        self.magnitude += factor.abs() * other.magnitude;
    }
}

/// Forces on the unknowns of one edge or hub.
pub(super) struct FrameLoad {
    pub(super) load: usize,
    pub(super) edge: Option<usize>,
    pub(super) forces: Vec<(usize, f64)>,
}

/// A point load, or the end of a line load.
pub(super) struct Concentration {
    pub(super) load: usize,
    pub(super) point: Vec2,
    pub(super) place: Location,
    pub(super) is_force: bool,
}

/// How much of one of a cell's particular solutions a load of the model brings.
#[derive(Clone, Copy, Default)]
struct Share {
    solution: usize,
    load: usize,
    amount: f64,
}

pub(super) struct Loads {
    pub(super) cases: Vec<LoadCase>,
    shares: Lists<Share>,
    /// For each cell, its number of particular solutions.
    solutions: Vec<usize>,
    pub(super) on_frame: Vec<FrameLoad>,
    pub(super) concentrations: Vec<Concentration>,
    /// Cells in which a varying pressure was smoothed, each with the share of the load that was moved.
    pub(super) misfits: Vec<(usize, f64)>,
    /// By load, then by body.
    resultants: Vec<Vec<Resultant>>,
    pub(super) origins: Vec<Origin>,
    pub(super) centre: Vec2,
}

/// Loads on their way into the cells.
struct Loading<'a> {
    model: &'a Model,
    layout: &'a Layout,
    cells: Vec<CellDefinition>,
    shares: Vec<(usize, Share)>,
    loads: Loads,
    /// The one being added.
    load: usize,
}

impl Loading<'_> {
    /// Returns the solution's place. Equal loads of all cases share one.
    fn add_in_cell(&mut self, cell: usize, load: CellLoad, amount: f64) -> usize {
        let list = &mut self.cells[cell].loads;
        let solution = list.iter().position(|known| *known == load).unwrap_or_else(|| {
            list.reserve_exact(1);
            list.push(load);
            list.len() - 1
        });
        self.shares.push((cell, Share { solution, load: self.load, amount }));
        solution
    }

    fn add_on_frame(
        &mut self,
        body: usize,
        edge: Option<usize>,
        forces: Vec<(usize, f64)>,
        stated: Vec<(Vec2, f64)>,
    ) {
        self.loads.resultants[self.load][body].add(Resultant::of(stated, -self.loads.centre), 1.0);
        self.loads.on_frame.push(FrameLoad { load: self.load, edge, forces });
    }
}

impl Loads {
    /// Also returns every cell with its loads.
    pub(super) fn new(
        model: &Model,
        layout: &Layout,
        warnings: &mut Vec<String>,
    ) -> Result<(Self, Vec<CellDefinition>)> {
        let [low, high] = layout.site.tiling.bounds();
        let loads = Self {
            cases: cases(model)?,
            shares: Lists::default(),
            solutions: Vec::new(),
            on_frame: Vec::new(),
            concentrations: Vec::new(),
            misfits: Vec::new(),
            resultants: vec![vec![Resultant::default(); layout.body_count()]; model.loads.len()],
            origins: model.loads.iter().map(|load| load.origin.clone()).collect(),
            centre: 0.5 * (low + high),
        };
        let cells =
            (0..layout.cell_count()).into_par_iter().map(|cell| layout.definition(cell)).collect();
        let mut loading = Loading { model, layout, cells, shares: Vec::new(), loads, load: 0 };
        for (index, load) in model.loads.iter().enumerate() {
            loading.load = index;
            match (load.kind, &load.on) {
                (LoadKind::Line, Some(on)) => loading.add_line(on, &load.value),
                (LoadKind::Point, Some(on)) => loading.add_points(on, &load.value),
                _ => loading.add_area(load, warnings),
            }
            .map_err(|error| error.at(&load.origin))?;
        }
        let Loading { cells, shares, mut loads, .. } = loading;
        let of_share = |&(cell, share): &(usize, Share)| {
            Resultant::of(
                cells[cell].forces(&cells[cell].loads[share.solution], 1),
                cells[cell].origin - loads.centre,
            )
        };
        for (resultant, (cell, share)) in
            shares.par_iter().map(of_share).collect::<Vec<_>>().into_iter().zip(&shares)
        {
            loads.resultants[share.load][layout.body_of_cell(*cell)].add(resultant, share.amount);
        }
        loads.shares = Lists::grouped(cells.len(), shares.iter().copied());
        loads.solutions = cells.iter().map(|cell| cell.loads.len()).collect();
        if model.loads.is_empty() && model.supports.iter().all(|support| support.fixed.is_empty()) {
            warnings.push("the model has no loads".into());
        }
        Ok((loads, cells))
    }

    pub(super) fn factor(&self, case: usize, load: usize) -> f64 {
        self.cases[case].factors[load]
    }

    /// The factors on a cell's particular solutions in one case.
    pub(super) fn amplitudes(&self, cell: usize, case: usize) -> Vec<f64> {
        let mut amplitudes = vec![0.0; self.solutions[cell]];
        self.shares[cell].iter().for_each(|share| {
            amplitudes[share.solution] += share.amount * self.factor(case, share.load)
        });
        amplitudes
    }

    /// A load of the model that needs one of a cell's particular solutions.
    pub(super) fn load_behind(&self, cell: usize, solution: usize) -> usize {
        self.shares[cell]
            .iter()
            .find(|share| share.solution == solution)
            .map_or(0, |share| share.load)
    }

    /// Integrated over the areas and lines that the loads act on, and so independent of the elements.
    pub(super) fn resultant(&self, case: usize, body: usize) -> Resultant {
        let mut total = Resultant::default();
        self.resultants
            .iter()
            .zip(&self.cases[case].factors)
            .for_each(|(of_bodies, &factor)| total.add(of_bodies[body], factor));
        total
    }
}
