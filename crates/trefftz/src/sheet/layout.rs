//! One tiling with its orders, and the numbers of its unknowns.

use std::ops::Range;
use std::sync::Arc;

use trefftz_core::{Lists, SideFrame, Vec3};
use trefftz_folded::{Motion, side_shapes};
use trefftz_mesh::Tiling;
use trefftz_piezo::GrainSide;
use trefftz_plane::HIGHEST_ORDER;

use super::make::Make;
use super::site::{Lining, Site};
use crate::analysis::rigid::Action;
use crate::surface::{View, leader};

/// The unknowns are the displacements of the nodes, then the modes of each edge or fold, then any mean strains.
pub(super) struct Layout {
    pub(super) site: Arc<Site>,
    pub(super) tiling: Tiling,
    pub(super) orders: Vec<usize>,
    /// For each vertex its node, and for each node its vertices.
    pub(super) nodes: (Vec<usize>, Lists<usize>),
    /// Empty for a crack's tip, and for a vertex that no cell has any more. A periodic image has its own.
    of_vertices: Vec<Range<usize>>,
    /// The mean strains that the outer edges are tied to.
    pub(super) means: Range<usize>,
    modes: Vec<Range<usize>>,
    /// For each unknown: its body, and what a unit force on it amounts to. That is also its value in a rigid motion.
    pub(super) units: Vec<(usize, Action)>,
}

impl Layout {
    pub(super) fn new(site: &Arc<Site>, tiling: Tiling, orders: Vec<usize>) -> Self {
        let (view, components, nodes) = (
            View { surface: &site.surface, tiling: &tiling },
            site.surface.components,
            tiling.nodes(),
        );
        let is_face =
            |edge: usize| tiling.edges()[edge].root.is_some_and(|root| site.linings[root].is_face);
        let body = |edge: usize| site.makes[tiling.root(view.cell_of(edge))].body;
        let (mut units, mut modes) = (Vec::new(), Vec::<Range<usize>>::new());
        let (mut of_vertices, is_folded) = (vec![0..0; nodes.0.len()], site.surface.dimension == 3);
        for vertices in nodes
            .1
            .iter()
            .flat_map(|vertices| vertices.chunks(if is_folded { vertices.len() } else { 1 }))
        {
            let first = units.len();
            if let Some(&edge) = tiling.edges_at(vertices[0]).iter().find(|&&edge| !is_face(edge)) {
                let at = view.position(vertices[0]);
                units.extend((0..components).map(|axis| {
                    (body(edge), Action { at, force: Vec3::ith(axis, 1.0), moment: Vec3::zeros() })
                }));
            }
            vertices.iter().for_each(|&vertex| of_vertices[vertex] = first..units.len());
        }
        for (edge, &order) in orders.iter().enumerate() {
            let (first, nothing) = (units.len(), (body(edge), Action::default()));
            if leader(&tiling, edge) == edge && !is_face(edge) {
                units.resize(first + components * (order - 1), nothing);
                let moment =
                    0.5 * view.axes_of_edge(edge).vector(tiling.edges()[edge].curve.chord());
                let rotations = std::iter::once((nothing.0, Action { moment, ..nothing.1 }))
                    .chain(std::iter::repeat(nothing));
                units.extend(rotations.take(if is_folded { order } else { 0 }));
            }
            modes.push(modes.get(leader(&tiling, edge)).cloned().unwrap_or(first..units.len()));
        }
        let means =
            units.len()..units.len() + site.volume.as_ref().map_or(0, |volume| volume.unknowns());
        units.resize(means.end, Default::default());
        Self { site: site.clone(), tiling, orders, nodes, of_vertices, means, modes, units }
    }

