//! One discretisation of a site: its cells, each side's frame, and the numbers of the unknowns.
//!
//! A *node* is a vertex or, after those, the hub of a column. Node n has the unknowns 3n, 3n + 1
//! and 3n + 2, which are w, rx and ry. The sides' modes follow.

use std::ops::Range;
use std::sync::Arc;

use trefftz_core::{FrameSide, Lists, Side, Vec2};
use trefftz_mesh::{Edge, Location, Tiling};
use trefftz_mindlin::{choose_layers, decay_rate};
use trefftz_plate::CellDefinition;

use super::method::EdgeFrame;
use super::select::Selector;
use super::site::{Held, Insert, Make, Site};

pub(super) struct Layout {
    pub(super) site: Arc<Site>,
    pub(super) tiling: Tiling,
    pub(super) frames: Vec<EdgeFrame>,
    pub(super) nodes: Vec<Vec2>,
    /// For each cell, the column or hole inside it.
    inserts: Vec<Option<usize>>,
    /// For each edge of the first mesh, its parts.
    pub(super) parts: Lists<usize>,
    /// For each edge and one beyond, its first mode.
    first_modes: Vec<usize>,
    /// For each node, the connected part that it is in. Parts count from 0.
    pub(super) bodies: Vec<usize>,
}

pub(super) fn node_unknowns(node: usize) -> Range<usize> {
    3 * node..3 * node + 3
}

fn has_layer(site: &Site, edge: &Edge) -> bool {
    edge.root.is_some_and(|root| edge.is_boundary() || site.held[root].at_all || site.is_step(root))
}

/// The sine of the angle at which an edge leaves the boundary layers at one of its vertices.
fn steepness(site: &Site, tiling: &Tiling, edge: &Edge, vertex: usize) -> f64 {
    let others = tiling
        .edges_at(vertex)
        .iter()
        .map(|&other| &tiling.edges()[other])
        .filter(|other| has_layer(site, other));
    others
        .map(|other| other.direction_from(vertex).perp(&edge.direction_from(vertex)).abs())
        .fold(0.0, f64::max)
}

impl Layout {
    /// `tiling` is the site's or a refinement of it. `orders` has one for each edge, or none for THT and QHT.
    pub(super) fn new(site: &Arc<Site>, tiling: Tiling, orders: &[usize]) -> Self {
        let frame = |(index, edge): (usize, &Edge)| {
            let rigidities =
                edge.cells.iter().flatten().map(|&cell| site.makes[tiling.root(cell)].rigidity);
            let flexibility =
                rigidities.clone().map(|rigidity| rigidity.shear_flexibility).sum::<f64>()
                    / rigidities.clone().count() as f64;
            match EdgeFrame::new(site.method.physics, orders.get(index).copied(), flexibility) {
                EdgeFrame::Mindlin(frame) => {
                    let decay =
                        rigidities.map(decay_rate).fold(0.0, f64::max) * edge.curve.length();
                    EdgeFrame::Mindlin(frame.with_layers(
                        edge.vertices.map(|vertex| decay * steepness(site, &tiling, edge, vertex)),
                    ))
                }
                frame => frame,
            }
        };
        let frames: Vec<EdgeFrame> = tiling.edges().iter().enumerate().map(frame).collect();
        let nodes: Vec<Vec2> = tiling
            .vertices()
            .iter()
            .copied()
            .chain(site.columns.iter().map(|column| column.at))
            .collect();
        let mut first_modes = vec![3 * nodes.len()];
        frames
            .iter()
            .enumerate()
            .for_each(|(edge, frame)| first_modes.push(first_modes[edge] + frame.get().modes()));
        let mut inserts = vec![None; tiling.cells().len()];
        for (index, insert) in site.inserts.iter().enumerate() {
            if let [Location::Cell(cell)] = tiling.locations(insert.centre)[..] {
                inserts[cell] = Some(index);
            }
        }
        let parts = Lists::grouped(
            site.held.len(),
            tiling.edges().iter().enumerate().filter_map(|(index, edge)| Some((edge.root?, index))),
        );
        let mut layout = Self {
            site: site.clone(),
            tiling,
            frames,
            nodes,
            inserts,
            parts,
            first_modes,
            bodies: Vec::new(),
        };
        layout.bodies = layout.find_bodies();
        layout
    }

