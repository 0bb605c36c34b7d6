//! Series solutions for the simply supported rectangle with D = 1.

use std::f64::consts::PI;

use crate::common::NU;

/// w, mx and my.
pub(crate) type Response = [f64; 3];

/// Under a unit force at `source` on a plate of `size`: a sine series in x whose terms are in
/// closed form in y, so it converges exponentially wherever y differs from the source's.
pub(crate) fn point_force(
    [width, height]: [f64; 2],
    source: [f64; 2],
    [x, y]: [f64; 2],
) -> Response {
    let mut sum = [0.0; 3];
    for term in 1..3000 {
        let k = f64::from(term) * PI / width;
        // The infinite strip's solution, reflected in both edges.
        let (mut shape, mut curvature) = (0.0, 0.0);
        for image in -8..=8 {
            for sign in [1.0, -1.0] {
                let distance = k * (y - sign * source[1] - 2.0 * f64::from(image) * height).abs();
                shape += sign * (1.0 + distance) * (-distance).exp();
                curvature += sign * (distance - 1.0) * (-distance).exp();
            }
        }
        let factor = (k * source[0]).sin() * (k * x).sin() / (2.0 * width * k);
        sum[0] += factor * shape / (k * k);
        sum[1] += factor * (shape - NU * curvature);
        sum[2] += factor * (NU * shape - curvature);
    }
    sum
}

/// Navier's series on the unit square, for the pressure Σ coefficient(a, b) sin ax sin by.
pub(crate) fn navier(coefficient: impl Fn(f64, f64) -> f64, [x, y]: [f64; 2]) -> Response {
    let waves = || (1..1000).map(|term| f64::from(term) * PI);
    let mut sum = [0.0; 3];
    for (a, b) in waves().flat_map(|a| waves().map(move |b| (a, b))) {
        let w = coefficient(a, b) * (a * x).sin() * (b * y).sin() / (a * a + b * b).powi(2);
        sum = [sum[0] + w, sum[1] + (a * a + NU * b * b) * w, sum[2] + (b * b + NU * a * a) * w];
    }
    sum
}

/// The sine coefficient of a function that is one between `from` and `to`.
pub(crate) fn step(wave: f64, from: f64, to: f64) -> f64 {
    2.0 * ((wave * from).cos() - (wave * to).cos()) / wave
}

pub(crate) fn uniform(at: [f64; 2]) -> Response {
    navier(|a, b| step(a, 0.0, 1.0) * step(b, 0.0, 1.0), at)
}
