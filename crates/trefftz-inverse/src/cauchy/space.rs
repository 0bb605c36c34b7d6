//! Equations in the coefficients, and the removal of those that no scale restrains.

use faer::{Col, Mat, MatRef};

use super::basis::{Term, places};
use crate::error::Result;
use crate::spectrum::Svd;

/// Equations that see less than this share of a rigid motion or a net flow leave it open.
pub(super) const UNSEEN: f64 = 1e-6;

/// Weighted equations.
#[derive(Clone)]
pub(super) struct Equations {
    pub(super) rows: Mat<f64>,
    pub(super) values: Col<f64>,
    /// Those that the rows stand for.
    pub(super) count: usize,
    /// What they all read of a unit wave.
    pub(super) size: f64,
}

/// The coefficients base + free g + bound z.
#[derive(Clone)]
pub(super) struct Space {
    pub(super) base: Col<f64>,
    pub(super) free: Mat<f64>,
    pub(super) bound: Mat<f64>,
}

/// Equations in z alone, since what they see of g is spent on fitting them.
pub(super) struct Reduced {
    pub(super) space: Space,
    pub(super) equations: Equations,
    /// The coefficients' answer to independent unit errors in the equations, by way of g.
    pub(super) gain: Mat<f64>,
    /// For each row, the share of it that is spent.
    pub(super) spent: Vec<f64>,
}

/// A triangle R with RᵀR = MᵀM.
pub(super) fn triangle(matrix: MatRef<'_, f64>) -> Mat<f64> {
    if matrix.nrows() <= matrix.ncols() {
        matrix.to_owned()
    } else {
        matrix.qr().thin_R().to_owned()
    }
}

/// The matrices side by side.
pub(super) fn beside(parts: &[MatRef<'_, f64>]) -> Mat<f64> {
    let (mut all, mut first) =
        (Mat::zeros(parts[0].nrows(), parts.iter().map(MatRef::ncols).sum()), 0);
    for part in parts {
        all.subcols_mut(first, part.ncols()).copy_from(part);
        first += part.ncols();
    }
    all
}

impl Equations {
    fn of_whole(whole: MatRef<'_, f64>, count: usize, size: f64) -> Self {
        let last = whole.ncols() - 1;
        Self {
            rows: whole.subcols(0, last).to_owned(),
            values: whole.col(last).to_owned(),
            count,
            size,
        }
    }

    fn whole(&self) -> Mat<f64> {
        beside(&[self.rows.as_ref(), self.values.as_mat()])
    }

    /// With the same residuals' norm, and no more rows than that takes.
    pub(super) fn compressed(&self) -> Self {
        Self::of_whole(triangle(self.whole().as_ref()).as_ref(), self.count, self.size)
    }

    /// One set after the other, each over its deviation. There must be one.
    pub(super) fn stacked<'a>(sets: impl Iterator<Item = (&'a Self, f64)> + Clone) -> Self {
        let parts: Vec<_> = sets.clone().map(|(own, deviation)| own.whole() / deviation).collect();
        let whole = beside(&parts.iter().map(Mat::transpose).collect::<Vec<_>>());
        let size = sets.clone().map(|(own, deviation)| own.size / deviation).fold(0.0, f64::hypot);
        Self::of_whole(whole.transpose(), sets.map(|own| own.0.count).sum(), size)
    }

    pub(super) fn residual(&self, coefficients: &Col<f64>) -> Col<f64> {
        &self.rows * coefficients - &self.values
    }
}

impl Space {
    pub(super) fn whole(terms: &[Term]) -> Self {
        let [free, bound] = [true, false].map(|is_free| {
            let places = places(terms, is_free);
            Mat::from_fn(terms.len(), places.len(), |row, column| f64::from(row == places[column]))
        });
        Self { base: Col::zeros(terms.len()), free, bound }
    }

    pub(super) fn reduce(&self, equations: &Equations) -> Result<Reduced> {
        let (rows, count) = (&equations.rows, self.free.ncols());
        let Svd { left, values, right } = complete((rows * &self.free).as_ref())?;
        let rank = values.iter().filter(|own| **own > UNSEEN * equations.size).count();
        let (left, turned) = (
            left.submatrix(0, 0, rows.nrows(), rank),
            self.free.subcols(0, right.nrows()) * &right,
        );
        let gain = Mat::from_fn(turned.nrows(), rank, |i, j| turned[(i, j)] / values[j]);
        let free = if rank == 0 {
            self.free.clone()
        } else {
            turned.subcols(rank, count - rank).to_owned()
        };
        let (matrix, rest) = (rows * &self.bound, -equations.residual(&self.base));
        let (shares, amounts) = (left.transpose() * &matrix, left.transpose() * &rest);
        Ok(Reduced {
            space: Self {
                base: &self.base + &gain * &amounts,
                free,
                bound: &self.bound - &gain * &shares,
            },
            equations: Equations {
                rows: matrix - left * shares,
                values: rest - left * amounts,
                count: equations.count.saturating_sub(rank),
                size: equations.size,
            },
            spent: left.row_iter().map(|row| row.squared_norm_l2()).collect(),
            gain,
        })
    }
}

/// From unit variables to z with these scales, among which the fields that break the conditions by more than `slack` are damped.
pub(super) fn admissible(
    conditions: MatRef<'_, f64>,
    scales: &[f64],
    slack: f64,
) -> Result<Mat<f64>> {
    let scaled =
        Mat::from_fn(conditions.nrows(), scales.len(), |i, j| conditions[(i, j)] * scales[j]);
    let Svd { values, right, .. } = Svd::new(scaled.as_ref())?;
    let kept: Vec<f64> = values.iter().map(|own| slack / own.hypot(slack)).collect();
    let root = with_deviations(right.as_ref(), &kept, 1.0);
    Ok(Mat::from_fn(scales.len(), scales.len(), |i, j| scales[i] * root[(i, j)]))
}

/// Orthonormal z that break the conditions by `slack` at most.
pub(super) fn null_space(conditions: MatRef<'_, f64>, slack: f64) -> Result<Mat<f64>> {
    let (Svd { values, right, .. }, count) = (complete(conditions)?, conditions.ncols());
    let rank = values.iter().filter(|own| **own > slack).count();
    Ok(if rank == 0 {
        Mat::identity(count, count)
    } else {
        right.subcols(rank, count - rank).to_owned()
    })
}

/// With rows of zeros added, so that V is square unless the matrix is zero.
fn complete(matrix: MatRef<'_, f64>) -> Result<Svd> {
    let (rows, columns) = matrix.shape();
    Svd::new(
        Mat::from_fn(
            rows.max(columns),
            columns,
            |i, j| if i < rows { matrix[(i, j)] } else { 0.0 },
        )
        .as_ref(),
    )
}

/// The symmetric matrix with these factors along some orthonormal directions, and `others` across them.
pub(super) fn with_deviations(
    directions: MatRef<'_, f64>,
    factors: &[f64],
    others: f64,
) -> Mat<f64> {
    let size = directions.nrows();
    let others = if directions.ncols() == size { 0.0 } else { others };
    let scaled =
        Mat::from_fn(size, factors.len(), |i, j| directions[(i, j)] * (factors[j] - others));
    scaled * directions.transpose() + Mat::<f64>::identity(size, size) * others
}
