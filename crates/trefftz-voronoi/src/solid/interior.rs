//! The polynomial solutions of Navier's equation, by their values on an ellipsoid.
//!
//! They span the Papkovich–Neuber fields of the interior ellipsoidal harmonics. All are
//! polynomials in ξ, the position over the semi-axes.

use nalgebra::DMatrix;
use trefftz_core::Vec3;

use super::blocks::{Blocks, inverse, significant};
use super::polynomial::{Field, Monomial, Polynomial, along};
use super::theory::{Isotropic, PLACE, QUANTITIES, VOIGT};

/// The displacements, then the stresses.
pub(super) type PolynomialState = [Polynomial; QUANTITIES];

#[derive(Debug)]
pub(super) struct Interior {
    pub(super) semi_axes: Vec3,
    material: Isotropic,
    /// For each degree of v: its unknowns by monomial and component, and the inverse of v ↦ div σ(|ξ|² v).
    inverses: Vec<(Blocks, Vec<DMatrix<f64>>)>,
}

/// The terms of one degree, as entries of a vector.
fn entries(field: Field, degree: usize) -> impl Iterator<Item = (usize, f64)> {
    let first = Monomial::count_below(degree);
    field.into_iter().enumerate().flat_map(move |(axis, component)| {
        let terms = component.0.into_iter().filter(move |term| term.0.degree() == degree);
        terms.map(move |(monomial, value)| (3 * (monomial.index() - first) + axis, value))
    })
}

impl Interior {
    /// For solutions up to a degree.
    pub(super) fn new(semi_axes: Vec3, material: Isotropic, degree: usize) -> Self {
        let mut this = Self { semi_axes, material, inverses: Vec::new() };
        for degree in 0..degree.saturating_sub(1) {
            let monomials: Vec<Monomial> = Monomial::of_degree(degree).collect();
            let labels =
                (0..3 * monomials.len()).map(|i| [0, monomials[i / 3].parity() ^ 1 << (i % 3)]);
            let blocks = Blocks::new(labels);
            let matrices = blocks.matrices(|unknown| {
                let mut raised = Polynomial::default();
                raised.add_times_square(1.0, &Polynomial::term(monomials[unknown / 3], 1.0));
                entries(this.imbalance(&along(unknown % 3, raised)), degree)
            });
            this.inverses.push((blocks, matrices.into_iter().map(inverse).collect()));
        }
        this
    }

    /// The same for Laplace's equation in each component.
    pub(super) fn harmonic(semi_axes: Vec3, degree: usize) -> Self {
        Self::new(semi_axes, Isotropic { lame: -1.0, shear: 1.0 }, degree)
    }

    fn dilatation(&self, field: &Field) -> Polynomial {
        let mut sum = Polynomial::default();
        (0..3).for_each(|axis| sum.add_slope(self.semi_axes[axis].recip(), &field[axis], axis));
        sum
    }

    /// div σ = (λ + μ) grad div u + μ ∇² u.
    fn imbalance(&self, field: &Field) -> Field {
        let (Isotropic { lame, shear }, dilatation) = (self.material, self.dilatation(field));
        [0, 1, 2].map(|own| {
            let mut sum = Polynomial::default();
            sum.add_slope((lame + shear) / self.semi_axes[own], &dilatation, own);
            for axis in 0..3 {
                sum.add_slope(shear / self.semi_axes[axis].powi(2), &field[own].slope(axis), axis);
            }
            sum
        })
    }

    /// The solution under a body force that equals `field` on the ellipsoid. It is that plus (1 - |ξ|²) v.
    pub(super) fn solve(&self, mut field: Field, force: &Field) -> Field {
        let mut rest = self.imbalance(&field);
        rest.iter_mut().zip(force).for_each(|(rest, force)| rest.add(1.0, force));
        for (degree, (blocks, inverses)) in self.inverses.iter().enumerate().rev() {
            if rest.iter().all(|part| part.0.iter().all(|term| term.0.degree() != degree)) {
                continue;
            }
            let [mut given, mut found] = [0; 2].map(|_| vec![0.0; blocks.unknowns()]);
            entries(rest.clone(), degree).for_each(|(row, value)| given[row] = value);
            blocks.add_product(inverses, &given, &mut found);
            let monomials: Vec<Monomial> = Monomial::of_degree(degree).collect();
            let correction = [0, 1, 2].map(|axis| {
                let own = significant(&found).filter(|entry| entry.0 % 3 == axis);
                Polynomial::of_terms(own.map(|(row, value)| (monomials[row as usize / 3], value)))
            });
            for (axis, lower) in self.imbalance(&correction).iter().enumerate() {
                field[axis].add(1.0, &correction[axis]);
                field[axis].add_times_square(-1.0, &correction[axis]);
                rest[axis].add(1.0, lower);
            }
        }
        field
    }

    /// The solution without a body force.
    pub(super) fn extend(&self, field: Field) -> Field {
        self.solve(field, &Field::default())
    }

    pub(super) fn state(&self, field: Field) -> PolynomialState {
        let (Isotropic { lame, shear }, dilatation) = (self.material, self.dilatation(&field));
        let [xx, yy, zz, yz, xz, xy] = VOIGT.map(|[i, j]| {
            let mut stress = Polynomial::default();
            stress.add_slope(shear / self.semi_axes[j], &field[i], j);
            stress.add_slope(shear / self.semi_axes[i], &field[j], i);
            if i == j {
                stress.add(lame, &dilatation);
            }
            stress
        });
        let [x, y, z] = field;
        [x, y, z, xx, yy, zz, yz, xz, xy]
    }

    /// σ · (ξ / semi-axes): on the ellipsoid, the force per solid angle of ξ over the product of the semi-axes.
    pub(super) fn traction(&self, state: &PolynomialState) -> Field {
        [0, 1, 2].map(|own| {
            let mut sum = Polynomial::default();
            for axis in 0..3 {
                sum.add_times(self.semi_axes[axis].recip(), &state[3 + PLACE[own][axis]], axis);
            }
            sum
        })
    }
}
