//! The scalar homotopy method (Liu, Yeih, Kuo and Atluri, 2009).
//!
//! x follows h = (t |F|² - (1 - t) |x - a|²) / 2 = 0 from the guess a at t = 0 to a root at t = 1,
//! along the gradient of h: ẋ = e - (h,t + h,x · e) h,x / |h,x|².

use faer::{Col, Mat, Scale};

use crate::Solved;
use crate::error::{Result, is_size, require};

/// e, which moves x off the guess, where h,x is zero.
const STRAIN_RATE: f64 = 1e-16;

/// The group-preserving scheme grows exponentially, which throws x out of a false minimum. A step of more than this many times |x| is Euler's.
const LONGEST_TURN: f64 = 30.0;

/// A step that leaves the domain of F is halved so many times at most.
const HALVINGS: usize = 60;

type Function<'a, T> = Box<dyn Fn(&[f64]) -> T + 'a>;

/// F(x) = 0, with any numbers of equations and unknowns. No matrix is inverted, and the convergence is linear.
///
/// ```
/// use trefftz_inverse::Homotopy;
///
/// let on_circle = Homotopy::new(|x| vec![x[0] * x[0] + x[1] * x[1] - 1.0]).solve(&[3.0, 4.0])?;
/// assert!(on_circle.converged && (on_circle.solution[0] - 0.6).abs() < 1e-8);
/// # Ok::<(), trefftz_inverse::Error>(())
/// ```
pub struct Homotopy<'a> {
    equations: Function<'a, Vec<f64>>,
    jacobian: Option<Function<'a, Mat<f64>>>,
    tolerance: f64,
    steps: usize,
    most_iterations: usize,
}

/// One step of the group-preserving scheme, which keeps (x, |x|) on its cone.
fn preserving_step(at: &Col<f64>, rate: &Col<f64>, time: f64) -> Col<f64> {
    let (size, speed) = (at.norm_l2(), rate.norm_l2());
    let turn = time * speed / size;
    if !(turn > 0.0 && turn <= LONGEST_TURN) {
        return Scale(time) * rate;
    }
    // cosh - 1 without the difference.
    let along = 2.0 * (0.5 * turn).sinh().powi(2) * (rate.transpose() * at) / speed;
    Scale((turn.sinh() * size + along) / speed) * rate
}

/// The Jacobian by central differences, or by one-sided ones at the edge of the function's domain.
pub(crate) fn differences(
    function: &dyn Fn(&[f64]) -> Vec<f64>,
    at: &[f64],
    value: &[f64],
) -> Mat<f64> {
    let mut jacobian = Mat::zeros(value.len(), at.len());
    let size = at.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
    for column in 0..at.len() {
        let step =
            6e-6 * Some(at[column].abs().max(1e-2 * size)).filter(|own| *own > 0.0).unwrap_or(1.0);
        let [below, above] = [-step, step].map(|shift| {
            let mut moved = at.to_vec();
            moved[column] += shift;
            let found = function(&moved);
            let is_usable = found.len() == value.len() && found.iter().all(|own| own.is_finite());
            if is_usable { (shift, found) } else { (0.0, value.to_vec()) }
        });
        for row in 0..value.len() {
            jacobian[(row, column)] = (above.1[row] - below.1[row]) / (above.0 - below.0);
        }
    }
    jacobian
}

impl<'a> Homotopy<'a> {
    /// F. Outside its domain it may return values that are not finite.
    pub fn new(equations: impl Fn(&[f64]) -> Vec<f64> + 'a) -> Self {
        let equations = Box::new(equations);
        Self { equations, jacobian: None, tolerance: 1e-10, steps: 2, most_iterations: 200_000 }
    }

    /// ∂Fᵢ/∂xⱼ, in place of central differences.
    #[must_use]
    pub fn jacobian(self, jacobian: impl Fn(&[f64]) -> Mat<f64> + 'a) -> Self {
        Self { jacobian: Some(Box::new(jacobian)), ..self }
    }

    /// The |F| at which to stop. The default is 1e-10. With noisy data, it must be above the least |F|.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The steps from t = 0 to 1, after which it restarts with x as the guess. The default is 2, the fewest.
    #[must_use]
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// The steps of all restarts together. The default is 200,000.
    #[must_use]
    pub fn most_iterations(self, most_iterations: usize) -> Self {
        Self { most_iterations, ..self }
    }

    /// F, if it has so many finite values.
    fn value(&self, at: &Col<f64>, count: usize) -> Option<Vec<f64>> {
        let value = at.is_all_finite().then(|| (self.equations)(&entries(at)))?;
        (value.len() == count && value.iter().all(|own| own.is_finite())).then_some(value)
    }

    fn rate(&self, at: &Col<f64>, value: &[f64], guess: &Col<f64>, time: f64) -> Result<Col<f64>> {
        let strain = Col::full(at.nrows(), STRAIN_RATE);
        if time == 0.0 {
            return Ok(strain);
        }
        let jacobian = match &self.jacobian {
            Some(jacobian) => jacobian(&entries(at)),
            None => differences(&self.equations, &entries(at), value),
        };
        require(
            jacobian.shape() == (value.len(), at.nrows()),
            "the Jacobian needs a row for each equation and a column for each unknown",
        )?;
        let (value, moved) = (faer::ColRef::from_slice(value), at - guess);
        let gradient = Scale(time) * (jacobian.transpose() * value) - Scale(1.0 - time) * &moved;
        let (growth, slope) =
            (0.5 * (value.squared_norm_l2() + moved.squared_norm_l2()), gradient.norm_l2());
        Ok(&strain - Scale((growth + gradient.transpose() * &strain) / slope / slope) * gradient)
    }

    /// From a guess. If it does not converge, the solution is the point with the least |F| that it passed.
    pub fn solve(&self, guess: &[f64]) -> Result<Solved> {
        require(is_size(self.tolerance), "the tolerance must be a number, zero or more")?;
        require(self.steps >= 2, "a path takes two steps at least")?;
        let is_usable = |own: &[f64]| !own.is_empty() && own.iter().all(|own| own.is_finite());
        require(is_usable(guess), "the guess needs one finite number or more")?;
        let mut value = (self.equations)(guess);
        require(is_usable(&value), "the equations have no finite values at the guess")?;
        let norm = |value: &[f64]| faer::ColRef::from_slice(value).norm_l2();
        let mut at: Col<f64> = guess.iter().copied().collect();
        let (mut guess, mut best, mut iterations) = (at.clone(), (at.clone(), norm(&value)), 0);
        let span = 1.0 / self.steps as f64;
        while best.1 > self.tolerance && iterations < self.most_iterations {
            let step = iterations % self.steps;
            if step == 0 {
                guess = at.clone();
            }
            let rate = self.rate(&at, &value, &guess, span * step as f64)?;
            let change = preserving_step(&at, &rate, span);
            let mut shortened =
                (0..HALVINGS).map(|own| &at + Scale(0.5_f64.powi(own as i32)) * &change);
            // There is none at a stationary point of |F|.
            let Some(next) = shortened.find_map(|own| Some((self.value(&own, value.len())?, own)))
            else {
                break;
            };
            (value, at) = next;
            iterations += 1;
            if norm(&value) < best.1 {
                best = (at.clone(), norm(&value));
            }
        }
        let (solution, residual) = best;
        Ok(Solved {
            solution,
            iterations,
            residual,
            converged: residual <= self.tolerance,
            parameter: None,
        })
    }
}

pub(crate) fn entries(vector: &Col<f64>) -> Vec<f64> {
    vector.iter().copied().collect()
}
