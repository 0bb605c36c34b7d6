//! Membranes and facets behind one face, and with the springs as the parts of a linear system.

use std::sync::Arc;

use trefftz_assembly::Parts;
use trefftz_core::{Kernel, Vec2};
use trefftz_folded::{BendingDefinition, Facet};
use trefftz_plane::{Membrane, MembraneDefinition};

use super::layout::Layout;
use super::supports::Spring;
use crate::analysis::{form_each, not_formed};
use crate::error::Result;

/// A cell in coordinates from `origin`. Equal ones form equal elements.
pub(super) struct Definition {
    pub(super) origin: Vec2,
    pub(super) sheet: usize,
    pub(super) membrane: MembraneDefinition,
    pub(super) bending: Option<BendingDefinition>,
}

enum Formed {
    Plane(Box<Membrane>),
    Folded(Box<Facet>),
}

pub(super) struct Element {
    pub(super) origin: Vec2,
    sheet: usize,
    formed: Formed,
}

/// The membrane's `ux, uy, nx, ny, nxy` and the plate's `w, rx, ry, mx, my, mxy, qx, qy`, in a sheet's axes.
pub(super) type State = ([f64; 5], [f64; 8]);

impl Element {
    pub(super) fn membrane(&self) -> &MembraneDefinition {
        match &self.formed {
            Formed::Plane(cell) => &cell.definition,
            Formed::Folded(cell) => cell.definition().0,
        }
    }

    pub(super) fn bending(&self) -> Option<&BendingDefinition> {
        if let Formed::Folded(cell) = &self.formed { Some(cell.definition().1) } else { None }
    }

    /// Typical ratios of force to displacement in its plane and across it, and of moment to rotation.
    pub(super) fn impedances(&self) -> [f64; 3] {
        let membrane = self.membrane();
        let [lift, turn, _] = self
            .bending()
            .map_or([0.0; 3], |bending| bending.resolution(&membrane.polygon, &membrane.sides).1);
        [membrane.impedance(), lift, turn]
    }

    pub(super) fn loads(&self, amplitudes: &[f64], unknowns: usize) -> Vec<f64> {
        let mut forces = vec![0.0; unknowns];
        match &self.formed {
            Formed::Plane(cell) => cell.matrices.add_loads(amplitudes, &mut forces),
            Formed::Folded(cell) => cell.loads(amplitudes, &mut forces),
        }
        forces
    }

    /// At points in the cell's own coordinates.
    pub(super) fn states(
        &self,
        unknowns: &[f64],
        amplitudes: &[f64],
        points: &[Vec2],
    ) -> Vec<State> {
        match &self.formed {
            Formed::Plane(cell) => cell
                .states(unknowns, amplitudes, points)
                .into_iter()
                .map(|state| (state, [0.0; 8]))
                .collect(),
            Formed::Folded(cell) => cell.states(unknowns, amplitudes, points),
        }
    }

    /// Of the membrane and of bending.
    pub(super) fn energies(&self, unknowns: &[f64], amplitudes: &[f64]) -> [f64; 2] {
        match &self.formed {
            Formed::Plane(cell) => [cell.strain_energy(unknowns, amplitudes), 0.0],
            Formed::Folded(cell) => cell.strain_energies(unknowns, amplitudes),
        }
    }

    /// K_I and K_II times the thickness, if it holds a tip.
    pub(super) fn stress_intensity(
        &self,
        unknowns: &[f64],
        amplitudes: &[f64],
    ) -> Option<[f64; 2]> {
        if let Formed::Plane(cell) = &self.formed {
            cell.stress_intensity(unknowns, amplitudes)
        } else {
            None
        }
    }
}

/// Elements that are as they were in the `earlier` pass are not formed again.
pub(super) fn form_elements(
    layout: &Layout,
    definitions: &[Definition],
    earlier: &[Arc<Element>],
) -> Result<Vec<Arc<Element>>> {
    let surface = &layout.site.surface;
    form_each(
        definitions,
        |kernel: &mut Kernel, (cell, Definition { origin, sheet, membrane, bending })| {
            let is_same = |old: &&Arc<Element>| {
                (old.origin, old.sheet, old.membrane(), old.bending())
                    == (*origin, *sheet, membrane, bending.as_ref())
            };
            if let Some(old) = earlier.get(cell).filter(is_same) {
                return Ok(old.clone());
            }
            let formed = match bending {
                Some(bending) => {
                    Facet::form(&surface.axes[*sheet], membrane.clone(), bending.clone(), kernel)
                        .map(|cell| Formed::Folded(cell.into()))
                }
                None => membrane.clone().form(kernel).map(|cell| Formed::Plane(cell.into())),
            };
            let formed = formed.map_err(|cause| {
                not_formed(&surface.show(surface.axes[*sheet].point(*origin)), cause)
            })?;
            Ok(Arc::new(Element { origin: *origin, sheet: *sheet, formed }))
        },
    )
}

pub(super) struct System<'a> {
    pub(super) elements: &'a [Arc<Element>],
    pub(super) springs: &'a [Spring],
}

impl Parts for System<'_> {
    #[inline]
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        match self.elements.get(part).map(|element| &element.formed) {
            Some(Formed::Plane(cell)) => cell.matrices.stiffness(row, column),
            Some(Formed::Folded(cell)) => cell.stiffness(row, column),
            None => self.springs[part - self.elements.len()].stiffness[(row, column)],
        }
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match self.elements.get(part).map(|element| &element.formed) {
            Some(Formed::Plane(cell)) => cell.matrices.forces(values, forces),
            Some(Formed::Folded(cell)) => cell.forces(values, forces),
            None => {
                let stiffness = &self.springs[part - self.elements.len()].stiffness;
                forces
                    .copy_from_slice((stiffness * nalgebra::DVectorView::from(values)).as_slice());
            }
        }
    }
}
