//! What a sensor or a condition sees of a field.

use nalgebra::SVector;
use trefftz_core::Vec2;
use trefftz_piezo::{Law, Medium};

/// The three components of a field, their slopes along x, those along y, and u,xx, u,xy and u,yy of the first.
/// A gauge has a factor on each, and reads their sum.
pub type Gauge = SVector<f64, 12>;

/// The field equations.
#[derive(Clone, Debug)]
pub enum Body {
    /// Laplace's equation.
    Harmonic,
    /// An equation that is among the known conditions, for Pascal's polynomials.
    Elliptic,
    /// Plane elasticity or piezoelectricity. The potential must be scaled to the size of a displacement.
    Elastic(Box<Medium>),
}

/// One component.
pub fn value(component: usize) -> Gauge {
    Gauge::ith(component, 1.0)
}

/// The slope of one component along a vector.
pub fn slope(component: usize, along: Vec2) -> Gauge {
    Gauge::ith(3 + component, along.x) + Gauge::ith(6 + component, along.y)
}

/// The sum of some factors times u, u,x, u,y, u,xx, u,xy and u,yy.
pub fn operator([u, x, y, xx, xy, yy]: [f64; 6]) -> Gauge {
    Gauge::from([u, 0.0, 0.0, x, 0.0, 0.0, y, 0.0, 0.0, xx, xy, yy])
}

/// The sum of some factors times εxx, εyy, γxy and the potential's gradient.
pub fn strains([xx, yy, xy, x, y]: [f64; 5]) -> Gauge {
    slope(0, Vec2::new(xx, xy)) + slope(1, Vec2::new(xy, yy)) + slope(2, Vec2::new(x, y))
}

/// σxx, σyy, σxy, Dx or Dy.
pub fn stress(law: &Law, place: usize) -> Gauge {
    strains(law.stiffness.row(place).transpose().into())
}

/// One component of the traction on a plane with this normal, of which the third is D · n.
pub fn traction(law: &Law, component: usize, normal: Vec2) -> Gauge {
    let [x, y] = [[0, 2], [2, 1], [3, 4]][component];
    normal.x * stress(law, x) + normal.y * stress(law, y)
}

/// What it reads at most of a wave with unit amplitude that changes over this length.
pub(super) fn size(gauge: &Gauge, wave: f64) -> f64 {
    gauge
        .rows(0, 3)
        .norm()
        .hypot(gauge.rows(3, 6).norm() / wave)
        .hypot(gauge.rows(9, 3).norm() / (wave * wave))
}

impl Body {
    /// Those of its field.
    pub fn components(&self) -> usize {
        if let Self::Elastic(medium) = self { medium.law.components } else { 1 }
    }

    /// What is zero on a free or insulated edge.
    pub fn free_edge(&self, normal: Vec2) -> Vec<Gauge> {
        match self {
            Self::Elastic(medium) => {
                (0..self.components()).map(|own| traction(&medium.law, own, normal)).collect()
            }
            _ => vec![slope(0, normal)],
        }
    }
}
