//! The functions of a whole region, each with its own scale (Liu and Atluri, 2013).
//!
//! Those of a curve are made orthonormal on it in the order of their degrees, so that a coefficient is the size of one wavelength there.

use std::iter::repeat_n;

use faer::{Col, Mat, MatRef, Scale};
use num_complex::Complex64;
use trefftz_core::{Lanes, Vec2};
use trefftz_potential::Monomials;

use super::functions::Functions;
use super::gauge::{self, Body, Gauge};
use super::region::Region;

/// A function of which less than this share is left repeats earlier ones.
const REPEATED: f64 = 1e-11;

/// The step of a difference of slopes, over the size of the hole.
const STEP: f64 = 1e-5;

/// Where a function belongs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) curve: usize,
    /// Zero for a rigid motion or a hole's net flow, whose sizes say nothing of the others'.
    pub(super) degree: usize,
    /// That of its curve, over that of the outline.
    pub(super) size: f64,
}

#[derive(Clone, Debug)]
enum Family {
    Exact(Box<Functions>),
    Pascal(Monomials),
}

#[derive(Clone, Debug)]
struct Block {
    family: Family,
    is_hole: bool,
    centre: Vec2,
    size: f64,
    /// From the family's functions to the orthonormal ones.
    mixture: Mat<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Basis {
    components: usize,
    has_curvatures: bool,
    blocks: Vec<Block>,
    pub(super) terms: Vec<Term>,
    pub(super) degree: usize,
}

/// The places of the terms of degree zero, which are free, or else of all the others.
pub(super) fn places(terms: &[Term], is_free: bool) -> Vec<usize> {
    (0..terms.len()).filter(|&own| (terms[own].degree == 0) == is_free).collect()
}

/// The number of functions up to a degree.
pub(super) fn count(body: &Body, holes: usize, degree: usize) -> usize {
    let series = body.components() * (2 * degree + 1);
    holes * series
        + if matches!(body, Body::Elliptic) { (degree + 1) * (degree + 2) / 2 } else { series }
}

/// The mixtures of some columns that are orthonormal, each of those up to one place, with that place.
fn orthonormalise(columns: MatRef<'_, f64>) -> (Mat<f64>, Vec<usize>) {
    let (rows, count) = columns.shape();
    let (mut made, mut mixture, mut places) =
        (Mat::zeros(rows, count), Mat::zeros(count, count), Vec::new());
    for (place, column) in columns.col_iter().enumerate() {
        let (mut rest, mut shares) =
            (column.to_owned(), Col::from_fn(count, |own| f64::from(own == place)));
        let done = places.len();
        for _ in 0..2 {
            let overlaps = made.subcols(0, done).transpose() * &rest;
            rest -= made.subcols(0, done) * &overlaps;
            shares -= mixture.subcols(0, done) * &overlaps;
        }
        if rest.norm_l2() > REPEATED * column.norm_l2() {
            let factor = Scale(rest.norm_l2().recip());
            made.col_mut(done).copy_from(factor * rest);
            mixture.col_mut(done).copy_from(factor * shares);
            places.push(place);
        }
    }
    (mixture.subcols(0, places.len()).to_owned(), places)
}

impl Basis {
    pub(super) fn new(body: &Body, region: &Region, degree: usize) -> Self {
        let (components, has_curvatures) = (body.components(), matches!(body, Body::Elliptic));
        let mut this =
            Self { components, has_curvatures, blocks: Vec::new(), terms: Vec::new(), degree };
        for (index, curve) in region.curves.iter().enumerate() {
            let (stations, is_hole) = (region.stations(index, 32 + 6 * degree), index > 0);
            let perimeter: f64 = stations.iter().map(|own| own.length).sum();
            let mut points: Vec<_> =
                stations.iter().map(|own| (own.at, own.length / perimeter)).collect();
            let [low, high] = curve.polygon.bounds();
            let is_pascal = has_curvatures && !is_hole;
            let family = if is_pascal {
                let within = region.grid(3 * count(body, 0, degree));
                points.extend(within.iter().map(|&at| (at, 1.0 / within.len() as f64)));
                Family::Pascal(Monomials::new(
                    [low, high].map(|own| Complex64::new(own.x, own.y)),
                    degree,
                ))
            } else {
                let core = is_hole.then(|| curve.core());
                Family::Exact(Box::new(Functions::new(body, core, &stations, degree)))
            };
            let (centre, size) = (0.5 * (low + high), curve.size());
            let mut block = Block { family, is_hole, centre, size, mixture: Mat::new() };
            let free = components + usize::from(!is_hole && components > 1);
            let each = |degree: usize| {
                repeat_n(degree, if is_pascal { degree + 1 } else { 2 * components })
            };
            let degrees: Vec<usize> =
                repeat_n(0, free).chain((1..=degree).flat_map(each)).collect();
            let gauges = |&(at, share): &(Vec2, f64)| {
                (0..components).map(move |own| (at, share.sqrt() * gauge::value(own)))
            };
            let values =
                this.plain_rows(&block, &points.iter().flat_map(gauges).collect::<Vec<_>>());
            // A net flow may be zero on its rim, and stays as it is.
            let first = if is_hole { free } else { 0 };
            let (mixture, places) = orthonormalise(values.subcols(first, degrees.len() - first));
            block.mixture = Mat::identity(degrees.len(), first + places.len());
            block
                .mixture
                .submatrix_mut(first, first, mixture.nrows(), mixture.ncols())
                .copy_from(&mixture);
            let kept = (0..first).chain(places.into_iter().map(|own| own + first));
            let size = size / region.size();
            this.terms.extend(kept.map(|own| Term { curve: index, degree: degrees[own], size }));
            this.blocks.push(block);
        }
        this
    }

