//! A linear system, and what is known about it.

use faer::{Col, ColRef, Mat, MatRef};

use crate::error::{Error, Result, is_size, require};
use crate::gradients::{self, Iterate, Stop, with_sum};
use crate::spectrum::{Filter, Spectrum, Svd, discrepancy};
use crate::{Conditioner, Method, Placement, Rule, Solved, equilibration, optimal_vector};

const USUAL_ITERATIONS: usize = 10_000;

/// Ax = b, with any numbers of rows and columns.
#[derive(Clone, Debug)]
pub struct System {
    matrix: Mat<f64>,
    data: Col<f64>,
    /// Those that the rows stand for.
    pub(crate) equations: usize,
    noise: Option<f64>,
    tolerance: Option<f64>,
    most_iterations: usize,
    start: Option<Col<f64>>,
    natural_vector: Option<Col<f64>>,
    conditioner: Conditioner,
}

/// How a solution answers to errors in the data.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Conditioning {
    /// The ratio of the largest singular value to the least, which is infinite if that is zero.
    pub number: f64,
    /// |b| / |x| times the most by which the method magnifies a change of b: the bound on the relative error of x over
    /// that of b (Li, Huang, Chen and Wei). An iteration counts as if it had run to its end.
    pub effective: f64,
}

impl Conditioning {
    /// `norms` are those of b and x.
    pub(crate) fn of(values: &[f64], filter: Filter, parameter: f64, norms: [f64; 2]) -> Self {
        let gain = |&value: &f64| match filter.shares(value, parameter)[0] {
            0.0 if parameter > 0.0 => 0.0,
            _ if value == 0.0 => f64::INFINITY,
            kept => kept / value,
        };
        let ends = values.first().zip(values.last());
        Self {
            number: ends.map_or(f64::INFINITY, |(largest, least)| largest / least),
            effective: match values.iter().map(gain).fold(0.0, f64::max) {
                gain if gain > 0.0 && norms[1] > 0.0 => gain * norms[0] / norms[1],
                _ => 1.0,
            },
        }
    }
}

pub(crate) fn require_matrix(matrix: &Mat<f64>) -> Result<()> {
    require(matrix.nrows() > 0 && matrix.ncols() > 0, "the matrix is empty")?;
    require(matrix.is_all_finite(), "an entry of the matrix is not a finite number")
}

fn require_vector(vector: &Col<f64>, what: &str, length: usize) -> Result<()> {
    let count = vector.nrows();
    require(count == length, &format!("{what} has {count} entries, and needs {length}"))?;
    require(vector.is_all_finite(), &format!("an entry of {what} is not a finite number"))
}

impl System {
    /// Errs if the sizes differ, or an entry is no finite number.
    pub fn new(matrix: &Mat<f64>, data: &Col<f64>) -> Result<Self> {
        require_matrix(matrix)?;
        require_vector(data, "the right-hand side", matrix.nrows())?;
        Ok(Self {
            matrix: matrix.clone(),
            data: data.clone(),
            equations: data.nrows(),
            noise: None,
            tolerance: None,
            most_iterations: USUAL_ITERATIONS,
            start: None,
            natural_vector: None,
            conditioner: Conditioner::new(),
        })
    }

    /// The standard deviation of the error in each entry of b. An iteration then stops once that explains its residual.
    #[must_use]
    pub fn noise(self, deviation: f64) -> Self {
        Self { noise: Some(deviation), ..self }
    }

    /// Stops an iteration once the residual of its normal equations has this norm. The default is 1e-14 of their right-hand side.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// The default is 10,000.
    #[must_use]
    pub fn most_iterations(self, most_iterations: usize) -> Self {
        Self { most_iterations, ..self }
    }

    /// A first guess in place of zero. The filters and the iterations then keep it in the directions that they leave out.
    #[must_use]
    pub fn start(self, start: &Col<f64>) -> Self {
        Self { start: Some(start.clone()), ..self }
    }

    /// The x₀ of [`Method::Natural`], with an entry for each row. The default is all ones.
    #[must_use]
    pub fn natural_vector(self, vector: &Col<f64>) -> Self {
        Self { natural_vector: Some(vector.clone()), ..self }
    }

    /// That of [`Method::Conditioned`]. The default has all lengths 1.
    #[must_use]
    pub fn conditioner(self, conditioner: Conditioner) -> Self {
        Self { conditioner, ..self }
    }

    fn check(&self, method: Method) -> Result<()> {
        require(self.noise.is_none_or(is_size), "the noise must be a number, zero or more")?;
        require(
            self.tolerance.is_none_or(is_size),
            "the tolerance must be a number, zero or more",
        )?;
        let (rows, columns) = self.matrix.shape();
        self.start.iter().try_for_each(|own| require_vector(own, "the start", columns))?;
        self.natural_vector.iter().try_for_each(|own| require_vector(own, "x₀", rows))?;
        match method {
            Method::Tikhonov(rule) | Method::TruncatedSvd(rule) => match rule {
                Rule::Fixed(own) => {
                    require(is_size(own), "the parameter must be a number, zero or more")
                }
                Rule::Discrepancy => {
                    require(self.noise.is_some(), "the discrepancy principle needs the noise")
                }
                _ => Ok(()),
            },
            Method::OptimalVector { relaxation } => require(
                (0.0..1.0).contains(&relaxation),
                "the relaxation must be from 0 to below 1",
            ),
            _ => Ok(()),
        }
    }

