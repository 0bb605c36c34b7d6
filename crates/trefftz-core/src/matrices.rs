//! A formed element: its stiffness and loads, and the recovery of its interior field.

use faer::{Mat, MatRef};

use crate::basis::tabulate;
use crate::{Basis, Point, Table, Theory, vectorised};

/// Points evaluated at once, which keeps the table of all basis functions in the cache.
const POINTS_PER_BATCH: usize = 64;

/// One entry of each of several vectors.
pub type Columns = [f64; 8];

/// What the kernel makes of an element.
///
/// `unknowns` are the frame's, and `amplitudes` are the factors on the particular solutions.
#[derive(Clone, Debug)]
pub struct ElementMatrices {
    /// The lower triangle of K, row by row.
    pub(crate) stiffness: Vec<f64>,
    /// Forces on the frame for each unit amplitude.
    pub(crate) loads: Mat<f64>,
    /// Y and Z in 2 × strain energy = dᵀK d + 2 dᵀY φ + φᵀZ φ + the loads' work on their own particular solutions.
    pub(crate) energy_coupling: Mat<f64>,
    pub(crate) energy_constant: Mat<f64>,
    /// From (φ, d) to the basis coefficients.
    pub(crate) coefficients: Mat<f64>,
    /// For each rigid motion, a column whose product with (φ, d) is its amplitude.
    pub(crate) motion: Mat<f64>,
    /// The frame's unknowns in each rigid motion.
    pub(crate) rigid_unknowns: Mat<f64>,
}

