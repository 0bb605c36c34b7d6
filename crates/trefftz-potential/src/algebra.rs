//! The dense and sparse solvers of all methods.

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Col, Mat};

use crate::error::{Error, Result};
use crate::solution::Conditioning;

/// The most unknowns of a dense system, and of a sparse one.
pub(crate) const MOST_DENSE: usize = 2048;
pub(crate) const MOST_SPARSE: usize = 500_000;

/// Singular values below this share of the largest are round-off.
pub(crate) const ROUND_OFF: f64 = 1e-15;

/// Equations with all their coefficients.
#[derive(Default)]
pub(crate) struct Dense {
    rows: Vec<Vec<f64>>,
    values: Vec<f64>,
}

fn finite(values: &Col<f64>) -> Result<Vec<f64>> {
    if values.is_all_finite() {
        Ok(values.iter().copied().collect())
    } else {
        Err(Error::Numerical)
    }
}

impl Dense {
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = f64>, value: f64) {
        self.rows.push(row.into_iter().collect());
        self.values.push(value);
    }

    fn matrix(&self, scales: &[f64]) -> Result<Mat<f64>> {
        let matrix = Mat::from_fn(self.rows.len(), scales.len(), |row, column| {
            self.rows[row][column] * scales[column]
        });
        if matrix.is_all_finite() { Ok(matrix) } else { Err(Error::Numerical) }
    }

    /// The factors that give each column the norm 1.
    pub(crate) fn equilibration(&self) -> Vec<f64> {
        let norm =
            |column: usize| Col::from_fn(self.rows.len(), |row| self.rows[row][column]).norm_l2();
        (0..self.rows[0].len())
            .map(|column| Some(norm(column)).filter(|own| *own > 0.0).map_or(1.0, f64::recip))
            .collect()
    }

    /// The least squares. Directions whose singular values are below a share of the largest are left out.
    pub(crate) fn solve(&self, cutoff: f64) -> Result<Vec<f64>> {
        let scales = self.equilibration();
        let (matrix, values) =
            (self.matrix(&scales)?, Col::from_fn(self.values.len(), |row| self.values[row]));
        let parts = matrix.thin_svd().map_err(|_| Error::Numerical)?;
        let (singular, mut found) = (parts.S().column_vector(), Col::<f64>::zeros(scales.len()));
        // The later rounds take back the round-off of the decomposition.
        for _ in 0..3 {
            let mut amounts = parts.U().transpose() * (&values - &matrix * &found);
            for (amount, &own) in amounts.iter_mut().zip(singular.iter()) {
                *amount = if own > cutoff * singular[0] { *amount / own } else { 0.0 };
            }
            found += parts.V() * amounts;
        }
        finite(&Col::from_fn(scales.len(), |row| found[row] * scales[row]))
    }

    /// That of the columns times some scales, at a solution of the unscaled ones.
    pub(crate) fn conditioning(&self, scales: &[f64], solution: &[f64]) -> Result<Conditioning> {
        let singular = self.matrix(scales)?.singular_values().map_err(|_| Error::Numerical)?;
        let least = singular[singular.len() - 1];
        let values = Col::from_fn(self.values.len(), |row| self.values[row]).norm_l2();
        let solution = Col::from_fn(scales.len(), |row| solution[row] / scales[row]).norm_l2();
        Ok(Conditioning {
            number: singular[0] / least,
            effective: values / (least * solution).max(f64::MIN_POSITIVE),
        })
    }
}

/// As many equations as unknowns, each with few terms.
pub(crate) struct Sparse {
    terms: Vec<Triplet<usize, usize, f64>>,
    pub(crate) values: Vec<f64>,
    fixed: Vec<Option<f64>>,
}

impl Sparse {
    pub(crate) fn new(unknowns: usize) -> Self {
        Self { terms: Vec::new(), values: vec![0.0; unknowns], fixed: vec![None; unknowns] }
    }

    pub(crate) fn add(&mut self, row: usize, column: usize, factor: f64) {
        self.terms.push(Triplet::new(row, column, factor));
    }

    /// Replaces an unknown's equation by its value.
    pub(crate) fn fix(&mut self, unknown: usize, value: f64) {
        self.fixed[unknown] = Some(value);
    }

    pub(crate) fn free_unknowns(&self) -> usize {
        self.fixed.iter().filter(|own| own.is_none()).count()
    }

    pub(crate) fn solve(mut self) -> Result<Vec<f64>> {
        let (count, fixed) = (self.values.len(), &self.fixed);
        self.terms.retain(|term| fixed[term.row].is_none());
        self.terms.extend(
            (0..count).filter(|&own| fixed[own].is_some()).map(|own| Triplet::new(own, own, 1.0)),
        );
        let values = Col::from_fn(count, |row| fixed[row].unwrap_or(self.values[row]));
        if !self.terms.iter().all(|term| term.val.is_finite()) {
            return Err(Error::Numerical);
        }
        let matrix = SparseColMat::try_new_from_triplets(count, count, &self.terms)
            .map_err(|_| Error::Numerical)?;
        let factors = matrix.sp_lu().map_err(|_| Error::Numerical)?;
        let found = factors.solve(&values);
        finite(&(factors.solve(&values - &matrix * &found) + found))
    }
}
