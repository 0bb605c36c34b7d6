//! Lamé's functions of the second kind for a flat ellipsoid, as Taylor series between knots.
//!
//! With A = a² + u² and B = b² + u², each solves A B F'' + u (A + B) F' = (n (n + 1) u² + h) F, fades
//! as u grows, and is 1 at u = 0. They stand for the elliptic integrals, and hold for a circle too.

/// The knots are at u = b sinh(k `STEP`). A series reaches back to the knot before.
const STEP: f64 = 0.1;
const TERMS: usize = 22;

/// From so many longest semi-axes on, each function is a power of u.
const FAR: f64 = 1e4;

/// A degree whose functions are below this share of the first one is left out.
const FADED: f64 = 1e-7;

/// One function's degree n and constant h.
pub(crate) type Equation = (usize, f64);

pub(crate) struct Radial {
    /// The longer and the shorter semi-axis.
    axes: [f64; 2],
    equations: Vec<Equation>,
    /// For each knot, term and function.
    series: Vec<f64>,
    /// For each knot, the highest degree that has not faded.
    degrees: Vec<usize>,
}

/// The series about u in powers of the distance over √B, from the value and the slope.
fn expand([a, b]: [f64; 2], (n, h): Equation, u: f64, [value, slope]: [f64; 2]) -> [f64; TERMS] {
    let (unit, order) = (u.hypot(b), (n * (n + 1)) as f64);
    // The equation over B, in that variable.
    let (large, small) = ([a * a + u * u, 2.0 * u * unit, unit * unit], [1.0, 2.0 * u / unit, 1.0]);
    let mut left = [0.0; 5];
    (0..9).for_each(|pair| left[pair / 3 + pair % 3] += large[pair / 3] * small[pair % 3]);
    let right = [order * u * u + h, order * large[1], order * large[2]];
    let mut terms = [0.0; TERMS];
    (terms[0], terms[1]) = (value, slope * unit);
    for last in 2..TERMS {
        let factor = |i: usize| left[i] * (last - i) as f64 * (last as f64 - 1.0 - 0.5 * i as f64);
        let driven: f64 = (0..3.min(last - 1)).map(|i| right[i] * terms[last - 2 - i]).sum();
        let known: f64 = (1..5.min(last)).map(|i| factor(i) * terms[last - i]).sum();
        terms[last] = (driven - known) / factor(0);
    }
    terms
}

impl Radial {
    /// The equations are by ascending degree.
    pub(crate) fn new([a, b]: [f64; 2], equations: Vec<Equation>) -> Self {
        let axes @ [a, b] = [a.max(b), a.min(b)];
        let (knots, count) = (((FAR * a / b).asinh() / STEP) as usize + 1, equations.len());
        let (mut series, place) =
            (vec![0.0; knots * TERMS * count], |knot: usize| b * (knot as f64 * STEP).sinh());
        for (function, &equation) in equations.iter().enumerate() {
            // Inwards the wanted solution grows, so the other one dies out.
            let mut state = [1e-150, -1e-150 * (equation.0 + 1) as f64 / place(knots - 1)];
            for knot in (0..knots).rev() {
                let (u, terms) = (place(knot), expand(axes, equation, place(knot), state));
                let step = (place(knot.saturating_sub(1)) - u) / u.hypot(b);
                let [value, slope] = terms.iter().rfold([0.0; 2], |[value, slope], term| {
                    [value * step + term, slope * step + value]
                });
                state = [value, slope / u.hypot(b)];
                for (term, own) in terms.into_iter().enumerate() {
                    series[(knot * TERMS + term) * count + function] = own;
                }
            }
            series[function..].iter_mut().step_by(count).for_each(|own| *own /= state[0]);
        }
        let degree = |all: &[f64]| {
            let last = all[..count].iter().rposition(|value| *value >= FADED * all[0]);
            equations[last.unwrap_or(0)].0
        };
        let degrees = series.chunks(TERMS * count).map(degree).collect();
        Self { axes, equations, series, degrees }
    }

    /// The value of -F' at u = 0.
    pub(crate) fn decay(&self, function: usize) -> f64 {
        -self.series[self.equations.len() + function] / self.axes[1]
    }

    /// A measure of u in which each function falls about as fast as its degree.
    pub(crate) fn stretched(&self, u: f64) -> f64 {
        (u / self.axes[1]).asinh()
    }

    fn knot_beyond(&self, u: f64) -> usize {
        ((self.stretched(u) / STEP).ceil() as usize).min(self.degrees.len() - 1)
    }

    /// The highest degree that is still felt at u.
    pub(crate) fn degree_at(&self, u: f64) -> usize {
        self.degrees[self.knot_beyond(u).saturating_sub(1)]
    }

    /// F, F' and F'' of the first functions.
    #[inline(always)]
    pub(crate) fn values(&self, u: f64, count: usize) -> impl Iterator<Item = [f64; 3]> {
        let (knot, [a, b], all) = (self.knot_beyond(u), self.axes, self.equations.len());
        let place = b * (knot as f64 * STEP).sinh();
        let unit = place.hypot(b);
        let (step, beyond) = ((u - place).min(0.0) / unit, place / u.max(place));
        let (mut values, mut slopes) = (vec![0.0; count], vec![0.0; count]);
        for terms in self.series[knot * TERMS * all..][..TERMS * all].chunks(all).rev() {
            for ((value, slope), term) in values.iter_mut().zip(&mut slopes).zip(terms) {
                (*value, *slope) = (*value * step + term, *slope * step + *value);
            }
        }
        let (large, small) = (a * a + u * u, b * b + u * u);
        values.into_iter().zip(slopes).zip(&self.equations).map(move |((value, slope), &(n, h))| {
            let (value, slope) = match beyond < 1.0 {
                true => {
                    (value * beyond.powi(n as i32 + 1), slope / unit * beyond.powi(n as i32 + 2))
                }
                false => (value, slope / unit),
            };
            let driven = ((n * (n + 1)) as f64 * u * u + h) * value;
            [value, slope, (driven - u * (large + small) * slope) / (large * small)]
        })
    }
}
