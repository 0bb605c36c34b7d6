//! Whether the measurements determine the fields, and agree with the model.

use std::f64::consts::PI;

use trefftz_core::Vec2;
use trefftz_inverse::cauchy::Hole;
use trefftz_mesh::show_point;

use super::Site;
use super::rims::Profile;
use super::solved::{Banded, Solved};
use crate::error::Result;
use crate::{Field, Model};

/// A band of more than this share of its kind's size leaves that undetermined.
const WIDE: f64 = 0.5;

/// A noise cannot be estimated from fewer spare readings.
const FEWEST_SPARE: f64 = 3.0;

/// The scatter over the stated noise that is reported.
const SCATTER: f64 = 1.2;

/// An estimated noise of this share of the readings' spread is more likely a wrong model.
const LOUD: f64 = 0.3;

/// The misfit of the conditions, over the size of the field, that is reported.
const MISSED: f64 = 1e-2;

/// The chance that honest noise gives a reading which is reported as faulty.
const FALSE_ALARM: f64 = 1e-3;

const UNDETERMINED: &str = "the measurements cannot determine";

/// Fields in one unit. The flag says that only their differences count.
const KINDS: [(&str, &[Field], bool); 7] = [
    ("temperature", &[Field::Temperature], true),
    ("heat flux", &[Field::Qx, Field::Qy], false),
    ("displacement", &[Field::Ux, Field::Uy], true),
    ("stress", &[Field::Sxx, Field::Syy, Field::Sxy], false),
    ("potential", &[Field::Potential], true),
    ("electric field", &[Field::Ex, Field::Ey], false),
    ("electric displacement", &[Field::Dx, Field::Dy], false),
];

pub(super) struct Review<'a> {
    pub(super) model: &'a Model,
    pub(super) site: &'a Site,
    pub(super) solved: &'a Solved,
    pub(super) profiles: &'a [Profile],
    /// Those that lie in the body.
    pub(super) probes: Vec<&'a [Banded]>,
}

pub(super) struct Verdict {
    pub(super) warnings: Vec<String>,
    pub(super) is_determined: bool,
    /// The widest band of the probes, or else of the boundary, over the size of its kind.
    pub(super) widest: f64,
}

/// A point to four digits of the model's size.
fn near(point: Vec2, size: f64) -> String {
    let factor = 10.0_f64.powf(3.0 - size.log10().floor());
    show_point(point.map(|own| (own * factor).round() / factor + 0.0))
}

