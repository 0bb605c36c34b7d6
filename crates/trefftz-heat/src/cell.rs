//! A cell on its way through the kernel, and its fields afterwards.

use std::f64::consts::TAU;

use faer::{Mat, MatRef, Scale};
use trefftz_core::{
    Boundary, Element, ElementMatrices, Ellipse, FrameSide, Kernel, KernelError, Moments, Polygon,
    PolygonFrame, Vec2, product,
};

use crate::area::count;
use crate::corner::{Series, leg_shapes};
use crate::solutions::Solutions;
use crate::theory::{CellFrame, Conduction, ScalarSide};
use crate::{Corner, Filling, Term};

/// Points that are evaluated at once, which bounds the memory.
const POINTS_PER_BATCH: usize = 256;

/// A material's constants, each times the thickness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conductor {
    /// k.
    pub conductivity: f64,
    /// c, or zero in a steady state.
    pub capacity: f64,
}

/// What lies at a cell's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    /// Nothing.
    Plain,
    /// Its first corner. The first and the last side are the legs, and the tip sees all of the others.
    Corner(Corner),
    /// The centre of an inclusion that is clear of the sides.
    Inclusion(Ellipse, Filling),
}

/// One cell, in its own coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// Its sides.
    pub polygon: Polygon,
    /// For each side: its order, and whether its own direction is against the polygon's.
    /// Two legs have one order, which is that of their moments and no less than that of the cell's.
    pub sides: Vec<(usize, bool)>,
    /// Its material.
    pub conductor: Conductor,
    /// What it holds.
    pub feature: Feature,
    /// The degree of its moments, from 2, if it has sources or capacity.
    pub moments: Option<usize>,
    /// One over the length of a time step, or zero.
    pub pace: f64,
}

impl Definition {
    /// Those that are no legs.
    pub(crate) fn framed_sides(&self) -> &[(usize, bool)] {
        let legs = usize::from(matches!(self.feature, Feature::Corner(_)));
        &self.sides[legs..self.sides.len() - legs]
    }

    /// The materials outside its inclusion and within a solid one.
    pub fn conductors(&self) -> impl Iterator<Item = Conductor> + use<> {
        let inner = if let Feature::Inclusion(_, Filling::Solid(own)) = self.feature {
            Some(own)
        } else {
            None
        };
        [self.conductor].into_iter().chain(inner)
    }

    /// The number of moments that each of those has.
    pub fn moments_per_region(&self) -> usize {
        self.moments.map_or(0, count)
    }

    /// Points and weighted outward normals along each leg, with their ξ and shares of its length.
    fn legs(&self, series: &Series) -> [Vec<(Vec2, Vec2, f64, f64)>; 2] {
        [(0, 1.0), (self.sides.len() - 1, -1.0)].map(|(place, outwards)| {
            let side = self.polygon.sides()[place];
            let (end, normal) = (outwards * side.chord(), 2.0 * side.normal(0.0));
            let sense = if self.sides[place].1 { -outwards } else { outwards };
            let at = |&(share, weight): &(f64, f64)| {
                (share * end, weight * normal, sense * (2.0 * share - 1.0), weight)
            };
            series.leg_rule(side.length()).iter().map(at).collect()
        })
    }

