//! What sensors read, for an inverse analysis.

use super::{Physics, Stated};
use crate::error::Origin;

/// What a sensor reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The temperature.
    Temperature,
    /// The heat that enters in unit time through unit area of an edge.
    Flux,
    /// The heat flux along x.
    Qx,
    /// The heat flux along y.
    Qy,
    /// The displacement along x.
    Ux,
    /// The displacement along y.
    Uy,
    /// The force along x on unit area of an edge.
    Tx,
    /// The force along y on unit area of an edge.
    Ty,
    /// The stress σxx.
    Sxx,
    /// The stress σyy.
    Syy,
    /// The stress σxy.
    Sxy,
    /// The strain εxx.
    Exx,
    /// The strain εyy.
    Eyy,
    /// The engineering shear strain γxy.
    Gxy,
    /// The strain along an edge, or at the measurement's [angle](Measurement::angle).
    Strain,
    /// The electric potential.
    Potential,
    /// The free charge on unit area of an edge, which is -D · n.
    Charge,
    /// The electric field along x.
    Ex,
    /// The electric field along y.
    Ey,
    /// The electric displacement along x.
    Dx,
    /// The electric displacement along y.
    Dy,
}

impl Quantity {
    /// Each with its name in a file, and its kind. Those of a kind share a unit and, unless it is given, a noise.
    pub(crate) const ALL: [(Self, &str, &str); 21] = [
        (Self::Temperature, "temperature", "temperature"),
        (Self::Flux, "flux", "flux"),
        (Self::Qx, "qx", "flux"),
        (Self::Qy, "qy", "flux"),
        (Self::Ux, "ux", "displacement"),
        (Self::Uy, "uy", "displacement"),
        (Self::Tx, "tx", "traction"),
        (Self::Ty, "ty", "traction"),
        (Self::Sxx, "sxx", "stress"),
        (Self::Syy, "syy", "stress"),
        (Self::Sxy, "sxy", "stress"),
        (Self::Exx, "exx", "strain"),
        (Self::Eyy, "eyy", "strain"),
        (Self::Gxy, "gxy", "strain"),
        (Self::Strain, "strain", "strain"),
        (Self::Potential, "potential", "potential"),
        (Self::Charge, "charge", "charge"),
        (Self::Ex, "ex", "field"),
        (Self::Ey, "ey", "field"),
        (Self::Dx, "dx", "charge"),
        (Self::Dy, "dy", "charge"),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(crate) fn kind(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    /// Those that a physics has.
    pub(crate) fn of(physics: Physics) -> impl Iterator<Item = Self> + Clone {
        let (first, last) = match physics {
            Physics::Heat => (Self::Temperature, Self::Qy),
            Physics::Piezo => (Self::Ux, Self::Dy),
            _ => (Self::Ux, Self::Strain),
        };
        Self::ALL[first as usize..=last as usize].iter().map(|own| own.0)
    }
}

/// A standard deviation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Noise {
    Absolute(f64),
    /// Over the root mean square of all readings of the kind.
    Relative(f64),
}

/// One reading of one sensor, on the boundary or within the body.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub(crate) quantity: Quantity,
    pub(crate) at: [f64; 2],
    pub(crate) value: f64,
    pub(crate) noise: Option<Stated<Noise>>,
    pub(crate) angle: Option<f64>,
    pub(crate) normal: Option<[f64; 2]>,
    pub(crate) origin: Origin,
}

impl Measurement {
    /// Without a noise, that of its kind is estimated from the scatter of the readings.
    pub fn new(quantity: Quantity, at: [f64; 2], value: f64) -> Self {
        Self { quantity, at, value, noise: None, angle: None, normal: None, origin: Origin::Code }
    }

    /// What it reads.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The standard deviation of its error.
    #[must_use]
    pub fn noise(self, deviation: f64) -> Self {
        Self { noise: Some(Noise::Absolute(deviation).into()), ..self }
    }

    /// The same as a share of the root mean square of all readings of its kind: 0.01 is 40 dB.
    #[must_use]
    pub fn relative_noise(self, share: f64) -> Self {
        Self { noise: Some(Noise::Relative(share).into()), ..self }
    }

    /// The direction of a [strain gauge](Quantity::Strain), in degrees anticlockwise from x.
    #[must_use]
    pub fn angle(self, degrees: f64) -> Self {
        Self { angle: Some(degrees), ..self }
    }

    /// The outward normal for a flux, a traction or a charge. Without one it is the edge's, which a corner lacks.
    #[must_use]
    pub fn normal(self, normal: [f64; 2]) -> Self {
        Self { normal: Some(normal), ..self }
    }
}
