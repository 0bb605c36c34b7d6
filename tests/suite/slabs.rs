//! Floor plans under a tolerance: loads anywhere, columns of any shape, and what a designer reads off.

use std::f64::consts::PI;

use trefftz::{
    Column, Contour, Cut, FarEnd, Field, Load, Material, Model, Outline, Physics, Section,
    Selection, Solution, Support,
};

use crate::common::{
    NU, assert_near, assert_refused, assert_relative, assert_warns, in_project, reaction,
    rectangle, square, unit_section, value,
};

fn plate(physics: Physics, corners: [[f64; 2]; 4], tolerance: f64) -> Model {
    let mut model = Model::new(physics, Outline::new(corners));
    model.section(unit_section(0.1)).tolerance(tolerance);
    model
}

fn simple_square(tolerance: f64) -> Model {
    let mut model = plate(Physics::Kirchhoff, rectangle(1.0, 1.0), tolerance);
    model.support(Support::simple("outline"));
    model
}

#[track_caller]
fn converged(model: &Model) -> Solution {
    let solution = model.solve().unwrap();
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
    solution
}

/// Navier's deflection of the simply supported unit square, for a load that is a product.
/// `along` integrates the factor of one axis against sin(k s).
fn navier([x, y]: [f64; 2], along: impl Fn(usize, f64) -> f64) -> f64 {
    let waves = || (1..1500).map(|n| f64::from(n) * PI);
    let rows: Vec<_> = waves().map(|l| (l, along(1, l) * (l * y).sin())).collect();
    let column = |k: f64| {
        let sum: f64 = rows.iter().map(|(l, part)| part / (k * k + l * l).powi(2)).sum();
        4.0 * along(0, k) * (k * x).sin() * sum
    };
    waves().map(column).sum()
}

fn over(from: f64, to: f64, k: f64) -> f64 {
    ((k * from).cos() - (k * to).cos()) / k
}

#[test]
fn loads_anywhere_match_naviers_series() {
    type Factor = fn(usize, f64) -> f64;
    let patch = [[0.21, 0.33], [0.58, 0.33], [0.58, 0.77], [0.21, 0.77]];
    let loads: [(Load, Factor); 4] = [
        (Load::point([0.31, 0.57], 1.0), |axis, k| (k * [0.31, 0.57][axis]).sin()),
        (Load::line(Selection::segment([0.2, 0.43], [0.7, 0.43]), 1.0), |axis, k| {
            [over(0.2, 0.7, k), (0.43 * k).sin()][axis]
        }),
        (Load::pressure(1.0).patch(patch), |axis, k| {
            [over(0.21, 0.58, k), over(0.33, 0.77, k)][axis]
        }),
        (Load::body(10.0), |_, k| over(0.0, 1.0, k)),
    ];
    let points = [[0.5, 0.5], [0.8, 0.15]];
    for (load, along) in loads {
        let mut planned = simple_square(1e-6);
        // The grid's sides have nothing to do with the load, and are not refined.
        let mut gridded = Model::new(Physics::Kirchhoff, square(3));
        gridded.section(unit_section(0.1)).support(Support::simple("boundary")).order(12);
        for (model, tolerance) in [(&mut planned, 1e-6), (&mut gridded, 1e-5)] {
            model.load(load.clone()).probe("a", points[0]).probe("b", points[1]);
            let solution = converged(model);
            let scale = navier(points[0], along);
            for at in points {
                assert_near(value(&solution, Field::W, at), navier(at, along), tolerance * scale);
            }
        }
    }
}

/// With ν = 0, a strip is a beam. This one has D = 1 and a width of 1.
fn strip(physics: Physics, length: f64) -> Model {
    let mut model = Model::new(physics, Outline::new(rectangle(length, 1.0)));
    model.section(Section::new(Material::isotropic(12e3, 0.0), 0.1)).tolerance(1e-5);
    model.load(Load::pressure(1.0));
    model
}

#[test]
fn a_flush_column_on_springs_carries_a_cantilever() {
    for (physics, shear) in [(Physics::Kirchhoff, f64::INFINITY), (Physics::Mindlin, 500.0)] {
        // The column spans the strip's width, and the beam is 2 long from its face.
        let column = Column::rectangular("c", [0.25, 0.5], [0.5, 1.0]).springs(7.0, [3.0, 5.0]);
        let solution = converged(strip(physics, 2.5).column(column).probe("tip", [2.5, 0.5]));
        let (force, moment) = (2.5, 2.5 * (1.25 - 0.25));
        let tip = force / 7.0 + 2.25 * moment / 5.0 + 2.0_f64.powi(4) / 8.0 + 2.0 / shear;
        assert_relative(value(&solution, Field::W, [2.5, 0.5]), tip, 1e-5);
        let [fz, tx, ty] = reaction(&solution, "c");
        assert_relative(fz, -force, 1e-5);
        assert_relative(ty, moment, 1e-5);
        assert_near(tx, 0.0, 1e-5);
    }
}

