//! Plane stress and plane strain, against closed forms (Timoshenko and Goodier, 1951).

use std::f64::consts::{FRAC_PI_8, PI};

use trefftz::Component::{Ux, Uy};
use trefftz::Physics::{PlaneStrain, PlaneStress};
use trefftz::{
    Contour, ErrorKind, Field, Inclusion, Load, Material, Model, Outline, Section, Selection,
    Support, Value,
};

use crate::common::*;

fn centred_square(half: f64) -> Outline {
    Outline::new([[-half, -half], [half, -half], [half, half], [-half, half]])
}

fn pulled_along_x(mut model: Model, half: f64) -> Model {
    model
        .load(Load::traction(Selection::x(half), [1.0, 0.0]))
        .load(Load::traction(Selection::x(-half), [-1.0, 0.0]));
    model
}

#[test]
fn uniform_tension_is_exact_on_any_polygons_at_the_lowest_order() {
    for (physics, stretch, lateral) in [(PlaneStress, 1.0, 0.0), (PlaneStrain, 1.0 - NU * NU, NU)] {
        let mut model = Model::new(physics, odd_polygons());
        model.section(Section::new(Material::isotropic(5.0, NU), 0.1)).order(1);
        model
            .support(Support::symmetry(Selection::x(0.0)).named("left"))
            .support(Support::symmetry(Selection::y(0.0)));
        let solution = model.load(Load::pressure(-2.0).on(Selection::x(1.0))).solve().unwrap();
        for (field, exact) in [
            (Field::Ux, 0.2 * stretch),
            (Field::Sxx, 2.0),
            (Field::Syy, 0.0),
            (Field::Szz, 2.0 * lateral),
        ] {
            assert_near(value(&solution, field, [0.5, 0.2]), exact, 1e-11);
        }
        let case = solution.case("default").unwrap();
        assert_near(case.strain_energy().unwrap(), 0.04 * stretch, 1e-12);
        assert_near(case.reaction("left").unwrap().force()[0], -0.2, 1e-12);
    }
}

#[test]
fn a_cantilever_does_not_lock_as_it_becomes_incompressible() {
    for poisson in [0.3, 0.4999, 0.499_999] {
        // A unit shear at x = 0 on a beam from y = -1 to 1, held at x = 8 with the exact displacements.
        let (modulus, nu, inertia) =
            (1.0 / (1.0 - poisson * poisson), poisson / (1.0 - poisson), 2.0 / 3.0);
        let ux = move |x: f64, y: f64| {
            y * (64.0 - x * x + (2.0 + nu) * y * y / 3.0 - 2.0 * (1.0 + nu))
                / (2.0 * modulus * inertia)
        };
        let uy = move |x: f64, y: f64| {
            (3.0 * nu * x * y * y + x.powi(3) - 192.0 * x + 1024.0) / (6.0 * modulus * inertia)
        };
        let mut model =
            sheet(PlaneStrain, distorted(3, |[x, y]| [8.0 * x, 2.0 * y - 1.0]), poisson);
        model.support(Support::new(Selection::x(8.0)).fix(Ux, of_xy(ux)).fix(Uy, of_xy(uy)));
        model.load(Load::traction(
            Selection::x(0.0),
            [0.0.into(), of_xy(|_, y| 0.75 * (1.0 - y * y))],
        ));
        let solution = model.order(3).solve().unwrap();
        assert_relative(value(&solution, Field::Uy, [0.0, 0.0]), uy(0.0, 0.0), 1e-7);
        assert_relative(value(&solution, Field::Sxx, [5.0, 0.7]), -3.5 / inertia, 1e-6);
    }
}

#[test]
fn holes_concentrate_stress_as_kirsch_and_inglis_found() {
    for (semi_axes, degrees, factor) in
        [([1.0, 1.0], 0.0, 3.0), ([1.0, 0.2], 90.0, 11.0), ([0.02, 1.0], 0.0, 101.0)]
    {
        let mut model = pulled_along_x(sheet(PlaneStress, centred_square(1e4), NU), 1e4);
        model.inclusion(Inclusion::elliptical_void([0.0; 2], semi_axes, degrees));
        let solution = converged(model.probe("rim", [0.0, 1.0]).tolerance(1e-6));
        assert_relative(probed(&solution, "rim", Field::Sxx), factor, 1e-6);
        assert!(solution.elements() < 40);
        assert_warns(&solution, "removed to a mean of zero");
        assert_refused(solution.case("default").unwrap().at([0.0, 0.5]), "in a hole");
    }
}

