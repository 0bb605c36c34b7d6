//! Complex arithmetic at several points at once, which the compiler turns into vector code.

use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

use crate::Point;

/// One complex number for each of [`Lanes::COUNT`] points.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes {
    /// The real parts.
    pub re: [f64; Self::COUNT],
    /// The imaginary parts.
    pub im: [f64; Self::COUNT],
}

impl Lanes {
    /// The number of points.
    pub const COUNT: usize = 8;
    /// Zero at all of them.
    pub const ZERO: Self = Self { re: [0.0; Self::COUNT], im: [0.0; Self::COUNT] };

    /// The real and imaginary part at each point.
    #[inline(always)]
    pub fn from_fn(parts: impl Fn(usize) -> [f64; 2]) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..Self::COUNT {
            [lanes.re[lane], lanes.im[lane]] = parts(lane);
        }
        lanes
    }

    /// Plane points as x + iy, a block at a time, each with the number of its first point.
    /// The last block overlaps the one before, or repeats a point if there are too few.
    #[inline(always)]
    pub fn blocks(points: &[Point]) -> impl Iterator<Item = (usize, Self)> + '_ {
        (0..points.len().div_ceil(Self::COUNT)).map(|block| {
            let first = (block * Self::COUNT).min(points.len().saturating_sub(Self::COUNT));
            let lanes = Self::from_fn(|lane| {
                let [x, y, _] = points[(first + lane).min(points.len() - 1)];
                [x, y]
            });
            (first, lanes)
        })
    }

    /// Copies the values of one of those blocks into a row over all the points.
    #[inline(always)]
    pub fn store(values: &[f64; Self::COUNT], row: &mut [f64], first: usize) {
        match row[first..].first_chunk_mut() {
            Some(entries) => *entries = *values,
            None => row[first..].iter_mut().zip(values).for_each(|(entry, value)| *entry = *value),
        }
    }

    /// The same number at all points.
    #[inline(always)]
    pub fn splat(value: Complex64) -> Self {
        Self { re: [value.re; Self::COUNT], im: [value.im; Self::COUNT] }
    }

    /// The number at one point.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    /// The conjugates.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self::from_fn(|i| [self.re[i], -self.im[i]])
    }

    /// The reciprocals.
    #[inline(always)]
    pub fn inv(self) -> Self {
        Self::from_fn(|i| {
            let inverse = 1.0 / (self.re[i] * self.re[i] + self.im[i] * self.im[i]);
            [self.re[i] * inverse, -self.im[i] * inverse]
        })
    }

    /// The square roots that are within a quarter turn of `guide`.
    #[inline(always)]
    pub fn root_towards(self, guide: Self) -> Self {
        let mut root = Self::ZERO;
        for i in 0..Self::COUNT {
            let (re, im) = (self.re[i], self.im[i]);
            let large = (0.5 * ((re * re + im * im).sqrt() + re.abs())).sqrt();
            let [a, b] =
                if re >= 0.0 { [large, 0.5 * im / large] } else { [0.5 * im / large, large] };
            let sign = 1.0_f64.copysign(a * guide.re[i] + b * guide.im[i]);
            (root.re[i], root.im[i]) = (sign * a, sign * b);
        }
        root
    }
}

impl Add for Lanes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|i| [self.re[i] + other.re[i], self.im[i] + other.im[i]])
    }
}

impl Sub for Lanes {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|i| [self.re[i] - other.re[i], self.im[i] - other.im[i]])
    }
}

impl Mul for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // This keeps the compiler from vectorising a loop around the product instead, with slow gathers.
        std::hint::black_box(());
        let (a, b) = (self, other);
        Self::from_fn(|i| {
            [a.re[i] * b.re[i] - a.im[i] * b.im[i], a.re[i] * b.im[i] + a.im[i] * b.re[i]]
        })
    }
}

impl Mul<Complex64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Complex64) -> Self {
        self * Self::splat(factor)
    }
}

impl Mul<f64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|i| [factor * self.re[i], factor * self.im[i]])
    }
}
