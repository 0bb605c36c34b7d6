//! Linear systems that fall apart by degree and by symmetry.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

/// Numbered unknowns in groups that do not couple.
#[derive(Debug)]
pub(super) struct Blocks {
    pub(super) groups: Vec<Vec<usize>>,
    /// For each unknown: its group, and its place there.
    places: Vec<(usize, usize)>,
}

/// An entry below this share of its vector's largest is round-off.
const NEGLIGIBLE: f64 = 1e-13;

/// The entries of a vector that count, with their indices.
pub(super) fn significant(values: &[f64]) -> impl Iterator<Item = (u32, f64)> + '_ {
    let least = NEGLIGIBLE * values.iter().fold(0.0_f64, |most, value| most.max(value.abs()));
    (0..).zip(values.iter().copied()).filter(move |entry| entry.1.abs() > least || entry.1.is_nan())
}

impl Blocks {
    /// Unknowns with equal labels form a group.
    pub(super) fn new(labels: impl Iterator<Item = [usize; 2]>) -> Self {
        let (mut numbers, mut groups, mut places) = (BTreeMap::new(), Vec::new(), Vec::new());
        for (unknown, label) in labels.enumerate() {
            let group = *numbers.entry(label).or_insert(groups.len());
            groups.resize_with(numbers.len(), Vec::new);
            places.push((group, groups[group].len()));
            groups[group].push(unknown);
        }
        Self { groups, places }
    }

    pub(super) fn unknowns(&self) -> usize {
        self.places.len()
    }

    /// The blocks of an operator. Entries of a column outside its own group are left out.
    pub(super) fn matrices<C: Iterator<Item = (usize, f64)>>(
        &self,
        mut column: impl FnMut(usize) -> C,
    ) -> Vec<DMatrix<f64>> {
        let mut all: Vec<_> =
            self.groups.iter().map(|own| DMatrix::zeros(own.len(), own.len())).collect();
        for (unknown, &(group, place)) in self.places.iter().enumerate() {
            for (row, value) in column(unknown) {
                if let Some(found) = self.places.get(row).filter(|found| found.0 == group) {
                    all[group][(found.1, place)] += value;
                }
            }
        }
        all
    }

    /// Adds the product of an operator and a vector to `sum`.
    pub(super) fn add_product(&self, matrices: &[DMatrix<f64>], vector: &[f64], sum: &mut [f64]) {
        for (&(group, place), &value) in
            self.places.iter().zip(vector).filter(|entry| *entry.1 != 0.0)
        {
            for (&row, entry) in
                self.groups[group].iter().zip(matrices[group].column(place).as_slice())
            {
                sum[row] += value * entry;
            }
        }
    }
}

/// The inverse of a matrix whose rows differ widely in size. A singular one gives no numbers, which the kernel reports.
pub(super) fn inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    let scales = DVector::from_fn(size, |row, _| matrix.row(row).amax().recip());
    let balanced = DMatrix::from_fn(size, size, |row, column| scales[row] * matrix[(row, column)]);
    let solved = balanced.lu().solve(&DMatrix::from_diagonal(&scales));
    solved.unwrap_or_else(|| DMatrix::repeat(size, size, f64::NAN))
}
