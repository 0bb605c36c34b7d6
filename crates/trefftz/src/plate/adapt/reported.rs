//! The values that the tolerance is promised for, and how far two passes differ in them.

use crate::plate::SolvedPlate;
use crate::solution::CaseResults;
use crate::{Field, Fields};

/// Values in the same role and unit, which are judged against the largest of them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Deflection,
    Rotation,
    Moment,
    Shear,
    Reaction,
    ReactionMoment,
    CutShear,
    CutMoment,
}

/// Where all values of a kind are below the first share of its natural scale, they are next to
/// nothing, and are judged against the second share.
const FLOOR: [f64; 2] = [0.01, 0.1];

pub(super) struct Reported {
    values: Vec<(Kind, Option<f64>)>,
    scales: [f64; 8],
    /// Twice the strain energy, but no less than round-off makes of a rigid motion.
    pub(super) work: f64,
}

fn kinds(fields: &Fields) -> impl Iterator<Item = (Kind, Option<f64>)> + '_ {
    fields.iter().map(|(field, value)| match field {
        Field::W => (Kind::Deflection, value),
        Field::Rx | Field::Ry => (Kind::Rotation, value),
        Field::Qx | Field::Qy => (Kind::Shear, value),
        _ => (Kind::Moment, value),
    })
}

impl Reported {
    pub(super) fn of(plate: &SolvedPlate, case: &CaseResults) -> Self {
        let mut values: Vec<(Kind, Option<f64>)> =
            case.probes.iter().flat_map(|probe| kinds(&probe.1)).collect();
        for (_, cut) in &case.cuts {
            values.extend([
                (Kind::CutShear, cut.shear),
                (Kind::CutMoment, cut.bending),
                (Kind::CutMoment, cut.twisting),
            ]);
            for station in &cut.stations {
                values.extend(kinds(&station.fields).chain([
                    (Kind::Shear, station.qn),
                    (Kind::Moment, station.mn),
                    (Kind::Moment, station.mnt),
                ]));
            }
        }
        // Reactions that share a singular corner are judged by their sum.
        let mut groups: Vec<usize> = (0..case.reactions.len()).collect();
        for corner in plate.shared.iter().filter(|corner| corner.pooled_within.is_some()) {
            let joined: Vec<usize> =
                corner.reactions.iter().map(|&reaction| groups[reaction]).collect();
            groups
                .iter_mut()
                .filter(|group| joined.contains(group))
                .for_each(|group| *group = joined[0]);
        }
        let mut sums = vec![[0.0; 3]; groups.len()];
        for ((_, reaction), &group) in case.reactions.iter().zip(&groups) {
            let ([x, y, _], force, about) =
                (reaction.centre, reaction.force[2], case.reactions[group].1.centre);
            let parts = [
                force,
                reaction.moment[0] + force * (y - about[1]),
                reaction.moment[1] - force * (x - about[0]),
            ];
            sums[group].iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        }
        values.extend(sums.into_iter().flat_map(|[fz, tx, ty]| {
            [
                (Kind::Reaction, Some(fz)),
                (Kind::ReactionMoment, Some(tx)),
                (Kind::ReactionMoment, Some(ty)),
            ]
        }));

        let (layout, size) = (&plate.layout, plate.layout.tiling.size());
        let deflection = case.state.values[..3 * layout.nodes.len()]
            .iter()
            .step_by(3)
            .fold(0.0_f64, |most, w| most.max(w.abs()));
        let compliance: f64 = plate
            .cells
            .iter()
            .map(|cell| cell.definition().polygon.area() / cell.definition().rigidity.bending)
            .sum();
        let area: f64 = plate.cells.iter().map(|cell| cell.definition().polygon.area()).sum();
        let work = (2.0 * case.state.energy.abs())
            .max((1e-4 * deflection * area / (size * size)).powi(2) / compliance)
            .max(1e-300);
        // The root mean square of the moments.
        let moment = (work / compliance).sqrt();
        let deflection = deflection.max(0.01 * moment * compliance);
        let mut scales = [0.0_f64; 8];
        for &(kind, value) in &values {
            scales[kind as usize] = scales[kind as usize].max(value.unwrap_or(0.0).abs());
        }
        let naturals = [
            deflection,
            deflection / size,
            moment,
            moment / size,
            moment,
            moment * size,
            moment,
            moment * size,
        ];
        for (scale, natural) in
            scales.iter_mut().zip(naturals).filter(|(scale, natural)| **scale < FLOOR[0] * natural)
        {
            *scale = FLOOR[1] * natural;
        }
        Self { values, scales, work }
    }

    pub(super) fn scale(&self, kind: Kind) -> f64 {
        self.scales[kind as usize]
    }

    /// The largest change from an earlier pass, each relative to the scale of its kind: in the
    /// values that the whole plate decides, and in those that are derivatives at points or along cuts.
    pub(super) fn change_from(&self, earlier: &Self) -> [f64; 2] {
        let mut changes = [f64::from(self.values.len() != earlier.values.len()); 2];
        for (&(kind, now), &(_, before)) in self.values.iter().zip(&earlier.values) {
            let largest = &mut changes[usize::from(!matches!(
                kind,
                Kind::Deflection | Kind::Reaction | Kind::ReactionMoment
            ))];
            *largest = largest.max(
                now.zip(before)
                    .map_or(0.0, |(now, before)| (now - before).abs() / self.scale(kind)),
            );
        }
        changes
    }
}
