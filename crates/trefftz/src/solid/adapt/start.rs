//! The mesh and the orders of the first pass.

use trefftz_mesh::Polyhedra;

use super::cuts::{Cutter, longest};
use crate::error::Result;
use crate::model::{Accuracy, Shape};
use crate::solid::geometry::{require_memory_for_cells, volume};
use crate::solid::site::Site;

/// An enhanced cell holds about this many inclusions, and at most three times as many.
const INCLUSIONS_PER_CELL: usize = 16;

/// Without a `size`, an enhanced model that is not homogenised has about this many cells at least.
const FEWEST_ENHANCED: f64 = 64.0;

/// A cell this many longest semi-axes wide is not halved. The energy of a part of an inclusion need not be positive.
const SMALLEST_ENHANCED: f64 = 6.0;

/// The greatest width of a plain cell.
fn widest(site: &Site) -> Option<f64> {
    let stated =
        if let Shape::Box(own) = &site.model.shape { own.cell_size.as_ref() } else { None };
    let fewest = if site.volume.is_some() { 1.0 } else { FEWEST_ENHANCED };
    let cells = (site.geometry.shapes.len() as f64 / INCLUSIONS_PER_CELL as f64).max(fewest);
    let enhanced = || {
        site.is_enhanced().then(|| {
            (1.3 * (volume(&site.geometry.mesh) / cells).cbrt())
                .max(SMALLEST_ENHANCED * site.geometry.longest)
        })
    };
    stated.map(|size| (1.0 + 1e-9) * size.value).or_else(enhanced)
}

pub(in crate::solid) fn require_memory_for_first_mesh(site: &Site) -> Result<()> {
    let along = |size: f64| site.geometry.domain.size.map(|side| (side / size).max(1.0)).product();
    widest(site).map_or(Ok(()), |size| require_memory_for_cells(along(size)))
}

pub(in crate::solid) fn first_mesh(site: &Site) -> Result<Polyhedra> {
    let mut cutter = Cutter { site, mesh: site.geometry.mesh.clone() };
    let mut waiting: Vec<usize> = cutter.mesh.cells().collect();
    if !site.has_vertex_frame() {
        waiting.iter().for_each(|&cell| cutter.centre_inclusion(cell));
        site.conditions.concentrated.iter().for_each(|load| cutter.cut_through(load));
        cutter.cut_around_cracks()?;
        waiting = cutter.mesh.cells().collect();
    }
    if let Some(size) = widest(site) {
        while let Some(cell) = waiting.pop() {
            let is_crowded = || site.centred_in(&cutter.mesh, cell).len() > 3 * INCLUSIONS_PER_CELL;
            if site.geometry.home_of(cell).is_none()
                && (longest(&cutter.shape(cell)).1 > size || is_crowded())
            {
                let parts = cutter.halve(cell);
                waiting
                    .extend(parts.first().map(|_| cell).into_iter().chain(parts.iter().copied()));
            }
        }
    }
    let mut sizes = vec![[0.0; 2]; cutter.mesh.cell_count()];
    for cell in cutter.mesh.cells() {
        let shape = cutter.shape(cell);
        sizes[cell] = [shape.volume().cbrt(), longest(&shape).1];
    }
    // The many cells around a crack are no sign that the rest need not bend.
    let lowest = if site.cracks.is_empty() { 1.0 } else { 2.0 };
    let (count, mut mesh) = (cutter.mesh.cells().count() as f64, cutter.mesh);
    for index in 0..mesh.walls.len() {
        let (cells, face) = (mesh.cells_at(index).into_iter().flatten(), &mesh.walls[index].face);
        let of_cell = |cell: usize, tolerance: f64| match site.geometry.home_of(cell) {
            // A cube's face has a share of one.
            Some(_) => {
                (-tolerance.log10()).min(4.0) * (face.area().sqrt() / sizes[cell][0]).min(1.0)
            }
            // A few cells cost nothing, and a slender one must be able to bend.
            None => {
                (1.0 - tolerance.log10()).clamp(3.0, 4.0) - 0.8 * count.log10()
                    + (sizes[cell][1] / sizes[cell][0]).log2().floor()
            }
        };
        mesh.walls[index].order = match site.accuracy {
            Accuracy::Order(order) => order,
            Accuracy::Tolerance(tolerance) => cells
                .map(|cell| of_cell(cell, tolerance))
                .fold(f64::INFINITY, f64::min)
                .round()
                .clamp(lowest, 4.0) as usize,
        };
    }
    Ok(mesh)
}
