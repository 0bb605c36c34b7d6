//! Frames: the displacements that neighbouring elements share on their boundaries.

use faer::Mat;

use crate::{Boundary, FaceShapes, Polygon, Side, Table, Theory};

/// An interpolation of the displacements on the boundary of one element.
pub trait Frame {
    /// Number of unknowns.
    fn unknowns(&self) -> usize;

    /// Writes the displacements that each unknown causes at the boundary's points.
    /// The table starts as zeros.
    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>);

    /// Writes the values of the unknowns in one rigid motion, which the frame must hold exactly.
    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, unknowns: &mut [f64]);

    /// Its shapes, if each face has its own.
    fn faces(&self) -> Option<&[FaceShapes]> {
        None
    }

    /// Whether the interior field is fitted to it by least squares, not through its tractions.
    fn is_collocated(&self) -> bool {
        false
    }

    /// Its last unknowns, if those are moments. `evaluate` leaves their shapes at zero.
    fn moments(&self) -> Option<&Moments> {
        None
    }
}

/// Unknowns that are weighted means of the field: over a side on which it is no polynomial, or over the cell.
///
/// Each counts like one more point of the boundary, at which the frame is that unknown. Every matrix has a row for each.
#[derive(Clone, Debug)]
pub struct Moments {
    /// The moments of each solution.
    pub values: Mat<f64>,
    /// The work that each solution's traction or load does on a unit of the moment.
    pub work: Mat<f64>,
    /// The moments of each rigid motion.
    pub rigid: Mat<f64>,
    /// A typical ratio of that work to the moment.
    pub impedance: Vec<f64>,
}

/// The interpolation along one side of a plane element.
///
/// Its unknowns are the displacements at the start, those at the end, then the side's own modes.
/// The modes are zero in a rigid motion.
pub trait SideFrame: Send + Sync {
    /// Number of displacement components.
    fn components(&self) -> usize;

    /// Number of unknowns that belong to the side alone.
    fn modes(&self) -> usize;

    /// The highest degree of its polynomials in ξ.
    fn degree(&self) -> usize;

    /// Writes `shapes[unknown * components + component]` at ξ.
    fn shapes(&self, side: &Side, xi: f64, shapes: &mut [f64]);

    /// Number of unknowns, those of both ends included.
    fn unknowns(&self) -> usize {
        2 * self.components() + self.modes()
    }
}

/// A side's interpolation as one polygon sees it.
#[derive(Clone, Copy)]
pub struct FrameSide<'a> {
    /// The interpolation, which the neighbour uses too.
    pub frame: &'a dyn SideFrame,
    /// Whether the side's own direction, shared with the neighbour, is against this polygon's.
    pub reversed: bool,
}

/// The frame of a polygon. Unknowns are ordered corner by corner, then side by side.
pub struct PolygonFrame<'a> {
    polygon: &'a Polygon,
    sides: &'a [FrameSide<'a>],
    corners: usize,
}

impl<'a> PolygonFrame<'a> {
    /// `sides` has one entry for each side of the polygon, and their orders may differ.
    pub fn new(polygon: &'a Polygon, sides: &'a [FrameSide<'a>]) -> Self {
        Self { polygon, sides, corners: sides.len() }
    }

    /// The frame of a chain of sides whose last end is a corner of its own, as at the mouth of a crack.
    pub fn open(chain: &'a Polygon, sides: &'a [FrameSide<'a>]) -> Self {
        Self { polygon: chain, sides, corners: sides.len() + 1 }
    }

    fn components(&self) -> usize {
        self.sides[0].frame.components()
    }
}

impl Frame for PolygonFrame<'_> {
    fn unknowns(&self) -> usize {
        self.corners * self.components()
            + self.sides.iter().map(|side| side.frame.modes()).sum::<usize>()
    }

    fn evaluate(&self, boundary: &Boundary, table: &mut Table<'_>) {
        let (components, corners) = (self.components(), self.corners);
        let most = self.sides.iter().map(|side| side.frame.unknowns()).max().unwrap_or(0);
        let mut buffer = vec![0.0; most * components];
        let mut first_mode = corners * components;
        for (index, FrameSide { frame, reversed }) in self.sides.iter().enumerate() {
            let (mut side, mut ends, mut sense) =
                (self.polygon.sides()[index], [index, (index + 1) % corners], 1.0);
            if *reversed {
                (side, ends, sense) = (side.reversed(), [ends[1], ends[0]], -1.0);
            }
            let of_corner = |corner: usize| corner * components..(corner + 1) * components;
            let unknowns = of_corner(ends[0])
                .chain(of_corner(ends[1]))
                .chain(first_mode..first_mode + frame.modes());
            let shapes = &mut buffer[..frame.unknowns() * components];
            for point in boundary.faces[index].clone() {
                frame.shapes(&side, sense * boundary.parameters[point][0], shapes);
                for (unknown, shape) in unknowns.clone().zip(shapes.chunks_exact(components)) {
                    table.set(unknown, point, shape);
                }
            }
            first_mode += frame.modes();
        }
    }

    fn rigid_motion(&self, theory: &dyn Theory, mode: usize, unknowns: &mut [f64]) {
        unknowns.fill(0.0);
        let last = self.polygon.sides().last().map(Side::end);
        for (corner, values) in self
            .polygon
            .corners()
            .chain(last)
            .take(self.corners)
            .zip(unknowns.chunks_exact_mut(self.components()))
        {
            theory.rigid_motion(mode, [corner.x, corner.y, 0.0], values);
        }
    }
}
