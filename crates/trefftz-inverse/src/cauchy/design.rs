//! A problem's equations at one degree.

use faer::{Col, Mat};

use super::basis::Basis;
use super::search::{Group, Guess, Posterior, Search};
use super::space::{Equations, Reduced, Space, null_space};
use super::{Channel, Problem, Reading, gauge};
use crate::error::{Result, require};
use crate::{Conditioning, Method, Solved, System};

pub(super) struct Design {
    pub(super) basis: Basis,
    /// With the norm of their residual as its root mean square, in the units of the field.
    pub(super) known: Equations,
    conditions: Reduced,
    pub(super) groups: Vec<Group>,
}

impl Channel {
    fn is_constant(&self) -> bool {
        let first = self.readings[0].value;
        self.readings.iter().all(|own| (own.value - first).abs() <= 1e-12 * first.abs())
    }
}

impl Problem {
    /// The length over which a slope counts as a value does.
    pub(super) fn wave(&self) -> f64 {
        self.region.size() / 8.0
    }

    /// Whether a channel has one value throughout and no noise, as on an insulated wall. That is no measurement, but a condition.
    pub(super) fn is_exact(&self, channel: &Channel) -> bool {
        channel.noise.is_none()
            && channel.readings.len() > 2
            && channel.is_constant()
            && !self.data.iter().all(Channel::is_constant)
    }

    fn equations(&self, basis: &Basis, readings: &[(&Reading, f64)]) -> Equations {
        let gauges: Vec<_> =
            readings.iter().map(|(own, weight)| (own.at, own.gauge * *weight)).collect();
        let value = |&(own, weight): &(&Reading, f64)| {
            weight * (own.value - self.particular(own.at).dot(&own.gauge))
        };
        Equations {
            rows: basis.rows(&gauges),
            values: readings.iter().map(value).collect(),
            count: readings.len(),
            size: gauges.iter().map(|own| gauge::size(&own.1, self.wave())).fold(0.0, f64::hypot),
        }
    }

    /// The conditions, each over the size of its gauge.
    pub(super) fn known_equations(&self, basis: &Basis) -> Equations {
        let exact = self.data.iter().filter(|own| self.is_exact(own));
        let exact = exact.flat_map(|own| {
            own.readings.iter().map(|one| (one, (own.readings.len() as f64).sqrt().recip()))
        });
        let all = self.known.iter().map(|own| (own, own.weight)).chain(exact);
        let weighted =
            all.map(|(own, weight)| (own, weight / gauge::size(&own.gauge, self.wave())));
        self.equations(basis, &weighted.filter(|own| own.1.is_finite()).collect::<Vec<_>>())
    }

    /// One for each channel that is not exact.
    pub(super) fn groups(&self, basis: &Basis) -> Vec<Group> {
        let group = |channel: &Channel| {
            let weight = |own: &Reading| own.weight / channel.noise.unwrap_or(1.0);
            let readings: Vec<_> = channel.readings.iter().map(|own| (own, weight(own))).collect();
            let count = readings.len() as f64;
            let mean = readings.iter().map(|own| own.0.value).sum::<f64>() / count;
            let around = if channel.is_constant() { 0.0 } else { mean };
            let spread =
                readings.iter().map(|own| own.1 * (own.0.value - around)).fold(0.0, f64::hypot);
            let equations = self.equations(basis, &readings);
            Group { equations, is_stated: channel.noise.is_some(), spread: spread / count.sqrt() }
        };
        let mut groups: Vec<Group> =
            self.data.iter().filter(|own| !self.is_exact(own)).map(group).collect();
        // One that is all zero gets the spread that the others' field would give it.
        let each = |own: &Group| own.equations.size / (own.equations.count as f64).sqrt();
        let field = groups.iter().map(|own| own.spread / each(own)).fold(0.0, f64::max);
        for group in groups.iter_mut().filter(|own| own.spread == 0.0) {
            group.spread = each(group) * if field > 0.0 { field } else { 1.0 };
        }
        groups
    }
}

impl Design {
    pub(super) fn new(problem: &Problem, degree: usize) -> Result<Self> {
        let basis = Basis::new(&problem.body, &problem.region, degree);
        let (known, mut space) =
            (problem.known_equations(&basis).compressed(), Space::whole(&basis.terms));
        let spread = known.values.norm_l2();
        if spread > 0.0 {
            // The plainest field that meets the conditions is found as if they were data. The rest must leave them as they are.
            let none = Equations {
                rows: Mat::zeros(0, basis.terms.len()),
                values: Col::zeros(0),
                count: 0,
                size: 0.0,
            };
            let groups = &[Group { equations: known.clone(), is_stated: false, spread }];
            let search = Search { terms: &basis.terms, conditions: &space.reduce(&none)?, groups };
            space.base = search.run(Guess::new(groups), &Mat::zeros(space.bound.ncols(), 0))?.mean;
        }
        let conditions =
            space.reduce(&Equations { values: &known.rows * &space.base, ..known.clone() })?;
        let mut groups = problem.groups(&basis);
        groups.iter_mut().for_each(|own| own.equations = own.equations.compressed());
        Ok(Self { basis, known, conditions, groups })
    }

    fn search(&self) -> Search<'_> {
        Search { terms: &self.basis.terms, conditions: &self.conditions, groups: &self.groups }
    }

    pub(super) fn infer(&self, problem: &Problem, guess: Option<Guess>) -> Result<Posterior> {
        self.search().run(
            guess.unwrap_or_else(|| Guess::new(&self.groups)),
            &problem.bumps(&self.basis, &self.known),
        )
    }

    /// The root mean square of the residuals, each over its group's deviation.
    pub(super) fn misfit(&self, coefficients: &Col<f64>, deviations: &[f64]) -> f64 {
        let equations = self.search().weighted(deviations);
        equations.residual(coefficients).norm_l2() / (equations.count as f64).sqrt()
    }

    /// The coefficients by a plain method, in which all functions have the scale 1.
    pub(super) fn estimate(
        &self,
        method: Method,
        deviations: &[f64],
        slack: f64,
    ) -> Result<(Solved, Conditioning)> {
        let Reduced { space, equations, .. } =
            self.conditions.space.reduce(&self.search().weighted(deviations))?;
        let map = null_space(self.conditions.equations.rows.as_ref(), slack)?;
        require(
            map.ncols() > 0,
            "the conditions leave this method nothing to find at this degree",
        )?;
        let mut system = System::new(&(&equations.rows * &map), &equations.values)?
            .noise(1.0)
            .most_iterations(2000);
        system.equations = equations.count;
        let solved = system.solve(method)?;
        let conditioning = system.conditioning(method, &solved)?;
        Ok((
            Solved { solution: space.base + space.bound * (map * &solved.solution), ..solved },
            conditioning,
        ))
    }
}
