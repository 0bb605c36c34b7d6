//! A cell's solutions, and the fields of their sums on both sides of the rim.

use faer::Mat;
use nalgebra::{Matrix3, Vector3, Vector6};
use num_complex::Complex64;
use trefftz_core::{Basis, Boundary, Point, Rationals, Theory, Vec2};
use trefftz_piezo::{Mirror, RimMap, Series};

use crate::interface::{Interface, complex, real};
use crate::resolution::Resolution;
use crate::{Core, Filling, GrainDefinition};

/// Terms below this share of the largest are left out.
const NEGLIGIBLE: f64 = 1e-13;
/// A series on the rim has no more terms, which serves for poles down to a thousandth of the radius from it.
const MOST_HARMONICS: usize = 40_000;

/// `ux, uy, φ, nx, ny, nxy, dx, dy`. Without a potential, its entries are zero.
pub type State = [f64; 8];

/// A field is given by its *weights*: the factors on the solutions, then those on the rigid motions.
#[derive(Clone, Debug)]
pub struct Solutions {
    /// Those outside the inclusion.
    pub series: Series,
    core: Option<Core>,
    /// The parametric angles of the rim that poles are near, each with that distance.
    crowded: Vec<[f64; 2]>,
}

/// The place of the largest part of a vector.
fn largest(vector: Vector3<Complex64>, components: usize) -> usize {
    real(vector).rows(0, 2 * components).iamax()
}

impl Solutions {
    /// With the quadrature that suits them.
    pub fn new(cell: &GrainDefinition) -> (Self, Boundary) {
        let (medium, components) = (&cell.medium, cell.medium.law.components);
        let map = cell.core.as_ref().map(|core| RimMap::new(medium, &core.ellipse));
        let resolution = Resolution::new(cell, map.as_ref());
        let boundary = resolution.boundary(cell, map.as_ref());
        let family = |roots: &[usize]| {
            let variable = |point: Vec2| match &map {
                Some(map) => map.zeta(roots[0], point),
                None => point.x + medium.roots[(roots[0], roots[0])] * point.y,
            };
            let points: Vec<_> = boundary.points().iter().map(|&[x, y, _]| variable(Vec2::new(x, y))).collect();
            let poles = resolution.poles.iter().flat_map(|&(pole, count)| std::iter::repeat_n(variable(pole), count));
            Rationals::new(&points, boundary.weights(), resolution.degree, poles.collect())
        };
        let omitted = largest(medium.split.column(1).xyz(), components);
        let mut series = Series { medium: medium.clone(), families: medium.clusters().map(family).collect(), mirror: None, omitted };
        let mut crowded = Vec::new();
        if let (Some(core), Some(map)) = (&cell.core, map) {
            let interface = Interface::new(medium, core);
            crowded.extend(resolution.poles.iter().map(|pole| map.zeta(0, pole.0)).map(|zeta| [zeta.arg(), zeta.norm().ln()]));
            series.omitted = largest((medium.split * interface.rotation()).xyz(), components);
            series.mirror = Some(mirror(&series, &interface, map));
        }
        (Self { series, core: cell.core.clone(), crowded }, boundary)
    }

    /// The number of a field's weights.
    pub fn weights(&self) -> usize {
        self.series.count() + self.series.medium.theory().rigid_motions()
    }

    fn add_motion(&self, weights: &[f64], point: Vec2, state: &mut State) {
        let motion = &weights[self.series.count()..];
        state[0] += motion[0] - motion[2] * point.y;
        state[1] += motion[1] + motion[2] * point.x;
        state[2] += motion.get(3).unwrap_or(&0.0);
    }

    /// For each of some fields, its states at points outside the inclusion or on its rim.
    pub fn outer_states(&self, fields: &[&[f64]], points: &[Vec2]) -> Vec<Vec<State>> {
        let places: &[usize] = if self.series.medium.law.components == 2 { &[0, 1, 3, 4, 5] } else { &[0, 1, 2, 3, 4, 5, 6, 7] };
        let in_space: Vec<Point> = points.iter().map(|point| point.push(0.0).into()).collect();
        let own: Vec<&[f64]> = fields.iter().map(|weights| &weights[..self.series.count()]).collect();
        let values = self.series.sums(&own, &in_space);
        let state = |field: usize, index: usize| {
            let mut state = [0.0; 8];
            for (quantity, &place) in places.iter().enumerate() {
                state[place] = values[(field * places.len() + quantity) * points.len() + index];
            }
            self.add_motion(fields[field], points[index], &mut state);
            state
        };
        (0..fields.len()).map(|field| (0..points.len()).map(|index| state(field, index)).collect()).collect()
    }

    /// The aₖ of a field from k = 0 on.
    fn harmonics(&self, weights: &[f64]) -> Vec<Vector3<Complex64>> {
        let (medium, length) = (&self.series.medium, taylor_length(&self.series));
        let (amounts, mut all) = (self.series.amounts(&weights[..self.series.count()]), vec![Vector3::zeros(); length]);
        for (roots, family) in medium.clusters().zip(&self.series.families) {
            for (taylor, amounts) in family.taylor(length).chunks_exact(length).skip(1).zip(amounts.chunks_exact(medium.law.components)) {
                for (sum, term) in all.iter_mut().zip(taylor) {
                    roots.iter().for_each(|&root| sum[root] += term * amounts[root]);
                }
            }
        }
        let least = NEGLIGIBLE * all[1..].iter().map(Vector3::norm).fold(0.0, f64::max);
        all.truncate(all.iter().rposition(|term| term.norm() > least).map_or(0, |last| last + 1).max(2));
        all
    }

