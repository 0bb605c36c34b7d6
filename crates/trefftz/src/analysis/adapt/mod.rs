//! Solving to a tolerance.
//!
//! Each pass is richer than the one before wherever the residuals matter, and by more where they
//! are large. So the change in the reported values is about the error of the earlier pass, and
//! bounds that of the later one.

mod enrich;
mod focus;
mod indicators;
mod reported;

use super::Clock;
use crate::error::Result;
use crate::solution::CaseResults;
pub(crate) use enrich::{Enrichment, SMALLEST_MOVING, first_layers};
pub(crate) use indicators::{Indicators, Wishes, crowding};
pub(crate) use reported::{Kind, Reported};

/// The indicators are taken to be this much too small, or as much as they were seen to be.
const LEAST_EFFECTIVITY: f64 = 3.0;

const MOST_PASSES: usize = 16;

/// The error left in a pass, for the values of the whole model and for those at points. `before`
/// and `now` are what the indicators predicted for the last two passes.
fn estimates(change: [f64; 2], before: [f64; 2], now: [f64; 2], hidden: f64) -> [f64; 2] {
    // If the error falls by q, the change times q / (1 - q) is left. The indicators' q is trusted
    // to a factor of 3 to 5, and less where the change was far above their prediction.
    let least = (0.4 * (change[0] / before[0]).sqrt()).clamp(0.7, 4.0);
    let of_model = (3.0 * now[0] / before[0]).min(2.0).max(least) * change[0];
    let (before_at_points, now_at_points) = (before[0] + before[1], now[0] + now[1]);
    let least = if change[1] > before_at_points { 0.7 } else { 0.1 };
    let at_points = (5.0 * now_at_points / before_at_points).clamp(least, 2.0) * change[1];
    // Two passes can agree by chance, so the indicators' size counts too.
    [(of_model + hidden).max(1.5 * now[0]), (at_points + hidden).max(now[0] + 2.5 * now[1])]
}

/// More probes than this get their own cells only once they are seen to need them.
pub(crate) const MOST_FOCUSED_AT_ONCE: usize = 24;

/// An error that the change between passes does not show.
#[derive(Clone)]
pub(crate) struct Hidden {
    pub(crate) size: f64,
    pub(crate) cause: String,
    /// Whether more passes can lower it.
    pub(crate) can_shrink: bool,
}

/// A pass with what is known of its error.
pub(crate) struct Judged<P> {
    pub(crate) pass: P,
    /// For each case.
    pub(crate) reported: Vec<Reported>,
    pub(crate) indicators: Indicators,
}

/// A physics' side of the refinement.
pub(crate) trait Refiner {
    type Layout;
    type Pass;

    /// Refinement ends when this many passes in a row have not halved the estimate.
    const PATIENCE: i32 = 4;

    fn unknowns(layout: &Self::Layout) -> usize;

    fn judge(&self, pass: Self::Pass) -> Judged<Self::Pass>;

    /// The layout that should bring the indicators down to the targets, and the tips that round-off kept from their layers.
    fn enrich(&self, judged: &Judged<Self::Pass>, targets: [f64; 2]) -> (Self::Layout, Vec<usize>);

    /// It may take from the earlier pass what it can form again, to save memory.
    fn solve_again(
        &self,
        layout: Self::Layout,
        earlier: &mut Self::Pass,
        clock: &mut Clock,
    ) -> Result<Self::Pass>;

    fn hidden_errors(&self, pass: &Self::Pass) -> Vec<Hidden>;

    /// A vertex's position, for a message.
    fn show(pass: &Self::Pass, vertex: usize) -> String;
}

/// Gives the peaks on the inclusions' surfaces their change from the pass before.
pub(crate) fn compare_peaks<S>(cases: &mut [CaseResults<S>], earlier: &[CaseResults<S>]) {
    let pairs = cases.iter_mut().zip(earlier);
    let peaks =
        pairs.filter_map(|(now, before)| now.interface.as_mut().zip(before.interface.as_ref()));
    peaks.for_each(|(now, before)| now.compare_with(before));
}

/// The sum of a pass's hidden errors, with the cause of the largest.
fn hidden_error<R: Refiner>(refiner: &R, judged: &Judged<R::Pass>, blocked: &[usize]) -> Hidden {
    let of_tip = |&vertex: &usize| {
        let cause = format!("the corner at {} is too singular", R::show(&judged.pass, vertex));
        Some(Hidden { size: judged.indicators.tips.get(&vertex)?.error, cause, can_shrink: false })
    };
    let parts: Vec<Hidden> =
        blocked.iter().filter_map(of_tip).chain(refiner.hidden_errors(&judged.pass)).collect();
    let largest = parts.iter().max_by(|a, b| a.size.total_cmp(&b.size));
    Hidden {
        size: parts.iter().map(|part| part.size).sum(),
        cause: largest.map_or(String::new(), |part| part.cause.clone()),
        can_shrink: parts.iter().any(|part| part.can_shrink),
    }
}

