//! Prescribed temperatures and loads, as numbers on the unknowns.

use faer::Mat;
use rayon::prelude::*;
use trefftz_core::quadrature::{gauss, legendre};
use trefftz_core::{Vec2, add_multiple};
use trefftz_mesh::{show_number, show_point};

use super::layout::Layout;
use super::recovery::Solved;
use super::site::{Lining, Site};
use crate::error::{Error, Result};
use crate::model::{Load, LoadKind, Value};

/// Further quadrature points for data that is no polynomial.
const POINTS_FOR_DATA: usize = 8;

/// A support or a load, by its number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drive {
    Hold(usize),
    Load(usize),
}

impl Drive {
    /// The part of it that may vary in time.
    pub(super) fn value(self, site: &Site) -> &Value {
        match self {
            Self::Hold(support) => site.temperature(support),
            Self::Load(load) => {
                let load = &site.model.loads[load];
                load.ambient.as_ref().map_or(&load.value, |ambient| &ambient.0)
            }
        }
    }

    pub(super) fn factor(self, site: &Site, case: usize) -> f64 {
        if let Self::Load(load) = self { site.cases[case].factors[load] } else { 1.0 }
    }

    pub(super) fn is_source(self, site: &Site) -> bool {
        matches!(self, Self::Load(load) if site.model.loads[load].kind == LoadKind::Source)
    }

    pub(super) fn acts_on(self, lining: &Lining) -> bool {
        match self {
            Self::Hold(support) => lining.hold == Some(support),
            Self::Load(load) => lining.loads.contains(&load),
        }
    }
}

impl Site {
    pub(super) fn drives(&self) -> impl Iterator<Item = Drive> + use<> {
        (0..self.model.supports.len())
            .map(Drive::Hold)
            .chain((0..self.model.loads.len()).map(Drive::Load))
    }
}

impl Load {
    /// The g and h of its flux g - h T into the body.
    pub(super) fn exchange(&self, point: Vec2, time: f64) -> Result<[f64; 2]> {
        let value = self.value.when(point.push(0.0), time)?;
        match &self.ambient {
            None => Ok([value, 0.0]),
            Some((ambient, _)) if value >= 0.0 => {
                Ok([value * ambient.when(point.push(0.0), time)?, value])
            }
            Some(_) => Err(Error::input(format!(
                "the coefficient of convection is {} at {}, and must not be negative",
                show_number(value),
                show_point(point)
            ))
            .at(&self.value.origin)),
        }
    }
}

/// For each unknown: the heat that is put in, and its value if that is prescribed.
#[derive(Clone)]
pub(super) struct Forcing {
    pub(super) flows: Vec<f64>,
    pub(super) fixed: Vec<f64>,
}

impl Forcing {
    pub(super) fn zeros(layout: &Layout) -> Self {
        Self { flows: vec![0.0; layout.unknowns()], fixed: vec![0.0; layout.unknowns()] }
    }

    pub(super) fn add(&mut self, factor: f64, other: &Self) {
        add_multiple(&mut self.flows, factor, &other.flows);
        add_multiple(&mut self.fixed, factor, &other.fixed);
    }
}

impl Layout {
    /// Each point's ξ and position, and the length that it stands for.
    pub(super) fn rule(&self, edge: usize) -> impl Iterator<Item = (f64, Vec2, f64)> + '_ {
        let curve = &self.tiling.edges()[edge].curve;
        let nodes = gauss(self.degree(edge) + POINTS_FOR_DATA).iter();
        nodes.map(|&(xi, weight)| (xi, curve.point(xi), weight * curve.tangent(xi).norm()))
    }

    pub(super) fn thickness(&self, edge: usize) -> f64 {
        self.make(self.view().cell_of(edge)).thickness
    }

    /// Adds a flux into the body, which is given at each ξ and position.
    pub(super) fn add_flux(
        &self,
        edge: usize,
        flux: impl Fn(f64, Vec2) -> Result<f64>,
        flows: &mut [f64],
    ) -> Result<()> {
        let unknowns = self.edge_unknowns(edge);
        for (xi, point, length) in self.rule(edge) {
            let flow = flux(xi, point)? * length * self.thickness(edge);
            unknowns
                .iter()
                .zip(self.shapes(edge, xi))
                .for_each(|(&own, shape)| flows[own] += flow * shape);
        }
        Ok(())
    }

    /// Adds a temperature along an edge. A vertex takes the mean of the edges there for which `is_set` holds.
    pub(super) fn prescribe(
        &self,
        (edge, is_set): (usize, impl Fn(usize) -> bool),
        temperature: impl Fn(Vec2) -> Result<f64>,
        fixed: &mut [f64],
    ) -> Result<()> {
        let side = &self.tiling.edges()[edge];
        let ends = [temperature(side.curve.start())?, temperature(side.curve.end())?];
        for (vertex, value) in side.vertices.into_iter().zip(ends) {
            let sharing = self.tiling.edges_at(vertex).iter().filter(|&&own| is_set(own)).count();
            fixed[vertex] += value / sharing as f64;
        }
        let (own, mut values) = (&mut fixed[self.modes(edge)], vec![0.0; self.degree(edge) + 1]);
        // The means against Legendre's polynomials, of what the line between the ends leaves.
        let mut means = vec![0.0; values.len()];
        for &(xi, weight) in gauss(self.degree(edge) + POINTS_FOR_DATA) {
            let line = 0.5 * (ends[0] + ends[1]) + 0.5 * xi * (ends[1] - ends[0]);
            legendre(xi, &mut values);
            add_multiple(
                &mut means,
                0.5 * weight * (temperature(side.curve.point(xi))? - line),
                &values,
            );
        }
        let norm = |degree: usize| (2 * degree + 1) as f64;
        if self.is_leg(edge) {
            let line = [0.5 * (ends[0] + ends[1]), (ends[1] - ends[0]) / 6.0];
            add_multiple(&mut means, 1.0, &line);
            own.iter_mut().enumerate().for_each(|(k, own)| *own = norm(k).sqrt() * means[k]);
        } else {
            // The best fit to the slope, by parts: Pₖ' is the sum of (2j + 1) Pⱼ for j = k - 1, k - 3, ….
            let slope = |k: usize| (0..k).rev().step_by(2).map(|j| norm(j) * means[j]).sum::<f64>();
            own.iter_mut().zip(1..).for_each(|(own, k)| *own = -norm(k) * slope(k));
        }
        Ok(())
    }

    /// A drive that is no source, at one time.
    pub(super) fn on_edges(&self, drive: Drive, time: f64) -> Result<Forcing> {
        let (site, mut forcing) = (&self.site, Forcing::zeros(self));
        for edge in (0..self.orders.len()).filter(|&edge| drive.acts_on(self.lining(edge))) {
            match drive {
                Drive::Hold(_) => {
                    let temperature = |point: Vec2| drive.value(site).when(point.push(0.0), time);
                    self.prescribe(
                        (edge, |own| self.is_held(own)),
                        temperature,
                        &mut forcing.fixed,
                    )?;
                }
                Drive::Load(load) => {
                    let flux = |_, point| Ok(site.model.loads[load].exchange(point, time)?[0]);
                    self.add_flux(edge, flux, &mut forcing.flows)?;
                }
            }
        }
        Ok(forcing)
    }
}

