//! Harmonics on the unit sphere: the spherical ones, and their combinations that suit an ellipsoid.
//!
//! Each is a homogeneous harmonic polynomial with a mean square of one on the sphere. Those of degree n have the numbers from n².

use std::sync::OnceLock;

use nalgebra::DMatrix;
use trefftz_core::{Lists, Vec3};

use super::HIGHEST_DEGREE;
use super::blocks::{Blocks, significant};
use super::polynomial::{Field, Monomial, Polynomial};

/// A cell's exterior potentials are one degree above its displacements.
const DEGREES: usize = HIGHEST_DEGREE + 2;

pub(super) fn count_to(degree: usize) -> usize {
    (degree + 1) * (degree + 1)
}

fn factorial(count: usize) -> f64 {
    (1..=count).map(|factor| factor as f64).product()
}

/// (2 count + 1)!!
fn odd_factorial(count: usize) -> f64 {
    (1..=count).map(|factor| (2 * factor + 1) as f64).product()
}

fn weight(monomial: Monomial) -> f64 {
    monomial.exponents().map(factorial).iter().product()
}

/// The mean over the sphere of the product of two harmonics of one degree, by Fischer's sum, which does not cancel.
fn mean_product(first: &Polynomial, second: &Polynomial) -> f64 {
    let shared = first.0.iter().filter_map(|&(monomial, value)| {
        let place = second.0.binary_search_by_key(&monomial, |term| term.0).ok()?;
        Some(weight(monomial) * value * second.0[place].1)
    });
    shared.sum::<f64>() / odd_factorial(first.degree())
}

/// A spherical harmonic by its number.
pub(super) fn spherical(number: usize) -> &'static Polynomial {
    static TABLE: [OnceLock<Vec<Polynomial>>; DEGREES] = [const { OnceLock::new() }; DEGREES];
    let degree = number.isqrt();
    &TABLE[degree].get_or_init(|| of_degree(degree))[number - degree * degree]
}

fn of_degree(degree: usize) -> Vec<Polynomial> {
    // The real and imaginary parts of (x + iy)^m.
    let mut around = [Polynomial::term(Monomial::ONE, 1.0), Polynomial::default()];
    let mut all = Vec::new();
    for m in 0..=degree {
        for start in &around[..1 + usize::from(m > 0)] {
            // Legendre's recurrence in the degree.
            let (mut before, mut own) = (Polynomial::default(), start.clone());
            for n in m..degree {
                let (mut next, divisor) = (Polynomial::default(), (n + 1 - m) as f64);
                next.add_times((2 * n + 1) as f64 / divisor, &own, 2);
                next.add_times_square(-((n + m) as f64) / divisor, &before);
                (before, own) = (own, next);
            }
            let mut normalised = Polynomial::default();
            normalised.add(mean_product(&own, &own).sqrt().recip(), &own);
            all.push(normalised);
        }
        around = [(0, 1, -1.0), (1, 0, 1.0)].map(|(own, other, sign)| {
            let mut next = Polynomial::default();
            next.add_times(1.0, &around[own], 0);
            next.add_times(sign, &around[other], 1);
            next
        });
    }
    all
}

/// The spherical harmonics that a monomial is the sum of on the sphere.
fn shares(monomial: Monomial) -> &'static [(u32, f64)] {
    static TABLE: [OnceLock<Lists<(u32, f64)>>; DEGREES] = [const { OnceLock::new() }; DEGREES];
    let (degree, first) = (monomial.degree(), Monomial::count_below(monomial.degree()));
    let lists = TABLE[degree].get_or_init(|| {
        let mut entries = Vec::new();
        for number in (0..count_to(degree)).filter(|number| (degree - number.isqrt()) % 2 == 0) {
            // Fischer's sum with r^2k Y, over 2^k k! (2n + 2k + 1)!!.
            let steps = (degree - number.isqrt()) / 2;
            let raised = (1..=steps).fold(spherical(number).clone(), |own, step| {
                let mut next = Polynomial::default();
                next.add_times_square(0.5 / step as f64, &own);
                next
            });
            let divisor = odd_factorial(degree - steps);
            entries.extend(raised.0.iter().map(|&(monomial, value)| {
                (monomial.index() - first, (number as u32, weight(monomial) * value / divisor))
            }));
        }
        Lists::grouped((degree + 1) * (degree + 2) / 2, entries.into_iter())
    });
    &lists[monomial.index() - first]
}

