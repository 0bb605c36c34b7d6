//! A facet's bending part on its way through the kernel.

use trefftz_core::{
    AreaPolynomial, Basis, Boundary, Element, ElementMatrices, Frame, Kernel, KernelError, Point,
    Polygon, Vec2, combine,
};
use trefftz_plate::{Biharmonic, PlateTheory, Rigidity, thin_plate_solutions};

use crate::frame::BendingFrame;

/// Beyond this, polygons with many sides rely on the stabilisation for their rank.
const HIGHEST_DEGREE: usize = 60;

/// What a cell needs for bending, besides its shape and its sides' orders.
#[derive(Clone, Debug, PartialEq)]
pub struct BendingDefinition {
    /// Its section.
    pub rigidity: Rigidity,
    /// For each load, the force per area along the normal.
    pub pressures: Vec<AreaPolynomial>,
}

type Solutions = (Biharmonic, Vec<Box<dyn Basis>>);

impl BendingDefinition {
    /// The degree of the basis, and typical ratios of shear to deflection and of moment to rotation.
    pub fn resolution(&self, polygon: &Polygon, sides: &[(usize, bool)]) -> (usize, [f64; 3]) {
        let wanted = Biharmonic::degree_of_count(BendingFrame { polygon, sides }.unknowns() - 3);
        let degree = sides.iter().map(|side| side.0).fold(wanted.min(HIGHEST_DEGREE), usize::max);
        let waves = degree as f64 / polygon.diameter();
        (degree, [3, 1, 1].map(|power| self.rigidity.bending * waves.powi(power)))
    }

    /// Chooses the solutions, and hands the kernel's view of the cell to `use_it`.
    pub fn with_element<T>(
        &self,
        polygon: &Polygon,
        sides: &[(usize, bool)],
        use_it: impl FnOnce(&Element<'_>) -> T,
    ) -> (T, Solutions) {
        let (degree, impedance) = self.resolution(polygon, sides);
        let integrand =
            self.pressures.iter().map(|load| load.degree() + 4).fold(degree, usize::max);
        let boundary = Boundary::of_polygon(polygon, integrand, &[]);
        let (basis, particular) =
            thin_plate_solutions(&boundary, self.rigidity, degree, &self.pressures);
        let outcome = use_it(&Element {
            theory: &PlateTheory,
            boundary: &boundary,
            basis: &basis,
            particular: &particular,
            frame: &BendingFrame { polygon, sides },
            impedance: &impedance,
            stabilisation: 1.0,
        });
        (outcome, (basis, particular))
    }
}

pub(crate) struct Bending {
    pub(crate) definition: BendingDefinition,
    pub(crate) matrices: ElementMatrices,
    solutions: Solutions,
}

impl Bending {
    pub(crate) fn form(
        definition: BendingDefinition,
        polygon: &Polygon,
        sides: &[(usize, bool)],
        kernel: &mut Kernel,
    ) -> Result<Self, KernelError> {
        let (matrices, solutions) =
            definition.with_element(polygon, sides, |element| kernel.form(element));
        Ok(Self { definition, matrices: matrices?, solutions })
    }

    pub(crate) fn states(
        &self,
        unknowns: &[f64],
        amplitudes: &[f64],
        points: &[Vec2],
    ) -> Vec<[f64; 8]> {
        let points: Vec<Point> = points.iter().map(|point| [point.x, point.y, 0.0]).collect();
        let (basis, particular) = &self.solutions;
        self.matrices
            .interior(&PlateTheory, (basis, particular), (unknowns, amplitudes), &points)
            .as_chunks()
            .0
            .to_vec()
    }

    pub(crate) fn strain_energy(
        &self,
        polygon: &Polygon,
        unknowns: &[f64],
        amplitudes: &[f64],
    ) -> f64 {
        let pressures = &self.definition.pressures;
        let degree = pressures.iter().map(AreaPolynomial::degree).max();
        let rule = degree.map_or(Vec::new(), |degree| polygon.area_rule(degree + 3));
        let points: Vec<Point> = rule.iter().map(|node| node.0.push(0.0).into()).collect();
        let states = combine(self.solutions.1.iter().map(AsRef::as_ref), amplitudes, 8, &points);
        let work = |((point, area), state): (&(Vec2, f64), &[f64])| {
            let loads = pressures.iter().zip(amplitudes);
            area * state[0]
                * loads
                    .map(|(load, amplitude)| amplitude * load.value((*point).into()))
                    .sum::<f64>()
        };
        self.matrices.strain_energy(
            unknowns,
            amplitudes,
            rule.iter().zip(states.chunks(8)).map(work).sum(),
        )
    }
}
