//! The error in the energy norm that each edge accounts for.
//!
//! The interior fields are exact, so all error shows on the sides: as the gap between a field and
//! the frame, and as work of the tractions' jump on the modes of the next two orders.

use nalgebra::{Matrix4, Vector4};
use rayon::prelude::*;
use trefftz_assembly::ranks::{self, Numbers};
use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, Vec3};
use trefftz_folded::Motion;

use crate::Boundaries;
use crate::sheet::layout::Layout;
use crate::sheet::recovery::{Solved, SolvedCase};
use crate::sheet::values::{displacement, traction};
use crate::surface::leader;

/// A ξ at which no mode of a side is zero.
const ANYWHERE: f64 = 0.1234;

/// What cells find along an edge in one case. Pairs are for the membrane, and for bending or the electric field.
#[derive(Clone, Copy, Default)]
struct Findings {
    gap: [f64; 2],
    /// For each of the two modes: on its three displacements and its rotation.
    work: [Vector4<f64>; 2],
}

impl Numbers for Findings {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.gap.each(visit);
        self.work.each(visit);
    }
}

/// For each of the two modes, a pair.
type Stiffnesses = [[Matrix4<f64>; 2]; 2];

/// Twice the energy of one edge's part of the error, for the membrane and for bending.
pub(super) type Residual = [f64; 2];

/// The motions at ξ of the two modes that an edge would get next.
fn next_modes(layout: &Layout, edge: usize, xi: f64, shapes: &mut Vec<Motion>) -> [[Motion; 4]; 2] {
    let (order, surface) = (layout.orders[edge], &layout.site.surface);
    layout.shapes_of_order(edge, order + 2, xi, shapes);
    [0, 1].map(|mode| {
        let mut own = [[Vec3::zeros(); 2]; 4];
        own[..surface.components].copy_from_slice(
            &shapes[surface.components * (order + 1 + mode)..][..surface.components],
        );
        if surface.dimension == 3 {
            own[3] = shapes[shapes.len() - 2 + mode];
        }
        own
    })
}

fn work_on(mode: &[Motion; 4], [force, moment]: Motion) -> Vector4<f64> {
    mode.map(|[shift, turn]| force.dot(&shift) + moment.dot(&turn)).into()
}

fn inspect(
    solved: &Solved,
    cases: &[&SolvedCase],
    cell: usize,
) -> Vec<(Stiffnesses, Vec<Findings>)> {
    let (layout, element) = (&solved.layout, &solved.elements[cell]);
    let (membrane, axes, sides) =
        (element.membrane(), layout.view().axes(cell), layout.cell_sides(cell));
    let [stretch, lift, turn] = element.impedances();
    let normal = axes.normal();
    let products = |a: &Motion, b: &Motion| {
        let (of_lift, in_plane) =
            (a[0].dot(&normal) * b[0].dot(&normal), a[0].cross(&normal).dot(&b[0].cross(&normal)));
        [stretch * in_plane, lift * of_lift + turn * a[1].dot(&b[1])]
    };
    let rule = |edge: usize| gauss(layout.orders[edge] + 4);
    let curves = || sides.iter().zip(membrane.polygon.sides());
    let points: Vec<Vec2> = curves()
        .flat_map(|(side, curve)| rule(side.0).iter().map(|node| curve.point(node.0)))
        .collect();
    let (states, mut shapes, mut point) = (solved.states_of(cases, cell, &points), Vec::new(), 0);
    let (components, count) = (
        layout.site.surface.components,
        layout.site.surface.components + layout.site.surface.dimension - 2,
    );
    let of_side = |(&(edge, reversed), curve): (&(usize, bool), &trefftz_core::Side)| {
        let (mut stiffnesses, mut findings) =
            (Stiffnesses::default(), vec![Findings::default(); cases.len()]);
        let unknowns: Vec<usize> = layout.edge_unknowns(edge).collect();
        for &(xi, weight) in rule(edge) {
            let (modes, length) = (
                next_modes(layout, edge, if reversed { -xi } else { xi }, &mut shapes),
                weight * curve.tangent(xi).norm(),
            );
            // What is left are the shapes of the edge's own order, then those of any rotations.
            shapes.drain(
                components * (layout.orders[edge] + 1)..components * (layout.orders[edge] + 3),
            );
            for (pair, mode) in stiffnesses.iter_mut().zip(&modes) {
                for (i, j) in (0..count).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    pair.iter_mut()
                        .zip(products(&mode[i], &mode[j]))
                        .for_each(|(matrix, product)| matrix[(i, j)] += length * product);
                }
            }
            for ((found, case), state) in
                findings.iter_mut().zip(cases).zip(states.iter().map(|states| &states[point]))
            {
                let inner =
                    [displacement(axes, state), axes.vector(Vec2::new(state.1[1], state.1[2]))];
                let gap = unknowns.iter().zip(&shapes).fold(inner, |gap, (&unknown, shape)| {
                    [
                        gap[0] - case.values[unknown] * shape[0],
                        gap[1] - case.values[unknown] * shape[1],
                    ]
                });
                found
                    .gap
                    .iter_mut()
                    .zip(products(&gap, &gap))
                    .for_each(|(sum, product)| *sum += length * product);
                let effect = traction(axes, state, weight * curve.normal(xi));
                found
                    .work
                    .iter_mut()
                    .zip(&modes)
                    .for_each(|(work, mode)| *work += work_on(mode, effect));
            }
            point += 1;
        }
        (stiffnesses, findings)
    };
    curves().map(of_side).collect()
}

