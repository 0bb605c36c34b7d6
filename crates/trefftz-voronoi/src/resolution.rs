//! How many functions a cell needs, where their poles lie, and the quadrature that suits them.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use trefftz_core::{Boundary, Side, Vec2, angle_between};
use trefftz_piezo::RimMap;

use crate::GrainDefinition;

/// Beyond this degree, cells with many sides rely on the stabilisation for their rank.
const HIGHEST_DEGREE: usize = 100;
const MOST_POLES: usize = 250;
/// A graded side gets poles if it has this many times the cell's usual unknowns per length.
const DENSE: f64 = 2.5;
/// A side longer than this share of its tangents to the rim is short for a reason.
const NEAR: f64 = 0.5;
/// Beside a corner that is re-entrant by this angle, a side gets poles in any case.
const HOLLOW: f64 = 0.1;
/// A pole's distance from its side, over that side's length.
const OFFSET: f64 = 0.8;
/// Roots that are treated together lose the digits of a pole's distance from the rim over that from the cell.
const REMOTE: f64 = 50.0;
/// The logarithm of the accuracy of the quadrature.
const DIGITS: f64 = 24.0;

pub(crate) struct Resolution {
    pub(crate) degree: usize,
    /// Places outside the cell, each with its number of poles.
    pub(crate) poles: Vec<(Vec2, usize)>,
}

fn vector(z: Complex64) -> Vec2 {
    Vec2::new(z.re, z.im)
}

/// Where a function of one root's ζ is singular, if it has a pole at this value.
fn place_of(map: &RimMap, root: usize, zeta: Complex64) -> Complex64 {
    0.5 * (zeta + map.flatness[(root, root)] / zeta)
}

impl Resolution {
    /// A side of order p has as many unknowns as p / 2 functions have solutions.
    pub(crate) fn new(cell: &GrainDefinition, map: Option<&RimMap>) -> Self {
        let sides = || cell.polygon.sides().iter().zip(&cell.sides);
        let (total, highest) = cell
            .sides
            .iter()
            .fold((0, 1), |(total, highest), side| (total + side.order, side.order.max(highest)));
        let (Some(map), Some(core)) = (map, &cell.core) else {
            return Self { degree: (total / 2).clamp(highest, HIGHEST_DEGREE), poles: Vec::new() };
        };
        // Half of the perimeter has no more than this.
        let mut densities: Vec<[f64; 2]> = sides()
            .map(|(side, frame)| [frame.order as f64 / side.length(), side.length()])
            .collect();
        densities.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut left = 0.5 * densities.iter().map(|entry| entry[1]).sum::<f64>();
        let usual = densities.iter().find(|entry| {
            left -= entry[1];
            left <= 0.0
        });
        let usual = usual.map_or(0.0, |entry| entry[0]);

        let is_usable = |pole: Vec2, distance: f64| {
            let is_outside = |point: Vec2| {
                !cell.polygon.contains(point) && cell.polygon.distance(point) > 0.5 * distance
            };
            let is_remote = core.ellipse.power(pole).sqrt() > REMOTE * distance;
            cell.medium.clusters().all(|roots| {
                let seen =
                    |&root: &usize| map.point(root, place_of(map, root, map.zeta(roots[0], pole)));
                (roots.len() == 1 || !is_remote) && roots.iter().map(seen).all(is_outside)
            })
        };
        let (mut poles, mut count, corners) = (Vec::new(), 0, cell.sides.len());
        for (index, (side, frame)) in sides().enumerate() {
            let (order, length) = (frame.order as f64, side.length());
            // Polynomials hardly reach into a pocket.
            let is_hollow = [index, (index + 1) % corners]
                .iter()
                .any(|&corner| cell.polygon.angle_at(corner) > PI + HOLLOW);
            let is_near = length > NEAR * core.ellipse.power(side.point(0.0)).sqrt();
            let own = match is_hollow {
                true if length > 1e-3 * cell.polygon.diameter() || is_near || frame.is_graded => {
                    (0.5 * order).ceil() as usize
                }
                _ if (frame.is_graded || is_near) && order > DENSE * usual * length => {
                    (0.5 * (order - usual * length)).ceil() as usize
                }
                _ => continue,
            };
            let places = [1.0, 0.5, 0.25].map(|share| share * OFFSET * length).map(|distance| {
                (side.point(0.0) + distance * side.normal(0.0).normalize(), distance)
            });
            if let Some((pole, _)) = places
                .into_iter()
                .find(|&(pole, distance)| count + own <= MOST_POLES && is_usable(pole, distance))
            {
                poles.push((pole, own));
                count += own;
            }
        }
        // Too many solutions make a cell stiff. With one degree less than its frame, effective constants are the most accurate.
        Self {
            degree: total.div_ceil(2).saturating_sub(count + 1).clamp(highest + 2, HIGHEST_DEGREE),
            poles,
        }
    }