/// Data on one region of a cell.
pub(super) struct Projected {
    /// A column for each set of data.
    pub(super) moments: Mat<f64>,
    /// The root mean square of what each misses.
    pub(super) missed: Vec<f64>,
}

impl Solved {
    /// The regions of a cell that have moments, each with the first of those.
    pub(super) fn regions(&self, cell: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let step = self.cells[cell].definition.moments_per_region().max(1);
        self.layout.moments(cell).step_by(step).enumerate()
    }

    /// Projects `count` sets of data, each given at a position.
    pub(super) fn project(
        &self,
        (cell, region): (usize, usize),
        count: usize,
        data: impl Fn(usize, Vec2) -> Result<f64>,
    ) -> Result<Projected> {
        let points = self.cells[cell].area_points(region);
        let mut values = Mat::zeros(points.len(), count);
        for set in 0..count {
            for (value, point) in values.col_as_slice_mut(set).iter_mut().zip(points) {
                *value = data(set, self.origins[cell] + point)?;
            }
        }
        let (moments, missed) = self.cells[cell].project(region, values.as_ref());
        Ok(Projected { moments, missed })
    }

    /// A value at some times, on the regions for which `is_wanted` holds. Each comes with its cell, region and first moment.
    pub(super) fn project_all(
        &self,
        (value, times): (&Value, &[f64]),
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> Result<Vec<([usize; 3], Projected)>> {
        let of_cell =
            |cell: usize| self.regions(cell).map(move |(region, first)| [cell, region, first]);
        let regions: Vec<_> = (0..self.cells.len())
            .flat_map(of_cell)
            .filter(|own| is_wanted(own[0], own[1]))
            .collect();
        let project = |own @ [cell, region, _]: [usize; 3]| {
            let projected = match value.constant() {
                Some(constant) => Projected {
                    moments: Mat::full(1, times.len(), constant),
                    missed: vec![0.0; times.len()],
                },
                None => self.project((cell, region), times.len(), |set, point| {
                    value.when(point.push(0.0), times[set])
                })?,
            };
            Ok((own, projected))
        };
        // Collected first, so that the error reported is the same on any number of threads.
        regions.into_par_iter().map(project).collect::<Vec<_>>().into_iter().collect()
    }

    /// A drive at each of some times.
    pub(super) fn forcings(&self, drive: Drive, times: &[f64]) -> Result<Vec<Forcing>> {
        let (layout, site) = (&self.layout, &self.layout.site);
        let (Drive::Load(load), true) = (drive, drive.is_source(site)) else {
            return times.iter().map(|&time| layout.on_edges(drive, time)).collect();
        };
        let mut forcings = vec![Forcing::zeros(layout); times.len()];
        let is_heated =
            |cell: usize, region: usize| layout.make(cell).sources[region].contains(&load);
        for ([cell, region, first], own) in
            self.project_all((drive.value(site), times), is_heated)?
        {
            let volume = self.cells[cell].extent(region)[0] * layout.make(cell).thickness;
            for (set, forcing) in forcings.iter_mut().enumerate() {
                add_multiple(&mut forcing.flows[first..], volume, own.moments.col_as_slice(set));
            }
        }
        Ok(forcings)
    }

    /// For each case, the sum of the drives that do not vary in time.
    pub(super) fn constant_forcings(&self) -> Result<Vec<Forcing>> {
        let site = &self.layout.site;
        let mut sums = vec![Forcing::zeros(&self.layout); site.cases.len()];
        for drive in site.drives().filter(|drive| !drive.value(site).uses_time()) {
            let own = self.forcings(drive, &[0.0])?;
            sums.iter_mut()
                .enumerate()
                .for_each(|(case, sum)| sum.add(drive.factor(site, case), &own[0]));
        }
        Ok(sums)
    }
}
