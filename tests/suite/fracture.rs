//! Elliptical cracks in solids: embedded, at a surface and at a corner.

use std::f64::consts::{PI, TAU};

use nalgebra::{Rotation3, Vector3};
use trefftz::{
    CrackTip, EllipticalCrack, Field, Filling, Inclusion, Load, Mesh, Microstructure, Model,
    Solution, Support, Value,
};

use crate::common::{
    NU, assert_near, assert_refused, assert_relative, assert_warns, converged, in_project, probed,
    solid,
};

/// A box under a unit σzz.
fn stretched(size: [f64; 3]) -> Model {
    let mut model = solid(Microstructure::cuboid(size));
    model
        .load(Load::traction("top", [0.0, 0.0, 1.0]))
        .load(Load::traction("bottom", [0.0, 0.0, -1.0]));
    model
}

fn tips<'a>(solution: &'a Solution, case: &str, crack: &str) -> &'a [CrackTip] {
    solution.case(case).unwrap().crack(crack).unwrap()
}

fn penny(name: &str, at: [f64; 3]) -> EllipticalCrack {
    EllipticalCrack::new(name, at, [1.0; 2])
}

#[test]
fn a_penny_under_the_polynomial_pressures_of_nishioka_and_atluri() {
    let pressure = |of: fn(f64, f64) -> f64| {
        Load::pressure(Value::function(move |[x, y, _]| of(x - 20.0, y - 20.0))).on("penny")
    };
    let mut model = solid(Microstructure::cuboid([40.0; 3]));
    model
        .elliptical_crack(penny("penny", [20.0; 3]).angles([0.0, 20.0, 90.0]))
        .load(pressure(|x, y| x * x - y * y).case("square"))
        .load(pressure(|x, y| 3.0 * x * x * y - y.powi(3)).case("cubic"));
    let solution = converged(model.tolerance(1e-4));
    for (square, cubic) in
        tips(&solution, "square", "penny").iter().zip(tips(&solution, "cubic", "penny"))
    {
        let angle = square.angle.unwrap().to_radians();
        assert_near(square.k1 * PI.sqrt(), 16.0 / 15.0 * (2.0 * angle).cos(), 1e-4);
        assert_near(cubic.k1 * PI.sqrt(), 32.0 / 35.0 * (3.0 * angle).sin(), 1e-4);
    }
    assert_warns(&solution, "overlap");
}

#[test]
fn an_inclined_ellipse_has_all_three_modes_of_the_closed_form() {
    let (axes, b) = (Rotation3::from_euler_angles(0.6, -0.5, 1.0).into_inner(), 0.5_f64);
    let crack = EllipticalCrack::new("flaw", [30.0; 3], [1.0, b]);
    let mut model = stretched([60.0; 3]);
    model.elliptical_crack(crack.axes(axes.column(0).into(), axes.column(1).into()));
    let (solution, load) =
        (converged(model.tolerance(1e-4)), axes.tr_mul(&Vector3::z()) * axes.m33);
    // The complete elliptic integrals, by the trapezoidal rule.
    let roots = (0..100)
        .map(|own| (1.0 - (1.0 - b * b) * (PI * f64::from(own) / 100.0).sin().powi(2)).sqrt());
    let [first, second] =
        [-1, 1].map(|power| roots.clone().map(|own| own.powi(power)).sum::<f64>() * PI / 200.0);
    let shift = NU * b * b * first;
    let divisors =
        [(1.0 - b * b - NU) * second + shift, (1.0 - b * b + NU * b * b) * second - shift];
    assert_eq!(tips(&solution, "default", "flaw").len(), 8);
    for tip in tips(&solution, "default", "flaw") {
        let (sine, cosine) = tip.angle.unwrap().to_radians().sin_cos();
        let (root, size) = (sine.hypot(b * cosine).sqrt(), (PI * b).sqrt());
        let [x, y] = [0, 1].map(|own| load[own] / divisors[own] * size * (1.0 - b * b) / root);
        assert_near(tip.k1, load.z * size * root / second, 6e-5);
        assert_near(tip.k2, x * b * cosine + y * sine, 6e-5);
        assert_near(tip.k3, (1.0 - NU) * (x * sine - y * b * cosine), 6e-5);
    }
}

/// Sneddon's 1.072, from table 2 of Nishioka and Atluri (1983), whose other reference is 0.8 % higher.
#[test]
fn a_penny_in_a_round_bar_has_the_published_factor() {
    let mut model = solid(Mesh::read(in_project("meshes/bar.msh")).unwrap());
    model
        .elliptical_crack(EllipticalCrack::new("penny", [0.0; 3], [0.5; 2]).angles([0.0, 50.0]))
        .load(Load::pressure(-1.0).on("ends"));
    for tip in tips(&converged(model.tolerance(2e-3)), "default", "penny") {
        assert_relative(tip.k1 / (2.0 * (0.5 / PI).sqrt()), 1.072, 5e-3);
    }
}

