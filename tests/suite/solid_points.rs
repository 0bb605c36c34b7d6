//! Forces on points and lines of a solid, and the fields at points on and near its surface.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector3};
use trefftz::{Component, Field, Load, Microstructure, Model, Selection, Solution, Support, Value};

use crate::common::{
    NU, STRESSES, assert_near, assert_relative, assert_warns, converged, isotropic_law, probed,
    solid, strains,
};

type Point = Vector3<f64>;

const SHEAR: f64 = 500.0 / (1.0 + NU);

/// Boussinesq's displacement at an arm from a unit force that pushes down on the plane z = 0.
fn boussinesq(arm: Point) -> Point {
    let (r, depth) = (arm.norm(), -arm.z);
    let outwards = depth / r.powi(3) - (1.0 - 2.0 * NU) / (r * (r + depth));
    let down = 2.0 * (1.0 - NU) / r + depth * depth / r.powi(3);
    Point::new(outwards * arm.x, outwards * arm.y, -down) / (4.0 * PI * SHEAR)
}

/// Kelvin's, of a unit force along z.
fn kelvin(arm: Point) -> Point {
    let r = arm.norm();
    ((3.0 - 4.0 * NU) * Point::z() + arm * arm.z / (r * r)) / (16.0 * PI * SHEAR * (1.0 - NU) * r)
}

/// Gives some faces of a box the displacements of a force at `source`.
fn held(size: [f64; 3], faces: &[&str], field: fn(Point) -> Point, source: Point) -> Model {
    let mut model = solid(Microstructure::cuboid(size));
    for &face in faces {
        let axes = [Component::Ux, Component::Uy, Component::Uz].into_iter().enumerate();
        model.support(axes.fold(Support::new(face), |support, (axis, component)| {
            support.fix(component, Value::function(move |at| field(Point::from(at) - source)[axis]))
        }));
    }
    model
}

#[track_caller]
fn assert_stresses(
    mut model: Model,
    field: impl Fn(Point) -> Point,
    points: &[[f64; 3]],
    tolerance: f64,
) -> Solution {
    let exact = |at: Point| {
        let slope =
            |axis| (field(at + Point::ith(axis, 1e-5)) - field(at - Point::ith(axis, 1e-5))) / 2e-5;
        isotropic_law([1000.0, NU])
            * strains(&Matrix3::from_columns(&[0, 1, 2].map(slope)).symmetric_part())
    };
    for (index, &at) in points.iter().enumerate() {
        model.probe(index.to_string(), at);
    }
    let solution = converged(model.tolerance(tolerance));
    let largest = points.iter().map(|&at| exact(at.into()).amax()).fold(0.0, f64::max);
    for (index, &at) in points.iter().enumerate() {
        for (&field, expected) in STRESSES.iter().zip(&exact(at.into())) {
            assert_near(
                probed(&solution, &index.to_string(), field),
                *expected,
                tolerance * largest,
            );
        }
    }
    solution
}

const SIDES: [&str; 6] = ["left", "right", "front", "back", "bottom", "top"];

#[test]
fn stresses_on_and_below_a_free_surface_are_boussinesqs() {
    let source = Point::new(-0.7, 0.5, 1.0);
    let model = held([1.0; 3], &SIDES[..5], boussinesq, source);
    let points = [[0.5, 0.5, 1.0], [0.4, 0.6, 0.93], [0.3, 0.4, 0.5], [0.0, 0.5, 0.5]];
    assert_stresses(model, |at| boussinesq(at - source), &points, 5e-3);
}

#[test]
fn a_force_on_the_surface_gives_boussinesqs_field_and_no_value_under_itself() {
    let source = [1.0; 3];
    let mut model = held([2.0, 2.0, 1.0], &SIDES[..5], boussinesq, source.into());
    model.load(Load::point(source, [0.0, 0.0, -1.0])).probe("under", source);
    let solution =
        assert_stresses(model, |at| boussinesq(at - Point::from(source)), &[[1.1, 1.0, 0.5]], 2e-2);
    let case = solution.case("default").unwrap();
    assert_eq!([case.probe("under").unwrap().get(Field::Uz), case.strain_energy()], [None; 2]);
    assert_warns(&solution, "under a load on a point");
}

#[test]
fn a_force_within_gives_kelvins_field() {
    let source = [0.5, 0.55, 0.45];
    let mut model = held([1.0; 3], &SIDES, kelvin, source.into());
    model.load(Load::point(source, [0.0, 0.0, 1.0]));
    assert_stresses(model, |at| kelvin(at - Point::from(source)), &[[0.55, 0.5, 0.85]], 2e-2);
}

#[test]
fn a_skew_line_load_bends_a_bar_by_its_moment() {
    let mut model = solid(Microstructure::cuboid([6.0, 1.0, 1.0]));
    let line = Selection::segment([5.0, 0.0, 1.0], [5.3, 1.0, 1.0]);
    let rising = Value::function(|[_, y, _]| -2.0 * y);
    model
        .support(Support::clamped("left").named("root"))
        .load(Load::line(line, [0.0.into(), 0.0.into(), rising]))
        .probe("top", [2.5, 0.5, 1.0])
        .tolerance(3e-3);
    let solution = converged(&model);
    // The resultant is the line's length, two thirds along it.
    let (force, root) =
        (0.3_f64.hypot(1.0), solution.case("default").unwrap().reaction("root").unwrap());
    assert_relative(root.force()[2], force, 1e-7);
    assert_relative(root.moment()[0], force / 6.0, 1e-6);
    assert_relative(probed(&solution, "top", Field::Sxx), 6.0 * force * (5.2 - 2.5), 3e-3);
}