/// The terms of a polynomial's expansion on the sphere. A harmonic may recur.
pub(super) fn expand(polynomial: &Polynomial) -> impl Iterator<Item = (usize, f64)> + '_ {
    polynomial.0.iter().flat_map(|&(monomial, value)| {
        shares(monomial).iter().map(move |&(number, share)| (number as usize, share * value))
    })
}

/// The same for a field, whose amplitudes are numbered by harmonic and then by component.
pub(super) fn amplitudes(field: &[Polynomial], degree: usize) -> Vec<f64> {
    let mut sums = vec![0.0; 3 * count_to(degree)];
    for (axis, component) in field.iter().enumerate() {
        expand(component).for_each(|(number, value)| sums[3 * number + axis] += value);
    }
    sums
}

/// The field of one amplitude.
pub(super) fn unit_field(amplitude: usize) -> Field {
    super::polynomial::along(amplitude % 3, spherical(amplitude / 3).clone())
}

/// The degree and the parity of a spherical harmonic, and of the ellipsoidal one with its number.
pub(super) fn symmetry(number: usize) -> [usize; 2] {
    [number.isqrt(), spherical(number).0[0].0.parity()]
}

/// The surface harmonics of an ellipsoid, in the coordinates that make it the unit sphere.
///
/// They are the eigenfunctions of Σ aᵢ² Lᵢ², with the angular momenta L. Where axes are equal and
/// ellipsoidal coordinates fail, eigenvalues merely repeat, and any eigenvectors will do.
pub(super) struct Lame {
    pub(super) harmonics: Vec<Polynomial>,
    /// The eigenvalues, with `excess` for the squares of the semi-axes.
    pub(super) constants: Vec<f64>,
    blocks: Blocks,
    /// From spherical amplitudes to these.
    change: Vec<DMatrix<f64>>,
}

impl Lame {
    pub(super) fn new(excess: Vec3, degree: usize) -> Self {
        let blocks = Blocks::new((0..count_to(degree)).map(symmetry));
        let mut harmonics = vec![Polynomial::default(); blocks.unknowns()];
        let (mut constants, mut change) = (vec![0.0; blocks.unknowns()], Vec::new());
        for group in &blocks.groups {
            let mut operator = DMatrix::zeros(group.len(), group.len());
            for axis in (0..3).filter(|&axis| excess[axis] > 0.0) {
                let [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
                let turn = |&number: &usize| {
                    let mut turned = Polynomial::default();
                    turned.add_times(1.0, &spherical(number).slope(last), next);
                    turned.add_times(-1.0, &spherical(number).slope(next), last);
                    turned
                };
                let turned: Vec<Polynomial> = group.iter().map(turn).collect();
                operator += DMatrix::from_fn(group.len(), group.len(), |i, j| {
                    excess[axis] * mean_product(&turned[i], &turned[j])
                });
            }
            let eigen = operator.symmetric_eigen();
            for (place, &number) in group.iter().enumerate() {
                constants[number] = eigen.eigenvalues[place];
                for (row, share) in significant(eigen.eigenvectors.column(place).as_slice()) {
                    harmonics[number].add(share, spherical(group[row as usize]));
                }
            }
            change.push(eigen.eigenvectors.transpose());
        }
        Self { harmonics, constants, blocks, change }
    }

    /// A polynomial's amplitudes of these.
    pub(super) fn expand(&self, polynomial: &Polynomial) -> Vec<f64> {
        let [mut spherical, mut own] = [0; 2].map(|_| vec![0.0; self.harmonics.len()]);
        expand(polynomial).for_each(|(number, value)| spherical[number] += value);
        self.blocks.add_product(&self.change, &spherical, &mut own);
        own
    }
}
