//! A cuboid that is homogenised: its six unit problems, their sums for the cases, and the effective law.

use nalgebra::{Matrix3, Matrix6, Vector6};
use rayon::prelude::*;
use trefftz_assembly::ranks;
use trefftz_core::{Vec3, dot};
use trefftz_mesh::Wall;
use trefftz_voronoi::solid::{Eshelby, Library, Particle, Substance, strain_tensor, stress_tensor};

use super::geometry::Geometry;
use super::pass::Drive;
use super::recovery::Solved;
use super::system::System;
use crate::analysis::cases::LoadCase;
use crate::analysis::{Clock, numerical};
use crate::error::{Error, Result};
use crate::model::{self, LoadKind, Mean, Shape};
use crate::{Boundaries, Constants, Effective, Model, Phase};

const UNIT_CASES: [&str; 6] = ["exx", "eyy", "ezz", "gyz", "gxz", "gxy"];

/// A smaller share of the cuboid without cells is round-off.
const NO_PORES: f64 = 1e-7;

pub(super) struct Volume {
    boundaries: Boundaries,
    /// In a mesh file, which may have pores: its bounds, and how near to them a wall must be to be an outer one.
    outer: Option<([Vec3; 2], f64)>,
    volume: f64,
    /// The model's own cases come first, then the unit ones. Those are reported only if there are no others.
    pub(super) own_cases: usize,
}

impl Volume {
    /// Also adds the unit cases.
    pub(super) fn new(
        model: &Model,
        geometry: &Geometry,
        bodies: usize,
        cases: &mut Vec<LoadCase>,
    ) -> Result<Option<Self>> {
        let Some(stated) = &model.homogenisation else { return Ok(None) };
        cases.truncate(if model.loads.is_empty() { 0 } else { cases.len() });
        let (size, outer) = (
            geometry.domain.size,
            matches!(model.shape, Shape::Mesh(_)).then(|| (geometry.bounds, geometry.snap())),
        );
        let this = Self {
            boundaries: stated.value,
            outer,
            volume: size.product(),
            own_cases: cases.len(),
        };
        let covered: f64 = geometry
            .mesh
            .walls
            .iter()
            .filter(|wall| this.is_outer(wall))
            .map(|wall| wall.face.area())
            .sum();
        let is_whole = match this.is_periodic() {
            true => (0..3).all(|axis| {
                geometry.mesh.walls.iter().any(|wall| wall.shift[axis].abs() > 0.5 * size[axis])
            }),
            false => covered >= (2.0 - 1e-6) * size.dot(&size.yzx()),
        };
        if !is_whole || bodies > 1 {
            let error =
                Error::input("only a cuboid along x, y and z, in one piece, can be homogenised")
                    .at(&stated.origin);
            return Err(error.help("unless it is periodic, no pore may reach its faces"));
        }
        let unit = |&name: &&str| LoadCase {
            name: name.into(),
            factors: vec![0.0; model.loads.len()],
            is_combination: false,
        };
        cases.extend(UNIT_CASES.iter().map(unit));
        Ok(Some(this))
    }

    pub(super) fn is_periodic(&self) -> bool {
        self.boundaries == Boundaries::Periodic
    }

    pub(super) fn is_reported(&self, case: usize) -> bool {
        self.own_cases == 0 || case < self.own_cases
    }

    fn is_outer(&self, wall: &Wall) -> bool {
        let is_on = |([low, high], snap): ([Vec3; 2], f64)| {
            let mut planes = (0..3).flat_map(|axis| [(axis, low[axis]), (axis, high[axis])]);
            planes.any(|(axis, level)| {
                wall.face.corners().iter().all(|corner| (corner[axis] - level).abs() <= snap)
            })
        };
        wall.is_boundary() && self.outer.is_none_or(is_on)
    }

    /// Whether a wall moves with the mean strain.
    pub(super) fn holds(&self, wall: &Wall) -> bool {
        self.boundaries == Boundaries::Displacement && self.is_outer(wall)
    }

    /// Whether a wall has the mean stress's traction.
    pub(super) fn pulls(&self, wall: &Wall) -> bool {
        self.boundaries == Boundaries::Traction && self.is_outer(wall)
    }