/// The wider hole leaves no room for a cell, and is meshed.
#[test]
fn a_spinning_ring_under_pressure_has_the_stress_of_the_closed_forms() {
    for inner in [0.2, 0.95] {
        let mut model = sheet(PlaneStress, Outline::new(Contour::circle([0.0; 2], 1.0)), NU);
        model
            .inclusion(Inclusion::void([0.0; 2], inner).named("bore"))
            .probe("rim", [0.0, inner])
            .tolerance(1e-6);
        model
            .load(Load::body([of_xy(|x, _| x), of_xy(|_, y| y)]))
            .load(Load::pressure(1.0).on("bore").case("burst"));
        let (solution, squared) = (converged(&model), inner * inner);
        assert_relative(
            probed(&solution, "rim", Field::Sxx),
            0.25 * (3.0 + NU + (1.0 - NU) * squared),
            1e-6,
        );
        let (burst, hoop) = (solution.case("burst").unwrap(), (1.0 + squared) / (1.0 - squared));
        assert_relative(burst.probe("rim").unwrap().get(Field::Sxx).unwrap(), hoop, 1e-6);
        assert_relative(burst.strain_energy().unwrap(), PI * squared * (hoop + NU), 1e-6);
    }
}

#[test]
fn a_hole_weighs_nothing() {
    let mut model = Model::new(PlaneStress, centred_square(1.0));
    model
        .section(Section::new(Material::isotropic(1.0, NU).density(2.0), 0.5))
        .support(Support::clamped(Selection::y(1.0)).named("top"));
    model
        .inclusion(Inclusion::elliptical_void([0.2, 0.0], [0.4, 0.1], 30.0))
        .load(Load::self_weight([0.0, -1.0]));
    let reaction = converged(&model).case("default").unwrap().reaction("top").unwrap();
    assert_relative(reaction.force()[1], 4.0 - 0.04 * PI, 1e-9);
    assert_relative(reaction.moment()[2], -0.2 * 0.04 * PI, 1e-8);
}

#[test]
fn a_tube_slides_in_a_round_bore() {
    let bulge = FRAC_PI_8.tan();
    let quarter = Contour::with_arcs(&[
        [1.0, 0.0, 0.0],
        [2.0, 0.0, bulge],
        [0.0, 2.0, 0.0],
        [0.0, 1.0, -bulge],
    ]);
    let mut model = sheet(
        PlaneStress,
        Outline::new(Contour::circle([0.0; 2], 2.0)).opening(Contour::circle([0.0; 2], 1.0)),
        0.0,
    );
    model
        .support(Support::symmetry("outline"))
        .load(Load::pressure(1.0).on("openings"))
        .probe("bore", [0.6, 0.8]);
    // u = A (r - 4 / r), with σr = A (1 + 4 / r²).
    let solution = converged(model.tolerance(1e-7));
    assert_relative(probed(&solution, "bore", Field::Uy), 0.8 * 0.6, 1e-7);
    assert_warns(&solution, "rotate about [0, 0]");
    let mut model = sheet(PlaneStress, Outline::new(quarter), 0.0);
    model
        .support(Support::symmetry(Selection::x(0.0)))
        .support(Support::symmetry(Selection::y(0.0)).named("cut"));
    model.load(Load::body([of_xy(|x, _| x), of_xy(|_, y| y)])).tolerance(1e-7);
    assert_relative(
        converged(&model).case("default").unwrap().reaction("cut").unwrap().force()[1],
        -7.0 / 3.0,
        1e-7,
    );
}

#[test]
fn opposite_forces_on_a_disc_give_hertz_stresses_and_no_value_under_them() {
    let mut model = sheet(PlaneStress, Outline::new(Contour::circle([0.0; 2], 1.0)), NU);
    model.load(Load::point([0.6, 0.8], [-0.6, -0.8])).load(Load::point([-0.6, -0.8], [0.6, 0.8]));
    let solution =
        converged(model.probe("centre", [0.0; 2]).probe("under", [0.6, 0.8]).tolerance(1e-6));
    assert_relative(probed(&solution, "centre", Field::Sxx), (0.64 - 3.0 * 0.36) / PI, 1e-5);
    assert_relative(probed(&solution, "centre", Field::VonMises), 13.0_f64.sqrt() / PI, 1e-6);
    let case = solution.case("default").unwrap();
    assert!(
        case.strain_energy().is_none()
            && case.probe("under").unwrap().iter().all(|field| field.1.is_none())
    );
    assert_warns(&solution, "under a force at a point");
}

