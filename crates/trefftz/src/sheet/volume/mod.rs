//! A rectangle that is homogenised: its outer edges, and the mean strains and stresses that drive them.
//!
//! Strains are εxx, εyy, γxy and the potential's gradient, and stresses are their conjugates per length.

mod effective;
mod response;

use nalgebra::Vector5;
use trefftz_assembly::Constraints;
use trefftz_core::{Vec2, Vec3};

use super::layout::{Layout, Push};
use crate::analysis::cases::LoadCase;
use crate::analysis::rigid::Action;
use crate::error::Result;
use crate::surface::Surface;
use crate::{Boundaries, Model};

pub(super) use response::Response;

const UNIT_CASES: [&str; 5] = ["exx", "eyy", "gxy", "ex", "ey"];

pub(super) struct Volume {
    pub(super) boundaries: Boundaries,
    pub(super) bounds: [Vec2; 2],
    /// Ascending edges of the first mesh.
    pub(super) outer: Vec<usize>,
    /// The number of mean strains: 3, or 5 with a potential.
    pub(super) count: usize,
    /// The model's own cases come first, then the unit ones. Those are reported only if there are no others.
    pub(super) own_cases: usize,
}

/// The displacement of a uniform strain.
pub(super) fn linear(strain: &Vector5<f64>, arm: Vec2) -> Vec3 {
    traction(&Vector5::new(strain.x, strain.y, 0.5 * strain.z, strain.w, strain.a), arm)
}

/// The traction of a uniform stress.
pub(super) fn traction(stress: &Vector5<f64>, normal: Vec2) -> Vec3 {
    Vec3::new(stress.x, stress.z, stress.w) * normal.x
        + Vec3::new(stress.z, stress.y, stress.a) * normal.y
}

impl Volume {
    /// Also joins periodic edges, and adds the unit cases.
    pub(super) fn new(
        model: &Model,
        surface: &mut Surface,
        cases: &mut Vec<LoadCase>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let Some(stated) = &model.homogenisation else { return Ok(None) };
        let (bounds, outer) = surface
            .bound_volume(model, stated.value, warnings)
            .map_err(|error| error.at(&stated.origin))?;
        cases.truncate(if model.loads.is_empty() { 0 } else { cases.len() });
        let volume = Self {
            boundaries: stated.value,
            bounds,
            outer,
            count: 2 * surface.components - 1,
            own_cases: cases.len(),
        };
        cases.extend(UNIT_CASES[..volume.count].iter().map(|&name| LoadCase {
            name: name.into(),
            factors: vec![0.0; model.loads.len()],
            is_combination: false,
        }));
        Ok(Some(volume))
    }

    pub(super) fn is_periodic(&self) -> bool {
        self.boundaries == Boundaries::Periodic
    }

    pub(super) fn is_reported(&self, case: usize) -> bool {
        self.own_cases == 0 || case < self.own_cases
    }

    /// The mean strains that are unknowns of the system.
    pub(super) fn unknowns(&self) -> usize {
        if self.boundaries == Boundaries::Traction { 0 } else { self.count }
    }

    pub(super) fn area(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).product()
    }

    /// From the centre to a point.
    pub(super) fn arm(&self, point: Vec2) -> Vec2 {
        point - 0.5 * (self.bounds[0] + self.bounds[1])
    }

    /// Ties the outer edges to the mean strains.
    pub(super) fn constrain(
        &self,
        layout: &Layout,
        constraints: &mut Constraints,
        grips: &mut Vec<(usize, Action)>,
    ) {
        let position = |vertex: usize| layout.tiling.vertices()[vertex];
        let mut tie = |vertex: usize, other: Option<usize>| {
            let arm = other
                .map_or(self.arm(position(vertex)), |other| position(vertex) - position(other));
            for (axis, own) in layout.node_unknowns(vertex).enumerate() {
                let means = layout
                    .means
                    .clone()
                    .zip(0..)
                    .map(|(mean, index)| (mean, -linear(&Vector5::ith(index, 1.0), arm)[axis]));
                constraints.add(
                    means
                        .chain([(own, 1.0)])
                        .chain(other.map(|other| (layout.node_unknowns(other).start + axis, -1.0))),
                    0.0,
                );
            }
        };
        let edges = layout.parts_of(&self.outer);
        match self.boundaries {
            Boundaries::Periodic => {
                layout.nodes.1.iter().for_each(|vertices| {
                    vertices[1..].iter().for_each(|&vertex| tie(vertex, Some(vertices[0])))
                });
                grips.extend(edges.iter().map(|&edge| {
                    (layout.body_of_edge(edge), Action { moment: Vec3::z(), ..Action::default() })
                }));
            }
            Boundaries::Displacement => {
                edges
                    .iter()
                    .flat_map(|&edge| layout.tiling.edges()[edge].vertices)
                    .for_each(|vertex| tie(vertex, None));
                edges
                    .iter()
                    .flat_map(|&edge| layout.modes(edge))
                    .for_each(|mode| _ = constraints.add([(mode, 1.0)], 0.0));
                let held = |&edge: &usize| {
                    (0..3).flat_map(move |axis| {
                        [-1.0, 1.0]
                            .map(|xi| Push::force(edge, xi, Vec3::ith(axis, 1.0)).action(layout))
                    })
                };
                grips.extend(edges.iter().flat_map(held));
            }
            Boundaries::Traction => {}
        }
    }

    /// What a mean stress puts on the outer edges, if they are loaded by tractions.
    pub(super) fn pushes(&self, layout: &Layout, stress: &Vector5<f64>) -> Vec<Push> {
        let edges = if self.boundaries == Boundaries::Traction {
            layout.parts_of(&self.outer)
        } else {
            Vec::new()
        };
        let along = |edge: usize| {
            let force = traction(stress, layout.view().outward(edge, 0.0).xy())
                * 0.5
                * layout.tiling.edges()[edge].curve.length();
            trefftz_core::quadrature::gauss(layout.orders[edge] / 2 + 2)
                .iter()
                .map(move |&(xi, weight)| Push::force(edge, xi, weight * force))
        };
        edges.into_iter().flat_map(along).collect()
    }

    /// The forces on all unknowns that give a mean stress.
    pub(super) fn forces(&self, layout: &Layout, stress: &Vector5<f64>) -> Vec<f64> {
        let mut forces = vec![0.0; layout.unknowns()];
        forces[layout.means.clone()]
            .iter_mut()
            .zip(stress)
            .for_each(|(force, stress)| *force = self.area() * stress);
        self.pushes(layout, stress).iter().for_each(|push| push.add_to(layout, &mut forces));
        forces
    }
}
