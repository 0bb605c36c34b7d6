//! Plans that are meshed automatically.

use std::cmp::Ordering;

use trefftz_core::{Axes, Polygon};
use trefftz_mesh::{circle, closed_curve};

use super::{Drawn, Microstructure, Panels, Stated};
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
    /// Vertices, or a centre with its radius.
    InSpace(Vec<[f64; 3]>, Option<f64>),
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

    /// A flat polygon in space, for a folded plate or the face of a solid.
    pub fn polygon_in_space(vertices: &[[f64; 3]]) -> Self {
        Self { form: Form::InSpace(vertices.to_vec(), None), origin: Origin::Code }
    }

    /// A circle on the panels of a folded plate that its centre lies in.
    pub fn circle_in_space(centre: [f64; 3], radius: f64) -> Self {
        Self { form: Form::InSpace(vec![centre], Some(radius)), origin: Origin::Code }
    }

    /// Its vertices, if it is a polygon in space.
    pub(crate) fn vertices_in_space(&self) -> Option<&[[f64; 3]]> {
        if let Form::InSpace(vertices, None) = &self.form { Some(vertices) } else { None }
    }

    /// The same curve in the axes of a plane, if it is within `reach` of that plane.
    pub(crate) fn seen_in(&self, axes: &Axes, reach: f64) -> Option<Self> {
        // A coordinate that is no number is left for `resolve` to report.
        let local = |point: [f64; 3]| {
            (axes.height_of(point.into()).abs().partial_cmp(&reach) != Some(Ordering::Greater))
                .then(|| axes.project(point.into()))
        };
        let vertex = |point: [f64; 3], bulge: f64| {
            local(point).map(|at| [at.x, at.y, bulge * axes.normal().z.signum()])
        };
        let form = match &self.form {
            Form::Vertices(vertices) => Form::Vertices(
                vertices
                    .iter()
                    .map(|&[x, y, bulge]| vertex([x, y, 0.0], bulge))
                    .collect::<Option<_>>()?,
            ),
            Form::InSpace(vertices, None) => Form::Vertices(
                vertices.iter().map(|&point| vertex(point, 0.0)).collect::<Option<_>>()?,
            ),
            &Form::Circle([x, y], radius) => Form::Circle(local([x, y, 0.0])?.into(), radius),
            Form::InSpace(centre, Some(radius)) => Form::Circle(local(centre[0])?.into(), *radius),
        };
        Some(Self { form, origin: self.origin.clone() })
    }

    /// Anticlockwise. `what` names it in an error.
    pub(crate) fn resolve(&self, what: &str) -> Result<Polygon> {
        match &self.form {
            Form::InSpace(..) => self
                .seen_in(&Axes::global(), 0.0)
                .ok_or_else(|| Error::input(format!("{what} must lie in z = 0")).at(&self.origin))?
                .resolve(what),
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
    pub(crate) drawn: Drawn,
}

impl Outline {
    /// A plate within this edge.
    pub fn new(edge: impl Into<Contour>) -> Self {
        Self { edge: edge.into(), openings: Vec::new(), size: None, drawn: Drawn::default() }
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

/// What a model is built on. A [`Mesh`], an [`Outline`], a [`FloorPlan`](super::FloorPlan), [`Panels`] and a [`Microstructure`] convert to it.
#[derive(Clone, Debug)]
pub struct Geometry(pub(crate) Shape);

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Mesh(Mesh),
    Outline(Outline),
    Panels(Panels),
    Box(Microstructure),
}

impl From<Microstructure> for Geometry {
    fn from(microstructure: Microstructure) -> Self {
        Self(Shape::Box(microstructure))
    }
}

impl From<Panels> for Geometry {
    fn from(panels: Panels) -> Self {
        Self(Shape::Panels(panels))
    }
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
