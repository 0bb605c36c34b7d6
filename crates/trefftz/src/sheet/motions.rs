//! Rigid motions that the supports leave free. They are found from the geometry, not from pivots.

use nalgebra::{DMatrix, DVector, Vector6};
use trefftz_assembly::{Constraints, ranks};
use trefftz_core::Vec3;

use super::layout::Layout;
use super::loads::Loads;
use super::means;
use super::recovery::{Solved, SolvedCase};
use super::site::Site;
use crate::analysis::rigid::{
    Action, FREE, NO_WORK, extend_basis, mechanism, notes_on, null_space, pin, plain,
};
use crate::error::Result;

/// A contact's normals are less certain, since its faces stand for curves.
const FREE_OF_CONTACT: f64 = 1e-3;

/// Combinations are given by their amounts of the motions in `basis`.
pub(super) struct FreeMotions {
    /// Each moves one body, and the supports leave it free.
    basis: Vec<(usize, Vector6<f64>)>,
    /// Those that nothing resists.
    loose: Vec<DVector<f64>>,
    /// Those that only contacts resist.
    pub(super) resisted: Vec<DVector<f64>>,
}

impl FreeMotions {
    /// `gaps` has the terms of each gap of the contacts.
    pub(super) fn find<'a>(
        layout: &Layout,
        grips: &[(usize, Action)],
        gaps: impl Iterator<Item = &'a [(usize, f64)]>,
    ) -> Self {
        let site = &layout.site;
        let out_of_plane = plain(6)
            .zip(&site.bodies[0].freedoms)
            .filter(|entry| *entry.1 == 0.0)
            .map(|entry| entry.0);
        let mut rows = vec![out_of_plane.collect::<Vec<_>>(); site.bodies.len()];
        for (body, grip) in grips {
            // A side's direction is less certain than a node's position, so held rotations count for less.
            let weighted = Action { moment: 0.01 * site.bodies[*body].size * grip.moment, ..*grip };
            rows[*body]
                .push(DVector::from_column_slice(site.bodies[*body].work(&weighted).as_slice()));
        }
        let of_body = |(body, rows): (usize, &Vec<_>)| {
            null_space(6, rows, FREE)
                .into_iter()
                .map(move |motion| (body, Vector6::from_column_slice(motion.as_slice())))
        };
        let mut this = Self {
            basis: rows.iter().enumerate().flat_map(of_body).collect(),
            loose: Vec::new(),
            resisted: Vec::new(),
        };
        let rows: Vec<DVector<f64>> =
            gaps.map(|terms| this.work(layout, terms.iter().copied())).collect();
        this.loose = null_space(this.basis.len(), &rows, FREE_OF_CONTACT);
        let mut all = this.loose.clone();
        extend_basis(&mut all, plain(this.basis.len()), 0.01);
        this.resisted = all.split_off(this.loose.len());
        this
    }

    fn work_of(&self, site: &Site, (body, action): &(usize, Action)) -> DVector<f64> {
        let work = site.bodies[*body].work(action);
        DVector::from_iterator(
            self.basis.len(),
            self.basis
                .iter()
                .map(|(own, motion)| if own == body { motion.dot(&work) } else { 0.0 }),
        )
    }

    /// The work of forces on unknowns in each motion of the basis.
    pub(super) fn work(
        &self,
        layout: &Layout,
        forces: impl Iterator<Item = (usize, f64)>,
    ) -> DVector<f64> {
        let mut sum = DVector::zeros(self.basis.len());
        forces.for_each(|(unknown, force)| {
            sum.axpy(force, &self.work_of(&layout.site, &layout.units[unknown]), 1.0)
        });
        sum
    }

    fn of_bodies(&self, site: &Site, amounts: &DVector<f64>) -> Vec<Vector6<f64>> {
        let mut motions = vec![Vector6::zeros(); site.bodies.len()];
        self.basis
            .iter()
            .zip(amounts)
            .for_each(|((body, motion), amount)| motions[*body] += *amount * motion);
        motions
    }

    /// Adds a combination to the unknowns.
    pub(super) fn add(&self, layout: &Layout, amounts: &DVector<f64>, values: &mut [f64]) {
        let motions = self.of_bodies(&layout.site, amounts);
        values.iter_mut().zip(&layout.units).for_each(|(value, (body, unit))| {
            *value += layout.site.bodies[*body].work(unit).dot(&motions[*body])
        });
    }

    /// The body that a combination moves most, and how.
    pub(super) fn describe(&self, site: &Site, amounts: &DVector<f64>) -> [String; 2] {
        let motions = self.of_bodies(site, amounts).into_iter().zip(&site.bodies);
        let Some((motion, body)) = motions.max_by(|a, b| a.0.norm().total_cmp(&b.0.norm())) else {
            return Default::default();
        };
        body.describe(&motion, site.surface.dimension, site.bodies.len() > 1)
    }

    /// Errs if the loads do work on a motion that nothing resists, and notes the others.
    pub(super) fn check(
        &self,
        site: &Site,
        loads: &Loads,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut notes = Vec::new();
        for amounts in &self.loose {
            let ([part, how], motions) =
                (self.describe(site, amounts), self.of_bodies(site, amounts));
            for case in &site.cases {
                let moved = || {
                    motions
                        .iter()
                        .enumerate()
                        .filter(|entry| entry.1.norm() > 0.0)
                        .map(|(body, motion)| (loads.resultant(&case.factors, body), motion))
                };
                let [work, size] = moved().fold([0.0; 2], |[work, size], (load, motion)| {
                    [work + load.work.dot(motion), size + load.magnitude]
                });
                if work.abs() > NO_WORK * size {
                    return Err(mechanism([&part, &how], &case.name));
                }
            }
            notes.push([part, how]);
        }
        warnings.extend(notes_on(&notes));
        Ok(())
    }

    /// Holds each motion by an unknown, which takes no force.
    pub(super) fn pin(&self, layout: &Layout, constraints: &mut Constraints) {
        for motions in self.basis.chunk_by(|a, b| a.0 == b.0) {
            let body = motions[0].0;
            let own = layout
                .units
                .iter()
                .enumerate()
                .filter(|entry| entry.1.0 == body && entry.1.1.force != Vec3::zeros());
            let rows = own.map(|(unknown, unit)| (unknown, layout.site.bodies[body].work(&unit.1)));
            pin(motions.iter().map(|motion| motion.1).collect(), rows, constraints);
        }
    }

    /// The same under collocation, by the rigid motions of each body's first cell.
    pub(super) fn pin_weights(&self, solved: &Solved, constraints: &mut Constraints) {
        for (body, motion) in &self.basis {
            let first =
                (0..solved.elements.len()).find(|&cell| solved.layout.make(cell).body == *body);
            constraints
                .add(first.into_iter().flat_map(|cell| rigid_weights(solved, cell, motion)), 0.0);
        }
    }

    /// Makes the displacement orthogonal, over the area, to each motion that nothing resists.
    /// In a homogenised model, that is its part beyond the mean strain, along the sides of the first mesh.
    pub(super) fn remove_mean(&self, solved: &Solved, case: &mut SolvedCase) {
        if self.loose.is_empty() {
            return;
        }
        let (layout, site) = (&solved.layout, &solved.layout.site);
        let of_cell = |cell: usize| means::products(solved, case, cell);
        let mut sums = vec![(nalgebra::Matrix6::zeros(), Vector6::zeros()); site.bodies.len()];
        let of_cells = ranks::map(solved.elements.len(), |_| Default::default(), of_cell);
        for (cell, (gram, overlap)) in of_cells.into_iter().enumerate() {
            let body = layout.make(cell).body;
            sums[body] = (sums[body].0 + gram, sums[body].1 + overlap);
        }
        let motions: Vec<_> =
            self.loose.iter().map(|amounts| self.of_bodies(site, amounts)).collect();
        let gram = DMatrix::from_fn(motions.len(), motions.len(), |i, j| {
            (0..sums.len())
                .map(|body| motions[i][body].dot(&(sums[body].0 * motions[j][body])))
                .sum::<f64>()
        });
        let overlap = DVector::from_fn(motions.len(), |i, _| {
            (0..sums.len()).map(|body| motions[i][body].dot(&sums[body].1)).sum::<f64>()
        });
        if let Some(amounts) = gram.lu().solve(&overlap) {
            let amounts = -(DMatrix::from_columns(&self.loose) * amounts);
            self.add(layout, &amounts, &mut case.values);
            let motions = self.of_bodies(site, &amounts);
            for (weight, amount) in (0..solved.weights.len())
                .flat_map(|cell| rigid_weights(solved, cell, &motions[layout.make(cell).body]))
            {
                case.values[weight] += amount;
            }
        }
    }
}

/// Under collocation: the weights of a cell's rigid motions, each with its value in a motion of the cell's body.
fn rigid_weights(
    solved: &Solved,
    cell: usize,
    motion: &Vector6<f64>,
) -> impl Iterator<Item = (usize, f64)> + use<> {
    let (site, end) = (&solved.layout.site, solved.weights[cell].end);
    let body = &site.bodies[solved.layout.make(cell).body];
    let (arm, turn) = (solved.elements[cell].origin - body.centre.xy(), motion.b / body.size);
    (end - site.surface.components - 1..end).zip([
        motion.x - turn * arm.y,
        motion.y + turn * arm.x,
        turn,
        motion.z,
    ])
}
