//! The constants of a section.

use trefftz_plane::Elasticity;
use trefftz_plate::Rigidity;

use crate::Physics;
use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::Section;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stiffness {
    pub(super) thickness: f64,
    pub(super) elasticity: Elasticity,
    /// In a folded plate.
    pub(super) rigidity: Option<Rigidity>,
    /// σzz over σxx + σyy.
    pub(super) lateral: f64,
}

impl Stiffness {
    pub(super) fn of(section: &Section, physics: Physics) -> Result<Self> {
        section.check()?;
        let (modulus, poisson, thickness) =
            (section.material.modulus.value, &section.material.poisson, section.thickness.value);
        let is_strain = physics == Physics::PlaneStrain;
        if is_strain && poisson.value > 0.499_999_9 {
            return Err(Error::input(
                "in plane strain, Poisson's ratio `nu` must be at most 0.4999999",
            )
            .at(&poisson.origin)
            .help("0.4999 serves for rubber"));
        }
        let elasticity =
            (if is_strain { Elasticity::plane_strain } else { Elasticity::plane_stress })(
                modulus,
                poisson.value,
                thickness,
            );
        let rigidity =
            (physics == Physics::Folded).then(|| Rigidity::thin(modulus, poisson.value, thickness));
        if ![elasticity.shear, thickness, rigidity.map_or(1.0, |rigidity| rigidity.bending)]
            .iter()
            .all(|value| (1e-100..1e100).contains(value))
        {
            return Err(out_of_range().at(&section.thickness.origin));
        }
        Ok(Self {
            thickness,
            elasticity,
            rigidity,
            lateral: if is_strain { poisson.value } else { 0.0 },
        })
    }
}
