//! One angular harmonic of a plate whose thickness varies with the radius, by transfer matrices.
//!
//! For w = W(r) cos nθ, in units where the outer plate has D = 1 and begins at r = 1, the state is
//!
//! ```text
//! y = (W, r W', r² Mr, r³ Vr, p r⁴, g r⁴)
//! ```
//!
//! where Vr is the effective shear, p a uniform pressure, and g the weight of a unit of thickness
//! beyond the outer plate's. In t = ln r it obeys y' = A y, with A constant on a ring of one thickness.

use nalgebra::{Matrix4, Matrix6, Vector4, Vector6};

/// The longest step in ln r on a taper, where fourth-order Magnus steps then give about 1e-9.
const TAPER_STEP: f64 = 0.01;

/// A stretch of ln r over which the thickness, relative to the outer plate's, is linear in r.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) from: f64,
    to: f64,
    /// The thickness is the first plus the second times r.
    line: [f64; 2],
}

impl Step {
    /// The steps between two radii with their thicknesses.
    pub(super) fn between(
        [inner, first]: [f64; 2],
        [outer, second]: [f64; 2],
    ) -> impl Iterator<Item = Self> {
        let slope = (second - first) / (outer - inner);
        let (from, length) = (inner.ln(), (outer / inner).ln());
        let count = if slope == 0.0 {
            1.0
        } else {
            ((length + 3.0 * (second / first).ln().abs()) / TAPER_STEP).ceil()
        };
        let at = move |index: u32| from + length * f64::from(index) / count;
        (0..count as u32).map(move |index| Self {
            from: at(index),
            to: at(index + 1),
            line: [first - slope * inner, slope],
        })
    }

    /// The thickness at ln r, and its derivative by ln r.
    pub(super) fn thickness(&self, t: f64) -> [f64; 2] {
        let change = self.line[1] * t.exp();
        [self.line[0] + change, change]
    }
}

/// The amplitudes of w, r w,r, r² (Mr, Mθ, Mrθ) and r³ (Qr, Qθ). Mrθ and Qθ go with sin nθ.
pub(super) type Polar = [f64; 7];

#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub(super) n: f64,
    pub(super) poisson: f64,
}

impl Equation {
    /// r² Mθ, r² Mrθ, and the derivative of r W' by ln r.
    #[inline(always)]
    fn dependent(&self, y: [f64; 4], rigidity: f64) -> [f64; 3] {
        let Self { n, poisson } = *self;
        let hoop_curvature = y[1] - n * n * y[0];
        [
            poisson * y[2] - rigidity * (1.0 - poisson * poisson) * hoop_curvature,
            rigidity * (1.0 - poisson) * n * (y[1] - y[0]),
            y[1] - y[2] / rigidity - poisson * hoop_curvature,
        ]
    }

    #[inline(always)]
    pub(super) fn polar(&self, y: [f64; 4], [thickness, change]: [f64; 2]) -> Polar {
        let rigidity = thickness * thickness * thickness;
        let [hoop, twist, bending] = self.dependent(y, rigidity);
        let twist_change = 3.0 * change / thickness * twist
            + rigidity * (1.0 - self.poisson) * self.n * (bending - y[1]);
        [y[0], y[1], y[2], hoop, twist, y[3] - self.n * twist, twist_change - self.n * hoop]
    }

    fn matrix(&self, thickness: f64) -> Matrix6<f64> {
        let (n, mut matrix) = (self.n, Matrix6::zeros());
        for column in 0..4 {
            let y = Vector4::ith(column, 1.0);
            let [hoop, twist, bending] = self.dependent(y.into(), thickness.powi(3));
            let rates = [
                y[1],
                bending,
                y[2] + y[3] - 2.0 * n * twist + hoop,
                2.0 * y[3] - 2.0 * n * twist + n * n * hoop,
            ];
            matrix.fixed_view_mut::<4, 1>(0, column).copy_from_slice(&rates);
        }
        (matrix[(3, 4)], matrix[(3, 5)], matrix[(4, 4)], matrix[(5, 5)]) =
            (-1.0, 1.0 - thickness, 4.0, 4.0);
        matrix
    }

    /// The transfer matrix from the start of a step to ln r = `to`.
    fn transfer(&self, step: &Step, to: f64) -> Matrix6<f64> {
        // Each derivative is about n times the one before; evening that out keeps the exponential accurate.
        let (wave, rigidity) = (self.n + 1.0, step.thickness(step.from)[0].powi(3));
        let scales =
            Vector6::new(1.0, wave, rigidity * wave * wave, rigidity * wave.powi(3), 1.0, 1.0);
        let length = to - step.from;
        let [first, second] = [-1.0, 1.0].map(|side: f64| {
            let matrix =
                self.matrix(step.thickness(step.from + length * (0.5 + side / 12.0_f64.sqrt()))[0]);
            Matrix6::from_fn(|i, j| matrix[(i, j)] * scales[j] / scales[i])
        });
        let exponential = (0.5 * length * (first + second)
            + length * length / 48.0_f64.sqrt() * (second * first - first * second))
            .exp();
        Matrix6::from_fn(|i, j| exponential[(i, j)] * scales[i] / scales[j])
    }

