//! How far the cells' fields are from the frame, from each other's flux, and from the data.

use faer::Mat;
use rayon::prelude::*;
use trefftz_core::Vec2;
use trefftz_core::quadrature::gauss;
use trefftz_heat::leg_shapes;

use crate::heat::recovery::{Solved, State};

/// The points of an edge beyond its degree.
const MORE_POINTS: usize = 4;

/// The root mean squares along one edge in one state.
#[derive(Clone, Copy, Default)]
pub(super) struct OfEdge {
    /// Between the cells' temperatures and the frame's or the prescribed one.
    pub(super) gap: f64,
    /// What the fluxes times the thickness fail to balance.
    pub(super) jump: f64,
}

/// One cell in one state.
#[derive(Clone, Copy, Default)]
pub(super) struct OfCell {
    /// The mean square of the slope along its sides, and the largest temperature there.
    pub(super) slope: f64,
    pub(super) level: f64,
    /// The root mean square of the temperature that its solutions miss for want of a higher degree.
    pub(super) missed: f64,
    /// The length over which that varies.
    pub(super) length: f64,
}

/// Each has one entry for each state.
pub(super) struct Residuals {
    pub(super) edges: Vec<Vec<OfEdge>>,
    pub(super) cells: Vec<Vec<OfCell>>,
    /// For each edge: the conductance k p / h across it.
    pub(super) conductances: Vec<f64>,
}

/// A cell's temperature and inflow at the points of one of its edges.
type Trace = [Mat<f64>; 2];

/// That of some values at Gauss's points, without their first few terms in Legendre's polynomials.
fn mean_square(nodes: &[(f64, f64)], mut values: Vec<f64>, skipped: usize) -> f64 {
    let mut shapes = Mat::zeros(skipped, nodes.len());
    for (i, node) in nodes.iter().enumerate().filter(|_| skipped > 0) {
        leg_shapes(node.0, shapes.col_as_slice_mut(i));
    }
    for shape in shapes.row_iter() {
        let mean: f64 = (0..nodes.len()).map(|i| 0.5 * nodes[i].1 * shape[i] * values[i]).sum();
        values.iter_mut().zip(shape.iter()).for_each(|(value, shape)| *value -= mean * shape);
    }
    nodes.iter().zip(values).map(|(node, value)| 0.5 * node.1 * value * value).sum()
}

