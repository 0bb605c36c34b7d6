//! Generalized finite differences: a node's derivatives are those of the quadratic that best fits its neighbours.

use nalgebra::{SMatrix, SVector};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::algebra::{MOST_SPARSE, Sparse};
use crate::curve::Point;
use crate::error::{Error, Result, require};
use crate::region::Region;
use crate::solution::Found;

/// The nodes of a star, its centre included.
const STAR: usize = 16;

/// As shares of the spacing: how far a node may move from the grid along each axis, and how near it may be to a side.
const SHIFT: f64 = 0.25;
const CLEARANCE: f64 = 0.45;

struct Cloud {
    tree: RTree<GeomWithData<[f64; 2], usize>>,
    spacing: f64,
}

impl Cloud {
    /// The nodes around a point that it `sees`, each with its factors in u, u,x, u,y, u,xx, u,xy and u,yy there.
    fn star(
        &self,
        at: Point,
        sees: impl Fn(Point) -> bool,
    ) -> Option<Vec<(usize, SVector<f64, 6>)>> {
        let near = self
            .tree
            .nearest_neighbor_iter([at.re, at.im])
            .map(|own| (own.data, Point::new(own.geom()[0], own.geom()[1])));
        let of_node = |(node, place): (usize, Point)| {
            let Point { re: x, im: y } = (place - at) / self.spacing;
            // The usual weight 1 / d³ on each residual, but finite at the centre.
            let weight = (0.01 + x * x + y * y).powi(-3);
            (node, weight, SVector::from([1.0, x, y, 0.5 * x * x, x * y, 0.5 * y * y]))
        };
        let terms: Vec<_> =
            near.take(4 * STAR).filter(|own| sees(own.1)).take(STAR).map(of_node).collect();
        let normal: SMatrix<f64, 6, 6> =
            terms.iter().map(|(_, weight, own)| *weight * own * own.transpose()).sum();
        let (factors, scales) = (
            normal.cholesky()?,
            SVector::from([0, 1, 1, 2, 2, 2].map(|order| self.spacing.powi(-order))),
        );
        Some(
            terms
                .iter()
                .map(|(node, weight, own)| {
                    (*node, factors.solve(&(*weight * own)).component_mul(&scales))
                })
                .collect(),
        )
    }
}

pub(crate) fn solve(region: &Region, spacing: f64, seed: u64) -> Result<Found> {
    let extent = (region.bounds[1] - region.bounds[0]) / spacing;
    let is_allowed = spacing > 0.0 && (extent.re + 2.0) * (extent.im + 2.0) <= MOST_SPARSE as f64;
    require(
        is_allowed,
        &format!("needs a positive spacing that gives at most {MOST_SPARSE} nodes"),
    )?;
    region.require_no_slit()?;
    // Each with its factors on the derivatives, made free of units, and its value.
    let mut nodes: Vec<(Point, [f64; 6], f64)> = Vec::new();
    for (side, length) in region.sides().iter().zip(&region.lengths) {
        let (mut walked, count) = (0.0, (length / spacing).round().max(1.0));
        for own in side.curve.panels(33 * count as usize, 1) {
            let is_due = (walked * count / length + 0.5).floor()
                < ((walked + own.weight) * count / length + 0.5).floor();
            let (given, normal) = (side.condition.at(own.at), spacing * own.normal);
            nodes.extend(is_due.then_some(match side.condition.is_value {
                true => (own.at, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0], given),
                false => (own.at, [0.0, normal.re, normal.im, 0.0, 0.0, 0.0], spacing * given),
            }));
            walked += own.weight;
        }
    }
    let mut random = fastrand::Rng::with_seed(seed);
    for at in region.grid(spacing) {
        let at = at + 2.0 * SHIFT * spacing * Point::new(random.f64() - 0.5, random.f64() - 0.5);
        let equation = region.problem.equation_at(at);
        let scale = spacing * spacing / (equation.factors[3] + equation.factors[5]);
        let is_clear = region.encloses(at) && region.clearance(at) > CLEARANCE * spacing;
        nodes.extend(
            is_clear
                .then(|| (at, equation.factors.map(|own| scale * own), scale * equation.source)),
        );
    }
    let entries =
        nodes.iter().enumerate().map(|(node, own)| GeomWithData::new([own.0.re, own.0.im], node));
    let (cloud, mut equations) =
        (Cloud { tree: RTree::bulk_load(entries.collect()), spacing }, Sparse::new(nodes.len()));
    let too_few =
        || Error::Method("needs a spacing that leaves several nodes across the region".into());
    for (row, &(at, factors, value)) in nodes.iter().enumerate() {
        if factors[1..] == [0.0; 5] {
            equations.fix(row, value);
            continue;
        }
        // No star reaches across a notch.
        let is_deep = region.clearance(at) > 4.0 * spacing;
        let sees = |other: Point| {
            is_deep
                || region.encloses(0.5 * (at + other))
                || region.clearance(0.5 * (at + other)) < 0.1 * spacing
        };
        for (node, own) in cloud.star(at, sees).ok_or_else(too_few)? {
            equations.add(row, node, own.dot(&SVector::from(factors)));
        }
        equations.values[row] = value;
    }
    let unknowns = equations.free_unknowns();
    require(unknowns > 0, "needs a spacing that leaves several nodes across the region")?;
    let values = equations.solve()?;
    let field = move |at| {
        cloud
            .star(at, |_| true)
            .map_or(f64::NAN, |star| star.iter().map(|(node, own)| own[0] * values[*node]).sum())
    };
    Ok(Found::new(unknowns, field))
}
