//! The values that the tolerance is promised for.

use crate::Field;
use crate::analysis::adapt::{Kind, Reported};
use crate::sheet::recovery::{Solved, SolvedCase};
use crate::solution::CaseResults;

/// The membrane and bending are each taken to have this share of the energy at least.
const LEAST_SHARE: f64 = 1e-4;

pub(super) fn kind(field: Field) -> Kind {
    use Field::*;
    match field {
        Ux | Uy | Uz => Kind::Displacement,
        Sxx | Syy | Szz | Sxy | Syz | Sxz | VonMises => Kind::Stress,
        Nx | Ny | Nxy => Kind::Force,
        Mx | My | Mxy => Kind::Moment,
        Qx | Qy => Kind::Shear,
        _ => Kind::FaceStress,
    }
}

/// What the errors of the membrane and of bending are measured against, out of the whole `work`.
pub(super) fn works(case: &SolvedCase, work: f64) -> [f64; 2] {
    let total = (case.energies[0].abs() + case.energies[1].abs()).max(f64::MIN_POSITIVE);
    case.energies.map(|energy| work * (energy.abs() / total).max(LEAST_SHARE))
}

pub(super) fn reported(solved: &Solved, case: &CaseResults<SolvedCase>) -> Reported {
    let probes = case.probes.iter().flat_map(|probe| probe.1.iter());
    let mut values: Vec<(Kind, Option<f64>)> =
        probes.map(|(field, value)| (kind(field), value)).collect();
    let mut add =
        |kind: Kind, own: &[f64]| values.extend(own.iter().map(|&value| (kind, Some(value))));
    for (_, reaction) in &case.reactions {
        add(Kind::Reaction, &reaction.force);
        add(Kind::ReactionMoment, &reaction.moment);
    }
    case.cracks
        .iter()
        .flat_map(|crack| &crack.1)
        .for_each(|tip| add(Kind::Intensity, &[tip.k1, tip.k2]));
    for (_, zone) in &case.contacts {
        add(Kind::ContactForce, &[zone.force, zone.resultant[0], zone.resultant[1]]);
        add(Kind::ContactLength, &[zone.length]);
    }
    values.extend(
        case.contacts.iter().map(|contact| (Kind::ContactPressure, contact.1.peak_pressure)),
    );

    let (layout, size) = (&solved.layout, solved.layout.site.surface.size);
    // The area, the volume, and the area over the stiffness of the membrane and of bending.
    let [area, volume, stretchy, bendy] =
        solved.elements.iter().enumerate().fold([0.0; 4], |sums, (cell, element)| {
            let (area, stiffness) =
                (element.membrane().polygon.area(), layout.make(cell).stiffness);
            let shares = [
                1.0,
                stiffness.thickness,
                0.5 / stiffness.elasticity.shear,
                stiffness.rigidity.map_or(1.0, |rigidity| rigidity.bending.recip()),
            ];
            [0, 1, 2, 3].map(|index| sums[index] + area * shares[index])
        });
    let nodal =
        case.state.values.iter().zip(&layout.units).filter(|entry| entry.1.1.force.norm() > 0.0);
    let shift = nodal.fold(0.0_f64, |most, entry| most.max(entry.0.abs()));
    let of_round_off = (1e-7 * shift * area / size).powi(2) / stretchy;
    let work = (2.0 * (case.state.energies[0].abs() + case.state.energies[1].abs()))
        .max(of_round_off)
        .max(1e-280);
    // The root mean squares of the forces and moments per length.
    let ([membrane, bending], thickness) = (works(&case.state, work), volume / area);
    let (force, moment) = ((membrane / stretchy).sqrt(), (bending / bendy).sqrt());
    let (stress, reaction) = (
        force / thickness,
        if layout.site.surface.dimension == 3 {
            moment.min(force * area / size)
        } else {
            force * area / size
        },
    );
    let shortest_crack = layout
        .site
        .model
        .cracks
        .iter()
        .map(|crack| (crack.ends[1] - crack.ends[0]).norm())
        .fold(size, f64::min);
    let naturals = [
        (Kind::Displacement, shift.max(0.01 * force * stretchy / area * size)),
        (Kind::Stress, stress),
        (Kind::Force, force),
        (Kind::FaceStress, stress + 6.0 * moment / (thickness * thickness)),
        (Kind::Moment, moment),
        (Kind::Shear, moment / size),
        (Kind::Reaction, reaction),
        (Kind::ReactionMoment, reaction * size),
        (Kind::Intensity, stress * shortest_crack.sqrt()),
        (Kind::ContactForce, reaction),
        (Kind::ContactLength, 1e-4 * size),
        (Kind::ContactPressure, stress),
    ];
    Reported::new(values, &naturals, work)
}
