//! The nine examples of Liu, Yeih, Kuo and Atluri (2009).

use trefftz_inverse::faer::Mat;
use trefftz_inverse::{Homotopy, Solved};

use crate::problems::{largest, uniform};

fn distance(solved: &Solved, root: &[f64]) -> f64 {
    largest(solved.solution.iter().zip(root).map(|(own, root)| own - root))
}

#[track_caller]
fn assert_reaches(system: &Homotopy<'_>, guess: &[f64], root: &[f64], tolerance: f64) -> usize {
    let solved = system.solve(guess).unwrap();
    assert!(solved.converged && distance(&solved, root) < tolerance, "{guess:?}: {solved:?}");
    solved.iterations
}

#[test]
fn two_parabolas_give_their_four_roots_in_the_papers_steps() {
    let system = Homotopy::new(|x| vec![x[0] * x[0] - x[1] - 1.0, x[1] * x[1] - x[0] - 1.0]);
    let golden = 0.5 * (1.0 + 5.0_f64.sqrt());
    for (guess, root, steps) in [
        ([-20.0, -2.0], [-1.0, 0.0], 444),
        ([1.0, -5.0], [0.0, -1.0], 338),
        ([5.0, 5.0], [golden; 2], 80),
        ([-5.0, -2.0], [1.0 - golden; 2], 566),
    ] {
        let taken = assert_reaches(&system, &guess, &root, 1e-9);
        assert!(taken.abs_diff(steps) <= steps / 5, "{taken} steps for {steps}");
    }
}

#[test]
fn double_roots_are_found() {
    let equations = |x: &[f64]| {
        let first = x[0] - x[1] * x[1];
        vec![first, ((x[1] - 1.0) * (x[1] - 2.0)).powi(2) + first * first]
    };
    let system = Homotopy::new(equations).tolerance(1e-7).most_iterations(1_000_000);
    assert_reaches(&system, &[0.0, 10.0], &[1.0, 1.0], 2e-3);
    assert_reaches(&system, &[3.0, 9.0], &[4.0, 2.0], 2e-3);
}

