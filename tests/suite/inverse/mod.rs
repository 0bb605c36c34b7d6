//! Inverse analyses.
