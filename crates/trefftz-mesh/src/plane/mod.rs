//! A plane mesh as a tiling: anticlockwise polygons that share sides and vertices.

mod chords;
mod faults;
mod folds;
mod grade;
mod incise;
mod periodic;
mod refine;
mod rounding;
mod search;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use trefftz_core::{Lists, Polygon, Side, Vec2};

use crate::{Mesh, MeshError, show_point};
pub use chords::Disc;
pub(crate) use faults::JOIN_SURFACES;
pub use grade::GRADING;
pub use refine::Refinement;
pub use search::{Location, Piece};

/// Points snap within this share of the model's size.
const SNAP: f64 = 1e-9;

/// The distance within which two points of a model with these bounds are one.
pub(crate) fn snap_distance([low, high]: [Vec2; 2]) -> f64 {
    // Far from the origin, the spacing of floating-point numbers sets the limit.
    (SNAP * (high - low).norm()).max(4.0 * f64::EPSILON * low.amax().max(high.amax()))
}

fn bounds_of(points: &[Vec2]) -> [Vec2; 2] {
    points.iter().fold([points[0]; 2], |[low, high], point| [low.inf(point), high.sup(point)])
}

fn polygon_of(sides: &[(usize, bool)], edges: &[Edge]) -> Polygon {
    let side = |&(edge, reversed): &(usize, bool)| {
        if reversed { edges[edge].curve.reversed() } else { edges[edge].curve }
    };
    Polygon::new(sides.iter().map(side).collect())
}

/// A side of the tiling.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// Its start and end.
    pub vertices: [usize; 2],
    /// Its shape.
    pub curve: Side,
    /// The cells on its left and on its right.
    pub cells: [Option<usize>; 2],
    /// The edge of the unrefined tiling that it is a part of.
    pub root: Option<usize>,
}

impl Edge {
    /// Whether it has a cell on one side only.
    pub fn is_boundary(&self) -> bool {
        self.cells.contains(&None)
    }

    /// 0 if `vertex` is its start, otherwise 1.
    pub fn end_at(&self, vertex: usize) -> usize {
        usize::from(self.vertices[0] != vertex)
    }

    /// The unit tangent that points into the side from one of its vertices.
    pub fn direction_from(&self, vertex: usize) -> Vec2 {
        let xi = [-1.0, 1.0][self.end_at(vertex)];
        -xi * self.curve.tangent(xi).normalize()
    }
}

/// The topology and geometry of a valid plane mesh. Cells keep the mesh's numbers.
#[derive(Clone, Debug)]
pub struct Tiling {
    vertices: Vec<Vec2>,
    vertex_of_node: Vec<Option<usize>>,
    edges: Vec<Edge>,
    /// For each edge, the next of those on the same fold, in a ring. Most are their own.
    twins: Vec<usize>,
    /// For each cell, anticlockwise: the edge, and whether the cell runs against it.
    cells: Lists<(usize, bool)>,
    edges_at: Lists<usize>,
    /// For each cell, the cell of the unrefined tiling that it lies in.
    roots: Vec<usize>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    bounds: [Vec2; 2],
    tolerance: f64,
    warnings: Vec<String>,
}

impl Tiling {
    /// Orients and connects the cells. Refuses a mesh that is not plane, or whose cells are
    /// degenerate, overlap or do not meet side to side.
    pub fn new(mesh: &Mesh) -> Result<Self, MeshError> {
        Self::require_surface(mesh, true)?;
        let mut vertex_of_node = vec![None; mesh.nodes.len()];
        let mut vertices = Vec::new();
        let in_plane = |node: usize| Vec2::new(mesh.nodes[node][0], mesh.nodes[node][1]);
        let mut number = |node: usize| {
            *vertex_of_node[node].get_or_insert_with(|| {
                vertices.push(in_plane(node));
                vertices.len() - 1
            })
        };
        let numbers: Lists<usize> = mesh.cells[2]
            .iter()
            .map(|cell| cell.iter().map(|&node| number(node)).collect::<Vec<_>>())
            .collect();
        let tolerance = snap_distance(bounds_of(&vertices));

        let curve = |from: usize, to: usize| {
            let chord = Side::straight(in_plane(from), in_plane(to));
            let middle = mesh
                .edge_node([from, to])
                .map(in_plane)
                .filter(|&middle| chord.nearest(middle).1 > tolerance);
            middle.map_or(mesh.arc([from, to]).unwrap_or(chord), |middle| {
                Side::through(chord.start(), middle, chord.end())
            })
        };
        let mut outlines = Lists::default();
        for (nodes, numbers) in mesh.cells[2].iter().zip(numbers.iter()) {
            // A quadrilateral with a repeated node is a triangle.
            let pairs = (0..nodes.len())
                .map(|i| (i, (i + 1) % nodes.len()))
                .filter(|&(i, j)| nodes[i] != nodes[j]);
            let mut outline: Vec<([usize; 2], Side)> =
                pairs.map(|(i, j)| ([numbers[i], numbers[j]], curve(nodes[i], nodes[j]))).collect();
            let polygon = Polygon::new(outline.iter().map(|side| side.1).collect());
            faults::require_shape(&polygon, in_plane(nodes[0]), tolerance)?;
            if polygon.area() < 0.0 {
                outline.reverse();
                outline
                    .iter_mut()
                    .for_each(|side| *side = ([side.0[1], side.0[0]], side.1.reversed()));
            }
            outlines.push(outline);
        }

        let (edges, cells) = connect(&outlines, vertices.len())?;
        let mut tiling = Self {
            vertex_of_node,
            ..Self::assemble(vertices, edges, cells, (0..outlines.len()).collect(), tolerance)
        };
        tiling.warnings = faults::inspect_boundary(&tiling)?;
        Ok(tiling)
    }

