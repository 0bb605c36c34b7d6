//! Each method against its paper's figures and against closed forms.

mod common;
mod complex;
mod refusals;
mod singular;
mod smooth;
