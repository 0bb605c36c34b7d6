//! Line loads and point loads.

use std::collections::BTreeMap;

use trefftz_core::quadrature::gauss;
use trefftz_core::{Side, Vec2};
use trefftz_mesh::{Location, show_point};
use trefftz_plate::CellLoad;

use super::{Concentration, Loading};
use crate::error::{Error, Result};
use crate::model::{Selection, Value};
use crate::plate::layout::node_unknowns;
use crate::plate::select::through_a_cell;

/// Points at which a line load is integrated along one side.
const POINTS: usize = 20;

impl Loading<'_> {
    /// `forces` are at values of ξ.
    fn add_on_edge(&mut self, edge: usize, forces: &[(f64, f64)]) {
        let side = self.layout.tiling.edges()[edge];
        let (mut sums, mut shapes): (Vec<(usize, f64)>, _) =
            (self.layout.edge_unknowns(edge).map(|unknown| (unknown, 0.0)).collect(), Vec::new());
        for &(xi, force) in forces {
            self.layout.shapes(edge, xi, &mut shapes);
            sums.iter_mut().zip(&shapes).for_each(|(sum, shape)| sum.1 += force * shape[0]);
        }
        self.add_on_frame(
            self.layout.bodies[side.vertices[0]],
            Some(edge),
            sums,
            forces.iter().map(|&(xi, force)| (side.curve.point(xi), force)).collect(),
        );
    }

    fn concentrate(&mut self, point: Vec2, place: Location, is_force: bool) {
        self.loads.concentrations.push(Concentration { load: self.load, point, place, is_force });
    }

    pub(super) fn add_line(&mut self, on: &Selection, value: &Value) -> Result<()> {
        let (tiling, line) = (&self.layout.tiling, self.layout.selector().line(on)?);
        let mut visits = BTreeMap::new();
        for (edge, [from, to]) in line.stretches {
            let side = tiling.edges()[edge];
            let force = |&(node, weight): &(f64, f64)| {
                let xi = 0.5 * (from + to + node * (to - from));
                Ok((
                    xi,
                    value.at(side.curve.point(xi))?
                        * 0.5
                        * weight
                        * (to - from)
                        * side.curve.tangent(xi).norm(),
                ))
            };
            self.add_on_edge(edge, &gauss(POINTS).iter().map(force).collect::<Result<Vec<_>>>()?);
            for (xi, vertex) in [from, to].into_iter().zip(side.vertices) {
                if xi.abs() == 1.0 {
                    *visits.entry(vertex).or_insert(0) += 1;
                } else if to - from > 1e-6 {
                    self.concentrate(side.curve.point(xi), Location::Edge(edge, xi), false);
                }
            }
        }
        visits.into_iter().filter(|visit| visit.1 == 1).for_each(|(vertex, _)| {
            self.concentrate(tiling.vertices()[vertex], Location::Vertex(vertex), false)
        });
        for segment in line.crossings {
            if !value.is_constant() {
                return Err(through_a_cell(&segment).help("a line load that varies needs sides along it: mesh them, or give the mesh as an `outline`"));
            }
            let ends = [segment.start(), segment.end()];
            self.add_source(&[segment], value.at(ends[0])?, |origin| {
                CellLoad::UnitLine(ends.map(|end| (end - origin).into()))
            });
            ends.into_iter().for_each(|end| {
                tiling
                    .locations(end)
                    .into_iter()
                    .take(1)
                    .for_each(|place| self.concentrate(end, place, false))
            });
        }
        Ok(())
    }

    pub(super) fn add_points(&mut self, on: &Selection, value: &Value) -> Result<()> {
        let layout = self.layout;
        for (point, place) in layout.selector().points(on)? {
            let (amount, cells) = (value.at(point)?, layout.tiling.cells_touching(place));
            let insert = cells
                .iter()
                .find_map(|&cell| layout.insert(cell))
                .filter(|insert| (point - insert.centre).norm() <= insert.annulus.radius());
            if let Some(column) = cells
                .iter()
                .find_map(|&cell| layout.make(cell).column)
                .or(insert.and_then(|insert| insert.column))
            {
                let (hub, arm) = (layout.hub(column), point - layout.site.columns[column].at);
                self.add_on_frame(
                    layout.bodies[hub],
                    None,
                    node_unknowns(hub).zip([amount, amount * arm.y, -amount * arm.x]).collect(),
                    vec![(point, amount)],
                );
                continue;
            }
            if insert.is_some() {
                return Err(Error::input(format!(
                    "the point at {} is in a hole",
                    show_point(point)
                )));
            }
            if amount != 0.0 {
                self.concentrate(point, place, true);
            }
            match place {
                Location::Vertex(vertex) => {
                    let edge = layout.tiling.edges_at(vertex)[0];
                    self.add_on_edge(
                        edge,
                        &[([-1.0, 1.0][layout.tiling.edges()[edge].end_at(vertex)], amount)],
                    );
                }
                Location::Edge(edge, xi) => self.add_on_edge(edge, &[(xi, amount)]),
                Location::Cell(_) => {
                    let speck =
                        Side::straight(point, point + Vec2::new(layout.tiling.tolerance(), 0.0));
                    self.add_source(&[speck], amount, |origin| {
                        CellLoad::UnitForce((point - origin).into())
                    });
                }
            }
        }
        Ok(())
    }
}
