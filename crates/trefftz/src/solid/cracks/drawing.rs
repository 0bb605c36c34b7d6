//! What a picture needs of the cracks.

use trefftz_core::Vec3;
use trefftz_voronoi::solid::State;

use super::Placed;
use crate::solid::recovery::Solved;

/// A front is drawn with the fields at this share of the shorter semi-axis from it, since its own are infinite.
const BLUNTING: f64 = 0.03;

impl Placed {
    /// For each arc of its front, the points of its stations.
    pub(in crate::solid) fn outlines(&self) -> impl Iterator<Item = Vec<Vec3>> + '_ {
        self.all_along().map(|arc| {
            arc.iter().map(|own| self.region.disc.front(own.degrees.to_radians())).collect()
        })
    }
}

impl Solved {
    /// The outlines of all cracks, each with an element at its middle.
    pub(in crate::solid) fn arcs(&self) -> Vec<(usize, Vec<Vec3>)> {
        let with_element = |points: Vec<Vec3>| {
            let spots = self.spots(points[points.len() / 2]);
            (spots.map_or(0, |all| all[0].element), points)
        };
        self.layout.site.cracks.iter().flat_map(Placed::outlines).map(with_element).collect()
    }

    /// Adds the cracks' fields at a point of an element, on the side of them that `middle` is on.
    pub(in crate::solid) fn add_drawn_cracks(
        &self,
        (case, element): (usize, usize),
        [at, middle]: [Vec3; 2],
        state: &mut State,
    ) {
        let (zone, mut at) = (self.layout.zone_of(element), at.lerp(&middle, 1e-6));
        for disc in self.layout.site.cracks_in(zone).map(|own| self.layout.openings[own].disc()) {
            let (plane, least) = (disc.plane(), BLUNTING * disc.semi_axes.min());
            if disc.distance_to_front(at) < least {
                at +=
                    (least.copysign(plane.height_of(middle)) - plane.height_of(at)) * plane.normal;
            }
        }
        self.add_openings((zone, at), usize::MAX, std::iter::once((case, state)));
    }
}
