//! Where the theory has no finite value, none is reported.

use trefftz::{Field, Load, Mesh, Model, Selection, Solution, Support};

use crate::common::*;

/// Whether w, mx and qx have a value.
fn reported(solution: &Solution, at: [f64; 2]) -> [bool; 3] {
    let fields = solution.case("default").unwrap().at(at).unwrap();
    [Field::W, Field::Mx, Field::Qx].map(|field| fields.get(field).is_some())
}

fn under_point_load(mut model: Model, at: [f64; 2]) -> Solution {
    model
        .support(Support::simple("boundary"))
        .load(Load::point(at, 1.0))
        .probe("under", at)
        .solve()
        .unwrap()
}

#[test]
fn under_a_point_load() {
    for at in [[0.5, 0.5], [0.5, 0.3], [0.2, 0.3]] {
        let solution = under_point_load(thin(square(2), 5), at);
        assert_eq!(reported(&solution, at), [true, false, false]);
        assert_warns(&solution, "`under` is at a point load");
        assert!(solution.to_json().contains("\"mx\": null"));
        let solution = under_point_load(thick(square(2), 0.1), at);
        assert_eq!(reported(&solution, at), [false; 3]);
        assert_eq!(solution.case("default").unwrap().strain_energy(), None);
    }
    assert_eq!(reported(&under_point_load(thin(square(2), 5), [0.5, 0.0]), [0.5, 0.0]), [true; 3]);
}

#[test]
fn at_corners() {
    let points = [[0., 0.], [1., 0.], [2., 0.], [0., 1.], [1., 1.], [2., 1.], [0., 2.], [1., 2.]];
    let l_shape = Mesh::polygons(&points, &[[0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 7, 6]]).unwrap();
    let solution = thin(l_shape, 5)
        .support(Support::clamped(Selection::x(0.0)))
        .load(Load::pressure(1.0))
        .solve()
        .unwrap();
    assert_eq!(reported(&solution, [1.0, 1.0]), [true, false, false]);
    assert_eq!(reported(&solution, [0.0, 0.0]), [true, true, false]);
    assert_eq!(reported(&solution, [0.0, 1.0]), [true; 3]);
    assert_warns(&solution, "unbounded at the corner [1, 1],");
}

#[test]
fn at_the_end_of_a_wall_and_on_a_point_support() {
    let mut model = thin(square(4), 5);
    model
        .support(Support::simple(Selection::segment([0.5, 0.0], [0.5, 0.5])))
        .support(Support::simple(Selection::point([0.25, 0.75])));
    let solution = model
        .support(Support::simple("boundary"))
        .load(Load::pressure(1.0))
        .probe("near", [0.2, 0.7])
        .solve()
        .unwrap();
    assert_eq!(reported(&solution, [0.5, 0.5]), [true, false, false]);
    assert_eq!(reported(&solution, [0.25, 0.75]), [true, false, false]);
    assert_eq!(reported(&solution, [0.5, 0.25]), [true; 3]);
    assert_warns(&solution, "`near` shares a cell with a point support");
}

#[test]
fn what_a_point_cannot_carry_is_reported() {
    let clamped = thin(square(2), 5)
        .support(Support::clamped(Selection::point([0.0, 0.0])))
        .load(Load::pressure(1.0))
        .solve()
        .unwrap();
    assert_warns(&clamped, "no plate can carry a moment");
    let corners = Support::simple(rectangle(1.0, 1.0).map(Selection::point));
    assert_warns(
        &thick(square(2), 0.1).support(corners).load(Load::pressure(1.0)).solve().unwrap(),
        "Mindlin plate cannot carry a force",
    );
}
