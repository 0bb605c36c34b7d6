//! Biquadratic elements with a wedge's terms added (Olson, Georgiou and Schultz, 1991).

use std::collections::{BTreeMap, BTreeSet};

use trefftz_core::quadrature::gauss;

use super::lagrange;
use crate::algebra::Sparse;
use crate::curve::{Point, Station, dot};
use crate::error::{Result, require, require_count};
use crate::lattice::{Lattice, Place};
use crate::region::Region;
use crate::solution::Found;
use crate::wedge::{Jet, Series, Wedge};

/// Beyond these, the terms are too near to what the elements already hold.
const MOST_TERMS: usize = 30;

/// The points along an edge or a cell's side for the singular terms.
const POINTS: usize = 20;

/// Towards the tip, the points crowd as this power, which makes r^λ smooth enough.
const CROWDING: i32 = 6;

/// The cells, and the lattice of their nodes. An unknown has its node's number.
#[derive(Clone)]
struct Elements {
    cells: Lattice,
    nodes: Lattice,
}

impl Elements {
    fn new(region: &Region, step: f64) -> Result<Self> {
        let cells = Lattice::new(region, step, 4)?;
        Ok(Self { nodes: cells.halved(), cells })
    }

    /// Each of a cell's nodes, with its shape at some shares across the cell.
    fn shapes(&self, [column, row]: Place, [x, y]: [f64; 2]) -> [(usize, Jet); 9] {
        std::array::from_fn(|own| {
            let (a, b) = (lagrange(2, own % 3, x), lagrange(2, own / 3, y));
            let node = self.nodes.number([2 * column + own % 3, 2 * row + own / 3]);
            (node, (a[0] * b[0], Point::new(a[1] * b[0], a[0] * b[1]) / self.cells.step))
        })
    }

    /// The points on a side, each with the nodes of its edge and their shapes.
    fn stations<'a>(
        &'a self,
        region: &'a Region,
        side: usize,
    ) -> impl Iterator<Item = (Station, [(usize, f64); 3])> {
        let curve = &region.sides()[side].curve;
        self.cells.edges(region, side).flat_map(move |[from, to]| {
            curve.rule([from, to], POINTS).map(move |own| {
                let node = |node: usize| {
                    self.nodes.number_at(curve.at(from + 0.5 * node as f64 * (to - from)))
                };
                (
                    own,
                    [0, 1, 2].map(|index| {
                        (node(index), lagrange(2, index, (own.parameter - from) / (to - from))[0])
                    }),
                )
            })
        })
    }

    /// The positions of a side's nodes.
    fn nodes_on<'a>(
        &self,
        region: &'a Region,
        side: usize,
    ) -> impl Iterator<Item = Point> + use<'a> {
        self.nodes
            .edges(region, side)
            .flatten()
            .map(move |parameter| region.sides()[side].curve.at(parameter))
    }

    /// The elements' own stiffness and the slopes' loads, with room for more unknowns.
    fn equations(&self, region: &Region, more: usize) -> Sparse {
        let (mut equations, mut is_used) =
            (Sparse::new(self.nodes.nodes() + more), vec![false; self.nodes.nodes()]);
        let mut stiffness = [[0.0; 9]; 9];
        for (shares, weight) in square_rule(3) {
            let slopes = self.shapes([0, 0], shares).map(|own| own.1.1 * self.cells.step);
            (0..81).for_each(|own| {
                stiffness[own / 9][own % 9] += weight * dot(slopes[own / 9], slopes[own % 9])
            });
        }
        for cell in self.cells.cells() {
            let nodes = self.shapes(cell, [0.0; 2]).map(|own| own.0);
            nodes.iter().for_each(|&node| is_used[node] = true);
            (0..81).for_each(|own| {
                equations.add(nodes[own / 9], nodes[own % 9], stiffness[own / 9][own % 9])
            });
        }
        (0..is_used.len()).filter(|&node| !is_used[node]).for_each(|node| equations.fix(node, 0.0));
        for (index, side) in
            region.sides().iter().enumerate().filter(|own| !own.1.condition.is_value)
        {
            for (own, shapes) in self.stations(region, index) {
                let load = own.weight * side.condition.at(own.at);
                shapes.iter().for_each(|&(node, shape)| equations.values[node] += load * shape);
            }
        }
        equations
    }

    /// `added` is what the series adds to the elements' field.
    fn solve(
        self,
        equations: Sparse,
        mut series: Series,
        added: impl Fn(&Series, Point) -> f64 + Send + Sync + 'static,
    ) -> Result<Found> {
        let (unknowns, values) = (equations.free_unknowns(), equations.solve()?);
        let terms = series.amounts.len();
        series.amounts.copy_from_slice(&values[self.nodes.nodes()..][..terms]);
        let all = vec![series.clone()];
        let field = move |at: Point| {
            let Some((cell, shares)) = self.cells.locate(at) else { return f64::NAN };
            self.shapes(cell, shares)
                .iter()
                .map(|(node, shape)| values[*node] * shape.0)
                .sum::<f64>()
                + added(&series, at)
        };
        Ok(Found { series: all, ..Found::new(unknowns, field) })
    }
}