#[test]
fn storeys_give_the_springs_of_a_bar_and_a_beam() {
    let (modulus, radius) = (4e4, 0.1_f64);
    for (far_end, factor) in [(FarEnd::Fixed, 4.0), (FarEnd::Pinned, 3.0)] {
        let column = Column::round("c", [0.5, 0.5], radius);
        let column = column.storeys(Material::isotropic(modulus, NU), &[3.0, 4.0], far_end);
        let solution = converged(strip(Physics::Kirchhoff, 1.5).column(column).tolerance(1e-3));
        let per_height = modulus * (1.0 / 3.0 + 1.0 / 4.0);
        let springs =
            [PI * radius.powi(2), factor * PI * radius.powi(4) / 4.0].map(|k| k * per_height);
        assert_relative(value(&solution, Field::W, [0.5, 0.5]), 1.5 / springs[0], 1e-6);
        assert_relative(value(&solution, Field::Ry, [0.5, 0.5]), -0.375 / springs[1], 1e-6);
    }
}

#[test]
fn a_round_column_is_a_clamped_opening() {
    let (at, radius) = ([0.37, 0.55], 0.06);
    let mut special = simple_square(1e-5);
    special.column(Column::round("c", at, radius));
    let outline = Outline::new(rectangle(1.0, 1.0)).opening(Contour::circle(at, radius));
    let mut meshed = Model::new(Physics::Kirchhoff, outline);
    meshed.section(unit_section(0.1)).tolerance(1e-5).support(Support::simple("outline"));
    meshed.support(Support::clamped("openings").named("c"));
    let face = [at[0] + radius, at[1]];
    let [special, meshed] = [special, meshed]
        .map(|mut model| converged(model.load(Load::pressure(1.0)).probe("face", face)));
    assert_relative(value(&special, Field::Mx, face), value(&meshed, Field::Mx, face), 2e-5);
    let [found, expected] = [&special, &meshed].map(|solution| reaction(solution, "c"));
    assert_relative(found[0] + PI * radius * radius, expected[0], 2e-5);
    assert_relative(found[2], expected[2], 1e-4);
}

#[test]
fn a_section_may_have_a_patch() {
    // A cantilever of length 2 whose first half has D = 8: w = ∫ m (2 - x) / D dx.
    let thick = Section::new(Material::isotropic(12e3, 0.0), 0.2).patch(rectangle(1.0, 1.0));
    let mut model = strip(Physics::Kirchhoff, 2.0);
    model.section(thick).support(Support::clamped(Selection::x(0.0))).probe("tip", [2.0, 0.5]);
    assert_relative(value(&converged(&model), Field::W, [2.0, 0.5]), 15.0 / 64.0 + 0.125, 1e-5);
}

#[test]
fn cuts_are_in_equilibrium_with_what_they_cut_off() {
    for physics in [Physics::Kirchhoff, Physics::Mindlin] {
        let mut model = plate(physics, rectangle(3.0, 2.0), 1e-4);
        model
            .column(Column::round("round", [0.7, 0.6], 0.1))
            .column(Column::rectangular("square", [0.8, 1.5], [0.2, 0.2]))
            .load(Load::pressure(1.0))
            .cut(Cut::line("across", [2.0, -1.0], [2.0, 3.0]))
            .cut(Cut::perimeter("round", "round", 0.2))
            .cut(Cut::perimeter("square", "square", 0.2));
        let solution = converged(&model);
        let case = solution.case("default").unwrap();
        let across = case.cut("across").unwrap();
        assert_relative(across.length, 2.0, 1e-12);
        assert_relative(across.shear.unwrap(), 2.0, 1e-3);
        assert_relative(across.bending.unwrap(), -1.0, 1e-3);
        for (name, within) in [("round", PI * 0.09), ("square", 0.04 + 0.16 + PI * 0.04)] {
            let shear = case.cut(name).unwrap().shear.unwrap();
            assert_relative(shear, -reaction(&solution, name)[0] - within, 1e-3);
        }
    }
}

