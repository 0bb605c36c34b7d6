//! The quantities of conduction, and the frame.

use trefftz_core::quadrature::bubbles;
use trefftz_core::{
    Boundary, Frame, Moments, Point, PolygonFrame, Side, SideFrame, Table, Theory, Traction,
};

/// The highest order of a side, and the highest degree of a cell's moments.
pub const HIGHEST_ORDER: usize = 12;

/// A state is T and k ∇T.
pub(crate) struct Conduction {
    /// In a step of a transient, a constant temperature has energy.
    pub(crate) is_steady: bool,
}

impl Theory for Conduction {
    fn displacements(&self) -> usize {
        1
    }

    fn stresses(&self) -> usize {
        2
    }

    fn tractions(&self) -> &[Traction] {
        &[
            Traction { component: 0, stress: 0, axis: 0, sign: 1.0 },
            Traction { component: 0, stress: 1, axis: 1, sign: 1.0 },
        ]
    }

    fn rigid_motions(&self) -> usize {
        usize::from(self.is_steady)
    }

    fn rigid_motion(&self, _: usize, _: Point, displacements: &mut [f64]) {
        displacements[0] = 1.0;
    }
}

/// Writes the temperature at ξ for each unknown of a side: its start, its end, then its modes.
pub fn side_shapes(xi: f64, shapes: &mut [f64]) {
    shapes[..2].copy_from_slice(&[0.5 * (1.0 - xi), 0.5 * (1.0 + xi)]);
    bubbles(xi, &mut shapes[2..]);
}

/// A side of this order.
pub(crate) struct ScalarSide(pub(crate) usize);

impl SideFrame for ScalarSide {
    fn components(&self) -> usize {
        1
    }

    fn modes(&self) -> usize {
        self.0 - 1
    }

    fn degree(&self) -> usize {
        self.0
    }

    fn shapes(&self, _: &Side, xi: f64, shapes: &mut [f64]) {
        side_shapes(xi, shapes);
    }
}

/// The sides' unknowns, then the moments.
pub(crate) struct CellFrame<'a> {
    pub(crate) sides: PolygonFrame<'a>,
    pub(crate) moments: Option<Moments>,
}

impl Frame for CellFrame<'_> {
    fn unknowns(&self) -> usize {
        self.sides.unknowns() + self.moments.as_ref().map_or(0, |own| own.impedance.len())
    }

    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>) {
        self.sides.evaluate(boundary, table);
    }

    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, unknowns: &mut [f64]) {
        let (of_sides, rest) = unknowns.split_at_mut(self.sides.unknowns());
        self.sides.rigid_motion(theory, mode, of_sides);
        self.moments.iter().for_each(|own| rest.copy_from_slice(own.rigid.col_as_slice(mode)));
    }

    fn moments(&self) -> Option<&Moments> {
        self.moments.as_ref()
    }
}
