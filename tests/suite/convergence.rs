//! Rates of convergence, bounded on both sides, and independence of placement, units and threads.

use std::f64::consts::PI;

use trefftz::{
    Field, GridShape, Load, Material, Mesh, Model, Physics, Section, Selection, Solution, Support,
    Value,
};

use crate::common::*;
use crate::exact;

fn wave([x, y, _]: [f64; 3]) -> f64 {
    (PI * x).sin() * (PI * y).sin()
}

fn solve_wave(mut model: Model) -> Solution {
    model
        .support(Support::simple("boundary"))
        .load(Load::pressure(Value::function(wave)))
        .solve()
        .unwrap()
}

/// The root mean square of the relative error in w and in mx under the pressure sin πx sin πy.
/// `shear` is D over the shear stiffness.
fn errors(solution: &Solution, shear: f64) -> [f64; 2] {
    let mut random = fastrand::Rng::with_seed(3);
    let points: Vec<[f64; 2]> = (0..600).map(|_| [random.f64(), random.f64()]).collect();
    let amplitudes = [
        (Field::W, (1.0 + 2.0 * PI * PI * shear) / (4.0 * PI.powi(4))),
        (Field::Mx, (1.0 + NU) / (4.0 * PI * PI)),
    ];
    amplitudes.map(|(field, amplitude)| {
        let square = |&[x, y]: &[f64; 2]| {
            (value(solution, field, [x, y]) / amplitude - wave([x, y, 0.0])).powi(2)
        };
        (points.iter().map(square).sum::<f64>() / points.len() as f64).sqrt()
    })
}

fn rates(model: impl Fn(usize) -> Model, cells: usize, shear: f64) -> [f64; 2] {
    let [coarse, fine] = [cells, 2 * cells].map(|cells| errors(&solve_wave(model(cells)), shear));
    [0, 1].map(|field| (coarse[field] / fine[field]).log2())
}

/// A frame of order p gives hᵖ⁺¹ in deflection and hᵖ⁻¹ in moments.
#[test]
fn h_rates_follow_the_order() {
    for shape in [GridShape::Quad, GridShape::Triangle] {
        for order in 3..=6 {
            let [w, moment] = rates(
                |cells| {
                    thin(Mesh::grid(rectangle(1.0, 1.0), [cells, cells], shape).unwrap(), order)
                },
                12,
                0.0,
            );
            assert_near(w, order as f64 + 1.0, 0.35);
            assert_near(moment, order as f64 - 1.0, 0.35);
        }
    }
}

/// The linear twist of a Timoshenko side gives h² in deflection and h in moments.
#[test]
fn h_rates_of_tht_and_qht() {
    for shape in [GridShape::Quad, GridShape::Triangle] {
        let shear = 0.2 * 0.2 / (5.0 * (1.0 - NU));
        let [w, moment] = rates(
            |cells| thick(Mesh::grid(rectangle(1.0, 1.0), [cells, cells], shape).unwrap(), 0.2),
            16,
            shear,
        );
        assert_near(w, 2.0, 0.25);
        assert_near(moment, 1.0, 0.25);
    }
}

/// Along a side of length h, the Legendre coefficients of a sine of wave number k fall by about
/// kh / 4p with each degree p. For h = ½, k = π and p from 2 to 8 that is 1.1 digits an order.
#[test]
fn p_convergence_is_exponential() {
    let digits: Vec<f64> = (3..=10)
        .map(|order| -errors(&solve_wave(thin(square(2), order)), 0.0)[1].log10())
        .collect();
    assert!(digits.windows(2).all(|pair| pair[1] > pair[0]));
    assert_near((digits[7] - digits[0]) / 7.0, 1.1, 0.2);
}

#[test]
fn every_order_works_on_polygons_that_are_not_convex() {
    let at = [0.15, 0.4];
    let [w, mx, _] = exact::uniform(at);
    for (order, tolerance) in [(4, 3e-2), (6, 3e-3), (9, 3e-4), (12, 1e-4)] {
        let solution = thin(odd_polygons(), order)
            .support(Support::simple("boundary"))
            .load(Load::pressure(1.0))
            .solve()
            .unwrap();
        assert_relative(value(&solution, Field::W, at), w, 0.1 * tolerance);
        assert_relative(value(&solution, Field::Mx, at), mx, tolerance);
    }
}

#[test]
fn placement_and_units_do_not_matter() {
    let solve = |scale: f64, angle: f64, shift: f64| {
        let place = |[x, y]: [f64; 2]| {
            [
                shift + scale * (x * angle.cos() - y * angle.sin()),
                10.0 * shift + scale * (x * angle.sin() + y * angle.cos()),
            ]
        };
        let edge = |from: [f64; 2], to: [f64; 2]| Selection::segment(place(from), place(to));
        let solution = Model::new(Physics::Kirchhoff, distorted(4, place))
            .section(Section::new(Material::isotropic(1e7 / (scale * scale), NU), 0.01 * scale))
            .support(Support::simple(edge([0., 0.], [1., 0.])))
            .support(Support::symmetry(edge([1., 0.], [1., 1.])))
            .support(Support::clamped(edge([0., 0.], [0., 1.])))
            .load(Load::pressure(1.0 / (scale * scale)))
            .load(Load::point(place([0.6, 0.63]), 0.5))
            .order(5)
            .solve()
            .unwrap();
        [
            value(&solution, Field::W, place([0.9, 0.9])) / scale,
            value(&solution, Field::M1, place([0.4, 0.3])),
            reaction(&solution, "unnamed")[0],
        ]
    };
    let reference = solve(1.0, 0.0, 0.0);
    for (variant, tolerance) in [
        (solve(1e3, 0.0, 0.0), 1e-10),
        (solve(1e-6, 2.0, 0.0), 1e-10),
        (solve(1.0, 0.7, 540_000.0), 1e-7),
    ] {
        variant
            .into_iter()
            .zip(reference)
            .for_each(|(found, expected)| assert_relative(found, expected, tolerance));
    }
}

#[test]
fn the_number_of_threads_does_not_matter() {
    let mut model = thin(distorted(56, |point| point), 4);
    model.support(Support::clamped("boundary")).load(Load::pressure(1.0));
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| model.solve().unwrap())
    });
    assert_relative(value(&one, Field::W, [0.5, 0.5]), value(&three, Field::W, [0.5, 0.5]), 1e-12);
    assert_relative(value(&one, Field::Mx, [0.3, 0.2]), value(&three, Field::Mx, [0.3, 0.2]), 1e-9);
}

/// The matrix of 2,000 cells in a row has a condition number of about 1e14.
#[test]
fn refinement_keeps_the_digits_of_a_long_cantilever() {
    let mut model =
        thin(Mesh::grid(rectangle(2000.0, 1.0), [2000, 1], GridShape::Quad).unwrap(), 4);
    let solution = model
        .support(Support::clamped("left"))
        .support(Support::symmetry(["top", "bottom"]))
        .load(Load::pressure(1.0))
        .solve()
        .unwrap();
    assert_relative(value(&solution, Field::W, [2000.0, 0.5]), 2000.0_f64.powi(4) / 8.0, 1e-8);
    assert_relative(reaction(&solution, "unnamed")[0], -2000.0, 1e-8);
}
