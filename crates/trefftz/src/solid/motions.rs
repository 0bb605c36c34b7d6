//! The rigid motions that the faces' supports leave free, and the points that may stop them.

use nalgebra::{DMatrix, DVector, Matrix6, Vector6};
use rayon::prelude::*;
use trefftz_assembly::Constraints;
use trefftz_core::Vec3;
use trefftz_mesh::show_position;
use trefftz_voronoi::solid::Substance;

use super::conditions::Hold;
use super::layout::Layout;
use super::recovery::Solved;
use super::system::Forces;
use crate::analysis::rigid::{Action, Body, FREE, NO_WORK, mechanism, notes_on, null_space, pin};
use crate::error::{Error, Result};

/// With more cells than this, a low degree gives the mean displacement.
const MANY_CELLS: usize = 30;

/// So many of a crack's first openings move a body's mean.
const FAR_REACHING: usize = 18;

/// One direction of a support's point.
struct Pin<'a> {
    hold: Hold<'a>,
    at: Vec3,
    /// Its displacement in each plain motion.
    row: Vector6<f64>,
}

/// How far a support's point is from its place, that support, and the point.
pub(super) type Miss = (f64, usize, Vec3);

/// One case's motion of each body, and its worst miss.
type Settled = (Vec<Vector6<f64>>, Option<Miss>);

/// Those of one body.
struct Freedom<'a> {
    /// What the faces leave free, and what of that the points do too.
    free: Vec<Vector6<f64>>,
    loose: Vec<Vector6<f64>>,
    pins: Vec<Pin<'a>>,
}

pub(super) struct FreeMotions<'a>(Vec<Freedom<'a>>);

/// A body's displacement at a point in one of its motions.
pub(super) fn displacement(body: &Body, motion: &Vector6<f64>, at: Vec3) -> Vec3 {
    motion.xyz() + motion.fixed_rows::<3>(3).cross(&(at - body.centre)) / body.size
}

/// The error of a point or a line that has to carry load.
pub(super) fn pinched(layout: &Layout, support: usize, at: Vec3) -> Error {
    Error::input(format!(
        "the support at {} carries load, and a solid carries none on a point or a line",
        show_position(at)
    ))
    .at(&layout.site.model.supports[support].origin)
    .help("give it a size: hold a face, or a surface group of the mesh")
}

fn motions(rows: &[DVector<f64>]) -> Vec<Vector6<f64>> {
    null_space(6, rows, FREE)
        .into_iter()
        .map(|own| Vector6::from_column_slice(own.as_slice()))
        .collect()
}

impl<'a> FreeMotions<'a> {
    pub(super) fn find(layout: &Layout, site: &'a super::site::Site) -> Self {
        let mut rows = vec![Vec::new(); site.bodies.len()];
        let row = |body: usize, at: Vec3, force: Vec3| {
            site.bodies[body].work(&Action { at, force, ..Action::default() })
        };
        let dynamic = |row: Vector6<f64>| DVector::from_column_slice(row.as_slice());
        for (index, wall) in layout.walls().map(|index| (index, &layout.mesh.walls[index])) {
            let body = layout.body_at(index);
            for hold in site.holds(wall).into_iter().chain(site.springs(wall)) {
                rows[body].extend(
                    wall.face.corners().iter().map(|&at| dynamic(row(body, at, hold.direction))),
                );
            }
        }
        if site.volume.as_ref().is_some_and(|volume| volume.is_periodic()) {
            rows[0].extend((3..6).map(|turn| dynamic(Vector6::ith(turn, 1.0))));
        }
        let mut all: Vec<Freedom<'a>> = rows
            .iter()
            .map(|rows| Freedom { free: motions(rows), loose: Vec::new(), pins: Vec::new() })
            .collect();
        let locator = std::cell::LazyCell::new(|| layout.mesh.locator());
        for &(support, at) in &site.conditions.pins {
            let cells = layout.mesh.cells_holding(&locator, at, site.geometry.snap());
            let body = cells.first().map_or(0, |&cell| layout.body_of(layout.element_of(cell)));
            for hold in site.model.supports[support].holds(support, Vec3::zeros()) {
                rows[body].push(dynamic(row(body, at, hold.direction)));
                all[body].pins.push(Pin { hold, at, row: row(body, at, hold.direction) });
            }
        }
        all.iter_mut().zip(&rows).for_each(|(own, rows)| own.loose = motions(rows));
        Self(all)
    }

