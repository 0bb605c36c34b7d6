//! The papers' examples. Expected values are closed forms, or the papers' own.

mod cauchy;
mod homotopy;
mod linear;
mod problems;
mod refusals;
