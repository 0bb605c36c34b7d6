//! What the analyses of all physics share.

pub(crate) mod accuracy;
pub(crate) mod adapt;
pub(crate) mod cases;
mod clock;
pub(crate) mod grains;
pub(crate) mod groups;
pub(crate) mod linear;
pub(crate) mod outline;
pub(crate) mod patches;
pub(crate) mod picture;
pub(crate) mod rigid;
pub(crate) mod shared;

use nalgebra::Matrix3;
use trefftz_assembly::SolverError;
use trefftz_core::KernelError;

use crate::error::{Error, ErrorKind, Result};
pub(crate) use clock::Clock;
pub use clock::Progress;
pub(crate) use linear::form_each;

/// A polynomial that misses this share of a load is reported, if no tolerance looks after it.
pub(crate) const ROUGH: f64 = 1e-3;

/// An imbalance above the first is reported, and above the second there is no result.
const IMBALANCE: [f64; 2] = [1e-6, 1e-3];

impl From<SolverError> for Error {
    fn from(error: SolverError) -> Self {
        match error {
            SolverError::TooLarge => Error::new(ErrorKind::TooLarge, error.to_string())
                .help("use fewer cells or a lower order"),
            SolverError::Distributed(..) => Error::new(ErrorKind::Numerical, error.to_string())
                .help("the MUMPS manual explains them as INFOG(1) and INFOG(2)"),
            _ => numerical(&error.to_string()),
        }
    }
}

pub(crate) fn numerical(message: &str) -> Error {
    Error::new(ErrorKind::Numerical, message).help("look for very soft springs, extreme contrasts in stiffness, slivers, or thousands of cells along one span")
}

pub(crate) fn out_of_range() -> Error {
    Error::input("the model's numbers are too large or too small to compute with")
        .help("choose units that bring lengths, moduli and loads nearer to one")
}

/// Judges what is left of a case's loads and reactions, over their size.
pub(crate) fn check_balance(case: &str, error: f64, warnings: &mut Vec<String>) -> Result<()> {
    if !error.is_finite() {
        return Err(out_of_range());
    }
    let imbalance =
        format!("in case `{case}`, reactions and loads differ by {error:.1e} of their size");
    if error > IMBALANCE[1] {
        return Err(numerical(&imbalance));
    }
    warnings.extend((error > IMBALANCE[0]).then_some(imbalance));
    Ok(())
}

pub(crate) fn not_formed(place: &str, cause: KernelError) -> Error {
    Error::new(ErrorKind::Numerical, format!("the cell at {place} cannot be formed: {cause}"))
}

pub(crate) fn von_mises(stress: &Matrix3<f64>) -> f64 {
    let deviator = stress - Matrix3::from_diagonal_element(stress.trace() / 3.0);
    let largest = deviator.amax().max(f64::MIN_POSITIVE);
    largest * 1.5_f64.sqrt() * (deviator / largest).norm()
}
