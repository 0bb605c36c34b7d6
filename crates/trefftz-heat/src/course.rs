//! Data that varies in space and time, as a few of its own snapshots times piecewise polynomials in time.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector, SMatrix};

/// The points, and so the coefficients, of a panel.
pub(crate) const NODES: usize = 9;

/// The first panels are no longer than the end over this. A pulse that falls between their points goes unseen.
const FEWEST_PANELS: f64 = 64.0;
const MOST_PANELS: usize = 20_000;
const MOST_SNAPSHOTS: usize = 120;

/// A jump is placed to within this share of the end.
const SHORTEST_PANEL: f64 = 1e-11;

/// A panel's first and last points lie this share inside it, so that a jump at its end is none for it.
const INSET: f64 = 1e-9;

/// One stretch of time.
pub(crate) struct Panel {
    pub(crate) span: [f64; 2],
    /// A row for each snapshot: the factors on the powers of the share of the span that has passed.
    pub(crate) powers: DMatrix<f64>,
}

/// The data is Σ aᵢ(t) f(tᵢ).
pub struct Course {
    /// The times tᵢ.
    pub snapshots: Vec<f64>,
    /// About the share of the data that this misses. It is zero if it has the accuracy that was asked for.
    pub misfit: f64,
    /// In order. Each time that is reported ends one.
    pub(crate) panels: Vec<Panel>,
}

fn node(index: usize) -> f64 {
    0.5 - (0.5 - INSET) * (PI * index as f64 / (NODES - 1) as f64).cos()
}

fn spans(times: &[f64]) -> impl Iterator<Item = [f64; 2]> + '_ {
    [0.0].into_iter().chain(times.iter().copied()).zip(times).map(|(from, &to)| [from, to])
}

/// An orthonormal basis that grows to hold the samples.
struct Span {
    vectors: Vec<DVector<f64>>,
    /// The largest sample's norm, and the largest part that was left out for want of room.
    scale: f64,
    missed: f64,
}

impl Span {
    fn coordinates(&mut self, sample: Vec<f64>, accuracy: f64) -> DVector<f64> {
        let (mut rest, mut coordinates) = (DVector::from(sample), DVector::zeros(MOST_SNAPSHOTS));
        self.scale = self.scale.max(rest.norm());
        for _ in 0..2 {
            for (vector, coordinate) in self.vectors.iter().zip(&mut coordinates) {
                let overlap = vector.dot(&rest);
                rest.axpy(-overlap, vector, 1.0);
                *coordinate += overlap;
            }
        }
        match rest.norm() {
            norm if norm <= 0.1 * accuracy * self.scale => {}
            norm if self.vectors.len() == MOST_SNAPSHOTS => self.missed = self.missed.max(norm),
            norm => {
                coordinates[self.vectors.len()] = norm;
                self.vectors.push(rest / norm);
            }
        }
        coordinates
    }
}

/// The size of the last two Chebyshev terms through a panel's samples.
fn roughness(samples: &[DVector<f64>]) -> f64 {
    let term = |degree: usize| {
        let factor = |index: usize| {
            let share =
                if index.is_multiple_of(NODES - 1) { 1.0 } else { 2.0 } / (NODES - 1) as f64;
            share * (degree as f64 * (1.0 - 2.0 * node(index)).acos()).cos()
        };
        // The mean is taken out, since the inset points are not quite Chebyshev's.
        let parts = samples.iter().enumerate().map(|(i, own)| (own - &samples[0]) * factor(i));
        parts.sum::<DVector<f64>>().norm()
    };
    term(NODES - 1) + term(NODES - 2)
}

/// The columns from which all others follow with small factors, by Gram–Schmidt with pivoting.
fn skeleton(mut columns: DMatrix<f64>, least: f64) -> Vec<usize> {
    let mut chosen = Vec::new();
    while chosen.len() < columns.nrows() {
        let norms = columns.column_iter().map(|own| own.norm()).enumerate();
        let Some((best, norm)) =
            norms.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|own| own.1 > least)
        else {
            break;
        };
        let direction = columns.column(best) / norm;
        let overlaps = columns.tr_mul(&direction);
        columns.ger(-1.0, &direction, &overlaps, 1.0);
        chosen.push(best);
    }
    chosen
}

