//! The constraints and springs of the supports on one layout.

use std::collections::HashMap;

use nalgebra::{DMatrix, DVector};
use trefftz_assembly::{Constraints, Reduction};
use trefftz_core::Vec3;
use trefftz_core::quadrature::{gauss, legendre};
use trefftz_mesh::show_number;

use super::holds::{Along, Hold, PARALLEL};
use super::layout::{Layout, Push};
use crate::analysis::rigid::Action;
use crate::error::{Error, Result};

/// Points along a side, beyond its order, at which prescribed values and springs are integrated.
const EXTRA_POINTS: usize = 10;

/// Where curved sides meet at a smaller angle, they stand for one smooth curve.
const SMOOTH: f64 = 0.05;

/// A sliding edge that bends by less than this is likely to stand for a curve.
const FACET: f64 = 0.45;

/// Where a constraint comes from.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) support: usize,
    pub(super) at: Vec3,
    pub(super) kind: SourceKind,
}

/// A vertex comes with the direction that is held.
#[derive(Clone, Copy)]
pub(super) enum SourceKind {
    Side,
    EndOfSide(usize, Vec3),
    Point(usize, Vec3),
}

/// The springs of one hold on one edge or at one point.
pub(super) struct Spring {
    pub(super) support: usize,
    /// Set if it is at a point.
    pub(super) vertex: Option<usize>,
    /// Unit actions, each with its stiffness.
    samples: Vec<(Push, f64)>,
    pub(super) unknowns: Vec<usize>,
    pub(super) stiffness: DMatrix<f64>,
}

impl Spring {
    /// What it puts on the structure, each with the energy that it stores.
    pub(super) fn pushes<'a>(
        &'a self,
        layout: &'a Layout,
        values: &'a [f64],
    ) -> impl Iterator<Item = (Push, f64)> + 'a {
        self.samples.iter().map(|(unit, stiffness)| {
            let stretch: f64 =
                unit.terms(layout).map(|(unknown, weight)| weight * values[unknown]).sum();
            (unit.times(-stiffness * stretch), 0.5 * stiffness * stretch * stretch)
        })
    }
}

pub(super) struct Supports {
    pub(super) constraints: Constraints,
    /// For the first constraints. The others carry no reaction: they level electrodes, tie outer edges and pin free motions.
    pub(super) sources: Vec<Source>,
    pub(super) springs: Vec<Spring>,
    /// Unit actions that the supports can put on each body.
    pub(super) grips: Vec<(usize, Action)>,
    /// For each support that is a floating electrode, an unknown that is its potential.
    pub(super) electrodes: HashMap<usize, usize>,
}

fn unit(layout: &Layout, hold: &Hold, edge: usize, xi: f64) -> Push {
    let mut effect = [Vec3::zeros(); 2];
    effect[usize::from(hold.is_rotation)] = hold.direction(layout.view(), edge, xi);
    if hold.is_rotation {
        let normal = layout.view().axes_of_edge(edge).normal();
        effect[1] -= normal * normal.dot(&effect[1]);
    }
    Push { edge, xi, effect }
}

impl Supports {
    pub(super) fn new(layout: &Layout, warnings: &mut Vec<String>) -> Result<Self> {
        let (site, view) = (&layout.site, layout.view());
        // With this scale, no constraint is solved for a mean strain.
        let scales = (0..layout.unknowns()).map(|unknown| {
            if layout.means.contains(&unknown) { 10.0 * site.surface.size } else { 1.0 }
        });
        let constraints = Constraints::new(scales.collect());
        let mut this = Self {
            constraints,
            sources: Vec::new(),
            springs: Vec::new(),
            grips: Vec::new(),
            electrodes: HashMap::new(),
        };
        let all = || {
            (0..layout.orders.len()).flat_map(|edge| {
                layout
                    .lining(edge)
                    .into_iter()
                    .flat_map(|lining| &lining.holds)
                    .map(move |hold| (edge, hold))
            })
        };
        let holds = || all().filter(|entry| !entry.1.floats(&site.model.supports));
        let mut directions: HashMap<usize, Vec<Vec3>> = HashMap::new();
        for (edge, hold) in holds().filter(|entry| entry.1.spring.is_none() && !entry.1.is_rotation)
        {
            for (vertex, xi) in layout.tiling.edges()[edge].vertices.into_iter().zip([-1.0, 1.0]) {
                let (own, known) = (
                    hold.direction(view, edge, xi),
                    directions.entry(layout.nodes.0[vertex]).or_default(),
                );
                let within = |angle: f64| {
                    known.iter().copied().find(|other| other.cross(&own).norm() <= angle)
                };
                let same = within(if hold.along == Along::Across { SMOOTH } else { PARALLEL });
                if same.is_none()
                    && within(FACET).is_some()
                    && !warnings.iter().any(|warning| warning.starts_with("a sliding edge"))
                {
                    warnings.push(format!("a sliding edge bends at {}, and cannot slide past that corner; for a curve, use arcs or a second-order mesh", site.surface.show(view.position(vertex))));
                }
                known.extend(same.is_none().then_some(own));
                this.hold_node(layout, hold, SourceKind::EndOfSide, vertex, same.unwrap_or(own))?;
            }
        }
        for (edge, hold) in holds() {
            let (curve, rule) =
                (layout.tiling.edges()[edge].curve, gauss(layout.orders[edge] + EXTRA_POINTS));
            if hold.spring.is_some() {
                this.add_spring(
                    layout,
                    hold,
                    edge,
                    None,
                    rule.iter().map(|&(xi, weight)| (xi, weight * curve.tangent(xi).norm())),
                )?;
            } else {
                this.hold_side(layout, hold, edge, rule)?;
            }
        }
        for &(vertex, ref hold) in &site.point_holds {
            let Some((edge, xi)) = layout.as_end(vertex) else { continue };
            if hold.spring.is_some() {
                this.add_spring(layout, hold, edge, Some(vertex), [(xi, 1.0)].into_iter())?;
            } else {
                this.hold_node(
                    layout,
                    hold,
                    SourceKind::Point,
                    vertex,
                    hold.direction(view, edge, xi),
                )?;
                this.grips.push(unit(layout, hold, edge, xi).action(layout));
            }
        }
        for (edge, hold) in all().filter(|entry| entry.1.floats(&site.model.supports)) {
            this.level_potential(layout, hold.support, edge);
        }
        if let Some(volume) = &site.volume {
            volume.constrain(layout, &mut this.constraints, &mut this.grips);
        }
        Ok(this)
    }

