//! Motz's problem by every method that takes it. Its first coefficient is 401.162453745234416.

use std::time::Instant;

use trefftz_potential::{Condition, Curve, Error, Kernel, Method, Problem, Scales, System};

/// Of Lu, Hu and Li (2004).
const EXACT: f64 = 401.162_453_745_234_4;

fn motz() -> Problem {
    let mut problem = Problem::new();
    problem
        .side(Curve::line([0.0, 0.0], [1.0, 0.0]), Condition::insulated())
        .side(Curve::line([1.0, 0.0], [1.0, 1.0]), Condition::value(|_| 500.0))
        .side(Curve::line([1.0, 1.0], [-1.0, 1.0]), Condition::insulated())
        .side(Curve::line([-1.0, 1.0], [-1.0, 0.0]), Condition::insulated())
        .side(Curve::line([-1.0, 0.0], [0.0, 0.0]), Condition::value(|_| 0.0))
        .singular_point([0.0, 0.0]);
    problem
}

fn methods() -> [(&'static str, Method); 10] {
    let complex = |system| Method::ComplexBoundary { nodes: 192, system, corners: false };
    [
        (
            "collocation Trefftz",
            Method::CollocationTrefftz { terms: 35, scales: Scales::Many, points: None },
        ),
        (
            "singular function boundary",
            Method::SingularFunctionBoundary { terms: 48, elements: 8, degree: 2 },
        ),
        ("integrated singular basis", Method::IntegratedSingularBasis { step: 0.125, terms: 20 }),
        ("block-grid", Method::BlockGrid { step: 1.0 / 32.0, points: 60 }),
        ("blended singular basis", Method::BlendedSingularBasis { step: 0.125, terms: 1 }),
        ("complex, overdetermined", complex(System::Overdetermined)),
        ("complex, strong", complex(System::Strong)),
        ("generalized differences", Method::GeneralizedDifferences { spacing: 0.02, seed: 0 }),
        ("Pascal polynomials", Method::Pascal { degree: 20 }),
        ("spectral", Method::Spectral { nodes: 64, kernel: Kernel::Subtracted }),
    ]
}

fn main() -> Result<(), Error> {
    println!(
        "{:27} {:>8} {:>9}  {:20} relative error",
        "method", "unknowns", "ms", "first coefficient"
    );
    for (name, method) in methods() {
        let start = Instant::now();
        match motz().solve(method) {
            Ok(solution) => {
                let (time, first) =
                    (1e3 * start.elapsed().as_secs_f64(), solution.coefficients(0)[0]);
                let error = (first / EXACT - 1.0).abs();
                println!(
                    "{name:27} {:8} {time:9.1}  {first:<20.14} {error:.1e}",
                    solution.unknowns()
                );
            }
            Err(reason @ Error::Method(_)) => println!("{name:27} {reason}"),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

#[test]
fn the_methods_that_know_the_series_agree() {
    for (name, method) in &methods()[..3] {
        assert!((motz().solve(*method).unwrap().coefficients(0)[0] - EXACT).abs() < 1e-7, "{name}");
    }
}