    /// The moments of the legs and then of the regions, with the part of c / Δt that is in the solutions.
    fn moments(&self, solutions: &Solutions, impedance: f64) -> Option<Moments> {
        let mut blocks: Vec<(Mat<f64>, Mat<f64>, f64)> = Vec::new();
        for leg in solutions.series.iter().flat_map(|series| self.legs(series)) {
            let jets = solutions.jets(&leg.iter().map(|own| own.0).collect::<Vec<_>>(), false);
            let mut shapes = Mat::zeros(self.sides[0].0 + 1, leg.len());
            leg.iter()
                .enumerate()
                .for_each(|(i, own)| leg_shapes(own.2, shapes.col_as_slice_mut(i)));
            let weighted =
                Mat::from_fn(shapes.nrows(), leg.len(), |j, i| leg[i].3 * shapes[(j, i)]);
            let fluxes = jets.along(|i| self.conductor.conductivity * leg[i].1);
            blocks.push((
                product(weighted.as_ref(), jets.0[0].as_ref()),
                product(shapes.as_ref(), fluxes.as_ref()),
                impedance * leg.iter().map(|own| own.1.norm()).sum::<f64>(),
            ));
        }
        let rate = solutions.bessel.as_ref().map_or(0.0, |own| own.rate);
        for (region, (area, conductor)) in solutions.areas.iter().zip(self.conductors()).enumerate()
        {
            let projection = area.projection(area.values(&area.points).as_ref());
            let batches = area.points.chunks(POINTS_PER_BATCH).zip((0..).step_by(POINTS_PER_BATCH));
            let parts = batches.map(|(points, first)| {
                let (jets, rows) =
                    (solutions.jets(points, region == 1), projection.subcols(first, points.len()));
                [0, 3].map(|part| product(rows, jets.0[part].as_ref()))
            });
            let [values, laplacians] = parts.reduce(|[a, b], [c, d]| [a + c, b + d])?;
            let conductance = conductor.conductivity * area.size;
            let work = (&values * Scale(rate * rate) - laplacians) * Scale(conductance);
            blocks.push((values, work, conductance * (area.degree as f64 / area.width()).powi(2)));
        }
        let rows: Vec<(usize, usize)> = blocks
            .iter()
            .enumerate()
            .flat_map(|(block, own)| (0..own.0.nrows()).map(move |row| (block, row)))
            .collect();
        let functions = blocks.first()?.0.ncols();
        Some(Moments {
            values: Mat::from_fn(rows.len(), functions, |i, j| blocks[rows[i].0].0[(rows[i].1, j)]),
            work: Mat::from_fn(rows.len(), functions, |i, j| blocks[rows[i].0].1[(rows[i].1, j)]),
            rigid: Mat::from_fn(rows.len(), 1, |i, _| f64::from(rows[i].1 == 0)),
            impedance: rows.iter().map(|own| blocks[own.0].2).collect(),
        })
    }

