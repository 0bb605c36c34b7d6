//! Heat conduction and other elliptic equations.

use std::f64::consts::PI;

use fastrand::Rng;
use nalgebra::Complex;
use trefftz::{
    Contour, Field, Geometry, Inverse, Load, Material, Measurement, Mesh, Model, Outline, Physics,
    Quantity, Section, Selection, Support,
};

use super::{around, assert_covers, assert_quiet, banded, gaussian};
use crate::common::*;

const CONDUCTIVITY: f64 = 2.0;

type Exact<'a> = &'a dyn Fn([f64; 2]) -> f64;

fn conductor(geometry: impl Into<Geometry>) -> Model {
    let mut model = Model::new(Physics::Heat, geometry);
    model.section(Section::new(Material::conductor(CONDUCTIVITY), 0.5)).inverse(Inverse::new());
    model
}

fn pipe() -> Model {
    let circle = |radius| Contour::circle([0.0, 0.0], radius);
    conductor(Outline::new(circle(1.0)).opening(circle(0.7)))
}

/// No heat crosses the unit circle.
fn insulated([x, y]: [f64; 2]) -> f64 {
    let z = Complex::new(x, y);
    50.0 - 10.0 * ((1.0 - 0.35 / z) * (1.0 - 0.35 * z)).ln().re
}

fn flux(exact: Exact<'_>, [[x, y], [nx, ny]]: [[f64; 2]; 2]) -> f64 {
    let [before, after] = [-1e-5, 1e-5].map(|step| exact([x + step * nx, y + step * ny]));
    CONDUCTIVITY * (after - before) / 2e-5
}

/// Adds temperatures, and with `has_flux` fluxes, all with one noise.
fn measure(
    model: &mut Model,
    exact: Exact<'_>,
    points: impl IntoIterator<Item = [[f64; 2]; 2]>,
    has_flux: bool,
    (noise, seed): (f64, u64),
) {
    let mut random = Rng::with_seed(seed);
    for own in points {
        let both = [(Quantity::Temperature, exact(own[0])), (Quantity::Flux, flux(exact, own))];
        for (quantity, value) in both.into_iter().take(1 + usize::from(has_flux)) {
            let value = value + noise * gaussian(&mut random);
            model.measurement(Measurement::new(quantity, own[0], value).noise(noise));
        }
    }
}

/// Points on a side, with the normal to its right.
fn along(from: [f64; 2], to: [f64; 2], count: u32) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let shares = (0..count).map(move |own| (f64::from(own) + 0.5) / f64::from(count));
    shares.map(move |own| {
        [[from[0] + own * dx, from[1] + own * dy], [dy, -dx].map(|own| own / dx.hypot(dy))]
    })
}

fn on_sides(corners: &[[f64; 2]], count: u32) -> Vec<[[f64; 2]; 2]> {
    corners.array_windows().flat_map(|[from, to]| along(*from, *to, count)).collect()
}

#[test]
fn the_bands_cover_the_truth_whether_the_noise_is_given_or_estimated() {
    for is_given in [true, false] {
        let (mut within, mut noise, mut bands) = (0, 0.0, 0.0);
        for seed in 0..20 {
            let (mut model, mut random) = (pipe(), Rng::with_seed(seed));
            model.load(Load::flux("outline", 0.0));
            for [at, _] in around(1.0, 40) {
                let value = insulated(at) + 0.05 * gaussian(&mut random);
                let own = Measurement::new(Quantity::Temperature, at, value);
                model.measurement(if is_given { own.noise(0.05) } else { own });
            }
            let solution = model.solve().unwrap();
            noise += solution.recovery().unwrap().noise(Quantity::Temperature).unwrap() / 20.0;
            for [at, _] in around(0.7, 10) {
                let [value, band] = banded(&solution, Field::Temperature, at);
                within += usize::from((value - insulated(at)).abs() <= band);
                bands += band / 200.0;
            }
        }
        // The wall's temperatures span 15.
        assert!(within >= 180 && bands < 0.75, "{within} of 200 within {bands}");
        assert_relative(noise, 0.05, 0.15);
    }
}

