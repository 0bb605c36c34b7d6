//! What a cavity adds to a load's solution: it takes that solution's traction off the rim, and puts a pressure on.
//!
//! Along the rim, i ∫ traction ds = φ - conj(χ), and its differential is mean dz - deviator dz̄.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;
use trefftz_core::Vec2;

use crate::cavity::complex;
use crate::theory::Field;
use crate::{Cavity, CavityShape, Elasticity};

/// φ and χ as sums of powers of ζ / scale, and of its logarithm.
pub(crate) struct Relief {
    cavity: Cavity,
    elasticity: Elasticity,
    scale: f64,
    terms: Vec<(i32, [Complex64; 2])>,
    logarithm: [Complex64; 2],
}

impl Relief {
    /// `excess` is the field to take off, in the cell's coordinates, a polynomial of `degree`. The cell reaches to `size`.
    pub(crate) fn new(
        cavity: Cavity,
        elasticity: Elasticity,
        (degree, size): (usize, f64),
        excess: impl Fn(Complex64) -> Field,
    ) -> Self {
        let axis = complex(cavity.axis);
        let wanted = |z: Complex64, step: Complex64| {
            let field = excess(axis * z).turned(axis.conj());
            field.deviator * step.conj() - field.mean * step
        };
        let mut relief = Self {
            cavity,
            elasticity,
            scale: 1.0,
            terms: Vec::new(),
            logarithm: [Complex64::ZERO; 2],
        };
        match cavity.shape {
            CavityShape::Hole(_) => relief.fit_rim(degree as i32 + 1, wanted),
            CavityShape::Tip => relief.fit_faces(degree + 1, size, wanted),
        }
        relief
    }

    /// By a Fourier series, whose terms all die away from the hole but for that of the resultant.
    fn fit_rim(&mut self, highest: i32, wanted: impl Fn(Complex64, Complex64) -> Complex64) {
        let count = 2 * highest + 1;
        let sample = |index: i32| {
            let place =
                self.cavity.place(Complex64::cis(TAU * f64::from(index) / f64::from(count)));
            (
                place.zeta,
                wanted(place.z[0], Complex64::I * place.zeta * place.z[1])
                    / (Complex64::I * f64::from(count)),
            )
        };
        let samples: Vec<_> = (0..count).map(sample).collect();
        for power in -highest..=highest {
            let harmonic: Complex64 =
                samples.iter().map(|(zeta, value)| value * zeta.powi(-power)).sum();
            let (integral, kappa) = (harmonic / f64::from(power), self.elasticity.kappa);
            match power {
                ..0 => self.terms.push((power, [integral, Complex64::ZERO])),
                0 => {
                    self.logarithm =
                        [harmonic, kappa * harmonic.conj()].map(|part| part / (1.0 + kappa))
                }
                _ => self.terms.push((-power, [Complex64::ZERO, -integral.conj()])),
            }
        }
    }

    /// By a polynomial in z, interpolated along the faces.
    fn fit_faces(
        &mut self,
        count: usize,
        size: f64,
        wanted: impl Fn(Complex64, Complex64) -> Complex64,
    ) {
        let node = |index: usize| (PI * (index as f64 + 0.5) / count as f64).cos();
        let powers = DMatrix::from_fn(count, count, |row, power| {
            Complex64::from(node(row).powi(power as i32))
        });
        let values =
            DVector::from_fn(count, |row, _| wanted((size * node(row)).into(), size.into()));
        self.scale = size.sqrt();
        for (slope, power) in powers.lu().solve(&values).iter().flatten().zip(1..) {
            let half = 0.5 * slope / f64::from(power);
            self.terms.push((2 * power, [half, -half.conj()]));
        }
    }

    pub(crate) fn field(&self, point: Vec2) -> Field {
        let place = self.cavity.place(self.cavity.zeta(point));
        let (zeta, inverse) = (place.zeta / self.scale, place.zeta.inv());
        let mut sums = self
            .logarithm
            .map(|factor| [zeta.ln(), inverse, -inverse * inverse].map(|part| factor * part));
        for &(power, factors) in &self.terms {
            let (value, power) = (zeta.powi(power), f64::from(power));
            let jet =
                [value, power * value * inverse, power * (power - 1.0) * value * inverse * inverse];
            for (sum, factor) in sums.iter_mut().zip(factors) {
                sum.iter_mut().zip(jet).for_each(|(sum, part)| *sum += factor * part);
            }
        }
        place
            .field(self.elasticity, sums[0], [sums[1][0], sums[1][1]])
            .turned(complex(self.cavity.axis))
    }
}
