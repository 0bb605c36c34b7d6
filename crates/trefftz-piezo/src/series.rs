//! A grain's solutions: w = Re W q(X) c for each orthonormal function q, and each c of 1 or i at one root.
//!
//! X is x + y P, or around an inclusion ζ. A function of a triangular matrix is a sum of its
//! divided differences over the roots, times factors that are the same for all functions.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use nalgebra::Matrix3;
use num_complex::Complex64;
use trefftz_core::{Basis, Lanes, Point, Rationals, Table, Theory, entries, vectorised};

use crate::schur::Cluster;
use crate::triangular::{Column, Triangular, Variable};
use crate::{Medium, RimMap};

/// Points are taken in batches whose powers of ζ⁻¹ have about this many values.
const VALUES_PER_BATCH: usize = 1 << 18;

/// What an inclusion sends back for each solution.
#[derive(Clone, Debug)]
pub struct Mirror {
    /// The map of its rim.
    pub map: RimMap,
    /// M in the image Re W q̄(ζ⁻¹) M c̄, which meets the rim's conditions in all high harmonics.
    pub reflection: Matrix3<Complex64>,
    /// What the low ones need besides. For each solution: its factors on ζ⁻¹, ζ⁻², …, in the order of the solutions.
    pub echo: Mat<f64>,
}

/// They are ordered by function from q₁ on, then by root, with 1 before i.
#[derive(Clone, Debug)]
pub struct Series {
    /// The material.
    pub medium: Arc<Medium>,
    /// For each cluster of roots, all of one length.
    pub families: Vec<Rationals>,
    /// If there is an inclusion.
    pub mirror: Option<Mirror>,
    /// The place in that order of the solution that is left out, since with the others it gives a rigid rotation.
    pub omitted: usize,
}

/// States at some points: by column, then quantity, then point.
struct Output<'a> {
    values: &'a mut [f64],
    points: usize,
    /// The first point of the lanes.
    first: usize,
}

impl Output<'_> {
    #[inline(always)]
    fn set(&mut self, row: usize, values: &[f64; Lanes::COUNT]) {
        Lanes::store(values, &mut self.values[row * self.points..][..self.points], self.first);
    }
}

#[derive(Default)]
struct Scratch<const Q: usize> {
    nodes: Vec<(Lanes, bool)>,
    differences: Vec<Lanes>,
    /// For each node.
    factors: Vec<[Lanes; Q]>,
    /// For each weighted sum, its state so far in the real parts.
    sums: Vec<[Lanes; Q]>,
}

impl Series {
    /// The place of a solution in the full order.
    pub fn place(&self, solution: usize) -> usize {
        solution + usize::from(solution >= self.omitted)
    }

    /// From the factors on the solutions, the complex c of q₁ at each root, then those of q₂, and so on.
    pub fn amounts(&self, weights: &[f64]) -> Vec<Complex64> {
        let all = [&weights[..self.omitted], &[0.0], &weights[self.omitted..]].concat();
        all.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect()
    }

    /// The state, in complex form, of a column f(X) c and its derivative by x.
    #[inline(always)]
    fn state<const N: usize, const Q: usize>(
        &self,
        value: &Column<N>,
        slope: &Column<N>,
    ) -> [Lanes; Q] {
        let mut state = [Lanes::ZERO; Q];
        for root in 0..N {
            for (quantity, sum) in state.iter_mut().enumerate() {
                *sum = *sum
                    + if quantity < N {
                        value[root] * self.medium.vectors[(quantity, root)]
                    } else {
                        slope[root] * self.medium.stresses[(quantity - N, root)]
                    };
            }
        }
        state
    }

    /// Adds the factors on the divided differences of f in f(X) c: Newton's products, and their derivatives.
    #[inline(always)]
    fn add_factors<const N: usize, const Q: usize>(
        &self,
        variable: &Variable<N>,
        cluster: &Cluster,
        amounts: impl Fn(usize) -> Complex64,
        factors: &mut Vec<[Lanes; Q]>,
    ) {
        let (mut value, mut slope) = ([Lanes::ZERO; N], [Lanes::ZERO; N]);
        for &root in &cluster.members {
            value[root] = Lanes::splat(amounts(root));
        }
        for &node in &cluster.nodes {
            factors.push(self.state(&value, &variable.slope.apply(Lanes::ZERO, &slope)));
            let node = variable.value.0[node][node];
            slope = variable.value.apply(node, &slope);
            for root in 0..N {
                slope[root] = slope[root] + value[root];
            }
            value = variable.value.apply(node, &value);
        }
    }

