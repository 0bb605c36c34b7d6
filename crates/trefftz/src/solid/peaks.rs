//! The greatest stresses on the inclusions' surfaces.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix3;
use rayon::prelude::*;
use trefftz_core::{Ellipsoid, Vec3};
use trefftz_voronoi::solid::{sphere_rule, stress_tensor};

use super::recovery::Solved;
use crate::analysis::von_mises;
use crate::{InterfaceStresses, Peak};

/// The search goes on from the best sample of so many inclusions, if those are within this share of the best of all.
const MOST_CONTENDERS: usize = 3;
const CONTENDING: f64 = 0.05;

/// It ends with a step of this angle, at which the value is right to about its square.
const FINEST_STEP: f64 = 5e-4;

#[derive(Clone, Copy)]
struct Sample {
    value: f64,
    element: usize,
    /// On the unit sphere.
    at: Vec3,
}

/// The principal stresses in descending order.
pub(super) fn principal(stress: &Matrix3<f64>) -> [f64; 3] {
    let (mean, radius) = (stress.trace() / 3.0, 2.0 / 3.0 * von_mises(stress));
    let deviator = (stress - Matrix3::from_diagonal_element(mean)) / radius.max(f64::MIN_POSITIVE);
    let angle = (4.0 * deviator.determinant()).clamp(-1.0, 1.0).acos() / 3.0;
    [0.0, -1.0, 1.0].map(|third| mean + radius * (angle + third * TAU / 3.0).cos())
}

fn higher(first: Sample, second: Sample) -> Sample {
    if second.value > first.value { second } else { first }
}

impl Solved {
    fn inclusion_of(&self, element: usize) -> Option<(usize, &Ellipsoid)> {
        let geometry = &self.layout.site.geometry;
        geometry.home_of(self.layout.cells[element]).map(|own| (own, &geometry.shapes[own]))
    }

    /// For each case and each of the four stresses, the best of some points of an element's inclusion.
    fn best_of(
        &self,
        element: usize,
        points: &[Vec3],
        only: Option<usize>,
    ) -> Option<Vec<[Sample; 4]>> {
        let (_, shape) = self.inclusion_of(element)?;
        let states = self.fields[element]
            .states(&points.iter().map(|&at| shape.from_ball(at)).collect::<Vec<_>>(), false);
        let mut best =
            vec![[Sample { value: -f64::INFINITY, element, at: Vec3::z() }; 4]; states.len()];
        for (index, &at) in points.iter().enumerate() {
            let normal = shape.normal(at);
            for case in only.map_or(0..states.len(), |own| own..own + 1) {
                let stress = stress_tensor(&states[case][index].stress);
                let (traction, own) = (stress * normal, &mut best[case]);
                let values = [
                    von_mises(&stress),
                    principal(&stress)[0],
                    traction.dot(&normal),
                    traction.cross(&normal).norm(),
                ];
                own.iter_mut()
                    .zip(values)
                    .for_each(|(own, value)| *own = higher(*own, Sample { value, element, at }));
            }
        }
        Some(best)
    }

    fn parallels(&self, element: usize) -> usize {
        self.fields[element].cell.degree + 4
    }

    /// Looks at ever finer squares of points around the best so far.
    fn climb(&self, start: Sample, (case, stress): (usize, usize)) -> Sample {
        let (mut best, mut step) = (start, 0.5 * PI / self.parallels(start.element) as f64);
        while step > FINEST_STEP {
            let first = best.at.cross(&Vec3::ith(best.at.iamin(), 1.0)).normalize();
            let offset = |index: u32| step * (f64::from(index % 4) - 1.5);
            let around = (0..16).map(|index| {
                (best.at + offset(index) * first + offset(index / 4) * best.at.cross(&first))
                    .normalize()
            });
            best = self
                .best_of(best.element, &around.collect::<Vec<_>>(), Some(case))
                .map_or(best, |own| higher(best, own[case][stress]));
            step *= 0.4;
        }
        best
    }

    /// Those of each case. There are none unless cells have inclusions of their own.
    pub(super) fn interface_stresses(&self) -> Vec<InterfaceStresses> {
        let of_element = |element: usize| {
            self.inclusion_of(element)?;
            self.best_of(
                element,
                &sphere_rule(self.parallels(element)).iter().map(|own| own.0).collect::<Vec<_>>(),
                None,
            )
        };
        let samples: Vec<Vec<[Sample; 4]>> =
            (0..self.fields.len()).into_par_iter().filter_map(of_element).collect();
        let search = |index: usize| {
            let mut all: Vec<Sample> =
                samples.iter().map(|own| own[index / 4][index % 4]).collect();
            all.sort_by(|a, b| b.value.total_cmp(&a.value));
            let first = *all.first()?;
            let contenders = all
                .iter()
                .take(MOST_CONTENDERS)
                .filter(|own| own.value >= first.value - CONTENDING * first.value.abs());
            let best = contenders
                .map(|&start| self.climb(start, (index / 4, index % 4)))
                .fold(first, higher);
            let (inclusion, shape) = self.inclusion_of(best.element)?;
            Some(Peak {
                value: best.value,
                at: self.layout.site.geometry.domain.wrap(shape.from_ball(best.at)).into(),
                inclusion,
            })
        };
        let found: Option<Vec<Peak>> =
            (0..4 * self.drives.len()).into_par_iter().map(search).collect();
        let of_case = |&[von_mises, principal, normal, shear]: &[Peak; 4]| InterfaceStresses {
            von_mises,
            principal,
            normal,
            shear,
            error_estimate: None,
        };
        found.unwrap_or_default().as_chunks().0.iter().map(of_case).collect()
    }
}
