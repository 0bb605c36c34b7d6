//! Whether the fields are finite at a corner of an anisotropic or piezoelectric material.

use nalgebra::{DMatrix, DVector, Matrix3, Matrix6, RowVector6, Vector6};
use num_complex::Complex64;
use trefftz_core::quadrature::gauss;
use trefftz_core::wedge::lowest_root;
use trefftz_plane::Flank;

use crate::Medium;

/// One of the two edges of a corner.
#[derive(Clone, Copy, Debug)]
pub struct GrainFlank {
    /// Its direction and mechanical conditions.
    pub elastic: Flank,
    /// Whether the potential is prescribed. Otherwise the electric displacement across it is.
    pub is_electrode: bool,
    /// The potential's derivative along it, or that displacement outwards.
    pub value: f64,
}

/// A corner of one material.
#[derive(Clone, Copy, Debug)]
pub struct GrainWedge<'a> {
    /// The material lies anticlockwise from the first, up to the second.
    pub flanks: [GrainFlank; 2],
    /// The angle between them, in radians.
    pub angle: f64,
    /// The material.
    pub medium: &'a Medium,
}

impl GrainWedge<'_> {
    /// Each condition's edge, the row that takes it from w, and the derivative that it prescribes along that edge.
    fn conditions(&self) -> Vec<(usize, RowVector6<f64>, f64)> {
        let mut all = Vec::new();
        for (index, GrainFlank { elastic, is_electrode, value }) in
            self.flanks.into_iter().enumerate()
        {
            let (x, y) = (elastic.axis.x, elastic.axis.y);
            let own = [
                ([x, y, 0.0], elastic.is_held[0], elastic.values[0]),
                ([-y, x, 0.0], elastic.is_held[1], elastic.values[1]),
                ([0.0, 0.0, 1.0], is_electrode, value),
            ];
            for (place, (direction, is_held, value)) in
                own.into_iter().enumerate().take(self.medium.law.components)
            {
                let first = if is_held { 0 } else { 3 };
                let scale = self.medium.scales[first + place].recip();
                let row = RowVector6::from_fn(|_, j| {
                    if j / 3 == first / 3 { scale * direction[j % 3] } else { 0.0 }
                });
                all.push((
                    index,
                    row,
                    if is_held || index == 1 { scale * value } else { -scale * value },
                ));
            }
        }
        all
    }

    /// The least real part of the λ of solutions r^λ F(θ), leaving out those of polynomials.
    pub fn lowest_exponent(&self) -> f64 {
        let (size, start) = (self.medium.law.components, self.flanks[0].elastic.direction);
        // The logarithm of cos θ + P sin θ grows by this from one edge to the other.
        let mut logarithm = Matrix3::<Complex64>::zeros();
        for &(node, weight) in gauss(200) {
            let (sine, cosine) =
                (start.y.atan2(start.x) + 0.5 * (1.0 + node) * self.angle).sin_cos();
            let turned = |a: f64, b: f64| {
                Matrix3::from_diagonal_element(a.into()) + self.medium.roots * Complex64::from(b)
            };
            let mut rate = turned(-sine, cosine);
            turned(cosine, sine).solve_upper_triangular_mut(&mut rate);
            logarithm += rate * Complex64::from(0.5 * weight * self.angle);
        }
        let rows: Vec<_> = self
            .conditions()
            .into_iter()
            .map(|(flank, row, _)| (flank, row.map(Complex64::from) * self.medium.vectors))
            .collect();
        lowest_root(|lambda| {
            let growth = [lambda, lambda.conj()].map(|lambda| exponential(logarithm * lambda));
            let entry = |i: usize, j: usize| {
                let (flank, row) = &rows[i];
                let value = if *flank == 0 {
                    row[j % size]
                } else {
                    (row * growth[j / size].column(j % size))[0]
                };
                if j < size { value } else { value.conj() }
            };
            DMatrix::from_fn(2 * size, 2 * size, entry).determinant()
        })
    }

    /// Whether one uniform state meets both edges' conditions, to within `noise` in force per length.
    pub fn has_uniform_state(&self, noise: f64) -> bool {
        let (conditions, medium) = (self.conditions(), self.medium);
        let row = |(flank, row, _): &(usize, RowVector6<f64>, f64)| {
            let along = self.flanks[*flank].elastic.direction;
            (row * (Matrix6::from_diagonal_element(along.x) + along.y * medium.system))
                .transpose()
                .component_mul(&medium.scales)
        };
        let rows: Vec<Vector6<f64>> = conditions.iter().map(row).collect();
        let matrix = DMatrix::from_fn(rows.len(), 6, |i, j| rows[i][j]);
        let values =
            DVector::from_iterator(rows.len(), conditions.iter().map(|condition| condition.2));
        let solution = matrix.clone().svd(true, true).solve(&values, 1e-5);
        solution.is_ok_and(|solution| {
            (matrix * solution - &values).norm() <= noise / medium.scales[3] + 1e-5 * values.norm()
        })
    }
}

/// By its series for a sixty-fourth, squared six times.
fn exponential(matrix: Matrix3<Complex64>) -> Matrix3<Complex64> {
    let small = (1..=12).rfold(Matrix3::identity(), |sum, k| {
        Matrix3::identity() + matrix * sum / Complex64::from(64.0 * f64::from(k))
    });
    (0..6).fold(small, |power, _| power * power)
}

#[cfg(test)]
mod tests {
    use trefftz_core::Vec2;

    use super::*;
    use crate::Crystal;

    /// Williams's roots for free and for clamped edges at ν = 0.3, and π / 2ω between an electrode and a bare edge.
    #[test]
    fn an_isotropic_dielectric_has_the_closed_form_exponents() {
        let medium = Medium::new(
            Crystal {
                stiffness: [7e9, 3e9, 3e9, 7e9, 2e9],
                coupling: [0.0; 3],
                permittivity: Some([1e-11; 2]),
            }
            .law(false),
        )
        .unwrap();
        for (degrees, is_clamped, is_electrode, exponent) in [
            (270.0, false, false, 0.544_483_7),
            (90.0, true, false, 0.711_173),
            (120.0, false, true, 0.75),
        ] {
            let angle = f64::to_radians(degrees);
            let flanks = [false, true].map(|is_second| {
                let (sine, cosine) = (0.4 + angle * f64::from(is_second)).sin_cos();
                let direction = Vec2::new(cosine, sine);
                let elastic = Flank {
                    direction,
                    axis: direction,
                    is_held: [is_second && is_clamped; 2],
                    values: [0.0; 2],
                };
                GrainFlank { elastic, is_electrode: is_second && is_electrode, value: 0.0 }
            });
            let found = GrainWedge { flanks, angle, medium: &medium }.lowest_exponent();
            assert!((found - exponent).abs() < 1e-5, "{degrees}: {found}");
        }
    }
}
