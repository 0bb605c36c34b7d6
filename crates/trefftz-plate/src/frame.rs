//! The C¹ frame of the Kirchhoff p-element (Jirousek and N'Diaye, 1992).
//!
//! Along a side of order p, with Legendre polynomials Pₖ, Aₖ' = Pₖ and Bₖ' = Aₖ, all of Aₖ and Bₖ
//! zero at both ends:
//!
//! ```text
//! w        = cubic Hermite of the ends + Σ aₖ Bₖ(ξ),   k = 2 … p - 2
//! J ∂w/∂n  = linear between the ends   + Σ bₖ Aₖ(ξ),   k = 1 … p - 2
//! ```
//!
//! J is the length of dx/dξ. With that factor, rigid motions stay polynomial on a curved side,
//! and on a parabola from order 4 on so do constant curvatures. On an arc of half angle a, the
//! Hermite and linear parts are made of 1, ξ, cos aξ and sin aξ, which hold the rigid motions.

use std::ops::{Range, RangeInclusive};

use trefftz_core::quadrature::{gauss, legendre, reciprocal};
use trefftz_core::{Side, SideFrame, Vec2};

use crate::{rotations_of_slope, slope_of_rotations};

/// Two above the highest order in use, for error estimates.
const HIGHEST_ORDER: usize = 14;

/// The orders that a side can have.
pub const ORDERS: RangeInclusive<usize> = 3..=12;

/// One side of the frame. Its modes are the aₖ, then the bₖ; all have the unit of w.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KirchhoffSide {
    order: usize,
}

impl KirchhoffSide {
    /// A side on which w has degree `order`, if that is one of [`ORDERS`].
    pub fn new(order: usize) -> Option<Self> {
        ORDERS.contains(&order).then_some(Self { order })
    }

    /// The side two orders higher.
    pub fn richer(&self) -> Self {
        Self { order: (self.order + 2).min(HIGHEST_ORDER) }
    }

    /// Where the aₖ stand among the modes.
    pub fn deflection_modes(&self) -> Range<usize> {
        0..self.order - 3
    }

    /// Where the bₖ stand among the modes.
    pub fn slope_modes(&self) -> Range<usize> {
        self.order - 3..self.modes()
    }

    /// The aₖ of a deflection given as a function of ξ along `side`.
    pub fn fit_deflection<E>(
        &self,
        side: &Side,
        deflection: impl Fn(f64) -> Result<f64, E>,
    ) -> Result<Vec<f64>, E> {
        let values: Vec<f64> =
            gauss(SERIES).iter().map(|&(xi, _)| deflection(xi)).collect::<Result<_, E>>()?;
        let wanted = curvature_series(values.into_iter());
        // The bubbles have no P₀ or P₁ in w'', so those two terms give the amounts of the Hermite parts.
        let hermite = [0, 1].map(|parity| {
            curvature_series(
                gauss(SERIES).iter().map(|&(xi, _)| powers(side.half_angle(), xi)[2 + parity]),
            )
        });
        Ok((2..self.order - 1)
            .map(|k| wanted[k] - wanted[k % 2] * hermite[k % 2][k] / hermite[k % 2][k % 2])
            .collect())
    }
}

/// Terms of a Legendre series that resolves whatever a side can follow.
const SERIES: usize = 24;

/// The Legendre coefficients of a function's second derivative, from its values at the Gauss points.
fn curvature_series(values: impl Iterator<Item = f64>) -> [f64; SERIES] {
    let (mut series, mut polynomials) = ([0.0; SERIES], [0.0; SERIES]);
    for (&(xi, weight), value) in gauss(SERIES).iter().zip(values) {
        legendre(xi, &mut polynomials);
        series
            .iter_mut()
            .zip(polynomials)
            .enumerate()
            .for_each(|(n, (sum, p))| *sum += (n as f64 + 0.5) * weight * value * p);
    }
    // Pₙ'' = Σ (k + ½) (n(n + 1) - k(k + 1)) Pₖ over k = n - 2, n - 4, …
    std::array::from_fn(|k| {
        (k as f64 + 0.5)
            * (k + 2..SERIES)
                .step_by(2)
                .map(|n| (n * (n + 1) - k * (k + 1)) as f64 * series[n])
                .sum::<f64>()
    })
}

/// cos aξ and its first three integrals from 0, which for a = 0 are 1, ξ, ξ²/2 and ξ³/6.
#[inline]
fn powers(angle: f64, xi: f64) -> [f64; 4] {
    let (mut even, mut odd, square) = (1.0, 1.0, (angle * xi).powi(2));
    if angle != 0.0 {
        for k in (1..=9).rev().map(|k| f64::from(2 * k)) {
            even = 1.0 - even * square / ((k + 1.0) * (k + 2.0));
            odd = 1.0 - odd * square / ((k + 2.0) * (k + 3.0));
        }
    }
    let (even, odd) = (0.5 * xi * xi * even, xi * xi * xi * odd * (1.0 / 6.0));
    [1.0 - angle * angle * even, xi - angle * angle * odd, even, odd]
}

