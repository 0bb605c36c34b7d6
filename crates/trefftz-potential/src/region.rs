//! A problem that has been checked, with its geometry.

use crate::curve::{Point, Station, distance_to};
use crate::error::{Error, Result, require};
use crate::problem::{Problem, Side};
use crate::wedge::Wedge;

/// The chords that stand for a curved side.
const CHORDS: usize = 256;

/// Points within this share of the size are at one place.
const SNAP: f64 = 1e-9;

pub(crate) struct Region {
    pub(crate) problem: Problem,
    pub(crate) lengths: Vec<f64>,
    /// Each with its side.
    pub(crate) chords: Vec<(usize, [Point; 2])>,
    /// The least and the greatest coordinates.
    pub(crate) bounds: [Point; 2],
    pub(crate) area: f64,
    pub(crate) wedges: Vec<Wedge>,
    /// How far the sides stray from their chords.
    sag: f64,
}

pub(crate) fn show(at: Point) -> String {
    format!("({}, {})", at.re as f32, at.im as f32)
}

fn cross(first: Point, second: Point) -> f64 {
    (second * first.conj()).im
}

impl Region {
    pub(crate) fn new(problem: &Problem) -> Result<Self> {
        let (mut chords, mut sag) = (Vec::new(), 0.0_f64);
        for (side, Side { curve, .. }) in problem.sides.iter().enumerate() {
            let count = if curve.is_straight { 1 } else { CHORDS };
            for chord in 0..count {
                let [start, middle, end] =
                    [0.0, 0.5, 1.0].map(|own| curve.at((chord as f64 + own) / count as f64));
                sag = sag.max(distance_to([start, end], middle));
                chords.push((side, [start, end]));
            }
        }
        let first =
            chords.first().ok_or_else(|| Error::Problem("the problem has no sides".into()))?.1[0];
        let bounds = chords.iter().fold([first; 2], |[low, high], (_, [at, _])| {
            [
                Point::new(low.re.min(at.re), low.im.min(at.im)),
                Point::new(high.re.max(at.re), high.im.max(at.im)),
            ]
        });
        let area = chords.iter().map(|(_, [a, b])| 0.5 * cross(a - first, b - first)).sum();
        let lengths = problem
            .sides
            .iter()
            .map(|side| side.curve.panels(16, 8).map(|own| own.weight).sum())
            .collect();
        let mut this = Self {
            problem: problem.clone(),
            lengths,
            chords,
            bounds,
            area,
            wedges: Vec::new(),
            sag,
        };
        this.fault_of_outline()
            .or_else(|| this.fault_of_data())
            .map_or(Ok(()), |fault| Err(Error::Problem(fault)))?;
        this.wedges = problem
            .singular_points
            .iter()
            .map(|&at| Wedge::new(&this, at))
            .collect::<Result<_>>()?;
        Ok(this)
    }

