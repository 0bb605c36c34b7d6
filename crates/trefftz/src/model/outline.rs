//! Plans that are meshed automatically.

use trefftz_core::Polygon;
use trefftz_mesh::{circle, closed_curve};

use super::Stated;
use crate::Mesh;
use crate::error::{Error, Origin, Result};

/// A closed curve. An array of `[x, y]` converts to it.
#[derive(Clone, Debug)]
pub struct Contour {
    form: Form,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
enum Form {
    Vertices(Vec<[f64; 3]>),
    Circle([f64; 2], f64),
}

impl Contour {
    /// A polygon, in either direction.
    pub fn polygon(vertices: &[[f64; 2]]) -> Self {
        Self::with_arcs(&vertices.iter().map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>())
    }

    /// Vertices `[x, y, bulge]` as in a DXF polyline: the bulge is the tangent of a quarter of the
    /// angle of the arc to the next vertex, positive anticlockwise and zero for a straight side.
    pub fn with_arcs(vertices: &[[f64; 3]]) -> Self {
        Self { form: Form::Vertices(vertices.to_vec()), origin: Origin::Code }
    }

    /// A circle.
    pub fn circle(centre: [f64; 2], radius: f64) -> Self {
        Self { form: Form::Circle(centre, radius), origin: Origin::Code }
    }

    pub(crate) fn as_circle(&self) -> Option<([f64; 2], f64)> {
        if let Form::Circle(centre, radius) = self.form { Some((centre, radius)) } else { None }
    }

    /// Anticlockwise. `what` names it in an error.
    pub(crate) fn resolve(&self, what: &str) -> Result<Polygon> {
        match &self.form {
            Form::Vertices(vertices) => closed_curve(vertices).map_err(|mut error| {
                error.message = format!("{what} {}", error.message);
                Error::of_mesh(error, &self.origin)
            }),
            Form::Circle([x, y], radius) => {
                Stated { value: *radius, origin: self.origin.clone() }
                    .require_positive(&format!("the radius of {what}"))?;
                if !(x.abs().max(y.abs()).max(*radius) < 1e50 && *radius > 1e-9 * x.hypot(*y)) {
                    return Err(Error::input(format!(
                        "{what} has a centre or radius that is not a usable number"
                    ))
                    .at(&self.origin));
                }
                Ok(circle([*x, *y].into(), *radius))
            }
        }
    }
}

impl<const N: usize> From<[[f64; 2]; N]> for Contour {
    fn from(vertices: [[f64; 2]; N]) -> Self {
        Self::polygon(&vertices)
    }
}

/// The edge of a plate and its openings. Its groups are `outline`, `openings` and, for both, `boundary`.
///
/// It is meshed when the model is solved, with sides and vertices on whatever the model selects.
#[derive(Clone, Debug)]
pub struct Outline {
    pub(crate) edge: Contour,
    pub(crate) openings: Vec<Contour>,
    pub(crate) size: Option<Stated<f64>>,
}

impl Outline {
    /// A plate within this edge.
    pub fn new(edge: impl Into<Contour>) -> Self {
        Self { edge: edge.into(), openings: Vec::new(), size: None }
    }

    /// Adds an opening. It may touch the edge or another opening, but not cross one.
    #[must_use]
    pub fn opening(mut self, opening: impl Into<Contour>) -> Self {
        self.openings.push(opening.into());
        self
    }

    /// Limits the length of the cells' sides. A tolerance needs no such limit.
    #[must_use]
    pub fn size(self, size: f64) -> Self {
        Self { size: Some(size.into()), ..self }
    }
}

/// What a model is built on. A [`Mesh`] and an [`Outline`] convert to it.
#[derive(Clone, Debug)]
pub struct Geometry(pub(crate) Shape);

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Mesh(Mesh),
    Outline(Outline),
}

impl From<Mesh> for Geometry {
    fn from(mesh: Mesh) -> Self {
        Self(Shape::Mesh(mesh))
    }
}

impl From<Outline> for Geometry {
    fn from(outline: Outline) -> Self {
        Self(Shape::Outline(outline))
    }
}