    pub(super) fn selector(&self) -> Selector<'_> {
        Selector { tiling: &self.tiling, ..self.site.selector() }
    }

    pub(super) fn cell_count(&self) -> usize {
        self.inserts.len()
    }

    pub(super) fn make(&self, cell: usize) -> &Make {
        &self.site.makes[self.tiling.root(cell)]
    }

    /// Whether a cell lies in a column. Such a cell only brings its loads to the hub.
    pub(super) fn is_rigid(&self, cell: usize) -> bool {
        self.make(cell).column.is_some()
    }

    pub(super) fn insert(&self, cell: usize) -> Option<&Insert> {
        self.inserts[cell].map(|index| &self.site.inserts[index])
    }

    /// Whether a node is a vertex that refinement has left inside a cell.
    pub(super) fn is_unused(&self, node: usize) -> bool {
        node < self.tiling.vertices().len() && self.tiling.edges_at(node).is_empty()
    }

    pub(super) fn hub(&self, column: usize) -> usize {
        self.tiling.vertices().len() + column
    }

    pub(super) fn held(&self, edge: usize) -> Held {
        let side = &self.tiling.edges()[edge];
        if side.cells.iter().flatten().any(|&cell| self.is_rigid(cell)) {
            Held::FULLY
        } else {
            side.root.map_or(Held::NOT, |root| self.site.held[root])
        }
    }

    pub(super) fn order(&self, edge: usize) -> usize {
        self.frames[edge].get().degree()
    }

    pub(super) fn unknowns(&self) -> usize {
        self.first_modes[self.frames.len()]
    }

    pub(super) fn modes(&self, edge: usize) -> Range<usize> {
        self.first_modes[edge]..self.first_modes[edge + 1]
    }

    /// In the order of the side's frame.
    pub(super) fn edge_unknowns(&self, edge: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        self.tiling.edges()[edge]
            .vertices
            .into_iter()
            .flat_map(node_unknowns)
            .chain(self.modes(edge))
    }

    /// In the order of the cell's frame.
    pub(super) fn cell_unknowns(&self, cell: usize) -> impl Iterator<Item = usize> + '_ {
        let modes = self.tiling.cells()[cell].iter().flat_map(|&(edge, _)| self.modes(edge));
        let hub = self
            .insert(cell)
            .and_then(|insert| insert.column)
            .into_iter()
            .flat_map(|column| node_unknowns(self.hub(column)));
        self.tiling.corners(cell).flat_map(node_unknowns).chain(modes).chain(hub)
    }

    pub(super) fn cell_sides(&self, cell: usize) -> Vec<FrameSide<'_>> {
        self.tiling.cells()[cell]
            .iter()
            .map(|&(edge, reversed)| FrameSide { frame: self.frames[edge].get(), reversed })
            .collect()
    }

    /// Writes the w, rx and ry that each unknown of an edge causes at ξ.
    pub(super) fn shapes(&self, edge: usize, xi: f64, shapes: &mut Vec<[f64; 3]>) {
        let frame = self.frames[edge].get();
        shapes.resize(frame.unknowns(), [0.0; 3]);
        frame.shapes(&self.tiling.edges()[edge].curve, xi, shapes.as_flattened_mut());
    }

    /// Whether a boundary layer starts at an edge.
    pub(super) fn has_layer(&self, edge: usize) -> bool {
        has_layer(&self.site, &self.tiling.edges()[edge])
    }

    /// A cell without its loads.
    pub(super) fn definition(&self, cell: usize) -> CellDefinition {
        let (polygon, insert) = (self.tiling.polygon(cell), self.insert(cell));
        let mut definition = CellDefinition::new(
            &polygon,
            insert.map_or(polygon.centre(), |insert| insert.centre),
            self.make(cell).rigidity,
        );
        definition.is_rigid = self.is_rigid(cell);
        definition.extra_degree = if insert.is_none() { self.site.method.extra_degree } else { 0 };
        definition.annulus = insert.map(|insert| insert.annulus.clone());
        if self.site.method.has_layers() && !self.is_rigid(cell) {
            let own: Vec<usize> = self.tiling.cells()[cell].iter().map(|side| side.0).collect();
            let mut beside: Vec<usize> = self
                .tiling
                .corners(cell)
                .flat_map(|vertex| self.tiling.edges_at(vertex))
                .copied()
                .filter(|edge| !own.contains(edge))
                .collect();
            // A neighbour's edge that only continues one of the cell's own adds nothing.
            beside.retain(|&edge| {
                self.tiling.edges()[edge].vertices.iter().all(|&vertex| {
                    self.tiling
                        .edges_at(vertex)
                        .iter()
                        .all(|other| !(own.contains(other) && self.has_layer(*other)))
                })
            });
            let local = |edge: usize| {
                (self.tiling.edges()[edge].curve.translated(-definition.origin), self.order(edge))
            };
            let edges: Vec<(Side, usize)> = own
                .into_iter()
                .chain(beside)
                .filter(|&edge| self.has_layer(edge))
                .map(local)
                .collect();
            definition.layers = choose_layers(&definition.polygon, definition.rigidity, &edges);
        }
        for &(edge, _) in &self.tiling.cells()[cell] {
            if let EdgeFrame::Mindlin(frame) = self.frames[edge] {
                let side = &self.tiling.edges()[edge];
                let ends =
                    side.vertices.into_iter().zip(frame.layers()).filter_map(|(vertex, decay)| {
                        Some((self.nodes[vertex] - definition.origin, side.curve.length() / decay?))
                    });
                definition.decaying_ends.0.extend(ends.collect::<Vec<_>>());
            }
        }
        definition
    }

    /// For each unknown, the deflection that a unit of it causes nearby.
    pub(super) fn scales(&self) -> Vec<f64> {
        let mut scales = vec![1.0; self.unknowns()];
        for vertex in 0..self.tiling.vertices().len() {
            let lengths = self
                .tiling
                .edges_at(vertex)
                .iter()
                .map(|&edge| self.tiling.edges()[edge].curve.chord().norm());
            scales[node_unknowns(vertex)][1..].fill(lengths.reduce(f64::max).unwrap_or(1.0));
        }
        for (index, column) in self.site.columns.iter().enumerate() {
            // Larger than they are, so that ties are solved for the slab's unknowns and not the hub's.
            scales[node_unknowns(self.hub(index))].copy_from_slice(&[
                4.0,
                8.0 * column.reach(),
                8.0 * column.reach(),
            ]);
        }
        scales
    }

    pub(super) fn body_count(&self) -> usize {
        self.bodies.iter().max().map_or(0, |last| last + 1)
    }

    pub(super) fn body_of_cell(&self, cell: usize) -> usize {
        self.tiling.corners(cell).next().map_or(0, |vertex| self.bodies[vertex])
    }

    fn find_bodies(&self) -> Vec<usize> {
        let of_hub = |cell: usize| {
            Some([
                self.hub(
                    self.make(cell)
                        .column
                        .or(self.insert(cell).and_then(|insert| insert.column))?,
                ),
                self.tiling.corners(cell).next()?,
            ])
        };
        let links = self
            .tiling
            .edges()
            .iter()
            .map(|edge| edge.vertices)
            .chain((0..self.cell_count()).filter_map(of_hub));
        let links = links.chain(
            (0..self.tiling.vertices().len())
                .filter(|&vertex| self.is_unused(vertex))
                .map(|vertex| [vertex, self.tiling.edges()[0].vertices[0]]),
        );
        Lists::connected(self.nodes.len(), links).0
    }
}
