//! The particular solution of a body force that is a polynomial.
//!
//! With D = ux + i uy, b = bx + i by and ∂B/∂z̄ = b, Navier's equation integrates to
//! 4μ (κ + 1) ∂D/∂z = B̄ - κ B. Nothing in it grows as the material becomes incompressible.

use num_complex::Complex64;
use trefftz_core::{AreaPolynomial, powers};

use crate::Elasticity;
use crate::theory::Field;

pub(crate) fn body_field(
    force: &[AreaPolynomial; 2],
    elasticity: Elasticity,
    z: Complex64,
) -> Field {
    let (Elasticity { shear, kappa }, mut field) = (elasticity, Field::default());
    for (component, direction) in force.iter().zip([Complex64::ONE, Complex64::I]) {
        let radius = component.radius();
        let powers = powers(z / radius, component.degree() + 2);
        let monomial = |a: usize, b: usize| powers[a] * powers[b].conj();
        for (a, b, c) in
            component.terms().iter().flat_map(|&(a, b, c)| [(a, b, c), (b, a, c.conj())])
        {
            // This term of B is (κ + 1) c ζᵃ ζ̄ᵇ⁺¹.
            let c = 0.5 * radius * direction * c / ((b + 1) as f64 * (kappa + 1.0));
            let (direct, mirrored) = (-kappa * c / (a + 1) as f64, c.conj() / (b + 2) as f64);
            field.displacement += radius / (4.0 * shear)
                * (direct * monomial(a + 1, b + 1) + mirrored * monomial(b + 2, a));
            field.mean -= (c * monomial(a, b + 1)).re;
            field.deviator += 0.5
                * ((b + 1) as f64 * direct * monomial(a + 1, b)
                    + a as f64 * mirrored * monomial(b + 2, a.saturating_sub(1)));
        }
    }
    field
}
