//! Integration of M x' + K x = F(t), from steps of one length 1 / σ.
//!
//! A step is B = (K + σM)⁻¹M. With w = (K + σM)⁻¹F, the equation is x = w + B d, where d = σx - x'.
//! Repeated steps from the start and from each w span a Krylov space.
//! Its modes decay each at its own rate, and are integrated exactly, so that the length of the step limits nothing.

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use trefftz_core::{add_multiple, dot, product};

use crate::Course;
use crate::course::NODES;

/// Steps beyond this many, and this many more for each start, would gain no more.
const MOST_STEPS: [usize; 2] = [400, 12];

/// A vector adds nothing new if less than this share of it is left.
const DEPENDENT: f64 = 1e-12;

/// With less than this share of a vector left, its round-off along the others counts.
const CANCELLED: f64 = 1e-3;

/// The share of the largest state that round-off leaves uncertain.
const NOISE: f64 = 1e-11;

/// The system of one step.
pub trait Stepper {
    /// Why a step can fail.
    type Error;

    /// σ.
    fn pace(&self) -> f64;

    /// The diagonal of M.
    fn capacities(&self) -> &[f64];

    /// (K + σM)⁻¹ times each vector, with no prescribed temperatures.
    fn step(&self, loads: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Self::Error>;
}

/// A part of F and of the prescribed temperatures.
pub struct Input<'a> {
    /// How it varies.
    pub course: &'a Course,
    /// For each snapshot of that, its w.
    pub responses: Vec<Vec<f64>>,
}

/// The state at one time.
pub struct Snapshot {
    /// x.
    pub values: Vec<f64>,
    /// x', for the unknowns that have a capacity.
    pub rates: Vec<f64>,
}

/// The states at the times that were asked for.
pub struct Evolution {
    /// One for each time.
    pub snapshots: Vec<Snapshot>,
    /// By what share the last steps changed them. It is zero if that was within the accuracy.
    pub unsettled: f64,
}

/// ∫ exp(-x (1 - s)) sᵏ ds from 0 to 1, for each power k.
fn decayed_powers(x: f64) -> [f64; NODES] {
    let mut integrals = [0.0; NODES];
    if x > NODES as f64 {
        integrals[0] = -(-x).exp_m1() / x;
        (1..NODES).for_each(|k| integrals[k] = (1.0 - k as f64 * integrals[k - 1]) / x);
    } else {
        // Downwards, the recurrence forgets its start.
        let mut value = 0.0;
        for k in (0..NODES + 40).rev() {
            value = (1.0 - x * value) / (k + 1) as f64;
            integrals.get_mut(k).into_iter().for_each(|own| *own = value);
        }
    }
    integrals
}

/// Adds μ d at each time for a mode with the rate ρ, in which an input has these shares.
/// With ω their sum, (μ d)' = -ρ μ d + σω - ω'.
fn add_response(
    course: &Course,
    shares: &[f64],
    [rate, pace]: [f64; 2],
    times: &[f64],
    sums: &mut [f64],
) {
    let (mut value, mut before, mut next) = (0.0, 0.0, 0);
    let (mut last_length, mut decay, mut integrals) = (0.0, 1.0, [0.0; NODES]);
    for panel in &course.panels {
        let length = panel.span[1] - panel.span[0];
        if (length - last_length).abs() > 1e-13 * length {
            (last_length, decay, integrals) =
                (length, (-rate * length).exp(), decayed_powers(rate * length));
        }
        let powers: [f64; NODES] =
            std::array::from_fn(|k| dot(shares, panel.powers.column(k).as_slice()));
        let slope = |k: usize| powers.get(k + 1).map_or(0.0, |own| (k + 1) as f64 * own);
        let drive: [f64; NODES] = std::array::from_fn(|k| pace * length * powers[k] - slope(k));
        value = (value - powers[0] + before) * decay + dot(&drive, &integrals);
        before = powers.iter().sum();
        if times.get(next) == Some(&panel.span[1]) {
            sums[next] += value;
            next += 1;
        }
    }
}

