//! Boxes of grains and inclusions, and their homogenisation.

use std::f64::consts::PI;

use trefftz_mesh::show_number;

use super::{Filling, Poling, Stated};
use crate::error::{Error, Origin, Result};

/// A rectangle or a cuboid from the origin, with one cell for each inclusion or grain.
///
/// Unless it is periodic, a rectangle's edges are the groups `left`, `right`, `bottom` and `top`.
/// A cuboid's faces are `left` and `right` across x, `front` and `back` across y, and `bottom` and `top` across z.
#[derive(Clone, Debug)]
pub struct Microstructure {
    pub(crate) size: [f64; 2],
    /// A cuboid's side along z.
    pub(crate) height: Option<f64>,
    pub(crate) cell_size: Option<Stated<f64>>,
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
            height: None,
            cell_size: None,
            is_periodic: false,
            grains: None,
            seed: 0,
            relaxations: 0.into(),
            origin: Origin::Code,
        }
    }

    /// A box for the physics [`Solid`](super::Physics::Solid).
    pub fn cuboid([x, y, z]: [f64; 3]) -> Self {
        Self { height: Some(z), ..Self::new([x, y]) }
    }

    /// Limits the width of a cuboid's cells, but for those around one inclusion. A tolerance needs no such limit.
    #[must_use]
    pub fn cell_size(self, size: f64) -> Self {
        Self { cell_size: Some(size.into()), ..self }
    }

    /// Makes it repeat in all directions, so that inclusions and grains may cross its edges. It must then be homogenised.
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
        Error::input(
            "a `box` is for the physics `plane-stress`, `plane-strain`, `piezo`, `heat` and `solid`",
        )
        .at(&self.origin)
        .help("give an `outline`")
    }
}

/// Equal inclusions at random places in a [`Microstructure`] or in the mesh of a solid. Give it two of a fraction, a count and a size.
#[derive(Clone, Debug)]
pub struct Packing {
    pub(crate) filling: Filling,
    pub(crate) fraction: Option<f64>,
    pub(crate) count: Option<usize>,
    /// One number for a circle or a sphere, or else one for each axis.
    pub(crate) semi_axes: Option<Vec<f64>>,
    /// The first semi-axis over the others, or else one number for each axis.
    pub(crate) aspect: Option<Vec<f64>>,
    pub(crate) axes: Option<[[f64; 3]; 3]>,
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
            axes: None,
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

    /// Their size, as circles or spheres.
    #[must_use]
    pub fn radius(self, radius: f64) -> Self {
        Self { semi_axes: Some(vec![radius]), ..self }
    }

    /// Their size, as ellipses.
    #[must_use]
    pub fn semi_axes(self, semi_axes: [f64; 2]) -> Self {
        Self { semi_axes: Some(semi_axes.into()), ..self }
    }

    /// Their size, as ellipsoids.
    #[must_use]
    pub fn ellipsoids(self, semi_axes: [f64; 3]) -> Self {
        Self { semi_axes: Some(semi_axes.into()), ..self }
    }

    /// Without a size: their first semi-axis over the others. It is otherwise 1.
    #[must_use]
    pub fn aspect(self, aspect: f64) -> Self {
        Self { aspect: Some(vec![aspect]), ..self }
    }

    /// Without a size, in a solid: the ratios of their semi-axes.
    #[must_use]
    pub fn proportions(self, proportions: [f64; 3]) -> Self {
        Self { aspect: Some(proportions.into()), ..self }
    }

    /// In a solid: the directions of their semi-axes, which are otherwise random.
    #[must_use]
    pub fn axes(self, axes: [[f64; 3]; 3]) -> Self {
        Self { axes: Some(axes), ..self }
    }

    /// The angle of their first axes in degrees, which are otherwise random.
    #[must_use]
    pub fn angle(self, degrees: f64) -> Self {
        Self { angle: Some(degrees), ..self }
    }

