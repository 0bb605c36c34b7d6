//! Local refinement of a tiling. A node on a neighbour's side is just one more of its corners.

use std::f64::consts::PI;

use trefftz_core::{Polygon, Side, Vec2, angle_between};

use super::chords::{Disc, best_chord};
use super::folds::ring_of;
use super::{Edge, Tiling};

/// A side must be this many times longer than the round-off in its coordinates.
const SHORTEST_SIDE: f64 = 2000.0 * f64::EPSILON;

/// A tiling that is being refined. Vertices keep their numbers, even one that no cell has any more.
pub struct Refinement {
    pub(super) vertices: Vec<Vec2>,
    pub(super) edges: Vec<Edge>,
    pub(super) cells: Vec<Vec<(usize, bool)>>,
    pub(super) edges_at: Vec<Vec<usize>>,
    roots: Vec<usize>,
    pub(super) twins: Vec<usize>,
    /// For each new edge, an earlier one that it is a part of or lies beside.
    pub(super) parents: Vec<usize>,
    pub(super) tolerance: f64,
    pub(super) shortest: f64,
}

impl Refinement {
    /// Starts from a tiling.
    pub fn new(tiling: &Tiling) -> Self {
        Self {
            vertices: tiling.vertices.clone(),
            edges: tiling.edges.clone(),
            cells: tiling.cells.iter().map(<[_]>::to_vec).collect(),
            edges_at: tiling.edges_at.iter().map(<[_]>::to_vec).collect(),
            roots: tiling.roots.clone(),
            twins: tiling.twins.clone(),
            parents: (0..tiling.edges.len()).collect(),
            tolerance: tiling.tolerance,
            shortest: SHORTEST_SIDE * tiling.bounds[0].amax().max(tiling.bounds[1].amax()),
        }
    }

    /// The new tiling, and for each of its edges the one of the old that it comes from or lies beside.
    pub fn finish(mut self) -> (Tiling, Vec<usize>) {
        // Edges and cells that were dissolved drop out, and later ones move up.
        let numbers = |kept: &[bool]| {
            kept.iter()
                .scan(0, |next, &kept| Some(std::mem::replace(next, *next + usize::from(kept))))
                .collect::<Vec<usize>>()
        };
        let kept_edges: Vec<bool> = self.edges.iter().map(|edge| edge.cells != [None; 2]).collect();
        let kept_cells: Vec<bool> = self.cells.iter().map(|sides| !sides.is_empty()).collect();
        let (edge_numbers, cell_numbers) = (numbers(&kept_edges), numbers(&kept_cells));
        self.edges
            .iter_mut()
            .flat_map(|edge| edge.cells.iter_mut().flatten())
            .for_each(|cell| *cell = cell_numbers[*cell]);
        let cells = retained(self.cells, &kept_cells)
            .into_iter()
            .map(|sides| sides.into_iter().map(|(edge, reversed)| (edge_numbers[edge], reversed)));
        let tiling = Tiling::assemble(
            self.vertices,
            retained(self.edges, &kept_edges),
            cells.collect(),
            retained(self.roots, &kept_cells),
            self.tolerance,
        );
        let twins =
            retained(self.twins, &kept_edges).into_iter().map(|twin| edge_numbers[twin]).collect();
        (Tiling { twins, ..tiling }, retained(self.parents, &kept_edges))
    }

