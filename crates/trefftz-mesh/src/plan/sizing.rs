//! How long a side may be at each place: a multiple of the gaps nearby, growing with the distance from them.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use trefftz_core::Vec2;

use super::Plan;
use super::arrangement::{Arrangement, Role};

/// The size at a vertex, over its distance from the nearest curve that it is not on.
const GAPS_PER_SIDE: f64 = 3.0;

/// The growth of the size with distance.
const GROWTH: f64 = 1.2;

pub(super) struct Sizes {
    sources: RTree<GeomWithData<[f64; 2], f64>>,
    largest: f64,
    smallest: f64,
}

impl Sizes {
    pub(super) fn new(plan: &Plan, arrangement: &Arrangement) -> Self {
        let largest = plan
            .size
            .unwrap_or(f64::INFINITY)
            .min(0.55 * plan.outline.area().sqrt().max(0.25 * plan.extent()));
        let index = arrangement.index();
        let mut at_vertices = vec![Vec::new(); arrangement.vertices.len()];
        for piece in &arrangement.pieces {
            piece.ends.into_iter().for_each(|end| at_vertices[end].push(piece.curve.length()));
        }
        let source = |(vertex, &point): (usize, &Vec2)| {
            let gap =
                index.nearest(point, |piece| !arrangement.pieces[piece].ends.contains(&vertex))?.1;
            // The loose end of a short line has no gap but that line's length.
            let gap = if let [length] = at_vertices[vertex][..] { gap.min(length) } else { gap };
            Some(GeomWithData::new(point.into(), GAPS_PER_SIDE * gap))
        };
        let sources: Vec<_> = arrangement
            .vertices
            .iter()
            .enumerate()
            .filter_map(source)
            .filter(|source| source.data < largest)
            .collect();
        let smallest = sources.iter().map(|source| source.data).fold(largest, f64::min);
        Self { sources: RTree::bulk_load(sources), largest, smallest }
    }

    pub(super) fn at(&self, point: Vec2) -> f64 {
        let mut size = self.largest;
        for (source, squared) in self.sources.nearest_neighbor_iter_with_distance_2(point.into()) {
            let growth = GROWTH * squared.sqrt();
            if self.smallest + growth >= size {
                break;
            }
            size = size.min(source.data + growth);
        }
        size
    }

    /// Cuts the pieces down to size. The sides of a disc's cell may be longer, since it is not triangulated.
    pub(super) fn divide(&self, arrangement: &mut Arrangement) {
        let mut index = 0;
        while let Some(piece) = arrangement.pieces.get(index) {
            let slack = if piece.toggles & Role::Cell as u8 == 0 { 1.0 } else { 1.5 };
            let sizes = [-0.85, 0.0, 0.85].map(|xi| slack * self.at(piece.curve.point(xi)));
            let parts =
                (piece.curve.length() / sizes.into_iter().fold(f64::INFINITY, f64::min)).ceil();
            if parts <= 1.0 {
                index += 1;
            } else {
                // Where the size is even, the parts are.
                let is_even = sizes.iter().all(|size| *size == sizes[0]);
                arrangement.split(
                    index,
                    if is_even {
                        2.0 * (0.5 * parts).floor() / parts - 1.0
                    } else {
                        0.4 * (sizes[0] - sizes[2]) / (sizes[0] + sizes[2])
                    },
                );
            }
        }
    }
}
