//! A membrane cell on its way through the kernel.

use std::f64::consts::TAU;

use trefftz_core::{
    AreaPolynomial, Basis, Boundary, ComplexPolynomials, Element, ElementMatrices, Frame,
    FrameSide, Kernel, KernelError, Point, Polygon, PolygonFrame, Roughness, Table, Vec2, combine,
};

use crate::body::body_field;
use crate::cavity::{CavitySolutions, complex};
use crate::polynomials::PolynomialSolutions;
use crate::relief::Relief;
use crate::theory::Field;
use crate::{Cavity, CavityShape, Elasticity, MembraneSide, PlaneTheory};

/// Beyond this many solutions, cells with many sides rely on the stabilisation for their rank.
const MOST_SOLUTIONS: usize = 240;

/// Further quadrature points on each side for the poles and roots of a cavity's solutions.
const POINTS_FOR_CAVITY: usize = 8;

/// One load on a cell, in the cell's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct MembraneLoad {
    /// Force per area, along x and y.
    pub body: [AreaPolynomial; 2],
    /// Force per length that pushes the cavity open.
    pub cavity_pressure: f64,
}

impl MembraneLoad {
    fn degree(&self) -> usize {
        self.body[0].degree().max(self.body[1].degree())
    }
}

/// One cell, in its own coordinates. Equal ones form equal elements.
#[derive(Clone, Debug, PartialEq)]
pub struct MembraneDefinition {
    /// Its sides. Around a tip they run from one face of the crack to the other.
    pub polygon: Polygon,
    /// For each side: its order, and whether its own direction is against the polygon's.
    pub sides: Vec<(usize, bool)>,
    /// Its section.
    pub elasticity: Elasticity,
    /// A hole or tip at the origin.
    pub cavity: Option<Cavity>,
    /// Its loads.
    pub loads: Vec<MembraneLoad>,
}

struct LoadSolution {
    body: [AreaPolynomial; 2],
    elasticity: Elasticity,
    relief: Option<Relief>,
}

impl Basis for LoadSolution {
    fn count(&self) -> usize {
        1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        for (index, point) in points.iter().map(|&[x, y, _]| Vec2::new(x, y)).enumerate() {
            let field = body_field(&self.body, self.elasticity, complex(point));
            let relief =
                self.relief.as_ref().map_or(Field::default(), |relief| relief.field(point));
            table.set(0, index, &field.plus(relief).state());
        }
    }
}

type Solutions = (Box<dyn Basis>, Vec<Box<dyn Basis>>);

impl MembraneDefinition {
    fn is_tip(&self) -> bool {
        self.cavity.is_some_and(|cavity| cavity.shape == CavityShape::Tip)
    }

    fn highest_order(&self) -> usize {
        self.sides.iter().map(|side| side.0).max().unwrap_or(1)
    }

    /// The lowest degree in z at which the basis has as many solutions as the frame has deformations.
    pub fn degree(&self) -> usize {
        let unknowns: usize = self.sides.iter().map(|side| 2 * side.0).sum();
        // A cavity's lowest solutions are no polynomials, so it gains from a few more.
        let wanted = if self.cavity.is_some() { unknowns + 8 } else { unknowns - 2 };
        wanted.min(MOST_SOLUTIONS).div_ceil(4).max(self.highest_order())
    }

    /// A typical ratio of traction to displacement.
    pub fn impedance(&self) -> f64 {
        2.0 * self.elasticity.shear * self.degree() as f64 / self.polygon.diameter()
    }

    /// Points and weights that integrate a polynomial of `degree` over the material.
    pub fn area_rule(&self, degree: usize) -> Vec<(Vec2, f64)> {
        match self.cavity {
            Some(cavity) => cavity.area_rule(self.polygon.sides(), degree + POINTS_FOR_CAVITY),
            None => self.polygon.area_rule(degree.div_ceil(2) + 1),
        }
    }

    fn load_solution(&self, load: &MembraneLoad) -> Box<dyn Basis> {
        let (elasticity, reach) = (self.elasticity, (load.degree() + 1, self.polygon.diameter()));
        let pressure = Field { mean: load.cavity_pressure, ..Field::default() };
        let excess = |z| body_field(&load.body, elasticity, z).plus(pressure);
        let relief = self.cavity.map(|cavity| Relief::new(cavity, elasticity, reach, excess));
        Box::new(LoadSolution { body: load.body.clone(), elasticity, relief })
    }

