//! Whether moments and shears are finite at the corner of a thin plate (Williams, 1951).
//!
//! Near a corner, w is a sum of terms r^(λ+1) F(θ), whose moments go with r^(λ-1) and whose
//! shears go with r^(λ-2). The exponents λ are the roots of a determinant.

use num_complex::Complex64;
use trefftz_core::wedge::{WHOLE, lowest_root};

/// How one edge of a corner is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeCondition {
    /// Whether the deflection is prescribed; otherwise the effective shear is.
    pub deflection: bool,
    /// Whether the normal slope is prescribed; otherwise the bending moment is.
    pub slope: bool,
}

/// What has one finite value at a point, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Regularity {
    /// Not even the deflection.
    Nothing,
    /// Deflection and rotations only.
    Displacements,
    /// Moments too, but not shears.
    Moments,
    /// Shears too.
    Everything,
}

impl Regularity {
    /// What is finite at a corner with this lowest exponent.
    pub fn of_exponent(lambda: f64) -> Self {
        match lambda {
            ..1.0 => Self::Displacements,
            ..2.0 => Self::Moments,
            _ => Self::Everything,
        }
    }
}

/// The least real part of the exponents of a corner of `angle` radians, leaving out those of
/// polynomials. Above 2.2 it may be given as infinite.
pub fn lowest_exponent(angle: f64, edges: [EdgeCondition; 2], poisson: f64) -> f64 {
    // The determinant is too flat at λ = 0 for the small exponents of a nearly straight simple support.
    if edges
        .iter()
        .all(|edge| edge.deflection != edge.slope && (edge.deflection || edges[0] != edges[1]))
    {
        let (wave, first) =
            (std::f64::consts::PI / angle, if edges[0] == edges[1] { 1.0 } else { 0.5 });
        let exponents = (0..12)
            .map(|k| (first + f64::from(k)) * wave)
            .flat_map(|mu| [(mu - 1.0).abs(), mu + 1.0]);
        return exponents
            .filter(|lambda| {
                (lambda - lambda.round()).abs() > if *lambda < 0.5 { 1e-9 } else { WHOLE }
            })
            .fold(f64::INFINITY, f64::min);
    }
    let turn = Complex64::cis(angle);
    let determinant = |lambda: Complex64| {
        let first = conditions(lambda, [[Complex64::ONE, Complex64::ZERO]; 2], edges[0], poisson);
        let wave = (Complex64::I * lambda * angle).exp();
        let waves = [wave * turn, wave * turn.conj()]
            .map(|own| [0.5 * (own + own.inv()), -0.5 * Complex64::I * (own - own.inv())]);
        let second = conditions(lambda, waves, edges[1], poisson);
        // Laplace's expansion along the first two rows.
        let minor = |[a, b]: &[[Complex64; 4]; 2], i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
        [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 2, 0], [2, 3, 0, 1]]
            .into_iter()
            .map(|[i, j, k, l]| minor(&first, i, j) * minor(&second, k, l))
            .sum()
    };
    lowest_root(determinant)
}

/// One edge's two conditions on F = cos kθ and sin kθ / k, for k = λ + 1 and k = λ - 1.
/// `waves` has cos kθ and sin kθ for both.
fn conditions(
    lambda: Complex64,
    waves: [[Complex64; 2]; 2],
    edge: EdgeCondition,
    poisson: f64,
) -> [[Complex64; 4]; 2] {
    let column = |k: Complex64, value: Complex64, slope: Complex64| {
        // F'' = -k² F
        let moment = ((lambda + 1.0) * (1.0 + poisson * lambda) - k * k) * value;
        let shear =
            ((lambda + 1.0).powu(2) + (1.0 - poisson) * lambda * (lambda - 1.0) - k * k) * slope;
        [if edge.deflection { value } else { shear }, if edge.slope { slope } else { moment }]
    };
    let [first, second] = [(lambda + 1.0, waves[0]), (lambda - 1.0, waves[1])]
        .map(|(k, [cos, sin])| [column(k, cos, -k * sin), column(k, sin / k, cos)]);
    [0, 1].map(|row| [first[0][row], first[1][row], second[0][row], second[1][row]])
}

#[cfg(test)]
mod tests {
    use super::*;

    const FREE: EdgeCondition = EdgeCondition { deflection: false, slope: false };
    const SIMPLE: EdgeCondition = EdgeCondition { deflection: true, slope: false };
    const CLAMPED: EdgeCondition = EdgeCondition { deflection: true, slope: true };
    const SYMMETRY: EdgeCondition = EdgeCondition { deflection: false, slope: true };

    fn regularity(degrees: f64, edges: [EdgeCondition; 2]) -> Regularity {
        Regularity::of_exponent(lowest_exponent(degrees.to_radians(), edges, 0.3))
    }

    /// The angles at which λ = 1 solves each pair's closed-form equation: ω = π/2 (simple),
    /// tan 2ω = 2ω (clamped and simple), ω = π (clamped; free), and about 95° (clamped and free).
    #[test]
    fn moments_become_singular_at_the_known_angles() {
        let critical = [
            ([SIMPLE; 2], 90.0),
            ([CLAMPED, SIMPLE], 128.7),
            ([CLAMPED; 2], 180.0),
            ([FREE; 2], 180.0),
            ([CLAMPED, FREE], 95.3),
            ([SIMPLE, FREE], 90.0),
            ([CLAMPED, SYMMETRY], 90.0),
        ];
        for (edges, angle) in critical {
            assert!(regularity(angle - 1.5, edges) >= Regularity::Moments, "{edges:?}");
            assert_eq!(regularity(angle + 1.5, edges), Regularity::Displacements, "{edges:?}");
        }
    }

    #[test]
    fn straight_edges_and_mirror_lines_are_regular() {
        for edge in [FREE, SIMPLE, CLAMPED, SYMMETRY] {
            assert_eq!(regularity(180.0, [edge; 2]), Regularity::Everything);
            assert_eq!(regularity(90.0, [edge, SYMMETRY]), Regularity::Everything);
        }
        assert_eq!(regularity(90.0, [SIMPLE; 2]), Regularity::Everything);
        assert_eq!(regularity(90.0, [CLAMPED; 2]), Regularity::Everything);
        assert_eq!(regularity(90.0, [CLAMPED, FREE]), Regularity::Moments);
        assert_eq!(regularity(180.0, [SIMPLE, FREE]), Regularity::Displacements);
        assert_eq!(regularity(360.0, [SIMPLE; 2]), Regularity::Displacements);
    }
}
