//! Lamé's functions of the second kind, which carry a surface harmonic outwards.
//!
//! With u the square of a confocal ellipsoid's shortest semi-axis and P = Π (u + excessᵢ), each solves
//! 4 P F'' + 2 P' F' = (n (n + 1) u + B) F. It is a series in 1 / u far away, and is continued
//! inwards, which is the stable direction, by Taylor series.

use trefftz_core::Vec3;

use super::pack::Pack;

/// Each series is used within a fifth of its radius of convergence.
const STEP: f64 = 0.8;
const FAR: f64 = 5.0;
const TERMS: usize = 40;

/// The functions reach this far into the ellipsoid, as a share of its own u.
pub(super) const INNERMOST: f64 = STEP;

#[derive(Debug)]
pub(super) struct Radial {
    /// The factors of u² and of u in P.
    cubic: [f64; 2],
    constants: Vec<f64>,
    /// The u beyond which the series in `start` / u hold.
    start: f64,
    /// Those, by harmonic.
    far: Vec<Vec<f64>>,
    /// By harmonic, then interval: series in u / u₀ - 1, about the interval's outer end.
    near: Vec<Vec<[f64; TERMS]>>,
}

/// A power series and its derivative.
#[inline(always)]
fn horner(series: &[f64], at: f64) -> [f64; 2] {
    series
        .iter()
        .rev()
        .fold([0.0; 2], |[value, slope], term| [value * at + term, slope * at + value])
}

impl Radial {
    /// The functions of the harmonics with these constants B, each of which is one at `surface`.
    pub(super) fn new(excess: Vec3, constants: &[f64], surface: f64) -> Self {
        let cubic = [excess.sum(), excess.x * excess.y + excess.y * excess.z + excess.z * excess.x];
        let start = (FAR * excess.max()).max(INNERMOST * surface);
        let intervals = ((INNERMOST * surface / start).ln() / STEP.ln()).ceil() as usize;
        let mut this =
            Self { cubic, constants: constants.to_vec(), start, far: Vec::new(), near: Vec::new() };
        for number in 0..constants.len() {
            let far = this.far_series(number);
            let [value, slope] = horner(&far, 1.0);
            // F and u F'.
            let mut known = [value, -slope - 0.5 * (number.isqrt() + 1) as f64 * value];
            let inwards = |interval: usize| {
                let series = this.near_series(number, start * STEP.powi(interval as i32), known);
                let [value, slope] = horner(&series, STEP - 1.0);
                known = [value, STEP * slope];
                series
            };
            let near = (0..intervals).map(inwards).collect();
            this.near.push(near);
            this.far.push(far);
            let scale = this.at(number, surface)[0].recip();
            let all = this.far[number].iter_mut().chain(this.near[number].as_flattened_mut());
            all.for_each(|term| *term *= scale);
        }
        this
    }

    /// F is (`start` / u)^((n + 1) / 2) times this.
    fn far_series(&self, number: usize) -> Vec<f64> {
        let (degree, mut series) = (number.isqrt() as f64, vec![1.0]);
        for index in 1..TERMS {
            let [own, last, before] =
                [0.0, 1.0, 2.0].map(|back| back - index as f64 - 0.5 * (degree + 1.0));
            let earlier = if index > 1 { series[index - 2] } else { 0.0 };
            let sum = series[index - 1]
                * (4.0 * self.cubic[0] * last * last - self.constants[number])
                + earlier * 2.0 * self.cubic[1] * before * (2.0 * before - 1.0) / self.start;
            series
                .push(sum / self.start / (degree * (degree + 1.0) - 2.0 * own * (2.0 * own + 1.0)));
        }
        let last = series.iter().rposition(|term: &f64| term.abs() > 1e-17);
        series.truncate(last.map_or(1, |last| last + 1));
        series
    }

    fn near_series(&self, number: usize, centre: f64, known: [f64; 2]) -> [f64; TERMS] {
        let ([a, b], degree) = (self.cubic, number.isqrt() as f64);
        let (second, first, growth) = (a / centre, b / (centre * centre), degree * (degree + 1.0));
        // P over u₀³, in powers of u / u₀ - 1.
        let cubic = [1.0 + second + first, 3.0 + 2.0 * second + first, 3.0 + second, 1.0];
        let mut series = [0.0; TERMS];
        series[..2].copy_from_slice(&known);
        for power in 0..TERMS - 2 {
            let factor = |i: usize| {
                let own = (power + 2 - i) as f64;
                cubic[i] * own * (4.0 * (own - 1.0) + 2.0 * i as f64)
            };
            let lower: f64 = (1..4.min(power + 2)).map(|i| factor(i) * series[power + 2 - i]).sum();
            let before = if power > 0 { series[power - 1] } else { 0.0 };
            let right =
                (growth + self.constants[number] / centre) * series[power] + growth * before;
            series[power + 2] = (right - lower) / factor(0);
        }
        series
    }

    /// The interval that holds u, and its outer end.
    fn interval(&self, u: f64) -> Option<(usize, f64)> {
        let last = self.near.first()?.len().checked_sub(1).filter(|_| u < self.start)?;
        let index = (((u / self.start).ln() / STEP.ln()) as usize).min(last);
        Some((index, self.start * STEP.powi(index as i32)))
    }

    /// F and F'.
    pub(super) fn at(&self, number: usize, u: f64) -> [f64; 2] {
        if let Some((index, centre)) = self.interval(u) {
            let [value, slope] = horner(&self.near[number][index], u / centre - 1.0);
            return [value, slope / centre];
        }
        let (ratio, power) = (self.start / u, 0.5 * (number.isqrt() + 1) as f64);
        let [value, slope] = horner(&self.far[number], ratio).map(|part| part * ratio.powf(power));
        [value, -(power * value + ratio * slope) / u]
    }

    /// Hands F, F' and F'' of the first harmonics to `visit`, one after the other.
    #[inline(always)]
    pub(super) fn evaluate(&self, u: Pack, count: usize, mut visit: impl FnMut(usize, [Pack; 3])) {
        let (inverse, [a, b]) = (u.recip(), self.cubic);
        let ratio = Pack::from_fn(|lane| (self.start * inverse.0[lane]).min(1.0));
        let (over_cubic, twice_slope) =
            ((((u + a) * u + b) * u * 4.0).recip(), (u * 6.0 + 4.0 * a) * u + 2.0 * b);
        let (root, mut decay) = (ratio.sqrt(), Pack::splat(1.0));
        let near = (0..Pack::COUNT).filter(|&lane| u.0[lane] < self.start);
        let near: Vec<_> =
            near.filter_map(|lane| Some((lane, self.interval(u.0[lane])?))).collect();
        for number in 0..count {
            let degree = number.isqrt();
            if degree * degree == number {
                decay = decay * root;
            }
            let (mut value, mut slope) = (Pack::ZERO, Pack::ZERO);
            for &term in self.far[number].iter().rev() {
                (value, slope) = (value * ratio + term, slope * ratio + value);
            }
            slope = (value * (-0.5 * (degree + 1) as f64) - ratio * slope) * decay * inverse;
            value = value * decay;
            for &(lane, (index, centre)) in &near {
                let found = horner(&self.near[number][index], u.0[lane] / centre - 1.0);
                (value.0[lane], slope.0[lane]) = (found[0], found[1] / centre);
            }
            let right = (u * (degree * (degree + 1)) as f64 + self.constants[number]) * value;
            visit(number, [value, slope, (right - twice_slope * slope) * over_cubic]);
        }
    }
}
