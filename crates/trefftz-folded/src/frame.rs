//! The bending frame that has only w at its corners.
//!
//! Along a side of order p, w is interpolated as the membrane's displacements are, and the rotation
//! about the side is independent of it:
//!
//! ```text
//! w          = linear between the ends + Σ aₖ Aₖ(ξ),   k = 1 … p - 1
//! J rotation =                           Σ bₖ Pₖ(ξ),   k = 0 … p - 1
//! ```
//!
//! J is the length of dx/dξ. On a curved side, the ends and b₀ move it as a rigid body.

use trefftz_core::quadrature::{bubbles, legendre};
use trefftz_core::{Boundary, Frame, Polygon, Side, Table, Theory, Vec2};
use trefftz_plane::HIGHEST_ORDER;
use trefftz_plate::rotations_of_slope;

/// The w, rx and ry at ξ of a side's unknowns: the two ends, the aₖ, then the bₖ.
pub(crate) fn shapes(order: usize, side: &Side, xi: f64) -> impl Iterator<Item = [f64; 3]> + use<> {
    let (mut polynomials, mut integrals) = ([0.0; HIGHEST_ORDER], [0.0; HIGHEST_ORDER]);
    legendre(xi, &mut polynomials[..order]);
    bubbles(xi, &mut integrals[..order - 1]);
    let [chord, tangent] =
        [side.chord(), side.tangent(xi)].map(|vector| vector / vector.norm_squared());
    let (departure, shape) =
        (side.departure(xi), |w: f64, rotation: Vec2| [w, rotation.x, rotation.y]);
    let ends = [-1.0, 1.0].map(|sign| {
        shape(
            0.5 * (1.0 + sign * xi) + sign * chord.dot(&departure),
            sign * rotations_of_slope(chord),
        )
    });
    ends.into_iter()
        .chain(
            (1..order).map(move |k| {
                shape(integrals[k - 1], polynomials[k] * rotations_of_slope(tangent))
            }),
        )
        .chain([shape(2.0 * chord.perp(&departure), 2.0 * chord)])
        .chain((1..order).map(move |k| shape(0.0, polynomials[k] * tangent)))
}

/// Its unknowns are w at each corner, then each side's modes.
pub(crate) struct BendingFrame<'a> {
    pub(crate) polygon: &'a Polygon,
    /// For each side: its order, and whether its own direction is against the polygon's.
    pub(crate) sides: &'a [(usize, bool)],
}

impl BendingFrame<'_> {
    /// Each side in its own direction, with its first mode.
    fn directed(&self) -> impl Iterator<Item = (Side, usize)> + '_ {
        self.polygon.sides().iter().zip(self.sides).scan(
            self.sides.len(),
            |next, (side, &(order, reversed))| {
                Some((
                    if reversed { side.reversed() } else { *side },
                    std::mem::replace(next, *next + 2 * order - 1),
                ))
            },
        )
    }
}

impl Frame for BendingFrame<'_> {
    fn unknowns(&self) -> usize {
        self.sides.iter().map(|side| 2 * side.0).sum()
    }

    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>) {
        for (index, (side, first)) in self.directed().enumerate() {
            let ((order, reversed), next) = (self.sides[index], (index + 1) % self.sides.len());
            let (ends, sense) = if reversed { ([next, index], -1.0) } else { ([index, next], 1.0) };
            for (point, xi) in boundary.face(index) {
                for (shape, unknown) in
                    shapes(order, &side, sense * xi).zip(ends.into_iter().chain(first..))
                {
                    table.set(unknown, point, &shape);
                }
            }
        }
    }

    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, unknowns: &mut [f64]) {
        unknowns.fill(0.0);
        let mut motion = [0.0; 3];
        for (index, (corner, (side, first))) in
            self.polygon.corners().zip(self.directed()).enumerate()
        {
            theory.rigid_motion(mode, corner.push(0.0).into(), &mut motion);
            unknowns[index] = motion[0];
            unknowns[first + self.sides[index].0 - 1] =
                0.5 * side.chord().dot(&Vec2::new(motion[1], motion[2]));
        }
    }
}
