//! A cell's solutions, and the fields of their sums on both sides of the rim.

use faer::Mat;
use nalgebra::{Matrix3, Vector3, Vector6};
use num_complex::Complex64;
use trefftz_core::{Basis, Boundary, Point, Rationals, Theory, Vec2, tabulate};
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

fn in_space(points: &[Vec2]) -> Vec<Point> {
    points.iter().map(|point| point.push(0.0).into()).collect()
}

fn add_motion(motion: &[f64], point: Vec2, state: &mut State) {
    state[0] += motion[0] - motion[2] * point.y;
    state[1] += motion[1] + motion[2] * point.x;
    state[2] += motion.get(3).unwrap_or(&0.0);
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
            let points: Vec<_> =
                boundary.points().iter().map(|&[x, y, _]| variable(Vec2::new(x, y))).collect();
            let poles = resolution
                .poles
                .iter()
                .flat_map(|&(pole, count)| std::iter::repeat_n(variable(pole), count));
            Rationals::new(&points, boundary.weights(), resolution.degree, poles.collect())
        };
        let omitted = largest(medium.split.column(1).xyz(), components);
        let mut series = Series {
            medium: medium.clone(),
            families: medium.clusters().map(family).collect(),
            mirror: None,
            omitted,
        };
        let mut crowded = Vec::new();
        if let (Some(core), Some(map)) = (&cell.core, map) {
            let interface = Interface::new(medium, core);
            crowded.extend(
                resolution
                    .poles
                    .iter()
                    .map(|pole| map.zeta(0, pole.0))
                    .map(|zeta| [zeta.arg(), zeta.norm().ln()]),
            );
            series.omitted = largest((medium.split * interface.rotation()).xyz(), components);
            series.mirror = Some(mirror(&series, &interface, map));
        }
        (Self { series, core: cell.core.clone(), crowded }, boundary)
    }

    /// The number of a field's weights.
    pub fn weights(&self) -> usize {
        self.series.count() + self.series.medium.theory().rigid_motions()
    }

    /// The states in a table of this many fields.
    fn arrange(&self, values: &[f64], fields: usize, points: usize) -> Vec<Vec<State>> {
        let places: &[usize] = if self.series.medium.law.components == 2 {
            &[0, 1, 3, 4, 5]
        } else {
            &[0, 1, 2, 3, 4, 5, 6, 7]
        };
        let state = |field: usize, point: usize| {
            let mut state = [0.0; 8];
            for (quantity, &place) in places.iter().enumerate() {
                state[place] = values[(field * places.len() + quantity) * points + point];
            }
            state
        };
        (0..fields).map(|field| (0..points).map(|point| state(field, point)).collect()).collect()
    }

    /// For each of some fields, its states at points outside the inclusion or on its rim.
    pub fn outer_states(&self, fields: &[&[f64]], points: &[Vec2]) -> Vec<Vec<State>> {
        let (own, motions): (Vec<_>, Vec<_>) =
            fields.iter().map(|weights| weights.split_at(self.series.count())).unzip();
        let mut all =
            self.arrange(&self.series.sums(&own, &in_space(points)), fields.len(), points.len());
        for (states, motion) in all.iter_mut().zip(motions) {
            states
                .iter_mut()
                .zip(points)
                .for_each(|(state, &point)| add_motion(motion, point, state));
        }
        all
    }

    /// The same for each field that has a single weight of one.
    pub fn unit_states(&self, points: &[Vec2]) -> Vec<Vec<State>> {
        let (theory, mut values) = (self.series.medium.theory(), Vec::new());
        tabulate(
            std::iter::once(&self.series as &dyn Basis),
            &in_space(points),
            theory.quantities(),
            &mut values,
        );
        values.resize(self.weights() * theory.quantities() * points.len(), 0.0);
        let mut all = self.arrange(&values, self.weights(), points.len());
        for (mode, states) in all[self.series.count()..].iter_mut().enumerate() {
            states.iter_mut().zip(points).for_each(|(state, &point)| {
                add_motion(&[0, 1, 2, 3].map(|own| f64::from(own == mode)), point, state)
            });
        }
        all
    }

    /// Half the integrals of σ · ε and of D · E, from a field's work on the cell's boundary.
    pub fn energies(&self, weights: &[f64], boundary: &Boundary) -> [f64; 2] {
        let points: Vec<Vec2> =
            boundary.points().iter().map(|&[x, y, _]| Vec2::new(x, y)).collect();
        let states = self.outer_states(&[weights], &points).concat();
        states.into_iter().zip(boundary.normals()).zip(boundary.weights()).fold(
            [0.0; 2],
            |sums, (([ux, uy, potential, nx, ny, nxy, dx, dy], [x, y, _]), length)| {
                [
                    sums[0] + 0.5 * length * (ux * (nx * x + nxy * y) + uy * (nxy * x + ny * y)),
                    sums[1] - 0.5 * length * potential * (dx * x + dy * y),
                ]
            },
        )
    }

    /// The aₖ of a field from k = 0 on.
    fn harmonics(&self, weights: &[f64]) -> Vec<Vector3<Complex64>> {
        let (medium, length) = (&self.series.medium, taylor_length(&self.series));
        let (amounts, mut all) =
            (self.series.amounts(&weights[..self.series.count()]), vec![Vector3::zeros(); length]);
        for (roots, family) in medium.clusters().zip(&self.series.families) {
            for (taylor, amounts) in family
                .taylor(length)
                .chunks_exact(length)
                .skip(1)
                .zip(amounts.chunks_exact(medium.law.components))
            {
                for (sum, term) in all.iter_mut().zip(taylor) {
                    roots.iter().for_each(|&root| sum[root] += term * amounts[root]);
                }
            }
        }
        let least = NEGLIGIBLE * all[1..].iter().map(Vector3::norm).fold(0.0, f64::max);
        all.truncate(
            all.iter().rposition(|term| term.norm() > least).map_or(0, |last| last + 1).max(2),
        );
        all
    }

    /// A field's states at points within the inclusion or on its rim. A rigid one has no stresses, and a void no state.
    pub fn inner_states(&self, weights: &[f64], points: &[Vec2]) -> Vec<State> {
        let (Some(core), Some(mirror)) = (&self.core, &self.series.mirror) else {
            return Vec::new();
        };
        let (medium, harmonics) = (&self.series.medium, self.harmonics(weights));
        let interface = Interface::new(medium, core);
        let inner = interface
            .harmonics()
            .map(|harmonic| harmonic.inner)
            .chain(std::iter::repeat(interface.limit().inner));
        let factors: Vec<_> = harmonics[1..]
            .iter()
            .zip(inner)
            .map(|(&term, inner)| complex(inner * real(term)))
            .collect();
        let constant = (medium.vectors
            * (harmonics[0] + mirror.reflection * harmonics[0].conjugate()))
        .map(|entry| entry.re);
        let state = |&point: &Vec2| {
            let (shift, [nx, ny, nxy, dx, dy]) = match (&core.filling, &interface.map) {
                (Filling::Solid(own), Some(map)) => {
                    let [value, slope] = faber_sum(map, &factors, point)
                        .map(|sum| (own.vectors * sum).map(|entry| entry.re));
                    (constant + value, own.stresses_of(&slope))
                }
                _ => (
                    constant
                        + factors[0][0].re * Vector6::new(-point.y, point.x, 0.0, 0.0, 0.0, 0.0),
                    [0.0; 5],
                ),
            };
            let mut state = [shift[0], shift[1], shift[2], nx, ny, nxy, dx, dy];
            add_motion(&weights[self.series.count()..], point, &mut state);
            state
        };
        points.iter().map(state).collect()
    }

    /// Ascending parametric angles between which the fields on the rim have no peak that both would miss by much.
    pub fn rim_angles(&self) -> Vec<f64> {
        use std::f64::consts::{FRAC_PI_2, PI, TAU};
        let (Some(core), count) =
            (&self.core, 16 * self.series.families[0].count().div_ceil(8).clamp(3, 12))
        else {
            return Vec::new();
        };
        let (step, [a, b]) = (TAU / count as f64, core.ellipse.semi_axes);
        let tips =
            [0.0, PI].map(|tip| [tip + if a < b { FRAC_PI_2 } else { 0.0 }, a.min(b) / a.max(b)]);
        let mut angles: Vec<f64> = (0..count).map(|index| step * index as f64).collect();
        for [angle, width] in tips.iter().chain(&self.crowded).filter(|entry| entry[1] < 4.0 * step)
        {
            let offsets = std::iter::successors(Some(0.15 * width), |offset| Some(1.5 * offset))
                .take_while(|offset| *offset < 2.0 * step);
            angles.extend(
                offsets
                    .flat_map(|offset| [angle - offset, angle + offset])
                    .map(|angle| angle.rem_euclid(TAU)),
            );
        }
        angles.sort_by(f64::total_cmp);
        angles.dedup_by(|later, earlier| *later - *earlier < 1e-9);
        angles
    }
}

