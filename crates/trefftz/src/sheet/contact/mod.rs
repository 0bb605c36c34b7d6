//! Frictionless contact by direct constraints, on bodies that are condensed to their faces (Wang, Qin and Kang, 2005).

mod faces;
mod mortar;
mod profile;
mod zone;

use faer::Mat;
use nalgebra::DVector;
use trefftz_assembly::{Contacts, Solved, Substructure, Superelement, Unsettled};

use super::element::System;
use super::layout::Layout;
use super::motions::FreeMotions;
use crate::analysis::numerical;
use crate::error::{Error, ErrorKind, Result};
pub(super) use faces::{Pairing, in_front_of};
pub(super) use mortar::Mortar;
pub(super) use zone::Landmarks;

/// For each vector of forces: the unknowns, and the pressures at the nodes of each contact.
pub(super) fn settle(
    layout: &Layout,
    (faces, condensed): (&Substructure, &Superelement<'_, System<'_>>),
    mortars: &[Mortar],
    free: &FreeMotions,
    forces: &[Vec<f64>],
) -> Result<Vec<(Solved, Vec<Vec<f64>>)>> {
    let nodes: Vec<_> = mortars.iter().flat_map(|mortar| &mortar.nodes).collect();
    let (mut gaps, mut motions) = (
        Mat::zeros(nodes.len(), faces.boundary().len()),
        Mat::zeros(nodes.len(), free.resisted.len()),
    );
    let mut initial: Vec<f64> = nodes.iter().map(|node| node.gap).collect();
    for (row, node) in nodes.iter().enumerate() {
        for &(unknown, weight) in &node.terms {
            let (prescribed, terms) = faces.expansion(unknown);
            initial[row] += weight * prescribed;
            terms.iter().for_each(|&(column, share)| gaps[(row, column)] += weight * share);
        }
        let work = free.work(layout, node.terms.iter().copied());
        free.resisted
            .iter()
            .enumerate()
            .for_each(|(column, motion)| motions[(row, column)] = motion.dot(&work));
    }
    let contacts = Contacts::new(condensed.stiffness(), gaps.as_ref(), motions)?;
    let combined = |amounts: &[f64]| {
        free.resisted
            .iter()
            .zip(amounts)
            .map(|(motion, amount)| *amount * motion)
            .reduce(|sum, part| sum + part)
    };
    let of_case = |(forces, case): (&Vec<f64>, &crate::analysis::cases::LoadCase)| {
        let work: DVector<f64> = free.work(layout, forces.iter().copied().enumerate());
        let work: Vec<f64> = free.resisted.iter().map(|motion| motion.dot(&work)).collect();
        let settled = contacts.settle(&condensed.load(forces)?, &initial, &work).map_err(|cause| match cause {
            Unsettled::Escapes(amounts) if let Some(motion) = combined(&amounts) => {
                let [part, how] = free.describe(&layout.site, &motion);
                Error::new(ErrorKind::Mechanism, format!("in case `{}`, the loads make {part} {how}, and no contact holds it back", case.name)).help("a contact without friction only pushes; add a support")
            }
            _ => numerical(&format!("in case `{}`, the contacts find no state of rest", case.name)),
        })?;
        let mut total = forces.clone();
        for (node, force) in nodes.iter().zip(&settled.forces) {
            node.terms.iter().for_each(|&(unknown, weight)| total[unknown] += weight * force);
        }
        let mut state = condensed.recover(&settled.values, &total)?;
        combined(&settled.motions)
            .into_iter()
            .for_each(|motion| free.add(layout, &motion, &mut state.values));
        let mut rest = settled.forces.iter();
        let pressures = mortars.iter().map(|mortar| {
            mortar
                .nodes
                .iter()
                .zip(&mut rest)
                .map(|(node, force)| force.max(0.0) / node.area)
                .collect()
        });
        Ok((state, pressures.collect()))
    };
    forces.iter().zip(&layout.site.cases).map(of_case).collect()
}
