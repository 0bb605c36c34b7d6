//! The effective law in the model's units, with the classical estimates.

use nalgebra::{Matrix5, Vector5};
use trefftz_piezo::{Law, Medium};
use trefftz_voronoi::{Filling, dilute_response};

use super::Volume;
use crate::model::Substance;
use crate::sheet::site::Site;
use crate::{Constants, Effective, Phase, Physics};

/// A smaller share of the rectangle without cells is round-off.
const NO_PORES: f64 = 1e-7;

impl Site {
    /// The factors that bring a mean strain, and a mean stress, to the model's units and from the gradient to the field.
    pub(in crate::sheet) fn units(&self) -> [Vector5<f64>; 2] {
        let (unit, thickness) = (self.phases.unit, self.makes[0].stiffness.thickness);
        [
            Vector5::new(1.0, 1.0, 1.0, -unit, -unit),
            Vector5::new(1.0, 1.0, 1.0, unit.recip(), unit.recip()) / thickness,
        ]
    }

    fn constants(&self, stiffness: Matrix5<f64>) -> Constants {
        let law = Law { stiffness, across: Vector5::zeros(), components: 3 }
            .scaled(self.makes[0].stiffness.thickness.recip(), self.phases.unit.recip());
        Constants::new(law.stiffness, self.model.physics == Physics::Piezo)
    }

    /// Each inclusion takes the strain that it would alone in the matrix, under that one's mean strain.
    fn mori_tanaka(&self, area: f64) -> Option<Matrix5<f64>> {
        let host = self.makes[0].medium.as_ref().filter(|_| {
            self.model.cracks.is_empty()
                && self.makes.iter().all(|make| make.medium == self.makes[0].medium)
        })?;
        let (mut strain, mut stress) = (Matrix5::identity(), host.law.stiffness);
        for core in self.makes.iter().filter_map(|make| Some(&make.insert.as_ref()?.core)) {
            let ([own_strain, own_stress], share) =
                (dilute_response(host, core), core.ellipse.area() / area);
            strain += share * (own_strain - Matrix5::identity());
            stress += share * (own_stress - host.law.stiffness);
        }
        Some(stress * strain.try_inverse()?)
    }
}

impl Volume {
    pub(in crate::sheet) fn effective(&self, site: &Site, law: Matrix5<f64>) -> Effective {
        // Each part's phase, material and share.
        let mut parts: Vec<(usize, Option<&Medium>, f64)> = Vec::new();
        for (cell, make) in site.makes.iter().enumerate() {
            let inner = make.insert.as_ref().map(|insert| {
                (insert.grain.phase, make.medium_of(true), insert.core.ellipse.area() / self.area())
            });
            parts.push((
                make.grain.phase,
                make.medium_of(false),
                site.surface.tiling.polygon(cell).area() / self.area()
                    - inner.map_or(0.0, |part| part.2),
            ));
            parts.extend(inner);
        }
        let mut phases: Vec<Phase> = (0..site.phases.all.len())
            .map(|phase| Phase { name: site.phases.name(phase), fraction: 0.0 })
            .collect();
        parts.iter().for_each(|part| phases[part.0].fraction += part.2);
        let open = Some(1.0 - phases.iter().map(|phase| phase.fraction).sum::<f64>())
            .filter(|share| *share > NO_PORES);
        match (open, site.phases.all.iter().position(|phase| matches!(phase, Substance::Void))) {
            (Some(share), Some(void)) => phases[void].fraction += share,
            (Some(fraction), None) => phases.push(Phase { name: "void".into(), fraction }),
            (None, _) => {}
        }
        let has = |filling: Filling| {
            site.makes.iter().any(|make| {
                make.insert.as_ref().is_some_and(|insert| insert.core.filling == filling)
            })
        };
        let mean = |of: fn(&Medium) -> Matrix5<f64>| {
            parts
                .iter()
                .filter_map(|&(_, medium, share)| Some(share * of(medium?)))
                .sum::<Matrix5<f64>>()
        };
        let is_porous = open.is_some() || has(Filling::Void) || !site.model.cracks.is_empty();
        Effective {
            constants: site.constants(law),
            boundaries: self.boundaries,
            phases,
            voigt: (!has(Filling::Rigid))
                .then(|| site.constants(mean(|medium| medium.law.stiffness))),
            reuss: if is_porous {
                Some(Matrix5::zeros())
            } else {
                Law::invert(&mean(|medium| medium.compliance))
            }
            .map(|law| site.constants(law)),
            mori_tanaka: site
                .mori_tanaka(self.area())
                .filter(|_| open.is_none())
                .map(|law| site.constants(law)),
        }
    }
}
