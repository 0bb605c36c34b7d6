//! Supports, their reactions, and mechanisms.

use std::f64::consts::PI;

use trefftz::{
    Component, ErrorKind, Field, GridShape, Load, Mesh, Model, Selection, Support, Value,
};

use crate::common::*;
use crate::exact;

/// A strip from x = 0 to `length` in cylindrical bending: a beam with EI = 1.
fn beam(length: f64, cells: usize) -> Model {
    let mut model =
        thin(Mesh::grid(rectangle(length, 1.0), [cells, 2], GridShape::Quad).unwrap(), 5);
    model.support(Support::symmetry(["top", "bottom"]));
    model
}

fn disc(file: &str) -> Mesh {
    Mesh::read(in_project(file)).unwrap()
}

#[test]
fn a_wall_inside_the_plate_makes_a_continuous_beam() {
    let mut model = beam(2.0, 4);
    model
        .support(Support::simple(["left", "right"]).named("ends"))
        .support(Support::simple(Selection::x(1.0)).named("wall"));
    let solution = model.load(Load::pressure(1.0)).solve().unwrap();
    assert_near(value(&solution, Field::Mx, [1.0, 0.3]), -0.125, 1e-10);
    assert_near(reaction(&solution, "wall")[0], -1.25, 1e-10);
    assert_near(reaction(&solution, "ends")[0], -0.75, 1e-10);
    assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
}

#[test]
fn a_cantilever_has_right_handed_reactions_and_rotations() {
    let solution = beam(2.0, 2)
        .support(Support::clamped("left").named("root"))
        .load(Load::line("right", 3.0))
        .solve()
        .unwrap();
    assert_near(value(&solution, Field::W, [2.0, 0.2]), 8.0, 1e-10);
    assert_near(value(&solution, Field::Ry, [2.0, 0.2]), -6.0, 1e-10);
    assert_near(value(&solution, Field::Mx, [0.5, 0.2]), -4.5, 1e-9);
    assert_near(value(&solution, Field::Qx, [0.5, 0.2]), 3.0, 1e-9);
    reaction(&solution, "root")
        .into_iter()
        .zip([-3.0, 0.0, 6.0])
        .for_each(|(found, expected)| assert_near(found, expected, 1e-9));
    assert_near(solution.case("default").unwrap().strain_energy().unwrap(), 12.0, 1e-9);
}

#[test]
fn springs_along_edges_match_the_beam_on_springs() {
    let ends = Support::new(["left", "right"])
        .spring(Component::W, 40.0)
        .bending_spring(6.0)
        .named("ends");
    let solution = beam(1.0, 2).support(ends).load(Load::pressure(1.0)).solve().unwrap();
    // The end moment is q L² / 12 over 1 + 2 EI / k L.
    let end_moment = 1.0 / 16.0;
    assert_near(value(&solution, Field::Mx, [0.0, 0.3]), -end_moment, 1e-10);
    assert_near(
        value(&solution, Field::W, [0.5, 0.3]),
        0.5 / 40.0 + 5.0 / 384.0 - end_moment / 8.0,
        1e-11,
    );
    assert_near(reaction(&solution, "ends")[0], -1.0, 1e-11);
}

#[test]
fn a_spring_at_a_point_shares_a_load_by_flexibility() {
    let mut model = thin(square(4), 10);
    model.support(Support::simple("boundary")).support(
        Support::new(Selection::point([0.5, 0.5])).spring(Component::W, 100.0).named("prop"),
    );
    let solution = model.load(Load::pressure(1.0)).solve().unwrap();
    let flexibility = exact::point_force([1.0, 1.0], [0.5, 0.5], [0.5, 0.5])[0];
    assert_relative(
        reaction(&solution, "prop")[0],
        -exact::uniform([0.5, 0.5])[0] / (flexibility + 0.01),
        1e-4,
    );
}

