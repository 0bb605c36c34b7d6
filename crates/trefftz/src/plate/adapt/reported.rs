//! The values that the tolerance is promised for.

use crate::analysis::adapt::{Kind, Reported};
use crate::plate::{PlateCase, SolvedPlate};
use crate::solution::CaseResults;
use crate::{Field, Fields};

fn kinds(fields: &Fields) -> impl Iterator<Item = (Kind, Option<f64>)> + '_ {
    fields.iter().map(|(field, value)| match field {
        Field::W => (Kind::Displacement, value),
        Field::Rx | Field::Ry => (Kind::Rotation, value),
        Field::Qx | Field::Qy => (Kind::Shear, value),
        _ => (Kind::Moment, value),
    })
}

pub(super) fn reported(plate: &SolvedPlate, case: &CaseResults<PlateCase>) -> Reported {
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
        .definitions
        .iter()
        .map(|cell| cell.polygon.area() / cell.rigidity.bending)
        .sum();
    let area: f64 = plate.cells.definitions.iter().map(|cell| cell.polygon.area()).sum();
    let work = (2.0 * case.state.energy.abs())
        .max((1e-4 * deflection * area / (size * size)).powi(2) / compliance)
        .max(1e-300);
    // The root mean square of the moments.
    let moment = (work / compliance).sqrt();
    let deflection = deflection.max(0.01 * moment * compliance);
    let naturals = [
        (Kind::Displacement, deflection),
        (Kind::Rotation, deflection / size),
        (Kind::Moment, moment),
        (Kind::Shear, moment / size),
        (Kind::Reaction, moment),
        (Kind::ReactionMoment, moment * size),
        (Kind::CutShear, moment),
        (Kind::CutMoment, moment * size),
    ];
    Reported::new(values, &naturals, work)
}
