//! The temperature of a pipe's inner wall, from noisy thermocouples on its outside.

use std::f64::consts::TAU;

use trefftz::{
    Contour, Error, Field, Inverse, Load, Material, Measurement, Model, Outline, Physics, Quantity,
    Section, Solution,
};

const INNER: f64 = 0.07;
const OUTER: f64 = 0.1;
const CONDUCTIVITY: f64 = 16.0;
/// The coefficient of heat transfer to the air, and the air's temperature.
const FILM: f64 = 25.0;
const AIR: f64 = 20.0;
const SENSORS: u32 = 24;
const NOISE: f64 = 0.2;

fn polar(radius: f64, angle: f64) -> [f64; 2] {
    [radius * angle.cos(), radius * angle.sin()]
}

/// The inner wall is at 120 + 60 Σ 2⁻ⁿ cos n(θ - 90°): 180 at the top, and 100 at the bottom.
fn truth(radius: f64, angle: f64) -> f64 {
    let biot = FILM * OUTER / CONDUCTIVITY;
    let mean = |r: f64| 1.0 - biot * (r / OUTER).ln();
    let wave = |n: f64| {
        let shape = |r: f64| (n - biot) * (r / OUTER).powf(n) + (n + biot) * (OUTER / r).powf(n);
        60.0 * 0.5_f64.powf(n) * (n * (angle - 0.25 * TAU)).cos() * shape(radius) / shape(INNER)
    };
    AIR + (120.0 - AIR) * mean(radius) / mean(INNER) + (1..50).map(|n| wave(n.into())).sum::<f64>()
}

fn recover(seed: u64) -> Result<Solution, Error> {
    let circle = |radius| Contour::circle([0.0, 0.0], radius);
    let mut model = Model::new(Physics::Heat, Outline::new(circle(OUTER)).opening(circle(INNER)));
    model
        .section(Section::new(Material::conductor(CONDUCTIVITY), 1.0))
        .load(Load::convection("air", "outline", FILM, AIR))
        .inverse(Inverse::new());
    let mut random = fastrand::Rng::with_seed(seed);
    for angle in (0..SENSORS).map(|own| TAU * f64::from(own) / f64::from(SENSORS)) {
        let gaussian = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
        let (at, reading) = (polar(OUTER, angle), truth(OUTER, angle) + NOISE * gaussian);
        model.measurement(Measurement::new(Quantity::Temperature, at, reading).noise(NOISE));
    }
    model.solve()
}

/// At each degree of the inner wall: the recovered temperature, its band and the truth.
fn inner_wall(solution: &Solution) -> Result<Vec<[f64; 3]>, Error> {
    let (case, recovery) = (solution.case("default")?, solution.recovery().unwrap());
    let row = |degrees: u32| {
        let angle = f64::from(degrees).to_radians();
        let both = [case.at(polar(INNER, angle))?, recovery.band_at(polar(INNER, angle))?];
        let [found, band] = both.map(|own| own.get(Field::Temperature).unwrap());
        Ok([found, band, truth(INNER, angle)])
    };
    (0..360).map(row).collect()
}

fn largest_error(rows: &[[f64; 3]]) -> f64 {
    rows.iter().map(|[found, _, truth]| (found - truth).abs()).fold(0.0, f64::max)
}

fn main() -> Result<(), Error> {
    let solution = recover(1)?;
    solution.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    let rows = inner_wall(&solution)?;
    println!("{solution}\n\ninner wall\n  angle  recovered   +/-   truth");
    for (degrees, [found, band, truth]) in rows.iter().enumerate().step_by(30) {
        println!("  {degrees:5} {found:10.2} {band:5.2} {truth:7.2}");
    }
    println!("\nlargest error on the inner wall against the truth: {:.2} K", largest_error(&rows));
    Ok(())
}

/// The outside is up to 20 K cooler than the wall behind it.
#[test]
fn the_inner_wall_is_recovered_to_two_per_cent_of_its_range() {
    let solution = recover(1).unwrap();
    assert_eq!(solution.warnings(), [""; 0]);
    assert!(largest_error(&inner_wall(&solution).unwrap()) < 0.02 * 80.0);
}
