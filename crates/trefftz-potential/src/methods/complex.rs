//! Cauchy's theorem for β = u + iv, linear between the nodes (Schultz and Hong, 1989).
//!
//! A slope gives v along its side, since ∂v/∂s = ∂u/∂n, but for one constant on each stretch of such sides.

use std::f64::consts::TAU;

use crate::algebra::{Dense, MOST_DENSE};
use crate::curve::{Point, distance_to};
use crate::error::{Result, require_count};
use crate::method::System;
use crate::region::Region;
use crate::solution::Found;

/// The weak system is blind to a zigzag along the boundary, whose singular value is below this share of the largest.
const BLIND: f64 = 1e-9;

/// More corners would need a polynomial that swings between them.
const MOST_CORNERS: usize = 8;

/// A corner's second derivative is a difference over one part in so many of the nodes to each hand.
/// Over fewer, it would be as much the nodes' errors as the function.
const PARTS: usize = 12;

/// β at a node is `known`, plus the unknown of each part that has one.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) at: Point,
    pub(super) known: Point,
    pub(super) unknowns: [Option<usize>; 2],
    /// Whether u is given, and whether a slope is.
    pub(super) is_given: [bool; 2],
}

/// Solves Σⱼ Γₖⱼ βⱼ = 0 at all nodes k, given each row of Γ. Returns β, and the number of unknowns.
pub(super) fn solve_nodes(
    nodes: &[Node],
    system: System,
    row: impl Fn(usize) -> Vec<Point>,
) -> Result<(Vec<(Point, Point)>, usize)> {
    let count =
        nodes.iter().flat_map(|node| node.unknowns).flatten().max().map_or(0, |last| last + 1);
    let (units, mut equations) = ([Point::ONE, Point::i()], Dense::default());
    for (index, own) in nodes.iter().enumerate() {
        let (mut factors, mut rest) = (vec![Point::ZERO; count], Point::ZERO);
        for (node, factor) in nodes.iter().zip(row(index)) {
            rest -= factor * node.known;
            for (unknown, unit) in node.unknowns.iter().zip(units) {
                unknown.iter().for_each(|&unknown| factors[unknown] += factor * unit);
            }
        }
        // Γₖₖ is near -πi, so the real part is the strong one where u is given.
        let is_used = match system {
            System::Strong => own.is_given,
            System::Weak => [own.is_given[1], own.is_given[0]],
            System::Overdetermined => [true; 2],
        };
        for (unit, _) in units.iter().zip(is_used).filter(|own| own.1) {
            equations.push(factors.iter().map(|factor| (factor / unit).re), (rest / unit).re);
        }
    }
    let found = equations.solve(BLIND)?;
    let value = |node: &Node| {
        let [u, v] = node.unknowns.map(|own| own.map_or(0.0, |own| found[own]));
        node.known + Point::new(u, v)
    };
    let zero =
        Point::new(0.0, value(nodes.iter().find(|node| node.is_given[1]).unwrap_or(&nodes[0])).im);
    Ok((nodes.iter().map(|node| (node.at, value(node) - zero)).collect(), count))
}

/// Also returns the first node of each side.
fn place(region: &Region, wanted: usize) -> (Vec<Node>, Vec<usize>) {
    let sides = region.sides();
    let counts: Vec<usize> =
        (0..sides.len()).map(|side| region.share(side, |_| true, wanted)).collect();
    let firsts: Vec<usize> = (0..sides.len()).map(|side| counts[..side].iter().sum()).collect();
    let blank =
        Node { at: Point::ZERO, known: Point::ZERO, unknowns: [None; 2], is_given: [false; 2] };
    let (mut nodes, mut numbers) = (vec![blank; counts.iter().sum()], 0..);
    // From the end of a side with values, so that each stretch of slopes is met at its start.
    let start = sides.iter().position(|side| side.condition.is_value).map_or(0, |own| own + 1);
    let (mut stretch, mut conjugate) = (None, 0.0);
    for index in (start..start + sides.len()).map(|own| own % sides.len()) {
        let (side, before) = (&sides[index], &sides[region.before(index)]);
        if before.condition.is_value && !side.condition.is_value {
            (stretch, conjugate) = (numbers.next(), 0.0);
        }
        for step in 0..counts[index] {
            let ends = [step, step + 1].map(|end| end as f64 / counts[index] as f64);
            let (at, meeting) =
                (side.curve.at(ends[0]), [side, if step == 0 { before } else { side }]);
            let values: Vec<f64> = meeting
                .iter()
                .filter(|own| own.condition.is_value)
                .map(|own| own.condition.at(at))
                .collect();
            let is_given = [!values.is_empty(), values.len() < 2];
            nodes[firsts[index] + step] = Node {
                at,
                known: Point::new(
                    values.iter().sum::<f64>() / values.len().max(1) as f64,
                    if is_given[1] { conjugate } else { 0.0 },
                ),
                unknowns: [
                    if is_given[0] { None } else { numbers.next() },
                    if is_given[1] { stretch } else { numbers.next() },
                ],
                is_given,
            };
            if !side.condition.is_value {
                conjugate += side
                    .curve
                    .rule(ends, 6)
                    .map(|own| own.weight * side.condition.at(own.at))
                    .sum::<f64>();
            }
        }
    }
    (nodes, firsts)
}