/// Two functions that vanish at the ends, each with its derivative: even with a unit slope at ξ = 1, and odd with one at both ends.
/// Also cos aξ / cos a.
#[inline(always)]
fn hermite(angle: f64, xi: f64) -> ([[f64; 2]; 2], f64) {
    let (here, last) = (powers(angle, xi), powers(angle, 1.0));
    let (even_scale, odd_scale) = (last[1].recip(), (last[2] - last[3]).recip());
    let even = [(here[2] - last[2]) * even_scale, here[1] * even_scale];
    let odd = [(here[3] - last[3] * xi) * odd_scale, (here[2] - last[3]) * odd_scale];
    ([even, odd], here[0] / last[0])
}

/// The derivative at 0 of a function known for small positive arguments, to sixth order in `step`.
pub fn slope_at_start<E>(function: impl Fn(f64) -> Result<f64, E>, step: f64) -> Result<f64, E> {
    const WEIGHTS: [f64; 6] = [6.0, -7.5, 20.0 / 3.0, -3.75, 1.2, -1.0 / 6.0];
    let first = function(0.0)?;
    let terms = WEIGHTS
        .iter()
        .zip(1..)
        .map(|(weight, k)| Ok(weight * (function(f64::from(k) * step)? - first) / step));
    terms.sum()
}

impl SideFrame for KirchhoffSide {
    fn components(&self) -> usize {
        3
    }

    fn modes(&self) -> usize {
        2 * self.order - 5
    }

    fn degree(&self) -> usize {
        self.order
    }

    fn shapes(&self, side: &Side, xi: f64, shapes: &mut [f64]) {
        let tangent = side.tangent(xi);
        let scaled = tangent * tangent.norm_squared().recip();
        let (along, across) =
            (rotations_of_slope(scaled), rotations_of_slope(Vec2::new(scaled.y, -scaled.x)));
        let mut rows = shapes.chunks_exact_mut(3);
        // From w, dw/dξ and J ∂w/∂n.
        let mut push = |w: f64, tangential: f64, normal: f64| {
            let rotations = tangential * along + normal * across;
            if let Some(row) = rows.next() {
                row.copy_from_slice(&[w, rotations.x, rotations.y]);
            }
        };
        // On a straight side, the compiler does the divisions.
        let ([even, odd], wave) = if side.half_angle() == 0.0 {
            hermite(0.0, xi)
        } else {
            hermite(side.half_angle(), xi)
        };
        for end in [-1.0, 1.0] {
            push(0.5 * (1.0 + end * (xi - odd[0])), 0.5 * end * (1.0 - odd[1]), 0.0);
            let [value, derivative] = [0, 1].map(|order| 0.5 * (end * even[order] + odd[order]));
            let (linear, tangent) = (0.5 * (wave + end * even[1]), side.tangent(end));
            for slope in [Vec2::x(), Vec2::y()].map(slope_of_rotations) {
                let tangential = slope.dot(&tangent);
                push(tangential * value, tangential * derivative, linear * slope.perp(&tangent));
            }
        }
        let mut p = [0.0; HIGHEST_ORDER + 1];
        legendre(xi, &mut p[..=self.order]);
        let mut a = [0.0; HIGHEST_ORDER];
        (1..self.order).for_each(|k| a[k] = (p[k + 1] - p[k - 1]) * reciprocal(2 * k + 1));
        (2..self.order - 1)
            .for_each(|k| push((a[k + 1] - a[k - 1]) * reciprocal(2 * k + 1), a[k], 0.0));
        (1..self.order - 1).for_each(|k| push(0.0, 0.0, a[k]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prescribed_polynomial_is_interpolated_exactly() {
        let (frame, side) = (
            KirchhoffSide::new(7).unwrap(),
            Side::straight(Vec2::new(-1.0, 0.0), Vec2::new(1.0, 0.0)),
        );
        let w = |x: f64| Ok::<_, ()>(x.powi(7) - 2.0 * x.powi(4));
        assert!((slope_at_start(|step| w(step - 1.0), 1e-3).unwrap() - 15.0).abs() < 1e-9);
        let mut unknowns = vec![-3.0, 0.0, -15.0, -1.0, 0.0, 1.0];
        unknowns.extend(frame.fit_deflection(&side, w).unwrap());
        let mut shapes = vec![0.0; 3 * frame.unknowns()];
        frame.shapes(&side, 0.3, &mut shapes);
        let found: f64 =
            unknowns.iter().zip(shapes.chunks(3)).map(|(value, shape)| value * shape[0]).sum();
        assert!((found - w(0.3).unwrap()).abs() < 1e-11);
    }
}
