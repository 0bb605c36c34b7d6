//! A plate cell on its way through the kernel.

use trefftz_core::{
    Basis, Boundary, Element, ElementMatrices, Frame, FrameSide, Kernel, KernelError, Point,
    Polygon, PolygonFrame, Theory, Vec2, combine,
};

use crate::{Biharmonic, CellLoad, PlateTheory, Rigidity};

/// Beyond this, polygons with many sides rely on the stabilisation for their rank.
const HIGHEST_DEGREE: usize = 60;

/// What an element knows of the cell that it is to fill. The origin is the cell's centre.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    pub(crate) boundary: &'a Boundary,
    pub(crate) rigidity: Rigidity,
    size: f64,
    degree: usize,
}

impl Cell<'_> {
    /// The cell's diameter.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// The polynomial degree that the basis should have. The boundary rule is exact up to it.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The bending stiffness of the cell's section, E t³ / 12 (1 - ν²).
    pub fn bending_stiffness(&self) -> f64 {
        self.rigidity.bending
    }

    /// Poisson's ratio of the cell's section.
    pub fn poisson_ratio(&self) -> f64 {
        self.rigidity.poisson
    }
}

/// The size of a cell's frame, from which an element chooses its basis.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FrameSize {
    /// Number of corners.
    pub corners: usize,
    /// Number of unknowns.
    pub unknowns: usize,
    /// The highest degree of w on a side.
    pub order: usize,
}

impl FrameSize {
    /// The size of the frame with these sides.
    pub fn of(sides: &[FrameSide<'_>]) -> Self {
        Self {
            corners: sides.len(),
            unknowns: sides.iter().map(|side| 3 + side.frame.modes()).sum(),
            order: sides.iter().map(|side| side.frame.degree()).max().unwrap_or(0),
        }
    }
}

/// The interior of a plate element: its exact solutions.
///
/// Every solution's state is `[w, rx, ry, mx, my, mxy, qx, qy]`.
pub trait PlateElement: Send + Sync {
    /// Solutions without load, leaving out the three rigid motions.
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis>;

    /// One solution under the load, or `None` if the element cannot carry that kind of load.
    fn particular(&self, cell: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>>;

    /// The polynomial degree of the basis. By default, the lowest at which a fourth-order
    /// equation has as many solutions as the frame has deformations.
    fn degree(&self, frame: FrameSize) -> usize {
        Biharmonic::degree_of_count(frame.unknowns - 3).clamp(frame.order, HIGHEST_DEGREE)
    }

    /// The factor on the penalty for the gap between interior and frame; zero switches it off.
    fn stabilisation(&self, _frame: FrameSize) -> f64 {
        1.0
    }
}

/// The p-element for isotropic plates: biharmonic polynomials of the cell's full degree.
#[derive(Clone, Copy, Debug)]
pub struct Kirchhoff;

impl PlateElement for Kirchhoff {
    fn basis(&self, cell: &Cell<'_>) -> Box<dyn Basis> {
        Box::new(Biharmonic::new(cell, Biharmonic::count_of_degree(cell.degree)))
    }

    fn particular(&self, cell: &Cell<'_>, load: &CellLoad) -> Option<Box<dyn Basis>> {
        Some(load.isotropic_solution(cell))
    }
}

/// The place, among a cell's loads, of one that its element has no particular solution for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnsupportedLoad(pub usize);

/// One cell of a model.
#[derive(Clone, Copy)]
pub struct CellDefinition<'a> {
    /// Its shape, in the model's coordinates.
    pub polygon: &'a Polygon,
    /// The frame on each side.
    pub sides: &'a [FrameSide<'a>],
    /// Its section.
    pub rigidity: Rigidity,
    /// Its loads, in coordinates measured from the polygon's centre.
    pub loads: &'a [CellLoad],
}

/// A cell with its solutions chosen, ready for the kernel.
pub struct UnformedCell<'a> {
    origin: Vec2,
    polygon: Polygon,
    sides: &'a [FrameSide<'a>],
    boundary: Boundary,
    basis: Box<dyn Basis>,
    particular: Vec<Box<dyn Basis>>,
    impedance: [f64; 3],
    stabilisation: f64,
}

