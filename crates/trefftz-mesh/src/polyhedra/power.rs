//! Voronoi and power diagrams of a cuboid, bounded or periodic, by clipping each cell with its neighbours' planes.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use trefftz_core::{Ellipsoid, Face, Plane, Vec3};

use super::Polyhedra;
use crate::{Domain, Index};

/// The faces of a convex cell, from its site. Each has the neighbour there and the shift of that one's image, unless it is on the box.
type Clipped = Vec<(Face, Option<(usize, Vec3)>)>;

fn cuboid([low, high]: [Vec3; 2], neighbour: impl Fn(Vec3) -> Option<(usize, Vec3)>) -> Clipped {
    let of_side = |side: usize| {
        let (axis, end) = (side / 2, side % 2);
        let corner = |[s, t]: [usize; 2]| {
            let ends = if end == 1 { [end, s, t] } else { [end, t, s] };
            Vec3::from_fn(|own, _| [low, high][ends[(own + 3 - axis) % 3]][own])
        };
        let face = Face::new([[0, 0], [1, 0], [1, 1], [0, 1]].map(corner).to_vec());
        (face, neighbour(Vec3::ith(axis, [-1.0, 1.0][end])))
    };
    (0..6).map(of_side).collect()
}

/// Keeps what is below a plane.
fn clip(cell: &mut Clipped, plane: &Plane, neighbour: (usize, Vec3), reach: f64) {
    let corners =
        |cell: &Clipped| cell.iter().flat_map(|own| own.0.corners().to_vec()).collect::<Vec<_>>();
    if cell.iter().all(|own| own.0.corners().iter().all(|&corner| plane.height_of(corner) <= reach))
    {
        return;
    }
    cell.retain_mut(|(face, _)| match face.cut(plane, reach) {
        Some([below, _]) => below.map(|below| *face = below).is_some(),
        None => face.corners().iter().any(|&corner| plane.height_of(corner) < -reach),
    });
    let mut on_plane = corners(cell);
    on_plane.retain(|&corner| plane.height_of(corner) >= -1.5 * reach);
    cell.extend(
        Face::around(on_plane, plane.normal, 0.1 * reach).map(|face| (face, Some(neighbour))),
    );
}

impl Domain<3> {
    fn reach(&self) -> f64 {
        1e-11 * self.size.norm()
    }

    /// A site is the largest ball about an inclusion's centre, or a seed. Each lies in its cell.
    fn power_cells(&self, sites: &[(Vec3, f64)]) -> Vec<Clipped> {
        let images = self.copies().flat_map(|shift| {
            sites
                .iter()
                .zip(0..)
                .map(move |(site, own)| GeomWithData::new((site.0 + shift).into(), (own, shift)))
        });
        let tree: RTree<GeomWithData<[f64; 3], (usize, Vec3)>> = RTree::bulk_load(images.collect());
        let widest = sites.iter().map(|site| site.1).fold(0.0, f64::max);
        let of_site = |(own, &(centre, radius)): (usize, &(Vec3, f64))| {
            let mut cell = match self.is_periodic {
                true => cuboid([-0.5 * self.size, 0.5 * self.size], |out| {
                    Some((own, out.component_mul(&self.size)))
                }),
                false => cuboid([-centre, self.size - centre], |_| None),
            };
            for other in
                tree.nearest_neighbor_iter(centre.into()).filter(|other| other.data.0 != own)
            {
                let apart = Vec3::from(*other.geom()) - centre;
                let height = |other: f64| {
                    0.5 * (apart.norm_squared() + radius * radius - other * other) / apart.norm()
                };
                let corners = cell.iter().flat_map(|own| own.0.corners());
                if height(widest) > corners.map(Vec3::norm_squared).fold(0.0, f64::max).sqrt() {
                    break;
                }
                let plane =
                    Plane { normal: apart.normalize(), height: height(sites[other.data.0].1) };
                clip(&mut cell, &plane, other.data, self.reach());
            }
            cell
        };
        sites.par_iter().enumerate().map(of_site).collect()
    }

    /// One cell for each inclusion, then one for each seed. Each sphere lies in its own, but an ellipsoid may reach into others.
    pub fn tessellate(&self, inclusions: &[Ellipsoid], seeds: &[Vec3]) -> Polyhedra {
        let sites = sites(inclusions, seeds);
        let mut mesh = Polyhedra::new(0..sites.len(), self.reach());
        for (own, cell) in self.power_cells(&sites).into_iter().enumerate() {
            for (face, neighbour) in cell {
                let (other, shift) = neighbour.unzip();
                let shift = shift.unwrap_or_default();
                // A wall is taken from the earlier of its cells.
                if other.is_none_or(|other| own < other || (own == other && shift.sum() > 0.0)) {
                    mesh.add_source(face.translated(sites[own].0), [Some(own), other], -shift);
                }
            }
        }
        mesh
    }

    /// Random seeds of grains, clear of the inclusions. Each relaxation moves them to their cells' centroids (Lloyd, 1982).
    pub fn scatter(
        &self,
        count: usize,
        inclusions: &[Ellipsoid],
        seed: u64,
        relaxations: usize,
    ) -> Vec<Vec3> {
        let (mut random, index) = (fastrand::Rng::with_seed(seed), Index::new(*self, inclusions));
        let spacing = (self.size.product() / (count + inclusions.len()) as f64).cbrt();
        let is_clear = |point: Vec3, margin: f64| {
            index.within(point, Vec3::repeat(margin)).into_iter().all(|(other, periods)| {
                let own = self.image(&inclusions[other], periods);
                Ellipsoid { semi_axes: own.semi_axes.add_scalar(margin), ..own }
                    .to_ball(point)
                    .norm()
                    > 1.0
            })
        };
        let mut seeds = self.draw_seeds(count, &mut random, 0.3 * spacing, is_clear);
        for _ in 0..if count > 0 { relaxations } else { 0 } {
            let cells = self.power_cells(&sites(inclusions, &seeds));
            for (seed, cell) in seeds.iter_mut().zip(&cells[inclusions.len()..]) {
                let (volume, moment, _) = trefftz_core::moments(cell.iter().map(|own| &own.0));
                *seed = Some(self.wrap(*seed + moment / volume))
                    .filter(|&centroid| is_clear(centroid, 0.1 * spacing))
                    .unwrap_or(*seed);
            }
        }
        seeds
    }
}

fn sites(inclusions: &[Ellipsoid], seeds: &[Vec3]) -> Vec<(Vec3, f64)> {
    let balls = inclusions.iter().map(|own| (own.centre, own.semi_axes.min()));
    balls.chain(seeds.iter().map(|&seed| (seed, 0.0))).collect()
}
