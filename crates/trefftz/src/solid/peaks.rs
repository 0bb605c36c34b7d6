//! The greatest stresses on the inclusions' surfaces.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix3;
use rayon::prelude::*;
use trefftz_assembly::ranks::{self, Numbers};
use trefftz_core::{Ellipsoid, Vec3};
use trefftz_voronoi::solid::{sphere_rule, stress_tensor};

use super::interior::Interior;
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

impl Numbers for Sample {
    fn each(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.at.iter_mut().chain([&mut self.value]).for_each(visit);
    }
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

/// For each case and each of the four stresses, the best of some points of an element's inclusion.
fn best_of(
    (element, field): (usize, &Interior),
    shape: &Ellipsoid,
    points: &[Vec3],
) -> Vec<[Sample; 4]> {
    let states =
        field.states(&points.iter().map(|&at| shape.from_ball(at)).collect::<Vec<_>>(), false);
    let mut best =
        vec![[Sample { value: -f64::INFINITY, element, at: Vec3::z() }; 4]; states.len()];
    for (index, &at) in points.iter().enumerate() {
        let normal = shape.normal(at);
        for (own, states) in best.iter_mut().zip(&states) {
            let stress = stress_tensor(&states[index].stress);
            let traction = stress * normal;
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
    best
}

fn parallels(field: &Interior) -> usize {
    field.cell.degree + 3
}

/// Looks at ever finer squares of points around the best so far, in the field of one case.
fn climb(field: &Interior, shape: &Ellipsoid, start: Sample, stress: usize) -> Sample {
    let (mut best, mut step) = (start, 0.5 * PI / parallels(field) as f64);
    while step > FINEST_STEP * shape.semi_axes.min() / shape.semi_axes.max() {
        let first = best.at.cross(&Vec3::ith(best.at.iamin(), 1.0)).normalize();
        let offset = |index: u32| step * (f64::from(index % 4) - 1.5);
        let around = (0..16).map(|index| {
            (best.at + offset(index) * first + offset(index / 4) * best.at.cross(&first))
                .normalize()
        });
        best = higher(
            best,
            best_of((best.element, field), shape, &around.collect::<Vec<_>>())[0][stress],
        );
        step *= 0.4;
    }
    best
}

impl Solved {
    fn inclusion_of(&self, element: usize) -> Option<(usize, &Ellipsoid)> {
        let geometry = &self.layout.site.geometry;
        geometry.home_of(self.layout.cells[element]).map(|own| (own, &geometry.shapes[own]))
    }

    /// Those of each case. There are none unless cells have inclusions of their own.
    pub(super) fn interface_stresses(&self) -> Vec<InterfaceStresses> {
        let homes: Vec<_> = (0..self.fields.len())
            .filter_map(|own| Some((own, self.inclusion_of(own)?.1)))
            .collect();
        let of_home = |home: usize| {
            let ((element, shape), field) = (homes[home], &self.fields[homes[home].0]);
            let points: Vec<Vec3> = sphere_rule(parallels(field)).iter().map(|own| own.0).collect();
            best_of((element, field), shape, &points)
        };
        let blank = |home: usize| {
            vec![
                [Sample { value: 0.0, element: homes[home].0, at: Vec3::zeros() }; 4];
                self.drives.len()
            ]
        };
        let samples = ranks::map(homes.len(), blank, of_home);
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
                .filter_map(|&start| {
                    let (_, shape) = self.inclusion_of(start.element)?;
                    Some(climb(
                        &self.fields[start.element].of_case(index / 4),
                        shape,
                        start,
                        index % 4,
                    ))
                })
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
