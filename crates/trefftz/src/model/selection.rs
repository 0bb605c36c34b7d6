//! Points, and the parts of a mesh that an entry applies to.

use super::Stated;

/// A point, from `[x, y]` or `[x, y, z]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position(pub(crate) [f64; 3]);

impl From<[f64; 2]> for Position {
    fn from([x, y]: [f64; 2]) -> Self {
        Self([x, y, 0.0])
    }
}

impl From<[f64; 3]> for Position {
    fn from(point: [f64; 3]) -> Self {
        Self(point)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    Group(String),
    /// Where one coordinate has a value.
    Level(usize, f64),
    Segment(Position, Position),
    Point(Position),
}

/// A part of the model. A group's name converts to it, and so does an array of selections.
///
/// Besides the mesh's own groups there is `boundary`, every side that has one cell only.
#[derive(Clone, Debug)]
pub struct Selection(pub(crate) Vec<Stated<Target>>);

impl Selection {
    /// The line or plane on which x has this value.
    pub fn x(value: f64) -> Self {
        Target::Level(0, value).selected()
    }

    /// The line or plane on which y has this value.
    pub fn y(value: f64) -> Self {
        Target::Level(1, value).selected()
    }

    /// The plane in which z has this value.
    pub fn z(value: f64) -> Self {
        Target::Level(2, value).selected()
    }

    /// The straight line between two points.
    pub fn segment(from: impl Into<Position>, to: impl Into<Position>) -> Self {
        Target::Segment(from.into(), to.into()).selected()
    }

    /// One point.
    pub fn point(at: impl Into<Position>) -> Self {
        Target::Point(at.into()).selected()
    }
}

impl Target {
    fn selected(self) -> Selection {
        Selection(vec![Stated::from(self)])
    }
}

impl From<&str> for Selection {
    fn from(group: &str) -> Self {
        Target::Group(group.to_owned()).selected()
    }
}

impl<T: Into<Selection>, const N: usize> From<[T; N]> for Selection {
    fn from(parts: [T; N]) -> Self {
        parts.into_iter().collect()
    }
}

impl<T: Into<Selection>> FromIterator<T> for Selection {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Self {
        Self(parts.into_iter().flat_map(|part| part.into().0).collect())
    }
}
