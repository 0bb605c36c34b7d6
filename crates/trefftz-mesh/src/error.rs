//! What can be wrong with a mesh.

use std::path::PathBuf;

use trefftz_core::{Vec2, Vec3};

/// A fault in a mesh or its file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct MeshError {
    /// The cause.
    pub message: String,
    /// The way out.
    pub help: Option<String>,
    /// The line of the file, counted from 1.
    pub line: Option<usize>,
    /// That file, if it is an included one.
    pub file: Option<PathBuf>,
}

impl MeshError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, line: None, file: None }
    }

    pub(crate) fn at(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// A number for a message: up to twelve digits, enough to type it back in.
pub fn show_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

fn show_coordinates(point: &[f64]) -> String {
    let largest = point.iter().fold(0.0_f64, |most, value| most.max(value.abs()));
    let clean = |&value: &f64| show_number(if value.abs() < 1e-13 * largest { 0.0 } else { value });
    format!("[{}]", point.iter().map(clean).collect::<Vec<_>>().join(", "))
}

/// A point for a message, as it would be written in a model.
pub fn show_point(point: Vec2) -> String {
    show_coordinates(point.as_slice())
}

/// The same in space.
pub fn show_position(point: Vec3) -> String {
    show_coordinates(point.as_slice())
}
