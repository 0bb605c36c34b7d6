//! Numbering points so that those at one place, or a whole number of periods apart, agree.

use std::collections::HashMap;

use super::{Domain, Vector, lattice};

/// A bucket is this many times as wide as the reach, so that most points look into one only.
const BUCKET: f64 = 64.0;

/// It numbers points in the order in which they first come.
pub struct Welder<const D: usize = 2> {
    domain: Domain<D>,
    reach: f64,
    counts: Vector<D>,
    buckets: HashMap<[i64; D], Vec<usize>>,
    /// The first point of each number.
    pub points: Vec<Vector<D>>,
}

impl<const D: usize> Welder<D> {
    /// Points within `reach` of each other are at one place.
    pub fn new(domain: Domain<D>, reach: f64) -> Self {
        let counts = domain.size.map(|length| (length / (BUCKET * reach)).ceil());
        Self { domain, reach, counts, buckets: HashMap::new(), points: Vec::new() }
    }

    fn bucket(&self, point: Vector<D>) -> [i64; D] {
        std::array::from_fn(|axis| {
            ((point[axis] / self.domain.size[axis] * self.counts[axis]).floor() as i64)
                .rem_euclid(self.counts[axis] as i64)
        })
    }

    /// A point's number, and the periods that it lies from the first of that number.
    pub fn add(&mut self, point: Vector<D>) -> (usize, [i32; D]) {
        let corners =
            lattice([0; D], [1; D]).map(|own| Vector::from(own.map(|end| f64::from(2 * end - 1))));
        let mut near: Vec<_> =
            corners.map(|corner| self.bucket(point + self.reach * corner)).collect();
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
                (self.points.len() - 1, [0; D])
            })
    }
}
