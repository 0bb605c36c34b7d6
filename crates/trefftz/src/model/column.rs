//! Columns and their drops.

use std::f64::consts::PI;

use nalgebra::Rotation2;
use trefftz_core::{Polygon, Vec2};
use trefftz_mesh::show_number;

use super::{Contour, Material, Stated};
use crate::error::{Error, Origin, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Footprint {
    Round(f64),
    Rectangle([f64; 2]),
}

/// How a column is held at the next floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FarEnd {
    /// It cannot turn: the bending stiffness is 4 EI / h.
    Fixed,
    /// It can: 3 EI / h.
    Pinned,
}

/// A thickening of the slab around a column, on the same mid-plane. Thicknesses are totals.
#[derive(Clone, Debug)]
pub struct DropPanel(pub(crate) DropForm);

#[derive(Clone, Debug)]
pub(crate) enum DropForm {
    Profile(Vec<[f64; 2]>),
    Rectangle([f64; 2], f64),
}

impl DropPanel {
    /// A round drop of one thickness.
    pub fn round(radius: f64, thickness: f64) -> Self {
        Self::profile(&[[radius, thickness]])
    }

    /// A rectangular drop of one thickness, turned with its column.
    pub fn rectangular(size: [f64; 2], thickness: f64) -> Self {
        Self(DropForm::Rectangle(size, thickness))
    }

