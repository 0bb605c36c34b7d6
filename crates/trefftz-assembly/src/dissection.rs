//! Nested dissection by halving the parts again and again, with METIS (Karypis and Kumar, 1998).
//!
//! The unknowns that two halves share are their separator. The graph of the parts is several times smaller than that of the blocks.

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use metis_sys::{
    METIS_NOPTIONS, METIS_PartGraphRecursive, idx_t, moptions_et_METIS_OPTION_NCUTS,
    rstatus_et_METIS_OK,
};
use trefftz_core::Lists;

/// METIS draws its random numbers from one global state.
static IN_USE: Mutex<()> = Mutex::new(());

/// So many parts are not divided.
const LEAF: usize = 16;

/// A block in more parts, such as a mean strain, is in a separator wherever the cut is.
const MOST_SHARING: usize = 12;

/// By how much a half may exceed its share, for a shorter cut.
const IMBALANCE: f32 = 1.4;

/// The cuts of these levels decide most of the fill, and are tried several times.
const FIRST_LEVELS: u32 = 4;

/// Some of the parts, and the unknowns that they share.
#[derive(Default)]
struct PartGraph {
    parts: Vec<usize>,
    /// For each of those, its neighbours' places in that list, with weights.
    links: Lists<(idx_t, idx_t)>,
}

impl PartGraph {
    fn new(parts_of: &Lists<usize>, sizes: &[usize]) -> Self {
        let count = parts_of.items().iter().max().map_or(0, |last| last + 1);
        let shared = parts_of.iter().enumerate().filter(|block| block.1.len() <= MOST_SHARING);
        let blocks_of = Lists::grouped(
            count,
            shared.flat_map(|(block, own)| own.iter().map(move |&part| (part, block))),
        );
        let (mut links, mut own) = (Lists::default(), Vec::<(idx_t, idx_t)>::new());
        for (part, blocks) in blocks_of.iter().enumerate() {
            for &block in blocks {
                // A cut through a block parts about a quarter of the square of its parts.
                let weight =
                    (4 * sizes[block]).div_ceil((parts_of[block].len().pow(2) / 4).max(1)) as idx_t;
                for other in parts_of[block]
                    .iter()
                    .filter(|&&other| other != part)
                    .map(|&other| other as idx_t)
                {
                    match own.iter_mut().find(|known| known.0 == other) {
                        Some(known) => known.1 += weight,
                        None => own.push((other, weight)),
                    }
                }
            }
            links.push(own.drain(..));
        }
        Self { parts: (0..count).collect(), links }
    }

    /// The half, 0 or 1, of each part in the best of some tries.
    fn bisect(&self, tries: idx_t) -> Option<Vec<idx_t>> {
        let (mut others, mut weights): (Vec<idx_t>, Vec<idx_t>) =
            self.links.items().iter().copied().unzip();
        // This bounds the lengths too.
        weights
            .iter()
            .try_fold(0, |sum: idx_t, weight| sum.checked_add(*weight))
            .filter(|&sum| sum > 0)?;
        let mut starts = vec![0];
        self.links
            .iter()
            .for_each(|own| starts.push(starts[starts.len() - 1] + own.len() as idx_t));
        let (mut count, mut halves) =
            (idx_t::try_from(self.parts.len()).ok()?, vec![0; self.parts.len()]);
        let (mut constraints, mut pieces, mut imbalance, mut cut) = (1, 2, IMBALANCE, 0);
        let mut options = [-1; METIS_NOPTIONS as usize];
        options[moptions_et_METIS_OPTION_NCUTS as usize] = tries;
        let _guard = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: `starts` has `count + 1` ascending entries that end at the length of `others` and `weights`.
        // The graph is symmetric, `halves` has `count` entries, and null pointers and -1 ask for the defaults.
        #[allow(unsafe_code)]
        let status = unsafe {
            METIS_PartGraphRecursive(
                &raw mut count,
                &raw mut constraints,
                starts.as_mut_ptr(),
                others.as_mut_ptr(),
                null_mut(),
                null_mut(),
                weights.as_mut_ptr(),
                &raw mut pieces,
                null_mut(),
                &raw mut imbalance,
                options.as_mut_ptr(),
                &raw mut cut,
                halves.as_mut_ptr(),
            )
        };
        (status == rstatus_et_METIS_OK).then_some(halves)
    }

    fn split(self, halves: &[idx_t]) -> [Self; 2] {
        let (mut both, mut places) = (<[Self; 2]>::default(), Vec::with_capacity(halves.len()));
        for (&part, &half) in self.parts.iter().zip(halves) {
            places.push(both[half as usize].parts.len() as idx_t);
            both[half as usize].parts.push(part);
        }
        for (links, &half) in self.links.iter().zip(halves) {
            let within = links.iter().filter(|link| halves[link.0 as usize] == half);
            both[half as usize].links.push(within.map(|link| (places[link.0 as usize], link.1)));
        }
        both
    }

    /// Sets the bits of each part's path from this `depth` on. From the highest, they tell its half at each level.
    fn descend(self, depth: u32, paths: &mut [u64]) {
        let tries = if depth < FIRST_LEVELS { 3 } else { 1 };
        let is_large = self.parts.len() > LEAF && depth < u64::BITS;
        if let Some(halves) = is_large.then(|| self.bisect(tries)).flatten() {
            let both = self.split(&halves);
            both[1].parts.iter().for_each(|&part| paths[part] |= 1 << (u64::BITS - 1 - depth));
            both.into_iter().for_each(|half| half.descend(depth + 1, paths));
        }
    }
}

/// Sorts blocks so that each separator follows its two halves, and keeps their order within each.
/// `parts_of` has each block's parts, ascending and once.
pub(crate) fn dissect(blocks: &mut [usize], parts_of: &Lists<usize>, sizes: &[usize]) {
    let graph = PartGraph::new(parts_of, sizes);
    let mut paths = vec![0; graph.parts.len()];
    graph.descend(0, &mut paths);
    // The last path within the smallest half that has all of a block's parts, and that half's extent.
    blocks.sort_by_cached_key(|&block| {
        let own = parts_of[block].iter().map(|&part| paths[part]);
        let (all, any) = own.fold((u64::MAX, 0), |(all, any), path| (all & path, any | path));
        let below = u64::MAX.unbounded_shr((any & !all).leading_zeros());
        (any | below, below)
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strip_of_squares_ends_with_one_line_across_it() {
        let [length, width] = [60_usize, 8];
        let around = |node: usize, count: usize| node.saturating_sub(1)..count.min(node + 1);
        let cells_at = |node: usize| {
            let (x, y) = (node / (width + 1), node % (width + 1));
            around(x, length).flat_map(move |x| around(y, width).map(move |y| x * width + y))
        };
        let mut nodes: Vec<usize> = (0..(length + 1) * (width + 1)).collect();
        let (parts_of, sizes) =
            (nodes.iter().copied().map(cells_at).collect(), vec![3; nodes.len()]);
        dissect(&mut nodes, &parts_of, &sizes);
        let stations: Vec<usize> =
            nodes.iter().rev().take(width + 1).map(|node| node / (width + 1)).collect();
        assert!(
            stations.iter().all(|&x| x == stations[0] && (18..=42).contains(&x)),
            "{stations:?}"
        );
    }
}
