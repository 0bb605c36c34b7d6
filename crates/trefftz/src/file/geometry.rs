//! The `[mesh]` table, and the mesh files that it names.

use std::path::{Path, PathBuf};

use trefftz_mesh::is_drawing;

use super::access::Table;
use super::numbers::Numbers;
use super::{parse, read_bytes, read_model, top_level};
use crate::error::{Origin, Result};
use crate::model::{Boundaries, Geometry, Outline, Panels, Shape, Stated};
use crate::{FloorPlan, GridShape, Layers, Mesh, Model, Physics};

/// `fits` may refuse a grid before it is generated.
pub(super) fn geometry(
    top: &Table<'_>,
    numbers: &Numbers,
    model: &Path,
    fits: &dyn Fn([usize; 2], GridShape) -> Result<()>,
) -> Result<Geometry> {
    let keys = [
        "file", "grid", "outline", "panels", "box", "openings", "size", "periodic", "grains",
        "seed", "relax", "layers", "scale", "columns",
    ];
    let table = top.require("mesh")?.table("[mesh]", &keys)?;
    let source = table.exactly_one(&keys[..5])?;
    if source.key != "box" {
        let help = "another rectangular mesh is made periodic by `boundary` under [analysis]";
        table.forbid(&keys[7..11], "goes with a `box`").map_err(|error| error.help(help))?;
    }
    let size = table.get("size").map(|size| numbers.stated(size)).transpose()?;
    let mut file = None;
    if source.key == "file" {
        let path = beside(model, source.node.text()?);
        let bytes = read_bytes(&path, "mesh file").map_err(|error| {
            error.at(&source.node.origin).help("the path starts from the model file's folder")
        })?;
        if is_drawing(&bytes) {
            table.forbid(&["openings"], "of a drawing are on its `layers`")?;
            let plan = numbers.floor_plan(&table, (&bytes, &path), top.named("materials")?)?;
            return Ok(Outline { size, ..plan.0 }.into());
        }
        file = Some(Mesh::parse(&bytes, &path)?);
    }
    table.forbid(&keys[11..], "goes with a `file` that is a DXF drawing")?;
    if source.key == "outline" {
        let openings = numbers.openings(&table, Physics::Kirchhoff)?;
        return Ok(
            Outline { openings, size, ..Outline::new(numbers.contour(&source.node)?) }.into()
        );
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
    if let Some(mesh) = file {
        return Ok(mesh.into());
    }
    let grid = source.node.table("the grid", &["corners", "cells", "shape"])?;
    let corners = grid.require("corners")?.array("four corners", |corner| numbers.pair(corner))?;
    let cells =
        grid.require("cells")?.array("two counts [nx, ny]", |count| numbers.count(count))?;
    let shapes = [("quad", GridShape::Quad), ("triangle", GridShape::Triangle)];
    let shape =
        grid.get("shape").map_or(Ok(GridShape::Quad), |word| word.choice("shape", &shapes))?;
    let mesh = fits(cells, shape)
        .and_then(|()| Mesh::grid(corners, cells, shape))
        .map_err(|error| error.at(grid.origin))?;
    Ok(Mesh { origin: grid.origin.clone(), ..mesh }.into())
}

/// A periodic mesh file is homogenised as such, unless the model gives a `boundary`.
pub(super) fn with_periods(
    stated: Option<Stated<Boundaries>>,
    top: &Table<'_>,
    geometry: &Geometry,
) -> Option<Stated<Boundaries>> {
    let is_periodic = matches!(&geometry.0, Shape::Mesh(mesh) if mesh.is_periodic())
        && top.get("analysis").and_then(|own| own.child("boundary")).is_none();
    stated.map(|own| if is_periodic { Stated { value: Boundaries::Periodic, ..own } } else { own })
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
    if is_drawing(&bytes) {
        let mut model =
            Model::new(Physics::Kirchhoff, FloorPlan::parse(&bytes, path, &Layers::default())?);
        model.origin = Origin::File(path.into(), None);
        return model.mesh();
    }
    let as_mesh = Mesh::parse(&bytes, path);
    if as_mesh.is_ok() {
        return as_mesh;
    }
    match parse(path, &bytes) {
        Ok((root, _)) if root.child("mesh").is_some() => {
            let (table, numbers) = top_level(&root)?;
            match geometry(&table, &numbers, path, &|_, _| Ok(()))?.0 {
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
