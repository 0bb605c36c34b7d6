//! Stress intensity factors of a crack that a surface cuts.
//!
//! Its opening is not smooth where the front meets that surface, so a polynomial that is right in the mean ripples, most of all
//! along the front. The ripples do no work on smooth loads. So the opening at a point of the front is read from a polynomial
//! of lower degree, fitted around that point with a weight that fades towards the mouths.

use faer::{Col, Mat};
use trefftz_core::{Vec2, Vec3};

use crate::{Openings, Region, Sample};

/// A window reaches so many times as far as the mouths are, and over so many radians of the openings' waves at least.
const REACH: f64 = 3.0;
const FEWEST_RADIANS: f64 = 5.0;

/// Reads one crack's openings.
pub struct Reader<'a> {
    openings: &'a Openings,
    /// In unit coordinates.
    mouths: Vec<[Vec2; 2]>,
    /// Their weights fade towards the mouths. A whole ellipse has none, and is read as it is.
    samples: Vec<Sample>,
    polynomials: Mat<f64>,
}

/// What is read at one point of a front.
pub struct Gauge<'a> {
    openings: &'a Openings,
    angle: f64,
    /// The factors on the polynomials: those of the fit, then of the fits with one degree less and one more.
    fits: Vec<Vec<f64>>,
}

/// A smooth measure of the distance from some segments: that from a long one, and infinite if there are none.
fn clearance(mouths: &[[Vec2; 2]], at: Vec2) -> f64 {
    // The integral of 1 / r³ along it.
    let nearness = |[start, end]: &[Vec2; 2]| {
        let (from, to) = (start - at, end - at);
        let product = from.norm() * to.norm();
        (end - start).norm() * (from.norm() + to.norm())
            / (product * (product + from.dot(&to))).max(1e-200)
    };
    (0.5 * mouths.iter().map(nearness).fold(0.0, |sum, own| sum + own)).sqrt().recip()
}

impl<'a> Reader<'a> {
    /// `mouths` are those of the region's that are not in a plane of symmetry.
    pub fn new(openings: &'a Openings, region: &Region, mouths: &[[Vec3; 2]]) -> Self {
        let mouths: Vec<[Vec2; 2]> =
            mouths.iter().map(|own| own.map(|end| region.disc.unit(end))).collect();
        let mut samples = if region.mouths.is_empty() {
            Vec::new()
        } else {
            region.inside(3 * openings.degree() / 2 + 8)
        };
        for sample in samples.iter_mut().filter(|_| !mouths.is_empty()) {
            sample.weight *= clearance(&mouths, sample.unit).powi(3);
        }
        let polynomials = openings.polynomials(samples.iter().map(|own| own.unit));
        Self { openings, mouths, samples, polynomials }
    }

    /// For the point of the front with a parametric angle.
    pub fn gauge(&self, angle: f64) -> Gauge<'a> {
        let (openings, ahead) = (self.openings, Vec2::new(angle.cos(), angle.sin()));
        let degree = openings.degree() / if self.mouths.is_empty() { 2 } else { 4 } + 1;
        let count = |degree: usize| Openings::count_of(degree) / 3;
        let mut radius = (REACH * clearance(&self.mouths, ahead))
            .max(FEWEST_RADIANS / openings.degree().max(1) as f64);
        let within = |radius: f64| {
            let shares = self
                .samples
                .iter()
                .map(move |own| 1.0 - (own.unit - ahead).norm_squared() / (radius * radius));
            shares.enumerate().filter(|own| own.1 > 0.0)
        };
        while radius < 2.0 && within(radius).count() < 4 * count(degree + 1) {
            radius *= 1.2;
        }
        let rows: Vec<(usize, f64)> = within(radius)
            .map(|(own, share)| (own, (self.samples[own].weight * share.powi(3)).sqrt()))
            .collect();
        if rows.len() < 2 * count(degree + 1) {
            let values = openings.polynomials([ahead].into_iter());
            return Gauge { openings, angle, fits: vec![values.row(0).iter().copied().collect()] };
        }
        let powers: Vec<[i32; 2]> = (0..=degree as i32 + 1)
            .flat_map(|all| (0..=all).map(move |own| [own, all - own]))
            .collect();
        let matrix = Mat::from_fn(rows.len(), powers.len(), |row, column| {
            let (arm, [along, across]) = (self.samples[rows[row].0].unit - ahead, powers[column]);
            rows[row].1 * ahead.perp(&arm).powi(along) * ahead.dot(&arm).powi(across)
        });
        // Only the first monomial has a value at the point, and the fits of lower degrees share the factors.
        let (factors, mut first) =
            (matrix.qr(), Col::from_fn(powers.len(), |own| f64::from(own == 0)));
        factors.thin_R().transpose().solve_lower_triangular_in_place(first.as_mat_mut());
        let orthonormal = factors.compute_thin_Q();
        let fit = |degree: usize| {
            let (kernel, mut weights) = (
                orthonormal.get(.., ..count(degree)) * first.get(..count(degree)),
                Col::zeros(self.samples.len()),
            );
            rows.iter()
                .zip(kernel.iter())
                .for_each(|(&(own, root), factor)| weights[own] = root * factor);
            (self.polynomials.transpose() * weights).iter().copied().collect()
        };
        Gauge { openings, angle, fits: [degree, degree - 1, degree + 1].map(fit).into() }
    }
}

impl Gauge<'_> {
    /// K_I, K_II and K_III, as [`Openings::intensities`] defines them.
    pub fn intensities(&self, amplitudes: &[f64]) -> [f64; 3] {
        self.openings.intensities_from(&self.fits[0], amplitudes, self.angle)
    }

    /// The most that they change by with the degree of the fit, or with the `rougher` amplitudes of fewer degrees.
    pub fn doubt<'b>(&self, amplitudes: &[f64], rougher: impl Iterator<Item = &'b [f64]>) -> f64 {
        let best = Vec3::from(self.intensities(amplitudes));
        let refitted = self.fits[1..]
            .iter()
            .map(|fit| self.openings.intensities_from(fit, amplitudes, self.angle));
        let others = refitted.chain(rougher.map(|own| self.intensities(own)));
        others.map(|own| (Vec3::from(own) - best).amax()).fold(0.0, f64::max)
    }
}