    /// Writes the solutions of one cluster, or adds their share of each sum with the complex `amounts`.
    #[inline(always)]
    fn add_cluster<const N: usize, const Q: usize>(
        &self,
        (cluster, family): (&Cluster, &Rationals),
        [own, inverse]: &[Variable<N>; 2],
        amounts: Option<&[Vec<Complex64>]>,
        Scratch { nodes, differences, factors, sums }: &mut Scratch<Q>,
        output: &mut Output<'_>,
    ) {
        let images = if self.mirror.is_some() { &self.medium.clusters[..] } else { &[] };
        nodes.clear();
        for (place, &node) in cluster.nodes.iter().enumerate() {
            nodes.push((own.value.0[node][node], place == 0));
        }
        for (place, &node) in images.iter().flat_map(|image| image.nodes.iter().enumerate()) {
            nodes.push((inverse.value.0[node][node].conj(), place == 0));
        }
        family.divided_differences(nodes, differences);
        let width = family.count() + 1;
        for &root in &cluster.members {
            factors.clear();
            self.add_factors(own, cluster, |other| f64::from(other == root).into(), factors);
            if let Some(mirror) = &self.mirror {
                for image in images {
                    self.add_factors(
                        inverse,
                        image,
                        |other| mirror.reflection[(other, root)],
                        factors,
                    );
                }
                for factor in factors[cluster.nodes.len()..].as_flattened_mut() {
                    *factor = factor.conj();
                }
            }
            let Some(amounts) = amounts else {
                for k in 1..width {
                    let mut state = [Lanes::ZERO; Q];
                    for (node, factor) in factors.iter().enumerate() {
                        let difference = differences[node * width + k];
                        for quantity in 0..Q {
                            state[quantity] = state[quantity] + difference * factor[quantity];
                        }
                    }
                    let place = 2 * (N * (k - 1) + root);
                    for (place, is_real) in [(place, true), (place + 1, false)] {
                        let row = (place - usize::from(place > self.omitted)) * Q;
                        for (quantity, own) in
                            state.iter().enumerate().filter(|_| place != self.omitted)
                        {
                            output
                                .set(row + quantity, &if is_real { own.re } else { own.conj().im });
                        }
                    }
                }
                continue;
            };
            for (state, amounts) in sums.iter_mut().zip(amounts) {
                for (row, factor) in differences.chunks_exact(width).zip(factors.iter()) {
                    let mut sum = Lanes::ZERO;
                    for (difference, amounts) in row[1..].iter().zip(amounts.as_chunks::<N>().0) {
                        sum = sum + *difference * amounts[root];
                    }
                    for quantity in 0..Q {
                        state[quantity] = state[quantity] + sum * factor[quantity];
                    }
                }
            }
        }
    }

    /// Writes the states of the first powers of ζ⁻¹.
    #[inline(always)]
    fn set_powers<const N: usize, const Q: usize>(
        &self,
        inverse: &Variable<N>,
        count: usize,
        output: &mut Output<'_>,
    ) {
        for root in 0..N {
            let mut value = [Lanes::ZERO; N];
            value[root] = Lanes::splat(Complex64::ONE);
            for k in 0..count {
                let mut slope = inverse.slope.apply(Lanes::ZERO, &value);
                for entry in &mut slope {
                    *entry = *entry * (k + 1) as f64;
                }
                value = inverse.value.apply(Lanes::ZERO, &value);
                for (quantity, state) in self.state::<N, Q>(&value, &slope).iter().enumerate() {
                    output.set(2 * (N * k + root) * Q + quantity, &state.re);
                    output.set((2 * (N * k + root) + 1) * Q + quantity, &state.conj().im);
                }
            }
        }
    }

