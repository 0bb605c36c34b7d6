//! The tractions on the cracks' faces: those of the uncracked body, of the pressures, and of the openings.

use std::collections::BTreeMap;

use faer::Mat;
use rayon::prelude::*;
use trefftz_core::{Vec3, product};
use trefftz_fracture::Sample;
use trefftz_voronoi::solid::Cell;

use crate::error::Result;
use crate::solid::elements::Element;
use crate::solid::interior::Interior;
use crate::solid::layout::Layout;
use crate::solid::pass::Drive;

/// Loads are no polynomials, and are integrated as if the openings had so many more degrees.
const MORE_DEGREES: usize = 8;

impl Layout {
    fn samples(&self, crack: usize) -> Vec<Sample> {
        self.site.cracks[crack].region.inside(self.openings[crack].degree() + MORE_DEGREES)
    }

    /// For each case: the work in a crack's openings of the tractions that it releases, and of its pressure.
    pub(super) fn released(
        &self,
        crack: usize,
        (cells, elements): (&[Cell], &[Element]),
        uncracked: &[Drive],
    ) -> Result<Vec<Vec<f64>>> {
        let (site, samples, disc) = (&self.site, self.samples(crack), self.openings[crack].disc());
        let points: Vec<Vec3> = samples.iter().map(|own| disc.point(own.unit)).collect();
        let (locator, mut held) =
            (self.mesh.locator(), BTreeMap::<usize, Vec<(usize, f64)>>::new());
        for (point, &at) in points.iter().enumerate() {
            let holders = self.mesh.cells_holding(&locator, at, 4.0 * site.geometry.snap());
            for &cell in &holders {
                held.entry(self.element_of(cell))
                    .or_default()
                    .push((point, (holders.len() as f64).recip()));
            }
        }
        let of_element = |(&element, own): (&usize, &Vec<(usize, f64)>)| {
            let field = Interior::solved(
                (cells[element].clone(), &elements[element]),
                elements[element].amounts(self, element, uncracked),
            );
            field.states(&own.iter().map(|own| points[own.0]).collect::<Vec<_>>(), false)
        };
        let found: Vec<_> = held.par_iter().map(of_element).collect();
        let of_case = |case: usize| {
            let mut tractions = vec![Vec3::zeros(); points.len()];
            for (own, states) in held.values().zip(&found) {
                for (&(point, share), state) in own.iter().zip(&states[case]) {
                    tractions[point] +=
                        share * disc.axes.tr_mul(&state.traction(disc.plane().normal));
                }
            }
            for &(load, _) in site.conditions.in_cracks.iter().filter(|own| own.1 == crack) {
                for (traction, &at) in tractions.iter_mut().zip(&points) {
                    *traction += site.cases[case].factors[load]
                        * site.model.loads[load].vector_at(at, -Vec3::z())?;
                }
            }
            Ok(self.openings[crack].work(&samples, &tractions))
        };
        (0..uncracked.len()).map(of_case).collect()
    }

    /// The work in one crack's openings of the tractions that hold those of another.
    pub(super) fn interaction(&self, crack: usize, other: usize) -> Mat<f64> {
        let (openings, samples) = (&self.openings[crack], self.samples(crack));
        let (disc, mut sums) =
            (openings.disc(), Mat::zeros(openings.count(), self.openings[other].count()));
        let polynomials = openings.polynomials(samples.iter().map(|own| own.unit));
        let found: Vec<_> = samples
            .par_iter()
            .map(|own| self.openings[other].on_surface(disc.point(own.unit), -disc.plane().normal))
            .collect();
        for (axis, direction) in disc.axes.column_iter().enumerate() {
            let tractions = Mat::from_fn(samples.len(), sums.ncols(), |row, column| {
                found[row]
                    .get(column)
                    .map_or(0.0, |own| samples[row].weight * direction.dot(&own[1]))
            });
            for (polynomial, row) in
                product(polynomials.transpose(), tractions.as_ref()).row_iter().enumerate()
            {
                sums.row_mut(3 * polynomial + axis).copy_from(row);
            }
        }
        sums
    }
}
