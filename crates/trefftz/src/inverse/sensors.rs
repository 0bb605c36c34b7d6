//! From measurements to channels of readings, each channel with one noise.

use trefftz_core::Vec2;
use trefftz_inverse::cauchy::{Channel, Reading};
use trefftz_mesh::{show_number, show_point};

use super::boundary::Boundary;
use super::matter::Matter;
use crate::error::{Error, Result};
use crate::model::{Noise, Stated};
use crate::{Measurement, Quantity};

/// A sensor within this share of the model's size of an edge may be on it, with rounded coordinates.
const ON_EDGE: f64 = 2e-3;

/// The same for a corner.
const ON_CORNER: f64 = 1e-4;

/// Of readings and of their noise, whose squares must be numbers.
const MAGNITUDES: [f64; 2] = [1e-50, 1e50];

/// The measurements of a channel.
pub(super) struct Sensors {
    pub(super) kind: &'static str,
    /// Their places in the model.
    pub(super) members: Vec<usize>,
}

fn check(measurement: &Measurement, matter: &Matter) -> Result<()> {
    let (quantity, known) = (measurement.quantity, Quantity::of(matter.physics));
    if !known.clone().any(|own| own == quantity) {
        let what = format!("reading in the physics `{}`:", matter.physics.name());
        return Err(Error::unknown(&what, quantity.name(), known.map(Quantity::name)));
    }
    let numbers = measurement.at.into_iter().chain([measurement.value]).chain(measurement.angle);
    if !numbers.chain(measurement.normal.into_iter().flatten()).all(|own| own.abs() < MAGNITUDES[1])
    {
        return Err(Error::input("the measurement has a number that is too large, or none at all")
            .help("leave out the readings of a broken sensor"));
    } else if measurement.normal.is_some_and(|[x, y]| x.hypot(y) < MAGNITUDES[0]) {
        return Err(Error::input("the measurement's normal has no length"));
    }
    match &measurement.noise {
        Some(Stated { value: Noise::Absolute(own) | Noise::Relative(own), origin })
            if *own != 0.0 && !(MAGNITUDES[0]..MAGNITUDES[1]).contains(own) =>
        {
            let message = format!(
                "the noise is {}, and must be zero or a usable positive number",
                show_number(*own)
            );
            Err(Error::input(message).at(origin))
        }
        _ => Ok(()),
    }
}

/// It is `None` at a corner, if it needs the edge's direction.
fn place(
    measurement: &Measurement,
    boundary: &Boundary,
    corners: &[(Vec2, f64)],
    matter: &Matter,
) -> Result<Option<Reading>> {
    use Quantity::{Charge, Flux, Strain, Tx, Ty};
    check(measurement, matter)?;
    let Measurement { quantity, value, .. } = *measurement;
    let (point, size) = (Vec2::from(measurement.at), boundary.region.size());
    let (foot, is_inside) = (boundary.foot(point), boundary.region.contains(point));
    let away = |fault: &str| {
        let (name, at, distance) = (quantity.name(), show_point(point), foot.distance);
        Error::input(format!(
            "the `{name}` at {at} is {fault}: the nearest edge is {distance:.2e} away"
        ))
    };
    if !is_inside && foot.distance > ON_EDGE * size {
        return Err(away("outside the body")
            .help("look at its unit of length and its origin; a table takes `convert_to`"));
    }
    let given = measurement.angle.filter(|_| quantity == Strain).map(|own| {
        let (sin, cos) = own.to_radians().sin_cos();
        Vec2::new(sin, -cos)
    });
    let given = given.or(measurement.normal.map(|own| Vec2::from(own).normalize()));
    let needs_edge = given.is_none() && matches!(quantity, Flux | Tx | Ty | Charge | Strain);
    if needs_edge && foot.distance > ON_EDGE * size {
        let way = if quantity == Strain {
            "the gauge's `angle`"
        } else {
            "its `normal`, or `nx` and `ny` in a table"
        };
        return Err(away("on no edge").help(format!("within the body, give {way}")));
    }
    if needs_edge && corners.iter().any(|own| (own.0 - foot.at).norm() < ON_CORNER * size) {
        return Ok(None);
    }
    let at = if is_inside && !needs_edge { point } else { foot.at };
    Ok(Some(Reading {
        at,
        gauge: matter.sensor(quantity, given.unwrap_or(foot.normal)),
        value,
        weight: 1.0,
    }))
}

/// The standard deviation of each. A noise of zero is as none: the readings' last digits are their noise.
fn deviations(all: &[Measurement]) -> Vec<Option<f64>> {
    let levels = Quantity::ALL.map(|(_, _, kind)| {
        let values = || all.iter().filter(|own| own.quantity.kind() == kind).map(|own| own.value);
        values().fold(0.0, f64::hypot) / (values().count().max(1) as f64).sqrt()
    });
    let deviation = |own: &Measurement| match own.noise.as_ref()?.value {
        Noise::Absolute(deviation) => Some(deviation),
        Noise::Relative(share) => Some(share * levels[own.quantity as usize]),
    };
    all.iter().map(|own| deviation(own).filter(|own| *own > 0.0)).collect()
}

/// One for the readings of a kind that have a noise, and one for those that have none.
pub(super) fn channels(
    all: &[Measurement],
    boundary: &Boundary,
    matter: &Matter,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Channel>, Vec<Sensors>)> {
    let (mut channels, mut sensors) = (Vec::<Channel>::new(), Vec::<Sensors>::new());
    let (corners, mut cornered) = (boundary.corners(), Vec::new());
    for (index, (own, noise)) in all.iter().zip(deviations(all)).enumerate() {
        let Some(reading) =
            place(own, boundary, &corners, matter).map_err(|error| error.at(&own.origin))?
        else {
            cornered.push(own);
            continue;
        };
        let kind = own.quantity.kind();
        let is_it = |(channel, own): (&Channel, &Sensors)| {
            own.kind == kind && channel.noise.is_some() == noise.is_some()
        };
        let place = channels.iter().zip(&sensors).position(is_it).unwrap_or_else(|| {
            channels.push(Channel { readings: Vec::new(), noise });
            sensors.push(Sensors { kind, members: Vec::new() });
            channels.len() - 1
        });
        let weight = channels[place].noise.zip(noise).map_or(1.0, |(first, own)| first / own);
        channels[place].readings.push(Reading { weight, ..reading });
        sensors[place].members.push(index);
    }
    let Some(first) = cornered.first() else { return Ok((channels, sensors)) };
    let fault = format!(
        "the `{}` at {} is on a corner, which has no one normal",
        first.quantity.name(),
        show_point(first.at.into())
    );
    let help = "give its `normal`, or `nx` and `ny` in a table";
    if channels.is_empty() {
        return Err(Error::input(fault).at(&first.origin).help(help));
    }
    warnings.push(format!(
        "{}{fault}; such readings are left out, {} in all. To use one, {help}",
        first.origin.heading(),
        cornered.len()
    ));
    Ok((channels, sensors))
}
