//! The gradients of the potentials V = ∫ δ / 2πr of the densities δ = ζ p on an ellipse, with ζ = √(1 - x²/a² - y²/b²).
//!
//! A point lies on the confocal ellipsoid with the semi-axes √(a² + u²), √(b² + u²) and u, and over those it is a
//! unit vector (ξ, η, ζ). On the ellipse, u = 0. The densities are the separated harmonics Y of that vector that are
//! odd in ζ, so the polynomials p are orthogonal. Then ∂V/∂z = -F(u) Y, and the other two derivatives are sums of
//! the even harmonics of the same degree. No power of x or y is formed, so high degrees lose no digits.

use nalgebra::DMatrix;
use trefftz_core::{Lists, Vec2, Vec3, vectorised};

use crate::jet::Jet;
use crate::radial::Radial;
use crate::sphere::{Separated, Sphere};

/// A point is taken to be this far from the plane at least, and so is on one face.
const HAIR: f64 = 1e-30;

const MOST_STEPS: usize = 200;

/// On the upper face: ∂²V/∂z² over p, and the matrices of -∂²V/∂xᵢ∂xⱼ among the p of one degree.
type OnFace = (Vec<f64>, [[DMatrix<f64>; 2]; 2]);

/// The potentials of the polynomials up to some degree. Lengths are in units of the longer semi-axis.
pub(crate) struct Potentials {
    axes: [f64; 2],
    sphere: Sphere,
    radial: Radial,
    /// Each separated harmonic from degree 1 on, in terms of the plain ones.
    separated: Lists<(usize, f64)>,
    /// For each potential and axis: its derivative in terms of the separated ones.
    derivatives: Lists<(usize, f64)>,
    /// For each degree of p.
    pub(crate) on_face: Vec<OnFace>,
}

/// The number of polynomials in two variables below a degree.
pub(crate) fn count_below(degree: usize) -> usize {
    degree * (degree + 1) / 2
}

impl Potentials {
    pub(crate) fn new(axes: [f64; 2], degree: usize) -> Self {
        let all: Vec<Separated> = (1..=degree + 1).map(|n| Separated::new(n, axes)).collect();
        let equations =
            all.iter().zip(1..).flat_map(|(own, n)| own.constants.iter().map(move |&h| (n, h)));
        let radial = Radial::new(axes, equations.collect());
        let (mut separated, mut derivatives, mut on_face) =
            (Lists::default(), Lists::default(), Vec::new());
        let terms = |first: usize, column: &[f64]| -> Vec<(usize, f64)> {
            (first..).zip(column.iter().copied()).filter(|term| term.1 != 0.0).collect()
        };
        for (own, n) in all.iter().zip(1..) {
            let first = n * n - 1;
            own.vectors
                .as_slice()
                .chunks(2 * n + 1)
                .for_each(|column| separated.push(terms(n * n, column)));
            // ∂V/∂x is the potential of ∂δ/∂x, which is a turn of Y over a ζ.
            let slopes = [0, 1].map(|axis| &own.turns[axis] / axes[axis]);
            let factors = slopes.each_ref().map(|slope| {
                DMatrix::from_fn(n + 1, n, |even, odd| {
                    slope[(even, odd)] / radial.decay(first + n + even)
                })
            });
            for odd in 0..n {
                factors
                    .iter()
                    .for_each(|all| derivatives.push(terms(first + n, all.column(odd).as_slice())));
                derivatives.push([(first + odd, -1.0)]);
            }
            on_face.push((
                (first..first + n).map(|odd| radial.decay(odd)).collect(),
                [0, 1].map(|i| [0, 1].map(|j| slopes[i].tr_mul(&factors[j]))),
            ));
        }
        Self { axes, sphere: Sphere::new(degree + 1), radial, separated, derivatives, on_face }
    }

    /// The polynomials at a point of the unit disc. With the weight ζ, their squares have the integral 2π.
    pub(crate) fn polynomials(&self, at: Vec2) -> Vec<f64> {
        let height = (1.0 - at.norm_squared()).max(HAIR).sqrt();
        let plain = self.sphere.values(self.on_face.len(), [at.x, at.y, height]);
        let odd = (1..=self.on_face.len()).flat_map(|n| n * n - 1..n * n - 1 + n);
        odd.map(|own| {
            self.separated[own].iter().map(|&(index, factor)| factor * plain[index]).sum::<f64>()
                / height
        })
        .collect()
    }

