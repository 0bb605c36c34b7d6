//! A recovered field, with its error band.

use faer::{Col, Mat};
use trefftz_core::Vec2;

use super::basis::{self, Basis};
use super::design::Design;
use super::gauge::{self, Body, Gauge};
use super::search::{Guess, Posterior};
use super::space::UNSEEN;
use super::{Hole, Problem};
use crate::error::{Error, Result, require};
use crate::{Conditioning, Method};

/// The band is so many standard deviations.
const DEVIATIONS: f64 = 2.0;

/// The degree stops rising at so many functions, and no problem starts with more than the second number.
const MOST_FUNCTIONS: [usize; 2] = [460, 1200];

/// A degree is enough if the last changed the field by this share of its band, or by the second share of its size.
const SETTLED: [f64; 2] = [0.35, 1e-7];

/// The misfit of the conditions, over the size of the field, that needs no higher degree.
const MET: f64 = 1e-3;

/// The misfit of the conditions that a plain method's functions may have at a given degree, which is a low one as a rule.
const PLAIN_SLACK: f64 = 1e-2;

/// A linear field's root mean square on a circle is so many times its `size`.
const WAVES: f64 = 3.5;

/// The share of a smooth change on a part of the boundary that sensors may miss.
const BLIND: f64 = 0.6;

/// The most that a hole is moved to see its effect, over its radius.
const NUDGE: f64 = 0.05;

/// A sum of a basis's functions.
#[derive(Clone, Debug)]
struct Expansion {
    basis: Basis,
    coefficients: Col<f64>,
}

/// How a field was found.
#[derive(Clone, Debug)]
pub struct Report {
    /// The highest of the functions.
    pub degree: usize,
    /// The number of functions.
    pub unknowns: usize,
    /// The method's, for equations that are divided by their noise.
    pub parameter: Option<f64>,
    /// ρ of the outline and of the holes, if the scales were chosen.
    pub decays: Option<[f64; 2]>,
    /// The method's steps, or the choices of scales that were tried last.
    pub iterations: usize,
    /// The root mean square of the residuals, each over its noise.
    pub residual: f64,
    /// Whether the method met its criterion.
    pub converged: bool,
    /// Of the equations that the method solved.
    pub conditioning: Conditioning,
}

/// The result of a [`Problem`].
#[derive(Clone, Debug)]
pub struct Recovery {
    problem: Problem,
    /// The mean of the fields that the data allow.
    mean: Expansion,
    root: Mat<f64>,
    /// What the mean would miss of each.
    bumps: Mat<f64>,
    open: Mat<f64>,
    /// That of the degree before, if it still differs.
    coarser: Option<Expansion>,
    /// That of another method or degree.
    answer: Option<Expansion>,
    /// Those with a found hole moved, each with the factor that takes the move to the end of its band.
    rivals: Vec<(Expansion, f64)>,
    guess: Guess,
    /// The root mean square of the field's change over one wave.
    size: f64,
    /// Of the field that is read.
    pub report: Report,
    /// For each channel, the deviation of a reading with unit weight that the band rests on. An exact one has zero.
    pub noise: Vec<f64>,
    /// The number of independent features that the data determine.
    pub resolved: f64,
    /// The readings less that number.
    pub spare: f64,
    /// The root mean square by which the conditions are missed, over that of the field.
    pub missed: f64,
}

impl Expansion {
    fn read(&self, gauges: &[(Vec2, Gauge)]) -> Col<f64> {
        self.basis.rows(gauges) * &self.coefficients
    }
}

impl Problem {
    fn functions(&self, degree: usize) -> usize {
        basis::count(&self.body, self.region.curves.len() - 1, degree)
    }

    /// The highest degree that a caller may ask for.
    pub fn highest_degree(&self) -> usize {
        let most = if matches!(self.body, Body::Elliptic) { 24 } else { 80 };
        (0..=most).rfind(|&own| self.functions(own) <= MOST_FUNCTIONS[1]).unwrap_or(0)
    }

    /// Two at least. The first has about as many functions as the data could determine, so that no short wave passes for noise.
    fn degrees(&self) -> Vec<usize> {
        let highest = self.highest_degree();
        let last =
            (4..=highest).rfind(|&own| self.functions(own) <= MOST_FUNCTIONS[0]).unwrap_or(4);
        let readings: usize = self.data.iter().map(|own| own.readings.len()).sum();
        let least =
            if self.known.is_empty() || matches!(self.body, Body::Elliptic) { 8 } else { 10 };
        let first =
            (least..=24).rfind(|&own| self.functions(own) <= readings.min(100)).unwrap_or(least);
        let next = |&own: &usize| {
            (own < last).then(|| if 2 * own > last { last } else { own + own.div_ceil(2) })
        };
        std::iter::successors(Some(first.min((2 * last).div_ceil(3))), next).collect()
    }