/// The factors on a panel's two values that give its linear function at any point.
fn linear([start, end]: [Point; 2], at: Point) -> [Point; 2] {
    [(end - at) / (end - start), (at - start) / (end - start)]
}

/// ∫ dz / (z - at) along a panel.
fn pole([start, end]: [Point; 2], at: Point) -> Point {
    ((end - at) / (start - at)).ln()
}

/// One row of Γ, from ∮ (β - βₖ) / (z - zₖ) dz = 0.
fn influences(points: &[Point], own: usize) -> Vec<Point> {
    let mut row = vec![Point::ZERO; points.len()];
    for step in 1..points.len() - 1 {
        let ends = [own + step, own + step + 1].map(|end| end % points.len());
        let panel = ends.map(|end| points[end]);
        let logarithm = pole(panel, points[own]);
        ends.iter()
            .zip(linear(panel, points[own]))
            .for_each(|(&end, factor)| row[end] += factor * logarithm);
        row[own] -= logarithm;
    }
    row
}

/// At all points, a polynomial whose second derivative is 1 at one corner and 0 at the others.
fn bend(points: &[Point], corners: &[usize], own: usize) -> Vec<Point> {
    let mut factors = vec![Point::ONE];
    for &other in corners.iter().filter(|&&other| other != own) {
        // Times 1 - w / (zₒ - z), with w from the own corner.
        let gap = points[other] - points[own];
        factors.push(Point::ZERO);
        (1..factors.len())
            .rev()
            .for_each(|power| factors[power] = factors[power] - factors[power - 1] / gap);
    }
    let twice_integrated = |at: &Point| {
        let terms = factors.iter().zip(0..);
        terms
            .map(|(factor, power)| {
                factor * (at - points[own]).powi(power + 2) / f64::from((power + 1) * (power + 2))
            })
            .sum()
    };
    points.iter().map(twice_integrated).collect()
}

/// Cauchy's integral, less that of the nearest panel's function, which makes it hold on and beyond the panels.
fn value(nodes: &[(Point, Point)], at: Point) -> f64 {
    let panel = |index: usize| [nodes[index], nodes[(index + 1) % nodes.len()]];
    let extended = |[start, end]: [(Point, Point); 2]| {
        let factors = linear([start.0, end.0], at);
        factors[0] * start.1 + factors[1] * end.1
    };
    let distances = (0..nodes.len()).map(|own| (distance_to(panel(own).map(|end| end.0), at), own));
    let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |own| own.1);
    let base = extended(panel(nearest));
    let parts = (0..nodes.len())
        .map(|own| (extended(panel(own)) - base) * pole(panel(own).map(|end| end.0), at));
    base.re + parts.filter(|part| part.is_finite()).sum::<Point>().im / TAU
}

pub(crate) fn solve(
    region: &Region,
    wanted: usize,
    system: System,
    mends_corners: bool,
) -> Result<Found> {
    region.require_laplace()?;
    require_count(wanted.max(region.sides().len()), "nodes", 8..=MOST_DENSE)?;
    region.require_no_slit()?;
    let (nodes, firsts) = place(region, wanted);
    let points: Vec<Point> = nodes.iter().map(|node| node.at).collect();
    let is_corner = |&side: &usize| {
        mends_corners
            && region.turn(side).abs() > 1e-6
            && region.wedges.iter().all(|wedge| wedge.sides[0] != side)
    };
    let corners: Vec<usize> =
        (0..firsts.len()).filter(is_corner).map(|side| firsts[side]).collect();
    require_count(corners.len(), "corners to mend", 0..=MOST_CORNERS)?;
    let bends: Vec<Vec<Point>> = corners.iter().map(|&own| bend(&points, &corners, own)).collect();
    let spread = points.len().div_ceil(PARTS);
    let row = |own: usize| {
        let plain = influences(&points, own);
        let mut row = plain.clone();
        // The rule is applied to β less each bend times β'' at its corner, which is twice a divided difference.
        for (&corner, bend) in corners.iter().zip(&bends) {
            let error: Point = plain.iter().zip(bend).map(|(factor, value)| factor * value).sum();
            let three =
                [points.len() - spread, 0, spread].map(|step| (corner + step) % points.len());
            for node in three {
                let gaps = three
                    .iter()
                    .filter(|&&other| other != node)
                    .map(|&other| points[node] - points[other]);
                row[node] -= 2.0 * error / gaps.product::<Point>();
            }
        }
        row
    };
    let (nodes, unknowns) = solve_nodes(&nodes, system, row)?;
    Ok(Found { nodes: nodes.clone(), ..Found::new(unknowns, move |at| value(&nodes, at)) })
}
