//! What the openings add to the cells' fields.

use faer::Mat;
use nalgebra::Matrix3;
use trefftz_core::Vec3;
use trefftz_fracture::Response;
use trefftz_voronoi::solid::{State, VOIGT};

use crate::solid::conditions::projector;
use crate::solid::recovery::Solved;

impl Solved {
    /// Adds the fields of a zone's cracks at a point to the states of some cases, up to so many openings of each.
    pub(in crate::solid) fn add_openings(
        &self,
        (zone, at): (Option<usize>, Vec3),
        most: usize,
        states: impl Iterator<Item = (usize, impl std::ops::DerefMut<Target = State>)>,
    ) {
        if zone.is_none() {
            return;
        }
        let mut states: Vec<_> =
            states.filter(|own| !self.drives[own.0].cracks.amplitudes.is_empty()).collect();
        for crack in self.layout.site.cracks_in(zone) {
            let lists = states.iter().map(|own| &self.drives[own.0].cracks.amplitudes[crack]);
            let lists: Vec<&[f64]> = lists.map(|own| &own[..own.len().min(most)]).collect();
            for ((_, state), Response { displacement, stress }) in
                states.iter_mut().zip(self.layout.openings[crack].responses(at, &lists))
            {
                state.displacement += displacement;
                state.stress += nalgebra::Vector6::from(VOIGT.map(|[i, j]| stress[(i, j)]));
            }
        }
    }

    /// Adds all of them to the states of each case at some points.
    pub(in crate::solid) fn add_cracks(
        &self,
        zone: Option<usize>,
        points: &[Vec3],
        states: &mut [Vec<State>],
    ) {
        for (point, &at) in points.iter().enumerate().filter(|_| zone.is_some()) {
            self.add_openings(
                (zone, at),
                usize::MAX,
                states.iter_mut().map(|own| &mut own[point]).enumerate(),
            );
        }
    }

    /// Makes an element's states at some points of a wall, with these `shapes`, comparable with the frame and the loads.
    pub(in crate::solid) fn add_cracks_on_rim(
        &self,
        (wall, element): (usize, usize),
        (points, shapes): (&[Vec3], &Mat<f64>),
        states: &mut [Vec<State>],
    ) {
        let (layout, own) = (&self.layout, &self.layout.mesh.walls[wall]);
        let Some(zone) =
            layout.zone_of(element).filter(|&zone| layout.site.is_rim(&layout.mesh, wall, zone))
        else {
            return;
        };
        let before = states.to_vec();
        self.add_cracks(Some(zone), points, states);
        // Where the displacement is free, the frame need not follow the openings.
        let is_shared =
            layout.elements_at(wall).iter().flatten().any(|&own| layout.zone_of(own) != Some(zone));
        let free =
            f64::from(!is_shared) * (Matrix3::identity() - projector(&layout.site.holds(own)));
        for ((states, before), drive) in states.iter_mut().zip(before).zip(&self.drives) {
            let Some(lifts) = drive.cracks.lifts.get(zone) else { continue };
            for ((state, before), shapes) in states.iter_mut().zip(before).zip(shapes.row_iter()) {
                let nodes = layout.of_walls[wall].iter().zip(shapes.iter());
                let lift: Vec3 = nodes
                    .map(|(node, shape)| *shape * node.displacement(lifts, &Matrix3::zeros()))
                    .sum();
                state.displacement += free * (before.displacement + lift - state.displacement);
            }
        }
    }

    /// Whether a point is on a crack, where the fields have two values or none.
    pub(in crate::solid) fn is_on_crack(&self, point: Vec3) -> bool {
        let snap = self.layout.site.geometry.snap();
        self.layout.openings.iter().any(|own| own.disc().distance(point) <= 2.0 * snap)
    }
}