#[test]
fn units_and_the_origin_change_nothing() {
    let solve = |length: f64, shift: f64, (degree, zero): (f64, f64)| {
        let place = |at: [f64; 2]| at.map(|own| shift + length * own);
        let circle = |radius| Contour::circle([shift; 2], length * radius);
        let (mut model, mut random) =
            (conductor(Outline::new(circle(1.0)).opening(circle(0.7))), Rng::with_seed(0));
        model.load(Load::flux("outline", 0.0));
        for [at, _] in around(1.0, 24) {
            let value = zero + degree * (insulated(at) + 0.05 * gaussian(&mut random));
            model.measurement(
                Measurement::new(Quantity::Temperature, place(at), value).noise(0.05 * degree),
            );
        }
        let [value, band] = banded(&model.solve().unwrap(), Field::Temperature, place([0.7, 0.0]));
        [(value - zero) / degree, band / degree]
    };
    let plain = solve(1.0, 0.0, (1.0, 0.0));
    for other in [solve(1e3, 5e6, (1.0, 273.15)), solve(1e-6, 0.0, (1e-4, 0.0))] {
        (0..2).for_each(|own| assert_near(other[own], plain[own], 0.02 * plain[1]));
    }
}

/// T = 3 cos πx cosh πy + 4 (1 - y²) has no flux through y = 0, x = 0 and x = 1.
#[test]
fn a_wall_with_a_source_gives_its_hidden_face() {
    let exact = |[x, y]: [f64; 2]| 3.0 * (PI * x).cos() * (PI * y).cosh() + 4.0 * (1.0 - y * y);
    let mut model = conductor(Outline::new(rectangle(1.0, 0.25)));
    model
        .load(Load::flux([Selection::x(0.0), Selection::x(1.0), Selection::y(0.0)], 0.0))
        .load(Load::source(8.0 * CONDUCTIVITY));
    measure(&mut model, &exact, along([0.0, 0.0], [1.0, 0.0], 20), false, (0.005, 0));
    let solution = model.solve().unwrap();
    assert_quiet(&solution);
    for x in [0.1, 0.5, 0.8] {
        assert_covers(banded(&solution, Field::Temperature, [x, 0.25]), exact([x, 0.25]), 0.1);
        assert_covers(
            banded(&solution, Field::Qy, [x, 0.25]),
            -flux(&exact, [[x, 0.25], [0.0, 1.0]]),
            2.0,
        );
    }
}

#[test]
fn a_source_may_vary() {
    let exact = |[x, y]: [f64; 2]| x.powi(3) * y + (x + 0.5 * y).sin();
    let mut model = conductor(Outline::new(rectangle(1.0, 0.5)));
    model
        .load(Load::source(of_xy(|x, y| {
            -CONDUCTIVITY * (6.0 * x * y - 1.25 * (x + 0.5 * y).sin())
        })))
        .support(Support::temperature(
            [Selection::x(0.0), Selection::x(1.0)],
            of_xy(move |x, y| exact([x, y])),
        ));
    measure(&mut model, &exact, along([0.0, 0.0], [1.0, 0.0], 20), true, (1e-4, 0));
    assert_covers(
        banded(&model.solve().unwrap(), Field::Temperature, [0.6, 0.5]),
        exact([0.6, 0.5]),
        0.02,
    );
}

#[test]
fn two_holes_get_their_own_temperatures() {
    let log = |[x, y]: [f64; 2], cx: f64| (x - cx).hypot(y - 1.0).ln();
    let exact = |at: [f64; 2]| 20.0 + at[1] - 8.0 * log(at, 1.0) + 3.0 * log(at, 3.05);
    let mut model =
        conductor(Outline::new(rectangle(4.0, 2.0)).opening(Contour::circle([1.0, 1.0], 0.5)));
    model.inclusion(trefftz::Inclusion::elliptical_void([3.0, 1.0], [0.6, 0.4], 0.0));
    let corners = [&rectangle(4.0, 2.0)[..], &[[0.0; 2]]].concat();
    measure(&mut model, &exact, on_sides(&corners, 16), true, (0.01, 0));
    let solution = model.solve().unwrap();
    assert_quiet(&solution);
    for at in [[1.5, 1.0], [1.0, 0.5], [2.4, 1.0], [3.0, 1.4]] {
        assert_covers(banded(&solution, Field::Temperature, at), exact(at), 0.3);
    }
}

#[test]
fn a_mesh_gives_the_boundary_and_sensors_may_be_inside() {
    let exact = |[x, y]: [f64; 2]| x.exp() * y.cos();
    let mut model =
        conductor(Mesh::grid(rectangle(1.0, 1.0), [5, 5], trefftz::GridShape::Triangle).unwrap());
    let inside = around(0.4, 30).map(|[[x, y], normal]| [[x + 0.5, y + 0.5], normal]);
    measure(&mut model, &exact, inside, false, (1e-4, 0));
    assert_covers(
        banded(&model.solve().unwrap(), Field::Temperature, [1.0, 1.0]),
        exact([1.0, 1.0]),
        0.01,
    );
}

