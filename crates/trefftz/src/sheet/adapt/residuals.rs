//! The error in the energy norm that each edge accounts for.
//!
//! The interior fields are exact, so all error shows on the sides: as the gap between a field and
//! the frame, and as work of the tractions' jump on the modes of the next two orders.

use nalgebra::{Matrix4, Vector4};
use rayon::prelude::*;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Axes, Vec2, Vec3};
use trefftz_folded::Motion;

use crate::sheet::element::State;
use crate::sheet::layout::Layout;
use crate::sheet::recovery::{Solved, SolvedCase, displacement};
use crate::sheet::surface::leader;

/// A ξ at which no mode of a side is zero.
const ANYWHERE: f64 = 0.1234;

/// What cells find along an edge. Pairs are for the membrane and for bending.
#[derive(Clone, Copy, Default)]
struct Findings {
    gap: [f64; 2],
    /// For each of the two modes: on its three displacements and its rotation.
    work: [Vector4<f64>; 2],
    /// For each of the two modes, a pair.
    stiffness: [[Matrix4<f64>; 2]; 2],
}

/// Twice the energy of one edge's part of the error, for the membrane and for bending.
pub(super) type Residual = [f64; 2];

/// The motions at ξ of the two modes that an edge would get next.
fn next_modes(layout: &Layout, edge: usize, xi: f64, shapes: &mut Vec<Motion>) -> [[Motion; 4]; 2] {
    let (order, dimension) = (layout.orders[edge], layout.site.surface.dimension);
    layout.shapes_of_order(edge, order + 2, xi, shapes);
    [0, 1].map(|mode| {
        let mut own = [[Vec3::zeros(); 2]; 4];
        own[..dimension].copy_from_slice(&shapes[dimension * (order + 1 + mode)..][..dimension]);
        if dimension == 3 {
            own[3] = shapes[shapes.len() - 2 + mode];
        }
        own
    })
}

fn work_on(mode: &[Motion; 4], [force, moment]: Motion) -> Vector4<f64> {
    mode.map(|[shift, turn]| force.dot(&shift) + moment.dot(&turn)).into()
}

/// The force and the moment on a side with this outward normal.
fn traction(
    axes: &Axes,
    &([_, _, nx, ny, nxy], [_, _, _, mx, my, mxy, qx, qy]): &State,
    normal: Vec2,
) -> Motion {
    let on = |x: f64, y: f64| x * normal.x + y * normal.y;
    [
        axes.directions * Vec3::new(on(nx, nxy), on(nxy, ny), on(qx, qy)),
        axes.vector(Vec2::new(-on(mxy, my), on(mx, mxy))),
    ]
}

fn inspect(solved: &Solved, case: &SolvedCase, cell: usize) -> Vec<(usize, Findings)> {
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
    let (mut states, mut shapes) = (solved.states(case, cell, &points).into_iter(), Vec::new());
    let of_side = |(&(edge, reversed), curve): (&(usize, bool), &trefftz_core::Side)| {
        let mut found = Findings::default();
        for (&(xi, weight), state) in rule(edge).iter().zip(&mut states) {
            let (own, length) =
                (if reversed { -xi } else { xi }, weight * curve.tangent(xi).norm());
            let frame = layout.motion(&case.values, edge, own, &mut shapes);
            let gap = [
                displacement(axes, &state) - frame[0],
                axes.vector(Vec2::new(state.1[1], state.1[2])) - frame[1],
            ];
            found.gap = [0, 1].map(|part| found.gap[part] + length * products(&gap, &gap)[part]);
            for (index, mode) in next_modes(layout, edge, own, &mut shapes).iter().enumerate() {
                found.work[index] +=
                    work_on(mode, traction(axes, &state, weight * curve.normal(xi)));
                for (i, j) in (0..4).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                    found.stiffness[index]
                        .iter_mut()
                        .zip(products(&mode[i], &mode[j]))
                        .for_each(|(matrix, product)| matrix[(i, j)] += length * product);
                }
            }
        }
        (leader(&layout.tiling, edge), found)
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

/// The edges on one fold share its residual evenly.
pub(super) fn residuals(solved: &Solved, case: &SolvedCase) -> Vec<Residual> {
    let (layout, tiling) = (&solved.layout, &solved.layout.tiling);
    let of_cells: Vec<_> = (0..solved.elements.len())
        .into_par_iter()
        .with_max_len(1 + solved.elements.len() / 64)
        .map(|cell| inspect(solved, case, cell))
        .collect();
    let (mut sums, mut shapes) = (vec![Findings::default(); layout.orders.len()], Vec::new());
    for (edge, found) in of_cells.into_iter().flatten() {
        let sum = &mut sums[edge];
        for index in 0..2 {
            sum.gap[index] += found.gap[index];
            sum.work[index] += found.work[index];
            sum.stiffness[index] =
                [0, 1].map(|part| sum.stiffness[index][part] + found.stiffness[index][part]);
        }
    }
    for push in &case.pushes {
        let modes = next_modes(layout, push.edge, push.xi, &mut shapes);
        (0..2).for_each(|index| {
            sums[leader(tiling, push.edge)].work[index] -= work_on(&modes[index], push.effect)
        });
    }
    let of_edge = |edge: usize| {
        let (sum, mut rows, mut shapes) = (&sums[leader(tiling, edge)], Vec::new(), Vec::new());
        for (twin, hold) in tiling
            .twins(edge)
            .flat_map(|twin| {
                layout
                    .lining(twin)
                    .into_iter()
                    .flat_map(|lining| &lining.holds)
                    .map(move |hold| (twin, hold))
            })
            .filter(|entry| entry.1.spring.is_none())
        {
            let mut effect = [Vec3::zeros(); 2];
            effect[usize::from(hold.is_rotation)] = hold.direction(layout.view(), twin, ANYWHERE);
            rows.push(
                next_modes(layout, twin, ANYWHERE, &mut shapes).map(|mode| work_on(&mode, effect)),
            );
        }
        let of_modes = [0, 1].map(|index| {
            correction(sum.work[index], sum.stiffness[index], rows.iter().map(|row| row[index]))
        });
        let work = [0, 1].map(|part| sum.gap[part] + of_modes[0][part] + of_modes[1][part]);
        work.map(|work| work / tiling.twins(edge).count() as f64)
    };
    (0..sums.len()).into_par_iter().map(of_edge).collect()
}
