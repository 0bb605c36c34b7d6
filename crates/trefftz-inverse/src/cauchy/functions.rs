//! Exact solutions for one curve: u = Re W f(X) c, with X = x + y P.
//!
//! Within the outline, f is a polynomial in X. Outside a hole it is one in ζ⁻¹, where ζ takes an ellipse within
//! the hole to the unit circle, or it is log ζ. Laplace's equation is the case of one root, P = i.

use nalgebra::{Matrix3, Vector3};
use num_complex::Complex64;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Ellipse, Lanes, Rationals, Vec2};
use trefftz_piezo::RimMap;

use super::gauge::{Body, Gauge};
use super::region::Station;

type Small = Matrix3<Complex64>;
type Column = Vector3<Complex64>;

/// The roots of a body's equations.
#[derive(Clone, Debug)]
struct Roots {
    /// P, upper triangular.
    matrix: Small,
    /// The rows of W that give the displacements.
    vectors: Small,
    /// The sets of roots that P couples.
    clusters: Vec<Vec<usize>>,
}

/// The functions of one curve, by rising degree.
#[derive(Clone, Debug)]
pub(super) struct Functions {
    roots: Roots,
    centre: Vec2,
    /// For a hole.
    map: Option<RimMap>,
    /// For each cluster, orthonormal on the curve.
    families: Vec<Rationals>,
    degree: usize,
}

/// The square root of a triangular matrix whose diagonal points the way of that of `guide`.
fn root_towards(square: &Small, guide: &Small) -> Small {
    let mut root = Small::zeros();
    for j in 0..3 {
        let own = square[(j, j)].sqrt();
        root[(j, j)] = if (own * guide[(j, j)].conj()).re < 0.0 { -own } else { own };
        for i in (0..j).rev() {
            let known: Complex64 = (i + 1..j).map(|k| root[(i, k)] * root[(k, j)]).sum();
            root[(i, j)] = (square[(i, j)] - known) / (root[(i, i)] + root[(j, j)]);
        }
    }
    root
}

fn inverse(triangle: &Small) -> Small {
    let mut inverse = Small::identity();
    triangle.solve_upper_triangular_mut(&mut inverse);
    inverse
}

/// log ζ less i times the angle of its first root, which is single-valued since all roots lie within a half turn of that one.
fn logarithm(zeta: &Small) -> Small {
    let (unit, first) = (Small::identity(), zeta[(0, 0)]);
    let rest = (0..3).fold(zeta / first, |own, _| root_towards(&own, &unit)) - unit;
    // log(I + R) = ∫ R (I + t R)⁻¹ dt from 0 to 1.
    let term = |&(node, weight): &(f64, f64)| {
        rest * inverse(&(unit + rest.scale(0.5 + 0.5 * node))).scale(4.0 * weight)
    };
    gauss(8).iter().map(term).sum::<Small>() + unit.scale(first.norm().ln())
}

impl Roots {
    fn of(body: &Body) -> Self {
        let Body::Elastic(medium) = body else {
            let matrix = Small::from_diagonal_element(Complex64::I);
            return Self { matrix, vectors: Small::identity(), clusters: vec![vec![0]] };
        };
        let clusters = medium.clusters().map(<[usize]>::to_vec).collect();
        Self { matrix: medium.roots, vectors: medium.vectors.fixed_rows::<3>(0).into(), clusters }
    }

    /// The real part of the field of f c, given that column and its derivative by x.
    fn jet(&self, value: Column, slope: Column) -> [Gauge; 2] {
        let parts = [value, slope, self.matrix * slope].map(|own| self.vectors * own);
        let entry =
            |place: usize| parts.get(place / 3).map_or(Complex64::ZERO, |own| own[place % 3]);
        [Gauge::from_fn(|place, _| entry(place).re), Gauge::from_fn(|place, _| -entry(place).im)]
    }
}

