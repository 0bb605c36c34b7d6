//! The solutions and the frame at the boundary's points, weighted so that tᵀu is the boundary
//! integral and uᵀu the norm of the gap.

use std::ops::Range;

use super::{Element, Kernel};
use crate::basis::tabulate;
use crate::{Moments, Table};

impl Kernel {
    /// Fills the columns [U, Uₚ] and [T, Tₚ] for some of the points.
    #[inline(always)]
    pub(super) fn sample(&mut self, element: &Element<'_>, solutions: usize, batch: Range<usize>) {
        let Element { theory, boundary, .. } = *element;
        let (points, components) = (batch.len(), theory.displacements());
        let (weights, normals) =
            (&boundary.weights[batch.clone()], &boundary.normals[batch.clone()]);
        let (rows, state_length) = (points * components, points * theory.quantities());
        self.row_scales.clear();
        for impedance in element.impedance {
            self.row_scales.extend(weights.iter().map(|weight| (weight * impedance).sqrt()));
        }
        self.normal_scales.clear();
        for term in theory.tractions() {
            let scales = &self.row_scales[term.component * points..];
            let weighted = normals.iter().zip(weights).zip(scales);
            self.normal_scales.extend(
                weighted.map(|((normal, weight), scale)| {
                    term.sign * normal[term.axis] * weight / scale
                }),
            );
        }

        let sets =
            std::iter::once(element.basis).chain(element.particular.iter().map(AsRef::as_ref));
        tabulate(sets, &boundary.points[batch], theory.quantities(), &mut self.states);
        self.displacements.clear();
        self.tractions.clear();
        self.tractions.resize(solutions * rows, 0.0);
        for (state, traction) in
            self.states.chunks_exact(state_length).zip(self.tractions.chunks_exact_mut(rows))
        {
            self.displacements
                .extend(state.iter().zip(&self.row_scales).map(|(value, scale)| value * scale));
            for (term, scales) in
                theory.tractions().iter().zip(self.normal_scales.chunks_exact(points))
            {
                let stresses = &state[rows + term.stress * points..];
                for ((sum, stress), scale) in
                    traction[term.component * points..].iter_mut().zip(stresses).zip(scales)
                {
                    *sum += stress * scale;
                }
            }
        }
    }

    /// Fills all columns for all points.
    #[inline(always)]
    pub(super) fn sample_with_frame(&mut self, element: &Element<'_>, solutions: usize) {
        let Element { theory, boundary, .. } = *element;
        let (points, components) = (boundary.points.len(), theory.displacements());
        let rows = points * components;
        self.sample(element, solutions, 0..points);
        self.displacements.resize((solutions + element.frame.unknowns()) * rows, 0.0);
        element.frame.evaluate(
            boundary,
            &mut Table::new(&mut self.displacements[solutions * rows..], points, components),
        );

        self.rigid.resize(theory.rigid_motions() * rows, 0.0);
        let mut table = Table::new(&mut self.rigid, points, components);
        let mut displacement = vec![0.0; components];
        for mode in 0..theory.rigid_motions() {
            for (index, point) in boundary.points.iter().enumerate() {
                theory.rigid_motion(mode, *point, &mut displacement);
                table.set(mode, index, &displacement);
            }
        }
        for column in self
            .displacements
            .chunks_exact_mut(rows)
            .skip(solutions)
            .chain(self.rigid.chunks_exact_mut(rows))
        {
            column.iter_mut().zip(&self.row_scales).for_each(|(value, scale)| *value *= scale);
        }
        element.frame.moments().into_iter().for_each(|own| self.append_moments(own, solutions));
    }

    /// Lengthens every column by the rows of the moments.
    fn append_moments(&mut self, moments: &Moments, solutions: usize) {
        let scales: Vec<f64> = moments.impedance.iter().map(|own| own.sqrt()).collect();
        let (rows, count) = (self.row_scales.len(), scales.len());
        let lengthened = |values: &[f64], entry: &dyn Fn(usize, usize) -> f64| {
            let mut longer = Vec::with_capacity(values.len() / rows * (rows + count));
            for (column, own) in values.chunks_exact(rows).enumerate() {
                longer.extend_from_slice(own);
                longer.extend((0..count).map(|row| entry(row, column)));
            }
            longer
        };
        let first = self.displacements.len() / rows - count;
        self.displacements = lengthened(&self.displacements, &|row, column| {
            let is_solution = column < solutions;
            scales[row]
                * if is_solution {
                    moments.values[(row, column)]
                } else {
                    f64::from(column == first + row)
                }
        });
        self.tractions = lengthened(&self.tractions, &|i, j| moments.work[(i, j)] / scales[i]);
        self.rigid = lengthened(&self.rigid, &|i, j| moments.rigid[(i, j)] * scales[i]);
        self.row_scales.extend(scales);
    }
}
