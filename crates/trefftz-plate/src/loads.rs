//! Loads inside a cell, which enter through particular solutions.

use num_complex::Complex64;
use trefftz_core::quadrature::gauss;
use trefftz_core::{AreaPolynomial, Basis, Polygon, Roughness, Side, Vec2};

use crate::Cell;
use crate::pressure::PressureSolution;
use crate::sources::{Source, SourceSolution};

/// A load on one cell, along +z, in the cell's coordinates.
///
/// A force, line or patch may lie partly or wholly outside the cell. Its solution must then be the
/// same function in every cell, as that of an infinite plate is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum CellLoad {
    /// A pressure of one over the whole cell.
    UnitPressure,
    /// A pressure that varies over the cell.
    Pressure(AreaPolynomial),
    /// A force of one at a point.
    UnitForce([f64; 2]),
    /// A force of one per length between two points.
    UnitLine([[f64; 2]; 2]),
    /// A pressure of one within a polygon, whose corners run anticlockwise.
    UnitPatch(Vec<[f64; 2]>),
    /// A pressure equal to a drop's thickness over the plate's, less one.
    #[doc(hidden)]
    Thickening,
}

impl CellLoad {
    /// The polynomial degree of its particular solution, or of the smooth factor in it.
    pub(crate) fn solution_degree(&self) -> usize {
        if let Self::Pressure(pressure) = self { pressure.degree() + 4 } else { 4 }
    }

    fn corners(&self) -> &[[f64; 2]] {
        match self {
            Self::UnitForce(at) => std::slice::from_ref(at),
            Self::UnitLine(ends) => ends,
            Self::UnitPatch(corners) => corners,
            _ => &[],
        }
    }

    fn lines(&self) -> impl Iterator<Item = Side> + '_ {
        let corners = self.corners();
        let count = if corners.len() > 2 { corners.len() } else { corners.len() / 2 };
        (0..count).map(|index| {
            Side::straight(corners[index].into(), corners[(index + 1) % corners.len()].into())
        })
    }

    pub(crate) fn is_concentrated(&self) -> bool {
        !self.corners().is_empty()
    }

    /// The part within a polygon as forces at points, for integrals against a polynomial of `degree`.
    pub(crate) fn rule(&self, polygon: &Polygon, degree: usize) -> Vec<(Vec2, f64)> {
        let points = (degree + self.solution_degree()).div_ceil(2) - 1;
        match self {
            Self::UnitPressure => polygon.area_rule(points),
            Self::Pressure(pressure) => polygon
                .area_rule(points)
                .into_iter()
                .map(|(point, area)| (point, area * pressure.value(point.into())))
                .collect(),
            Self::UnitForce(at) => {
                polygon.contains((*at).into()).then_some(((*at).into(), 1.0)).into_iter().collect()
            }
            Self::UnitLine(_) => {
                let along = |part: Side| {
                    gauss(points)
                        .iter()
                        .map(move |&(xi, weight)| (part.point(xi), 0.5 * weight * part.length()))
                };
                self.lines().flat_map(|line| polygon.parts_within(&line)).flat_map(along).collect()
            }
            Self::UnitPatch(_) => {
                polygon.overlap_rule(&Polygon::new(self.lines().collect()), points)
            }
            Self::Thickening => Vec::new(),
        }
    }

    pub(crate) fn isotropic_solution(&self, cell: &Cell<'_>) -> Option<Box<dyn Basis>> {
        let complex = |&[x, y]: &[f64; 2]| Complex64::new(x, y);
        let source = match self {
            Self::UnitPressure => {
                return Some(Box::new(PressureSolution::new(
                    &AreaPolynomial::constant(1.0),
                    cell.rigidity,
                )));
            }
            Self::Pressure(pressure) => {
                return Some(Box::new(PressureSolution::new(pressure, cell.rigidity)));
            }
            Self::UnitForce(at) => Source::Force(complex(at)),
            Self::UnitLine(ends) => Source::Line(ends.each_ref().map(complex)),
            Self::UnitPatch(corners) => Source::Patch(corners.iter().map(complex).collect()),
            Self::Thickening => return None,
        };
        Some(Box::new(SourceSolution { source, size: cell.size, rigidity: cell.rigidity }))
    }
}

impl Roughness for CellLoad {
    fn breaks(&self, side: &Side) -> Vec<f64> {
        self.lines()
            .flat_map(|line| side.meets(&line, 1e-12 * line.length()))
            .map(|point| side.nearest(point).0)
            .collect()
    }

