//! The solutions Iₙ(λr) cos nθ and Iₙ(λr) sin nθ of ∇²T = λ²T, which a step of a transient needs (Jirousek and Qin, 1996).
//!
//! Their terms up to some degree are left out, since the cell has those polynomials as particular
//! solutions. What remains stays independent of them however long the step, where λ tends to zero.

use num_complex::Complex64;
use trefftz_core::Vec2;

use crate::jets::{Jets, complex, unit};

/// A series ends at a term of this size.
const NEGLIGIBLE: f64 = 1e-18;

pub(crate) struct Bessel {
    /// λ.
    pub(crate) rate: f64,
    /// That of a disc that holds the cell.
    pub(crate) radius: f64,
    /// The degree up to which terms are left out.
    pub(crate) omitted: usize,
    /// The highest n.
    pub(crate) order: usize,
}

impl Bessel {
    /// The first m of order n, and from it on the aₘ, with aₘ₊₁ = aₘ λ² / (4 (m + 1) (m + n + 1)) and 1 for the first.
    fn series(&self, n: usize) -> (usize, Vec<f64>) {
        let (first, square) =
            ((self.omitted + 2).saturating_sub(n) / 2, (self.rate * self.radius).powi(2));
        let factors = (first..).scan(1.0, |factor, m| {
            let next = *factor * square / (4 * (m + 1) * (m + n + 1)) as f64;
            Some(std::mem::replace(factor, next))
        });
        (first, factors.take_while(|&factor| factor > NEGLIGIBLE).collect())
    }

    /// Each is Re(γ zⁿ Σ aₘ |z|²ᵐ).
    pub(crate) fn jets(&self, points: &[Vec2]) -> Jets {
        let mut jets = Jets::zeros(points.len(), 2 * self.order + 1);
        let series: Vec<_> = (0..=self.order).map(|n| self.series(n)).collect();
        for (point, z) in points.iter().map(|&own| complex(own) / self.radius).enumerate() {
            let (s, mut power, mut derivative) = (z.norm_sqr(), Complex64::ONE, Complex64::ZERO);
            for (n, &(first, ref factors)) in series.iter().enumerate() {
                // The series in s = |z|², its derivative, and the series of the Laplacian.
                let (mut sums, mut m) = ([0.0; 3], first as f64);
                let mut lower = if first == 0 { 0.0 } else { s.powi(first as i32 - 1) };
                for factor in factors {
                    let (own, slope) = (if m == 0.0 { 1.0 } else { lower * s }, factor * m * lower);
                    sums[0] += factor * own;
                    sums[1] += slope;
                    sums[2] += 4.0 * (m + n as f64) * slope;
                    (lower, m) = (own, m + 1.0);
                }
                for part in 0..if n == 0 { 1 } else { 2 } {
                    let (value, slope) = ((unit(part) * power).re, unit(part) * derivative);
                    let gradient =
                        (sums[0] * slope.conj() + 2.0 * sums[1] * value * z) / self.radius;
                    let laplacian = sums[2] * value / self.radius.powi(2);
                    let jet = [sums[0] * value, gradient.re, gradient.im, laplacian];
                    jets.set(point, (2 * n + part).saturating_sub(1), jet);
                }
                (power, derivative) = (power * z, (n + 1) as f64 * power);
            }
        }
        jets
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_are_those_of_the_tables() {
        // Abramowitz and Stegun, table 9.8: exp(-4) times I₀(4), I₁(4) and I₂(4).
        let [zeroth, first, second] =
            [0.207_001_921_2, 0.178_750_839_4, 0.117_626_501_5].map(|own| own * 4.0_f64.exp());
        let bessel = Bessel { rate: 2.0, radius: 2.0, omitted: 0, order: 2 };
        let [value, slope, _, laplacian] = bessel.jets(&[Vec2::new(2.0, 0.0)]).0;
        // I₀ = 1 + 4 (…), I₁ = 2 (…) and I₂ = 2 (…) at λr = 4.
        assert!((1.0 + 4.0 * value[(0, 0)] - zeroth).abs() < 1e-8);
        assert!((2.0 * value[(0, 1)] - first).abs() < 1e-8);
        assert!((2.0 * value[(0, 3)] - second).abs() < 1e-8);
        assert!((4.0 * slope[(0, 0)] - 2.0 * first).abs() < 1e-7);
        assert!((laplacian[(0, 3)] - 4.0 * value[(0, 3)]).abs() < 1e-12);
    }
}
