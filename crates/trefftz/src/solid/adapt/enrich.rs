//! The layout of the next pass.

use std::collections::BTreeMap;

use trefftz_voronoi::solid::HIGHEST_DEGREE;

use super::cuts::Cutter;
use crate::analysis::adapt::{Indicators, Judged};
use crate::error::Result;
use crate::solid::layout::Layout;
use crate::solid::pass::Pass;
use crate::solid::ridges::Ridge;
use crate::solid::site::HIGHEST_ORDER;

/// The factors by which one order lowers a wall's share of the energy and its direct effect, and by which a layer lowers the first.
const GAIN_PER_ORDER: f64 = 4.0;
const LOCAL_GAIN_PER_ORDER: f64 = 2.5;

/// A pass adds so many orders or layers at most.
const MOST_STEPS: f64 = 2.0;

/// Each pass lowers both predicted errors by this factor at least, so that its change shows the error of the last.
const LEAST_GAIN: f64 = 3.0;

/// Beyond these, plain cells are cut.
const HIGHEST_PLAIN_ORDER: usize = 6;
const HIGHEST_PLAIN_DEGREE: usize = 12;

/// An element gets more solutions if this share of a wall's residual is its own.
const OWN_FAULT: f64 = 0.15;

/// For each wall, the orders that should bring the indicators down to the targets.
fn steps(indicators: &Indicators, [target, local_target]: [f64; 2]) -> Vec<usize> {
    let gain = trefftz_core::knob("GAIN", GAIN_PER_ORDER);
    let needed = |excess: f64, gain: f64| {
        (excess.ln() / gain.ln()).ceil().clamp(0.0, trefftz_core::knob("STEPS", MOST_STEPS))
    };
    let total: f64 = indicators.global.iter().sum();
    let left = |level: f64| {
        indicators.global.iter().map(|own| own / gain.powf(needed(own / level, gain))).sum::<f64>()
    };
    // Every wall is brought down to one level, which is the highest that will do.
    let goal = target
        .min(total / trefftz_core::knob("LEAST", LEAST_GAIN))
        .max(1.5 * left(f64::MIN_POSITIVE));
    let levels = std::iter::successors(Some(total), |level| Some(0.85 * level));
    let level = levels.take(300).find(|&level| left(level) <= goal).unwrap_or(total);
    let worst = indicators.local.iter().copied().fold(0.0, f64::max);
    let local_level = local_target
        .min(worst / LEAST_GAIN)
        .max(worst / LOCAL_GAIN_PER_ORDER.powf(MOST_STEPS + 1.0));
    let both = indicators.global.iter().zip(&indicators.local);
    both.map(|(global, local)| {
        needed(global / level, gain).max(needed(local / local_level, LOCAL_GAIN_PER_ORDER)) as usize
    })
    .collect()
}

/// What is to be done to one cell.
#[derive(Default)]
struct Surgery {
    /// Each with its number of layers.
    ridges: Vec<(Ridge, usize)>,
    /// The worst wall that gains nothing more from order, its side, and its error.
    stuck: Option<(usize, usize, f64)>,
}

impl Surgery {
    fn add_ridge(&mut self, ridge: &Ridge, layers: usize, snap: f64) {
        let direction = (ridge.ends[1] - ridge.ends[0]).normalize();
        let is_in_line = |own: &Ridge| {
            own.ends.iter().all(|end| (end - ridge.ends[0]).cross(&direction).norm() <= 10.0 * snap)
        };
        match self.ridges.iter_mut().find(|own| is_in_line(&own.0)) {
            Some((known, most)) => {
                let mut ends = [known.ends, ridge.ends].concat();
                ends.sort_by(|a, b| a.dot(&direction).total_cmp(&b.dot(&direction)));
                (known.ends, *most) = ([ends[0], ends[3]], layers.max(*most));
            }
            None => self.ridges.push((*ridge, layers)),
        }
    }
}

