//! Seeded random packings: inclusions are dropped where they fit, and the rest push their way in.

use nalgebra::Vector6;
use trefftz_core::Vec3;

use super::{Domain, Index, Oval, Vector, separation};

/// The places tried for each inclusion before it is left to overlap.
const TRIES: usize = 100;
/// Pushing aims at this many times the gap, so that it ends.
const OVERSHOOT: f64 = 1.3;
/// The share of a push that goes on in the next sweep.
const MOMENTUM: f64 = 0.85;
/// The packing is jammed if this many sweeps have not lowered its overlaps by a fifth.
const PATIENCE: usize = 400;

/// Equal ellipses or ellipsoids that are to be placed.
#[derive(Clone, Copy, Debug)]
pub struct Packer<O> {
    /// Their number.
    pub count: usize,
    /// One of them, anywhere.
    pub shape: O,
    /// Whether all have its axes. Theirs are otherwise random.
    pub is_aligned: bool,
    /// The least distance between two. From the edge of a box that is not periodic, they keep half.
    pub gap: f64,
    /// The seed of the random numbers.
    pub seed: u64,
}

/// A vector of the plane or of space, in space.
fn lifted<const D: usize>(vector: Vector<D>) -> Vec3 {
    Vec3::from_fn(|axis, _| vector.get(axis).copied().unwrap_or(0.0))
}

impl<O> Packer<O> {
    fn confine<const D: usize>(&self, domain: &Domain<D>, oval: &impl Oval<D>) -> Vector<D> {
        let half = oval.half_sides().add_scalar(0.5 * OVERSHOOT * self.gap);
        if domain.is_periodic {
            oval.centre()
        } else {
            oval.centre().sup(&half).inf(&(domain.size - half))
        }
    }

    /// Drops them one after the other where they are clear and `is_allowed`, with so many tries each.
    /// One that finds no such place gets one from `otherwise`.
    fn drop_in<const D: usize>(
        &self,
        (domain, fixed): (&Domain<D>, &[O]),
        (most_tries, is_allowed): (usize, impl Fn(&O) -> bool),
        otherwise: impl Fn(O) -> Option<O>,
    ) -> Option<Vec<O>>
    where
        O: Oval<D>,
    {
        let (mut random, mut all, mut index) =
            (fastrand::Rng::with_seed(self.seed), fixed.to_vec(), Index::new(*domain, fixed));
        let mut tries = most_tries;
        for _ in 0..self.count {
            let mut draw = || {
                let turned = self.shape.shuffled(&mut random);
                if self.is_aligned { self.shape } else { turned }
                    .at(domain.random_point(&mut random))
            };
            let is_free = |oval: &O| {
                let is_clear = |(other, periods): (usize, [i32; D])| {
                    separation(oval, &domain.image(&all[other], periods)).0 >= self.gap
                };
                (domain.is_periodic || domain.holds(oval, 0.5 * self.gap))
                    && index.near(oval, self.gap).into_iter().all(is_clear)
                    && is_allowed(oval)
            };
            let free = std::iter::repeat_with(&mut draw).take(tries).find(is_free);
            // Once the box is full, tries are wasted.
            tries = if free.is_some() { most_tries } else { (tries * 3 / 4).max(5) };
            let oval = free.or_else(|| otherwise(draw()))?;
            all.push(oval.at(self.confine(domain, &oval)));
            index.insert(&all[all.len() - 1]);
        }
        Some(all)
    }

    /// Places them among some that stay where they are. It is `None` if they jam.
    pub fn pack<const D: usize>(&self, domain: &Domain<D>, fixed: &[O]) -> Option<Vec<O>>
    where
        O: Oval<D>,
    {
        let mut all = self.drop_in((domain, fixed), (TRIES, |_| true), Some)?;
        self.push_apart(domain, &mut all, fixed.len())?;
        all.drain(..fixed.len());
        all.iter()
            .all(|oval| domain.is_periodic || domain.holds(oval, 0.5 * self.gap))
            .then_some(all)
    }

    /// The same within a part of the box. None is pushed, so they jam sooner.
    pub fn pack_where<const D: usize>(
        &self,
        domain: &Domain<D>,
        fixed: &[O],
        is_allowed: impl Fn(&O) -> bool,
    ) -> Option<Vec<O>>
    where
        O: Oval<D>,
    {
        Some(
            self.drop_in((domain, fixed), (200 * TRIES, is_allowed), |_| None)?
                .split_off(fixed.len()),
        )
    }

    fn push_apart<const D: usize>(
        &self,
        domain: &Domain<D>,
        all: &mut [O],
        first: usize,
    ) -> Option<()>
    where
        O: Oval<D>,
    {
        let [minor, major] = self.shape.range();
        let wrap =
            |all: &mut [O]| all.iter_mut().for_each(|own| *own = own.at(domain.wrap(own.centre())));
        // Each holds a shift, and a turn times the major semi-axis.
        let mut moves = vec![Vector6::<f64>::zeros(); all.len()];
        let (mut pairs, mut room, mut least, mut stalled) = (Vec::new(), 0.0, f64::INFINITY, 0);
        while stalled < PATIENCE {
            if room <= 0.0 {
                wrap(all);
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
                if (both[1].centre() - both[0].centre()).norm()
                    > both[0].range()[1] + both[1].range()[1] + OVERSHOOT * self.gap
                {
                    continue;
                }
                let (gap, normal) = separation(&both[0], &both[1]);
                let depth = (OVERSHOOT * self.gap - gap).max(0.0);
                (overlaps, is_done) = (overlaps + depth * depth, is_done && gap >= self.gap);
                for ((own, oval), sign) in pair.into_iter().zip(both).zip([-1.0, 1.0]) {
                    let arm = oval
                        .radii()
                        .iter()
                        .map(|radius| radius * radius.dot(&normal))
                        .sum::<Vector<D>>()
                        / oval.reach(normal);
                    let turn = if self.is_aligned {
                        Vec3::zeros()
                    } else {
                        -lifted(arm).cross(&lifted(normal)) / major
                    };
                    let push = Vector6::from_iterator(
                        (sign * lifted(normal)).iter().chain(&turn).copied(),
                    );
                    moves[own] += 0.25 * depth * push;
                }
            }
            if is_done {
                wrap(all);
                return Some(());
            }
            (least, stalled) =
                if overlaps < 0.8 * least { (overlaps, 0) } else { (least, stalled + 1) };
            let mut farthest = 0.0_f64;
            for (oval, step) in all.iter_mut().zip(&mut moves).skip(first) {
                *step = step.cap_magnitude(0.5 * minor);
                let turn: Vec3 = step.fixed_rows::<3>(3).into();
                let moved = oval.at(oval.centre() + step.fixed_rows::<D>(0)).turned(turn / major);
                let centre = self.confine(domain, &moved);
                farthest = farthest.max((centre - oval.centre()).norm() + turn.norm());
                *oval = moved.at(centre);
            }
            room -= 2.0 * farthest;
        }
        None
    }
}