fn square_rule(points: usize) -> impl Iterator<Item = ([f64; 2], f64)> {
    let line = move || gauss(points).iter().map(|&(node, weight)| (0.5 + 0.5 * node, 0.5 * weight));
    line().flat_map(move |(x, first)| line().map(move |(y, second)| ([x, y], first * second)))
}

/// A constant is among the elements' shapes, so the terms must do without.
fn checked_wedge(region: &Region, terms: usize) -> Result<&Wedge> {
    let wedge = region.only_wedge()?;
    require_count(terms, "terms", 1..=MOST_TERMS)?;
    let is_polynomial = |term: usize| {
        (wedge.exponent(term) - wedge.exponent(term).round()).abs() < 1e-9
            && wedge.exponent(term) < 2.5
    };
    let reason = "cannot tell a term of this series from the elements' own polynomials; take fewer terms, or another method";
    require(!(0..terms).any(is_polynomial), reason)?;
    Ok(wedge)
}

/// The terms are harmonic and suit the wedge's sides, so their energy with any v is ∫ v ∂W/∂n on the other sides.
/// Multipliers impose the values there. They stand for the slope of the elements' part alone, which is small.
pub(crate) fn integrated(region: &Region, step: f64, terms: usize) -> Result<Found> {
    let (wedge, elements) = (checked_wedge(region, terms)?, Elements::new(region, step)?);
    let (first, length) = (elements.nodes.nodes(), region.reach_from(wedge.tip));
    let held = |is_near: bool| {
        let is_chosen = |&side: &usize| {
            region.sides()[side].condition.is_value && wedge.sides.contains(&side) == is_near
        };
        let nodes = (0..region.sides().len())
            .filter(is_chosen)
            .flat_map(|side| elements.nodes_on(region, side));
        nodes.map(|at| elements.nodes.number_at(at)).collect::<BTreeSet<usize>>()
    };
    let near = held(true);
    let multipliers: BTreeMap<usize, usize> =
        held(false).difference(&near).copied().zip(first + terms..).collect();
    let mut equations = elements.equations(region, terms + multipliers.len());
    near.iter().for_each(|&node| equations.fix(node, 0.0));
    for (index, side) in
        region.sides().iter().enumerate().filter(|own| !wedge.sides.contains(&own.0))
    {
        for (own, shapes) in elements.stations(region, index) {
            let (given, known) = (side.condition.at(own.at), wedge.known(own.at));
            let jets: Vec<(usize, Jet)> =
                (0..terms).map(|term| (first + term, wedge.term(term, length, own.at))).collect();
            let all = || jets.iter().map(|(unknown, jet)| (*unknown, jet.0)).chain(shapes);
            let slope = |jet: &Jet| own.weight * dot(jet.1, own.normal);
            if !side.condition.is_value {
                all().for_each(|(row, test)| equations.values[row] -= test * slope(&known));
                for (term, jet) in &jets {
                    all()
                        .for_each(|(other, shape)| equations.add(*term, other, slope(jet) * shape));
                    shapes
                        .iter()
                        .for_each(|&(node, shape)| equations.add(node, *term, slope(jet) * shape));
                    equations.values[*term] += own.weight * given * jet.0;
                }
                continue;
            }
            for (term, jet) in &jets {
                jets.iter()
                    .for_each(|(other, own)| equations.add(*term, *other, -jet.0 * slope(own)));
                equations.values[*term] -= (given - known.0) * slope(jet);
            }
            for (node, shape) in &shapes {
                let Some(&multiplier) = multipliers.get(node) else { continue };
                let factor = own.weight / step * shape;
                equations.values[multiplier] += factor * (given - known.0);
                for (other, own) in all() {
                    equations.add(multiplier, other, factor * own);
                    equations.add(other, multiplier, factor * own);
                }
            }
        }
    }
    elements.solve(
        equations,
        Series { wedge: wedge.clone(), length, amounts: vec![0.0; terms] },
        Series::value,
    )
}

