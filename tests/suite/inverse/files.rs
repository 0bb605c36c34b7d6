//! The model file, tables of measurements, and the results.

use std::fmt::Write;

use serde_json::Value;
use trefftz::{Error, Field, Model, Picture, Quantity, Solution};

use super::{around, assert_covers, assert_quiet, banded};
use crate::common::*;

const DISC: &str = r#"physics = "heat"
analysis.type = "inverse"
mesh.outline = { centre = [0, 0], radius = 1 }
materials.m = { conductivity = 2, E = 1, nu = 0 }
sections = [{ material = "m" }]
probes = [{ name = "p", at = [0.5, 0] }]
measurements = [{ file = "list.csv" }]
"#;

fn solve(table: &str, settings: &[(&str, &str)]) -> Result<Solution, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.csv"), table).unwrap();
    std::fs::write(folder.path().join("model.toml"), DISC).unwrap();
    Model::read_with(folder.path().join("model.toml"), settings)?.solve()
}

/// A row for each of 16 points on the rim.
fn table(headings: &str, row: impl Fn(f64, f64) -> String) -> String {
    around(1.0, 16).fold(headings.to_owned(), |all, [[x, y], _]| all + "\n" + &row(x, y))
}

/// T = 20 + 4x.
fn plain() -> String {
    table("x,y,temperature", |x, y| format!("{x},{y},{}", 20.0 + 4.0 * x))
}

fn pipe(settings: &[(&str, &str)]) -> Solution {
    Model::read_with(in_project("examples/pipe.toml"), settings).unwrap().solve().unwrap()
}

#[test]
fn tables_are_read_as_people_save_them() {
    for text in [
        plain(),
        table("Run 7\r\nSensor;X [m];Y [m];T [°C]", |x, y| {
            format!("TC;{x:.6};{y:.6};{:.6}\r", 20.0 + 4.0 * x).replace('.', ",")
        }),
        table("id\tx\ty\tTemp\tflux\n\tm\tm\tdegC\tW/m²", |x, y| {
            format!("1\t{x}\t{y}\t{}\t{}", 20.0 + 4.0 * x, 8.0 * x)
        }),
        table("x,y,z,temperature_degC,qx,qy", |x, y| format!("{x},{y},0,{},-8,", 20.0 + 4.0 * x)),
        table("x,y,temperature,flux,nx,ny", |x, y| format!("{x},{y},{},-8,-3,0", 20.0 + 4.0 * x)),
    ] {
        let solution = solve(&text, &[("analysis.noise", "1e-5 %")]).unwrap();
        assert_quiet(&solution);
        assert_near(probed(&solution, "p", Field::Temperature), 22.0, 1e-5);
    }
    let in_millimetres =
        table("x (mm),y (mm),t", |x, y| format!("{},{},{}", 1e3 * x, 1e3 * y, 20.0 + 4.0 * x));
    assert_refused(solve(&in_millimetres, &[]), "`convert_to`");
    assert_near(
        probed(
            &solve(&in_millimetres, &[("measurements.0.convert_to", "m")]).unwrap(),
            "p",
            Field::Qx,
        ),
        -8.0,
        1e-5,
    );
    assert_warns(
        &solve(&(plain() + "\n1,0,"), &[]).unwrap(),
        "list.csv:18: rows without a reading",
    );
    assert_warns(
        &solve(&plain().replace("temperature", "temperature (mK)"), &[]).unwrap(),
        "not converted",
    );
}

#[test]
fn microstrains_are_converted_with_their_noise() {
    let rosette = |x, y| format!("{x},{y},0,300,2\n{x},{y},45,200,2\n{x},{y},90,100,2");
    let solution =
        solve(&table("x,y,angle,strain (µε),noise", rosette), &[("physics", "plane-stress")])
            .unwrap();
    assert_covers(banded(&solution, Field::Sxx, [0.5, 0.0]), 3e-4, 3e-6);
    assert_relative(solution.recovery().unwrap().noise(Quantity::Strain).unwrap(), 2e-6, 1e-9);
}

/// The readings' root mean square is √408.
#[test]
fn the_noise_is_a_number_a_share_or_a_table() {
    for (settings, expected) in [
        (&[("analysis.noise", "0.3")][..], 0.3),
        (&[("analysis.noise", "0.3"), ("measurements.0.noise", "2 %")], 0.02 * 408.0_f64.sqrt()),
        (&[("analysis.noise", "40 dB")], 0.01 * 408.0_f64.sqrt()),
        (&[("measurements.0.noise", "{ temperature = 0.1, flux = 5 }")], 0.1),
    ] {
        let solution = solve(&plain(), settings).unwrap();
        assert_relative(
            solution.recovery().unwrap().noise(Quantity::Temperature).unwrap(),
            expected,
            1e-9,
        );
    }
}

