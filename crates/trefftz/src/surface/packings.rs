//! Placing the random inclusions of a box.

use trefftz_core::Ellipse;
use trefftz_mesh::Packer;

use super::micro::{domain, placed, require_memory_for_grains};
use crate::error::{Error, Result};
use crate::model::Shape;
use crate::{Inclusion, Model, Packing};

impl Packing {
    fn packer(&self, area: f64) -> Result<Packer<Ellipse>> {
        let (count, semi_axes) = self.sized(area)?;
        require_memory_for_grains(count)?;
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

pub(crate) fn with_packings(model: &Model) -> Result<Model> {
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