    fn fault_of_outline(&self) -> Option<String> {
        for (index, (side, length)) in self.sides().iter().zip(&self.lengths).enumerate() {
            let (end, next) =
                (side.curve.at(1.0), self.sides()[(index + 1) % self.sides().len()].curve.at(0.0));
            if !(length.is_finite() && *length > self.snap()) {
                return Some(format!("side {index} has no length, or no finite one"));
            } else if (end - next).norm() > self.snap() {
                return Some(format!(
                    "side {index} ends at {}, and the next starts at {}",
                    show(end),
                    show(next)
                ));
            }
        }
        let parts = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
            let heights = [c, d].map(|end| cross(b - a, end - a) / (b - a).norm());
            heights[0] * heights[1] < 0.0 && heights.iter().all(|own| own.abs() > self.snap())
        };
        for (index, &(side, own)) in self.chords.iter().enumerate() {
            if let Some(other) =
                self.chords[..index].iter().find(|other| parts(own, other.1) && parts(other.1, own))
            {
                return Some(format!("side {side} crosses side {} near {}", other.0, show(own[0])));
            }
        }
        (self.area <= self.snap() * self.size())
            .then(|| "the sides must run anticlockwise around an area".into())
    }

    fn fault_of_data(&self) -> Option<String> {
        let mut is_held = false;
        for (index, Side { curve, condition }) in self.sides().iter().enumerate() {
            for Station { at, .. } in curve.panels(16, 2) {
                let equation = self.problem.equation_at(at);
                let [reaction, _, _, a, b, c] = equation.factors;
                is_held |= condition.is_value || reaction != 0.0;
                if !condition.at(at).is_finite() {
                    return Some(format!(
                        "the condition of side {index} is no finite number at {}",
                        show(at)
                    ));
                } else if !(b * b < 4.0 * a * c
                    && (equation.source + equation.factors.iter().sum::<f64>()).is_finite())
                {
                    return Some(format!(
                        "the equation is not elliptic, or not finite, at {}",
                        show(at)
                    ));
                }
            }
        }
        (!is_held).then(|| "slopes alone leave a constant open: give some side a value".into())
    }

    pub(crate) fn sides(&self) -> &[Side] {
        &self.problem.sides
    }

    /// The side that ends where this one starts.
    pub(crate) fn before(&self, side: usize) -> usize {
        (side + self.sides().len() - 1) % self.sides().len()
    }

    /// The angle by which the boundary turns left at the start of a side.
    pub(crate) fn turn(&self, side: usize) -> f64 {
        (self.sides()[side].curve.velocity(0.0)
            / self.sides()[self.before(side)].curve.velocity(1.0))
        .arg()
    }

    /// The diagonal of its bounds.
    pub(crate) fn size(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).norm()
    }

    pub(crate) fn snap(&self) -> f64 {
        SNAP * self.size()
    }

    pub(crate) fn centre(&self) -> Point {
        0.5 * (self.bounds[0] + self.bounds[1])
    }

    /// The distance to its farthest point.
    pub(crate) fn reach_from(&self, at: Point) -> f64 {
        self.chords.iter().map(|own| (own.1[0] - at).norm()).fold(0.0, f64::max)
    }

    /// The distance to its boundary.
    pub(crate) fn clearance(&self, at: Point) -> f64 {
        self.chords.iter().map(|own| distance_to(own.1, at)).fold(f64::INFINITY, f64::min)
    }

    /// Whether a point is within its chords.
    pub(crate) fn encloses(&self, at: Point) -> bool {
        let is_passed = |&&(_, [a, b]): &&(usize, [Point; 2])| {
            (a.im > at.im) != (b.im > at.im) && cross(b - a, at - a) * (b.im - a.im) > 0.0
        };
        self.chords.iter().filter(is_passed).count() % 2 == 1
    }

    /// Whether a point is in it or on its boundary.
    pub(crate) fn holds(&self, at: Point) -> bool {
        self.encloses(at) || self.clearance(at) <= 2.0 * self.sag + self.snap()
    }

    /// A side's part of a count that some sides share by their lengths, and at least one.
    pub(crate) fn share(&self, side: usize, among: impl Fn(usize) -> bool, count: usize) -> usize {
        let total: f64 =
            (0..self.lengths.len()).filter(|&own| among(own)).map(|own| self.lengths[own]).sum();
        ((count as f64 * self.lengths[side] / total).round() as usize).max(1)
    }

    /// The points of a square grid that are in it, a row at a time.
    pub(crate) fn grid(&self, step: f64) -> impl Iterator<Item = Point> {
        let extent = (self.bounds[1] - self.bounds[0]) / step;
        let [columns, rows] = [extent.re, extent.im].map(|count| count.round().max(1.0) as usize);
        let first =
            self.centre() - 0.5 * step * Point::new(columns as f64 - 1.0, rows as f64 - 1.0);
        let all = (0..columns * rows).map(move |own| {
            first + step * Point::new((own % columns) as f64, (own / columns) as f64)
        });
        all.filter(|&at| self.encloses(at))
    }

    pub(crate) fn require_laplace(&self) -> Result<()> {
        require(self.problem.equation.is_none(), "solves Laplace's equation only")
    }

    /// Errs if some side has the region on both hands.
    pub(crate) fn require_no_slit(&self) -> Result<()> {
        let is_slit = |&(_, [a, b]): &(usize, [Point; 2])| {
            self.encloses(
                0.5 * (a + b) - 10.0 * self.snap() * Point::i() * (b - a) / (b - a).norm(),
            )
        };
        require(!self.chords.iter().any(is_slit), "takes no slit")
    }

    /// The one singular point, for a method that uses its series throughout.
    pub(crate) fn only_wedge(&self) -> Result<&Wedge> {
        self.require_laplace()?;
        require(self.wedges.len() == 1, "needs exactly one singular point")?;
        require(
            self.wedges[0].sees_all(self),
            "needs a region that does not wind around its singular point",
        )?;
        Ok(&self.wedges[0])
    }
}