/// w = x³y + x² - 2y² is biharmonic, so its own boundary values must bring it back.
#[test]
fn prescribed_values_on_skew_edges_pass_the_patch_test() {
    let w = |[x, y, _]: [f64; 3]| x.powi(3) * y + x * x - 2.0 * y * y;
    let (rx, ry) = (
        |[x, y, _]: [f64; 3]| x.powi(3) - 4.0 * y,
        |[x, y, _]: [f64; 3]| -3.0 * x * x * y - 2.0 * x,
    );
    let deflection = || Support::new("boundary").fix(Component::W, Value::function(w));
    let rotations = |on: Support| {
        on.fix(Component::Rx, Value::function(rx)).fix(Component::Ry, Value::function(ry))
    };
    let variants = [
        vec![rotations(deflection())],
        vec![deflection().fix(Component::Rx, Value::function(rx))],
        vec![rotations(Support::new("boundary")), deflection()],
    ];
    for supports in variants {
        let mut model = thin(distorted(3, |[x, y]| [x + 0.4 * y, y + 0.3 * x]), 4);
        let solution = supports
            .into_iter()
            .fold(&mut model, |model, support| model.support(support))
            .solve()
            .unwrap();
        assert_near(value(&solution, Field::W, [0.7, 0.6]), w([0.7, 0.6, 0.0]), 1e-9);
        assert_near(value(&solution, Field::Mxy, [0.7, 0.6]), -(1.0 - NU) * 3.0 * 0.49, 1e-8);
    }
}

#[test]
fn a_rotation_held_along_an_edge_keeps_it_level() {
    // Only the middle of the tip is loaded, but the tip cannot bend, so the strip is a beam.
    let mut model = beam(1.0, 2);
    model
        .support(Support::clamped("left"))
        .support(Support::new("right").fix(Component::Rx, 0.0).named("tip"));
    let solution = model.load(Load::point([1.0, 0.25], 3.0)).solve().unwrap();
    assert_near(value(&solution, Field::W, [1.0, 0.9]), 1.0, 1e-10);
    assert_near(reaction(&solution, "tip")[0], 0.0, 1e-10);
}

#[test]
fn a_settlement_counts_once_in_a_combination() {
    let mut model = beam(1.0, 2);
    model
        .support(Support::clamped("left"))
        .support(Support::simple("right").fix(Component::W, 0.1).named("prop"));
    let solution = model
        .load(Load::pressure(1.0).case("dead"))
        .combination("double", &[("dead", 2.0)])
        .solve()
        .unwrap();
    for (case, factor) in [("dead", 1.0), ("double", 2.0)] {
        assert_near(
            solution.case(case).unwrap().reaction("prop").unwrap().force()[2],
            0.3 - 0.375 * factor,
            1e-10,
        );
    }
}

#[test]
fn supports_that_meet_at_corners_each_get_their_own_shear() {
    let mut model = thin(Mesh::grid(rectangle(2.0, 1.0), [3, 7], GridShape::Quad).unwrap(), 10);
    model
        .support(Support::simple(["left", "right"]).named("short"))
        .support(Support::simple(["top", "bottom"]).named("long"));
    let solution = model.load(Load::pressure(1.0)).solve().unwrap();
    // The shear is the gradient of the membrane's deflection, whose flux through both short edges is this.
    let flux: f64 = (0..2000)
        .map(|k| f64::from(2 * k + 1) * PI)
        .map(|wave| 16.0 * wave.tanh() / wave.powi(3))
        .sum();
    assert_relative(reaction(&solution, "short")[0], -flux, 2e-4);
    assert_near(reaction(&solution, "short")[0] + reaction(&solution, "long")[0], -2.0, 1e-11);
}

#[test]
fn round_plates_match_their_closed_forms() {
    let (simple, clamped) = ((5.0 + NU) / (64.0 * (1.0 + NU)), 1.0 / 64.0);
    for (support, expected) in
        [(Support::simple("rim"), simple), (Support::clamped("rim"), clamped)]
    {
        let solution = thin(disc("meshes/disc.msh"), 6)
            .support(support.clone())
            .load(Load::pressure(1.0))
            .solve()
            .unwrap();
        assert_relative(value(&solution, Field::W, [0.0, 0.0]), expected, 2e-4);
        assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
        let solution = thick(disc("meshes/disc.msh"), 0.2)
            .support(support)
            .load(Load::pressure(1.0))
            .solve()
            .unwrap();
        assert_relative(
            value(&solution, Field::W, [0.0, 0.0]),
            expected + 0.04 / (20.0 * (1.0 - NU)),
            2e-2,
        );
    }
}

