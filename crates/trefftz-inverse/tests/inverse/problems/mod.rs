//! The papers' problems, each with its exact solution. The tests and the example `draws` share them.

pub(crate) mod boundaries;
pub(crate) mod matrices;
pub(crate) mod void;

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
