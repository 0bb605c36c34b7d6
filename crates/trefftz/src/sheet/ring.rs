//! Moments and shears at a vertex that is graded for the force of another case.
//!
//! Its own cells are too small for third derivatives, so they are read from the displacements on a ring around it.

use trefftz_core::Vec2;
use trefftz_plate::{ring_points, rotations_of_slope, state_at_centre};

use super::recovery::{Solved, SolvedCase};
use super::site::Site;

/// A ring reaches this share of the way across the first mesh's cells.
const REACH: f64 = 0.4;

/// The radius of the ring around a vertex of the first mesh, if it needs one and its panel is plain there.
pub(super) fn radius(site: &Site, vertex: usize) -> Option<f64> {
    let (tiling, view) = (&site.surface.tiling, site.surface.view());
    let mut graded = site
        .point_loads
        .iter()
        .map(|load| load.0)
        .chain(site.point_holds.iter().map(|hold| hold.0));
    let make = &site.makes[view.cell_of(view.as_end(vertex).0)];
    let is_plain = |&edge: &usize| {
        site.linings[edge].is_bare()
            && tiling.edges()[edge]
                .cells
                .iter()
                .all(|cell| cell.is_some_and(|cell| site.makes[cell] == *make))
    };
    let is_uniform =
        make.loads.iter().all(|&load| super::loads::is_constant(&site.model.loads[load]));
    if !(site.surface.dimension == 3
        && graded.any(|other| other == vertex)
        && site.node_at(vertex).len() == 1
        && is_uniform
        && tiling.edges_at(vertex).iter().all(is_plain))
    {
        return None;
    }
    let sides = tiling
        .cells_at(vertex)
        .flat_map(|(cell, _)| &tiling.cells()[cell])
        .map(|side| &tiling.edges()[side.0]);
    sides
        .filter(|side| !side.vertices.contains(&vertex))
        .map(|side| REACH * side.curve.nearest(tiling.vertices()[vertex]).1)
        .reduce(f64::min)
}

impl Solved {
    /// The plate's state at the centre of a ring, which touches `cell`.
    pub(super) fn within_ring(
        &self,
        case: &SolvedCase,
        (cell, centre): (usize, Vec2),
        radius: f64,
    ) -> Option<[f64; 8]> {
        let (layout, bending) = (&self.layout, self.elements[cell].bending()?);
        let factors = layout.amplitudes(cell, &layout.site.cases[case.index].factors);
        let pressure: f64 = bending
            .pressures
            .iter()
            .zip(factors)
            .map(|(pressure, factor)| factor * pressure.value([0.0; 2]))
            .sum();
        // The pressure's own solution, p r⁴ / 64 D, is taken off. It has no moment or shear at the centre.
        let amount = pressure * radius * radius / (64.0 * bending.rigidity.bending);
        let near: Vec<usize> = layout
            .tiling
            .cells_near([centre; 2], radius)
            .into_iter()
            .filter(|&other| layout.view().sheet(other) == layout.view().sheet(cell))
            .collect();
        let state = |offset: Vec2| {
            let distance = |&cell: &usize| {
                Some(layout.tiling.polygon(cell))
                    .filter(|polygon| !polygon.contains(centre + offset))
                    .map_or(0.0, |polygon| polygon.distance(centre + offset))
            };
            let cell = near.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            let (mut state, turn) = (
                self.states(case, cell, &[centre + offset - self.elements[cell].origin])[0].1,
                rotations_of_slope(4.0 * amount * offset),
            );
            state
                .iter_mut()
                .zip([amount * radius * radius, turn.x, turn.y])
                .for_each(|(value, part)| *value -= part);
            Some(state)
        };
        Some(state_at_centre(
            bending.rigidity,
            radius,
            &ring_points(radius).map(state).collect::<Option<Vec<_>>>()?,
        ))
    }
}
