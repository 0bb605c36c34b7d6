//! An elliptical crack in an infinite solid, under polynomial tractions on its faces.
//!
//! An *opening* is the jump ζ p of the displacement along one of the crack's axes, from the lower face to the upper.
//! With W the gradient of its potential and g the component of that along the axis e, Trefftz's form of the solution is
//!
//! ```text
//! 4 (1 - ν) u = z grad g - 2 (1 - ν) Wz e + (1 - 2ν) w
//! ```
//!
//! where w = (Wx, Wy, 0) if e is the normal, and (0, 0, -g) if not. The tractions are polynomials of the degree of p.

use std::f64::consts::{PI, TAU};

use faer::Mat;
use faer::linalg::solvers::Solve;
use nalgebra::Matrix3;
use trefftz_core::{Vec2, Vec3};

use crate::jet::Jet;
use crate::potentials::{Potentials, count_below};
use crate::{Disc, Region, Sample};

/// The fields at a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    /// The displacement.
    pub displacement: Vec3,
    /// The stress tensor.
    pub stress: Matrix3<f64>,
}

/// The openings up to some degree. They are numbered by degree, polynomial and axis, and so the lower ones come first.
pub struct Openings {
    disc: Disc,
    shear: f64,
    poisson: f64,
    potentials: Potentials,
}

impl Openings {
    /// Beyond this degree, the series of the radial functions would need more terms.
    pub const HIGHEST_DEGREE: usize = 24;

    /// For a material's shear modulus and Poisson's ratio.
    pub fn new(disc: Disc, [shear, poisson]: [f64; 2], degree: usize) -> Self {
        let axes = disc.semi_axes / disc.semi_axes.max();
        Self {
            disc,
            shear,
            poisson,
            potentials: Potentials::new(axes.into(), degree.min(Self::HIGHEST_DEGREE)),
        }
    }

    /// The number that there are up to a degree.
    pub fn count_of(degree: usize) -> usize {
        3 * count_below(degree + 1)
    }

    /// Their highest degree.
    pub fn degree(&self) -> usize {
        self.potentials.on_face.len() - 1
    }

    /// Their number.
    pub fn count(&self) -> usize {
        Self::count_of(self.degree())
    }

    /// The crack.
    pub fn disc(&self) -> &Disc {
        &self.disc
    }

    /// A row for each sample, and a column for each polynomial p. With the weight ζ they are orthogonal, and their squares have the integral 2πab.
    pub fn polynomials(&self, units: impl ExactSizeIterator<Item = Vec2>) -> Mat<f64> {
        let mut all = Mat::zeros(units.len(), self.count() / 3);
        for (row, unit) in all.row_iter_mut().zip(units) {
            row.iter_mut()
                .zip(self.potentials.polynomials(unit))
                .for_each(|(entry, own)| *entry = own);
        }
        all
    }

    /// Each column has the load that holds one opening: the factors of the polynomials in the traction on the upper face.
    pub fn stiffness(&self) -> Mat<f64> {
        let (nu, mut all) = (self.poisson, Mat::zeros(self.count(), self.count()));
        let modulus = 0.5 * self.shear / ((1.0 - nu) * self.disc.semi_axes.max());
        for (degree, (across, along)) in self.potentials.on_face.iter().enumerate() {
            let (first, size) = (3 * count_below(degree), 3 * across.len());
            all.submatrix_mut(first, first, size, size).copy_from(Mat::from_fn(
                size,
                size,
                |row, column| {
                    let own = f64::from(row == column) * across[row / 3];
                    modulus
                        * match (row % 3, column % 3) {
                            (2, _) | (_, 2) => own,
                            (i, j) => (1.0 - nu) * own + nu * along[i][j][(row / 3, column / 3)],
                        }
                },
            ));
        }
        all
    }

