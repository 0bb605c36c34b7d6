//! VTK's legacy and XML files.
//!
//! vtkio only writes here: it reads no polyhedra, and its errors name no line.

mod cells;
mod encoding;
pub(crate) mod legacy;
mod structured;
pub(crate) mod xml;

use std::collections::{BTreeMap, HashMap};

use trefftz_core::Lists;

use crate::builder::{Builder, CellId, Naming};
use crate::node_sets::Facets;
use crate::{Mesh, MeshError};
use encoding::Scalar;

/// An array with more values than this numbers its cells, and does not group them.
const MOST_VALUES: usize = 100_000;
/// The bits of `vtkGhostType` for a cell that another piece owns, is refined or is hidden.
const GHOST: i64 = 1 | 8 | 32;

/// One number for each point or cell.
struct Array {
    name: String,
    scalar: Scalar,
    values: Vec<f64>,
}

impl Array {
    /// Whether it is one of VTK's own, or the numbers that the cells of a written mesh have.
    fn is_bookkeeping(&self) -> bool {
        self.name.strip_prefix("vtk").is_some_and(|rest| rest.starts_with(char::is_uppercase))
            || (self.name == "element" && self.scalar.width() > 1)
    }
}

#[derive(Default)]
struct Piece {
    points: Vec<[f64; 3]>,
    /// VTK's type of each cell.
    types: Vec<usize>,
    /// The points of each. A polyhedron has its number of faces, and then each face after its length.
    cells: Lists<usize>,
    point_data: Vec<Array>,
    cell_data: Vec<Array>,
    /// Where its cells begin in the file.
    line: Option<usize>,
}

fn indices(values: &[f64], what: &str) -> Result<Vec<usize>, String> {
    let index = |&value: &f64| match value >= 0.0 && value.fract() == 0.0 {
        true => Ok(value as usize),
        false => Err(format!("{value} in the {what} is not an index")),
    };
    values.iter().map(index).collect()
}

/// The lists that end at these offsets.
fn between(items: &[usize], ends: &[usize]) -> Result<Lists<usize>, String> {
    let starts = [0].iter().chain(ends);
    let list = |(&start, &end): (&usize, &usize)| {
        let fault = || {
            format!("the offsets {start} and {end} do not ascend within {} entries", items.len())
        };
        items.get(start..end).map(|list| list.iter().copied()).ok_or_else(fault)
    };
    starts.zip(ends).map(list).collect()
}

/// Takes a list that starts with its length off the front.
fn take_list<'a>(stream: &mut &'a [usize]) -> Option<&'a [usize]> {
    let length = *stream.split_off_first()?;
    stream.split_off(..length)
}

impl Piece {
    fn set_points(&mut self, coordinates: &[f64], scalar: Scalar) {
        let points = coordinates.as_chunks().0.iter();
        self.points =
            points.map(|point: &[f64; 3]| point.map(|own| scalar.as_meant(own))).collect();
    }

    /// Adds the vertices, lines, polygons or strips of polygonal data, which must come in that order.
    fn add_polygonal(&mut self, kind: usize, cells: &Lists<usize>) {
        self.types.extend(std::iter::repeat_n([2, 4, 7, 6][kind], cells.len()));
        cells.iter().for_each(|cell| self.cells.push(cell.iter().copied()));
    }
}

/// By array and value; or by the array alone, if it is of bytes that are 0 or 1.
type Sets<T> = BTreeMap<(String, Option<i64>), Vec<T>>;

/// The arrays whose values are all whole numbers, each joined over the pieces with what it is of.
fn sets<'a, T: Copy + 'a>(
    arrays: impl Iterator<Item = (&'a Array, &'a Lists<T>)>,
    least: f64,
) -> Sets<T> {
    let mut by_name: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for own in arrays.filter(|own| !own.0.is_bookkeeping()) {
        by_name.entry(&own.0.name).or_default().push(own);
    }
    let mut sets = Sets::new();
    for (name, parts) in by_name {
        let entries = || parts.iter().flat_map(|part| part.0.values.iter().zip(part.1.iter()));
        if !entries().all(|own| own.0.fract() == 0.0) {
            continue;
        }
        let mut by_value: BTreeMap<i64, Vec<T>> = BTreeMap::new();
        for (&value, members) in entries().filter(|own| *own.0 >= least) {
            by_value.entry(value as i64).or_default().extend(members);
        }
        if parts.iter().all(|part| part.0.scalar.width() == 1)
            && by_value.keys().all(|&own| own <= 1)
        {
            sets.extend(by_value.remove(&1).map(|members| ((name.to_owned(), None), members)));
        } else if by_value.len() <= MOST_VALUES {
            sets.extend(by_value.into_iter().map(|own| ((name.to_owned(), Some(own.0)), own.1)));
        }
    }
    sets
}

