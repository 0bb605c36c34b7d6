//! Forces on points and along lines.
//!
//! Each goes to the walls that it lies on, and is a singular edge for the refinement. Its energy is infinite, and
//! nearly all of that is of no account to the probes and supports: see [`Site::relevance`].

use trefftz_core::quadrature::gauss;
use trefftz_core::{Face, Plane, Vec3};
use trefftz_mesh::{Polyhedra, show_position};

use super::ridges::Ridge;
use super::site::Site;
use crate::error::{Error, Result};

/// The fields around a load are taken to be smooth within this share of the model's size at most.
const WIDEST_CLEARANCE: f64 = 0.25;

/// The points on each wall that a line crosses.
const POINTS: usize = 16;

/// A load on one straight line, or on a point if the ends are the same.
#[derive(Clone, Copy)]
pub(super) struct Concentrated {
    pub(super) load: usize,
    pub(super) line: Ridge,
    /// The distance to the nearest probe or other singular edge.
    clearance: f64,
}

/// A part of such a load: its wall, its point there, and the factor on its value.
pub(super) type Part = (usize, Vec3, f64);

impl Concentrated {
    pub(super) fn new(load: usize, ends: [Vec3; 2]) -> Self {
        Self { load, line: Ridge { ends, is_strong: true }, clearance: f64::INFINITY }
    }

    fn length(&self) -> f64 {
        (self.line.ends[1] - self.line.ends[0]).norm()
    }

    fn at(&self, share: f64) -> Vec3 {
        self.line.ends[0].lerp(&self.line.ends[1], share)
    }

    /// The shares of its length between which it is below all of some planes, or within a margin of that.
    fn below(&self, mut planes: impl Iterator<Item = Plane>, margin: f64) -> Option<[f64; 2]> {
        planes.try_fold([0.0_f64, 1.0], |[first, last], plane| {
            let [from, to] = self.line.ends.map(|end| plane.height_of(end));
            let crossing = (from / (from - to)).clamp(0.0, 1.0);
            match [from <= margin, to <= margin] {
                [true, true] => Some([first, last]),
                [true, false] => Some([first.min(crossing), last.min(crossing)])
                    .filter(|_| crossing >= first - 1e-9),
                [false, true] => Some([first.max(crossing), last.max(crossing)])
                    .filter(|_| crossing <= last + 1e-9),
                [false, false] => None,
            }
        })
    }

    /// The ends of its part within the planes of some faces.
    pub(super) fn within(&self, faces: &[Face], snap: f64) -> Option<[Vec3; 2]> {
        Some(self.below(faces.iter().map(Face::plane), snap)?.map(|share| self.at(share)))
    }

    /// The shares between which it lies on a face.
    fn on(&self, face: &Face, snap: f64) -> Option<[f64; 2]> {
        self.line.ends.iter().all(|&end| face.plane().height_of(end).abs() <= snap).then_some(())?;
        let beside =
            |[a, b]: [Vec3; 2]| Plane::through(a, (b - a).cross(&face.normal()).normalize());
        self.below(face.sides().map(beside), snap)
    }

    /// The walls that it lies on share it by their areas, and those of the boundary come first.
    pub(super) fn parts(&self, mesh: &Polyhedra, snap: f64) -> Result<Vec<Part>> {
        let walls = (0..mesh.walls.len()).filter(|&wall| !mesh.is_hidden(wall));
        let spans: Vec<(usize, [f64; 2])> = walls
            .filter_map(|wall| Some((wall, self.on(&mesh.walls[wall].face, 2.0 * snap)?)))
            .collect();
        let mut breaks: Vec<f64> = spans.iter().flat_map(|own| own.1).chain([0.0, 1.0]).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let mut parts = Vec::new();
        for (from, to) in breaks.iter().copied().zip(breaks[1..].iter().copied()) {
            let covering = spans.iter().filter(|own| own.1[0] <= from && to <= own.1[1]);
            let mut walls: Vec<usize> = covering.map(|own| own.0).collect();
            if walls.iter().any(|&wall| mesh.walls[wall].is_boundary()) {
                walls.retain(|&wall| mesh.walls[wall].is_boundary());
            }
            let length = (to - from) * self.length();
            if walls.is_empty() && (self.length() == 0.0 || length > 100.0 * snap) {
                return Err(Error::input(format!(
                    "at {} the load is outside the solid, or in or beside an inclusion",
                    show_position(self.at(0.5 * (from + to)))
                )));
            }
            let area: f64 = walls.iter().map(|&wall| mesh.walls[wall].face.area()).sum();
            let (count, size) = if length > 0.0 { (POINTS, length) } else { (1, 1.0) };
            for wall in walls {
                let size = size * mesh.walls[wall].face.area() / area;
                parts.extend(gauss(count).iter().map(|&(node, weight)| {
                    (wall, self.at(from + 0.5 * (1.0 + node) * (to - from)), 0.5 * weight * size)
                }));
            }
        }
        Ok(parts)
    }
}

impl Site {
    /// Makes ridges of the concentrated loads, once the others are known.
    pub(super) fn add_load_ridges(&mut self) {
        let (snap, widest) = (self.geometry.snap(), WIDEST_CLEARANCE * self.geometry.size());
        for own in &mut self.conditions.concentrated {
            let probes =
                self.model.probes.iter().map(|probe| own.line.distance(probe.at.value.0.into()));
            let ridges = self.ridges.iter().map(|ridge| {
                let mutual = [(ridge, &own.line), (&own.line, ridge)];
                let all = mutual.map(|(line, other)| other.ends.map(|end| line.distance(end)));
                all.concat().into_iter().fold(widest, f64::min)
            });
            own.clearance =
                probes.chain(ridges).filter(|&gap| gap > 2.0 * snap).fold(widest, f64::min);
        }
        self.ridges.extend(self.conditions.concentrated.iter().map(|own| own.line));
    }

    /// Those of one case.
    pub(super) fn concentrated(&self, case: usize) -> impl Iterator<Item = &Concentrated> {
        self.conditions
            .concentrated
            .iter()
            .filter(move |own| self.cases[case].factors[own.load] != 0.0)
    }

    /// The numbers of the concentrated loads on a point.
    pub(super) fn loads_at(&self, at: Vec3) -> impl Iterator<Item = usize> {
        let is_on = move |own: &&Concentrated| own.line.distance(at) <= 2.0 * self.geometry.snap();
        self.conditions.concentrated.iter().filter(is_on).map(|own| own.load)
    }

    /// The share of the energy around a place that counts. Cells of size r at a load miss its third moments, which is
    /// felt as (r / d)³ at a distance d. Their energy goes as 1 / r at a point, and stays the same along a line.
    pub(super) fn relevance(&self, case: usize, at: Vec3) -> f64 {
        let of_load = |own: &Concentrated| {
            (own.line.distance(at) / own.clearance).powi(if own.length() > 0.0 { 3 } else { 4 })
        };
        self.concentrated(case).map(of_load).fold(1.0, f64::min)
    }
}