    fn with_solutions<T>(&self, use_it: impl FnOnce(&Element<'_>) -> T) -> (T, Solutions) {
        let (solutions, boundary) = Solutions::new(self);
        let framed = self.framed_sides();
        let frames: Vec<ScalarSide> = framed.iter().map(|side| ScalarSide(side.0)).collect();
        let sides: Vec<FrameSide<'_>> = frames
            .iter()
            .zip(framed)
            .map(|(frame, side)| FrameSide { frame, reversed: side.1 })
            .collect();
        let far = solutions
            .series
            .as_ref()
            .map(|_| Polygon::new(self.polygon.sides()[1..=framed.len()].to_vec()));
        let of_length =
            0.5 * framed.iter().map(|side| side.0).sum::<usize>() as f64 / self.polygon.diameter();
        let of_width =
            solutions.areas.first().map_or(0.0, |area| area.degree as f64 / area.width());
        let impedance = self.conductor.conductivity * of_length.max(of_width);
        let frame = CellFrame {
            sides: far.as_ref().map_or(PolygonFrame::new(&self.polygon, &sides), |far| {
                PolygonFrame::open(far, &sides)
            }),
            moments: self.moments(&solutions, impedance),
        };
        let outcome = use_it(&Element {
            theory: &Conduction { is_steady: solutions.bessel.is_none() },
            boundary: &boundary,
            basis: &solutions,
            particular: &[],
            frame: &frame,
            impedance: &[impedance],
            stabilisation: 1.0,
        });
        (outcome, solutions)
    }

    /// Chooses the cell's solutions, and hands the kernel's view of it to `use_it`.
    pub fn with_element<T>(&self, use_it: impl FnOnce(&Element<'_>) -> T) -> T {
        self.with_solutions(use_it).0
    }

    /// Runs the kernel.
    pub fn form(self, kernel: &mut Kernel) -> Result<Cell, KernelError> {
        let (matrices, solutions) = self.with_solutions(|element| kernel.form(element));
        let regions = solutions.areas.iter().zip(self.conductors());
        let capacities =
            regions.flat_map(|(area, own)| vec![own.capacity * area.size; count(area.degree)]);
        let Conductor { conductivity, capacity } = self.conductor;
        let built_in =
            solutions.bessel.as_ref().map_or(0.0, |own| own.rate.powi(2) * conductivity / capacity);
        Ok(Cell {
            matrices: matrices?,
            capacities: capacities.collect(),
            rest_of_pace: self.pace - built_in,
            solutions,
            definition: self,
        })
    }
}

/// A formed cell.
///
/// Its unknowns are the temperatures at the corners but for a tip, the modes of each side that is no leg,
/// the moments of each leg, and the moments of each region. Its matrix is the conductance plus the capacity over the time step.
pub struct Cell {
    /// What it was formed from.
    pub definition: Definition,
    /// For each moment of a region. The other unknowns have none.
    pub capacities: Vec<f64>,
    matrices: ElementMatrices,
    solutions: Solutions,
    /// What the solutions leave of one over the time step.
    rest_of_pace: f64,
}

impl Cell {
    /// One entry of its matrix.
    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        let moment = (row + self.capacities.len()).checked_sub(self.matrices.unknowns());
        let storage = moment.filter(|_| row == column).map_or(0.0, |own| self.capacities[own]);
        self.matrices.stiffness(row, column) + self.rest_of_pace * storage
    }

    /// Writes its matrix times some unknowns.
    pub fn flows(&self, unknowns: &[f64], flows: &mut [f64]) {
        self.matrices.forces(unknowns, flows);
        let last = flows.iter_mut().zip(unknowns).rev().zip(self.capacities.iter().rev());
        last.for_each(|((flow, value), capacity)| *flow += self.rest_of_pace * capacity * value);
    }

    /// A column for each set of unknowns: the factors on its solutions, then a constant temperature.
    pub fn weights(&self, sets: impl ExactSizeIterator<Item = Vec<f64>>) -> Mat<f64> {
        let functions = trefftz_core::Basis::count(&self.solutions);
        let mut weights = Mat::zeros(functions + 1, sets.len());
        for (column, unknowns) in sets.enumerate() {
            let all = self.matrices.coefficients(&unknowns, &[]).concat();
            weights.col_as_slice_mut(column)[..all.len()].copy_from_slice(&all);
        }
        weights
    }

    /// The temperature and its two slopes, with a row for each point and a column for each of the `weights`.
    pub fn fields(
        &self,
        points: &[Vec2],
        is_inside: bool,
        weights: MatRef<'_, f64>,
    ) -> [Mat<f64>; 3] {
        let (factors, constants) = weights.split_at_row(weights.nrows() - 1);
        let mut fields = [1.0, 0.0, 0.0].map(|share| {
            Mat::from_fn(points.len(), weights.ncols(), |_, j| share * constants[(0, j)])
        });
        for (batch, first) in points.chunks(POINTS_PER_BATCH).zip((0..).step_by(POINTS_PER_BATCH)) {
            for (field, part) in fields.iter_mut().zip(self.solutions.jets(batch, is_inside).0) {
                let mut rows = field.subrows_mut(first, batch.len());
                rows += product(part.as_ref(), factors);
            }
        }
        fields
    }

    /// The first three terms of a corner's series, for one column of the weights.
    pub fn terms(&self, weights: &[f64]) -> Vec<Term> {
        self.solutions.series.as_ref().map_or(Vec::new(), |series| series.terms(weights))
    }

    /// The area and the least width of a region that has moments.
    pub fn extent(&self, region: usize) -> [f64; 2] {
        [self.solutions.areas[region].size, self.solutions.areas[region].width()]
    }

    /// The points at which data on such a region is read.
    pub fn area_points(&self, region: usize) -> &[Vec2] {
        &self.solutions.areas[region].points
    }

    /// The moments of each column of values at those points, and the root mean square of what they miss.
    pub fn project(&self, region: usize, values: MatRef<'_, f64>) -> (Mat<f64>, Vec<f64>) {
        let area = &self.solutions.areas[region];
        let polynomials = area.values(&area.points);
        let moments = product(area.projection(polynomials.as_ref()).as_ref(), values);
        let missed = product(polynomials.as_ref(), moments.as_ref()) - values;
        let mean = |column: usize| {
            let squares = missed.col_as_slice(column).iter().zip(&area.shares);
            squares.map(|(own, share)| share.abs() * own * own).sum::<f64>().sqrt()
        };
        (moments, (0..values.ncols()).map(mean).collect())
    }

    /// The area of its material, and the integral of the temperature over that.
    pub fn integral(&self, unknowns: &[f64]) -> [f64; 2] {
        let Definition { polygon, feature, sides, .. } = &self.definition;
        let (void, has_inside) = match *feature {
            Feature::Inclusion(ellipse, Filling::Void) => (ellipse.area(), false),
            Feature::Inclusion(..) => (0.0, true),
            _ => (0.0, false),
        };
        let weights = self.weights([unknowns.to_vec()].into_iter());
        // Green's identity with r² / 4 gives it for a harmonic temperature.
        let green = |rule: &[(Vec2, Vec2)], is_inside: bool| {
            let points: Vec<Vec2> = rule.iter().map(|own| own.0).collect();
            let [value, x, y] = self.fields(&points, is_inside, weights.as_ref());
            let term = |(i, (point, normal)): (usize, &(Vec2, Vec2))| {
                let slope = normal.x * x[(i, 0)] + normal.y * y[(i, 0)];
                0.5 * value[(i, 0)] * point.dot(normal) - 0.25 * point.norm_squared() * slope
            };
            rule.iter().enumerate().map(term).sum::<f64>()
        };
        let rim: Vec<(Vec2, Vec2)> = self
            .solutions
            .rim
            .iter()
            .flat_map(|(rim, _)| {
                let (points, normals) = rim.points();
                let step = TAU / points.len() as f64;
                points.into_iter().zip(normals.into_iter().map(move |normal| step * normal))
            })
            .collect();
        let means = unknowns[unknowns.len() - self.capacities.len()..].iter();
        let means = means.step_by(self.definition.moments_per_region().max(1));
        let mut parts: Vec<f64> =
            means.zip(&self.solutions.areas).map(|(mean, area)| mean * area.size).collect();
        if parts.is_empty() {
            let legs = usize::from(self.solutions.series.is_some());
            let singular =
                self.solutions.rim.as_ref().map_or(vec![Vec2::zeros(); legs], |own| own.0.foci());
            let degree = sides.iter().map(|side| side.0).sum::<usize>() / 2 + 4;
            let far = Boundary::of_sides(
                &polygon.sides()[legs..sides.len() - legs],
                degree,
                &[&singular],
            );
            let plane = |own: &[f64; 3]| Vec2::new(own[0], own[1]);
            let normals =
                far.normals().iter().zip(far.weights()).map(|(own, weight)| *weight * plane(own));
            let legs =
                self.solutions.series.iter().flat_map(|own| self.definition.legs(own)).flatten();
            let outer: Vec<_> = far
                .points()
                .iter()
                .map(plane)
                .zip(normals)
                .chain(legs.map(|own| (own.0, own.1)))
                .collect();
            parts.push(green(&outer, false) - green(&rim, false));
        }
        parts.extend((has_inside && parts.len() == 1).then(|| green(&rim, true)));
        [polygon.area() - void, parts.iter().sum()]
    }
}
