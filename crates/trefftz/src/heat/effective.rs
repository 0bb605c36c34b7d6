//! A rectangle that is homogenised: its unit gradients, and its effective conductivity.

use nalgebra::Matrix2;
use trefftz_assembly::Factor;
use trefftz_core::{Vec2, add_multiple, dot};
use trefftz_heat::Filling;

use super::drives::Forcing;
use super::layout::Layout;
use super::recovery::State;
use super::site::Site;
use super::system::System;
use crate::analysis::cases::LoadCase;
use crate::analysis::numerical;
use crate::error::Result;
use crate::surface::Surface;
use crate::{Boundaries, Constants, Effective, Model, Phase};

pub(super) struct UnitCell {
    boundaries: Boundaries,
    pub(super) bounds: [Vec2; 2],
    /// Ascending edges of the first mesh.
    pub(super) outer: Vec<usize>,
}

/// For each case: its state, and the flows that its loads put in.
type Cases = Vec<Vec<(State, Vec<f64>)>>;

impl UnitCell {
    /// Also joins periodic edges.
    pub(super) fn new(
        model: &Model,
        surface: &mut Surface,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let Some(stated) = &model.homogenisation else { return Ok(None) };
        let (bounds, outer) = surface
            .bound_volume(model, stated.value, warnings)
            .map_err(|own| own.at(&stated.origin))?;
        Ok(Some(Self { boundaries: stated.value, bounds, outer }))
    }

    pub(super) fn cases() -> Vec<LoadCase> {
        ["gx", "gy"]
            .map(|name| LoadCase { name: name.into(), factors: Vec::new(), is_combination: false })
            .into()
    }

    pub(super) fn is_periodic(&self) -> bool {
        self.boundaries == Boundaries::Periodic
    }

    /// Whether its edges have the temperature of the mean gradient.
    pub(super) fn is_held(&self) -> bool {
        self.boundaries == Boundaries::Displacement
    }

