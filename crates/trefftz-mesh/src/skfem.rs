//! The JSON of scikit-fem: points `p`, cells `t` of one type, and boundaries by the numbers of their facets.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use crate::builder::{Builder, CellId, Naming};
use crate::kinds::Kind;
use crate::node_sets::Facets;
use crate::{Mesh, MeshError, meshio};

/// Where scikit-fem has each corner of a hexahedron.
const HEXAHEDRON: [usize; 8] = [0, 3, 6, 2, 1, 5, 7, 4];

#[derive(Deserialize)]
struct Dump {
    p: Vec<Vec<f64>>,
    t: Vec<Indices>,
    boundaries: Option<BTreeMap<String, Indices>>,
    subdomains: Option<BTreeMap<String, Indices>>,
}

#[derive(Deserialize)]
#[serde(try_from = "Value")]
struct Indices(Vec<usize>);

impl TryFrom<Value> for Indices {
    type Error = String;

    fn try_from(list: Value) -> Result<Self, String> {
        meshio::indices(&list).map(Self)
    }
}

pub(crate) fn is_own(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Keys {
        p: Option<IgnoredAny>,
        points: Option<IgnoredAny>,
    }
    serde_json::from_str::<Keys>(text).is_ok_and(|keys| keys.p.is_some() && keys.points.is_none())
}

pub(crate) fn read(text: &str) -> Result<Mesh, MeshError> {
    let dump: Dump = serde_json::from_str(text).map_err(|error| {
        MeshError::new(error.to_string())
            .at(Some(error.line()))
            .help("write it with `skfem.io.json.to_file`")
    })?;
    let mut builder = Builder::default();
    fill(&mut builder, &dump).map_err(MeshError::new)?;
    builder.finish()
}

fn fill(builder: &mut Builder, dump: &Dump) -> Result<(), String> {
    let (dimension, corners) =
        (dump.p.first().map_or(0, Vec::len), dump.t.first().map_or(0, |row| row.0.len()));
    let kind = match (dimension, corners) {
        (2, 3 | 4) | (3, 4 | 8) => Kind::in_vtk_order(dimension, corners, corners),
        _ => None,
    }
    .ok_or_else(|| {
        format!("cells of {corners} nodes with {dimension} coordinates are not read: `p` has a row for each point, and `t` one for each triangle, quadrilateral, tetrahedron or hexahedron")
    })?;
    for (index, point) in dump.p.iter().enumerate() {
        if point.len() != dimension {
            return Err(format!("p[{index}] has {} coordinates, not {dimension}", point.len()));
        }
        builder
            .add_node([point[0], point[1], point.get(2).copied().unwrap_or(0.0)])
            .map_err(|cause| format!("p[{index}]: {cause}"))?;
    }
    let add = |(index, Indices(row)): (usize, &Indices)| {
        let nodes = if row.len() == 8 { &HEXAHEDRON.map(|own| row[own])[..] } else { row };
        builder.add_cell(kind, nodes).map_err(|cause| format!("t[{index}]: {cause}"))
    };
    let cells: Vec<CellId> = dump.t.iter().enumerate().map(add).collect::<Result<_, _>>()?;
    if dump.t.iter().flat_map(|row| &row.0).all(|node| node + 1 < dump.p.len()) {
        builder.warn("the mesh's last points belong to no cell; if scikit-fem wrote it at second order, its curved sides are lost, so save it as .msh or .vtu".into());
    }
    for (name, Indices(set)) in dump.subdomains.iter().flatten() {
        let cell = |&own: &usize| {
            cells
                .get(own)
                .copied()
                .ok_or_else(|| format!("subdomains[{name:?}]: there is no cell {own}"))
        };
        builder.add_group(
            name,
            Naming::Given,
            set.iter().map(cell).collect::<Result<Vec<_>, _>>()?,
        )?;
    }
    let facets = Facets::of(builder.mesh());
    for (name, Indices(set)) in dump.boundaries.iter().flatten() {
        let facet = |&own: &usize| {
            let missing = || format!("boundaries[{name:?}]: there is no facet {own}");
            builder.add_facet(facets.corners(own).ok_or_else(missing)?)
        };
        let members: Vec<CellId> = set.iter().map(facet).collect::<Result<_, _>>()?;
        builder.add_group(name, Naming::Given, members)?;
    }
    Ok(())
}
