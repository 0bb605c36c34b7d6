//! A law as a first-order system (Stroh, 1958), whose roots are Lekhnitskii's.
//!
//! The displacements and the stress functions ψ, with σᵢ₂ = ψᵢ,x and σᵢ₁ = -ψᵢ,y, form a vector w
//! with w,y = N w,x. If N W = W P, then w = Re W f(x + y P) c is a solution for any holomorphic f.

use nalgebra::{Matrix3, Matrix5, Matrix6, Matrix6x3, SMatrix, Vector3, Vector5, Vector6};
use num_complex::Complex64;

use crate::schur::{Cluster, decompose};
use crate::{GrainTheory, Law};

/// A material's solutions. Without a potential, the third component is a placeholder that nothing is coupled to.
#[derive(Clone, Debug)]
pub struct Medium {
    /// What it was made from.
    pub law: Law,
    /// The inverse of its stiffness.
    pub compliance: Matrix5<f64>,
    /// N.
    pub system: Matrix6<f64>,
    /// P, upper triangular with the roots in the upper half plane.
    pub roots: Matrix3<Complex64>,
    /// W.
    pub vectors: Matrix6x3<Complex64>,
    /// The inverse of [W, conj W].
    pub split: Matrix6<Complex64>,
    /// A typical size of each entry of w.
    pub(crate) scales: Vector6<f64>,
    /// From f'(x + y P) c to the stresses.
    pub(crate) stresses: SMatrix<Complex64, 5, 3>,
    pub(crate) clusters: Vec<Cluster>,
}

impl PartialEq for Medium {
    fn eq(&self, other: &Self) -> bool {
        self.law == other.law
    }
}

/// The places in a law of the derivatives of ux, uy and the potential, along x and along y.
const ALONG: [[usize; 3]; 2] = [[0, 2, 3], [2, 1, 4]];

/// The matrix with the invariant subspaces of `system`, and ±i for its roots. Newton's method finds it whether or not they repeat.
fn sign(system: &Matrix6<f64>) -> Option<Matrix6<f64>> {
    let mut sign = *system;
    for _ in 0..100 {
        let next = 0.5 * (sign - sign.try_inverse()?);
        if (next - std::mem::replace(&mut sign, next)).norm() <= 1e-9 * next.norm() {
            return Some(sign);
        }
    }
    None
}

impl Medium {
    /// It is `None` if the law is too near to having a strain without energy.
    pub fn new(law: Law) -> Option<Self> {
        let [shear, permittivity] = law.moduli();
        let sizes = Vector3::new(shear, shear, permittivity).map(f64::sqrt);
        let block = |a: usize, b: usize| {
            Matrix3::from_fn(|i, j| {
                law.stiffness[(ALONG[a][i], ALONG[b][j])] / (sizes[i] * sizes[j])
            })
        };
        let (mixed, inverse) = (block(0, 1), block(1, 1).lu().try_inverse()?);
        let blocks = [
            [-inverse * mixed.transpose(), inverse],
            [mixed * inverse * mixed.transpose() - block(0, 0), -mixed * inverse],
        ];
        let system = Matrix6::from_fn(|i, j| blocks[i / 3][j / 3][(i % 3, j % 3)]);

        let sign = sign(&system)?;
        let lower = sign.fixed_view::<3, 3>(3, 3).map(Complex64::from)
            + Matrix3::from_diagonal_element(Complex64::I);
        let impedance =
            lower * sign.fixed_view::<3, 3>(0, 3).lu().try_inverse()?.map(Complex64::from);
        let (roots, upper, clusters) = decompose(
            &(blocks[0][0].map(Complex64::from) + inverse.map(Complex64::from) * impedance),
            law.components,
        );
        let lower = impedance * upper;
        let own = Matrix6x3::from_fn(|i, j| if i < 3 { upper[(i, j)] } else { lower[(i - 3, j)] });
        let split =
            Matrix6::from_fn(|i, j| if j < 3 { own[(i, j)] } else { own[(i, j - 3)].conj() })
                .try_inverse()?;

        let scales = Vector6::from_fn(|i, _| if i < 3 { sizes[i].recip() } else { sizes[i - 3] });
        let vectors = Matrix6x3::from_fn(|i, j| own[(i, j)] * scales[i]);
        let across = -vectors * roots;
        Some(Self {
            law,
            compliance: Law::invert(&law.stiffness)?,
            system: Matrix6::from_fn(|i, j| system[(i, j)] * scales[i] / scales[j]),
            roots,
            vectors,
            split: Matrix6::from_fn(|i, j| split[(i, j)] / scales[j]),
            scales,
            stresses: SMatrix::from_rows(&[
                across.row(3),
                vectors.row(4),
                vectors.row(3),
                across.row(5),
                vectors.row(5),
            ]),
            clusters,
        })
    }

