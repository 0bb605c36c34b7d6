//! Elasticity in space.

use nalgebra::{Matrix3, Matrix6, Vector6};
use trefftz_core::{Point, Theory, Traction, Vec3};

/// The indices of the stresses and strains, in their order.
pub const VOIGT: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];

/// The place among those of each pair of indices.
pub(super) const PLACE: [[usize; 3]; 3] = [[0, 5, 4], [5, 1, 3], [4, 3, 2]];

/// Three displacements and six stresses.
pub(super) const QUANTITIES: usize = 9;

/// The tensor of six stresses.
pub fn stress_tensor(stress: &Vector6<f64>) -> Matrix3<f64> {
    Matrix3::from_fn(|i, j| stress[PLACE[i][j]])
}

/// The tensor of six strains, of which the last three are engineering shear strains.
pub fn strain_tensor(strain: &Vector6<f64>) -> Matrix3<f64> {
    Matrix3::from_fn(|i, j| strain[PLACE[i][j]] * if i == j { 1.0 } else { 0.5 })
}

/// The six strains of a displacement's gradient.
pub(super) fn strains(gradient: &Matrix3<f64>) -> Vector6<f64> {
    VOIGT.map(|[i, j]| gradient[(i, j)] + if i == j { 0.0 } else { gradient[(j, i)] }).into()
}

/// Lamé's constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isotropic {
    /// λ.
    pub lame: f64,
    /// μ.
    pub shear: f64,
}

impl Isotropic {
    /// From Young's modulus and Poisson's ratio.
    pub fn new(modulus: f64, poisson: f64) -> Self {
        let shear = 0.5 * modulus / (1.0 + poisson);
        Self { lame: 2.0 * shear * poisson / (1.0 - 2.0 * poisson), shear }
    }

    /// ν.
    pub fn poisson(self) -> f64 {
        0.5 * self.lame / (self.lame + self.shear)
    }

    /// In multiples of a modulus.
    pub(super) fn over(self, modulus: f64) -> Self {
        Self { lame: self.lame / modulus, shear: self.shear / modulus }
    }

    /// From strains to stresses.
    pub fn stiffness(self) -> Matrix6<f64> {
        Matrix6::from_fn(|i, j| match (i.max(j) < 3, f64::from(i == j)) {
            (true, own) => self.lame + 2.0 * self.shear * own,
            (false, own) => self.shear * own,
        })
    }

    /// From stresses to strains.
    pub fn compliance(self) -> Matrix6<f64> {
        let lateral = self.lame / (3.0 * self.lame + 2.0 * self.shear);
        Matrix6::from_fn(|i, j| match (i.max(j) < 3, f64::from(i == j)) {
            (true, own) => 0.5 * (own - lateral) / self.shear,
            (false, own) => own / self.shear,
        })
    }
}

/// A state is ux, uy and uz, then the stresses. The rigid motions are three shifts, then three turns about the origin.
pub struct Solid;

impl Theory for Solid {
    fn displacements(&self) -> usize {
        3
    }

    fn stresses(&self) -> usize {
        6
    }

    fn tractions(&self) -> &[Traction] {
        const fn term(component: usize, axis: usize) -> Traction {
            Traction { component, stress: PLACE[component][axis], axis, sign: 1.0 }
        }
        #[rustfmt::skip]
        const TERMS: [Traction; 9] = [
            term(0, 0), term(0, 1), term(0, 2), term(1, 0), term(1, 1), term(1, 2), term(2, 0), term(2, 1), term(2, 2),
        ];
        &TERMS
    }

    fn rigid_motions(&self) -> usize {
        6
    }

    fn rigid_motion(&self, mode: usize, at: Point, displacements: &mut [f64]) {
        let axis = Vec3::ith(mode % 3, 1.0);
        let motion = if mode < 3 { axis } else { axis.cross(&Vec3::from(at)) };
        displacements.copy_from_slice(motion.as_slice());
    }
}