impl Course {
    /// That of data that does not change, up to the last of some ascending times.
    pub fn constant(times: &[f64]) -> Self {
        let powers = DMatrix::from_fn(1, NODES, |_, power| f64::from(power == 0));
        let panels = spans(times).map(|span| Panel { span, powers: powers.clone() }).collect();
        Self { snapshots: vec![0.0], misfit: 0.0, panels }
    }

    /// Follows the values that `sample` gives at some points, to a share `accuracy` of their largest norm.
    pub fn fit<E>(
        sample: impl Fn(f64) -> Result<Vec<f64>, E>,
        times: &[f64],
        accuracy: f64,
    ) -> Result<Self, E> {
        let end = times.last().copied().unwrap_or(0.0);
        let divided = |[from, to]: [f64; 2]| {
            let count = (FEWEST_PANELS * (to - from) / end).ceil();
            let at =
                move |step: f64| if step == count { to } else { from + (to - from) * step / count };
            (0..count as u32).map(move |step| [0, 1].map(|next| at(f64::from(step + next))))
        };
        let mut waiting: std::collections::VecDeque<[f64; 2]> =
            spans(times).flat_map(divided).collect();
        let time_of = |[from, to]: [f64; 2], index: usize| from + (to - from) * node(index);
        let mut basis = Span { vectors: Vec::new(), scale: 0.0, missed: 0.0 };
        for &span in &waiting {
            basis.scale = basis.scale.max(DVector::from(sample(time_of(span, 3))?).norm());
        }
        let (mut done, mut rough) = (Vec::new(), 0.0);
        while let Some(span @ [from, to]) = waiting.pop_front() {
            let samples = (0..NODES)
                .map(|index| Ok(basis.coordinates(sample(time_of(span, index))?, accuracy)));
            let samples = samples.collect::<Result<Vec<_>, E>>()?;
            let error = roughness(&samples);
            let is_rough = error > accuracy * basis.scale && to - from > SHORTEST_PANEL * end;
            if is_rough && done.len() + waiting.len() < MOST_PANELS {
                waiting.extend([[from, 0.5 * (from + to)], [0.5 * (from + to), to]]);
            } else {
                rough = if is_rough { error.max(rough) } else { rough };
                done.push((span, samples));
            }
        }
        done.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));

        let all = DMatrix::from_fn(basis.vectors.len(), NODES * done.len(), |row, column| {
            done[column / NODES].1[column % NODES][row]
        });
        let chosen = skeleton(all.clone(), accuracy * basis.scale);
        let misfit = rough.max(basis.missed) / basis.scale.max(f64::MIN_POSITIVE);
        let factors = if chosen.is_empty() {
            DMatrix::zeros(0, all.ncols())
        } else {
            let (orthogonal, triangle) = all.select_columns(&chosen).qr().unpack();
            triangle.solve_upper_triangular_unchecked(&orthogonal.tr_mul(&all))
        };
        let vandermonde =
            SMatrix::<f64, NODES, NODES>::from_fn(|index, power| node(index).powi(power as i32))
                .lu();
        let panel = |(index, own): (usize, &([f64; 2], _))| {
            let mut powers = factors.columns(NODES * index, NODES).transpose();
            vandermonde.solve_mut(&mut powers);
            Panel { span: own.0, powers: powers.transpose() }
        };
        Ok(Self {
            snapshots: chosen.iter().map(|own| time_of(done[own / NODES].0, own % NODES)).collect(),
            misfit,
            panels: done.iter().enumerate().map(panel).collect(),
        })
    }

    /// The factors aᵢ at one of the times that it was made for.
    pub fn factors(&self, time: f64) -> Vec<f64> {
        let panel = self.panels.partition_point(|panel| panel.span[1] < time);
        self.panels[panel].powers.row_iter().map(|row| row.sum()).collect()
    }

    /// About the time over which the data has changed just before such a time, if that is short.
    pub fn pace_at(&self, time: f64) -> Option<f64> {
        let end = self.panels.last()?.span[1];
        let before =
            self.panels[..self.panels.partition_point(|own| own.span[1] <= time)].iter().rev();
        // A short panel matters less the longer ago it was.
        let spans = before.take_while(|own| time - own.span[1] < end / FEWEST_PANELS);
        let halved = spans.filter(|own| own.span[1] - own.span[0] < 0.25 * end / FEWEST_PANELS);
        halved.map(|own| (time - own.span[1]).max(own.span[1] - own.span[0])).reduce(f64::min)
    }
}