    fn area(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).product()
    }

    /// A unit of the mean gradient along an axis, or under fluxes of the mean of k ∇T.
    fn forcing(&self, layout: &Layout, axis: usize) -> Result<Forcing> {
        let (mut forcing, is_outer) =
            (Forcing::zeros(layout), |edge: usize| layout.lining(edge).is_outer);
        let centre = 0.5 * (self.bounds[0] + self.bounds[1]);
        for edge in (0..layout.orders.len()).filter(|&edge| is_outer(edge)) {
            if self.boundaries == Boundaries::Traction {
                layout.add_flux(
                    edge,
                    |xi, _| Ok(layout.view().outward(edge, xi)[axis]),
                    &mut forcing.flows,
                )?;
            } else {
                layout.prescribe(
                    (edge, is_outer),
                    |point| Ok((point - centre)[axis]),
                    &mut forcing.fixed,
                )?;
            }
        }
        Ok(forcing)
    }

    /// The states of the two unit gradients, and the conductivity.
    pub(super) fn solve(
        &self,
        system: &System<'_>,
        factor: &Factor<'_>,
    ) -> Result<(Cases, Matrix2<f64>)> {
        let layout = &system.solved.layout;
        let forcings = [self.forcing(layout, 0)?, self.forcing(layout, 1)?];
        (0..2).try_for_each(|case| {
            system.solved.require_balance(&layout.site.cases[case].name, &forcings[case])
        })?;
        let (units, zeros) = (system.respond(factor, &forcings)?, vec![0.0; layout.unknowns()]);
        let flows = [0, 1].map(|axis| system.excess(&units[axis], &zeros));
        let work = Matrix2::from_fn(|i, j| dot(&units[i], &flows[j]))
            / (self.area() * layout.make(0).thickness);
        let (law, mix) = if self.boundaries == Boundaries::Traction {
            let law = work
                .try_inverse()
                .ok_or_else(|| numerical("the cell has no resistance along one direction"))?;
            (law, law)
        } else {
            (work, Matrix2::identity())
        };
        let case = |axis: usize| -> Result<_> {
            let (mut values, mut flows) = (zeros.clone(), zeros.clone());
            for unit in 0..2 {
                add_multiple(&mut values, mix[(unit, axis)], &units[unit]);
                add_multiple(&mut flows, mix[(unit, axis)], &forcings[unit].flows);
            }
            system.solved.set_levels(&mut values)?;
            let inflow = if self.boundaries == Boundaries::Traction {
                law.column(axis).into()
            } else {
                Vec2::zeros()
            };
            Ok(vec![(
                State { gradient: Vec2::ith(axis, 1.0), inflow, ..State::steady(axis, values) },
                flows,
            )])
        };
        Ok((vec![case(0)?, case(1)?], law))
    }

    /// The law, with the classical estimates beside it.
    pub(super) fn effective(&self, site: &Site, law: Matrix2<f64>) -> Effective {
        let (tiling, thickness) = (&site.surface.tiling, site.makes[0].thickness);
        // Each part's phase, share and conductivity, with its ellipse if it is an inclusion.
        let mut parts = Vec::new();
        for (cell, make) in site.makes.iter().enumerate() {
            let mut share = tiling.polygon(cell).area() / self.area();
            if let Some(([hole, phase], filling)) = make.content.insert.zip(make.filling) {
                let ellipse = site.surface.holes[hole].ellipse;
                let conductivity = match filling {
                    Filling::Void => 0.0,
                    Filling::Isothermal => f64::INFINITY,
                    Filling::Solid(own) => own.conductivity / thickness,
                };
                share -= ellipse.area() / self.area();
                parts.push((phase, ellipse.area() / self.area(), conductivity, Some(ellipse)));
            }
            let ellipse = make.content.within.map(|hole| site.surface.holes[hole].ellipse);
            parts.push((
                make.content.phase,
                share,
                make.conductor.conductivity / thickness,
                ellipse,
            ));
        }
        let mut phases: Vec<Phase> = site
            .phases
            .iter()
            .zip(0..)
            .map(|(own, phase)| Phase { name: own.name(phase), fraction: 0.0 })
            .collect();
        parts.iter().for_each(|part| phases[part.0].fraction += part.1);
        let pores = 1.0 - parts.iter().map(|part| part.1).sum::<f64>();
        let has_pores = pores > 1e-7;
        match phases.iter_mut().find(|phase| phase.name == "void") {
            Some(void) if has_pores => void.fraction += pores,
            None if has_pores => phases.push(Phase { name: "void".into(), fraction: pores }),
            _ => {}
        }
        let isotropic = |value: f64| {
            value.is_finite().then(|| Constants::of_conductor(Matrix2::identity() * value))
        };
        let resistance: f64 = parts.iter().map(|part| part.1 / part.2).sum();
        let mut matrices = parts.iter().filter(|part| part.3.is_none()).map(|part| part.2);
        let matrix =
            matrices.next().filter(|&first| !has_pores && matrices.all(|own| own == first));
        let mori_tanaka = matrix.and_then(|matrix| {
            let (mut gradient, mut flux) = (Matrix2::zeros(), Matrix2::zeros());
            for &(_, share, conductivity, ellipse) in &parts {
                let (axis, [a, b]) =
                    ellipse.map_or((Vec2::x(), [1.0; 2]), |own| (own.axis, own.semi_axes));
                // Along an axis, the gradient within an ellipse is that far away over 1 + N (k / k₀ - 1).
                for (axis, factor) in
                    [(axis, b / (a + b)), (Vec2::new(-axis.y, axis.x), a / (a + b))]
                {
                    let along = share * axis * axis.transpose();
                    gradient += along / (1.0 + factor * (conductivity / matrix - 1.0));
                    flux += along / ((1.0 - factor) / conductivity + factor / matrix);
                }
            }
            Some(Constants::of_conductor(flux * gradient.try_inverse()?))
        });
        Effective {
            constants: Constants::of_conductor(law),
            boundaries: self.boundaries,
            phases,
            voigt: isotropic(parts.iter().map(|part| part.1 * part.2).sum()),
            reuss: isotropic(if has_pores { 0.0 } else { resistance.recip() }),
            mori_tanaka,
        }
    }
}
