//! Microstructures in a box: packings of ellipses, and one cell for each inclusion or grain.

mod cells;
mod neighbours;
mod packing;
mod power;
mod weld;

use trefftz_core::Vec2;

pub use neighbours::Clash;
pub use packing::Packer;
pub(crate) use weld::Welder;

/// A rectangle from the origin.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// Its far corner.
    pub size: Vec2,
    /// Whether what leaves it on one side enters on the other.
    pub is_periodic: bool,
}

impl Domain {
    /// The image of a point that lies in the box.
    pub fn wrap(&self, point: Vec2) -> Vec2 {
        if self.is_periodic { point.zip_map(&self.size, f64::rem_euclid) } else { point }
    }

    /// The least gap that a side can pass through.
    pub fn least_gap(&self) -> f64 {
        1e-7 * self.size.norm()
    }

    /// The shift by whole periods.
    fn shift(&self, periods: [i32; 2]) -> Vec2 {
        Vec2::from(periods.map(f64::from)).component_mul(&self.size)
    }

    /// The shifts that bring the box onto itself and onto its neighbours.
    fn copies(&self) -> impl Iterator<Item = Vec2> + '_ {
        let all = [0, -1, 1].into_iter().flat_map(|i| [0, -1, 1].map(|j| self.shift([i, j])));
        all.take(if self.is_periodic { 9 } else { 1 })
    }

    fn random_point(&self, random: &mut fastrand::Rng) -> Vec2 {
        Vec2::new(random.f64(), random.f64()).component_mul(&self.size)
    }
}
