//! The methods that know a singular point's series.

use std::f64::consts::{PI, TAU};

use trefftz_potential::{Condition, Curve, Method, Problem, Scales};

use crate::common::{MOTZ, assert_near, half_held, largest_error, motz, polygon};

#[test]
fn integrated_terms_give_olsons_tables() {
    let solution =
        motz().solve(Method::IntegratedSingularBasis { step: 0.125, terms: 20 }).unwrap();
    for (found, expected) in
        solution.coefficients(0).iter().zip([401.1625, 87.6559, 17.2379, -8.0712])
    {
        assert_near(*found, expected, 5e-5);
    }
    let one = motz().solve(Method::IntegratedSingularBasis { step: 0.125, terms: 1 }).unwrap();
    assert_near(one.coefficients(0)[0], 401.15943, 1e-5);
    assert_near(solution.value([0.0, 1.0 / 28.0]).unwrap(), 53.186_261, 1e-6);
    let beam = half_held(0.5, 2, 0.125)
        .solve(Method::IntegratedSingularBasis { step: 0.0625, terms: 20 })
        .unwrap();
    assert_near(beam.coefficients(0)[0], 0.191119, 5e-7);
    assert_near(beam.coefficients(0)[1], -0.118116, 5e-7);
}

#[test]
fn blended_terms_are_as_near_as_olsons() {
    let solution = motz().solve(Method::BlendedSingularBasis { step: 0.125, terms: 1 }).unwrap();
    assert_near(solution.coefficients(0)[0], MOTZ[0], 402.215 - MOTZ[0]);
    // The points of their table 5 are the nodes of this mesh.
    let finer = motz().solve(Method::BlendedSingularBasis { step: 1.0 / 14.0, terms: 1 }).unwrap();
    assert_near(finer.value([0.0, 2.0 / 7.0]).unwrap(), 141.559_519, 141.562_5 - 141.559_519);
    let beam = half_held(0.5, 2, 0.125)
        .solve(Method::BlendedSingularBasis { step: 0.0625, terms: 1 })
        .unwrap();
    assert_near(beam.coefficients(0)[0], 0.191119, 0.19140 - 0.191119);
}

/// A sector of α half turns, held at zero on its first side and insulated on its last.
fn sector(
    alpha: f64,
    on_arc: impl Fn(f64) -> f64 + Send + Sync + 'static,
    is_value: bool,
) -> Problem {
    let (mut problem, end) = (Problem::new(), [(alpha * PI).cos(), (alpha * PI).sin()]);
    let given = move |[x, y]: [f64; 2]| on_arc(y.atan2(x).rem_euclid(TAU));
    problem
        .side(Curve::line([0.0; 2], [1.0, 0.0]), Condition::value(|_| 0.0))
        .side(
            Curve::arc([0.0; 2], 1.0, [0.0, 180.0 * alpha]),
            if is_value { Condition::value(given) } else { Condition::slope(given) },
        )
        .side(Curve::line(end, [0.0; 2]), Condition::insulated())
        .singular_point([0.0; 2]);
    problem
}

fn first_coefficient(problem: &Problem, terms: usize, elements: usize, degree: usize) -> f64 {
    problem
        .solve(Method::SingularFunctionBoundary { terms, elements, degree })
        .unwrap()
        .coefficients(0)[0]
}

#[test]
fn multipliers_of_each_degree_give_16_alpha_over_pi_squared() {
    for alpha in [1.0, 1.5, 2.0] {
        let held = sector(alpha, move |angle| angle - angle * angle / (alpha * TAU), true);
        for (terms, elements, degree) in [(100, 50, 1), (60, 12, 2), (60, 8, 3)] {
            assert_near(
                first_coefficient(&held, terms, elements, degree),
                16.0 * alpha / (PI * PI),
                1e-9 * alpha,
            );
        }
        let pushed = sector(alpha, move |angle| angle / (alpha * PI), false);
        assert_near(first_coefficient(&pushed, 5, 1, 0), 16.0 * alpha / (PI * PI), 1e-12);
    }
}

#[test]
fn constant_multipliers_converge_at_third_order() {
    let held = sector(1.0, |angle| angle - angle * angle / TAU, true);
    let [coarse, fine] =
        [20, 40].map(|count| first_coefficient(&held, 2 * count, count, 0) - 16.0 / (PI * PI));
    assert_near((coarse / fine).log2(), 3.0, 0.3);
}

#[test]
fn the_boundary_integrals_converge_exponentially_on_motzs_problem() {
    let errors = [(12, 2), (24, 4), (36, 6)]
        .map(|(terms, elements)| (first_coefficient(&motz(), terms, elements, 2) - MOTZ[0]).abs());
    assert!(
        errors.windows(2).all(|pair| pair[1] < 0.02 * pair[0]) && errors[2] < 1e-8,
        "{errors:?}"
    );
}

