//! Numbers that may vary with the position and the time.

use std::fmt;
use std::sync::Arc;

use trefftz_core::{Vec2, Vec3};
use trefftz_mesh::{show_number, show_point, show_position};

use crate::error::{Error, Origin, Result};
use crate::limits;

/// The size of a load or of a prescribed displacement: a number, or a function of the position.
#[derive(Clone)]
pub struct Value {
    form: Form,
    pub(crate) origin: Origin,
}

#[derive(Clone)]
enum Form {
    Constant(f64),
    /// Of x, y, z and the time, with whether it uses that.
    Function(Arc<dyn Fn([f64; 4]) -> f64 + Send + Sync>, bool),
}

impl Value {
    /// A function of `[x, y, z]`.
    pub fn function(function: impl Fn([f64; 3]) -> f64 + Send + Sync + 'static) -> Self {
        let form = Form::Function(Arc::new(move |[x, y, z, _]| function([x, y, z])), false);
        Self { form, origin: Origin::Code }
    }

    /// A function of `[x, y, z]` and the time, for a [transient](super::Model::transient) model.
    pub fn in_time(function: impl Fn([f64; 3], f64) -> f64 + Send + Sync + 'static) -> Self {
        let form = Form::Function(Arc::new(move |[x, y, z, time]| function([x, y, z], time)), true);
        Self { form, origin: Origin::Code }
    }

    pub(crate) fn uses_time(&self) -> bool {
        matches!(self.form, Form::Function(_, true))
    }

    pub(crate) fn times(&self, factor: f64) -> Self {
        let form = match self.form.clone() {
            Form::Constant(value) => Form::Constant(factor * value),
            Form::Function(function, uses_time) => {
                Form::Function(Arc::new(move |point| factor * function(point)), uses_time)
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

    pub(crate) fn constant(&self) -> Option<f64> {
        if let Form::Constant(value) = self.form { Some(value) } else { None }
    }

    pub(crate) fn at(&self, point: Vec2) -> Result<f64> {
        self.in_space(point.push(0.0))
    }

    pub(crate) fn in_space(&self, point: Vec3) -> Result<f64> {
        self.when(point, 0.0)
    }

    pub(crate) fn when(&self, point: Vec3, time: f64) -> Result<f64> {
        let value = match &self.form {
            Form::Constant(value) => *value,
            Form::Function(function, _) => function(point.push(time).into()),
        };
        // A constant is judged with the model's entries, where a spring may be any larger.
        if !self.is_constant() {
            limits::admit_value(value).map_err(|error| error.at(&self.origin))?;
        }
        if value.is_finite() {
            return Ok(value);
        }
        let error = Error::input(format!(
            "a load or prescribed value is not a finite number at {}{}",
            if point.z == 0.0 { show_point(point.xy()) } else { show_position(point) },
            if self.uses_time() {
                format!(" and the time {}", show_number(time))
            } else {
                String::new()
            }
        ));
        Err(error
            .at(&self.origin)
            .help("look for a division by zero, or the root or logarithm of a negative number"))
    }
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
            Form::Function(..) => out.write_str("function"),
        }
    }
}
