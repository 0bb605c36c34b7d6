//! What is wrong with a problem, or with a method for it, is said.

use trefftz_potential::{
    Condition, Curve, Equation, Error, Kernel, Method, Problem, Scales, System,
};

use crate::common::{motz, polygon, within};

const TRIANGLE: [[f64; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];

fn held(corners: &[[f64; 2]]) -> Problem {
    polygon(corners, |_| Condition::value(|[x, _]| x))
}

#[test]
fn a_faulty_problem_is_refused() {
    let faults = [
        (Problem::new(), "no sides"),
        (within(Curve::arc([0.0; 2], 1.0, [0.0, 350.0]), |_| 0.0), "the next starts at (1, 0)"),
        (within(Curve::arc([0.0; 2], 1.0, [360.0, 0.0]), |_| 0.0), "anticlockwise"),
        (within(Curve::ellipse([0.0; 2], [f64::NAN, 1.0]), |_| 0.0), "no finite one"),
        (within(Curve::ellipse([0.0; 2], [1.0; 2]), |[x, _]| x.sqrt()), "no finite number"),
        (held(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0], [1.0, 2.0]]), "crosses"),
        (polygon(&TRIANGLE, |_| Condition::insulated()), "slopes alone"),
        (held(&TRIANGLE).singular_point([0.5, 0.0]).clone(), "is no vertex"),
        (held(&TRIANGLE).singular_point([0.0; 2]).clone(), "constant value"),
        (
            held(&TRIANGLE).equation(|_| Equation::laplace().diffusion([1.0, 0.0, -1.0])).clone(),
            "not elliptic",
        ),
    ];
    for (problem, words) in faults {
        let error = problem.solve(Method::Pascal { degree: 3 }).err().unwrap();
        assert!(matches!(error, Error::Problem(_)) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_method_says_why_it_cannot_take_a_problem() {
    let slit = held(&[
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 1.0],
        [-1.0, 1.0],
        [-1.0, -1.0],
        [1.0, -1.0],
        [1.0, 0.0],
    ]);
    let complex = |nodes| Method::ComplexBoundary { nodes, system: System::Strong, corners: false };
    let faults = [
        (motz(), Method::Spectral { nodes: 64, kernel: Kernel::Subtracted }, "without a corner"),
        (motz(), Method::BlockGrid { step: 0.3, points: 20 }, "every vertex on the grid"),
        (motz(), Method::BlockGrid { step: f64::NAN, points: 20 }, "positive step"),
        (motz(), Method::IntegratedSingularBasis { step: 1e-9, terms: 1 }, "at most 500000"),
        (
            motz(),
            Method::SingularFunctionBoundary { terms: 10, elements: 10, degree: 2 },
            "its 21 multipliers",
        ),
        (
            motz(),
            Method::CollocationTrefftz { terms: 0, scales: Scales::Many, points: None },
            "from 1 to 400 terms",
        ),
        (motz(), Method::GeneralizedDifferences { spacing: 5.0, seed: 0 }, "several nodes"),
        (motz(), complex(usize::MAX), "2048 nodes"),
        (held(&TRIANGLE), Method::BlockGrid { step: 0.25, points: 20 }, "along x and y"),
        (
            held(&TRIANGLE),
            Method::BlendedSingularBasis { step: 0.25, terms: 1 },
            "exactly one singular point",
        ),
        (
            held(&TRIANGLE).equation(|_| Equation::laplace().source(1.0)).clone(),
            complex(30),
            "Laplace's equation only",
        ),
        (slit.clone(), complex(80), "no slit"),
        (slit.clone(), Method::Pascal { degree: 5 }, "no slit"),
        (slit, Method::BlockGrid { step: 0.25, points: 20 }, "no slit"),
    ];
    for (problem, method, words) in faults {
        let error = problem.solve(method).err().unwrap();
        assert!(matches!(error, Error::Method(_)) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_point_outside_has_no_value() {
    let solution = held(&TRIANGLE).solve(Method::Pascal { degree: 2 }).unwrap();
    assert_eq!([[0.6, 0.6], [f64::NAN, 0.0]].map(|at| solution.value(at)), [None; 2]);
    assert!((solution.value([0.5, 0.5]).unwrap() - 0.5).abs() < 1e-12);
}
