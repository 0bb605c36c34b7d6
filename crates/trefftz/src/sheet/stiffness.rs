//! The constants of a section.

use trefftz_plane::Elasticity;
use trefftz_plate::Rigidity;

use super::phases::Constituent;
use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::Section;
use crate::{Material, Physics};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stiffness {
    pub(super) thickness: f64,
    pub(super) elasticity: Elasticity,
    /// In a folded plate.
    pub(super) rigidity: Option<Rigidity>,
    /// σzz over σxx + σyy.
    pub(super) lateral: f64,
    /// Set if it is anisotropic or has a potential. The elasticity is then only the nearest isotropic one.
    pub(super) general: Option<Constituent>,
}

/// The elasticity of a material with `E` and `nu`, and σzz over σxx + σyy.
pub(super) fn isotropic(
    material: &Material,
    thickness: f64,
    physics: Physics,
) -> Result<(Elasticity, f64)> {
    material.check_moduli()?;
    let (modulus, poisson) = (material.modulus.value, &material.poisson);
    match physics {
        Physics::PlaneStress | Physics::Folded => {
            Ok((Elasticity::plane_stress(modulus, poisson.value, thickness), 0.0))
        }
        _ if poisson.value <= 0.499_999_9 => {
            Ok((Elasticity::plane_strain(modulus, poisson.value, thickness), poisson.value))
        }
        _ => Err(Error::input("in plane strain, Poisson's ratio `nu` must be at most 0.4999999")
            .at(&poisson.origin)
            .help("0.4999 serves for rubber")),
    }
}

impl Stiffness {
    pub(super) fn of(section: &Section, physics: Physics) -> Result<Self> {
        section.check()?;
        let (modulus, poisson, thickness) =
            (section.material.modulus.value, &section.material.poisson, section.thickness.value);
        let (elasticity, lateral) = isotropic(&section.material, thickness, physics)?;
        let rigidity =
            (physics == Physics::Folded).then(|| Rigidity::thin(modulus, poisson.value, thickness));
        if ![elasticity.shear, thickness, rigidity.map_or(1.0, |rigidity| rigidity.bending)]
            .iter()
            .all(|value| (1e-100..1e100).contains(value))
        {
            return Err(out_of_range().at(&section.thickness.origin));
        }
        Ok(Self { thickness, elasticity, rigidity, lateral, general: None })
    }
}
