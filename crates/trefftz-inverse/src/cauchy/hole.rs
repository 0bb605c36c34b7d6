//! A hidden round hole with a free or insulated rim, found by the scalar homotopy method.

use faer::linalg::solvers::SolveLstsq;
use faer::{Col, ColRef, Mat};
use trefftz_core::{Ellipse, Vec2};

use super::basis::Basis;
use super::search::Guess;
use super::space::Equations;
use super::{Body, Problem, Reading};
use crate::Homotopy;
use crate::error::{Error, Result, require};
use crate::homotopy::{differences, entries};
use crate::spectrum::Svd;

/// The degrees of the search and of its last stage, for one component and for more.
const DEGREES: [[usize; 2]; 2] = [[10, 20], [6, 12]];

/// The starts that are compared, about.
const STARTS: usize = 24;

const MOST_PATHS: usize = 20;

/// The least radius over the region's size, and the largest over the distance to the boundary.
const RADII: [f64; 2] = [1e-3, 0.98];

/// A hole as the data give it.
#[derive(Clone, Debug)]
pub struct Hole {
    /// The x and y of its centre, and its radius.
    pub shape: [f64; 3],
    /// Two standard deviations of each, and what the last rise of the degree changed.
    pub band: [f64; 3],
    /// The steps of all paths.
    pub iterations: usize,
    /// Whether the last path moved it by little of its band.
    pub converged: bool,
}

impl Problem {
    /// The same with one more hole, whose rim is free or insulated.
    #[must_use]
    pub fn with_hole(&self, [x, y, radius]: [f64; 3]) -> Self {
        let mut this = self.clone();
        let rim = Ellipse { centre: Vec2::new(x, y), semi_axes: [radius; 2], axis: Vec2::x() };
        this.region.curves.push(rim.into());
        for own in this.region.condition_stations(self.region.curves.len()) {
            let zero = |gauge| Reading { at: own.at, gauge, value: 0.0, weight: own.length.sqrt() };
            this.known.extend(self.body.free_edge(own.normal).into_iter().map(zero));
        }
        this
    }

    /// Three numbers near one stand for a hole, since the homotopy's steps are relative to their norm.
    fn shape_of(&self, unknowns: &[f64]) -> [f64; 3] {
        let (size, low) = (self.region.size(), self.region.curves[0].polygon.bounds()[0]);
        [low.x + size * (unknowns[0] - 1.0), low.y + size * (unknowns[1] - 1.0), size * unknowns[2]]
    }

    /// What the best field around a hole leaves of the data and the conditions, and the readings to spare. It is empty where no hole fits.
    fn residuals(&self, unknowns: &[f64], degree: usize) -> (Vec<f64>, usize) {
        let shape @ [x, y, radius] = self.shape_of(unknowns);
        let (centre, readings) = (Vec2::new(x, y), self.data.iter().flat_map(|own| &own.readings));
        let room = readings
            .map(|own| (own.at - centre).norm())
            .fold(self.region.clearance(centre), f64::min);
        if !(self.region.contains(centre)
            && radius > RADII[0] * self.region.size()
            && radius < RADII[1] * room)
        {
            return (Vec::new(), 0);
        }
        let problem = self.with_hole(shape);
        let basis = Basis::new(&problem.body, &problem.region, degree);
        let (groups, known, count) =
            (problem.groups(&basis), problem.known_equations(&basis), basis.terms.len());
        let data = Equations::stacked(
            groups.iter().map(|own| &own.equations).zip(Guess::new(&groups).deviations),
        );
        let damping = Equations {
            rows: Mat::identity(count, count),
            values: Col::zeros(count),
            count: 0,
            size: 0.0,
        };
        let weight = data.size.recip();
        let all = Equations::stacked(
            [(&data, 1.0), (&known, weight), (&damping, 1e7 * weight)].into_iter(),
        );
        let factors = all.rows.qr();
        let spent =
            factors.compute_thin_Q().subrows(0, data.count).squared_norm_l2().round() as usize;
        let residual = all.residual(&factors.solve_lstsq(&all.values));
        (
            residual.iter().take(data.count + known.count).copied().collect(),
            data.count.saturating_sub(spent),
        )
    }