    /// Its quantities.
    pub fn theory(&self) -> GrainTheory {
        GrainTheory(self.law.components)
    }

    /// The roots, in the sets that share their functions.
    pub fn clusters(&self) -> impl Iterator<Item = &[usize]> {
        self.clusters.iter().map(|cluster| cluster.members.as_slice())
    }

    /// The stresses of a field with this w,x.
    pub fn stresses_of(&self, slope: &Vector6<f64>) -> [f64; 5] {
        let across = -self.system * slope;
        [across[3], slope[4], slope[3], across[5], slope[5]]
    }

    /// The slope along one axis, and its stresses, that put a unit traction of one component on a plane across that axis.
    pub fn simple_shear(&self, axis: usize, component: usize) -> (Vector3<f64>, Vector5<f64>) {
        let columns = SMatrix::<f64, 5, 3>::from_fn(|i, j| self.law.stiffness[(i, ALONG[axis][j])]);
        let slope = Matrix3::from_fn(|i, j| columns[(ALONG[axis][i], j)])
            .lu()
            .solve(&Vector3::ith(component, 1.0))
            .unwrap_or_default();
        (slope, columns * slope)
    }

    /// The w,x of a uniform strain and gradient of the potential, without rotation.
    pub fn slope_of(&self, strain: [f64; 5]) -> Vector6<f64> {
        let stress = self.law.stiffness * Vector5::from(strain);
        Vector6::new(strain[0], 0.5 * strain[2], strain[3], stress[2], stress[1], stress[4])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Crystal;

    fn residual(medium: &Medium) -> f64 {
        let rest =
            medium.system.map(Complex64::from) * medium.vectors - medium.vectors * medium.roots;
        Matrix6x3::from_fn(|i, j| rest[(i, j)] / medium.scales[i]).norm()
    }

    /// The roots of c33 c44 p⁴ + (c11 c33 - c13² - 2 c13 c44) p² + c11 c44 = 0.
    #[test]
    fn an_orthotropic_material_has_the_roots_of_its_quartic() {
        let (c11, c13, c33, c44) = (10.0, 1.0, 150.0, 5.0);
        let crystal = Crystal {
            stiffness: [c11, 4.0, c13, c33, c44],
            coupling: [0.0; 3],
            permittivity: None,
        };
        let medium = Medium::new(crystal.law(false)).unwrap();
        for square in medium.roots.diagonal().iter().take(2).map(|root| root * root) {
            let value = c33 * c44 * square * square
                + (c11 * c33 - c13 * c13 - 2.0 * c13 * c44) * square
                + c11 * c44;
            assert!(value.norm() < 1e-10, "{value}");
        }
        assert_eq!(medium.clusters().count(), 2);
    }

    #[test]
    fn roots_may_come_together_at_any_rate_in_si_units() {
        for power in 0..=16 {
            let small = 10.0_f64.powi(-power) * f64::from(power < 16);
            let stiffness = [1.2e11, 6e10, 6e10, 1.2e11 * (1.0 + small), 3e10];
            for (coupling, permittivity) in [
                (0.0, None),
                (0.0, Some([6e-9; 2])),
                (small, Some([6e-9; 2])),
                (small.sqrt(), Some([6e-9, 2e-9])),
            ] {
                let crystal = Crystal {
                    stiffness,
                    coupling: [-5.0, 15.0, 12.0].map(|e| e * coupling),
                    permittivity,
                };
                let medium =
                    Medium::new(crystal.law(false).turned(0.37 * f64::from(power))).unwrap();
                assert!(residual(&medium) < 2e-12, "{power}, {coupling}: {:e}", residual(&medium));
            }
        }
    }
}
