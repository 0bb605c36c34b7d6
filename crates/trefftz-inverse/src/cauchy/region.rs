//! A plane region with holes.

use std::f64::consts::TAU;

use nalgebra::Matrix2;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Ellipse, Polygon, Side, Vec2};

/// The parabolas that stand for an ellipse.
const ARCS: usize = 96;

/// A closed curve, anticlockwise.
#[derive(Clone, Debug)]
pub struct Curve {
    /// Its sides. Those of an ellipse are close to it.
    pub polygon: Polygon,
    /// If it is one.
    pub ellipse: Option<Ellipse>,
}

/// A point of a quadrature rule on the boundary.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    /// The place of its side in the curve.
    pub side: usize,
    /// Where it is.
    pub at: Vec2,
    /// The unit vector out of the region.
    pub normal: Vec2,
    /// The length that it stands for.
    pub length: f64,
}

/// The first curve is the outline, and the others are holes.
#[derive(Clone, Debug)]
pub struct Region {
    /// They must not cross.
    pub curves: Vec<Curve>,
}

impl From<Polygon> for Curve {
    fn from(polygon: Polygon) -> Self {
        Self { polygon, ellipse: None }
    }
}

impl From<Ellipse> for Curve {
    fn from(ellipse: Ellipse) -> Self {
        let point =
            |half: usize| ellipse.rim(TAU * (half % (2 * ARCS)) as f64 / (2 * ARCS) as f64)[0];
        let side =
            |arc: usize| Side::through(point(2 * arc), point(2 * arc + 1), point(2 * arc + 2));
        Self { polygon: Polygon::new((0..ARCS).map(side).collect()), ellipse: Some(ellipse) }
    }
}

impl Curve {
    /// The diagonal of its bounds.
    pub fn size(&self) -> f64 {
        let [low, high] = self.polygon.bounds();
        (high - low).norm()
    }

    /// With normals out of the curve.
    fn stations(&self, count: usize) -> Vec<Station> {
        if let Some(ellipse) = &self.ellipse {
            let station = |index: usize| {
                let angle = TAU * (index as f64 + 0.5) / count as f64;
                let ([at, normal], [a, b]) = (ellipse.rim(angle), ellipse.semi_axes);
                let length = (a * angle.sin()).hypot(b * angle.cos()) * TAU / count as f64;
                Station { side: index * ARCS / count, at, normal, length }
            };
            return (0..count).map(station).collect();
        }
        let sides = self.polygon.sides();
        let perimeter: f64 = sides.iter().map(Side::length).sum();
        let fewest = (count / (2 * sides.len())).clamp(2, 24);
        let rule = |(index, side): (usize, &Side)| {
            let (side, points) =
                (*side, (count as f64 * side.length() / perimeter).ceil() as usize);
            gauss(points.max(fewest)).iter().map(move |&(xi, weight)| {
                let normal = side.normal(xi);
                let length = weight * normal.norm();
                Station { side: index, at: side.point(xi), normal: normal.normalize(), length }
            })
        };
        sides.iter().enumerate().flat_map(rule).collect()
    }

    /// An ellipse within it, as like it as may be.
    pub(super) fn core(&self) -> Ellipse {
        if let Some(ellipse) = self.ellipse {
            return ellipse;
        }
        let (polygon, stations) = (&self.polygon, self.stations(256));
        let perimeter: f64 = stations.iter().map(|own| own.length).sum();
        let middle = stations.iter().map(|own| own.at * own.length).sum::<Vec2>() / perimeter;
        let inner = polygon.inner_point();
        if !polygon.contains(middle) || polygon.distance(middle) < 0.5 * polygon.distance(inner) {
            return Ellipse {
                centre: inner,
                semi_axes: [polygon.distance(inner); 2],
                axis: Vec2::x(),
            };
        }
        let moment = |own: &Station| (own.at - middle) * (own.at - middle).transpose() * own.length;
        let inertia: Matrix2<f64> = stations.iter().map(moment).sum();
        let axes = (inertia / inertia.trace()).symmetric_eigen();
        let (semi_axes, axis) =
            (axes.eigenvalues.map(f64::sqrt), axes.eigenvectors.column(0).into());
        let shape = Ellipse { centre: middle, semi_axes: semi_axes.into(), axis };
        let room =
            stations.iter().map(|own| shape.unit(own.at).norm()).fold(f64::INFINITY, f64::min);
        Ellipse { semi_axes: (room * semi_axes).into(), ..shape }
    }
}

impl Region {
    /// That of the outline.
    pub fn size(&self) -> f64 {
        self.curves[0].size()
    }

    /// About so many points on one curve, and two on each side at least.
    pub fn stations(&self, curve: usize, count: usize) -> Vec<Station> {
        let sign = if curve == 0 { 1.0 } else { -1.0 };
        let stations = self.curves[curve].stations(count).into_iter();
        stations.map(|own| Station { normal: sign * own.normal, ..own }).collect()
    }

    /// Enough of them to state conditions for the highest degree. Their lengths are shares of the whole boundary.
    pub fn condition_stations(&self, curve: usize) -> Vec<Station> {
        let perimeter: f64 = self.curves[0].polygon.sides().iter().map(Side::length).sum();
        // A small hole's conditions count as much as a large one's.
        let own = self.stations(curve, if curve == 0 { 480 } else { 240 });
        let length = if curve == 0 { perimeter } else { own.iter().map(|own| own.length).sum() };
        own.into_iter().map(|own| Station { length: own.length / length, ..own }).collect()
    }

    /// Whether a point is in it. One on the boundary may go either way.
    pub fn contains(&self, point: Vec2) -> bool {
        self.curves
            .iter()
            .enumerate()
            .all(|(index, own)| own.polygon.contains(point) == (index == 0))
    }

    /// The distance from a point to the boundary.
    pub fn clearance(&self, point: Vec2) -> f64 {
        self.curves.iter().map(|own| own.polygon.distance(point)).fold(f64::INFINITY, f64::min)
    }

    /// About so many points of a grid within it.
    pub fn grid(&self, count: usize) -> Vec<Vec2> {
        let [low, high] = self.curves[0].polygon.bounds();
        let holes: f64 = self.curves[1..].iter().map(|own| own.polygon.area()).sum();
        let filled = (self.curves[0].polygon.area() - holes) / (high - low).product();
        let steps = (count as f64 / filled.max(0.01)).sqrt().ceil() as usize;
        let point = |index: usize| {
            let shares = Vec2::from([index % steps, index / steps].map(|own| own as f64 + 0.5));
            low + (high - low).component_mul(&shares) / steps as f64
        };
        (0..steps * steps).map(point).filter(|&own| self.contains(own)).collect()
    }
}
