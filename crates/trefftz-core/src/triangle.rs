//! Curved triangles, on which element interiors are sampled and loads are integrated.

use crate::quadrature::gauss;
use crate::{Side, Vec2};

/// A triangle whose sides may be curved.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    sides: [Side; 3],
}

impl Triangle {
    pub(crate) fn new(sides: [Side; 3]) -> Self {
        Self { sides }
    }

    /// The point with barycentric coordinates (1 - s - t, s, t).
    pub fn point(&self, s: f64, t: f64) -> Vec2 {
        self.map(s, t)[0]
    }

    /// The position, and its derivatives by s and by t.
    fn map(&self, s: f64, t: f64) -> [Vec2; 3] {
        let shares = [1.0 - s - t, s, t];
        let mut position =
            self.sides[0].start() + s * self.sides[0].chord() - t * self.sides[2].chord();
        let mut by_share = [Vec2::zeros(), self.sides[0].chord(), -self.sides[2].chord()];
        for (first, side) in self.sides.iter().enumerate().filter(|(_, side)| side.is_curved()) {
            // A side's departure from its chord fades as the product of its two ends' shares.
            let (second, from, to) = ((first + 1) % 3, shares[first], shares[(first + 1) % 3]);
            let (xi, bubble) = (to - from, 1.0 - (to - from).powi(2));
            if bubble > 1e-12 {
                let bulge = side.departure(xi) / bubble;
                let change =
                    from * to * (side.tangent(xi) - 0.5 * side.chord() + 2.0 * xi * bulge) / bubble;
                position += 4.0 * from * to * bulge;
                by_share[first] += 4.0 * (to * bulge - change);
                by_share[second] += 4.0 * (from * bulge + change);
            }
        }
        [position, by_share[1] - by_share[0], by_share[2] - by_share[0]]
    }

    /// A collapsed product rule, exact to degree 2 `points` - 2 on straight sides.
    pub(crate) fn rule(&self, points: usize) -> impl Iterator<Item = (Vec2, f64)> + '_ {
        let unit = move || gauss(points).iter().map(|&(x, weight)| (0.5 * (1.0 + x), 0.5 * weight));
        unit().flat_map(move |(s, outer)| {
            unit().map(move |(fraction, inner)| {
                let t = fraction * (1.0 - s);
                let [position, by_s, by_t] = self.map(s, t);
                (position, outer * inner * (1.0 - s) * by_s.perp(&by_t))
            })
        })
    }
}
