//! Gauss–Legendre rules and Legendre polynomials on [-1, 1].

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use gauss_quad::GaussLegendre;

const MOST_POINTS: usize = 512;

/// Nodes and weights of the rule with `points` points (clamped to 1..=512), in ascending order.
pub fn gauss(points: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MOST_POINTS] =
        [const { OnceLock::new() }; MOST_POINTS];
    let index = points.clamp(1, MOST_POINTS) - 1;
    RULES[index].get_or_init(|| {
        let rule = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(index));
        let mut pairs = rule.as_node_weight_pairs().to_vec();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs
    })
}

/// The ascending nodes of the Gauss–Lobatto rule with `points` points, two at least.
pub fn lobatto(points: usize) -> Vec<f64> {
    let (degree, mut values) = (points.max(2) - 1, vec![0.0; points.max(2)]);
    // Newton's method on (1 - x²) P', from Chebyshev's nodes.
    let node = |index: usize| {
        (0..20).fold(-(std::f64::consts::PI * index as f64 / degree as f64).cos(), |x, _| {
            legendre(x, &mut values);
            x - (x * values[degree] - values[degree - 1]) / ((degree + 1) as f64 * values[degree])
        })
    };
    std::iter::once(-1.0).chain((1..degree).map(node)).chain([1.0]).collect()
}

/// 1 / n, from a table where n is small. Divisions would dominate the frames' recurrences.
#[inline]
pub fn reciprocal(n: usize) -> f64 {
    static TABLE: [f64; 32] = {
        let (mut table, mut n) = ([f64::INFINITY; 32], 1);
        while n < table.len() {
            table[n] = 1.0 / n as f64;
            n += 1;
        }
        table
    };
    TABLE.get(n).copied().unwrap_or_else(|| (n as f64).recip())
}

/// Fills `values` with P₀(x), P₁(x), ….
#[inline]
pub fn legendre(x: f64, values: &mut [f64]) {
    let (mut previous, mut current) = (0.0, 1.0);
    for (k, value) in values.iter_mut().enumerate() {
        *value = current;
        let (inverse, k) = (reciprocal(k + 1), k as f64);
        (previous, current) =
            (current, (2.0 * k + 1.0) * inverse * x * current - k * inverse * previous);
    }
}

/// Fills `values` with A₁(x), A₂(x), …, where Aₖ' = Pₖ and Aₖ is zero at both ends.
#[inline]
pub fn bubbles(x: f64, values: &mut [f64]) {
    let (mut previous, mut current) = (1.0, x);
    for (value, k) in values.iter_mut().zip(1..) {
        let next = ((2 * k + 1) as f64 * x * current - k as f64 * previous) * reciprocal(k + 1);
        *value = (next - previous) * reciprocal(2 * k + 1);
        (previous, current) = (current, next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_lobatto_nodes_are_the_closed_form_ones() {
        let inner = (3.0_f64 / 7.0).sqrt();
        assert!(
            lobatto(5)
                .iter()
                .zip([-1.0, -inner, 0.0, inner, 1.0])
                .all(|(found, exact)| (found - exact).abs() < 1e-15)
        );
    }

    #[test]
    fn legendre_polynomials_are_orthogonal_under_the_rule() {
        let mut values = [0.0; 9];
        for (i, j) in [(8, 8), (3, 3), (8, 6), (7, 2)] {
            let mut integral = 0.0;
            for &(x, weight) in gauss(9) {
                legendre(x, &mut values);
                integral += weight * values[i] * values[j];
            }
            let exact = if i == j { 2.0 / (2 * i + 1) as f64 } else { 0.0 };
            assert!((integral - exact).abs() < 1e-14, "P{i} P{j}: {integral}");
        }
    }
}
