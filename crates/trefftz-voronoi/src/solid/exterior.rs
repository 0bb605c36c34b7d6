//! The exterior ellipsoidal harmonics V = F(u) Y(ξ), and the Papkovich–Neuber fields of their sums.
//!
//! Only the outer ellipsoidal coordinate u is needed. ξ is the position over the semi-axes of the
//! confocal ellipsoid through it.

use trefftz_core::{Ellipsoid, Lists, Vec3};

use super::harmonics::{Lame, count_to};
use super::pack::{Pack, Terms};
use super::polynomial::Monomial;
use super::radial::{INNERMOST, Radial};
use super::theory::{PLACE, QUANTITIES, VOIGT};

/// A harmonic's value, its three slopes and its six second derivatives.
const DERIVATIVES: usize = 10;

#[derive(Debug)]
pub(super) struct Exterior {
    excess: Vec3,
    /// The ellipsoid's own u.
    surface: f64,
    radial: Radial,
    /// The derivatives of each Y, as rows of a table of monomials.
    angular: Lists<(u32, f64)>,
}

/// The squares of the semi-axes, less the smallest of them.
pub(super) fn excess(semi_axes: Vec3) -> Vec3 {
    semi_axes.map(|axis| (axis - semi_axes.min()) * (axis + semi_axes.min()))
}

impl Exterior {
    pub(super) fn new(semi_axes: Vec3, lame: &Lame) -> Self {
        let (excess, surface, mut angular) =
            (excess(semi_axes), semi_axes.min().powi(2), Lists::default());
        for harmonic in &lame.harmonics {
            let slopes = [0, 1, 2].map(|axis| harmonic.slope(axis));
            angular.push(harmonic.rows());
            slopes.iter().for_each(|slope| angular.push(slope.rows()));
            VOIGT.iter().for_each(|&[i, j]| angular.push(slopes[i].slope(j).rows()));
        }
        Self { excess, surface, radial: Radial::new(excess, &lame.constants, surface), angular }
    }

    /// (ξ / semi-axes) · grad V over Y, on the ellipsoid.
    pub(super) fn normal_slope(&self, number: usize) -> f64 {
        2.0 * self.radial.at(number, self.surface)[1]
    }

    /// Writes the derivatives of the harmonics up to a degree. Well within the ellipsoid they are finite, but mean nothing.
    #[inline(always)]
    pub(super) fn tabulate(
        &self,
        point: &[Pack; 3],
        degree: usize,
        monomials: &mut Vec<Pack>,
        table: &mut Vec<Pack>,
    ) {
        let u = Pack::from_fn(|lane| {
            let own = [point[0].0[lane], point[1].0[lane], point[2].0[lane]];
            Ellipsoid::confocal(self.excess.into(), own, INNERMOST * self.surface)
        });
        // For each axis: 1 / d with d = u + excess, its root, ξ, x / d, and -∂ξ/∂u.
        let [mut inverse, mut root, mut xi, mut normal, mut drift] = [[Pack::ZERO; 3]; 5];
        for i in 0..3 {
            inverse[i] = (u + self.excess[i]).recip();
            root[i] = inverse[i].sqrt();
            (xi[i], normal[i]) = (point[i] * root[i], point[i] * inverse[i]);
            drift[i] = xi[i] * inverse[i] * 0.5;
        }
        // The derivatives of u, from Σ x² / d = 1.
        let twice = (Pack::dot(&normal, &normal) + 1e-100).recip() * 2.0;
        let slope = [normal[0] * twice, normal[1] * twice, normal[2] * twice];
        let bent = [normal[0] * inverse[0], normal[1] * inverse[1], normal[2] * inverse[2]];
        let (mut second, bend) = ([Pack::ZERO; 6], Pack::dot(&bent, &normal));
        for (place, [i, j]) in VOIGT.into_iter().enumerate() {
            let cross = slope[i] * slope[j] * bend - bent[i] * slope[j] - bent[j] * slope[i];
            second[place] = (cross + inverse[i] * f64::from(i == j)) * twice;
        }
        Monomial::tabulate(&xi, degree, monomials);
        table.clear();
        self.radial.evaluate(
            u,
            count_to(degree),
            #[inline(always)]
            |number, [f, f_u, f_uu]| {
                let mut y = [Pack::ZERO; DERIVATIVES];
                for (index, value) in y.iter_mut().enumerate() {
                    *value = Pack::sum(&self.angular[DERIVATIVES * number + index], monomials);
                }
                // W(x, u) = F(u) Y(x / √d) with x and u taken as independent, then the chain rule.
                let fall = Pack::dot(&drift, &[y[1], y[2], y[3]]);
                let (w_u, mut w_uu) = (f_u * y[0] - f * fall, f_uu * y[0] - f_u * fall * 2.0);
                let mut w_xu = [Pack::ZERO; 3];
                table.push(f * y[0]);
                for i in 0..3 {
                    let [a, b, c] = PLACE[i];
                    let turn = Pack::dot(&drift, &[y[4 + a], y[4 + b], y[4 + c]]);
                    let shrink = y[1 + i] * inverse[i] * 0.5;
                    w_xu[i] = root[i] * (f_u * y[1 + i] - f * (shrink + turn));
                    w_uu = w_uu + f * drift[i] * (turn + shrink * 3.0);
                    table.push(f * root[i] * y[1 + i] + w_u * slope[i]);
                }
                for (place, [i, j]) in VOIGT.into_iter().enumerate() {
                    let mixed = (w_xu[i] + w_uu * slope[i]) * slope[j] + w_xu[j] * slope[i];
                    table.push(f * root[i] * root[j] * y[4 + place] + mixed + w_u * second[place]);
                }
            },
        );
    }
}

/// Adds the state of u = 4 (1 - ν) B - grad (x · B + B₀), with a shear modulus of one. `potentials` are B and B₀.
#[inline(always)]
pub(super) fn add_papkovich_neuber(
    potentials: [&Terms; 4],
    poisson: f64,
    (point, table): (&[Pack; 3], &[Pack]),
    state: &mut [Pack; QUANTITIES],
) {
    // Term by term, since loops over so few terms for each derivative would be mostly overhead.
    for (own, terms) in potentials.into_iter().enumerate() {
        let Some((&(row, factor), others)) = terms.split_first() else { continue };
        let (mut sums, first) =
            ([Pack::ZERO; DERIVATIVES], &table[DERIVATIVES * row as usize..][..DERIVATIVES]);
        for (sum, value) in sums.iter_mut().zip(first) {
            *sum = *value * factor;
        }
        for &(row, factor) in others {
            for (sum, value) in
                sums.iter_mut().zip(&table[DERIVATIVES * row as usize..][..DERIVATIVES])
            {
                *sum = *sum + *value * factor;
            }
        }
        let arm = if own < 3 { point[own] } else { Pack::splat(1.0) };
        for (quantity, value) in state.iter_mut().enumerate() {
            *value = *value - arm * sums[1 + quantity] * if quantity < 3 { 1.0 } else { 2.0 };
        }
        if own < 3 {
            state[own] = state[own] + sums[0] * (3.0 - 4.0 * poisson);
            for axis in 0..3 {
                let shear = (2.0 - 4.0 * poisson) * if axis == own { 2.0 } else { 1.0 };
                state[3 + axis] = state[3 + axis] + sums[1 + own] * (4.0 * poisson);
                state[3 + PLACE[own][axis]] = state[3 + PLACE[own][axis]] + sums[1 + axis] * shear;
            }
        }
    }
}
