//! The fields of a solved case at any point.

use std::ops::Range;

use nalgebra::Vector5;
use trefftz_core::{Axes, Vec2};
use trefftz_mesh::Location;

use super::contact::Landmarks;
use super::corners::{Defined, Line, corner};
use super::element::{Element, Inputs, State};
use super::holds::PARALLEL;
use super::layout::{Layout, Push};
use super::volume::linear;
use crate::surface::{Region, Spot};
use crate::{CrackTip, Field, Fields};

pub(super) struct Solved {
    pub(super) layout: Layout,
    pub(super) elements: Vec<Element>,
    /// Under collocation, for each cell: where its weights are among the values, after those of the layout.
    pub(super) weights: Vec<Range<usize>>,
}

#[derive(Default)]
pub(super) struct SolvedCase {
    pub(super) index: usize,
    pub(super) values: Vec<f64>,
    /// In a homogenised model, its mean strain and gradient of the potential.
    pub(super) strain: Vector5<f64>,
    /// Where the interface stresses peak, each with its cell.
    pub(super) peaks: Vec<(usize, Vec2)>,
    /// Of the membranes with the springs, and of bending or the electric field.
    pub(super) energies: [f64; 2],
    /// What loads, springs and contacts put on the edges.
    pub(super) pushes: Vec<Push>,
    /// The vertices with a concentrated force, each with whether bending alone carries it.
    pub(super) concentrations: Vec<(usize, bool)>,
    /// For each contact.
    pub(super) landmarks: Vec<Landmarks>,
    /// For each cell.
    pub(super) errors: Vec<f64>,
}

/// What is not defined at a spot, and why.
pub(super) struct Verdict {
    pub(super) defined: Defined,
    pub(super) cause: &'static str,
    /// Whether values are given although they may have no limit.
    pub(super) is_doubtful: bool,
    /// The radius of the ring that bending is read from, if it is.
    pub(super) ring: Option<f64>,
    /// The membrane's forces, if the edges decide them.
    pub(super) forces: Option<(Axes, [f64; 3])>,
}

impl Defined {
    fn has(self, field: Field) -> bool {
        use Field::*;
        match field {
            Ux | Uy | Uz | Potential => self.displacement,
            Sxx | Syy | Szz | Sxy | Syz | Sxz | VonMises | Nx | Ny | Nxy | Ex | Ey | Dx | Dy => {
                self.forces
            }
            Mx | My | Mxy => self.moments,
            Qx | Qy => self.shears,
            _ => self.forces && self.moments,
        }
    }
}

impl Solved {
    pub(super) fn inputs(&self, case: &SolvedCase, cell: usize) -> Inputs {
        let unknowns = self
            .weights
            .get(cell)
            .map_or_else(|| self.layout.cell_unknowns(cell), |weights| weights.clone().collect());
        [
            unknowns.into_iter().map(|unknown| case.values[unknown]).collect(),
            self.layout.amplitudes(cell, &self.layout.site.cases[case.index].factors),
        ]
    }

    /// For each of some cases, at points in the cell's own coordinates and outside its inclusion.
    pub(super) fn states_of(
        &self,
        cases: &[&SolvedCase],
        cell: usize,
        points: &[Vec2],
    ) -> Vec<Vec<State>> {
        self.elements[cell]
            .states(&cases.iter().map(|case| self.inputs(case, cell)).collect::<Vec<_>>(), points)
    }

    pub(super) fn states(&self, case: &SolvedCase, cell: usize, points: &[Vec2]) -> Vec<State> {
        self.states_of(&[case], cell, points).pop().unwrap_or_default()
    }

    /// The same within a solid or rigid inclusion.
    pub(super) fn inner_states(
        &self,
        case: &SolvedCase,
        cell: usize,
        points: &[Vec2],
    ) -> Vec<State> {
        self.elements[cell].inner_states(&self.inputs(case, cell), points)
    }

    pub(super) fn energies(&self, case: &SolvedCase, cell: usize) -> [f64; 2] {
        self.elements[cell].energies(&self.inputs(case, cell))
    }

    pub(super) fn crack_tips(&self, case: &SolvedCase, crack: usize) -> Vec<CrackTip> {
        let (layout, view) = (&self.layout, self.layout.view());
        let tips = layout.site.surface.tips.iter().filter(|tip| tip.crack == crack);
        tips.filter_map(|tip| {
            let cell = view.cell_of(view.as_end(tip.vertex).0);
            let [k1, k2] = self.elements[cell]
                .stress_intensity(&self.inputs(case, cell))?
                .map(|factor| factor / layout.make(cell).stiffness.thickness);
            Some(CrackTip { at: view.position(tip.vertex).into(), k1, k2, k3: 0.0, angle: None })
        })
        .collect()
    }