impl<'a> UnformedCell<'a> {
    /// Asks `element` for the cell's solutions.
    pub fn new(
        element: &dyn PlateElement,
        definition: &CellDefinition<'a>,
    ) -> Result<Self, UnsupportedLoad> {
        let CellDefinition { sides, rigidity, loads, .. } = *definition;
        let origin = definition.polygon.centre();
        let polygon = definition.polygon.relative_to(origin);
        let frame = FrameSize::of(sides);
        let degree = element.degree(frame);
        let integrand =
            loads.iter().map(CellLoad::solution_degree).fold(degree.max(frame.order), usize::max);
        let singular: Vec<Vec2> = loads.iter().filter_map(CellLoad::singular_point).collect();
        let boundary = Boundary::of_polygon(&polygon, integrand, &singular);
        let cell = Cell { boundary: &boundary, rigidity, size: polygon.diameter(), degree };
        let solve = |(index, load)| {
            element
                .particular(&cell, load)
                .filter(|set| set.count() == 1)
                .ok_or(UnsupportedLoad(index))
        };
        let particular = loads.iter().enumerate().map(solve).collect::<Result<_, _>>()?;
        let basis = element.basis(&cell);

        // Deflection meets bending and shear in series.
        let wavelength = cell.size / degree as f64;
        let rotation = rigidity.bending / wavelength;
        let impedance =
            [rotation / (wavelength * wavelength + rigidity.shear_flexibility), rotation, rotation];
        Ok(Self {
            origin,
            polygon,
            sides,
            boundary,
            basis,
            particular,
            impedance,
            stabilisation: element.stabilisation(frame),
        })
    }

    /// Hands the kernel's view of the cell to `use_it`.
    pub fn with_element<T>(&self, use_it: impl FnOnce(&Element<'_>) -> T) -> T {
        let frame: &dyn Frame = &PolygonFrame::new(&self.polygon, self.sides);
        use_it(&Element {
            theory: &PlateTheory,
            boundary: &self.boundary,
            basis: self.basis.as_ref(),
            particular: &self.particular,
            frame,
            impedance: &self.impedance,
            stabilisation: self.stabilisation,
        })
    }

    /// Runs the kernel.
    pub fn form(self, kernel: &mut Kernel) -> Result<FormedCell, KernelError> {
        let matrices = self.with_element(|element| kernel.form(element))?;
        Ok(FormedCell {
            origin: self.origin,
            basis: self.basis,
            particular: self.particular,
            matrices,
        })
    }
}

/// A cell's matrices, and what is needed to recover its fields.
pub struct FormedCell {
    origin: Vec2,
    basis: Box<dyn Basis>,
    particular: Vec<Box<dyn Basis>>,
    matrices: ElementMatrices,
}

fn in_space(point: Vec2) -> Point {
    [point.x, point.y, 0.0]
}

impl FormedCell {
    /// Stiffness and loads. Amplitudes are those of the cell's loads, in their order.
    pub fn matrices(&self) -> &ElementMatrices {
        &self.matrices
    }

    /// The interior field at points given in the model's coordinates.
    pub fn states(&self, unknowns: &[f64], amplitudes: &[f64], points: &[Vec2]) -> Vec<[f64; 8]> {
        let points: Vec<Point> = points.iter().map(|point| in_space(point - self.origin)).collect();
        let states = self.matrices.interior(
            &PlateTheory,
            (self.basis.as_ref(), &self.particular),
            (unknowns, amplitudes),
            &points,
        );
        states.as_chunks().0.to_vec()
    }

    /// The work of the cell's loads on their particular solutions, which the strain energy needs.
    pub fn own_work(&self, polygon: &Polygon, loads: &[CellLoad], amplitudes: &[f64]) -> f64 {
        // r² ln r is no polynomial, and needs a rule of many points.
        let degree = |load: &CellLoad| {
            if load.singular_point().is_some() { 32 } else { load.solution_degree() }
        };
        let Some(degree) = loads.iter().map(degree).max() else { return 0.0 };
        let curved = polygon.sides().iter().any(|side| side.is_curved());
        let mut rule = polygon.relative_to(self.origin).area_rule(if curved {
            2 * degree
        } else {
            degree - 1
        });
        let loads = loads.iter().zip(amplitudes);
        for (point, weight) in &mut rule {
            *weight *= loads
                .clone()
                .map(|(load, amplitude)| amplitude * load.pressure_at(*point))
                .sum::<f64>();
        }
        rule.extend(
            loads.filter_map(|(load, amplitude)| Some((load.singular_point()?, *amplitude))),
        );
        let points: Vec<Point> = rule.iter().map(|(point, _)| in_space(*point)).collect();
        let quantities = PlateTheory.quantities();
        let states =
            combine(self.particular.iter().map(AsRef::as_ref), amplitudes, quantities, &points);
        rule.iter()
            .zip(states.chunks_exact(quantities))
            .map(|((_, force), state)| force * state[0])
            .sum()
    }
}