pub(super) fn richer(
    Judged { pass, indicators, .. }: &Judged<Pass>,
    targets: [f64; 2],
) -> Result<Layout> {
    let (layout, site, snap) =
        (&pass.solved.layout, &pass.solved.layout.site, pass.solved.layout.site.geometry.snap());
    let (mut cutter, mut surgeries) =
        (Cutter { site, mesh: layout.mesh.clone() }, BTreeMap::<usize, Surgery>::new());
    let mut extra = layout.extra_degrees.clone();
    extra.resize(layout.mesh.cell_count(), 0);
    let earlier = extra.clone();
    for (index, steps) in steps(indicators, targets).into_iter().enumerate().filter(|own| own.1 > 0)
    {
        let (wall, blame) = (&layout.mesh.walls[index], pass.blames[index]);
        let cells = layout.mesh.cells_at(index);
        let touches = |ridge: &&Ridge| {
            (ridge.is_strong || wall.order > 3)
                && wall.face.corners().iter().any(|&corner| ridge.distance(corner) <= 2.0 * snap)
        };
        let ridge = site
            .ridges
            .iter()
            .filter(touches)
            .min_by(|a, b| a.distance(blame.at).total_cmp(&b.distance(blame.at)));
        let has_inclusion =
            cells.iter().flatten().any(|&cell| site.geometry.home_of(cell).is_some());
        let highest = if has_inclusion {
            HIGHEST_ORDER
        } else {
            trefftz_core::knob("PMAX", HIGHEST_PLAIN_ORDER as f64) as usize
        };
        let is_graded = ridge.is_some() && wall.order >= trefftz_core::knob("PR", 2.0) as usize;
        cutter.mesh.walls[index].order =
            if is_graded { wall.order } else { (wall.order + steps).min(highest).max(wall.order) };
        let error = indicators.global[index] / targets[0] + indicators.local[index] / targets[1];
        for (side, cell) in
            cells.into_iter().enumerate().filter_map(|(side, cell)| Some((side, cell?)))
        {
            let degree = pass.solved.fields[layout.element_of(cell)].cell.degree;
            let limit = if site.geometry.home_of(cell).is_some() {
                HIGHEST_DEGREE
            } else {
                HIGHEST_PLAIN_DEGREE
            };
            let is_at_fault = blame.on_cells[side] > trefftz_core::knob("FAULT", OWN_FAULT)
                || blame.is_rough[side];
            if let Some(ridge) = ridge.filter(|_| is_graded) {
                surgeries.entry(cell).or_default().add_ridge(ridge, steps, snap);
            } else if wall.order >= highest
                || degree >= limit
                || (blame.is_rough[side] && degree >= 6)
            {
                let stuck = &mut surgeries.entry(cell).or_default().stuck;
                *stuck = stuck.filter(|own| own.2 >= error).or(Some((index, side, error)));
            } else if is_at_fault {
                extra[cell] = earlier[cell] + 1;
            }
        }
    }
    for (cell, Surgery { ridges, stuck }) in surgeries {
        let mut family = vec![cell];
        for (ridge, layers) in &ridges {
            for own in family.clone() {
                family.extend(cutter.grade(own, ridge, *layers));
            }
        }
        if family.len() == 1 {
            family.extend(match stuck {
                _ if site.geometry.home_of(cell).is_some() => {
                    (0..4).flat_map(|_| cutter.trim_corner(cell)).collect()
                }
                Some((index, side, _)) => {
                    let (wall, shape) = (&layout.mesh.walls[index], cutter.shape(cell));
                    let (direction, length) = super::cuts::longest(&shape);
                    let span = wall.face.span();
                    // A small wall shows that the cell is too large, and a large one that it is itself.
                    let direction =
                        if span.norm() > 0.5 * length { span.normalize() } else { direction };
                    cutter.cut_towards(cell, direction, pass.blames[index].at + wall.offset(side))
                }
                None => cutter.halve(cell),
            });
        }
        // A cell that cannot be cut can still grow.
        extra[cell] = if family.len() > 1 && site.geometry.home_of(cell).is_none() {
            0
        } else {
            earlier[cell] + 1
        };
    }
    Layout::new(site.clone(), cutter.mesh, extra)
}