/// The sum of the products of two lists.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Independent sums, so that no addition waits for the one before.
    let ((a, a_rest), (b, b_rest)) = (left.as_chunks::<4>(), right[..left.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|i| sums[i] += a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Adds a multiple of one list to another.
#[inline(always)]
pub fn add_multiple(sum: &mut [f64], factor: f64, part: &[f64]) {
    sum.iter_mut().zip(part).for_each(|(sum, own)| *sum += factor * own);
}

/// Adds factor · matrix[.., first..] · vector to `sum`.
fn add_product(sum: &mut [f64], matrix: &Mat<f64>, first: usize, vector: &[f64], factor: f64) {
    vectorised(
        #[inline(always)]
        || {
            for (column, value) in vector.iter().enumerate() {
                add_in_fours(sum, factor * value, matrix.col_as_slice(first + column));
            }
        },
    );
}

/// As [`add_multiple`], for lists that are too short for the compiler's own wide loop.
#[inline(always)]
fn add_in_fours(sum: &mut [f64], factor: f64, part: &[f64]) {
    let length = sum.len().min(part.len());
    let ((sums, last_sums), (parts, last_parts)) =
        (sum[..length].as_chunks_mut::<4>(), part[..length].as_chunks::<4>());
    for (sum, &[a, b, c, d]) in sums.iter_mut().zip(parts) {
        *sum = [sum[0] + factor * a, sum[1] + factor * b, sum[2] + factor * c, sum[3] + factor * d];
    }
    last_sums.iter_mut().zip(last_parts).take(3).for_each(|(sum, own)| *sum += factor * own);
}

/// Those of an element without unknowns.
impl Default for ElementMatrices {
    fn default() -> Self {
        Self {
            stiffness: Vec::new(),
            loads: Mat::new(),
            energy_coupling: Mat::new(),
            energy_constant: Mat::new(),
            coefficients: Mat::new(),
            motion: Mat::new(),
            rigid_unknowns: Mat::new(),
        }
    }
}

impl ElementMatrices {
    pub(crate) fn pack(lower: MatRef<'_, f64>) -> Vec<f64> {
        let mut packed = Vec::with_capacity(lower.nrows() * (lower.nrows() + 1) / 2);
        for (row, entries) in lower.row_iter().enumerate() {
            packed.extend(entries.subcols(0, row + 1).iter());
        }
        packed
    }

    /// Frees the larger part, which only the interior field needs.
    pub fn forget_interior(&mut self) {
        self.coefficients = Mat::new();
    }

    /// Number of frame unknowns.
    pub fn unknowns(&self) -> usize {
        self.loads.nrows()
    }

    /// One entry of the stiffness matrix.
    #[inline]
    pub fn stiffness(&self, row: usize, column: usize) -> f64 {
        let (high, low) = (row.max(column), row.min(column));
        self.stiffness[high * (high + 1) / 2 + low]
    }

    /// Adds the forces that the loads put on the frame.
    pub fn add_loads(&self, amplitudes: &[f64], forces: &mut [f64]) {
        add_product(forces, &self.loads, 0, amplitudes, 1.0);
    }

    /// The unknowns less their rigid motion, and that motion's amplitudes.
    fn deformation(&self, unknowns: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let amplitude =
            |mode: usize| dot(unknowns, &self.motion.col_as_slice(mode)[self.loads.ncols()..]);
        let motion: Vec<f64> = (0..self.motion.ncols()).map(amplitude).collect();
        let mut deformation = unknowns.to_vec();
        add_product(&mut deformation, &self.rigid_unknowns, 0, &motion, -1.0);
        (deformation, motion)
    }

    /// Writes K d, in equilibrium to round-off.
    ///
    /// In a fine mesh an element's rigid motion dwarfs its deformation, and the round-off in K
    /// would act on it like springs to the ground. It is taken out before and after the product.
    pub fn forces(&self, unknowns: &[f64], forces: &mut [f64]) {
        let (deformation, mut resultants) = self.deformation(unknowns);
        vectorised(
            #[inline(always)]
            || {
                let mut rest = self.stiffness.as_slice();
                for (row, &value) in deformation.iter().enumerate() {
                    let (entries, tail) = rest.split_at(row + 1);
                    add_in_fours(&mut forces[..row], value, entries);
                    forces[row] = dot(entries, &deformation);
                    rest = tail;
                }
            },
        );
        for (mode, resultant) in resultants.iter_mut().enumerate() {
            *resultant = dot(self.rigid_unknowns.col_as_slice(mode), forces);
        }
        for (mode, resultant) in resultants.into_iter().enumerate() {
            add_multiple(forces, -resultant, &self.motion.col_as_slice(mode)[self.loads.ncols()..]);
        }
    }

    /// Writes K times several vectors, without that care.
    pub fn products(&self, unknowns: &[Columns], forces: &mut [Columns]) {
        vectorised(
            #[inline(always)]
            || {
                let mut rest = self.stiffness.as_slice();
                for (row, &own) in unknowns.iter().enumerate() {
                    let (entries, tail) = rest.split_at(row + 1);
                    let mut sum = own.map(|value| entries[row] * value);
                    for ((force, other), &entry) in
                        forces[..row].iter_mut().zip(unknowns).zip(entries)
                    {
                        let (before, other) = (*force, *other);
                        *force = std::array::from_fn(|i| before[i] + entry * own[i]);
                        sum = std::array::from_fn(|i| sum[i] + entry * other[i]);
                    }
                    (forces[row], rest) = (sum, tail);
                }
            },
        );
    }

    /// The strain energy, stabilisation included.
    ///
    /// `own_work` is the work of the loads on the particular solution alone, which is no boundary integral.
    pub fn strain_energy(&self, unknowns: &[f64], amplitudes: &[f64], own_work: f64) -> f64 {
        let (deformation, _) = self.deformation(unknowns);
        let mut forces = vec![0.0; unknowns.len()];
        self.forces(&deformation, &mut forces);
        add_product(&mut forces, &self.energy_coupling, 0, amplitudes, 2.0);
        let mut constant = vec![0.0; amplitudes.len()];
        add_product(&mut constant, &self.energy_constant, 0, amplitudes, 1.0);
        0.5 * (dot(&forces, &deformation) + dot(&constant, amplitudes) + own_work)
    }

    /// The interior field's factors on the basis, and on the rigid motions.
    pub fn coefficients(&self, unknowns: &[f64], amplitudes: &[f64]) -> [Vec<f64>; 2] {
        let (deformation, mut motion) = self.deformation(unknowns);
        for (mode, sum) in motion.iter_mut().enumerate() {
            *sum += dot(amplitudes, self.motion.col_as_slice(mode));
        }
        let mut weights = vec![0.0; self.coefficients.nrows()];
        add_product(&mut weights, &self.coefficients, 0, amplitudes, 1.0);
        add_product(&mut weights, &self.coefficients, amplitudes.len(), &deformation, 1.0);
        [weights, motion]
    }

    /// The states of the interior field at some points, one state after the other.
    ///
    /// The theory, basis and particular solutions must be those that the element was formed from.
    pub fn interior(
        &self,
        theory: &dyn Theory,
        (basis, particular): (&dyn Basis, &[Box<dyn Basis>]),
        (unknowns, amplitudes): (&[f64], &[f64]),
        points: &[Point],
    ) -> Vec<f64> {
        let [mut weights, motion] = self.coefficients(unknowns, amplitudes);
        weights.extend_from_slice(amplitudes);

        let sets = std::iter::once(basis).chain(particular.iter().map(AsRef::as_ref));
        let mut states = combine(sets, &weights, theory.quantities(), points);
        let mut rigid = vec![0.0; theory.displacements()];
        for (state, point) in states.chunks_exact_mut(theory.quantities()).zip(points) {
            for (mode, amplitude) in motion.iter().enumerate() {
                theory.rigid_motion(mode, *point, &mut rigid);
                state.iter_mut().zip(&rigid).for_each(|(value, part)| *value += amplitude * part);
            }
        }
        states
    }
}

/// The states, point after point, of a weighted sum of the functions of several sets.
pub fn combine<'a>(
    sets: impl Iterator<Item = &'a dyn Basis> + Clone,
    weights: &[f64],
    quantities: usize,
    points: &[Point],
) -> Vec<f64> {
    let mut states = vec![0.0; points.len() * quantities];
    let (mut table, mut sum) = (Vec::new(), Vec::new());
    for (batch, states) in
        points.chunks(POINTS_PER_BATCH).zip(states.chunks_mut(POINTS_PER_BATCH * quantities))
    {
        sum.clear();
        sum.resize(states.len(), 0.0);
        let mut rest = weights;
        for set in sets.clone() {
            let mut own = rest.split_off(..set.count().min(rest.len())).unwrap_or_default();
            table.resize(sum.len(), 0.0);
            if set.evaluate_sum(own, batch, &mut Table::new(&mut table, batch.len(), quantities)) {
                own = &[1.0];
            } else {
                tabulate(std::iter::once(set), batch, quantities, &mut table);
            }
            vectorised(
                #[inline(always)]
                || {
                    for (function, &weight) in table.chunks_exact(sum.len()).zip(own) {
                        add_multiple(&mut sum, weight, function);
                    }
                },
            );
        }
        for (quantity, row) in sum.chunks_exact(batch.len()).enumerate() {
            states
                .chunks_exact_mut(quantities)
                .zip(row)
                .for_each(|(state, value)| state[quantity] = *value);
        }
    }
    states
}
