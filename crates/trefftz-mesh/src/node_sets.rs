//! Sets of nodes as groups. Other programs hold an edge by its nodes, which here would be point supports.

use std::collections::{BTreeMap, HashSet};

use trefftz_core::Lists;

use crate::Mesh;
use crate::builder::{Builder, Naming};
use crate::faces::{distinct, key, sides};
use crate::kinds::Kind;

/// The sides of a surface mesh or the faces of a solid one, in the order of their sorted corners.
pub(crate) struct Facets {
    dimension: usize,
    /// The corners of each, and whether it has one cell only.
    all: Vec<(Vec<usize>, bool)>,
    by_first_corner: Lists<usize>,
}

impl Facets {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let (dimension, mut known) = (mesh.dimension() - 1, BTreeMap::new());
        for (cell, corners) in mesh.cells[dimension + 1].iter().enumerate() {
            let own = match dimension {
                1 => sides(&distinct(corners)).map(Vec::from).collect(),
                _ => mesh.faces_of(cell),
            };
            for facet in own {
                known
                    .entry(key(&facet))
                    .and_modify(|known: &mut (_, bool)| known.1 = false)
                    .or_insert((facet, true));
            }
        }
        let all: Vec<(Vec<usize>, bool)> = known.into_values().collect();
        let firsts = all.iter().enumerate().map(|(index, facet)| (facet.0[0], index));
        Self { dimension, by_first_corner: Lists::grouped(mesh.nodes.len(), firsts), all }
    }

    pub(crate) fn corners(&self, facet: usize) -> Option<&[usize]> {
        Some(&self.all.get(facet)?.0)
    }

    pub(crate) fn is_free(&self, corners: &[usize]) -> bool {
        let wanted = key(corners);
        self.all.binary_search_by(|own| key(&own.0).cmp(&wanted)).is_ok_and(|own| self.all[own].1)
    }

    /// With those of second order.
    fn nodes(&self, facet: usize, mesh: &Mesh) -> Vec<usize> {
        let corners = &self.all[facet].0;
        let middles = sides(corners).filter_map(|ends| mesh.edge_node(ends));
        corners.iter().copied().chain(middles).chain(mesh.face_node(corners)).collect()
    }
}

impl Builder {
    /// A set stands for the free facets whose nodes it has, for the inner ones that its other nodes
    /// make, and for the points that are left. Where only points will do, it stands for all its nodes.
    pub(crate) fn add_node_set(
        &mut self,
        facets: &Facets,
        (name, naming): (&str, Naming),
        nodes: &[usize],
    ) -> Result<(), String> {
        let mut nodes = key(nodes);
        nodes.dedup();
        let (mut covered, mut cells) = (HashSet::<usize>::new(), Vec::new());
        if self.has_group(facets.dimension, name) {
            covered.extend(&nodes);
        } else {
            let near = nodes.iter().flat_map(|&node| &facets.by_first_corner[node]);
            let (free, mut inner): (Vec<_>, Vec<_>) = near
                .map(|&facet| (facet, facets.nodes(facet, self.mesh())))
                .filter(|own| own.1.iter().all(|node| nodes.binary_search(node).is_ok()))
                .partition(|own| facets.all[own.0].1);
            covered.extend(free.iter().flat_map(|own| &own.1));
            inner.retain(|own| own.1.iter().any(|node| !covered.contains(node)));
            covered.extend(inner.iter().flat_map(|own| &own.1));
            for (facet, _) in free.iter().chain(&inner) {
                cells.push(self.add_facet(&facets.all[*facet].0)?);
            }
        }
        let mut spare = Vec::new();
        for node in nodes {
            let list = if covered.contains(&node) { &mut spare } else { &mut cells };
            list.push(self.add_cell(Kind::POINT, &[node])?);
        }
        self.add_group(name, naming, cells)?;
        self.add_group(name, Naming::Spare, spare)
    }
}
