//! The C⁰ frame: linear between the ends, plus integrated Legendre polynomials.
//!
//! On a curved side the ends also turn and stretch the curve with its chord, so rigid motions are exact.

use trefftz_core::quadrature::bubbles;
use trefftz_core::{Side, SideFrame, Vec2};

/// The highest order of a side, which is two above the highest in use, for error estimates.
pub const HIGHEST_ORDER: usize = 14;

/// A side on which the displacement has this degree, from 1. Each mode has its x, then its y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MembraneSide(pub usize);

impl SideFrame for MembraneSide {
    fn components(&self) -> usize {
        2
    }

    fn modes(&self) -> usize {
        2 * (self.0 - 1)
    }

    fn degree(&self) -> usize {
        self.0
    }

    fn shapes(&self, side: &Side, xi: f64, shapes: &mut [f64]) {
        let (chord, departure) = (side.chord(), side.departure(xi));
        let bulge = Vec2::new(chord.dot(&departure), chord.perp(&departure)) / chord.norm_squared();
        let (ends, modes) = shapes.as_chunks_mut::<4>().0.split_at_mut(2);
        for (rows, sign) in ends.iter_mut().zip([-1.0, 1.0]) {
            let (along, across) = (0.5 * (1.0 + sign * xi) + sign * bulge.x, sign * bulge.y);
            *rows = [along, across, -across, along];
        }
        let mut values = [0.0; HIGHEST_ORDER];
        bubbles(xi, &mut values[..modes.len()]);
        modes.iter_mut().zip(values).for_each(|(rows, value)| *rows = [value, 0.0, 0.0, value]);
    }
}