impl Functions {
    /// `core` is an ellipse within the curve, if that is a hole.
    pub(super) fn new(
        body: &Body,
        core: Option<Ellipse>,
        stations: &[Station],
        degree: usize,
    ) -> Self {
        let middle = stations.iter().map(|own| own.at).sum::<Vec2>() / stations.len() as f64;
        let map = core.map(|core| match body {
            Body::Elastic(medium) => RimMap::new(medium, &core),
            _ => {
                let ([a, b], unit) = (core.semi_axes, Small::identity());
                let half = Complex64::new(core.axis.x, -core.axis.y) / (a + b);
                let flatness = unit.scale((a - b) / (a + b));
                RimMap { halves: [unit * half, unit * (half * Complex64::I)], flatness }
            }
        });
        let centre = core.map_or(middle, |core| core.centre);
        let mut this = Self { roots: Roots::of(body), centre, map, families: Vec::new(), degree };
        let variables: Vec<Small> = stations.iter().map(|own| this.variable(own.at)[0]).collect();
        // Around a hole the angle of ζ is the measure, which gives an ellipse the plain powers.
        let is_even = core.is_some();
        let weights: Vec<f64> =
            stations.iter().map(|own| if is_even { 1.0 } else { own.length }).collect();
        let family = |cluster: &Vec<usize>| {
            let points: Vec<_> =
                variables.iter().map(|own| own[(cluster[0], cluster[0])]).collect();
            Rationals::new(&points, &weights, degree, Vec::new())
        };
        this.families = this.roots.clusters.iter().map(family).collect();
        this
    }

    /// X or ζ⁻¹, its derivative by x, and that of log ζ.
    fn variable(&self, at: Vec2) -> [Small; 3] {
        let (arm, unit) = (at - self.centre, Small::identity());
        let Some(map) = &self.map else {
            return [unit.scale(arm.x) + self.roots.matrix.scale(arm.y), unit, unit];
        };
        let half = map.halves[0].scale(arm.x) + map.halves[1].scale(arm.y);
        let root = root_towards(&(half * half - map.flatness), &half);
        let (value, rate) = (inverse(&(half + root)), inverse(&root) * map.halves[0]);
        [value, -value * rate, rate]
    }

    /// Adds the fields of a hole's net force, charge or heat flow. W c is real for each, so that no displacement jumps.
    pub(super) fn add_sources(&self, components: usize, at: Vec2, jets: &mut Vec<Gauge>) {
        let [value, _, rate] = self.variable(at);
        let logarithm = logarithm(&inverse(&value));
        let amounts = self.roots.vectors.lu().try_inverse().unwrap_or_default();
        let sources = amounts.column_iter().take(components);
        jets.extend(sources.map(|own| self.roots.jet(logarithm * own, rate * own)[0]));
    }

    /// Adds, for each of some points, two fields for each root and degree. There are as many points as lanes at most.
    pub(super) fn add_series(&self, points: &[Vec2], jets: &mut [Vec<Gauge>]) {
        let variables: Vec<_> = points.iter().map(|&at| self.variable(at)).collect();
        let roots: usize = self.roots.clusters.iter().map(Vec::len).sum();
        let (first, width, mut table) = (jets[0].len(), self.degree + 1, Vec::new());
        jets.iter_mut().for_each(|own| own.resize(first + 2 * roots * self.degree, Gauge::zeros()));
        for (cluster, family) in self.roots.clusters.iter().zip(&self.families) {
            // Newton's polynomial through each root twice has the value and the derivative of f at the cluster's block.
            let nodes = cluster.repeat(2);
            let lanes = |&node: &usize| {
                let own = |lane: usize| variables[lane.min(points.len() - 1)][0][(node, node)];
                Lanes::from_fn(|lane| [own(lane).re, own(lane).im])
            };
            let marked: Vec<_> =
                nodes.iter().map(lanes).zip(0..).map(|(own, i)| (own, i == 0)).collect();
            family.divided_differences(&marked, &mut table);
            for (lane, ([variable, rate, _], jets)) in variables.iter().zip(&mut *jets).enumerate()
            {
                for &root in cluster {
                    let (mut value, mut slope) =
                        (Column::ith(root, Complex64::ONE), Column::zeros());
                    for (row, &node) in nodes.iter().enumerate() {
                        let [real, turned] = self.roots.jet(value, rate * slope);
                        for degree in 1..width {
                            let factor = table[row * width + degree].get(lane);
                            let place = first + 2 * (roots * (degree - 1) + root);
                            jets[place] += factor.re * real + factor.im * turned;
                            jets[place + 1] += factor.re * turned - factor.im * real;
                        }
                        let shifted =
                            variable - Small::from_diagonal_element(variable[(node, node)]);
                        (value, slope) = (shifted * value, shifted * slope + value);
                    }
                }
            }
        }
    }
}