    /// Chooses the cell's solutions, and hands the kernel's view of it to `use_it`.
    pub fn with_element<T>(&self, use_it: impl FnOnce(&Element<'_>) -> T) -> (T, Solutions) {
        let (degree, elasticity) = (self.degree(), self.elasticity);
        let integrand = self.loads.iter().map(|load| load.degree() + 2).fold(degree, usize::max);
        let (boundary, basis): (Boundary, Box<dyn Basis>) = match self.cavity {
            Some(cavity) => {
                let singular = cavity.singular_points();
                // Each side sees only its share of the highest solution's waves.
                let points = (4 * integrand / self.sides.len())
                    .clamp(self.highest_order(), integrand)
                    + POINTS_FOR_CAVITY
                    + self.highest_order();
                let boundary =
                    Boundary::of_polygon(&self.polygon, points, &[&singular as &dyn Roughness]);
                let powers = 4 * degree / cavity.solutions_per_degree();
                let basis = CavitySolutions::new(cavity, &boundary, powers, elasticity);
                (boundary, Box::new(basis))
            }
            None => {
                let boundary = Boundary::of_polygon(&self.polygon, integrand, &[]);
                let polynomials = ComplexPolynomials::new(&boundary, degree);
                (boundary, Box::new(PolynomialSolutions { polynomials, degree, elasticity }))
            }
        };
        let particular: Vec<_> = self.loads.iter().map(|load| self.load_solution(load)).collect();
        let frames: Vec<MembraneSide> =
            self.sides.iter().map(|side| MembraneSide(side.0)).collect();
        let sides: Vec<FrameSide<'_>> = frames
            .iter()
            .zip(&self.sides)
            .map(|(frame, side)| FrameSide { frame, reversed: side.1 })
            .collect();
        let frame = (if self.is_tip() { PolygonFrame::open } else { PolygonFrame::new })(
            &self.polygon,
            &sides,
        );
        let outcome = use_it(&Element {
            theory: &PlaneTheory,
            boundary: &boundary,
            basis: basis.as_ref(),
            particular: &particular,
            frame: &frame as &dyn Frame,
            impedance: &[self.impedance(); 2],
            stabilisation: 1.0,
        });
        (outcome, (basis, particular))
    }

    /// Runs the kernel.
    pub fn form(self, kernel: &mut Kernel) -> Result<Membrane, KernelError> {
        let (matrices, solutions) = self.with_element(|element| kernel.form(element));
        Ok(Membrane { matrices: matrices?, definition: self, solutions })
    }
}

/// A formed cell. Its unknowns are x and y at each corner, then each side's modes.
pub struct Membrane {
    /// What it was formed from.
    pub definition: MembraneDefinition,
    /// Its stiffness and loads.
    pub matrices: ElementMatrices,
    solutions: Solutions,
}

fn in_space(points: impl IntoIterator<Item = Vec2>) -> Vec<Point> {
    points.into_iter().map(|point| point.push(0.0).into()).collect()
}

impl Membrane {
    /// The interior field at points in the cell's coordinates, with the loads at these amplitudes.
    pub fn states(&self, unknowns: &[f64], amplitudes: &[f64], points: &[Vec2]) -> Vec<[f64; 5]> {
        // Stresses at a tip itself are infinite; its displacement is that just ahead of it.
        let ahead = |point: &Vec2| match self.definition.cavity {
            Some(cavity) if *point == Vec2::zeros() => self.just_ahead() * cavity.axis,
            _ => *point,
        };
        let solutions = (self.solutions.0.as_ref(), self.solutions.1.as_slice());
        let points = in_space(points.iter().map(ahead));
        self.matrices
            .interior(&PlaneTheory, solutions, (unknowns, amplitudes), &points)
            .as_chunks()
            .0
            .to_vec()
    }

    /// A distance from a tip at which all terms but the singular one are round-off.
    fn just_ahead(&self) -> f64 {
        1e-32 * self.definition.polygon.diameter()
    }

    /// K_I and K_II times the thickness, if the cell holds a tip.
    pub fn stress_intensity(&self, unknowns: &[f64], amplitudes: &[f64]) -> Option<[f64; 2]> {
        let along = self.definition.cavity.filter(|_| self.definition.is_tip())?.axis;
        let [_, _, nx, ny, nxy] = self.states(unknowns, amplitudes, &[Vec2::zeros()])[0];
        let traction = Vec2::new(nxy * along.x - nx * along.y, ny * along.x - nxy * along.y)
            * (TAU * self.just_ahead()).sqrt();
        Some([along.perp(&traction), along.dot(&traction)])
    }

    /// The strain energy.
    pub fn strain_energy(&self, unknowns: &[f64], amplitudes: &[f64]) -> f64 {
        let loads = || self.definition.loads.iter().zip(amplitudes);
        let mut forces: Vec<(Vec2, Vec2)> = Vec::new();
        if let Some(degree) = loads().map(|(load, _)| load.degree()).max() {
            for (point, area) in self.definition.area_rule(2 * degree + 2) {
                let of_load = |(load, amplitude): (&MembraneLoad, &f64)| {
                    *amplitude
                        * Vec2::from(load.body.each_ref().map(|part| part.value(point.into())))
                };
                forces.push((point, area * loads().map(of_load).sum::<Vec2>()));
            }
        }
        // A particular solution does not open a crack, so only a hole's pressure does work on it.
        if let Some(cavity) = self.definition.cavity.filter(|_| !self.definition.is_tip()) {
            const POINTS: u32 = 64;
            let pressure: f64 =
                loads().map(|(load, amplitude)| amplitude * load.cavity_pressure).sum();
            for angle in (0..POINTS).map(|index| TAU * f64::from(index) / f64::from(POINTS)) {
                let step = TAU / f64::from(POINTS) * cavity.rim(angle + 0.25 * TAU);
                forces.push((cavity.rim(angle), pressure * Vec2::new(step.y, -step.x)));
            }
        }
        let sets = self.solutions.1.iter().map(AsRef::as_ref);
        let states = combine(sets, amplitudes, 5, &in_space(forces.iter().map(|force| force.0)));
        let work =
            |((_, force), state): (&(Vec2, Vec2), &[f64])| force.x * state[0] + force.y * state[1];
        self.matrices.strain_energy(
            unknowns,
            amplitudes,
            forces.iter().zip(states.chunks(5)).map(work).sum(),
        )
    }
}
