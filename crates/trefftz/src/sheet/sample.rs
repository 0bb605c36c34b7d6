//! A solved model as a solution sees it: at any point, and sampled for ParaView.

use trefftz_core::{Axes, Vec2};
use trefftz_plane::{Cavity, CavityShape};

use super::element::Element;
use super::recovery::{Solved, SolvedCase, field_values};
use crate::analysis::picture::{Patch, divisions, subdivide};
use crate::error::Result;
use crate::solution::Structure;
use crate::{Fields, Position};

/// Rings from a hole's rim, or from just off a tip, out to the cell's sides.
fn subdivide_around(element: &Element, cavity: Cavity, divisions: usize) -> Patch {
    let (sides, is_tip) = (element.membrane().polygon.sides(), cavity.shape == CavityShape::Tip);
    let steps = (8 * divisions).div_ceil(sides.len());
    // The ends of a slit cell stay just off the crack, each on its own side.
    let end = |spoke: usize| {
        let side = (spoke / steps).min(sides.len() - 1);
        sides[side].point(
            (2.0 * (spoke - side * steps) as f64 / steps as f64 - 1.0).clamp(-0.9999, 0.9999),
        )
    };
    let ends: Vec<Vec2> = (0..steps * sides.len() + usize::from(is_tip)).map(end).collect();
    let rings = (usize::from(is_tip)..=divisions).map(|ring| ring as f64 / divisions as f64);
    let points: Vec<Vec2> = rings
        .flat_map(|share| ends.iter().map(move |&end| element.origin + cavity.towards(end, share)))
        .collect();
    let count = ends.len();
    let corners = (0..points.len() - count)
        .map(|a| [a, a - a % count + (a + 1) % count])
        .filter(|[a, b]| !is_tip || b > a);
    let triangles =
        corners.flat_map(|[a, b]| [[a, a + count, b + count], [a, b + count, b]]).collect();
    Patch { points, triangles }
}

impl Structure for (Solved, Vec<SolvedCase>) {
    fn elements(&self) -> usize {
        self.0.elements.len()
    }

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields> {
        let (solved, case) = (&self.0, &self.1[case]);
        let spot = solved.layout.spot("the point", at.0.into(), None)?;
        Ok(solved.fields(case, &spot, &solved.verdict(case, &spot)))
    }

    fn area(&self) -> f64 {
        self.0.elements.iter().map(|element| element.membrane().polygon.area()).sum()
    }

    fn patch(&self, cell: usize, spacing: f64) -> (Patch, Axes, usize) {
        let (layout, element) = (&self.0.layout, &self.0.elements[cell]);
        let order = element.membrane().sides.iter().map(|side| side.0).fold(1, usize::max);
        let divisions = divisions(&element.membrane().polygon, spacing, order.min(2));
        let patch = match element.membrane().cavity {
            Some(cavity) => subdivide_around(element, cavity, divisions.clamp(10, 20)),
            None => subdivide(&layout.tiling.polygon(cell), divisions),
        };
        (patch, *layout.view().axes(cell), order)
    }

    fn sample(&self, (case, cell): (usize, usize), patch: &Patch, _spacing: f64) -> Vec<f64> {
        let (solved, layout) = (&self.0, &self.0.layout);
        let points: Vec<Vec2> =
            patch.points.iter().map(|point| point - solved.elements[cell].origin).collect();
        let values = |state| {
            field_values(layout.view().axes(cell), &layout.make(cell).stiffness, state)
                .into_iter()
                .take(layout.site.model.physics.fields().len())
        };
        solved.states(&self.1[case], cell, &points).iter().flat_map(values).collect()
    }

    fn errors(&self, case: usize) -> &[f64] {
        &self.1[case].errors
    }
}
