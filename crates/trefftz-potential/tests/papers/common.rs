//! Problems that several tests solve.

use num_complex::Complex64;
use trefftz_potential::{Condition, Curve, Problem, Solution};

/// Of Lu, Hu and Li (2004), as Li, Huang, Chen and Wei give them.
pub(crate) const MOTZ: [f64; 4] =
    [401.162_453_745_234_4, 87.655_920_195_087_9, 17.237_915_079_446_8, -8.071_215_259_70];

pub(crate) fn polygon(corners: &[[f64; 2]], condition: impl Fn(usize) -> Condition) -> Problem {
    let mut problem = Problem::new();
    for (side, &start) in corners.iter().enumerate() {
        problem.side(Curve::line(start, corners[(side + 1) % corners.len()]), condition(side));
    }
    problem
}

/// A rectangle whose base is held at zero left of the origin, with a value on one other side.
pub(crate) fn half_held(half: f64, side: usize, value: f64) -> Problem {
    let corners = [[0.0, 0.0], [half, 0.0], [half, half], [-half, half], [-half, 0.0]];
    let mut problem = polygon(&corners, |own| match own {
        4 => Condition::value(|_| 0.0),
        _ if own == side => Condition::value(move |_| value),
        _ => Condition::insulated(),
    });
    problem.singular_point([0.0; 2]);
    problem
}

pub(crate) fn motz() -> Problem {
    half_held(1.0, 1, 500.0)
}

pub(crate) fn within(
    curve: Curve,
    value: impl Fn([f64; 2]) -> f64 + Send + Sync + 'static,
) -> Problem {
    Problem::new().side(curve, Condition::value(value)).clone()
}

pub(crate) fn sine([x, y]: [f64; 2]) -> Complex64 {
    Complex64::new(x, y).sin()
}

/// Over the points of a grid that are in the region, which must lie within 3 of the origin.
pub(crate) fn largest_error(solution: &Solution, exact: impl Fn([f64; 2]) -> f64) -> f64 {
    let points =
        (0..61 * 61).map(|own| [own % 61, own / 61].map(|step| f64::from(step - 30) / 10.0));
    let errors: Vec<f64> =
        points.filter_map(|at| Some((solution.value(at)? - exact(at)).abs())).collect();
    assert!(errors.len() > 50);
    errors.into_iter().fold(0.0, f64::max)
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found:e} is not {expected:e} ± {tolerance:e}");
}
