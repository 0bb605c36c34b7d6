//! Complex polynomials that are orthonormal on an element's own boundary.
//!
//! Powers of z become dependent in double precision from about degree 20 on, and far sooner on
//! slender elements. The Arnoldi recurrence never forms them (Brubeck, Nakatsukasa and
//! Trefethen, 2021).

use num_complex::Complex64;

use crate::{Boundary, Lanes, Point, vectorised};

/// The polynomials p₀, p₁, … in z, where pₖ has degree k and a positive leading coefficient.
#[derive(Clone, Debug)]
pub struct ComplexPolynomials {
    /// For k = 1, 2, …: the k numbers hⱼ, then the real norm, of norm·pₖ = z pₖ₋₁ - Σ hⱼ pⱼ.
    recurrence: Vec<Complex64>,
    degree: usize,
}

/// Polynomials and their derivatives at some points.
#[derive(Clone, Debug)]
pub struct Derivatives {
    /// Indexed by degree, then order of the derivative, then point.
    re: Vec<f64>,
    im: Vec<f64>,
    points: usize,
    orders: usize,
}

impl Derivatives {
    /// Real and imaginary parts, over the points, of the `order`-th derivative of p_`degree`.
    #[inline]
    pub fn get(&self, degree: usize, order: usize) -> [&[f64]; 2] {
        let first = (degree * self.orders + order) * self.points;
        [&self.re[first..first + self.points], &self.im[first..first + self.points]]
    }
}

/// Sums run in this many independent parts, which the compiler can vectorise.
const LANES: usize = Lanes::COUNT;

/// Σ conj(a + ib) (c + id), over a multiple of `LANES` values.
#[inline(always)]
fn inner_product(left: [&[f64]; 2], right: [&[f64]; 2]) -> Complex64 {
    let ([a, b], [c, d]) =
        (left.map(|row| row.as_chunks::<LANES>().0), right.map(|row| row.as_chunks::<LANES>().0));
    let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
    for ((a, b), (c, d)) in a.iter().zip(b).zip(c.iter().zip(d)) {
        for lane in 0..LANES {
            re[lane] += a[lane] * c[lane] + b[lane] * d[lane];
            im[lane] += a[lane] * d[lane] - b[lane] * c[lane];
        }
    }
    // In pairs, so that no addition waits for more than two others.
    let sum = |[a, b, c, d, e, f, g, h]: [f64; LANES]| ((a + e) + (c + g)) + ((b + f) + (d + h));
    Complex64::new(sum(re), sum(im))
}

#[inline(always)]
fn subtract_multiple([re, im]: [&mut [f64]; 2], factor: Complex64, [a, b]: [&[f64]; 2]) {
    let sums = re.as_chunks_mut::<LANES>().0.iter_mut().zip(im.as_chunks_mut::<LANES>().0);
    for ((re, im), (a, b)) in sums.zip(a.as_chunks().0.iter().zip(b.as_chunks().0)) {
        let rest = Lanes { re: *re, im: *im } - Lanes { re: *a, im: *b } * factor;
        (*re, *im) = (rest.re, rest.im);
    }
}

/// The recurrence of functions that are orthonormal on weighted points. Each is `factor(k, point)` times the one before, less its overlaps.
#[inline(always)]
pub(crate) fn arnoldi(
    weights: &[f64],
    degree: usize,
    factor: impl Fn(usize, usize) -> Complex64,
) -> Vec<Complex64> {
    let count = weights.len().next_multiple_of(LANES);
    let perimeter: f64 = weights.iter().sum();
    // Each polynomial's weighted values: the real parts, then the imaginary ones.
    let mut vectors = vec![0.0; 2 * count * (degree + 1)];
    vectors
        .iter_mut()
        .zip(weights)
        .for_each(|(value, weight)| *value = (weight / perimeter).sqrt());
    let mut recurrence = Vec::with_capacity(degree * (degree + 3) / 2);
    for k in 1..=degree {
        let (earlier, next) = vectors[..2 * count * (k + 1)].split_at_mut(2 * count * k);
        let (re, im) = next.split_at_mut(count);
        let (a, b) = earlier[2 * count * (k - 1)..].split_at(count);
        for i in 0..weights.len() {
            let Complex64 { re: x, im: y } = factor(k, i);
            (re[i], im[i]) = (x * a[i] - y * b[i], x * b[i] + y * a[i]);
        }
        for (a, b) in earlier.chunks_exact(2 * count).map(|vector| vector.split_at(count)) {
            let overlap = inner_product([a, b], [re, im]);
            subtract_multiple([re, im], overlap, [a, b]);
            recurrence.push(overlap);
        }
        let norm = inner_product([re, im], [re, im]).re.sqrt();
        let inverse = 1.0 / norm;
        next.iter_mut().for_each(|value| *value *= inverse);
        recurrence.push(norm.into());
    }
    recurrence
}

