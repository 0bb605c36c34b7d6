//! Sides, found by place.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use trefftz_core::{Side, Vec2};

pub(crate) struct SideIndex {
    pub(crate) sides: Vec<Side>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

impl SideIndex {
    pub(crate) fn new(sides: Vec<Side>) -> Self {
        let entry = |(index, side): (usize, &Side)| {
            let [low, high] = side.bounds();
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), index)
        };
        Self { boxes: RTree::bulk_load(sides.iter().enumerate().map(entry).collect()), sides }
    }

    /// Those whose boxes come within `margin` of a box, in ascending order.
    pub(crate) fn near(&self, [low, high]: [Vec2; 2], margin: f64) -> Vec<usize> {
        let area =
            AABB::from_corners(low.add_scalar(-margin).into(), high.add_scalar(margin).into());
        let mut found: Vec<usize> =
            self.boxes.locate_in_envelope_intersecting(area).map(|entry| entry.data).collect();
        found.sort_unstable();
        found
    }

    /// The nearest of the sides that `counts` accepts, and its distance.
    pub(crate) fn nearest(
        &self,
        point: Vec2,
        counts: impl Fn(usize) -> bool,
    ) -> Option<(usize, f64)> {
        let mut best: Option<(usize, f64)> = None;
        for (entry, box_distance) in self.boxes.nearest_neighbor_iter_with_distance_2(point.into())
        {
            if best.is_some_and(|best| best.1 * best.1 < box_distance) {
                break;
            }
            let distance = self.sides[entry.data].nearest(point).1;
            if counts(entry.data)
                && best.is_none_or(|best| (distance, entry.data) < (best.1, best.0))
            {
                best = Some((entry.data, distance));
            }
        }
        best
    }
}