/// Takes from some columns their parts along orthonormal vectors, twice for round-off, and returns those.
fn project_out(vectors: MatRef<'_, f64>, mut columns: MatMut<'_, f64>) -> Mat<f64> {
    let mut pass = || {
        let overlaps = product(vectors.transpose(), columns.rb());
        matmul(columns.rb_mut(), Accum::Add, vectors, &overlaps, -1.0, Par::Seq);
        overlaps
    };
    pass() + pass()
}

/// Orthonormal states √M x.
struct Krylov {
    vectors: Mat<f64>,
    /// B times each of the first of them, with all unknowns, and its coordinates.
    images: Vec<(Vec<f64>, Vec<f64>)>,
    /// The unknowns with a capacity, and its root.
    roots: Vec<(usize, f64)>,
}

impl Krylov {
    /// Makes room for the states of some sets of unknowns, and returns their coordinates.
    fn absorb(&mut self, sets: &[&[f64]]) -> Vec<Vec<f64>> {
        let (roots, old) = (&self.roots, self.vectors.ncols());
        let mut rests =
            Mat::from_fn(roots.len(), sets.len(), |i, j| roots[i].1 * sets[j][roots[i].0]);
        let sizes: Vec<f64> = rests.col_iter().map(|own| own.norm_l2()).collect();
        let along_old = project_out(self.vectors.as_ref(), rests.as_mut());
        self.vectors.reserve(roots.len(), (old + sets.len()).next_power_of_two());
        let absorb = |(index, size): (usize, f64)| {
            let mut rest = rests.subcols_mut(index, 1);
            let before = rest.norm_l2();
            let along_new = project_out(self.vectors.get(.., old..), rest.rb_mut());
            let mut coordinates =
                [along_old.col_as_slice(index), along_new.col_as_slice(0)].concat();
            if rest.norm_l2() < CANCELLED * before {
                project_out(self.vectors.as_ref(), rest.rb_mut());
            }
            let norm = rest.norm_l2();
            if norm > DEPENDENT * size {
                coordinates.push(norm);
                self.vectors
                    .resize_with(rest.nrows(), coordinates.len(), |i, _| rest[(i, 0)] / norm);
            }
            coordinates
        };
        sizes.into_iter().enumerate().map(absorb).collect()
    }

    /// Takes one step from each vector that has had none.
    fn advance<S: Stepper>(&mut self, stepper: &S) -> Result<(), S::Error> {
        let load = |vector: usize| {
            let mut load = vec![0.0; stepper.capacities().len()];
            let values = self.roots.iter().zip(self.vectors.col_as_slice(vector));
            values.for_each(|(&(own, root), value)| load[own] = root * value);
            load
        };
        let loads: Vec<Vec<f64>> = (self.images.len()..self.vectors.ncols()).map(load).collect();
        let images = stepper.step(&loads)?;
        let coordinates = self.absorb(&images.iter().map(Vec::as_slice).collect::<Vec<_>>());
        self.images.extend(images.into_iter().zip(coordinates));
        Ok(())
    }

