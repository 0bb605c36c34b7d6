//! Multi-region Trefftz collocation (Bishay, Alotaibi and Atluri, 2014).
//!
//! The unknowns are the weights of each cell's solutions, and there is no frame. At Gauss points of
//! every edge, displacements and tractions are matched to the neighbour's or to what is prescribed.
//! That sparse least-squares problem is solved by its normal equations, with iterative refinement.

mod equations;
mod seam;

use std::ops::Range;

use nalgebra::{DMatrix, DVectorView, Vector5};
use rayon::prelude::*;
use trefftz_assembly::{Analysis, Constraints, Parts};
use trefftz_core::{Lists, Vec3};

use super::element::Element;
use super::hybrid::Setting;
use super::layout::{Layout, Push};
use super::pass::{Drive, Found};
use super::recovery::Solved;
use super::volume::{self, linear};
use crate::error::Result;
use crate::surface::leader;
use crate::{Boundaries, memory};
use seam::{Sample, Seam};

/// Some equations as AᵀA and Aᵀb.
struct Block {
    unknowns: Vec<usize>,
    gram: DMatrix<f64>,
    loads: DMatrix<f64>,
}

impl Block {
    /// Each row has its factors on the unknowns, then its value in each drive.
    fn new(unknowns: Vec<usize>, rows: &[Vec<f64>]) -> Self {
        let all = faer::Mat::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j]);
        let (count, mut product) = (unknowns.len(), faer::Mat::zeros(unknowns.len(), all.ncols()));
        faer::linalg::matmul::matmul(
            &mut product,
            faer::Accum::Replace,
            all.subcols(0, count).transpose(),
            &all,
            1.0,
            faer::Par::Seq,
        );
        Self {
            unknowns,
            gram: DMatrix::from_fn(count, count, |i, j| product[(i, j)]),
            loads: DMatrix::from_fn(count, all.ncols() - count, |i, j| product[(i, count + j)]),
        }
    }
}

struct Blocks(Vec<Block>);

impl Parts for Blocks {
    fn stiffness(&self, part: usize, row: usize, column: usize) -> f64 {
        self.0[part].gram[(row, column)]
    }

    fn forces(&self, part: usize, values: &[f64], forces: &mut [f64]) {
        forces.copy_from_slice((&self.0[part].gram * DVectorView::from(values)).as_slice());
    }
}

/// Where each cell's weights are among the values.
pub(super) fn weights(layout: &Layout, elements: &[Element]) -> Vec<Range<usize>> {
    let counts = elements
        .iter()
        .filter_map(|element| element.solutions())
        .map(|solutions| solutions.weights());
    counts
        .scan(layout.unknowns(), |next, count| Some(std::mem::replace(next, *next + count)..*next))
        .collect()
}

struct Problem<'a> {
    solved: &'a Solved,
    drives: &'a [Drive<'a>],
    /// The first unknown after the weights. Each support has one from there on, for its potential if it floats.
    electrodes: usize,
}

impl Problem<'_> {
    /// Fills in the forces of the supports and the means, from the weights.
    fn complete(
        &self,
        seams: &[Seam],
        states: &mut [trefftz_assembly::Solved],
    ) -> Result<Vec<[Vector5<f64>; 2]>> {
        let (layout, view, mut means) = (
            &self.solved.layout,
            self.solved.layout.view(),
            vec![[Vector5::zeros(); 2]; states.len()],
        );
        let sum =
            |columns: &[[Vec3; 2]], unknowns: &[usize], values: &[f64], kind: usize| -> Vec3 {
                columns
                    .iter()
                    .zip(unknowns)
                    .map(|(column, &unknown)| values[unknown] * column[kind])
                    .sum()
            };
        states.iter_mut().for_each(|state| state.reactions.fill(0.0));
        for seam in seams.iter().filter(|seam| {
            layout
                .lining(seam.edge)
                .is_some_and(|lining| lining.is_outer || !lining.holds.is_empty())
        }) {
            for Sample { xi, length, columns } in self.samples(seam) {
                for ((state, [strain, stress]), load) in
                    states.iter_mut().zip(&mut means).zip(self.loads(seam, xi)?)
                {
                    Push::force(
                        seam.edge,
                        xi,
                        length * (sum(&columns, &seam.unknowns, &state.values, 1) - load),
                    )
                    .add_to(layout, &mut state.reactions);
                    for (volume, wing) in layout
                        .site
                        .volume
                        .iter()
                        .flat_map(|volume| seam.wings.iter().map(move |wing| (volume, wing)))
                    {
                        let [shift, force] = [0, 1].map(|kind| {
                            length / volume.area()
                                * sum(
                                    &columns[wing.columns.clone()],
                                    &seam.unknowns[wing.columns.clone()],
                                    &state.values,
                                    kind,
                                )
                        });
                        let (normal, arm) = (
                            view.outward(wing.edge, xi).xy(),
                            volume.arm(view.point(wing.edge, xi).xy()),
                        );
                        *strain += Vector5::from_fn(|index, _| {
                            shift.dot(&volume::traction(&Vector5::ith(index, 1.0), normal))
                        });
                        *stress += Vector5::from_fn(|index, _| {
                            force.dot(&linear(&Vector5::ith(index, 1.0), arm))
                        });
                    }
                }
            }
        }
        let given = usize::from(
            layout
                .site
                .volume
                .as_ref()
                .is_some_and(|volume| volume.boundaries == Boundaries::Traction),
        );
        means.iter_mut().zip(self.drives).for_each(|(mean, drive)| mean[given] = drive.1);
        Ok(means)
    }
}

