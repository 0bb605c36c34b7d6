//! The boundary integrals of an element whose frame has separate polynomials on each face.
//!
//! A polyhedron has thousands of points, so they are taken in batches and only H is a full product.
//! Of the displacements, only their projections on the frame are kept, and so the gap is measured
//! in those (Lehrenfeld and Schöberl, 2016).

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::{Element, Integrals, Kernel, KernelError, fit_rigid_motion, product, rigid_unknowns};
use crate::FaceShapes;
use crate::orthogonalise::factor_damped;

/// The table of a batch should fit in the cache, and its rows keep the product efficient.
const POINTS_PER_BATCH: usize = 64;

impl Kernel {
    pub(super) fn integrate_by_faces(
        &mut self,
        element: &Element<'_>,
        faces: &[FaceShapes],
        solutions: usize,
    ) -> Result<Integrals, KernelError> {
        let (boundary, functions) = (element.boundary, element.basis.count());
        let (components, unknowns) = (element.theory.displacements(), element.frame.unknowns());
        let areas: Vec<f64> =
            boundary.faces.iter().map(|face| boundary.weights[face.clone()].iter().sum()).collect();
        let mut work = Mat::zeros(solutions, solutions + unknowns);
        // Of U and T: a row for each face's polynomials, and a column for each solution's components.
        let mut moments = [0; 2].map(|_| Mat::zeros(unknowns / components, solutions * components));
        for start in (0..boundary.points.len()).step_by(POINTS_PER_BATCH) {
            let batch = start..boundary.points.len().min(start + POINTS_PER_BATCH);
            crate::vectorised(
                #[inline(always)]
                || self.sample(element, solutions, batch.clone()),
            );
            let sampled = [&self.displacements, &self.tractions];
            let [u, t] = sampled.map(|all| {
                MatRef::from_column_major_slice(all, batch.len() * components, solutions)
            });
            matmul(work.get_mut(.., ..solutions), Accum::Add, t.transpose(), u, 1.0, Par::Seq);
            let mut first = 0;
            for ((face, points), area) in faces.iter().zip(&boundary.faces).zip(&areas) {
                let (from, to) = (points.start.max(start), points.end.min(batch.end));
                let modes = first..first + face.values.ncols();
                first = modes.end;
                if from >= to {
                    continue;
                }
                let shapes = Mat::from_fn(to - from, modes.len(), |row, mode| {
                    (boundary.weights[from + row] / area).sqrt()
                        * face.values[(from + row - points.start, mode)]
                });
                for (sums, all) in moments.iter_mut().zip(sampled) {
                    let all = MatRef::from_column_major_slice(all, batch.len(), sums.ncols());
                    let own = all.get(from - start..to - start, ..);
                    matmul(
                        sums.get_mut(modes.clone(), ..),
                        Accum::Add,
                        shapes.transpose(),
                        own,
                        1.0,
                        Par::Seq,
                    );
                }
            }
        }

        // From here on a row is an unknown of the frame, not a point.
        self.displacements.clear();
        self.displacements.resize(unknowns * (solutions + unknowns), 0.0);
        let mut u = MatMut::from_column_major_slice_mut(
            &mut self.displacements,
            unknowns,
            solutions + unknowns,
        );
        let of_modes = faces.iter().zip(&areas).flat_map(|(face, area)| {
            std::iter::repeat_n((face.firmness.sqrt(), area), face.values.ncols())
        });
        for (mode, (firmness, area)) in of_modes.enumerate() {
            for (component, impedance) in element.impedance.iter().enumerate() {
                let (row, scale) = (mode * components + component, (area * impedance).sqrt());
                u[(row, solutions + row)] = firmness * scale;
                for solution in 0..solutions {
                    let place = (mode, solution * components + component);
                    u[(row, solution)] = firmness * moments[0][place];
                    work[(solution, solutions + row)] = scale * moments[1][place];
                }
            }
        }
        let motions = rigid_unknowns(element);
        self.rigid.clear();
        for motion in motions.col_iter() {
            self.rigid.extend((0..unknowns).map(|row| u[(row, solutions + row)] * motion[row]));
        }

        // The rule leaves the tractions a small resultant, which must do no work.
        let resultants = product(work.get(..functions, solutions..), motions.as_ref());
        let rigid = MatRef::from_column_major_slice(&self.rigid, unknowns, motions.ncols());
        let fitted = fit_rigid_motion(rigid, u.rb_mut().rb())?;
        matmul(work.get_mut(..functions, ..), Accum::Add, resultants, fitted, 1.0, Par::Seq);
        if !work.is_all_finite() {
            return Err(KernelError::NotFinite);
        }
        let factor = factor_damped(work.get(..functions, ..functions))?;
        Ok(Integrals { work, factor, change: None, electric: None, rows: unknowns, firm: unknowns })
    }
}