/// Holding the slope along both sides at each node would give a quarter of this.
#[test]
fn a_polygon_for_a_circle_is_not_clamped_by_its_corners() {
    let solution = thin(disc("tests/data/disc-first-order.msh"), 6)
        .support(Support::simple("rim"))
        .load(Load::pressure(1.0))
        .solve()
        .unwrap();
    assert_relative(value(&solution, Field::W, [0.0, 0.0]), (5.0 + NU) / (64.0 * (1.0 + NU)), 1e-2);
    assert_warns(&solution, "smooth curve");
}

#[test]
fn mechanisms_are_named() {
    let refused = |supports: &[Support], words: &str| {
        let mut model = thin(square(2), 4);
        supports
            .iter()
            .fold(&mut model, |model, support| model.support(support.clone()))
            .load(Load::pressure(1.0));
        assert_eq!(assert_refused(model.solve(), words).kind(), ErrorKind::Mechanism);
    };
    refused(&[], "no support: it is free to move along z");
    refused(&[Support::symmetry("boundary")], "move along z");
    refused(
        &[Support::simple("left")],
        "rotate about the line through [0, 0.5] in the direction [0, 1]",
    );
    refused(
        &[Support::simple([[0.0, 0.5], [0.5, 1.0]].map(Selection::point))],
        "through [0.25, 0.75] in the direction [0.7071, 0.7071]",
    );
    refused(&[Support::new("left").spring(Component::W, 5.0)], "rotate");

    let points = [[0., 0.], [1., 0.], [0., 1.], [3., 0.], [4., 0.], [3., 1.]];
    let mut islands = thin(Mesh::polygons(&points, &[[0, 1, 2], [3, 4, 5]]).unwrap(), 4);
    assert_refused(
        islands.support(Support::clamped(Selection::x(0.0))).load(Load::pressure(1.0)).solve(),
        "the separate part around [3, 0]",
    );
}

#[test]
fn a_free_plate_under_balanced_loads_is_solved_to_zero_mean() {
    let mut model = thin(distorted(3, |point| point), 4);
    rectangle(1.0, 1.0)
        .into_iter()
        .zip([1.0, -1.0, 1.0, -1.0])
        .for_each(|(corner, force)| _ = model.load(Load::point(corner, force)));
    let solution = model.solve().unwrap();
    assert_near(value(&solution, Field::W, [0.9, 0.2]), 0.4 * -0.3 / (2.0 * (1.0 - NU)), 1e-11);
    assert_near(value(&solution, Field::Mxy, [0.0, 0.0]), -0.5, 1e-9);
    assert_warns(&solution, "do no work");
}

#[test]
fn supports_that_cannot_be_honoured_are_refused() {
    let refused = |support: Support, words: &str| {
        assert_refused(
            thin(square(2), 4).support(Support::clamped("left")).support(support).solve(),
            words,
        )
    };
    refused(Support::simple("top").fix(Component::W, 0.1), "contradict each other at [0, 1]");
    refused(Support::simple("right").fix(Component::Rx, 0.1), "contradict");
    refused(Support::simple(Selection::x(0.3)), "crosses a cell");
    refused(Support::simple(Selection::x(3.0)), "matches nothing");
    refused(Support::simple(Selection::segment([1.0, 0.0], [1.0, 0.7])), "ends at [1, 0.7]");
    refused(Support::simple(Selection::segment([1.0, 0.0], [1.00001, 1.0])), "misses the side");
    refused(Support::simple(Selection::point([0.6, 0.6])), "the nearest node is [0.5, 0.5]");
    refused(Support::symmetry(Selection::point([1.0, 1.0])), "need a line");
    refused(Support::new("right"), "holds nothing");
    refused(Support::new("right").spring(Component::W, -1.0), "negative");
}

#[test]
fn supports_of_one_name_have_one_reaction() {
    let mut model = thin(square(2), 4);
    model
        .support(Support::simple("left").named("walls"))
        .support(Support::simple("right").named("walls"));
    let solution = model.load(Load::pressure(1.0)).solve().unwrap();
    assert_near(reaction(&solution, "walls")[0], -1.0, 1e-12);
}
