//! What all readers share: merging repeated cells, and collecting groups.

use std::collections::{BTreeMap, HashMap};

use crate::kinds::Kind;
use crate::mesh::sorted;
use crate::{Group, Mesh, MeshError};

/// Beyond this, areas and fourth powers of lengths overflow.
const LARGEST_COORDINATE: f64 = 1e50;

/// A cell's dimension and its index among the cells of that dimension.
pub(crate) type CellId = (usize, usize);

#[derive(Default)]
pub(crate) struct Builder {
    mesh: Mesh,
    /// By dimension and sorted corners. Gmsh 2.2 lists a cell once for each of its groups.
    known: [HashMap<Vec<usize>, usize>; 4],
    /// Cells by dimension and physical tag.
    tagged: BTreeMap<(usize, i64), Vec<usize>>,
    tag_names: BTreeMap<(usize, i64), String>,
    named: BTreeMap<(usize, String), Vec<usize>>,
}

impl Builder {
    pub(crate) fn add_node(&mut self, position: [f64; 3]) -> Result<usize, String> {
        if let Some(value) =
            position.iter().find(|value| value.is_nan() || value.abs() > LARGEST_COORDINATE)
        {
            return Err(format!("{value:e} is not a usable coordinate"));
        }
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
        if let Some(node) = nodes.iter().find(|&&node| node >= self.mesh.nodes.len()) {
            return Err(format!(
                "there is no point {node}: the {} points count from 0",
                self.mesh.nodes.len()
            ));
        }
        let (corners, higher) = nodes.split_at(kind.corners);
        let mut higher = higher.iter().copied();
        self.mesh.edge_nodes.extend(
            kind.edges.iter().map(|edge| sorted(edge.map(|i| corners[i]))).zip(&mut higher),
        );
        self.mesh
            .face_nodes
            .extend(kind.faces.iter().map(|face| sorted(face.map(|i| corners[i]))).zip(higher));
        let mut key = corners.to_vec();
        key.sort_unstable();
        let cells = &mut self.mesh.cells[kind.dimension];
        let index = *self.known[kind.dimension].entry(key).or_insert_with(|| {
            cells.push(corners.iter().copied());
            cells.len() - 1
        });
        Ok((kind.dimension, index))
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
            self.mesh.edge_nodes.insert(sorted(ends), node);
        }
        Ok(())
    }

    /// Puts a cell into a physical group. Tag 0 is no group, and a sign only orients the cell.
    pub(crate) fn tag(&mut self, (dimension, index): CellId, tag: i64) {
        if tag != 0 {
            self.tagged.entry((dimension, tag.saturating_abs())).or_default().push(index);
        }
    }

    pub(crate) fn name_tag(&mut self, dimension: usize, tag: i64, name: &str) {
        if !name.is_empty() {
            self.tag_names.insert((dimension, tag.saturating_abs()), name.to_owned());
        }
    }

    pub(crate) fn add_to_group(&mut self, (dimension, index): CellId, name: &str) {
        self.named.entry((dimension, name.to_owned())).or_default().push(index);
    }

    pub(crate) fn finish(mut self) -> Result<Mesh, MeshError> {
        if self.mesh.cells[2].is_empty() && self.mesh.cells[3].is_empty() {
            let content = if self.mesh.cells[1].is_empty() {
                "has no cells"
            } else {
                "has lines only, and no surface cells"
            };
            return Err(MeshError::new(format!("the mesh {content}")).help(
                "add a physical surface, as in `Physical Surface(\"plate\") = {1};`, and mesh with `gmsh -2`: \
                 once there are physical groups, Gmsh saves only their cells",
            ));
        }
        for (key, name) in self.tag_names {
            self.named
                .entry((key.0, name))
                .or_default()
                .extend(self.tagged.remove(&key).unwrap_or_default());
        }
        let named = self.named.into_iter().map(|((dimension, name), cells)| Group {
            name,
            named: true,
            dimension,
            cells,
        });
        let numbered = self.tagged.into_iter().map(|((dimension, tag), cells)| Group {
            name: format!("{} {tag}", Group::kind_name(dimension)),
            named: false,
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
