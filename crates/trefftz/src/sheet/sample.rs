//! A solved model as a solution sees it: at any point, and sampled for ParaView.

use trefftz_core::{Axes, Vec2};
use trefftz_voronoi::Filling;

use super::recovery::{Solved, SolvedCase};
use crate::analysis::patches::{
    self, Flat, Patch, divisions, fewest_rings, subdivide, subdivide_around,
};
use crate::analysis::picture::Canvas;
use crate::error::Result;
use crate::plot::Sketch;
use crate::solution::Structure;
use crate::{Fields, Position};

impl Structure for (Solved, Vec<SolvedCase>) {
    fn elements(&self) -> usize {
        self.0.elements.len()
    }

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields> {
        let (solved, case) = (&self.0, &self.1[case]);
        let spot = solved.layout.spot("the point", at.0.into(), None)?;
        Ok(solved.fields(case, &spot, &solved.verdict(case, &spot)))
    }

    fn errors(&self, case: usize) -> &[f64] {
        &self.1[case].errors
    }

    fn sketch(&self) -> Sketch {
        self.0.layout.sketch()
    }

    fn canvas(&self) -> Canvas<'_> {
        patches::canvas(self)
    }
}

impl Flat for (Solved, Vec<SolvedCase>) {
    fn area(&self) -> f64 {
        self.0.elements.iter().map(|element| element.membrane().polygon.area()).sum()
    }

    fn patch(&self, cell: usize, spacing: f64) -> (Patch, Axes, usize) {
        let (layout, element) = (&self.0.layout, &self.0.elements[cell]);
        let order = element.membrane().sides.iter().map(|side| side.0).fold(1, usize::max);
        let divisions = divisions(&element.membrane().polygon, spacing, order.min(2));
        let patch = match element.membrane().cavity {
            Some(cavity) => {
                let core = layout.make(cell).insert.as_ref().map(|insert| &insert.core);
                subdivide_around(
                    (&element.membrane().polygon, element.origin),
                    cavity,
                    core.map(|own| (own.ellipse, own.filling != Filling::Void)),
                    divisions.clamp(fewest_rings(layout.site.surface.holes.len()), 20),
                )
            }
            None => subdivide(&layout.tiling.polygon(cell), divisions),
        };
        (patch, *layout.view().axes(cell), order)
    }

    fn sample(&self, (case, cell): (usize, usize), patch: &Patch, _spacing: f64) -> Vec<f64> {
        let (solved, layout) = (&self.0, &self.0.layout);
        let points: Vec<Vec2> =
            patch.points.iter().map(|point| point - solved.elements[cell].origin).collect();
        let (outer, inner) = points.split_at(points.len() - patch.inner[0]);
        let (case, physics) = (&self.1[case], layout.site.model.physics);
        let outer = solved
            .states(case, cell, outer)
            .into_iter()
            .map(|state| layout.values(cell, false, &state));
        let inner = solved
            .inner_states(case, cell, inner)
            .into_iter()
            .map(|state| layout.values(cell, true, &state));
        outer
            .chain(inner)
            .flat_map(|values| {
                values.into_iter().take(physics.fields().len() + physics.derived().len())
            })
            .collect()
    }

    fn labels(&self, cell: usize) -> Option<(usize, [(usize, f64); 2])> {
        let (layout, make) = (&self.0.layout, self.0.layout.make(cell));
        let grains = [make.grain, make.insert.as_ref().map_or(make.grain, |insert| insert.grain)];
        make.medium.as_ref().map(|_| {
            (
                layout.site.surface.cells[layout.tiling.root(cell)].1,
                grains.map(|grain| (grain.phase, grain.poling)),
            )
        })
    }
}
