//! Transient heat conduction, and its histories.

use std::f64::consts::PI;

use trefftz::{
    Contour, Field, Load, Material, Model, Outline, Section, Selection, Support, Transient, Value,
};

use crate::common::{assert_near, assert_refused, assert_relative, converged, of_xy, rectangle};
use crate::heat::{POINTS, assert_field, body, torsion, unit_square, wedge_term};

fn unit() -> Material {
    Material::conductor(1.0).capacity(1.0)
}

/// By the series of positive terms, which suits arguments up to 6.
fn erf(x: f64) -> f64 {
    if x.abs() > 6.0 {
        return x.signum();
    }
    let terms = (1..150).scan(x, |term, n| {
        Some(std::mem::replace(term, *term * 2.0 * x * x / f64::from(2 * n + 1)))
    });
    2.0 / PI.sqrt() * (-x * x).exp() * terms.sum::<f64>()
}

/// The temperature in a unit slab that starts at 1 with its faces at 0: by images, or by modes.
fn slab(x: f64, time: f64) -> f64 {
    if time < 0.01 {
        return erf(0.5 * x / time.sqrt()) + erf(0.5 * (1.0 - x) / time.sqrt()) - 1.0;
    }
    let mode = |n: f64| 4.0 / n * (n * x).sin() * (-n * n * time).exp();
    (1..99).step_by(2).map(|n| mode(PI * f64::from(n))).sum()
}

fn cooling(points: &[[f64; 2]], transient: Transient) -> Model {
    let mut model = body(unit_square(), unit(), points);
    model.support(Support::temperature("outline", 0.0).named("rim")).transient(transient);
    model.tolerance(1e-4);
    model
}

#[test]
fn a_square_cools_as_its_series_says_at_any_time() {
    for end in [1e-7_f64, 1e-3, 0.02, 0.3] {
        let depth = end.sqrt().min(0.2);
        let points = [[0.5, 0.5], [depth, 0.5], [depth, 2.0 * depth]];
        let solution = converged(&cooling(&points, Transient::new(1.0, end).steps(2)));
        assert_field(&solution, (&points, 1.0), |x, y| slab(x, end) * slab(y, end), 1e-4);
    }
}

#[test]
fn a_very_long_transient_ends_in_the_steady_state() {
    let mut model = cooling(&POINTS, Transient::new(5.0, 1e9));
    assert_field(&converged(model.load(Load::source(1.0))), (&POINTS, 1.0), torsion, 1e-4);
}

#[test]
fn every_time_of_a_history_meets_the_tolerance() {
    let times = [0.002, 0.01, 0.05];
    let solution = converged(&cooling(&[[0.1, 0.5]], Transient::new(1.0, 0.1).times(&times)));
    let history = solution.case("default").unwrap().history();
    assert_eq!(history.iter().map(|own| own.time()).collect::<Vec<_>>(), [0.002, 0.01, 0.05, 0.1]);
    // The heat that enters is the rate of the square of the slab's mean.
    let flow = |time: f64| {
        let rates = || (1..99).step_by(2).map(|n| (PI * f64::from(n)).powi(2));
        let mean: f64 = rates().map(|rate| 8.0 / rate * (-rate * time).exp()).sum();
        -2.0 * mean * rates().map(|rate| 8.0 * (-rate * time).exp()).sum::<f64>()
    };
    for instant in history {
        let (time, found) = (instant.time(), instant.probe("0").unwrap());
        assert_near(
            found.get(Field::Temperature).unwrap(),
            slab(0.1, time) * slab(0.5, time),
            8e-5,
        );
        let found = instant.reaction("rim").unwrap().heat().unwrap();
        assert_near(found, flow(time), -1e-4 * flow(times[0]));
    }
}

#[test]
fn an_uneven_start_decays_in_an_insulated_body() {
    let wave = |x: f64, y: f64| (PI * x).cos() * (2.0 * PI * y).cos();
    let mut model = body(unit_square(), Material::conductor(2.0).capacity(3.0), &POINTS);
    model.transient(Transient::new(of_xy(move |x, y| 1.0 + wave(x, y)), 0.03));
    let exact = |x, y| 1.0 + wave(x, y) * (-0.1 * PI * PI).exp();
    assert_field(&converged(&model), (&POINTS, 2.0), exact, 1e-6);
}

#[test]
fn temperatures_and_sources_may_vary_in_time() {
    let wave = |x: f64, time: f64| (-3.0 * x).exp() * (18.0 * time - 3.0 * x).cos();
    let points = [[0.2, 0.2], [0.0, 0.3], [1.0, 0.1]];
    let ends = [Selection::x(0.0), Selection::x(2.0)];
    let mut model = body(Outline::new(rectangle(2.0, 0.5)), unit(), &points);
    model
        .support(Support::temperature(ends, Value::in_time(move |at, time| wave(at[0], time))))
        .transient(Transient::new(of_xy(move |x, _| wave(x, 0.0)), 2.0));
    assert_field(&converged(model.tolerance(1e-5)), (&points, 1.0), |x, _| wave(x, 2.0), 1e-5);

    let mode = |x: f64, y: f64| (PI * x).sin() * (PI * y).sin();
    let source = Value::in_time(move |[x, y, _], time| {
        mode(x, y) * (5.0 * (5.0 * time).cos() + 2.0 * PI * PI * (5.0 * time).sin())
    });
    let solution = converged(cooling(&POINTS, Transient::new(0.0, 1.0)).load(Load::source(source)));
    assert_field(&solution, (&POINTS, 1.0), |x, y| mode(x, y) * 5.0_f64.sin(), 1e-4);
}

