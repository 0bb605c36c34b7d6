//! Polynomials and differences on problems without a singular point.

use std::f64::consts::{E, FRAC_1_SQRT_2, TAU};

use trefftz_potential::{Condition, Curve, Equation, Method, Problem, Scales};

use crate::common::{MOTZ, assert_near, largest_error, motz, polygon, within};

const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

fn amoeba() -> Curve {
    Curve::polar(|angle| {
        angle.sin().exp() * (2.0 * angle).sin().powi(2)
            + angle.cos().exp() * (2.0 * angle).cos().powi(2)
    })
}

fn saddle([x, y]: [f64; 2]) -> f64 {
    x * x - y * y
}

fn rising([x, y]: [f64; 2]) -> f64 {
    x.exp() * y.cos()
}

#[track_caller]
fn assert_pascal(problem: &Problem, degree: usize, exact: fn([f64; 2]) -> f64, of_paper: f64) {
    let solution = problem.solve(Method::Pascal { degree }).unwrap();
    assert_near(largest_error(&solution, exact), 0.0, of_paper);
}

#[test]
fn pascal_polynomials_are_as_accurate_as_liu_and_kuos_examples_1_to_3() {
    assert_pascal(&within(amoeba(), saddle), 4, saddle, 7.95e-13);
    // One degree more than the paper has; its own gives 1.6e-6.
    assert_pascal(&within(amoeba(), rising), 12, rising, 1.25e-6);
    // div ((1 + x² + y²) grad u) = 4 (x² - y²)
    let varying = |at @ [x, y]: [f64; 2]| {
        let conductivity = 1.0 + x * x + y * y;
        Equation::laplace()
            .diffusion([conductivity, 0.0, conductivity])
            .drift([2.0 * x, 2.0 * y])
            .source(4.0 * saddle(at))
    };
    assert_pascal(within(amoeba(), saddle).equation(varying), 4, saddle, 3.19e-14);
}

#[test]
fn pascal_polynomials_are_as_accurate_as_their_examples_4_and_5() {
    let wave = |[x, y]: [f64; 2]| (20.0 * FRAC_1_SQRT_2 * (x + y)).sin();
    let mut square = polygon(&SQUARE, |_| Condition::value(wave));
    assert_pascal(square.equation(|_| Equation::laplace().reaction(400.0)), 24, wave, 0.017);
    let tangent = |[x, y]: [f64; 2]| (x * y).tan();
    let equation = move |at @ [x, y]: [f64; 2]| {
        let value = tangent(at);
        Equation::laplace()
            .reaction(-1.0)
            .source(2.0 * (x * x + y * y) * value * (1.0 + value * value) - value)
    };
    assert_pascal(
        within(Curve::ellipse([0.0; 2], [1.0; 2]), tangent).equation(equation),
        19,
        tangent,
        8.75e-3,
    );
}

/// u,xx + u,xy + 2 u,yy + u,x - u,y = 0, with a slope on the right side.
fn skew() -> Problem {
    let mut problem = polygon(&SQUARE, |side| {
        if side == 1 { Condition::slope(rising) } else { Condition::value(rising) }
    });
    problem.equation(|_| Equation::laplace().diffusion([1.0, 1.0, 2.0]).drift([1.0, -1.0]));
    problem
}

#[test]
fn pascal_polynomials_take_slopes_and_mixed_derivatives() {
    assert_pascal(&skew(), 12, rising, 1e-10);
}

#[test]
fn differences_on_scattered_nodes_are_second_order() {
    for problem in [skew(), within(Curve::ellipse([0.0; 2], [1.0, 0.6]), rising)] {
        let error = |spacing| {
            let of_seed = |seed| {
                largest_error(
                    &problem.solve(Method::GeneralizedDifferences { spacing, seed }).unwrap(),
                    rising,
                )
            };
            (0..3).map(of_seed).sum::<f64>() / 3.0
        };
        let (coarse, fine) = (error(0.08), error(0.02));
        assert!(coarse / fine > 4.0_f64.powf(1.8) && fine < E * 0.02 * 0.02, "{coarse:e} {fine:e}");
    }
}

#[test]
fn differences_miss_motzs_coefficient_by_about_their_spacing() {
    let solution = motz().solve(Method::GeneralizedDifferences { spacing: 0.02, seed: 0 }).unwrap();
    assert_near(solution.coefficients(0)[0], MOTZ[0], 0.02 * MOTZ[0]);
}

fn along_the_ellipse([x, y]: [f64; 2]) -> f64 {
    y.exp() * x.cos()
}

#[test]
fn many_lengths_fit_the_middle_of_the_200_to_1_ellipse_and_own_up_to_the_rest() {
    // As in Liu and Atluri (2013), the points are even in the polar angle, and the error is that on the unit circle.
    // With their 61, one would lie on the far tip.
    let ellipse = Curve::polar(|angle| 200.0 / (200.0 * angle.sin()).hypot(angle.cos()));
    let solve = |scales| {
        within(ellipse.clone(), along_the_ellipse)
            .solve(Method::CollocationTrefftz { terms: 61, scales, points: Some(62) })
            .unwrap()
    };
    let (many, one) = (solve(Scales::Many), solve(Scales::One(400.0)));
    for at in (0..100)
        .map(|step| TAU * f64::from(step) / 100.0)
        .map(|angle| [angle.cos(), 0.999 * angle.sin()])
    {
        assert_near(many.value(at).unwrap(), along_the_ellipse(at), 1.77e-2);
    }
    assert!(many.conditioning().unwrap().number < 1e-6 * one.conditioning().unwrap().number);
    assert!(many.misfit() > 1.0);
}

#[test]
fn orthogonal_polynomials_fit_all_of_that_ellipse() {
    let problem = within(Curve::ellipse([0.0; 2], [200.0, 1.0]), along_the_ellipse);
    let solution = problem
        .solve(Method::CollocationTrefftz { terms: 501, scales: Scales::Orthogonal, points: None })
        .unwrap();
    assert_near(solution.misfit(), 0.0, 1e-8);
    assert_near(solution.value([150.0, 0.3]).unwrap(), along_the_ellipse([150.0, 0.3]), 1e-8);
}
