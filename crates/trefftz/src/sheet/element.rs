//! Membranes, grains and facets behind one face, and with the springs as the parts of a linear system.

use std::sync::OnceLock;

use trefftz_assembly::{Parts, ranks};
use trefftz_core::{Axes, Boundary, ElementMatrices, Kernel, KernelError, Vec2};
use trefftz_folded::{BendingDefinition, Facet};
use trefftz_mesh::show_point;
use trefftz_plane::{Membrane, MembraneDefinition};
use trefftz_voronoi::{Grain, GrainDefinition, Solutions};

use super::layout::Layout;
use super::supports::Spring;
use crate::analysis::shared::formed_again;
use crate::analysis::{form_each, not_formed};
use crate::error::Result;

/// A cell in coordinates from `origin`. Equal ones form equal elements.
#[derive(PartialEq)]
pub(super) struct Definition {
    pub(super) origin: Vec2,
    pub(super) axes: Axes,
    /// Of a grain, this gives only the shape.
    pub(super) membrane: MembraneDefinition,
    pub(super) bending: Option<BendingDefinition>,
    pub(super) grain: Option<GrainDefinition>,
}

enum Formed {
    Plane(Box<Membrane>),
    Folded(Box<Facet>),
    Grain(Box<Grain>),
    /// Its unknowns are the weights of its solutions, and it has no stiffness.
    Collocated(Box<(Solutions, Boundary)>),
}

pub(super) struct Element {
    pub(super) origin: Vec2,
    definition: Definition,
    /// That of another rank is formed if it is read.
    formed: OnceLock<Formed>,
}

/// The membrane's `ux, uy, nx, ny, nxy` and the plate's `w, rx, ry, mx, my, mxy, qx, qy`, in a sheet's axes.
/// A potential stands as `w`, and the electric displacement as `qx` and `qy`.
pub(super) type State = ([f64; 5], [f64; 8]);

/// A cell's unknowns, and the amplitudes of its loads.
pub(super) type Inputs = [Vec<f64>; 2];

pub(super) fn of_grain([ux, uy, potential, nx, ny, nxy, dx, dy]: trefftz_voronoi::State) -> State {
    ([ux, uy, nx, ny, nxy], [potential, 0.0, 0.0, 0.0, 0.0, 0.0, dx, dy])
}

impl Definition {
    fn form(&self, kernel: &mut Kernel) -> std::result::Result<Formed, KernelError> {
        let Self { axes, membrane, bending, grain, .. } = self;
        Ok(match (bending, grain) {
            (Some(bending), _) => {
                Formed::Folded(Facet::form(axes, membrane.clone(), bending.clone(), kernel)?.into())
            }
            (_, Some(grain)) => Formed::Grain(grain.form(kernel)?.into()),
            _ => Formed::Plane(membrane.clone().form(kernel)?.into()),
        })
    }
}

impl Element {
    #[inline]
    fn formed(&self) -> &Formed {
        self.formed.get_or_init(|| {
            let formed = self.definition.form(&mut Kernel::default());
            formed_again(formed.map_err(|cause| not_formed(&show_point(self.origin), cause)))
        })
    }

    pub(super) fn membrane(&self) -> &MembraneDefinition {
        &self.definition.membrane
    }

    pub(super) fn bending(&self) -> Option<&BendingDefinition> {
        self.definition.bending.as_ref()
    }

    /// Those of a grain.
    pub(super) fn solutions(&self) -> Option<&Solutions> {
        match self.formed() {
            Formed::Grain(cell) => Some(&cell.solutions),
            Formed::Collocated(cell) => Some(&cell.0),
            _ => None,
        }
    }

    /// Typical ratios of force to displacement in its plane and across it, and of moment to rotation.
    pub(super) fn impedances(&self) -> [f64; 3] {
        if let Some([elastic, electric]) =
            self.definition.grain.as_ref().map(GrainDefinition::impedances)
        {
            return [elastic, electric, 0.0];
        }
        let membrane = self.membrane();
        let [lift, turn, _] = self
            .bending()
            .map_or([0.0; 3], |bending| bending.resolution(&membrane.polygon, &membrane.sides).1);
        [membrane.impedance(), lift, turn]
    }

    pub(super) fn loads(&self, amplitudes: &[f64], unknowns: usize) -> Vec<f64> {
        let mut forces = vec![0.0; unknowns];
        match self.formed() {
            Formed::Plane(cell) => cell.matrices.add_loads(amplitudes, &mut forces),
            Formed::Folded(cell) => cell.loads(amplitudes, &mut forces),
            Formed::Grain(_) | Formed::Collocated(_) => {}
        }
        forces
    }

    fn weights(&self, [unknowns, _]: &Inputs) -> Vec<f64> {
        if let Formed::Grain(cell) = self.formed() {
            cell.weights(unknowns)
        } else {
            unknowns.clone()
        }
    }