    /// The values of all components on the boundary, and their slopes over one wave.
    fn checks(&self) -> Vec<(Vec2, Gauge)> {
        let (wave, components) = (self.wave(), self.body.components());
        let stations =
            (0..self.region.curves.len()).flat_map(|curve| self.region.stations(curve, 64));
        let gauges = |at: Vec2| {
            let own = move |own| {
                [
                    gauge::value(own),
                    gauge::slope(own, wave * Vec2::x()),
                    gauge::slope(own, wave * Vec2::y()),
                ]
            };
            (0..components).flat_map(own).map(move |gauge| (at, gauge))
        };
        stations.flat_map(|own| gauges(own.at)).collect()
    }

    fn at_degree(&self, degree: usize, guess: Option<Guess>) -> Result<Recovery> {
        let design = Design::new(self, degree)?;
        let Posterior {
            mean,
            root,
            missed: bumps,
            open,
            guess,
            parameter,
            scatter,
            resolved,
            conditioning,
            trials,
        } = design.infer(self, guess)?;
        if !(mean.is_all_finite() && root.is_all_finite() && bumps.is_all_finite()) {
            return Err(Error::Numerical);
        }
        let deviations: Vec<f64> = guess.deviations.iter().map(|own| own * scatter).collect();
        let mut found = deviations.iter();
        let noise = |own| match self.is_exact(own) {
            true => 0.0,
            false => own.noise.unwrap_or(1.0) * found.next().unwrap_or(&0.0),
        };
        let report = Report {
            degree,
            unknowns: mean.nrows(),
            parameter: Some(parameter / scatter),
            decays: Some(guess.decays()),
            iterations: trials,
            residual: design.misfit(&mean, &deviations),
            converged: true,
            conditioning,
        };
        let readings: usize = design.groups.iter().map(|own| own.equations.count).sum();
        let recovery = Recovery {
            problem: self.clone(),
            missed: design.known.residual(&mean).norm_l2(),
            mean: Expansion { basis: design.basis, coefficients: mean },
            root,
            bumps,
            open,
            coarser: None,
            answer: None,
            rivals: Vec::new(),
            guess,
            size: 1.0,
            report,
            noise: self.data.iter().map(noise).collect(),
            resolved,
            spare: readings as f64 - resolved,
        };
        Ok(recovery)
    }

    /// Raises the degree until the band covers what that changes.
    fn converge(&self) -> Result<Recovery> {
        let (checks, degrees) = (self.checks(), self.degrees());
        let mut last = self.at_degree(degrees[0], None)?;
        let mut size = 1.0;
        for &degree in &degrees[1..] {
            let mut next = self.at_degree(degree, Some(last.guess.clone()))?;
            let [before, after] = [&last, &next].map(|own| own.read(&checks));
            let mean_square = |sum: f64| (sum / checks.len() as f64).sqrt();
            // A field that is all but uniform is measured against its band and its round-off.
            let square = |(place, [value, band]): (usize, &[f64; 2])| match place % 3 {
                0 => (1e-6 * value).powi(2),
                _ => value * value + if band.is_finite() { band * band } else { 0.0 },
            };
            size = mean_square(after.iter().enumerate().map(square).sum()).max(1e-150);
            let change = |(a, b): (&[f64; 2], &[f64; 2])| {
                ((a[0] - b[0]) / (SETTLED[0] * b[1] + SETTLED[1] * size)).powi(2)
            };
            let is_settled = mean_square(before.iter().zip(&after).map(change).sum()) <= 1.0;
            let is_gaining = next.missed > MET * size && next.missed < 0.7 * last.missed;
            next.coarser = (!is_settled).then_some(last.mean);
            last = next;
            if is_settled && !is_gaining {
                break;
            }
        }
        Ok(Recovery { missed: last.missed / size, size, ..last })
    }

    /// Finds the field. The band is that of the default, widened by what a `method` or a `degree` changes.
    pub fn solve(&self, method: Option<Method>, degree: Option<usize>) -> Result<Recovery> {
        self.check(degree)?;
        let mut recovery = self.converge()?;
        let (answer, report) = match (method, degree) {
            (None, None) => return Ok(recovery),
            (None, Some(degree)) => {
                let own = self.at_degree(degree, Some(recovery.guess.clone()))?;
                (own.mean, own.report)
            }
            (Some(method), _) => {
                let slack = degree.map_or(10.0 * recovery.guess.slack, |_| PLAIN_SLACK);
                let design = Design::new(self, degree.unwrap_or(recovery.report.degree))?;
                plain(&design, method, &recovery.deviations(), slack)?
            }
        };
        (recovery.answer, recovery.report) = (Some(answer), report);
        Ok(recovery)
    }

    /// What some gauges read by each of some methods at one degree, with no band. All channels must have a noise.
    pub fn compare(
        &self,
        methods: &[Method],
        degree: usize,
        gauges: &[(Vec2, Gauge)],
    ) -> Result<Vec<Vec<f64>>> {
        self.check(Some(degree))?;
        require(self.data.iter().all(|own| own.noise.is_some()), "a comparison needs the noise")?;
        let design = Design::new(self, degree)?;
        let (rows, deviations) = (design.basis.rows(gauges), vec![1.0; self.data.len()]);
        let read = |&method: &Method| {
            let values = &rows * design.estimate(method, &deviations, PLAIN_SLACK)?.0.solution;
            Ok(values
                .iter()
                .zip(gauges)
                .map(|(own, (at, gauge))| own + self.particular(*at).dot(gauge))
                .collect())
        };
        methods.iter().map(read).collect()
    }
}

