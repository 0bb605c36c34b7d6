//! What the openings do on the rim of a zone.
//!
//! A rim's unknowns d stand for the whole displacement, so supports and other materials need no change.
//! The zone's cells have d - P c, where c are the openings' amplitudes and P their projections on the walls' polynomials.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use nalgebra::Vector6;
use rayon::prelude::*;
use trefftz_core::{Face, Vec3, product};
use trefftz_voronoi::solid::Rule;

use crate::solid::layout::Layout;
use crate::solid::system::{System, balance};

/// A panel is halved if its middle is nearer to a front than this share of its diagonal.
const NEAREST: f64 = 0.8;

/// A panel has at least so many points each way.
const FEWEST_POINTS: usize = 4;

/// So many points are tabulated at once, and so many walls' products are kept at once.
const POINTS_AT_ONCE: usize = 256;
const WALLS_AT_ONCE: usize = 32;

/// The integrals over one wall, of the openings that are felt there.
struct Integrals {
    /// Their numbers.
    felt: Vec<usize>,
    /// A row for each unknown of the wall: P, and the work of the tractions.
    projections: Mat<f64>,
    tractions: Mat<f64>,
    /// The work of each one's tractions in each one's displacements.
    work: Mat<f64>,
}

/// The rim of one zone. Its matrices have a row for each of its unknowns, and a column for each opening of the model.
pub(super) struct Rim {
    pub(super) unknowns: Vec<usize>,
    pub(super) projections: Mat<f64>,
    pub(super) tractions: Mat<f64>,
}

impl Layout {
    /// A rule on a wall that keeps to one side of each crack, and closes in on the fronts.
    pub(super) fn rim_rule(&self, wall: usize, zone: usize) -> Rule {
        let (wall, snap) = (&self.mesh.walls[wall], self.site.geometry.snap());
        let cracks = || self.site.cracks_in(Some(zone)).map(|own| &self.openings[own]);
        let mut pieces = vec![wall.face.clone()];
        for disc in
            cracks().map(|own| own.disc()).filter(|own| own.section(&wall.face, snap).is_some())
        {
            let parts = |face: Face| face.cut(&disc.plane(), snap).unwrap_or([Some(face), None]);
            pieces = pieces.into_iter().flat_map(parts).flatten().collect();
        }
        let span = wall.face.span().norm();
        let needed = |&[a, b, c, d]: &[Vec3; 4]| {
            let (middle, diagonal) = (0.25 * (a + b + c + d), (c - a).norm().max((d - b).norm()));
            let is_clear =
                cracks().all(|own| own.disc().distance_to_front(middle) > NEAREST * diagonal);
            is_clear.then(|| {
                [0.5 * (b + c - a - d), 0.5 * (c + d - a - b)].map(|side| {
                    let ends = [-0.45, 0.45].map(|share| middle + share * side);
                    let phase = cracks().map(|own| own.phase(ends)).fold(0.0, f64::max);
                    let degree = wall.order as f64 * (2.0 * side.norm() / span).min(1.0);
                    FEWEST_POINTS + (0.5 * (degree + phase)).round() as usize
                })
            })
        };
        pieces.iter().flat_map(|face| face.rule(needed)).collect()
    }

    fn integrate(&self, wall: usize, zone: usize) -> Integrals {
        let (face, rule) = (&self.mesh.walls[wall].face, self.rim_rule(wall, zone));
        let sides = self
            .elements_at(wall)
            .map(|own| f64::from(own.and_then(|own| self.zone_of(own)) == Some(zone)));
        let (outwards, cracks) =
            ((sides[0] - sides[1]) * face.normal(), self.site.cracks_in(Some(zone)));
        let counts: Vec<(usize, usize)> = cracks
            .map(|own| {
                (
                    own,
                    rule.iter().map(|entry| self.openings[own].felt_at(entry.0)).max().unwrap_or(0),
                )
            })
            .collect();
        let felt: Vec<usize> =
            counts.iter().flat_map(|&(own, count)| self.openings_of(own).take(count)).collect();
        let nodes = self.of_walls[wall].len();
        let [mut projections, mut tractions] = [(); 2].map(|()| Mat::zeros(3 * nodes, felt.len()));
        let mut work = Mat::zeros(felt.len(), felt.len());
        for rule in rule.chunks(POINTS_AT_ONCE) {
            // A column for each axis and point, times the root of its weight.
            let mut tables = [(); 2].map(|()| Mat::<f64>::zeros(felt.len(), 3 * rule.len()));
            let mut shapes = self.shapes(wall, rule.iter().map(|own| own.0));
            for (point, &(at, weight)) in rule.iter().enumerate() {
                let (root, mut first) = (weight.sqrt(), 0);
                shapes.row_mut(point).iter_mut().for_each(|own| *own *= root);
                for &(crack, count) in &counts {
                    let values = self.openings[crack].on_surface(at, outwards);
                    for (kind, axis) in (0..6).map(|own| (own / 3, own % 3)) {
                        let column =
                            &mut tables[kind].col_as_slice_mut(axis * rule.len() + point)[first..];
                        column
                            .iter_mut()
                            .zip(&values)
                            .for_each(|(entry, own)| *entry = root * own[kind][axis]);
                    }
                    first += count;
                }
            }
            matmul(&mut work, Accum::Add, &tables[0], tables[1].transpose(), 1.0, Par::Seq);
            for (table, sums, factor) in [
                (&tables[0], &mut projections, face.area().recip()),
                (&tables[1], &mut tractions, 1.0),
            ] {
                for axis in 0..3 {
                    let moments =
                        product(table.subcols(axis * rule.len(), rule.len()), shapes.as_ref());
                    for (node, column) in moments.col_iter().enumerate() {
                        sums.row_mut(3 * node + axis)
                            .iter_mut()
                            .zip(column.iter())
                            .for_each(|(sum, own)| *sum += factor * own);
                    }
                }
            }
        }
        Integrals { felt, projections, tractions, work }
    }
}

