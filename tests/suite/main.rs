//! Tests of the library through its public interface.
//!
//! Expected values are closed forms, series, published tables or another program's.

mod axisymmetric;
mod common;
mod condensation;
mod contact;
mod convergence;
mod cracks;
mod eshelby;
mod exact;
mod folded;
mod formats;
mod fracture;
mod heat;
mod homogenisation;
mod inclusions;
mod inverse;
mod limits;
mod loads;
mod mesh_files;
mod mindlin_paper;
mod model_file;
mod mutations;
mod output;
mod particles;
mod pictures;
mod piezo;
mod plane;
mod progress;
mod random_plans;
mod singular;
mod slab_paper;
mod slabs;
mod solid_input;
mod solid_points;
mod solids;
mod studies;
mod study_tables;
mod supports;
mod tables;
mod transients;