fn plain(
    design: &Design,
    method: Method,
    deviations: &[f64],
    slack: f64,
) -> Result<(Expansion, Report)> {
    let (solved, conditioning) = design.estimate(method, deviations, slack)?;
    let report = Report {
        degree: design.basis.degree,
        unknowns: solved.solution.nrows(),
        parameter: solved.parameter,
        decays: None,
        iterations: solved.iterations,
        residual: design.misfit(&solved.solution, deviations),
        converged: solved.converged,
        conditioning,
    };
    Ok((Expansion { basis: design.basis.clone(), coefficients: solved.solution }, report))
}

impl Recovery {
    /// That which was solved.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Whether a higher degree would change the field by little of its band.
    pub fn is_settled(&self) -> bool {
        self.coarser.is_none()
    }

    /// Those of the channels that are not exact, each over its stated one.
    fn deviations(&self) -> Vec<f64> {
        let all = self.problem.data.iter().zip(&self.noise);
        let measured = all.filter(|own| !self.problem.is_exact(own.0));
        measured.map(|(own, noise)| noise / own.noise.unwrap_or(1.0)).collect()
    }

    /// The point of the boundary around which the data see least, if they would miss most of a smooth change there.
    pub fn blind_spot(&self) -> Result<Option<Vec2>> {
        let deviations: Vec<f64> =
            self.deviations().iter().map(|own| own / (WAVES * self.size)).collect();
        // At a high degree, the waves between any two sensors would hide all else.
        let Problem { body, region, .. } = &self.problem;
        let basis = Basis::new(body, region, self.problem.degrees()[0]);
        let mut open = Mat::zeros(basis.terms.len(), self.open.ncols());
        let [rows, sources] = [&basis, &self.mean.basis].map(|own| basis::places(&own.terms, true));
        for (row, source) in rows.into_iter().zip(sources) {
            open.row_mut(row).copy_from(self.open.row(source));
        }
        let (at, share) = self.problem.least_seen(&basis, &deviations, open.as_ref())?;
        Ok((share > BLIND).then_some(at))
    }

    /// Widens the band by what the band of a hole changes. This must be the field around it, and `whole` the problem without it.
    pub fn allow_for(&mut self, whole: &Problem, hole: &Hole) -> Result<()> {
        for own in 0..3 {
            // The field is read on the rim too, so the hole moves a little and the change is magnified.
            let (mut shape, step) = (hole.shape, hole.band[own].min(NUDGE * hole.shape[2]));
            shape[own] -= step;
            let moved = whole
                .with_hole(shape)
                .at_degree(self.mean.basis.degree, Some(self.guess.clone()))?;
            self.rivals.extend((step > 0.0).then(|| (moved.mean, hole.band[own] / step)));
        }
        Ok(())
    }

    /// What each gauge reads of the field that the band is centred on, whatever the method.
    pub fn fitted(&self, gauges: &[(Vec2, Gauge)]) -> Vec<f64> {
        let whole = |(own, (at, gauge)): (&f64, &(Vec2, Gauge))| {
            own + self.problem.particular(*at).dot(gauge)
        };
        self.mean.read(gauges).iter().zip(gauges).map(whole).collect()
    }

    /// What each gauge reads, and the half width of its band, which is infinite if the data leave it open.
    pub fn read(&self, gauges: &[(Vec2, Gauge)]) -> Vec<[f64; 2]> {
        let rows = self.mean.basis.rows(gauges);
        let (mean, spread, open) =
            (&rows * &self.mean.coefficients, &rows * &self.root, &rows * &self.open);
        let bumps = &rows * &self.bumps;
        let [coarser, answer] = [&self.coarser, &self.answer]
            .map(|own| own.as_ref().map_or_else(|| mean.clone(), |own| own.read(gauges)));
        let rivals: Vec<_> =
            self.rivals.iter().map(|own| (own.0.read(gauges) - &mean) * own.1).collect();
        let read = |(row, (at, gauge)): (usize, &(Vec2, Gauge))| {
            let is_open =
                open.row(row).norm_l2() > 100.0 * UNSEEN * gauge::size(gauge, self.problem.wave());
            let others =
                rivals.iter().map(|own| own[row]).fold(coarser[row] - mean[row], f64::hypot);
            let band = (DEVIATIONS * spread.row(row).norm_l2().hypot(bumps.row(row).norm_max()))
                .hypot(others)
                + (answer[row] - mean[row]).abs();
            [
                answer[row] + self.problem.particular(*at).dot(gauge),
                if is_open { f64::INFINITY } else { band },
            ]
        };
        gauges.iter().enumerate().map(read).collect()
    }
}
