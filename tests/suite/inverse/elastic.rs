//! Plane elasticity and piezoelectricity.

#[path = "../../../crates/trefftz-inverse/tests/inverse/problems/void.rs"]
mod void;

use fastrand::Rng;
use trefftz::{
    Component, Contour, Field, Inclusion, Inverse, Load, Material, Measurement, Model, Outline,
    Physics, Quantity, Section, Selection, Support,
};

use super::{around, assert_covers, assert_quiet, banded, gaussian};
use crate::common::*;
use void::Void;

const STEEL: f64 = 210e9;
const SQUARE: [[f64; 2]; 4] = [[-3.0, -3.0], [3.0, -3.0], [3.0, 3.0], [-3.0, 3.0]];

fn steel(physics: Physics, outline: Outline) -> Model {
    let mut model = Model::new(physics, outline);
    model.section(Section::new(Material::isotropic(STEEL, NU).density(7800.0), 0.02));
    model.inverse(Inverse::new());
    model
}

/// Kirsch's ux, uy, σxx, σyy and σxy in plane stress, around a unit hole under σxx = 100 MPa.
fn kirsch([x, y]: [f64; 2]) -> [f64; 5] {
    let (r, t, kappa) = (x.hypot(y), y.atan2(x), (3.0 - NU) / (1.0 + NU));
    let ([a2, a4], [c, s]) =
        ([r.powi(-2), r.powi(-4)], [f64::cos, f64::sin].map(|own| move |n: f64| own(n * t)));
    let shift = 1e8 * (1.0 + NU) / (4.0 * STEEL);
    [
        shift
            * (r * (kappa + 1.0) * c(1.0) + 2.0 / r * ((1.0 + kappa) * c(1.0) + c(3.0))
                - 2.0 * a2 / r * c(3.0)),
        shift
            * (r * (kappa - 3.0) * s(1.0) + 2.0 / r * ((1.0 - kappa) * s(1.0) + s(3.0))
                - 2.0 * a2 / r * s(3.0)),
        1e8 * (1.0 - a2 * (1.5 * c(2.0) + c(4.0)) + 1.5 * a4 * c(4.0)),
        1e8 * (-a2 * (0.5 * c(2.0) - c(4.0)) - 1.5 * a4 * c(4.0)),
        1e8 * (-a2 * (0.5 * s(2.0) + s(4.0)) + 1.5 * a4 * s(4.0)),
    ]
}

fn measure_kirsch(model: &mut Model, share: f64) {
    let mut random = Rng::with_seed(0);
    for [at, [x, y]] in void::around_square(10) {
        let [ux, uy, xx, yy, xy] = kirsch(at);
        let [shift, stress] = [3e8 / STEEL, 1e8].map(|own| share * own);
        for (quantity, value, noise) in [
            (Quantity::Ux, ux, shift),
            (Quantity::Uy, uy, shift),
            (Quantity::Tx, xx * x + xy * y, stress),
            (Quantity::Ty, xy * x + yy * y, stress),
        ] {
            let value = value + noise * gaussian(&mut random);
            model.measurement(Measurement::new(quantity, at, value).noise(noise));
        }
    }
}

#[test]
fn displacements_and_tractions_give_kirschs_concentration() {
    let mut model = steel(Physics::PlaneStress, Outline::new(SQUARE));
    measure_kirsch(model.hole([0.0, 0.0], 1.0), 1e-3);
    let solution = model.solve().unwrap();
    assert_covers(banded(&solution, Field::Sxx, [0.0, 1.0]), 3e8, 3e7);
    assert_covers(banded(&solution, Field::VonMises, [1.0, 0.0]), 1e8, 6e7);
}

#[test]
fn a_hidden_hole_is_found_in_a_stretched_sheet() {
    let mut model = steel(Physics::PlaneStress, Outline::new(SQUARE));
    measure_kirsch(model.inverse(Inverse::new().find_hole()), 5e-3);
    let solution = model.solve().unwrap();
    assert_quiet(&solution);
    let hole = solution.recovery().unwrap().hole().unwrap();
    assert_covers([hole.radius, hole.radius_band], 1.0, 0.02);
    (0..2).for_each(|own| assert_covers([hole.centre[own], hole.centre_band[own]], 0.0, 0.03));
}

#[test]
fn rosettes_give_the_stresses_and_leave_the_displacement_open() {
    let (mut model, mut random) =
        (steel(Physics::PlaneStress, Outline::new(SQUARE)), Rng::with_seed(0));
    model
        .inclusion(Inclusion::void([0.0, 0.0], 1.0).named("rim"))
        .load(Load::pressure(0.0).on("rim"));
    for [at, _] in around(2.7, 24) {
        let [_, _, xx, yy, xy] = kirsch(at);
        for angle in [0.0, 60.0, 120.0_f64] {
            let (s, c) = angle.to_radians().sin_cos();
            let along = xx * c * c + yy * s * s + 2.0 * xy * c * s;
            let strain =
                ((1.0 + NU) * along - NU * (xx + yy)) / STEEL + 2e-6 * gaussian(&mut random);
            model.measurement(
                Measurement::new(Quantity::Strain, at, strain).angle(angle).noise(2e-6),
            );
        }
    }
    let solution = model.solve().unwrap();
    assert_covers(banded(&solution, Field::Sxx, [0.0, 1.0]), 3e8, 6e6);
    assert_warns(&solution, "rigid motion");
    assert_eq!(solution.case("default").unwrap().at([2.0, 0.0]).unwrap().get(Field::Ux), None);
}

