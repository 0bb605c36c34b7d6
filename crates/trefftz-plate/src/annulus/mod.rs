//! The thin plate around a round column or hole (Jirousek and N'Diaye, 1992, sections 2.2 to 3).
//!
//! Each solution meets the conditions at the rim and crosses any drop exactly, so only the cell's
//! outer sides are integrated. A column is a rigid disc whose w, rx and ry are three more unknowns
//! of the frame, the *hub*; whatever holds the column acts on those.

mod functions;
mod radial;

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use nalgebra::{Matrix2, Vector6};
use trefftz_core::quadrature::gauss;
use trefftz_core::{Basis, Polygon, Roughness, Side, Vec2};

use crate::{Cell, CellLoad};
use functions::Functions;
use radial::{Equation, Harmonic, Solution, Step};

/// Plain powers of r stay independent on a well-centred cell up to this degree.
pub(crate) const HIGHEST_DEGREE: usize = 28;

/// A column or hole with its drop. Equal ones may share it, and so its transfer matrices.
#[derive(Debug)]
pub struct Annulus {
    radius: f64,
    is_column: bool,
    /// Radius and relative thickness, outwards from the rim.
    profile: Vec<[f64; 2]>,
    poisson: f64,
    steps: Vec<Step>,
    harmonics: Vec<OnceLock<(Harmonic, [Solution; 2])>>,
}

impl PartialEq for Annulus {
    fn eq(&self, other: &Self) -> bool {
        (self.radius, self.is_column, &self.profile, self.poisson)
            == (other.radius, other.is_column, &other.profile, other.poisson)
    }
}

impl Annulus {
    /// `profile` is empty, or lists radius and thickness over the plate's from the rim outwards.
    /// The thickness is linear between its points, and steps where a radius repeats and at the end.
    pub fn new(radius: f64, is_column: bool, profile: Vec<[f64; 2]>, poisson: f64) -> Self {
        let outer = profile.last().map_or(radius, |last| last[0]);
        let rings = profile.windows(2).filter(|pair| pair[1][0] > pair[0][0]);
        let steps = rings
            .flat_map(|pair| {
                Step::between([pair[0][0] / outer, pair[0][1]], [pair[1][0] / outer, pair[1][1]])
            })
            .collect();
        Self {
            radius,
            is_column,
            profile,
            poisson,
            steps,
            harmonics: (0..=HIGHEST_DEGREE).map(|_| OnceLock::new()).collect(),
        }
    }

    /// The radius of the column or hole.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The radius from which on the plate has its own thickness.
    pub fn outer_radius(&self) -> f64 {
        self.profile.last().map_or(self.radius, |last| last[0])
    }

    /// Whether it has a hub.
    pub fn is_column(&self) -> bool {
        self.is_column
    }

    /// The radii between which the fields are smooth, from the rim outwards.
    pub fn radii(&self) -> Vec<f64> {
        let mut radii: Vec<f64> =
            std::iter::once(self.radius).chain(self.profile.iter().map(|point| point[0])).collect();
        radii.dedup();
        radii
    }

    /// The thickness over the plate's. A column's disc has that of the rim.
    fn thickness(&self, radius: f64) -> f64 {
        let t = (radius.max(self.radius) / self.outer_radius()).ln();
        self.step_at(t).map_or(1.0, |(_, step)| step.thickness(t)[0])
    }

    fn step_at(&self, t: f64) -> Option<(usize, &Step)> {
        let index = self.steps.partition_point(|step| step.from <= t).max(1) - 1;
        self.steps.get(index).filter(|_| t < 0.0).map(|step| (index, step))
    }

    /// The two solutions that meet the rim's conditions. From n = 2 on they begin with rⁿ and with
    /// rⁿ⁺². Below, the first has no resultant and the second is a force or moment on the hub.
    fn harmonic(&self, n: usize) -> &(Harmonic, [Solution; 2]) {
        self.harmonics[n].get_or_init(|| {
            let harmonic =
                Harmonic::new(Equation { n: n as f64, poisson: self.poisson }, &self.steps);
            let unit = |index: usize| Vector6::ith(index, 1.0);
            let mut starts = if self.is_column { [unit(2), unit(3)] } else { [unit(1), unit(0)] };
            if n == 1 && self.is_column {
                starts[0] += unit(3);
            } else if n >= 2 {
                let leading =
                    Matrix2::from_columns(&starts.map(|start| harmonic.solution(start).1.into()));
                let inverse = leading.try_inverse().unwrap_or_else(Matrix2::identity);
                starts = [0, 1]
                    .map(|term| inverse[(0, term)] * starts[0] + inverse[(1, term)] * starts[1]);
            }
            let solutions = starts.map(|start| harmonic.solution(start).0);
            (harmonic, solutions)
        })
    }

    pub(crate) fn basis(self: &Arc<Self>, cell: &Cell<'_>) -> Box<dyn Basis> {
        let is_wanted = |n: usize, term: usize| {
            if n < 2 { term == 0 || self.is_column } else { n + 2 * term <= cell.degree() }
        };
        let terms = (0..=cell.degree()).flat_map(|n| {
            (0..2)
                .filter(move |&term| is_wanted(n, term))
                .map(move |term| (n, self.harmonic(n).1[term].clone()))
        });
        Box::new(self.functions(cell, terms.collect(), 0.0))
    }