    /// Errs if the loads do work on a free motion, and notes those that nothing stops.
    pub(super) fn check(
        &self,
        layout: &Layout,
        cases: &[Forces],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let (site, mut notes) = (&layout.site, Vec::new());
        for (index, (body, own)) in
            site.bodies.iter().zip(&self.0).enumerate().filter(|_| site.volume.is_none())
        {
            let driver = |motion: &Vector6<f64>| {
                let drives = |forces: &Forces| {
                    let total = &forces.totals[index];
                    total.work.dot(motion).abs() > NO_WORK * total.magnitude + total.doubt
                };
                cases.iter().position(drives)
            };
            for motion in &own.loose {
                let [part, how] = body.describe(motion, 3, site.bodies.len() > 1);
                driver(motion)
                    .map_or(Ok(()), |case| Err(mechanism([&part, &how], &site.cases[case].name)))?;
                notes.push([part, how]);
            }
            for motion in own.free.iter().filter(|motion| driver(motion).is_some()) {
                let most = own
                    .pins
                    .iter()
                    .max_by(|a, b| a.row.dot(motion).abs().total_cmp(&b.row.dot(motion).abs()));
                most.map_or(Ok(()), |pin| Err(pinched(layout, pin.hold.support, pin.at)))?;
            }
        }
        warnings.extend(notes_on(&notes));
        Ok(())
    }

    /// Holds each motion by an unknown, which takes no force. Those of large walls are the stiffest.
    pub(super) fn pin(&self, layout: &Layout, constraints: &mut Constraints) {
        for (index, own) in self.0.iter().enumerate().filter(|own| !own.1.free.is_empty()) {
            let rows =
                layout.walls().filter(|&wall| layout.body_at(wall) == index).flat_map(|wall| {
                    let weight = layout.mesh.walls[wall].face.area().sqrt();
                    layout.of_walls[wall].iter().take(3).flat_map(move |node| {
                        let row = move |axis: usize| {
                            node.work(&layout.site.bodies[index], Vec3::ith(axis, weight))
                        };
                        node.unknowns().zip((0..3).map(row))
                    })
                });
            pin(own.free.clone(), rows, constraints);
        }
    }

    /// For each case and body, the motion that brings the points to their places and what is still free to a mean of zero.
    /// With it comes the point that is then farthest from its place.
    pub(super) fn settle(&self, solved: &Solved) -> Result<Vec<Settled>> {
        let site = &solved.layout.site;
        let means = self.0.iter().any(|own| !own.loose.is_empty()).then(|| means(solved));
        let mut cases = vec![(Vec::new(), None); site.cases.len()];
        for (body, own) in self.0.iter().enumerate() {
            let at_pins = own
                .pins
                .iter()
                .map(|pin| solved.displacements_at(pin.at))
                .collect::<Result<Vec<_>>>()?;
            for (case, (offsets, worst)) in cases.iter_mut().enumerate() {
                let mut offset = Vector6::zeros();
                let missing = own.pins.iter().zip(&at_pins).map(|(pin, found)| {
                    Ok(pin.hold.at(pin.at)? - pin.hold.direction.dot(&found[case]))
                });
                let missing: Vec<f64> = missing.collect::<Result<_>>()?;
                let gram = own.pins.iter().map(|pin| pin.row * pin.row.transpose()).sum();
                offset += nearest(
                    &own.free,
                    &gram,
                    &own.pins.iter().zip(&missing).map(|(pin, gap)| pin.row * *gap).sum(),
                );
                for (pin, gap) in own.pins.iter().zip(missing) {
                    let rest = (gap - pin.row.dot(&offset)).abs();
                    *worst = worst.filter(|own: &Miss| own.0 >= rest).or(Some((
                        rest,
                        pin.hold.support,
                        pin.at,
                    )));
                }
                if let Some((gram, overlaps)) = means.as_ref().map(|all| &all[body]) {
                    offset -= nearest(&own.loose, gram, &(overlaps[case] + gram * offset));
                }
                offsets.push(offset);
            }
        }
        Ok(cases)
    }
}