    /// The coordinates of d, with a column for each time. `starts` has those of the initial state, then of each w.
    fn drives(
        &self,
        starts: &[Vec<f64>],
        inputs: &[Input<'_>],
        pace: f64,
        times: &[f64],
    ) -> Mat<f64> {
        let size = self.images.len();
        let entry = |i: usize, j: usize| self.images[j].1.get(i).copied().unwrap_or(0.0);
        let step = Mat::from_fn(size, size, |i, j| 0.5 * pace * (entry(i, j) + entry(j, i)));
        let Ok(modes) = step.self_adjoint_eigen(Side::Lower) else {
            return Mat::full(size, times.len(), f64::NAN);
        };
        let mut amplitudes = Mat::zeros(times.len(), size);
        for mode in 0..size {
            let shape: Vec<f64> = modes.U().col(mode).iter().copied().collect();
            let shares: Vec<f64> = starts.iter().map(|start| dot(start, &shape)).collect();
            // σμ is what one step leaves of the mode.
            let left = modes.S()[mode].clamp(1e-14, 1.0);
            let (rate, sums) = (pace * (1.0 - left) / left, amplitudes.col_as_slice_mut(mode));
            sums.iter_mut()
                .zip(times)
                .for_each(|(sum, time)| *sum = shares[0] * (-rate * time).exp());
            let mut rest = &shares[1..];
            for input in inputs {
                let own = rest.split_off(..input.responses.len()).unwrap_or_default();
                add_response(input.course, own, [rate, pace], times, sums);
            }
            sums.iter_mut().for_each(|sum| *sum *= pace / left);
        }
        product(modes.U(), amplitudes.transpose())
    }
}

/// The largest change of a column, over its size. What is round-off beside the largest column does not count.
fn change(now: MatRef<'_, f64>, before: MatRef<'_, f64>, accuracy: f64) -> f64 {
    let mut difference = now.to_owned();
    let mut common = difference.subrows_mut(0, before.nrows());
    common -= before;
    let floor = NOISE / accuracy * now.col_iter().map(|own| own.norm_l2()).fold(1e-300, f64::max);
    let columns = difference.col_iter().zip(now.col_iter());
    columns.map(|(change, own)| change.norm_l2() / own.norm_l2().max(floor)).fold(0.0, f64::max)
}

impl Evolution {
    /// Takes steps until the states at some ascending times change by less than a share `accuracy`.
    pub fn new<S: Stepper>(
        stepper: &S,
        initial: &[f64],
        inputs: &[Input<'_>],
        (times, accuracy): (&[f64], f64),
    ) -> Result<Self, S::Error> {
        let capacities = stepper.capacities().iter().enumerate().filter(|own| *own.1 > 0.0);
        let roots: Vec<_> = capacities.map(|(own, capacity)| (own, capacity.sqrt())).collect();
        let mut space = Krylov { vectors: Mat::zeros(roots.len(), 0), images: Vec::new(), roots };
        let responses = inputs.iter().flat_map(|input| &input.responses).map(Vec::as_slice);
        let starts = space.absorb(&[initial].into_iter().chain(responses).collect::<Vec<_>>());
        let (pace, most) = (stepper.pace(), MOST_STEPS[0] + MOST_STEPS[1] * starts.len());
        let (mut drives, mut unsettled) =
            (Mat::zeros(0, times.len()), f64::from(space.vectors.ncols() > 0));
        while unsettled > accuracy && space.images.len() < most {
            let wanted = drives.nrows() + (drives.nrows() / 4).max(6).max(2 * starts.len());
            while space.images.len() < wanted.min(space.vectors.ncols()) {
                space.advance(stepper)?;
            }
            let before = std::mem::replace(&mut drives, space.drives(&starts, inputs, pace, times));
            let is_exact = space.images.len() == space.vectors.ncols();
            unsettled =
                if is_exact { 0.0 } else { change(drives.as_ref(), before.as_ref(), accuracy) };
        }
        let snapshot = |(index, &time): (usize, &f64)| {
            let (mut values, mut drive) = (vec![0.0; initial.len()], vec![0.0; space.roots.len()]);
            for Input { course, responses } in inputs {
                course
                    .factors(time)
                    .into_iter()
                    .zip(responses)
                    .for_each(|(factor, own)| add_multiple(&mut values, factor, own));
            }
            for (vector, &factor) in drives.col_as_slice(index).iter().enumerate() {
                add_multiple(&mut values, factor, &space.images[vector].0);
                add_multiple(&mut drive, factor, space.vectors.col_as_slice(vector));
            }
            let mut rates = vec![0.0; initial.len()];
            space
                .roots
                .iter()
                .zip(drive)
                .for_each(|(&(own, root), drive)| rates[own] = pace * values[own] - drive / root);
            Snapshot { values, rates }
        };
        Ok(Self {
            snapshots: times.iter().enumerate().map(snapshot).collect(),
            unsettled: if unsettled > accuracy { unsettled } else { 0.0 },
        })
    }
}