#[test]
fn springs_and_sections_act_in_series_and_a_step_has_no_one_stress() {
    let mut model = sheet(PlaneStress, square(3), 0.0);
    model.section(Section::new(Material::isotropic(2.0, 0.0), 2.0).patch(rectangle(0.4, 1.0)));
    model
        .support(Support::new(Selection::x(0.0)).spring(Ux, 5.0))
        .load(Load::line(Selection::x(1.0), [1.0, 0.0]));
    let solution = converged(model.probe("end", [1.0, 0.5]).probe("step", [0.4, 0.5]));
    assert_relative(probed(&solution, "end", Field::Ux), 0.2 + 0.1 + 0.6, 1e-9);
    assert_relative(solution.case("default").unwrap().strain_energy().unwrap(), 0.45, 1e-9);
    assert_eq!(solution.case("default").unwrap().probe("step").unwrap().get(Field::Sxx), None);
}

#[test]
fn supports_that_share_a_corner_get_their_own_tractions() {
    // Pure shear.
    let held =
        |on: Selection, name: &str| Support::clamped(on).fix(Ux, of_xy(|_, y| 2.0 * y)).named(name);
    let mut model = sheet(PlaneStress, Outline::new(rectangle(2.0, 1.0)), 0.0);
    model
        .support(held(Selection::y(1.0), "top"))
        .support(held([Selection::y(0.0), Selection::x(0.0), Selection::x(2.0)].into(), "rest"));
    let force =
        converged(model.tolerance(1e-5)).case("default").unwrap().reaction("top").unwrap().force();
    assert_near(force[0], 2.0, 2e-5);
    assert_near(force[1], 0.0, 2e-5);
}

#[test]
fn only_singular_corners_have_no_stress() {
    let outline =
        Outline::new([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]]);
    let mut model = sheet(PlaneStress, outline, NU);
    model
        .support(Support::clamped(Selection::y(2.0)))
        .load(Load::traction(Selection::x(2.0), [3.0, 0.0]));
    let solution = converged(model.probe("notch", [1.0, 1.0]));
    let stress = |at: [f64; 2]| solution.case("default").unwrap().at(at).unwrap().get(Field::Sxx);
    assert_eq!([stress([1.0, 1.0]), stress([0.0, 2.0])], [None; 2]);
    assert_near(stress([2.0, 0.0]).unwrap(), 3.0, 1e-12);
    assert_warns(&solution, "singular corner");
}

#[test]
fn a_point_support_that_carries_load_is_refused_under_a_tolerance() {
    let pin = |at: [f64; 2]| Support::clamped(Selection::point(at));
    let mut model = pulled_along_x(sheet(PlaneStress, centred_square(1.0), NU), 1.0);
    model.support(pin([0.0, 0.0])).support(Support::new(Selection::point([0.5, 0.0])).fix(Uy, 0.0));
    assert_near(value(&converged(&model), Field::Ux, [1.0, 0.3]), 1.0, 1e-9);
    model.support(pin([0.7, 0.7]));
    assert_refused(model.solve(), "give it a size");
    assert_warns(&model.order(4).solve().unwrap(), "carries load on a point");
}

#[test]
fn wrong_plane_models_are_refused_with_their_cause() {
    let changed = |change: &dyn Fn(&mut Model) -> &mut Model| {
        change(&mut pulled_along_x(sheet(PlaneStrain, centred_square(1.0), NU), 1.0)).solve()
    };
    let spin = changed(&|model| {
        model
            .load(Load::traction(Selection::y(1.0), [1.0, 0.0]))
            .support(Support::new(Selection::y(0.0)).fix(Uy, 0.0))
    });
    assert_eq!(assert_refused(spin, "free to move along x").kind(), ErrorKind::Mechanism);
    assert_refused(
        changed(&|model| model.support(Support::simple("outline"))),
        "no simple support",
    );
    assert_refused(
        changed(&|model| model.section(Section::new(Material::isotropic(1.0, 0.5), 1.0))),
        "at most 0.4999999",
    );
    assert_refused(
        changed(&|model| model.load(Load::traction(Selection::x(0.0), [1.0, 0.0]))),
        "use a `line` load",
    );
    assert_refused(
        changed(&|model| model.load(Load::line(Selection::x(1.0 - 1e-6), [1.0, 0.0]))),
        "misses the side",
    );
    assert_refused(
        changed(&|model| model.load(Load::body([Value::from(f64::NAN), 0.0.into()]))),
        "not a finite number",
    );
    assert_refused(changed(&|model| model.hole([0.9, 0.0], 0.2)), "crosses the outline");
    assert_refused(
        changed(&|model| {
            model
                .inclusion(Inclusion::elliptical_void([0.0; 2], [0.8, 0.5], 0.0))
                .load(Load::line(Selection::x(0.0), [1.0, 0.0]))
        }),
        "must be clear of edges",
    );
    assert_refused(
        changed(&|model| {
            model
                .support(Support::clamped("outline"))
                .support(Support::new(Selection::x(1.0)).fix(Ux, 1.0))
        }),
        "different values",
    );
    assert_refused(changed(&|model| model.probe("far", [2.0, 0.0])), "outside the model");
}
