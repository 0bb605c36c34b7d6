//! The phases of a plane model, and their laws as its cells need them.

use std::collections::HashMap;
use std::sync::Arc;

use trefftz_piezo::{Crystal, Law, Medium};

use super::stiffness::{Stiffness, isotropic};
use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::{Section, Substance};
use crate::{Material, Model, Physics};

/// A phase as it lies in one place.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Constituent {
    pub(super) phase: usize,
    /// In degrees.
    pub(super) poling: f64,
}

pub(super) struct Phases {
    physics: Physics,
    /// The potential is counted in multiples of this, which makes the first material's permittivity as large as its shear modulus.
    pub(super) unit: f64,
    /// In the order in which the sections and then the inclusions have them.
    pub(super) all: Vec<Substance>,
    /// By phase, and the bits of the poling and the thickness.
    media: HashMap<(usize, [u64; 2]), Arc<Medium>>,
}

/// Whether no poling changes it.
fn is_isotropic(material: &Material, physics: Physics) -> bool {
    match physics {
        Physics::Piezo => {
            material.stiffness.is_none()
                && material.coupling.is_none()
                && material.permittivity.is_some_and(|[a, b]| a == b)
        }
        _ => material.has_moduli,
    }
}

pub(crate) fn law(material: &Material, physics: Physics) -> Result<Law> {
    let fault =
        |cause: &str| Error::input(format!("{} {cause}", material.title())).at(&material.origin);
    let stiffness =
        match material.stiffness.filter(|_| physics == Physics::Piezo || !material.has_moduli) {
            Some(stiffness) => stiffness,
            None => {
                let (elasticity, lateral) = isotropic(material, 1.0, physics)?;
                let law = Law::isotropic(elasticity, lateral);
                if physics != Physics::Piezo {
                    return Ok(law);
                }
                [
                    law.stiffness.m11,
                    law.stiffness.m12,
                    law.stiffness.m12,
                    law.stiffness.m11,
                    law.stiffness.m33,
                ]
            }
        };
    let crystal = Crystal {
        stiffness,
        coupling: material.coupling.unwrap_or_default(),
        permittivity: material.permittivity.filter(|_| physics == Physics::Piezo),
    };
    if !stiffness.iter().chain(&crystal.coupling).all(|value| value.abs() < 1e100)
        || !crystal.is_stable()
    {
        return Err(fault("is unstable: its stiffness must give every strain a positive energy").help("c11, c33 and c44 are positive, c11 is above |c12|, and c33 (c11 + c12) above 2 c13²"));
    }
    match crystal.permittivity {
        None if physics == Physics::Piezo => {
            Err(fault("needs a `permittivity`, or `k11` and `k33`")
                .help("they are absolute: in SI units, 8.854e-12 times the relative ones"))
        }
        Some(values) if !values.iter().all(|value| (1e-100..1e100).contains(value)) => {
            Err(fault("needs a positive permittivity"))
        }
        _ => Ok(crystal.law(physics == Physics::PlaneStress)),
    }
}

impl Phases {
    pub(super) fn new(model: &Model) -> Result<Self> {
        let first = model.sections.first().filter(|_| model.physics == Physics::Piezo);
        let [shear, permittivity] = first.map_or(Ok([1.0; 2]), |section| {
            law(&section.material, model.physics).map(|law| law.moduli())
        })?;
        Ok(Self {
            physics: model.physics,
            unit: (shear / permittivity).sqrt(),
            all: Vec::new(),
            media: HashMap::new(),
        })
    }

    pub(super) fn number(&mut self, substance: &Substance) -> usize {
        substance.number_among(&mut self.all)
    }

    pub(super) fn name(&self, phase: usize) -> String {
        self.all[phase].name(phase)
    }

    /// A material of a phase, turned in degrees, in a sheet of this thickness.
    pub(super) fn medium(
        &mut self,
        material: &Material,
        Constituent { phase, poling }: Constituent,
        thickness: f64,
    ) -> Result<(Constituent, Arc<Medium>)> {
        let grain = Constituent {
            phase,
            poling: if is_isotropic(material, self.physics) { 0.0 } else { poling },
        };
        let key = (phase, [grain.poling, thickness].map(f64::to_bits));
        if let Some(known) = self.media.get(&key) {
            return Ok((grain, known.clone()));
        }
        let law = law(material, self.physics)?
            .turned(grain.poling.to_radians())
            .scaled(thickness, self.unit);
        let medium = Some(law)
            .filter(|law| law.moduli().iter().all(|modulus| (1e-100..1e100).contains(modulus)))
            .and_then(Medium::new);
        let medium = Arc::new(medium.ok_or_else(|| out_of_range().at(&material.origin))?);
        self.media.insert(key, medium.clone());
        Ok((grain, medium))
    }

    /// The constants of a section in one grain. A folded plate has no medium.
    pub(super) fn section(
        &mut self,
        section: &Section,
        grain: Constituent,
    ) -> Result<(Stiffness, Option<Arc<Medium>>)> {
        let (material, thickness) = (&section.material, &section.thickness);
        if self.physics != Physics::Piezo
            && (material.has_moduli || self.physics == Physics::Folded)
        {
            let stiffness = Stiffness::of(section, self.physics)?;
            return Ok((
                stiffness,
                self.physics
                    .is_plane()
                    .then(|| self.medium(material, grain, thickness.value))
                    .transpose()?
                    .map(|own| own.1),
            ));
        }
        thickness.require_positive("the `thickness`")?;
        let (grain, medium) = self.medium(material, grain, thickness.value)?;
        Ok((
            Stiffness {
                thickness: thickness.value,
                elasticity: medium.law.nearest_isotropic(),
                rigidity: None,
                lateral: 0.0,
                general: Some(grain),
            },
            Some(medium),
        ))
    }
}
