//! The elements that a model is solved with, and their frames.

use std::ops::Range;
use std::sync::Arc;

use trefftz_core::SideFrame;
use trefftz_mesh::show_number;
use trefftz_mindlin::{Mindlin, MindlinSide, Timoshenko, TimoshenkoSide};
use trefftz_plate::{Kirchhoff, KirchhoffSide, ORDERS, PlateElement};

use crate::error::{Error, Result};
use crate::model::{Accuracy, Stated};
use crate::{Model, Physics};

const DEFAULT_TOLERANCE: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum EdgeFrame {
    Kirchhoff(KirchhoffSide),
    Mindlin(MindlinSide),
    Timoshenko(TimoshenkoSide),
}

impl EdgeFrame {
    /// THT and QHT's frame if there is no valid order. `flexibility` is for that one alone.
    pub(super) fn new(physics: Physics, order: Option<usize>, flexibility: f64) -> Self {
        let frame = order.and_then(|order| match physics {
            Physics::Kirchhoff => KirchhoffSide::new(order).map(Self::Kirchhoff),
            Physics::Mindlin => MindlinSide::new(order).map(Self::Mindlin),
        });
        frame.unwrap_or(Self::Timoshenko(TimoshenkoSide::new(flexibility)))
    }

    pub(super) fn get(&self) -> &dyn SideFrame {
        match self {
            Self::Kirchhoff(frame) => frame,
            Self::Mindlin(frame) => frame,
            Self::Timoshenko(frame) => frame,
        }
    }

    /// The frame two orders higher, and where its modes of deflection, normal slope and twist stand.
    pub(super) fn richer(&self) -> (Self, [Range<usize>; 3]) {
        match self {
            Self::Kirchhoff(frame) => (
                Self::Kirchhoff(frame.richer()),
                [frame.richer().deflection_modes(), frame.richer().slope_modes(), 0..0],
            ),
            Self::Mindlin(frame) => (Self::Mindlin(frame.richer()), frame.richer().families()),
            Self::Timoshenko(_) => (*self, [0..0, 0..0, 0..0]),
        }
    }
}

pub(super) struct Method {
    pub(super) physics: Physics,
    pub(super) element: Arc<dyn PlateElement>,
    /// `None` for THT and QHT.
    pub(super) accuracy: Option<Accuracy>,
}

/// What was asked for, checked, or else the default.
pub(super) fn accuracy(
    timoshenko: bool,
    stated: Option<&Stated<Accuracy>>,
) -> Result<Option<Accuracy>> {
    let Some(Stated { value, origin }) = stated else {
        return Ok((!timoshenko).then_some(Accuracy::Tolerance(DEFAULT_TOLERANCE)));
    };
    let fault = match *value {
        Accuracy::Tolerance(_) if timoshenko => {
            "the `timoshenko` elements solve the mesh as given, with no tolerance".to_owned()
        }
        Accuracy::Tolerance(tolerance) if !(tolerance > 0.0 && tolerance < 1.0) => {
            format!("the tolerance is {}, and must be between 0 and 1", show_number(tolerance))
        }
        Accuracy::Order(order) if !timoshenko && !ORDERS.contains(&order) => {
            format!("the order is {order}, and must be from {} to {}", ORDERS.start(), ORDERS.end())
        }
        _ => return Ok((!timoshenko).then_some(*value)),
    };
    Err(Error::input(fault).at(origin))
}

/// The order to start from on a mesh of this many cells. A fine mesh needs less.
pub(super) fn first_order(accuracy: Accuracy, cells: f64) -> usize {
    match accuracy {
        Accuracy::Order(order) => order,
        Accuracy::Tolerance(tolerance) => ((2.0 - tolerance.log10())
            / (0.2 + 0.4 * cells.log10()).max(1.0))
        .round()
        .clamp(4.0, 8.0) as usize,
    }
}

impl Method {
    pub(super) fn of(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let element: Arc<dyn PlateElement> = match (model.physics, &model.timoshenko) {
            (Physics::Kirchhoff, Some(origin)) => {
                return Err(Error::input(
                    "the `timoshenko` elements are for the physics `mindlin`",
                )
                .at(origin)
                .help("change the physics, or leave the element out"));
            }
            (Physics::Kirchhoff, None) => Arc::new(Kirchhoff),
            (Physics::Mindlin, Some(_)) => Arc::new(Timoshenko),
            (Physics::Mindlin, None) => Arc::new(Mindlin),
        };
        let accuracy = accuracy(model.timoshenko.is_some(), model.accuracy.as_ref())?;
        if accuracy.is_none() && model.accuracy.is_some() {
            warnings.push("the order has no effect on the `timoshenko` elements".into());
        }
        Ok(Self {
            physics: model.physics,
            element: model.custom.as_ref().map_or(element, |custom| custom.0.clone()),
            accuracy,
        })
    }

    pub(super) fn tolerance(&self) -> Option<f64> {
        if let Some(Accuracy::Tolerance(tolerance)) = self.accuracy {
            Some(tolerance)
        } else {
            None
        }
    }

    /// Whether cells get the solutions of the boundary layer.
    pub(super) fn has_layers(&self) -> bool {
        self.physics == Physics::Mindlin && self.accuracy.is_some()
    }

    pub(super) fn describe(&self) -> String {
        let theory = if self.physics == Physics::Mindlin { "Mindlin" } else { "Kirchhoff" };
        match self.accuracy {
            Some(Accuracy::Order(order)) => format!("{theory} plate, order {order}"),
            Some(Accuracy::Tolerance(tolerance)) => {
                format!("{theory} plate, tolerance {tolerance:e}")
            }
            None => format!("{theory} plate, THT and QHT"),
        }
    }
}
