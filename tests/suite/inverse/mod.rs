//! Inverse analyses, with readings that are made from closed forms.

mod elastic;
mod files;
mod heat;

use std::f64::consts::TAU;

use fastrand::Rng;
use trefftz::{Field, Solution};

fn gaussian(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// Even points of a circle around the origin, each with its normal.
fn around(radius: f64, count: u32) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let angles = (0..count).map(move |own| (TAU * f64::from(own) / f64::from(count)).sin_cos());
    angles.map(move |(sin, cos)| [[radius * cos, radius * sin], [cos, sin]])
}

/// A field's value and its band.
#[track_caller]
fn banded(solution: &Solution, field: Field, at: [f64; 2]) -> [f64; 2] {
    let both = [solution.case("default").unwrap().at(at), solution.recovery().unwrap().band_at(at)];
    both.map(|own| own.unwrap().get(field).unwrap())
}

/// The truth is within one and a half bands, which is three deviations, and the band is no wider than `widest`.
#[track_caller]
fn assert_covers([value, band]: [f64; 2], truth: f64, widest: f64) {
    assert!((value - truth).abs() <= 1.5 * band && band <= widest, "{value} ± {band} for {truth}");
}

#[track_caller]
fn assert_quiet(solution: &Solution) {
    assert_eq!(solution.warnings(), [""; 0]);
    assert!(solution.recovery().unwrap().is_determined());
}
