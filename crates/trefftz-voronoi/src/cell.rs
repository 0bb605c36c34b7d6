//! A grain on its way through the kernel.

use std::sync::Arc;

use trefftz_core::{
    Element, ElementMatrices, FrameSide, Kernel, KernelError, Polygon, PolygonFrame,
};
use trefftz_piezo::{GrainSide, Medium};

use crate::{Core, Solutions};

/// One side of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellSide {
    /// The degree of its frame.
    pub order: usize,
    /// Whether its own direction is against the polygon's.
    pub is_reversed: bool,
    /// Whether it is short because the field varies fast there, and not by chance.
    pub is_graded: bool,
}

/// One cell, in its own coordinates. Equal ones form equal elements.
#[derive(Clone, Debug, PartialEq)]
pub struct GrainDefinition {
    /// Its outline, which is straight-sided around an inclusion.
    pub polygon: Polygon,
    /// For each side of that.
    pub sides: Vec<CellSide>,
    /// Its material.
    pub medium: Arc<Medium>,
    /// The inclusion around its origin.
    pub core: Option<Core>,
}

impl GrainDefinition {
    /// Typical ratios of traction to displacement, and of charge to potential.
    pub fn impedances(&self) -> [f64; 2] {
        let (total, [shear, permittivity]) =
            (self.sides.iter().map(|side| side.order).sum::<usize>(), self.medium.law.moduli());
        [shear, 0.5 * permittivity].map(|modulus| modulus * total as f64 / self.polygon.diameter())
    }

    /// Chooses the cell's solutions, and hands the kernel's view of it to `use_it`.
    pub fn with_element<T>(&self, use_it: impl FnOnce(&Element<'_>) -> T) -> (T, Solutions) {
        let ((solutions, boundary), components) =
            (Solutions::new(self), self.medium.law.components);
        let frames: Vec<_> =
            self.sides.iter().map(|side| GrainSide { order: side.order, components }).collect();
        let sides: Vec<_> = frames
            .iter()
            .zip(&self.sides)
            .map(|(frame, side)| FrameSide { frame, reversed: side.is_reversed })
            .collect();
        let [elastic, electric] = self.impedances();
        let outcome = use_it(&Element {
            theory: &self.medium.theory(),
            boundary: &boundary,
            basis: &solutions.series,
            particular: &[],
            frame: &PolygonFrame::new(&self.polygon, &sides),
            impedance: &[elastic, elastic, electric][..components],
            stabilisation: 1.0,
        });
        (outcome, solutions)
    }

    /// Runs the kernel.
    pub fn form(&self, kernel: &mut Kernel) -> Result<Grain, KernelError> {
        let (matrices, solutions) = self.with_element(|element| kernel.form(element));
        Ok(Grain { matrices: matrices?, solutions })
    }
}

/// A formed cell. Its unknowns are the components at each corner, then each side's modes.
pub struct Grain {
    /// Its stiffness.
    pub matrices: ElementMatrices,
    /// Its basis.
    pub solutions: Solutions,
}

impl Grain {
    /// The weights of the interior field.
    pub fn weights(&self, unknowns: &[f64]) -> Vec<f64> {
        self.matrices.coefficients(unknowns, &[]).concat()
    }

    /// Half the integrals of σ · ε and of D · E.
    pub fn energies(&self, unknowns: &[f64]) -> [f64; 2] {
        let (mut forces, components) =
            (vec![0.0; unknowns.len()], self.solutions.series.medium.law.components);
        self.matrices.forces(unknowns, &mut forces);
        let mut energies = [0.0; 2];
        for (index, (value, force)) in unknowns.iter().zip(forces).enumerate() {
            energies[index % components / 2] += 0.5 * value * force;
        }
        [energies[0], -energies[1]]
    }
}