    /// The edges as they are now.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// An edge, then the others on its fold.
    pub fn twins(&self, edge: usize) -> impl Iterator<Item = usize> + '_ {
        ring_of(&self.twins, edge)
    }

    /// A vertex, then those of other sheets that its folds join it to.
    pub fn node(&self, vertex: usize) -> Vec<usize> {
        let (mut node, mut next) = (vec![vertex], 0);
        while let Some(&own) = node.get(next) {
            for &edge in &self.edges_at[own] {
                for twin in self
                    .twins(edge)
                    .map(|twin| self.edges[twin].vertices[self.edges[edge].end_at(own)])
                {
                    node.extend((!node.contains(&twin)).then_some(twin));
                }
            }
            next += 1;
        }
        node
    }

    /// A cell's shape as it is now.
    pub fn polygon(&self, cell: usize) -> Polygon {
        super::polygon_of(&self.cells[cell], &self.edges)
    }

    /// The cell of the unrefined tiling that a cell lies in.
    pub fn root(&self, cell: usize) -> usize {
        self.roots[cell]
    }

    /// Whether an edge is long enough, against round-off, to be split.
    pub fn can_split(&self, edge: usize) -> bool {
        self.edges[edge].curve.length() > 4.0 * self.shortest
    }

    pub(super) fn corner(&self, cell: usize, place: usize) -> usize {
        let (edge, reversed) = self.cells[cell][place];
        self.edges[edge].vertices[usize::from(reversed)]
    }

    pub(super) fn place_of(&self, cell: usize, vertex: usize) -> Option<usize> {
        (0..self.cells[cell].len()).find(|&place| self.corner(cell, place) == vertex)
    }

    /// Puts a vertex on an edge, and returns it. The edge's number stays with its first part.
    /// The other edges on its fold are split with it.
    pub fn split_edge(&mut self, index: usize, xi: f64) -> usize {
        let (ring, first): (Vec<usize>, _) =
            (ring_of(&self.twins, index).collect(), self.edges.len());
        self.twins.extend((1..=ring.len()).map(|next| first + next % ring.len()));
        let vertices: Vec<usize> =
            ring.into_iter().map(|edge| self.split_alone(edge, xi)).collect();
        vertices[0]
    }

    fn split_alone(&mut self, index: usize, xi: f64) -> usize {
        let (old, vertex, new) = (self.edges[index], self.vertices.len(), self.edges.len());
        self.vertices.push(old.curve.point(xi));
        self.edges[index] =
            Edge { vertices: [old.vertices[0], vertex], curve: old.curve.part(-1.0, xi), ..old };
        self.edges.push(Edge {
            vertices: [vertex, old.vertices[1]],
            curve: old.curve.part(xi, 1.0),
            ..old
        });
        self.parents.push(self.parents[index]);
        self.edges_at.push(vec![index, new]);
        self.edges_at[old.vertices[1]]
            .iter_mut()
            .filter(|edge| **edge == index)
            .for_each(|edge| *edge = new);
        for (cell, reversed) in old
            .cells
            .into_iter()
            .zip([false, true])
            .filter_map(|(cell, reversed)| Some((cell?, reversed)))
        {
            if let Some(place) = self.cells[cell].iter().position(|side| *side == (index, reversed))
            {
                self.cells[cell].insert(place + usize::from(!reversed), (new, reversed));
            }
        }
        vertex
    }

    /// Cuts a cell between two of its vertices. Returns the new cell, which has the sides from `from` on to `to`.
    pub(super) fn cut(&mut self, cell: usize, from: usize, to: usize) -> Option<usize> {
        let first = self.place_of(cell, from)?;
        self.cells[cell].rotate_left(first);
        let last = self.place_of(cell, to)?;
        let (chord, new) = (self.edges.len(), self.cells.len());
        let mut sides: Vec<(usize, bool)> = self.cells[cell].drain(..last).collect();
        sides.iter().for_each(|&(edge, reversed)| {
            self.edges[edge].cells[usize::from(reversed)] = Some(new)
        });
        self.add_edge([from, to], [cell, new], self.parents[sides[0].0]);
        sides.push((chord, true));
        self.cells[cell].push((chord, false));
        self.cells.push(sides);
        self.roots.push(self.roots[cell]);
        Some(new)
    }

    /// Cuts a cell in two by its best chord, which starts at `from` if that is given, and stays
    /// clear of the discs. Returns the new cell, or `None` if there is no such chord.
    pub fn split_cell(
        &mut self,
        cell: usize,
        from: Option<usize>,
        avoid: &[Disc],
    ) -> Option<usize> {
        let polygon = Some(self.polygon(cell)).filter(|polygon| !polygon.sides().is_empty())?;
        let start = from.and_then(|vertex| self.place_of(cell, vertex));
        let ends = best_chord(&polygon, start, avoid)
            .filter(|_| polygon.diameter() > 10.0 * self.shortest)?;
        let sides = ends.map(|(place, xi)| (self.corner(cell, place), self.cells[cell][place], xi));
        let [from, to] = sides.map(|(corner, (edge, reversed), xi)| {
            if xi == -1.0 { corner } else { self.split_edge(edge, if reversed { -xi } else { xi }) }
        });
        self.cut(cell, from, to)
    }

    /// Makes the newest edge take after that side of the cells beside it whose old edge ranks highest.
    pub fn take_after_best(&mut self, ranks: &[usize]) {
        let newest = self.edges.len() - 1;
        let sides =
            self.edges[newest].cells.into_iter().flatten().flat_map(|cell| &self.cells[cell]);
        let best = sides.map(|side| self.parents[side.0]).max_by_key(|&parent| ranks[parent]);
        self.parents[newest] = best.unwrap_or(self.parents[newest]);
    }

    /// Turns a convex cell into a ring of cells around a smaller, rounder one that is centred on
    /// the disc and keeps the cell's number. Does nothing if the disc leaves no room.
    pub fn shrink(&mut self, cell: usize, disc: &Disc) {
        let (polygon, count) = (self.polygon(cell), self.cells[cell].len());
        let arms: Vec<Vec2> = polygon.corners().map(|corner| corner - disc.centre).collect();
        let turn =
            |from: usize, to: usize| angle_between(arms[from], arms[to]).rem_euclid(2.0 * PI);
        // A spoke goes to every corner that is not too near to the last one's.
        let mut spokes = vec![0];
        for place in 1..count {
            let last = spokes[spokes.len() - 1];
            spokes.extend(
                (turn(last, place).min(turn(place, 0)) > 0.5
                    || turn(last, (place + 1) % count) > 1.6)
                    .then_some(place),
            );
        }
        let following = |index: usize| spokes[(index + 1) % spokes.len()];
        let radius = 0.75 * polygon.distance(disc.centre);
        if (0..spokes.len())
            .any(|index| radius * (0.5 * turn(spokes[index], following(index))).cos() < disc.radius)
        {
            return;
        }
        let (outer, sides) = (
            spokes.iter().map(|&place| self.corner(cell, place)).collect::<Vec<_>>(),
            std::mem::take(&mut self.cells[cell]),
        );
        let (first_vertex, first_edge, first_cell, parts) =
            (self.vertices.len(), self.edges.len(), self.cells.len(), spokes.len());
        self.vertices
            .extend(spokes.iter().map(|&place| disc.centre + radius * arms[place].normalize()));
        self.edges_at.resize(self.vertices.len(), Vec::new());
        for index in 0..parts {
            let (next, ring, parent) =
                ((index + 1) % parts, first_cell + index, self.parents[sides[spokes[index]].0]);
            self.add_edge(
                [first_vertex + index, outer[index]],
                [ring, first_cell + (index + parts - 1) % parts],
                parent,
            );
            self.add_edge([first_vertex + index, first_vertex + next], [cell, ring], parent);
            let rim = &sides[spokes[index]..if next == 0 { count } else { spokes[next] }];
            rim.iter().for_each(|&(edge, reversed)| {
                self.edges[edge].cells[usize::from(reversed)] = Some(ring)
            });
            self.cells.push(
                [
                    rim,
                    &[
                        (first_edge + 2 * next, true),
                        (first_edge + 2 * index + 1, true),
                        (first_edge + 2 * index, false),
                    ],
                ]
                .concat(),
            );
            self.roots.push(self.roots[cell]);
            self.cells[cell].push((first_edge + 2 * index + 1, false));
        }
    }

    fn add_edge(&mut self, vertices: [usize; 2], cells: [usize; 2], parent: usize) {
        vertices.into_iter().for_each(|vertex| self.edges_at[vertex].push(self.edges.len()));
        let curve = Side::straight(self.vertices[vertices[0]], self.vertices[vertices[1]]);
        self.twins.push(self.edges.len());
        self.edges.push(Edge { vertices, curve, cells: cells.map(Some), root: None });
        self.parents.push(parent);
    }

    pub(super) fn cells_at(&self, vertex: usize) -> Vec<usize> {
        self.edges_at[vertex]
            .iter()
            .filter_map(|&edge| self.edges[edge].cells[self.edges[edge].end_at(vertex)])
            .collect()
    }

    /// Merges the cells around a vertex across the edges that `is_loose` accepts. A merged cell has the root of one of them.
    pub fn dissolve(&mut self, vertex: usize, is_loose: impl Fn(usize, &Edge) -> bool) {
        let (loose, firm): (Vec<usize>, Vec<usize>) =
            self.edges_at[vertex].iter().partition(|&&edge| {
                !self.edges[edge].is_boundary() && is_loose(self.parents[edge], &self.edges[edge])
            });
        if firm.len() != 1 {
            self.remove(&loose);
        }
    }

    /// Replaces the cells beside some edges, which meet at a vertex if there are several, by a ring
    /// around a round cell centred on `point`. Returns that cell's radius, or `None` if the point
    /// does not see all of their outline well.
    pub fn centre_on(&mut self, point: Vec2, edges: &[usize]) -> Option<f64> {
        let mut cells: Vec<usize> =
            edges.iter().flat_map(|&edge| self.edges[edge].cells).collect::<Option<_>>()?;
        cells.sort_unstable();
        cells.dedup();
        let outline = cells
            .iter()
            .flat_map(|&cell| &self.cells[cell])
            .filter(|side| !edges.contains(&side.0));
        let sides: Vec<Side> =
            outline
                .map(|&(edge, reversed)| {
                    if reversed {
                        self.edges[edge].curve.reversed()
                    } else {
                        self.edges[edge].curve
                    }
                })
                .collect();
        let is_seen = |side: &Side| {
            let faces_it = [-1.0, 1.0].iter().all(|&xi| {
                (side.point(xi) - point).normalize().dot(&side.normal(xi).normalize()) > 0.15
            });
            faces_it && angle_between(side.start() - point, side.end() - point) < 2.0
        };
        if !sides.iter().all(is_seen) {
            return None;
        }
        self.remove(edges);
        self.shrink(cells[0], &Disc { centre: point, radius: 0.0 });
        Some(self.polygon(cells[0]).distance(point))
    }

    fn remove(&mut self, edges: &[usize]) {
        for &edge in edges {
            let [Some(left), Some(right)] = self.edges[edge].cells else { continue };
            // Each outline is turned to begin just after the edge. The last edge of a full turn has one cell on both sides.
            let mut outline = Vec::new();
            for (cell, reversed) in
                [(left, false), (right, true)].into_iter().take(if left == right { 1 } else { 2 })
            {
                let mut sides = std::mem::take(&mut self.cells[cell]);
                let place = sides.iter().position(|side| *side == (edge, reversed)).unwrap_or(0);
                sides.rotate_left(place);
                outline.extend(sides.into_iter().filter(|side| side.0 != edge));
            }
            let merged = left.min(right);
            outline.iter().for_each(|&(side, reversed)| {
                self.edges[side].cells[usize::from(reversed)] = Some(merged)
            });
            self.cells[merged] = outline;
            self.edges[edge].cells = [None; 2];
            self.edges[edge]
                .vertices
                .into_iter()
                .for_each(|end| self.edges_at[end].retain(|&other| other != edge));
        }
    }

    /// The positions of the vertices.
    pub fn vertices(&self) -> &[Vec2] {
        &self.vertices
    }

    /// The edges that meet at a vertex now.
    pub fn edges_at(&self, vertex: usize) -> &[usize] {
        &self.edges_at[vertex]
    }
}

fn retained<T>(items: Vec<T>, kept: &[bool]) -> Vec<T> {
    items.into_iter().zip(kept).filter(|entry| *entry.1).map(|entry| entry.0).collect()
}
