//! The error in the energy norm that each edge accounts for.
//!
//! The interior fields are exact, so all error shows on the sides: as the gap between a field and
//! the frame, and as work of the tractions' jump on the modes of the next two orders.

use trefftz_assembly::ranks::{self, Numbers};
use trefftz_core::Theory;
use trefftz_core::quadrature::gauss;
use trefftz_plate::{FrameSize, PlateTheory};

use crate::plate::{PlateCase, SolvedPlate};

/// The two highest modes in each of the three families.
const MODES: usize = 6;

/// What one cell finds along one of its sides.
#[derive(Clone, Copy, Default)]
struct Findings {
    gap: f64,
    work: [f64; MODES],
    stiffness: [f64; MODES],
    /// The cell's ratio of moment to rotation.
    impedance: f64,
}

impl Numbers for Findings {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        let Self { gap, work, stiffness, impedance } = self;
        [gap, impedance].into_iter().chain(work).chain(stiffness).for_each(visit);
    }
}

/// One edge's part of the error.
#[derive(Clone, Copy, Default)]
pub(super) struct Residual {
    /// Twice the energy of the error.
    pub(super) work: f64,
    /// The typical error in the moments along it.
    pub(super) moment: f64,
}

fn inspect(plate: &SolvedPlate, case: &PlateCase, cell: usize) -> Vec<Findings> {
    let (layout, definition) = (&plate.layout, plate.definition(cell));
    let sides = &layout.tiling.cells()[cell];
    if layout.is_rigid(cell) {
        return vec![Findings::default(); sides.len()];
    }
    let (_, impedance) = definition
        .resolution(layout.site.method.element.as_ref(), FrameSize::of(&layout.cell_sides(cell)));
    let rule = |edge: usize| gauss(layout.order(edge) + 4);
    let points = sides
        .iter()
        .zip(definition.polygon.sides())
        .flat_map(|(side, curve)| rule(side.0).iter().map(|node| curve.point(node.0)));
    let mut states = plate.local_states(case, cell, points).into_iter();
    let mut shapes = Vec::new();
    let of_side = |(place, &(edge, reversed)): (usize, &(usize, bool))| {
        let (curve, (richer, families)) =
            (definition.polygon.sides()[place], layout.frames[edge].richer());
        let parameters: Vec<f64> = rule(edge).iter().map(|node| node.0).collect();
        let mut found = Findings { impedance: impedance[1], ..Findings::default() };
        shapes.resize(richer.get().unknowns(), [0.0; 3]);
        for ((&(xi, weight), frame), state) in rule(edge)
            .iter()
            .zip(plate.frame_displacements(case, (cell, place), &parameters))
            .zip(&mut states)
        {
            let (normal, mut traction) = (weight * curve.normal(xi), [0.0; 3]);
            PlateTheory.tractions().iter().for_each(|term| {
                traction[term.component] += term.sign * state[3 + term.stress] * normal[term.axis]
            });
            let norm = |values: [f64; 3]| {
                normal.norm()
                    * (0..3)
                        .map(|component| impedance[component] * values[component].powi(2))
                        .sum::<f64>()
            };
            found.gap += norm([0, 1, 2].map(|component| state[component] - frame[component]));
            richer.get().shapes(
                &layout.tiling.edges()[edge].curve,
                if reversed { -xi } else { xi },
                shapes.as_flattened_mut(),
            );
            for (slot, mode) in families.iter().enumerate().flat_map(|(family, modes)| {
                modes.clone().rev().take(2).zip(2 * family..).map(|(mode, slot)| (slot, mode))
            }) {
                found.work[slot] += (0..3)
                    .map(|component| traction[component] * shapes[6 + mode][component])
                    .sum::<f64>();
                found.stiffness[slot] += norm(shapes[6 + mode]);
            }
        }
        found
    };
    sides.iter().enumerate().map(of_side).collect()
}

pub(super) fn residuals(plate: &SolvedPlate, case: &PlateCase) -> Vec<Residual> {
    let layout = &plate.layout;
    let blank = |cell: usize| vec![Findings::default(); layout.tiling.cells()[cell].len()];
    let of_cells = ranks::map(layout.cell_count(), blank, |cell| inspect(plate, case, cell));
    let mut sums = vec![Findings::default(); layout.frames.len()];
    for (&(edge, _), found) in layout.tiling.cells().items().iter().zip(of_cells.iter().flatten()) {
        let sum = &mut sums[edge];
        (sum.gap, sum.impedance) = (sum.gap + found.gap, sum.impedance.max(found.impedance));
        (0..MODES).for_each(|slot| {
            (sum.work[slot], sum.stiffness[slot]) =
                (sum.work[slot] + found.work[slot], sum.stiffness[slot] + found.stiffness[slot])
        });
    }
    let of_edge = |(edge, sum): (usize, &Findings)| {
        let held = layout.held(edge);
        let is_free = |slot: &usize| {
            ![held.condition.deflection, held.condition.slope, held.twist][slot / 2]
                && sum.stiffness[*slot] > 0.0
        };
        let work = sum.gap
            + (0..MODES)
                .filter(is_free)
                .map(|slot| sum.work[slot].powi(2) / sum.stiffness[slot])
                .sum::<f64>();
        Residual {
            work,
            moment: (work * sum.impedance / layout.tiling.edges()[edge].curve.length()).sqrt(),
        }
    };
    sums.iter().enumerate().map(of_edge).collect()
}
