//! Power diagrams, by clipping each site's cell with its neighbours' half planes.
//!
//! A disc that overlaps no other lies within its cell. Sites without a radius give a Voronoi diagram.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use trefftz_core::{Ellipse, Vec2};

use super::Domain;
use super::neighbours::Index;

/// A disc, and the inclusion or grain that it is a part of.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) centre: Vec2,
    pub(super) radius: f64,
    pub(super) owner: usize,
}

impl Site {
    pub(super) fn power(&self, point: Vec2) -> f64 {
        (point - self.centre).norm_squared() - self.radius * self.radius
    }
}

/// Anticlockwise corners, each with whether the side that leaves it borders a cell of the same owner.
pub(super) type Piece = Vec<(Vec2, bool)>;

/// What is left of a convex polygon where `height` is not positive.
fn clipped(corners: &Piece, height: impl Fn(Vec2) -> f64, is_inner: bool) -> Piece {
    let mut kept = Vec::with_capacity(corners.len() + 1);
    for (&(start, own), &(end, _)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (from, to) = (height(start), height(end));
        kept.extend((from <= 0.0).then_some((start, own)));
        kept.extend(((from <= 0.0) != (to <= 0.0)).then(|| {
            (start + from / (from - to) * (end - start), if from <= 0.0 { is_inner } else { own })
        }));
    }
    kept
}

impl Domain {
    /// Each site's cell, around the site wherever that is.
    pub(super) fn power_cells(&self, sites: &[Site]) -> Vec<Piece> {
        let images = self.copies().flat_map(|shift| {
            sites.iter().zip(0..).map(move |(site, number)| {
                GeomWithData::new((self.wrap(site.centre) + shift).into(), number)
            })
        });
        let tree: RTree<GeomWithData<[f64; 2], usize>> = RTree::bulk_load(images.collect());
        let largest = sites.iter().map(|site| site.radius).fold(0.0, f64::max);
        let cell = |site: &Site| {
            let (centre, low) = (
                self.wrap(site.centre),
                if self.is_periodic { -0.5 * self.size } else { -site.centre },
            );
            let mut corners: Piece = [[0, 0], [1, 0], [1, 1], [0, 1]]
                .map(|corner| (low + self.shift(corner), false))
                .into();
            for (image, squared) in tree
                .nearest_neighbor_iter_with_distance_2(centre.into())
                .filter(|entry| entry.1 > 0.0)
            {
                let (other, arm) = (&sites[image.data], Vec2::from(*image.geom()) - centre);
                let level =
                    |radius: f64| 0.5 * (squared + (site.radius - radius) * (site.radius + radius));
                let reach =
                    corners.iter().map(|corner| corner.0.norm_squared()).fold(0.0, f64::max);
                if level(largest) > (reach * squared).sqrt() {
                    break;
                }
                if corners.iter().any(|corner| corner.0.dot(&arm) > level(other.radius)) {
                    let is_inner = other.owner == site.owner
                        && (other.centre - site.centre - arm).norm() < 0.5 * self.size.min();
                    corners =
                        clipped(&corners, |point| point.dot(&arm) - level(other.radius), is_inner);
                }
            }
            corners.into_iter().map(|(corner, is_inner)| (site.centre + corner, is_inner)).collect()
        };
        sites.par_iter().with_min_len(64).map(cell).collect()
    }

    /// Random seeds of grains, clear of the inclusions. Each relaxation moves them to their cells' centroids (Lloyd, 1982).
    pub fn scatter(
        &self,
        count: usize,
        inclusions: &[Ellipse],
        seed: u64,
        relaxations: usize,
    ) -> Vec<Vec2> {
        let (mut random, index) = (fastrand::Rng::with_seed(seed), Index::new(*self, inclusions));
        let spacing = (self.size.product() / (count + inclusions.len()) as f64).sqrt();
        let is_clear = |point: Vec2, margin: f64| {
            let speck = Ellipse { centre: point, semi_axes: [0.0; 2], axis: Vec2::x() };
            let clears = |ellipse: Ellipse| {
                ellipse.power(point) > margin * (margin + 2.0 * ellipse.disc_towards(point).1)
            };
            index
                .near(&speck, margin)
                .into_iter()
                .all(|(other, periods)| clears(self.image(&inclusions[other], periods)))
        };
        let mut seeds = self.draw_seeds(count, &mut random, 0.3 * spacing, is_clear);
        for _ in 0..if count > 0 { relaxations } else { 0 } {
            let pieces = self.power_cells(&super::cells::first_sites(inclusions, &seeds));
            for (seed, corners) in seeds.iter_mut().zip(&pieces[pieces.len() - count..]) {
                let sides = corners
                    .iter()
                    .zip(corners.iter().cycle().skip(1))
                    .map(|(start, end)| (start.0 - *seed, end.0 - *seed));
                let sums: nalgebra::Vector3<f64> =
                    sides.map(|(start, end)| start.perp(&end) * (start + end).push(3.0)).sum();
                *seed = Some(self.wrap(*seed + sums.xy() / sums.z))
                    .filter(|&centroid| is_clear(centroid, 0.1 * spacing))
                    .unwrap_or(*seed);
            }
        }
        seeds
    }
}
