//! Where the zones along one chain of sides end.

use trefftz_core::Vec2;
use trefftz_core::quadrature::gauss;

use super::mortar::Strip;
use crate::sheet::layout::Layout;

/// Near the end of a zone, up to this many nodes in a row lose contact without parting it.
const FLICKER: usize = 2;

/// A zone with fewer nodes is not resolved.
const FEWEST_NODES: usize = 4;

/// Each window from which an end is found is this much narrower than the one before.
const NARROWING: f64 = 2.0;

/// The test function starts with this power of the distance, so that it hardly feels where its window does.
const FLATNESS: i32 = 3;

/// The end of a zone, or the middle of one that is not resolved.
#[derive(Clone, Copy)]
pub(in crate::sheet) struct End {
    pub(in crate::sheet) point: Vec2,
    /// Its error along the face. It is infinite if the zone is not resolved.
    pub(in crate::sheet) error: f64,
    /// The length over which the pressure decides it.
    pub(in crate::sheet) window: f64,
    /// The C of p = C √s near it.
    pub(in crate::sheet) steepness: f64,
}

impl End {
    fn unresolved(point: Vec2) -> Self {
        Self { point, error: f64::INFINITY, window: 0.0, steepness: f64::INFINITY }
    }
}

/// Jacobi's polynomial for the weight √(1 - x) (1 + x)^FLATNESS.
fn jacobi(degree: u32, x: f64) -> f64 {
    let (a, b) = (0.5, f64::from(FLATNESS));
    let next = |[before, last]: [f64; 2], n: f64| {
        let c = 2.0 * n + a + b;
        [
            last,
            ((c - 1.0) * (c * (c - 2.0) * x + a * a - b * b) * last
                - 2.0 * (n + a - 1.0) * (n + b - 1.0) * c * before)
                / (2.0 * n * (n + a + b) * (c - 2.0)),
        ]
    };
    (1..=degree).map(f64::from).fold([0.0, 1.0], next)[1]
}

/// The L near 1 at which a pressure ends, from its forces at distances s.
///
/// If it is √(L - s) times a polynomial of a lower degree, it does no work on Jacobi's of this degree on [0, L].
fn end_of(forces: &[(f64, f64)], degree: u32) -> f64 {
    let work = |end: f64| {
        forces
            .iter()
            .map(|&(at, force)| force * at.powi(FLATNESS) * jacobi(degree, 2.0 * at / end - 1.0))
            .sum::<f64>()
    };
    let end = (0..12).fold(1.0_f64, |end, _| {
        end - (2e-6 * work(end) / (work(end + 1e-6) - work(end - 1e-6))).clamp(-0.03, 0.03)
    });
    if (end - 1.0).abs() < 0.25 { end } else { f64::NAN }
}

/// One chain under some pressures. A place on it is the number of a strip, plus the share of that strip.
pub(super) struct Profile<'a> {
    strips: Vec<&'a Strip>,
    /// The distance to the start of each, and to the end.
    starts: Vec<f64>,
    pressures: &'a [f64],
}

impl<'a> Profile<'a> {
    pub(super) fn new(chain: &'a [Strip], pressures: &'a [f64]) -> Self {
        let mut strips: Vec<&Strip> = chain.iter().collect();
        // A ring is opened where it is farthest from being pressed.
        if chain[0].nodes[0].0
            == chain[chain.len() - 1].nodes[chain[chain.len() - 1].nodes.len() - 1].0
        {
            let is_open = |place: &usize| !chain[place % chain.len()].is_pressed(pressures);
            let run = |first: usize| (first..first + chain.len()).take_while(is_open).count();
            let first = (0..chain.len()).max_by_key(|&first| run(first)).unwrap_or(0);
            strips.rotate_left((first + run(first) / 2) % chain.len());
        }
        let lengths = strips
            .iter()
            .scan(0.0, |sum, strip| Some(std::mem::replace(sum, *sum + strip.curve.side.length())));
        let starts =
            lengths.chain([strips.iter().map(|strip| strip.curve.side.length()).sum()]).collect();
        Self { strips, starts, pressures }
    }

    fn split(&self, place: f64) -> (usize, f64) {
        let strip = (place as usize).min(self.strips.len() - 1);
        (strip, place - strip as f64)
    }