    fn is_too_long(&self, [start, middle, end]: [Vec2; 3]) -> bool {
        // The weaker a singularity, the sooner what is left of it is round-off.
        let shortest = self
            .lines()
            .next()
            .map_or(0.0, |line| line.length() * if self.corners().len() > 2 { 1e-4 } else { 1e-8 });
        let length = (end - start).norm();
        length > shortest
            && self.corners().iter().any(|&corner| (middle - Vec2::from(corner)).norm() < length)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use trefftz_core::combine;

    use super::*;
    use crate::Rigidity;
    use crate::conformance::plate_residuals;

    const THICK: Rigidity = Rigidity { bending: 1.7, poisson: 0.25, shear_flexibility: 0.03 };

    fn state(solution: &dyn Basis, x: f64, y: f64) -> Vec<f64> {
        combine(std::iter::once(solution), &[1.0], 8, &[[x, y, 0.0]])
    }

    fn assert_solves(solution: &dyn Basis, [x, y]: [f64; 2], pressure: f64) {
        let difference = |dx: f64, dy: f64| -> Vec<f64> {
            let ahead = state(solution, x + 1e-5 * dx, y + 1e-5 * dy);
            ahead
                .iter()
                .zip(state(solution, x - 1e-5 * dx, y - 1e-5 * dy))
                .map(|(a, b)| (a - b) / 2e-5)
                .collect()
        };
        let residuals = plate_residuals(
            THICK,
            &state(solution, x, y),
            [&difference(1.0, 0.0), &difference(0.0, 1.0)],
            pressure,
        );
        assert!(residuals.iter().all(|residual| residual.abs() < 1e-7), "{residuals:?}");
    }

    #[test]
    fn a_polynomial_pressure_is_fitted_and_solved_exactly() {
        let pressure = |x: f64, y: f64| 1.0 + 2.0 * x - x * y + 3.0 * x * x * y - y.powi(4);
        let corners = [Vec2::new(-1.0, -0.5), Vec2::new(1.5, -0.7), Vec2::new(0.2, 1.1)];
        let rule = Polygon::from_corners(&corners).area_rule(7);
        let values: Vec<f64> = rule.iter().map(|(point, _)| pressure(point.x, point.y)).collect();
        let (fit, misfit) = AreaPolynomial::fit(&rule, &values, 4);
        assert!(misfit < 1e-8 && AreaPolynomial::fit(&rule, &values, 3).1 > 1e-3);
        assert_solves(&PressureSolution::new(&fit, THICK), [0.4, -0.3], pressure(0.4, -0.3));
    }

    #[test]
    fn a_unit_force_is_carried_by_the_shear_around_it() {
        let solution = of_source(Source::Force(Complex64::new(0.1, 0.2)));
        assert_solves(&solution, [0.7, -0.3], 0.0);
        let radial_shear = state(&solution, 0.6, 0.2)[6];
        assert!((2.0 * PI * 0.5 * radial_shear + 1.0).abs() < 1e-14);
    }

    fn of_source(source: Source) -> SourceSolution {
        SourceSolution { source, size: 2.0, rigidity: THICK }
    }

    #[test]
    fn the_shear_jumps_across_a_line_load_and_nowhere_else() {
        let solution =
            of_source(Source::Line([Complex64::new(0.0, 0.0), Complex64::new(0.6, 0.8)]));
        assert_solves(&solution, [0.7, -0.3], 0.0);
        assert_solves(&solution, [-0.3, -0.4], 0.0);
        let across = |offset: f64| state(&solution, 0.3 + 0.8 * offset, 0.4 - 0.6 * offset);
        let jump = |quantity: usize| across(1e-9)[quantity] - across(-1e-9)[quantity];
        assert!(
            (0.8 * jump(6) - 0.6 * jump(7) + 1.0).abs() < 1e-7
                && (0..6).all(|quantity| jump(quantity).abs() < 1e-7)
        );
    }

    #[test]
    fn a_patch_loads_its_inside_only() {
        let corners =
            [(0.0, 0.0), (2.0, 0.3), (0.8, 0.9), (0.5, 2.0)].map(|(x, y)| Complex64::new(x, y));
        let solution = of_source(Source::Patch(corners.to_vec()));
        for (point, pressure) in [([0.5, 0.5], 1.0), ([1.2, 1.2], 0.0), ([-1.0, -0.15], 0.0)] {
            assert_solves(&solution, point, pressure);
        }
    }
}
