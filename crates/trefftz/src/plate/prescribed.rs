//! What a support prescribes, and the constraints that follow for the modes of one side.

use nalgebra::Vector3;
use trefftz_core::quadrature::{gauss, legendre};
use trefftz_core::{Side, SideFrame, Vec2};
use trefftz_mindlin::MindlinSide;
use trefftz_plate::{KirchhoffSide, rotations_of_slope, slope_at_start};

use super::bends::ROUNDING;
use super::layout::Layout;
use super::method::EdgeFrame;
use super::site::Held;
use crate::Physics;
use crate::error::Result;
use crate::model::{Component, Restraint, Support, Value};

/// Points along a side at which prescribed values are integrated.
const POINTS: usize = 20;

/// The terms and the value of one constraint.
pub(super) type Row = (Vec<(usize, f64)>, f64);

/// A support with its named kind spelt out.
pub(super) struct Prescribed {
    pub(super) deflection: Option<Value>,
    /// rx and ry.
    rotations: [Option<Value>; 2],
    /// Whether the slope along an edge is that of the prescribed deflection.
    pub(super) follows_deflection: bool,
    /// Whether the slope across an edge is zero.
    pub(super) mirror: bool,
}

/// The combination of w, rx and ry that is the slope in a direction.
pub(super) fn slope_components(direction: Vec2) -> Vector3<f64> {
    let rotations = rotations_of_slope(direction);
    Vector3::new(0.0, rotations.x, rotations.y)
}

/// Whether a direction has a part across a side anywhere.
fn crosses(curve: &Side, direction: Vec2) -> bool {
    [-1.0, 1.0]
        .iter()
        .any(|&xi| curve.normal(xi).normalize().dot(&direction).abs() > 2.0 * ROUNDING)
}

impl Prescribed {
    pub(super) fn new(support: &Support, physics: Physics) -> Self {
        let kind = support.restraint;
        let component = |wanted: Component, zero: bool| {
            support
                .fixed
                .iter()
                .find(|entry| entry.0 == wanted)
                .map(|entry| entry.1.clone())
                .or(zero.then(|| 0.0.into()))
        };
        let deflection =
            component(Component::W, kind.is_some_and(|kind| kind != Restraint::Symmetry));
        Self {
            follows_deflection: deflection.is_some()
                && (physics == Physics::Kirchhoff || kind == Some(Restraint::Simple)),
            deflection,
            rotations: [Component::Rx, Component::Ry]
                .map(|rotation| component(rotation, kind == Some(Restraint::Clamped))),
            mirror: kind == Some(Restraint::Symmetry),
        }
    }

    /// Each prescribed rotation, with the direction of the slope that it is.
    pub(super) fn slopes(&self) -> impl Iterator<Item = (Vec2, &Value)> {
        [Vec2::y(), -Vec2::x()]
            .into_iter()
            .zip(&self.rotations)
            .filter_map(|(direction, value)| Some((direction, value.as_ref()?)))
    }

    pub(super) fn note(&self, curve: &Side, held: &mut Held) {
        held.at_all = true;
        held.condition.deflection |= self.deflection.is_some();
        held.condition.slope |=
            self.mirror || self.slopes().any(|(direction, _)| crosses(curve, direction));
        held.twist |= self.follows_deflection
            || self.slopes().any(|(direction, _)| crosses(curve, rotations_of_slope(direction)));
    }

    pub(super) fn mode_rows(&self, layout: &Layout, edge: usize) -> Result<Vec<Row>> {
        match layout.frames[edge] {
            EdgeFrame::Kirchhoff(frame) => self.thin_rows(layout, edge, frame),
            EdgeFrame::Mindlin(frame) => self.thick_rows(layout, edge, frame),
            EdgeFrame::Timoshenko(_) => Ok(Vec::new()),
        }
    }

