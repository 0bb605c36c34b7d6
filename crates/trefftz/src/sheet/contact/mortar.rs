//! The gaps of one contact on one layout.
//!
//! The pressure interpolates its values at the Gauss–Lobatto nodes of the slave's sides. Each
//! node's gap is the mean under its own shape function, so the two faces' nodes need not match.

use std::collections::{BTreeMap, HashMap, HashSet};

use trefftz_core::Vec2;
use trefftz_core::quadrature::{gauss, lobatto};

use super::faces::{Curve, Pairing, facing, in_front_of};
use crate::sheet::layout::{Layout, Push};

pub(in crate::sheet) struct Node {
    pub(super) at: Vec2,
    /// Along the face.
    pub(super) distance: f64,
    /// The integral of its shape function, times the thickness.
    pub(super) area: f64,
    /// Before loading.
    pub(super) gap: f64,
    /// What the unknowns add to that.
    pub(super) terms: Vec<(usize, f64)>,
}

/// One side of the slave.
pub(super) struct Strip {
    pub(super) curve: Curve,
    /// Its nodes, each with its ξ.
    pub(super) nodes: Vec<(usize, f64)>,
    pub(super) samples: Vec<Sample>,
}

/// A point at which a strip is integrated.
pub(super) struct Sample {
    pub(super) xi: f64,
    gap: f64,
    area: f64,
    /// What a unit pressure puts on the slave, and on an elastic other side.
    pushes: (Push, Option<Push>),
}

impl Sample {
    /// The gap under load.
    pub(super) fn gap(&self, layout: &Layout, values: &[f64]) -> f64 {
        let terms =
            self.pushes.1.into_iter().chain([self.pushes.0]).flat_map(|push| push.terms(layout));
        self.gap + terms.map(|(unknown, work)| work * values[unknown]).sum::<f64>() / self.area
    }
}

/// Lagrange's polynomials of some nodes.
fn shapes(nodes: &[(usize, f64)], xi: f64) -> impl Iterator<Item = (usize, f64)> + '_ {
    nodes.iter().map(move |&(node, own)| {
        (
            node,
            nodes
                .iter()
                .filter(|other| other.1 != own)
                .map(|other| (xi - other.1) / (own - other.1))
                .product(),
        )
    })
}

impl Strip {
    pub(super) fn pressure(&self, pressures: &[f64], xi: f64) -> f64 {
        shapes(&self.nodes, xi).map(|(node, shape)| shape * pressures[node]).sum()
    }

    /// The same without the nodes at its ends, if it has enough others. Their small weights make spikes of small errors.
    pub(super) fn smooth_pressure(&self, pressures: &[f64], xi: f64) -> f64 {
        let inner = &self.nodes[1..self.nodes.len() - 1];
        if inner.len() < 3 || inner.iter().any(|node| pressures[node.0] <= 0.0) {
            return self.pressure(pressures, xi);
        }
        shapes(inner, xi).map(|(node, shape)| shape * pressures[node]).sum()
    }

    pub(super) fn is_pressed(&self, pressures: &[f64]) -> bool {
        self.nodes.iter().any(|node| pressures[node.0] > 0.0)
    }
}

pub(in crate::sheet) struct Mortar {
    pub(super) nodes: Vec<Node>,
    /// Each is a run of sides that are joined.
    pub(super) chains: Vec<Vec<Strip>>,
}

/// Puts curves in order along the boundary.
fn chains(layout: &Layout, curves: Vec<Curve>) -> Vec<Vec<Curve>> {
    let end = |curve: &Curve, xi: f64| curve.vertex(&layout.tiling, xi);
    let mut starting: HashMap<_, Curve> =
        curves.iter().map(|curve| (end(curve, -1.0), *curve)).collect();
    let ends: HashSet<_> = curves.iter().map(|curve| end(curve, 1.0)).collect();
    let (of_open, others): (Vec<_>, Vec<_>) =
        curves.iter().map(|curve| end(curve, -1.0)).partition(|start| !ends.contains(start));
    let from = |start| {
        std::iter::successors(starting.remove(&start), |last| starting.remove(&end(last, 1.0)))
            .collect::<Vec<_>>()
    };
    of_open.into_iter().chain(others).map(from).filter(|chain| !chain.is_empty()).collect()
}

/// The direction in which the slave presses. The flatter side decides it, and a rigid one if both are flat.
fn common_normal([slave, other]: [(&Curve, f64); 2]) -> Vec2 {
    let [own, foreign] =
        [slave, other].map(|(curve, _)| curve.side.turning().abs() / curve.side.length());
    let share = if own + foreign > 0.0 {
        foreign / (own + foreign)
    } else {
        0.5 * f64::from(other.0.edge.is_some())
    };
    (share * slave.0.normal(slave.1) - (1.0 - share) * other.0.normal(other.1)).normalize()
}