/// A dipole makes a circle insulated in a uniform flow.
#[test]
fn a_hidden_hole_is_found_and_none_is_invented() {
    let corners = [&rectangle(2.0, 1.0)[..], &[[0.0; 2]]].concat();
    let search = |radius: f64| {
        let exact =
            |[x, y]: [f64; 2]| (x - 1.3) * (1.0 + (radius / (x - 1.3).hypot(y - 0.4)).powi(2));
        let mut model = conductor(Outline::new(rectangle(2.0, 1.0)));
        measure(
            model.inverse(Inverse::new().find_hole()),
            &exact,
            on_sides(&corners, 12),
            true,
            (0.002, 0),
        );
        model.solve().unwrap()
    };
    let solution = search(0.15);
    assert_quiet(&solution);
    let hole = solution.recovery().unwrap().hole().unwrap();
    assert_covers([hole.radius, hole.radius_band], 0.15, 0.003);
    (0..2).for_each(|own| {
        assert_covers([hole.centre[own], hole.centre_band[own]], [1.3, 0.4][own], 0.015)
    });
    assert_warns(&search(0.0), "cannot determine a hole");
}

#[test]
fn data_that_cannot_determine_the_answer_say_so() {
    let assert_undetermined = |model: &Model| {
        let solution = model.solve().unwrap();
        assert_warns(&solution, "the measurements cannot determine");
        assert!(!solution.recovery().unwrap().is_determined());
        solution
    };
    // Any heat may leave the pipe.
    let mut model = pipe();
    measure(model.probe("wall", [0.7, 0.0]), &insulated, around(1.0, 24), false, (0.05, 0));
    let wall = assert_undetermined(&model).case("default").unwrap().probe("wall").unwrap();
    assert_eq!(wall.get(Field::Temperature), None);

    // The far side is out of sight.
    let mut model = pipe();
    measure(
        model.load(Load::flux("outline", 0.0)),
        &insulated,
        around(1.0, 48).take(10),
        false,
        (0.05, 0),
    );
    assert_undetermined(&model);

    // However smooth and exact they are, values on three sides say nothing of the fourth.
    for (length, noise) in [(1.0, 0.0), (1.0, 0.01), (5.0, 0.001)] {
        let mut model = conductor(Outline::new(rectangle(length, 1.0)));
        let sides = on_sides(&[[length, 1.0], [0.0, 1.0], [0.0, 0.0], [length, 0.0]], 20);
        measure(&mut model, &|[x, y]| x + y, sides, false, (noise, 0));
        assert_undetermined(&model);
    }

    // Fluxes alone leave the level open.
    let mut model = pipe();
    for own in around(1.0, 24) {
        model.measurement(Measurement::new(Quantity::Flux, own[0], 1.0 + own[0][0]));
    }
    assert_undetermined(&model);
}

#[test]
fn readings_that_contradict_the_model_or_each_other_are_reported() {
    let mut model = pipe();
    measure(model.load(Load::flux("outline", 0.0)), &insulated, around(1.0, 40), false, (0.05, 0));
    assert_quiet(&model.solve().unwrap());
    let at = [0.6, 0.8];
    model.measurement(Measurement::new(Quantity::Temperature, at, insulated(at) + 2.0).noise(0.05));
    assert_warns(&model.solve().unwrap(), "the `temperature` at [0.6, 0.8]");

    let mut model = conductor(Outline::new(Contour::circle([0.0, 0.0], 1.0)));
    for own in around(1.0, 24) {
        let [temperature, outward] = [own[0][0], -flux(&|at| at[0], own)];
        model.measurement(Measurement::new(Quantity::Temperature, own[0], temperature).noise(0.01));
        model.measurement(Measurement::new(Quantity::Flux, own[0], outward).noise(0.01));
    }
    assert_warns(&model.solve().unwrap(), "wrong sign");
}

#[test]
fn a_tolerance_is_a_limit_on_the_bands() {
    let mut model = pipe();
    measure(model.load(Load::flux("outline", 0.0)), &insulated, around(1.0, 40), false, (0.05, 0));
    assert!(model.tolerance(0.5).solve().unwrap().meets_tolerance());
    let solution = model.tolerance(1e-3).solve().unwrap();
    assert!(!solution.meets_tolerance());
    assert_warns(&solution, "was not reached");
}
