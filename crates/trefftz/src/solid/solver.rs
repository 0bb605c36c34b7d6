//! The choice between iterating on a solid's equations and factorising them.

use trefftz_assembly::{Factor, Iteration, SlowModes, Solved};
use trefftz_core::{Lists, Vec3};
use trefftz_mesh::bounds;

use super::system::System;
use crate::ErrorKind;
use crate::analysis::Clock;
use crate::analysis::linear::{self, Equations, require_finite};
use crate::error::Result;

/// The slow modes are the rigid motions of so many groups of cells at most, each of so many cells at least.
const MOST_GROUPS: usize = 128;
const SMALLEST_GROUP: usize = 3;

/// The iterations that are allowed where the direct solver does not fit.
const MOST_ITERATIONS: usize = 10_000;

impl System<'_> {
    /// The rigid motions of groups of neighbouring cells.
    fn slow_modes(&self) -> SlowModes {
        let layout = self.layout;
        let mut groups: Vec<Vec<usize>> = vec![(0..self.cells.len()).collect()];
        while 2 * groups.len() <= MOST_GROUPS && groups[0].len() >= 2 * SMALLEST_GROUP {
            let halves = |mut group: Vec<usize>| {
                let [low, high] = bounds(group.iter().map(|&own| self.cells[own].origin));
                let along = |own: &usize| self.cells[*own].origin[(high - low).imax()];
                group.sort_by(|a, b| along(a).total_cmp(&along(b)));
                let upper = group.split_off(group.len() / 2);
                [group, upper]
            };
            groups = groups.into_iter().flat_map(halves).collect();
        }
        let mut slow =
            SlowModes { groups: vec![0; layout.unknowns], values: vec![[0.0; 6]; layout.unknowns] };
        for (group, element) in groups
            .iter()
            .enumerate()
            .flat_map(|(group, all)| all.iter().map(move |&own| (group, own)))
        {
            for node in &layout.of_elements[element] {
                for (axis, unknown) in node.unknowns().enumerate() {
                    slow.groups[unknown] = group;
                    slow.values[unknown] = node
                        .work(&layout.site.bodies[layout.body_of(element)], Vec3::ith(axis, 1.0))
                        .into();
                }
            }
        }
        slow
    }

    fn connectivity(&self) -> Lists<usize> {
        let of_springs = self.springs.iter().map(|spring| &self.layout.of_walls[spring.wall]);
        let lists = self.layout.of_elements.iter().chain(of_springs);
        lists.map(|nodes| nodes.iter().flat_map(|node| node.unknowns())).collect()
    }

    /// Factorises once, for as many solutions as `work` needs.
    pub(super) fn with_factor<T>(
        &self,
        loads: &[Vec<f64>],
        clock: &mut Clock,
        work: impl FnOnce(&Factor<'_>) -> Result<T>,
    ) -> Result<T> {
        require_finite(loads)?;
        let connectivity = self.connectivity();
        let mut analysis =
            Equations::definite(&connectivity, &self.reduction).analyse(0.0, clock)?;
        clock.begin("factorisation");
        analysis.assemble(self);
        work(&analysis.factorise()?)
    }

    /// By whichever solver should be the sooner. An iteration stops at this `accuracy`, and its count is returned.
    pub(super) fn solve(
        &self,
        loads: &[Vec<f64>],
        accuracy: f64,
        clock: &mut Clock,
    ) -> Result<(Vec<Solved>, Option<usize>)> {
        require_finite(loads)?;
        let connectivity = self.connectivity();
        let equations = Equations::definite(&connectivity, &self.reduction);
        clock.count(self.reduction.free_unknowns());
        clock.begin("ordering");
        let iteration = Iteration::new(&connectivity, &self.reduction)?;
        let iterate = |budget: usize, clock: &mut Clock| {
            clock.begin("iteration");
            let found = iteration.solve((self, &self.slow_modes()), loads, (accuracy, budget));
            found.map(|found| found.map(|(states, count)| (states, Some(count))))
        };
        if let Some(budget) = iteration.budget(loads.len(), accuracy)
            && let Ok(Some(found)) = iterate(budget, clock)
        {
            return Ok(found);
        }
        match equations.analyse(0.0, clock) {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                iterate(MOST_ITERATIONS, clock)?.ok_or(error)
            }
            analysis => Ok((linear::solve(analysis?, self, loads, clock)?, None)),
        }
    }
}
