//! Five-point differences, glued to a series around each singular point (Dosiyev and Cival, 2004).
//!
//! The grid gives the series its values on an arc, and the series gives the grid its values on the rim of a
//! square within that arc. The paper alternates between the two; here they are one sparse system.

use crate::algebra::Sparse;
use crate::curve::Point;
use crate::error::{Result, require, require_count};
use crate::lattice::Lattice;
use crate::region::Region;
use crate::solution::Found;
use crate::wedge::{Series, Wedge};

/// The arc's radius and the square's half width, as shares of a singular point's room.
const ARC: f64 = 0.93;
const SQUARE: f64 = 0.5;

/// The room is at most this share of the way to another singular point, so that no arc meets a square.
const APART: f64 = 0.6;

struct Block {
    series: Series,
    half_width: f64,
}

impl Block {
    fn new(region: &Region, wedge: &Wedge, step: f64) -> Result<Self> {
        let gaps = region.wedges.iter().map(|other| APART * (other.tip - wedge.tip).norm());
        let room = gaps.filter(|&gap| gap > 0.0).fold(wedge.room, f64::min);
        let half_width = step * (SQUARE * room / step + 1e-9).floor();
        require(half_width > 0.0, "needs a step of at most half the room around a singular point")?;
        Ok(Self {
            series: Series { wedge: wedge.clone(), length: ARC * room, amounts: Vec::new() },
            half_width,
        })
    }

    /// How far a point is within the square.
    fn depth(&self, at: Point) -> f64 {
        let arm = at - self.series.wedge.tip;
        self.half_width - arm.re.abs().max(arm.im.abs())
    }
}

/// The nodes around a point, each with its weight in a bilinear function.
fn glue(lattice: &Lattice, at: Point) -> impl Iterator<Item = (usize, f64)> {
    lattice.locate(at).into_iter().flat_map(|([column, row], [x, y])| {
        let corners = [
            (0, 0, (1.0 - x) * (1.0 - y)),
            (1, 0, x * (1.0 - y)),
            (0, 1, (1.0 - x) * y),
            (1, 1, x * y),
        ];
        corners.map(|(i, j, weight)| (lattice.number([column + i, row + j]), weight))
    })
}

pub(crate) fn solve(region: &Region, step: f64, points: usize) -> Result<Found> {
    region.require_laplace()?;
    require_count(points, "points on an arc", 4..=256)?;
    let lattice = Lattice::new(region, step, 1)?;
    let mut blocks: Vec<Block> =
        region.wedges.iter().map(|wedge| Block::new(region, wedge, step)).collect::<Result<_>>()?;
    let first = |block: usize| lattice.nodes() + block * points;
    let block_at = |at: Point| blocks.iter().position(|block| block.depth(at) > -0.25 * step);
    let (mut equations, mut is_used) =
        (Sparse::new(first(blocks.len())), vec![false; lattice.nodes()]);

    // Each cell gives half of the difference along each of its edges, which makes the rules on the sides too.
    for [column, row] in lattice.cells() {
        let corners = [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]];
        if block_at(0.5 * (lattice.at(corners[0]) + lattice.at(corners[2]))).is_some() {
            continue;
        }
        for (index, place) in corners.into_iter().enumerate() {
            let (node, at) = (lattice.number(place), lattice.at(place));
            match (block_at(at), std::mem::replace(&mut is_used[node], true)) {
                (None, _) => {
                    equations.add(node, node, 1.0);
                    [1, 3].iter().for_each(|turn| {
                        equations.add(node, lattice.number(corners[(index + turn) % 4]), -0.5)
                    });
                }
                (Some(block), false) => {
                    let Series { wedge, length, .. } = &blocks[block].series;
                    equations.add(node, node, 1.0);
                    (0..points).for_each(|term| {
                        equations.add(node, first(block) + term, -wedge.term(term, *length, at).0)
                    });
                    equations.values[node] = wedge.known(at).0;
                }
                (Some(_), true) => {}
            }
        }
    }
    (0..is_used.len()).filter(|&node| !is_used[node]).for_each(|node| equations.fix(node, 0.0));
    for (index, side) in region.sides().iter().enumerate() {
        for at in lattice.edges(region, index).flatten().map(|parameter| side.curve.at(parameter)) {
            match block_at(at) {
                Some(_) => {}
                None if side.condition.is_value => {
                    equations.fix(lattice.number_at(at), side.condition.at(at))
                }
                None => {
                    equations.values[lattice.number_at(at)] += 0.5 * step * side.condition.at(at)
                }
            }
        }
    }
    for (block, Block { series, .. }) in blocks.iter().enumerate() {
        (first(block)..first(block + 1)).for_each(|term| equations.add(term, term, 1.0));
        for (at, factors) in series.wedge.projection(series.length, points) {
            for (term, factor) in (first(block)..).zip(factors) {
                glue(&lattice, at)
                    .for_each(|(node, weight)| equations.add(term, node, -factor * weight));
                equations.values[term] -= factor * series.wedge.known(at).0;
            }
        }
    }

    let (unknowns, values) = (equations.free_unknowns(), equations.solve()?);
    for (index, block) in blocks.iter_mut().enumerate() {
        block.series.amounts = values[first(index)..first(index + 1)].to_vec();
    }
    let series = blocks.iter().map(|block| block.series.clone()).collect();
    let field = move |at: Point| match blocks.iter().find(|block| block.depth(at) >= 0.0) {
        Some(block) => block.series.value(at),
        None => glue(&lattice, at).map(|(node, weight)| weight * values[node]).sum(),
    };
    Ok(Found { series, ..Found::new(unknowns, field) })
}
