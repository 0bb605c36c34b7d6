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
//! and from order 4 on so do constant curvatures.

use std::ops::{Range, RangeInclusive};

use trefftz_core::quadrature::{gauss, legendre};
use trefftz_core::{Side, SideFrame, Vec2};

use crate::{rotations_of_slope, slope_of_rotations};

const HIGHEST_ORDER: usize = 12;

/// The orders that a side can have.
pub const ORDERS: RangeInclusive<usize> = 3..=HIGHEST_ORDER;

/// One side of the frame. Its modes are the aₖ, then the bₖ; all have the unit of w.
#[derive(Clone, Copy, Debug)]
pub struct KirchhoffSide {
    order: usize,
}

impl KirchhoffSide {
    /// A side on which w has degree `order`, if that is one of [`ORDERS`].
    pub fn new(order: usize) -> Option<Self> {
        ORDERS.contains(&order).then_some(Self { order })
    }

    /// Where the aₖ stand among the modes.
    pub fn deflection_modes(&self) -> Range<usize> {
        0..self.order - 3
    }

    /// Where the bₖ stand among the modes.
    pub fn slope_modes(&self) -> Range<usize> {
        self.order - 3..self.modes()
    }

    /// The aₖ of a deflection given as a function of ξ: the Legendre coefficients of w''.
    pub fn fit_deflection<E>(
        &self,
        deflection: impl Fn(f64) -> Result<f64, E>,
    ) -> Result<Vec<f64>, E> {
        let rule = gauss(2 * HIGHEST_ORDER);
        let mut series = [0.0; 2 * HIGHEST_ORDER];
        let mut polynomials = series;
        for &(xi, weight) in rule {
            legendre(xi, &mut polynomials);
            let value = weight * deflection(xi)?;
            series
                .iter_mut()
                .zip(polynomials)
                .enumerate()
                .for_each(|(n, (sum, p))| *sum += (n as f64 + 0.5) * value * p);
        }
        // Pₙ'' = Σ (k + ½) (n(n + 1) - k(k + 1)) Pₖ over k = n - 2, n - 4, …
        let coefficient = |k: usize| -> f64 {
            let terms = (k + 2..series.len())
                .step_by(2)
                .map(|n| (n * (n + 1) - k * (k + 1)) as f64 * series[n]);
            (k as f64 + 0.5) * terms.sum::<f64>()
        };
        Ok((2..self.order - 1).map(coefficient).collect())
    }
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
        let inverse = side.tangent(xi).norm_squared().recip();
        let (along, across) = (
            rotations_of_slope(inverse * side.tangent(xi)),
            rotations_of_slope(inverse * side.normal(xi)),
        );
        let mut rows = shapes.chunks_exact_mut(3);
        // From w, dw/dξ and J ∂w/∂n.
        let mut push = |w: f64, tangential: f64, normal: f64| {
            let rotations = tangential * along + normal * across;
            if let Some(row) = rows.next() {
                row.copy_from_slice(&[w, rotations.x, rotations.y]);
            }
        };
        for end in [-1.0, 1.0] {
            let s = end * xi;
            push(0.25 * (1.0 + s) * (1.0 + s) * (2.0 - s), 0.75 * end * (1.0 - s * s), 0.0);
            let (value, derivative) = (
                0.25 * end * (1.0 + s) * (1.0 + s) * (s - 1.0),
                0.25 * (1.0 + s) * (3.0 * s - 1.0),
            );
            for slope in [Vec2::x(), Vec2::y()].map(slope_of_rotations) {
                let tangential = slope.dot(&side.tangent(end));
                push(
                    tangential * value,
                    tangential * derivative,
                    0.5 * (1.0 + s) * slope.dot(&side.normal(end)),
                );
            }
        }
        let mut p = [0.0; HIGHEST_ORDER + 1];
        legendre(xi, &mut p[..=self.order]);
        let mut a = [0.0; HIGHEST_ORDER];
        (1..self.order).for_each(|k| a[k] = (p[k + 1] - p[k - 1]) / (2 * k + 1) as f64);
        (2..self.order - 1)
            .for_each(|k| push((a[k + 1] - a[k - 1]) / (2 * k + 1) as f64, a[k], 0.0));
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
        unknowns.extend(frame.fit_deflection(w).unwrap());
        let mut shapes = vec![0.0; 3 * frame.unknowns()];
        frame.shapes(&side, 0.3, &mut shapes);
        let found: f64 =
            unknowns.iter().zip(shapes.chunks(3)).map(|(value, shape)| value * shape[0]).sum();
        assert!((found - w(0.3).unwrap()).abs() < 1e-11);
    }
}
