//! The discretisation: each cell's section, each side's frame, and the numbers of the unknowns.
//!
//! Vertex v has the unknowns 3v, 3v + 1 and 3v + 2, which are w, rx and ry. The sides' modes follow.

use std::ops::Range;
use std::sync::Arc;

use trefftz_core::{FrameSide, SideFrame};
use trefftz_mesh::{Tiling, show_point};
use trefftz_mindlin::{Timoshenko, TimoshenkoSide, thick_rigidity};
use trefftz_plate::{Kirchhoff, KirchhoffSide, ORDERS, PlateElement, Rigidity};

use super::select::Selector;
use super::{size, system};
use crate::error::{Error, Result};
use crate::model::Stated;
use crate::{Mesh, Model, Physics};

/// The order of a model that states none, by the most cells that it is used for: a coarse mesh
/// needs a high order, and can afford it.
const DEFAULT_ORDERS: [(usize, usize); 4] = [(16, 10), (400, 8), (10_000, 6), (usize::MAX, 4)];

#[derive(Clone, Copy)]
pub(super) enum EdgeFrame {
    Kirchhoff(KirchhoffSide),
    Timoshenko(TimoshenkoSide),
}

impl EdgeFrame {
    /// The frame of a model of this many cells, but for a Timoshenko side's own flexibility.
    pub(super) fn of_model(
        physics: Physics,
        order: Option<&Stated<usize>>,
        cells: usize,
    ) -> Result<Self> {
        if physics == Physics::Mindlin {
            return Ok(Self::Timoshenko(TimoshenkoSide::new(0.0)));
        }
        let default = DEFAULT_ORDERS
            .into_iter()
            .find(|entry| cells <= entry.0)
            .map_or(4, |entry| entry.1)
            .into();
        let Stated { value, origin } = order.unwrap_or(&default);
        let range = || {
            Error::input(format!(
                "the order is {value}, and must be from {} to {}",
                ORDERS.start(),
                ORDERS.end()
            ))
            .at(origin)
        };
        KirchhoffSide::new(*value).map(Self::Kirchhoff).ok_or_else(range)
    }

    pub(super) fn get(&self) -> &dyn SideFrame {
        match self {
            Self::Kirchhoff(frame) => frame,
            Self::Timoshenko(frame) => frame,
        }
    }
}

pub(super) struct Layout {
    pub(super) mesh: Mesh,
    pub(super) tiling: Tiling,
    pub(super) physics: Physics,
    pub(super) element: Arc<dyn PlateElement>,
    /// The elements, in words.
    pub(super) method: String,
    pub(super) rigidities: Vec<Rigidity>,
    pub(super) frames: Vec<EdgeFrame>,
    /// For each edge and one beyond, its first mode.
    first_modes: Vec<usize>,
    /// For each vertex, the connected part that it is in. Parts count from 0.
    pub(super) bodies: Vec<usize>,
}

pub(super) fn vertex_unknowns(vertex: usize) -> Range<usize> {
    3 * vertex..3 * vertex + 3
}

impl Layout {
    pub(super) fn new(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let mesh = model.mesh.clone();
        let frame = EdgeFrame::of_model(model.physics, model.order.as_ref(), mesh.cell_count())?;
        let (element, method) = choose_element(model, frame, warnings)?;
        let tiling =
            Tiling::new(&mesh.data).map_err(|error| Error::of_mesh(error, &mesh.origin))?;
        warnings.extend_from_slice(tiling.warnings());
        size::require_memory_for_tiling(&tiling, frame)?;
        let rigidities = rigidities(model, &tiling)?;
        let frame_of = |cells: [Option<usize>; 2]| match frame {
            EdgeFrame::Kirchhoff(_) => frame,
            EdgeFrame::Timoshenko(_) => {
                let [a, b] = [cells[0].or(cells[1]), cells[1].or(cells[0])]
                    .map(|cell| cell.map_or(0.0, |cell| rigidities[cell].shear_flexibility));
                EdgeFrame::Timoshenko(TimoshenkoSide::new(0.5 * (a + b)))
            }
        };
        let frames: Vec<EdgeFrame> =
            tiling.edges().iter().map(|edge| frame_of(edge.cells)).collect();
        let mut first_modes = vec![3 * tiling.vertices().len()];
        frames
            .iter()
            .enumerate()
            .for_each(|(edge, frame)| first_modes.push(first_modes[edge] + frame.get().modes()));
        let bodies = bodies(&tiling);
        Ok(Self {
            mesh,
            tiling,
            physics: model.physics,
            element,
            method,
            rigidities,
            frames,
            first_modes,
            bodies,
        })
    }

