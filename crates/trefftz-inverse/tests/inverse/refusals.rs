//! Wrong and degenerate input.

use trefftz_inverse::faer::{Col, Mat, col, mat};
use trefftz_inverse::{Conditioner, Error, Homotopy, Inversion, Method, Placement, Rule, System};

use crate::problems::METHODS;

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, words: &str) {
    assert!(outcome.is_err_and(|error| error.to_string().contains(words)), "{words}");
}

#[test]
fn wrong_input_is_named() {
    let matrix = mat![[1.0, 2.0], [3.0, 4.0]];
    assert_refused(System::new(&matrix, &col![1.0]), "needs 2");
    assert_refused(System::new(&matrix, &col![1.0, f64::NAN]), "finite");
    assert_refused(System::new(&Mat::new(), &Col::zeros(0)), "empty");
    assert_refused(Inversion::Mcgm.invert(&matrix, -1.0, 10), "tolerance");
    let system = || System::new(&matrix, &col![1.0, 1.0]).unwrap();
    assert_refused(system().solve(Method::Tikhonov(Rule::Discrepancy)), "needs the noise");
    assert_refused(system().solve(Method::Tikhonov(Rule::Fixed(-1.0))), "parameter");
    assert_refused(system().noise(f64::NAN).solve(Method::Natural), "noise");
    assert_refused(system().solve(Method::OptimalVector { relaxation: 1.0 }), "relaxation");
    let flat = system().conditioner(Conditioner::with_lengths(&[0.0]));
    assert_refused(flat.solve(Method::Conditioned(Placement::B1)), "positive");
    assert_refused(Homotopy::new(|x| vec![x[0].ln()]).solve(&[-1.0]), "no finite values");
    assert_refused(
        Homotopy::new(|x| x.to_vec()).jacobian(|_| Mat::new()).solve(&[1.0]),
        "Jacobian",
    );
}

#[test]
fn zeros_give_zeros() {
    for (matrix, data) in [(Mat::zeros(3, 2), Col::ones(3)), (Mat::identity(3, 2), Col::zeros(3))] {
        for (name, method) in METHODS {
            let solved = System::new(&matrix, &data).unwrap().noise(0.1).solve(method).unwrap();
            assert_eq!(solved.solution, Col::<f64>::zeros(2), "{name}");
        }
    }
}