/// Refines until the estimate meets the tolerance. Returns the best pass and each case's estimate.
/// If that is too large, a warning says why.
pub(crate) fn converge<R: Refiner>(
    refiner: &R,
    (first, unknowns): (R::Pass, usize),
    tolerance: f64,
    clock: &mut Clock,
    warnings: &mut Vec<String>,
) -> (R::Pass, Vec<f64>) {
    let most_unknowns = 300_000.max(30 * unknowns);
    clock.begin("refinement");
    let mut current = refiner.judge(first);
    let mut of_cases = vec![1.0; current.reported.len()];
    // How much larger the true errors have been than the indicators' two predictions.
    let mut effectivity = [LEAST_EFFECTIVITY; 2];
    let (mut best, mut stalled, mut blocked) = (f64::INFINITY, 0, Vec::new());
    let (mut fallback, mut last_unknowns) = (None, 0);
    let mut cause = "it needs more passes than are allowed".to_owned();
    for _ in 1..MOST_PASSES {
        let allowed = tolerance.max(0.3 * hidden_error(refiner, &current, &blocked).size);
        let before = current.indicators.predicted().map(|predicted| predicted.max(1e-300));
        // The second pass must move every value, however good the first seems. So must one that would otherwise repeat the last.
        let targets = effectivity.map(|effectivity| allowed / effectivity);
        let richer = best
            .is_finite()
            .then(|| refiner.enrich(&current, targets))
            .filter(|richer| R::unknowns(&richer.0) != last_unknowns);
        let (layout, newly_blocked) = richer.unwrap_or_else(|| {
            refiner.enrich(&current, [0, 1].map(|kind| targets[kind].min(before[kind])))
        });
        last_unknowns = R::unknowns(&layout);
        blocked.extend(newly_blocked);
        blocked.sort_unstable();
        blocked.dedup();
        if R::unknowns(&layout) > most_unknowns {
            cause = format!("it needs over {most_unknowns} unknowns");
            break;
        }
        clock.next_pass(Some(best).filter(|best| best.is_finite()));
        let next = refiner.solve_again(layout, &mut current.pass, clock);
        clock.begin("refinement");
        let next = match next {
            Ok(pass) => refiner.judge(pass),
            Err(error) => {
                cause = format!("on a finer mesh, {}", error.message());
                break;
            }
        };
        let changes: Vec<[f64; 2]> = next
            .reported
            .iter()
            .zip(&current.reported)
            .map(|(now, before)| now.change_from(before))
            .collect();
        let (now, hidden) = (next.indicators.predicted(), hidden_error(refiner, &next, &blocked));
        let estimates = |change| estimates(change, before, now, hidden.size);
        let larger = |change| estimates(change)[0].max(estimates(change)[1]);
        let change =
            [0, 1].map(|kind| changes.iter().map(|change| change[kind]).fold(0.0, f64::max));
        let estimate = larger(change);
        let seen = [change[0] / before[0], change[1] / (before[0] + before[1])];
        // What fails twice in a row is pressed harder.
        let pressure = estimates(change).map(|part| {
            if part > tolerance && estimate > 0.5 * best {
                3.0_f64.powi(stalled.min(3) + 1)
            } else {
                1.0
            }
        });
        effectivity = [0, 1].map(|kind| seen[kind].clamp(LEAST_EFFECTIVITY, 30.0) * pressure[kind]);
        // A pass that round-off has spoilt must not replace a better one.
        let previous = (
            std::mem::replace(&mut current, next).pass,
            std::mem::replace(&mut of_cases, changes.into_iter().map(larger).collect()),
        );
        fallback = if estimate < best { None } else { fallback.or(Some(previous)) };
        if estimate <= tolerance {
            return (current.pass, of_cases);
        }
        stalled = if estimate < 0.5 * best { 0 } else { stalled + 1 };
        best = best.min(estimate);
        if hidden.size > tolerance
            && (stalled > 0 || (estimate < 2.0 * hidden.size && !hidden.can_shrink))
        {
            cause = hidden.cause;
            break;
        }
        if stalled >= R::PATIENCE {
            cause =
                "refinement no longer gains on round-off or on a singularity near a probe".into();
            break;
        }
    }
    let (pass, of_cases) = fallback.unwrap_or((current.pass, of_cases));
    let estimate = of_cases.iter().copied().fold(0.0, f64::max);
    warnings.push(format!("the tolerance {tolerance:e} was not reached, and the error is about {estimate:.1e}: {cause}"));
    (pass, of_cases)
}
