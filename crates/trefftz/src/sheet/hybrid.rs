//! The hybrid elements' linear system: from a layout to the unknowns of each case or mean stress.

use nalgebra::Vector5;
use rayon::prelude::*;
use trefftz_assembly::{Reduction, Substructure, ranks};
use trefftz_core::Lists;

use super::contact::{self, Mortar};
use super::element::{Definition, Element, System, form_elements};
use super::layout::Layout;
use super::loads::Loads;
use super::motions::FreeMotions;
use super::pass::{Drive, Found};
use super::supports::Supports;
use crate::Physics;
use crate::analysis::Clock;
use crate::analysis::linear::{self, Equations};
use crate::error::Result;

/// What holds and loads a layout.
pub(super) struct Setting {
    pub(super) supports: Supports,
    pub(super) reduction: Reduction,
    pub(super) loads: Loads,
    pub(super) mortars: Vec<Mortar>,
    pub(super) free: FreeMotions,
}

/// This rank's share.
fn load_vector(
    layout: &Layout,
    system: &System<'_>,
    (connectivity, loads): (&Lists<usize>, &Loads),
    factors: &[f64],
) -> Vec<f64> {
    let mut forces = vec![0.0; layout.unknowns()];
    loads.pushes(factors).for_each(|push| push.add_to(layout, &mut forces));
    ranks::count_once(&mut forces);
    for (cell, element) in system.elements.iter().enumerate().filter(|own| ranks::owns(own.0)) {
        let amplitudes = layout.amplitudes(cell, factors);
        let own = element.loads(&amplitudes, connectivity[cell].len());
        connectivity[cell].iter().zip(own).for_each(|(&unknown, force)| forces[unknown] += force);
    }
    forces
}

/// The formed cells, each thread's buffers for the largest, and the vectors of all cases.
fn bytes_of_cells(layout: &Layout, connectivity: &Lists<usize>) -> f64 {
    let squares = || connectivity.iter().map(|unknowns| (unknowns.len() as f64).powi(2));
    14.0 * squares().sum::<f64>()
        + 100.0 * squares().fold(0.0, f64::max) * rayon::current_num_threads() as f64
        + 64.0 * (layout.unknowns() * layout.site.cases.len()) as f64
}

/// Elements that are among the `earlier` ones are not formed again.
pub(super) fn solve(
    layout: &Layout,
    Setting { supports, reduction, loads, mortars, free }: &Setting,
    (definitions, earlier): (Vec<Definition>, Vec<Element>),
    drives: &[Drive<'_>],
    clock: &mut Clock,
) -> Result<(Vec<Element>, Found)> {
    let mut connectivity: Lists<usize> =
        (0..definitions.len()).map(|cell| layout.cell_unknowns(cell)).collect();
    supports.springs.iter().for_each(|spring| connectivity.push(spring.unknowns.iter().copied()));
    let on_faces: Vec<usize> =
        mortars.iter().flat_map(Mortar::gaps).flatten().map(|term| term.0).collect();
    let faces = (!mortars.is_empty()).then(|| Substructure::new(reduction, &on_faces));
    let equations = Equations {
        connectivity: &connectivity,
        reduction: faces.as_ref().map_or(reduction, Substructure::interior),
        is_definite: layout.site.model.physics != Physics::Piezo,
    };
    let dense = faces.as_ref().map_or(0.0, |faces| 48.0 * (faces.boundary().len() as f64).powi(2));
    let (mut analysis, elements) =
        equations.analyse_and_form(bytes_of_cells(layout, &connectivity) + dense, clock, || {
            form_elements(layout, definitions, earlier)
        })?;

    let (system, volume) =
        (System { elements: &elements, springs: &supports.springs }, layout.site.volume.as_ref());
    let of_drive = |(factors, stress): &Drive<'_>| {
        volume.map_or_else(
            || load_vector(layout, &system, (&connectivity, loads), factors),
            |volume| volume.forces(layout, stress),
        )
    };
    let mut forces: Vec<Vec<f64>> = drives.par_iter().map(of_drive).collect();
    if volume.is_none() {
        ranks::sum(&mut forces);
    }

    let (states, pressures): (Vec<_>, _) = match &faces {
        Some(faces) => {
            linear::require_finite(&forces)?;
            clock.begin("contact");
            analysis.assemble(&system);
            let condensed = (faces, &faces.condense(&analysis, &system)?);
            contact::settle(layout, condensed, mortars, free, &forces)?.into_iter().unzip()
        }
        None => (linear::solve(analysis, &system, &forces, clock)?, Vec::new()),
    };
    // A mean strain is the work of a mean stress, per unit of that and of the area.
    let strain = |values: &[f64], area: f64| {
        let work = |index: usize| {
            forces[index].iter().zip(values).map(|(force, value)| force * value).sum::<f64>()
                / (area * drives[index].1[index])
        };
        Vector5::from_fn(|index, _| if index < drives.len() { work(index) } else { 0.0 })
    };
    let means = volume
        .into_iter()
        .flat_map(|volume| {
            states
                .iter()
                .zip(drives)
                .map(|(state, drive)| [strain(&state.values, volume.area()), drive.1])
        })
        .collect();
    Ok((elements, Found { states, pressures, means, unknowns: reduction.free_unknowns() }))
}
