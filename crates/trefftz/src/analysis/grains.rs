//! What can be wrong with a box, in the plane or in space.

use nalgebra::SVector;
use trefftz_mesh::{Clash, Domain, Oval};

use crate::error::{Error, Origin, Result};
use crate::model::Stated;
use crate::{Inclusion, Microstructure};

const MOST_RELAXATIONS: usize = 1000;

pub(crate) fn checked_size<const D: usize>(
    sides: [f64; D],
    origin: &Origin,
) -> Result<SVector<f64, D>> {
    sides.iter().try_for_each(|&value| {
        Stated { value, origin: origin.clone() }.require_positive("a side of the box")
    })?;
    let size = SVector::from(sides);
    if !(sides.iter().all(|side| (1e-24..1e24).contains(side)) && size.max() <= 1e4 * size.min()) {
        return Err(super::out_of_range().at(origin).help(
            "a box's sides must be within a factor of 10,000, and of a size that can be squared",
        ));
    }
    Ok(size)
}

/// The number of grains with random seeds, beside those of so many inclusions.
pub(crate) fn grain_count(own: &Microstructure, inclusions: usize) -> Result<usize> {
    let relaxations = &own.relaxations;
    match &own.grains {
        Some(Stated { value, origin }) if *value < inclusions.max(1) => Err(Error::input(format!(
            "there are {value} grains, and {} are needed at least",
            inclusions.max(1)
        ))
        .at(origin)
        .help("each inclusion has a grain of its own")),
        Some(_) if relaxations.value > MOST_RELAXATIONS => {
            Err(Error::input(format!("grains are relaxed {MOST_RELAXATIONS} times at most"))
                .at(&relaxations.origin))
        }
        Some(grains) => Ok(grains.value - inclusions),
        None if relaxations.value > 0 => {
            Err(Error::input("only random `grains` are relaxed").at(&relaxations.origin))
        }
        None => Ok(0),
    }
}

/// Errs if an inclusion is a mere point, or if there is a `clash`. `place` shows where one was put.
pub(crate) fn refuse_clash<const D: usize>(
    (domain, inclusions, shapes): (&Domain<D>, &[Inclusion], &[impl Oval<D>]),
    clash: impl FnOnce() -> Option<Clash>,
    place: impl Fn(usize) -> String,
) -> Result<()> {
    if let Some(own) = shapes.iter().position(|shape| shape.range()[0] <= domain.least_gap()) {
        return Err(Error::input(
            "the inclusion is too small to tell from a point at the size of the box",
        )
        .at(&inclusions[own].origin)
        .help("give both in the same unit"));
    }
    let name = |own: usize| format!("the {} at {}", inclusions[own].noun(), place(own));
    let (own, message, help) = match clash() {
        None => return Ok(()),
        Some(Clash::Outside(own)) => (
            own,
            format!(
                "{} touches the {}, crosses it or lies outside it",
                name(own),
                if D == 2 { "edge of the box" } else { "surface of the model" }
            ),
            "a box starts at the origin; with `periodic = true`, inclusions may cross its edges"
                .into(),
        ),
        Some(Clash::Overlap([other, own], is_across)) => {
            let other = if other == own { "its own image".into() } else { name(other) };
            let across = if is_across { " across the periodic edge" } else { "" };
            let help = format!("leave a gap of {:.0e} at least", 2.0 * domain.least_gap());
            (own, format!("{} overlaps or touches {other}{across}", name(own)), help)
        }
    };
    Err(Error::input(message).at(&inclusions[own].origin).help(help))
}