/// The least-squares sum of some motions, given the products of the plain ones with each other and with the target.
fn nearest(motions: &[Vector6<f64>], gram: &Matrix6<f64>, overlap: &Vector6<f64>) -> Vector6<f64> {
    if motions.is_empty() || gram.amax() == 0.0 {
        return Vector6::zeros();
    }
    let basis = DMatrix::from_fn(6, motions.len(), |row, column| motions[column][row]);
    let reduced =
        DMatrix::from_fn(motions.len(), motions.len(), |i, j| motions[i].dot(&(gram * motions[j])));
    let inverse = reduced
        .pseudo_inverse(0.1 * FREE * FREE * gram.amax())
        .unwrap_or_else(|_| DMatrix::zeros(motions.len(), motions.len()));
    Vector6::from_column_slice((&basis * inverse * basis.tr_mul(overlap)).as_slice())
}

/// For each body: the integrals of its plain motions' products with each other, and with each case's displacement.
/// In a homogenised model they are along the walls of the first mesh, and without the mean strain's part.
fn means(solved: &Solved) -> Vec<(Matrix6<f64>, Vec<Vector6<f64>>)> {
    let (layout, site) = (&solved.layout, &solved.layout.site);
    let empty = || (Matrix6::zeros(), vec![Vector6::zeros(); site.cases.len()]);
    let add = |sums: &mut (Matrix6<f64>, Vec<Vector6<f64>>),
               body: usize,
               (at, weight): (Vec3, f64),
               value: &dyn Fn(usize) -> Vec3| {
        let work = |force: Vec3| site.bodies[body].work(&Action { at, force, ..Action::default() });
        (0..3)
            .map(|axis| work(Vec3::ith(axis, 1.0)))
            .for_each(|row| sums.0 += weight * row * row.transpose());
        sums.1.iter_mut().enumerate().for_each(|(case, sum)| *sum += weight * work(value(case)));
    };
    let mut sums = vec![empty(); site.bodies.len()];
    if site.volume.is_some() {
        for wall in layout.walls().filter(|&wall| layout.mesh.walls[wall].source.is_some()) {
            let rule = layout.mesh.walls[wall].face.exact_rule(2);
            let frames = solved.frames(wall, &rule.iter().map(|own| own.0).collect::<Vec<_>>(), 3);
            for (index, &own) in rule.iter().enumerate() {
                add(&mut sums[0], 0, own, &|case| {
                    frames[case][index] - solved.mean_strains[case] * own.0
                });
            }
        }
        return sums;
    }
    let of_element = |element: usize| {
        let (field, mut own) = (&solved.fields[element], empty());
        let has_matter =
            field.cell.particle().is_some_and(|particle| particle.substance != Substance::Void);
        let rules = field.cell.field_rules(if solved.fields.len() > MANY_CELLS {
            3
        } else {
            field.cell.degree + 1
        });
        for (rule, is_inside) in rules.iter().zip([false, true]).filter(|own| has_matter || !own.1)
        {
            let points: Vec<Vec3> = rule.iter().map(|own| own.0 + field.cell.origin).collect();
            let (mut states, zone) = (field.states(&points, is_inside), layout.zone_of(element));
            for (index, (&at, entry)) in points.iter().zip(rule).enumerate() {
                let of_cases = states.iter_mut().map(|own| &mut own[index]).enumerate();
                solved.add_openings((zone, at), FAR_REACHING, of_cases);
                add(&mut own, layout.body_of(element), (at, entry.1), &|case| {
                    states[case][index].displacement
                });
            }
        }
        own
    };
    for (element, own) in (0..solved.fields.len())
        .into_par_iter()
        .map(of_element)
        .collect::<Vec<_>>()
        .into_iter()
        .enumerate()
    {
        let sum = &mut sums[layout.body_of(element)];
        sum.0 += own.0;
        sum.1.iter_mut().zip(own.1).for_each(|(sum, overlap)| *sum += overlap);
    }
    sums
}
