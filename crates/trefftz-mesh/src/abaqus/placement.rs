//! Where an instance, a local system and a node are.

use nalgebra::{IsometryMatrix3, Matrix3, Point3, Rotation3, Unit};
use trefftz_core::Vec3;

use super::cards::{Card, fields, numbers};
use crate::MeshError;

pub(super) type Placement = IsometryMatrix3<f64>;

/// Three numbers from `first` on. Those that are left out are zero.
fn vector(numbers: &[f64], first: usize) -> Vec3 {
    Vec3::from_fn(|axis, _| numbers.get(first + axis).copied().unwrap_or(0.0))
}

fn rows(card: &Card) -> Result<Vec<Vec<f64>>, MeshError> {
    card.rows
        .iter()
        .map(|(place, row)| numbers(fields(row)).map_err(|cause| place.error(cause)))
        .collect()
}

/// A translation, and after it a rotation about the line through two points.
pub(super) fn of_instance(card: &Card) -> Result<Placement, MeshError> {
    let mut placement = Placement::identity();
    for (index, (row, (place, _))) in rows(card)?.iter().zip(&card.rows).enumerate() {
        match (index, row.len()) {
            (0, ..=3) => placement.translation = vector(row, 0).into(),
            (0 | 1, 7) if row[6] == 0.0 => {}
            (0 | 1, 7) => {
                let axis = Unit::try_new(vector(row, 3) - vector(row, 0), 0.0)
                    .ok_or_else(|| place.error("the two points of the axis are at one place"))?;
                let rotation = Rotation3::from_axis_angle(&axis, row[6].to_radians());
                placement.append_rotation_wrt_point_mut(&rotation, &vector(row, 0).into());
            }
            _ => {
                return Err(place.error(
                    "expected a translation, and then two points of an axis with an angle",
                ));
            }
        }
    }
    Ok(placement)
}

/// Its origin, then perhaps a point on its x axis, and on a second line one in its x-y plane.
pub(super) fn of_system(card: &Card) -> Result<Placement, MeshError> {
    let rows = rows(card)?;
    let Some(first) = rows.first() else { return Ok(Placement::identity()) };
    let origin = vector(first, 0);
    let along = if first.len() > 3 { vector(first, 3) - origin } else { Vec3::x() };
    let normal = rows.get(1).map_or(Vec3::z(), |row| along.cross(&(vector(row, 0) - origin)));
    let (y, z) = (normal.cross(&along).try_normalize(0.0))
        .zip(normal.try_normalize(0.0))
        .ok_or_else(|| card.place.error("the points of the *SYSTEM give no axes"))?;
    let axes = Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[y.cross(&z), y, z]));
    Ok(Placement::from_parts(origin.into(), axes))
}

/// From coordinates that are rectangular, cylindrical or spherical, as `SYSTEM=` says.
pub(super) fn point(numbers: &[f64], system: &str) -> Result<Point3<f64>, String> {
    let own = vector(numbers, 0);
    let around = |radius: f64, z: f64| {
        let (sine, cosine) = own.y.to_radians().sin_cos();
        Point3::new(radius * cosine, radius * sine, z)
    };
    match system {
        "R" => Ok(own.into()),
        "C" => Ok(around(own.x, own.z)),
        "S" => Ok(around(own.x * own.z.to_radians().cos(), own.x * own.z.to_radians().sin())),
        _ => Err(format!("SYSTEM={system:.40} is none of R, C and S")),
    }
}