/// Newman and Raju's fits in tension and bending, over the stress, for a/c = 0.5 in the example's plate.
fn newman_raju(depth: f64, degrees: f64) -> [f64; 2] {
    let (aspect, (sine, cosine)) = (0.5_f64, degrees.to_radians().sin_cos());
    let third = 0.5 - 1.0 / (0.65 + aspect) + 14.0 * (1.0 - aspect).powi(24);
    let series = 1.13 - 0.09 * aspect
        + (0.89 / (0.2 + aspect) - 0.54) * depth.powi(2)
        + third * depth.powi(4);
    let surface = 1.0 + (0.1 + 0.35 * depth * depth) * (1.0 - sine).powi(2);
    let width = (PI * 20.0 * depth / aspect / 300.0 * depth.sqrt()).cos();
    let size = PI * 20.0 * depth / (1.0 + 1.464 * aspect.powf(1.65));
    let tension = series * surface * (sine.hypot(aspect * cosine) * size / width).sqrt();
    let at_surface = 1.0 - (0.34 + 0.11 * aspect) * depth;
    let bend = 0.55 - 1.05 * aspect.powf(0.75) + 0.47 * aspect.powf(1.5);
    let deepest = 1.0 - (1.22 + 0.12 * aspect) * depth + bend * depth * depth;
    [1.0, at_surface + (deepest - at_surface) * sine.powf(0.2 + aspect + 0.6 * depth)]
        .map(|own| own * tension)
}

/// The fits are said to be within 5 % of the largest factor. At a depth of 0.75 they are 7 % above NGSolve's energy, which the next test has.
#[test]
fn surface_cracks_in_tension_and_bending_follow_newman_and_raju() {
    for (depth, share) in [(0.25_f64, 0.05), (0.5, 0.05), (0.75, 0.09)] {
        let setting = (20.0 * depth).to_string();
        let model =
            Model::read_with(in_project("examples/surface-crack.toml"), &[("depth", &setting)]);
        let solution = converged(&model.unwrap());
        for (kind, case) in ["tension", "bending"].into_iter().enumerate() {
            let largest = newman_raju(depth, 0.0)[kind].max(newman_raju(depth, 90.0)[kind]);
            for tip in tips(&solution, case, "flaw") {
                assert_near(
                    tip.k1 / 100.0,
                    newman_raju(depth, tip.angle.unwrap())[kind],
                    share * largest,
                );
            }
        }
    }
}

/// NGSolve 6.2 at order 4, with the crack in a graded mesh: the energies at the depths 0.73 and 0.77, for E = 1.
#[test]
fn a_deep_surface_crack_releases_the_energy_of_another_program() {
    let mut model = solid(Microstructure::cuboid([15.0, 1.0, 30.0]));
    model
        .elliptical_crack(EllipticalCrack::new("flaw", [7.5, 0.0, 15.0], [1.5, 0.75]))
        .load(Load::pressure(1.0).on("flaw"));
    let (solution, [shallower, deeper]) = (converged(model.tolerance(1e-2)), [2.229_43, 2.458_61]);
    let released = |tip: &CrackTip| {
        let growth = 1.5 * tip.angle.unwrap().to_radians().sin().powi(2) * 5.0_f64.to_radians();
        (1.0 - NU * NU) * tip.k1 * tip.k1 * growth
    };
    let rate: f64 =
        solution.case("default").unwrap().crack_front("flaw").unwrap().iter().map(released).sum();
    assert_relative(rate, (deeper - shallower) / 0.04, 5e-3);
}

/// Their fit for a quarter circle of a fifth of the thickness.
#[test]
fn a_corner_crack_follows_newman_and_raju() {
    let mut model = stretched([30.0, 5.0, 60.0]);
    let solution =
        converged(model.elliptical_crack(penny("corner", [0.0, 0.0, 30.0])).tolerance(1e-2));
    let [first, middle, _] = tips(&solution, "default", "corner") else { panic!("not three tips") };
    let (series, rest) = (1.05 + (1.06 / 1.3 - 0.44) * 0.04 - 0.25 * 0.0016, 1.0 - 0.5_f64.sqrt());
    let faces = (1.0 + 0.096 * rest.powi(3)) * (1.0 + 0.086 * rest.powi(3));
    assert_relative(middle.k1, series * faces * (PI / 2.464).sqrt(), 0.05);
    assert!(first.k1 > middle.k1);
    assert_warns(&solution, "meets the surface at 0° and 90°");
}

