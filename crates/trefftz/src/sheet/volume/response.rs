//! The solutions for independent mean loads, and their sums for the cases.

use nalgebra::{Matrix5, Vector5};
use trefftz_assembly::Solved;

use super::Volume;
use crate::analysis::numerical;
use crate::error::Result;
use crate::model::{Load, LoadKind, Mean};
use crate::sheet::site::Site;

pub(in crate::sheet) struct Response {
    states: Vec<Solved>,
    /// From a mean strain to the amounts of those.
    amounts: Matrix5<f64>,
    /// From a mean strain to the mean stress.
    pub(in crate::sheet) law: Matrix5<f64>,
}

impl Response {
    /// `means` has each state's mean strain and mean stress.
    pub(in crate::sheet) fn new(states: Vec<Solved>, means: &[[Vector5<f64>; 2]]) -> Result<Self> {
        let [strains, stresses] = [0, 1].map(|kind| {
            Matrix5::from_fn(|i, j| means.get(j).map_or(f64::from(i == j), |mean| mean[kind][i]))
        });
        let amounts =
            strains.try_inverse().filter(|inverse| inverse.iter().all(|entry| entry.is_finite()));
        let amounts = amounts.ok_or_else(|| numerical("the effective compliance is singular"))?;
        Ok(Self { states, amounts, law: stresses * amounts })
    }

    /// The mean strain of one load, with what its case leaves open.
    fn strain_of(&self, site: &Site, load: &Load) -> Result<Vector5<f64>> {
        let (LoadKind::Mean(mean), Some([x, y])) = (load.kind, &load.in_plane) else {
            return Ok(Vector5::zeros());
        };
        let [x, y, z] = [x, y, &load.value].map(|value| value.at(Default::default()));
        let (thickness, unit) = (site.makes[0].stiffness.thickness, site.phases.unit);
        let given = match mean {
            Mean::Strain => Vector5::new(x?, y?, z?, 0.0, 0.0),
            Mean::Stress => thickness * Vector5::new(x?, y?, z?, 0.0, 0.0),
            Mean::Field => Vector5::new(0.0, 0.0, 0.0, x?, y?) / -unit,
            Mean::ElectricDisplacement => thickness * unit * Vector5::new(0.0, 0.0, 0.0, x?, y?),
        };
        let is_stress = [
            !site.model.prescribes(&load.case, Mean::Strain),
            site.model.prescribes(&load.case, Mean::ElectricDisplacement),
        ];
        let conditions =
            Matrix5::from_fn(
                |i, j| if is_stress[i / 3] { self.law[(i, j)] } else { f64::from(i == j) },
            );
        conditions
            .lu()
            .solve(&given)
            .ok_or_else(|| numerical("the effective stiffness is singular"))
    }

    /// A case's solution and its mean strain.
    pub(in crate::sheet) fn of_case(
        &self,
        site: &Site,
        volume: &Volume,
        case: usize,
    ) -> Result<(Solved, Vector5<f64>)> {
        let strain = match case.checked_sub(volume.own_cases) {
            Some(unit) => {
                Vector5::ith(unit, if unit < 3 { 1.0 } else { -site.phases.unit.recip() })
            }
            None => site
                .model
                .loads
                .iter()
                .zip(&site.cases[case].factors)
                .map(|(load, &factor)| Ok(factor * self.strain_of(site, load)?))
                .sum::<Result<_>>()?,
        };
        let sum = |part: fn(&Solved) -> &Vec<f64>| {
            let mut sum = vec![0.0; part(&self.states[0]).len()];
            for (state, amount) in self.states.iter().zip(&(self.amounts * strain)) {
                sum.iter_mut().zip(part(state)).for_each(|(sum, value)| *sum += amount * value);
            }
            sum
        };
        Ok((
            Solved { values: sum(|state| &state.values), reactions: sum(|state| &state.reactions) },
            strain,
        ))
    }
}
