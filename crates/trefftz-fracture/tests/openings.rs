//! The solutions for an infinite solid, against closed forms and the equations of elasticity.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Rotation3};
use trefftz_core::{Face, Vec2, Vec3};
use trefftz_fracture::{Disc, Openings, Region, Response};

const SHEAR: f64 = 3.0;
const POISSON: f64 = 0.3;

fn disc(a: f64, b: f64) -> Disc {
    let axes = Rotation3::from_euler_angles(0.4, -0.9, 2.0).into_inner();
    Disc { centre: Vec3::new(0.3, -1.0, 2.0), semi_axes: Vec2::new(a, b), axes }
}

fn openings(a: f64, b: f64, degree: usize) -> Openings {
    Openings::new(disc(a, b), [SHEAR, POISSON], degree)
}

fn angles() -> impl Iterator<Item = f64> {
    (0..24).map(|step| TAU * f64::from(step) / 24.0)
}

/// The fields at a point, all in the crack's axes.
fn local(openings: &Openings, amplitudes: &[f64], at: Vec3) -> Response {
    let Disc { centre, axes, .. } = *openings.disc();
    let own = openings.responses(centre + axes * at, &[amplitudes])[0];
    Response {
        displacement: axes.tr_mul(&own.displacement),
        stress: axes.tr_mul(&own.stress) * axes,
    }
}

/// A load of the highest degree with no symmetry.
fn rough_load(openings: &Openings) -> impl Fn(Vec2) -> Vec3 + use<> {
    let (axes, degree) = (openings.disc().semi_axes, openings.degree() as i32);
    move |at| {
        let unit = at.component_div(&axes);
        let wave = |turn: f64| {
            (f64::from(degree) * unit.dot(&Vec2::new(turn.cos(), turn.sin())).acos()).cos()
        };
        Vec3::new(wave(0.4) - 0.3, wave(2.0) + unit.x, wave(1.1) + 0.7 * unit.y * unit.x)
    }
}

#[test]
fn a_penny_under_the_two_polynomial_pressures_of_nishioka_and_atluri() {
    let penny = openings(1.0, 1.0, 7);
    let square = penny.under(|at| Vec3::z() * (at.x * at.x - at.y * at.y));
    let cubic = penny.under(|at| Vec3::z() * (3.0 * at.x * at.x * at.y - at.y.powi(3)));
    for angle in angles() {
        let exact = [16.0 / 15.0 * (2.0 * angle).cos(), 32.0 / 35.0 * (3.0 * angle).sin()];
        for (amplitudes, exact) in [&square, &cubic].into_iter().zip(exact) {
            let error =
                Vec3::from(penny.intensities(amplitudes, angle)) - Vec3::x() * exact / PI.sqrt();
            assert!(error.amax() < 1e-10, "{angle}: {error}");
        }
    }
}

#[test]
fn a_penny_under_a_harmonic_pressure_of_the_highest_degree() {
    let degree = Openings::HIGHEST_DEGREE;
    let (penny, m) = (openings(2.0, 2.0, degree), degree as f64);
    let amplitudes =
        penny.under(|at| Vec3::z() * (0.5 * at.norm()).powf(m) * (m * at.y.atan2(at.x)).cos());
    // 2 √(a / π) (2m)!! / (2m + 1)!!
    let peak = (1..=degree)
        .fold(2.0 * (2.0 / PI).sqrt(), |all, k| all * (2 * k) as f64 / (2 * k + 1) as f64);
    for angle in [0.0, 0.1, 1.0, 4.0] {
        assert!((penny.intensities(&amplitudes, angle)[0] - peak * (m * angle).cos()).abs() < 1e-8);
    }
}

#[test]
fn ellipses_under_uniform_tension_and_shear_match_irwin_and_kassir_and_sih() {
    for b in [0.999, 0.5, 0.01] {
        // The complete elliptic integrals, by the trapezoidal rule.
        let (k2, c2) = (1.0 - b * b, b * b);
        let roots = (0..20_000)
            .map(|own| (1.0 - k2 * (PI * f64::from(own) / 20_000.0).sin().powi(2)).sqrt());
        let [first, second] = [-1, 1]
            .map(|power| roots.clone().map(|own| own.powi(power)).sum::<f64>() * PI / 40_000.0);
        let along = (k2 - POISSON) * second + POISSON * c2 * first;
        let across = (k2 + POISSON * c2) * second - POISSON * c2 * first;
        let (crack, load) = (openings(1.0, b, 2), Vec3::new(0.7, -0.4, 1.3));
        let (turned, swapped) = (openings(b, 1.0, 2), Vec3::new(-load.y, load.x, load.z));
        let (amplitudes, others) = (crack.under(|_| load), turned.under(|_| swapped));
        for angle in angles() {
            let (sine, cosine) = angle.sin_cos();
            let (root, size) = ((sine * sine + c2 * cosine * cosine).powf(0.25), (PI * b).sqrt());
            let [x, y] = [load.x / along, load.y / across].map(|own| own * size * k2 / root);
            let exact = Vec3::new(
                load.z * size * root / second,
                x * b * cosine + y * sine,
                (1.0 - POISSON) * (x * sine - y * b * cosine),
            );
            for found in [
                crack.intensities(&amplitudes, angle),
                turned.intensities(&others, angle + 0.5 * PI),
            ] {
                assert!(
                    (Vec3::from(found) - exact).amax() < 1e-9,
                    "{b}, {angle}: {found:?} for {exact}"
                );
            }
        }
    }
}

