//! The fields at a point, from the exact solution that best fits the elements in a ball around it.
//!
//! An element's error oscillates, and is largest at its faces and corners. A smooth solution cannot follow
//! that, so the fit is far nearer the truth. What the inclusions add is taken out first and put back after,
//! and so the ball may reach through them.

use std::sync::Mutex;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use nalgebra::Matrix3;
use trefftz_core::Vec3;
use trefftz_voronoi::solid::{Cell, Content, Solutions, State};

use super::ball::Ball;
use super::conditions::projector;
use super::probes::Spot;
use super::recovery::Solved;

/// The degree of the fit. In a whole ball, no solution beyond the first of these affects the centre.
const DEGREES: [usize; 2] = [3, 7];

/// A fit lacks this share of what its last two degrees added.
const TRUNCATION: f64 = 0.3;

/// A ball is halved until a polynomial follows its body force to this share of the tolerance.
const SMOOTH: f64 = 0.3;

/// What the refinement needs to know of a fit. Where there is none, it is empty.
#[derive(Default)]
pub(super) struct Blur {
    pub(super) radius: f64,
    /// For each case, the stress that it may miss for want of degrees.
    pub(super) doubts: Vec<f64>,
}

/// The part of a state that one equation is about.
struct Equation {
    point: usize,
    /// The factors on the displacement, and on the traction with this normal.
    along: [Vec3; 2],
    normal: Vec3,
    /// For each case.
    values: Vec<f64>,
}

impl Equation {
    fn of(&self, state: &State) -> f64 {
        let traction = (self.normal != Vec3::zeros()).then(|| state.traction(self.normal));
        self.along[0].dot(&state.displacement) + self.along[1].dot(&traction.unwrap_or_default())
    }
}

/// The points of a fit, of which the first is the centre.
struct Samples {
    points: Vec<Vec3>,
    /// For each: the member whose polynomials it takes its values from.
    owners: Vec<Option<usize>>,
    equations: Vec<Equation>,
}

fn add(sums: &mut [Vec<State>], points: &[usize], states: Vec<Vec<State>>) {
    for (sums, states) in sums.iter_mut().zip(states) {
        for (&point, state) in points.iter().zip(states) {
            sums[point].displacement += state.displacement;
            sums[point].stress += state.stress;
        }
    }
}

impl Solved {
    /// The displacements of the elements' polynomials.
    fn sample_volume(&self, ball: &Ball) -> Samples {
        let (layout, mut rule) = (&self.layout, ball.rule());
        let mut all =
            Samples { points: vec![ball.centre], owners: vec![None], equations: Vec::new() };
        for (member, &(element, shift)) in ball.members.iter().enumerate() {
            let holds = |own: &mut (Vec3, f64)| {
                layout.mesh.cell_holds(layout.cells[element], own.0 - shift)
            };
            let own: Vec<(Vec3, f64)> = rule.extract_if(.., holds).collect();
            let states = self.fields[element]
                .polynomial_states(&own.iter().map(|entry| entry.0 - shift).collect::<Vec<_>>());
            for (index, (at, weight)) in own.into_iter().enumerate() {
                all.equations.extend((0..3).map(|axis| {
                    let along = Vec3::ith(axis, weight.sqrt());
                    let cases = states.iter().zip(&self.mean_strains);
                    let values = cases
                        .map(|(own, mean)| along.dot(&(own[index].displacement + mean * shift)));
                    Equation {
                        point: all.points.len(),
                        along: [along, Vec3::zeros()],
                        normal: Vec3::zeros(),
                        values: values.collect(),
                    }
                }));
                all.points.push(at);
                all.owners.push(Some(member));
            }
        }
        all
    }

    /// Adds what the supports and loads prescribe on the faces of a ball's hull.
    fn sample_boundary(&self, ball: &Ball, hull: &Cell, all: &mut Samples) -> Option<()> {
        let (mesh, site) = (&self.layout.mesh, &self.layout.site);
        let compliance = ball.radius / (hull.degree as f64 * hull.material.shear);
        let rules = hull.faces.iter().flat_map(|face| face.exact_rule(2 * hull.degree + 6));
        for (at, area) in rules.map(|(arm, area)| (hull.origin + arm, area)) {
            // They are exact, so they count as much as the whole volume.
            let root = (ball.radius * area * ball.weight(at)).sqrt();
            let is_on = |&&(wall, shift): &&(usize, Vec3)| {
                root > 0.0
                    && mesh.walls[wall].face.distance(at - shift) <= 10.0 * site.geometry.snap()
            };
            let Some(&(wall, shift)) = ball.rims.iter().find(is_on) else { continue };
            let (wall, own, point) = (&mesh.walls[wall], at - shift, all.points.len());
            let (holds, normal) = (site.holds(wall), wall.face.normal());
            for hold in &holds {
                let (along, value) = (root * hold.direction, root * hold.at(own).ok()?);
                let values = self.drives.iter().map(|drive| value + along.dot(&(drive.added * at)));
                let along = [along, Vec3::zeros()];
                all.equations.push(Equation { point, along, normal, values: values.collect() });
            }
            let (free, springs) =
                (Matrix3::identity() - projector(&holds), site.stiffness_at(wall, own));
            let applied = self.applied(wall);
            let tractions: Vec<Vec3> =
                (0..self.drives.len()).map(|case| applied(case, own)).collect();
            for direction in free.column_iter().filter(|own| own.norm() > 1e-6) {
                let push: Vec3 =
                    root * direction / (1.0 / compliance + (springs * direction).norm());
                let values = tractions.iter().map(|own| push.dot(own)).collect();
                all.equations.push(Equation {
                    point,
                    along: [springs * push, push],
                    normal,
                    values,
                });
            }
            all.points.push(at);
            all.owners.push(None);
        }
        Some(())
    }