    /// `echo` has a column for each solution, or for each sum.
    #[inline(always)]
    fn set_all<const N: usize, const Q: usize>(
        &self,
        points: &[Point],
        amounts: Option<&[Vec<Complex64>]>,
        echo: MatRef<'_, f64>,
        values: &mut [f64],
    ) {
        let (mut scratch, mut powers) = (Scratch::<Q>::default(), Vec::new());
        let batch =
            (VALUES_PER_BATCH / (Q * echo.nrows().max(1))).max(1).next_multiple_of(Lanes::COUNT);
        let plain = [Matrix3::identity(), self.medium.roots];
        for (index, own) in points.chunks(batch).enumerate() {
            powers.clear();
            powers.resize(Q * own.len() * echo.nrows(), 0.0);
            for (first, lanes) in Lanes::blocks(own) {
                let variables = match &self.mirror {
                    Some(mirror) => mirror.map.variables::<N>(lanes),
                    None => {
                        [Variable {
                            value: Triangular::linear(lanes, &plain),
                            slope: Triangular::splat(&plain[0]),
                        }; 2]
                    }
                };
                let mut output =
                    Output { values, points: points.len(), first: index * batch + first };
                scratch.sums.clear();
                scratch.sums.resize(amounts.map_or(0, <[_]>::len), [Lanes::ZERO; Q]);
                for family in self.medium.clusters.iter().zip(&self.families) {
                    self.add_cluster(family, &variables, amounts, &mut scratch, &mut output);
                }
                for (row, sum) in scratch.sums.as_flattened().iter().enumerate() {
                    output.set(row, &sum.re);
                }
                self.set_powers::<N, Q>(
                    &variables[1],
                    echo.nrows() / (2 * N),
                    &mut Output { values: &mut powers, points: own.len(), first },
                );
            }
            let powers = MatRef::from_column_major_slice(&powers, Q * own.len(), echo.nrows());
            for quantity in (0..Q).filter(|_| echo.nrows() > 0) {
                let states =
                    MatMut::from_column_major_slice_mut(values, Q * points.len(), echo.ncols());
                let states = states.subrows_mut(quantity * points.len() + index * batch, own.len());
                matmul(
                    states,
                    Accum::Add,
                    powers.subrows(quantity * own.len(), own.len()),
                    echo,
                    1.0,
                    Par::Seq,
                );
            }
        }
    }

    fn set_states(
        &self,
        points: &[Point],
        amounts: Option<&[Vec<Complex64>]>,
        echo: MatRef<'_, f64>,
        values: &mut [f64],
    ) {
        vectorised(
            #[inline(always)]
            || match self.medium.law.components {
                2 => self.set_all::<2, 5>(points, amounts, echo, values),
                _ => self.set_all::<3, 8>(points, amounts, echo, values),
            },
        );
    }

    /// The states of some weighted sums of the solutions: by sum, then quantity, then point.
    pub fn sums(&self, weights: &[&[f64]], points: &[Point]) -> Vec<f64> {
        let amounts: Vec<_> = weights.iter().map(|weights| self.amounts(weights)).collect();
        let mut echo =
            Mat::zeros(self.mirror.as_ref().map_or(0, |mirror| mirror.echo.nrows()), weights.len());
        if let Some(mirror) = &self.mirror {
            matmul(
                &mut echo,
                Accum::Replace,
                &mirror.echo,
                Mat::from_fn(self.count(), weights.len(), |i, j| weights[j][i]),
                1.0,
                Par::Seq,
            );
        }
        let mut values =
            vec![0.0; weights.len() * self.medium.theory().quantities() * points.len()];
        self.set_states(points, Some(&amounts), echo.as_ref(), &mut values);
        values
    }
}

impl Basis for Series {
    fn count(&self) -> usize {
        2 * self.medium.law.components * self.families[0].count() - 1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let values =
            &mut entries(table)[..self.count() * self.medium.theory().quantities() * points.len()];
        let none = Mat::new();
        self.set_states(
            points,
            None,
            self.mirror.as_ref().map_or(&none, |mirror| &mirror.echo).as_ref(),
            values,
        );
    }
}
