//! The scales of the functions, and the noise of each channel, from the evidence.
//!
//! A function of degree k has the scale ρᵏ / k, as in the series of a source at some distance: the outline's
//! have one ρ, and the holes' another and a factor. The result is the mean over all choices that the data allow.

use std::collections::BTreeMap;

use faer::{Col, Mat};

use super::basis::Term;
use super::space::{Equations, Reduced, admissible, beside, triangle};
use super::trial::{Noise, Trial};
use crate::Conditioning;
use crate::error::Result;

/// With ρ = 1 the field may jump on the boundary.
const DECAYS: [f64; 11] = [1.0, 0.9, 0.79, 0.67, 0.55, 0.43, 0.32, 0.22, 0.14, 0.08, 0.04];
const FACTORS: [f64; 9] = [0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0];

/// A line of choices is followed until the evidence is this far below the best.
const DROP: f64 = 5.0;

/// A bump is about so many times as high as the root mean square of the field's waves.
const HEIGHT: f64 = 3.0;

/// The conditions hold this much more closely than the data could tell.
const FIRMER: f64 = 0.1;

/// A hole's short waves go unseen, so half of the variance is that of a ρ so many places above the best.
const ROUGHER: usize = 2;

/// Places among those: the outline's ρ, the holes' ρ, and their factor.
type Choice = [usize; 3];

/// The readings that share one kind of noise, each over its stated deviation if it has one.
pub(super) struct Group {
    pub(super) equations: Equations,
    pub(super) is_stated: bool,
    /// How much its values differ.
    pub(super) spread: f64,
}

/// What one search hands to the next, at a higher degree.
#[derive(Clone, Debug)]
pub(super) struct Guess {
    choice: Choice,
    /// For each group.
    pub(super) deviations: Vec<f64>,
    /// The misfit of the conditions that a unit variable may have.
    pub(super) slack: f64,
}

/// The coefficients as the data leave them.
pub(super) struct Posterior {
    pub(super) mean: Col<f64>,
    /// Of their covariance.
    pub(super) root: Mat<f64>,
    /// What the mean would miss of each bump.
    pub(super) missed: Mat<f64>,
    /// The directions that nothing determines.
    pub(super) open: Mat<f64>,
    pub(super) guess: Guess,
    pub(super) parameter: f64,
    /// The factor on the guess's deviations that the residual asks for.
    pub(super) scatter: f64,
    pub(super) resolved: f64,
    pub(super) conditioning: Conditioning,
    pub(super) trials: usize,
}

pub(super) struct Search<'a> {
    pub(super) terms: &'a [Term],
    /// With their values at zero, in a space that meets them.
    pub(super) conditions: &'a Reduced,
    pub(super) groups: &'a [Group],
}

/// The trials with one weighting.
struct Round {
    data: Reduced,
    noise: Noise,
    guess: Guess,
    trials: BTreeMap<Choice, Trial>,
}

impl Guess {
    pub(super) fn new(groups: &[Group]) -> Self {
        let deviations =
            groups.iter().map(|own| if own.is_stated { 1.0 } else { 0.01 * own.spread });
        Self { choice: [4, 4, 4], deviations: deviations.collect(), slack: 1e-3 }
    }

    /// The outline's ρ, and that of the holes.
    pub(super) fn decays(&self) -> [f64; 2] {
        [DECAYS[self.choice[0]], DECAYS[self.choice[1]]]
    }
}

impl Round {
    fn best(&self) -> &Trial {
        &self.trials[&self.guess.choice]
    }
}

