//! The elements that a model is solved with, and their frames.

use std::ops::Range;
use std::sync::Arc;

use trefftz_core::SideFrame;
use trefftz_mindlin::{Mindlin, MindlinSide, Timoshenko, TimoshenkoSide};
use trefftz_plate::{Kirchhoff, KirchhoffSide, ORDERS, PlateElement};

use crate::error::{Error, Result};
use crate::model::{Accuracy, Stated};
use crate::{Model, Physics};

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
            Physics::Mindlin => MindlinSide::new(order).map(Self::Mindlin),
            _ => KirchhoffSide::new(order).map(Self::Kirchhoff),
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
    /// Of a plain cell's basis. Under a tolerance, one more than the least makes two passes agree by chance less often.
    pub(super) extra_degree: usize,
}

/// What was asked for, checked, or else the default.
pub(super) fn accuracy(
    timoshenko: bool,
    stated: Option<&Stated<Accuracy>>,
) -> Result<Option<Accuracy>> {
    match stated {
        Some(Stated { value: Accuracy::Tolerance(_), origin }) if timoshenko => Err(Error::input(
            "the `timoshenko` elements solve the mesh as given, with no tolerance",
        )
        .at(origin)),
        _ if timoshenko => Ok(None),
        _ => Accuracy::checked(stated, ORDERS).map(Some),
    }
}

impl Method {
    pub(super) fn of(model: &Model, warnings: &mut Vec<String>) -> Result<Self> {
        let element: Arc<dyn PlateElement> = match (model.physics, &model.timoshenko) {
            (Physics::Mindlin, Some(_)) => Arc::new(Timoshenko),
            (Physics::Mindlin, None) => Arc::new(Mindlin),
            _ => Arc::new(Kirchhoff),
        };
        let accuracy = accuracy(model.timoshenko.is_some(), model.accuracy.as_ref())?;
        if accuracy.is_none() && model.accuracy.is_some() {
            warnings.push("the order has no effect on the `timoshenko` elements".into());
        }
        let is_built_in_thin = model.physics == Physics::Kirchhoff && model.custom.is_none();
        Ok(Self {
            extra_degree: usize::from(
                is_built_in_thin && accuracy.and_then(Accuracy::tolerance).is_some(),
            ),
            physics: model.physics,
            element: model.custom.as_ref().map_or(element, |custom| custom.0.clone()),
            accuracy,
        })
    }

    pub(super) fn tolerance(&self) -> Option<f64> {
        self.accuracy?.tolerance()
    }

    /// Whether cells get the solutions of the boundary layer.
    pub(super) fn has_layers(&self) -> bool {
        self.physics == Physics::Mindlin && self.accuracy.is_some()
    }

    pub(super) fn describe(&self) -> String {
        self.physics
            .describe(&self.accuracy.map_or("THT and QHT".into(), |accuracy| accuracy.to_string()))
    }
}
