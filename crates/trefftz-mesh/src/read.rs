//! Telling the formats apart, by their content and not by their names.

use std::path::Path;

use trefftz_core::Vec3;

use crate::{Mesh, MeshError, abaqus, gmsh, meshio, neper, show_position, skfem, text, vtk};

/// A node this share of a chord from its middle is beyond even a half circle.
const ASTRAY: f64 = 0.6;

impl Mesh {
    /// Reads the bytes of a mesh file in any format. The files that it includes lie beside `path`.
    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self, MeshError> {
        let mut mesh = Self::of_any_format(bytes, path)?;
        let is_astray = |&(ends, &middle): &(&[usize; 2], &usize)| {
            let [start, end, middle] =
                [ends[0], ends[1], middle].map(|own| Vec3::from(mesh.nodes[own]));
            (middle - 0.5 * (start + end)).norm() > ASTRAY * (end - start).norm() && start != end
        };
        if let Some(node) = mesh.edge_nodes.iter().filter(is_astray).map(|own| *own.1).min() {
            let place = show_position(mesh.nodes[node].into());
            mesh.warn(format!("the second-order node at {place} is far from its edge; the file may have a cell's nodes in another format's order"));
        }
        Ok(mesh)
    }

    fn of_any_format(bytes: &[u8], path: &Path) -> Result<Self, MeshError> {
        if gmsh::is_binary(bytes) {
            return gmsh::read(bytes);
        }
        if vtk::legacy::is_binary(bytes) {
            return vtk::legacy::read(bytes);
        }
        if vtk::xml::has_raw_data(bytes) {
            return vtk::xml::read(bytes);
        }
        let text = text::decode(bytes);
        let (content, start) = (text.content.as_str(), text.content.trim_start());
        let mut mesh = match start.chars().next() {
            None => Err(MeshError::new("the file is empty")),
            Some('{') if skfem::is_own(content) => skfem::read(content),
            Some('{') => meshio::read(content),
            Some('<') => vtk::xml::read(content.as_bytes()),
            _ if vtk::legacy::is_own(start.as_bytes()) => vtk::legacy::read(content.as_bytes()),
            _ if start.starts_with("***tess") => neper::read(content),
            _ if content.contains("$MeshFormat") => gmsh::read(content.as_bytes()),
            _ if abaqus::is_own(content) => abaqus::read(content, path),
            _ => Err(unknown(start)),
        }?;
        if text.guessed {
            mesh.warn(
                "the mesh file is not UTF-8; its group names were read as Windows-1252".into(),
            );
        }
        Ok(mesh)
    }
}

fn unknown(start: &str) -> MeshError {
    let help = match start {
        _ if start.starts_with("AC10") => "it looks like a DWG drawing; save it as DXF",
        _ if start.starts_with("***tesr") => {
            "it is a raster; Neper writes polyhedra with `-format tess`"
        }
        _ => {
            "save the mesh from Gmsh in format 4.1 or 2.2; for a .geo file, run `gmsh -2 FILE.geo` first"
        }
    };
    MeshError::new("this is neither a Gmsh mesh nor a VTK, Abaqus, Neper, DXF or JSON file")
        .help(help)
}
