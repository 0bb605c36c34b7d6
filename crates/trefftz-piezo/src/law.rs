//! A linear law in the plane.

use nalgebra::{Matrix5, Vector5};
use trefftz_plane::Elasticity;

/// From εxx, εyy, γxy and the potential's gradient to the stresses and the electric displacement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Law {
    /// [C, eᵀ; e, -κ]. Without a potential, κ is a placeholder of the size of C.
    pub stiffness: Matrix5<f64>,
    /// The row of σzz.
    pub across: Vector5<f64>,
    /// 2, or 3 with a potential.
    pub components: usize,
}

impl Law {
    /// An isotropic elastic material, in which σzz is `lateral` times σxx + σyy.
    pub fn isotropic(Elasticity { shear, kappa }: Elasticity, lateral: f64) -> Self {
        let bulk = 2.0 * shear / (kappa - 1.0);
        let mut stiffness =
            Matrix5::from_diagonal(&[bulk + shear, bulk + shear, shear, -shear, -shear].into());
        (stiffness.m12, stiffness.m21) = (bulk - shear, bulk - shear);
        let across = 2.0 * bulk * lateral * Vector5::new(1.0, 1.0, 0.0, 0.0, 0.0);
        Self { stiffness, across, components: 2 }
    }

    /// The same material, turned anticlockwise in radians.
    #[must_use]
    pub fn turned(&self, angle: f64) -> Self {
        let (s, c) = angle.sin_cos();
        // The transpose of the matrix that gives the strains in the material's axes.
        let back = Matrix5::from([
            [c * c, s * s, c * s, 0.0, 0.0],
            [s * s, c * c, -c * s, 0.0, 0.0],
            [-2.0 * c * s, 2.0 * c * s, c * c - s * s, 0.0, 0.0],
            [0.0, 0.0, 0.0, c, s],
            [0.0, 0.0, 0.0, -s, c],
        ]);
        Self {
            stiffness: back * self.stiffness * back.transpose(),
            across: back * self.across,
            ..*self
        }
    }

    /// The law of a sheet of this thickness, whose potential is counted in multiples of `unit`.
    #[must_use]
    pub fn scaled(&self, thickness: f64, unit: f64) -> Self {
        let units = Matrix5::from_diagonal(&[1.0, 1.0, 1.0, unit, unit].into());
        Self {
            stiffness: thickness * units * self.stiffness * units,
            across: thickness * units * self.across,
            ..*self
        }
    }

    /// The mean shear modulus and the mean permittivity.
    pub fn moduli(&self) -> [f64; 2] {
        let c = &self.stiffness;
        [(c.m11 + c.m22 - 2.0 * c.m12 + 4.0 * c.m33) / 8.0, -0.5 * (c.m44 + c.m55)]
    }

    /// The isotropic membrane that is nearest to it.
    pub fn nearest_isotropic(&self) -> Elasticity {
        let (c, shear) = (&self.stiffness, self.moduli()[0]);
        Elasticity { shear, kappa: 1.0 + 8.0 * shear / (c.m11 + c.m22 + 2.0 * c.m12) }
    }

    /// About the share of an elastic field's energy that goes with an electric one, and the reverse.
    pub fn coupling(&self) -> f64 {
        let [shear, permittivity] = self.moduli();
        (self.stiffness.fixed_view::<2, 3>(3, 0).norm_squared() / (4.0 * shear * permittivity))
            .min(1.0)
    }

    /// The inverse of a matrix like its stiffness, whose blocks may differ by many orders of magnitude.
    pub fn invert(matrix: &Matrix5<f64>) -> Option<Matrix5<f64>> {
        let scales =
            Matrix5::from_diagonal(&matrix.diagonal().map(|entry| entry.abs().sqrt().recip()));
        let inverse = scales * (scales * matrix * scales).try_inverse()? * scales;
        inverse.iter().all(|entry| entry.is_finite()).then_some(inverse)
    }
}