/// The outer edges of a rectangle get each drive's mean as a strain, or as a stress if they take tractions.
pub(super) fn solve(
    solved: &Solved,
    Setting { free, supports, .. }: &Setting,
    drives: &[Drive<'_>],
) -> Result<Found> {
    let (layout, electrodes) = (&solved.layout, solved.weights.last().map_or(0, |last| last.end));
    let problem = Problem { solved, drives, electrodes };
    let seams: Vec<Seam> = (0..layout.orders.len())
        .filter(|&edge| leader(&layout.tiling, edge) == edge)
        .map(|edge| problem.seam(edge))
        .collect();
    let (count, size) = (electrodes + layout.site.model.supports.len(), || {
        format!("{} weights", electrodes - layout.unknowns())
    });
    memory::require(
        seams.iter().map(|seam| 8.0 * (seam.unknowns.len() as f64).powi(2)).sum(),
        size,
    )?;
    let equations: Vec<Result<_>> = seams.par_iter().map(|seam| problem.equations(seam)).collect();
    let (mut blocks, charges): (Vec<Block>, Vec<_>) =
        equations.into_iter().collect::<Result<_>>()?;
    let charges = seams
        .iter()
        .zip(charges)
        .flat_map(|(seam, own)| own.into_iter().map(move |(support, row)| (seam, support, row)));
    blocks.extend(problem.lone_equations(charges.collect())?);

    let connectivity: Lists<usize> =
        blocks.iter().map(|block| block.unknowns.iter().copied()).collect();
    let (mut constraints, mut is_used) = (Constraints::new(vec![1.0; count]), vec![false; count]);
    connectivity.items().iter().for_each(|&unknown| is_used[unknown] = true);
    (0..count)
        .filter(|&unknown| !is_used[unknown])
        .for_each(|unknown| _ = constraints.add([(unknown, 1.0)], 0.0));
    free.pin_weights(solved, &mut constraints);
    let reduction = constraints
        .eliminate()
        .map_err(|_| crate::analysis::numerical("the free motions cannot be pinned"))?;
    let mut loads = vec![vec![0.0; count]; drives.len()];
    for block in &blocks {
        for (load, own) in loads.iter_mut().zip(block.loads.column_iter()) {
            block.unknowns.iter().zip(&own).for_each(|(&unknown, value)| load[unknown] += value);
        }
    }
    let (mut analysis, blocks) = (Analysis::new(&connectivity, &reduction)?, Blocks(blocks));
    memory::require(analysis.factor_bytes() as f64, size)?;
    analysis.assemble(&blocks);
    let mut states = analysis.factorise()?.solve(&blocks, &loads)?;
    for (support, &potential) in &supports.electrodes {
        states
            .iter_mut()
            .for_each(|state| state.values[potential] = state.values[electrodes + support]);
    }
    let means = problem.complete(&seams, &mut states)?;
    Ok(Found { states, pressures: Vec::new(), means, unknowns: reduction.free_unknowns() })
}
