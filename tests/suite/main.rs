//! Tests of the library through its public interface.
//!
//! Expected values are closed forms, series, published tables or another program's.

mod axisymmetric;
mod common;
mod convergence;
mod exact;
mod loads;
mod mesh_files;
mod mindlin_paper;
mod model_file;
mod output;
mod random_plans;
mod singular;
mod slab_paper;
mod slabs;
mod supports;