    pub(super) fn verdict(&self, case: &SolvedCase, spot: &Spot) -> Verdict {
        let (layout, site, tiling) = (&self.layout, &self.layout.site, &self.layout.tiling);
        let mut verdict = Verdict {
            defined: Defined::ALL,
            cause: "",
            is_doubtful: false,
            ring: None,
            forces: None,
        };
        let mut limit = |defined: Defined, cause: &'static str| {
            if verdict.defined.and(defined) != verdict.defined {
                (verdict.defined, verdict.cause) = (verdict.defined.and(defined), cause);
            }
        };
        if spot.places.iter().any(|&place| !layout.is_one_place(place, spot.places[0])) {
            limit(
                Defined::NOTHING,
                "where two faces meet; pick one with `on`, or move it a little",
            );
        }
        match spot.region {
            Region::Interface => {
                limit(Defined::DISPLACEMENT, "on the rim of an inclusion; pick a phase with `on`")
            }
            Region::Inclusion if layout.make(spot.cells[0]).medium_of(true).is_none() => {
                limit(Defined::DISPLACEMENT, "inside a rigid inclusion")
            }
            _ => {}
        }
        let (factors, mut known, mut is_doubtful) = (&site.cases[case.index].factors, None, false);
        if let Location::Vertex(vertex) = spot.places[0]
            && vertex < site.nodes.0.len()
        {
            for &(_, is_bending) in case
                .concentrations
                .iter()
                .filter(|entry| site.nodes.0[entry.0] == site.nodes.0[vertex])
            {
                limit(
                    if is_bending {
                        Defined { moments: false, shears: false, ..Defined::ALL }
                    } else {
                        Defined::NOTHING
                    },
                    "under a force at a point",
                );
            }
            verdict.ring = super::ring::radius(site, vertex);
            let corner = corner(site, vertex, factors);
            (known, is_doubtful) =
                (corner.forces, corner.is_junction && site.tolerance().is_none());
            limit(
                if is_doubtful { Defined::ALL } else { corner.defined() },
                "at a singular corner",
            );
        }
        let edges = spot.places.iter().flat_map(|place| match place {
            Location::Vertex(vertex) => tiling.edges_at(*vertex),
            Location::Edge(edge, _) => std::slice::from_ref(edge),
            Location::Cell(_) => &[],
        });
        for &edge in edges {
            let read = tiling
                .twins(edge)
                .flat_map(|twin| tiling.edges()[twin].cells)
                .flatten()
                .filter(|cell| !spot.is_picked || spot.cells.contains(cell));
            if let Some(root) = tiling.edges()[edge].root.filter(|_| read.count() > 1) {
                limit(
                    Line::new(site, root, 0.0, factors).continuous(),
                    "on a fold, a step, a support or a line load; pick one side with `on`, or move it a little",
                );
            }
        }
        let normal = |cell: usize| layout.view().axes(cell).normal();
        if spot
            .cells
            .iter()
            .any(|&cell| normal(cell).cross(&normal(spot.cells[0])).norm() > PARALLEL)
        {
            limit(Defined::DISPLACEMENT, "on several panels; pick one with `on`");
        }
        Verdict { is_doubtful: is_doubtful && verdict.defined.forces, forces: known, ..verdict }
    }

    /// On a side or a vertex, displacements come from the frame and the rest is the mean of the cells that meet.
    pub(super) fn fields(&self, case: &SolvedCase, spot: &Spot, verdict: &Verdict) -> Fields {
        let (layout, view) = (&self.layout, self.layout.view());
        let cells: Vec<usize> = spot
            .cells
            .iter()
            .copied()
            .filter(|&cell| view.sheet(cell) == view.sheet(spot.cells[0]))
            .collect();
        let (axes, mut mean): (_, State) = (view.axes(cells[0]), Default::default());
        let (point, on_frame) = match spot.places[0] {
            Location::Vertex(vertex) => (view.position(vertex), layout.as_end(vertex)),
            Location::Edge(edge, xi) if !layout.is_face(edge) => {
                (view.point(edge, xi), Some((edge, xi)))
            }
            _ => (spot.point, None),
        };
        for &cell in &cells {
            let states =
                if spot.region == Region::Inclusion { Self::inner_states } else { Self::states };
            let (membrane, plate) =
                states(self, case, cell, &[axes.project(point) - self.elements[cell].origin])[0];
            mean.0
                .iter_mut()
                .chain(&mut mean.1)
                .zip(membrane.into_iter().chain(plate))
                .for_each(|(sum, value)| *sum += value / cells.len() as f64);
        }
        if let Some((_, forces)) = verdict.forces.filter(|known| known.0 == *axes) {
            mean.0[2..].copy_from_slice(&forces);
        }
        let ring = verdict
            .ring
            .and_then(|radius| self.within_ring(case, (cells[0], axes.project(point)), radius));
        mean.1 = ring.unwrap_or(mean.1);
        if let Some((edge, xi)) = on_frame.filter(|_| self.weights.is_empty()) {
            let shift =
                axes.directions.tr_mul(&layout.motion(&case.values, edge, xi, &mut Vec::new())[0]);
            [mean.0[0], mean.0[1], mean.1[0]] = shift.into();
        }
        let jump = linear(&case.strain, spot.shift);
        [mean.0[0], mean.0[1], mean.1[0]] =
            [mean.0[0] + jump.x, mean.0[1] + jump.y, mean.1[0] + jump.z];
        let fields = layout.site.model.physics.fields().iter().zip(layout.values(
            cells[0],
            spot.region == Region::Inclusion,
            &mean,
        ));
        Fields(
            fields
                .map(|(&field, value)| {
                    (
                        field,
                        (verdict.defined.has(field) && value.is_finite()).then_some(value + 0.0),
                    )
                })
                .collect(),
        )
    }
}
