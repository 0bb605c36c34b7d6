//! The choice of a method, and what each returns.

use faer::Col;

use crate::{Inversion, Placement};

/// How the parameter λ of a filter on the singular values is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rule {
    /// This one, in the units of the singular values.
    Fixed(f64),
    /// Generalised cross-validation.
    CrossValidation,
    /// The sharpest corner of the solution's norm against the residual's, on logarithmic axes.
    LCurve,
    /// The largest that leaves no more residual than the [noise](crate::System::noise) explains.
    Discrepancy,
    /// That under which the data are likeliest, if the unknowns are independent and Gaussian. It uses the noise, if that is given.
    Evidence,
}

/// A method for Ax = b. All but the first two iterate, and regularise by stopping early.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// The least of |Ax - b|² + λ² |x|².
    Tikhonov(Rule),
    /// Least squares without the singular values below λ.
    TruncatedSvd(Rule),
    /// Conjugate gradients on the normal equations.
    ConjugateGradients,
    /// The same after giving all columns one norm (Liu and Atluri, 2013).
    Equilibrated,
    /// The same with the system's [`Conditioner`](crate::Conditioner) (Liu, Yeih and Atluri, 2009).
    Conditioned(Placement),
    /// b times an inverse from matrix conjugate gradients (Liu, Hong and Atluri, 2010).
    MatrixGradients(Inversion),
    /// Their natural regularisation: conjugate gradients with the further equation x₀ · Ax = x₀ · b.
    Natural,
    /// The optimal vector method, or dynamical Tikhonov regularisation (Liu, 2013).
    OptimalVector {
        /// γ, from 0 to below 1: the share by which each step stops short.
        relaxation: f64,
    },
}

impl Default for Method {
    /// That with the least errors over the benchmarks of the manual. It needs the noise.
    fn default() -> Self {
        Self::Tikhonov(Rule::Discrepancy)
    }
}

/// What every method returns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// x, which is finite.
    pub solution: Col<f64>,
    /// The steps that were taken; one for a decomposition.
    pub iterations: usize,
    /// |Ax - b|, or |F(x)| for a nonlinear system.
    pub residual: f64,
    /// Whether the iteration met its criterion, or the rule found its parameter. It does not say that x is accurate.
    pub converged: bool,
    /// λ, or the last α of the optimal vector method.
    pub parameter: Option<f64>,
}