    /// Noise leaves the residuals F no root, so each path solves J⁺F = 0, with the Jacobian J of its start.
    fn follow(&self, mut unknowns: Vec<f64>, degree: usize, hole: &mut Hole) -> Result<Vec<f64>> {
        let residuals = |own: &[f64]| self.residuals(own, degree).0;
        let norm = |own: &[f64]| {
            if own.is_empty() { f64::INFINITY } else { ColRef::from_slice(own).norm_l2() }
        };
        hole.converged = false;
        for _ in 0..MOST_PATHS {
            let (value, spare) = self.residuals(&unknowns, degree);
            let Svd { left, values, right } =
                Svd::new(differences(&residuals, &unknowns, &value).as_ref())?;
            require(
                values.len() == 3 && values[2] > 0.0,
                "the measurements say nothing of a hole, since they show no field",
            )?;
            let gain = Mat::from_fn(3, 3, |i, j| right[(i, j)] / values[j]);
            let is_stated = self.data.iter().any(|own| own.noise.is_some());
            let scatter =
                (norm(&value) / (spare as f64 - 3.0).max(0.01).sqrt()).max(f64::from(is_stated));
            let bands: [f64; 3] =
                std::array::from_fn(|own| 2.0 * scatter * gain.row(own).norm_l2());
            hole.band = bands.map(|own| own * self.region.size());
            let projection = gain * left.transpose();
            let projected = |own: &[f64]| match residuals(own) {
                own if own.is_empty() => own,
                own => entries(&(&projection * ColRef::from_slice(&own))),
            };
            let step = projected(&unknowns);
            if step.iter().zip(bands).all(|(own, band)| own.abs() < 0.05 * band + 1e-9) {
                hole.converged = true;
                break;
            }
            let path = Homotopy::new(projected)
                .tolerance(0.07 * norm(&step))
                .most_iterations(16)
                .solve(&unknowns)?;
            hole.iterations += path.iterations;
            let toward = |share: f64| {
                unknowns
                    .iter()
                    .zip(path.solution.iter())
                    .map(|(a, b)| a + share * (b - a))
                    .collect::<Vec<_>>()
            };
            match [1.0, 0.5, 0.25, 0.1]
                .map(toward)
                .into_iter()
                .find(|own| norm(&residuals(own)) < norm(&value))
            {
                Some(next) => unknowns = next,
                None => break,
            }
        }
        Ok(unknowns)
    }

    /// Finds one round hole that the region lacks. It needs no guess.
    pub fn find_hole(&self) -> Result<Hole> {
        self.check(None)?;
        require(
            !matches!(self.body, Body::Elliptic),
            "a hole can be found only with Laplace's equation or in an elastic body",
        )?;
        let [rough, fine] = DEGREES[usize::from(self.body.components() > 1)];
        let (size, low) = (self.region.size(), self.region.curves[0].polygon.bounds()[0]);
        let start = |at: Vec2| {
            let place = (at - low) / size;
            let unknowns = vec![
                place.x + 1.0,
                place.y + 1.0,
                (0.5 * self.region.clearance(at) / size).min(0.05),
            ];
            let residuals = self.residuals(&unknowns, rough).0;
            (!residuals.is_empty()).then(|| (ColRef::from_slice(&residuals).norm_l2(), unknowns))
        };
        let best = self
            .region
            .grid(STARTS)
            .into_iter()
            .filter_map(start)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, first) =
            best.ok_or_else(|| Error::Input("the region has no room for a hole".into()))?;
        let mut hole = Hole { shape: [0.0; 3], band: [0.0; 3], iterations: 0, converged: false };
        let near = self.follow(first, rough, &mut hole)?;
        hole.shape = self.shape_of(&self.follow(near.clone(), fine, &mut hole)?);
        for ((band, own), before) in hole.band.iter_mut().zip(hole.shape).zip(self.shape_of(&near))
        {
            *band = band.hypot(own - before);
        }
        Ok(hole)
    }
}