    pub(super) fn selector(&self) -> Selector<'_> {
        Selector { mesh: &self.mesh.data, tiling: &self.tiling }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.first_modes[self.frames.len()]
    }

    pub(super) fn modes(&self, edge: usize) -> Range<usize> {
        self.first_modes[edge]..self.first_modes[edge + 1]
    }

    /// In the order of the side's frame.
    pub(super) fn edge_unknowns(&self, edge: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        self.tiling.edges()[edge]
            .vertices
            .into_iter()
            .flat_map(vertex_unknowns)
            .chain(self.modes(edge))
    }

    /// In the order of the polygon's frame.
    pub(super) fn cell_unknowns(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        let modes = self.tiling.cells()[cell].iter().flat_map(|&(edge, _)| self.modes(edge));
        self.tiling.corners(cell).flat_map(vertex_unknowns).chain(modes)
    }

    pub(super) fn cell_sides(&self, cell: usize) -> Vec<FrameSide<'_>> {
        self.tiling.cells()[cell]
            .iter()
            .map(|&(edge, reversed)| FrameSide { frame: self.frames[edge].get(), reversed })
            .collect()
    }

    /// Writes the w, rx and ry that each unknown of an edge causes at ξ.
    pub(super) fn shapes(&self, edge: usize, xi: f64, shapes: &mut Vec<[f64; 3]>) {
        let frame = self.frames[edge].get();
        shapes.resize(frame.unknowns(), [0.0; 3]);
        frame.shapes(&self.tiling.edges()[edge].curve, xi, shapes.as_flattened_mut());
    }

    /// For each unknown, the deflection that a unit of it causes nearby.
    pub(super) fn scales(&self) -> Vec<f64> {
        let mut scales = vec![1.0; self.unknowns()];
        for vertex in 0..self.tiling.vertices().len() {
            let lengths = self
                .tiling
                .edges_at(vertex)
                .iter()
                .map(|&edge| self.tiling.edges()[edge].curve.chord().norm());
            scales[vertex_unknowns(vertex)][1..].fill(lengths.fold(0.0, f64::max));
        }
        scales
    }

    pub(super) fn body_count(&self) -> usize {
        self.bodies.iter().max().map_or(0, |last| last + 1)
    }

    pub(super) fn body_of_cell(&self, cell: usize) -> usize {
        self.tiling.corners(cell).next().map_or(0, |vertex| self.bodies[vertex])
    }
}

fn choose_element(
    model: &Model,
    frame: EdgeFrame,
    warnings: &mut Vec<String>,
) -> Result<(Arc<dyn PlateElement>, String)> {
    let (element, method): (Arc<dyn PlateElement>, String) = match (frame, &model.timoshenko) {
        (EdgeFrame::Kirchhoff(_), Some(origin)) => {
            return Err(Error::input("the `timoshenko` elements are for the physics `mindlin`")
                .at(origin)
                .help("change the physics, or leave the element out"));
        }
        (EdgeFrame::Kirchhoff(side), None) => {
            (Arc::new(Kirchhoff), format!("Kirchhoff plate, order {}", side.degree()))
        }
        (EdgeFrame::Timoshenko(_), chosen) => {
            if chosen.is_none() || model.order.is_some() {
                warnings.push("a Mindlin plate is solved with the low-order elements THT and QHT, on which `solver.order` has no effect; refine the mesh until the results settle".into());
            }
            (Arc::new(Timoshenko), "Mindlin plate, THT and QHT".into())
        }
    };
    Ok((model.custom.as_ref().map_or(element, |custom| custom.0.clone()), method))
}

fn rigidities(model: &Model, tiling: &Tiling) -> Result<Vec<Rigidity>> {
    let mut rigidities = vec![None; tiling.cells().len()];
    for section in &model.sections {
        section.check()?;
        let rigidity =
            if model.physics == Physics::Mindlin { thick_rigidity } else { Rigidity::thin };
        let rigidity = rigidity(
            section.material.modulus.value,
            section.material.poisson.value,
            section.thickness.value,
        );
        if !(1e-100..1e100).contains(&rigidity.bending) {
            return Err(system::out_of_range().at(&section.thickness.origin));
        }
        for cell in (Selector { mesh: &model.mesh.data, tiling }).cells(section.on.as_ref())? {
            rigidities[cell] = Some(rigidity);
        }
    }
    let missing = |cell: usize| {
        let error = Error::input(format!(
            "the cell at {} has no section",
            show_point(tiling.polygon(cell).centre())
        ));
        error.help("give a first section, with `material` and `thickness` and without `on`; later ones override it")
    };
    rigidities
        .into_iter()
        .enumerate()
        .map(|(cell, rigidity)| rigidity.ok_or_else(|| missing(cell)))
        .collect()
}

fn bodies(tiling: &Tiling) -> Vec<usize> {
    let mut bodies = vec![usize::MAX; tiling.vertices().len()];
    let mut count = 0;
    for seed in 0..bodies.len() {
        if bodies[seed] == usize::MAX {
            let mut reached = vec![seed];
            while let Some(vertex) = reached.pop() {
                if std::mem::replace(&mut bodies[vertex], count) == usize::MAX {
                    reached.extend(
                        tiling
                            .edges_at(vertex)
                            .iter()
                            .flat_map(|&edge| tiling.edges()[edge].vertices)
                            .filter(|&next| bodies[next] != count),
                    );
                }
            }
            count += 1;
        }
    }
    bodies
}
