//! The heat that enters through supports and convections.

use std::collections::BTreeMap;

use trefftz_core::Vec2;

use super::drives::Drive;
use super::layout::Layout;
use super::recovery::{Solved, State};
use crate::Reaction;
use crate::error::Result;

/// The supports and convections of one name.
struct Gate {
    name: String,
    centre: Vec2,
    /// Where a jump of the temperature makes its flow infinite.
    jump: Option<Vec2>,
}

/// How the flows at the unknowns add up to reactions.
pub(super) struct Gates {
    gates: Vec<Gate>,
    /// Each held vertex with its held edges and their gates.
    vertices: BTreeMap<usize, Vec<[usize; 2]>>,
    /// Each edge with a support or a convection, and its gate.
    edges: Vec<(usize, Drive, usize)>,
}

impl Gates {
    pub(super) fn new(layout: &Layout) -> Self {
        let (site, tiling) = (&layout.site, &layout.tiling);
        let mut own = Self { gates: Vec::new(), vertices: BTreeMap::new(), edges: Vec::new() };
        for drive in site.drives() {
            let name = match drive {
                Drive::Hold(support) => site.model.supports[support].reaction_name(),
                Drive::Load(load) if let Some(ambient) = &site.model.loads[load].ambient => {
                    &ambient.1
                }
                Drive::Load(_) => continue,
            };
            let gate = own.gates.iter().position(|gate| gate.name == name).unwrap_or_else(|| {
                own.gates.push(Gate { name: name.into(), centre: Vec2::zeros(), jump: None });
                own.gates.len() - 1
            });
            for edge in (0..layout.orders.len()).filter(|&edge| drive.acts_on(layout.lining(edge)))
            {
                own.edges.push((edge, drive, gate));
                for vertex in
                    tiling.edges()[edge].vertices.into_iter().filter(|_| layout.is_held(edge))
                {
                    own.vertices.entry(vertex).or_default().push([edge, gate]);
                }
            }
        }
        let mut lengths = vec![0.0; own.gates.len()];
        for (gate, (_, point, length)) in
            own.edges.iter().flat_map(|edge| layout.rule(edge.0).map(|at| (edge.2, at)))
        {
            lengths[gate] += length;
            let centre = &mut own.gates[gate].centre;
            *centre += (point - *centre) * length / lengths[gate];
        }
        for corner in site.corners.iter().filter(|corner| corner.has_jump) {
            let edges = &own.vertices[&corner.vertex];
            for &[_, gate] in
                edges.iter().filter(|_| edges.iter().any(|edge| edge[1] != edges[0][1]))
            {
                own.gates[gate].jump = Some(tiling.vertices()[corner.vertex]);
            }
        }
        own
    }

    pub(super) fn warnings<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = String> + 'a {
        self.gates.iter().filter_map(|Gate { name, jump, .. }| {
            let place = layout.show((*jump)?);
            Some(format!(
                "the heat flow through `{name}` is infinite, since the temperature jumps at {place}"
            ))
        })
    }

    /// The flow through an edge that its cells' own fields put on one of its ends.
    fn share(solved: &Solved, (edge, vertex): (usize, usize), state: &State) -> f64 {
        let (layout, side) = (&solved.layout, &solved.layout.tiling.edges()[edge]);
        let cells = side.cells.into_iter().zip([1.0, -1.0]).filter(|_| !layout.is_leg(edge));
        let of_cell = |(cell, sense): (Option<usize>, f64)| {
            let cell = cell?;
            let points: Vec<Vec2> =
                layout.rule(edge).map(|own| own.1 - solved.origins[cell]).collect();
            let [_, x, y] = solved.fields((cell, false), &points, &[state]);
            let flows = layout.rule(edge).enumerate().map(|(i, (xi, _, length))| {
                let inflow = -sense
                    * side.curve.normal(xi).normalize().dot(&Vec2::new(x[(i, 0)], y[(i, 0)]));
                inflow * length * layout.shapes(edge, xi)[side.end_at(vertex)]
            });
            Some(flows.sum::<f64>() * layout.make(cell).thickness)
        };
        cells.filter_map(of_cell).sum()
    }

    /// The reactions in a state, given what must enter at each unknown. Then the sum of the sizes of their parts.
    pub(super) fn reactions(
        &self,
        solved: &Solved,
        state: &State,
        excess: &[f64],
    ) -> Result<(Vec<(String, Reaction)>, f64)> {
        let (layout, mut flows, mut size) = (&solved.layout, vec![0.0; self.gates.len()], 0.0);
        let mut add = |gate: usize, flow: f64| {
            (flows[gate], size) = (flows[gate] + flow, size + f64::abs(flow))
        };
        for (&vertex, edges) in &self.vertices {
            let is_shared = edges.iter().any(|edge| edge[1] != edges[0][1]);
            let share = |edge: &[usize; 2]| {
                if is_shared { Self::share(solved, (edge[0], vertex), state) } else { 0.0 }
            };
            let shares: Vec<f64> = edges.iter().map(share).collect();
            let rest = (excess[vertex] - shares.iter().sum::<f64>()) / edges.len() as f64;
            edges.iter().zip(shares).for_each(|(edge, share)| add(edge[1], share + rest));
        }
        for &(edge, drive, gate) in &self.edges {
            match drive {
                Drive::Hold(_) if layout.is_leg(edge) => {
                    add(gate, excess[layout.modes(edge).start])
                }
                Drive::Hold(_) => {}
                Drive::Load(load) => {
                    for (xi, point, length) in layout.rule(edge) {
                        let [flux, coefficient] =
                            layout.site.model.loads[load].exchange(point, state.time)?;
                        let flux = flux - coefficient * layout.on_frame(edge, xi, &state.values);
                        add(gate, flux * length * layout.thickness(edge));
                    }
                }
            }
        }
        let reaction = |(gate, flow): (&Gate, f64)| {
            let bare = Reaction::new(gate.centre.push(0.0).into(), [0.0; 3], [0.0; 3]);
            (gate.name.clone(), Reaction { heat: gate.jump.is_none().then_some(flow), ..bare })
        };
        Ok((self.gates.iter().zip(flows).map(reaction).collect(), size))
    }
}
