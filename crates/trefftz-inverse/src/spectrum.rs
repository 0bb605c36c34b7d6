//! Filters on the singular values, and the rules for their parameter.

use faer::{Col, ColRef, Mat, MatRef};

use crate::Rule;
use crate::error::{Error, Result};

/// Singular values below this share of the largest are round-off.
pub(crate) const ROUND_OFF: f64 = 1e-15;

/// The parameters that a rule tries in each decade.
const PER_DECADE: f64 = 24.0;

/// U, the singular values in descending order, and V. A matrix may be empty.
pub(crate) struct Svd {
    pub(crate) left: Mat<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) right: Mat<f64>,
}

impl Svd {
    pub(crate) fn new(matrix: MatRef<'_, f64>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        if !matrix.is_all_finite() {
            return Err(Error::Numerical);
        }
        let size = matrix.norm_max();
        if rows == 0 || columns == 0 || size < f64::MIN_POSITIVE {
            let [left, right] = [rows, columns].map(|count| Mat::zeros(count, 0));
            return Ok(Self { left, values: Vec::new(), right });
        }
        let parts = (matrix / size).thin_svd().map_err(|_| Error::Numerical)?;
        let values = parts.S().column_vector().iter().map(|value| value * size).collect();
        Ok(Self { left: parts.U().to_owned(), values, right: parts.V().to_owned() })
    }

    pub(crate) fn largest(&self) -> f64 {
        self.values.first().copied().unwrap_or(0.0)
    }
}

/// A system in the axes of its singular vectors.
pub(crate) struct Spectrum {
    pub(crate) svd: Svd,
    /// Uᵀb.
    pub(crate) amounts: Col<f64>,
    /// The square of the rest of b.
    rest: f64,
    /// The independent equations, which may be more or fewer than the rows.
    pub(crate) equations: f64,
}

/// The share of a singular direction that is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Filter {
    Tikhonov,
    Truncation,
}

impl Filter {
    /// What it keeps and what it leaves, neither from a difference.
    pub(crate) fn shares(self, value: f64, parameter: f64) -> [f64; 2] {
        let ratio = (parameter / value).powi(2);
        match self {
            _ if value <= 0.0 => [0.0, 1.0],
            Self::Tikhonov => [1.0 / (1.0 + ratio), 1.0 / (1.0 + ratio.recip())],
            Self::Truncation => [f64::from(value >= parameter), f64::from(value < parameter)],
        }
    }
}

impl Spectrum {
    pub(crate) fn new(
        matrix: MatRef<'_, f64>,
        data: ColRef<'_, f64>,
        equations: usize,
    ) -> Result<Self> {
        let svd = Svd::new(matrix)?;
        let amounts = svd.left.transpose() * data;
        let rest = (data - &svd.left * &amounts).squared_norm_l2();
        Ok(Self { svd, amounts, rest, equations: equations as f64 })
    }

    fn terms(&self) -> impl Iterator<Item = (f64, f64)> {
        self.svd.values.iter().copied().zip(self.amounts.iter().copied())
    }

    /// The solution's amounts of the right singular vectors.
    pub(crate) fn filtered(&self, filter: Filter, parameter: f64) -> Col<f64> {
        let amount = |(value, amount): (f64, f64)| match filter.shares(value, parameter)[0] {
            0.0 => 0.0,
            kept => kept * amount / value,
        };
        self.terms().map(amount).collect()
    }

    /// The square of the residual.
    pub(crate) fn misfit(&self, filter: Filter, parameter: f64) -> f64 {
        let left =
            |(value, amount): (f64, f64)| (filter.shares(value, parameter)[1] * amount).powi(2);
        self.rest + self.terms().map(left).sum::<f64>()
    }

    /// The number of directions that are kept, fractions included.
    pub(crate) fn kept(&self, filter: Filter, parameter: f64) -> f64 {
        self.terms().map(|(value, _)| filter.shares(value, parameter)[0]).sum()
    }

