//! The cells that meet along an edge, and their solutions at its collocation points.

use std::ops::Range;

use trefftz_core::quadrature::gauss;
use trefftz_core::{Axes, Vec2, Vec3};

use super::Problem;
use crate::sheet::element::of_grain;
use crate::sheet::values::{displacement, traction};

/// One cell's side of an edge.
pub(super) struct Wing {
    pub(super) edge: usize,
    pub(super) cell: usize,
    /// Among the edge's unknowns.
    pub(super) columns: Range<usize>,
    /// 1 if the edge's normal points out of the cell, otherwise -1.
    pub(super) sense: f64,
}

/// The displacements and tractions of all unknowns of an edge at one point.
pub(super) struct Sample {
    pub(super) xi: f64,
    pub(super) length: f64,
    /// For each column.
    pub(super) columns: Vec<[Vec3; 2]>,
}

pub(super) struct Seam {
    pub(super) edge: usize,
    pub(super) wings: Vec<Wing>,
    pub(super) unknowns: Vec<usize>,
}

impl Problem<'_> {
    pub(super) fn seam(&self, edge: usize) -> Seam {
        let (tiling, mut seam) =
            (&self.solved.layout.tiling, Seam { edge, wings: Vec::new(), unknowns: Vec::new() });
        for twin in tiling.twins(edge) {
            for (cell, sense) in tiling.edges()[twin]
                .cells
                .into_iter()
                .zip([1.0, -1.0])
                .filter_map(|(cell, sense)| Some((cell?, sense)))
            {
                let first = seam.unknowns.len();
                seam.unknowns.extend(self.solved.weights[cell].clone());
                seam.wings.push(Wing {
                    edge: twin,
                    cell,
                    columns: first..seam.unknowns.len(),
                    sense,
                });
            }
        }
        seam
    }

    /// A wing's displacement and traction for each of its weights, at some points.
    pub(super) fn columns(&self, wing: &Wing, places: &[f64]) -> Vec<Vec<[Vec3; 2]>> {
        let (curve, element) =
            (self.solved.layout.tiling.edges()[wing.edge].curve, &self.solved.elements[wing.cell]);
        let points: Vec<Vec2> = places.iter().map(|&xi| curve.point(xi) - element.origin).collect();
        let (states, axes) = (
            element.solutions().map_or(Vec::new(), |solutions| solutions.unit_states(&points)),
            Axes::global(),
        );
        let at = |(index, &xi): (usize, &f64)| {
            let normal = wing.sense * curve.normal(xi).normalize();
            states
                .iter()
                .map(|own| of_grain(own[index]))
                .map(|state| [displacement(&axes, &state), traction(&axes, &state, normal)[0]])
                .collect()
        };
        places.iter().enumerate().map(at).collect()
    }

    pub(super) fn samples(&self, seam: &Seam) -> Vec<Sample> {
        let (layout, curve) =
            (&self.solved.layout, self.solved.layout.tiling.edges()[seam.edge].curve);
        let share = |wing: &Wing| {
            let perimeter: f64 = self.solved.elements[wing.cell]
                .membrane()
                .polygon
                .sides()
                .iter()
                .map(|side| side.length())
                .sum();
            (wing.columns.len() / layout.site.surface.components) as f64 * curve.length()
                / perimeter
        };
        let rule = gauss(
            layout.orders[seam.edge]
                + 3
                + seam.wings.iter().map(share).fold(0.0, f64::max) as usize,
        );
        let mut samples: Vec<Sample> = rule
            .iter()
            .map(|&(xi, weight)| Sample {
                xi,
                length: weight * curve.tangent(xi).norm(),
                columns: Vec::new(),
            })
            .collect();
        for wing in &seam.wings {
            let columns = self.columns(wing, &rule.iter().map(|node| node.0).collect::<Vec<_>>());
            samples
                .iter_mut()
                .zip(columns)
                .for_each(|(sample, columns)| sample.columns.extend(columns));
        }
        samples
    }

    pub(super) fn impedances(&self, seam: &Seam) -> Vec3 {
        let of_wing = |wing: &Wing| self.solved.elements[wing.cell].impedances();
        seam.wings
            .iter()
            .map(of_wing)
            .map(|[elastic, electric, _]| Vec3::new(elastic, elastic, electric))
            .sum::<Vec3>()
            / seam.wings.len() as f64
    }
}