/// The paper's table 1. Which root a distant guess reaches turns on round-off, so each is also sought from nearby.
#[test]
fn hirsch_and_smales_systems_have_the_papers_roots() {
    type Case = ([f64; 6], [f64; 2], &'static [[f64; 2]]);
    let cases: [Case; 3] = [
        (
            [25.0, 1.0, 2.0, 3.0, 4.0, 5.0],
            [10.0, 2.0],
            &[
                [1.635_971_80, 13.847_665_33],
                [-50.397_075_50, -0.804_242_62],
                [0.627_742_47, 22.244_412_28],
            ],
        ),
        (
            [25.0, -1.0, -2.0, -3.0, -4.0, -5.0],
            [0.0, 2.0],
            &[
                [0.134_212_10, 0.811_127_49],
                [-0.163_634_72, 0.230_528_74],
                [-0.526_223_63, 26.973_308_69],
                [-49.676_265_10, 0.797_081_18],
            ],
        ),
        (
            [200.0, 1.0, 2.0, 3.0, 1.0, 2.0],
            [0.0, 4.0],
            &[
                [0.511_596_01, 197.936_304_86],
                [-400.095_289_68, -0.200_031_56],
                [12.986_358_27, 89.102_061_84],
            ],
        ),
    ];
    for ([a1, b1, c1, a2, b2, c2], guess, roots) in cases {
        let equations = |own: &[f64]| {
            let [x, y] = [own[0], own[1]];
            vec![
                x.powi(3) - 3.0 * x * y * y
                    + a1 * (2.0 * x * x + x * y)
                    + b1 * y * y
                    + c1 * x
                    + a2 * y,
                3.0 * x * x * y - y.powi(3) - a1 * (4.0 * x * y - y * y) + b2 * x * x + c2,
            ]
        };
        let system = Homotopy::new(equations).tolerance(1e-7);
        let solved = system.solve(&guess).unwrap();
        assert!(
            solved.converged
                && largest(equations(&[solved.solution[0], solved.solution[1]])) <= 1e-7
        );
        for root in roots {
            assert_reaches(&system, &root.map(|own| 1.05 * own), root, 1e-7);
        }
    }
}

#[test]
fn three_equations_give_the_papers_root() {
    let equations = |own: &[f64]| {
        let [x, y, z] = [own[0], own[1], own[2]];
        vec![
            x + y + z - 3.0,
            x * y + 2.0 * y * y + 4.0 * z * z - 7.0,
            x.powi(8) + y.powi(4) + z.powi(9) - 3.0,
        ]
    };
    let root = [0.930_542_284, 1.218_366_932, 0.851_090_784];
    // The paper's guess may reach either root.
    let solved = Homotopy::new(equations).solve(&[0.0, 0.25, 0.5]).unwrap();
    assert!(distance(&solved, &root).min(distance(&solved, &[1.0; 3])) < 1e-8, "{solved:?}");
    assert_reaches(&Homotopy::new(equations), &[0.9, 1.25, 0.85], &root, 1e-8);
}

/// An equation for each unknown, from its neighbours and these ends.
fn chain(ends: [f64; 2], link: impl Fn([f64; 3]) -> f64) -> impl Fn(&[f64]) -> Vec<f64> {
    move |x| [&ends[..1], x, &ends[1..]].concat().array_windows().map(|own| link(*own)).collect()
}

#[test]
fn chains_give_the_papers_tables() {
    let roose =
        chain([0.0, 20.0], |[a, x, b]| 3.0 * x * (b - 2.0 * x + a) + 0.25 * (b - a).powi(2));
    let table = [3.0832, 5.3831, 7.3952, 9.2397, 10.969, 12.612, 14.186, 15.705, 17.176, 18.606];
    assert_reaches(&Homotopy::new(roose), &[20.0; 10], &table, 6e-4);

    let inner = chain([0.0; 2], |[a, x, b]| (3.0 - 5.0 * x) * x - a - 2.0 * b);
    let equations = |x: &[f64]| {
        let mut all = inner(x);
        (all[0], all[9]) = (all[0] + 1.0, all[9] + 1.0);
        all
    };
    let table =
        [280_404, 117_173, 69_880, 58_442, 61_262, 72_054, 90_430, 120_062, 170_915, 269_371];
    assert_reaches(
        &Homotopy::new(equations),
        &[-0.1; 10],
        &table.map(|own| -1e-6 * f64::from(own)),
        1e-6,
    );
}

/// u'' = 3u²/2 has the solution 4 / (1 + x)². The paper's error, that of the differences, is 7e-4.
#[test]
fn a_boundary_value_problem_is_solved_from_a_random_guess() {
    let equations = chain([4.0, 1.0], |[a, u, b]| 676.0 * (a - 2.0 * u + b) - 1.5 * u * u);
    let mut random = fastrand::Rng::with_seed(0);
    let guess: Vec<f64> = (0..25).map(|_| 4.0 * random.f64()).collect();
    let exact: Vec<f64> = (1..=25).map(|own| 4.0 / (1.0 + f64::from(own) / 26.0).powi(2)).collect();
    assert_reaches(&Homotopy::new(equations), &guess, &exact, 8e-4);
}

#[test]
fn two_equations_in_three_unknowns_give_both_poles() {
    let equations = |x: &[f64]| {
        [1.0, 0.25].map(|own| own * (x[0] * x[0] + x[1] * x[1]) + x[2] * x[2] - 1.0).into()
    };
    let system = Homotopy::new(equations).tolerance(1e-6);
    assert_reaches(&system, &[5.0; 3], &[0.0, 0.0, 1.0], 2e-3);
    assert_reaches(&system, &[-3.0, -4.0, -5.0], &[0.0, 0.0, -1.0], 2e-3);
}

/// x(s) ∫ x dt = cos 3s at 101 points, for the 11 coefficients of a polynomial. The solutions are ±√(3 / sin 3) cos 3s.
#[test]
fn an_overdetermined_integral_equation_gives_both_solutions_under_noise() {
    let node = |i: usize| i as f64 / 100.0;
    let value = |c: &[f64], s: f64| c.iter().rfold(0.0, |sum, own| sum * s + own);
    let integral = |c: &[f64]| c.iter().zip(1..).map(|(own, k)| own / f64::from(k)).sum::<f64>();
    let mut random = fastrand::Rng::with_seed(0);
    let data: Vec<f64> =
        (0..101).map(|i| (3.0 * node(i)).cos() + 0.01 * uniform(&mut random)).collect();
    let equations =
        |c: &[f64]| (0..101).map(|i| value(c, node(i)) * integral(c) - data[i]).collect();
    let jacobian = |c: &[f64]| {
        let (values, sum) = ((0..101).map(|i| value(c, node(i))).collect::<Vec<_>>(), integral(c));
        Mat::from_fn(101, 11, |i, k| node(i).powi(k as i32) * sum + values[i] / (k + 1) as f64)
    };
    // The noise's norm is about 0.058.
    let system = Homotopy::new(equations).jacobian(jacobian).tolerance(0.075);
    for sign in [-1.0, 1.0] {
        let solved =
            system.solve(&std::array::from_fn::<_, 11, _>(|k| sign * f64::from(k == 0))).unwrap();
        let found: Vec<f64> = solved.solution.iter().copied().collect();
        let exact = |s: f64| sign * (3.0 / 3.0_f64.sin()).sqrt() * (3.0 * s).cos();
        let error = largest((0..101).map(|i| value(&found, node(i)) - exact(node(i))));
        assert!(solved.converged && error < 0.05 * exact(0.0).abs(), "{error} {solved:?}");
    }
}

#[test]
fn a_system_without_a_root_says_so() {
    let solved =
        Homotopy::new(|x| vec![x[0] * x[0] + 1.0]).most_iterations(500).solve(&[2.0]).unwrap();
    assert!(!solved.converged && (1.0..1.01).contains(&solved.residual), "{solved:?}");
}