/// (1 - x² / H²) (1 - y² / H²) within the square of that half width around the tip.
fn blend(series: &Series, at: Point) -> Jet {
    let arm = (at - series.wedge.tip) / series.length;
    let [x, y] = [arm.re, arm.im].map(|own| (1.0 - own * own).max(0.0));
    (x * y, -2.0 / series.length * Point::new(arm.re * y, arm.im * x))
}

/// A rule for a cell with the tip at the corner of these shares: two triangles, each swept by rays from there.
fn rule_from(corner: [f64; 2]) -> Vec<([f64; 2], f64)> {
    let of_point = |([ray, across], weight): ([f64; 2], f64)| {
        let along = ray.powi(CROWDING);
        let weight = weight * along * f64::from(CROWDING) * ray.powi(CROWDING - 1);
        [[along, along * across], [along * across, along]]
            .map(|[x, y]| ([(corner[0] - x).abs(), (corner[1] - y).abs()], weight))
    };
    square_rule(2 * POINTS).flat_map(of_point).collect()
}

/// The terms fade to nothing before they reach another side, and are integrated over the cells.
pub(crate) fn blended(region: &Region, step: f64, terms: usize) -> Result<Found> {
    let (wedge, elements) = (checked_wedge(region, terms)?, Elements::new(region, step)?);
    require(wedge.jump() == 0.0, "needs the same value on both sides of the singular point")?;
    let far = (0..region.sides().len()).filter(|side| !wedge.sides.contains(side));
    let arms = far.flat_map(|side| elements.nodes_on(region, side)).map(|at| at - wedge.tip);
    let length = arms.map(|arm| arm.re.abs().max(arm.im.abs())).fold(f64::INFINITY, f64::min);
    let series = Series { wedge: wedge.clone(), length, amounts: vec![0.0; terms] };
    let (first, mut equations) = (elements.nodes.nodes(), elements.equations(region, terms));
    for (index, side) in region.sides().iter().enumerate().filter(|own| own.1.condition.is_value) {
        elements
            .nodes_on(region, index)
            .for_each(|at| equations.fix(elements.nodes.number_at(at), side.condition.at(at)));
    }
    let middle = |cell: Place| elements.cells.at(cell) + 0.5 * step * Point::new(1.0, 1.0);
    for cell in elements.cells.cells().filter(|&cell| blend(&series, middle(cell)).0 > 0.0) {
        let (corner, tip) = (elements.cells.at(cell), (wedge.tip - elements.cells.at(cell)) / step);
        let is_at_tip = (middle(cell) - wedge.tip).norm() < step;
        let rule = if is_at_tip {
            rule_from([tip.re.round(), tip.im.round()])
        } else {
            square_rule(POINTS / 2).collect()
        };
        let mut sums = vec![vec![0.0; terms + 9]; terms];
        for (shares, weight) in rule {
            let at = corner + step * Point::new(shares[0], shares[1]);
            let (fading, jets) =
                (blend(&series, at), (0..terms).map(|term| wedge.term(term, length, at)));
            let of_terms = jets.map(|jet| fading.0 * jet.1 + fading.1 * jet.0);
            let slopes: Vec<Point> =
                of_terms.chain(elements.shapes(cell, shares).map(|own| own.1.1)).collect();
            // Round-off can put the innermost points on the tip.
            for (sums, &test) in sums.iter_mut().zip(&slopes).filter(|own| own.1.is_finite()) {
                sums.iter_mut()
                    .zip(&slopes)
                    .for_each(|(sum, &slope)| *sum += weight * step * step * dot(test, slope));
            }
        }
        let unknowns: Vec<usize> = (first..first + terms)
            .chain(elements.shapes(cell, [0.0; 2]).map(|own| own.0))
            .collect();
        for (&term, sums) in unknowns.iter().zip(sums) {
            for (&other, sum) in unknowns.iter().zip(sums) {
                equations.add(term, other, sum);
                if other < first {
                    equations.add(other, term, sum);
                }
            }
        }
    }
    elements.solve(equations, series, |series, at| blend(series, at).0 * series.terms(at))
}
