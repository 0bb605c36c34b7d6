//! The part of an ellipse that lies within a body, and quadrature over it.

use std::f64::consts::{FRAC_PI_2, TAU};

use trefftz_core::quadrature::gauss;
use trefftz_core::{Vec2, Vec3, nearest_on_segment};

use crate::Disc;

/// Unit coordinates and angles that differ by less than this are equal.
const SAME: f64 = 1e-7;

/// A point of a rule for integrals with the weight ζ.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Its unit coordinates.
    pub unit: Vec2,
    /// Its area times ζ.
    pub weight: f64,
}

/// What the unit circle has of a trapezium, in turned coordinates.
#[derive(Clone, Copy, Debug)]
struct Strip {
    /// Its least and greatest x.
    sides: [f64; 2],
    /// The y of its lower and upper limit on each side. Those that are the circle itself are beyond it.
    limits: [[f64; 2]; 2],
    is_inside: bool,
}

/// A crack: an ellipse, less what lies outside the body.
#[derive(Clone, Debug)]
pub struct Region {
    /// The whole ellipse.
    pub disc: Disc,
    /// The segments in which it meets the body's surface.
    pub mouths: Vec<[Vec3; 2]>,
    /// The ascending parametric angles between which its front is in the body. The first of each pair is from 0 to 2π.
    pub arcs: Vec<[f64; 2]>,
    /// The direction of the strips' x, in unit coordinates.
    along: Vec2,
    strips: Vec<Strip>,
}

/// Joins the segments that continue each other.
fn joined(mut segments: Vec<[Vec3; 2]>, reach: f64) -> Vec<[Vec3; 2]> {
    let mut all = Vec::new();
    while let Some(mut own) = segments.pop() {
        let union = |own: [Vec3; 2], other: [Vec3; 2]| {
            let along = |point: &Vec3| point.dot(&(own[1] - own[0]));
            let mut ends = [own[0], own[1], other[0], other[1]];
            ends.sort_by(|a, b| along(a).total_cmp(&along(b)));
            let is_on =
                |segment, end: &Vec3| (nearest_on_segment(segment, *end) - end).norm() <= reach;
            let meets = other.iter().any(|end| is_on(own, end)) || is_on(other, &own[0]);
            Some([ends[0], ends[3]])
                .filter(|&whole| meets && ends.iter().all(|end| is_on(whole, end)))
        };
        while let Some((index, whole)) = segments
            .iter()
            .enumerate()
            .find_map(|(index, &other)| Some((index, union(own, other)?)))
        {
            segments.swap_remove(index);
            own = whole;
        }
        all.push(own);
    }
    all
}

fn ascending(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut all: Vec<f64> = values.collect();
    all.sort_by(f64::total_cmp);
    all.dedup_by(|later, earlier| *later - *earlier < SAME);
    all
}

impl Region {
    /// A crack that meets no surface.
    pub fn whole(disc: Disc) -> Self {
        Self::new(disc, Vec::new(), |_| true)
    }

