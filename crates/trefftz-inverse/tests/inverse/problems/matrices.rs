//! Ill-conditioned linear systems.

use std::f64::consts::{PI, TAU};

use faer::{Col, Mat};
use trefftz_inverse::{Conditioner, Solved, System};

use super::{largest, uniform};

pub(crate) struct Linear {
    pub(crate) matrix: Mat<f64>,
    pub(crate) data: Col<f64>,
    /// From the unknowns to the values that are compared with the truth.
    reader: Mat<f64>,
    pub(crate) truth: Col<f64>,
}

impl Linear {
    fn direct(matrix: Mat<f64>, data: Col<f64>, truth: Col<f64>) -> Self {
        Self { reader: Mat::identity(truth.nrows(), truth.nrows()), matrix, data, truth }
    }

    fn made_from(matrix: Mat<f64>, truth: Col<f64>) -> Self {
        let data = &matrix * &truth;
        Self::direct(matrix, data, truth)
    }

    /// With noise up to this amplitude, of which the system is not told.
    pub(crate) fn draw(&self, amplitude: f64, seed: u64) -> System {
        let mut random = fastrand::Rng::with_seed(seed);
        let data = self.data.iter().map(|own| own + amplitude * uniform(&mut random)).collect();
        System::new(&self.matrix, &data).unwrap()
    }

    pub(crate) fn error(&self, solved: &Solved) -> f64 {
        largest((&self.reader * &solved.solution - &self.truth).iter().copied())
    }
}

/// With the solution as a function of i / n.
pub(crate) fn hilbert(size: usize, solution: fn(f64) -> f64) -> Linear {
    let truth = Col::from_fn(size, |i| solution((i + 1) as f64 / size as f64));
    Linear::made_from(Mat::from_fn(size, size, |i, j| 1.0 / (i + j + 1) as f64), truth)
}

/// Equation 53 of Liu, Yeih and Atluri (2009).
pub(crate) fn hump(share: f64) -> f64 {
    2.0 * share.sin() * (share * (1.0 - share)).exp()
}

/// Powers by rows of even nodes from 0 to 1, with the solution 1, 2, 3, …
pub(crate) fn vandermonde(size: usize) -> Linear {
    let matrix = Mat::from_fn(size, size, |i, j| (j as f64 / (size - 1) as f64).powi(i as i32));
    Linear::made_from(matrix, Col::from_fn(size, |i| (i + 1) as f64))
}

/// Interpolation of 1 / (1 + 25 x²) at even nodes from -1 to 1, by powers of x / 1.2.
pub(crate) fn runge(size: usize) -> Linear {
    let [(matrix, data), (reader, truth)] = [size, 401].map(|count| {
        let node = |i: usize| 2.0 * i as f64 / (count - 1) as f64 - 1.0;
        let powers = Mat::from_fn(count, size, |i, j| (node(i) / 1.2).powi(j as i32));
        (powers, Col::from_fn(count, |i| 1.0 / (1.0 + 25.0 * node(i).powi(2))))
    });
    Linear { matrix, data, reader, truth }
}

/// ∫ K(s, t) x(t) dt = h(s) by the trapezoidal rule, with s and t from 0 to their ends.
fn fredholm(
    size: usize,
    ends: [f64; 2],
    kernel: fn(f64, f64) -> f64,
    [data, truth]: [fn(f64) -> f64; 2],
) -> Linear {
    let [ds, dt] = ends.map(|end| end / (size - 1) as f64);
    let weight = |j: usize| if j == 0 || j == size - 1 { 0.5 * dt } else { dt };
    Linear::direct(
        Mat::from_fn(size, size, |i, j| weight(j) * kernel(ds * i as f64, dt * j as f64)),
        Col::from_fn(size, |i| data(ds * i as f64)),
        Col::from_fn(size, |j| truth(dt * j as f64)),
    )
}

/// Equation 77 of Liu (2013). Its kernel has rank two.
pub(crate) fn fredholm_of_cosine() -> Linear {
    let kernel = |s: f64, t: f64| (s + t).sin() + t.exp() * (s - t).cos();
    fredholm(61, [1.0; 2], kernel, [|s| 1.4944 * s.cos() + 1.4007 * s.sin(), f64::cos])
}

/// Equation 69 of Liu, Yeih and Atluri (2009).
pub(crate) fn fredholm_of_sine(size: usize) -> Linear {
    let data = |s: f64| if s == 0.0 { 2.0 } else { 2.0 * s.sinh() / s };
    fredholm(size, [0.5 * PI, PI], |s, t| (s * t.cos()).exp(), [data, f64::sin])
}

pub(crate) fn epitrochoid(lobes: f64, angle: f64) -> f64 {
    ((lobes + 1.0).powi(2) + 1.0 - 2.0 * (lobes + 1.0) * (lobes * angle).cos()).sqrt()
}

/// eˣ cos y in an epitrochoid from sources at the radius 10, read at the radius 3.
pub(crate) fn fundamental_solutions(size: usize) -> Linear {
    let radii: [fn(f64) -> f64; 2] = [|angle| epitrochoid(4.0, angle), |_| 3.0];
    let [(matrix, data), (reader, truth)] = radii.map(|radius| {
        let angle = |i: usize| TAU * (i + 1) as f64 / size as f64;
        let point = |i: usize, radius: f64| [radius * angle(i).cos(), radius * angle(i).sin()];
        let at = |i: usize| point(i, radius(angle(i)));
        let source = |i: usize, j: usize| {
            (at(i)[0] - point(j, 10.0)[0]).hypot(at(i)[1] - point(j, 10.0)[1]).ln()
        };
        (Mat::from_fn(size, size, source), Col::from_fn(size, |i| at(i)[0].exp() * at(i)[1].cos()))
    });
    Linear { matrix, data, reader, truth }
}

/// The paper's conditioner for the hump, with the lengths 1.1 k^(1/k).
pub(crate) fn stretched(size: u32) -> Conditioner {
    let orders = (0..size).map(|own| f64::from(own / 2 + 1));
    Conditioner::with_lengths(&orders.map(|k| 1.1 * k.powf(k.recip())).collect::<Vec<_>>())
}