    fn level_potential(&mut self, layout: &Layout, support: usize, edge: usize) {
        let potentials = layout.tiling.edges()[edge]
            .vertices
            .map(|vertex| layout.node_unknowns(vertex).start + 2);
        let common = *self.electrodes.entry(support).or_insert(potentials[0]);
        for own in potentials.into_iter().filter(|&own| own != common) {
            self.constraints.add([(own, 1.0), (common, -1.0)], 0.0);
        }
        for mode in layout.modes(edge).skip(2).step_by(3) {
            self.constraints.add([(mode, 1.0)], 0.0);
        }
    }

    fn hold_node(
        &mut self,
        layout: &Layout,
        hold: &Hold,
        kind: fn(usize, Vec3) -> SourceKind,
        vertex: usize,
        direction: Vec3,
    ) -> Result<()> {
        let at = layout.view().position(vertex);
        let value = hold.value(&layout.site.model.supports[hold.support], direction, at)?;
        self.constraints.add(layout.node_unknowns(vertex).zip(direction.iter().copied()), value);
        self.sources.push(Source { support: hold.support, at, kind: kind(vertex, direction) });
        Ok(())
    }

    /// Holds a component against as many Legendre polynomials as it has freedoms between the ends.
    fn hold_side(
        &mut self,
        layout: &Layout,
        hold: &Hold,
        edge: usize,
        rule: &[(f64, f64)],
    ) -> Result<()> {
        let (view, count) = (layout.view(), layout.orders[edge] - usize::from(!hold.is_rotation));
        let empty =
            (layout.edge_unknowns(edge).map(|unknown| (unknown, 0.0)).collect::<Vec<_>>(), 0.0);
        let (mut rows, mut polynomials) = (vec![empty; count], vec![0.0; count]);
        for &(xi, weight) in rule {
            let value = hold.value(
                &layout.site.model.supports[hold.support],
                hold.direction(view, edge, xi),
                view.point(edge, xi),
            )?;
            let terms: Vec<_> = unit(layout, hold, edge, xi).terms(layout).collect();
            legendre(xi, &mut polynomials);
            for ((sums, target), polynomial) in rows.iter_mut().zip(&polynomials) {
                *target += weight * polynomial * value;
                sums.iter_mut()
                    .zip(&terms)
                    .for_each(|(sum, term)| sum.1 += weight * polynomial * term.1);
            }
        }
        for (terms, value) in rows {
            self.constraints.add(terms, value);
            self.sources.push(Source {
                support: hold.support,
                at: view.point(edge, 0.0),
                kind: SourceKind::Side,
            });
        }
        self.grips.extend([-1.0, 0.0, 1.0].map(|xi| unit(layout, hold, edge, xi).action(layout)));
        Ok(())
    }

    fn add_spring(
        &mut self,
        layout: &Layout,
        hold: &Hold,
        edge: usize,
        vertex: Option<usize>,
        rule: impl Iterator<Item = (f64, f64)>,
    ) -> Result<()> {
        let Some(stated) = &hold.spring else { return Ok(()) };
        let unknowns: Vec<usize> = layout.edge_unknowns(edge).collect();
        let mut spring = Spring {
            support: hold.support,
            vertex,
            samples: Vec::new(),
            stiffness: DMatrix::zeros(unknowns.len(), unknowns.len()),
            unknowns,
        };
        for (xi, weight) in rule {
            let (push, stiffness) =
                (unit(layout, hold, edge, xi), stated.in_space(layout.view().point(edge, xi))?);
            if stiffness < 0.0 {
                return Err(Error::input(format!(
                    "a spring's stiffness is {}, and must not be negative",
                    show_number(stiffness)
                ))
                .at(&stated.origin));
            }
            let shape = DVector::from_iterator(
                spring.unknowns.len(),
                push.terms(layout).map(|term| term.1),
            );
            spring.stiffness.ger(weight * stiffness, &shape, &shape, 1.0);
            spring.samples.push((push, weight * stiffness));
            self.grips.extend((stiffness > 0.0).then(|| push.action(layout)));
        }
        self.springs.push(spring);
        Ok(())
    }

    pub(super) fn eliminate(&self, layout: &Layout) -> Result<Reduction> {
        self.constraints.eliminate().map_err(|conflict| {
            let [earlier, later] = [conflict.earlier, conflict.later]
                .map(|constraint| self.sources[constraint.min(self.sources.len() - 1)]);
            let (first, second, place) =
                (earlier.support + 1, later.support + 1, layout.site.surface.show(later.at));
            let who = if first == second {
                format!("support {first} prescribes")
            } else {
                format!("supports {first} and {second} prescribe")
            };
            Error::input(format!("{who} different values at {place}"))
                .at(&layout.site.model.supports[later.support].origin)
                .help("a displacement or a potential cannot jump along the structure")
        })
    }
}
