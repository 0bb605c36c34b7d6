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
        let [a, b, c] = self.bulges();
        let r = 1.0 - s - t;
        let flat = self.sides[0].start() + s * self.sides[0].chord() - t * self.sides[2].chord();
        flat + r * s * a + s * t * b + t * r * c
    }

    fn bulges(&self) -> [Vec2; 3] {
        self.sides.map(|side| 4.0 * side.departure(0.0))
    }

    fn jacobian(&self, s: f64, t: f64) -> f64 {
        let [a, b, c] = self.bulges();
        let r = 1.0 - s - t;
        let along_s = self.sides[0].chord() + (r - s) * a + t * (b - c);
        let along_t = -self.sides[2].chord() + (r - t) * c + s * (b - a);
        along_s.perp(&along_t)
    }

    /// A collapsed product rule, exact to degree 2 `points` - 2 on straight sides.
    pub(crate) fn rule(&self, points: usize) -> impl Iterator<Item = (Vec2, f64)> + '_ {
        let unit = move || gauss(points).iter().map(|&(x, weight)| (0.5 * (1.0 + x), 0.5 * weight));
        unit().flat_map(move |(s, outer)| {
            unit().map(move |(fraction, inner)| {
                let t = fraction * (1.0 - s);
                (self.point(s, t), outer * inner * (1.0 - s) * self.jacobian(s, t))
            })
        })
    }
}
