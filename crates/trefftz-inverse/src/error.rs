//! Why there is no solution.

/// Why a system was not solved. An iteration that does not converge is no error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system, or a number of its method, is wrong.
    #[error("{0}")]
    Input(String),
    /// A decomposition failed, or a number left the range of floating point.
    #[error("the numbers are too large or too small to compute with")]
    Numerical,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) fn require(is_met: bool, fault: &str) -> Result<()> {
    if is_met { Ok(()) } else { Err(Error::Input(fault.to_owned())) }
}

pub(crate) fn is_size(value: f64) -> bool {
    value >= 0.0 && value.is_finite()
}
