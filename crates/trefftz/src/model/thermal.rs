//! Transient analyses, and what a heat model needs and excludes.

use super::{Load, LoadKind, Model, Physics, Stated, Value};
use crate::error::{Error, Origin, Result};
use crate::limits;

/// No time before this share of the end can be reported, since one length of step serves them all.
const EARLIEST: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(crate) enum Reports {
    Steps(usize),
    Times(Vec<f64>),
}

/// The start and the end of a transient, and the times that are reported. Those do not change its accuracy.
#[derive(Clone, Debug)]
pub struct Transient {
    pub(crate) initial: Value,
    pub(crate) end: Stated<f64>,
    pub(crate) reports: Stated<Reports>,
    pub(crate) origin: Origin,
}

impl Transient {
    /// From the temperature `initial` at the time zero until `end`, with results after each of 20 equal steps.
    pub fn new(initial: impl Into<Value>, end: f64) -> Self {
        let reports = Reports::Steps(20).into();
        Self { initial: initial.into(), end: end.into(), reports, origin: Origin::Code }
    }

    /// Reports after each of this many equal steps.
    #[must_use]
    pub fn steps(self, count: usize) -> Self {
        Self { reports: Reports::Steps(count).into(), ..self }
    }

    /// Reports at these times, and at the end.
    #[must_use]
    pub fn times(self, times: &[f64]) -> Self {
        Self { reports: Reports::Times(times.to_vec()).into(), ..self }
    }

    /// The ascending times that are reported.
    pub(crate) fn checked_times(&self) -> Result<Vec<f64>> {
        self.end.require_positive("the `end`")?;
        let (end, at) = (self.end.value, |error: Error| error.at(&self.reports.origin));
        if !(1e-50..1e50).contains(&end) {
            return Err(crate::analysis::out_of_range().at(&self.end.origin));
        }
        let mut times = match &self.reports.value {
            Reports::Steps(0) => return Err(at(Error::input("`steps` must be 1 or more"))),
            &Reports::Steps(count) => {
                limits::TIMES.admit(count).map_err(at)?;
                (1..count).map(|step| end * step as f64 / count as f64).collect()
            }
            Reports::Times(times) => {
                limits::TIMES.admit(times.len()).map_err(at)?;
                let range = 0.999 * EARLIEST * end..=(1.0 + 1e-12) * end;
                if !times.iter().all(|time| range.contains(time)) {
                    let error = Error::input(format!(
                        "the `times` must lie between {EARLIEST:e} of the `end` and the `end`"
                    ));
                    return Err(at(
                        error.help("for earlier ones, solve again with an earlier `end`")
                    ));
                }
                times.clone()
            }
        };
        times.retain(|&time| time < (1.0 - 1e-12) * end);
        times.push(end);
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(times)
    }
}

impl Model {
    /// Whether only what can depend on the time does.
    pub(super) fn check_time(&self) -> Result<()> {
        if let Some(own) = self.transient.as_ref().filter(|_| self.physics != Physics::Heat) {
            return Err(Error::input("a transient is for the physics `heat`").at(&own.origin));
        } else if let (Some(own), Some(_)) = (&self.transient, &self.homogenisation) {
            return Err(Error::input("a homogenised model cannot be transient").at(&own.origin));
        }
        let of_loads = self.loads.iter().flat_map(|load| {
            let ambient = load.ambient.iter().map(|own| &own.0);
            load.in_plane.iter().flatten().chain([&load.value]).chain(ambient)
        });
        let of_supports = self.supports.iter().flat_map(|support| {
            support.fixed.iter().map(|own| &own.1).chain(support.springs.iter().map(|own| &own.1))
        });
        let (constant, cause): (Vec<&Value>, _) = match &self.transient {
            None => (of_loads.chain(of_supports).collect(), "has no value in a static analysis"),
            Some(transient) => {
                let convections = self.loads.iter().filter(|load| load.ambient.is_some());
                let values = convections.map(|load| &load.value).chain([&transient.initial]);
                (values.collect(), "cannot be in `initial` or in the coefficient of a convection")
            }
        };
        let found = constant.into_iter().find(|value| value.uses_time());
        found.map_or(Ok(()), |value| Err(Error::input(format!("`time` {cause}")).at(&value.origin)))
    }
}

impl Load {
    /// For a load of heat, or any load in that physics.
    pub(super) fn check_thermal(&self, physics: Physics) -> Result<()> {
        let fault = if physics != Physics::Heat {
            Error::input("this load is for the physics `heat`")
        } else if !self.kind.is_thermal() {
            Error::input("the loads of heat conduction are `flux`, `source` and `convection`")
        } else if self.in_plane.is_some() {
            Error::input("this load is one number").at(&self.value.origin)
        } else if self.patch.is_some() && self.kind != LoadKind::Source {
            Error::input("a load on an edge takes no `patch`")
        } else if self.kind == LoadKind::Convection && self.case != Self::DEFAULT_CASE {
            Error::input("a convection holds in every case, like a support, and takes no `case`")
                .help("to compare surroundings, vary a parameter with `trefftz study`")
        } else {
            return Ok(());
        };
        Err(fault)
    }
}
