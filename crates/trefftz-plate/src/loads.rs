//! Loads inside a cell, which enter through particular solutions.

use std::f64::consts::PI;

use num_complex::Complex64;
use trefftz_core::{Basis, Point, Table, Vec2};

use crate::pressure::PressureSolution;
use crate::theory::Deflection;
use crate::{Cell, Pressure, Rigidity};

/// A load within one cell, along +z, in the cell's coordinates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum CellLoad {
    /// A pressure of one over the whole cell.
    UnitPressure,
    /// A pressure that varies over the cell.
    Pressure(Pressure),
    /// A force of one at a point inside the cell.
    UnitForce([f64; 2]),
}

impl CellLoad {
    /// The polynomial degree of its particular solution, or of the smooth factor in it.
    pub(crate) fn solution_degree(&self) -> usize {
        match self {
            Self::UnitPressure => 4,
            Self::Pressure(pressure) => pressure.degree() + 4,
            Self::UnitForce(_) => 2,
        }
    }

    pub(crate) fn singular_point(&self) -> Option<Vec2> {
        if let Self::UnitForce(at) = self { Some((*at).into()) } else { None }
    }

    pub(crate) fn pressure_at(&self, point: Vec2) -> f64 {
        match self {
            Self::UnitPressure => 1.0,
            Self::Pressure(pressure) => pressure.value(point.into()),
            Self::UnitForce(_) => 0.0,
        }
    }

    pub(crate) fn isotropic_solution(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        match self {
            Self::UnitPressure => Box::new(PressureSolution::new(&Pressure::unit(), cell.rigidity)),
            Self::Pressure(pressure) => Box::new(PressureSolution::new(pressure, cell.rigidity)),
            Self::UnitForce(at) => {
                Box::new(ForceSolution { at: *at, size: cell.size(), rigidity: cell.rigidity })
            }
        }
    }
}

/// v = r² ln(r / size) / 8πD.
struct ForceSolution {
    at: [f64; 2],
    size: f64,
    rigidity: Rigidity,
}

impl Basis for ForceSolution {
    fn count(&self) -> usize {
        1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let scale = 1.0 / (8.0 * PI * self.rigidity.bending);
        for (index, [x, y, _]) in points.iter().enumerate() {
            let z = Complex64::new(x - self.at[0], y - self.at[1]);
            let log = (z.norm() / self.size).ln();
            // At the load itself, what is finite is zero; callers know not to report the rest.
            let v = if log < -32.0 {
                Deflection::default()
            } else {
                Deflection {
                    value: scale * z.norm_sqr() * log,
                    slope: scale * z.conj() * (2.0 * log + 1.0),
                    deviator: 2.0 * scale * z.conj() / z,
                    laplacian: 4.0 * scale * (log + 1.0),
                    laplacian_slope: 4.0 * scale / z,
                }
            };
            table.set(0, index, &self.rigidity.state(v));
        }
    }
}

#[cfg(test)]
mod tests {
    use trefftz_core::{Polygon, combine};

    use super::*;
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
        let (fit, misfit) = Pressure::fit(&rule, &values, 4);
        assert!(misfit < 1e-8 && Pressure::fit(&rule, &values, 3).1 > 1e-3);
        assert_solves(&PressureSolution::new(&fit, THICK), [0.4, -0.3], pressure(0.4, -0.3));
    }

    #[test]
    fn a_unit_force_is_carried_by_the_shear_around_it() {
        let solution = ForceSolution { at: [0.1, 0.2], size: 2.0, rigidity: THICK };
        assert_solves(&solution, [0.7, -0.3], 0.0);
        let radial_shear = state(&solution, 0.6, 0.2)[6];
        assert!((2.0 * PI * 0.5 * radial_shear + 1.0).abs() < 1e-14);
    }
}