fn taylor_length(series: &Series) -> usize {
    series
        .families
        .iter()
        .map(|family| family.taylor_length(NEGLIGIBLE))
        .fold(2, usize::max)
        .min(MOST_HARMONICS)
}

fn mirror(series: &Series, interface: &Interface<'_>, map: RimMap) -> Mirror {
    let (limit, components) = (interface.limit().outer, series.medium.law.components);
    let excess: Vec<_> = interface
        .harmonics()
        .take(taylor_length(series) - 1)
        .map(|harmonic| harmonic.outer - limit)
        .collect();
    let (length, period) = (excess.len() + 1, 2 * components);
    let mut echo = Mat::zeros(period * excess.len(), series.count());
    for (roots, family) in series.medium.clusters().zip(&series.families) {
        let taylor = family.taylor(length);
        for (solution, place) in
            (0..series.count()).map(|solution| (solution, series.place(solution)))
        {
            let (function, root) = (place / period + 1, place % period / 2);
            let terms = taylor[function * length + 1..]
                .iter()
                .zip(&excess)
                .filter(|_| roots.contains(&root));
            for (rows, (term, excess)) in
                echo.col_as_slice_mut(solution).chunks_exact_mut(period).zip(terms)
            {
                let term = term * [Complex64::ONE, Complex64::I][place % 2];
                rows.copy_from_slice(
                    &(excess.column(2 * root) * term.re + excess.column(2 * root + 1) * term.im)
                        .as_slice()[..period],
                );
            }
        }
    }
    Mirror {
        map,
        reflection: Matrix3::from_fn(|i, j| complex(limit.column(2 * j).into())[i]),
        echo,
    }
}

/// Σ (ζᵏ + Γᵏ ζ⁻ᵏ) cₖ from k = 1 on, and its derivative by x, by Clenshaw's recurrence. Each term is a polynomial.
fn faber_sum(map: &RimMap, factors: &[Vector3<Complex64>], point: Vec2) -> [Vector3<Complex64>; 2] {
    let [along, across] = map.halves.map(|half| half + half);
    let (double, mut next, mut after) = (
        along * Complex64::from(point.x) + across * Complex64::from(point.y),
        [Vector3::zeros(); 2],
        [Vector3::zeros(); 2],
    );
    let step = |[value, slope]: [Vector3<Complex64>; 2], after: [Vector3<Complex64>; 2]| {
        [
            double * value - map.flatness * after[0],
            along * value + double * slope - map.flatness * after[1],
        ]
    };
    for factor in factors.iter().rev() {
        let [value, slope] = step(next, after);
        (next, after) = ([value + factor, slope], next);
    }
    step(next, after.map(|part| part + part))
}
