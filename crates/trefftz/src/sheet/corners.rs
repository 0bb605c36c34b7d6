//! Which fields have one finite value on the lines of the first mesh, and where those lines end or meet.

use std::f64::consts::TAU;

use nalgebra::Matrix3;
use trefftz_core::{Axes, Vec2, Vec3};
use trefftz_piezo::{GrainFlank, GrainWedge};
use trefftz_plane::{CornerStress, Flank, Wedge};
use trefftz_plate::{EdgeCondition, lowest_exponent};

use super::holds::{Hold, PARALLEL, projector};
use super::loads::per_length;
use super::site::Site;
use super::stiffness::Stiffness;
use crate::model::Restraint;
use crate::surface::leader;

/// A line that bends by less is straight, as far as an exponent can show.
const STRAIGHT: f64 = 2e-3;

/// The exponents of a stress that grows like a logarithm or depends on the direction, and of such a shear.
const BARELY: [f64; 2] = [0.999, 1.999];

/// What a corner is graded for if its exponents are not known.
const GUESS: f64 = 0.75;

/// Below this exponent the moments at a corner are finite, but no mesh comes near enough to see them.
const RESOLVED: f64 = 1.3;

/// Which fields have a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Defined {
    pub(super) displacement: bool,
    pub(super) forces: bool,
    pub(super) moments: bool,
    pub(super) shears: bool,
}

impl Defined {
    pub(super) const ALL: Self =
        Self { displacement: true, forces: true, moments: true, shears: true };
    pub(super) const NOTHING: Self =
        Self { displacement: false, forces: false, moments: false, shears: false };
    pub(super) const DISPLACEMENT: Self = Self { displacement: true, ..Self::NOTHING };

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            displacement: self.displacement && other.displacement,
            forces: self.forces && other.forces,
            moments: self.moments && other.moments,
            shears: self.shears && other.shears,
        }
    }
}

/// Near it, the membrane's forces and the moments go with r^(λ-1).
#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// The λ of the membrane and of bending.
    pub(super) exponents: [f64; 2],
    /// Whether those are only a guess.
    pub(super) is_junction: bool,
    /// The membrane's forces if the edges decide them, with the axes that they are in.
    pub(super) forces: Option<(Axes, [f64; 3])>,
}

impl Corner {
    const SMOOTH: Self = Self { exponents: [f64::INFINITY; 2], is_junction: false, forces: None };
    const JUNCTION: Self = Self { exponents: [GUESS; 2], is_junction: true, forces: None };

    pub(super) fn exponent(&self) -> f64 {
        self.exponents[0].min(self.exponents[1])
    }

    pub(super) fn defined(&self) -> Defined {
        let [membrane, bending] = self.exponents;
        Defined {
            displacement: true,
            forces: membrane > 1.0,
            moments: bending > RESOLVED,
            shears: bending > 2.0,
        }
    }
}

/// An edge of the first mesh with the others on its fold, seen from one of its points.
pub(super) struct Line<'a> {
    site: &'a Site,
    edge: usize,
    xi: f64,
    /// For each cell beside it: the unit vector into that cell, and its section.
    wings: Vec<(Vec3, Stiffness)>,
    holds: Vec<(usize, &'a Hold)>,
    /// Those of the case, with their factors.
    loads: Vec<(usize, f64)>,
}

impl<'a> Line<'a> {
    pub(super) fn new(site: &'a Site, edge: usize, xi: f64, factors: &[f64]) -> Self {
        let (view, tiling) = (site.surface.view(), &site.surface.tiling);
        let wings = tiling.twins(edge).flat_map(|twin| {
            let (side, axes) = (&tiling.edges()[twin], view.axes_of_edge(twin));
            side.cells.into_iter().zip([-1.0, 1.0]).filter_map(move |(cell, sign)| {
                Some((
                    sign * axes.vector(side.curve.normal(xi).normalize()),
                    site.makes[cell?].stiffness,
                ))
            })
        });
        let holds = tiling
            .twins(edge)
            .flat_map(|twin| site.linings[twin].holds.iter().map(move |hold| (twin, hold)));
        let loads = site.linings[leader(tiling, edge)]
            .loads
            .iter()
            .map(|&load| (load, factors[load]))
            .filter(|load| load.1 != 0.0);
        Self {
            site,
            edge,
            xi,
            wings: wings.collect(),
            holds: holds.collect(),
            loads: loads.collect(),
        }
    }

