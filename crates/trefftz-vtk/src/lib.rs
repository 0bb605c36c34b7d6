//! Unstructured grids for ParaView, as compressed `.vtu` files that VTK and meshio both read.
//!
//! This crate is a part of `trefftz`, which holds the stable interface.

mod atomic;
mod grid;

pub use atomic::{between_writes, write_whole};
pub use grid::{CellShape, Grid};