    /// The work in each opening of some tractions at the samples, in the crack's axes.
    pub fn work(&self, samples: &[Sample], tractions: &[Vec3]) -> Vec<f64> {
        let mut sums = vec![Vec3::zeros(); self.count() / 3];
        for (sample, traction) in samples.iter().zip(tractions) {
            let values = self.potentials.polynomials(sample.unit);
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += sample.weight * value * traction);
        }
        sums.into_iter().flat_map(<[f64; 3]>::from).collect()
    }

    /// The amplitudes in an infinite solid. `load` gives the traction on the upper face in the crack's axes, from a point in those.
    pub fn under(&self, load: impl Fn(Vec2) -> Vec3) -> Vec<f64> {
        let (samples, axes) = (Region::whole(self.disc).inside(self.degree()), self.disc.semi_axes);
        let tractions: Vec<Vec3> = samples
            .iter()
            .map(|own| load(own.unit.component_mul(&axes)) / (TAU * axes.product()))
            .collect();
        let factors = faer::Col::from_iter(self.work(&samples, &tractions));
        self.stiffness().partial_piv_lu().solve(factors).iter().copied().collect()
    }

    /// K_I, K_II and K_III at a parametric angle. With x' ahead of the front, y' along the normal and z' = x' × y',
    /// they are the limits of √(2πr) times σy'y', σx'y' and σy'z'.
    pub fn intensities(&self, amplitudes: &[f64], angle: f64) -> [f64; 3] {
        self.intensities_from(
            &self.potentials.polynomials(Vec2::new(angle.cos(), angle.sin())),
            amplitudes,
            angle,
        )
    }

    /// The same, with these values for the polynomials.
    pub(crate) fn intensities_from(
        &self,
        values: &[f64],
        amplitudes: &[f64],
        angle: f64,
    ) -> [f64; 3] {
        let (unit, terms) =
            (Vec2::new(angle.cos(), angle.sin()), values.iter().copied().zip(amplitudes.chunks(3)));
        let jump: Vec3 = terms.map(|(value, own)| value * Vec3::from_column_slice(own)).sum();
        // At a distance r behind the front, ζ² is 2 r times the length of this.
        let slope = unit.component_div(&self.disc.semi_axes);
        let (ahead, factor) = (slope.normalize(), 0.5 * self.shear * (PI * slope.norm()).sqrt());
        let in_plane = factor / (1.0 - self.poisson);
        [in_plane * jump.z, in_plane * jump.xy().dot(&ahead), factor * jump.xy().perp(&ahead)]
    }

    fn scaled(&self, point: Vec3) -> Vec3 {
        self.disc.local(point) / self.disc.semi_axes.max()
    }

    /// The number of them that have not faded at a point.
    pub fn felt_at(&self, point: Vec3) -> usize {
        3 * self.potentials.felt_at(self.scaled(point))
    }

    /// About how many radians of phase the most rapid of their fields has between two points.
    pub fn phase(&self, ends: [Vec3; 2]) -> f64 {
        self.potentials.phase(ends.map(|end| self.scaled(end)))
    }

    /// That of one opening, in the crack's axes.
    #[inline(always)]
    fn local_response(&self, gradient: &[Jet; 3], axis: usize, z: f64) -> Response {
        let (nu, own, mut slopes) = (self.poisson, &gradient[axis], z * gradient[axis].hessian());
        let mut displacement = z * own.gradient();
        let mut add = |component: usize, factor: f64, jet: &Jet| {
            displacement[component] += factor * jet.value();
            (0..3).for_each(|along| slopes[(component, along)] += factor * jet.gradient()[along]);
        };
        add(axis, -2.0 * (1.0 - nu), &gradient[2]);
        match axis {
            2 => (0..2).for_each(|component| add(component, 1.0 - 2.0 * nu, &gradient[component])),
            _ => add(2, 2.0 * nu - 1.0, own),
        }
        (0..3).for_each(|component| slopes[(component, 2)] += own.gradient()[component]);
        let pressure = Matrix3::from_diagonal_element(4.0 * nu * own.gradient().z);
        let factor = 0.25 / (1.0 - nu);
        Response {
            displacement: factor * displacement,
            stress: factor * self.shear / self.disc.semi_axes.max()
                * (slopes + slopes.transpose() - pressure),
        }
    }

    /// The displacement of each opening at a point, and its traction for a normal. Those that have faded are left off the end.
    pub fn on_surface(&self, point: Vec3, normal: Vec3) -> Vec<[Vec3; 2]> {
        let (at, axes) = (self.scaled(point), self.disc.axes);
        let (gradients, normal) =
            (self.potentials.gradients(at, self.degree()), axes.tr_mul(&normal));
        let of_axis = |gradient: &[Jet; 3], axis: usize| {
            let own = self.local_response(gradient, axis, at.z);
            [axes * own.displacement, axes * (own.stress * normal)]
        };
        let all: Vec<_> = gradients
            .iter()
            .map(|own| [of_axis(own, 0), of_axis(own, 1), of_axis(own, 2)])
            .collect();
        all.into_flattened()
    }

    /// For each list of amplitudes, the fields at a point off the front. A list may end early. On the crack, they are those of one face.
    pub fn responses(&self, point: Vec3, amplitudes: &[&[f64]]) -> Vec<Response> {
        let (at, axes) = (self.scaled(point), self.disc.axes);
        let longest = amplitudes.iter().map(|own| own.len()).max().unwrap_or(0);
        let degree = (0..self.degree()).find(|&own| Self::count_of(own) >= longest);
        let gradients = self.potentials.gradients(at, degree.unwrap_or(self.degree()));
        let of_list = |list: &&[f64]| {
            let mut sum = Response::default();
            for axis in 0..3 {
                let terms = gradients.iter().zip(list.iter().skip(axis).step_by(3));
                let gradient = terms.fold([Jet::default(); 3], |sums, (own, &amplitude)| {
                    [0, 1, 2].map(|along| sums[along] + own[along] * amplitude)
                });
                let own = self.local_response(&gradient, axis, at.z);
                sum.displacement += axes * own.displacement;
                sum.stress += axes * own.stress * axes.transpose();
            }
            sum
        };
        amplitudes.iter().map(of_list).collect()
    }
}
