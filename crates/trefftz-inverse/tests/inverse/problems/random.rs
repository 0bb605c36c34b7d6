//! Cauchy problems with random fields: those of sources and dipoles behind the hidden boundary.

use num_complex::Complex64;
use trefftz_core::{Ellipse, Polygon, Vec2};
use trefftz_inverse::cauchy::{Body, Curve, Problem, Region, Station};

use super::boundaries::{Cauchy, both_kinds, circle, of_analytic};
use super::uniform;

pub(crate) const SHAPES: [&str; 4] = ["pipe", "two holes", "wall", "half of a disc's rim"];

fn region(shape: usize, random: &mut fastrand::Rng) -> Vec<Curve> {
    let rectangle = |x: f64, y: f64| {
        Polygon::from_corners(&[[-x, -y], [x, -y], [x, y], [-x, y]].map(Vec2::from)).into()
    };
    let size = 0.5 + 0.3 * random.f64();
    let hole = |x: f64, semi_axes| Ellipse { centre: x * Vec2::x(), semi_axes, axis: Vec2::x() };
    match shape {
        0 => vec![circle(1.0).into(), circle(size).into()],
        1 => vec![rectangle(2.0, 1.0), hole(-1.0, [0.5; 2]).into(), hole(1.0, [size, 0.4]).into()],
        2 => vec![rectangle(1.0, size - 0.4)],
        _ => vec![circle(1.0).into()],
    }
}

/// With 48 sensors of both kinds or about, and a noise of 0.1 % to 3 % of the field's range there.
pub(crate) fn case(shape: usize, seed: u64) -> Cauchy {
    let mut random = fastrand::Rng::with_seed(1000 + seed);
    let region = Region { curves: region(shape, &mut random) };
    let is_hidden = |curve: usize, own: &Station| match shape {
        0 | 1 => curve > 0,
        2 => own.normal.y > 0.5,
        _ => own.at.y > 0.0,
    };
    let stations = |curve| region.stations(curve, 48).into_iter().map(move |own| (curve, own));
    let (hidden, seen): (Vec<_>, Vec<_>) =
        (0..region.curves.len()).flat_map(stations).partition(|own| is_hidden(own.0, &own.1));
    let source = |_| {
        let (_, Station { at, normal, .. }) = hidden[random.usize(..hidden.len())];
        let depth = 0.15 + 0.25 * random.f64();
        let (at, is_dipole) = (at + depth * normal, random.bool());
        let strength = Complex64::new(uniform(&mut random), uniform(&mut random));
        (
            Complex64::new(at.x, at.y),
            if is_dipole {
                [0.0.into(), depth * strength]
            } else {
                [strength.re.into(), 0.0.into()]
            },
        )
    };
    let sources: Vec<(Complex64, [Complex64; 2])> = (0..1 + seed % 3).map(source).collect();
    let field = |at: Vec2| {
        let arms = || sources.iter().map(|&(place, own)| (Complex64::new(at.x, at.y) - place, own));
        of_analytic(
            arms().map(|(arm, [net, dipole])| net * arm.norm().ln() + dipole / arm).sum(),
            arms().map(|(arm, [net, dipole])| (net - dipole / arm) / arm).sum(),
        )
    };
    let points: Vec<Vec2> = seen.iter().map(|own| own.1.at).collect();
    let values = || points.iter().map(|&at| field(at).0);
    let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
    let amplitude = range * 1e-3 * 30.0_f64.powf(random.f64());
    let slopes: Vec<_> = seen.iter().map(|own| [own.1.at, own.1.normal]).collect();
    let mut problem = Problem::new(Body::Harmonic, region.clone());
    problem.data = both_kinds(field, &points, &slopes, amplitude);
    Cauchy::scalar(problem, field, hidden.iter().map(|own| own.1.at))
}
