//! The quantities of plate bending, and their signs.
//!
//! The displacements are w and the right-handed rotations rx and ry. The *slope* θ of the
//! cross-section is (-ry, rx), which in a thin plate is the gradient of w.

use num_complex::Complex64;
use trefftz_core::{Point, Theory, Traction, Vec2};

/// Plate bending, thin or thick.
///
/// Both use the three tractions qₙ, tx and ty. In a thin plate the frame's tangential slope is the
/// derivative of its deflection, so effective shear and corner forces need no terms of their own.
#[derive(Clone, Copy, Debug)]
pub struct PlateTheory;

const fn term(component: usize, stress: usize, axis: usize, sign: f64) -> Traction {
    Traction { component, stress, axis, sign }
}

/// qₙ = qx nx + qy ny, tx = -(mxy nx + my ny), ty = mx nx + mxy ny.
const TRACTIONS: [Traction; 6] = [
    term(0, 3, 0, 1.0),
    term(0, 4, 1, 1.0),
    term(1, 2, 0, -1.0),
    term(1, 1, 1, -1.0),
    term(2, 0, 0, 1.0),
    term(2, 2, 1, 1.0),
];

impl Theory for PlateTheory {
    fn displacements(&self) -> usize {
        3
    }

    fn stresses(&self) -> usize {
        5
    }

    fn tractions(&self) -> &[Traction] {
        &TRACTIONS
    }

    fn rigid_motions(&self) -> usize {
        3
    }

    fn rigid_motion(&self, mode: usize, [x, y, _]: Point, displacements: &mut [f64]) {
        displacements.copy_from_slice(&[[1.0, 0.0, 0.0], [y, 1.0, 0.0], [-x, 0.0, 1.0]][mode]);
    }
}

/// The rotations (rx, ry) of a section with this slope.
#[inline]
pub fn rotations_of_slope(slope: Vec2) -> Vec2 {
    Vec2::new(slope.y, -slope.x)
}

/// The slope of a section with the rotations (rx, ry).
#[inline]
pub fn slope_of_rotations(rotations: Vec2) -> Vec2 {
    Vec2::new(-rotations.y, rotations.x)
}

/// The stiffness of an isotropic plate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rigidity {
    /// D = E t³ / 12 (1 - ν²).
    pub bending: f64,
    /// Poisson's ratio.
    pub poisson: f64,
    /// D over the shear stiffness, a length squared. Zero in a thin plate.
    pub shear_flexibility: f64,
}

/// The derivatives of a real function v that a plate's state needs, with ∂ = ∂/∂x - i ∂/∂y.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deflection {
    pub(crate) value: f64,
    /// ∂v
    pub(crate) slope: Complex64,
    /// ∂∂v = v,xx - v,yy - 2i v,xy
    pub(crate) deviator: Complex64,
    pub(crate) laplacian: f64,
    /// ∂∇²v
    pub(crate) laplacian_slope: Complex64,
}

impl Rigidity {
    /// A Kirchhoff plate.
    pub fn thin(modulus: f64, poisson: f64, thickness: f64) -> Self {
        let bending = modulus * thickness.powi(3) / (12.0 * (1.0 - poisson * poisson));
        Self { bending, poisson, shear_flexibility: 0.0 }
    }

    /// The state in which θ = ∇v and w = v - (D/S) ∇²v. With D ∇⁴v = q it solves the thick
    /// plate's equations exactly, and the thin plate's where D/S = 0.
    #[inline(always)]
    pub(crate) fn state(&self, v: Deflection) -> [f64; 8] {
        let mean = -0.5 * self.bending * (1.0 + self.poisson) * v.laplacian;
        let deviator = -0.5 * self.bending * (1.0 - self.poisson) * v.deviator;
        [
            v.value - self.shear_flexibility * v.laplacian,
            -v.slope.im,
            -v.slope.re,
            mean + deviator.re,
            mean - deviator.re,
            -deviator.im,
            -self.bending * v.laplacian_slope.re,
            self.bending * v.laplacian_slope.im,
        ]
    }
}
