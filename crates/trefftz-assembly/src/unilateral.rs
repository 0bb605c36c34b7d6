//! Constraints that can push but not pull, on a condensed system, by an active set.
//!
//! The gaps are g = g₀ + B u + G a, where S u = f + Bᵀλ and a are the amounts of the rigid motions
//! that only these constraints resist. The solution has g ≥ 0, λ ≥ 0, gᵀλ = 0 and Gᵀλ + e = 0, with
//! e the loads' work on those motions. No penalty enters it.

use faer::linalg::solvers::{Llt, Solve};
use faer::{Col, ColRef, Mat, MatRef, Side};

use crate::SolverError;

/// How much more a step of the rigid motions yields than the bodies do. Each step gains this factor.
const STRIDE: f64 = 1e3;

/// Keeps constraints that repeat each other, or that a support repeats, from making a pivot zero.
const SHIFT: f64 = 1e-13;

/// A gap or force this far below zero, relative to the largest, is round-off.
const SLACK: f64 = 1e-11;

/// The longest step of the rigid motions, in strides.
const LONGEST_LEAP: f64 = 1e9;

const MOST_STEPS: usize = 120;

/// The constraints on one system, for any number of loads.
pub struct Contacts {
    stiffness: Llt<f64>,
    /// S⁻¹Bᵀ
    responses: Mat<f64>,
    /// B S⁻¹Bᵀ + stride G Gᵀ
    flexibility: Mat<f64>,
    motions: Mat<f64>,
    stride: f64,
}

/// The state in which the bodies come to rest.
#[derive(Clone, Debug)]
pub struct Settled {
    /// u
    pub values: Vec<f64>,
    /// λ
    pub forces: Vec<f64>,
    /// a
    pub motions: Vec<f64>,
}

/// Why there is no such state.
#[derive(Clone, Debug)]
pub enum Unsettled {
    /// The loads drive this combination of the rigid motions, which opens the gaps.
    Escapes(Vec<f64>),
    /// Round-off, or gaps that are negative and cannot open.
    Numerical,
}

fn entries(column: ColRef<'_, f64>) -> Vec<f64> {
    column.iter().copied().collect()
}

impl Contacts {
    /// From S, which is positive definite, B and G. Rows should have comparable scales.
    pub fn new(
        stiffness: MatRef<'_, f64>,
        gaps: MatRef<'_, f64>,
        motions: Mat<f64>,
    ) -> Result<Self, SolverError> {
        let stiffness = stiffness.llt(Side::Lower).map_err(|_| SolverError::Singular)?;
        let responses = stiffness.solve(gaps.transpose());
        let (mut flexibility, rigid) = (gaps * &responses, &motions * motions.transpose());
        let trace = |matrix: &Mat<f64>| matrix.diagonal().column_vector().sum();
        let (stride, shift) = (
            STRIDE * trace(&flexibility) / trace(&rigid).max(f64::MIN_POSITIVE.sqrt()),
            SHIFT * flexibility.norm_max(),
        );
        flexibility += stride * rigid;
        flexibility.diagonal_mut().column_vector_mut().iter_mut().for_each(|entry| *entry += shift);
        Ok(Self { stiffness, responses, flexibility, motions, stride })
    }

    /// Solves for the load f, the initial gaps g₀ and the work e.
    pub fn settle(
        &self,
        load: &[f64],
        initial: &[f64],
        work: &[f64],
    ) -> Result<Settled, Unsettled> {
        let (load, work) = (ColRef::from_slice(load), ColRef::from_slice(work));
        let unopposed = ColRef::from_slice(initial) + self.responses.transpose() * load;
        let (mut amounts, mut active) =
            (Col::<f64>::zeros(work.nrows()), vec![false; initial.len()]);
        let (mut before, mut leap) = (Col::<f64>::zeros(work.nrows()), 1.0 / 3.0);
        for _ in 0..MOST_STEPS {
            let gaps = &unopposed + &self.motions * (&amounts + self.stride * work);
            let (forces, resistance) =
                self.complementary(gaps.as_ref(), &mut active).ok_or(Unsettled::Numerical)?;
            let imbalance = self.motions.transpose() * &forces + work;
            let (left, size) =
                (imbalance.norm_l2(), work.norm_l2() + self.motions.norm_max() * forces.norm_l1());
            let is_stuck = (&imbalance - &before).norm_l2() < 0.1 * left || left > before.norm_l2();
            if left <= 1e-14 * size || (is_stuck && left <= 1e-9 * size) {
                let values = self.stiffness.solve(load) + &self.responses * &forces;
                amounts += self.stride * imbalance;
                return Ok(Settled {
                    values: entries(values.as_ref()),
                    forces: entries(forces.as_ref()),
                    motions: entries(amounts.as_ref()),
                });
            }
            // A body that falls or rocks freely goes further each time, until it overshoots.
            let has_overshot =
                imbalance.transpose() * &before < 0.0 && left > 0.5 * before.norm_l2();
            leap =
                f64::clamp(leap * if has_overshot { 1.0 / 16.0 } else { 3.0 }, 1.0, LONGEST_LEAP);
            // Newton's step on the closed gaps, which a leap of one damps to a stride.
            let damping = Mat::<f64>::identity(work.nrows(), work.nrows()) / (leap * self.stride);
            amounts +=
                ((1.0 - leap.recip()) * resistance + damping).partial_piv_lu().solve(&imbalance);
            before = imbalance;
        }
        Err(if leap < LONGEST_LEAP {
            Unsettled::Numerical
        } else {
            Unsettled::Escapes(entries(before.as_ref()))
        })
    }

    /// The λ ≥ 0 with gaps + F λ ≥ 0, one of each pair zero, by block pivoting (Júdice and Pires, 1994).
    /// With it comes the stiffness that the closed gaps give the rigid motions.
    fn complementary(
        &self,
        gaps: ColRef<'_, f64>,
        active: &mut [bool],
    ) -> Option<(Col<f64>, Mat<f64>)> {
        let (count, mut fewest, mut tries) = (active.len(), usize::MAX, 0);
        for _ in 0..100 + 20 * count {
            let closed: Vec<usize> = (0..count).filter(|&row| active[row]).collect();
            let block = Mat::from_fn(closed.len(), closed.len(), |i, j| {
                self.flexibility[(closed[i], closed[j])]
            });
            let block = block.llt(Side::Lower).ok()?;
            let needed = block.solve(Col::from_fn(closed.len(), |i| -gaps[closed[i]]));
            let mut forces = Col::zeros(count);
            closed.iter().zip(needed.iter()).for_each(|(&row, force)| forces[row] = *force);
            let opened = &self.flexibility * &forces;
            let slack =
                [forces.norm_max(), opened.norm_max() / STRIDE].map(|largest| -SLACK * largest);
            let is_wrong = |&row: &usize| {
                if active[row] {
                    forces[row] < slack[0]
                } else {
                    gaps[row] + opened[row] < slack[1]
                }
            };
            let wrong: Vec<usize> = (0..count).filter(is_wrong).collect();
            if wrong.is_empty() {
                let motions = Mat::from_fn(closed.len(), self.motions.ncols(), |i, j| {
                    self.motions[(closed[i], j)]
                });
                return Some((forces, motions.transpose() * block.solve(&motions)));
            }
            tries = if wrong.len() < fewest { 0 } else { tries + 1 };
            fewest = fewest.min(wrong.len());
            // Changing them all can cycle, and changing the last alone cannot.
            wrong[if tries < 12 { 0 } else { wrong.len() - 1 }..]
                .iter()
                .for_each(|&row| active[row] ^= true);
        }
        None
    }
}
