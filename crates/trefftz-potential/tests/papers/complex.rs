//! Schultz and Hong (1989), and Huh and Schultz (1989).

use trefftz_potential::{Condition, Curve, Kernel, Method, Problem, Solution, System};

use crate::common::{MOTZ, assert_near, largest_error, motz, sine, within};

const SYSTEMS: [System; 3] = [System::Weak, System::Strong, System::Overdetermined];

fn linear(nodes: usize, system: System) -> Method {
    Method::ComplexBoundary { nodes, system, corners: false }
}

/// The root mean square error of sin z at the nodes, but for a constant in its imaginary part.
fn nodal_error(solution: &Solution) -> f64 {
    let errors: Vec<[f64; 2]> =
        solution.nodes().map(|(at, [u, v])| [u - sine(at).re, v - sine(at).im]).collect();
    let mean = errors.iter().map(|own| own[1]).sum::<f64>() / errors.len() as f64;
    (errors.iter().map(|[u, v]| u * u + (v - mean).powi(2)).sum::<f64>() / errors.len() as f64)
        .sqrt()
}

fn in_ellipse(eccentricity: f64) -> Problem {
    within(Curve::ellipse([0.0; 2], [1.0, (1.0 - eccentricity * eccentricity).sqrt()]), |at| {
        sine(at).re
    })
}

#[test]
fn the_rates_and_errors_are_those_of_table_2() {
    // The eccentricity; then for each system, -log₁₀ of the error with 256 nodes, and the rate.
    let table = [
        (0.0, [[4.437, 2.022], [4.438, 2.021], [8.198, 4.051]]),
        (0.6, [[4.590, 2.022], [4.592, 2.020], [6.598, 1.993]]),
        (0.8, [[4.744, 2.022], [4.765, 2.022], [6.071, 1.999]]),
    ];
    for (eccentricity, rows) in table {
        for (system, [digits, rate]) in SYSTEMS.into_iter().zip(rows) {
            let [coarse, fine] = [128, 256].map(|nodes| {
                nodal_error(&in_ellipse(eccentricity).solve(linear(nodes, system)).unwrap())
            });
            assert_near((coarse / fine).log2(), rate, 0.06);
            // The paper does not say how it spaces the nodes of an ellipse.
            if eccentricity == 0.0 {
                assert_near(-fine.log10(), digits, 0.03);
            }
        }
    }
}

#[test]
fn slopes_on_two_stretches_converge_at_second_order_within_too() {
    let mut problem = Problem::new();
    let slope = |[x, y]: [f64; 2]| x * x.cos() * y.cosh() + y * x.sin() * y.sinh();
    for start in [10.0, 190.0] {
        problem
            .side(Curve::arc([0.0; 2], 1.0, [start, start + 90.0]), Condition::slope(slope))
            .side(
                Curve::arc([0.0; 2], 1.0, [start + 90.0, start + 180.0]),
                Condition::value(|at| sine(at).re),
            );
    }
    for system in [System::Strong, System::Overdetermined] {
        let [coarse, fine] = [64, 128].map(|nodes| {
            largest_error(&problem.solve(linear(nodes, system)).unwrap(), |at| sine(at).re)
        });
        assert!(coarse / fine > 3.5 && fine < 1e-3, "{coarse:e} {fine:e}");
    }
}

#[test]
fn a_corner_is_second_order_and_better_without_its_second_derivative() {
    let (mut problem, value) = (Problem::new(), Condition::value(|at| sine(at).re));
    problem
        .side(Curve::line([1.0, 0.0], [1.0, 1.0]), value.clone())
        .side(Curve::line([1.0, 1.0], [0.0, 1.0]), value.clone())
        .side(Curve::arc([0.0; 2], 1.0, [90.0, 360.0]), value);
    let error = |nodes, corners| {
        let solution = problem
            .solve(Method::ComplexBoundary { nodes, system: System::Overdetermined, corners })
            .unwrap();
        let errors = solution.nodes().map(|(at, [_, v])| v - sine(at).im);
        let [low, high] =
            errors.fold([0.0_f64; 2], |[low, high], own| [low.min(own), high.max(own)]);
        high - low
    };
    assert_near((error(134, false) / error(268, false)).log2(), 2.0, 0.5);
    assert!(
        error(134, true) < 0.5 * error(134, false),
        "{:e} {:e}",
        error(134, true),
        error(134, false)
    );
}

#[test]
fn the_coefficient_of_a_singular_point_converges() {
    let [coarse, fine] = [96, 192].map(|nodes| {
        motz().solve(linear(nodes, System::Overdetermined)).unwrap().coefficients(0)[0] - MOTZ[0]
    });
    assert!((coarse / fine).abs() > 2.0 && fine.abs() < 1e-3 * MOTZ[0], "{coarse} {fine}");
}

#[test]
fn both_spectral_forms_reach_round_off_by_64_nodes() {
    for kernel in [Kernel::Alternating, Kernel::Subtracted] {
        let solution = in_ellipse(0.0).solve(Method::Spectral { nodes: 64, kernel }).unwrap();
        assert!(nodal_error(&solution) < 1e-14, "{:e}", nodal_error(&solution));
        assert!(largest_error(&solution, |at| sine(at).re) < 1e-13);
    }
}

#[test]
fn the_subtracted_kernel_is_the_better_on_a_bumpy_curve() {
    let problem = within(Curve::polar(|angle| 1.0 + 0.2 * (8.0 * angle).cos()), |at| sine(at).re);
    let errors = [
        Method::Spectral { nodes: 128, kernel: Kernel::Subtracted },
        Method::Spectral { nodes: 128, kernel: Kernel::Alternating },
    ];
    let [subtracted, alternating] =
        errors.map(|method| nodal_error(&problem.solve(method).unwrap()));
    assert!(subtracted < 1e-4 && subtracted < 0.1 * alternating, "{subtracted:e} {alternating:e}");
}