#[test]
fn a_crack_across_a_plane_of_symmetry_is_half_an_embedded_one() {
    let mut model = stretched([40.0, 20.0, 40.0]);
    model.support(Support::symmetry("front")).elliptical_crack(penny("half", [20.0, 0.0, 20.0]));
    for tip in tips(&converged(model.tolerance(2e-3)), "default", "half") {
        assert_relative(tip.k1, 2.0 / PI.sqrt(), 2e-3);
    }
}

/// Sneddon's stress in the plane of a unit penny, beyond it.
fn beyond(radius: f64) -> f64 {
    2.0 / PI * ((radius * radius - 1.0).sqrt().recip() - radius.recip().asin())
}

#[test]
fn two_pennies_load_each_other_and_the_ligament_between() {
    let mut model = stretched([200.0; 3]);
    model
        .elliptical_crack(penny("left", [98.0, 100.0, 100.0]).angles([0.0]))
        .elliptical_crack(penny("right", [102.0, 100.0, 100.0]).angles([180.0]))
        .probe("between", [100.0; 3]);
    let solution = converged(model.tolerance(1e-4));
    // The penny's weight function on the other's stress, with r = sin t. The next reflection is below 3e-5.
    let term = |index: u32| {
        let (t, angle) =
            (PI * (f64::from(index / 64) + 0.5) / 400.0, TAU * f64::from(index % 64) / 64.0);
        let waves: f64 =
            (1..20).map(|n| 2.0 * t.sin().powi(n) * (f64::from(n) * angle).cos()).sum();
        beyond((4.0 - t.sin() * angle.cos()).hypot(t.sin() * angle.sin())) * (1.0 + waves) * t.sin()
    };
    let more = (0..200 * 64).map(term).sum::<f64>() * PI / 400.0 / 64.0;
    for name in ["left", "right"] {
        assert_relative(
            tips(&solution, "default", name)[0].k1,
            2.0 / PI.sqrt() * (1.0 + more),
            1e-4,
        );
    }
    assert_relative(probed(&solution, "between", Field::Szz), 1.0 + 2.0 * beyond(2.0), 1e-3);
}

#[test]
fn the_front_and_the_cycles_are_in_all_results() {
    let mut model = stretched([4.0; 3]);
    let solution = converged(model.elliptical_crack(penny("penny", [2.0; 3])));
    let (case, folder) = (solution.case("default").unwrap(), tempfile::tempdir().unwrap());
    let (history, front) = (case.alternation(), case.crack_front("penny").unwrap());
    assert!(
        history.len() > 1
            && history.is_sorted_by(|a, b| a >= b)
            && history[history.len() - 1] < 1e-5
    );
    assert_eq!(front.len(), 73);
    assert!(solution.to_json().contains("\"alternation\""));

    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    solution.write_csv(folder.path().join("front.csv")).unwrap();
    assert!(read("front.csv").contains("angle,k1,k2,k3"), "{:.200}", read("front.csv"));
    assert!(read("front.csv").contains(&front[9].k1.to_string()));
    solution.write_vtu(folder.path().join("front.vtu")).unwrap();
    assert!(read("front.vtu").contains("\"k3\""));
}

#[test]
fn a_crack_that_the_method_cannot_take_is_refused() {
    let refused = |change: &dyn Fn(&mut Model) -> &mut Model, words: &str| {
        assert_refused(change(&mut stretched([10.0; 3])).solve(), words);
    };
    let flaw = |at, axes| EllipticalCrack::new("flaw", at, axes);
    refused(&|own| own.elliptical_crack(penny("a", [20.0; 3])), "lies outside");
    refused(&|own| own.elliptical_crack(penny("a", [5.0, 5.0, 0.0])), "lies in a face");
    refused(&|own| own.elliptical_crack(flaw([5.0; 3], [9.0, 9.0])), "cuts it in two");
    refused(&|own| own.elliptical_crack(flaw([5.0; 3], [1.0, 0.0])), "positive");
    refused(&|own| own.elliptical_crack(flaw([5.0; 3], [1.0, 1e-3])), "factor of 100");
    refused(
        &|own| own.elliptical_crack(penny("a", [5.0; 3]).axes([1.0, 0.0, 0.0], [1.0, 1.0, 0.0])),
        "right angles",
    );
    refused(
        &|own| own.elliptical_crack(penny("a", [5.0, 0.0, 5.0]).angles([270.0])),
        "is outside the model",
    );
    refused(
        &|own| {
            own.elliptical_crack(penny("a", [5.0; 3])).elliptical_crack(penny("b", [6.0, 5.0, 5.0]))
        },
        "meets `a`",
    );
    refused(
        &|own| {
            own.elliptical_crack(penny("a", [5.0; 3])).inclusion(Inclusion::sphere(
                [6.0, 5.0, 5.0],
                0.5,
                Filling::void(),
            ))
        },
        "meets an inclusion",
    );
}
