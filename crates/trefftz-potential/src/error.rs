//! Why there is no solution.

/// Why a problem was not solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No method could take it.
    #[error("{0}")]
    Problem(String),
    /// This method cannot take it, or not with these numbers.
    #[error("this method {0}")]
    Method(String),
    /// The equations have no finite solution.
    #[error("the equations are singular, or a value in them is not a finite number")]
    Numerical,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The reason completes "this method …".
pub(crate) fn require(is_met: bool, reason: &str) -> Result<()> {
    if is_met { Ok(()) } else { Err(Error::Method(reason.to_owned())) }
}

pub(crate) fn require_count(
    count: usize,
    what: &str,
    range: std::ops::RangeInclusive<usize>,
) -> Result<()> {
    let reason = format!("takes from {} to {} {what}, not {count}", range.start(), range.end());
    require(range.contains(&count), &reason)
}
