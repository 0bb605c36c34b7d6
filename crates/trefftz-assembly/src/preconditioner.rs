//! Two additive levels: the matrix's diagonal blocks, and a few slow modes for each group of unknowns (Nicolaides, 1987).

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Mat, MatMut, Side};
use rayon::prelude::*;
use trefftz_core::{Columns, Lists, vectorised};

use crate::iterate::add;
use crate::{Iteration, Parts, SolverError, ranks};

const MODES: usize = 6;

/// A group may have fewer independent modes than that.
const SHIFT: f64 = 1e-10;

/// Motions of little energy, such as the rigid ones of a few neighbouring cells.
#[derive(Clone, Debug)]
pub struct SlowModes {
    /// The group of each unknown. The groups' matrix is dense, so they should be some hundreds at most.
    pub groups: Vec<usize>,
    /// Each unknown's value in the modes of its group.
    pub values: Vec<[f64; MODES]>,
}

pub(crate) struct Preconditioner<'a> {
    /// The inverses of the blocks, in the order of their unknowns.
    blocks: Vec<Mat<f64>>,
    /// For each free unknown: its group and its values.
    modes: Vec<(usize, &'a [f64; MODES])>,
    coarse: Llt<f64>,
}

impl<'a> Preconditioner<'a> {
    pub(crate) fn new(
        system: &Iteration<'_>,
        parts: &impl Parts,
        slow: &'a SlowModes,
    ) -> Result<Self, SolverError> {
        let (expansions, starts) = (&system.reduction.expansions, &system.graph.starts);
        // For each free unknown: this rank's parts that have it, with its place and weight there.
        let own_parts = system.connectivity.iter().enumerate().filter(|own| ranks::owns(own.0));
        let links = own_parts.flat_map(|(part, list)| {
            list.iter().enumerate().flat_map(move |(local, &unknown)| {
                expansions[unknown].iter().map(move |&(free, weight)| (free, (part, local, weight)))
            })
        });
        let links = Lists::grouped(system.reduction.free_unknowns(), links);
        let block = |range: &[usize]| {
            let size = range[1] - range[0];
            Mat::from_fn(size, size, |row, column| {
                let pairs = links[range[0] + row]
                    .iter()
                    .flat_map(|a| links[range[0] + column].iter().map(move |b| (a, b)));
                pairs
                    .filter(|(a, b)| a.0 == b.0)
                    .map(|(a, b)| a.2 * b.2 * parts.stiffness(a.0, a.1, b.1))
                    .sum::<f64>()
            })
        };
        let mut blocks: Vec<Mat<f64>> = starts.par_windows(2).map(block).collect();
        ranks::sum(&mut blocks);
        let invert = |block: Mat<f64>| {
            block.llt(Side::Lower).map(|factor| factor.inverse()).map_err(|_| SolverError::Singular)
        };
        let blocks = blocks.into_par_iter().map(invert).collect::<Result<_, _>>()?;

        let modes: Vec<_> = system
            .reduction
            .free
            .iter()
            .map(|&own| (slow.groups[own], &slow.values[own]))
            .collect();
        let of_part = |part: usize| {
            let terms = || {
                let unknowns = system.connectivity[part].iter().enumerate();
                unknowns.flat_map(|(local, &unknown)| {
                    expansions[unknown].iter().map(move |term| (local, term))
                })
            };
            let mut groups: Vec<usize> = terms().map(|(_, term)| modes[term.0].0).collect();
            groups.sort_unstable();
            groups.dedup();
            let mut sums = vec![Columns::default(); MODES * groups.len().pow(2)];
            for (&group, sums) in
                groups.iter().zip(sums.chunks_exact_mut((MODES * groups.len()).max(1)))
            {
                let [mut values, mut forces] =
                    [0; 2].map(|_| vec![Columns::default(); system.connectivity[part].len()]);
                for (local, &(free, weight)) in terms().filter(|own| modes[own.1.0].0 == group) {
                    values[local]
                        .iter_mut()
                        .zip(modes[free].1)
                        .for_each(|(sum, value)| *sum += weight * value);
                }
                parts.products(part, &values, &mut forces);
                for (local, &(free, weight)) in terms() {
                    let first = MODES * groups.partition_point(|&own| own < modes[free].0);
                    sums[first..]
                        .iter_mut()
                        .zip(modes[free].1)
                        .for_each(|(sum, value)| add(sum, weight * value, &forces[local]));
                }
            }
            (groups, sums)
        };
        let size = MODES * modes.iter().map(|own| own.0 + 1).max().unwrap_or(0);
        let mut coarse = Mat::<f64>::zeros(size, size);
        for (groups, sums) in (0..system.connectivity.len())
            .into_par_iter()
            .filter(|&part| ranks::owns(part))
            .map(of_part)
            .collect::<Vec<_>>()
        {
            let rows = || groups.iter().flat_map(|group| MODES * group..MODES * (group + 1));
            for ((group, row), own) in
                groups.iter().flat_map(|group| rows().map(move |row| (group, row))).zip(sums)
            {
                (0..MODES).for_each(|mode| coarse[(row, MODES * group + mode)] += own[mode]);
            }
        }
        ranks::sum(&mut coarse);
        for i in 0..size {
            coarse[(i, i)] =
                if coarse[(i, i)] > 0.0 { (1.0 + SHIFT) * coarse[(i, i)] } else { 1.0 };
        }
        Ok(Self {
            blocks,
            modes,
            coarse: coarse.llt(Side::Lower).map_err(|_| SolverError::Singular)?,
        })
    }

    pub(crate) fn apply(&self, residual: &[Columns], result: &mut [Columns]) {
        let mut amounts = vec![Columns::default(); self.coarse.L().nrows()];
        for (&(group, values), own) in self.modes.iter().zip(residual) {
            amounts[MODES * group..]
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| add(sum, *value, own));
        }
        let (size, width) = (amounts.len(), Columns::default().len());
        self.coarse.solve_in_place(MatMut::from_row_major_slice_mut(
            amounts.as_flattened_mut(),
            size,
            width,
        ));
        let (mut rest, mut first) = (result, 0);
        let mut slices = Vec::with_capacity(self.blocks.len());
        for block in &self.blocks {
            slices.extend(rest.split_off_mut(..block.nrows()).map(|own| (block, first, own)));
            first += block.nrows();
        }
        slices.into_par_iter().with_min_len(32).for_each(|(block, first, own)| {
            vectorised(
                #[inline(always)]
                || {
                    for (row, value) in own.iter_mut().enumerate() {
                        let (mut sum, (group, values)) =
                            (Columns::default(), self.modes[first + row]);
                        for (entry, given) in block.col_as_slice(row).iter().zip(&residual[first..])
                        {
                            add(&mut sum, *entry, given);
                        }
                        for (entry, amount) in values.iter().zip(&amounts[MODES * group..]) {
                            add(&mut sum, *entry, amount);
                        }
                        *value = sum;
                    }
                },
            );
        });
    }
}
