//! The map that takes an ellipse to the unit circle for all roots at once.
//!
//! With x + y P = A ζ + B ζ⁻¹, the matrix ζ is e^(iθ) times the identity at the rim's point of
//! parametric angle θ. So each harmonic of the conditions there stands alone.

use nalgebra::Matrix3;
use num_complex::Complex64;
use trefftz_core::{Ellipse, Lanes, Vec2};

use crate::Medium;
use crate::triangular::{Triangular, Variable};

/// The map of an ellipse around the origin in one medium.
#[derive(Clone, Debug)]
pub struct RimMap {
    /// The factors on x and y in Y = (x + y P) / 2A. Then ζ = Y + √(Y² - Γ).
    pub halves: [Matrix3<Complex64>; 2],
    /// Γ = B / A.
    pub flatness: Matrix3<Complex64>,
}

impl RimMap {
    /// The ellipse's centre is not looked at.
    pub fn new(medium: &Medium, ellipse: &Ellipse) -> Self {
        let [first, second] = ellipse.radii().map(|radius| {
            Matrix3::from_diagonal_element(radius.x.into())
                + medium.roots * Complex64::from(radius.y)
        });
        let mut inverse = Matrix3::identity();
        (first - second * Complex64::I).solve_upper_triangular_mut(&mut inverse);
        Self {
            halves: [inverse, medium.roots * inverse],
            flatness: (first + second * Complex64::I) * inverse,
        }
    }

    /// One root's Y at a point.
    pub fn half(&self, root: usize, point: Vec2) -> Complex64 {
        self.halves[0][(root, root)] * point.x + self.halves[1][(root, root)] * point.y
    }

    /// One root's ζ at a point outside the ellipse.
    pub fn zeta(&self, root: usize, point: Vec2) -> Complex64 {
        let half = self.half(root, point);
        let rest = (half * half - self.flatness[(root, root)]).sqrt();
        if (rest * half.conj()).re < 0.0 { half - rest } else { half + rest }
    }

    /// The point at which one root's Y has this value.
    pub fn point(&self, root: usize, half: Complex64) -> Vec2 {
        let [a, b] = self.halves.map(|matrix| matrix[(root, root)]);
        Vec2::new((half.conj() * b).im, (a.conj() * half).im) / (a.conj() * b).im
    }

    /// ζ and its inverse at points x + iy.
    #[inline(always)]
    pub(crate) fn variables<const N: usize>(&self, points: Lanes) -> [Variable<N>; 2] {
        let half = Triangular::linear(points, &self.halves);
        let root =
            half.times(&half).plus(-1.0, &Triangular::splat(&self.flatness)).root_towards(&half);
        let (zeta, rate) =
            (half.plus(1.0, &root), root.inverse().times(&Triangular::splat(&self.halves[0])));
        let inverse = zeta.inverse();
        [
            Variable { value: zeta, slope: zeta.times(&rate) },
            Variable { value: inverse, slope: inverse.times(&rate).negated() },
        ]
    }
}
