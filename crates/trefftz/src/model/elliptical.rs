//! Elliptical cracks in solids.

use nalgebra::Matrix3;
use trefftz_core::Vec3;
use trefftz_fracture::Disc;

use super::flaws::squared_axes;
use super::{Model, Stated};
use crate::error::{Error, Origin, Result};

/// Beyond this ratio of the semi-axes, a crack is better taken as plane.
const SLENDEREST: f64 = 100.0;

/// A flat elliptical crack in a solid. What lies outside the body is left out, so one that is centred on a face is a
/// surface crack, and one on an edge a corner crack. Its name takes a [pressure](crate::Load::pressure) on its faces.
///
/// ```
/// use trefftz::{EllipticalCrack, Load, Material, Microstructure, Model, Physics, Section};
///
/// let mut model = Model::new(Physics::Solid, Microstructure::cuboid([40.0; 3]));
/// model
///     .section(Section::solid(Material::isotropic(210e3, 0.3)))
///     .elliptical_crack(EllipticalCrack::new("penny", [20.0; 3], [1.0, 1.0]).angles([0.0]))
///     .load(Load::pressure(1.0).on("penny"));
///
/// let k1 = model.solve()?.case("default")?.crack("penny")?[0].k1;
/// assert!((k1 - 2.0 / std::f64::consts::PI.sqrt()).abs() < 1e-3);
/// # Ok::<(), trefftz::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct EllipticalCrack {
    pub(crate) name: String,
    at: [f64; 3],
    semi_axes: [f64; 2],
    axes: [[f64; 3]; 2],
    /// If it was given.
    pub(crate) normal: Option<[f64; 3]>,
    pub(crate) angles: Option<Vec<Stated<f64>>>,
    pub(crate) origin: Origin,
}

impl EllipticalCrack {
    /// From its centre, and its semi-axes along x and y. Either may be the longer.
    pub fn new(name: impl Into<String>, at: [f64; 3], semi_axes: [f64; 2]) -> Self {
        Self {
            name: name.into(),
            at,
            semi_axes,
            axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            normal: None,
            angles: None,
            origin: Origin::Code,
        }
    }

    /// Sets the directions of its semi-axes, at right angles to each other. Its normal is `first` × `second`.
    #[must_use]
    pub fn axes(self, first: [f64; 3], second: [f64; 3]) -> Self {
        Self { axes: [first, second], ..self }
    }

    /// Sets the points of its front that are reported, by the parametric angle from its first axis towards its second.
    /// Without them, they are its ends in a surface, and the multiples of 45° that are 10° or more from those.
    #[must_use]
    pub fn angles(self, degrees: impl IntoIterator<Item = f64>) -> Self {
        Self { angles: Some(degrees.into_iter().map(Into::into).collect()), ..self }
    }

    /// An error in it.
    pub(crate) fn fault(&self, cause: &str) -> Error {
        Error::input(format!("the crack `{}` {cause}", self.name)).at(&self.origin)
    }

    pub(crate) fn checked_disc(&self) -> Result<Disc> {
        for value in self.semi_axes {
            Stated { value, origin: self.origin.clone() }
                .require_positive("a semi-axis of the crack")?;
        }
        let ([a, b], [first, second]) = (self.semi_axes, self.axes.map(Vec3::from));
        if !self.at.iter().chain(&self.semi_axes).all(|value| value.abs() < 1e50) {
            return Err(self.fault("has a centre or size that is not a usable number"));
        } else if a.max(b) > SLENDEREST * a.min(b) {
            return Err(self
                .fault(&format!("needs semi-axes within a factor of {SLENDEREST}"))
                .help("a longer one is in plane strain"));
        }
        let normal = self.normal.map_or(first.normalize().cross(&second.normalize()), Vec3::from);
        let axes =
            squared_axes(&Matrix3::from_columns(&[first, second, normal])).ok_or_else(|| {
                self.fault("needs `axes` at right angles to each other")
                    .help("give them with four digits or more")
            })?;
        Ok(Disc { centre: self.at.into(), semi_axes: self.semi_axes.into(), axes })
    }
}

impl Model {
    /// Adds a crack to a solid.
    pub fn elliptical_crack(&mut self, crack: EllipticalCrack) -> &mut Self {
        self.elliptical_cracks.push(crack);
        self
    }
}
