//! Cauchy's theorem by the trapezoidal rule, on a smooth closed curve (Huh and Schultz, 1989).

use std::f64::consts::PI;

use super::complex::{Node, solve_nodes};
use crate::algebra::MOST_DENSE;
use crate::curve::Point;
use crate::error::{Result, require, require_count};
use crate::method::{Kernel, System};
use crate::region::Region;
use crate::solution::Found;

/// The factor on one node's value in the derivative of a Fourier series at another, per step between nodes.
fn derivative(count: usize, at: usize, of: usize) -> f64 {
    let (step, sign) = (PI / count as f64, if (at + of).is_multiple_of(2) { 1.0 } else { -1.0 });
    if at == of { 0.0 } else { sign * step / (step * (at as f64 - of as f64)).tan() }
}

pub(crate) fn solve(region: &Region, count: usize, kernel: Kernel) -> Result<Found> {
    region.require_laplace()?;
    require(
        region.sides().len() == 1 && region.turn(0).abs() < 1e-6,
        "needs one closed curve without a corner",
    )?;
    require_count(count, "nodes", 4..=MOST_DENSE)?;
    require(count.is_multiple_of(2), "needs an even number of nodes")?;
    let side = &region.sides()[0];
    let node = |index: usize| {
        let at = side.curve.at(index as f64 / count as f64);
        Node {
            at,
            known: side.condition.at(at).into(),
            unknowns: [None, Some(index)],
            is_given: [true, false],
        }
    };
    let nodes: Vec<Node> = (0..count).map(node).collect();
    let step = |at: usize| {
        (0..count).map(|of| derivative(count, at, of) * (nodes[of].at - nodes[at].at)).sum()
    };
    let steps: Vec<Point> = (0..count).map(step).collect();
    let row = |own: usize| {
        let pole = |other: usize| steps[other] / (nodes[other].at - nodes[own].at);
        let factor = |other: usize| match kernel {
            Kernel::Alternating if other == own => -PI * Point::i(),
            Kernel::Alternating => 2.0 * ((own + other) % 2) as f64 * pole(other),
            Kernel::Subtracted if other == own => {
                -(0..count).filter(|&any| any != own).map(pole).sum::<Point>()
            }
            Kernel::Subtracted => pole(other) + derivative(count, own, other),
        };
        (0..count).map(factor).collect()
    };
    let (nodes, unknowns) = solve_nodes(&nodes, System::Overdetermined, row)?;
    let (values, snap) = (nodes.clone(), 1e-6 * region.snap());
    // Cauchy's integral over that of 1, whose errors cancel near the boundary.
    let field = move |at: Point| {
        let weights =
            values.iter().zip(&steps).map(|((node, value), step)| (step / (node - at), value));
        let [sum, total] = weights.fold([Point::ZERO; 2], |sums, (weight, value)| {
            [sums[0] + weight * value, sums[1] + weight]
        });
        values
            .iter()
            .find(|node| (node.0 - at).norm() <= snap)
            .map_or(sum / total, |node| node.1)
            .re
    };
    Ok(Found { nodes, ..Found::new(unknowns, field) })
}