    /// A point's u and its unit vector.
    fn confocal(&self, at: Vec3) -> (f64, Vec3) {
        let at = Vec3::new(at.x, at.y, at.z.abs().max(HAIR).copysign(at.z));
        let squares = Vec3::new(self.axes[0].powi(2), self.axes[1].powi(2), 0.0);
        let mut level = (at.z * at.z).max(at.norm_squared() - 1.0);
        // Newton's method on the reciprocal of the unit vector's square, which is concave, rises to the root.
        for _ in 0..MOST_STEPS {
            let parts = at.component_mul(&at).component_div(&squares.add_scalar(level));
            let step = (parts.sum() - 1.0) * parts.sum()
                / parts.component_div(&squares.add_scalar(level)).sum();
            level += step.max(0.0);
            if step <= 1e-14 * level {
                break;
            }
        }
        (level.sqrt(), at.component_div(&squares.add_scalar(level).map(f64::sqrt)))
    }

    /// The number of potentials that have not faded at a point.
    pub(crate) fn felt_at(&self, at: Vec3) -> usize {
        count_below(self.radial.degree_at(self.confocal(at).0))
    }

    /// About how many radians of phase the most rapid potential has between two points.
    pub(crate) fn phase(&self, ends: [Vec3; 2]) -> f64 {
        let [(from, first), (to, second)] = ends.map(|end| self.confocal(end));
        let across = self.radial.stretched(to) - self.radial.stretched(from);
        self.radial.degree_at(from.min(to)) as f64 * (second - first).norm().hypot(across)
    }

    /// The same as `confocal`, with derivatives. In u and ζ, they are regular on the faces too.
    fn coordinates(&self, at: Vec3) -> (Jet, [Jet; 3]) {
        let ((u, unit), position) =
            (self.confocal(at), [0, 1, 2].map(|axis| Jet::variable(axis, at[axis])));
        let squares = self.axes.map(|axis| axis * axis);
        let spread: f64 =
            [0, 1].map(|axis| unit[axis].powi(2) / (squares[axis] + u * u)).iter().sum();
        let inverse = (unit.z * unit.z + u * u * spread).recip();
        let in_plane = |u: Jet| {
            [0, 1].map(|axis| position[axis] * (u * u + squares[axis].into()).inverse_root())
        };
        let (mut level, mut height) = (Jet::from(u), Jet::from(unit.z));
        // Each of Newton's steps on u ζ = z and ξ² + η² + ζ² = 1 gets one more derivative right.
        for _ in 0..2 {
            let [x, y] = in_plane(level);
            let first = (position[2] + level * height * -1.0).variation();
            let second = ((x * x + y * y + height * height) * 0.5).variation();
            level = level + (first * unit.z + second * u) * inverse;
            height = height + (first * (u * spread) + second * -unit.z) * inverse;
        }
        let [x, y] = in_plane(level);
        (level, [x, y, height])
    }

    /// For each potential up to a degree, its three derivatives. Those that have faded are left off the end.
    pub(crate) fn gradients(&self, at: Vec3, degree: usize) -> Vec<[Jet; 3]> {
        let (u, unit) = self.coordinates(at);
        let n = self.radial.degree_at(u.value()).min(degree + 1);
        vectorised(
            #[inline(always)]
            || {
                let plain = self.sphere.values(n, unit);
                let mut harmonics = Vec::with_capacity(plain.len());
                for (own, radial) in self.radial.values(u.value(), plain.len() - 1).enumerate() {
                    harmonics.push(sum(&self.separated[own], &plain) * u.through(radial));
                }
                let mut all = vec![[Jet::default(); 3]; count_below(n)];
                for (jet, terms) in all.as_flattened_mut().iter_mut().zip(self.derivatives.iter()) {
                    *jet = sum(terms, &harmonics);
                }
                all
            },
        )
    }
}

#[inline(always)]
fn sum(terms: &[(usize, f64)], jets: &[Jet]) -> Jet {
    let mut sum = Jet::default();
    for &(index, factor) in terms {
        sum = sum + jets[index] * factor;
    }
    sum
}
