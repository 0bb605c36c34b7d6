//! Fitting a polynomial load to the tractions on the part of an ellipse that is in the body.
//!
//! Left to itself, such a polynomial grows wildly over the rest of the ellipse. So there it is drawn towards its own
//! value at the nearest point of a mouth: the constant extension that Nishioka and Atluri (1983) call type C.

use faer::Mat;

use crate::{Openings, Region};

/// The matrices of the least-squares fit, among a crack's openings.
pub struct Fit {
    /// The work that the load of each one does in each, within the body.
    pub work: Mat<f64>,
    /// The products of what their loads differ by from the extension, scaled to energies.
    pub(crate) strays: Mat<f64>,
    pub(crate) degree: usize,
    /// The product of the semi-axes, by which a work exceeds a stress.
    pub(crate) area: f64,
}

/// The products of some columns with each other, for each of the three axes.
fn gram(columns: &Mat<f64>, weights: impl Iterator<Item = f64>) -> Mat<f64> {
    let weights = faer::Col::from_iter(weights);
    let products = columns.transpose() * (weights.as_diagonal() * columns);
    Mat::from_fn(3 * columns.ncols(), 3 * columns.ncols(), |row, column| {
        f64::from(row % 3 == column % 3) * products[(row / 3, column / 3)]
    })
}

impl Fit {
    /// For the openings of a region's ellipse.
    pub fn new(openings: &Openings, region: &Region) -> Self {
        let (degree, stiffness) = (openings.degree(), openings.stiffness());
        let (inside, outside) = (region.inside(degree), region.outside(degree));
        let within = openings.polynomials(inside.iter().map(|own| own.unit));
        let beyond = openings.polynomials(outside.iter().map(|own| own.0.unit))
            - openings.polynomials(outside.iter().map(|own| own.1));
        let strays = gram(&beyond, outside.iter().map(|own| own.0.weight / stiffness[(2, 2)]));
        Self {
            work: gram(&within, inside.iter().map(|own| own.weight)) * &stiffness,
            strays: &stiffness * strays * &stiffness,
            degree,
            area: region.disc.semi_axes.product(),
        }
    }
}
