//! Lines along which results are reported.

use crate::error::Origin;

#[derive(Clone, Debug)]
pub(crate) enum Path {
    Line([[f64; 2]; 2]),
    /// A column, and the distance from its face.
    Perimeter(String, f64),
}

/// A section line or a punching perimeter. It reports resultants, and the fields at stations along it.
#[derive(Clone, Debug)]
pub struct Cut {
    pub(crate) name: String,
    pub(crate) path: Path,
    pub(crate) stations: usize,
    pub(crate) origin: Origin,
}

impl Cut {
    /// A straight line with 21 stations. Its normal points to the right.
    pub fn line(name: impl Into<String>, from: [f64; 2], to: [f64; 2]) -> Self {
        Self { name: name.into(), path: Path::Line([from, to]), stations: 21, origin: Origin::Code }
    }

    /// The closed line at `distance` from the face of a column, with 32 stations. Its normal points outwards.
    pub fn perimeter(name: impl Into<String>, column: impl Into<String>, distance: f64) -> Self {
        Self {
            name: name.into(),
            path: Path::Perimeter(column.into(), distance),
            stations: 32,
            origin: Origin::Code,
        }
    }

    /// Sets the number of evenly spaced stations.
    #[must_use]
    pub fn stations(self, stations: usize) -> Self {
        Self { stations, ..self }
    }
}
