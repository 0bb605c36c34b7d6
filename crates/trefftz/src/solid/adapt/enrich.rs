//! The layout of the next pass.

use std::collections::BTreeMap;

use trefftz_core::Vec3;
use trefftz_mesh::Wall;
use trefftz_voronoi::solid::HIGHEST_DEGREE;

use super::cuts::{Cutter, longest};
use crate::analysis::adapt::{Indicators, Judged};
use crate::solid::layout::{Growth, Layout};
use crate::solid::pass::Pass;
use crate::solid::ridges::Ridge;
use crate::solid::site::{HIGHEST_ORDER, Site};

/// The factors by which one order lowers a wall's share of the energy and its direct effect. A layer does about as much.
const GAIN_PER_ORDER: f64 = 4.0;
const LOCAL_GAIN_PER_ORDER: f64 = 2.5;

/// A pass adds so many orders or layers at most.
const MOST_STEPS: f64 = 2.0;

/// Each pass lowers both predicted errors by this factor at least, so that its change shows the error of the last.
const LEAST_GAIN: f64 = 3.0;

/// What is below this share of its target is left as it is.
const NEGLIGIBLE: f64 = 0.1;

/// Beyond these, plain cells are cut.
const HIGHEST_PLAIN_ORDER: usize = 6;
const HIGHEST_PLAIN_DEGREE: usize = 12;

/// From this degree on, the corners are cut off an inclusion's cell, and again after so many more.
const HIGHEST_UNTRIMMED_DEGREE: usize = 11;
const DEGREES_PER_TRIMMING: usize = 3;

/// The indicators seldom underrate the energy's error, so it may stay this far above the shared target.
const AIM: f64 = 1.4;

/// That of the walls of the cells at a ridge, which gain more from layers.
const ORDER_AT_RIDGE: usize = 2;

/// A wall beside a probe is cut if it is this many times wider than the probe is far from a singular edge.
const WIDEST_AT_PROBE: f64 = 2.5;

/// An element gets more solutions if this share of a wall's residual is its own.
const OWN_FAULT: f64 = 0.15;

