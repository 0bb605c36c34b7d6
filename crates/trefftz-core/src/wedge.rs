//! The exponents of the solutions at a corner, as roots of a determinant.

use num_complex::Complex64;

/// Roots this near to a whole number belong to polynomial solutions, which are regular.
pub const WHOLE: f64 = 2e-3;

/// The least positive real part of a root that is no whole number. Above 2.2 it may be given as infinite.
pub fn lowest_root(determinant: impl Fn(Complex64) -> Complex64 + Copy) -> f64 {
    // Real roots lie about π / 2 angle apart, so Newton's method from this grid finds them all.
    let starts = (0..22).flat_map(|k| {
        [0.01, 0.5].map(|imaginary| Complex64::new(0.113 + 0.1 * f64::from(k), imaginary))
    });
    starts
        .filter_map(|start| newton(determinant, start))
        .filter(|root| root.re > 0.05 && (root - root.re.round()).norm() > WHOLE)
        .fold(f64::INFINITY, |lowest, root| lowest.min(root.re))
}

fn newton(function: impl Fn(Complex64) -> Complex64, mut at: Complex64) -> Option<Complex64> {
    const STEP: f64 = 1e-7;
    for _ in 0..60 {
        let value = function(at);
        let change = value * STEP / (function(at + STEP) - value);
        if !change.is_finite() || at.norm() > 6.0 {
            return None;
        }
        at -= change;
        // A whole root may be multiple, and would take long to reach.
        if change.norm() < 1e-6 || (at - at.re.round()).norm().max(change.norm()) < 0.1 * WHOLE {
            return Some(at);
        }
    }
    None
}
