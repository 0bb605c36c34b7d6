//! Solving to a tolerance.
//!
//! Each pass is richer than the one before wherever the residuals matter, and by more where they
//! are large. So the change in the reported values is about the error of the earlier pass, and
//! bounds that of the later one.

mod enrich;
mod indicators;
mod judged;
mod reported;
mod residuals;
mod start;

use super::Clock;
use super::pass::{Pass, Problem};
use judged::Judged;
pub(super) use start::first_layout;
use start::with_vertices_under_loads;

/// The indicators are taken to be this much too small, or as much as they were seen to be.
const LEAST_EFFECTIVITY: f64 = 3.0;

const MOST_PASSES: usize = 16;

/// Refinement ends when this many passes in a row have not halved the estimate.
const PATIENCE: i32 = 4;

/// The error left in a pass, for the values of the whole plate and for those at points. `before`
/// and `now` are what the indicators predicted for the last two passes.
fn estimates(change: [f64; 2], before: [f64; 2], now: [f64; 2], hidden: f64) -> [f64; 2] {
    // If the error falls by q, the change times q / (1 - q) is left. The indicators' q is trusted
    // to a factor of 3 to 5, and less where the change was far above their prediction.
    let least = (0.4 * (change[0] / before[0]).sqrt()).clamp(0.7, 4.0);
    let of_plate = (3.0 * now[0] / before[0]).min(2.0).max(least) * change[0];
    let (before_at_points, now_at_points) = (before[0] + before[1], now[0] + now[1]);
    let least = if change[1] > before_at_points { 0.7 } else { 0.1 };
    let at_points = (5.0 * now_at_points / before_at_points).clamp(least, 2.0) * change[1];
    // Two passes can agree by chance, so the indicators' size counts too.
    [(of_plate + hidden).max(1.5 * now[0]), (at_points + hidden).max(now[0] + 2.5 * now[1])]
}

/// Refines until the estimate meets the tolerance. If it cannot, the best pass has a warning that says why.
pub(super) fn converge(
    problem: &Problem<'_>,
    first: Pass,
    tolerance: f64,
    clock: &mut Clock,
) -> Pass {
    let most_unknowns = 300_000.max(30 * first.unknowns);
    let mut current = Judged::new(first);
    current.pass.cases.iter_mut().for_each(|case| case.error_estimate = Some(1.0));
    // How much larger the true errors have been than the indicators' two predictions.
    let mut effectivity = [LEAST_EFFECTIVITY; 2];
    let (mut best, mut stalled, mut blocked) = (f64::INFINITY, 0, Vec::new());
    let mut fallback = None;
    let mut cause = "it needs more passes than are allowed".to_owned();
    for _ in 1..MOST_PASSES {
        let allowed = tolerance.max(0.3 * current.hidden_error(&blocked).0);
        // The second pass must move every value, however good the first seems.
        let limits = if best.is_finite() {
            [f64::INFINITY; 2]
        } else {
            current.indicators.predicted().map(|predicted| predicted.max(1e-300))
        };
        let (layout, newly_blocked) = current
            .enrich(problem, [0, 1].map(|kind| (allowed / effectivity[kind]).min(limits[kind])));
        blocked.extend(
            newly_blocked
                .into_iter()
                .filter(|vertex| !blocked.contains(vertex))
                .collect::<Vec<_>>(),
        );
        clock.lap("refinement");
        if layout.unknowns() > most_unknowns {
            cause = format!("it needs over {most_unknowns} unknowns");
            break;
        }
        let mut next = match with_vertices_under_loads(problem, layout)
            .and_then(|layout| problem.solve(layout, Some(&current.pass.plate), clock))
        {
            Ok(pass) => Judged::new(pass),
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
        let (before, now) = (
            current.indicators.predicted().map(|predicted| predicted.max(1e-300)),
            next.indicators.predicted(),
        );
        let (hidden, obstacle) = next.hidden_error(&blocked);
        let estimates = |change| estimates(change, before, now, hidden);
        for (case, &change) in next.pass.cases.iter_mut().zip(&changes) {
            case.error_estimate = estimates(change).into_iter().reduce(f64::max);
        }
        let change =
            [0, 1].map(|kind| changes.iter().map(|change| change[kind]).fold(0.0, f64::max));
        let estimate = estimates(change)[0].max(estimates(change)[1]);
        let seen = [change[0] / before[0], change[1] / (before[0] + before[1])];
        // What fails twice in a row is pressed harder.
        let pressure = estimates(change).map(|part| {
            if part > tolerance && estimate > 0.5 * best { 3.0_f64.powi(stalled + 1) } else { 1.0 }
        });
        effectivity = [0, 1].map(|kind| seen[kind].clamp(LEAST_EFFECTIVITY, 30.0) * pressure[kind]);
        // A pass that round-off has spoilt must not replace a better one.
        let previous = std::mem::replace(&mut current, next);
        fallback = if estimate < best { None } else { fallback.or(Some(previous.pass)) };
        clock.lap("refinement");
        if estimate <= tolerance {
            return current.pass;
        }
        stalled = if estimate < 0.5 * best { 0 } else { stalled + 1 };
        best = best.min(estimate);
        if hidden > tolerance
            && (stalled > 0
                || (estimate < 2.0 * hidden && current.pass.plate.loads.misfits.is_empty()))
        {
            cause = obstacle;
            break;
        }
        if stalled >= PATIENCE {
            cause =
                "refinement no longer gains on round-off or on a singularity near a probe".into();
            break;
        }
    }
    let mut pass = fallback.unwrap_or(current.pass);
    let estimate = pass.cases.iter().filter_map(|case| case.error_estimate).fold(0.0, f64::max);
    pass.warnings.push(format!("the tolerance {tolerance:e} was not reached, and the error is about {estimate:.1e}: {cause}"));
    pass
}