    /// For each of a few points, the fields of a block's own functions.
    fn jets(&self, block: &Block, points: &[Vec2]) -> Vec<Vec<Gauge>> {
        let mut jets = vec![Vec::new(); points.len()];
        let functions = match &block.family {
            Family::Exact(functions) => functions,
            Family::Pascal(monomials) => {
                for (at, jets) in points.iter().zip(&mut jets) {
                    for part in 0..6 {
                        let factors = std::array::from_fn(|own| f64::from(own == part));
                        let values: Vec<f64> =
                            monomials.apply(factors, Complex64::new(at.x, at.y)).collect();
                        jets.resize(values.len(), Gauge::zeros());
                        jets.iter_mut()
                            .zip(values)
                            .for_each(|(jet, own)| *jet += own * gauge::operator(factors));
                    }
                }
                return jets;
            }
        };
        for (&at, jets) in points.iter().zip(&mut jets) {
            if block.is_hole {
                functions.add_sources(self.components, at, jets);
                continue;
            }
            jets.extend((0..self.components).map(gauge::value));
            let arm = at - block.centre;
            let turning = gauge::value(1) * arm.x - gauge::value(0) * arm.y
                + gauge::slope(1, Vec2::x())
                - gauge::slope(0, Vec2::y());
            jets.extend((self.components > 1).then(|| turning / block.size));
        }
        functions.add_series(points, &mut jets);
        jets
    }

    /// The same with a hole's second derivatives, where the equation is a condition. Its functions are harmonic.
    fn whole_jets(&self, block: &Block, points: &[Vec2]) -> Vec<Vec<Gauge>> {
        let mut jets = self.jets(block, points);
        if self.has_curvatures && block.is_hole {
            let step = STEP * block.size;
            let [before, after] = [-step, step].map(|shift| {
                self.jets(
                    block,
                    &points.iter().map(|at| at + shift * Vec2::x()).collect::<Vec<_>>(),
                )
                .concat()
            });
            for (jet, (before, after)) in jets.iter_mut().flatten().zip(before.iter().zip(after)) {
                let change = (after - before) / (2.0 * step);
                *jet += gauge::operator([0.0, 0.0, 0.0, change[3], change[6], -change[3]]);
            }
        }
        jets
    }

    fn plain_rows(&self, block: &Block, gauges: &[(Vec2, Gauge)]) -> Mat<f64> {
        let places: Vec<&[(Vec2, Gauge)]> = gauges.chunk_by(|a, b| a.0 == b.0).collect();
        let mut entries = Vec::new();
        for batch in places.chunks(Lanes::COUNT) {
            let points: Vec<Vec2> = batch.iter().map(|own| own[0].0).collect();
            for (place, jets) in batch.iter().zip(self.whole_jets(block, &points)) {
                place
                    .iter()
                    .for_each(|(_, gauge)| entries.extend(jets.iter().map(|jet| jet.dot(gauge))));
            }
        }
        let columns = entries.len().checked_div(gauges.len()).unwrap_or(block.mixture.nrows());
        MatRef::from_row_major_slice(&entries, gauges.len(), columns).to_owned()
    }

    /// What each gauge reads of each function. Those at one point should follow each other.
    pub(super) fn rows(&self, gauges: &[(Vec2, Gauge)]) -> Mat<f64> {
        let (mut rows, mut first) = (Mat::zeros(gauges.len(), self.terms.len()), 0);
        for block in &self.blocks {
            let count = block.mixture.ncols();
            rows.subcols_mut(first, count)
                .copy_from(self.plain_rows(block, gauges) * &block.mixture);
            first += count;
        }
        rows
    }
}
