//! The panels of a folded plate.

use super::{Contour, Stated};
use crate::error::{Error, Origin};

/// A flat polygon in space. Its own x runs from its first corner to its second, and its corners run anticlockwise around its z.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) name: String,
    pub(crate) corners: Vec<[f64; 3]>,
    pub(crate) openings: Vec<Contour>,
    pub(crate) origin: Origin,
}

impl Panel {
    /// Its name is the group of its cells.
    pub fn new(name: impl Into<String>, corners: &[[f64; 3]]) -> Self {
        Self {
            name: name.into(),
            corners: corners.to_vec(),
            openings: Vec::new(),
            origin: Origin::Code,
        }
    }

    /// Adds an opening in its plane: see [`Contour::polygon_in_space`] and [`Contour::circle_in_space`].
    #[must_use]
    pub fn opening(mut self, opening: Contour) -> Self {
        self.openings.push(opening);
        self
    }
}

/// Panels that are joined wherever they meet, and meshed when the model is solved.
#[derive(Clone, Debug)]
pub struct Panels {
    pub(crate) panels: Vec<Panel>,
    pub(crate) size: Option<Stated<f64>>,
}

impl Panels {
    /// Besides their names, they have the groups `openings` and, for all free edges, `boundary`.
    pub fn new(panels: impl IntoIterator<Item = Panel>) -> Self {
        Self { panels: panels.into_iter().collect(), size: None }
    }

    /// Limits the length of the cells' sides. A tolerance needs no such limit.
    #[must_use]
    pub fn size(self, size: f64) -> Self {
        Self { size: Some(size.into()), ..self }
    }

    pub(crate) fn misplaced(&self) -> Error {
        let error = Error::input("panels need the physics `folded`")
            .help("for a flat model, give an `outline`");
        self.panels.first().into_iter().fold(error, |error, panel| error.at(&panel.origin))
    }
}
