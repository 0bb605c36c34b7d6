//! What a plate element is: a choice of solutions for a cell.

use trefftz_core::{AreaPolynomial, Basis, Boundary, FrameSide};

use crate::pressure::PressureSolution;
use crate::{Biharmonic, CellLoad, Layers, Rigidity};

/// Beyond this, polygons with many sides rely on the stabilisation for their rank.
const HIGHEST_DEGREE: usize = 60;

/// What an element knows of the cell that it is to fill. The origin is the cell's centre.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    pub(crate) boundary: &'a Boundary,
    pub(crate) rigidity: Rigidity,
    pub(crate) layers: &'a Layers,
    pub(crate) size: f64,
    pub(crate) degree: usize,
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

    /// For the thick-plate elements of this project; not part of the stable interface.
    #[doc(hidden)]
    pub fn thick_plate(&self) -> (Rigidity, &Layers) {
        (self.rigidity, self.layers)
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
        load.isotropic_solution(cell)
    }
}

/// A thin plate's basis of `degree` and its solutions under some pressures, for elements with a frame of their own.
pub fn thin_plate_solutions(
    boundary: &Boundary,
    rigidity: Rigidity,
    degree: usize,
    pressures: &[AreaPolynomial],
) -> (Biharmonic, Vec<Box<dyn Basis>>) {
    let solve = |pressure| Box::new(PressureSolution::new(pressure, rigidity)) as _;
    let basis = Biharmonic::on(boundary, rigidity, Biharmonic::count_of_degree(degree));
    (basis, pressures.iter().map(solve).collect())
}
