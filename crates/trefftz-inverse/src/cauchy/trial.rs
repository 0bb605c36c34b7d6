//! Tikhonov's solution for one choice of scales, as the mean of a Gaussian field given the data.
//!
//! The variables have one deviation τ, and the equations' errors the deviation σ. Then λ = σ / τ, and the
//! *evidence* is the logarithm of the data's probability. All λ count, each as the evidence says.

use faer::{Col, Mat};

use super::space::{Equations, beside, with_deviations};
use crate::Conditioning;
use crate::error::Result;
use crate::spectrum::{Filter, Spectrum};

/// The λ that are tried in each decade, and the decades below the largest singular value.
const PER_DECADE: u32 = 6;
const DECADES: u32 = 14;

/// The evidence that it takes to believe in more noise than was stated.
const DISTRUST: f64 = 6.0;

/// What is known of σ.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    /// Whether it is said to be 1.
    pub(super) is_stated: bool,
    /// The norm of the equations' round-off.
    pub(super) floor: f64,
}

/// One λ.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) parameter: f64,
    /// σ.
    pub(super) deviation: f64,
    evidence: f64,
}

pub(super) struct Trial {
    /// From the variables to z.
    map: Mat<f64>,
    spectrum: Spectrum,
    levels: Vec<Level>,
    pub(super) best: Level,
    pub(super) evidence: f64,
}

impl Trial {
    pub(super) fn new(equations: &Equations, map: Mat<f64>, noise: Noise) -> Result<Self> {
        let matrix = &equations.rows * &map;
        let spectrum = Spectrum::new(matrix.as_ref(), equations.values.as_ref(), equations.count)?;
        let count = equations.count as f64;
        // A field that the data would not show at all cannot be ruled out, so τ starts where its first wave has the size of the noise.
        let largest = spectrum.svd.largest().max(1e-12 * equations.size);
        // Without a spare equation, "no noise at all" would explain any data.
        let last =
            spectrum.svd.values.get(equations.count.wrapping_sub(1)).filter(|_| !noise.is_stated);
        let least = last.map_or(0.0, |own| 0.1 * own);
        let level = |step: u32| {
            let parameter = largest * 10.0_f64.powf(-f64::from(step) / f64::from(PER_DECADE));
            let [spread, square] = spectrum.covariance(parameter);
            let variance = square.max(noise.floor.powi(2)) / count.max(1.0);
            let as_stated = (1.0, -0.5 * square);
            let as_found = (variance.sqrt(), -0.5 * count * (variance.ln() + 1.0));
            let (deviation, fit) = match noise.is_stated {
                false => as_found,
                true if variance > 1.0 && as_found.1 - DISTRUST > as_stated.1 => {
                    (as_found.0, as_found.1 - DISTRUST)
                }
                true => as_stated,
            };
            Level { parameter, deviation, evidence: fit - 0.5 * spread }
        };
        let levels: Vec<Level> =
            (0..=PER_DECADE * DECADES).map(level).filter(|own| own.parameter >= least).collect();
        let best = levels
            .iter()
            .copied()
            .max_by(|a, b| a.evidence.total_cmp(&b.evidence))
            .unwrap_or(level(0));
        let total: f64 = levels.iter().map(|own| (own.evidence - best.evidence).exp()).sum();
        Ok(Self { map, spectrum, levels, best, evidence: best.evidence + total.ln() })
    }