#[test]
fn wood_armer_moments_and_envelopes_of_a_twisted_plate() {
    // A force P at the free corner gives mxy = -P / 2 everywhere.
    let mut model = plate(Physics::Kirchhoff, rectangle(1.0, 1.0), 1e-6);
    for at in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]] {
        model.support(Support::simple(Selection::point(at)));
    }
    model.load(Load::point([1.0, 1.0], 2.0).case("a")).probe("p", [0.4, 0.3]);
    let solution =
        converged(model.combination("up", &[("a", -3.0)]).combination("down", &[("a", 0.5)]));
    let fields = solution.case("a").unwrap().probe("p").unwrap();
    let designs =
        [(Field::MxPos, 1.0), (Field::MyPos, 1.0), (Field::MxNeg, -1.0), (Field::MyNeg, -1.0)];
    for (field, expected) in designs {
        assert_near(fields.get(field).unwrap(), expected, 1e-6);
    }
    let [least, most] = solution.envelope(|case| case.probe("p").ok()?.get(Field::Mxy)).unwrap();
    assert_near(least, -0.5, 1e-6);
    assert_near(most, 3.0, 1e-6);
}

#[test]
fn a_tolerance_refines_a_mesh_from_a_file() {
    let mut model =
        Model::new(Physics::Kirchhoff, trefftz::Mesh::read(in_project("meshes/disc.msh")).unwrap());
    model.section(unit_section(0.1)).support(Support::clamped("rim")).tolerance(1e-4);
    let solution = converged(model.load(Load::point([0.0; 2], 1.0)).probe("p", [0.3, 0.4]));
    // w = (1 - r² + 2 r² ln r) / 16π
    assert_relative(
        value(&solution, Field::W, [0.3, 0.4]),
        (0.75 + 0.5 * 0.5_f64.ln()) / (16.0 * PI),
        1e-4,
    );
}

#[test]
fn a_tolerance_out_of_reach_is_reported() {
    // At a simply supported corner of 179°, grading gains next to nothing.
    let outline = Outline::new([[0.0, 0.0], [1.0, -0.01], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]]);
    let mut model = Model::new(Physics::Kirchhoff, outline);
    model.section(unit_section(0.1)).support(Support::simple("outline")).load(Load::pressure(1.0));
    let solution = model.probe("p", [1.0, 0.5]).tolerance(1e-4).solve().unwrap();
    assert!(!solution.meets_tolerance());
    assert!(solution.case("default").unwrap().error_estimate().unwrap() > 1e-4);
    assert_warns(&solution, "was not reached");
}

#[test]
fn the_example_floor_is_meshed_alike_every_time_and_carries_its_load() {
    let model = Model::read(in_project("examples/floor.toml")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["a.vtu", "b.vtu"].map(|name| {
        model.mesh().unwrap().write_vtu(folder.path().join(name)).unwrap();
        std::fs::read(folder.path().join(name)).unwrap()
    });
    assert!(first == second);
    let angle = 4.0 * 0.25_f64.atan();
    let balcony = 0.5 * (3.5 / (0.5 * angle).sin()).powi(2) * (angle - angle.sin());
    let area = 490.0 + balcony - 20.0 - 0.16 * PI;
    assert_relative(model.mesh().unwrap().measure(), area, 1e-10);
    let solution = converged(&model);
    let reactions = solution.case("live").unwrap().reactions();
    assert_relative(reactions.map(|own| own.1.force()[2]).sum(), -3e3 * area - 4.5e3 * 16.0, 1e-8);
}

#[test]
fn impossible_plans_are_refused() {
    let with = |columns: &[([f64; 2], f64)]| {
        let mut model = simple_square(1e-3);
        for (index, &(at, radius)) in columns.iter().enumerate() {
            model.column(Column::round(index.to_string(), at, radius));
        }
        model.load(Load::pressure(1.0)).solve()
    };
    assert_refused(with(&[([0.4, 0.5], 0.1), ([0.5, 0.5], 0.1)]), "overlap");
    assert_refused(with(&[([2.0, 0.5], 0.1)]), "outside");
    assert_refused(with(&[([0.5, 0.5], 0.0)]), "radius");
    let bow_tie = [[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 2.0]];
    assert_refused(
        plate(Physics::Kirchhoff, bow_tie, 1e-3).load(Load::pressure(1.0)).solve(),
        "cross",
    );
    let mut thick = plate(Physics::Mindlin, rectangle(1.0, 1.0), 1e-3);
    thick
        .support(Support::clamped(Selection::x(0.0)))
        .support(Support::simple(Selection::point([1.0, 0.5])));
    assert_refused(thick.load(Load::pressure(1.0)).solve(), "size");
}
