//! Many inclusions that the mesh ignores (Novák, Kaczmarczyk, Grassl, Zeman and Pearce, 2012).
//!
//! Each answers with Eshelby's field to one uniform strain: the mean, over it, of a polynomial
//! solution and of the fields of all the others. Sweeps make those strains self-compatible.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use nalgebra::{Matrix6, Vector6};
use trefftz_core::{Point, Vec3};

use super::eshelby::Eshelby;
use super::solutions::Solutions;
use super::theory::{Isotropic, QUANTITIES};

const MOST_SWEEPS: usize = 300;

/// Sweeps end with a change below this share of each solution's largest strain.
const SETTLED: f64 = 1e-9;

/// The mean at the six ends of the axes, shortened by √(3/5), is exact for a cubic.
const SAMPLES: usize = 6;

/// The inclusions' strains did not settle.
#[derive(Clone, Copy, Debug)]
pub struct Unsettled;

#[derive(Clone, Debug)]
pub(super) struct Swarm {
    members: Arc<Vec<Eshelby>>,
    /// Six rows for each member, and a column for each solution.
    strains: Mat<f64>,
}

/// Each member's mean strains, from a table of some solutions at the sample points.
fn mean_strains(values: &[f64], compliance: &Matrix6<f64>, mut strains: MatMut<'_, f64>) {
    let points = SAMPLES * strains.nrows() / 6;
    for (column, own) in values.chunks_exact(QUANTITIES * points).enumerate() {
        for member in 0..points / SAMPLES {
            let stress = Vector6::from_fn(|row, _| {
                own[(3 + row) * points + SAMPLES * member..][..SAMPLES].iter().sum::<f64>()
                    / SAMPLES as f64
            });
            (compliance * stress)
                .iter()
                .zip(6 * member..)
                .for_each(|(value, row)| strains[(row, column)] = *value);
        }
    }
}

impl Swarm {
    /// The answer of some inclusions to polynomial solutions.
    pub(super) fn new(
        members: Arc<Vec<Eshelby>>,
        matrix: Isotropic,
        plain: &Solutions,
    ) -> Result<Self, Unsettled> {
        let (size, compliance) = (6 * members.len(), matrix.compliance());
        let ends = |member: &Eshelby| {
            let shape = member.particle.ellipsoid;
            let arm = |end: usize| Vec3::ith(end / 2, [-1.0, 1.0][end % 2] * 0.6_f64.sqrt());
            (0..SAMPLES).map(move |end| Point::from(shape.from_ball(arm(end))))
        };
        let points: Vec<Point> = members.iter().flat_map(ends).collect();
        let mut values = vec![0.0; plain.count.max(6) * QUANTITIES * points.len()];
        let (mut given, mut influence) = (Mat::zeros(size, plain.count), Mat::zeros(size, size));
        plain.fill(&points, &mut values);
        mean_strains(
            &values[..plain.count * QUANTITIES * points.len()],
            &compliance,
            given.as_mut(),
        );
        for (member, first) in members.iter().zip((0..).step_by(6)) {
            member.fill(&points, &mut values);
            let own = &values[..6 * QUANTITIES * points.len()];
            mean_strains(own, &compliance, influence.get_mut(.., first..first + 6));
            influence.get_mut(first..first + 6, first..first + 6).fill(0.0);
        }
        // Gauss and Seidel's sweeps converge, since the inclusions' energy is positive.
        let (mut strains, rows) = (given.clone(), influence.transpose().to_owned());
        let mut next = Mat::zeros(6, plain.count);
        let sizes: Vec<f64> = given.col_iter().map(|column| column.norm_max()).collect();
        for _ in 0..MOST_SWEEPS {
            let mut is_settled = true;
            for own in (0..size).step_by(6).map(|first| first..first + 6) {
                next.copy_from(given.get(own.clone(), ..));
                matmul(
                    &mut next,
                    Accum::Add,
                    rows.get(.., own.clone()).transpose(),
                    &strains,
                    1.0,
                    Par::Seq,
                );
                let change = &next - strains.get(own.clone(), ..);
                is_settled &= change
                    .col_iter()
                    .zip(&sizes)
                    .all(|(own, size)| own.norm_max() <= SETTLED * size);
                strains.get_mut(own, ..).copy_from(&next);
            }
            if is_settled {
                return Ok(Self { members, strains });
            }
        }
        Err(Unsettled)
    }

    pub(super) fn members(&self) -> Arc<Vec<Eshelby>> {
        self.members.clone()
    }

    /// That of sums of its solutions, then of another's with the same members.
    pub(super) fn sums(&self, others: Option<&Self>, weights: &[Vec<f64>]) -> Self {
        let mut strains = Mat::zeros(self.strains.nrows(), weights.len());
        for (sum, weights) in weights.iter().enumerate() {
            let columns =
                self.strains.col_iter().chain(others.iter().flat_map(|own| own.strains.col_iter()));
            for (column, weight) in columns.zip(weights) {
                strains
                    .col_as_slice_mut(sum)
                    .iter_mut()
                    .zip(column.iter())
                    .for_each(|(a, b)| *a += weight * b);
            }
        }
        Self { members: self.members(), strains }
    }

    /// Adds the members' fields to a table of the solutions.
    pub(super) fn add_to(&self, points: &[Point], values: &mut [f64]) {
        /// Members whose fields are held at once.
        const GROUP: usize = 16;
        let rows = QUANTITIES * points.len();
        let mut sums = MatMut::from_column_major_slice_mut(values, rows, self.strains.ncols());
        let mut fields = vec![0.0; 6 * GROUP * rows];
        for (group, first) in self.members.chunks(GROUP).zip((0..).step_by(6 * GROUP)) {
            group
                .iter()
                .zip(fields.chunks_exact_mut(6 * rows))
                .for_each(|(member, own)| member.fill(points, own));
            let fields = MatRef::from_column_major_slice(
                &fields[..6 * group.len() * rows],
                rows,
                6 * group.len(),
            );
            matmul(
                &mut sums,
                Accum::Add,
                fields,
                self.strains.subrows(first, 6 * group.len()),
                1.0,
                Par::Seq,
            );
        }
    }
}
