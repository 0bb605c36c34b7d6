//! Whether the stress is finite at a corner (Williams, 1952).
//!
//! Near it the displacement is a sum of terms r^λ F(θ), whose stresses go with r^(λ-1).

use nalgebra::{Matrix4, RowVector4, Vector4};
use num_complex::Complex64;
use trefftz_core::wedge::lowest_root;
use trefftz_core::{Vec2, angle_between};

use crate::Elasticity;

/// One of the two edges of a corner.
#[derive(Clone, Copy, Debug)]
pub struct Flank {
    /// The unit vector along it, away from the corner.
    pub direction: Vec2,
    /// A unit vector. The conditions are stated along it, and a quarter turn anticlockwise from it.
    pub axis: Vec2,
    /// In each of those directions, whether the displacement is prescribed. Otherwise the traction is.
    pub is_held: [bool; 2],
    /// In each: the displacement's derivative along the edge, or the force per length, at the corner.
    pub values: [f64; 2],
}

impl Flank {
    fn axes(&self) -> [Vec2; 2] {
        [self.axis, Vec2::new(-self.axis.y, self.axis.x)]
    }
}

/// A corner of one material.
#[derive(Clone, Copy, Debug)]
pub struct Wedge {
    /// The material lies anticlockwise from the first, up to the second.
    pub flanks: [Flank; 2],
    /// The angle between them, in radians.
    pub angle: f64,
    /// The section.
    pub elasticity: Elasticity,
}

/// What the conditions on its edges say of the stress at a corner that has no singular exponent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CornerStress {
    /// They fix nx, ny and nxy.
    Known([f64; 3]),
    /// They leave it to the rest of the body.
    Finite,
    /// No single stress meets them: it depends on the direction, or grows like a logarithm.
    Undefined,
}

impl Wedge {
    /// The least real part of the exponents, leaving out those of polynomials.
    pub fn lowest_exponent(&self) -> f64 {
        lowest_root(|lambda| {
            let [[a, b], [c, d]] = [0, 1].map(|flank| self.conditions(lambda, flank));
            Matrix4::from_rows(&[a, b, c, d]).determinant()
        })
    }

    /// One edge's conditions on Airy's function r^(λ+1) times cos kθ and sin kθ, for k = λ + 1 and k = λ - 1.
    fn conditions(&self, lambda: Complex64, flank: usize) -> [RowVector4<Complex64>; 2] {
        let (edge, theta, kappa) =
            (&self.flanks[flank], self.angle * flank as f64, self.elasticity.kappa);
        let (up, down) = (lambda + 1.0, lambda - 1.0);
        // Radial, then hoop: the displacement, and the traction over λ.
        let columns =
            [(up, -up, up), (down, kappa - lambda, kappa + lambda)].map(|(k, radial, hoop)| {
                let (cos, sin) = ((k * theta).cos(), (k * theta).sin());
                [
                    [[radial * cos, hoop * sin], [k * sin, up * cos]],
                    [[radial * sin, -hoop * cos], [-k * cos, up * sin]],
                ]
            });
        [0, 1].map(|row| {
            let (sine, cosine) = angle_between(edge.direction, edge.axes()[row]).sin_cos();
            let entries =
                columns.as_flattened().iter().map(|column| column[usize::from(!edge.is_held[row])]);
            RowVector4::from_iterator(entries.map(|[radial, hoop]| cosine * radial + sine * hoop))
        })
    }

    /// Looks for one uniform stress that meets both edges' conditions, to within `noise` in force per length.
    pub fn corner_stress(&self, noise: f64) -> CornerStress {
        // The unknowns are nx, ny, nxy and 2μ times the rotation.
        let Elasticity { shear, kappa } = self.elasticity;
        let (direct, cross) = (0.25 * (kappa + 1.0), 0.25 * (kappa - 3.0));
        let (mut matrix, mut values) = (Matrix4::zeros(), Vector4::zeros());
        for (row, (edge, side)) in
            self.flanks.iter().zip([1.0, -1.0]).flat_map(|flank| [flank; 2]).enumerate()
        {
            let (a, t) = (edge.axes()[row % 2], edge.direction);
            let n = side * Vec2::new(t.y, -t.x);
            let (entries, unit) = if edge.is_held[row % 2] {
                let (xx, yy) = (a.x * t.x, a.y * t.y);
                (
                    [
                        direct * xx + cross * yy,
                        cross * xx + direct * yy,
                        a.x * t.y + a.y * t.x,
                        t.perp(&a),
                    ],
                    2.0 * shear,
                )
            } else {
                ([a.x * n.x, a.y * n.y, a.x * n.y + a.y * n.x, 0.0], 1.0)
            };
            matrix.set_row(row, &RowVector4::from(entries));
            values[row] = unit * edge.values[row % 2];
        }
        let svd = matrix.svd(true, true);
        let (Ok(solution), Some(rows)) = (svd.solve(&values, 1e-5), svd.v_t) else {
            return CornerStress::Undefined;
        };
        let is_loose =
            |index: usize| svd.singular_values[index] <= 1e-5 && rows.row(index)[3].abs() < 0.999;
        if (matrix * solution - values).norm() > noise + 1e-5 * values.norm() {
            CornerStress::Undefined
        } else if (0..4).any(is_loose) {
            CornerStress::Finite
        } else {
            CornerStress::Known(solution.xyz().into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wedge(degrees: f64, is_held: [[bool; 2]; 2], values: [[f64; 2]; 2]) -> Wedge {
        let angle = degrees.to_radians();
        let flank = |index: usize| {
            let (sine, cosine) = (angle * index as f64).sin_cos();
            let direction = Vec2::new(cosine, sine);
            Flank { direction, axis: direction, is_held: is_held[index], values: values[index] }
        };
        Wedge {
            flanks: [flank(0), flank(1)],
            angle,
            elasticity: Elasticity::plane_strain(1.0, 0.3, 1.0),
        }
    }

    /// The roots of sin λω = ±λ sin ω (free), sin 2λω = -λ sin 2ω (free and sliding), and
    /// 4κ sin² λω = (1 + κ)² - 4λ² sin² ω (free and clamped).
    #[test]
    fn exponents_are_those_of_the_closed_form_equations() {
        let (free, clamped, sliding) = ([false; 2], [true; 2], [false, true]);
        for (degrees, edges, exponent) in [
            (270.0, [free; 2], 0.544_483_7),
            (360.0, [free; 2], 0.5),
            (180.0, [free, sliding], 0.5),
            (180.0, [clamped, free], 0.5),
            (90.0, [clamped, free], 0.711_173),
        ] {
            let found = wedge(degrees, edges, [[0.0; 2]; 2]).lowest_exponent();
            assert!((found - exponent).abs() < 1e-5, "{degrees}: {found}");
        }
        assert!(wedge(90.0, [free, sliding], [[0.0; 2]; 2]).lowest_exponent() > 2.0);
    }

    #[test]
    fn shear_on_one_edge_of_a_right_angle_has_no_single_stress() {
        let stress =
            |degrees: f64, values| wedge(degrees, [[false; 2]; 2], values).corner_stress(0.0);
        assert_eq!(stress(90.0, [[1.0, 0.0], [0.0, 0.0]]), CornerStress::Undefined);
        assert_eq!(stress(180.0, [[0.0; 2]; 2]), CornerStress::Finite);
        let CornerStress::Known([nx, ny, nxy]) = stress(90.0, [[-1.0, -3.0], [-1.0, 0.0]]) else {
            panic!()
        };
        assert!(nx.abs() + (ny - 3.0).abs() + (nxy - 1.0).abs() < 1e-12);
    }
}
