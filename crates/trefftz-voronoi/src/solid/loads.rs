//! The particular solutions of body forces, and of a pressure in a void.

use std::f64::consts::PI;
use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use nalgebra::Matrix3;
use trefftz_core::Vec3;

use super::cell::Cell;
use super::expansions::{Expansions, rescaled};
use super::harmonics::amplitudes;
use super::interface::{Substance, linear};
use super::interior::Interior;
use super::polynomial::{Field, Monomial, Polynomial};
use super::resolution::{Rule, sphere_rule};
use super::solutions::{Placement, Solutions};
use super::swarm::{Swarm, Unsettled};

/// The highest degree of the polynomial that stands for a body force.
const HIGHEST_FIT: usize = 4;

/// What one case puts on a cell, other than on its faces.
pub struct CellLoad<'a> {
    /// The force per volume at a point, if the matrix were there and if the inclusion were.
    pub force: Box<dyn Fn(Vec3) -> [Vec3; 2] + 'a>,
    /// Whether that is the same everywhere.
    pub is_uniform: bool,
    /// The pressure in a void.
    pub pressure: f64,
}

/// One solution for each of some loads.
#[derive(Clone, Debug)]
pub struct Particular {
    /// The solutions.
    pub solutions: Solutions,
    /// Each load's work on its own solution.
    pub own_work: Vec<f64>,
    /// Each load's force, and its moment about the cell's origin.
    pub resultants: Vec<[Vec3; 2]>,
    /// The integral of the size of each load.
    pub magnitudes: Vec<f64>,
    /// The integral of the square of what a polynomial misses of each.
    pub misfits: Vec<f64>,
}

impl Cell {
    /// The polynomials nearest to a load's two forces, in the cell's own axes and units, and the misfit.
    fn fit(&self, basis: &Solutions, load: &CellLoad<'_>) -> ([Field; 2], f64) {
        let Placement { axes, length, modulus, .. } = basis.placement;
        let degree = if load.is_uniform { 0 } else { HIGHEST_FIT.min(self.degree - 2) };
        let [rule, _] = self.volume_rules(2 * degree + 2 * usize::from(!load.is_uniform));
        let extents =
            rule.iter().fold(Vec3::zeros(), |most, own| most.sup(&axes.tr_mul(&own.0).abs()));
        let monomials: Vec<Monomial> = (0..=degree).flat_map(Monomial::of_degree).collect();
        let (mut shapes, mut values) =
            (Mat::zeros(rule.len(), monomials.len()), Mat::zeros(rule.len(), 6));
        for (row, &(point, weight)) in rule.iter().enumerate() {
            let (local, root) = (axes.tr_mul(&point).component_div(&extents), weight.abs().sqrt());
            for (column, &monomial) in monomials.iter().enumerate() {
                shapes[(row, column)] = Polynomial::term(monomial, root).at(local);
            }
            let forces = (load.force)(point).map(|force| axes.tr_mul(&force));
            (0..6).for_each(|column| values[(row, column)] = root * forces[column / 3][column % 3]);
        }
        let found = shapes.qr().solve_lstsq(&values);
        let fields = [0, 3].map(|first| {
            let field = [0, 1, 2].map(|axis| {
                let factors = found.col(first + axis).iter().map(|value| value * length / modulus);
                Polynomial::of_terms(monomials.iter().copied().zip(factors))
            });
            rescaled(&field, extents / length, basis.expansions.scale)
        });
        (fields, (&shapes * &found - values).get(.., ..3).squared_norm_l2())
    }

