//! All the solutions of one cell.

use faer::Mat;
use num_complex::Complex64;
use trefftz_core::{Basis, Boundary, ComplexPolynomials, Point, Polygon, Roughness, Table, Vec2};

use crate::area::Area;
use crate::bessel::Bessel;
use crate::corner::Series;
use crate::inclusion::Rim;
use crate::jets::{Jets, real_part, unit};
use crate::{Definition, Feature, Filling};

/// Beyond this degree, cells with many sides rely on the stabilisation for their rank.
const HIGHEST_DEGREE: usize = 100;

/// A cell has Bessel functions if λ times its radius is above the first. They take no more of λ than the second.
const BESSEL_RANGE: [f64; 2] = [0.3, 4.0];

/// They need a cell with this share of the area of the disc around it.
const LEAST_ROUNDNESS: f64 = 0.25;

pub(crate) struct Solutions {
    conductivity: f64,
    /// With their degree.
    harmonics: Option<(ComplexPolynomials, usize)>,
    pub(crate) series: Option<Series>,
    pub(crate) bessel: Option<Bessel>,
    /// If the cell has moments: outside its inclusion, then within a solid one.
    pub(crate) areas: Vec<Area>,
    /// With the weights on its outer and inner fields.
    pub(crate) rim: Option<(Rim, [Mat<f64>; 2])>,
    count: usize,
}

/// The same region without the corners at which it goes straight on, and so in fewer triangles.
fn plain_outline(polygon: &Polygon) -> Polygon {
    let is_bent = |place: usize| (polygon.angle_at(place) - std::f64::consts::PI).abs() > 1e-12;
    let corners: Vec<Vec2> =
        polygon.corners().enumerate().filter(|own| is_bent(own.0)).map(|own| own.1).collect();
    if corners.len() < 3 || polygon.sides().iter().any(|side| side.is_curved()) {
        return polygon.clone();
    }
    Polygon::from_corners(&corners)
}

impl Solutions {
    /// Chooses them, and the rule on the sides that have a frame.
    pub(crate) fn new(definition: &Definition) -> (Self, Boundary) {
        let Definition { polygon, conductor, feature, moments, .. } = definition;
        let orders = || definition.framed_sides().iter().map(|side| side.0);
        let (unknowns, order) = (orders().sum::<usize>(), orders().fold(1, usize::max));
        let mut own = Self {
            conductivity: conductor.conductivity,
            harmonics: None,
            series: None,
            bessel: None,
            areas: Vec::new(),
            rim: None,
            count: 0,
        };
        let (lowest, of_area) = (order.max(moments.unwrap_or(0)), moments.unwrap_or(0));
        let mut degree = (unknowns / 2 + 1).min(HIGHEST_DEGREE).max(lowest);
        let boundary = match *feature {
            Feature::Corner(corner) => {
                let far = &polygon.sides()[1..polygon.sides().len() - 1];
                let terms = (unknowns + 2).min(if moments.is_some() { 36 } else { HIGHEST_DEGREE });
                let (series, boundary) = Series::new(corner, far, [terms, definition.sides[0].0]);
                own.areas
                    .extend(moments.map(|degree| Area::new(series.area_rule(&boundary), degree)));
                own.series = Some(series);
                boundary
            }
            Feature::Inclusion(ellipse, filling) => {
                degree += 2;
                let rim = Rim::new(ellipse, degree);
                let boundary =
                    Boundary::of_polygon(polygon, degree + 4, &[&rim.foci() as &dyn Roughness]);
                let rules = moments.iter().flat_map(|_| {
                    let inner = matches!(filling, Filling::Solid(_))
                        .then(|| rim.inner_rule(degree + of_area));
                    [rim.outer_rule(&boundary, degree + of_area)].into_iter().chain(inner)
                });
                own.areas.extend(rules.map(|rule| Area::new(rule, of_area)));
                own.harmonics = Some((ComplexPolynomials::new(&boundary, degree), degree));
                let points = rim.points().0;
                let [outside, inside] =
                    [false, true].map(|is_inside| own.unjoined(&points, is_inside));
                own.rim = Some((rim, rim.join([&outside, &inside], own.conductivity, filling)));
                boundary
            }
            Feature::Plain => {
                // Where the capacity counts, the particular solutions matter more than high harmonics.
                degree = if definition.pace > 0.0 { degree.min(lowest + 4) } else { degree };
                let radius = polygon.corners().map(|corner| corner.norm()).fold(0.0, f64::max);
                let rate = (definition.pace * conductor.capacity / conductor.conductivity).sqrt();
                let is_round =
                    polygon.area() > LEAST_ROUNDNESS * std::f64::consts::PI * radius * radius;
                own.bessel = (is_round && rate * radius > BESSEL_RANGE[0]).then(|| Bessel {
                    rate: rate.min(BESSEL_RANGE[1] / radius),
                    radius,
                    omitted: of_area,
                    order: degree,
                });
                let is_curved = polygon.sides().iter().any(|side| side.is_curved());
                let extra = if own.bessel.is_some() { 5 } else { 0 };
                let boundary = Boundary::of_polygon(polygon, degree + extra, &[]);
                let points =
                    (degree + of_area) / 2 + 2 + extra + if is_curved { 4 + degree / 4 } else { 0 };
                let rule = || plain_outline(polygon).area_rule(points);
                own.areas.extend(moments.map(|degree| Area::new(rule(), degree)));
                let degree = if own.bessel.is_some() { of_area } else { degree };
                own.harmonics = Some((ComplexPolynomials::new(&boundary, degree), degree));
                boundary
            }
        };
        own.count = own.unjoined(&[], false).functions();
        (own, boundary)
    }