    pub(crate) fn boundary(&self, cell: &GrainDefinition, map: Option<&RimMap>) -> Boundary {
        let Some(map) = map else { return Boundary::of_polygon(&cell.polygon, self.degree, &[]) };
        // For each root, in the plane of its Y: the singular points, each with its share of the functions' waves.
        let of_root = |root: usize| {
            let focus = map.flatness[(root, root)].sqrt();
            let mut points = vec![
                (vector(focus), 0.5 * self.degree as f64),
                (vector(-focus), 0.5 * self.degree as f64),
            ];
            for roots in cell.medium.clusters() {
                for (zeta, count) in
                    self.poles.iter().map(|&(pole, count)| (map.zeta(roots[0], pole), count as f64))
                {
                    let image = Some(zeta.conj().inv()).filter(|image| image.norm() > focus.norm());
                    points.extend(
                        roots.contains(&root).then(|| (vector(place_of(map, root, zeta)), count)),
                    );
                    points.extend(image.map(|image| {
                        (
                            vector(place_of(map, root, image)),
                            count * f64::from(roots.contains(&root)),
                        )
                    }));
                }
            }
            let mapped = |side: &Side| vector(map.half(root, side.chord())).norm();
            (root, points, cell.polygon.sides().iter().map(mapped).sum::<f64>())
        };
        let roots = &cell.medium.roots;
        let planes: Vec<_> = (0..cell.medium.law.components)
            .filter(|&root| root == 0 || roots[(root, root)] != roots[(0, 0)])
            .map(of_root)
            .collect();
        Boundary::fitted(cell.polygon.sides(), |index, part| {
            let (mut waves, mut decay) = (0.0_f64, f64::INFINITY);
            for (root, points, perimeter) in &planes {
                let side = Side::straight(
                    vector(map.half(*root, part.start())),
                    vector(map.half(*root, part.end())),
                );
                let seen = |(point, count): &(Vec2, f64)| {
                    let (start, end) = (side.start() - point, side.end() - point);
                    count
                        * angle_between(start, end)
                            .hypot(0.5 * (start.norm_squared() / end.norm_squared()).ln())
                };
                let of_poles: f64 = points[2..].iter().map(seen).sum();
                let of_degree = (seen(&points[0]) + seen(&points[1]))
                    .max(1.3 * TAU * self.degree as f64 * side.length() / perimeter);
                waves = waves.max(of_degree + of_poles);
                decay = points.iter().map(|point| side.decay(point.0)).fold(decay, f64::min);
            }
            let share = (part.length() / cell.polygon.sides()[index].length()).sqrt();
            let of_frame = share * cell.sides[index].order as f64;
            // Fitted so that H is symmetric to about 1e-10.
            let points = (0.3 * waves + waves.sqrt() + DIGITS / (2.0 * decay.ln())).max(of_frame)
                + 1.0
                + 0.2 * of_frame;
            (decay > 1.6 && points < 100.0).then_some(points.ceil() as usize)
        })
    }
}
