//! Several sheets as one tiling. Each lies in its own axes, so they overlap; *twin* edges are one fold.

use std::collections::HashMap;

use trefftz_core::Lists;

use super::{Edge, Tiling};

pub(super) fn ring_of(twins: &[usize], edge: usize) -> impl Iterator<Item = usize> + Clone + '_ {
    std::iter::successors(Some(edge), move |&last| Some(twins[last]).filter(|&next| next != edge))
}

impl Tiling {
    /// Puts sheets together, each given with a label for each vertex. Edges between the same two
    /// labels become twins, and all run from the lower to the higher.
    pub(crate) fn of_sheets(sheets: &[(Tiling, Vec<usize>)], tolerance: f64) -> Self {
        let (mut vertices, mut edges, mut cells) = (Vec::new(), Vec::new(), Lists::default());
        let (mut twins, mut first_between) = (Vec::new(), HashMap::new());
        for (sheet, labels) in sheets {
            let (first_vertex, first_edge, first_cell) = (vertices.len(), edges.len(), cells.len());
            let is_backward = |edge: &Edge| labels[edge.vertices[0]] > labels[edge.vertices[1]];
            for edge in &sheet.edges {
                let (order, index) = (if is_backward(edge) { [1, 0] } else { [0, 1] }, edges.len());
                edges.push(Edge {
                    vertices: order.map(|end| first_vertex + edge.vertices[end]),
                    curve: if is_backward(edge) { edge.curve.reversed() } else { edge.curve },
                    cells: order.map(|side| edge.cells[side].map(|cell| first_cell + cell)),
                    root: Some(index),
                });
                twins.push(index);
                twins.swap(
                    index,
                    *first_between
                        .entry(order.map(|end| labels[edge.vertices[end]]))
                        .or_insert(index),
                );
            }
            for sides in sheet.cells.iter() {
                cells.push(sides.iter().map(|&(edge, reversed)| {
                    (first_edge + edge, reversed != is_backward(&sheet.edges[edge]))
                }));
            }
            vertices.extend(&sheet.vertices);
        }
        let roots = (0..cells.len()).collect();
        Self { twins, ..Self::assemble(vertices, edges, cells, roots, tolerance) }
    }

    /// An edge, then the others on its fold. They all run the same way.
    pub fn twins(&self, edge: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        ring_of(&self.twins, edge)
    }

    /// For each vertex, its *node*: the vertices at one end of twin edges share one. Then each node's vertices.
    pub fn nodes(&self) -> (Vec<usize>, Lists<usize>) {
        let links = self.edges.iter().zip(&self.twins).flat_map(|(edge, &twin)| {
            [0, 1].map(|end| [edge.vertices[end], self.edges[twin].vertices[end]])
        });
        Lists::connected(self.vertices.len(), links)
    }

    /// For each cell, the body that it is joined to along sides. Then each body's cells.
    pub fn bodies(&self) -> (Vec<usize>, Lists<usize>) {
        let beside = |edge: usize| self.edges[edge].cells.into_iter().flatten();
        let links = (0..self.edges.len()).flat_map(|edge| {
            beside(edge)
                .flat_map(move |cell| beside(self.twins[edge]).map(move |other| [cell, other]))
        });
        Lists::connected(self.cells.len(), links)
    }

    /// Makes this the unrefined tiling, to which later ones refer.
    pub fn forget_roots(&mut self) {
        self.roots = (0..self.cells.len()).collect();
        self.edges.iter_mut().enumerate().for_each(|(index, edge)| edge.root = Some(index));
    }
}
