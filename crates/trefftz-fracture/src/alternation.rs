//! Schwarz's alternation between cracks in an infinite solid and the uncracked body.
//!
//! A cycle fits the stresses that are left on the cracks, opens each crack by that load, and puts back the tractions that
//! this leaves on the body's surface. The body's answer to those is the next cycle's stress. Each step is combined with
//! the earlier ones so that the least is left, which also converges where a thin ligament would stall the plain sum.

use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::{Col, Mat, Scale, Side};

use crate::{Fit, Openings};

/// The weights that the extension may have in the fit: the first at which the body is stable.
/// A small one leaves the polynomial free to follow the stresses in the body.
const EXTENSION_WEIGHTS: [f64; 4] = [0.01, 0.04, 0.2, 1.0];

const MOST_CYCLES: usize = 80;

/// The cracks of a body, whose openings are numbered one crack after the other.
pub struct Alternation<'a> {
    fits: &'a [Fit],
    /// With the extension.
    response: Mat<f64>,
    weight: f64,
    is_stable: bool,
}

/// The outcome for one load.
#[derive(Clone, Debug, Default)]
pub struct Cycles {
    /// For each crack, those of its openings.
    pub amplitudes: Vec<Vec<f64>>,
    /// After each cycle: the root mean square of the fitted stresses left on the cracks, over that at the start.
    pub history: Vec<f64>,
}

impl<'a> Alternation<'a> {
    /// `response` has the work in each opening of the stresses that each takes off the cracks, once its tractions are put back.
    pub fn new(fits: &'a [Fit], response: Mat<f64>) -> Self {
        let mut this = Self { fits, response, weight: 0.0, is_stable: false };
        for weight in EXTENSION_WEIGHTS {
            let mut first = 0;
            for Fit { strays, .. } in fits {
                let mut block =
                    this.response.submatrix_mut(first, first, strays.nrows(), strays.ncols());
                block += Scale(weight - this.weight) * strays;
                first += strays.nrows();
            }
            this.weight = weight;
            this.is_stable = this.response.llt(Side::Lower).is_ok();
            if this.is_stable {
                break;
            }
        }
        this
    }

    /// Whether every opening takes work. If not, the response is that of too coarse a body.
    pub fn is_stable(&self) -> bool {
        self.is_stable
    }

    /// For each column of `released`, the work of a load in each opening: cycles until what is left is below `accuracy`, or too many.
    /// The openings have `fewer` degrees than they could.
    pub fn solve(&self, released: &Mat<f64>, fewer: usize, accuracy: f64) -> Vec<Cycles> {
        let (mut kept, mut areas, mut fitters, mut first) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for fit in self.fits {
            let count = Openings::count_of(fit.degree.saturating_sub(fewer));
            let matrix = fit.work.get(..count, ..count)
                + Scale(self.weight) * fit.strays.get(..count, ..count);
            fitters.push((
                kept.len()..kept.len() + count,
                (Scale(fit.area.recip()) * matrix).partial_piv_lu(),
            ));
            kept.extend(first..first + count);
            areas.resize(kept.len(), fit.area);
            first += fit.work.nrows();
        }
        let response = Mat::from_fn(kept.len(), kept.len(), |row, column| {
            self.response[(kept[row], kept[column])] / areas[row]
        });
        let of_load = |load: usize| {
            let stresses = Col::from_fn(kept.len(), |row| released[(kept[row], load)] / areas[row]);
            let (all, history) = alternate(&response, &fitters, stresses, accuracy);
            let amplitudes =
                fitters.iter().map(|own| all.get(own.0.clone()).iter().copied().collect());
            Cycles { amplitudes: amplitudes.collect(), history }
        };
        (0..released.ncols()).map(of_load).collect()
    }
}

/// The amplitudes that clear some stresses, and the history.
fn alternate(
    response: &Mat<f64>,
    fitters: &[(std::ops::Range<usize>, PartialPivLu<f64>)],
    mut left: Col<f64>,
    accuracy: f64,
) -> (Col<f64>, Vec<f64>) {
    let (start, mut amplitudes, mut history) =
        (left.norm_l2(), Col::zeros(left.nrows()), Vec::new());
    // The earlier steps, with their effects on the stresses made orthonormal.
    let mut steps: Vec<[Col<f64>; 2]> = Vec::new();
    while left.norm_l2() > accuracy * start && history.len() < MOST_CYCLES {
        let mut step = Scale(left.norm_l2().recip()) * &left;
        fitters.iter().for_each(|(own, fitter)| fitter.solve_in_place(step.get_mut(own.clone())));
        let mut effect = response * &step;
        for [earlier, its_effect] in &steps {
            let overlap = Scale(its_effect.transpose() * &effect);
            (step, effect) = (step - overlap * earlier, effect - overlap * its_effect);
        }
        let unit = Scale(effect.norm_l2().recip());
        let [step, effect] = [unit * step, unit * effect];
        if !step.is_all_finite() {
            history.push(left.norm_l2() / start);
            break;
        }
        let amount = Scale(effect.transpose() * &left);
        (amplitudes, left) = (amplitudes + amount * &step, left - amount * &effect);
        history.push(left.norm_l2() / start);
        steps.push([step, effect]);
    }
    (amplitudes, history)
}