    fn thin_rows(&self, layout: &Layout, edge: usize, frame: KirchhoffSide) -> Result<Vec<Row>> {
        let (curve, first) = (layout.tiling.edges()[edge].curve, layout.modes(edge).start);
        let mut rows: Vec<Row> = Vec::new();
        if let Some(deflection) = &self.deflection {
            let values = if deflection.is_constant() {
                vec![0.0; frame.modes()]
            } else {
                frame.fit_deflection(&curve, |xi| deflection.at(curve.point(xi)))?
            };
            rows.extend(
                frame
                    .deflection_modes()
                    .zip(values)
                    .map(|(mode, value)| (vec![(first + mode, 1.0)], value)),
            );
        }
        let slopes: Vec<(Vec2, &Value)> = self.slopes().collect();
        let is_zero = |value: &Value| {
            value.is_constant() && value.at(curve.start()).is_ok_and(|value| value == 0.0)
        };
        let both = self.deflection.is_some() && slopes.len() == 2;
        if self.mirror || (both && slopes.iter().all(|slope| is_zero(slope.1))) {
            rows.extend(frame.slope_modes().map(|mode| (vec![(first + mode, 1.0)], 0.0)));
        } else if both {
            let normal = |xi: f64| curve.normal(xi) / curve.length();
            let across = |xi: f64| {
                slopes
                    .iter()
                    .map(|(direction, value)| {
                        Ok(direction.dot(&normal(xi)) * value.at(curve.point(xi))?)
                    })
                    .sum::<Result<f64>>()
            };
            rows.extend(weak_rows(layout, edge, 2, |xi| {
                Ok((slope_components(normal(xi)), across(xi)?))
            })?);
        } else {
            // The slope along the edge is settled once the deflection is.
            for &(direction, value) in
                slopes.iter().filter(|slope| self.deflection.is_none() || crosses(&curve, slope.0))
            {
                rows.extend(weak_rows(layout, edge, 2, |xi| {
                    Ok((slope_components(direction), value.at(curve.point(xi))?))
                })?);
            }
        }
        Ok(rows)
    }

    fn thick_rows(&self, layout: &Layout, edge: usize, frame: MindlinSide) -> Result<Vec<Row>> {
        let side = layout.tiling.edges()[edge];
        let curve = side.curve;
        // On a straight edge, its first direction is free of the round-off in a very short part of it.
        let whole = side
            .root
            .map(|root| layout.site.tiling.edges()[root].curve)
            .filter(|root| !root.is_curved())
            .unwrap_or(curve);
        let along = |xi: f64| whole.tangent(xi).normalize();
        // A prescribed slope has no layer.
        let mut held = Held::NOT;
        self.note(&whole, &mut held);
        let layer_modes = frame
            .layer_modes()
            .zip([held.condition.slope, held.twist].into_iter().cycle())
            .filter(|mode| mode.1);
        let mut rows: Vec<Row> = layer_modes
            .map(|(mode, _)| (vec![(layout.modes(edge).start + mode, 1.0)], 0.0))
            .collect();
        for (direction, value) in self.slopes() {
            rows.extend(weak_rows(layout, edge, 2, |xi| {
                Ok((slope_components(direction), value.at(curve.point(xi))?))
            })?);
        }
        if self.mirror {
            rows.extend(weak_rows(layout, edge, 2, |xi| {
                Ok((slope_components(rotations_of_slope(along(xi))), 0.0))
            })?);
        }
        if let Some(deflection) = &self.deflection {
            rows.extend(weak_rows(layout, edge, 1, |xi| {
                Ok((Vector3::x(), deflection.at(curve.point(xi))?))
            })?);
            if self.follows_deflection && self.slopes().count() < 2 {
                let slope = |xi: f64| {
                    slope_at_start(
                        |step| deflection.at(curve.point(xi) + step * along(xi)),
                        -xi.signum() * whole.length() / 128.0,
                    )
                };
                rows.extend(weak_rows(layout, edge, 2, |xi| {
                    Ok((slope_components(along(xi)), slope(xi)?))
                })?);
            }
        }
        Ok(rows)
    }
}

/// Holds a combination of w, rx and ry to a value, both functions of ξ, against as many Legendre
/// polynomials as it has freedoms between the ends: the side's order less `deficit`.
fn weak_rows(
    layout: &Layout,
    edge: usize,
    deficit: usize,
    held: impl Fn(f64) -> Result<(Vector3<f64>, f64)>,
) -> Result<Vec<Row>> {
    let empty: Row = (layout.edge_unknowns(edge).map(|unknown| (unknown, 0.0)).collect(), 0.0);
    let mut rows = vec![empty; layout.order(edge) - deficit];
    let (mut shapes, mut polynomials) = (Vec::new(), vec![0.0; rows.len()]);
    for &(xi, weight) in gauss(POINTS) {
        let (components, value) = held(xi)?;
        layout.shapes(edge, xi, &mut shapes);
        legendre(xi, &mut polynomials);
        for ((terms, target), polynomial) in rows.iter_mut().zip(&polynomials) {
            *target += weight * polynomial * value;
            terms.iter_mut().zip(&shapes).for_each(|(term, &shape)| {
                term.1 += weight * polynomial * components.dot(&Vector3::from(shape))
            });
        }
    }
    Ok(rows)
}
