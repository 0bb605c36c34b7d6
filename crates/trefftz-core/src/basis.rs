//! What the kernel asks of a physics and of a set of its exact solutions.

use crate::Lanes;

/// A position. Plane elements lie in z = 0.
pub type Point = [f64; 3];

/// One term of a traction: `traction[component] += sign * stress[stress] * normal[axis]`.
#[derive(Clone, Copy, Debug)]
pub struct Traction {
    /// The displacement component that this traction does work on.
    pub component: usize,
    /// Index among the theory's stresses.
    pub stress: usize,
    /// Component of the outward normal.
    pub axis: usize,
    /// +1 or -1.
    pub sign: f64,
}

/// The quantities of a physics. A *state* is its displacements followed by its stresses.
pub trait Theory: Sync {
    /// Number of generalised displacements: the fields that are continuous between elements.
    fn displacements(&self) -> usize;

    /// Number of generalised stresses.
    fn stresses(&self) -> usize;

    /// How stresses and a normal give the tractions conjugate to the displacements.
    fn tractions(&self) -> &[Traction];

    /// Number of motions without stress.
    fn rigid_motions(&self) -> usize;

    /// Writes the displacements of rigid motion `mode` at a point.
    fn rigid_motion(&self, mode: usize, at: Point, displacements: &mut [f64]);

    /// How many of the last displacements are electric potentials, whose energy counts negative.
    /// A theory that has some takes no particular solutions.
    fn potentials(&self) -> usize {
        0
    }

    /// Length of a state.
    fn quantities(&self) -> usize {
        self.displacements() + self.stresses()
    }
}

/// A set of exact solutions of the field equations in one element.
///
/// The same trait describes the homogeneous solutions, from which the rigid motions are left
/// out, and the particular solutions of loads. Their scale does not matter.
pub trait Basis: Send + Sync {
    /// Number of solutions.
    fn count(&self) -> usize;

    /// Writes the state of every solution at every point, in the element's own coordinates.
    fn evaluate(&self, points: &[Point], table: &mut Table<'_>);

    /// Writes a weighted sum of them as the table's only function, if it has a quick way to. Not part of the stable interface.
    #[doc(hidden)]
    fn evaluate_sum(&self, _weights: &[f64], _points: &[Point], _table: &mut Table<'_>) -> bool {
        false
    }
}

/// The values of some functions at some points.
#[derive(Debug)]
pub struct Table<'a> {
    /// Indexed by function, then quantity, then point.
    values: &'a mut [f64],
    points: usize,
    quantities: usize,
}

impl<'a> Table<'a> {
    pub(crate) fn new(values: &'a mut [f64], points: usize, quantities: usize) -> Self {
        Self { values, points, quantities }
    }

    /// Stores all quantities of one function at one point.
    ///
    /// # Panics
    /// If an index is out of range, or `state` has the wrong length.
    #[inline]
    pub fn set(&mut self, function: usize, point: usize, state: &[f64]) {
        assert!(state.len() == self.quantities && point < self.points);
        let first = function * self.quantities * self.points + point;
        for (quantity, value) in state.iter().enumerate() {
            self.values[first + quantity * self.points] = *value;
        }
    }

    /// The table from one function on, for a basis that is made of several.
    pub fn from_function(&mut self, first: usize) -> Table<'_> {
        Table::new(
            &mut self.values[first * self.quantities * self.points..],
            self.points,
            self.quantities,
        )
    }

    /// One row over all points for each quantity of a function: the fast way to fill a table.
    ///
    /// # Panics
    /// If `function` is out of range, or `N` is not the number of quantities.
    #[inline]
    pub fn rows<const N: usize>(&mut self, function: usize) -> [&mut [f64]; N] {
        assert_eq!(N, self.quantities);
        let mut rest = &mut self.values[function * N * self.points..];
        std::array::from_fn(|_| {
            let (row, tail) = std::mem::take(&mut rest).split_at_mut(self.points);
            rest = tail;
            row
        })
    }
}

/// All of a table's values, by function, then quantity, then point.
pub fn entries<'a>(table: &'a mut Table<'_>) -> &'a mut [f64] {
    table.values
}

/// Stores one function's state at each lane of the [block](Lanes::blocks) that starts at the point `first`.
#[inline(always)]
pub fn set_lanes<const Q: usize>(
    table: &mut Table<'_>,
    (function, first): (usize, usize),
    state: impl Fn(usize) -> [f64; Q],
) {
    let mut rows = [[0.0; Lanes::COUNT]; Q];
    for lane in 0..Lanes::COUNT {
        for (row, value) in rows.iter_mut().zip(state(lane)) {
            row[lane] = value;
        }
    }
    for (quantity, values) in rows.iter().enumerate() {
        let row = &mut table.values[(function * Q + quantity) * table.points..][..table.points];
        Lanes::store(values, row, first);
    }
}

/// Evaluates several sets of solutions one after the other into `values`.
pub fn tabulate<'a>(
    sets: impl Iterator<Item = &'a dyn Basis>,
    points: &[Point],
    quantities: usize,
    values: &mut Vec<f64>,
) {
    values.clear();
    for set in sets {
        let start = values.len();
        values.resize(start + set.count() * quantities * points.len(), 0.0);
        set.evaluate(points, &mut Table::new(&mut values[start..], points.len(), quantities));
    }
}

/// Two sets of solutions as one.
impl<A: Basis, B: Basis> Basis for (A, B) {
    fn count(&self) -> usize {
        self.0.count() + self.1.count()
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        self.0.evaluate(points, table);
        self.1.evaluate(points, &mut table.from_function(self.0.count()));
    }
}