    /// Refuses solid cells, and with `is_flat` nodes outside z = 0.
    pub(crate) fn require_surface(mesh: &Mesh, is_flat: bool) -> Result<(), MeshError> {
        if mesh.dimension() == 3 {
            return Err(MeshError::new(
                "the mesh has solid cells, and this physics needs a surface mesh",
            )
            .help("mesh the mid-surface alone, with `gmsh -2`"));
        }
        let corners = mesh.cells[2]
            .items()
            .iter()
            .map(|&node| Vec2::new(mesh.nodes[node][0], mesh.nodes[node][1]));
        if is_flat {
            faults::require_flat(mesh, snap_distance(bounds_of(&corners.collect::<Vec<_>>())))
        } else {
            Ok(())
        }
    }

    fn assemble(
        vertices: Vec<Vec2>,
        edges: Vec<Edge>,
        cells: Cells,
        roots: Vec<usize>,
        tolerance: f64,
    ) -> Self {
        let ends = edges
            .iter()
            .enumerate()
            .flat_map(|(index, edge)| edge.vertices.map(|vertex| (vertex, index)));
        let edges_at = Lists::grouped(vertices.len(), ends);
        let entry = |(cell, sides): (usize, &[(usize, bool)])| {
            let [low, high] = polygon_of(sides, &edges).bounds();
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), cell)
        };
        let boxes = RTree::bulk_load(cells.iter().enumerate().map(entry).collect());
        let bounds = bounds_of(&vertices);
        Self {
            vertices,
            vertex_of_node: Vec::new(),
            twins: (0..edges.len()).collect(),
            edges,
            cells,
            edges_at,
            roots,
            boxes,
            bounds,
            tolerance,
            warnings: Vec::new(),
        }
    }

    /// The cell of the unrefined tiling that a cell lies in.
    pub fn root(&self, cell: usize) -> usize {
        self.roots[cell]
    }

    /// The corners of all cells.
    pub fn vertices(&self) -> &[Vec2] {
        &self.vertices
    }

    /// In the unrefined tiling: the vertex that a node of the mesh is, if it is a corner of a cell.
    pub fn vertex_of_node(&self, node: usize) -> Option<usize> {
        self.vertex_of_node.get(node).copied().flatten()
    }

    /// The sides of all cells, each once.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The edges that meet at a vertex.
    pub fn edges_at(&self, vertex: usize) -> &[usize] {
        &self.edges_at[vertex]
    }

    /// The cells that meet at a vertex, each with the edge by which its outline leaves there.
    pub fn cells_at(&self, vertex: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.edges_at[vertex].iter().filter_map(move |&index| {
            Some((self.edges[index].cells[self.edges[index].end_at(vertex)]?, index))
        })
    }

    /// The edge between two vertices.
    pub fn edge_between(&self, [a, b]: [usize; 2]) -> Option<usize> {
        self.edges_at[a]
            .iter()
            .copied()
            .find(|&edge| [[a, b], [b, a]].contains(&self.edges[edge].vertices))
    }

    /// For each cell, anticlockwise: its edges, and whether it runs against their direction.
    pub fn cells(&self) -> &Lists<(usize, bool)> {
        &self.cells
    }

    /// A cell's vertices, anticlockwise. Each starts the side of the same place.
    pub fn corners(&self, cell: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        self.cells[cell]
            .iter()
            .map(|&(edge, reversed)| self.edges[edge].vertices[usize::from(reversed)])
    }

    /// A cell's shape.
    pub fn polygon(&self, cell: usize) -> Polygon {
        polygon_of(&self.cells[cell], &self.edges)
    }

    /// The lowest and highest coordinates of the vertices.
    pub fn bounds(&self) -> [Vec2; 2] {
        self.bounds
    }

    /// The diagonal of the bounds.
    pub fn size(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).norm()
    }

    /// The distance within which two points are one.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// What is legal in this mesh but seldom meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

type Cells = Lists<(usize, bool)>;

/// Finds the sides that two outlines share.
fn connect(
    outlines: &Lists<([usize; 2], Side)>,
    vertices: usize,
) -> Result<(Vec<Edge>, Cells), MeshError> {
    let mut edges: Vec<Edge> = Vec::new();
    // The edges that start at a vertex, as a linked list.
    let (mut latest, mut earlier) = (vec![None; vertices], Vec::new());
    let (mut cells, mut sides) = (Lists::default(), Vec::new());
    for (cell, outline) in outlines.iter().enumerate() {
        for &([from, to], curve) in outline {
            let (reversed, ends) = (from > to, [from.min(to), from.max(to)]);
            let known = std::iter::successors(latest[ends[0]], |&edge: &usize| earlier[edge])
                .find(|&edge| edges[edge].vertices == ends);
            let index = known.unwrap_or_else(|| {
                earlier.push(latest[ends[0]].replace(edges.len()));
                edges.push(Edge {
                    vertices: ends,
                    curve: if reversed { curve.reversed() } else { curve },
                    cells: [None; 2],
                    root: Some(edges.len()),
                });
                edges.len() - 1
            });
            if edges[index].cells[usize::from(reversed)].replace(cell).is_some() {
                let message = format!(
                    "two cells overlap at the side from {} to {}",
                    show_point(curve.start()),
                    show_point(curve.end())
                );
                return Err(MeshError::new(message)
                    .help("the mesh is folded there, or a region is meshed twice"));
            }
            sides.push((index, reversed));
        }
        cells.push(sides.drain(..));
    }
    Ok((edges, cells))
}
