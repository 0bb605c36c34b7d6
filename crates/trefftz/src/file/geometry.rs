//! The `[mesh]` table, and the mesh files that it names.

use std::path::{Path, PathBuf};

use super::numbers::Numbers;
use super::tree::Node;
use super::{parse, read_bytes, read_model, top_level};
use crate::error::{Origin, Result};
use crate::model::{Geometry, Outline, Panels, Shape};
use crate::{GridShape, Mesh, Physics};

/// `fits` may refuse a grid before it is generated.
pub(super) fn geometry(
    node: &Node,
    numbers: &Numbers,
    model: &Path,
    fits: &dyn Fn([usize; 2], GridShape) -> Result<()>,
) -> Result<Geometry> {
    let keys = [
        "file", "grid", "outline", "panels", "box", "openings", "size", "periodic", "grains",
        "seed", "relax",
    ];
    let table = node.table("[mesh]", &keys, &[])?;
    let source = table.exactly_one(&keys[..5])?;
    if source.key != "box" {
        let help = "another rectangular mesh is made periodic by `boundary` under [analysis]";
        table.forbid(&keys[7..], "goes with a `box`").map_err(|error| error.help(help))?;
    }
    let size = table.get("size").map(|size| numbers.stated(size)).transpose()?;
    if source.key == "outline" {
        let openings = numbers.openings(&table, Physics::Kirchhoff)?;
        return Ok(Outline { edge: numbers.contour(&source.node)?, openings, size }.into());
    }
    if let Some(extra) = table
        .get("openings")
        .or(table.get("size").filter(|_| !["panels", "box"].contains(&source.key.as_str())))
    {
        return Err(extra
            .error("`openings` and `size` go with an `outline`")
            .help("panels and a solid's box take `size` too, and each panel its own `openings`"));
    }
    if source.key == "box" {
        return numbers.microstructure(&source.node, &table).map(Into::into);
    }
    if source.key == "panels" {
        let panels =
            table.list("panels").iter().map(|panel| numbers.panel(panel)).collect::<Result<_>>()?;
        return Ok(Panels { panels, size }.into());
    }
    if source.key == "file" {
        let path = beside(model, source.node.text()?);
        let bytes = read_bytes(&path, "mesh file").map_err(|error| {
            error.at(&source.node.origin).help("the path starts from the model file's folder")
        })?;
        return Mesh::new(trefftz_mesh::Mesh::parse(&bytes), Origin::File(path.into(), None))
            .map(Into::into);
    }
    let grid = source.node.table("the grid", &["corners", "cells", "shape"], &[])?;
    let corners = grid.require("corners")?.array("four corners", |corner| numbers.pair(corner))?;
    let cells =
        grid.require("cells")?.array("two counts [nx, ny]", |count| numbers.count(count))?;
    let shapes = [("quad", GridShape::Quad), ("triangle", GridShape::Triangle)];
    let shape =
        grid.get("shape").map_or(Ok(GridShape::Quad), |word| word.choice("shape", &shapes, &[]))?;
    let mesh = fits(cells, shape)
        .and_then(|()| Mesh::grid(corners, cells, shape))
        .map_err(|error| error.at(grid.origin))?;
    Ok(Mesh { origin: grid.origin.clone(), ..mesh }.into())
}

/// A path from the model's folder. One written on Windows works elsewhere too.
pub(super) fn beside(model: &Path, name: &str) -> PathBuf {
    let [literal, portable] =
        [name, &name.replace('\\', "/")].map(|name| model.with_file_name(name));
    if literal.exists() { literal } else { portable }
}

/// A mesh file, or the mesh of a model file.
pub(crate) fn read_any_mesh(path: &Path) -> Result<Mesh> {
    let bytes = read_bytes(path, "file")?;
    let as_mesh = Mesh::new(trefftz_mesh::Mesh::parse(&bytes), Origin::File(path.into(), None));
    if as_mesh.is_ok() {
        return as_mesh;
    }
    match parse(path, &bytes) {
        Ok((root, _)) if root.child("mesh").is_some() => {
            let (table, numbers) = top_level(&root)?;
            match geometry(table.require("mesh")?, &numbers, path, &|_, _| Ok(()))?.0 {
                Shape::Mesh(mesh) => Ok(mesh),
                _ => read_model(path, &[])?.mesh(),
            }
        }
        Err(error)
            if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")) =>
        {
            Err(error)
        }
        _ => as_mesh,
    }
}
