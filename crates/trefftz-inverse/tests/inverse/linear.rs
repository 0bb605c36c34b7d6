//! Hilbert, Vandermonde and Fredholm systems, and fundamental solutions.

use trefftz_inverse::faer::{Col, Mat, col, mat};
use trefftz_inverse::{Conditioner, Inversion, Method, Placement, Rule, System, equilibration};

use crate::problems::matrices::{self, Linear};
use crate::problems::{METHODS, largest, summary};

/// The median error of eleven draws, for a system that knows its noise.
fn median(case: &Linear, amplitude: f64, method: Method) -> f64 {
    let solve = |seed| case.draw(amplitude, seed).noise(amplitude / 3.0_f64.sqrt()).solve(method);
    summary((0..11).map(|seed| case.error(&solve(seed).unwrap())))[0]
}

#[test]
fn every_method_solves_square_and_tall_systems_of_odd_and_even_size() {
    for (rows, columns) in [(5, 5), (6, 6), (9, 4), (8, 5)] {
        let matrix = Mat::from_fn(rows, columns, |i, j| {
            3.0 * f64::from(i == j) + ((2 * i + j * j) as f64).sin()
        });
        let truth = Col::from_fn(columns, |j| 1.0 + j as f64);
        let system = System::new(&matrix, &(&matrix * &truth)).unwrap().noise(1e-9);
        // The rules that guess the noise have nothing to go on here.
        for (name, method) in METHODS.iter().filter(|own| {
            !own.0.ends_with("GCV") && !own.0.ends_with("curve") && !own.0.ends_with("evidence")
        }) {
            let solved = system.solve(*method).unwrap();
            let residual = (&matrix * (&solved.solution - &truth)).norm_l2();
            assert!((&solved.solution - &truth).norm_max() < 1e-6, "{name}: {solved:?}");
            assert!(solved.iterations > 0 && (solved.residual - residual).abs() < 1e-12, "{name}");
        }
    }
}

#[test]
fn the_filters_and_the_condition_numbers_are_those_of_a_diagonal_matrix() {
    let system = System::new(&mat![[2.0, 0.0], [0.0, 0.01]], &col![2.0, 1.0]).unwrap();
    let [smooth, sharp] = [Method::Tikhonov, Method::TruncatedSvd].map(|own| own(Rule::Fixed(0.1)));
    let solved = system.solve(smooth).unwrap();
    assert!((solved.solution - col![4.0 / 4.01, 0.01 / 0.0101]).norm_max() < 1e-14);
    let solved = system.solve(sharp).unwrap();
    assert!(
        (&solved.solution - col![1.0, 0.0]).norm_max() < 1e-14 && solved.parameter == Some(0.1)
    );
    let conditioning = system.conditioning(sharp, &solved).unwrap();
    assert!((conditioning.number - 200.0).abs() < 1e-10);
    assert!((conditioning.effective - 5.0_f64.sqrt() / 2.0).abs() < 1e-14);
}

/// Each rule is held to the best of all parameters, which only the truth can tell.
#[test]
fn the_rules_come_near_the_best_parameter() {
    let (case, amplitude) = (matrices::fredholm_of_sine(61), 1e-3);
    for filter in [Method::Tikhonov, Method::TruncatedSvd] {
        let fixed = |step: i32| {
            median(&case, amplitude, filter(Rule::Fixed(10.0_f64.powf(-0.5 * f64::from(step)))))
        };
        let best = (0..12).map(fixed).fold(f64::INFINITY, f64::min);
        for rule in [Rule::Discrepancy, Rule::CrossValidation, Rule::LCurve, Rule::Evidence] {
            let error = median(&case, amplitude, filter(rule));
            assert!(error < 5.0 * best, "{:?}: {error} for {best}", filter(rule));
        }
        assert!(median(&case, amplitude, filter(Rule::Fixed(0.0))) > 1e6 * best);
    }
}

#[test]
fn the_conditioners_have_their_closed_inverses() {
    for size in [1, 2, 7, 8, 50, 51] {
        let lengths: Vec<f64> = (0..size).map(|own| 1.0 + 0.1 * (own as f64).sin()).collect();
        for conditioner in [Conditioner::new(), Conditioner::with_lengths(&lengths)] {
            let product = conditioner.matrix(size).unwrap() * conditioner.inverse(size).unwrap();
            assert!((product - Mat::<f64>::identity(size, size)).norm_max() < 1e-12, "{size}");
        }
    }
    let (half, root) = (0.5, 0.75_f64.sqrt());
    let expected =
        mat![[0.5, -half / 2.0, root / 2.0], [0.5, -half / 2.0, -root / 2.0], [0.5, 0.5, 0.0]];
    assert!((Conditioner::with_lengths(&[2.0]).matrix(3).unwrap() - expected).norm_max() < 1e-15);
}

/// Liu, Yeih and Atluri (2009) report errors below 0.006 and, with a noise of 0.001, below 0.1 in one draw. The median is within twice that.
#[test]
fn b1_solves_a_hilbert_system_of_201_unknowns() {
    let (case, method) = (matrices::hilbert(201, |_| 1.0), Method::Conditioned(Placement::B1));
    assert!(case.error(&case.draw(0.0, 0).solve(method).unwrap()) < 0.006);
    assert!(median(&case, 1e-3, method) < 2.0 * 0.1);
}

