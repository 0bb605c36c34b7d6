//! The quantities of plane elasticity, and its solutions by complex potentials (Muskhelishvili, 1953).

use num_complex::Complex64;
use trefftz_core::{Point, Theory, Traction};

/// Plane stress or plane strain.
#[derive(Clone, Copy, Debug)]
pub struct PlaneTheory;

impl PlaneTheory {
    /// tx = nx n₁ + nxy n₂ and ty = nxy n₁ + ny n₂, on the normal (n₁, n₂).
    pub const TRACTIONS: [Traction; 4] = [
        Traction { component: 0, stress: 0, axis: 0, sign: 1.0 },
        Traction { component: 0, stress: 2, axis: 1, sign: 1.0 },
        Traction { component: 1, stress: 2, axis: 0, sign: 1.0 },
        Traction { component: 1, stress: 1, axis: 1, sign: 1.0 },
    ];
}

impl Theory for PlaneTheory {
    fn displacements(&self) -> usize {
        2
    }

    fn stresses(&self) -> usize {
        3
    }

    fn tractions(&self) -> &[Traction] {
        &Self::TRACTIONS
    }

    fn rigid_motions(&self) -> usize {
        3
    }

    fn rigid_motion(&self, mode: usize, [x, y, _]: Point, displacements: &mut [f64]) {
        displacements.copy_from_slice(&[[1.0, 0.0], [0.0, 1.0], [-y, x]][mode]);
    }
}

/// The stiffness of an isotropic membrane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Elasticity {
    /// The shear modulus times the thickness.
    pub shear: f64,
    /// Kolosov's constant. It is 1 if the area cannot change.
    pub kappa: f64,
}

/// A state in complex form.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Field {
    /// ux + i uy
    pub(crate) displacement: Complex64,
    /// (nx + ny) / 2
    pub(crate) mean: f64,
    /// (nx - ny) / 2 + i nxy
    pub(crate) deviator: Complex64,
}

impl Field {
    #[inline]
    pub(crate) fn state(self) -> [f64; 5] {
        let Self { displacement, mean, deviator } = self;
        [displacement.re, displacement.im, mean + deviator.re, mean - deviator.re, deviator.im]
    }

    /// From axes whose x is the unit vector `axis` to the cell's.
    #[inline]
    pub(crate) fn turned(self, axis: Complex64) -> Self {
        Self {
            displacement: axis * self.displacement,
            deviator: axis * axis * self.deviator,
            ..self
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            displacement: self.displacement + other.displacement,
            mean: self.mean + other.mean,
            deviator: self.deviator + other.deviator,
        }
    }
}

impl Elasticity {
    /// A thin sheet.
    pub fn plane_stress(modulus: f64, poisson: f64, thickness: f64) -> Self {
        let kappa = (3.0 - poisson) / (1.0 + poisson);
        Self { kappa, ..Self::plane_strain(modulus, poisson, thickness) }
    }

    /// A slice of a long body.
    pub fn plane_strain(modulus: f64, poisson: f64, thickness: f64) -> Self {
        Self { shear: 0.5 * modulus * thickness / (1.0 + poisson), kappa: 3.0 - 4.0 * poisson }
    }

    /// The field of the potentials φ and ψ, given with their derivatives by z.
    #[inline(always)]
    pub(crate) fn field(&self, z: Complex64, phi: [Complex64; 3], psi: [Complex64; 2]) -> Field {
        Field {
            displacement: (self.kappa * phi[0] - z * phi[1].conj() - psi[0].conj())
                * (0.5 / self.shear),
            mean: 2.0 * phi[1].re,
            deviator: -(z.conj() * phi[2] + psi[1]).conj(),
        }
    }
}