    fn axes(&self) -> &'a Axes {
        self.site.surface.view().axes_of_edge(self.edge)
    }

    /// From an end, the unit vector along it.
    fn direction(&self) -> Vec3 {
        -self.xi
            * self.axes().vector(
                self.site.surface.tiling.edges()[self.edge].curve.tangent(self.xi).normalize(),
            )
    }

    /// Whether one section goes on across it in one plane.
    fn is_flush(&self) -> bool {
        matches!(self.wings[..], [(a, first), (b, second)] if (a + b).norm() <= PARALLEL && first == second)
    }

    /// The force per length at ξ. A value that is no number is reported when the load is integrated.
    fn force(&self, xi: f64) -> Vec3 {
        let of_load = |&(load, factor): &(usize, f64)| {
            per_length(
                self.site.surface.view(),
                &self.site.model.loads[load],
                self.wings[0].1.thickness,
                (self.edge, xi),
            )
            .map(|force| factor * force)
        };
        self.loads.iter().filter_map(|load| of_load(load).ok()).sum()
    }

    fn directions(&self, is_rotation: bool) -> impl Iterator<Item = Vec3> + '_ {
        let own = self.holds.iter().filter(move |entry| entry.1.is_rotation == is_rotation);
        own.map(|&(edge, hold)| hold.direction(self.site.surface.view(), edge, self.xi))
    }

    /// The displacements that it holds rigidly.
    pub(super) fn rigid_directions(&self) -> impl Iterator<Item = Vec3> + '_ {
        let rigid =
            self.holds.iter().filter(|entry| !entry.1.is_rotation && entry.1.spring.is_none());
        rigid.map(|&(edge, hold)| hold.direction(self.site.surface.view(), edge, self.xi))
    }

    /// What is the same on both sides of it.
    pub(super) fn continuous(&self) -> Defined {
        if !self.is_flush() {
            return Defined::DISPLACEMENT;
        }
        let forces = [-1.0, 0.0, 1.0]
            .map(|xi| self.force(xi))
            .into_iter()
            .filter_map(|force| force.try_normalize(0.0));
        let (normal, all): (_, Vec<Vec3>) =
            (self.axes().normal(), forces.chain(self.directions(false)).collect());
        let moments = self.directions(true).next().is_none();
        let forces = all.iter().all(|force| force.cross(&normal).norm() <= PARALLEL);
        let shears = moments && all.iter().all(|force| force.dot(&normal).abs() <= PARALLEL);
        // A piezoelectric's stresses jump with its electric displacement.
        Defined {
            displacement: true,
            forces: forces && (shears || self.site.surface.dimension == 3),
            moments,
            shears,
        }
    }

    fn goes_on_in(&self, other: &Self) -> bool {
        let supports = |line: &Self| {
            line.holds
                .iter()
                .map(|entry| entry.1.support)
                .collect::<std::collections::BTreeSet<_>>()
        };
        let has_twin = |wing: &(Vec3, Stiffness)| {
            other.wings.iter().any(|twin| (twin.0 - wing.0).norm() <= STRAIGHT && twin.1 == wing.1)
        };
        (self.direction() + other.direction()).norm() <= STRAIGHT
            && self.wings.len() == other.wings.len()
            && self.wings.iter().all(has_twin)
            && self.loads == other.loads
            && supports(self) == supports(other)
    }

    /// Whether it lies in a plane of symmetry that is square to a direction.
    fn mirrors(&self, direction: Vec3) -> bool {
        let is_mirror = |entry: &(usize, &Hold)| {
            self.site.model.supports[entry.1.support].restraint == Some(Restraint::Symmetry)
                && entry.1.spring.is_none()
        };
        !self.holds.is_empty()
            && self.holds.iter().all(is_mirror)
            && self.loads.is_empty()
            && self.directions(false).all(|normal| normal.cross(&direction).norm() <= STRAIGHT)
    }

    /// The derivative along it of the displacement that its supports prescribe along an axis.
    fn stretch(&self, axis: Vec3) -> f64 {
        const STEP: f64 = 1e-5;
        let mut holds: Vec<&Hold> =
            self.holds.iter().map(|entry| entry.1).filter(|hold| !hold.is_rotation).collect();
        holds.dedup_by_key(|hold| hold.support);
        let [here, near, far] = [0.0, 1.0, 2.0].map(|steps| {
            let point = self.site.surface.view().point(self.edge, self.xi * (1.0 - steps * STEP));
            holds
                .iter()
                .filter_map(|hold| {
                    hold.value(&self.site.model.supports[hold.support], axis, point).ok()
                })
                .sum::<f64>()
        });
        (4.0 * (near - here) - (far - here))
            / (2.0
                * STEP
                * self.site.surface.tiling.edges()[self.edge].curve.tangent(self.xi).norm())
    }

    /// Its conditions for the membrane and for bending, unless they are coupled or elastic.
    fn flank(&self, axes: &Axes) -> Option<(Flank, EdgeCondition)> {
        let (normal, held) = (axes.normal(), projector(self.directions(false)));
        let deflection = (held * normal).norm() > 0.5;
        let in_plane: Matrix3<f64> = held - f64::from(deflection) * normal * normal.transpose();
        let is_simple = self.holds.iter().all(|entry| entry.1.spring.is_none())
            && self.site.linings[self.edge].contacts.is_empty()
            && !self.site.linings[self.edge].is_outer;
        if !is_simple || self.wings.len() != 1 || (in_plane * normal).norm() > PARALLEL {
            return None;
        }
        let (rank, direction) = (in_plane.trace().round() as usize, axes.project(self.direction()));
        let widest = in_plane.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        let axis = if rank == 1 { axes.project(widest.into()).normalize() } else { direction };
        let (is_held, pair) = (
            [rank > 0, rank > 1],
            [axis, Vec2::new(-axis.y, axis.x)].map(|axis| axes.vector(axis)),
        );
        let values = [0, 1].map(|row| {
            if is_held[row] { self.stretch(pair[row]) } else { self.force(self.xi).dot(&pair[row]) }
        });
        let turns =
            |about: Vec3| self.directions(true).any(|held| held.dot(&about).abs() > PARALLEL);
        Some((
            Flank { direction, axis, is_held, values },
            EdgeCondition {
                deflection: deflection || turns(self.wings[0].0),
                slope: turns(self.direction()),
            },
        ))
    }
}