    /// A field's states at points within the inclusion or on its rim. A rigid one has no stresses, and a void no state.
    pub fn inner_states(&self, weights: &[f64], points: &[Vec2]) -> Vec<State> {
        let (Some(core), Some(mirror)) = (&self.core, &self.series.mirror) else { return Vec::new() };
        let (medium, harmonics) = (&self.series.medium, self.harmonics(weights));
        let interface = Interface::new(medium, core);
        let inner = interface.harmonics().map(|harmonic| harmonic.inner).chain(std::iter::repeat(interface.limit().inner));
        let factors: Vec<_> = harmonics[1..].iter().zip(inner).map(|(&term, inner)| complex(inner * real(term))).collect();
        let constant = (medium.vectors * (harmonics[0] + mirror.reflection * harmonics[0].conjugate())).map(|entry| entry.re);
        let state = |&point: &Vec2| {
            let (shift, [nx, ny, nxy, dx, dy]) = match (&core.filling, &interface.map) {
                (Filling::Solid(own), Some(map)) => {
                    let [value, slope] = faber_sum(map, &factors, point).map(|sum| (own.vectors * sum).map(|entry| entry.re));
                    (constant + value, own.stresses_of(&slope))
                }
                _ => (constant + factors[0][0].re * Vector6::new(-point.y, point.x, 0.0, 0.0, 0.0, 0.0), [0.0; 5]),
            };
            let mut state = [shift[0], shift[1], shift[2], nx, ny, nxy, dx, dy];
            self.add_motion(weights, point, &mut state);
            state
        };
        points.iter().map(state).collect()
    }

    /// Ascending parametric angles between which the fields on the rim have no peak that both would miss by much.
    pub fn rim_angles(&self) -> Vec<f64> {
        use std::f64::consts::{FRAC_PI_2, PI, TAU};
        let (Some(core), count) = (&self.core, 16 * self.series.families[0].count().div_ceil(8).clamp(3, 12)) else { return Vec::new() };
        let (step, [a, b]) = (TAU / count as f64, core.ellipse.semi_axes);
        let tips = [0.0, PI].map(|tip| [tip + if a < b { FRAC_PI_2 } else { 0.0 }, a.min(b) / a.max(b)]);
        let mut angles: Vec<f64> = (0..count).map(|index| step * index as f64).collect();
        for [angle, width] in tips.iter().chain(&self.crowded).filter(|entry| entry[1] < 4.0 * step) {
            let offsets = std::iter::successors(Some(0.15 * width), |offset| Some(1.5 * offset)).take_while(|offset| *offset < 2.0 * step);
            angles.extend(offsets.flat_map(|offset| [angle - offset, angle + offset]).map(|angle| angle.rem_euclid(TAU)));
        }
        angles.sort_by(f64::total_cmp);
        angles.dedup_by(|later, earlier| *later - *earlier < 1e-9);
        angles
    }
}

fn taylor_length(series: &Series) -> usize {
    series.families.iter().map(|family| family.taylor_length(NEGLIGIBLE)).fold(2, usize::max).min(MOST_HARMONICS)
}

fn mirror(series: &Series, interface: &Interface<'_>, map: RimMap) -> Mirror {
    let (limit, components) = (interface.limit().outer, series.medium.law.components);
    let excess: Vec<_> = interface.harmonics().take(taylor_length(series) - 1).map(|harmonic| harmonic.outer - limit).collect();
    let (length, period) = (excess.len() + 1, 2 * components);
    let mut echo = Mat::zeros(period * excess.len(), series.count());
    for (roots, family) in series.medium.clusters().zip(&series.families) {
        let taylor = family.taylor(length);
        for (solution, place) in (0..series.count()).map(|solution| (solution, series.place(solution))) {
            let (function, root) = (place / period + 1, place % period / 2);
            let terms = taylor[function * length + 1..].iter().zip(&excess).filter(|_| roots.contains(&root));
            for (rows, (term, excess)) in echo.col_as_slice_mut(solution).chunks_exact_mut(period).zip(terms) {
                let term = term * [Complex64::ONE, Complex64::I][place % 2];
                rows.copy_from_slice(&(excess.column(2 * root) * term.re + excess.column(2 * root + 1) * term.im).as_slice()[..period]);
            }
        }
    }
    Mirror { map, reflection: Matrix3::from_fn(|i, j| complex(limit.column(2 * j).into())[i]), echo }
}

/// Σ (ζᵏ + Γᵏ ζ⁻ᵏ) cₖ from k = 1 on, and its derivative by x, by Clenshaw's recurrence. Each term is a polynomial.
fn faber_sum(map: &RimMap, factors: &[Vector3<Complex64>], point: Vec2) -> [Vector3<Complex64>; 2] {
    let [along, across] = map.halves.map(|half| half + half);
    let (double, mut next, mut after) = (along * Complex64::from(point.x) + across * Complex64::from(point.y), [Vector3::zeros(); 2], [Vector3::zeros(); 2]);
    let step = |[value, slope]: [Vector3<Complex64>; 2], after: [Vector3<Complex64>; 2]| {
        [double * value - map.flatness * after[0], along * value + double * slope - map.flatness * after[1]]
    };
    for factor in factors.iter().rev() {
        let [value, slope] = step(next, after);
        (next, after) = ([value + factor, slope], next);
    }
    step(next, after.map(|part| part + part))
}