/// For each wall, the orders that should bring the indicators down to the targets.
fn steps(indicators: &Indicators, [target, local_target]: [f64; 2]) -> Vec<usize> {
    let needed = |excess: f64, gain: f64| (excess.ln() / gain.ln()).ceil().clamp(0.0, MOST_STEPS);
    let total: f64 = indicators.global.iter().sum();
    let left = |level: f64| {
        indicators
            .global
            .iter()
            .map(|own| own / GAIN_PER_ORDER.powf(needed(own / level, GAIN_PER_ORDER)))
            .sum::<f64>()
    };
    // Every wall is brought down to one level, which is the highest that will do.
    let target = AIM * target;
    let goal =
        target.min(total / LEAST_GAIN).max(NEGLIGIBLE * target).max(1.5 * left(f64::MIN_POSITIVE));
    let levels = std::iter::successors(Some(total), |level| Some(0.85 * level));
    let level = levels.take(300).find(|&level| left(level) <= goal).unwrap_or(total);
    let worst = indicators.local.iter().copied().fold(0.0, f64::max);
    let local_level = local_target
        .min(worst / LEAST_GAIN)
        .max(NEGLIGIBLE * local_target)
        .max(worst / LOCAL_GAIN_PER_ORDER.powf(MOST_STEPS + 1.0));
    let both = indicators.global.iter().zip(&indicators.local);
    both.map(|(global, local)| {
        needed(global / level, GAIN_PER_ORDER)
            .max(needed(local / local_level, LOCAL_GAIN_PER_ORDER)) as usize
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
    /// A probe that it is too large for.
    focus: Option<Vec3>,
}

impl Surgery {
    fn add_ridge(&mut self, ridge: &Ridge, layers: usize, snap: f64) {
        let direction = (ridge.ends[1] - ridge.ends[0]).try_normalize(0.0).unwrap_or_default();
        let is_in_line = |own: &Ridge| {
            let mut arms = own.ends.iter().map(|end| end - ridge.ends[0]);
            arms.all(|arm| (arm - arm.dot(&direction) * direction).norm() <= 10.0 * snap)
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

/// What the next pass is to change.
#[derive(Default)]
struct Plan {
    /// Walls with their new orders.
    orders: Vec<(usize, usize)>,
    surgeries: BTreeMap<usize, Surgery>,
    /// The cells that get one more degree.
    growing: Vec<usize>,
}

/// The probe that a wall is too wide for. Orders gain little there.
fn focus_of(site: &Site, wall: &Wall) -> Option<Vec3> {
    let probes = site.model.probes.iter().map(|probe| Vec3::from(probe.at.value.0));
    let nearest =
        probes.min_by(|&a, &b| wall.face.distance(a).total_cmp(&wall.face.distance(b)))?;
    let room =
        site.ridges.iter().map(|ridge| ridge.distance(nearest)).fold(f64::INFINITY, f64::min);
    let is_wide = wall.face.span().norm() > WIDEST_AT_PROBE * room;
    (is_wide && wall.face.distance(nearest) < 0.5 * room).then_some(nearest)
}

impl Plan {
    /// For a wall whose `errors`, to all values and at the probes, should fall by so many `steps`.
    fn add_wall(&mut self, pass: &Pass, index: usize, (steps, errors): (usize, [f64; 2])) {
        let (layout, site) = (&pass.solved.layout, &pass.solved.layout.site);
        let (wall, blame, snap) =
            (&layout.mesh.walls[index], pass.blames[index], site.geometry.snap());
        let cells = layout
            .mesh
            .cells_at(index)
            .into_iter()
            .enumerate()
            .filter_map(|(side, cell)| Some((side, cell?)));
        let touches = |ridge: &&Ridge| {
            wall.order >= if ridge.is_strong { ORDER_AT_RIDGE } else { 2 * ORDER_AT_RIDGE }
                && wall.face.corners().iter().any(|&corner| ridge.distance(corner) <= 2.0 * snap)
        };
        let ridge = site
            .ridges
            .iter()
            .filter(touches)
            .min_by(|a, b| a.distance(blame.at).total_cmp(&b.distance(blame.at)));
        let has_inclusion = |cell: usize| site.geometry.home_of(cell).is_some();
        let highest = if cells.clone().any(|own| has_inclusion(own.1)) {
            HIGHEST_ORDER
        } else {
            HIGHEST_PLAIN_ORDER
        };
        let error = errors[0] + errors[1];
        let focus =
            focus_of(site, wall).filter(|_| errors[1] > errors[0] && wall.order > ORDER_AT_RIDGE);
        self.orders.extend(
            (ridge.is_none() && focus.is_none())
                .then_some((index, (wall.order + steps).min(highest).max(wall.order))),
        );
        let length = |cell: usize| longest(&pass.solved.fields[layout.element_of(cell)].cell).1;
        let largest = cells.clone().map(|own| length(own.1)).fold(0.0, f64::max);
        for (side, cell) in cells {
            let shape = &pass.solved.fields[layout.element_of(cell)].cell;
            let is_at_fault = blame.on_cells[side] > OWN_FAULT || blame.is_rough[side];
            let is_stuck = match has_inclusion(cell) {
                true => {
                    shape.degree
                        >= (HIGHEST_UNTRIMMED_DEGREE
                            + DEGREES_PER_TRIMMING * layout.growth(cell).trimmings)
                            .min(HIGHEST_DEGREE)
                }
                // Its polynomials cannot follow a much smaller wall, or a body force.
                false => {
                    shape.degree >= HIGHEST_PLAIN_DEGREE
                        || (is_at_fault
                            && wall.order > 2
                            && wall.face.span().norm() < 0.3 * length(cell))
                        || (blame.is_rough[side] && shape.degree >= 6)
                }
            };
            if focus.is_some() {
                self.surgeries.entry(cell).or_default().focus = focus;
            } else if let Some(ridge) = ridge {
                self.surgeries.entry(cell).or_default().add_ridge(ridge, steps, snap);
            } else if is_stuck || (wall.order >= highest && length(cell) > 0.5 * largest) {
                let stuck = &mut self.surgeries.entry(cell).or_default().stuck;
                *stuck = stuck.filter(|own| own.2 >= error).or(Some((index, side, error)));
            } else if is_at_fault {
                self.growing.push(cell);
            }
        }
    }
}

/// Cuts one cell, and returns whether it could.
fn operate(
    cutter: &mut Cutter<'_>,
    pass: &Pass,
    cell: usize,
    Surgery { ridges, stuck, focus }: Surgery,
) -> bool {
    let width = |wall: &Wall| wall.face.area() / wall.face.span().norm();
    let walls = cutter.mesh.walls_of(cell).map(|facing| &cutter.mesh.walls[facing.0]);
    // A wall's order should go as the root of its width.
    let fineness = walls
        .map(|wall| (wall.order as f64, width(wall)))
        .fold([0.0_f64; 2], |most, own| [most[0].max(own.0), most[1].max(own.1)]);
    let mut family = vec![cell];
    for (ridge, layers) in &ridges {
        for own in family.clone() {
            family.extend(cutter.grade(own, ridge, *layers));
        }
    }
    let is_graded = family.len() > 1;
    let has_inclusion = cutter.site.geometry.home_of(cell).is_some();
    family.extend(match (stuck, focus) {
        (_, Some(probe)) => cutter.close_in(&family, probe),
        _ if is_graded => Vec::new(),
        _ if has_inclusion => cutter.trim(cell),
        (Some((index, side, _)), _) => {
            let wall = &pass.solved.layout.mesh.walls[index];
            cutter.shrink_towards(cell, wall.face.span(), pass.blames[index].at + wall.offset(side))
        }
        _ => cutter.halve(cell),
    });
    for &own in family.iter().filter(|&&own| family.len() > 1 && !(has_inclusion && own == cell)) {
        let shape = cutter.shape(own);
        let is_at_ridge = ridges.iter().any(|ridge| cutter.contact(&shape, &ridge.0).is_some());
        for (index, _) in cutter.mesh.walls_of(own).collect::<Vec<_>>() {
            let wall = &mut cutter.mesh.walls[index];
            let suited = (fineness[0] * (width(wall) / fineness[1]).sqrt()).round() as usize;
            wall.order = wall.order.min(if is_at_ridge {
                ORDER_AT_RIDGE
            } else {
                suited.clamp(ORDER_AT_RIDGE + 1, HIGHEST_PLAIN_ORDER)
            });
        }
    }
    family.len() > 1
}

pub(super) fn richer(Judged { pass, indicators, .. }: &Judged<Pass>, targets: [f64; 2]) -> Layout {
    let (layout, mut plan) = (&pass.solved.layout, Plan::default());
    for (index, steps) in steps(indicators, targets).into_iter().enumerate().filter(|own| own.1 > 0)
    {
        plan.add_wall(
            pass,
            index,
            (steps, [indicators.global[index] / targets[0], indicators.local[index] / targets[1]]),
        );
    }
    let mut cutter = Cutter { site: &layout.site, mesh: layout.mesh.clone() };
    plan.orders.into_iter().for_each(|(wall, order)| cutter.mesh.walls[wall].order = order);
    let mut growths: Vec<Growth> =
        (0..layout.mesh.cell_count()).map(|cell| layout.growth(cell)).collect();
    plan.growing
        .into_iter()
        .for_each(|cell| growths[cell].degrees = layout.growth(cell).degrees + 1);
    for (cell, surgery) in plan.surgeries {
        let (is_cut, before) = (operate(&mut cutter, pass, cell, surgery), layout.growth(cell));
        // A cell that cannot be cut can still grow.
        growths[cell] = Growth {
            degrees: if is_cut { 0 } else { before.degrees + 1 },
            trimmings: before.trimmings + 1,
        };
    }
    Layout::new(layout.site.clone(), cutter.mesh, growths)
        .with_cracks(super::intensities::next_degrees(pass))
}