/// The corner between two free edges of one plane and one section.
fn wedge(site: &Site, vertex: usize, mut lines: [&Line<'_>; 2]) -> Option<Corner> {
    let axes = lines[0].axes();
    if axes.project(lines[0].direction()).perp(&axes.project(lines[0].wings[0].0)) < 0.0 {
        lines.reverse();
    }
    let [(first, first_bending), (second, second_bending)] =
        [lines[0].flank(axes)?, lines[1].flank(axes)?];
    let angle = site
        .node_at(vertex)
        .iter()
        .map(|&vertex| site.surface.view().angle_at(vertex))
        .sum::<f64>()
        .min(TAU);
    let Stiffness { elasticity, rigidity, .. } = lines[0].wings[0].1;
    let wedge = Wedge { flanks: [first, second], angle, elasticity };
    let noise = 1e-7
        * lines
            .iter()
            .flat_map(|line| [-1.0, 0.0, 1.0].map(|xi| line.force(xi).norm()))
            .fold(0.0, f64::max);
    let make = &site.makes[site.surface.view().cell_of(lines[0].edge)];
    if let Some(medium) = make.medium.as_deref().filter(|_| make.stiffness.general.is_some()) {
        let flank = |line: &Line<'_>, elastic: Flank, across: EdgeCondition| {
            let value =
                if across.deflection { line.stretch(Vec3::z()) } else { line.force(line.xi).z };
            GrainFlank { elastic, is_electrode: across.deflection, value }
        };
        let wedge = GrainWedge {
            flanks: [
                flank(lines[0], first, first_bending),
                flank(lines[1], second, second_bending),
            ],
            angle,
            medium,
        };
        let exponent = wedge.lowest_exponent().min(if wedge.has_uniform_state(noise) {
            f64::INFINITY
        } else {
            BARELY[0]
        });
        return Some(Corner { exponents: [exponent, f64::INFINITY], ..Corner::SMOOTH });
    }
    // Along a curve that slides, the stress depends on how far it has slid.
    let slides_round = lines.iter().zip([first, second]).any(|(line, flank)| {
        flank.is_held[0] != flank.is_held[1]
            && site.surface.tiling.edges()[line.edge].curve.is_curved()
    });
    let (membrane, forces) = match wedge.corner_stress(noise) {
        CornerStress::Undefined => (BARELY[0], None),
        CornerStress::Known(forces) if !slides_round => (f64::INFINITY, Some((*axes, forces))),
        _ => (f64::INFINITY, None),
    };
    let is_loaded = lines.iter().any(|line| line.force(line.xi).dot(&axes.normal()).abs() > noise);
    let bending = rigidity.map_or(f64::INFINITY, |rigidity| {
        lowest_exponent(angle, [first_bending, second_bending], rigidity.poisson)
            .min(if is_loaded { BARELY[1] } else { f64::INFINITY })
    });
    Some(Corner {
        exponents: [membrane.min(wedge.lowest_exponent()), bending],
        is_junction: false,
        forces,
    })
}

