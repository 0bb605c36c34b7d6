//! The deflection of an infinite plate under a unit force, line load or patch of pressure.
//!
//! Each holds wherever the load lies relative to a cell, so nothing is clipped. With u = s + iη
//! measured from a point along a direction, they are sums of Re(ū f(u) + g(u)) / 8πD.

use std::f64::consts::PI;

use num_complex::Complex64;
use trefftz_core::{Basis, Point, Table};

use crate::Rigidity;
use crate::theory::Deflection;

pub(crate) enum Source {
    Force(Complex64),
    Line([Complex64; 2]),
    /// Anticlockwise corners.
    Patch(Vec<Complex64>),
}

/// Re(ū f + g) from f, g and their first two derivatives.
fn goursat(u: Complex64, f: [Complex64; 3], g: [Complex64; 3]) -> Deflection {
    Deflection {
        value: (u.conj() * f[0] + g[0]).re,
        slope: u.conj() * f[1] + f[0].conj() + g[1],
        deviator: 2.0 * (u.conj() * f[2] + g[2]),
        laplacian: 4.0 * f[1].re,
        laplacian_slope: 4.0 * f[2],
    }
}

/// A primitive by s of r² (ln(r / scale) + shift).
fn primitive(u: Complex64, scale: f64, shift: f64) -> Deflection {
    if u.norm() < 1e-14 * scale {
        return Deflection::default();
    }
    let log = (u / scale).ln() + shift;
    let f = [u * u * (0.5 * log - 0.25), u * log, log + 1.0];
    goursat(u, f, [-u * u * u * (log / 6.0 - 5.0 / 36.0), -f[0], -f[1]])
}

/// That integral over a segment, in the segment's axes, with its direction and the η of the point.
fn along(
    [from, to]: [Complex64; 2],
    z: Complex64,
    scale: f64,
    shift: f64,
) -> (Deflection, Complex64, f64) {
    let (length, direction) = ((to - from).norm(), (to - from) / (to - from).norm());
    // One η for both ends, so that they agree on the side of the logarithm's cut.
    let u = (z - from) * direction.conj();
    (primitive(u, scale, shift).plus(primitive(u - length, scale, shift), -1.0), direction, u.im)
}

impl Deflection {
    fn plus(self, other: Self, factor: f64) -> Self {
        Self {
            value: self.value + factor * other.value,
            slope: self.slope + factor * other.slope,
            deviator: self.deviator + factor * other.deviator,
            laplacian: self.laplacian + factor * other.laplacian,
            laplacian_slope: self.laplacian_slope + factor * other.laplacian_slope,
        }
    }

    /// From axes along `direction` to the cell's.
    fn turned(self, direction: Complex64) -> Self {
        let back = direction.conj();
        Self {
            slope: back * self.slope,
            deviator: back * back * self.deviator,
            laplacian_slope: back * self.laplacian_slope,
            ..self
        }
    }

    fn times_eta(self, eta: f64) -> Self {
        let Self { value, slope, deviator, laplacian, laplacian_slope } = self;
        let i = Complex64::I;
        Self {
            value: eta * value,
            slope: eta * slope - i * value,
            deviator: eta * deviator - 2.0 * i * slope,
            laplacian: eta * laplacian - 2.0 * slope.im,
            laplacian_slope: eta * laplacian_slope - 2.0 * i * laplacian + i * deviator,
        }
    }
}

impl Source {
    /// 8πD times the deflection. It is the same function for every cell.
    fn deflection(&self, z: Complex64, size: f64) -> Deflection {
        match self {
            // At the force itself, what is finite is zero; callers know not to report the rest.
            Self::Force(at) if (z - at).norm() < 1e-14 * size => Deflection::default(),
            Self::Force(at) => {
                let (u, log) = (z - at, (z - at).ln());
                goursat(u, [u * log, log + 1.0, u.inv()], [Complex64::ZERO; 3])
            }
            Self::Line(ends) => {
                let (integral, direction, _) = along(*ends, z, (ends[1] - ends[0]).norm(), 0.0);
                integral.turned(direction)
            }
            // r² ln r is the Laplacian of r⁴ (2 ln r - 1) / 32, whose flux through a side is η r² (4 ln r - 1) / 16.
            Self::Patch(corners) => {
                let scale =
                    corners.iter().map(|corner| (corner - corners[0]).norm()).fold(0.0, f64::max);
                corners.iter().zip(corners.iter().cycle().skip(1)).fold(
                    Deflection::default(),
                    |sum, (&from, &to)| {
                        let (integral, direction, eta) = along([from, to], z, scale, -0.25);
                        sum.plus(integral.times_eta(eta).turned(direction), 0.25)
                    },
                )
            }
        }
    }
}

pub(crate) struct SourceSolution {
    pub(crate) source: Source,
    /// The cell's.
    pub(crate) size: f64,
    pub(crate) rigidity: Rigidity,
}

impl Basis for SourceSolution {
    fn count(&self) -> usize {
        1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let scale = 1.0 / (8.0 * PI * self.rigidity.bending);
        for (index, &[x, y, _]) in points.iter().enumerate() {
            let deflection = Deflection::default()
                .plus(self.source.deflection(Complex64::new(x, y), self.size), scale);
            table.set(0, index, &self.rigidity.state(deflection));
        }
    }
}
