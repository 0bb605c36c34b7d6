//! The fields of a solved case at any point.

use std::sync::Arc;

use nalgebra::Matrix3;
use trefftz_core::{Axes, Vec2, Vec3};
use trefftz_mesh::Location;

use super::contact::Landmarks;
use super::corners::{Defined, Line, corner};
use super::element::{Element, State};
use super::holds::PARALLEL;
use super::layout::{Layout, Push};
use super::stiffness::Stiffness;
use super::surface::leader;
use crate::error::Result;
use crate::{CrackTip, Fields};

pub(super) struct Solved {
    pub(super) layout: Layout,
    pub(super) elements: Vec<Arc<Element>>,
}

#[derive(Default)]
pub(super) struct SolvedCase {
    pub(super) index: usize,
    pub(super) values: Vec<f64>,
    /// Of the membranes with the springs, and of bending.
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

/// A point, found on a layout.
pub(super) struct Spot {
    pub(super) point: Vec3,
    pub(super) places: Vec<Location>,
    /// Those that are read.
    pub(super) cells: Vec<usize>,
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

pub(super) fn displacement(axes: &Axes, (membrane, plate): &State) -> Vec3 {
    axes.directions * Vec3::new(membrane[0], membrane[1], plate[0])
}

fn von_mises(stress: &Matrix3<f64>) -> f64 {
    let deviator = stress - Matrix3::from_diagonal_element(stress.trace() / 3.0);
    let largest = deviator.amax().max(f64::MIN_POSITIVE);
    largest * 1.5_f64.sqrt() * (deviator / largest).norm()
}

/// All fields of a folded plate in their order. A plane model has the first of them.
pub(super) fn field_values(axes: &Axes, stiffness: &Stiffness, state: &State) -> [f64; 26] {
    let (&([_, _, nx, ny, nxy], [_, _, _, mx, my, mxy, qx, qy]), thickness) =
        (state, stiffness.thickness);
    let [middle, top, bottom] = [0.0, 1.0, -1.0].map(|face| {
        let [xx, yy, xy] = [(nx, mx), (ny, my), (nxy, mxy)]
            .map(|(force, moment)| (force + face * 6.0 * moment / thickness) / thickness);
        Matrix3::new(xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, stiffness.lateral * (xx + yy))
    });
    let (shift, global) =
        (displacement(axes, state), axes.directions * middle * axes.directions.transpose());
    [
        shift.x,
        shift.y,
        shift.z,
        global.m11,
        global.m22,
        global.m33,
        global.m12,
        global.m23,
        global.m13,
        von_mises(&middle),
        nx,
        ny,
        nxy,
        mx,
        my,
        mxy,
        qx,
        qy,
        top.m11,
        top.m22,
        top.m12,
        von_mises(&top),
        bottom.m11,
        bottom.m22,
        bottom.m12,
        von_mises(&bottom),
    ]
}

impl Defined {
    /// Whether the field at a place of [`field_values`] has a value.
    fn has(self, place: usize) -> bool {
        match place {
            0..3 => self.displacement,
            3..13 => self.forces,
            13..16 => self.moments,
            16..18 => self.shears,
            _ => self.forces && self.moments,
        }
    }
}

impl Layout {
    /// `pick` has the ascending cells of the first mesh that may be read.
    pub(super) fn spot(&self, what: &str, point: Vec3, pick: Option<&[usize]>) -> Result<Spot> {
        let mut places = self.view().locate(point);
        if places.is_empty() {
            return Err(self.view().outside(what, point));
        }
        let is_picked = |cell: &usize| {
            pick.is_none_or(|cells| cells.binary_search(&self.tiling.root(*cell)).is_ok())
        };
        places.retain(|&place| self.tiling.cells_touching(place).iter().any(is_picked));
        let cells: Vec<usize> = places
            .iter()
            .flat_map(|&place| self.tiling.cells_touching(place))
            .filter(is_picked)
            .collect();
        if cells.is_empty() {
            return Err(crate::Error::input(format!(
                "{what} at {} does not touch what its `on` selects",
                self.site.surface.show(point)
            )));
        }
        Ok(Spot { point, places, cells })
    }

    fn is_one_place(&self, first: Location, second: Location) -> bool {
        match (first, second) {
            (Location::Vertex(a), Location::Vertex(b)) => self.nodes.0[a] == self.nodes.0[b],
            (Location::Edge(a, _), Location::Edge(b, _)) => {
                leader(&self.tiling, a) == leader(&self.tiling, b)
            }
            _ => first == second,
        }
    }
}

impl Solved {
    fn inputs(&self, case: &SolvedCase, cell: usize) -> [Vec<f64>; 2] {
        let factors = &self.layout.site.cases[case.index].factors;
        let unknowns =
            self.layout.cell_unknowns(cell).into_iter().map(|unknown| case.values[unknown]);
        [unknowns.collect(), self.layout.amplitudes(cell, factors)]
    }

    /// At points in the cell's own coordinates.
    pub(super) fn states(&self, case: &SolvedCase, cell: usize, points: &[Vec2]) -> Vec<State> {
        let [unknowns, amplitudes] = self.inputs(case, cell);
        self.elements[cell].states(&unknowns, &amplitudes, points)
    }

    pub(super) fn energies(&self, case: &SolvedCase, cell: usize) -> [f64; 2] {
        let [unknowns, amplitudes] = self.inputs(case, cell);
        self.elements[cell].energies(&unknowns, &amplitudes)
    }

    pub(super) fn crack_tips(&self, case: &SolvedCase, crack: usize) -> Vec<CrackTip> {
        let (layout, view) = (&self.layout, self.layout.view());
        let tips = layout.site.surface.tips.iter().filter(|tip| tip.crack == crack);
        tips.filter_map(|tip| {
            let cell = view.cell_of(view.as_end(tip.vertex).0);
            let [unknowns, amplitudes] = self.inputs(case, cell);
            let [k1, k2] = self.elements[cell]
                .stress_intensity(&unknowns, &amplitudes)?
                .map(|factor| factor / layout.make(cell).stiffness.thickness);
            Some(CrackTip { at: view.position(tip.vertex).into(), k1, k2 })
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
                .filter(|cell| spot.cells.contains(cell));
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
            let (membrane, plate) =
                self.states(case, cell, &[axes.project(point) - self.elements[cell].origin])[0];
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
        let mut values = field_values(axes, &layout.make(cells[0]).stiffness, &mean);
        if let Some((edge, xi)) = on_frame {
            values[..3].copy_from_slice(
                layout.motion(&case.values, edge, xi, &mut Vec::new())[0].as_slice(),
            );
        }
        let fields = layout.site.model.physics.fields().iter().zip(values).enumerate();
        Fields(
            fields
                .map(|(place, (&field, value))| {
                    (
                        field,
                        (verdict.defined.has(place) && value.is_finite()).then_some(value + 0.0),
                    )
                })
                .collect(),
        )
    }
}