/// θ + r^⅔ sin ⅔θ.
fn in_the_l([x, y]: [f64; 2]) -> f64 {
    let angle = y.atan2(x).rem_euclid(TAU);
    angle + x.hypot(y).powf(2.0 / 3.0) * (2.0 * angle / 3.0).sin()
}

fn l_shape() -> Problem {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [0.0, -1.0]];
    polygon(&corners, |_| Condition::value(in_the_l)).singular_point([0.0; 2]).clone()
}

#[test]
fn the_block_grid_is_second_order_on_the_l_shape() {
    let errors = [8, 16, 32].map(|count| {
        let solution = l_shape()
            .solve(Method::BlockGrid { step: 1.0 / f64::from(count), points: 60 })
            .unwrap();
        let nodes =
            (0..17 * 17).map(|own| [own % 17, own / 17].map(|step| f64::from(step - 8) / 8.0));
        let errors = nodes
            .filter(|&at| at != [0.0; 2])
            .filter_map(|at| Some((solution.value(at)? - in_the_l(at)).abs()));
        errors.fold(0.0, f64::max)
    });
    // Table 1 of Dosiyev and Cival.
    for (found, expected) in errors.into_iter().zip([9.17e-4, 2.43e-4, 5.93e-5]) {
        assert!(found < 1.1 * expected, "{errors:?}");
    }
    assert_near((errors[1] / errors[2]).log2(), 2.0, 0.2);
}

#[test]
fn the_block_grid_gives_the_motz_table() {
    // In 28ths, with the values of Li, Mathon and Sermer (1987). The paper misses them by up to 5.2e-4 at this step.
    let table = [
        ([-8, 8], 78.559230394),
        ([0, 8], 141.559519337),
        ([8, 8], 243.811824635),
        ([0, 4], 103.768301476),
        ([-1, 1], 33.591507894),
        ([0, 1], 53.186260997),
        ([1, 1], 83.671271165),
        ([1, 0], 76.408285701),
        ([3, 0], 134.446980917),
        ([4, 0], 156.482436984),
    ];
    let solution = motz().solve(Method::BlockGrid { step: 1.0 / 32.0, points: 60 }).unwrap();
    for (at, expected) in table {
        assert_near(solution.value(at.map(|own| f64::from(own) / 28.0)).unwrap(), expected, 1e-3);
    }
}

#[test]
fn the_block_grid_takes_two_singular_points() {
    // Motz's problem and its mirror image in x = -1.
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-3.0, 1.0], [-3.0, 0.0], [-2.0, 0.0]];
    let values = [None, Some(500.0), None, Some(500.0), None, Some(0.0)];
    let mut problem = polygon(&corners, |side| {
        values[side].map_or(Condition::insulated(), |value| Condition::value(move |_| value))
    });
    problem.singular_point([0.0; 2]).singular_point([-2.0, 0.0]);
    let solution = problem.solve(Method::BlockGrid { step: 1.0 / 16.0, points: 40 }).unwrap();
    [0, 1].iter().for_each(|&point| assert_near(solution.coefficients(point)[0], MOTZ[0], 0.02));
}

#[test]
fn series_take_different_values_on_the_two_sides() {
    for method in [
        Method::CollocationTrefftz { terms: 10, scales: Scales::Many, points: None },
        Method::IntegratedSingularBasis { step: 0.25, terms: 2 },
        Method::SingularFunctionBoundary { terms: 40, elements: 12, degree: 1 },
    ] {
        let solution = l_shape().solve(method).unwrap();
        assert_near(solution.coefficients(0)[0], 1.0, 1e-4);
        assert_near(solution.value([-0.3, -0.2]).unwrap(), in_the_l([-0.3, -0.2]), 1e-4);
    }
    let fitted = l_shape()
        .solve(Method::CollocationTrefftz { terms: 10, scales: Scales::One(1.0), points: None })
        .unwrap();
    assert!(
        largest_error(&fitted, |at| if at == [0.0; 2] {
            fitted.value(at).unwrap()
        } else {
            in_the_l(at)
        }) < 1e-12
    );
}

#[test]
fn collocation_gives_14_digits_and_the_condition_numbers_of_li() {
    let solve = |scales| {
        motz().solve(Method::CollocationTrefftz { terms: 35, scales, points: None }).unwrap()
    };
    for (length, number, effective) in
        [(1.0, 0.679e6, 30.2), (1.2, 0.239e4, 42.4), (1.7, 0.424e6, 0.415e6)]
    {
        let solution = solve(Scales::One(length));
        assert_near(solution.coefficients(0)[0], MOTZ[0], 1e-14 * MOTZ[0]);
        assert_near(solution.conditioning().unwrap().number / number, 1.0, 0.02);
        assert_near(solution.conditioning().unwrap().effective / effective, 1.0, 0.02);
    }
    let many = solve(Scales::Many);
    many.coefficients(0)
        .iter()
        .zip(MOTZ)
        .for_each(|(found, expected)| assert_near(*found, expected, 1e-10));
    assert!(many.conditioning().unwrap().number < 0.239e4 && many.misfit() < 1e-7);
}
