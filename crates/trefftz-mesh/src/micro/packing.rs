//! Seeded random packings: ellipses are dropped where they fit, and the rest push their way in.

use std::f64::consts::PI;

use nalgebra::{Rotation2, Vector3};
use trefftz_core::{Ellipse, Vec2};

use super::Domain;
use super::neighbours::{Index, half_sides, separation};

/// The places tried for each ellipse before it is left to overlap.
const TRIES: usize = 100;
/// Pushing aims at this many times the gap, so that it ends.
const OVERSHOOT: f64 = 1.3;
/// The share of a push that goes on in the next sweep.
const MOMENTUM: f64 = 0.85;
/// The packing is jammed if this many sweeps have not lowered its overlaps by a fifth.
const PATIENCE: usize = 400;

/// Equal ellipses that are to be placed.
#[derive(Clone, Copy, Debug)]
pub struct Packer {
    /// Their number.
    pub count: usize,
    /// Their semi-axes.
    pub semi_axes: [f64; 2],
    /// Their first axis, unless that is random.
    pub axis: Option<Vec2>,
    /// The least distance between two. From the edge of a box that is not periodic, they keep half.
    pub gap: f64,
    /// The seed of the random numbers.
    pub seed: u64,
}

impl Packer {
    fn confine(&self, domain: &Domain, ellipse: &Ellipse) -> Vec2 {
        let half = half_sides(ellipse).add_scalar(0.5 * OVERSHOOT * self.gap);
        if domain.is_periodic {
            ellipse.centre
        } else {
            ellipse.centre.sup(&half).inf(&(domain.size - half))
        }
    }

    /// Places them among some that stay where they are. It is `None` if they jam.
    pub fn pack(&self, domain: &Domain, fixed: &[Ellipse]) -> Option<Vec<Ellipse>> {
        let (mut random, mut all, mut index) =
            (fastrand::Rng::with_seed(self.seed), fixed.to_vec(), Index::new(*domain, fixed));
        let mut tries = TRIES;
        for _ in 0..self.count {
            let mut draw = || {
                let (sine, cosine) = (PI * random.f64()).sin_cos();
                Ellipse {
                    centre: domain.random_point(&mut random),
                    semi_axes: self.semi_axes,
                    axis: self.axis.unwrap_or(Vec2::new(cosine, sine)),
                }
            };
            let is_free = |ellipse: &Ellipse| {
                let is_clear = |(other, periods): (usize, [i32; 2])| {
                    separation(ellipse, &domain.image(&all[other], periods)).0 >= self.gap
                };
                (domain.is_periodic || domain.holds(ellipse, 0.5 * self.gap))
                    && index.near(ellipse, self.gap).into_iter().all(is_clear)
            };
            let free = std::iter::repeat_with(&mut draw).take(tries).find(is_free);
            // Once the box is full, tries are wasted.
            tries = if free.is_some() { TRIES } else { (tries * 3 / 4).max(5) };
            let ellipse = free.unwrap_or_else(draw);
            all.push(ellipse.at(self.confine(domain, &ellipse)));
            index.insert(&all[all.len() - 1]);
        }
        self.push_apart(domain, &mut all, fixed.len())?;
        all.drain(..fixed.len());
        all.iter()
            .all(|ellipse| domain.is_periodic || domain.holds(ellipse, 0.5 * self.gap))
            .then_some(all)
    }

    fn push_apart(&self, domain: &Domain, all: &mut [Ellipse], first: usize) -> Option<()> {
        let (minor, major) =
            (self.semi_axes[0].min(self.semi_axes[1]), self.semi_axes[0].max(self.semi_axes[1]));
        // Each holds a shift, and a turn times the major semi-axis.
        let mut moves = vec![Vector3::<f64>::zeros(); all.len()];
        let (mut pairs, mut room, mut least, mut stalled) = (Vec::new(), 0.0, f64::INFINITY, 0);
        while stalled < PATIENCE {
            if room <= 0.0 {
                all.iter_mut().for_each(|ellipse| ellipse.centre = domain.wrap(ellipse.centre));
                pairs = domain
                    .pairs(all, OVERSHOOT * self.gap + minor)
                    .filter(|pair| pair.0[1] >= first)
                    .collect();
                room = minor;
            }
            moves.iter_mut().for_each(|step| *step *= MOMENTUM);
            let (mut overlaps, mut is_done) = (0.0, true);
            for &(pair, periods) in &pairs {
                let both = [domain.image(&all[pair[0]], periods), all[pair[1]]];
                if (both[1].centre - both[0].centre).norm()
                    > both[0].major() + both[1].major() + OVERSHOOT * self.gap
                {
                    continue;
                }
                let (gap, normal) = separation(&both[0], &both[1]);
                let depth = (OVERSHOOT * self.gap - gap).max(0.0);
                (overlaps, is_done) = (overlaps + depth * depth, is_done && gap >= self.gap);
                for ((own, ellipse), sign) in pair.into_iter().zip(both).zip([-1.0, 1.0]) {
                    let arm = ellipse
                        .radii()
                        .iter()
                        .map(|radius| radius * radius.dot(&normal))
                        .sum::<Vec2>()
                        / ellipse.reach(normal);
                    moves[own] += 0.25
                        * depth
                        * (sign * normal).push(if self.axis.is_some() {
                            0.0
                        } else {
                            -arm.perp(&normal) / major
                        });
                }
            }
            if is_done {
                all.iter_mut().for_each(|ellipse| ellipse.centre = domain.wrap(ellipse.centre));
                return Some(());
            }
            (least, stalled) =
                if overlaps < 0.8 * least { (overlaps, 0) } else { (least, stalled + 1) };
            let mut farthest = 0.0_f64;
            for (ellipse, step) in all.iter_mut().zip(&mut moves).skip(first) {
                *step = step.cap_magnitude(0.5 * minor);
                let moved = Ellipse {
                    centre: ellipse.centre + step.xy(),
                    axis: (Rotation2::new(step.z / major) * ellipse.axis).normalize(),
                    ..*ellipse
                };
                let centre = self.confine(domain, &moved);
                farthest = farthest.max((centre - ellipse.centre).norm() + step.z.abs());
                *ellipse = moved.at(centre);
            }
            room -= 2.0 * farthest;
        }
        None
    }
}