    /// For C = I + AAᵀ/λ²: log det C and bᵀC⁻¹b.
    pub(crate) fn covariance(&self, parameter: f64) -> [f64; 2] {
        self.terms().fold([0.0, self.rest], |[spread, square], (value, amount)| {
            let left = Filter::Tikhonov.shares(value, parameter)[1];
            [spread - left.ln(), square + left * amount * amount]
        })
    }

    /// The curvature of (log |r|², log |x|²). With t = λ², d|r|²/dt = -t d|x|²/dt.
    fn curvature(&self, parameter: f64) -> f64 {
        let (mut norm, mut fall) = (0.0, 0.0);
        for ((value, _), own) in self.terms().zip(self.filtered(Filter::Tikhonov, parameter).iter())
        {
            norm += (parameter * own).powi(2);
            fall += 2.0 * (parameter * own).powi(2) * Filter::Tikhonov.shares(value, parameter)[1];
        }
        // The curve's slope is -1/ratio.
        let ratio = norm / self.misfit(Filter::Tikhonov, parameter);
        ratio * (norm / fall - 1.0 - ratio) / (1.0 + ratio * ratio).powf(1.5)
    }

    /// The parameters worth trying, the largest first.
    fn candidates(&self, filter: Filter) -> Vec<f64> {
        let (largest, values) = (self.svd.largest(), self.svd.values.iter().copied());
        let values: Vec<f64> = values.filter(|own| *own > ROUND_OFF * largest).collect();
        let Some(least) = values.last().filter(|_| filter == Filter::Tikhonov) else {
            return values;
        };
        // A well-conditioned system may need next to none.
        let decades = (1e4 * largest / least).min(ROUND_OFF.recip()).log10();
        let steps = 0..=(decades * PER_DECADE) as u32;
        steps.map(|step| largest * 10.0_f64.powf(-f64::from(step) / PER_DECADE)).collect()
    }

    /// The parameter, and whether the rule was met.
    pub(crate) fn choose(&self, filter: Filter, rule: Rule, noise: Option<f64>) -> (f64, bool) {
        let least = |filter: Filter, cost: &dyn Fn(f64) -> f64| {
            let costs = self.candidates(filter).into_iter().map(|own| (own, cost(own)));
            costs.filter(|own| !own.1.is_nan()).min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let (floor, count) = (ROUND_OFF * self.svd.largest(), self.equations);
        let found = match rule {
            Rule::Fixed(parameter) => Some(parameter),
            Rule::CrossValidation => {
                let cost = |own: f64| match count - self.kept(filter, own) {
                    spare if spare > 0.0 => self.misfit(filter, own) / (spare * spare),
                    _ => f64::NAN,
                };
                least(filter, &cost).map(|best| best.0)
            }
            Rule::LCurve => least(Filter::Tikhonov, &|own| -self.curvature(own))
                .filter(|best| best.1 < 0.0)
                .map(|best| best.0),
            Rule::Discrepancy => {
                let allowed = discrepancy(noise.unwrap_or(0.0), count).powi(2);
                self.candidates(filter).into_iter().find(|&own| self.misfit(filter, own) <= allowed)
            }
            Rule::Evidence => {
                let cost = |own: f64| match (self.covariance(own), noise) {
                    ([spread, square], Some(noise)) if noise > 0.0 => {
                        spread + square / (noise * noise)
                    }
                    ([spread, square], _) => spread + count * square.ln(),
                };
                least(Filter::Tikhonov, &cost).map(|best| best.0)
            }
        };
        (found.unwrap_or(floor), found.is_some())
    }
}

/// The norm that the noise in so many equations seldom passes: two standard deviations above the mean of χ².
pub(crate) fn discrepancy(noise: f64, equations: f64) -> f64 {
    noise * (equations + 2.0 * (2.0 * equations).sqrt()).sqrt()
}
