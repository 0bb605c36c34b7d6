//! Complex polynomials that are orthonormal on an element's own boundary.
//!
//! Powers of z become dependent in double precision from about degree 20 on, and far sooner on
//! slender elements. The Arnoldi recurrence never forms them (Brubeck, Nakatsukasa and
//! Trefethen, 2021).

use num_complex::Complex64;

use crate::{Boundary, vectorised};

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
const LANES: usize = 4;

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
    Complex64::new(re.iter().sum(), im.iter().sum())
}

#[inline(always)]
fn subtract_multiple([re, im]: [&mut [f64]; 2], factor: Complex64, [a, b]: [&[f64]; 2]) {
    for ((re, im), (a, b)) in re.iter_mut().zip(im).zip(a.iter().zip(b)) {
        *re -= factor.re * a - factor.im * b;
        *im -= factor.re * b + factor.im * a;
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

    /// Every polynomial and its derivatives up to `highest_order` at the points x + iy.
    pub fn evaluate(&self, x: &[f64], y: &[f64], highest_order: usize) -> Derivatives {
        vectorised(
            #[inline(always)]
            || self.recur(x, y, highest_order),
        )
    }

    #[inline(always)]
    fn recur(&self, x: &[f64], y: &[f64], highest_order: usize) -> Derivatives {
        let (points, orders) = (x.len(), highest_order + 1);
        let block = points * orders;
        let mut re = vec![0.0; (self.degree + 1) * block];
        let mut im = vec![0.0; re.len()];
        re[..points].fill(1.0);
        let mut coefficients = self.recurrence.as_slice();
        for k in 1..=self.degree {
            let (overlaps, norm) = (&coefficients[..k], coefficients[k].re);
            coefficients = &coefficients[k + 1..];
            let (known_re, next_re) = re[..(k + 1) * block].split_at_mut(k * block);
            let (known_im, next_im) = im[..(k + 1) * block].split_at_mut(k * block);
            // (z p)⁽ᵈ⁾ = z p⁽ᵈ⁾ + d p⁽ᵈ⁻¹⁾
            for order in 0..orders.min(k + 1) {
                let row = |order: usize| {
                    (k - 1) * block + order * points..(k - 1) * block + (order + 1) * points
                };
                let (a, b) = (&known_re[row(order)], &known_im[row(order)]);
                let lower = row(order.saturating_sub(1));
                let (c, d) = (&known_re[lower.clone()], &known_im[lower]);
                let (out_re, out_im) = (
                    &mut next_re[order * points..][..points],
                    &mut next_im[order * points..][..points],
                );
                let (y, factor) = (&y[..points], order as f64);
                for i in 0..points {
                    out_re[i] = x[i] * a[i] - y[i] * b[i] + factor * c[i];
                    out_im[i] = x[i] * b[i] + y[i] * a[i] + factor * d[i];
                }
            }
            for (j, overlap) in overlaps.iter().enumerate() {
                // Derivatives above a polynomial's degree are zero.
                let length = orders.min(j + 1) * points;
                subtract_multiple(
                    [next_re, next_im],
                    *overlap,
                    [&known_re[j * block..][..length], &known_im[j * block..][..length]],
                );
            }
            let inverse = 1.0 / norm;
            next_re.iter_mut().for_each(|value| *value *= inverse);
            next_im.iter_mut().for_each(|value| *value *= inverse);
        }
        Derivatives { re, im, points, orders }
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
        let coordinate =
            |axis: usize| boundary.points.iter().map(|point| point[axis]).collect::<Vec<_>>();
        let values =
            ComplexPolynomials::new(&boundary, 40).evaluate(&coordinate(0), &coordinate(1), 0);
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