    pub(super) fn view(&self) -> View<'_> {
        View { surface: &self.site.surface, tiling: &self.tiling }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.units.len()
    }

    pub(super) fn make(&self, cell: usize) -> &Make {
        &self.site.makes[self.tiling.root(cell)]
    }

    pub(super) fn body_of_edge(&self, edge: usize) -> usize {
        self.make(self.view().cell_of(edge)).body
    }

    pub(super) fn lining(&self, edge: usize) -> Option<&Lining> {
        self.tiling.edges()[edge].root.map(|root| &self.site.linings[root])
    }

    /// The factors on a cell's loads in a case.
    pub(super) fn amplitudes(&self, cell: usize, factors: &[f64]) -> Vec<f64> {
        self.make(cell).loads.iter().map(|&load| factors[load]).collect()
    }

    /// The edges that are parts of some ascending ones of the first mesh.
    pub(super) fn parts_of(&self, roots: &[usize]) -> Vec<usize> {
        let is_part = |&edge: &usize| {
            self.tiling.edges()[edge].root.is_some_and(|root| roots.binary_search(&root).is_ok())
        };
        (0..self.orders.len()).filter(is_part).collect()
    }

    pub(super) fn is_face(&self, edge: usize) -> bool {
        self.lining(edge).is_some_and(|lining| lining.is_face)
    }

    pub(super) fn node_unknowns(&self, vertex: usize) -> Range<usize> {
        self.of_vertices[vertex].clone()
    }

    /// The unknowns of an edge that are not those of its ends.
    pub(super) fn modes(&self, edge: usize) -> Range<usize> {
        self.modes[edge].clone()
    }

    /// A vertex that has unknowns, as an end of an edge that has too.
    pub(super) fn as_end(&self, vertex: usize) -> Option<(usize, f64)> {
        let edge = *self.tiling.edges_at(vertex).iter().find(|&&edge| !self.is_face(edge))?;
        Some((edge, [-1.0, 1.0][self.tiling.edges()[edge].end_at(vertex)]))
    }

    pub(super) fn edge_unknowns(&self, edge: usize) -> impl Iterator<Item = usize> + use<> {
        let [start, end] =
            self.tiling.edges()[edge].vertices.map(|vertex| self.node_unknowns(vertex));
        start.chain(end).chain(self.modes[edge].clone())
    }

    /// A cell's sides that have unknowns. Around a tip they run from one face to the other.
    pub(super) fn cell_sides(&self, cell: usize) -> Vec<(usize, bool)> {
        let mut sides = self.tiling.cells()[cell].to_vec();
        let face = sides.iter().position(|side| self.is_face(side.0));
        sides.rotate_left(face.unwrap_or(0));
        sides.retain(|side| !self.is_face(side.0));
        sides
    }

    pub(super) fn cell_unknowns(&self, cell: usize) -> Vec<usize> {
        let sides = self.cell_sides(cell);
        let end = |&(edge, reversed): &(usize, bool), last: bool| {
            self.tiling.edges()[edge].vertices[usize::from(reversed != last)]
        };
        let mouth = sides
            .last()
            .map(|side| end(side, true))
            .filter(|_| sides.len() < self.tiling.cells()[cell].len());
        let corners = sides
            .iter()
            .map(|side| end(side, false))
            .chain(mouth)
            .flat_map(|vertex| self.node_unknowns(vertex));
        corners.chain(sides.iter().flat_map(|side| self.modes[side.0].clone())).collect()
    }

    /// Writes the motion at ξ that each unknown of an edge would cause at this order.
    pub(super) fn shapes_of_order(
        &self,
        edge: usize,
        order: usize,
        xi: f64,
        shapes: &mut Vec<Motion>,
    ) {
        let curve = &self.tiling.edges()[edge].curve;
        if self.site.surface.dimension == 3 {
            return side_shapes(self.view().axes_of_edge(edge), order, curve, xi, shapes);
        }
        let (components, mut values) = (self.site.surface.components, [0.0; 9 * HIGHEST_ORDER + 9]);
        let values = &mut values[..components * components * (order + 1)];
        GrainSide { order, components }.shapes(curve, xi, values);
        shapes.clear();
        shapes.extend(values.chunks_exact(components).map(|own| {
            [Vec3::new(own[0], own[1], own.get(2).copied().unwrap_or(0.0)), Vec3::zeros()]
        }));
    }

    /// Each unknown of an edge, with the work that a force and a moment at ξ do on it.
    pub(super) fn work_on_edge(
        &self,
        edge: usize,
        xi: f64,
        [force, moment]: Motion,
    ) -> impl Iterator<Item = (usize, f64)> + use<> {
        let mut shapes = Vec::new();
        self.shapes_of_order(edge, self.orders[edge], xi, &mut shapes);
        self.edge_unknowns(edge)
            .zip(shapes)
            .map(move |(unknown, [shift, turn])| (unknown, force.dot(&shift) + moment.dot(&turn)))
    }

    /// The frame's displacement and rotation.
    pub(super) fn motion(
        &self,
        values: &[f64],
        edge: usize,
        xi: f64,
        shapes: &mut Vec<Motion>,
    ) -> Motion {
        self.shapes_of_order(edge, self.orders[edge], xi, shapes);
        let parts = self.edge_unknowns(edge).zip(shapes.iter());
        parts.fold([Vec3::zeros(); 2], |sum, (unknown, shape)| {
            [0, 1].map(|kind| sum[kind] + values[unknown] * shape[kind])
        })
    }
}

/// A force and a moment at one point of an edge.
#[derive(Clone, Copy)]
pub(super) struct Push {
    pub(super) edge: usize,
    pub(super) xi: f64,
    pub(super) effect: Motion,
}

impl Push {
    pub(super) fn force(edge: usize, xi: f64, force: Vec3) -> Self {
        Self { edge, xi, effect: [force, Vec3::zeros()] }
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { effect: self.effect.map(|part| factor * part), ..self }
    }

    pub(super) fn action(&self, layout: &Layout) -> (usize, Action) {
        (
            layout.body_of_edge(self.edge),
            Action {
                at: layout.view().point(self.edge, self.xi),
                force: self.effect[0],
                moment: self.effect[1],
            },
        )
    }

    pub(super) fn terms(&self, layout: &Layout) -> impl Iterator<Item = (usize, f64)> + use<> {
        layout.work_on_edge(self.edge, self.xi, self.effect)
    }

    pub(super) fn add_to(&self, layout: &Layout, forces: &mut [f64]) {
        self.terms(layout).for_each(|(unknown, work)| forces[unknown] += work);
    }
}
