//! What all readers share: merging repeated cells, and collecting groups.

use std::collections::{BTreeMap, HashMap};

use crate::faces::{distinct, key};
use crate::kinds::Kind;
use crate::limits::{MOST_CORNERS, MOST_ITEMS, Tally, at_most};
use crate::mesh::sorted;
use crate::{Group, Mesh, MeshError};

/// Beyond this, areas and fourth powers of lengths overflow.
const LARGEST_COORDINATE: f64 = 1e50;

/// A cell's dimension and its index among the cells of that dimension.
pub(crate) type CellId = (usize, usize);

/// Where a group's name comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    Given,
    /// From a number, or by the program that wrote the file.
    Made,
    /// See [`Group::is_spare`].
    Spare,
}

#[derive(Default)]
pub(crate) struct Builder {
    mesh: Mesh,
    /// By dimension and sorted corners. Gmsh 2.2 lists a cell once for each of its groups.
    known: [HashMap<Vec<usize>, usize>; 4],
    /// Cells by dimension and physical tag.
    tagged: BTreeMap<(usize, i64), Vec<usize>>,
    tag_names: BTreeMap<(usize, i64), String>,
    named: BTreeMap<(usize, String, Naming), Vec<usize>>,
    members: Tally,
}

impl Builder {
    /// It has no groups yet.
    pub(crate) fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    pub(crate) fn mesh_mut(&mut self) -> &mut Mesh {
        &mut self.mesh
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.mesh.warn(warning);
    }

    pub(crate) fn add_node(&mut self, position: [f64; 3]) -> Result<usize, String> {
        if let Some(value) =
            position.iter().find(|value| value.is_nan() || value.abs() > LARGEST_COORDINATE)
        {
            return Err(format!("{value:e} is not a usable coordinate"));
        }
        at_most(self.mesh.nodes.len() + 1, MOST_ITEMS, "nodes")?;
        self.mesh.nodes.push(position);
        Ok(self.mesh.nodes.len() - 1)
    }

    pub(crate) fn add_cell(&mut self, kind: Kind, nodes: &[usize]) -> Result<CellId, String> {
        if nodes.len() != kind.nodes {
            return Err(format!("this type of cell has {} nodes, not {}", kind.nodes, nodes.len()));
        }
        if kind.corners <= kind.dimension {
            return Err("a polygon needs three corners or more".into());
        }
        self.require_nodes(nodes)?;
        let (corners, higher) = nodes.split_at(kind.corners);
        let mut higher = higher.iter().copied();
        self.mesh.edge_nodes.extend(
            kind.edges.iter().map(|edge| sorted(edge.map(|i| corners[i]))).zip(&mut higher),
        );
        self.mesh.face_nodes.extend(
            kind.faces.iter().map(|face| sorted(face.map(|i| corners[i]))).zip(&mut higher),
        );
        let cell = self.number(kind.dimension, corners)?;
        if kind.corners == 8 && !kind.faces.is_empty() {
            self.mesh.centre_nodes.extend(higher.next().map(|node| (cell.1, node)));
        }
        Ok(cell)
    }

    /// A point, a line or a polygon, by its corners.
    pub(crate) fn add_facet(&mut self, corners: &[usize]) -> Result<CellId, String> {
        let kind = match corners.len() {
            1 => Kind::POINT,
            2 => Kind::LINE,
            count => Kind::polygon(count),
        };
        self.add_cell(kind, corners)
    }

    /// Its faces may turn either way.
    pub(crate) fn add_polyhedron(&mut self, faces: Vec<Vec<usize>>) -> Result<CellId, String> {
        at_most(faces.len(), MOST_CORNERS, "faces in a polyhedron")?;
        faces.iter().try_for_each(|face| self.require_nodes(face))?;
        let mut faces: Vec<Vec<usize>> = faces.iter().map(|face| distinct(face)).collect();
        if faces.len() < 4 || faces.iter().any(|face| face.len() < 3) {
            return Err(
                "a polyhedron needs four faces or more, each with three corners or more".into()
            );
        }
        let mut corners = key(&faces.concat());
        self.members.add(corners.len(), "corners of faces and members of groups")?;
        corners.dedup();
        self.mesh.turn_outwards(&mut faces)?;
        let (count, cell) = (self.mesh.cells[3].len(), self.number(3, &corners)?);
        if cell.1 == count {
            self.mesh.polyhedra.resize(count, Vec::new());
            self.mesh.polyhedra.push(faces);
        }
        Ok(cell)
    }

    fn require_nodes(&self, nodes: &[usize]) -> Result<(), String> {
        let count = self.mesh.nodes.len();
        match nodes.iter().find(|&&node| node >= count) {
            Some(node) => Err(format!("there is no point {node}: the {count} points count from 0")),
            None => at_most(nodes.len(), MOST_CORNERS, "corners in a polygon"),
        }
    }

