//! What an ellipsoid adds to a polynomial field of the matrix around it.
//!
//! That is the field of a layer of forces q on its surface. If q is a surface harmonic of degree n,
//! so are the displacement S q and the traction T q there, and the traction D f of the inclusion
//! under such a displacement f. With the incident displacement g and traction t, the conditions
//! g + S q = f and t + T q = D f are thus met exactly, by one small matrix for each degree and parity.
//!
//! Lengths are in longest semi-axes, and stresses in the matrix's shear modulus.

use std::sync::OnceLock;

use nalgebra::{DMatrix, DVector};
use trefftz_core::{Ellipsoid, Lists, Vec3};

use super::blocks::{Blocks, inverse, significant};
use super::exterior::{Exterior, excess};
use super::harmonics::{Lame, amplitudes, count_to, expand, symmetry, unit_field};
use super::interior::{Interior, PolynomialState};
use super::polynomial::{Field, Monomial, Polynomial, along};
use super::theory::Isotropic;

/// What an inclusion is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Substance {
    /// Nothing.
    Void,
    /// A rigid body.
    Rigid,
    /// A solid, bonded to the matrix.
    Solid(Isotropic),
}

/// An inclusion or a void.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Particle {
    /// Its surface.
    pub ellipsoid: Ellipsoid,
    /// What is in it.
    pub substance: Substance,
}

#[derive(Debug)]
pub(super) struct Interface {
    pub(super) exterior: Exterior,
    /// The solutions within. Those of a void or a rigid body are the matrix's.
    pub(super) inside: Interior,
    pub(super) poisson: f64,
    degree: usize,
    blocks: Blocks,
    /// From g and from t to q.
    response: [Vec<DMatrix<f64>>; 2],
    /// S.
    compliance: Vec<DMatrix<f64>>,
    /// For each amplitude of q: the factor on its own harmonic in B, and the harmonics of B₀.
    vector: Vec<f64>,
    scalar: Lists<(u32, f64)>,
    /// The state within, for each amplitude of f.
    states: Vec<OnceLock<PolynomialState>>,
}

/// The amplitudes of the displacement and of the traction on the surface.
pub(super) type Trace = [Vec<f64>; 2];

/// Numbered amplitudes.
type Sparse = Vec<(u32, f64)>;

/// For each surface harmonic: the potential of a layer of it within the ellipsoid, and its value on the surface over the harmonic.
fn layer_potentials(
    semi_axes: Vec3,
    lame: &Lame,
    exterior: &Exterior,
    degree: usize,
) -> Vec<(Polynomial, f64)> {
    let laplace = Interior::harmonic(semi_axes, degree);
    let of_harmonic = |(number, harmonic): (usize, &Polynomial)| {
        let [extended, ..] = laplace.extend(along(0, harmonic.clone()));
        let [mut normal, mut potential] = [Polynomial::default(), Polynomial::default()];
        for axis in 0..3 {
            normal.add_times(semi_axes[axis].powi(-2), &extended.slope(axis), axis);
        }
        // The normal slope jumps by the layer's density.
        let value = (lame.expand(&normal)[number] - exterior.normal_slope(number)).recip();
        potential.add(value, &extended);
        (potential, value)
    };
    lame.harmonics.iter().enumerate().map(of_harmonic).collect()
}

/// The amplitudes of a field, without those below its own degree.
fn leading(field: &[Polynomial], degree: usize) -> std::vec::IntoIter<(usize, f64)> {
    let mut entries = Vec::new();
    for (axis, component) in field.iter().enumerate() {
        let top = component.part(degree);
        let own = expand(&top).filter(|entry| entry.0 >= degree * degree);
        entries.extend(own.map(|(number, value)| (3 * number + axis, value)));
    }
    entries.into_iter()
}

impl Interface {
    pub(super) fn new(
        semi_axes: Vec3,
        matrix: Isotropic,
        substance: Substance,
        degree: usize,
    ) -> Self {
        let lame = Lame::new(excess(semi_axes), degree + 1);
        let (exterior, poisson) = (Exterior::new(semi_axes, &lame), matrix.poisson());
        let potentials = layer_potentials(semi_axes, &lame, &exterior, degree + 1);
        let blocks = Blocks::new((0..3 * count_to(degree)).map(|amplitude| {
            let [degree, parity] = symmetry(amplitude / 3);
            [degree, parity ^ 1 << (amplitude % 3)]
        }));
        let (around, kelvin) = (Interior::new(semi_axes, matrix, 0), 0.25 / (1.0 - poisson));
        let (mut vector, mut scalar, mut layers) = (Vec::new(), Lists::default(), Vec::new());
        for (number, own) in (0..blocks.unknowns()).map(|amplitude| (amplitude / 3, amplitude % 3))
        {
            // B is the potential of the forces, and B₀ that of minus their product with x.
            let [mut density, mut sum] = [Polynomial::default(), Polynomial::default()];
            density.add_times(-semi_axes[own], &lame.harmonics[number], own);
            let shares: Vec<(u32, f64)> = significant(&lame.expand(&density)).collect();
            sum.add_times(semi_axes[own], &potentials[number].0, own);
            shares.iter().for_each(|&(other, share)| sum.add(share, &potentials[other as usize].0));
            let mut field = along(own, potentials[number].0.part(number.isqrt()));
            let sum = sum.part(number.isqrt() + 1);
            (0..3).for_each(|axis| field[axis].add_slope(-kelvin / semi_axes[axis], &sum, axis));
            layers.push(around.state(field));
            vector.push(kelvin * potentials[number].1);
            scalar.push(
                shares
                    .iter()
                    .map(|&(other, share)| (other, kelvin * share * potentials[other as usize].1)),
            );
        }
        let degree_of = |amplitude: usize| (amplitude / 3).isqrt();
        let compliance = blocks.matrices(|own| leading(&layers[own][..3], degree_of(own)));
        let traction = blocks.matrices(|own| {
            let mut outside = around.traction(&layers[own]);
            outside[own % 3].add(-1.0, &lame.harmonics[own / 3]);
            leading(&outside, degree_of(own))
        });
        let material = if let Substance::Solid(own) = substance { own } else { matrix };
        let mut this = Self {
            exterior,
            inside: Interior::new(semi_axes, material, degree),
            poisson,
            degree,
            states: std::iter::repeat_with(OnceLock::new).take(blocks.unknowns()).collect(),
            blocks,
            response: Default::default(),
            compliance,
            vector,
            scalar,
        };
        this.response = this.respond(substance, &traction);
        this
    }

