//! The order or tolerance that was asked for.

use std::fmt;
use std::ops::RangeInclusive;

use trefftz_mesh::show_number;

use crate::error::{Error, Result};
use crate::model::{Accuracy, Stated};

const DEFAULT_TOLERANCE: f64 = 1e-3;

impl Accuracy {
    /// What was asked for, or else the default.
    pub(crate) fn checked(
        stated: Option<&Stated<Self>>,
        orders: RangeInclusive<usize>,
    ) -> Result<Self> {
        let Some(Stated { value, origin }) = stated else {
            return Ok(Self::Tolerance(DEFAULT_TOLERANCE));
        };
        let fault = match *value {
            Self::Tolerance(tolerance) if !(tolerance > 0.0 && tolerance < 1.0) => {
                format!("the tolerance is {}, and must be between 0 and 1", show_number(tolerance))
            }
            Self::Order(order) if !orders.contains(&order) => {
                format!(
                    "the order is {order}, and must be from {} to {}",
                    orders.start(),
                    orders.end()
                )
            }
            _ => return Ok(*value),
        };
        Err(Error::input(fault).at(origin))
    }

    pub(crate) fn tolerance(self) -> Option<f64> {
        if let Self::Tolerance(tolerance) = self { Some(tolerance) } else { None }
    }

    /// The error to grade the first layout for, or `None` if the mesh is to be solved as it is.
    pub(crate) fn aim(self, is_planned: bool) -> Option<f64> {
        match self {
            Self::Order(order) => is_planned.then(|| 10.0_f64.powi(2 - order as i32)),
            Self::Tolerance(tolerance) => Some(tolerance),
        }
    }
}

impl fmt::Display for Accuracy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Order(order) => write!(out, "order {order}"),
            Self::Tolerance(tolerance) => write!(out, "tolerance {tolerance:e}"),
        }
    }
}

/// The order to start from on a mesh of this many cells. A fine mesh needs less.
pub(crate) fn first_order(accuracy: Accuracy, cells: f64) -> usize {
    match accuracy {
        Accuracy::Order(order) => order,
        Accuracy::Tolerance(tolerance) => ((2.0 - tolerance.log10())
            / (0.2 + 0.4 * cells.log10()).max(1.0))
        .round()
        .clamp(4.0, 8.0) as usize,
    }
}