    fn distance(&self, place: f64) -> f64 {
        let (strip, share) = self.split(place);
        self.starts[strip] + share * (self.starts[strip + 1] - self.starts[strip])
    }

    /// The strip at a distance, and its ξ there.
    fn find(&self, distance: f64) -> (&Strip, f64) {
        let strip =
            self.starts.partition_point(|start| *start <= distance).clamp(1, self.strips.len()) - 1;
        (
            self.strips[strip],
            2.0 * (distance - self.starts[strip]) / (self.starts[strip + 1] - self.starts[strip])
                - 1.0,
        )
    }

    fn point(&self, distance: f64) -> Vec2 {
        let (strip, xi) = self.find(distance);
        strip.curve.side.point(xi)
    }

    /// The pressure's forces from one distance to another, at distances from the first in units of `width`.
    fn forces(&self, within: f64, beyond: f64, width: f64) -> Vec<(f64, f64)> {
        let mut forces = Vec::new();
        for (strip, ends) in self.strips.iter().zip(self.starts.windows(2)) {
            let (from, to) = (ends[0].max(within.min(beyond)), ends[1].min(within.max(beyond)));
            for &(node, weight) in gauss(strip.nodes.len() + 4).iter().filter(|_| from < to) {
                let at = from + 0.5 * (1.0 + node) * (to - from);
                forces.push((
                    (at - within) / width,
                    weight
                        * (to - from)
                        * strip.pressure(
                            self.pressures,
                            2.0 * (at - ends[0]) / (ends[1] - ends[0]) - 1.0,
                        ),
                ));
            }
        }
        forces
    }

    /// The distance, error and window of an end near `rough`. Narrow windows suffer from the noise
    /// at the end, and wide ones from all else that the pressure does, so the widest one
    /// is taken that is steady to `aim` times the zone's length, or else the steadiest.
    fn refined(&self, [rough, beyond]: [f64; 2], nodes: &[f64], aim: f64) -> Option<[f64; 3]> {
        let farthest =
            nodes.iter().map(|node| rough - node).max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        let widths = std::iter::successors(Some(0.7 * farthest), |width| Some(width / NARROWING));
        let count =
            |width: f64| nodes.iter().filter(|node| (rough - *node).abs() <= width.abs()).count();
        let estimate = |width: f64| {
            let degree = (count(width) / 4).clamp(2, 4) as u32;
            let forces = self.forces(rough - width, beyond, width);
            let [lower, higher] =
                [degree - 1, degree].map(|degree| rough + width * (end_of(&forces, degree) - 1.0));
            [higher, (higher - lower).abs(), width.abs()]
        };
        let all: Vec<[f64; 3]> = widths
            .take_while(|&width| count(width) > FEWEST_NODES)
            .map(estimate)
            .filter(|found| found[1].is_finite())
            .collect();
        let enough = aim * farthest.abs();
        let with_spread = |(index, &[end, error, width]): (usize, &[f64; 3])| {
            let other = all.get(index + 1).or(all.get(index.wrapping_sub(1)));
            [end, other.map_or(2.0 * error, |other| error.max((other[0] - end).abs())), width]
        };
        all.iter()
            .enumerate()
            .map(with_spread)
            .min_by(|a, b| a[1].max(enough).total_cmp(&b[1].max(enough)))
    }

    /// The C of p = C √s at one end of a zone, from the force on the tenth of the zone next to it.
    fn steepness(&self, end: f64, zone: [f64; 2]) -> f64 {
        let width = 0.1 * (zone[0] + zone[1] - 2.0 * end);
        let pressure = |&(node, weight): &(f64, f64)| {
            let (strip, xi) = self.find(end + 0.5 * (1.0 + node) * width);
            0.5 * weight * strip.pressure(self.pressures, xi).max(0.0)
        };
        1.5 * gauss(12).iter().map(pressure).sum::<f64>() / width.abs().sqrt()
    }

