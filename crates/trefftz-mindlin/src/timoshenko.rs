//! A side that bends like an unloaded Timoshenko beam and twists linearly.

use trefftz_core::{Side, SideFrame, Vec2};
use trefftz_plate::{rotations_of_slope, slope_of_rotations};

/// Cubic deflection, quadratic slope and constant shear strain, with no unknowns but the ends'.
///
/// A curved side follows its chord as a rigid strip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimoshenkoSide {
    shear_flexibility: f64,
}

impl TimoshenkoSide {
    /// A beam with this ratio of bending to shear stiffness. Both neighbours must use the same.
    pub fn new(shear_flexibility: f64) -> Self {
        Self { shear_flexibility }
    }
}

impl SideFrame for TimoshenkoSide {
    fn components(&self) -> usize {
        3
    }

    fn modes(&self) -> usize {
        0
    }

    fn degree(&self) -> usize {
        3
    }

    fn shapes(&self, side: &Side, xi: f64, shapes: &mut [f64]) {
        let length = side.chord().norm();
        let (along, bubble) = (side.chord() / length, 1.0 - xi * xi);
        let bending_share = 1.0 / (1.0 + 12.0 * self.shear_flexibility / (length * length));
        let units = [
            (1.0, Vec2::zeros()),
            (0.0, slope_of_rotations(Vec2::x())),
            (0.0, slope_of_rotations(Vec2::y())),
        ];
        let unknowns = [-1.0, 1.0].into_iter().flat_map(|end| units.map(|unit| (end, unit)));
        for ((end, (w, slope)), shape) in unknowns.zip(shapes.chunks_exact_mut(3)) {
            let (linear, tangential) = (0.5 * (1.0 + end * xi), slope.dot(&along));
            // Twice the chord's slope less both end slopes is shared between shear and an S-bend.
            let s_bend = 0.75 * bending_share * (2.0 * end * w / length - tangential);
            let slope = linear * slope + s_bend * bubble * along;
            let on_chord =
                linear * w + length * bubble * (s_bend * xi / 6.0 - end * tangential / 8.0);
            let rotations = rotations_of_slope(slope);
            shape.copy_from_slice(&[
                on_chord + slope.dot(&side.departure(xi)),
                rotations.x,
                rotations.y,
            ]);
        }
    }
}
