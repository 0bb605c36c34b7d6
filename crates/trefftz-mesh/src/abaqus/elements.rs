//! The shapes of Abaqus's elements, from their names.

use crate::faces::{distinct, sides};
use crate::kinds::Kind;

/// How names start. The number of nodes follows.
const SOLIDS: [&str; 9] = ["C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "EMC3D", "Q3D", "SC", "CSS"];
const PLANES: [&str; 7] = ["CPS", "CPE", "CPEG", "DC2D", "DCC2D", "AC2D", "WARP2D"];
const AXISYMMETRIC: [&str; 4] = ["CAX", "CGAX", "DCAX", "ACAX"];
const SHELLS: [&str; 6] = ["S", "STRI", "DS", "M3D", "SFM3D", "R3D"];
const BARS: [&str; 6] = ["T2D", "T3D", "DC1D", "R2D", "RB2D", "RB3D"];
/// The order of interpolation follows.
const BEAMS: [&str; 4] = ["B2", "B3", "PIPE2", "PIPE3"];
const SHAPELESS: [&str; 9] =
    ["SPRING", "DASHPOT", "MASS", "ROTARYI", "HEATCAP", "CONN", "DCOUP", "GAP", "JOINT"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    Continuum,
    Axisymmetric,
    /// Shells and lines, which are surfaces themselves.
    Thin,
}

/// Nothing for springs, masses and connectors.
pub(super) fn of_type(name: &str) -> Result<Option<(Kind, Family)>, String> {
    if SHAPELESS.iter().any(|start| name.starts_with(start)) {
        return Ok(None);
    }
    let number = |starts: &[&str]| {
        starts.iter().find_map(|start| {
            let rest = name.strip_prefix(start)?;
            rest[..rest.find(|own: char| !own.is_ascii_digit()).unwrap_or(rest.len())]
                .parse::<usize>()
                .ok()
        })
    };
    let surface = |nodes: usize| match nodes {
        3 | 6 => Kind::in_vtk_order(2, 3, nodes),
        4 | 8 | 9 => Kind::in_vtk_order(2, 4, nodes),
        _ => None,
    };
    let solid = |nodes: usize| match nodes {
        4 | 10 => Kind::in_vtk_order(3, 4, nodes),
        5 => Kind::in_vtk_order(3, 5, nodes),
        6 | 15 => Kind::in_vtk_order(3, 6, nodes),
        // The nodes after the twentieth are not in VTK's order, and only shape the faces.
        8 | 20 | 27 => Kind::in_vtk_order(3, 8, nodes).map(|kind| Kind { faces: &[], ..kind }),
        _ => None,
    };
    let line = |nodes: usize| Kind::in_vtk_order(1, 2, nodes).filter(|_| [2, 3].contains(&nodes));
    let found = [
        (number(&SOLIDS).and_then(solid), Family::Continuum),
        (number(&PLANES).and_then(surface), Family::Continuum),
        (number(&AXISYMMETRIC).and_then(surface), Family::Axisymmetric),
        (if name == "STRI65" { Some(6) } else { number(&SHELLS) }.and_then(surface), Family::Thin),
        (number(&BARS).and_then(line), Family::Thin),
        (number(&BEAMS).and_then(|order| line(2 + usize::from(order == 2))), Family::Thin),
    ];
    let known = found.into_iter().find_map(|(kind, family)| Some((kind?, family)));
    known.map(Some).ok_or_else(|| format!("elements of the type {name:.40} are not read"))
}

/// The corners of the sides or faces that Abaqus calls S1, S2 and so on.
pub(super) fn facets(kind: Kind, nodes: &[usize]) -> Vec<Vec<usize>> {
    let faces: &[&[usize]] = match (kind.dimension, kind.corners) {
        (2, _) => return sides(&nodes[..kind.corners]).map(|ends| distinct(&ends)).collect(),
        (3, 4) => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
        (3, 5) => &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]],
        (3, 6) => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
        (3, _) => &[
            &[0, 1, 2, 3],
            &[4, 7, 6, 5],
            &[0, 4, 5, 1],
            &[1, 5, 6, 2],
            &[2, 6, 7, 3],
            &[3, 7, 4, 0],
        ],
        _ => &[],
    };
    faces
        .iter()
        .map(|face| distinct(&face.iter().map(|&own| nodes[own]).collect::<Vec<_>>()))
        .collect()
}
