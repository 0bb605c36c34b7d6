//! A file for each paper.

pub(crate) mod block_grid;
pub(crate) mod collocation;
pub(crate) mod complex;
pub(crate) mod differences;
pub(crate) mod pascal;
pub(crate) mod singular_basis;
pub(crate) mod singular_boundary;
pub(crate) mod spectral;

/// Lagrange's polynomial of one of the evenly spaced nodes from 0 to 1, and its slope.
fn lagrange(degree: usize, node: usize, at: f64) -> [f64; 2] {
    let others = (0..=degree).filter(|&other| other != node);
    others.fold([1.0, 0.0], |[value, slope], other| {
        let gap = node as f64 - other as f64;
        let factor = (degree as f64 * at - other as f64) / gap;
        [value * factor, slope * factor + value * degree as f64 / gap]
    })
}