#[test]
fn the_stress_beyond_a_pressed_penny_is_sneddons() {
    let penny = openings(1.0, 1.0, 0);
    let amplitudes = penny.under(|_| Vec3::z());
    for r in [1.001_f64, 1.5, 30.0] {
        let exact = 2.0 / PI * ((r * r - 1.0).sqrt().recip() - r.recip().asin());
        let found = local(&penny, &amplitudes, r * Vec3::new(0.6, 0.8, 0.0)).stress[(2, 2)];
        assert!((found / exact - 1.0).abs() < 1e-8, "{r}: {found} for {exact}");
    }
}

#[test]
fn the_faces_carry_the_load_and_the_front_has_the_stated_singularity() {
    for (a, b, degree) in [(1.0, 1.0, 7), (2.0, 0.7, 7), (0.2, 3.0, 12), (1.0, 0.5, 24)] {
        let crack = openings(a, b, degree);
        let (load, amplitudes) = (rough_load(&crack), crack.under(rough_load(&crack)));
        for angle in angles() {
            let front = Vec2::new(a * angle.cos(), b * angle.sin());
            for (share, side) in [(0.3, 1e-12), (0.95, -1e-12)] {
                let stress = local(&crack, &amplitudes, (share * front).push(side)).stress;
                assert!(
                    (stress * Vec3::z() + load(share * front)).amax() < 1e-7,
                    "{a} {b} {angle}"
                );
            }
            let (ahead, r) = (Vec3::new(angle.cos() / a, angle.sin() / b, 0.0).normalize(), 1e-10);
            let traction =
                local(&crack, &amplitudes, front.push(0.0) + r * ahead).stress * Vec3::z();
            let limits = [Vec3::z(), ahead, ahead.cross(&Vec3::z())]
                .map(|own| (TAU * r).sqrt() * traction.dot(&own));
            let error = Vec3::from(limits) - Vec3::from(crack.intensities(&amplitudes, angle));
            assert!(error.amax() < 2e-4, "{a} {b} {angle}: {error}");
        }
    }
}

#[test]
fn the_fields_obey_hookes_law_and_equilibrium() {
    let (lame, step) = (2.0 * SHEAR * POISSON / (1.0 - 2.0 * POISSON), 1e-5);
    for (a, b, degree) in [(1.0, 1.0, 7), (0.6, 1.1, 16)] {
        let crack = openings(a, b, degree);
        let amplitudes = crack.under(rough_load(&crack));
        for at in [
            [0.2, 0.3, 0.1],
            [0.0, 0.0, -0.4],
            [1.0, 0.8, 0.0],
            [0.5, -0.9, -0.05],
            [3.0, 1.0, 2.0],
        ] {
            let pair = |axis: usize| {
                [step, -step]
                    .map(|own| local(&crack, &amplitudes, Vec3::from(at) + Vec3::ith(axis, own)))
            };
            let (mut gradient, mut divergence) = (Matrix3::zeros(), Vec3::zeros());
            for (axis, [after, before]) in (0..3).map(|axis| (axis, pair(axis))) {
                gradient
                    .set_column(axis, &((after.displacement - before.displacement) / (2.0 * step)));
                divergence += (after.stress - before.stress).column(axis) / (2.0 * step);
            }
            let stress = local(&crack, &amplitudes, at.into()).stress;
            let of_strain = SHEAR * (gradient + gradient.transpose())
                + Matrix3::from_diagonal_element(lame * gradient.trace());
            assert!(
                (stress - of_strain).amax() < 1e-6 * stress.amax(),
                "{at:?}: {stress} {of_strain}"
            );
            assert!(divergence.amax() < 1e-5 * stress.amax(), "{at:?}: {divergence}");
        }
    }
}

#[test]
fn a_rule_over_part_of_an_ellipse_has_its_moments() {
    let shape = disc(2.0, 0.5);
    let wall = |from: [f64; 2], to: [f64; 2]| {
        let ([start, end], up) =
            ([from, to].map(|own| shape.point(own.into())), shape.plane().normal);
        shape.section(&Face::new(vec![start - up, end - up, end + up, start + up]), 1e-12)
    };
    let region = |walls: &[Option<[Vec3; 2]>], is_inside: &dyn Fn(Vec2) -> bool| {
        Region::new(shape, walls.iter().flatten().copied().collect(), |at| {
            is_inside(shape.unit(at))
        })
    };
    // The volume of the part of a hemisphere above it.
    let volume = |region: &Region| region.inside(6).iter().map(|own| own.weight).sum::<f64>();
    let cap =
        region(&[wall([-3.0, 0.4], [0.1, 0.4]), wall([0.1, 0.4], [3.0, 0.4])], &|at| at.y > 0.4);
    assert_eq!(cap.mouths.len(), 1);
    assert!((volume(&cap) - PI * 0.36 * 2.4 / 6.0).abs() < 1e-10);
    assert!((cap.arcs[0][0] - 0.4_f64.asin()).abs() < 1e-12);
    let wedge = region(&[wall([0.0, 0.0], [3.0, -3.0]), wall([0.0, 0.0], [0.0, 3.0])], &|at| {
        at.x > 0.0 && at.y > -at.x
    });
    assert!((volume(&wedge) - TAU / 3.0 * 135.0 / 360.0).abs() < 1e-10);
    let outside: f64 = wedge.outside(6).iter().map(|own| own.0.weight).sum();
    assert!((outside - TAU / 3.0 * 225.0 / 360.0).abs() < 1e-10);
}