/// Example 8 of Liu and Kuo (2016), whose solution is eˣ cos y.
#[test]
fn an_elliptic_equation_is_solved_by_pascals_polynomials() {
    let mut text = "x,y,temperature,flux".to_owned();
    for s in (0..20).map(|own| 0.025 + 0.05 * f64::from(own)) {
        let [left, right, top] = [s.cos(), 1.0_f64.exp() * s.cos(), s.exp() * 1.0_f64.cos()];
        write!(
            text,
            "\n0,{s},{left}\n1,{s},{right}\n{s},1,{top},{}",
            -2.0 * s.exp() * 1.0_f64.sin()
        )
        .unwrap();
    }
    let settings = [
        ("mesh.outline", "[[0, 0], [1, 0], [1, 1], [0, 1]]"),
        ("analysis.equation", "{ uxx = 1, uxy = 1, uyy = 2, ux = 1, uy = -1 }"),
    ];
    assert_near(
        probed(&solve(&text, &settings).unwrap(), "p", Field::Temperature),
        0.5_f64.exp(),
        1e-6,
    );
    assert_warns(&solve(&(text + "\n0,1,,3"), &settings).unwrap(), "is on a corner");
}

#[test]
fn every_method_keeps_the_truth_within_its_band() {
    let others = "truncated-svd conjugate-gradients equilibrated b1 b2 b3 b4 mcgm mcgm1 mcgm2 natural optimal-vector";
    let rules =
        ["discrepancy", "gcv", "l-curve", "evidence", "0.5"].map(|own| ("analysis.parameter", own));
    for setting in others.split(' ').map(|own| ("analysis.method", own)).chain(rules) {
        let solution = pipe(&[setting]);
        assert_covers(banded(&solution, Field::Temperature, [0.0, 0.07]), 180.0, 40.0);
        assert!(solution.to_json().contains(setting.1), "{setting:?}");
    }
}

#[test]
fn all_results_have_the_bands() {
    let (solution, folder) = (pipe(&[]), tempfile::tempdir().unwrap());
    assert_quiet(&solution);
    let summary: Value = serde_json::from_str(&solution.to_json()).unwrap();
    let (case, number) = (&summary["cases"]["default"], |own: &Value| own.as_f64().unwrap());
    let top = ["probes", "bands"].map(|own| number(&case[own]["top"]["temperature"]));
    assert_covers(top, 180.0, 0.03 * 80.0);
    let peak = &case["boundaries"]["opening 1"]["temperature"]["max"];
    assert_covers([number(&peak["value"]), number(&peak["band"])], 180.0, 0.03 * 80.0);
    assert_near(number(&peak["at"][1]), 0.07, 1e-3);
    assert!(number(&summary["inverse"]["parameter"]) > 0.0);
    assert!(number(&summary["inverse"]["effective_condition_number"]) >= 1.0);
    assert!(solution.to_string().contains("effective condition number"));

    let path = |name: &str| folder.path().join(name);
    solution.write_csv(path("a.csv")).unwrap();
    let text = std::fs::read_to_string(path("a.csv")).unwrap();
    assert!(text.starts_with("case,name,x,y,temperature,temperature_band,"), "{text:.80}");
    assert!(
        text.contains(&format!("default,top,0.0,0.07,{},{},", top[0], top[1]))
            && text.contains("opening 1")
    );
    solution.write_vtu(path("a.vtu")).unwrap();
    assert!(std::fs::read_to_string(path("a.vtu")).unwrap().contains("temperature_band"));
    solution.write_svg(path("a.svg"), &Picture::new().field("qx_band")).unwrap();
    assert!(std::fs::read_to_string(path("a.svg")).unwrap().contains("its error band"));
}

#[test]
fn wrong_input_is_refused_at_its_line() {
    for (row, words) in [
        ("2,0,20", "outside the body"),
        ("1,0,warm", "not a number"),
        ("1,0,9.9e99", "too large"),
        (",0,20", "needs `x` and `y`"),
    ] {
        let error = assert_refused(solve(&format!("{}\n{row}", plain()), &[]), words);
        assert!(error.file().unwrap().ends_with("list.csv") && error.line() == Some(18), "{error}");
    }
    for (text, words) in [
        ("x,y\n1,0", "no readings"),
        ("x,y,ux\n1,0,1", "unknown reading in the physics `heat`"),
        ("x,y,flux\n0,0,1", "on no edge"),
        ("x,y,t,temperature\n1,0,1,1", "the same thing"),
        ("x,y,t,flux,noise\n1,0,1,1,1", "different units"),
        ("x,y,t,noise\n1,0,1,-1", "the noise is -1"),
    ] {
        assert!(assert_refused(solve(text, &[]), words).file().unwrap().ends_with("list.csv"));
    }
    assert_refused(
        solve("x,y,t,flux\n1,0,1,1", &[("analysis.noise", "0.1")]),
        "in the units of both",
    );
    for (key, value, words) in [
        ("analysis.type", "static", "are for an inverse analysis"),
        ("analysis.method", "tikonov", "did you mean `tikhonov`"),
        ("analysis.parameter", "-1", "zero or more"),
        ("analysis.equation", "{ uxx = 1, uyy = 'x' }", "not elliptic"),
        ("solver.order", "500", "the order is 500"),
        ("probes.0.at", "[3, 0]", "outside the model"),
        ("mesh.openings", "[{ centre = [0.5, 0], radius = 0.2 }]", "outside the model"),
    ] {
        assert_refused(solve(&plain(), &[(key, value)]), words);
    }
}