    /// The cell with these corners, which is added if it is new.
    fn number(&mut self, dimension: usize, corners: &[usize]) -> Result<CellId, String> {
        let cells = &mut self.mesh.cells[dimension];
        let index = *self.known[dimension].entry(key(corners)).or_insert_with(|| {
            cells.push(corners.iter().copied());
            cells.len() - 1
        });
        at_most(cells.len(), MOST_ITEMS, "cells").map(|()| (dimension, index))
    }

    /// Makes the edge between two nodes an arc that turns by this angle, anticlockwise.
    pub(crate) fn bend(&mut self, [from, to]: [usize; 2], turning: f64) {
        if turning != 0.0 {
            self.mesh.arcs.extend([([from, to], turning), ([to, from], -turning)]);
        }
    }

    /// Makes an edge one of second order.
    pub(crate) fn add_middle(
        &mut self,
        ends: [usize; 2],
        position: [f64; 3],
    ) -> Result<(), String> {
        if !self.mesh.edge_nodes.contains_key(&sorted(ends)) {
            let node = self.add_node(position)?;
            self.set_middle(ends, node);
        }
        Ok(())
    }

    pub(crate) fn set_middle(&mut self, ends: [usize; 2], node: usize) {
        self.mesh.edge_nodes.insert(sorted(ends), node);
    }

    /// Puts a cell into a physical group. Tag 0 is no group, and a sign only orients the cell.
    pub(crate) fn tag(&mut self, (dimension, index): CellId, tag: i64) -> Result<(), String> {
        if tag != 0 {
            self.tagged.entry((dimension, tag.saturating_abs())).or_default().push(index);
        }
        self.members.add(1, "members of groups")
    }

    pub(crate) fn name_tag(&mut self, dimension: usize, tag: i64, name: &str) {
        if !name.is_empty() {
            self.tag_names.insert((dimension, tag.saturating_abs()), name.to_owned());
        }
    }

    pub(crate) fn add_to_group(&mut self, (dimension, index): CellId, name: &str) {
        self.named.entry((dimension, name.to_owned(), Naming::Given)).or_default().push(index);
    }

    /// Makes a group in each dimension that has any of the cells, or adds to it.
    pub(crate) fn add_group(
        &mut self,
        name: &str,
        naming: Naming,
        cells: impl IntoIterator<Item = CellId>,
    ) -> Result<(), String> {
        let mut lists: [Vec<usize>; 4] = Default::default();
        cells.into_iter().for_each(|(dimension, index)| lists[dimension].push(index));
        for (dimension, list) in lists.into_iter().enumerate().filter(|own| !own.1.is_empty()) {
            self.members.add(list.len(), "members of groups")?;
            self.named.entry((dimension, name.to_owned(), naming)).or_default().extend(list);
        }
        Ok(())
    }

    pub(crate) fn has_group(&self, dimension: usize, name: &str) -> bool {
        [Naming::Given, Naming::Made]
            .iter()
            .any(|&naming| self.named.contains_key(&(dimension, name.to_owned(), naming)))
    }

    pub(crate) fn finish(mut self) -> Result<Mesh, MeshError> {
        if self.mesh.cells[2].is_empty() && self.mesh.cells[3].is_empty() {
            let content = if self.mesh.cells[1].is_empty() {
                "has no cells"
            } else {
                "has lines only, and no surface cells"
            };
            return Err(MeshError::new(format!("the mesh {content}")).help(
                "in Gmsh, add a physical surface, as in `Physical Surface(\"plate\") = {1};`, and mesh with `gmsh -2`: \
                 once there are physical groups, Gmsh saves only their cells",
            ));
        }
        for (key, name) in self.tag_names {
            self.named
                .entry((key.0, name, Naming::Given))
                .or_default()
                .extend(self.tagged.remove(&key).unwrap_or_default());
        }
        let named = self.named.into_iter().map(|((dimension, name, naming), cells)| Group {
            name,
            named: naming == Naming::Given,
            is_spare: naming == Naming::Spare,
            dimension,
            cells,
        });
        let numbered = self.tagged.into_iter().map(|((dimension, tag), cells)| Group {
            name: format!("{} {tag}", Group::kind_name(dimension)),
            named: false,
            is_spare: false,
            dimension,
            cells,
        });
        self.mesh.groups = named.chain(numbered).collect();
        self.mesh.groups.sort_by_key(|group| group.dimension);
        for group in &mut self.mesh.groups {
            group.cells.sort_unstable();
            group.cells.dedup();
        }
        Ok(self.mesh)
    }
}
