//! A cell's share of the mean displacement, by which free motions are removed.

use nalgebra::{Matrix3, Matrix6, Vector6};
use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, Vec3};
use trefftz_voronoi::Filling;

use super::recovery::{Solved, SolvedCase};
use super::values::displacement;
use super::volume::{Volume, linear};
use crate::analysis::rigid::Action;

/// Points of the model, each with its weight and a displacement.
type Samples = Vec<(Vec3, f64, Vec3)>;

/// The displacement beyond the mean strain's, along those sides that the first mesh has.
fn along_sides(solved: &Solved, case: &SolvedCase, cell: usize, volume: &Volume) -> Samples {
    let (layout, axes) = (&solved.layout, solved.layout.view().axes(cell));
    // On a straight side, the higher modes are orthogonal to every rigid motion.
    let order = |edge: usize| match solved.weights.is_empty()
        && !layout.tiling.edges()[edge].curve.is_curved()
    {
        true => layout.orders[edge].min(3),
        false => layout.orders[edge],
    };
    let along = |edge: usize| {
        let (curve, rule, mut shapes) =
            (layout.tiling.edges()[edge].curve, gauss(order(edge) / 2 + 2), Vec::new());
        let shifts: Vec<Vec3> = if solved.weights.is_empty() {
            let shift = |node: &(f64, f64)| {
                layout.shapes_of_order(edge, order(edge), node.0, &mut shapes);
                layout
                    .edge_unknowns(edge)
                    .zip(&shapes)
                    .map(|(own, shape)| case.values[own] * shape[0])
                    .sum()
            };
            rule.iter().map(shift).collect()
        } else {
            let points: Vec<Vec2> = rule
                .iter()
                .map(|node| curve.point(node.0) - solved.elements[cell].origin)
                .collect();
            solved
                .states(case, cell, &points)
                .iter()
                .map(|state| displacement(axes, state))
                .collect()
        };
        rule.iter().zip(shifts).map(move |(&(xi, weight), shift)| {
            (
                curve.point(xi).push(0.0),
                weight * curve.tangent(xi).norm(),
                shift - linear(&case.strain, volume.arm(curve.point(xi))),
            )
        })
    };
    layout
        .cell_sides(cell)
        .into_iter()
        .filter(|side| layout.lining(side.0).is_some())
        .flat_map(|side| along(side.0))
        .collect()
}

fn over_area(solved: &Solved, case: &SolvedCase, cell: usize) -> Samples {
    let (element, axes) = (&solved.elements[cell], solved.layout.view().axes(cell));
    let order = element.membrane().sides.iter().map(|side| side.0).fold(2, usize::max);
    let (points, areas): (Vec<_>, Vec<f64>) =
        element.membrane().area_rule(order + 2).into_iter().unzip();
    let states = solved.states(case, cell, &points).into_iter().zip(points).zip(areas);
    states
        .map(|((state, point), area)| {
            (axes.point(element.origin + point), area, displacement(axes, &state))
        })
        .collect()
}

/// A rule for quadratics over the material of a grain, without displacements.
fn shape_of_grain(solved: &Solved, cell: usize) -> Samples {
    let (element, insert) = (&solved.elements[cell], solved.layout.make(cell).insert.iter());
    let voids = insert
        .filter(|insert| insert.core.filling == Filling::Void)
        .map(|insert| insert.core.ellipse);
    let less = voids.flat_map(|void| {
        void.radii().into_iter().flat_map(move |radius| {
            [-1.0, 1.0].map(|sign| (sign * 0.5_f64.sqrt() * radius, -0.25 * void.area()))
        })
    });
    element
        .membrane()
        .polygon
        .area_rule(2)
        .into_iter()
        .chain(less)
        .map(|(point, area)| ((element.origin + point).push(0.0), area, Vec3::zeros()))
        .collect()
}

/// The products of its body's rigid motions with each other, and with the displacement.
pub(super) fn products(
    solved: &Solved,
    case: &SolvedCase,
    cell: usize,
) -> (Matrix6<f64>, Vector6<f64>) {
    let (site, element) = (&solved.layout.site, &solved.elements[cell]);
    let (body, mut overlap) = (&site.bodies[solved.layout.make(cell).body], Vector6::zeros());
    let samples = if let Some(volume) = &site.volume {
        along_sides(solved, case, cell, volume)
    } else if let Some([x, y, z, turn]) = element.integrals(&solved.inputs(case, cell)) {
        overlap = body.work(&Action {
            at: element.origin.push(0.0),
            force: Vec3::new(x, y, z),
            moment: turn * Vec3::z(),
        });
        shape_of_grain(solved, cell)
    } else {
        over_area(solved, case, cell)
    };
    // The samples' weight, and their first and second moments about the body's centre.
    let (mut mass, mut first, mut second) = (0.0, Vec3::zeros(), Matrix3::zeros());
    let mut resultant = Action { at: body.centre, ..Action::default() };
    for (at, weight, shift) in samples {
        let arm = at - body.centre;
        (mass, first) = (mass + weight, first + weight * arm);
        second += weight * arm * arm.transpose();
        resultant.force += weight * shift;
        resultant.moment += weight * arm.cross(&shift);
    }
    let (coupling, inertia) =
        (first.cross_matrix() / body.size, Matrix3::from_diagonal_element(second.trace()) - second);
    let mut gram = Matrix6::from_diagonal_element(mass);
    gram.fixed_view_mut::<3, 3>(3, 0).copy_from(&coupling);
    gram.fixed_view_mut::<3, 3>(0, 3).copy_from(&coupling.transpose());
    gram.fixed_view_mut::<3, 3>(3, 3).copy_from(&(inertia / (body.size * body.size)));
    (
        gram.component_mul(&(body.freedoms * body.freedoms.transpose())),
        overlap + body.work(&resultant),
    )
}
