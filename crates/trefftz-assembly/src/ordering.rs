//! A fill-reducing order of the unknowns, and the pattern of the matrix in that order.
//!
//! Consecutive unknowns that lie in the same parts, such as a side's modes, form a block. The
//! graph of the blocks has about a tenth of the matrix's entries, and all the work is done on it.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use sprs::CsMatI;
use trefftz_core::Lists;

use crate::SolverError;
use crate::dissection::dissect;

/// Nested dissection fills less than minimum degree, and repays its time above this many operations for each link of the graph.
const WORTH_DISSECTING: f64 = 2e4;

/// The lower triangle of the stiffness matrix, by columns.
pub(crate) type Matrix = CsMatI<f64, u32>;

/// The blocks, and which of them share a part.
pub(crate) struct Graph {
    /// The first unknown of each block, then the number of unknowns.
    pub(crate) starts: Vec<usize>,
    pointers: Vec<usize>,
    neighbours: Vec<usize>,
    /// For each block, ascending.
    parts_of: Lists<usize>,
}

impl Graph {
    pub(crate) fn new(unknowns: usize, parts: &Lists<usize>) -> Self {
        let pairs = parts
            .iter()
            .enumerate()
            .flat_map(|(part, list)| list.iter().map(move |&unknown| (unknown, part)));
        let parts_of = Lists::grouped(unknowns, pairs);
        let mut starts: Vec<usize> =
            (0..unknowns).filter(|&i| i == 0 || parts_of[i] != parts_of[i - 1]).collect();
        let blocks = starts.len();
        starts.push(unknowns);
        let block_of: Vec<usize> = (0..blocks)
            .flat_map(|block| (starts[block]..starts[block + 1]).map(move |_| block))
            .collect();

        let once = |all: &[usize]| all.chunk_by(usize::eq).map(|run| run[0]).collect::<Vec<_>>();
        let parts_of: Lists<usize> =
            starts[..blocks].iter().map(|&first| once(&parts_of[first])).collect();
        let blocks_of: Lists<usize> = parts
            .iter()
            .map(|list| {
                list.iter().filter(|&&own| starts[block_of[own]] == own).map(|&own| block_of[own])
            })
            .collect();

        let (mut pointers, mut neighbours, mut list) = (vec![0], Vec::new(), Vec::new());
        let mut last_seen = vec![usize::MAX; blocks];
        for block in 0..blocks {
            let touching = parts_of[block].iter().flat_map(|&part| &blocks_of[part]).copied();
            list.clear();
            list.extend(
                touching
                    .chain([block])
                    .filter(|&other| std::mem::replace(&mut last_seen[other], block) != block),
            );
            list.sort_unstable();
            neighbours.extend_from_slice(&list);
            pointers.push(neighbours.len());
        }

        Self { starts, pointers, neighbours, parts_of }
    }

    /// By minimum degree: the block at each place, the place of each block, and about how many multiplications the factor takes.
    pub(crate) fn minimum_degree(&self) -> Result<(Vec<usize>, Vec<usize>, f64), SolverError> {
        let Self { starts, pointers, neighbours, .. } = self;
        let (blocks, unknowns) = (starts.len() - 1, starts[starts.len() - 1]);
        let (mut block_at, mut place_of) = (vec![0; blocks], vec![0; blocks]);
        let graph =
            SymbolicSparseColMatRef::new_checked(blocks, blocks, pointers, None, neighbours);
        let mut scratch = MemBuffer::try_new(amd::order_scratch::<usize>(blocks, neighbours.len()))
            .map_err(|_| SolverError::TooLarge)?;
        let cost = amd::order(
            &mut block_at,
            &mut place_of,
            graph,
            amd::Control::default(),
            MemStack::new(&mut scratch),
        )?;

        Ok((block_at, place_of, cost.n_mult_subs_ldl * (unknowns as f64 / blocks as f64).powi(3)))
    }
}

/// The blocks in their order of elimination.
pub(crate) struct Order {
    graph: Graph,
    block_at: Vec<usize>,
    place_of: Vec<usize>,
    /// The new number of each unknown.
    pub(crate) numbers: Vec<usize>,
    /// That of the first unknown at each place, then the number of unknowns.
    pub(crate) firsts: Vec<usize>,
}

impl Order {
    pub(crate) fn new(graph: Graph) -> Result<Self, SolverError> {
        let unknowns = graph.starts[graph.starts.len() - 1];
        let (mut block_at, mut place_of, operations) = graph.minimum_degree()?;
        let Graph { starts, neighbours, parts_of, .. } = &graph;
        if operations > WORTH_DISSECTING * neighbours.len() as f64 {
            let sizes: Vec<usize> = starts.windows(2).map(|range| range[1] - range[0]).collect();
            dissect(&mut block_at, parts_of, &sizes);
            block_at.iter().enumerate().for_each(|(place, &block)| place_of[block] = place);
        }
        let (mut numbers, mut firsts) = (vec![0; unknowns], vec![0]);
        for &block in &block_at {
            let first = firsts[firsts.len() - 1];
            (starts[block]..starts[block + 1])
                .zip(first..)
                .for_each(|(unknown, number)| numbers[unknown] = number);
            firsts.push(first + starts[block + 1] - starts[block]);
        }
        Ok(Self { graph, block_at, place_of, numbers, firsts })
    }

    /// A matrix of zeros with the pattern in this order.
    pub(crate) fn pattern(&self) -> Result<Matrix, SolverError> {
        let Self {
            graph: Graph { starts, pointers, neighbours, .. },
            block_at,
            place_of,
            firsts,
            ..
        } = self;
        let (unknowns, mut list) = (self.numbers.len(), Vec::new());
        let size = |block: usize| starts[block + 1] - starts[block];
        let around = |block: usize| {
            neighbours[pointers[block]..pointers[block + 1]]
                .iter()
                .map(|&other| size(other))
                .sum::<usize>()
        };
        let entries = (block_at.iter().map(|&block| size(block) * around(block)).sum::<usize>()
            + unknowns)
            / 2;
        i32::try_from(entries).map_err(|_| SolverError::TooLarge)?;
        let (mut column_starts, mut rows) = (vec![0_u32], Vec::new());
        rows.try_reserve_exact(entries).map_err(|_| SolverError::TooLarge)?;
        for (place, &block) in block_at.iter().enumerate() {
            list.clear();
            list.extend(
                neighbours[pointers[block]..pointers[block + 1]]
                    .iter()
                    .map(|&other| place_of[other])
                    .filter(|&other| other > place),
            );
            list.sort_unstable();
            for column in firsts[place]..firsts[place + 1] {
                rows.extend(column as u32..firsts[place + 1] as u32);
                list.iter()
                    .for_each(|&other| rows.extend(firsts[other] as u32..firsts[other + 1] as u32));
                column_starts.push(rows.len() as u32);
            }
        }
        let zeros = vec![0.0; rows.len()];
        Ok(Matrix::new_csc((unknowns, unknowns), column_starts, rows, zeros))
    }
}
