//! The conditions on an inclusion's rim, one harmonic at a time.
//!
//! There w = Re Σ hₖ e^(ikθ). Outside, the terms ζᵏ aₖ + ζ⁻ᵏ bₖ give hₖ = W aₖ + conj(W bₖ). What
//! fills the rim admits only some hₖ, and that ties bₖ to aₖ.

use std::sync::Arc;

use nalgebra::{Matrix3, Matrix6, Vector3, Vector6};
use num_complex::Complex64;
use trefftz_core::{Ellipse, Vec2};
use trefftz_piezo::{Medium, RimMap};

/// What lies within a rim.
#[derive(Clone, Debug, PartialEq)]
pub enum Filling {
    /// Nothing: no traction and no charge.
    Void,
    /// A rigid conductor, free of loads and of net charge.
    Rigid,
    /// Another material, bonded to the cell's.
    Solid(Arc<Medium>),
}

/// An inclusion around the origin of a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Core {
    /// Its rim.
    pub ellipse: Ellipse,
    /// What it is made of.
    pub filling: Filling,
}

/// Three complex numbers as six real ones, each real part before its imaginary one.
pub(crate) fn real(vector: Vector3<Complex64>) -> Vector6<f64> {
    Vector6::from_fn(|i, _| if i % 2 == 0 { vector[i / 2].re } else { vector[i / 2].im })
}

pub(crate) fn complex(vector: Vector6<f64>) -> Vector3<Complex64> {
    Vector3::from_fn(|i, _| Complex64::new(vector[2 * i], vector[2 * i + 1]))
}

/// One harmonic. All act on real vectors.
pub(crate) struct Harmonic {
    /// From the inclusion's six parameters to h.
    pub(crate) trace: Matrix6<Complex64>,
    /// From a to those parameters. In a solid they are the factors on its Faber polynomial.
    pub(crate) inner: Matrix6<f64>,
    /// From a to b.
    pub(crate) outer: Matrix6<f64>,
}

pub(crate) struct Interface<'a> {
    host: &'a Medium,
    core: &'a Core,
    /// That of a solid's own material.
    pub(crate) map: Option<RimMap>,
}

impl<'a> Interface<'a> {
    pub(crate) fn new(host: &'a Medium, core: &'a Core) -> Self {
        let map = if let Filling::Solid(own) = &core.filling {
            Some(RimMap::new(own, &core.ellipse))
        } else {
            None
        };
        Self { host, core, map }
    }

    /// The h₁ of x and of y.
    pub(crate) fn coordinates(&self) -> [Complex64; 2] {
        let [first, second]: [Vec2; 2] = self.core.ellipse.radii();
        [0, 1].map(|axis| Complex64::new(first[axis], -second[axis]))
    }

    /// The h₁ of a rigid rotation.
    pub(crate) fn rotation(&self) -> Vector6<Complex64> {
        let [x, y] = self.coordinates();
        Vector6::ith(0, -y) + Vector6::ith(1, x)
    }

    /// `power` is Γᵏ of a solid.
    fn trace(&self, is_first: bool, power: &Matrix3<Complex64>) -> Matrix6<Complex64> {
        let unit = |column: usize| [Complex64::ONE, Complex64::I][column % 2];
        let at = Vector6::<Complex64>::ith;
        match &self.core.filling {
            Filling::Solid(own) => {
                let falling = own.vectors * power;
                Matrix6::from_fn(|i, j| {
                    unit(j) * own.vectors[(i, j / 2)] + (unit(j) * falling[(i, j / 2)]).conj()
                })
            }
            // It turns, and carries a mean stress that is symmetric.
            Filling::Rigid if is_first => {
                let [x, y] = self.coordinates();
                Matrix6::from_columns(&[
                    self.rotation(),
                    at(3, -y),
                    at(4, x),
                    at(3, x) + at(4, -y),
                    at(5, -y),
                    at(5, x),
                ])
            }
            filling => {
                let first = if *filling == Filling::Void { 0 } else { 3 };
                Matrix6::from_fn(|i, j| unit(j) * f64::from(i == first + j / 2))
            }
        }
    }

    fn harmonic(&self, is_first: bool, power: &Matrix3<Complex64>) -> Harmonic {
        let trace = self.trace(is_first, power);
        let parts = self.host.split * trace;
        let [rising, falling] = [0, 3].map(|first| {
            Matrix6::from_fn(|i, j| {
                let entry = parts[(first + i / 2, j)];
                if i % 2 == 0 {
                    entry.re
                } else if first == 0 {
                    entry.im
                } else {
                    -entry.im
                }
            })
        });
        // Numbers that are not finite are reported when the element is formed.
        let inner = rising.try_inverse().unwrap_or(Matrix6::repeat(f64::NAN));
        Harmonic { trace, inner, outer: falling * inner }
    }

    /// The limit of the high harmonics.
    pub(crate) fn limit(&self) -> Harmonic {
        self.harmonic(false, &Matrix3::zeros())
    }

    /// The first harmonic and those after it, for as long as they differ from the limit.
    pub(crate) fn harmonics(&self) -> impl Iterator<Item = Harmonic> + '_ {
        let flatness = self.map.as_ref().map_or(Matrix3::zeros(), |map| map.flatness);
        let powers = std::iter::successors(Some(flatness), move |power| {
            Some(power * flatness).filter(|next| next.norm() > 1e-14)
        });
        powers.enumerate().map(|(index, power)| self.harmonic(index == 0, &power))
    }
}