    /// Solves it. Look at [`Solved::converged`].
    pub fn solve(&self, method: Method) -> Result<Solved> {
        self.check(method)?;
        let start = self.start.clone().unwrap_or_else(|| Col::zeros(self.matrix.ncols()));
        let rest = &self.data - &self.matrix * &start;
        let allowed = self.noise.map(|noise| discrepancy(noise, self.equations as f64));
        let explains = |change: ColRef<'_, f64>| {
            allowed.is_some_and(|allowed| (&self.matrix * change - &rest).norm_l2() <= allowed)
        };
        let (change, parameter) = match method {
            Method::Tikhonov(rule) => self.filter(&rest, Filter::Tikhonov, rule)?,
            Method::TruncatedSvd(rule) => self.filter(&rest, Filter::Truncation, rule)?,
            Method::OptimalVector { relaxation } => {
                // Its direction depends on x itself, and not on the change alone.
                let is_enough = |own: MatRef<'_, f64>| explains((own.col(0) - &start).as_ref());
                let (system, stop) =
                    ((self.matrix.as_ref(), self.data.as_ref()), self.stop(&is_enough));
                let (found, weight) =
                    optimal_vector::descend(system, start.clone(), relaxation, &stop);
                (Iterate { value: &found.value - start.as_mat(), ..found }, Some(weight))
            }
            Method::MatrixGradients(inversion) => {
                let is_enough = |own: MatRef<'_, f64>| explains((own * &rest).as_ref());
                let found = inversion.iterate(self.matrix.as_ref(), &self.stop(&is_enough));
                (Iterate { value: &found.value * rest.as_mat(), ..found }, None)
            }
            _ => (self.descend(&rest, method, &explains)?, None),
        };
        let solution = start + change.value.col(0);
        let residual = (&self.matrix * &solution - &self.data).norm_l2();
        let Iterate { iterations, converged, .. } = change;
        let is_finite = residual.is_finite() && solution.is_all_finite();
        let solved = Solved { solution, iterations, residual, converged, parameter };
        is_finite.then_some(solved).ok_or(Error::Numerical)
    }

    fn stop<'a>(&self, is_enough: &'a dyn Fn(MatRef<'_, f64>) -> bool) -> Stop<'a> {
        Stop { tolerance: self.tolerance, most: self.most_iterations, is_enough }
    }

    fn filter(
        &self,
        data: &Col<f64>,
        filter: Filter,
        rule: Rule,
    ) -> Result<(Iterate, Option<f64>)> {
        let spectrum = Spectrum::new(self.matrix.as_ref(), data.as_ref(), self.equations)?;
        let (parameter, converged) = spectrum.choose(filter, rule, self.noise);
        let value = &spectrum.svd.right * spectrum.filtered(filter, parameter).as_mat();
        Ok((Iterate { value, iterations: 1, converged }, Some(parameter)))
    }

    /// Conjugate gradients on L A R y = L b, with x = R y.
    fn descend(
        &self,
        data: &Col<f64>,
        method: Method,
        explains: &dyn Fn(ColRef<'_, f64>) -> bool,
    ) -> Result<Iterate> {
        let (mut matrix, mut sides) = (self.matrix.clone(), data.as_mat().to_owned());
        let right = match method {
            Method::Equilibrated => {
                let (factors, size) = (equilibration(&matrix), matrix.ncols());
                Some(Mat::from_fn(size, size, |i, j| if i == j { factors[i] } else { 0.0 }))
            }
            Method::Conditioned(placement @ (Placement::B1 | Placement::B2)) => {
                Some(self.conditioner.factor(placement, &matrix)?)
            }
            Method::Conditioned(placement) => {
                let left = self.conditioner.factor(placement, &matrix)?;
                (matrix, sides) = (&left * matrix, &left * sides);
                None
            }
            Method::Natural => {
                let weights =
                    self.natural_vector.clone().unwrap_or_else(|| Col::ones(data.nrows()));
                [matrix, sides] =
                    [matrix, sides].map(|own| with_sum(own.as_ref(), weights.as_ref()));
                None
            }
            _ => None,
        };
        if let Some(right) = &right {
            matrix = matrix * right;
        }
        let back = |own: MatRef<'_, f64>| {
            right.as_ref().map_or_else(|| own.to_owned(), |right| right * own)
        };
        let is_enough = |own: MatRef<'_, f64>| explains(back(own).col(0));
        let start = Mat::zeros(matrix.ncols(), 1);
        let found =
            gradients::descend(matrix.as_ref(), sides.as_ref(), start, &self.stop(&is_enough));
        Ok(Iterate { value: back(found.value.as_ref()), ..found })
    }

    /// The condition numbers of A, at the solution that a method gave.
    pub fn conditioning(&self, method: Method, solved: &Solved) -> Result<Conditioning> {
        let (filter, parameter) = match method {
            Method::Tikhonov(_) => (Filter::Tikhonov, solved.parameter),
            Method::TruncatedSvd(_) => (Filter::Truncation, solved.parameter),
            _ => (Filter::Truncation, None),
        };
        let norms = [self.data.norm_l2(), solved.solution.norm_l2()];
        let values = Svd::new(self.matrix.as_ref())?.values;
        Ok(Conditioning::of(&values, filter, parameter.unwrap_or(0.0), norms))
    }
}
