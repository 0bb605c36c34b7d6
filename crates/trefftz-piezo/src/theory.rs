//! The quantities of a grain, and its frame.

use trefftz_core::{Point, Side, SideFrame, Theory, Traction};
use trefftz_plane::{HIGHEST_ORDER, MembraneSide, PlaneTheory};

/// Plane elasticity with this many components, of which a third is the potential.
#[derive(Clone, Copy, Debug)]
pub struct GrainTheory(pub usize);

/// Those of the plane, and the electric displacement along the normal.
const TRACTIONS: [Traction; 6] = {
    let [a, b, c, d] = PlaneTheory::TRACTIONS;
    let along_x = Traction { component: 2, stress: 3, axis: 0, sign: 1.0 };
    let along_y = Traction { component: 2, stress: 4, axis: 1, sign: 1.0 };
    [a, b, c, d, along_x, along_y]
};

impl Theory for GrainTheory {
    fn displacements(&self) -> usize {
        self.0
    }

    fn stresses(&self) -> usize {
        2 * self.0 - 1
    }

    fn tractions(&self) -> &[Traction] {
        &TRACTIONS[..2 * self.0]
    }

    /// Those of the plane, then a constant potential.
    fn rigid_motions(&self) -> usize {
        self.0 + 1
    }

    fn rigid_motion(&self, mode: usize, at: Point, displacements: &mut [f64]) {
        displacements.fill(0.0);
        match mode {
            3 => displacements[2] = 1.0,
            _ => PlaneTheory.rigid_motion(mode, at, &mut displacements[..2]),
        }
    }

    fn potentials(&self) -> usize {
        self.0 - 2
    }
}

/// The membrane's frame, with a potential of the same degree as a third component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GrainSide {
    /// The degree.
    pub order: usize,
    /// 2 or 3.
    pub components: usize,
}

impl SideFrame for GrainSide {
    fn components(&self) -> usize {
        self.components
    }

    fn modes(&self) -> usize {
        self.components * (self.order - 1)
    }

    fn degree(&self) -> usize {
        self.order
    }

    fn shapes(&self, side: &Side, xi: f64, shapes: &mut [f64]) {
        if self.components == 2 {
            return MembraneSide(self.order).shapes(side, xi, shapes);
        }
        let mut plane = [[0.0; 4]; HIGHEST_ORDER + 1];
        MembraneSide(self.order).shapes(side, xi, plane[..=self.order].as_flattened_mut());
        for (index, (rows, [a, b, c, d])) in
            shapes.as_chunks_mut::<9>().0.iter_mut().zip(plane).enumerate()
        {
            let potential = [0.5 * (1.0 - xi), 0.5 * (1.0 + xi), a][index.min(2)];
            *rows = [a, b, 0.0, c, d, 0.0, 0.0, 0.0, potential];
        }
    }
}
