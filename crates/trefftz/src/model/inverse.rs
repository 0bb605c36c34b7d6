//! Inverse analyses, and what they need and exclude.

use trefftz_inverse::Method;

use super::{LoadKind, Measurement, Model, Physics, Restraint, Stated, Value};
use crate::Load;
use crate::error::{Error, Origin, Result};
use crate::limits;

/// How the fields are found from [measurements](Model::measurement).
///
/// An edge with no support and no load is then unknown, and not free or insulated.
#[derive(Clone, Debug, Default)]
pub struct Inverse {
    pub(crate) method: Option<Stated<Method>>,
    /// The factors of u,xx, u,xy, u,yy, u,x, u,y and u, and the right-hand side.
    pub(crate) equation: Option<Stated<[Value; 7]>>,
    /// Where a hole was asked for, if one was.
    pub(crate) hole: Option<Origin>,
    pub(crate) origin: Origin,
}

impl Inverse {
    /// By Tikhonov's regularisation, with the scale of each function chosen from the data.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses another method, with one scale for all functions. The band then includes its distance from the default.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method.into()), ..self }
    }

    /// In a heat model, replaces conduction by an elliptic equation for the temperature u: the sum of these
    /// factors times u,xx, u,xy, u,yy, u,x, u,y and u equals the right-hand side.
    #[must_use]
    pub fn equation(self, factors: [impl Into<Value>; 6], right: impl Into<Value>) -> Self {
        let [xx, xy, yy, x, y, u] = factors.map(Into::into);
        Self { equation: Some([xx, xy, yy, x, y, u, right.into()].into()), ..self }
    }

    /// Also finds one round [hole](crate::Recovery::hole) that the model lacks, with a free or insulated rim.
    #[must_use]
    pub fn find_hole(self) -> Self {
        Self { hole: Some(Origin::Code), ..self }
    }
}

impl Model {
    /// Finds the fields of a plane model of one material from its measurements. See [`Solution::recovery`](crate::Solution::recovery).
    pub fn inverse(&mut self, inverse: Inverse) -> &mut Self {
        self.inverse = Some(inverse);
        self
    }

    /// Adds a reading for an [inverse](Self::inverse) analysis.
    pub fn measurement(&mut self, measurement: Measurement) -> &mut Self {
        self.measurements.push(measurement);
        self
    }

    pub(super) fn check_inverse(&self) -> Result<()> {
        let first = self.measurements.first();
        let Some(inverse) = &self.inverse else {
            return first.map_or(Ok(()), |own| {
                let error = Error::input("measurements are for an inverse analysis");
                Err(error.at(&own.origin).help("set `type = \"inverse\"` under [analysis]"))
            });
        };
        let fault = |message: &str| Error::input(message).at(&inverse.origin);
        if !self.physics.is_plane() {
            return Err(fault(
                "an inverse analysis is for the physics `heat`, `plane-stress`, `plane-strain` and `piezo`",
            ));
        } else if first.is_none() {
            return Err(fault("an inverse analysis needs measurements")
                .help("add [[measurements]] with the `file` of a CSV table"));
        }
        limits::MEASUREMENTS.admit(self.measurements.len())?;
        if let Some(equation) = &inverse.equation {
            if self.physics != Physics::Heat {
                let error = Error::input("an `equation` is for the physics `heat`");
                return Err(error.at(&equation.origin));
            } else if let Some(own) = equation.value.iter().find(|own| own.uses_time()) {
                return Err(Error::input("`time` has no value in an `equation`").at(&own.origin));
            }
        }
        let load = |is_wrong: &dyn Fn(&Load) -> bool| {
            self.loads.iter().find(|load| is_wrong(load)).map(|load| &load.origin)
        };
        let part = self.sections.iter().skip(1).map(|own| &own.material.origin).next();
        let floating = self.supports.iter().find(|own| own.restraint == Some(Restraint::Floating));
        let excluded = [
            ("transient", self.transient.as_ref().map(|own| &own.origin)),
            ("homogenisation", self.homogenisation.as_ref().map(|own| &own.origin)),
            ("`element`", self.collocation.as_ref()),
            ("second section: its body has one material and one thickness", part),
            (
                "inclusions but voids: its body has one material",
                self.inclusions.iter().find(|own| !own.is_void()).map(|own| &own.origin),
            ),
            ("random inclusions", self.packings.first().map(|own| &own.origin)),
            ("cracks", self.cracks.first().map(|own| &own.origin)),
            ("contacts", self.contacts.first().map(|own| &own.origin)),
            ("floating electrodes", floating.map(|own| &own.origin)),
            ("combinations", self.combinations.first().map(|own| &own.name.origin)),
            (
                "load cases: the readings are of one state",
                load(&|own| own.case != Load::DEFAULT_CASE),
            ),
            (
                "loads at points",
                load(&|own| matches!(own.kind, LoadKind::Point | LoadKind::PointCharge)),
            ),
        ];
        let found = excluded.into_iter().find_map(|(what, origin)| Some((what, origin?)));
        found.map_or(Ok(()), |(what, origin)| {
            Err(Error::input(format!("an inverse analysis takes no {what}")).at(origin))
        })
    }
}
