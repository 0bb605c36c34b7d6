//! The state at the centre of an unloaded disc, from the displacements on its rim.
//!
//! In the harmonic exp(inφ), with ρ the radius, a solution is v = a (r/ρ)ⁿ + b (r/ρ)ⁿ⁺² and, in a
//! thick plate, the layer χ = iγ Iₙ(kr) / Iₙ(kρ). Only n = 0, 1 and 2 reach the centre. The rim's
//! displacements are far more accurate than an element's own third derivatives near its sides.

use std::f64::consts::TAU;

use num_complex::Complex64;
use trefftz_core::Vec2;

use crate::theory::Deflection;
use crate::{Rigidity, slope_of_rotations};

/// If the field is smooth out to twice the radius, higher harmonics add under 1e-7.
const POINTS: usize = 32;

/// Beyond this many decay lengths, no layer reaches the centre.
const WIDEST: f64 = 100.0;

fn directions() -> impl Iterator<Item = Complex64> {
    (0..POINTS).map(|index| Complex64::cis(TAU * (index as f64 + 0.37) / POINTS as f64))
}

/// Where [`state_at_centre`] wants its states, relative to the centre.
pub fn ring_points(radius: f64) -> impl Iterator<Item = Vec2> {
    directions().map(move |direction| radius * Vec2::new(direction.re, direction.im))
}

/// Iₙ(x) over its leading term.
fn bessel_growth(n: usize, x: f64) -> f64 {
    let terms = (1..).scan(1.0, |term, m| {
        *term *= 0.25 * x * x / (m * (n + m)) as f64;
        (*term > 1e-17).then_some(*term)
    });
    1.0 + terms.sum::<f64>()
}

/// The a and b of one harmonic, and what γ amounts to at the centre.
fn harmonic(rigidity: Rigidity, radius: f64, n: usize, states: &[[f64; 8]]) -> [Complex64; 3] {
    let [mut w, mut radial, mut hoop] = [Complex64::ZERO; 3];
    for (direction, state) in directions().zip(states) {
        let slope = radius * slope_of_rotations(Vec2::new(state[1], state[2]));
        let polar = Complex64::new(slope.x, slope.y) * direction.conj();
        let weight = direction.conj().powu(n as u32) / POINTS as f64;
        w += weight * state[0];
        radial += weight * polar.re;
        hoop -= Complex64::I * weight * polar.im;
    }
    let (order, flexibility) = (n as f64, rigidity.shear_flexibility);
    let sheared = 4.0 * (order + 1.0) * flexibility / (radius * radius);
    if n == 0 || flexibility == 0.0 {
        let b = (radial - order * w) / (2.0 + order * sheared);
        return [w - (1.0 - sheared) * b, b, Complex64::ZERO];
    }
    // With μ = kρ Iₙ' / Iₙ = n + excess, the rim has ρ θr = n a + (n + 2) b - n γ and -iρ θφ = n (a + b) - μ γ.
    let x = radius * (2.0 / (flexibility * (1.0 - rigidity.poisson))).sqrt();
    let (excess, reach) = if x > WIDEST {
        (x - 0.5 - order, 0.0)
    } else {
        let growth = bessel_growth(n, x);
        (0.5 * x * x / (order + 1.0) * bessel_growth(n + 1, x) / growth, growth.recip())
    };
    let (first, second) = (radial - hoop, hoop - order * w);
    let determinant = 2.0 * (order + excess) + excess * order * sheared;
    let b = ((order + excess) * first + excess * second) / determinant;
    let layer = (order * sheared * first - 2.0 * second) / determinant;
    [w - (1.0 - sheared) * b, b, reach * layer]
}

/// `states` are those at the [`ring_points`], of which only the displacements are read.
pub fn state_at_centre(rigidity: Rigidity, radius: f64, states: &[[f64; 8]]) -> [f64; 8] {
    let [even, odd, oval] = [0, 1, 2].map(|n| harmonic(rigidity, radius, n, states));
    let layer_shear = if odd[2] == Complex64::ZERO {
        Complex64::ZERO
    } else {
        2.0 * odd[2] / (radius * rigidity.shear_flexibility)
    };
    rigidity.state(Deflection {
        value: even[0].re,
        slope: 2.0 * (odd[0] - odd[2]) / radius,
        deviator: 8.0 * (oval[0] - oval[2]) / radius.powi(2),
        laplacian: 4.0 * even[1].re / radius.powi(2),
        laplacian_slope: 16.0 * odd[1] / radius.powi(3) - layer_shear,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_and_a_layer_are_read_at_the_centre() {
        for flexibility in [0.0, 1e-3, 0.3, 40.0] {
            let rigidity = Rigidity { bending: 2.0, poisson: 0.25, shear_flexibility: flexibility };
            // v = Re (z̄ + 1) / (z - p), and χ = exp(k (0.6 x + 0.8 y - 1)).
            let exact = |at: Vec2| {
                let z = Complex64::new(at.x, at.y);
                let (factor, f) = (z.conj() + 1.0, (z - Complex64::new(1.5, 1.0)).inv());
                let mut v = Deflection {
                    value: (factor * f).re,
                    slope: f.conj() - factor * f * f,
                    deviator: 4.0 * factor * f.powu(3),
                    laplacian: -4.0 * (f * f).re,
                    laplacian_slope: 8.0 * f.powu(3),
                };
                if flexibility > 0.0 {
                    let k = (2.0 / (0.75 * flexibility)).sqrt();
                    let rate = k * Complex64::new(0.6, -0.8);
                    let slope = Complex64::I * rate * (k * (0.6 * at.x + 0.8 * at.y - 1.0)).exp();
                    v.slope += slope;
                    v.deviator += rate * slope;
                    v.laplacian_slope += slope / flexibility;
                }
                rigidity.state(v)
            };
            let ring: Vec<[f64; 8]> = ring_points(0.5).map(exact).collect();
            for (found, expected) in
                state_at_centre(rigidity, 0.5, &ring).iter().zip(exact(Vec2::zeros()))
            {
                assert!((found - expected).abs() < 1e-8, "{flexibility}: {found} for {expected}");
            }
        }
    }
}
