//! Neper's descriptors of a crystal's orientation.

use nalgebra::{Matrix3, Quaternion, Rotation3, Unit, UnitQuaternion};
use trefftz_core::Vec3;

use crate::MeshError;
use crate::input::Input;

/// Neper 4.10 exchanged the meanings of `active` and `passive`, and began this version of the format.
const EXCHANGED: f64 = 3.5;
/// How far numbers with few digits may be from making a rotation.
const SLACK: f64 = 1e-2;

/// From the numbers to the rotation that takes the model's axes into the crystal's.
type Descriptor = fn(&[f64]) -> Option<Rotation3<f64>>;

fn bunge([first, second, third]: [f64; 3]) -> Option<Rotation3<f64>> {
    let about = |axis, degrees: f64| Rotation3::from_axis_angle(&axis, degrees.to_radians());
    Some(
        about(Vec3::z_axis(), first) * about(Vec3::x_axis(), second) * about(Vec3::z_axis(), third),
    )
}

fn quaternion(own: Quaternion<f64>) -> Option<Rotation3<f64>> {
    UnitQuaternion::try_new(own, 0.0).map(Into::into)
}

fn descriptor(name: &str) -> Option<(usize, Descriptor)> {
    Some(match name {
        "e" | "euler" | "euler-bunge" => (3, |own| bunge([own[0], own[1], own[2]])),
        "ek" | "euler-kocks" => (3, |own| bunge([own[0] + 90.0, own[1], 90.0 - own[2]])),
        "er" | "euler-roe" => (3, |own| bunge([own[0] + 90.0, own[1], own[2] - 90.0])),
        "R" | "rodrigues" => (3, |own| quaternion(Quaternion::new(1.0, own[0], own[1], own[2]))),
        "q" | "quaternion" => (4, |own| {
            let own = Quaternion::new(own[0], own[1], own[2], own[3]);
            quaternion(own).filter(|_| (own.norm() - 1.0).abs() < SLACK)
        }),
        "rtheta" | "axis-angle" | "angle-axis" => (4, |own| {
            let axis = Unit::try_new(Vec3::new(own[0], own[1], own[2]), 0.0)
                .or((own[3] == 0.0).then(Vec3::z_axis));
            Some(Rotation3::from_axis_angle(&axis?, own[3].to_radians()))
        }),
        // Its rows are the crystal's axes.
        "g" | "rotmat" | "rotation-matrix" => (9, |own| {
            let axes = Matrix3::from_column_slice(own);
            let is_rotation = (axes.tr_mul(&axes) - Matrix3::identity()).norm() < SLACK
                && axes.determinant() > 0.0;
            is_rotation.then(|| Rotation3::from_matrix_unchecked(axes))
        }),
        _ => return None,
    })
}

/// Each cell's crystal axes, as columns.
pub(super) fn read(
    input: &mut Input<'_>,
    version: f64,
    cells: usize,
) -> Result<Vec<Matrix3<f64>>, MeshError> {
    let word: String = input.word("an orientation descriptor")?;
    let [usual, inverse] =
        if version < EXCHANGED { ["active", "passive"] } else { ["passive", "active"] };
    let (name, convention) = word.split_once(':').unwrap_or((&word, usual));
    let Some((count, rotation)) =
        descriptor(name).filter(|_| [usual, inverse].contains(&convention))
    else {
        let error = input.error(format!("the orientation descriptor `{word:.40}` is not known"));
        return Err(error.help("write the file with `-oridescriptor rodrigues`"));
    };
    let of_cell = |_| {
        let numbers: Vec<f64> = (0..count)
            .map(|_| input.word("a number of an orientation"))
            .collect::<Result<_, _>>()?;
        let found =
            numbers.iter().all(|own| own.abs() < 1e100).then(|| rotation(&numbers)).flatten();
        let own = found.ok_or_else(|| input.error("these numbers are no rotation"))?;
        Ok(if convention == usual { own } else { own.inverse() }.into_inner())
    };
    (0..cells).map(of_cell).collect()
}