    pub(crate) fn particular(
        self: &Arc<Self>,
        cell: &Cell<'_>,
        load: &CellLoad,
    ) -> Option<Box<dyn Basis>> {
        let (place, on_disc) = match load {
            CellLoad::UnitPressure => (4, 1.0),
            CellLoad::Thickening => (5, self.thickness(0.0) - 1.0),
            _ => return None,
        };
        let start = Vector6::ith(place, self.radius.powi(4) / cell.rigidity.bending);
        Some(Box::new(self.functions(
            cell,
            vec![(0, self.harmonic(0).0.solution(start).0)],
            on_disc,
        )))
    }

    fn functions(
        self: &Arc<Self>,
        cell: &Cell<'_>,
        terms: Vec<(usize, Solution)>,
        pressure_on_disc: f64,
    ) -> Functions {
        let disc_load =
            if self.is_column { pressure_on_disc * PI * self.radius * self.radius } else { 0.0 };
        Functions {
            annulus: self.clone(),
            terms,
            bending: cell.rigidity.bending,
            hub_weight: cell.size(),
            disc_load,
        }
    }

    /// A load on a cell that is centred on the disc, as forces at points. `resultant_only` asks for just its sum and moments.
    pub(crate) fn rule(
        &self,
        polygon: &Polygon,
        load: &CellLoad,
        resultant_only: bool,
    ) -> Vec<(Vec2, f64)> {
        let points = 14;
        if resultant_only {
            // Whatever differs from a uniform pressure is symmetric about the centre.
            let rings = self
                .radii()
                .windows(2)
                .flat_map(|ring| {
                    gauss(2)
                        .iter()
                        .map(|&(node, weight)| {
                            (
                                0.5 * (ring[0] + ring[1] + node * (ring[1] - ring[0])),
                                weight * (ring[1] - ring[0]),
                            )
                        })
                        .collect::<Vec<_>>()
                })
                .collect::<Vec<_>>();
            let (disc, thickening) = (
                PI * self.radius * self.radius,
                rings
                    .into_iter()
                    .map(|(radius, width)| PI * radius * width * (self.thickness(radius) - 1.0))
                    .sum::<f64>(),
            );
            return match (load, self.is_column) {
                (CellLoad::Thickening, _) => {
                    vec![(Vec2::zeros(), thickening + disc * (self.thickness(0.0) - 1.0))]
                }
                (_, true) => polygon.area_rule(2),
                (_, false) => {
                    polygon.area_rule(2).into_iter().chain([(Vec2::zeros(), -disc)]).collect()
                }
            };
        }
        let mut rule = Vec::new();
        let radii: Vec<f64> =
            self.is_column.then_some(0.0).into_iter().chain(self.radii()).collect();
        for (side, &(xi, weight)) in polygon
            .sides()
            .iter()
            .flat_map(|side| gauss(points).iter().map(move |node| (side, node)))
        {
            let rim = side.point(xi);
            let angle = weight * rim.perp(&side.tangent(xi)) / rim.norm_squared();
            for (&from, to) in radii.iter().zip(radii[1..].iter().copied().chain([rim.norm()])) {
                rule.extend(gauss(points / 2).iter().map(|&(node, weight)| {
                    let radius = 0.5 * (from + to + node * (to - from));
                    let pressure = if matches!(load, CellLoad::Thickening) {
                        self.thickness(radius) - 1.0
                    } else {
                        1.0
                    };
                    (
                        radius * rim.normalize(),
                        pressure * angle * radius * 0.5 * weight * (to - from),
                    )
                }));
            }
        }
        rule
    }
}

/// The solutions have their poles at the origin.
impl Roughness for Annulus {
    fn is_too_long(&self, [start, middle, end]: [Vec2; 3]) -> bool {
        (end - start).norm() > 3.2 * middle.norm().min(start.norm()).min(end.norm())
    }
}

/// The circles at which an annulus' fields are not smooth, for curves that pass through it.
pub(crate) struct Rims<'a>(pub(crate) &'a Annulus);

impl Roughness for Rims<'_> {
    fn breaks(&self, side: &Side) -> Vec<f64> {
        self.0.radii().into_iter().flat_map(|radius| crossings(side, radius)).collect()
    }

    fn is_too_long(&self, [start, middle, end]: [Vec2; 3]) -> bool {
        (end - start).norm() > middle.norm().max(self.0.radius)
    }
}

/// The values of ξ at which a side meets a circle about the origin.
pub fn crossings(side: &Side, radius: f64) -> Vec<f64> {
    let corners =
        [Vec2::x(), Vec2::y(), -Vec2::x(), -Vec2::y(), Vec2::x()].map(|unit| radius * unit);
    corners
        .windows(2)
        .flat_map(|ends| side.meets(&Side::arc(ends[0], ends[1], 0.5 * PI), 1e-9 * radius))
        .map(|point| side.nearest(point).0)
        .collect()
}
