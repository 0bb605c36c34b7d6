//! Microstructures in a box: packings of ellipses or ellipsoids, and in the plane one cell for each inclusion or grain.

mod cells;
mod neighbours;
mod oval;
mod packing;
mod power;
mod weld;

use nalgebra::SVector;

pub use neighbours::{Clash, Index};
pub use oval::{Oval, separation};
pub use packing::Packer;
pub use weld::Welder;

/// A point or a vector, in the plane or in space.
pub(crate) type Vector<const D: usize> = SVector<f64, D>;

/// A rectangle or a cuboid from the origin.
#[derive(Clone, Copy, Debug)]
pub struct Domain<const D: usize = 2> {
    /// Its far corner.
    pub size: Vector<D>,
    /// Whether what leaves it on one side enters on the other.
    pub is_periodic: bool,
}

/// All whole vectors between two, with the last entry running fastest.
fn lattice<const D: usize>(low: [i32; D], high: [i32; D]) -> impl Iterator<Item = [i32; D]> {
    std::iter::successors(Some(low), move |&(mut own)| {
        let axis = (0..D).rfind(|&axis| own[axis] < high[axis])?;
        own[axis] += 1;
        own[axis + 1..].copy_from_slice(&low[axis + 1..]);
        Some(own)
    })
}

impl<const D: usize> Domain<D> {
    /// The image of a point that lies in the box.
    pub fn wrap(&self, point: Vector<D>) -> Vector<D> {
        if self.is_periodic { point.zip_map(&self.size, f64::rem_euclid) } else { point }
    }

    /// The least gap that a side can pass through.
    pub fn least_gap(&self) -> f64 {
        1e-7 * self.size.norm()
    }

    /// The shift by whole periods.
    pub fn shift(&self, periods: [i32; D]) -> Vector<D> {
        Vector::from(periods.map(f64::from)).component_mul(&self.size)
    }

    /// The shifts that bring the box onto itself and onto its neighbours.
    pub(crate) fn copies(&self) -> impl Iterator<Item = Vector<D>> + '_ {
        let all = lattice([0; D], [if self.is_periodic { 2 } else { 0 }; D]);
        all.map(|own| self.shift(own.map(|index| [0, -1, 1][index as usize])))
    }

    /// Random points that are clear by a margin. That shrinks for one that finds no place.
    pub(crate) fn draw_seeds(
        &self,
        count: usize,
        random: &mut fastrand::Rng,
        first_margin: f64,
        is_clear: impl Fn(Vector<D>, f64) -> bool,
    ) -> Vec<Vector<D>> {
        let draw = |_| {
            let mut margin = first_margin;
            loop {
                match self.random_point(random) {
                    point if is_clear(point, margin) => return point,
                    _ => margin *= 0.97,
                }
            }
        };
        (0..count).map(draw).collect()
    }

    fn random_point(&self, random: &mut fastrand::Rng) -> Vector<D> {
        self.size.map(|side| random.f64() * side)
    }
}
