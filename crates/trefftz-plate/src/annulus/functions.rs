//! An annulus' solutions at points of its cell.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use trefftz_core::{Basis, Lanes, Point, Table, set_lanes, vectorised};

use super::Annulus;
use super::radial::{Equation, Polar, Solution};

/// Each term with cos nθ and, unless n = 0, with sin nθ.
pub(super) struct Functions {
    pub(super) annulus: Arc<Annulus>,
    pub(super) terms: Vec<(usize, Solution)>,
    pub(super) bending: f64,
    /// The weight of the hub's point in the boundary rule.
    pub(super) hub_weight: f64,
    pub(super) disc_load: f64,
}

impl Functions {
    /// The state that stands for the hub's force on the element. `phase` is 1 for cos nθ and -i for sin nθ.
    fn on_hub(&self, n: usize, solution: &Solution, phase: Complex64) -> [f64; 8] {
        let (radius, start) =
            (self.annulus.radius, self.bending * solution.start / self.hub_weight);
        let force = if n == 0 {
            -2.0 * PI * start[3] / (radius * radius) - self.disc_load / self.hub_weight
        } else {
            0.0
        };
        let moment = if n == 1 { PI * (start[3] - start[2]) / radius } else { 0.0 };
        [0.0, 0.0, 0.0, moment * phase.re, 0.0, -moment * phase.im, force, 0.0]
    }

    /// Each term's dependence on a radius within the drop.
    fn radial_parts(&self, radius: f64) -> Vec<Polar> {
        let (annulus, t) = (&self.annulus, (radius / self.annulus.outer_radius()).ln());
        let Some((place, step)) = annulus.step_at(t) else { return Vec::new() };
        let of_term = |(n, solution): &(usize, Solution)| {
            let harmonic = &annulus.harmonic(*n).0;
            let state = harmonic.inside(place, step, t) * solution.start;
            harmonic.equation.polar([state[0], state[1], state[2], state[3]], step.thickness(t))
        };
        self.terms.iter().map(of_term).collect()
    }

    /// `wave` is exp(inθ) times the phase, and `unit` is exp(iθ).
    #[inline(always)]
    fn state(
        &self,
        polar: &Polar,
        n: f64,
        wave: Complex64,
        unit: Complex64,
        inverse_radius: f64,
    ) -> [f64; 8] {
        let slope =
            unit * Complex64::new(polar[1] * wave.re, -n * polar[0] * wave.im) * inverse_radius;
        let scale = self.bending * inverse_radius * inverse_radius;
        let mean = 0.5 * scale * (polar[2] + polar[3]) * wave.re;
        let deviator = unit
            * unit
            * Complex64::new(0.5 * (polar[2] - polar[3]) * wave.re, polar[4] * wave.im)
            * scale;
        let shear = unit
            * Complex64::new(polar[5] * wave.re, polar[6] * wave.im)
            * (scale * inverse_radius);
        [
            polar[0] * wave.re,
            slope.im,
            -slope.re,
            mean + deviator.re,
            mean - deviator.re,
            deviator.im,
            shear.re,
            shear.im,
        ]
    }
}

const PHASES: [Complex64; 2] = [Complex64::ONE, Complex64::new(0.0, -1.0)];

impl Basis for Functions {
    fn count(&self) -> usize {
        self.terms.iter().map(|term| 1 + term.0.min(1)).sum()
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        vectorised(
            #[inline(always)]
            || {
                Lanes::blocks(points).for_each(
                    #[inline(always)]
                    |block| self.set_outside(block, table),
                )
            },
        );
        self.set_within(points, table);
    }
}

impl Functions {
    /// The states at a block of points as they are beyond the drop.
    #[inline(always)]
    fn set_outside(&self, (first, z): (usize, Lanes), table: &mut Table<'_>) {
        let (outer, one) = (self.annulus.outer_radius(), [1.0; Lanes::COUNT]);
        let (mut ratio, mut inverse, mut log, mut unit) = (one, one, one, z);
        for lane in 0..Lanes::COUNT {
            let distance = z.get(lane).norm_sqr().sqrt();
            (unit.re[lane], unit.im[lane]) = (z.re[lane] / distance, z.im[lane] / distance);
            ratio[lane] = distance.max(outer) / outer;
            inverse[lane] = distance.max(outer).recip();
        }
        log.iter_mut().zip(ratio).for_each(|(log, ratio)| *log = ratio.ln());
        let (mut function, mut reached, mut wave) = (0, 0, Lanes::splat(Complex64::ONE));
        let (mut rising, mut falling) = (one, one);
        for (n, solution) in &self.terms {
            for _ in std::mem::replace(&mut reached, *n)..*n {
                wave = wave * unit;
                for lane in 0..Lanes::COUNT {
                    rising[lane] *= ratio[lane];
                    falling[lane] *= inverse[lane] * outer;
                }
            }
            let equation = Equation { n: *n as f64, poisson: self.annulus.poisson };
            let mut polars = [one; 7];
            for lane in 0..Lanes::COUNT {
                let powers = [ratio[lane] * ratio[lane], log[lane], rising[lane], falling[lane]];
                let polar = equation.polar(solution.outside(powers), [1.0, 0.0]);
                polars.iter_mut().zip(polar).for_each(|(row, value)| row[lane] = value);
            }
            for &phase in &PHASES[..1 + *n.min(&1)] {
                let (wave, [a, b, c, d, e, f, g]) = (wave * phase, &polars);
                set_lanes(
                    table,
                    (function, first),
                    #[inline(always)]
                    |i| {
                        let polar = [a[i], b[i], c[i], d[i], e[i], f[i], g[i]];
                        self.state(&polar, equation.n, wave.get(i), unit.get(i), inverse[i])
                    },
                );
                function += 1;
            }
        }
    }

    /// Replaces those states at the points in the disc or the drop.
    fn set_within(&self, points: &[Point], table: &mut Table<'_>) {
        let (mut polars, mut last_radius) = (Vec::new(), 0.0);
        for (index, &[x, y, _]) in points.iter().enumerate() {
            let distance = (x * x + y * y).sqrt();
            let radius = distance.max(self.annulus.radius);
            if distance < (1.0 - 1e-6) * self.annulus.radius {
                let states = self.terms.iter().flat_map(|(n, solution)| {
                    PHASES[..1 + *n.min(&1)].iter().map(|&phase| self.on_hub(*n, solution, phase))
                });
                states.enumerate().for_each(|(function, state)| table.set(function, index, &state));
            } else if radius < self.annulus.outer_radius() {
                // The radial parts are costly, and pictures and perimeters go round in circles.
                if polars.is_empty() || (radius - last_radius).abs() > 1e-13 * radius {
                    (polars, last_radius) = (self.radial_parts(radius), radius);
                }
                let unit = Complex64::new(x, y) / distance;
                let states = self.terms.iter().zip(&polars).flat_map(|(&(n, _), polar)| {
                    let wave = unit.powu(n as u32);
                    let state = move |phase| {
                        self.state(polar, n as f64, wave * phase, unit, radius.recip())
                    };
                    PHASES[..1 + n.min(1)].iter().map(state)
                });
                states.enumerate().for_each(|(function, state)| table.set(function, index, &state));
            }
        }
    }
}