    /// For each case and point: what the inclusions and cracks add, but for what the point's own element has apart.
    fn scattered(&self, ball: &Ball, hull: &Cell, all: &Samples) -> Vec<Vec<State>> {
        let mut sums = vec![vec![State::default(); all.points.len()]; self.drives.len()];
        for (member, &(element, shift)) in ball.members.iter().enumerate() {
            let field = &self.fields[element];
            if field.cell.particle().is_some() && field.cell.material == hull.material {
                let others: Vec<usize> =
                    (0..all.points.len()).filter(|&own| all.owners[own] != Some(member)).collect();
                let points: Vec<Vec3> = others.iter().map(|&own| all.points[own] - shift).collect();
                add(&mut sums, &others, field.scattered_states(&points));
            }
        }
        let zone_of = |member: usize| self.layout.zone_of(ball.members[member].0);
        let zone = self.layout.site.zone_around(&self.layout.mesh, self.layout.cells[ball.element]);
        for (point, &at) in all.points.iter().enumerate() {
            if all.owners[point].is_none_or(|own| zone_of(own).is_none()) {
                self.add_openings(
                    (zone, at),
                    usize::MAX,
                    sums.iter_mut().map(|own| &mut own[point]).enumerate(),
                );
            }
        }
        sums
    }

    /// The solutions in a ball: its hull, the homogeneous ones, and those of each case's body force.
    fn solutions_in(&self, ball: &Ball) -> Option<(Cell, Solutions, Option<Solutions>)> {
        let (site, cell) = (&self.layout.site, self.layout.cells[ball.element]);
        let is_plain = ball.rims.is_empty() && site.conditions.on_volumes.is_empty();
        let (material, faces) = (self.fields[ball.element].cell.material, ball.hull());
        (faces.len() > 3).then_some(())?;
        let hull = Cell::new(&faces, material, Content::Plain, DEGREES[usize::from(!is_plain)]);
        let (basis, fault) = (hull.solutions(&self.library).ok()?, Mutex::new(None));
        let Some(loads) = self.layout.cell_loads(cell, &hull, &fault) else {
            return Some((hull, basis, None));
        };
        let particular = hull.particular(&basis, &loads).ok()?;
        let allowed = SMOOTH * site.accuracy.tolerance().unwrap_or(1e-3);
        let mut misfits = particular.misfits.iter().zip(&particular.magnitudes);
        let is_smooth =
            misfits.all(|(misfit, size)| (misfit * hull.volume()).sqrt() <= allowed * size);
        (is_smooth && fault.lock().ok()?.is_none()).then_some((
            hull,
            basis,
            Some(particular.solutions),
        ))
    }

    /// For each case, the state at a ball's centre.
    fn fit(&self, ball: &Ball) -> Option<(Vec<State>, Blur)> {
        let (hull, basis, particular) = self.solutions_in(ball)?;
        let mut all = self.sample_volume(ball);
        self.sample_boundary(ball, &hull, &mut all)?;
        let arms: Vec<Vec3> = all.points.iter().map(|at| at - hull.origin).collect();
        let mut known = self.scattered(ball, &hull, &all);
        if let Some(particular) = particular {
            add(&mut known, &(0..arms.len()).collect::<Vec<_>>(), particular.states(&arms));
        }
        let motions = (0..6).map(|mode| {
            let axis = Vec3::ith(mode % 3, 1.0);
            let moved = |arm| if mode < 3 { ball.radius * axis } else { axis.cross(arm) };
            arms.iter().map(|arm| State { displacement: moved(arm), ..State::default() }).collect()
        });
        let functions: Vec<Vec<State>> = motions.chain(basis.states(&arms)).collect();
        let equations = &all.equations;
        (equations.len() > 3 * functions.len()).then_some(())?;
        let matrix = Mat::from_fn(equations.len(), functions.len(), |row, function| {
            equations[row].of(&functions[function][equations[row].point])
        });
        let values = Mat::from_fn(equations.len(), known.len(), |row, case| {
            equations[row].values[case] - equations[row].of(&known[case][equations[row].point])
        });
        let factors = matrix.qr();
        let amounts = factors.solve_lstsq(values);
        let at_centre = |amounts: &Mat<f64>, case: usize| {
            functions.iter().zip(amounts.col(case).iter()).fold(
                known[case][0],
                |sum, (own, &amount)| State {
                    displacement: sum.displacement + amount * own[0].displacement,
                    stress: sum.stress + amount * own[0].stress,
                },
            )
        };
        let states: Vec<State> = (0..known.len()).map(|case| at_centre(&amounts, case)).collect();
        // The first functions are those of the lower degrees, so their own fit has the same factors.
        let fewer = 3 * (DEGREES[0].max(hull.degree - 2) + 1).pow(2);
        let mut rougher = factors.thin_R().get(..fewer, ..) * &amounts;
        factors.thin_R().get(..fewer, ..fewer).solve_upper_triangular_in_place(&mut rougher);
        let doubt = |(case, state): (usize, &State)| {
            TRUNCATION * (state.stress - at_centre(&rougher, case).stress).amax()
        };
        let blur =
            Blur { radius: ball.radius, doubts: states.iter().enumerate().map(doubt).collect() };
        amounts.is_all_finite().then_some((states, blur))
    }

    /// For each case, the state at the first of a point's spots.
    pub(super) fn refit(&self, spots: &[Spot]) -> Option<(Vec<State>, Blur)> {
        [1.0, 0.5, 0.25].into_iter().find_map(|share| self.fit(&self.ball(spots, share)?))
    }
}
