//! Cauchy problems.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use trefftz_core::{Ellipse, Polygon, Side, Vec2};
use trefftz_inverse::cauchy::{Body, Channel, Gauge, Problem, Reading, Region, gauge};
use trefftz_piezo::{Crystal, Medium};

use super::void::{self, Void};
use super::{largest, uniform};

/// A field's value and gradient.
pub(crate) type Field = fn(Vec2) -> (f64, Vec2);

pub(crate) struct Cauchy {
    /// With exact data.
    pub(crate) problem: Problem,
    /// Whether the noise is Gaussian, and not uniform.
    is_gaussian: bool,
    /// On the hidden boundary.
    pub(crate) gauges: Vec<(Vec2, Gauge)>,
    pub(crate) truth: Vec<f64>,
}

impl Cauchy {
    pub(crate) fn draw(&self, seed: u64) -> Problem {
        let (mut problem, mut random) = (self.problem.clone(), fastrand::Rng::with_seed(seed));
        for Channel { readings, noise } in &mut problem.data {
            for reading in readings {
                let unit = match self.is_gaussian {
                    true => (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos(),
                    false => 3.0_f64.sqrt() * uniform(&mut random),
                };
                reading.value += noise.unwrap_or(0.0) * unit;
            }
        }
        problem
    }

    pub(crate) fn error(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        largest(values.into_iter().zip(&self.truth).map(|(own, truth)| own - truth))
    }

    /// The share of the points at which the truth is within the band.
    pub(crate) fn coverage(&self, found: &[[f64; 2]]) -> f64 {
        let within = found
            .iter()
            .zip(&self.truth)
            .filter(|([own, band], truth)| (own - *truth).abs() <= *band);
        within.count() as f64 / found.len() as f64
    }

    pub(super) fn scalar(
        mut problem: Problem,
        field: impl Fn(Vec2) -> (f64, Vec2),
        hidden: impl Iterator<Item = Vec2>,
    ) -> Self {
        let (gauges, truth) = hidden.map(|at| ((at, gauge::value(0)), field(at).0)).unzip();
        problem.data.retain(|own| !own.readings.is_empty());
        Self { problem, is_gaussian: false, gauges, truth }
    }
}

pub(super) fn of_analytic(value: Complex64, slope: Complex64) -> (f64, Vec2) {
    (value.re, Vec2::new(slope.re, -slope.im))
}

/// x² - y².
pub(crate) fn saddle(at: Vec2) -> (f64, Vec2) {
    (at.x * at.x - at.y * at.y, Vec2::new(2.0 * at.x, -2.0 * at.y))
}

/// eˣ cos y.
pub(crate) fn exponential(at: Vec2) -> (f64, Vec2) {
    let value = Complex64::new(at.x, at.y).exp();
    of_analytic(value, value)
}

/// cos x cosh y + sin x sinh y.
pub(crate) fn waves(at: Vec2) -> (f64, Vec2) {
    let (z, turn) = (Complex64::new(at.x, at.y), Complex64::new(1.0, 1.0));
    of_analytic(turn * z.cos(), -turn * z.sin())
}

pub(crate) fn amoeba(angle: f64) -> f64 {
    angle.sin().exp() * (2.0 * angle).sin().powi(2)
        + angle.cos().exp() * (2.0 * angle).cos().powi(2)
}

fn polar(radius: f64, angle: f64) -> Vec2 {
    radius * Vec2::new(angle.cos(), angle.sin())
}

pub(super) fn circle(radius: f64) -> Ellipse {
    Ellipse { centre: Vec2::zeros(), semi_axes: [radius; 2], axis: Vec2::x() }
}

pub(crate) fn square(low: f64, high: f64) -> Polygon {
    Polygon::from_corners(&[[low, low], [high, low], [high, high], [low, high]].map(Vec2::from))
}

/// Values and normal slopes, with noise up to an amplitude.
pub(crate) fn both_kinds(
    field: impl Fn(Vec2) -> (f64, Vec2),
    values: &[Vec2],
    slopes: &[[Vec2; 2]],
    amplitude: f64,
) -> Vec<Channel> {
    let value =
        |&at: &Vec2| Reading { at, gauge: gauge::value(0), value: field(at).0, weight: 1.0 };
    let slope = |&[at, normal]: &[Vec2; 2]| Reading {
        gauge: gauge::slope(0, normal),
        value: field(at).1.dot(&normal),
        ..value(&at)
    };
    let noise = (amplitude > 0.0).then(|| amplitude / 3.0_f64.sqrt());
    [values.iter().map(value).collect(), slopes.iter().map(slope).collect()]
        .map(|readings| Channel { readings, noise })
        .into()
}

/// Pascal's polynomials, with the equation among the conditions.
fn elliptic(region: Region, factors: [f64; 6]) -> Problem {
    let mut problem = Problem::new(Body::Elliptic, region);
    let zero = |(at, weight)| Reading { at, gauge: gauge::operator(factors), value: 0.0, weight };
    problem.known = problem.equation_points().into_iter().map(zero).collect();
    problem
}

/// A star-shaped region with data at so many points of the angles from 0 to βπ, for Pascal's or the harmonic polynomials.
pub(crate) fn star(
    radius: fn(f64) -> f64,
    field: Field,
    (beta, points, amplitude): (f64, usize, f64),
    is_pascal: bool,
) -> Cauchy {
    let at = |angle: f64| polar(radius(angle), angle);
    let node = |half: usize| at(TAU * (half % 192) as f64 / 192.0);
    let sides =
        (0..96).map(|own| Side::through(node(2 * own), node(2 * own + 1), node(2 * own + 2)));
    let region = Region { curves: vec![Polygon::new(sides.collect()).into()] };
    let mut problem = match is_pascal {
        true => elliptic(region, [0.0, 0.0, 0.0, 1.0, 0.0, 1.0]),
        false => Problem::new(Body::Harmonic, region),
    };
    let station = |own: usize| {
        let angle = beta * PI * own as f64 / (points - 1) as f64;
        let tangent = (at(angle + 1e-6) - at(angle - 1e-6)).normalize();
        [at(angle), Vec2::new(tangent.y, -tangent.x)]
    };
    let stations: Vec<_> = (0..points).map(station).collect();
    problem.data = both_kinds(
        field,
        &stations.iter().map(|own| own[0]).collect::<Vec<_>>(),
        &stations,
        amplitude,
    );
    Cauchy::scalar(
        problem,
        field,
        (1..100).map(|own| at(PI * (beta + (2.0 - beta) * f64::from(own) / 100.0))),
    )
}

/// Example 8 of Liu and Kuo (2016): u,xx + u,xy + 2 u,yy + u,x - u,y = 0 in a square whose bottom is hidden.
pub(crate) fn drifting_square(amplitude: f64) -> Cauchy {
    let mut problem =
        elliptic(Region { curves: vec![square(0.0, 1.0).into()] }, [0.0, 1.0, -1.0, 1.0, 1.0, 2.0]);
    let shares = || (0..22).map(|own| (f64::from(own) + 0.5) / 22.0);
    let values: Vec<Vec2> =
        shares().flat_map(|own| [[0.0, own], [1.0, own], [own, 1.0]]).map(Vec2::from).collect();
    let slopes: Vec<_> = shares().map(|own| [Vec2::new(own, 1.0), Vec2::y()]).collect();
    problem.data = both_kinds(exponential, &values, &slopes, amplitude);
    Cauchy::scalar(problem, exponential, (0..=40).map(|own| Vec2::new(f64::from(own) / 40.0, 0.0)))
}

/// A warm patch within a pipe of the radii 0.6 and 1: sources at 0.4 and its image, so that no flux varies outside.
fn warm_patch(at: Vec2) -> (f64, Vec2) {
    let z = Complex64::new(at.x, at.y);
    let value = -(1.0 - 0.4 / z).ln() - (1.0 - 0.4 * z).ln() - z.ln();
    of_analytic(value, 0.4 / (1.0 - 0.4 * z) - 1.0 / (z - 0.4))
}

/// That pipe with both kinds of data at 32 points outside.
pub(crate) fn pipe(amplitude: f64) -> Cauchy {
    let region = Region { curves: vec![circle(1.0).into(), circle(0.6).into()] };
    let mut problem = Problem::new(Body::Harmonic, region);
    let points: Vec<Vec2> = (0..32).map(|own| polar(1.0, TAU * f64::from(own) / 32.0)).collect();
    problem.data = both_kinds(
        warm_patch,
        &points,
        &points.iter().map(|&own| [own; 2]).collect::<Vec<_>>(),
        amplitude,
    );
    Cauchy::scalar(problem, warm_patch, (0..72).map(|own| polar(0.6, TAU * f64::from(own) / 72.0)))
}

/// What is read around the void.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hoop {
    Stress,
    ElectricDisplacement,
}

