//! Faults of a plane mesh that would otherwise give a plausible, wrong answer.

use trefftz_core::{Polygon, Vec2};

use super::{Location, Tiling};
use crate::{Mesh, MeshError, show_number, show_point};

pub(crate) const JOIN_SURFACES: &str =
    "make touching surfaces share their curves (in Gmsh: `Coherence;` or BooleanFragments)";

pub(super) fn require_flat(mesh: &Mesh, tolerance: f64) -> Result<(), MeshError> {
    let mut nodes = mesh.cells[2].items().iter().map(|&node| mesh.nodes[node]);
    match nodes.find(|node| node[2].abs() > 100.0 * tolerance) {
        None => Ok(()),
        Some(node) => {
            let [x, y, z] = node.map(show_number);
            Err(MeshError::new(format!("the node at [{x}, {y}, {z}] is not in the plane z = 0"))
                .help("move or turn the geometry there; a surface in space needs the physics `folded`"))
        }
    }
}

pub(super) fn require_shape(
    polygon: &Polygon,
    near: Vec2,
    tolerance: f64,
) -> Result<(), MeshError> {
    let sides = polygon.sides();
    let fault = if sides.len() < 3 || sides.iter().any(|side| side.chord().norm() <= tolerance) {
        "has two corners at one place"
    } else if polygon.crosses_itself() && sides.len() > 3 {
        "crosses itself"
    } else if polygon.area().abs() <= tolerance * polygon.diameter() {
        "has no area"
    } else if !sides.iter().all(|side| side.is_regular()) || polygon.is_folded() {
        "is folded by its curved sides"
    } else {
        return Ok(());
    };
    let place = if sides.is_empty() { near } else { polygon.centre() };
    Err(MeshError::new(format!("the cell at {} {fault}", show_point(place)))
        .help("check the order of its nodes, or mesh that region again"))
}

/// Looks for cuts, hanging nodes and overlaps, which all show at sides that have one cell only.
pub(super) fn inspect_boundary(tiling: &Tiling) -> Result<Vec<String>, MeshError> {
    let (mut doubled, mut pinched) = (Vec::new(), Vec::new());
    let overlap = |point: Vec2| {
        MeshError::new(format!("two parts of the mesh overlap at {}", show_point(point)))
            .help(JOIN_SURFACES)
    };
    for (vertex, &point) in tiling.vertices.iter().enumerate() {
        let boundary_sides = tiling
            .edges_at(vertex)
            .iter()
            .filter(|&&edge| tiling.edges[edge].is_boundary())
            .count();
        if boundary_sides > 2 {
            pinched.push(point);
        }
        for place in (boundary_sides > 0).then(|| tiling.locations(point)).into_iter().flatten() {
            match place {
                Location::Vertex(other) if other == vertex => {}
                Location::Vertex(_) => doubled.push(point),
                Location::Edge(..) => {
                    let message = format!(
                        "the node at {} lies on a side of another cell, and is not joined to it",
                        show_point(point)
                    );
                    return Err(MeshError::new(message).help(JOIN_SURFACES));
                }
                Location::Cell(_) => return Err(overlap(point)),
            }
        }
    }
    for edge in tiling.edges.iter().filter(|edge| edge.is_boundary()) {
        let inward = if edge.cells[0].is_some() { -1.0 } else { 1.0 };
        let inside = edge.curve.point(0.0) + inward * 1e-3 * edge.curve.normal(0.0);
        if tiling
            .locations(inside)
            .iter()
            .filter(|place| matches!(place, Location::Cell(_)))
            .count()
            > 1
        {
            return Err(overlap(inside));
        }
    }
    let mut warnings = Vec::new();
    if let Some(&first) = doubled.first() {
        warnings.push(format!("the mesh has separate nodes at the same place, first at {}, so it is cut there; if it should not be, {JOIN_SURFACES}", show_point(first)));
    }
    if let Some(&first) = pinched.first() {
        warnings.push(format!(
            "two parts of the mesh touch only at {}, and one point is no sound joint",
            show_point(first)
        ));
    }
    Ok(warnings)
}
