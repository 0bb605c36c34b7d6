//! Elements for Reissner–Mindlin plates.
//!
//! Their interiors are the biharmonic polynomials with the shear deflection that goes with them.
//! The p-element adds the boundary layer. THT and QHT, of Rezaiee-Pajand and Karkon, have sides that
//! bend like Timoshenko beams. All tend to thin-plate elements as the thickness vanishes.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod frame;
mod layer;
mod timoshenko;

pub use frame::MindlinSide;
use layer::LayerFunctions;
pub use layer::{choose_layers, decay_rate, is_flat_enough};
pub use timoshenko::TimoshenkoSide;
use trefftz_core::Basis;
use trefftz_plate::{Biharmonic, Cell, CellLoad, FrameSize, Kirchhoff, PlateElement, Rigidity};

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

/// The p-element: polynomials, and the layer solutions that [`choose_layers`] gave the cell.
#[derive(Clone, Copy, Debug)]
pub struct Mindlin;

impl PlateElement for Mindlin {
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        let (rigidity, layers) = cell.thick_plate();
        let layers = LayerFunctions {
            layers: layers.clone(),
            rigidity,
            degree: cell.degree(),
            radius: 0.5 * cell.size(),
        };
        Box::new((Biharmonic::new(cell, Biharmonic::count_of_degree(cell.degree())), layers))
    }

    fn particular(&self, cell: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>> {
        Kirchhoff.particular(cell, load)
    }

    /// A third of the frame's unknowns is shear, which the layer answers for.
    fn degree(&self, mut frame: FrameSize) -> usize {
        frame.unknowns = (2 * (frame.unknowns - frame.corners))
            .div_ceil(3)
            .min(frame.corners * (2 * frame.order - 2));
        Kirchhoff.degree(frame)
    }
}