#[test]
fn a_half_space_follows_a_sudden_temperature_or_convection() {
    let points = [[0.1, 0.5], [0.3, 0.2], [0.0, 0.5]];
    let half_space = || body(Outline::new(rectangle(4.0, 1.0)), unit(), &points);
    let (switch, mut model) = (Value::in_time(|_, time| f64::from(time > 0.083)), half_space());
    model.support(Support::temperature(Selection::x(0.0), switch));
    let solution = converged(model.transient(Transient::new(0.0, 0.1)).tolerance(1e-4));
    assert_field(&solution, (&points, 1.0), |x, _| 1.0 - erf(0.5 * x / 0.017_f64.sqrt()), 1e-4);

    let mut model = half_space();
    model.load(Load::convection("air", Selection::x(0.0), 5.0, 1.0));
    let solution = converged(model.transient(Transient::new(0.0, 0.04)).tolerance(1e-4));
    let exact = |x: f64, _| 1.0 - erf(2.5 * x) - (5.0 * x + 1.0).exp() * (1.0 - erf(2.5 * x + 1.0));
    assert_field(&solution, (&points, 1.0), exact, 1e-4);
}

#[test]
fn two_bodies_that_touch_meet_at_the_mean_of_their_effusivities() {
    let points = [[3.9, 0.5], [3.7, 0.9]];
    let other = Section::new(Material::conductor(2.0).capacity(8.0), 1.0);
    let mut model = body(Outline::new(rectangle(8.0, 1.0)), unit(), &points);
    model
        .section(other.patch(rectangle(4.0, 1.0).map(|[x, y]| [x + 4.0, y])))
        .transient(Transient::new(of_xy(|x, _| f64::from(x < 4.0)), 0.04));
    let exact = |x: f64, _| 0.2 + 0.8 * erf(2.5 * (4.0 - x));
    assert_field(&converged(model.tolerance(1e-4)), (&points, 1.0), exact, 1e-4);
}

#[test]
fn a_mode_of_a_sector_decays_with_its_corner() {
    // Γ(5/3) J(r) (2 / r)^(2/3) for Bessel's function of the order 2/3, and its first zero.
    let bessel = |r: f64| {
        let factors = (1..30).map(|m| -0.25 * r * r / (f64::from(m) * (f64::from(m) + 2.0 / 3.0)));
        factors.rev().fold(1.0, |sum, factor| 1.0 + factor * sum)
    };
    let halve = |[low, high]: [f64; 2], _| match 0.5 * (low + high) {
        middle if bessel(middle) > 0.0 => [middle, high],
        middle => [low, middle],
    };
    let zero = (0..60).fold([2.0, 4.0], halve)[0];
    let mode = move |x: f64, y: f64| bessel(zero * x.hypot(y)) * wedge_term(2.0 / 3.0, x, y);
    let sector = Contour::with_arcs(&[[0.0; 3], [1.0, 0.0, (0.375 * PI).tan()], [0.0, -1.0, 0.0]]);
    let points = [[0.05, 0.02], [-0.5, 0.5]];
    let mut model = body(Outline::new(sector), unit(), &points);
    model.support(Support::temperature("outline", 0.0)).transient(Transient::new(of_xy(mode), 0.1));
    let (solution, decay) = (converged(model.tolerance(1e-4)), (-0.1 * zero * zero).exp());
    assert_field(&solution, (&points, 1.0), |x, y| decay * mode(x, y), 1e-4);
    assert_relative(
        solution.case("default").unwrap().corners()[0].terms[0].coefficient,
        decay,
        1e-4,
    );
}

#[test]
fn a_history_is_written_for_paraview_and_as_a_table() {
    let solution = converged(&cooling(&[[0.5, 0.5]], Transient::new(1.0, 0.1).steps(4)));
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    solution.write_pvd(folder.path().join("run.pvd")).unwrap();
    assert_eq!(read("run.pvd").matches("<DataSet").count(), 4);
    assert!(read("run.pvd").contains(r#"timestep="0.025""#), "{}", read("run.pvd"));
    assert!(read("run.pvd").contains("run/time-00004.vtu"));
    assert!(folder.path().join("run/time-00004.vtu").is_file());

    solution.write_csv(folder.path().join("run.csv")).unwrap();
    let table = read("run.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(rows[0], ["case", "time", "0.temperature", "0.qx", "0.qy", "rim.heat"]);
    assert_eq!((rows.len(), rows[2][1]), (5, "0.05"));
    assert_near(rows[2][2].parse().unwrap(), slab(0.5, 0.05).powi(2), 1e-4);
}

#[test]
fn a_transient_that_cannot_be_solved_says_why() {
    let refused = |transient, words| assert_refused(cooling(&[], transient).solve(), words);
    refused(Transient::new(1.0, 0.0), "`end`");
    refused(Transient::new(1.0, 1.0).steps(0), "`steps` must be 1 or more");
    refused(Transient::new(1.0, 1.0).times(&[2.0]), "must lie between");
    refused(Transient::new(Value::in_time(|_, time| time), 1.0), "`time` cannot be in `initial`");
    let mut model = body(unit_square(), Material::conductor(1.0), &[]);
    model.support(Support::temperature("outline", Value::in_time(|_, time| time)));
    assert_refused(model.solve(), "no value in a static analysis");
    assert_refused(model.transient(Transient::new(0.0, 1.0)).solve(), "needs a `capacity`");
}
