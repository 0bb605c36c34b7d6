//! The checks that every element must pass, on seeded random polygons.
//!
//! An element crate describes its element as a [`Subject`] and calls [`check`] from a test.

mod checks;
mod shapes;

use std::ops::RangeInclusive;

use crate::{Basis, Element, Polygon, Vec2};
use checks::Fingerprint;

/// The shapes on which an element claims to work.
#[derive(Clone, Debug)]
pub struct Shapes {
    /// Number of corners.
    pub corners: RangeInclusive<usize>,
    /// Whether re-entrant corners, slender shapes and very short sides are allowed.
    pub irregular: bool,
    /// Whether sides may be curved.
    pub curved: bool,
}

/// One placement of one polygon, in one system of units.
#[derive(Clone, Debug)]
pub struct Trial {
    /// The element's shape.
    pub polygon: Polygon,
    /// For each side, whether its own direction is against the polygon's.
    pub reversed: Vec<bool>,
    /// The factor on all lengths. The polygon has it already; thicknesses need it.
    pub length: f64,
    /// The factor on all forces.
    pub force: f64,
    /// The angle in radians by which the polygon was turned. Material axes follow it.
    pub rotation: f64,
}

/// An element under test. Its constants should be of order one where `length` and `force` are one.
pub trait Subject {
    /// The shapes to try.
    fn shapes(&self) -> Shapes;

    /// Builds the element, with loads that move with the polygon, and hands it to `inspect`.
    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>));

    /// The residuals of the field equations, written in first order, in the reference placement.
    ///
    /// `gradient[axis]` is the derivative of `state`. `load` numbers a particular solution.
    fn residuals(&self, state: &[f64], gradient: &[Vec<f64>; 3], load: Option<usize>) -> Vec<f64>;

    /// Closed-form fields that the element must reproduce exactly, in the reference placement.
    /// A special element may have none that its frame can follow.
    fn patch_fields(&self) -> Option<Box<dyn Basis>>;
}

/// A check that an element did not pass.
#[derive(Clone, Debug, thiserror::Error)]
#[error("seed {seed}, {corners} corners: {fault}")]
pub struct Failure {
    seed: u64,
    corners: usize,
    fault: String,
}

/// Runs all checks on one random polygon for each seed.
///
/// They are: the field equations; reciprocity of the basis and symmetry of K; exactly the rigid
/// motions without energy; the patch test; and invariance to translation, rotation, units, the
/// first corner and the directions of the sides.
pub fn check(subject: &dyn Subject, seeds: std::ops::Range<u64>) -> Result<(), Failure> {
    check_shapes(subject, seeds, |polygon| polygon)
}

/// The same with a corner cut off each straight-sided polygon, which leaves a side of `share` times its size.
pub fn check_with_short_side(
    subject: &dyn Subject,
    seeds: std::ops::Range<u64>,
    share: f64,
) -> Result<(), Failure> {
    check_shapes(subject, seeds, |polygon| shapes::chamfered(&polygon, share))
}

fn check_shapes(
    subject: &dyn Subject,
    seeds: std::ops::Range<u64>,
    alter: impl Fn(Polygon) -> Polygon,
) -> Result<(), Failure> {
    for seed in seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let polygon = alter(shapes::random_polygon(&mut random, &subject.shapes()));
        let corners = polygon.sides().len();
        check_polygon(subject, polygon, &mut random).map_err(|fault| Failure {
            seed,
            corners,
            fault,
        })?;
    }
    Ok(())
}

fn check_polygon(
    subject: &dyn Subject,
    polygon: Polygon,
    random: &mut fastrand::Rng,
) -> Result<(), String> {
    let corners = polygon.sides().len();
    let reference =
        Trial { polygon, reversed: vec![false; corners], length: 1.0, force: 1.0, rotation: 0.0 };
    let expected = inspect(subject, &reference, |element| {
        checks::field_equations(subject, element)?;
        checks::symmetry(element)?;
        checks::rigid_motions(element)?;
        subject.patch_fields().map_or(Ok(()), |fields| checks::patch(element, fields.as_ref()))?;
        Fingerprint::of(element)
    })?;

    let placed = |length: f64, force: f64, rotation: f64, shift: Vec2| Trial {
        polygon: shapes::placed(&reference.polygon, length, rotation, shift),
        length,
        force,
        rotation,
        ..reference.clone()
    };
    let mut sides = reference.polygon.sides().to_vec();
    sides.rotate_left(random.usize(1..corners));
    let renumbered = Trial {
        polygon: Polygon::new(sides),
        reversed: (0..corners).map(|_| random.bool()).collect(),
        ..reference.clone()
    };
    let variants = [
        ("translation", placed(1.0, 1.0, 0.0, Vec2::new(431.0, -5412.0))),
        ("rotation", placed(1.0, 1.0, 0.1 + 6.0 * random.f64(), Vec2::zeros())),
        ("millimetres and meganewtons", placed(1e3, 1e-6, 0.0, Vec2::zeros())),
        ("small lengths and large forces", placed(1e-7, 1e9, 0.0, Vec2::zeros())),
        ("vertex order", renumbered),
    ];
    for (name, trial) in variants {
        inspect(subject, &trial, Fingerprint::of)
            .and_then(|found| expected.compare(&found, trial.length * trial.force))
            .map_err(|fault| format!("invariance to {name}: {fault}"))?;
    }
    Ok(())
}

fn inspect<T>(
    subject: &dyn Subject,
    trial: &Trial,
    look: impl Fn(&Element<'_>) -> Result<T, String>,
) -> Result<T, String> {
    let mut outcome = Err("the subject built no element".to_owned());
    subject.build(trial, &mut |element| outcome = look(element));
    outcome
}