    /// Points `[radius, thickness]` outwards. The thickness is that of the first point up to it,
    /// linear between points, steps where a radius repeats, and is the slab's beyond the last.
    pub fn profile(points: &[[f64; 2]]) -> Self {
        Self(DropForm::Profile(points.to_vec()))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Stiffness {
    /// Along the column, then about its own x and y. `None` is rigid.
    Springs([Option<f64>; 3]),
    Storeys(Box<Material>, Vec<f64>, FarEnd),
}

/// A column. The slab is rigid within its cross-section, which may reach the slab's edge or beyond.
#[derive(Clone, Debug)]
pub struct Column {
    pub(crate) name: String,
    pub(crate) at: Vec2,
    pub(crate) footprint: Footprint,
    pub(crate) angle: f64,
    pub(crate) stiffness: Stiffness,
    pub(crate) drop: Option<DropPanel>,
    pub(crate) origin: Origin,
}

impl Column {
    pub(crate) fn new(name: String, at: [f64; 2], footprint: Footprint) -> Self {
        Self {
            name,
            at: at.into(),
            footprint,
            angle: 0.0,
            stiffness: Stiffness::Springs([None; 3]),
            drop: None,
            origin: Origin::Code,
        }
    }

    /// A rigid round column. Its name is that of its reaction.
    pub fn round(name: impl Into<String>, at: [f64; 2], radius: f64) -> Self {
        Self::new(name.into(), at, Footprint::Round(radius))
    }

    /// A rigid rectangular column, centred on `at`.
    pub fn rectangular(name: impl Into<String>, at: [f64; 2], size: [f64; 2]) -> Self {
        Self::new(name.into(), at, Footprint::Rectangle(size))
    }

    /// Turns it anticlockwise, in degrees.
    #[must_use]
    pub fn angle(self, degrees: f64) -> Self {
        Self { angle: degrees, ..self }
    }

    /// Puts it on springs: a force per deflection, and moments per radian about its own x and y
    /// axes. An infinite one is rigid.
    #[must_use]
    pub fn springs(self, axial: f64, bending: [f64; 2]) -> Self {
        Self {
            stiffness: Stiffness::Springs(
                [axial, bending[0], bending[1]]
                    .map(|value| (value != f64::INFINITY).then_some(value)),
            ),
            ..self
        }
    }

    /// Takes its springs from the heights of the storeys below and above, whose stiffnesses add.
    #[must_use]
    pub fn storeys(self, material: Material, heights: &[f64], far_end: FarEnd) -> Self {
        Self {
            stiffness: Stiffness::Storeys(Box::new(material), heights.to_vec(), far_end),
            ..self
        }
    }

    /// Gives it a drop.
    #[must_use]
    pub fn drop_panel(self, drop: DropPanel) -> Self {
        Self { drop: Some(drop), ..self }
    }

    /// Its own x axis.
    pub(crate) fn axis(&self) -> Vec2 {
        Rotation2::new(self.angle.to_radians()) * Vec2::x()
    }

    /// A footprint with the column's centre and direction.
    pub(crate) fn placed(&self, footprint: Footprint) -> Result<Polygon> {
        let mut contour = match footprint {
            Footprint::Round(radius) => Contour::circle(self.at.into(), radius),
            Footprint::Rectangle([width, depth]) => {
                let turn = Rotation2::new(self.angle.to_radians());
                [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
                    .map(|[x, y]| {
                        (self.at + turn * Vec2::new(0.5 * x * width, 0.5 * y * depth)).into()
                    })
                    .into()
            }
        };
        contour.origin = self.origin.clone();
        contour.resolve(&format!("the column `{}`", self.name))
    }

    /// The radius of the circle around its cross-section.
    pub(crate) fn reach(&self) -> f64 {
        match self.footprint {
            Footprint::Round(radius) => radius,
            Footprint::Rectangle([width, depth]) => 0.5 * width.hypot(depth),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let positive = |what: &str, values: &[f64]| {
            let stated = |&value: &f64| Stated { value, origin: self.origin.clone() };
            values.iter().map(stated).try_for_each(|value| {
                value.require_positive(&format!("{what} of the column `{}`", self.name))
            })
        };
        let fault = |message: String| {
            Err(Error::input(format!("the column `{}` {message}", self.name)).at(&self.origin))
        };
        match self.footprint {
            Footprint::Round(radius) => positive("the radius", &[radius])?,
            Footprint::Rectangle(size) => positive("a side", &size)?,
        }
        match &self.stiffness {
            Stiffness::Storeys(_, heights, _) if heights.is_empty() => {
                return fault("needs the height of a storey `below` or `above`".into());
            }
            Stiffness::Storeys(material, heights, _) => (if material.has_moduli {
                material.modulus.require_positive("Young's modulus `E`")
            } else {
                material.check_moduli()
            })
            .and(positive("a storey's height", heights))?,
            Stiffness::Springs(springs) => {
                if let Some(value) =
                    springs.iter().flatten().find(|value| !(0.0..1e200).contains(*value))
                {
                    return fault(format!("has a spring of stiffness {}", show_number(*value)));
                }
            }
        }
        match self.drop.as_ref().map(|drop| &drop.0) {
            Some(DropForm::Rectangle(size, thickness)) => positive("a side of the drop", size)
                .and(positive("the drop's thickness", &[*thickness])),
            Some(DropForm::Profile(points)) => {
                positive("a radius or thickness of the drop", points.as_flattened())?;
                if !points.is_sorted_by(|a, b| a[0] <= b[0])
                    || points.last().is_none_or(|last| last[0] <= self.reach())
                {
                    return fault(
                        "needs a drop whose radii grow outwards, and end beyond the column".into(),
                    );
                }
                Ok(())
            }
            None => Ok(()),
        }
    }

    /// Along the column, then about its own x and y. `None` is rigid.
    pub(crate) fn spring_constants(&self) -> [Option<f64>; 3] {
        let (material, heights, far_end) = match &self.stiffness {
            Stiffness::Springs(springs) => return *springs,
            Stiffness::Storeys(material, heights, far_end) => (material, heights, far_end),
        };
        let (area, inertia) = match self.footprint {
            Footprint::Round(radius) => (PI * radius * radius, [PI * radius.powi(4) / 4.0; 2]),
            Footprint::Rectangle([width, depth]) => {
                (width * depth, [depth, width].map(|across| width * depth * across * across / 12.0))
            }
        };
        let per_length =
            material.modulus.value * heights.iter().map(|height| height.recip()).sum::<f64>();
        let factor = if *far_end == FarEnd::Fixed { 4.0 } else { 3.0 };
        [area, factor * inertia[0], factor * inertia[1]].map(|value| Some(value * per_length))
    }
}