    /// The functions before the rim of an inclusion joins them. Each is then zero on one side of it.
    fn unjoined(&self, points: &[Vec2], is_inside: bool) -> Jets {
        let constant = usize::from(self.bessel.is_some());
        let mut jets = Jets::from_fn(points.len(), constant, |_, _| [1.0, 0.0, 0.0, 0.0]);
        match &self.harmonics {
            Some((_, degree)) if is_inside => jets = Jets::zeros(points.len(), 2 * degree),
            Some((polynomials, degree)) => {
                let table = polynomials.evaluate::<2>(points.iter().map(|own| [own.x, own.y]));
                jets = jets.join(Jets::from_fn(points.len(), 2 * degree, |point, function| {
                    let [value, slope] = [0, 1].map(|order| {
                        let [re, im] = table.get(function / 2 + 1, order);
                        unit(function) * Complex64::new(re[point], im[point])
                    });
                    real_part(value, slope)
                }));
            }
            None => {}
        }
        jets = self.series.iter().fold(jets, |all, series| all.join(series.jets(points)));
        for (region, area) in self.areas.iter().enumerate() {
            jets = jets.join(if region == usize::from(is_inside) {
                area.particular(points)
            } else {
                Jets::zeros(points.len(), crate::area::count(area.degree - 2))
            });
        }
        self.bessel.iter().fold(jets, |all, bessel| all.join(bessel.jets(points)))
    }

    /// At points outside the inclusion, or within it.
    pub(crate) fn jets(&self, points: &[Vec2], is_inside: bool) -> Jets {
        let mut jets = self.unjoined(points, is_inside);
        if let Some((rim, weights)) = &self.rim {
            let fields = if is_inside { rim.inner(points) } else { rim.outer(points) };
            jets.add(&fields, weights[usize::from(is_inside)].as_ref());
        }
        jets
    }
}

impl Basis for Solutions {
    fn count(&self) -> usize {
        self.count
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let points: Vec<Vec2> = points.iter().map(|own| Vec2::new(own[0], own[1])).collect();
        let jets = self.jets(&points, false);
        for function in 0..self.count {
            let factors = [1.0, self.conductivity, self.conductivity];
            for ((row, part), factor) in
                table.rows::<3>(function).into_iter().zip(&jets.0).zip(factors)
            {
                row.iter_mut()
                    .zip(part.col_as_slice(function))
                    .for_each(|(to, from)| *to = factor * from);
            }
        }
    }
}