/// The energies of the correction on one mode, within what the supports leave free.
fn correction(
    work: Vector4<f64>,
    mut parts: [Matrix4<f64>; 2],
    held: impl Iterator<Item = Vector4<f64>>,
) -> [f64; 2] {
    parts.iter_mut().for_each(|part| part.fill_upper_triangle_with_lower_triangle());
    let mut stiffness = parts[0] + parts[1];
    (0..4).for_each(|axis| {
        stiffness[(axis, axis)] +=
            if stiffness[(axis, axis)] > 0.0 { 1e-14 * stiffness[(axis, axis)] } else { 1.0 }
    });
    let Some(lower) = stiffness.cholesky().map(|factor| factor.l()) else { return [0.0; 2] };
    let scaled = |vector: Vector4<f64>| lower.solve_lower_triangular_unchecked(&vector);
    let span = held.filter_map(|row| scaled(row).try_normalize(0.0)).fold(
        Matrix4::<f64>::zeros(),
        |span, row| {
            (row - span * row).try_normalize(1e-9).map_or(span, |new| span + new * new.transpose())
        },
    );
    let amounts = lower.tr_solve_lower_triangular_unchecked(&(scaled(work) - span * scaled(work)));
    parts.map(|part| amounts.dot(&(part * amounts)).max(0.0))
}

/// For each case and edge. The edges on one fold share its residual evenly.
pub(super) fn residuals(solved: &Solved, cases: &[&SolvedCase]) -> Vec<Vec<Residual>> {
    let (layout, tiling) = (&solved.layout, &solved.layout.tiling);
    let blank = |cell: usize| {
        vec![
            (Stiffnesses::default(), vec![Findings::default(); cases.len()]);
            layout.cell_sides(cell).len()
        ]
    };
    let of_cells = ranks::map(solved.elements.len(), blank, |cell| inspect(solved, cases, cell));
    let edges = (0..of_cells.len())
        .flat_map(|cell| layout.cell_sides(cell))
        .map(|side| leader(tiling, side.0));
    let (mut stiffnesses, mut sums) = (
        vec![Stiffnesses::default(); layout.orders.len()],
        vec![vec![Findings::default(); layout.orders.len()]; cases.len()],
    );
    for (edge, (own, findings)) in edges.zip(of_cells.into_iter().flatten()) {
        stiffnesses[edge]
            .as_flattened_mut()
            .iter_mut()
            .zip(own.as_flattened())
            .for_each(|(sum, part)| *sum += part);
        for (sums, found) in sums.iter_mut().zip(findings) {
            sums[edge] = Findings {
                gap: [0, 1].map(|part| sums[edge].gap[part] + found.gap[part]),
                work: [0, 1].map(|mode| sums[edge].work[mode] + found.work[mode]),
            };
        }
    }
    let is_driven = layout
        .site
        .volume
        .as_ref()
        .is_some_and(|volume| volume.boundaries == Boundaries::Displacement);
    // What each of the two modes does against the supports.
    let held = |edge: usize| {
        let (mut rows, mut shapes) = (Vec::new(), Vec::new());
        for (twin, lining) in
            tiling.twins(edge).filter_map(|twin| Some((twin, layout.lining(twin)?)))
        {
            let holds = lining
                .holds
                .iter()
                .filter(|hold| hold.spring.is_none())
                .map(|hold| (hold.is_rotation, hold.direction(layout.view(), twin, ANYWHERE)));
            for (is_rotation, direction) in holds.chain(
                (0..3)
                    .filter(|_| is_driven && lining.is_outer)
                    .map(|axis| (false, Vec3::ith(axis, 1.0))),
            ) {
                let mut effect = [Vec3::zeros(); 2];
                effect[usize::from(is_rotation)] = direction;
                rows.push(
                    next_modes(layout, twin, ANYWHERE, &mut shapes)
                        .map(|mode| work_on(&mode, effect)),
                );
            }
        }
        rows
    };
    let of_case = |(case, mut sums): (&&SolvedCase, Vec<Findings>)| {
        let mut shapes = Vec::new();
        for push in &case.pushes {
            let modes = next_modes(layout, push.edge, push.xi, &mut shapes);
            (0..2).for_each(|index| {
                sums[leader(tiling, push.edge)].work[index] -= work_on(&modes[index], push.effect)
            });
        }
        let of_edge = |edge: usize| {
            let (first, rows) = (leader(tiling, edge), held(edge));
            let of_modes = [0, 1].map(|index| {
                correction(
                    sums[first].work[index],
                    stiffnesses[first][index],
                    rows.iter().map(|row| row[index]),
                )
            });
            [0, 1].map(|part| {
                (sums[first].gap[part] + of_modes[0][part] + of_modes[1][part])
                    / tiling.twins(edge).count() as f64
            })
        };
        (0..sums.len()).into_par_iter().map(of_edge).collect()
    };
    cases.iter().zip(sums).map(of_case).collect()
}