    /// The state of W = r^λ at r = 1 in the outer plate, and its derivative by λ.
    fn power(&self, lambda: f64) -> [Vector4<f64>; 2] {
        let (squared, nu) = (self.n * self.n, self.poisson);
        let moment = -lambda * (lambda - 1.0) - nu * (lambda - squared);
        let shear =
            -(lambda - 2.0) * (lambda * lambda - squared) + (1.0 - nu) * squared * (lambda - 1.0);
        let shear_change = -3.0 * lambda * lambda + 4.0 * lambda + (2.0 - nu) * squared;
        [
            Vector4::new(1.0, lambda, moment, shear),
            Vector4::new(0.0, 1.0, 1.0 - 2.0 * lambda - nu, shear_change),
        ]
    }
}

/// One solution of one harmonic.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    /// The state at the inner radius.
    pub(super) start: Vector6<f64>,
    /// Outside: y = Σ r^λ (plain + logarithmic ln r) over λ = n, n + 2, -n, 2 - n, and r⁴ times `loaded`.
    plain: [[f64; 4]; 4],
    logarithmic: [[f64; 4]; 2],
    loaded: [f64; 4],
}

/// The transfer matrices of one harmonic.
#[derive(Clone, Debug)]
pub(super) struct Harmonic {
    pub(super) equation: Equation,
    /// From the inner radius to the start of each step, and last to r = 1.
    transfers: Vec<Matrix6<f64>>,
}

impl Harmonic {
    pub(super) fn new(equation: Equation, steps: &[Step]) -> Self {
        let mut transfers = vec![Matrix6::identity()];
        steps.iter().for_each(|step| {
            transfers.push(equation.transfer(step, step.to) * transfers[transfers.len() - 1])
        });
        Self { equation, transfers }
    }

    /// The solution with this state at the inner radius, and its coefficients of rⁿ and rⁿ⁺² outside.
    pub(super) fn solution(&self, start: Vector6<f64>) -> (Solution, [f64; 2]) {
        let (equation, n) = (self.equation, self.equation.n);
        let end = self.transfers[self.transfers.len() - 1] * start;
        let loaded = end[4] / 64.0 * equation.power(4.0)[0];
        let powers = [n, n + 2.0, -n, 2.0 - n].map(|lambda| equation.power(lambda));
        // Where an exponent repeats an earlier one, its solution is the derivative by λ.
        let repeats = [
            None,
            None,
            (n == 0.0).then_some(0),
            [Some(1), Some(0)].get(n as usize).copied().flatten(),
        ];
        let columns = [0, 1, 2, 3].map(|term| powers[term][usize::from(repeats[term].is_some())]);
        let amounts = Matrix4::from_columns(&columns)
            .lu()
            .solve(&(end.fixed_rows::<4>(0) - loaded))
            .unwrap_or_default();
        let mut logarithmic = [Vector4::zeros(); 2];
        for (term, earlier) in repeats.into_iter().enumerate() {
            earlier
                .into_iter()
                .for_each(|earlier| logarithmic[earlier] = amounts[term] * powers[term][0]);
        }
        (
            Solution {
                start,
                plain: [0, 1, 2, 3].map(|term| (amounts[term] * columns[term]).into()),
                logarithmic: logarithmic.map(Into::into),
                loaded: loaded.into(),
            },
            [amounts[0], amounts[1]],
        )
    }

    /// The transfer matrix from the inner radius to ln r, which lies in the step of this number.
    pub(super) fn inside(&self, index: usize, step: &Step, t: f64) -> Matrix6<f64> {
        self.equation.transfer(step, t) * self.transfers[index]
    }
}

impl Solution {
    /// The state at r ≥ 1, given r², ln r, rⁿ and r⁻ⁿ.
    #[inline(always)]
    pub(super) fn outside(&self, [square, log, rising, falling]: [f64; 4]) -> [f64; 4] {
        let (Self { plain, logarithmic, loaded, .. }, mut state) = (self, [0.0; 4]);
        for (i, value) in state.iter_mut().enumerate() {
            let growing = plain[0][i]
                + log * logarithmic[0][i]
                + square * (plain[1][i] + log * logarithmic[1][i]);
            *value = rising * growing
                + falling * (plain[2][i] + square * plain[3][i])
                + square * square * loaded[i];
        }
        state
    }
}
