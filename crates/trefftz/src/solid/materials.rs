//! The materials of a solid's grains and inclusions.

use std::sync::Arc;

use trefftz_mesh::show_position;
use trefftz_voronoi::solid::{self, Isotropic};

use super::geometry::Geometry;
use super::select;
use crate::analysis::out_of_range;
use crate::error::{Error, Result};
use crate::model::{Shape, Substance};
use crate::{Material, Model};

/// An inclusion's stresses lose digits in proportion to its stiffness over the matrix's.
const GREATEST_CONTRAST: f64 = 1e8;

pub(super) struct Materials {
    /// In the order in which the sections and then the inclusions have them.
    pub(super) phases: Vec<Substance>,
    /// For each phase.
    laws: Vec<solid::Substance>,
    /// The phase of each cell of a mesh file, or the one of a box.
    of_grains: Vec<usize>,
    pub(super) of_inclusions: Vec<usize>,
}

fn law(material: &Material) -> Result<Isotropic> {
    material.check_moduli()?;
    if material.poisson.value > 0.499_999 {
        return Err(Error::input("in a solid, Poisson's ratio `nu` must be at most 0.499999")
            .at(&material.poisson.origin)
            .help("0.4999 serves for rubber"));
    }
    let law = Isotropic::new(material.modulus.value, material.poisson.value);
    if (1e-60..1e60).contains(&law.shear) {
        Ok(law)
    } else {
        Err(out_of_range().at(&material.modulus.origin))
    }
}

impl Materials {
    pub(super) fn new(model: &Model, geometry: &Geometry) -> Result<Self> {
        let count = if let Shape::Mesh(mesh) = &model.shape { mesh.cell_count() } else { 1 };
        let (mut phases, mut of_grains) = (Vec::new(), vec![usize::MAX; count]);
        for section in &model.sections {
            if let Some(patch) = &section.patch {
                let error = Error::input("a section of a solid takes no `patch`").at(&patch.origin);
                return Err(error.help("limit it with `on`, a volume group, or use an inclusion"));
            }
            let phase =
                Substance::Solid(Arc::new(section.material.clone())).number_among(&mut phases);
            match &section.on {
                Some(on) => select::grains(model, on)?
                    .into_iter()
                    .for_each(|grain| of_grains[grain] = phase),
                None => of_grains.fill(phase),
            }
        }
        let of_inclusions =
            geometry.inclusions.iter().map(|own| own.substance.number_among(&mut phases)).collect();
        let of_phase = |phase: &Substance| match phase {
            Substance::Void => Ok(solid::Substance::Void),
            Substance::Rigid => Ok(solid::Substance::Rigid),
            Substance::Solid(material) => law(material).map(solid::Substance::Solid),
        };
        let laws = phases.iter().map(of_phase).collect::<Result<_>>()?;
        let (this, mesh) = (Self { phases, laws, of_grains, of_inclusions }, &geometry.mesh);
        for cell in mesh.cells() {
            let phase = this.phase_of(mesh.grain(cell));
            if mesh.grains(cell).any(|grain| this.phase_of(grain) == usize::MAX) {
                let place = show_position(mesh.faces_of(cell)[0].middle());
                return Err(Error::input(format!("the cell at {place} has no section"))
                    .help("give a first section, with `material` and without `on`; later ones override it"));
            }
            let Some(own) = geometry.home_of(cell) else { continue };
            let fault = |message: &str| Error::input(message).at(&geometry.inclusions[own].origin);
            if mesh.grains(cell).any(|grain| this.phase_of(grain) != phase) {
                return Err(fault("the inclusion reaches into two materials, or nearly does"));
            }
            if let solid::Substance::Solid(inner) = this.substance(own)
                && inner.shear > GREATEST_CONTRAST * this.law(phase).shear
            {
                return Err(
                    fault("the inclusion is too stiff to compute with").help("make it `rigid`")
                );
            }
        }
        Ok(this)
    }

    pub(super) fn phase_of(&self, grain: usize) -> usize {
        self.of_grains[grain.min(self.of_grains.len() - 1)]
    }

    /// That of a solid phase. Others have none.
    pub(super) fn law(&self, phase: usize) -> Isotropic {
        if let solid::Substance::Solid(law) = self.laws[phase] {
            law
        } else {
            Isotropic { lame: 0.0, shear: 0.0 }
        }
    }

    pub(super) fn substance(&self, inclusion: usize) -> solid::Substance {
        self.laws[self.of_inclusions[inclusion]]
    }

    /// Voids and rigid inclusions weigh nothing.
    pub(super) fn density(&self, phase: usize) -> Result<f64> {
        match &self.phases[phase] {
            Substance::Solid(material) => {
                material.density.filter(|own| *own >= 0.0 && own.is_finite()).ok_or_else(|| {
                    Error::input(format!(
                        "self-weight needs a `density` in {}, zero or more",
                        material.title()
                    ))
                })
            }
            _ => Ok(0.0),
        }
    }
}
