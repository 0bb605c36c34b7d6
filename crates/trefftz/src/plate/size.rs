//! The memory that a plate will need, predicted before it is spent.

use trefftz_assembly::ranks;
use trefftz_mesh::Tiling;
use trefftz_plate::{Biharmonic, FrameSize};

use super::layout::Layout;
use super::method::{EdgeFrame, Method, accuracy};
use crate::analysis::accuracy::first_order;
use crate::error::Result;
use crate::model::{Accuracy, Stated};
use crate::{GridShape, Physics, memory};

/// Unless a tolerance needs them, the cells' interior fields are not kept if they would take more than this.
const MOST_FOR_INTERIORS: f64 = 2e8;

/// A formed cell keeps half of K and a recovery matrix, and has its share of the sparse matrix.
fn bytes_of_cell(unknowns: f64) -> f64 {
    8.0 * 1.7 * unknowns * unknowns + 60.0 * unknowns + 1000.0
}

/// A low estimate from the counts alone, as if all cells shared one element.
/// `width` is the number of cells across the narrow direction.
fn require_memory(cells: f64, corners: f64, width: f64, frame: EdgeFrame) -> Result<()> {
    let per_side = (3 + frame.get().modes()) as f64;
    let unknowns = corners * per_side;
    // The factor of a plane mesh has a constant times n log(width) entries.
    let factor = 8.0 * 0.25 * unknowns * unknowns * width.max(2.0).log2();
    let matrix = 12.0 * 0.8 * unknowns * unknowns;
    let shared = (matrix + factor) / ranks::place().ranks as f64;
    memory::require(cells * (bytes_of_cell(0.0) + shared), || format!("{cells} cells"))
}

fn first_frame(physics: Physics, accuracy: Option<Accuracy>, cells: f64) -> EdgeFrame {
    EdgeFrame::new(physics, accuracy.map(|accuracy| first_order(accuracy, cells)), 0.0)
}

pub(crate) fn require_memory_for_grid(
    physics: Physics,
    timoshenko: bool,
    stated: Option<&Stated<Accuracy>>,
    [nx, ny]: [usize; 2],
    shape: GridShape,
) -> Result<()> {
    let (per_square, corners) = if shape == GridShape::Quad { (1.0, 4.0) } else { (2.0, 3.0) };
    let cells = per_square * nx as f64 * ny as f64;
    require_memory(
        cells,
        corners,
        nx.min(ny) as f64,
        first_frame(physics, accuracy(timoshenko, stated)?, cells),
    )
}

/// For quadrilaterals of the lowest order.
pub(crate) fn require_memory_for_cells(cells: f64) -> Result<()> {
    require_memory(cells, 4.0, cells.sqrt(), EdgeFrame::new(Physics::Kirchhoff, Some(3), 0.0))
}

pub(super) fn require_memory_for_tiling(tiling: &Tiling, method: &Method) -> Result<()> {
    let cells = tiling.cells().len() as f64;
    let boundary = tiling.edges().iter().filter(|edge| edge.is_boundary()).count() as f64;
    require_memory(
        cells,
        tiling.cells().items().len() as f64 / cells,
        2.0 * cells / boundary,
        first_frame(method.physics, method.accuracy, cells),
    )
}

/// The formed cells, the vectors of all cases, and each thread's buffers for the largest cell, on all ranks.
/// Also whether the cells are to forget their interiors for that.
pub(super) fn bytes_of_cells(
    layout: &Layout,
    leaders: &[(usize, usize)],
    cases: usize,
) -> (f64, bool) {
    let (mut kept, mut interiors, mut largest) = (0.0, 0.0, 0.0_f64);
    for &(cell, _) in leaders.iter().filter(|own| own.0 == own.1) {
        let frame = FrameSize::of(&layout.cell_sides(cell));
        let degree = layout.site.method.element.degree(frame).max(3);
        let columns = 14 * Biharmonic::count_of_degree(degree) + 3 * frame.unknowns;
        kept += bytes_of_cell(frame.unknowns as f64);
        interiors += 8.0 * frame.unknowns.pow(2) as f64;
        largest = largest.max(8.0 * (frame.corners * (degree + 1)) as f64 * columns as f64);
    }
    let buffers = largest * rayon::current_num_threads().min(leaders.len()) as f64;
    let is_lean = interiors > MOST_FOR_INTERIORS && layout.site.method.tolerance().is_none();
    let of_rank =
        kept - f64::from(is_lean) * interiors + buffers + 48.0 * (layout.unknowns() * cases) as f64;
    (of_rank * ranks::place().ranks as f64, is_lean)
}