impl Solved {
    fn nodes(&self, edge: usize) -> &'static [(f64, f64)] {
        gauss(self.layout.degree(edge) + MORE_POINTS)
    }

    /// The temperature that a cell's sources and storage leave unbalanced in each state, and its length.
    fn unbalanced(&self, cell: usize, states: &[&State], found: &mut [OfCell]) {
        let (site, make, definition) =
            (&self.layout.site, self.layout.make(cell), &self.cells[cell].definition);
        let (Some(degree), count) = (definition.moments, definition.moments_per_region()) else {
            return;
        };
        for ((region, first), conductor) in self.regions(cell).zip(definition.conductors()) {
            let varying = || {
                make.sources[region]
                    .iter()
                    .filter(|&&load| !site.model.loads[load].value.is_constant())
            };
            // Data that is not finite here has been refused already, or is at no time that counts.
            let source = |set: usize, point: Vec2| {
                let State { case, time, .. } = *states[set];
                let parts = varying().map(|&load| {
                    Ok(site.cases[case].factors[load]
                        * site.model.loads[load].value.when(point.push(0.0), time)?)
                });
                parts.sum::<crate::error::Result<f64>>().map(|sum| sum * make.thickness)
            };
            let projected = varying()
                .next()
                .and_then(|_| self.project((cell, region), states.len(), source).ok());
            for (set, (state, found)) in states.iter().zip(found.iter_mut()).enumerate() {
                // The particular solutions balance all but the two highest degrees.
                let left = (count - 2 * degree - 1..count).map(|moment| {
                    let stored = state
                        .rates
                        .get(first + moment)
                        .map_or(0.0, |rate| conductor.capacity * rate);
                    (projected.as_ref().map_or(0.0, |own| own.moments[(moment, set)]) - stored)
                        .powi(2)
                });
                let left = left.sum::<f64>()
                    + projected.as_ref().map_or(0.0, |own| own.missed[set].powi(2));
                let diffusion = site.timing.as_ref().map_or(f64::MAX, |_| {
                    (state.time * conductor.conductivity / conductor.capacity).sqrt()
                });
                let length =
                    (0.25 * definition.polygon.diameter() / degree as f64).min(0.3 * diffusion);
                let missed = left.sqrt() * length * length / conductor.conductivity;
                if missed > found.missed {
                    (found.missed, found.length) = (missed, length);
                }
            }
        }
    }

    fn traces(&self, cell: usize, states: &[&State]) -> (Vec<(usize, Trace)>, Vec<OfCell>) {
        let (definition, sides) = (&self.cells[cell].definition, self.layout.sides(cell));
        let along = |(&(edge, reversed), curve): (&(usize, bool), &trefftz_core::Side)| {
            let (curve, sense) = (*curve, if reversed { -1.0 } else { 1.0 });
            self.nodes(edge).iter().map(move |&(xi, weight)| {
                (curve.point(sense * xi), curve.normal(sense * xi), weight)
            })
        };
        let rule: Vec<(Vec2, Vec2, f64)> =
            sides.iter().zip(definition.polygon.sides()).flat_map(along).collect();
        let points: Vec<Vec2> = rule.iter().map(|own| own.0).collect();
        let [value, x, y] =
            self.cells[cell].fields(&points, false, self.weights(cell, states).as_ref());
        let (mut traces, mut found, mut first, mut perimeter) =
            (Vec::new(), vec![OfCell::default(); states.len()], 0, 0.0);
        for (edge, _) in sides {
            let count = self.nodes(edge).len();
            let inflow = Mat::from_fn(count, states.len(), |i, j| {
                let slope = Vec2::new(x[(first + i, j)], y[(first + i, j)]);
                definition.conductor.conductivity * rule[first + i].1.normalize().dot(&slope)
            });
            traces.push((edge, [value.subrows(first, count).to_owned(), inflow]));
            for point in (first..first + count).filter(|_| !self.layout.is_leg(edge)) {
                let length = rule[point].2 * rule[point].1.norm();
                perimeter += length;
                for (j, own) in found.iter_mut().enumerate() {
                    own.slope += length * (x[(point, j)].powi(2) + y[(point, j)].powi(2));
                    own.level = own.level.max(value[(point, j)].abs());
                }
            }
            first += count;
        }
        found.iter_mut().for_each(|own| own.slope /= perimeter);
        self.unbalanced(cell, states, &mut found);
        (traces, found)
    }

    /// `traces` are those of the edge and of its periodic image.
    fn of_edge(
        &self,
        (edge, conductance): (usize, f64),
        traces: &[(usize, &Trace)],
        (set, state): (usize, &State),
    ) -> OfEdge {
        let (layout, site) = (&self.layout, &self.layout.site);
        let (lining, curve) = (layout.lining(edge), &layout.tiling.edges()[edge].curve);
        let (mut gaps, mut jumps) = (vec![Vec::new(); traces.len()], Vec::new());
        for (i, &(xi, _)) in self.nodes(edge).iter().enumerate() {
            let point = curve.point(xi);
            let held = lining
                .hold
                .and_then(|own| site.temperature(own).when(point.push(0.0), state.time).ok());
            let framed = |edge: usize| {
                if layout.is_leg(edge) {
                    traces[0].1[0][(i, set)]
                } else {
                    layout.on_frame(edge, xi, &state.values)
                }
            };
            for (gaps, &(edge, trace)) in gaps.iter_mut().zip(traces) {
                gaps.push(trace[0][(i, set)] - held.unwrap_or_else(|| framed(edge)));
            }
            let [mut flux, mut film] = [0.0; 2];
            for &load in &lining.loads {
                let [own, coefficient] =
                    site.model.loads[load].exchange(point, state.time).unwrap_or_default();
                flux += site.cases[state.case].factors[load] * own - coefficient * framed(edge);
                film += coefficient * layout.thickness(edge);
            }
            flux += if lining.is_outer {
                state.inflow.dot(&layout.view().outward(edge, xi).xy())
            } else {
                0.0
            };
            let jump = traces.iter().map(|own| own.1[1][(i, set)]).sum::<f64>()
                - flux * layout.thickness(edge);
            // A strong convection takes up most of it.
            jumps.push(jump * conductance / (conductance + film));
        }
        // What the lifts could hold on a leg is an echo of the other sides, and no smaller cell would lower it.
        let held_by_lifts = layout.degree(edge) + usize::from(layout.is_held(edge));
        let skipped = if layout.is_leg(edge) { held_by_lifts } else { 0 };
        let square = |values: Vec<f64>| mean_square(self.nodes(edge), values, skipped);
        OfEdge {
            gap: gaps.into_iter().map(square).sum::<f64>().sqrt(),
            jump: if layout.is_held(edge) { 0.0 } else { square(jumps).sqrt() },
        }
    }

    pub(super) fn residuals(&self, states: &[&State]) -> Residuals {
        let (layout, tiling) = (&self.layout, &self.layout.tiling);
        let (traces, cells): (Vec<_>, Vec<_>) =
            (0..self.cells.len()).into_par_iter().map(|cell| self.traces(cell, states)).unzip();
        let of_edge = |edge: usize| {
            let beside = || {
                tiling.twins(edge).flat_map(|own| {
                    tiling.edges()[own].cells.into_iter().flatten().map(move |cell| (own, cell))
                })
            };
            let of_cell = |(_, cell): (usize, usize)| {
                let definition = &self.cells[cell].definition;
                let width = 2.0 * definition.polygon.area() / definition.polygon.diameter();
                definition.conductor.conductivity / width.min(tiling.edges()[edge].curve.length())
            };
            let conductance =
                layout.degree(edge).max(2) as f64 * beside().map(of_cell).fold(0.0, f64::max);
            let trace = |(edge, cell): (usize, usize)| {
                Some((edge, &traces[cell].iter().find(|own| own.0 == edge)?.1))
            };
            let own: Vec<(usize, &Trace)> = beside().filter_map(trace).collect();
            let found = states
                .iter()
                .enumerate()
                .map(|(set, state)| self.of_edge((edge, conductance), &own, (set, state)));
            (found.collect::<Vec<_>>(), conductance)
        };
        let (edges, conductances) = (0..tiling.edges().len()).into_par_iter().map(of_edge).unzip();
        Residuals { edges, cells, conductances }
    }
}
