//! The values that the tolerance is promised for.

use nalgebra::Matrix5;

use crate::analysis::adapt::{Kind, Reported};
use crate::sheet::pass::Pass;
use crate::sheet::recovery::SolvedCase;
use crate::sheet::site::Site;
use crate::solution::CaseResults;
use crate::{Field, Physics};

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
        Potential => Kind::Potential,
        Ex | Ey => Kind::ElectricField,
        Dx | Dy => Kind::ElectricDisplacement,
        _ => Kind::FaceStress,
    }
}

/// The strongest of the materials' couplings, from 0 to 1.
pub(super) fn coupling(site: &Site) -> f64 {
    let media = site
        .makes
        .iter()
        .flat_map(|make| [false, true].map(|is_inside| make.medium_of(is_inside)))
        .flatten();
    media.map(|medium| medium.law.coupling()).fold(0.0, f64::max)
}

/// √(C κ) of an effective law.
pub(super) fn natural_coupling(law: &Matrix5<f64>) -> f64 {
    (law.diagonal().xyz().amax() * law.m44.abs().max(law.m55.abs())).sqrt()
}

/// What the errors of the membrane, and of bending or the electric field, are measured against, out of the whole `work`.
pub(super) fn works(site: &Site, case: &SolvedCase, work: f64) -> [f64; 2] {
    // In a piezoelectric, D · E can sum to nothing however strong the field.
    let least = coupling(site).max(LEAST_SHARE);
    let total = (case.energies[0].abs() + case.energies[1].abs()).max(f64::MIN_POSITIVE);
    case.energies.map(|energy| work * (energy.abs() / total).max(least))
}

pub(super) fn reported(
    Pass { solved, law, .. }: &Pass,
    case: &CaseResults<SolvedCase>,
) -> Reported {
    let probes = case.probes.iter().flat_map(|probe| probe.1.iter());
    let mut values: Vec<(Kind, Option<f64>)> =
        probes.map(|(field, value)| (kind(field), value)).collect();
    let mut add =
        |kind: Kind, own: &[f64]| values.extend(own.iter().map(|&value| (kind, Some(value))));
    for (_, reaction) in &case.reactions {
        add(Kind::Reaction, &reaction.force);
        add(Kind::ReactionMoment, &reaction.moment);
        if solved.layout.site.model.physics == Physics::Piezo {
            add(Kind::Charge, &[reaction.charge]);
            add(Kind::Potential, reaction.potential.as_slice());
        }
    }
    for interface in
        case.interface.iter().filter(|_| solved.layout.site.judges_peaks(case.state.index))
    {
        add(Kind::InterfaceStress, &interface.named().map(|peak| peak.1.value));
    }
    for (law, count) in law.iter().zip(solved.layout.site.volume.iter().map(|volume| volume.count))
    {
        for (i, j) in (0..count).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            add(
                [Kind::Stiffness, Kind::Coupling, Kind::Permittivity][i / 3 + j / 3],
                &[law[(i, j)]],
            );
        }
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
    let in_space = if layout.site.model.physics == Physics::Piezo {
        case.state
            .values
            .iter()
            .zip(&layout.units)
            .filter(|entry| entry.1.1.force.xy().norm() > 0.0)
            .fold(0.0_f64, |most, entry| most.max(entry.0.abs()))
    } else {
        shift
    };
    let of_round_off = (1e-7 * shift * area / size).powi(2) / stretchy;
    let work = (2.0 * (case.state.energies[0].abs() + case.state.energies[1].abs()))
        .max(of_round_off)
        .max(1e-280);
    // The root mean squares of the forces and moments per length.
    let ([membrane, bending], thickness) = (works(&layout.site, &case.state, work), volume / area);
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
    // The root mean squares of the potential's gradient and of the electric displacement per length.
    let permittivities = solved.elements.iter().enumerate().filter_map(|(cell, element)| {
        Some((
            element.membrane().polygon.area(),
            layout.make(cell).medium.as_ref()?.law.moduli()[1],
        ))
    });
    let sums = permittivities.fold([f64::MIN_POSITIVE; 2], |sums, (area, permittivity)| {
        [sums[0] + area * permittivity, sums[1] + area / permittivity]
    });
    let ([gradient, flux], unit) =
        (sums.map(|sum| (bending / sum).sqrt()), layout.site.phases.unit);
    let naturals = [
        (Kind::Potential, 0.1 * unit * gradient * size),
        (Kind::ElectricField, unit * gradient),
        (Kind::ElectricDisplacement, flux / (unit * thickness)),
        (Kind::Charge, flux * area / (unit * size)),
        (Kind::Coupling, 0.1 * law.as_ref().map_or(1.0, natural_coupling)),
        (Kind::InterfaceStress, stress),
        (Kind::Displacement, in_space.max(0.01 * force * stretchy / area * size)),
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