impl Search<'_> {
    fn has_holes(&self) -> bool {
        self.terms.iter().any(|own| own.curve > 0)
    }

    pub(super) fn weighted(&self, deviations: &[f64]) -> Equations {
        Equations::stacked(
            self.groups.iter().map(|own| &own.equations).zip(deviations.iter().copied()),
        )
    }

    fn round(&self, guess: Guess) -> Result<Round> {
        let whole = self.weighted(&guess.deviations);
        let is_stated = self.groups.iter().any(|own| own.is_stated);
        let noise = Noise { is_stated, floor: (1e-14 * whole.values.norm_l2()).max(1e-100) };
        let (data, choice) = (self.conditions.space.reduce(&whole)?, guess.choice);
        let mut round = Round { data, noise, guess, trials: BTreeMap::new() };
        self.evidence(&mut round, choice).map(|_| round)
    }

    fn evidence(&self, round: &mut Round, choice: Choice) -> Result<f64> {
        if let Some(known) = round.trials.get(&choice) {
            return Ok(known.evidence);
        }
        // The size gives all curves' functions like slopes.
        let scale = |&Term { curve, degree, size }: &Term| {
            let (decay, factor) =
                if curve == 0 { (choice[0], 1.0) } else { (choice[1], FACTORS[choice[2]]) };
            size * factor * DECAYS[decay].powi(degree as i32 - 1) / degree as f64
        };
        let scales: Vec<f64> = self.terms.iter().filter(|own| own.degree > 0).map(scale).collect();
        let largest = scales.iter().copied().fold(0.0, f64::max);
        let scales: Vec<f64> = scales.iter().map(|own| (own / largest).max(1e-20)).collect();
        let map = admissible(self.conditions.equations.rows.as_ref(), &scales, round.guess.slack)?;
        let trial = Trial::new(&round.data.equations, map, round.noise)?;
        Ok(round.trials.entry(choice).or_insert(trial).evidence)
    }

    /// Follows each line through the best choice, until that stays.
    fn explore(&self, round: &mut Round) -> Result<()> {
        let lines: &[[isize; 3]] = match self.has_holes() {
            true => &[[1, 1, 0], [0, 0, 1], [0, 1, 0], [1, 0, 0]],
            false => &[[1, 0, 0]],
        };
        let counts = [DECAYS.len(), DECAYS.len(), FACTORS.len()];
        for _ in 0..4 {
            let before = round.best().evidence;
            for line in lines {
                let start = round.guess.choice;
                for sign in [-1, 1] {
                    for steps in 1.. {
                        let choice: Choice = std::array::from_fn(|own| {
                            start[own].wrapping_add_signed(sign * steps * line[own])
                        });
                        if choice.iter().zip(counts).any(|(own, count)| *own >= count) {
                            break;
                        }
                        let gain = self.evidence(round, choice)? - round.best().evidence;
                        if gain > 0.0 {
                            round.guess.choice = choice;
                        } else if gain < -DROP {
                            break;
                        }
                    }
                }
            }
            if round.best().evidence < before + 2.0 {
                break;
            }
        }
        Ok(())
    }

    /// Each group's noise is its residual over the equations that it has to spare.
    fn reweighted(&self, round: &Round) -> Guess {
        let (best, mut guess) = (round.best(), round.guess.clone());
        if self.conditions.equations.count > 0 {
            guess.slack =
                (FIRMER * best.best.parameter / round.data.equations.size).clamp(1e-13, 1e-2);
        }
        if self.groups.len() == 1 {
            return guess;
        }
        let (residuals, mut first, mut found) =
            (best.residuals(&round.data.equations), 0, Vec::new());
        for (group, deviation) in self.groups.iter().zip(&guess.deviations) {
            let rows = group.equations.rows.nrows();
            let own = residuals.subrows(first, rows);
            let spent =
                own.col(1).sum() + round.data.spent[first..first + rows].iter().sum::<f64>();
            let spare = (group.equations.count as f64 - spent).max(1e-3);
            let share = deviation * own.col(0).norm_l2() / (spare.sqrt() * group.spread);
            found.push((spare, share.max(1e-13)));
            first += rows;
        }
        // One more equation with the usual share of noise keeps a small group from being fitted exactly.
        let spare: f64 = found.iter().map(|own| own.0).sum();
        let usual = found.iter().map(|(own, share)| own * share.ln() / spare).sum::<f64>().exp();
        for ((group, deviation), (spare, share)) in
            self.groups.iter().zip(&mut guess.deviations).zip(found)
        {
            if !group.is_stated {
                *deviation =
                    group.spread * ((spare * share * share + usual * usual) / (spare + 1.0)).sqrt();
            }
        }
        guess
    }

    /// Reweights until that changes little, and tells whether it changed at all.
    fn settle(&self, round: &mut Round) -> Result<bool> {
        for pass in 0..8 {
            let (next, last) = (self.reweighted(round), &round.guess);
            let is_near = |a: f64, b: f64, factor: f64| a < factor * b && b < factor * a;
            if is_near(next.slack, last.slack, 4.0)
                && next.deviations.iter().zip(&last.deviations).all(|(a, b)| is_near(*a, *b, 1.15))
            {
                return Ok(pass > 0);
            }
            *round = self.round(next)?;
        }
        Ok(true)
    }

    pub(super) fn run(&self, guess: Guess, bumps: &Mat<f64>) -> Result<Posterior> {
        let mut round = self.round(guess)?;
        self.settle(&mut round)?;
        self.explore(&mut round)?;
        for _ in 0..2 {
            if !self.settle(&mut round)? {
                break;
            }
            self.explore(&mut round)?;
        }
        let [outer, inner, factor] = round.guess.choice;
        let has_holes = self.has_holes();
        let rougher = [outer, inner.saturating_sub(ROUGHER * usize::from(has_holes)), factor];
        self.evidence(&mut round, rougher)?;
        let (best, Reduced { space, gain, equations, .. }) = (round.best(), &round.data);
        let likely = round.trials.values().map(|own| ((own.evidence - best.evidence).exp(), own));
        let mut parts: Vec<_> = likely
            .filter(|own| own.0 > (-DROP).exp())
            .map(|(weight, own)| (weight, own.moments(round.noise)))
            .collect();
        let total: f64 = parts.iter().map(|own| own.0).sum();
        let size = space.bound.ncols();
        let mean = parts
            .iter()
            .fold(Col::zeros(size), |sum, (weight, own)| sum + &own.0 * (weight / total));
        parts.extend(has_holes.then(|| (total, round.trials[&rougher].moments(round.noise))));
        let total: f64 = parts.iter().map(|own| own.0).sum();
        let (mut root, mut variance) = (Mat::zeros(size, 0), 0.0);
        for (weight, (centre, own, scatter)) in &parts {
            let own = beside(&[own.as_ref(), (centre - &mean).as_mat()]) * (weight / total).sqrt();
            root =
                triangle(beside(&[root.as_ref(), own.as_ref()]).transpose()).transpose().to_owned();
            variance += weight / total * scatter;
        }
        let height = (HEIGHT * mean.norm_l2()).max(1e-150);
        Ok(Posterior {
            missed: &space.bound * best.missed(equations, bumps, height),
            mean: &space.base + &space.bound * mean,
            root: beside(&[(&space.bound * root).as_ref(), (gain * variance.sqrt()).as_ref()]),
            open: space.free.clone(),
            guess: round.guess.clone(),
            parameter: best.best.parameter,
            scatter: best.best.deviation,
            resolved: best.resolved() + gain.ncols() as f64,
            conditioning: best.conditioning(equations),
            trials: round.trials.len(),
        })
    }
}
