//! The frame of the thick p-element.
//!
//! On a side of order p, w has degree p and both slopes have degree p - 1. That holds the
//! Kirchhoff frame of the same order, so nothing locks.

use std::ops::Range;

use trefftz_core::quadrature::legendre;
use trefftz_core::{Side, SideFrame, Vec2};
use trefftz_plate::{ORDERS, rotations_of_slope, slope_of_rotations};

/// One side. Its modes are integrated Legendre polynomials in w, in the normal slope and in the
/// tangential slope, in that order; all have the unit of w. Last come two for each end at which
/// the side leaves a boundary layer that is too thin for the polynomials.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MindlinSide {
    order: usize,
    /// For each end, the layer's decay lengths per unit of ξ; zero for none.
    decays: [f64; 2],
}

impl MindlinSide {
    /// A side on which w has degree `order`, if that is one of [`ORDERS`].
    pub fn new(order: usize) -> Option<Self> {
        ORDERS.contains(&order).then_some(Self { order, decays: [0.0; 2] })
    }

    /// Gives it modes for layers that decay from its ends by these many decay lengths over its length.
    pub fn with_layers(self, decays: [f64; 2]) -> Self {
        // Polynomials of degree p miss exp(-p² / decay) of a layer; below this the modes would repeat them.
        let least = ((self.order * self.order) as f64 / 7.0).max(6.0);
        Self { decays: decays.map(|decay| if decay > least { 0.5 * decay } else { 0.0 }), ..self }
    }

    /// For each end, the decay lengths over the side's length of the layer that it has modes for.
    pub fn layers(&self) -> [Option<f64>; 2] {
        self.decays.map(|decay| (decay > 0.0).then_some(2.0 * decay))
    }

    /// Where the layers' modes stand: for each, one in the normal slope and one in the tangential.
    pub fn layer_modes(&self) -> Range<usize> {
        3 * self.order - 5..self.modes()
    }

    /// The polynomial side two orders higher.
    pub fn richer(&self) -> Self {
        Self { order: (self.order + 2).min(ORDERS.end() + 2), decays: [0.0; 2] }
    }

    /// Where the modes of w, of the normal slope and of the tangential slope stand.
    pub fn families(&self) -> [Range<usize>; 3] {
        let p = self.order;
        [0..p - 1, p - 1..2 * p - 3, 2 * p - 3..3 * p - 5]
    }
}

impl SideFrame for MindlinSide {
    fn components(&self) -> usize {
        3
    }

    fn modes(&self) -> usize {
        3 * self.order - 5 + 2 * self.layers().iter().flatten().count()
    }

    fn degree(&self) -> usize {
        self.order
    }

    fn shapes(&self, side: &Side, xi: f64, shapes: &mut [f64]) {
        let mut rows = shapes.chunks_exact_mut(3);
        let mut push = |w: f64, slope: Vec2| {
            let rotations = rotations_of_slope(slope);
            rows.next()
                .into_iter()
                .for_each(|row| row.copy_from_slice(&[w, rotations.x, rotations.y]));
        };
        for linear in [0.5 * (1.0 - xi), 0.5 * (1.0 + xi)] {
            push(linear, Vec2::zeros());
            // A curve leaves its chord, and a rigid motion's w follows.
            [Vec2::x(), Vec2::y()]
                .map(|unit| linear * slope_of_rotations(unit))
                .into_iter()
                .for_each(|slope| push(slope.dot(&side.departure(xi)), slope));
        }
        let mut p = [0.0; *ORDERS.end() + 3];
        legendre(xi, &mut p[..=self.order]);
        let bubble = |k: usize| (p[k + 1] - p[k - 1]) / (2 * k + 1) as f64;
        (1..self.order).for_each(|k| push(bubble(k), Vec2::zeros()));
        let directions =
            [side.normal(xi), side.tangent(xi)].map(|vector| vector / vector.norm_squared());
        for direction in directions {
            (1..self.order - 1).for_each(|k| push(0.0, bubble(k) * direction));
        }
        for (decay, from_end) in
            self.decays.into_iter().zip([1.0 + xi, 1.0 - xi]).filter(|layer| layer.0 > 0.0)
        {
            let value = (-decay * from_end).exp() - 1.0 - 0.5 * from_end * (-2.0 * decay).exp_m1();
            directions.into_iter().for_each(|direction| push(0.0, value * direction));
        }
    }
}
