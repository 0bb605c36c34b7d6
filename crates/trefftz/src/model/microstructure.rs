//! Boxes of grains and inclusions, and their homogenisation.

use super::{Filling, Poling, Stated};
use crate::error::{Error, Origin};

/// A rectangle from the origin, with one cell for each inclusion or grain.
///
/// Unless it is periodic, its edges are the groups `left`, `right`, `bottom` and `top`.
#[derive(Clone, Debug)]
pub struct Microstructure {
    pub(crate) size: [f64; 2],
    pub(crate) is_periodic: bool,
    pub(crate) grains: Option<Stated<usize>>,
    pub(crate) seed: u64,
    pub(crate) relaxations: Stated<usize>,
    pub(crate) origin: Origin,
}

impl Microstructure {
    /// A box with these sides.
    pub fn new(size: [f64; 2]) -> Self {
        Self {
            size,
            is_periodic: false,
            grains: None,
            seed: 0,
            relaxations: 0.into(),
            origin: Origin::Code,
        }
    }

    /// Makes it repeat in both directions, so that inclusions and grains may cross its edges. It must then be homogenised.
    #[must_use]
    pub fn periodic(self) -> Self {
        Self { is_periodic: true, ..self }
    }

    /// Divides it into this many Voronoi grains. The first hold one inclusion each, and the others have random seeds.
    #[must_use]
    pub fn grains(self, count: usize, seed: u64) -> Self {
        Self { grains: Some(count.into()), seed, ..self }
    }

    /// Evens the grains out, by moving each random seed to its grain's centroid this often.
    #[must_use]
    pub fn relaxed(self, steps: usize) -> Self {
        Self { relaxations: steps.into(), ..self }
    }

    pub(crate) fn misplaced(&self) -> Error {
        Error::input("a `box` is for the physics `plane-stress`, `plane-strain` and `piezo`")
            .at(&self.origin)
            .help("give an `outline`")
    }
}

/// Equal inclusions at random places in a [`Microstructure`]. Give it two of a fraction, a count and a size.
#[derive(Clone, Debug)]
pub struct Packing {
    pub(crate) filling: Filling,
    pub(crate) fraction: Option<f64>,
    pub(crate) count: Option<usize>,
    pub(crate) semi_axes: Option<[f64; 2]>,
    pub(crate) aspect: Option<f64>,
    pub(crate) angle: Option<f64>,
    pub(crate) gap: f64,
    pub(crate) seed: u64,
    pub(crate) poling: Option<Poling>,
    pub(crate) origin: Origin,
}

impl Packing {
    /// The same seed gives the same packing.
    pub fn new(filling: impl Into<Filling>, seed: u64) -> Self {
        Self {
            filling: filling.into(),
            fraction: None,
            count: None,
            semi_axes: None,
            aspect: None,
            angle: None,
            gap: 0.1,
            seed,
            poling: None,
            origin: Origin::Code,
        }
    }

    /// The share of the box that they fill. With a size, their count is rounded and that size adjusted to suit.
    #[must_use]
    pub fn fraction(self, fraction: f64) -> Self {
        Self { fraction: Some(fraction), ..self }
    }

    /// Their number.
    #[must_use]
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Their size, as circles.
    #[must_use]
    pub fn radius(self, radius: f64) -> Self {
        self.semi_axes([radius; 2])
    }

    /// Their size, as ellipses.
    #[must_use]
    pub fn semi_axes(self, semi_axes: [f64; 2]) -> Self {
        Self { semi_axes: Some(semi_axes), ..self }
    }

    /// Without a size: their first semi-axis over their second. It is otherwise 1.
    #[must_use]
    pub fn aspect(self, aspect: f64) -> Self {
        Self { aspect: Some(aspect), ..self }
    }

    /// The angle of their first axes in degrees, which are otherwise random.
    #[must_use]
    pub fn angle(self, degrees: f64) -> Self {
        Self { angle: Some(degrees), ..self }
    }

    /// The least distance between two, over their shorter semi-axis. It is otherwise 0.1.
    #[must_use]
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Turns their material, which is otherwise turned like that around each.
    #[must_use]
    pub fn poling(self, poling: impl Into<Poling>) -> Self {
        Self { poling: Some(poling.into()), ..self }
    }
}

/// How the edges of a rectangle are held while it is homogenised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundaries {
    /// The fields repeat, as in an endless array of copies.
    Periodic,
    /// Displacements and the potential are those of a uniform strain and field. The result is too stiff.
    Displacement,
    /// Tractions and charges are those of a uniform stress and electric displacement. The result is too soft.
    Traction,
}

impl Boundaries {
    /// With their names in a model file.
    pub(crate) const ALL: [(&str, Self); 3] = [
        ("periodic", Self::Periodic),
        ("displacement", Self::Displacement),
        ("traction", Self::Traction),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}