    /// The least distance between two, over their shortest semi-axis. It is otherwise 0.1.
    #[must_use]
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Turns their material, which is otherwise turned like that around each.
    #[must_use]
    pub fn poling(self, poling: impl Into<Poling>) -> Self {
        Self { poling: Some(poling.into()), ..self }
    }

    /// Their number and their semi-axes, in a model of this area or volume.
    pub(crate) fn sized<const D: usize>(&self, measure: f64) -> Result<(f64, [f64; D])> {
        let sizes = self.semi_axes.iter().chain(&self.aspect).flatten().copied();
        sizes.chain(self.count.map(|count| count as f64)).chain([self.gap]).try_for_each(
            |value| {
                Stated::from(value)
                    .require_positive("a size, count or gap of the random inclusions")
            },
        )?;
        let shape: [f64; D] = match (self.semi_axes.as_deref(), self.aspect.as_deref()) {
            (Some(&[radius]), _) => [radius; D],
            (None, Some(&[first])) => {
                std::array::from_fn(|axis| if axis == 0 { first } else { 1.0 })
            }
            (Some(all), _) | (None, Some(all)) => all.try_into().map_err(|_| {
                Error::input(format!(
                    "the random inclusions have {} semi-axes, and need {D}",
                    all.len()
                ))
            })?,
            (None, None) => [1.0; D],
        };
        // The unit ball's measure, and the densest packing there is.
        let (ball, densest) = if D == 2 { (PI, 0.9069) } else { (4.0 / 3.0 * PI, 0.771) };
        let share = shape.iter().fold(ball, |product, axis| product * axis) / measure;
        let (count, fraction) = match (self.count, self.fraction, &self.semi_axes, &self.aspect) {
            (Some(count), Some(fraction), None, _) => (count as f64, fraction),
            (Some(count), None, Some(_), None) => (count as f64, count as f64 * share),
            (None, Some(fraction), Some(_), None) => {
                ((fraction / share).round().max(1.0), fraction)
            }
            _ => {
                return Err(Error::input(
                    "random inclusions need two of `fraction`, `count` and a size",
                )
                .help(
                    "the size is `radius` or `semi_axes`; without one, `aspect` draws them out",
                ));
            }
        };
        if !(0.0..densest).contains(&fraction) {
            return Err(Error::input(format!(
                "the random inclusions are to fill {} of the model, and that must be from 0 to {densest:.1}",
                show_number(fraction)
            ))
            .help("0.4 is 40 %"));
        }
        let growth = fraction / (count * share);
        let scale = if D == 2 { growth.sqrt() } else { growth.cbrt() };
        Ok((if fraction > 0.0 { count } else { 0.0 }, shape.map(|axis| axis * scale)))
    }

    pub(crate) fn jammed(count: usize) -> Error {
        Error::input(format!("the {count} random inclusions do not fit into the model"))
            .help("lower the `fraction` or the `gap`, or use more and smaller ones")
    }
}

/// How the edges of a rectangle or the faces of a cuboid are held while it is homogenised.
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
    /// What heat conduction calls two of them.
    pub(crate) const THERMAL: [(&str, Self); 2] =
        [("temperature", Self::Displacement), ("flux", Self::Traction)];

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

/// The elements of a solid that solve it once, on the mesh as it is and without an error estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolidElement {
    /// Displacements at the vertices, joined to the interior field by its tractions: TVC-BVP of Dong and Atluri (2012).
    Wachspress,
    /// The same, joined by least squares: their TVC-C.
    WachspressCollocation,
    /// Cells that each hold many inclusions, with a uniform strain in every one. They add no unknowns.
    Eshelby,
}

impl SolidElement {
    /// With their names in a model file.
    pub(crate) const ALL: [(&str, Self); 3] = [
        ("wachspress", Self::Wachspress),
        ("wachspress-collocation", Self::WachspressCollocation),
        ("eshelby", Self::Eshelby),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}
