//! The optimal vector method (Liu, 2013): descent along u = r + αx, with the α that gains most.

use faer::{Col, ColRef, MatRef, Scale};

use crate::gradients::{Iterate, Stop};

/// Below this, the square of the sine between Br and Bx is round-off, and x is no second direction.
const PARALLEL: f64 = 1e-24;

/// On the normal equations of Bx = b, whose residual is r. It returns the last α too.
pub(crate) fn descend(
    (matrix, data): (MatRef<'_, f64>, ColRef<'_, f64>),
    mut value: Col<f64>,
    relaxation: f64,
    stop: &Stop<'_>,
) -> (Iterate, f64) {
    let tolerance = stop.tolerance_for((matrix.transpose() * data).norm_l2());
    let dot = |a: &Col<f64>, b: &Col<f64>| a.transpose() * b;
    let (mut iterations, mut weight) = (0, 0.0);
    let converged = loop {
        let image = matrix * &value;
        let slope = matrix.transpose() * (&image - data);
        if slope.norm_l2() <= tolerance || (stop.is_enough)(value.as_mat()) {
            break true;
        }
        let bent = matrix * &slope;
        let [g1, g2] = [dot(&slope, &slope), dot(&slope, &value)];
        let [g3, g4, g5] = [dot(&bent, &bent), dot(&bent, &image), dot(&image, &image)];
        // The greatest of (r · u)² / |Bu|².
        let best = (g1 * g4 - g2 * g3) / (g2 * g4 - g1 * g5);
        let along = &bent + Scale(best) * &image;
        let is_usable = best.is_finite() && dot(&along, &along) > PARALLEL * g3;
        let (own, along) = if is_usable { (best, along) } else { (0.0, bent) };
        let step = (1.0 - relaxation) * (g1 + own * g2) / dot(&along, &along);
        if iterations == stop.most || !step.is_finite() {
            break false;
        }
        value = Scale(1.0 - step * own) * value - Scale(step) * slope;
        (iterations, weight) = (iterations + 1, own);
    };
    (Iterate { value: value.as_mat().to_owned(), iterations, converged }, weight)
}