impl Mortar {
    pub(in crate::sheet) fn new(layout: &Layout, pairing: &Pairing) -> Self {
        let (tiling, reach) = (&layout.tiling, layout.site.surface.reach);
        let [mut slave, mut other] = pairing.faces.each_ref().map(|roots| {
            layout
                .parts_of(roots)
                .into_iter()
                .map(|edge| Curve::of_edge(tiling, edge))
                .collect::<Vec<_>>()
        });
        other.extend(&pairing.rigid);
        // Graded sides are far shorter than the reach that serves whole ones.
        slave.retain(|curve| {
            facing(
                &other,
                (curve.side.point(0.0), curve.normal(0.0)),
                reach.min(0.1 * curve.side.length()),
            )
            .is_some_and(|foot| foot.2)
        });
        let (mut this, mut sums, mut distance) =
            (Self { nodes: Vec::new(), chains: Vec::new() }, Vec::new(), 0.0);
        for chain in chains(layout, slave) {
            let (first, mut strips) = (this.nodes.len(), Vec::<Strip>::new());
            for (place, &curve) in chain.iter().enumerate() {
                let closes = place + 1 == chain.len()
                    && curve.vertex(tiling, 1.0) == chain[0].vertex(tiling, -1.0);
                let order = curve.edge.map_or(1, |edge| layout.orders[edge.0]);
                let number = |(index, xi): (usize, f64)| match strips
                    .last()
                    .and_then(|before| before.nodes.last())
                {
                    Some(shared) if index == 0 => (shared.0, xi),
                    _ if closes && index == order => (first, xi),
                    _ => {
                        this.nodes.push(Node {
                            at: curve.side.point(xi),
                            distance: distance + 0.5 * (1.0 + xi) * curve.side.length(),
                            area: 0.0,
                            gap: 0.0,
                            terms: Vec::new(),
                        });
                        (this.nodes.len() - 1, xi)
                    }
                };
                let mut strip = Strip {
                    curve,
                    nodes: lobatto(order + 1).into_iter().enumerate().map(number).collect(),
                    samples: Vec::new(),
                };
                sums.resize(this.nodes.len(), BTreeMap::new());
                this.integrate(layout, &mut strip, &other, &mut sums);
                strips.push(strip);
                distance += curve.side.length();
            }
            this.chains.push(strips);
        }
        for (node, terms) in this.nodes.iter_mut().zip(sums) {
            node.gap /= node.area;
            node.terms = terms
                .into_iter()
                .filter(|term| term.1 != 0.0)
                .map(|(unknown, weight)| (unknown, weight / node.area))
                .collect();
        }
        this
    }

    /// Integrates a strip in pieces between the other side's vertices.
    fn integrate(
        &mut self,
        layout: &Layout,
        strip: &mut Strip,
        other: &[Curve],
        sums: &mut [BTreeMap<usize, f64>],
    ) {
        let (curve, Some((edge, sense))) = (strip.curve, strip.curve.edge) else { return };
        let ends = other
            .iter()
            .flat_map(|foreign| [-1.0, 1.0].map(|xi| (foreign.side.point(xi), foreign.normal(xi))));
        let mut cuts: Vec<f64> = ends
            .map(|end| in_front_of(&curve.side, end))
            .filter(|xi| xi.abs() < 1.0 - 1e-6)
            .chain([-1.0, 1.0])
            .collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier < 1e-7);
        let thickness = |edge: usize| layout.make(layout.view().cell_of(edge)).stiffness.thickness;
        let rule = gauss(strip.nodes.len() + 4);
        for (xi, weight) in cuts.windows(2).flat_map(|pair| {
            rule.iter().map(|node| {
                (
                    0.5 * (pair[0] + pair[1] + node.0 * (pair[1] - pair[0])),
                    0.5 * node.1 * (pair[1] - pair[0]),
                )
            })
        }) {
            let point = curve.side.point(xi);
            // A curve that turns away within one side still has the side's middle to go by.
            let Some((index, across, _)) =
                [xi, 0.0].into_iter().find_map(|at| facing(other, (point, curve.normal(at)), 0.0))
            else {
                continue;
            };
            let (foreign, normal) =
                (&other[index], common_normal([(&curve, xi), (&other[index], across)]));
            let gap = (foreign.side.point(across) - point).dot(&foreign.normal(across))
                / normal.dot(&foreign.normal(across));
            let area = weight
                * curve.side.tangent(xi).norm()
                * foreign
                    .edge
                    .map_or(thickness(edge), |other| thickness(other.0).min(thickness(edge)));
            let force = area * normal.push(0.0);
            let (own, opposite) = (
                Push::force(edge, sense * xi, -force),
                foreign.edge.map(|(edge, sense)| Push::force(edge, sense * across, force)),
            );
            let terms: Vec<(usize, f64)> =
                opposite.into_iter().chain([own]).flat_map(|push| push.terms(layout)).collect();
            for (node, shape) in shapes(&strip.nodes, xi) {
                self.nodes[node].area += shape * area;
                self.nodes[node].gap += shape * area * gap;
                terms.iter().for_each(|&(unknown, work)| {
                    *sums[node].entry(unknown).or_insert(0.0) += shape * work
                });
            }
            strip.samples.push(Sample { xi, gap, area, pushes: (own, opposite) });
        }
    }

    /// The terms of each node's gap.
    pub(in crate::sheet) fn gaps(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.nodes.iter().map(|node| node.terms.as_slice())
    }

    /// What some pressures put on the slave, and on an elastic other side.
    pub(super) fn forces<'a>(
        &'a self,
        pressures: &'a [f64],
    ) -> impl Iterator<Item = (Push, Option<Push>)> + 'a {
        let pressed = self.chains.iter().flatten().filter(|strip| strip.is_pressed(pressures));
        pressed.flat_map(move |strip| {
            strip.samples.iter().map(move |&Sample { xi, pushes: (own, opposite), .. }| {
                let pressure = strip.pressure(pressures, xi);
                (own.times(pressure), opposite.map(|push| push.times(pressure)))
            })
        })
    }

    pub(in crate::sheet) fn pushes<'a>(
        &'a self,
        pressures: &'a [f64],
    ) -> impl Iterator<Item = Push> + 'a {
        self.forces(pressures).flat_map(|(own, opposite)| opposite.into_iter().chain([own]))
    }
}
