//! Numbering points so that those at one place, or a whole number of periods apart, agree.

use std::collections::HashMap;

use trefftz_core::Vec2;

use super::Domain;

/// A bucket is this many times as wide as the reach, so that most points look into one only.
const BUCKET: f64 = 64.0;

pub(crate) struct Welder {
    domain: Domain,
    reach: f64,
    counts: Vec2,
    buckets: HashMap<[i64; 2], Vec<usize>>,
    /// The first point of each number.
    pub(crate) points: Vec<Vec2>,
}

impl Welder {
    pub(crate) fn new(domain: Domain, reach: f64) -> Self {
        let counts = domain.size.map(|length| (length / (BUCKET * reach)).ceil());
        Self { domain, reach, counts, buckets: HashMap::new(), points: Vec::new() }
    }

    fn bucket(&self, point: Vec2) -> [i64; 2] {
        [0, 1].map(|axis| {
            ((point[axis] / self.domain.size[axis] * self.counts[axis]).floor() as i64)
                .rem_euclid(self.counts[axis] as i64)
        })
    }

    /// A point's number, and the periods that it lies from the first of that number.
    pub(crate) fn add(&mut self, point: Vec2) -> (usize, [i32; 2]) {
        let mut near = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
            .map(|corner| self.bucket(point + self.reach * Vec2::from(corner)))
            .to_vec();
        near.dedup();
        let same = |&number: &usize| {
            let apart = point - self.points[number];
            let periods = apart
                .component_div(&self.domain.size)
                .map(|count| if self.domain.is_periodic { count.round() as i32 } else { 0 })
                .into();
            ((apart - self.domain.shift(periods)).norm() <= self.reach).then_some((number, periods))
        };
        near.iter()
            .filter_map(|bucket| self.buckets.get(bucket))
            .flatten()
            .filter_map(same)
            .min()
            .unwrap_or_else(|| {
                self.buckets.entry(self.bucket(point)).or_default().push(self.points.len());
                self.points.push(point);
                (self.points.len() - 1, [0; 2])
            })
    }
}
