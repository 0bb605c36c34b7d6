//! Effective constants, means and interface stresses in the summary and the table.

use std::fmt;

use serde_json::{Value, json};

use super::{Named, figure, object, write_table};
use crate::solution::CaseResults;
use crate::{Boundaries, Constants, Effective, Peak, Physics};

fn moduli(constants: &Constants) -> Named {
    if let Some(rows) = constants.conductivity() {
        return vec![
            ("kxx", Some(rows[0][0])),
            ("kyy", Some(rows[1][1])),
            ("kxy", Some(rows[0][1])),
        ];
    } else if constants.is_solid() {
        let values = constants.solid_moduli().map(|own| {
            let [[_, xy, xz], [yx, _, yz], [zx, zy, _]] = own.poisson;
            [&own.young[..], &own.shear, &[xy, xz, yz, own.bulk, yx, zx, zy]].concat()
        });
        let names = [
            "young_x", "young_y", "young_z", "shear_yz", "shear_xz", "shear_xy", "nu_xy", "nu_xz",
            "nu_yz", "bulk", "nu_yx", "nu_zx", "nu_zy",
        ];
        return names
            .into_iter()
            .enumerate()
            .map(|(index, name)| (name, values.as_ref().map(|all| all[index])))
            .collect();
    }
    let values = constants.engineering().map_or([None; 6], |own| {
        [own.young[0], own.young[1], own.shear, own.poisson[0], own.poisson[1], own.bulk].map(Some)
    });
    ["young_x", "young_y", "shear", "nu_xy", "nu_yx", "bulk"].into_iter().zip(values).collect()
}

fn matrices(constants: &Constants) -> impl Iterator<Item = (&'static str, Vec<Vec<f64>>)> {
    let all = [
        Some(constants.stiffness()).filter(|rows| !rows.is_empty()),
        constants.coupling(),
        constants.permittivity(),
        constants.strain_coupling(),
        constants.conductivity(),
    ];
    ["stiffness", "coupling", "permittivity", "strain_coupling", "conductivity"]
        .into_iter()
        .zip(all)
        .filter_map(|(name, matrix)| Some((name, matrix?)))
}

fn estimates(effective: &Effective) -> [(&'static str, Option<&Constants>); 3] {
    [
        ("voigt", effective.voigt.as_ref()),
        ("reuss", effective.reuss.as_ref()),
        ("mori_tanaka", effective.mori_tanaka.as_ref()),
    ]
}

fn boundary(effective: &Effective) -> &'static str {
    let thermal = Boundaries::THERMAL.into_iter().find(|own| own.1 == effective.boundaries);
    let thermal = thermal.filter(|_| effective.constants.conductivity().is_some());
    thermal.map_or(effective.boundaries.name(), |own| own.0)
}

fn named_json(values: Named) -> Value {
    object(values.into_iter().map(|(name, value)| (name, value.into()))).into()
}

fn constants_json(constants: &Constants) -> Value {
    object(
        matrices(constants)
            .map(|(name, matrix)| (name, matrix.into()))
            .chain([("engineering", named_json(moduli(constants)))]),
    )
    .into()
}

pub(super) fn effective_json(effective: &Effective) -> Value {
    let mut tree = constants_json(&effective.constants);
    tree["boundary"] = boundary(effective).into();
    tree["phases"] = effective
        .phases
        .iter()
        .map(|phase| json!({ "name": phase.name, "fraction": phase.fraction }))
        .collect();
    estimates(effective)
        .into_iter()
        .for_each(|(name, constants)| tree[name] = constants.map(constants_json).into());
    tree
}

fn means(case: &CaseResults, physics: Physics) -> Option<Named> {
    let [strain, stress] = case.means.as_ref()?;
    if physics == Physics::Solid {
        let names =
            ["exx", "eyy", "ezz", "gyz", "gxz", "gxy", "sxx", "syy", "szz", "syz", "sxz", "sxy"];
        return Some(
            names.into_iter().zip(strain.iter().chain(stress).copied().map(Some)).collect(),
        );
    }
    let values =
        [&strain[..3], &stress[..3], &strain[3..], &stress[3..]].concat().into_iter().map(Some);
    let names = ["exx", "eyy", "gxy", "sxx", "syy", "sxy", "ex", "ey", "dx", "dy"];
    Some(
        names
            .into_iter()
            .zip(values)
            .take(if physics == Physics::Piezo { 10 } else { 6 })
            .collect(),
    )
}

pub(super) fn add_to_case(tree: &mut Value, case: &CaseResults, physics: Physics) {
    if let Some(means) = means(case, physics) {
        tree["mean"] = named_json(means);
    }
    if let Some(interface) = &case.interface {
        let peak = |(name, peak): (&'static str, Peak)| {
            (
                name,
                json!({ "value": peak.value, "at": peak.at[..physics.dimension()], "inclusion": peak.inclusion }),
            )
        };
        tree["interface"] = object(
            interface
                .named()
                .into_iter()
                .map(peak)
                .chain([("error_estimate", interface.error_estimate.into())]),
        )
        .into();
    }
}

pub(super) fn write_effective(out: &mut fmt::Formatter<'_>, effective: &Effective) -> fmt::Result {
    let phases: Vec<String> = effective
        .phases
        .iter()
        .map(|phase| format!("{} {:.1} %", phase.name, 100.0 * phase.fraction))
        .collect();
    write!(
        out,
        "\n\neffective constants with {} boundaries: {}",
        boundary(effective),
        phases.join(", ")
    )?;
    for (name, matrix) in matrices(&effective.constants) {
        for (index, row) in matrix.iter().enumerate() {
            write!(out, "\n  {:15}", if index == 0 { name } else { "" })?;
            row.iter().try_for_each(|&entry| write!(out, " {:>11}", figure(Some(entry))))?;
        }
    }
    let all = [("effective", Some(&effective.constants))].into_iter().chain(estimates(effective));
    write_table(
        out,
        "moduli         ",
        all.filter_map(|(name, constants)| {
            Some((name, moduli(constants?).into_iter().take(10).collect()))
        }),
    )
}

pub(super) fn write_case(
    out: &mut fmt::Formatter<'_>,
    case: &CaseResults,
    physics: Physics,
) -> fmt::Result {
    write_table(out, "", means(case, physics).into_iter().map(|means| ("mean", means)))?;
    let rows = case.interface.iter().flat_map(|interface| {
        interface.named().map(|(name, peak)| {
            let place =
                ["x", "y", "z"].into_iter().zip(peak.at.map(Some)).take(physics.dimension());
            let values = [("peak", Some(peak.value))]
                .into_iter()
                .chain(place)
                .chain([("error", interface.error_estimate)]);
            (format!("{name} at inclusion {}", peak.inclusion), values.collect())
        })
    });
    write_table(out, "interface", rows)
}
