//! A model as the analysis sees it: with its packings placed, and the potential as a displacement along z.

use trefftz_core::Ellipse;
use trefftz_mesh::Packer;

use super::surface::{domain, placed};
use crate::error::{Error, Result};
use crate::model::{LoadKind, Shape};
use crate::{Component, Inclusion, Model, Packing, Value};

impl Packing {
    fn packer(&self, area: f64) -> Result<Packer<Ellipse>> {
        let (count, semi_axes) = self.sized(area)?;
        super::surface::require_memory_for_grains(count)?;
        let (sine, cosine) = self.angle.unwrap_or(0.0).to_radians().sin_cos();
        Ok(Packer {
            count: count as usize,
            shape: Ellipse { centre: Default::default(), semi_axes, axis: [cosine, sine].into() },
            is_aligned: self.angle.is_some(),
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
        let one = packing.inclusion(&packer.shape.at(0.5 * domain.size), None).ellipse()?;
        let fits = one.major() < domain.size.norm()
            && packer.gap < domain.size.min()
            && packer.gap > domain.least_gap();
        let ellipses = fits
            .then(|| packer.pack(&domain, &fixed))
            .flatten()
            .ok_or_else(|| at(Packing::jammed(packer.count)))?;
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
