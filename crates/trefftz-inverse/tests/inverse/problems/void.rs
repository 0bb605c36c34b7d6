//! An elliptical void in an infinite piezoelectric plane under a unit σyy, in closed form.
//!
//! It shares no code with the functions that are tested. The units are GPa, C/m² and nF/m, which are consistent.

use nalgebra::{Complex, Matrix3, Matrix5, Vector3, Vector5};

type Number = Complex<f64>;

/// PZT-4 as Bishay, Alotaibi and Atluri (2014) have it: c11, c12, c13, c33 and c44; e31, e33 and e15; k11 and k33.
pub(crate) const STIFFNESS: [f64; 5] = [139.0, 77.8, 74.3, 113.0, 25.3];
pub(crate) const COUPLING: [f64; 3] = [-6.98, 13.84, 13.44];
pub(crate) const PERMITTIVITY: [f64; 2] = [6.0, 5.47];

pub(crate) const SEMI_AXES: [f64; 2] = [1.0, 0.6];

pub(crate) struct Void {
    law: Matrix5<f64>,
    /// Each root, with its displacements.
    modes: [(Number, Vector3<Number>); 3],
}

/// At one point.
pub(crate) struct State {
    /// ux, uy and the potential.
    pub(crate) values: [f64; 3],
    /// εxx, εyy, γxy and the potential's gradient.
    #[allow(dead_code, reason = "only the tests of models read strains")]
    pub(crate) strains: [f64; 5],
    /// σxx, σyy, σxy, Dx and Dy.
    pub(crate) stresses: [f64; 5],
}

fn strains(root: Number, [u, v, potential]: [Number; 3]) -> Vector5<Number> {
    Vector5::new(u, root * v, root * u + v, potential, root * potential)
}

impl Void {
    pub(crate) fn new() -> Self {
        let ([c11, _, c13, c33, c44], [e31, e33, e15], [k11, k33]) =
            (STIFFNESS, COUPLING, PERMITTIVITY);
        let law = Matrix5::from([
            [c11, c13, 0.0, 0.0, e31],
            [c13, c33, 0.0, 0.0, e33],
            [0.0, 0.0, c44, e15, 0.0],
            [0.0, 0.0, e15, -k11, 0.0],
            [e31, e33, 0.0, 0.0, -k33],
        ]);
        let stresses = |root: Number, mode: Vector3<Number>| {
            law.map(Number::from) * strains(root, mode.into())
        };
        let balance = |root: Number| {
            Matrix3::from_columns(&[0, 1, 2].map(|own| {
                let s = stresses(root, Vector3::ith(own, 1.0.into()));
                Vector3::new(s[0] + root * s[2], s[2] + root * s[1], s[3] + root * s[4])
            }))
        };
        // Newton's method, from near each root.
        let modes = [(0.0, 1.25), (0.25, 1.05), (-0.25, 1.05)].map(|(re, im)| {
            let root = (0..40).fold(Number::new(re, im), |root, _| {
                let [at, beside] = [root, root + 1e-7].map(|own| balance(own).determinant());
                root - 1e-7 * at / (beside - at)
            });
            (root, balance(root).row(0).cross(&balance(root).row(1)).transpose())
        });
        // The stress functions, whose slopes along x are σxy, σyy and Dy, must vanish on the rim.
        let functions = Matrix3::from_columns(&modes.map(|(root, mode)| {
            let s = stresses(root, mode);
            Vector3::new(s[2], s[1], s[4])
        }));
        let amounts = functions.lu().solve(&Vector3::ith(1, (-SEMI_AXES[0]).into())).unwrap();
        Self { law, modes: [0, 1, 2].map(|own| (modes[own].0, modes[own].1 * amounts[own])) }
    }

    pub(crate) fn at(&self, [x, y]: [f64; 2]) -> State {
        let mut all = self.law.lu().solve(&Vector5::ith(1, 1.0)).unwrap();
        let (mut values, [a, b]) = (Vector3::new(all[0] * x, all[1] * y, all[4] * y), SEMI_AXES);
        for (root, mode) in self.modes {
            let z = x + root * y;
            let rest = z * (1.0 - (a * a + root * root * b * b) / (z * z)).sqrt();
            let inverse = (a - Number::I * root * b) / (z + rest);
            values += (mode * inverse).map(|own| own.re);
            all += strains(root, (mode * (-inverse / rest)).into()).map(|own| own.re);
        }
        State { values: values.into(), strains: all.into(), stresses: (self.law * all).into() }
    }
}

/// So many points on each side of the square of width 6, anticlockwise from the bottom left, each with its normal.
pub(crate) fn around_square(each: usize) -> impl Iterator<Item = [[f64; 2]; 2]> {
    [[0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]].into_iter().flat_map(move |[x, y]| {
        let shares = (0..each).map(move |own| 6.0 * (own as f64 + 0.5) / each as f64 - 3.0);
        shares.map(move |along| [[3.0 * x - along * y, 3.0 * y + along * x], [x, y]])
    })
}

impl State {
    /// Of which the third is D · n.
    pub(crate) fn tractions(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        let s = self.stresses;
        [s[0] * x + s[2] * y, s[2] * x + s[1] * y, s[3] * x + s[4] * y]
    }
}
