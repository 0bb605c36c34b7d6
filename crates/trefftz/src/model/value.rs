//! Numbers that may vary with the position.

use std::fmt;
use std::sync::Arc;

use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::{show_number, show_point, show_position};

use crate::error::{Error, Origin, Result};
use crate::limits::LARGEST_VALUE;

/// The size of a load or of a prescribed displacement: a number, or a function of the position.
#[derive(Clone)]
pub struct Value {
    form: Form,
    pub(crate) origin: Origin,
}

#[derive(Clone)]
enum Form {
    Constant(f64),
    Function(Arc<dyn Fn([f64; 3]) -> f64 + Send + Sync>),
}

impl Value {
    /// A function of `[x, y, z]`.
    pub fn function(function: impl Fn([f64; 3]) -> f64 + Send + Sync + 'static) -> Self {
        Self { form: Form::Function(Arc::new(function)), origin: Origin::Code }
    }

    pub(crate) fn times(&self, factor: f64) -> Self {
        let form = match self.form.clone() {
            Form::Constant(value) => Form::Constant(factor * value),
            Form::Function(function) => {
                Form::Function(Arc::new(move |point| factor * function(point)))
            }
        };
        Self { form, origin: self.origin.clone() }
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self.form, Form::Constant(_))
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.form, Form::Constant(0.0))
    }

    /// Errs if it is a constant that would overflow. A function is judged where it is evaluated.
    pub(crate) fn check(&self) -> Result<()> {
        match self.form {
            Form::Constant(value) => {
                require_moderate(value).map_err(|error| error.at(&self.origin))
            }
            Form::Function(_) => Ok(()),
        }
    }

    pub(crate) fn at(&self, point: Vec2) -> Result<f64> {
        self.in_space(point.push(0.0))
    }

    pub(crate) fn in_space(&self, point: Vec3) -> Result<f64> {
        let value = match &self.form {
            Form::Constant(value) => *value,
            Form::Function(function) => function(point.into()),
        };
        if value.is_finite() && !self.is_constant() {
            require_moderate(value).map_err(|error| error.at(&self.origin))?;
        }
        if value.is_finite() {
            return Ok(value);
        }
        let error = Error::input(format!(
            "a load or prescribed value is not a finite number at {}",
            if point.z == 0.0 { show_point(point.xy()) } else { show_position(point) }
        ));
        Err(error
            .at(&self.origin)
            .help("look for a division by zero, or the root or logarithm of a negative number"))
    }
}

/// What is not finite has a message of its own elsewhere.
pub(super) fn require_moderate(value: f64) -> Result<()> {
    if value.abs() <= LARGEST_VALUE || !value.is_finite() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} is too large to compute with: loads, factors and prescribed values may be up to {LARGEST_VALUE:e}",
        show_number(value)
    ))
    .help("look for a slip in an exponent, or choose larger units"))
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self { form: Form::Constant(value), origin: Origin::Code }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form {
            Form::Constant(value) => value.fmt(out),
            Form::Function(_) => out.write_str("function"),
        }
    }
}