/// Their figures for a varying solution are 0.014 and, with a noise of 1e-4, 0.09. The first does not reproduce.
#[test]
fn b3_solves_a_hilbert_system_of_even_size() {
    let (case, method) =
        (matrices::hilbert(50, matrices::hump), Method::Conditioned(Placement::B3));
    let system = case.draw(0.0, 0).conditioner(matrices::stretched(50));
    assert!(case.error(&system.solve(method).unwrap()) < 0.09);
    assert!(median(&case, 1e-4, method) < 0.09);
}

/// They report below 1e-6 for the sources. Their 1e-2 for the integral equation does not reproduce, and its limit is a fifth of the solution.
#[test]
fn b1_solves_a_fredholm_equation_and_fundamental_solutions() {
    let method = Method::Conditioned(Placement::B1);
    for (case, length, limit) in [
        (matrices::fredholm_of_sine(161), 10.0, 0.2),
        (matrices::fundamental_solutions(61), 1.0, 1e-6),
    ] {
        let error = case.error(
            &case
                .draw(0.0, 0)
                .conditioner(Conditioner::with_lengths(&[length]))
                .solve(method)
                .unwrap(),
        );
        assert!(error < limit, "{error}");
    }
}

#[test]
fn equilibration_undoes_the_scales_of_the_columns() {
    let scale = |j: usize| 10.0_f64.powi(4 * j as i32);
    let matrix = Mat::from_fn(12, 6, |i, j| scale(j) * (0.25 * ((i * j) as f64)).cos());
    let factors = equilibration(&matrix);
    assert!(largest((0..6).map(|j| factors[j] * matrix.col(j).norm_l2() - 1.0)) < 1e-15);
    let data = &matrix * Col::from_fn(6, |j| scale(j).recip());
    let solved = System::new(&matrix, &data).unwrap().solve(Method::Equilibrated).unwrap();
    assert!(
        solved.converged && largest((0..6).map(|j| solved.solution[j] * scale(j) - 1.0)) < 1e-10
    );
}

#[test]
fn matrix_gradients_give_the_whole_numbers_of_hilberts_inverse() {
    let exact = mat![
        [16.0, -120.0, 240.0, -140.0],
        [-120.0, 1200.0, -2700.0, 1680.0],
        [240.0, -2700.0, 6480.0, -4200.0],
        [-140.0, 1680.0, -4200.0, 2800.0_f64]
    ];
    for inversion in [Inversion::Mcgm, Inversion::Mcgm1, Inversion::Mcgm2] {
        let inverse = inversion.invert(&matrices::hilbert(4, |_| 1.0).matrix, 1e-13, 1000).unwrap();
        assert!(inverse.converged && inverse.residual < 1e-8, "{inverse:?}");
        assert!(
            (&inverse.matrix - &exact).norm_max() < 1e-4
                && (&inverse.left - &exact).norm_max() < 1e-4
        );
    }
}

/// Its condition number is 2e6.
#[test]
fn matrix_gradients_solve_a_vandermonde_system() {
    let case = matrices::vandermonde(9);
    for inversion in [Inversion::Mcgm, Inversion::Mcgm1, Inversion::Mcgm2] {
        let solved = case.draw(0.0, 0).solve(Method::MatrixGradients(inversion)).unwrap();
        assert!(solved.converged && case.error(&solved) < 1e-2, "{solved:?}");
    }
}

/// Plain interpolation at 120 even nodes is wrong by many orders of magnitude.
#[test]
fn the_natural_regularisation_tames_runges_function() {
    let case = matrices::runge(120);
    let error =
        |seed| case.error(&case.draw(0.01, seed).tolerance(1e-7).solve(Method::Natural).unwrap());
    assert!(summary((0..11).map(error))[0] < 0.16);
}

/// Examples 1 and 2 of Liu (2013): two steps each, to 8.1e-6 and 5.5e-9.
#[test]
fn the_optimal_vector_takes_the_papers_two_steps() {
    let method = Method::OptimalVector { relaxation: 0.0 };
    let system = System::new(&mat![[2.0, 6.0], [2.0, 6.0001]], &col![8.0, 8.0001]).unwrap();
    let solved = system.start(&col![10.0, 10.0]).tolerance(1e-12).solve(method).unwrap();
    assert!(solved.converged && solved.iterations <= 2, "{solved:?}");
    assert!((solved.solution - col![1.0, 1.0]).norm_max() < 1e-5);

    let case = matrices::hilbert(50, |_| 1.0);
    let solved =
        case.draw(1e-8, 0).start(&Col::full(50, 0.5)).tolerance(1e-7).solve(method).unwrap();
    assert!(solved.converged && solved.iterations <= 2 && case.error(&solved) < 5e-8, "{solved:?}");
}

/// The kernel has rank two, so the data fix only two moments of the solution, and no method can be sure of more.
#[test]
fn the_optimal_vector_fits_a_fredholm_equation_to_its_noise() {
    let case = matrices::fredholm_of_cosine();
    let solved = case
        .draw(0.01, 0)
        .tolerance(1e-5)
        .solve(Method::OptimalVector { relaxation: 0.01 })
        .unwrap();
    assert!(solved.converged && (&case.matrix * &solved.solution - &case.data).norm_max() < 0.005);
}

#[test]
fn an_iteration_that_is_cut_short_says_so() {
    let system = matrices::hilbert(12, matrices::hump).draw(0.0, 0).most_iterations(2);
    for (name, method) in &METHODS[8..] {
        let solved = system.solve(*method).unwrap();
        assert!(!solved.converged && solved.iterations == 2, "{name}");
    }
}
