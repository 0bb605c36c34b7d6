//! Solving a solid to a tolerance: walls get higher orders, and cells are cut where those do not help.

mod cracked;
mod cuts;
mod enrich;
mod intensities;
mod loaded;
mod residuals;
mod start;

use trefftz_mesh::show_position;

use super::layout::Layout;
use super::pass::{self, Pass, SolvedCase};
use crate::Field;
use crate::analysis::Clock;
use crate::analysis::adapt::{Hidden, Indicators, Judged, Kind, Refiner, Reported, compare_peaks};
use crate::error::Result;
use crate::solution::CaseResults;
pub(super) use cracked::drawn_parts;
pub(super) use cuts::longest;
pub(super) use intensities::first_degrees;
pub(super) use residuals::Blame;
pub(super) use start::{first_mesh, require_memory_for_first_mesh};

pub(super) struct Problem;

/// The values that the tolerance is promised for.
fn reported(pass: &Pass, case: &CaseResults<SolvedCase>) -> Reported {
    let kind = |field| {
        if matches!(field, Field::Ux | Field::Uy | Field::Uz) {
            Kind::Displacement
        } else {
            Kind::Stress
        }
    };
    let is_read = pass.solved.layout.site.is_read(case.state.index);
    let probes = case.probes.iter().filter(|_| is_read).flat_map(|probe| probe.1.iter());
    let mut values: Vec<(Kind, Option<f64>)> =
        probes.map(|(field, value)| (kind(field), value)).collect();
    for (_, reaction) in &case.reactions {
        values.extend(reaction.force.map(|value| (Kind::Reaction, Some(value))));
        values.extend(reaction.moment.map(|value| (Kind::ReactionMoment, Some(value))));
    }
    let factors = case.state.fronts.iter().flat_map(|front| front.covered.as_flattened());
    values.extend(factors.map(|&factor| (Kind::Intensity, Some(factor))));
    values.extend(pass.law.iter().flatten().map(|&entry| (Kind::Stiffness, Some(entry))));

    let (size, shift) = (pass.solved.layout.site.geometry.size(), case.state.shift);
    let cells = pass.solved.fields.iter().map(|own| (own.cell.volume(), own.cell.material.shear));
    let breadths = pass.solved.layout.openings.iter().map(|own| own.disc().semi_axes.min());
    let [volume, softness] = cells
        .fold([0.0; 2], |sums, (volume, shear)| [sums[0] + volume, sums[1] + 0.5 * volume / shear]);
    let of_round_off = (1e-6 * shift * volume / size).powi(2) / softness;
    let work = (2.0 * case.state.energy).max(of_round_off).max(1e-280);
    // The root mean square.
    let stress = (work / softness).sqrt();
    let naturals = [
        (Kind::Displacement, shift.max(0.01 * stress * softness / volume * size)),
        (Kind::Stress, stress),
        (Kind::Intensity, stress * breadths.fold(0.0, f64::max).sqrt()),
        (Kind::Reaction, stress * volume / size),
        (Kind::ReactionMoment, stress * volume),
    ];
    Reported::new(values, &naturals, work)
}

impl Refiner for Problem {
    type Layout = Layout;
    type Pass = Pass;

    /// The parts of a cut cell start at low orders, and take a few passes to catch up.
    const PATIENCE: i32 = 7;

    fn unknowns(layout: &Layout) -> usize {
        layout.unknowns
            + layout.opening_count()
            + layout.growths.iter().map(|growth| growth.degrees).sum::<usize>()
    }

    fn judge(&self, mut pass: Pass) -> Judged<Pass> {
        let reported: Vec<Reported> = pass.cases.iter().map(|case| reported(&pass, case)).collect();
        let mut indicators =
            Indicators::new(pass.solved.layout.mesh.walls.len(), 0, std::iter::empty());
        residuals::weigh(&mut pass, &reported, &mut indicators);
        Judged { pass, reported, indicators }
    }

    fn enrich(&self, judged: &Judged<Pass>, targets: [f64; 2]) -> (Layout, Vec<usize>) {
        (enrich::richer(judged, targets), Vec::new())
    }

    fn solve_again(&self, layout: Layout, earlier: &mut Pass, clock: &mut Clock) -> Result<Pass> {
        let mut pass = pass::solve(layout, std::mem::take(&mut earlier.elements), clock)?;
        compare_peaks(&mut pass.cases, &earlier.cases);
        Ok(pass)
    }

    fn hidden_errors(&self, pass: &Pass) -> Vec<Hidden> {
        pass.errors_of_cracks()
    }

    fn show(pass: &Pass, wall: usize) -> String {
        show_position(pass.solved.layout.mesh.walls[wall].face.middle())
    }
}
