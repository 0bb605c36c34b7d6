//! What every method returns.

use crate::curve::{Point, point};
use crate::error::{Error, Result};
use crate::region::Region;
use crate::wedge::{Series, Wedge};

/// A method without a series gets so many coefficients, from so many points on an arc at this share of the room.
const PROJECTED: usize = 4;
const POINTS_ON_ARC: usize = 128;
const ARC: f64 = 0.7;

/// The points of each side at which its values are checked.
const CHECKS: usize = 257;

/// How a method's equations Fx = b answer to round-off.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Conditioning {
    /// The ratio of the largest singular value to the least, which is infinite if that is zero.
    pub number: f64,
    /// |b| / (|x| times the least singular value), which bounds the effect of errors in this b (Li, Huang, Chen and Wei).
    pub effective: f64,
}

pub(crate) type Field = Box<dyn Fn(Point) -> f64 + Send + Sync>;

/// A method's own part of a solution.
pub(crate) struct Found {
    pub(crate) field: Field,
    pub(crate) unknowns: usize,
    /// For each singular point, if they are among the unknowns.
    pub(crate) series: Vec<Series>,
    pub(crate) conditioning: Option<Conditioning>,
    /// The nodes of a complex method, with u + iv there.
    pub(crate) nodes: Vec<(Point, Point)>,
}

impl Found {
    pub(crate) fn new(
        unknowns: usize,
        field: impl Fn(Point) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self {
            field: Box::new(field),
            unknowns,
            series: Vec::new(),
            conditioning: None,
            nodes: Vec::new(),
        }
    }

    pub(crate) fn of_series(unknowns: usize, series: Series) -> Self {
        Self { series: vec![series.clone()], ..Self::new(unknowns, move |at| series.value(at)) }
    }
}

/// A solved problem.
pub struct Solution {
    region: Region,
    found: Found,
    coefficients: Vec<Vec<f64>>,
}

fn projected(wedge: &Wedge, field: &Field) -> Series {
    let (length, mut amounts) = (ARC * wedge.room, vec![0.0; PROJECTED]);
    for (at, factors) in wedge.projection(length, POINTS_ON_ARC) {
        let rest = field(at) - wedge.known(at).0;
        amounts.iter_mut().zip(factors).for_each(|(sum, factor)| *sum += factor * rest);
    }
    Series { wedge: wedge.clone(), length, amounts }
}

impl Solution {
    pub(crate) fn new(region: Region, mut found: Found) -> Result<Self> {
        if found.series.is_empty() {
            found.series =
                region.wedges.iter().map(|wedge| projected(wedge, &found.field)).collect();
        }
        let coefficients: Vec<Vec<f64>> = found.series.iter().map(Series::coefficients).collect();
        let is_finite = coefficients.iter().flatten().all(|own| own.is_finite());
        if is_finite { Ok(Self { region, found, coefficients }) } else { Err(Error::Numerical) }
    }

    /// The value of u, unless the point is outside the region.
    pub fn value(&self, at: [f64; 2]) -> Option<f64> {
        self.region
            .holds(point(at))
            .then(|| (self.found.field)(point(at)))
            .filter(|own| own.is_finite())
    }

    /// The aⱼ of u = u₀ + Σ aⱼ r^λⱼ fⱼ(θ) at one of the singular points, counted from 0; none for another number.
    ///
    /// θ runs anticlockwise from the side that starts at the point. The fⱼ are sines if that side has a value,
    /// and cosines if not. u₀ is linear in θ and has the sides' values.
    pub fn coefficients(&self, singular_point: usize) -> &[f64] {
        self.coefficients.get(singular_point).map_or(&[], Vec::as_slice)
    }

    /// The size of the method's system.
    pub fn unknowns(&self) -> usize {
        self.found.unknowns
    }

    /// That of the collocation and Pascal methods.
    pub fn conditioning(&self) -> Option<Conditioning> {
        self.found.conditioning
    }

    /// For the two complex methods: each boundary node, with u and its harmonic conjugate there.
    /// The conjugate is zero at the first node that has a slope, or else at the very first.
    pub fn nodes(&self) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        self.found.nodes.iter().map(|(at, value)| ([at.re, at.im], [value.re, value.im]))
    }

    /// The most by which u misses the values that sides were given. If all sides have values and the
    /// method's functions solve Laplace's equation, no error within is larger.
    pub fn misfit(&self) -> f64 {
        let held = self.region.sides().iter().filter(|side| side.condition.is_value);
        let misfits = held.flat_map(|side| {
            side.curve
                .panels(CHECKS, 1)
                .map(|own| ((self.found.field)(own.at) - side.condition.at(own.at)).abs())
        });
        misfits.fold(0.0, |most, own| if own.is_nan() { f64::INFINITY } else { most.max(own) })
    }
}