    /// The mean of z, a root of its covariance, and the mean of σ².
    pub(super) fn moments(&self, noise: Noise) -> (Col<f64>, Mat<f64>, f64) {
        let (values, right) = (&self.spectrum.svd.values, &self.spectrum.svd.right);
        let weight = |level: &Level| (level.evidence - self.evidence).exp();
        let levels: Vec<&Level> = self.levels.iter().filter(|own| weight(own) > 1e-6).collect();
        let amounts = |level: &Level| self.spectrum.filtered(Filter::Tikhonov, level.parameter);
        let mean = levels
            .iter()
            .fold(Col::zeros(values.len()), |sum, own| sum + amounts(own) * weight(own));
        // An estimated σ has the wider spread of Student's distribution.
        let count = self.spectrum.equations;
        let widening = if noise.is_stated { 1.0 } else { count.max(1.0) / (count - 2.0).max(0.25) };
        let (mut variances, mut unseen, mut scatter) = (vec![0.0; values.len()], 0.0, 0.0);
        for level in levels {
            let (share, shift) = (weight(level), amounts(level) - &mean);
            let variance = widening * level.deviation.powi(2);
            for ((sum, value), shift) in variances.iter_mut().zip(values).zip(shift.iter()) {
                *sum += share * (variance / value.hypot(level.parameter).powi(2) + shift * shift);
            }
            unseen += share * variance / level.parameter.powi(2);
            scatter += share * variance;
        }
        let deviations: Vec<f64> = variances.into_iter().map(f64::sqrt).collect();
        let root = &self.map * with_deviations(right.as_ref(), &deviations, unseen.sqrt());
        (&self.map * (right * mean), root, scatter)
    }

    /// At the best λ: each equation's residual and the share of it that the fit spends, side by side.
    pub(super) fn residuals(&self, equations: &Equations) -> Mat<f64> {
        let Spectrum { svd, amounts, .. } = &self.spectrum;
        let kept: Vec<f64> = svd
            .values
            .iter()
            .map(|&own| Filter::Tikhonov.shares(own, self.best.parameter)[0])
            .collect();
        let fitted = &svd.left * Col::from_fn(kept.len(), |own| kept[own] * amounts[own]);
        let spent = |row: usize| {
            kept.iter().zip(svd.left.row(row).iter()).map(|(kept, own)| kept * own * own).sum()
        };
        beside(&[
            (&equations.values - fitted).as_mat(),
            Col::from_fn(svd.left.nrows(), spent).as_mat(),
        ])
    }

    /// For each column of z, at a height of about `height` or what the data allow: the part that the mean would miss.
    pub(super) fn missed(&self, equations: &Equations, bumps: &Mat<f64>, height: f64) -> Mat<f64> {
        let (Spectrum { svd, amounts, .. }, Level { parameter, deviation, .. }) =
            (&self.spectrum, self.best);
        let readings = &equations.rows * bumps;
        let along = svd.left.transpose() * &readings;
        let (across, rest) =
            (readings - &svd.left * &along, &equations.values - &svd.left * amounts);
        let shares = |own: usize| Filter::Tikhonov.shares(svd.values[own], parameter);
        let left = Mat::from_fn(along.nrows(), along.ncols(), |i, j| shares(i)[1] * along[(i, j)]);
        let fitted = Mat::from_fn(along.nrows(), along.ncols(), |i, j| {
            along[(i, j)] * svd.values[i] / svd.values[i].hypot(parameter).powi(2)
        });
        let mut missed = bumps - &self.map * (&svd.right * fitted);
        for (j, mut column) in missed.col_iter_mut().enumerate() {
            let precision = across.col(j).squared_norm_l2()
                + left.col(j).transpose() * along.col(j)
                + (deviation / height).powi(2);
            let mean =
                (across.col(j).transpose() * &rest + left.col(j).transpose() * amounts) / precision;
            column *= faer::Scale(mean.hypot(deviation / precision.sqrt()));
        }
        missed
    }

    /// The directions that the data determine at the best λ, fractions included.
    pub(super) fn resolved(&self) -> f64 {
        self.spectrum.kept(Filter::Tikhonov, self.best.parameter)
    }

    pub(super) fn conditioning(&self, equations: &Equations) -> Conditioning {
        let solution = self.spectrum.filtered(Filter::Tikhonov, self.best.parameter);
        let norms = [equations.values.norm_l2(), solution.norm_l2()];
        Conditioning::of(&self.spectrum.svd.values, Filter::Tikhonov, self.best.parameter, norms)
    }
}
