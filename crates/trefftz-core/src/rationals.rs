//! Rational functions that are orthonormal on an element's own boundary.
//!
//! A pole just outside a short side resolves there what a polynomial could only at a far higher degree.

use num_complex::Complex64;

use crate::polynomials::arnoldi;
use crate::{Lanes, vectorised};

/// The functions q₀, q₁, …: polynomials up to a degree, then each with one more pole.
#[derive(Clone, Debug)]
pub struct Rationals {
    /// As in [`ComplexPolynomials`](crate::ComplexPolynomials), with 1 / (z - pole) in place of z after `degree` steps.
    recurrence: Vec<Complex64>,
    degree: usize,
    poles: Vec<Complex64>,
}

impl Rationals {
    /// Orthonormalises on weighted points, which must outnumber the functions.
    pub fn new(
        points: &[Complex64],
        weights: &[f64],
        degree: usize,
        poles: Vec<Complex64>,
    ) -> Self {
        let recurrence = vectorised(
            #[inline(always)]
            || {
                arnoldi(weights, degree + poles.len(), |k, i| match k.checked_sub(degree + 1) {
                    Some(pole) => (points[i] - poles[pole]).inv(),
                    None => points[i],
                })
            },
        );
        Self { recurrence, degree, poles }
    }

    /// The number of functions after the constant.
    pub fn count(&self) -> usize {
        self.degree + self.poles.len()
    }

    /// The number of Taylor coefficients beyond which all are below `smallest` on the unit circle.
    pub fn taylor_length(&self, smallest: f64) -> usize {
        let nearest = self.poles.iter().map(|pole| pole.norm()).fold(f64::INFINITY, f64::min);
        (self.count() + 1).saturating_add((-1.3 * smallest.ln() / nearest.ln()).ceil() as usize)
    }

    /// For q₁, q₂, …: the pole that it adds, the multiples of the earlier ones that it lacks, and the inverse of its norm.
    #[inline(always)]
    fn step(&self, k: usize) -> (Option<Complex64>, &[Complex64], f64) {
        let own = &self.recurrence[(k - 1) * (k + 2) / 2..][..=k];
        (k.checked_sub(self.degree + 1).map(|pole| self.poles[pole]), &own[..k], own[k].re.recip())
    }

    /// The first `length` Taylor coefficients at zero of q₀, then those of q₁, and so on.
    pub fn taylor(&self, length: usize) -> Vec<Complex64> {
        let mut all = vec![Complex64::ZERO; (self.count() + 1) * length];
        all[0] = Complex64::ONE;
        for k in 1..=self.count() {
            let (pole, overlaps, inverse) = self.step(k);
            let (earlier, next) = all[..(k + 1) * length].split_at_mut(k * length);
            let last = &earlier[(k - 1) * length..];
            match pole.map(|pole| pole.inv()) {
                None => next[1..].copy_from_slice(&last[..length - 1]),
                Some(inverse) => {
                    let mut lower = Complex64::ZERO;
                    for (value, last) in next.iter_mut().zip(last) {
                        lower = (lower - last) * inverse;
                        *value = lower;
                    }
                }
            }
            for (overlap, known) in overlaps.iter().zip(earlier.chunks_exact(length)) {
                next.iter_mut().zip(known).for_each(|(value, known)| *value -= overlap * known);
            }
            next.iter_mut().for_each(|value| *value *= inverse);
        }
        all
    }

    /// Writes `table[row * (count + 1) + k]`, the divided difference of qₖ over the nodes up to `row`.
    /// Nodes may coincide. One that is marked starts a new list.
    #[inline(always)]
    pub fn divided_differences(&self, nodes: &[(Lanes, bool)], table: &mut Vec<Lanes>) {
        let width = self.count() + 1;
        table.resize(nodes.len() * width, Lanes::ZERO);
        for (row, &(_, is_first)) in nodes.iter().enumerate() {
            table[row * width] = Lanes::splat(f64::from(is_first).into());
        }
        for k in 1..width {
            let (pole, overlaps, inverse) = self.step(k);
            let mut lower = Lanes::ZERO;
            for (&(node, is_first), row) in nodes.iter().zip(table.chunks_exact_mut(width)) {
                // (z q)[x₀ … xⱼ] = xⱼ q[x₀ … xⱼ] + q[x₀ … xⱼ₋₁]
                let carried = if is_first { Lanes::ZERO } else { lower };
                let mut value = match pole {
                    None => node * row[k - 1] + carried,
                    Some(pole) => (row[k - 1] - carried) * (node - Lanes::splat(pole)).inv(),
                };
                lower = if pole.is_some() { value } else { row[k - 1] };
                for (known, &overlap) in row.iter().zip(overlaps) {
                    value = value - *known * overlap;
                }
                row[k] = value * inverse;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_with_poles_are_orthonormal_and_equal_their_taylor_series() {
        let points: Vec<_> = (0..400)
            .map(|i| 1.5 * Complex64::cis(f64::from(i) * std::f64::consts::TAU / 400.0))
            .collect();
        let poles =
            vec![Complex64::new(1.7, 0.0), Complex64::new(1.7, 0.0), Complex64::new(0.0, -2.0)];
        let (functions, mut table) = (Rationals::new(&points, &[1.0; 400], 4, poles), Vec::new());
        let mut at = |nodes: &[Complex64]| {
            let nodes: Vec<_> =
                nodes.iter().zip(0..).map(|(&node, i)| (Lanes::splat(node), i == 0)).collect();
            functions.divided_differences(&nodes, &mut table);
            table[table.len() - 8..].iter().map(|lanes| lanes.get(3)).collect::<Vec<_>>()
        };
        let values: Vec<_> = points.iter().map(|&point| at(&[point])).collect();
        for (j, k) in [(7, 7), (7, 6), (6, 2), (5, 5)] {
            let product: Complex64 =
                values.iter().map(|value| value[j].conj() * value[k] / 400.0).sum();
            assert!((product - f64::from(j == k)).norm() < 1e-12, "q{j} q{k}: {product}");
        }
        let (length, [a, b]) =
            (functions.taylor_length(1e-14), [Complex64::cis(0.2), Complex64::new(0.3, 0.4)]);
        let taylor = functions.taylor(length);
        let series = |z: Complex64| {
            taylor[7 * length..].iter().rfold(Complex64::ZERO, |sum, term| sum * z + term)
        };
        assert!((at(&[a, b])[7] - (series(a) - series(b)) / (a - b)).norm() < 1e-12);
    }
}
