//! A mesh as the cells that a format has, and the text of Gmsh and JSON files.

mod gmsh;
mod json;

use std::collections::HashMap;

use trefftz_core::Vec3;

use crate::faces::sides;
use crate::kinds::Kind;
use crate::mesh::sorted;
use crate::{Group, Mesh};

/// What a mesh is listed for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Gmsh,
    Vtk,
    Meshio,
}

/// A cell of a file.
pub struct Listed {
    /// The mesh's cell that it is, or is a part of.
    pub source: usize,
    /// Its corners come first among its nodes.
    pub corners: usize,
    /// In the format's order.
    pub nodes: Vec<usize>,
    /// If it is a polyhedron.
    faces: Vec<Vec<usize>>,
}

/// The nodes and cells of a file. Those of a lower dimension are only the groups'.
pub struct Listing<'a> {
    /// The mesh's, and then those that were added.
    pub nodes: Vec<[f64; 3]>,
    /// By dimension, in the order of their sources.
    pub cells: [Vec<Listed>; 4],
    mesh: &'a Mesh,
    format: Format,
    middles: HashMap<[usize; 2], usize>,
}

impl Mesh {
    /// For a `.vtu` file. Polyhedra and curved polygons are split.
    pub fn listing(&self) -> Listing<'_> {
        Listing::new(self, Format::Vtk)
    }
}

impl<'a> Listing<'a> {
    fn new(mesh: &'a Mesh, format: Format) -> Self {
        let mut this = Self {
            nodes: mesh.nodes.clone(),
            cells: Default::default(),
            mesh,
            format,
            middles: mesh.edge_nodes.clone(),
        };
        let highest = mesh.dimension();
        let solids = || (0..mesh.cells[3].len()).map(|cell| mesh.polyhedron(cell).is_some());
        let is_split = format != Format::Meshio && solids().any(|own| own);
        // A quadrilateral face stays whole where it may meet a hexahedron's.
        let widest = if is_split && solids().all(|own| own) { 3 } else { 4 };
        let parts = |face: &[usize]| {
            if face.len() > widest { mesh.triangles(face) } else { vec![face.to_vec()] }
        };
        for dimension in 0..=highest {
            let mut is_wanted = vec![dimension == highest; mesh.cells[dimension].len()];
            let members = this
                .groups()
                .filter(|group| group.dimension == dimension)
                .flat_map(|group| &group.cells);
            members.for_each(|&cell| is_wanted[cell] = true);
            for (source, corners) in
                mesh.cells[dimension].iter().enumerate().filter(|own| is_wanted[own.0])
            {
                let is_curved =
                    |ends| mesh.arcs.contains_key(&ends) || mesh.edge_node(ends).is_some();
                match (dimension, mesh.polyhedron(source)) {
                    (3, Some(faces)) if is_split => {
                        this.nodes.push(
                            (mesh.positions(corners).iter().sum::<Vec3>() / corners.len() as f64)
                                .into(),
                        );
                        let apex = this.nodes.len() - 1;
                        for base in faces.iter().flat_map(|face| parts(face)) {
                            this.add(
                                3,
                                source,
                                &base.into_iter().rev().chain([apex]).collect::<Vec<_>>(),
                            );
                        }
                    }
                    (3, Some(faces)) => {
                        this.cells[3].push(Listed {
                            source,
                            corners: corners.len(),
                            nodes: corners.to_vec(),
                            faces: faces.to_vec(),
                        });
                    }
                    (2, _)
                        if format == Format::Gmsh || is_split || sides(corners).any(is_curved) =>
                    {
                        parts(corners).iter().for_each(|part| this.add(2, source, part));
                    }
                    _ => this.add(dimension, source, corners),
                }
            }
        }
        this
    }

    /// If any side is curved, all cells are of second order.
    fn add(&mut self, dimension: usize, source: usize, corners: &[usize]) {
        let (mesh, mut nodes) = (self.mesh, corners.to_vec());
        let is_first_order = mesh.edge_nodes.is_empty() && mesh.arcs.is_empty();
        if let Some(kind) = Kind::complete(dimension, corners.len(), self.format == Format::Gmsh)
            .filter(|_| !is_first_order)
        {
            nodes.extend(kind.edges.iter().map(|edge| self.middle(edge.map(|own| corners[own]))));
            let of_faces =
                kind.faces.iter().map(|face| mesh.face_node(&face.map(|own| corners[own])));
            let centre = (corners.len() == 8).then(|| mesh.centre_nodes.get(&source).copied());
            // VTK has no pyramid of 14 nodes, and meshio no order for that or for a prism of 18.
            let has_type = dimension < 3
                || matches!(
                    (self.format, corners.len()),
                    (Format::Gmsh, _) | (Format::Vtk, 6) | (_, 8)
                );
            nodes.extend(
                of_faces
                    .chain(centre)
                    .collect::<Option<Vec<_>>>()
                    .filter(|_| has_type)
                    .unwrap_or_default(),
            );
        }
        self.cells[dimension].push(Listed {
            source,
            corners: corners.len(),
            nodes,
            faces: Vec::new(),
        });
    }

    fn middle(&mut self, ends: [usize; 2]) -> usize {
        *self.middles.entry(sorted(ends)).or_insert_with(|| {
            let [start, end] = ends.map(|node| Vec3::from(self.nodes[node]));
            self.nodes.push(
                self.mesh
                    .arc(ends)
                    .map_or(0.5 * (start + end), |arc| arc.point(0.0).push(0.0))
                    .into(),
            );
            self.nodes.len() - 1
        })
    }

    /// The groups that a file has.
    pub fn groups(&self) -> impl Iterator<Item = &'a Group> + use<'a> {
        self.mesh.groups.iter().filter(|group| !group.is_spare)
    }

    /// A group's places among the cells of its dimension.
    pub fn members(&self, group: &Group) -> impl Iterator<Item = usize> {
        let first = |source: usize| {
            self.cells[group.dimension].partition_point(|cell| cell.source < source)
        };
        group.cells.iter().flat_map(move |&cell| first(cell)..first(cell + 1))
    }
}
