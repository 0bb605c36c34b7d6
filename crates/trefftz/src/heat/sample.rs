//! A solved heat model as a solution sees it: at any point, sampled for ParaView, and drawn.

use trefftz_core::{Axes, Vec2};
use trefftz_heat::{Feature, Filling};

use super::recovery::{Solved, SolvedCase, State};
use crate::analysis::patches::{
    self, Flat, Patch, divisions, fewest_rings, subdivide, subdivide_around,
};
use crate::analysis::picture::Canvas;
use crate::error::Result;
use crate::plot::{Mark, Sketch};
use crate::solution::Structure;
use crate::{Fields, Position};

/// A tip is drawn with the fields at this share of the way into its cell.
const OFF_TIP: f64 = 1e-2;

/// The last state of each case comes first, then the first of each, the second of each, and so on.
fn state(cases: &[SolvedCase], index: usize) -> &State {
    let states = &cases[index % cases.len()].states;
    &states[(index / cases.len()).checked_sub(1).unwrap_or(states.len() - 1)]
}

impl Structure for (Solved, Vec<SolvedCase>) {
    fn elements(&self) -> usize {
        self.0.cells.len()
    }

    fn fields_at(&self, case: usize, at: Position) -> Result<Fields> {
        Ok(self.0.read(&self.0.layout.spot(at.0.into())?, &[state(&self.1, case)]).swap_remove(0))
    }

    fn errors(&self, case: usize) -> &[f64] {
        &self.1[case].errors
    }

    fn sketch(&self) -> Sketch {
        let (layout, mut sketch) = (&self.0.layout, Sketch::default());
        let model = &layout.site.model;
        for (index, edge) in layout.tiling.edges().iter().enumerate() {
            let materials = edge.cells.map(|cell| cell.map(|own| layout.make(own).conductor));
            let is_convective =
                layout.lining(index).loads.iter().any(|&own| model.loads[own].ambient.is_some());
            let mark = match materials {
                _ if layout.lining(index).hold.is_some() => Mark::Prescribed,
                _ if is_convective => Mark::Convection,
                [Some(left), Some(right)] if left == right => Mark::Element,
                [Some(_), Some(_)] => Mark::Interface,
                _ => Mark::Edge,
            };
            sketch.side(mark, &edge.curve, &Axes::global());
        }
        layout
            .site
            .surface
            .holes
            .iter()
            .for_each(|hole| sketch.ellipse(Mark::Interface, &hole.ellipse));
        sketch
    }

    fn canvas(&self) -> Canvas<'_> {
        patches::canvas(self)
    }
}

impl Flat for (Solved, Vec<SolvedCase>) {
    fn area(&self) -> f64 {
        self.0.cells.iter().map(|cell| cell.definition.polygon.area()).sum()
    }

    fn patch(&self, cell: usize, spacing: f64) -> (Patch, Axes, usize) {
        let (layout, definition) = (&self.0.layout, &self.0.cells[cell].definition);
        let order = definition.sides.iter().map(|side| side.0).fold(1, usize::max);
        let (divisions, holes) =
            (divisions(&definition.polygon, spacing, order.min(2)), &layout.site.surface.holes);
        let patch = match (layout.make(cell).content.insert, definition.feature) {
            (Some([hole, _]), Feature::Inclusion(ellipse, filling)) => subdivide_around(
                (&definition.polygon, self.0.origins[cell]),
                holes[hole].cavity(),
                Some((ellipse, filling != Filling::Void)),
                divisions.clamp(fewest_rings(holes.len()), 20),
            ),
            _ => subdivide(&layout.tiling.polygon(cell), divisions),
        };
        (patch, Axes::global(), order)
    }

    fn sample(&self, (case, cell): (usize, usize), patch: &Patch, spacing: f64) -> Vec<f64> {
        let (solved, states) = (&self.0, [state(&self.1, case)]);
        let polygon = &solved.cells[cell].definition.polygon;
        let inward = polygon.sides()[polygon.sides().len() / 2].point(0.0);
        let off_tip = OFF_TIP * inward * (spacing / inward.norm()).min(1.0);
        let local = |point: &Vec2| match point - solved.origins[cell] {
            own if solved.layout.corner(cell).is_some() && own.norm() < 0.1 * off_tip.norm() => {
                off_tip
            }
            own => own,
        };
        let points: Vec<Vec2> = patch.points.iter().map(local).collect();
        let (outer, inner) = points.split_at(points.len() - patch.inner[0]);
        let mut samples = Vec::with_capacity(3 * points.len());
        for (points, is_inside) in [(outer, false), (inner, true)] {
            let fields = solved.fields((cell, is_inside), points, &states);
            samples.extend(
                (0..points.len()).flat_map(|point| fields.each_ref().map(|own| own[(point, 0)])),
            );
        }
        samples
    }

    fn labels(&self, cell: usize) -> Option<(usize, [(usize, f64); 2])> {
        let (layout, content) = (&self.0.layout, self.0.layout.make(cell).content);
        let phases = [content.phase, content.insert.map_or(content.phase, |own| own[1])];
        Some((
            layout.site.surface.cells[layout.tiling.root(cell)].1,
            phases.map(|phase| (phase, 0.0)),
        ))
    }
}