fn group_name((array, value): (String, Option<i64>)) -> (String, Naming) {
    match value {
        Some(value) => (format!("{array} {value}"), Naming::Made),
        None => (array, Naming::Given),
    }
}

/// The node of each point. A piece repeats the points that it shares with others, but two of its own at one place are a cut.
fn add_nodes(builder: &mut Builder, pieces: &[Piece]) -> Result<Vec<Lists<usize>>, String> {
    let (mut first_at, mut all) = (HashMap::new(), Vec::new());
    let place = |point: &[f64; 3]| point.map(|own| (own + 0.0).to_bits());
    for piece in pieces {
        let (mut counts, mut nodes) = (HashMap::new(), Lists::default());
        for point in piece.points.iter().filter(|_| pieces.len() > 1) {
            *counts.entry(place(point)).or_insert(0) += 1;
        }
        for (index, point) in piece.points.iter().enumerate() {
            let node =
                builder.add_node(*point).map_err(|cause| format!("point {index}: {cause}"))?;
            let is_shared = counts.get(&place(point)) == Some(&1);
            nodes.push([if is_shared {
                *first_at.entry(place(point)).or_insert(node)
            } else {
                node
            }]);
        }
        all.push(nodes);
    }
    Ok(all)
}

/// What each of a piece's cells became.
fn add_cells(
    builder: &mut Builder,
    piece: &Piece,
    nodes: &[usize],
) -> Result<Lists<CellId>, String> {
    if piece.types.len() != piece.cells.len() {
        return Err(format!(
            "there are {} types for {} cells",
            piece.types.len(),
            piece.cells.len()
        ));
    }
    let counted = [
        (&piece.point_data, nodes.len(), "points"),
        (&piece.cell_data, piece.types.len(), "cells"),
    ];
    for (arrays, count, what) in counted {
        if let Some(Array { name, values, .. }) =
            arrays.iter().find(|own| own.values.len() != count)
        {
            return Err(format!(
                "the array `{name}` has {} values for {count} {what}",
                values.len()
            ));
        }
    }
    let ghosts = piece.cell_data.iter().find(|array| array.name == "vtkGhostType");
    let add = |(index, (&kind, points)): (usize, (&usize, &[usize]))| {
        if ghosts.is_some_and(|array| array.values[index] as i64 & GHOST != 0) {
            return Ok(Vec::new());
        }
        cells::add(builder, kind, points, nodes).map_err(|cause| format!("cell {index}: {cause}"))
    };
    piece.types.iter().zip(piece.cells.iter()).enumerate().map(add).collect()
}

fn build(pieces: &[Piece]) -> Result<Mesh, MeshError> {
    let (mut builder, mut cells) = (Builder::default(), Vec::new());
    let nodes = add_nodes(&mut builder, pieces).map_err(MeshError::new)?;
    for (piece, nodes) in pieces.iter().zip(&nodes) {
        let own = add_cells(&mut builder, piece, nodes.items());
        cells.push(own.map_err(|cause| MeshError::new(cause).at(piece.line))?);
    }
    let of_cells = pieces
        .iter()
        .zip(&cells)
        .flat_map(|(piece, cells)| piece.cell_data.iter().map(move |array| (array, cells)));
    for (key, members) in sets(of_cells, 0.0) {
        let (name, naming) = group_name(key);
        builder.add_group(&name, naming, members).map_err(MeshError::new)?;
    }
    let of_points = pieces
        .iter()
        .zip(&nodes)
        .flat_map(|(piece, nodes)| piece.point_data.iter().map(move |array| (array, nodes)));
    let mut node_sets = sets(of_points.filter(|own| own.0.scalar.is_integer()), 1.0);
    // An array that gives nearly every point a value of its own numbers them.
    let mut counts: HashMap<String, usize> = HashMap::new();
    node_sets.keys().for_each(|key| *counts.entry(key.0.clone()).or_default() += 1);
    node_sets.retain(|key, _| 2 * counts[&key.0] <= builder.mesh().nodes.len());
    let mut facets = None;
    for (key, members) in node_sets {
        let (name, naming) = group_name(key);
        let facets = facets.get_or_insert_with(|| Facets::of(builder.mesh()));
        builder.add_node_set(facets, (&name, naming), &members).map_err(MeshError::new)?;
    }
    builder.finish()
}