/// Sections 7.1 and 7.2 of Bishay, Alotaibi and Atluri (2014): ten points on each side less those from the eleventh
/// on that are `removed`, with noise as a share of each kind's root mean square. Nothing is known of the rim.
pub(crate) fn piezoelectric_void(removed: usize, share: f64, hoop: Hoop) -> Cauchy {
    let crystal = Crystal {
        stiffness: void::STIFFNESS,
        coupling: void::COUPLING,
        permittivity: Some(void::PERMITTIVITY),
    };
    let [shear, permittivity] = crystal.law(false).moduli();
    let (unit, exact) = ((shear / permittivity).sqrt(), Void::new());
    let (law, rim) = (
        crystal.law(false).scaled(1.0, unit),
        Ellipse { semi_axes: void::SEMI_AXES, ..circle(1.0) },
    );
    let region = Region { curves: vec![square(-3.0, 3.0).into(), rim.into()] };
    let mut problem = Problem::new(Body::Elastic(Box::new(Medium::new(law).unwrap())), region);
    let mut kinds = [const { Vec::new() }; 4];
    for (_, [at, normal]) in
        void::around_square(10).enumerate().filter(|own| !(10..10 + removed).contains(&own.0))
    {
        let (state, at) = (exact.at(at), Vec2::from(at));
        for own in 0..3 {
            let scale = if own == 2 { unit } else { 1.0 };
            let value = Reading {
                at,
                gauge: scale * gauge::value(own),
                value: state.values[own],
                weight: 1.0,
            };
            let gauge = gauge::traction(&law, own, normal.into()) / scale;
            kinds[own / 2].push(value);
            kinds[2 + own / 2].push(Reading {
                gauge,
                value: state.tractions(normal)[own],
                ..value
            });
        }
    }
    let channel = |readings: Vec<Reading>| {
        let mean_square =
            readings.iter().map(|own| own.value.powi(2)).sum::<f64>() / readings.len() as f64;
        Channel { noise: (share > 0.0).then(|| share * mean_square.sqrt()), readings }
    };
    problem.data = kinds.map(channel).into();
    let read = |step: u32| {
        let [at, normal] = rim.rim(TAU * f64::from(step) / 72.0);
        let (x, y) = (-normal.y, normal.x);
        let factors = match hoop {
            Hoop::Stress => [x * x, y * y, 2.0 * x * y, 0.0, 0.0],
            Hoop::ElectricDisplacement => [0.0, 0.0, 0.0, x, y],
        };
        let scale = if hoop == Hoop::Stress { 1.0 } else { unit };
        let gauge: Gauge = (0..5).map(|own| factors[own] / scale * gauge::stress(&law, own)).sum();
        (
            (at, gauge),
            factors.iter().zip(exact.at(at.into()).stresses).map(|(a, b)| a * b).sum::<f64>(),
        )
    };
    let (gauges, truth) = (0..72).map(read).unzip();
    Cauchy { problem, is_gaussian: true, gauges, truth }
}

/// The same with the rim known to carry no traction and no charge.
pub(crate) fn with_free_rim(mut cauchy: Cauchy) -> Cauchy {
    let problem = &mut cauchy.problem;
    for own in problem.region.condition_stations(1) {
        let zero = |gauge| Reading { at: own.at, gauge, value: 0.0, weight: own.length.sqrt() };
        problem.known.extend(problem.body.free_edge(own.normal).into_iter().map(zero));
    }
    cauchy
}