    /// The length in contact, and the ends that lie between nodes.
    pub(super) fn zones(&self, least: f64, aim: f64) -> (f64, Vec<End>) {
        let places = self.strips.iter().enumerate().flat_map(|(index, strip)| {
            strip
                .nodes
                .iter()
                .skip(index.min(1))
                .map(move |&(node, xi)| (index as f64 + 0.5 * (1.0 + xi), node))
        });
        let nodes: Vec<(f64, usize)> = places.collect();
        let pressed: Vec<usize> =
            (0..nodes.len()).filter(|&index| self.pressures[nodes[index].1] > least).collect();
        let place = |index: usize, step: isize| {
            nodes[index.saturating_add_signed(step).min(nodes.len() - 1)].0
        };
        let (mut length, mut found) = (0.0, Vec::new());
        for run in pressed.chunk_by(|a, b| b - a <= FLICKER + 1) {
            let ends = [run[0], run[run.len() - 1]];
            let distances: Vec<f64> =
                run.iter().map(|&index| self.distance(nodes[index].0)).collect();
            let [start, end] = [(ends[0], -1), (ends[1], 1)].map(|(last, sense)| {
                let (own, outer) = (place(last, 0), place(last, sense));
                let [rough, beyond] =
                    [0.5 * (own + outer), if sense < 0 { outer.floor() } else { outer.ceil() }]
                        .map(|place| self.distance(place));
                let spacing = (self.distance(place(last, 2 * sense))
                    - self.distance(place(last, -2 * sense)))
                .abs();
                if own == outer {
                    Err(rough)
                } else {
                    Ok(self.refined([rough, beyond], &distances, aim).unwrap_or([
                        rough,
                        0.5 * spacing,
                        0.0,
                    ]))
                }
            });
            let zone =
                [start, end].map(|end| end.map_or_else(|distance| distance, |found| found[0]));
            length += (zone[1] - zone[0]).max(0.0);
            if run.len() < FEWEST_NODES && (start.is_ok() || end.is_ok()) {
                let hardest = run
                    .iter()
                    .max_by(|&&a, &&b| {
                        self.pressures[nodes[a].1].total_cmp(&self.pressures[nodes[b].1])
                    })
                    .unwrap_or(&run[0]);
                found.push(End::unresolved(self.point(self.distance(nodes[*hardest].0))));
            } else {
                let of_end = |[distance, error, window]: [f64; 3]| End {
                    point: self.point(distance),
                    error,
                    window,
                    steepness: self.steepness(distance, zone),
                };
                found.extend([start, end].into_iter().flatten().map(of_end));
            }
        }
        (length, found)
    }

    /// The places where the sides pass through each other by more than `depth`, although no node near by is pressed.
    pub(super) fn missed(&self, layout: &Layout, values: &[f64], depth: f64) -> Vec<End> {
        let is_open = |index: usize| !self.strips[index].is_pressed(self.pressures);
        let samples = self
            .strips
            .iter()
            .enumerate()
            .flat_map(|(index, strip)| strip.samples.iter().map(move |sample| (index, sample)));
        let gaps: Vec<(usize, f64, f64)> = samples
            .map(|(index, sample)| {
                (
                    index,
                    self.distance(index as f64 + 0.5 * (1.0 + sample.xi)),
                    sample.gap(layout, values),
                )
            })
            .collect();
        let lowest = gaps.windows(3).enumerate().filter_map(|(first, three)| {
            let &[(_, a, at_a), (strip, b, at_b), (_, c, at_c)] = three else { return None };
            // The parabola through them, up to the ends of the chain.
            let (slope, reach) = (
                (at_b - at_a) / (b - a),
                [
                    if first == 0 { 0.0 } else { a },
                    if first + 3 == gaps.len() { self.starts[self.strips.len()] } else { c },
                ],
            );
            let bend = ((at_c - at_b) / (c - b) - slope) / (c - a);
            let at = (0.5 * (a + b) - 0.5 * slope / bend).max(reach[0]).min(reach[1]);
            (is_open(strip) && bend > 0.0 && at_a + (at - a) * (slope + bend * (at - b)) < -depth)
                .then_some((strip, at))
        });
        let mut lowest: Vec<(usize, f64)> = lowest.collect();
        lowest.dedup_by_key(|entry| entry.0);
        lowest.into_iter().map(|(_, at)| End::unresolved(self.point(at))).collect()
    }
}