impl ComplexPolynomials {
    /// Orthonormalises up to `degree`. The boundary must have more points than that.
    pub fn new(boundary: &Boundary, degree: usize) -> Self {
        let z = |_, i: usize| Complex64::new(boundary.points[i][0], boundary.points[i][1]);
        let recurrence = vectorised(
            #[inline(always)]
            || arnoldi(&boundary.weights, degree, z),
        );
        Self { recurrence, degree }
    }

    /// Writes each polynomial and its derivatives, `ORDERS` values in all, at some points.
    #[inline(always)]
    pub fn jets<const ORDERS: usize>(&self, z: Lanes, jets: &mut Vec<[Lanes; ORDERS]>) {
        let mut last = [Lanes::ZERO; ORDERS];
        last[0] = Lanes::splat(Complex64::ONE);
        jets.clear();
        jets.push(last);
        let mut coefficients = self.recurrence.as_slice();
        for k in 1..=self.degree {
            let (overlaps, inverse) = (&coefficients[..k], coefficients[k].re.recip());
            coefficients = &coefficients[k + 1..];
            // (z p)⁽ᵈ⁾ = z p⁽ᵈ⁾ + d p⁽ᵈ⁻¹⁾
            for order in (1..ORDERS).rev() {
                last[order] = z * last[order] + last[order - 1] * order as f64;
            }
            last[0] = z * last[0];
            for (known, &overlap) in jets.iter().zip(overlaps) {
                for order in 0..ORDERS {
                    last[order] = last[order] - known[order] * overlap;
                }
            }
            for value in &mut last {
                *value = *value * inverse;
            }
            jets.push(last);
        }
    }

    /// The same at any number of points.
    pub fn evaluate<const ORDERS: usize>(
        &self,
        points: impl Iterator<Item = [f64; 2]>,
    ) -> Derivatives {
        let points: Vec<Point> = points.map(|[x, y]| [x, y, 0.0]).collect();
        let count = points.len();
        let [mut re, mut im] = [0; 2].map(|_| vec![0.0; (self.degree + 1) * ORDERS * count]);
        let mut jets = Vec::with_capacity(self.degree + 1);
        vectorised(
            #[inline(always)]
            || {
                for (first, z) in Lanes::blocks(&points) {
                    self.jets::<ORDERS>(z, &mut jets);
                    for (row, values) in jets.as_flattened().iter().enumerate() {
                        Lanes::store(&values.re, &mut re[row * count..][..count], first);
                        Lanes::store(&values.im, &mut im[row * count..][..count], first);
                    }
                }
            },
        );
        Derivatives { re, im, points: count, orders: ORDERS }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Polygon, Vec2};

    #[test]
    fn degree_forty_stays_orthonormal_on_a_slender_triangle() {
        let corners = [Vec2::new(-5.0, 0.0), Vec2::new(5.0, 0.0), Vec2::new(3.0, 0.4)];
        let boundary = Boundary::of_polygon(&Polygon::from_corners(&corners), 40, &[]);
        let values = ComplexPolynomials::new(&boundary, 40)
            .evaluate::<1>(boundary.points.iter().map(|&[x, y, _]| [x, y]));
        let perimeter: f64 = boundary.weights.iter().sum();
        for (j, k) in [(40, 40), (40, 39), (40, 0), (17, 17), (31, 12)] {
            let value = |degree: usize, i: usize| {
                let [re, im] = values.get(degree, 0);
                Complex64::new(re[i], im[i])
            };
            let weighted = boundary.weights.iter().enumerate();
            let product: Complex64 =
                weighted.map(|(i, w)| value(j, i).conj() * value(k, i) * w / perimeter).sum();
            assert!((product - f64::from(j == k)).norm() < 1e-10, "p{j} p{k}: {product}");
        }
    }
}