impl Review<'_> {
    fn near(&self, point: Vec2) -> String {
        near(point, self.site.boundary.region.size())
    }

    fn stations(&self) -> impl Iterator<Item = (Vec2, &[Banded])> {
        self.profiles
            .iter()
            .flat_map(|own| own.points.iter().copied().zip(own.values.iter().map(Vec::as_slice)))
    }

    fn judge_bands(&self, verdict: &mut Verdict) {
        let (all, mut wide, mut open) = (self.model.physics.fields(), Vec::new(), Vec::new());
        for (kind, fields, is_relative) in KINDS.into_iter().filter(|own| all.contains(&own.1[0])) {
            let places = || (0..all.len()).filter(|&own| fields.contains(&all[own]));
            let size = |place: usize| {
                let values = || self.stations().map(|own| own.1[place][0]);
                let [low, high] =
                    [values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max)];
                if is_relative { high - low } else { high.max(-low) }
            };
            let size = places().map(size).fold(f64::MIN_POSITIVE, f64::max);
            let band = |values: &[Banded]| places().map(|own| values[own][1]).fold(0.0, f64::max);
            let widest =
                self.stations().map(|own| (own.0, band(own.1))).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((at, widest)) = widest else { continue };
            if !widest.is_finite() {
                open.push((kind, is_relative));
                continue;
            }
            wide.extend((widest > WIDE * size).then(|| {
                format!("the {kind} near {}, where its band is ±{widest:.2e}", self.near(at))
            }));
            let reported =
                self.probes.iter().map(|own| band(own)).reduce(f64::max).unwrap_or(widest);
            verdict.widest = verdict.widest.max(reported / size);
        }
        let names: Vec<&str> = open.iter().map(|own| own.0).collect();
        let names = names.join(" or the ");
        if open.iter().any(|own| !own.1) {
            verdict.fail(format!("{UNDETERMINED} the {names}: what flows through a hole does not show in them. Add readings of another kind on the same edge, or state its load"));
        } else if !open.is_empty() {
            // Stresses do not depend on a rigid motion.
            verdict.is_determined &= self.solved.matter.medium.is_some();
            verdict.warnings.push(format!("{UNDETERMINED} the {names}, to which a constant or a rigid motion may be added; a reading of it, or a support at a point, would settle that"));
        }
        if !wide.is_empty() {
            verdict.fail(format!("{UNDETERMINED} {}: that is over half its size. Add sensors nearer to it, state what is known of the edges, or look for a wrong sign or unit", wide.join(", or ")));
        }
    }

    fn judge_sight(&self, verdict: &mut Verdict) -> Result<()> {
        if let Some(at) = self.solved.recovery.blind_spot().map_err(super::failure)? {
            verdict.fail(format!("{UNDETERMINED} the fields near {}: a change there as large as the field itself would not show in them, and the values and bands there only assume that the field goes on smoothly. Add sensors nearer to it, or readings of another kind, or state what is known of the edges", self.near(at)));
        }
        Ok(())
    }

    fn judge_noise(&self, verdict: &mut Verdict) {
        let (recovery, count) = (&self.solved.recovery, self.model.measurements.len() as f64);
        let channels =
            || recovery.problem().data.iter().zip(&recovery.noise).zip(&self.site.sensors);
        if channels().all(|own| own.0.0.noise.is_none()) && recovery.spare < FEWEST_SPARE {
            verdict.fail(format!("{UNDETERMINED} their own noise, since there are too few, and so the bands are a guess; give the `noise`"));
            return;
        }
        let (mut worst, mut excess) = (None, 1.0_f64);
        for ((channel, &noise), sensors) in channels().filter(|own| *own.0.1 > 0.0) {
            let gauges: Vec<_> = channel.readings.iter().map(|own| (own.at, own.gauge)).collect();
            for ((own, fitted), &member) in
                channel.readings.iter().zip(recovery.fitted(&gauges)).zip(&sensors.members)
            {
                let miss = (own.value - fitted).abs();
                if worst.is_none_or(|(most, _, _)| miss * own.weight / noise > most) {
                    worst = Some((miss * own.weight / noise, miss, member));
                }
            }
            excess = excess.max(noise / channel.noise.unwrap_or(noise));
            let (values, size) =
                (channel.readings.iter().map(|own| own.value), channel.readings.len() as f64);
            let mean = values.clone().sum::<f64>() / size;
            let spread = values.map(|own| own - mean).fold(0.0, f64::hypot) / size.sqrt();
            if channel.noise.is_none() && noise > LOUD * spread && spread > 0.0 {
                verdict.warnings.push(format!("much of the spread of the {} readings is taken for noise, of {noise:.2e}; if the sensors are better than that, they do not suit the model: give the `noise` to test it", sensors.kind));
            }
        }
        let Some((deviations, miss, member)) = worst else { return };
        let own = &self.model.measurements[member];
        let (line, reading) = (
            own.origin.heading(),
            format!("the `{}` at {}", own.quantity.name(), show_point(own.at.into())),
        );
        if excess > SCATTER {
            verdict.warnings.push(format!("{line}the readings miss the model by {excess:.1} times their noise, and {reading} most, by {miss:.2e}. The bands rest on the larger noise, and do not cover a wrong load, material, sign or unit"));
        } else if deviations.powi(2) > 2.0 * (count / FALSE_ALARM).ln() {
            verdict.warnings.push(format!("{line}{reading} misses the fit by {miss:.2e}, or {deviations:.1} times the noise; if its sensor is faulty, leave it out"));
        }
    }

    fn judge_series(&self, verdict: &mut Verdict) {
        let recovery = &self.solved.recovery;
        if recovery.missed > MISSED {
            verdict.warnings.push(format!("the supports, loads or equation are met only to {:.0e} of the field, and the bands do not cover that; look for a jump in them, or a corner at which they disagree", recovery.missed));
        } else if !recovery.is_settled() {
            verdict.warnings.push("the fields still changed at the highest degree; the bands include the last change, and the error may be larger".into());
        }
        if !recovery.report.converged {
            verdict.warnings.push("the `method` did not meet its criterion; the bands include its distance from the default".into());
        }
        let corners = self.site.boundary.corners();
        if let Some((at, _)) = corners.iter().find(|own| own.1 > PI) {
            let what = if self.solved.matter.medium.is_some() { "stress" } else { "heat flux" };
            verdict.warnings.push(format!("the {what} may be infinite at an inner corner, such as that at {}; the recovered field is smooth, and its bands do not hold near one", show_point(*at)));
        }
    }

    pub(super) fn verdict(&self, hole: Option<&Hole>) -> Result<Verdict> {
        let mut verdict = Verdict { warnings: Vec::new(), is_determined: true, widest: 0.0 };
        if let Some(Hole { shape: [.., radius], band, converged, .. }) = hole {
            if band[2] > WIDE * radius || band[0].hypot(band[1]) > 2.0 * radius {
                verdict.fail(format!("{UNDETERMINED} a hole: there may be none, or one too small or too deep for them"));
            } else if !converged {
                verdict.fail(format!("{UNDETERMINED} the hole: the search did not settle, so it may not be round, or not the only one"));
            }
        }
        self.judge_bands(&mut verdict);
        if verdict.is_determined {
            self.judge_sight(&mut verdict)?;
        }
        self.judge_noise(&mut verdict);
        self.judge_series(&mut verdict);
        verdict.widest = if verdict.is_determined { verdict.widest.min(1.0) } else { 1.0 };
        Ok(verdict)
    }
}

impl Verdict {
    fn fail(&mut self, warning: String) {
        self.is_determined = false;
        self.warnings.push(warning);
    }
}