/// The lines that end at the node of a vertex of the first mesh.
pub(super) fn lines_at<'a>(site: &'a Site, vertex: usize, factors: &[f64]) -> Vec<Line<'a>> {
    let tiling = &site.surface.tiling;
    let ends = site.node_at(vertex).iter().flat_map(|&vertex| {
        tiling
            .edges_at(vertex)
            .iter()
            .map(move |&edge| (edge, [-1.0, 1.0][tiling.edges()[edge].end_at(vertex)]))
    });
    ends.filter(|end| leader(tiling, end.0) == end.0)
        .map(|(edge, xi)| Line::new(site, edge, xi, factors))
        .collect()
}

/// The corner at a vertex of the first mesh, under loads with these factors. Forces at points are not looked at.
pub(super) fn corner(site: &Site, vertex: usize, factors: &[f64]) -> Corner {
    if site.pairings.iter().any(|pairing| pairing.sharp_vertices.contains(&vertex)) {
        return Corner { exponents: [0.5, f64::INFINITY], ..Corner::JUNCTION };
    }
    let mut lines = lines_at(site, vertex, factors);
    lines.retain(|line| !(line.is_flush() && line.holds.is_empty() && line.loads.is_empty()));
    let is_smooth = |lines: &[&Line<'_>]| {
        let is_mirrored = |own: usize| {
            lines.len() > 1
                && (0..lines.len())
                    .all(|other| other == own || lines[other].mirrors(lines[own].direction()))
        };
        lines.is_empty()
            || matches!(lines, [first, second] if first.goes_on_in(second))
            || (0..lines.len()).any(is_mirrored)
    };
    let (loaded, main): (Vec<&Line<'_>>, Vec<&Line<'_>>) =
        lines.iter().partition(|line| line.is_flush() && line.holds.is_empty());
    let mut corner = match main[..] {
        [first, second] if first.goes_on_in(second) => Corner::SMOOTH,
        [first, second] if let Some(corner) = wedge(site, vertex, [first, second]) => corner,
        _ if is_smooth(&main) => Corner::SMOOTH,
        _ => Corner::JUNCTION,
    };
    if !is_smooth(&lines.iter().collect::<Vec<_>>()) {
        for continuous in loaded.iter().map(|line| line.continuous()) {
            let limits = [(continuous.forces, BARELY[0]), (continuous.shears, BARELY[1])]
                .map(|(is_smooth, limit)| if is_smooth { f64::INFINITY } else { limit });
            corner.exponents = [0, 1].map(|part| corner.exponents[part].min(limits[part]));
        }
    }
    corner
}