    fn respond(&self, substance: Substance, traction: &[DMatrix<f64>]) -> [Vec<DMatrix<f64>>; 2] {
        let stiffness = self.blocks.matrices(|own| match substance {
            Substance::Solid(_) => {
                leading(&self.inside.traction(self.state(own)), (own / 3).isqrt())
            }
            _ => Vec::new().into_iter(),
        });
        let motions =
            rigid_motions(self.inside.semi_axes).map(|motion| amplitudes(&motion, self.degree));
        let of_group = |(index, group): (usize, &Vec<usize>)| {
            let (size, compliance, traction) =
                (group.len(), &self.compliance[index], &traction[index]);
            if substance != Substance::Rigid {
                let inverse = inverse(traction - &stiffness[index] * compliance);
                return (&inverse * &stiffness[index], -inverse);
            }
            let own = motions.iter().map(|all| DVector::from_fn(size, |row, _| all[group[row]]));
            let Some(motion) = own.into_iter().find(|motion| motion.amax() > 0.0) else {
                return (-inverse(compliance.clone()), DMatrix::zeros(size, size));
            };
            // The body moves so that the tractions do no work on that motion.
            let mut bordered = compliance.clone().resize(size + 1, size + 1, 0.0);
            bordered.view_mut((0, size), (size, 1)).copy_from(&-&motion);
            bordered.view_mut((size, 0), (1, size)).copy_from(&motion.tr_mul(traction));
            let inverse = -inverse(bordered);
            (
                inverse.view((0, 0), (size, size)).into(),
                inverse.view((0, size), (size, 1)) * motion.transpose(),
            )
        };
        let (of_displacement, of_traction) =
            self.blocks.groups.iter().enumerate().map(of_group).unzip();
        [of_displacement, of_traction]
    }

    /// The state within under one amplitude of the surface's displacement.
    pub(super) fn state(&self, amplitude: usize) -> &PolynomialState {
        self.states[amplitude]
            .get_or_init(|| self.inside.state(self.inside.extend(unit_field(amplitude))))
    }

    /// That of a state whose coordinates are the position over `scale`.
    pub(super) fn trace(&self, state: &PolynomialState, scale: Vec3) -> Trace {
        let factors = self.inside.semi_axes.component_div(&scale);
        let own = state.each_ref().map(|quantity| quantity.stretched(factors));
        [amplitudes(&own[..3], self.degree), amplitudes(&self.inside.traction(&own), self.degree)]
    }

    /// The potentials B and B₀ that mend a mismatch on the surface, and the amplitudes of f.
    pub(super) fn scatter(&self, trace: Trace) -> ([Sparse; 4], Sparse) {
        let mut forces = vec![0.0; self.blocks.unknowns()];
        for (response, given) in self.response.iter().zip(&trace) {
            self.blocks.add_product(response, given, &mut forces);
        }
        let [mut surface, _] = trace;
        self.blocks.add_product(&self.compliance, &forces, &mut surface);
        let mut potentials: [Sparse; 4] = Default::default();
        let mut scalar = vec![0.0; count_to(self.degree + 1)];
        for (amplitude, force) in significant(&forces) {
            let own = amplitude as usize;
            potentials[own % 3].push((amplitude / 3, force * self.vector[own]));
            self.scalar[own]
                .iter()
                .for_each(|&(other, share)| scalar[other as usize] += force * share);
        }
        potentials[3].extend(significant(&scalar));
        (potentials, significant(&surface).collect())
    }
}

/// The displacement with a uniform gradient, in the coordinates of an ellipsoid.
pub(super) fn linear(gradient: &nalgebra::Matrix3<f64>, semi_axes: Vec3) -> Field {
    [0, 1, 2].map(|own| {
        let terms = Monomial::of_degree(1).zip(0..);
        Polynomial::of_terms(
            terms.map(|(monomial, axis)| (monomial, gradient[(own, axis)] * semi_axes[axis])),
        )
    })
}

fn rigid_motions(semi_axes: Vec3) -> [Field; 6] {
    std::array::from_fn(|mode| match mode {
        0..3 => along(mode, Polynomial::term(Monomial::ONE, 1.0)),
        _ => linear(&Vec3::ith(mode - 3, 1.0).cross_matrix(), semi_axes),
    })
}
