//! From an element's state to the fields that are reported.

use nalgebra::{Matrix3, Vector5};
use trefftz_core::{Axes, Vec2, Vec3};
use trefftz_folded::Motion;

use super::element::State;
use super::layout::Layout;
use super::stiffness::Stiffness;
use crate::Physics;
use crate::analysis::von_mises;

pub(super) fn displacement(axes: &Axes, (membrane, plate): &State) -> Vec3 {
    axes.directions * Vec3::new(membrane[0], membrane[1], plate[0])
}

/// All fields of a folded plate in their order.
fn field_values(axes: &Axes, stiffness: &Stiffness, state: &State) -> [f64; 26] {
    let (&([_, _, nx, ny, nxy], [_, _, _, mx, my, mxy, qx, qy]), thickness) =
        (state, stiffness.thickness);
    let [middle, top, bottom] = [0.0, 1.0, -1.0].map(|face| {
        let [xx, yy, xy] = [(nx, mx), (ny, my), (nxy, mxy)]
            .map(|(force, moment)| (force + face * 6.0 * moment / thickness) / thickness);
        Matrix3::new(xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, stiffness.lateral * (xx + yy))
    });
    let (shift, global) =
        (displacement(axes, state), axes.directions * middle * axes.directions.transpose());
    [
        shift.x,
        shift.y,
        shift.z,
        global.m11,
        global.m22,
        global.m33,
        global.m12,
        global.m23,
        global.m13,
        von_mises(&middle),
        nx,
        ny,
        nxy,
        mx,
        my,
        mxy,
        qx,
        qy,
        top.m11,
        top.m22,
        top.m12,
        von_mises(&top),
        bottom.m11,
        bottom.m22,
        bottom.m12,
        von_mises(&bottom),
    ]
}

/// The force and the moment on a side with this outward normal.
pub(super) fn traction(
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

/// From σxx, σyy, σxy and σzz.
pub(super) fn plane_von_mises([xx, yy, xy, zz]: [f64; 4]) -> f64 {
    let square = 0.5 * ((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) + 3.0 * xy * xy;
    // The general form is slower, but keeps the squares in range.
    if square.is_normal() {
        square.sqrt()
    } else {
        von_mises(&Matrix3::new(xx, xy, 0.0, xy, yy, 0.0, 0.0, 0.0, zz))
    }
}

impl Layout {
    /// In a plane model: σxx, σyy, σxy and σzz.
    pub(super) fn stresses(&self, cell: usize, is_inside: bool, state: &State) -> [f64; 4] {
        let (make, &([_, _, nx, ny, nxy], [.., dx, dy])) = (self.make(cell), state);
        let across = match make
            .medium_of(is_inside)
            .filter(|_| is_inside || make.stiffness.general.is_some())
        {
            Some(medium) => {
                medium.law.across.dot(&(medium.compliance * Vector5::new(nx, ny, nxy, dx, dy)))
            }
            None => make.stiffness.lateral * (nx + ny),
        };
        [nx, ny, nxy, across].map(|force| force / make.stiffness.thickness)
    }

    /// The physics' fields in their order, then its derived arrays. A rigid inclusion has zeros for all but its displacements.
    pub(super) fn values(&self, cell: usize, is_inside: bool, state: &State) -> [f64; 26] {
        let (make, physics, unit) =
            (self.make(cell), self.site.model.physics, self.site.phases.unit);
        if physics == Physics::Folded {
            return field_values(self.view().axes(cell), &make.stiffness, state);
        }
        let (&([ux, uy, nx, ny, nxy], [potential, .., dx, dy]), medium) =
            (state, make.medium_of(is_inside));
        let forces = Vector5::new(nx, ny, nxy, dx, dy);
        let (strain, stress) = (
            medium.map_or(Vector5::zeros(), |medium| medium.compliance * forces),
            forces / make.stiffness.thickness,
        );
        let all @ [.., across] = self.stresses(cell, is_inside, state);
        let equivalent = plane_von_mises(all);
        let (middle, radius) =
            (0.5 * (stress.x + stress.y), Vec2::new(0.5 * (stress.x - stress.y), stress.z).norm());
        let electric = [
            unit * potential,
            -unit * strain.w,
            -unit * strain.a,
            stress.w / unit,
            stress.a / unit,
        ];
        let derived = [
            middle + radius,
            middle - radius,
            0.5 * stress.xyz().dot(&strain.xyz()),
            -0.5 * (stress.w * strain.w + stress.a * strain.a),
        ];
        let (mut values, count) = ([0.0; 26], physics.fields().len());
        values[..10].copy_from_slice(&[
            ux, uy, 0.0, stress.x, stress.y, across, stress.z, 0.0, 0.0, equivalent,
        ]);
        values[10..15].copy_from_slice(&electric);
        values[count..count + 4].copy_from_slice(&derived);
        values
    }
}