    /// For each of some cases, at points in the cell's own coordinates and outside its inclusion.
    pub(super) fn states(&self, cases: &[Inputs], points: &[Vec2]) -> Vec<Vec<State>> {
        let of_solutions = |solutions: &Solutions| {
            let weights: Vec<Vec<f64>> = cases.iter().map(|inputs| self.weights(inputs)).collect();
            let all = solutions
                .outer_states(&weights.iter().map(Vec::as_slice).collect::<Vec<_>>(), points);
            all.into_iter().map(|states| states.into_iter().map(of_grain).collect()).collect()
        };
        match self.formed() {
            Formed::Plane(cell) => {
                let of_case = |[unknowns, amplitudes]: &Inputs| {
                    cell.states(unknowns, amplitudes, points)
                        .into_iter()
                        .map(|state| (state, [0.0; 8]))
                        .collect()
                };
                cases.iter().map(of_case).collect()
            }
            Formed::Folded(cell) => cases
                .iter()
                .map(|[unknowns, amplitudes]| cell.states(unknowns, amplitudes, points))
                .collect(),
            Formed::Grain(cell) => of_solutions(&cell.solutions),
            Formed::Collocated(cell) => of_solutions(&cell.0),
        }
    }

    /// At points within a solid or rigid inclusion.
    pub(super) fn inner_states(&self, inputs: &Inputs, points: &[Vec2]) -> Vec<State> {
        let solutions = self.solutions().filter(|_| !points.is_empty());
        solutions
            .into_iter()
            .flat_map(|solutions| solutions.inner_states(&self.weights(inputs), points))
            .map(of_grain)
            .collect()
    }

    /// In a grain: the integrals of ux, uy, the potential and x uy - y ux.
    pub(super) fn integrals(&self, inputs: &Inputs) -> Option<[f64; 4]> {
        Some(self.solutions()?.integrals(self.definition.grain.as_ref()?, &self.weights(inputs)))
    }

    /// Of the membrane, and of bending or the electric field.
    pub(super) fn energies(&self, [unknowns, amplitudes]: &Inputs) -> [f64; 2] {
        match self.formed() {
            Formed::Plane(cell) => [cell.strain_energy(unknowns, amplitudes), 0.0],
            Formed::Folded(cell) => cell.strain_energies(unknowns, amplitudes),
            Formed::Grain(cell) => cell.energies(unknowns),
            Formed::Collocated(cell) => cell.0.energies(unknowns, &cell.1),
        }
    }

    /// K_I and K_II times the thickness, if it holds a tip.
    pub(super) fn stress_intensity(&self, [unknowns, amplitudes]: &Inputs) -> Option<[f64; 2]> {
        if let Formed::Plane(cell) = self.formed() {
            cell.stress_intensity(unknowns, amplitudes)
        } else {
            None
        }
    }
}

/// Forms this rank's elements, but for those that are as they were in the `earlier` pass.
pub(super) fn form_elements(
    layout: &Layout,
    definitions: Vec<Definition>,
    earlier: Vec<Element>,
) -> Result<Vec<Element>> {
    let (site, mut earlier) = (&layout.site, earlier.into_iter());
    let element = |definition: Definition| {
        let kept = earlier.next().filter(|old| old.definition == definition);
        kept.unwrap_or(Element { origin: definition.origin, definition, formed: OnceLock::new() })
    };
    let elements: Vec<Element> = definitions.into_iter().map(element).collect();
    form_each(&elements, |kernel, (cell, Element { origin, definition, formed })| {
        if ranks::owns(cell) && formed.get().is_none() {
            let own = match definition.grain.as_ref().filter(|_| site.model.collocation.is_some()) {
                Some(grain) => Ok(Formed::Collocated(Solutions::new(grain).into())),
                None => definition.form(kernel),
            };
            let own = own.map_err(|cause| {
                not_formed(&site.surface.show(definition.axes.point(*origin)), cause)
            })?;
            formed.get_or_init(|| own);
        }
        Ok(())
    })?;
    Ok(elements)
}

pub(super) struct System<'a> {
    pub(super) elements: &'a [Element],
    pub(super) springs: &'a [Spring],
}

impl Parts for System<'_> {
    #[inline]
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        match self.elements.get(part).map(Element::formed) {
            Some(Formed::Plane(cell)) => cell.matrices.stiffness(row, column),
            Some(Formed::Folded(cell)) => cell.stiffness(row, column),
            Some(Formed::Grain(cell)) => cell.matrices.stiffness(row, column),
            Some(Formed::Collocated(_)) => 0.0,
            None => self.springs[part - self.elements.len()].stiffness[(row, column)],
        }
    }

    fn matrices(&self, part: usize) -> Option<&ElementMatrices> {
        match self.elements.get(part)?.formed() {
            Formed::Plane(cell) => Some(&cell.matrices),
            Formed::Grain(cell) => Some(&cell.matrices),
            Formed::Folded(_) | Formed::Collocated(_) => None,
        }
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        match self.elements.get(part).map(Element::formed) {
            Some(Formed::Plane(cell)) => cell.matrices.forces(values, forces),
            Some(Formed::Folded(cell)) => cell.forces(values, forces),
            Some(Formed::Grain(cell)) => cell.matrices.forces(values, forces),
            Some(Formed::Collocated(_)) => forces.fill(0.0),
            None => {
                let stiffness = &self.springs[part - self.elements.len()].stiffness;
                forces
                    .copy_from_slice((stiffness * nalgebra::DVectorView::from(values)).as_slice());
            }
        }
    }
}