    /// The solutions of all cases, the effective stiffness, and the iterations that those took.
    pub(super) fn solve(
        &self,
        system: &System<'_>,
        accuracy: f64,
        clock: &mut Clock,
    ) -> Result<(Vec<Drive>, Matrix6<f64>, Option<usize>)> {
        let (layout, is_pulled) = (system.layout, self.boundaries == Boundaries::Traction);
        let nothing = vec![0.0; layout.unknowns];
        // Each unit problem's forces, and under a unit strain its work in each of the six if nothing fluctuates.
        let of_unit = |unit: usize| {
            let (mut forces, mut works) = (system.no_forces(), Vector6::zeros());
            for wall in layout.walls().filter(|&wall| self.pulls(&layout.mesh.walls[wall])) {
                let traction =
                    stress_tensor(&Vector6::ith(unit, 1.0)) * layout.mesh.walls[wall].face.normal();
                system.add_traction((wall, true), |_| Ok(traction), &mut forces)?;
            }
            ranks::count_once(&mut forces.values);
            let elements = system.elements.iter().enumerate();
            for (index, element) in elements.filter(|own| !is_pulled && ranks::owns(own.0)) {
                let linear = |unit: usize| {
                    layout.gather(index, &nothing, &strain_tensor(&Vector6::ith(unit, 1.0)))
                };
                let mut own = vec![0.0; element.matrices.unknowns()];
                element.matrices.forces(&linear(unit), &mut own);
                system.scatter(index, &own, -1.0, &mut forces);
                works += Vector6::from_fn(|other, _| dot(&linear(other), &own));
            }
            Ok((forces.values, works))
        };
        let mut shares = (0..6).into_par_iter().map(of_unit).collect::<Result<Vec<_>>>()?;
        ranks::sum(&mut shares);
        let (forces, works): (Vec<_>, Vec<_>) = shares.into_iter().unzip();
        let (units, iterations) = system.solve(&forces, accuracy, clock)?;
        // With the residuals, the error of the energy is the square of the solver's.
        let energy = Matrix6::from_fn(|i, j| {
            dot(&forces[i], &units[j].values) - dot(&units[i].values, &units[j].reactions)
        })
        .symmetric_part();
        let singular = || numerical("the effective stiffness is singular");
        let law = match is_pulled {
            true => (energy / self.volume).try_inverse().ok_or_else(singular)?,
            false => (Matrix6::from_columns(&works).symmetric_part() - energy) / self.volume,
        };
        let site = &layout.site;
        let of_case = |case: usize| {
            let mut strain = case
                .checked_sub(self.own_cases)
                .map_or(Vector6::zeros(), |unit| Vector6::ith(unit, 1.0));
            for (load, &factor) in
                site.model.loads.iter().zip(&site.cases[case].factors).filter(|own| *own.1 != 0.0)
            {
                let given = factor * Vector6::from(load.tensor.unwrap_or_default());
                strain += if load.kind == LoadKind::Mean(Mean::Stress) {
                    law.lu().solve(&given).ok_or_else(singular)?
                } else {
                    given
                };
            }
            let mut values = nothing.clone();
            for (unit, amount) in units.iter().zip(&if is_pulled { law * strain } else { strain }) {
                values.iter_mut().zip(&unit.values).for_each(|(sum, value)| *sum += amount * value);
            }
            let added = if is_pulled { Matrix3::zeros() } else { strain_tensor(&strain) };
            Ok(Drive { added, means: Some([strain, law * strain]), ..Drive::plain(values) })
        };
        Ok(((0..site.cases.len()).map(of_case).collect::<Result<_>>()?, law, iterations))
    }

    pub(super) fn energy(&self, [strain, stress]: [Vector6<f64>; 2]) -> f64 {
        0.5 * self.volume * strain.dot(&stress)
    }

    /// The law with the classical estimates.
    pub(super) fn effective(&self, solved: &Solved, law: Matrix6<f64>) -> Effective {
        let (layout, site) = (&solved.layout, &solved.layout.site);
        let (materials, mut fractions) = (&site.materials, vec![0.0; site.materials.phases.len()]);
        for (&cell, field) in layout.cells.iter().zip(&solved.fields) {
            let around = site.phase(&layout.mesh, cell);
            fractions[around] += field.cell.volume() / self.volume;
            let ignored = site.centred_in(&layout.mesh, cell).into_iter().map(|own| own.0);
            for own in site.geometry.home_of(cell).into_iter().chain(ignored) {
                let share = site.geometry.shapes[own].volume() / self.volume;
                fractions[around] -= share;
                fractions[materials.of_inclusions[own]] += share;
            }
        }
        let mut phases: Vec<Phase> = fractions
            .iter()
            .enumerate()
            .map(|(phase, &fraction)| Phase { name: materials.phases[phase].name(phase), fraction })
            .collect();
        let open = Some(1.0 - fractions.iter().sum::<f64>()).filter(|share| *share > NO_PORES);
        let [void, rigid] = [model::Substance::Void, model::Substance::Rigid].map(|kind| {
            materials
                .phases
                .iter()
                .position(|own| std::mem::discriminant(own) == std::mem::discriminant(&kind))
        });
        match (open, void) {
            (Some(share), Some(void)) => phases[void].fraction += share,
            (Some(fraction), None) => phases.push(Phase { name: "void".into(), fraction }),
            (None, _) => {}
        }
        let solids = || {
            (0..fractions.len())
                .filter(|&own| ![void, rigid].contains(&Some(own)))
                .map(|own| (fractions[own], materials.law(own)))
        };
        let reuss = match open.is_some() || void.is_some() {
            true => Some(Matrix6::zeros()),
            false => solids()
                .map(|(share, law)| share * law.compliance())
                .sum::<Matrix6<f64>>()
                .try_inverse(),
        };
        Effective {
            constants: Constants::of_solid(law),
            boundaries: self.boundaries,
            phases,
            voigt: rigid.is_none().then(|| {
                Constants::of_solid(solids().map(|(share, law)| share * law.stiffness()).sum())
            }),
            reuss: reuss.map(Constants::of_solid),
            mori_tanaka: self
                .mori_tanaka(solved)
                .filter(|_| open.is_none())
                .map(Constants::of_solid),
        }
    }

    /// Each inclusion takes the strain that it would alone in the matrix, under that one's mean strain.
    fn mori_tanaka(&self, solved: &Solved) -> Option<Matrix6<f64>> {
        let (site, host, library) =
            (&solved.layout.site, solved.fields[0].cell.material, Library::default());
        solved.fields.iter().all(|field| field.cell.material == host).then_some(())?;
        let (mut strain, mut stress) = (Matrix6::identity(), host.stiffness());
        for (own, &ellipsoid) in site.geometry.shapes.iter().enumerate() {
            let (substance, share) =
                (site.materials.substance(own), ellipsoid.volume() / self.volume);
            let [own_strain, own_stress] =
                Eshelby::new(&library, host, Particle { ellipsoid, substance }).concentrations();
            strain += share * (own_strain - Matrix6::identity());
            stress +=
                share * (f64::from(substance != Substance::Void) * own_stress - host.stiffness());
        }
        Some(stress * strain.try_inverse()?)
    }
}
