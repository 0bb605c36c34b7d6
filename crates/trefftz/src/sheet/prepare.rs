//! A model as the analysis sees it: with its packings placed, and the potential as a displacement along z.

use trefftz_core::Ellipse;
use trefftz_mesh::{Packer, show_number};

use super::surface::{domain, placed};
use crate::error::{Error, Result};
use crate::model::{LoadKind, Shape, Stated};
use crate::{Component, Inclusion, Model, Packing, Value};

/// No packing of ellipses is denser than π / √12.
const DENSEST: f64 = 0.9069;

impl Packing {
    fn packer(&self, area: f64) -> Result<Packer> {
        let sizes = self
            .semi_axes
            .into_iter()
            .flatten()
            .chain(self.aspect)
            .chain(self.count.map(|count| count as f64));
        sizes.chain([self.gap]).try_for_each(|value| {
            Stated::from(value).require_positive("a size, count or gap of the random inclusions")
        })?;
        let shape = self.semi_axes.unwrap_or([self.aspect.unwrap_or(1.0), 1.0]);
        let share = std::f64::consts::PI * shape[0] * shape[1] / area;
        let (count, fraction) = match (self.count, self.fraction, self.semi_axes, self.aspect) {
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
                    "the size is `radius` or `semi_axes`; without one, `aspect` makes ellipses",
                ));
            }
        };
        if !(0.0..DENSEST).contains(&fraction) {
            return Err(Error::input(format!(
                "the random inclusions are to fill {} of the box, and that must be from 0 to 0.9",
                show_number(fraction)
            ))
            .help("0.4 is 40 %"));
        }
        super::surface::require_memory_for_grains(count)?;
        let semi_axes = shape.map(|axis| axis * (fraction / (count * share)).sqrt());
        let axis = self.angle.map(f64::to_radians).map(|angle| [angle.cos(), angle.sin()].into());
        Ok(Packer {
            count: if fraction > 0.0 { count as usize } else { 0 },
            semi_axes,
            axis,
            gap: self.gap * semi_axes[0].min(semi_axes[1]),
            seed: self.seed,
        })
    }

    fn inclusion(&self, ellipse: &Ellipse, poling: Option<f64>) -> Inclusion {
        let degrees = self.angle.unwrap_or(ellipse.axis.y.atan2(ellipse.axis.x).to_degrees());
        Inclusion {
            poling,
            origin: self.origin.clone(),
            ..Inclusion::elliptical(
                ellipse.centre.into(),
                ellipse.semi_axes,
                degrees,
                self.filling.clone(),
            )
        }
    }
}

pub(super) fn with_packings(model: &Model) -> Result<Model> {
    let mut packed = model.clone();
    let Shape::Box(microstructure) = &model.shape else { return Ok(packed) };
    let domain = domain(microstructure)?;
    for packing in std::mem::take(&mut packed.packings) {
        let at = |error: Error| error.at(&packing.origin);
        let (fixed, packer) = (
            placed(&domain, &packed.inclusions)?,
            packing.packer(domain.size.product()).map_err(at)?,
        );
        if packer.count == 0 {
            continue;
        }
        let one = packing
            .inclusion(
                &Ellipse {
                    centre: 0.5 * domain.size,
                    semi_axes: packer.semi_axes,
                    axis: [1.0, 0.0].into(),
                },
                None,
            )
            .ellipse()?;
        let fits = one.major() < domain.size.norm()
            && packer.gap < domain.size.min()
            && packer.gap > domain.least_gap();
        let ellipses = fits.then(|| packer.pack(&domain, &fixed)).flatten().ok_or_else(|| {
            at(Error::input(format!(
                "the {} random inclusions do not fit into the box",
                packer.count
            ))
            .help("lower the `fraction` or the `gap`, or use more and smaller ones"))
        })?;
        let polings = packing
            .poling
            .as_ref()
            .map(|poling| poling.angles(ellipses.len()))
            .transpose()
            .map_err(at)?;
        packed.inclusions.extend(ellipses.iter().enumerate().map(|(index, ellipse)| {
            packing.inclusion(ellipse, polings.as_ref().map(|angles| angles[index]))
        }));
    }
    Ok(packed)
}

/// Counts potentials in multiples of `unit`. A charge q is then the force -q `unit` along z.
pub(super) fn scale_potentials(model: &mut Model, unit: f64) {
    for (_, value) in model
        .supports
        .iter_mut()
        .flat_map(|support| &mut support.fixed)
        .filter(|entry| entry.0 == Component::Potential)
    {
        *value = value.times(unit.recip());
    }
    for load in model
        .loads
        .iter_mut()
        .filter(|load| matches!(load.kind, LoadKind::Charge | LoadKind::PointCharge))
    {
        (load.value, load.in_plane) = (load.value.times(-unit), Some([0.0; 2].map(Value::from)));
        load.kind = if load.kind == LoadKind::Charge { LoadKind::Charge } else { LoadKind::Point };
    }
}
