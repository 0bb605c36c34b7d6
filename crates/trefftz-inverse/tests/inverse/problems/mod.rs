//! The papers' problems, each with its exact solution. The tests and the example `draws` share them.

pub(crate) mod boundaries;
pub(crate) mod matrices;
pub(crate) mod random;
pub(crate) mod void;

use trefftz_inverse::{Inversion, Method, Placement, Rule};

/// The filters come first, and the iterations from the ninth on.
pub(crate) const METHODS: [(&str, Method); 19] = [
    ("Tikhonov, evidence", Method::Tikhonov(Rule::Evidence)),
    ("Tikhonov, discrepancy", Method::Tikhonov(Rule::Discrepancy)),
    ("Tikhonov, GCV", Method::Tikhonov(Rule::CrossValidation)),
    ("Tikhonov, L-curve", Method::Tikhonov(Rule::LCurve)),
    ("truncated SVD, evidence", Method::TruncatedSvd(Rule::Evidence)),
    ("truncated SVD, discrepancy", Method::TruncatedSvd(Rule::Discrepancy)),
    ("truncated SVD, GCV", Method::TruncatedSvd(Rule::CrossValidation)),
    ("truncated SVD, L-curve", Method::TruncatedSvd(Rule::LCurve)),
    ("conjugate gradients", Method::ConjugateGradients),
    ("equilibrated", Method::Equilibrated),
    ("B1", Method::Conditioned(Placement::B1)),
    ("B2", Method::Conditioned(Placement::B2)),
    ("B3", Method::Conditioned(Placement::B3)),
    ("B4", Method::Conditioned(Placement::B4)),
    ("MCGM", Method::MatrixGradients(Inversion::Mcgm)),
    ("MCGM1", Method::MatrixGradients(Inversion::Mcgm1)),
    ("MCGM2", Method::MatrixGradients(Inversion::Mcgm2)),
    ("natural", Method::Natural),
    ("optimal vector", Method::OptimalVector { relaxation: 0.05 }),
];

/// Evenly distributed from -1 to 1, as in Liu's papers.
pub(crate) fn uniform(random: &mut fastrand::Rng) -> f64 {
    2.0 * random.f64() - 1.0
}

pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .fold(0.0, |most, own| if own.is_nan() { f64::INFINITY } else { most.max(own.abs()) })
}

/// The median and the worst.
pub(crate) fn summary(errors: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let mut errors: Vec<f64> = errors.into_iter().collect();
    errors.sort_by(f64::total_cmp);
    let count = errors.len();
    [0.5 * (errors[(count - 1) / 2] + errors[count / 2]), errors[count - 1]]
}