impl Rim {
    /// Also adds the work of the openings on each other to `energy`.
    pub(super) fn new(layout: &Layout, zone: usize, energy: &mut Mat<f64>) -> Self {
        let walls: Vec<usize> =
            layout.walls().filter(|&wall| layout.site.is_rim(&layout.mesh, wall, zone)).collect();
        let nodes: Vec<_> =
            walls.iter().flat_map(|&wall| layout.of_walls[wall].iter().copied()).collect();
        let unknowns: Vec<usize> = nodes.iter().flat_map(|node| node.unknowns()).collect();
        let [mut projections, mut tractions] =
            [(); 2].map(|()| Mat::zeros(unknowns.len(), energy.ncols()));
        let mut first = 0;
        for walls in walls.chunks(WALLS_AT_ONCE) {
            let found: Vec<Integrals> = walls
                .par_iter()
                .with_max_len(1)
                .map(|&wall| layout.integrate(wall, zone))
                .collect();
            for own in found {
                let rows = first..first + own.tractions.nrows();
                for (column, &opening) in own.felt.iter().enumerate() {
                    projections.col_as_slice_mut(opening)[rows.clone()]
                        .copy_from_slice(own.projections.col_as_slice(column));
                    tractions.col_as_slice_mut(opening)[rows.clone()]
                        .copy_from_slice(own.tractions.col_as_slice(column));
                    own.felt
                        .iter()
                        .zip(own.work.col_as_slice(column))
                        .for_each(|(&other, work)| energy[(other, opening)] += work);
                }
                first = rows.end;
            }
        }
        let body = &layout.site.bodies[layout.site.zones[zone][0]];
        for opening in layout.site.cracks_in(Some(zone)).flat_map(|crack| layout.openings_of(crack))
        {
            balance(&nodes, body, Vector6::zeros(), tractions.col_as_slice_mut(opening));
        }
        Self { unknowns, projections, tractions }
    }

    /// The forces that are put back for each opening, on all unknowns: K P less the tractions, with the zone's stiffness K.
    pub(super) fn forces(&self, system: &System<'_>, zone: usize) -> Mat<f64> {
        let layout = system.layout;
        let mut forces = Mat::zeros(layout.unknowns, self.tractions.ncols());
        for (index, element) in
            system.elements.iter().enumerate().filter(|own| layout.zone_of(own.0) == Some(zone))
        {
            let unknowns: Vec<usize> =
                layout.of_elements[index].iter().flat_map(|node| node.unknowns()).collect();
            let on_rim = unknowns.iter().enumerate().filter_map(|(own, unknown)| {
                Some((own, self.unknowns.binary_search(unknown).ok()?))
            });
            let on_rim: Vec<(usize, usize)> = on_rim.collect();
            if on_rim.is_empty() {
                continue;
            }
            let stiffness = Mat::from_fn(unknowns.len(), on_rim.len(), |row, column| {
                element.matrices.stiffness(row, on_rim[column].0)
            });
            let shifts = Mat::from_fn(on_rim.len(), forces.ncols(), |row, column| {
                self.projections[(on_rim[row].1, column)]
            });
            for (mut sums, own) in
                forces.col_iter_mut().zip(product(stiffness.as_ref(), shifts.as_ref()).col_iter())
            {
                unknowns
                    .iter()
                    .zip(own.iter())
                    .for_each(|(&unknown, force)| sums[unknown] += force);
            }
        }
        for (mut sums, own) in forces.col_iter_mut().zip(self.tractions.col_iter()) {
            self.unknowns
                .iter()
                .zip(own.iter())
                .for_each(|(&unknown, force)| sums[unknown] -= force);
        }
        forces
    }

    /// Its own rows of a matrix.
    pub(super) fn rows_of(&self, all: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(self.unknowns.len(), all.ncols(), |row, column| {
            all[(self.unknowns[row], column)]
        })
    }
}