    /// From the [sections](Disc::section) of the body's faces, and a test of whether a point is in the body.
    pub fn new(disc: Disc, sections: Vec<[Vec3; 2]>, is_inside: impl Fn(Vec3) -> bool) -> Self {
        let mouths = joined(sections, SAME * disc.semi_axes.min());
        let units: Vec<[Vec2; 2]> =
            mouths.iter().map(|own| own.map(|end| disc.unit(end))).collect();
        let longest =
            units.iter().map(|own| own[1] - own[0]).max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let along = longest.map_or(Vec2::x(), |own| own.normalize());
        let mut this = Self { disc, mouths, arcs: Vec::new(), along, strips: Vec::new() };

        let on_front = units.iter().flatten().filter(|end| end.norm() > 1.0 - SAME);
        let mut angles =
            ascending(on_front.map(|end| (end.y.atan2(end.x) + SAME).rem_euclid(TAU) - SAME));
        angles.extend(angles.first().map_or(vec![0.0, TAU], |first| vec![first + TAU]));
        // Off the middle, where a symmetric ellipse may just touch a face.
        let is_front = |[from, to]: &[f64; 2]| is_inside(disc.front(from + 0.437 * (to - from)));
        this.arcs = angles.array_windows().copied().filter(is_front).collect();

        let turned: Vec<[Vec2; 2]> = units
            .iter()
            .map(|own| own.map(|end| Vec2::new(along.dot(&end), along.perp(&end))))
            .collect();
        let ends = turned.iter().flatten().map(|end| end.x.clamp(-1.0, 1.0));
        for &sides in ascending(ends.chain([-1.0, 1.0])).array_windows::<2>() {
            let middle = 0.5 * (sides[0] + sides[1]);
            let across = turned.iter().filter(|[from, to]| (from.x < middle) != (to.x < middle));
            let lines = across.map(|[from, to]| {
                sides.map(|x| from.y + (x - from.x) / (to.x - from.x) * (to.y - from.y))
            });
            let mut lines: Vec<[f64; 2]> = lines.chain([[-2.0; 2], [2.0; 2]]).collect();
            lines.sort_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
            for &limits in lines.array_windows::<2>() {
                let half = (1.0 - middle * middle).sqrt();
                let [low, high] = limits.map(|own| (0.5 * (own[0] + own[1])).clamp(-half, half));
                let is_inside = is_inside(disc.point(this.unturned(middle, 0.5 * (low + high))));
                this.strips.extend((high - low > SAME).then_some(Strip {
                    sides,
                    limits,
                    is_inside,
                }));
            }
        }
        this
    }

    fn unturned(&self, x: f64, y: f64) -> Vec2 {
        x * self.along + y * Vec2::new(-self.along.y, self.along.x)
    }

    /// With x = cos t and y = sin t sin α, the integrands are smooth functions on a hemisphere.
    fn rule(&self, degree: usize, is_inside: bool) -> Vec<Sample> {
        let (mut samples, area) = (Vec::new(), self.disc.semi_axes.product());
        let nodes = |angle: f64| {
            gauss((0.6 * (degree + 2) as f64 * angle + 6.0 * angle.sqrt()) as usize + 3)
        };
        for &Strip { sides, limits, .. } in
            self.strips.iter().filter(|own| own.is_inside == is_inside)
        {
            let slice = |t: f64| {
                let share = (t.cos() - sides[0]) / (sides[1] - sides[0]);
                limits.map(|[left, right]| {
                    ((left + share * (right - left)) / t.sin()).clamp(-1.0, 1.0).asin()
                })
            };
            let [to, from] = sides.map(f64::acos);
            let [first, last] = [0.01, 0.99].map(|share| slice(from + share * (to - from)));
            let drift = (last[0] - first[0]).abs().max((last[1] - first[1]).abs());
            for &(node, outer) in nodes(FRAC_PI_2 * (to - from) + drift) {
                // The slices crowd towards the sides, where a mouth that meets the front gives them a square root.
                let (sine, cosine) = (FRAC_PI_2 * node).sin_cos();
                let t = from + 0.5 * (1.0 + sine) * (to - from);
                let ([low, high], width) =
                    (slice(t), 0.5 * (to - from) * FRAC_PI_2 * cosine * outer);
                samples.extend(nodes(high - low).iter().map(|&(node, inner)| {
                    let (sine, cosine) = (low + 0.5 * (1.0 + node) * (high - low)).sin_cos();
                    let weight = area
                        * width
                        * 0.5
                        * (high - low)
                        * inner
                        * t.sin().powi(3)
                        * cosine
                        * cosine;
                    Sample { unit: self.unturned(t.cos(), t.sin() * sine), weight }
                }));
            }
        }
        samples
    }

    /// A rule over the part within the body, for products of two polynomials of this degree.
    pub fn inside(&self, degree: usize) -> Vec<Sample> {
        self.rule(degree, true)
    }

    /// The same over the rest of the ellipse. With each sample come the unit coordinates of the nearest point of a mouth.
    pub fn outside(&self, degree: usize) -> Vec<(Sample, Vec2)> {
        let with_source = |sample: Sample| {
            let at = self.disc.point(sample.unit);
            let feet = self.mouths.iter().map(|&mouth| nearest_on_segment(mouth, at));
            let nearest = feet.min_by(|a, b| (a - at).norm().total_cmp(&(b - at).norm()))?;
            Some((sample, self.disc.unit(nearest)))
        };
        self.rule(degree, false).into_iter().filter_map(with_source).collect()
    }
}
