//! A solved solid: its elements' fields, and what its walls carry.

use std::sync::OnceLock;

use nalgebra::{Matrix3, Vector6};
use rayon::prelude::*;
use trefftz_assembly::ranks;
use trefftz_core::Vec3;
use trefftz_mesh::{Locator, Wall};
use trefftz_voronoi::solid::{Cell, Library, State, strain_tensor, stress_tensor};

use super::elements::Element;
use super::interior::Interior;
use super::layout::Layout;
use super::motions::displacement;
use super::pass::Drive;
use super::refit::Blur;
use crate::Load;
use crate::analysis::von_mises;

pub(super) struct Solved {
    pub(super) layout: Layout,
    pub(super) fields: Vec<Interior>,
    /// For each case. With cracks, those of the uncracked body follow, in the same order.
    pub(super) drives: Vec<Drive>,
    /// For each case; zero unless the model is homogenised.
    pub(super) mean_strains: Vec<Matrix3<f64>>,
    /// For each case and body: a rigid motion that is added to what is reported.
    pub(super) offsets: Vec<Vec<Vector6<f64>>>,
    /// For each probe, once they are read.
    pub(super) blurs: Vec<Blur>,
    /// For the fits around points.
    pub(super) library: Library,
    locator: OnceLock<Locator>,
}

/// The values of a solid's fields, in their order.
pub(super) fn values(State { displacement: u, stress: s }: &State) -> [f64; 10] {
    [u.x, u.y, u.z, s.x, s.y, s.z, s.b, s.w, s.a, von_mises(&stress_tensor(s))]
}

impl Solved {
    /// Also returns the elements' strain energy in each case, less that near concentrated loads.
    pub(super) fn new(
        layout: Layout,
        (cells, elements): (Vec<Cell>, &[Element]),
        drives: Vec<Drive>,
    ) -> (Self, Vec<f64>) {
        let blank = |index: usize| vec![elements[index].no_amounts(); drives.len()];
        let amounts = ranks::map(elements.len(), blank, |index| {
            elements[index].amounts(&layout, index, &drives)
        });
        let energies = (0..drives.len())
            .map(|case| {
                drives[case].cracks.energy + amounts.iter().map(|own| own[case].energy).sum::<f64>()
            })
            .collect();
        let fields = cells
            .into_par_iter()
            .zip(elements)
            .zip(amounts)
            .map(|own| Interior::solved(own.0, own.1))
            .collect();
        let mean_strains = drives
            .iter()
            .map(|own| own.means.map_or(Matrix3::zeros(), |means| strain_tensor(&means[0])))
            .collect();
        (
            Self {
                layout,
                fields,
                drives,
                mean_strains,
                offsets: Vec::new(),
                blurs: Vec::new(),
                library: Library::default(),
                locator: OnceLock::new(),
            },
            energies,
        )
    }

    /// For each case, the frame's displacements at some points of a wall, from so many of its first polynomials.
    pub(super) fn frames(&self, wall: usize, points: &[Vec3], modes: usize) -> Vec<Vec<Vec3>> {
        let (shapes, nodes) =
            (self.layout.shapes(wall, points.iter().copied()), &self.layout.of_walls[wall]);
        let count = if self.layout.site.has_vertex_frame() { nodes.len() } else { modes };
        let of_case = |drive: &Drive| {
            let mut sums = vec![Vec3::zeros(); points.len()];
            for (column, node) in nodes.iter().enumerate().take(count) {
                let own = node.displacement(&drive.values, &drive.added);
                sums.iter_mut()
                    .zip(shapes.col_as_slice(column))
                    .for_each(|(sum, shape)| *sum += *shape * own);
            }
            sums
        };
        self.drives.iter().map(of_case).collect()
    }

    /// What is added to an element's displacement at a point.
    pub(super) fn offset(&self, case: usize, element: usize, at: Vec3) -> Vec3 {
        let body = self.layout.body_of(element);
        self.offsets.get(case).map_or(Vec3::zeros(), |all| {
            displacement(&self.layout.site.bodies[body], &all[body], at)
        })
    }

    /// The largest displacement of a wall's middle, but for those near concentrated loads.
    pub(super) fn largest_shift(&self, case: usize) -> f64 {
        let (layout, drive) = (&self.layout, &self.drives[case]);
        let of_wall = |wall: usize| {
            let node = layout.of_walls[wall][0];
            (node.displacement(&drive.values, &drive.added)
                + self.offset(case, layout.elements_at(wall)[0].unwrap_or(0), node.at))
            .norm()
                * layout.site.relevance(case, node.at).sqrt()
        };
        layout
            .walls()
            .map(of_wall)
            .fold(0.0, |most, own| if own > most || own.is_nan() { own } else { most })
    }

    /// From a case and a point of a wall to the traction that the loads or the mean stress put there.
    pub(super) fn applied(&self, wall: &Wall) -> impl Fn(usize, Vec3) -> Vec3 + use<'_> {
        let (site, normal) = (&self.layout.site, wall.face.normal());
        let is_pulled = site.volume.as_ref().is_some_and(|volume| volume.pulls(wall));
        let loads = site.loads_on(wall);
        move |case, at| {
            let means = self.drives[case].means.filter(|_| is_pulled);
            let of_load = |&(load, own): &(usize, &Load)| {
                site.cases[case % site.cases.len()].factors[load]
                    * own.vector_at(at, normal).unwrap_or_default()
            };
            loads.iter().map(of_load).chain(means.map(|own| stress_tensor(&own[1]) * normal)).sum()
        }
    }

    pub(super) fn locator(&self) -> &Locator {
        self.locator.get_or_init(|| self.layout.mesh.locator())
    }
}