    /// The solutions that go with the cell's homogeneous ones, whose degree must be two at least.
    pub fn particular(
        &self,
        basis: &Solutions,
        loads: &[CellLoad<'_>],
    ) -> Result<Particular, Unsettled> {
        let (scale, interface) = (basis.expansions.scale, &basis.expansions.interface);
        let Placement { axes, length, modulus, .. } = basis.placement;
        let around =
            Interior::new(scale, self.material.over(modulus), self.degree.min(HIGHEST_FIT + 2));
        let substance = self.particle().map(|particle| particle.substance);
        let (mut expansions, mut fits, mut misfits) =
            (Expansions::empty(scale, interface.clone()), Vec::new(), Vec::new());
        for load in loads {
            let ([outside, mut inside], misfit) = self.fit(basis, load);
            if substance == Some(Substance::Void) {
                inside = Field::default();
            }
            // Those that vanish on an ellipsoid will do, and leave only a traction to match.
            let within = interface.as_ref().map(|interface| {
                let semi_axes = interface.inside.semi_axes;
                let state = interface.inside.state(
                    interface.inside.solve(Field::default(), &rescaled(&inside, scale, semi_axes)),
                );
                let mut trace = interface.trace(&state, semi_axes);
                let push = linear(
                    &(-load.pressure / modulus * Matrix3::identity()),
                    semi_axes.map(f64::recip),
                );
                trace[1]
                    .iter_mut()
                    .zip(amplitudes(&push, 1))
                    .for_each(|(sum, value)| *sum += value);
                (
                    if substance == Some(Substance::Rigid) { Default::default() } else { state },
                    trace,
                )
            });
            let state = around.state(around.solve(Field::default(), &outside));
            match within {
                Some((own, trace)) => expansions.push(&state, Some((&own, trace))),
                None => expansions.push(&state, None),
            }
            fits.push([outside, inside]);
            misfits.push(misfit);
        }
        let mut solutions = Solutions {
            expansions: Arc::new(expansions),
            count: loads.len(),
            swarm: None,
            ..*basis
        };
        if let Some(swarm) = &basis.swarm {
            solutions.swarm = Some(Swarm::new(swarm.members(), self.material, &solutions)?);
        }
        let force = |field: &Field, point: Vec3| {
            let local = (axes.tr_mul(&point) / length).component_div(&scale);
            axes * Vec3::from_fn(|axis, _| field[axis].at(local)) * (modulus / length)
        };
        let mut all = Particular {
            solutions,
            own_work: Vec::new(),
            resultants: Vec::new(),
            magnitudes: Vec::new(),
            misfits,
        };
        let degree = fits.iter().flatten().flatten().map(Polynomial::degree).max().unwrap_or(0);
        let [whole, within] = self.volume_rules(degree + 1);
        for [outside, inside] in &fits {
            let pushes = whole.iter().map(|&(at, weight)| (at, weight * force(outside, at))).chain(
                within
                    .iter()
                    .map(|&(at, weight)| (at, weight * (force(inside, at) - force(outside, at)))),
            );
            let (mut resultant, mut magnitude) = ([Vec3::zeros(); 2], 0.0);
            for (at, push) in pushes {
                (resultant, magnitude) = (
                    [resultant[0] + push, resultant[1] + at.cross(&push)],
                    magnitude + push.norm(),
                );
            }
            all.resultants.push(resultant);
            all.magnitudes.push(magnitude);
        }
        all.own_work = self.own_work(&all.solutions, 2 * degree + 2, loads, |load, side, at| {
            force(&fits[load][side], at)
        });
        Ok(all)
    }

    /// `force` takes a load's number, 0 for the matrix or 1 for the inclusion, and a point.
    fn own_work(
        &self,
        solutions: &Solutions,
        degree: usize,
        loads: &[CellLoad<'_>],
        force: impl Fn(usize, usize, Vec3) -> Vec3,
    ) -> Vec<f64> {
        let ([around, within], mut works) = (self.field_rules(degree), vec![0.0; loads.len()]);
        let mut add = |solutions: &Solutions, rule: &Rule, push: &dyn Fn(usize, Vec3) -> Vec3| {
            let states = solutions.states(&rule.iter().map(|entry| entry.0).collect::<Vec<_>>());
            for (load, states) in states.iter().enumerate() {
                let terms = states
                    .iter()
                    .zip(rule)
                    .map(|(own, &(at, weight))| weight * push(load, at).dot(&own.displacement));
                works[load] += terms.sum::<f64>();
            }
        };
        if let Some((particle, inner)) = self.particle().zip(solutions.within()) {
            let shape = particle.ellipsoid;
            add(&inner, &within, &|load, at| force(load, 1, at));
            let rim = sphere_rule(degree / 2 + 2).into_iter();
            let rim = rim.map(|(at, weight)| {
                (shape.from_ball(at), 4.0 * PI * shape.semi_axes.product() * weight)
            });
            add(solutions, &rim.collect(), &|load, at| {
                loads[load].pressure
                    * shape.axes
                    * shape.to_ball(at).component_div(&shape.semi_axes)
            });
        }
        add(solutions, &around, &|load, at| force(load, 0, at));
        works
    }
}
