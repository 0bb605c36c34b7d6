//! Loads, cases and sections against series and closed forms.

use std::f64::consts::PI;

use trefftz::{Field, Load, Material, Mesh, Section, Selection, Solution, Support, Value};

use crate::common::*;
use crate::exact;

fn simply_supported(mesh: Mesh, load: Load) -> Solution {
    thin(mesh, 9).support(Support::simple("boundary").named("rim")).load(load).solve().unwrap()
}

#[track_caller]
fn assert_response(solution: &Solution, at: [f64; 2], expected: exact::Response, tolerance: f64) {
    [Field::W, Field::Mx, Field::My].into_iter().zip(expected).for_each(|(field, expected)| {
        assert_relative(value(solution, field, at), expected, tolerance)
    });
    assert!(solution.case("default").unwrap().equilibrium_error() < 1e-9);
}

#[test]
fn a_point_load_may_be_on_a_vertex_on_a_side_or_anywhere_in_a_cell() {
    for source in [[0.5, 0.5], [0.5, 0.6], [0.6, 0.65], [0.5 + 1e-7, 0.6]] {
        let solution = simply_supported(square(4), Load::point(source, 1.0));
        assert_response(
            &solution,
            [0.4, 0.15],
            exact::point_force([1.0, 1.0], source, [0.4, 0.15]),
            1e-4,
        );
        let under = exact::point_force([1.0, 1.0], source, source)[0];
        assert_relative(value(&solution, Field::W, source), under, 2e-3);
        assert_relative(
            solution.case("default").unwrap().strain_energy().unwrap(),
            0.5 * under,
            2e-3,
        );
    }
}

#[test]
fn a_line_load_may_end_in_the_middle_of_a_side() {
    let halves =
        [Selection::segment([0.5, 0.1], [0.5, 0.4]), Selection::segment([0.5, 0.3], [0.5, 0.6])];
    let solution = simply_supported(square(4), Load::line(halves, 1.0));
    let expected =
        exact::navier(|a, b| 2.0 * (0.5 * a).sin() * exact::step(b, 0.1, 0.6), [0.15, 0.4]);
    assert_response(&solution, [0.15, 0.4], expected, 1e-4);
    assert_near(reaction(&solution, "rim")[0], -0.5, 1e-12);
}

#[test]
fn a_varying_pressure_matches_its_series() {
    let solution = simply_supported(
        distorted(4, |point| point),
        Load::pressure(Value::function(|[x, _, _]| x)),
    );
    let expected = exact::navier(|a, b| -2.0 * a.cos() / a * exact::step(b, 0.0, 1.0), [0.7, 0.4]);
    assert_response(&solution, [0.7, 0.4], expected, 1e-6);
    // The load's centroid is at x = 2/3, a sixth beyond that of the support.
    assert_near(reaction(&solution, "rim")[2], 0.5 / 6.0, 1e-9);
}

#[test]
fn the_strain_energy_is_half_the_work_of_the_pressure() {
    let wave = Value::function(|[x, y, _]| (PI * x).sin() * (PI * y).sin());
    let solution = simply_supported(distorted(3, |point| point), Load::pressure(wave));
    assert_relative(
        solution.case("default").unwrap().strain_energy().unwrap(),
        1.0 / (32.0 * PI.powi(4)),
        1e-8,
    );
}

#[test]
fn a_step_in_the_pressure_within_a_cell_is_reported() {
    let solution = simply_supported(
        square(2),
        Load::pressure(Value::function(|[x, _, _]| f64::from(x < 0.3))),
    );
    assert_warns(&solution, "not smooth");
    let nowhere = Load::pressure(Value::function(|[x, _, _]| (x - 0.5).sqrt()));
    assert_refused(
        thin(square(2), 4).support(Support::clamped("boundary")).load(nowhere).solve(),
        "not a finite number",
    );
}

#[test]
fn cases_are_solved_apart_and_combined() {
    let mut model = thin(square(3), 12);
    model
        .support(Support::simple("boundary"))
        .load(Load::pressure(2.0).case("dead"))
        .load(Load::point([0.5, 0.5], 1.0).case("wheel"));
    let solution = model
        .combination("both", &[("dead", 1.5), ("wheel", -2.0)])
        .probe("p", [0.3, 0.2])
        .solve()
        .unwrap();
    let (dead, wheel) = (
        2.0 * exact::uniform([0.3, 0.2])[1],
        exact::point_force([1.0, 1.0], [0.5, 0.5], [0.3, 0.2])[1],
    );
    for (case, expected) in solution.cases().zip([dead, wheel, 1.5 * dead - 2.0 * wheel]) {
        assert_relative(case.probe("p").unwrap().get(Field::Mx).unwrap(), expected, 1e-5);
    }
    assert_eq!(
        solution.cases().map(|case| case.name()).collect::<Vec<_>>(),
        ["dead", "wheel", "both"]
    );
    assert_refused(model.combination("slip", &[("deed", 1.0)]).solve(), "did you mean `dead`");
}

/// Clamped discs of radius 1 with a ring load, and with a load on the hub, at radius b = 0.4.
#[test]
fn loads_on_groups_follow_curved_sides() {
    let disc = || thin(Mesh::read(in_project("meshes/disc.msh")).unwrap(), 6);
    let b: f64 = 0.4;
    let ring = b * (1.0 - b * b + 2.0 * b * b * b.ln()) / 8.0;
    let hub = b * b * (4.0 - 3.0 * b * b + 4.0 * b * b * b.ln()) / 64.0;
    for (load, expected) in [(Load::line("joint", 1.0), ring), (Load::pressure(1.0).on("hub"), hub)]
    {
        let solution = disc().support(Support::clamped("rim")).load(load).solve().unwrap();
        assert_relative(value(&solution, Field::W, [0.0, 0.0]), expected, 1e-4);
    }
}

/// A ring round an almost rigid hub is an annulus with a guided inner edge: w = A + B r² + C ln r + r⁴/64.
#[test]
fn a_later_section_overrides_an_earlier_one() {
    let mut model = thin(Mesh::read(in_project("meshes/disc.msh")).unwrap(), 6);
    model
        .section(Section::new(Material::isotropic(1e13, NU), 0.01).on("hub"))
        .support(Support::clamped("rim"))
        .load(Load::pressure(1.0));
    let solution = model.probe_on("ring", [0.4, 0.0], "hub").solve().unwrap();
    let b: f64 = 0.4;
    let (quadratic, logarithmic) = (-(1.0 + b * b) / 32.0, b * b / 16.0);
    assert_relative(
        value(&solution, Field::W, [0.0, 0.0]),
        quadratic * (b * b - 1.0) + logarithmic * b.ln() + (b.powi(4) - 1.0) / 64.0,
        2e-4,
    );
}