/// Lamé's pipe, whose outer hoop stress is 2 p a² / (b² - a²).
#[test]
fn displacements_outside_a_pipe_give_the_pressure_within() {
    let circle = |radius| Contour::circle([0.0, 0.0], radius);
    let (mut model, mut random) = (
        steel(Physics::PlaneStrain, Outline::new(circle(0.1)).opening(circle(0.08))),
        Rng::with_seed(0),
    );
    model.load(Load::traction("outline", [0.0, 0.0]));
    let hoop = 2e7 * 0.64 / 0.36;
    let swelling = 0.1 * hoop * (1.0 - NU * NU) / STEEL;
    for [at, normal] in around(0.1, 24) {
        for (quantity, share) in [Quantity::Ux, Quantity::Uy].into_iter().zip(normal) {
            let value = swelling * (share + 1e-3 * gaussian(&mut random));
            model.measurement(Measurement::new(quantity, at, value));
        }
    }
    let solution = model.solve().unwrap();
    assert_covers(banded(&solution, Field::Sxx, [0.08, 0.0]), -1e7, 5e5);
    assert_covers(banded(&solution, Field::Szz, [0.1, 0.0]), NU * hoop, 5e5);
}

/// Half of a strip that hangs from y = 2 under its weight and 1 kN/m, with σyy = 5e4 + ρgy.
#[test]
fn weight_symmetry_line_loads_and_point_supports_are_conditions() {
    let (mut model, weight) =
        (steel(Physics::PlaneStress, Outline::new(rectangle(1.0, 2.0))), 78_000.0);
    model
        .load(Load::self_weight([0.0, -10.0]))
        .load(Load::line(Selection::y(0.0), [0.0, -1e3]))
        .load(Load::pressure(0.0).on(Selection::x(1.0)))
        .support(Support::symmetry(Selection::x(0.0)))
        .support(Support::new(Selection::point([0.0, 0.0])).fix(Component::Uy, 0.0));
    for y in (1..40).map(|own| 0.05 * f64::from(own)) {
        model.measurement(Measurement::new(Quantity::Strain, [1.0, y], (5e4 + weight * y) / STEEL));
    }
    let solution = model.solve().unwrap();
    assert_relative(value(&solution, Field::Syy, [0.5, 2.0]), 5e4 + 2.0 * weight, 1e-5);
    assert_relative(value(&solution, Field::Uy, [0.0, 2.0]), (1e5 + 2.0 * weight) / STEEL, 1e-5);
}

/// The panel of Bishay, Alotaibi and Atluri (2014) in SI units, under 1 GPa, with nothing known of the rim.
fn panel() -> Model {
    let pzt = Material::anisotropic(void::STIFFNESS.map(|own| 1e9 * own))
        .piezoelectric(void::COUPLING, void::PERMITTIVITY.map(|own| 1e-9 * own));
    let mut model = Model::new(Physics::Piezo, Outline::new(SQUARE));
    model.section(Section::new(pzt, 1.0)).inverse(Inverse::new());
    model.inclusion(Inclusion::elliptical_void([0.0, 0.0], void::SEMI_AXES, 0.0).named("void"));
    model
}

#[test]
fn the_piezoelectric_void_at_40_decibels() {
    let (mut model, exact, mut random) = (panel(), Void::new(), Rng::with_seed(0));
    let readings = |[at, normal]: [[f64; 2]; 2]| {
        let ([ux, uy, potential], [tx, ty, dn]) =
            (exact.at(at).values, exact.at(at).tractions(normal));
        (at, [ux, uy, 1e9 * potential, 1e9 * tx, 1e9 * ty, -dn])
    };
    let all: Vec<_> = void::around_square(10).map(readings).collect();
    use Quantity::*;
    for (place, quantity) in [Ux, Uy, Potential, Tx, Ty, Charge].into_iter().enumerate() {
        let kind = [0..2, 0..2, 2..3, 3..5, 3..5, 5..6][place].clone();
        let norm = all
            .iter()
            .flat_map(|own| &own.1[kind.clone()])
            .fold(0.0, |sum: f64, own| sum.hypot(*own));
        let noise = 0.01 * norm / ((40 * kind.len()) as f64).sqrt();
        for (at, values) in &all {
            let value = values[place] + noise * gaussian(&mut random);
            model.measurement(Measurement::new(quantity, *at, value).relative_noise(0.01));
        }
    }
    let solution =
        model.load(Load::pressure(0.0).on("void")).load(Load::charge("void", 0.0)).solve().unwrap();
    assert_quiet(&solution);
    let [_, yy, _, _, dy] = exact.at([1.0, 0.0]).stresses;
    assert_covers(banded(&solution, Field::Syy, [1.0, 0.0]), 1e9 * yy, 0.02e9 * yy);
    assert_covers(banded(&solution, Field::Dy, [1.0, 0.0]), dy, 0.05 * dy.abs());
}

#[test]
fn strains_stresses_and_electric_fields_read_as_in_the_closed_form() {
    let (mut model, exact) = (panel(), Void::new());
    for [at, _] in around(2.0, 16) {
        let void::State { strains: [xx, yy, xy, x, y], stresses: s, .. } = exact.at(at);
        use Quantity::*;
        let values =
            [xx, yy, xy, -1e9 * x, -1e9 * y, 1e9 * s[0], 1e9 * s[1], 1e9 * s[2], s[3], s[4]];
        for (quantity, value) in
            [Exx, Eyy, Gxy, Ex, Ey, Sxx, Syy, Sxy, Dx, Dy].into_iter().zip(values)
        {
            model.measurement(Measurement::new(quantity, at, value).relative_noise(1e-6));
        }
    }
    let (solution, state) = (model.solve().unwrap(), exact.at([1.0, 0.0]));
    assert_relative(value(&solution, Field::Syy, [1.0, 0.0]), 1e9 * state.stresses[1], 1e-3);
    assert_relative(value(&solution, Field::Ey, [1.0, 0.0]), -1e9 * state.strains[4], 1e-3);
}
