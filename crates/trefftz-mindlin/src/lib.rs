//! The Reissner–Mindlin elements THT and QHT of Rezaiee-Pajand and Karkon.
//!
//! Their interior is the biharmonic polynomials with the shear deflection that goes with them,
//! and each side bends like a Timoshenko beam. Both tend to a thin-plate element as the thickness
//! vanishes, so nothing locks.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod frame;

pub use frame::TimoshenkoSide;
use trefftz_core::Basis;
use trefftz_plate::{Cell, CellLoad, FrameSize, Kirchhoff, PlateElement, Rigidity};

const SHEAR_FACTOR: f64 = 5.0 / 6.0;

/// The stiffness of a plate that deforms in shear too.
pub fn thick_rigidity(modulus: f64, poisson: f64, thickness: f64) -> Rigidity {
    let thin = Rigidity::thin(modulus, poisson, thickness);
    let shear = SHEAR_FACTOR * thickness * modulus / (2.0 * (1.0 + poisson));
    Rigidity { shear_flexibility: thin.bending / shear, ..thin }
}

/// THT on triangles (7 functions) and QHT on quadrilaterals (11).
///
/// Other polygons get the degree and the stabilisation of the p-element.
#[derive(Clone, Copy, Debug)]
pub struct Timoshenko;

impl PlateElement for Timoshenko {
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        // The polynomials take their shear deflection from the cell's section.
        Kirchhoff.basis(cell)
    }

    fn particular(&self, cell: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>> {
        Kirchhoff.particular(cell, load)
    }

    fn degree(&self, frame: FrameSize) -> usize {
        if frame.corners <= 4 { frame.corners } else { Kirchhoff.degree(frame) }
    }

    fn stabilisation(&self, frame: FrameSize) -> f64 {
        if frame.corners <= 4 { 0.0 } else { Kirchhoff.stabilisation(frame) }
    }
}
