//! Nested dissection of a weighted graph, by METIS (Karypis and Kumar, 1998).

use std::sync::{Mutex, PoisonError};

use metis_sys::{METIS_NodeND, idx_t, rstatus_et_METIS_OK};

/// METIS draws its random numbers from one global state.
static IN_USE: Mutex<()> = Mutex::new(());

/// The vertices in the order of their elimination. The graph is symmetric, and may list a vertex as its own neighbour.
pub(crate) fn dissect(
    pointers: &[usize],
    neighbours: &[usize],
    weights: impl Iterator<Item = usize>,
) -> Option<Vec<usize>> {
    idx_t::try_from(neighbours.len()).ok()?;
    let (mut starts, mut others): (Vec<idx_t>, Vec<idx_t>) =
        (vec![0], Vec::with_capacity(neighbours.len()));
    for (vertex, range) in pointers.windows(2).enumerate() {
        others.extend(
            neighbours[range[0]..range[1]]
                .iter()
                .filter(|&&other| other != vertex)
                .map(|&other| other as idx_t),
        );
        starts.push(others.len() as idx_t);
    }
    let mut weights: Vec<idx_t> = weights.map(|weight| weight as idx_t).collect();
    let mut count = idx_t::try_from(weights.len())
        .ok()
        .filter(|_| starts.len() == weights.len() + 1 && !others.is_empty())?;
    let (mut order, mut places) = (vec![0; weights.len()], vec![0; weights.len()]);
    let _guard = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: `starts` has `count + 1` ascending entries that end at the length of `others`, whose entries are below
    // `count`. The other arrays have `count` entries, and null options are the defaults.
    #[allow(unsafe_code)]
    let status = unsafe {
        METIS_NodeND(
            &raw mut count,
            starts.as_mut_ptr(),
            others.as_mut_ptr(),
            weights.as_mut_ptr(),
            std::ptr::null_mut(),
            order.as_mut_ptr(),
            places.as_mut_ptr(),
        )
    };
    (status == rstatus_et_METIS_OK)
        .then(|| order.into_iter().map(|vertex| vertex as usize).collect())
}
