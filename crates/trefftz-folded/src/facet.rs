//! A membrane and a plate as one element in space.

use trefftz_core::{Axes, Kernel, KernelError, Side, SideFrame, Vec2, Vec3};
use trefftz_plane::{HIGHEST_ORDER, Membrane, MembraneDefinition, MembraneSide};

use crate::bending::Bending;
use crate::{BendingDefinition, frame};

/// A displacement and a right-handed rotation, in the model's axes.
pub type Motion = [Vec3; 2];

/// Writes the motion at ξ that each unknown of a side causes, as the panel with these axes sees it.
///
/// The unknowns are x, y and z of the start, of the end and of `order` - 1 modes, then `order`
/// modes of the rotation about the side. Every panel on a straight fold sees the same
/// displacement, and the same rotation about it.
pub fn side_shapes(axes: &Axes, order: usize, side: &Side, xi: f64, shapes: &mut Vec<Motion>) {
    let mut membrane = [[0.0; 4]; HIGHEST_ORDER + 1];
    MembraneSide(order).shapes(side, xi, membrane[..=order].as_flattened_mut());
    let of_plate = |[w, rx, ry]: [f64; 3]| [w * axes.normal(), axes.vector(Vec2::new(rx, ry))];
    let mut plate = frame::shapes(order, side, xi).map(of_plate);
    shapes.clear();
    for (&[xx, xy, yx, yy], [lift, turn]) in membrane[..=order].iter().zip(&mut plate) {
        shapes.extend(axes.directions.row_iter().map(|unit| {
            let slide = unit[0] * Vec2::new(xx, xy) + unit[1] * Vec2::new(yx, yy);
            [axes.vector(slide) + unit[2] * lift, unit[2] * turn]
        }));
    }
    shapes.extend(plate);
}

/// One unknown of a facet among those of its two parts.
#[derive(Clone, Copy)]
struct Slot {
    /// The first of the membrane's pair.
    membrane: usize,
    bending: usize,
    /// Its share in that pair's x and y, and in the bending unknown.
    shares: [f64; 3],
}

/// A flat cell in space. Its unknowns are x, y and z at each corner, then each side's modes as in [`side_shapes`].
pub struct Facet {
    membrane: Membrane,
    bending: Bending,
    slots: Vec<Slot>,
}

impl Facet {
    /// Forms both parts. They have the membrane's shape and orders, in a plane with these axes.
    pub fn form(
        axes: &Axes,
        membrane: MembraneDefinition,
        bending: BendingDefinition,
        kernel: &mut Kernel,
    ) -> Result<Self, KernelError> {
        let corners = std::iter::once((membrane.sides.len(), 0));
        let (mut slots, mut pairs, mut singles) = (Vec::new(), 0, 0);
        for (vectors, rotations) in
            corners.chain(membrane.sides.iter().map(|side| (side.0 - 1, side.0)))
        {
            for place in 0..vectors {
                let slot = |axis: usize| Slot {
                    membrane: 2 * (pairs + place),
                    bending: singles + place,
                    shares: axes.directions.row(axis).transpose().into(),
                };
                slots.extend((0..3).map(slot));
            }
            slots.extend((vectors..vectors + rotations).map(|place| Slot {
                membrane: 0,
                bending: singles + place,
                shares: [0.0, 0.0, 1.0],
            }));
            (pairs, singles) = (pairs + vectors, singles + vectors + rotations);
        }
        let bending = Bending::form(bending, &membrane.polygon, &membrane.sides, kernel)?;
        Ok(Self { membrane: membrane.form(kernel)?, bending, slots })
    }

    /// What it was formed from.
    pub fn definition(&self) -> (&MembraneDefinition, &BendingDefinition) {
        (&self.membrane.definition, &self.bending.definition)
    }

    /// One entry of the stiffness matrix.
    #[inline]
    pub fn stiffness(&self, row: usize, column: usize) -> f64 {
        let (a, b) = (&self.slots[row], &self.slots[column]);
        let in_plane = |(i, j): (usize, usize)| {
            a.shares[i]
                * b.shares[j]
                * self.membrane.matrices.stiffness(a.membrane + i, b.membrane + j)
        };
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(in_plane).iter().sum::<f64>()
            + a.shares[2] * b.shares[2] * self.bending.matrices.stiffness(a.bending, b.bending)
    }

    fn zeros(&self) -> [Vec<f64>; 2] {
        [&self.membrane.matrices, &self.bending.matrices].map(|part| vec![0.0; part.unknowns()])
    }

    fn split(&self, unknowns: &[f64]) -> [Vec<f64>; 2] {
        let [mut membrane, mut bending] = self.zeros();
        for (slot, value) in self.slots.iter().zip(unknowns) {
            membrane[slot.membrane] += slot.shares[0] * value;
            membrane[slot.membrane + 1] += slot.shares[1] * value;
            bending[slot.bending] += slot.shares[2] * value;
        }
        [membrane, bending]
    }

    fn join(&self, [membrane, bending]: &[Vec<f64>; 2], forces: &mut [f64]) {
        for (slot, force) in self.slots.iter().zip(forces) {
            *force = Vec3::from(slot.shares).dot(&Vec3::new(
                membrane[slot.membrane],
                membrane[slot.membrane + 1],
                bending[slot.bending],
            ));
        }
    }

    /// Writes the stiffness times the unknowns.
    pub fn forces(&self, unknowns: &[f64], forces: &mut [f64]) {
        let ([membrane, bending], mut parts) = (self.split(unknowns), self.zeros());
        self.membrane.matrices.forces(&membrane, &mut parts[0]);
        self.bending.matrices.forces(&bending, &mut parts[1]);
        self.join(&parts, forces);
    }

    /// Writes the forces that the loads put on the unknowns.
    pub fn loads(&self, amplitudes: &[f64], forces: &mut [f64]) {
        let mut parts = self.zeros();
        self.membrane.matrices.add_loads(amplitudes, &mut parts[0]);
        self.bending.matrices.add_loads(amplitudes, &mut parts[1]);
        self.join(&parts, forces);
    }

    /// The membrane's and the plate's interior fields, at points in the cell's coordinates.
    pub fn states(
        &self,
        unknowns: &[f64],
        amplitudes: &[f64],
        points: &[Vec2],
    ) -> Vec<([f64; 5], [f64; 8])> {
        let [membrane, bending] = self.split(unknowns);
        self.membrane
            .states(&membrane, amplitudes, points)
            .into_iter()
            .zip(self.bending.states(&bending, amplitudes, points))
            .collect()
    }

    /// The strain energies of the membrane and of bending.
    pub fn strain_energies(&self, unknowns: &[f64], amplitudes: &[f64]) -> [f64; 2] {
        let [membrane, bending] = self.split(unknowns);
        [
            self.membrane.strain_energy(&membrane, amplitudes),
            self.bending.strain_energy(&self.membrane.definition.polygon, &bending, amplitudes),
        ]
    }
}
