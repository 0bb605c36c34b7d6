//! How many points a cell's faces, its volume and its inclusion's surface need.

use std::f64::consts::{FRAC_2_PI, LN_10, TAU};

use trefftz_core::quadrature::gauss;
use trefftz_core::{Ellipsoid, Face, Vec3};

use super::cell::{Cell, Content};

/// Points, each with its weight.
pub type Rule = Vec<(Vec3, f64)>;

/// A panel that needs more points along a side is halved.
const MOST_POINTS: f64 = 26.0;

/// Stresses jump where a face crosses an inclusion, so that no rule does better than an even one with this many points for each shortest semi-axis.
const POINTS_PER_SEMI_AXIS: f64 = 3.0;

/// The points for each digit beyond a polynomial's zeros, without an inclusion and with one. Plain
/// cells may be slender, and their energy is then a small difference between faces.
const MARGINS: [f64; 2] = [0.8, 0.35];

/// The points for each radian of an exterior harmonic's phase.
const WAVES: f64 = 0.4;

/// A rule for the mean over the unit sphere, with so many parallels.
pub fn sphere_rule(parallels: usize) -> Rule {
    let on_parallel = |&(height, weight): &(f64, f64)| {
        let (radius, count) = ((1.0 - height * height).sqrt(), 2 * parallels);
        (0..count).map(move |step| {
            let (sine, cosine) = (TAU * step as f64 / count as f64).sin_cos();
            (Vec3::new(radius * cosine, radius * sine, height), 0.5 * weight / count as f64)
        })
    };
    gauss(parallels).iter().flat_map(on_parallel).collect()
}

impl Cell {
    /// Rules over the whole cell and over its inclusion, for polynomials of this degree. Weights may be negative in a cell that is not convex.
    pub(super) fn volume_rules(&self, degree: usize) -> [Rule; 2] {
        let (mut whole, mut within) = (Vec::new(), Vec::new());
        let rays = |rule: Rule, into: &mut Rule| {
            for (end, size) in rule {
                into.extend(gauss(degree / 2 + 2).iter().map(|&(node, weight)| {
                    let share = 0.5 + 0.5 * node;
                    (share * end, 0.5 * weight * share * share * size)
                }));
            }
        };
        let cones = |face: &Face| {
            let height = face.plane().height;
            face.exact_rule(degree).into_iter().map(move |(point, weight)| (point, weight * height))
        };
        rays(self.faces.iter().flat_map(cones).collect(), &mut whole);
        if let Some(shape) = self.particle().map(|particle| particle.ellipsoid) {
            let rule = sphere_rule(degree / 2 + 1).into_iter();
            rays(
                rule.map(|(point, weight)| (shape.from_ball(point), 3.0 * shape.volume() * weight))
                    .collect(),
                &mut within,
            );
        }
        [whole, within]
    }

    /// Rules over the matrix and over the inclusion, for fields that resemble polynomials of this degree but near the inclusion.
    pub fn field_rules(&self, degree: usize) -> [Rule; 2] {
        let [mut around, within] = self.volume_rules(degree);
        if let Some(shape) = self.particle().map(|particle| particle.ellipsoid) {
            // Rays from the surface to the faces, with points evenly in the logarithm of the distance.
            around.clear();
            for face in &self.faces {
                for (end, size) in face.exact_rule(degree + 2) {
                    let span = shape.to_ball(end).norm().ln();
                    around.extend(gauss(degree / 2 + 3 + (2.0 * span) as usize).iter().map(
                        |&(node, weight)| {
                            let share = (0.5 * (node - 1.0) * span).exp();
                            (
                                share * end,
                                0.5 * weight * span * share.powi(3) * size * face.plane().height,
                            )
                        },
                    ));
                }
            }
        }
        [around, within]
    }

    /// A rule on a face that is exact for the products of its polynomials of this `order`, and has about so many `digits` for those of the solutions.
    pub fn rule(&self, face: usize, order: usize, digits: f64) -> Rule {
        let degree = self.degree as f64;
        let margin = MARGINS[usize::from(self.particle().is_some())];
        self.faces[face].rule(|panel @ &[a, b, c, d]| {
            let longer = |first: Vec3, second: Vec3| {
                if first.norm() > second.norm() { first } else { second }
            };
            let sides = [longer(b - a, c - d), longer(d - a, c - b)];
            let outline = Face::new(panel.to_vec());
            let counts = sides.map(|side| {
                // A polynomial's zeros crowd towards the cell's corners, as Chebyshev's do.
                let share =
                    (side.norm() / self.width(side.normalize())).min(1.0).sqrt().asin() * FRAC_2_PI;
                let polynomial =
                    (degree + 1.0).min(degree * share + margin * digits * (digits / 8.0).max(1.0));
                match &self.content {
                    Content::Plain => polynomial.max(0.5 * degree + 1.5),
                    Content::Inclusion(particle) => polynomial.max(beside(
                        &particle.ellipsoid,
                        &outline,
                        side.norm(),
                        [degree, digits],
                    )),
                    Content::Swarm(particles) => {
                        particles.iter().fold(polynomial.max(0.5 * degree + 1.5), |most, own| {
                            let clearance = own.ellipsoid.clearance(&outline).max(1.0);
                            most.max(
                                POINTS_PER_SEMI_AXIS * side.norm()
                                    / (clearance * own.ellipsoid.semi_axes.min()),
                            )
                        })
                    }
                }
            });
            (counts[0].max(counts[1]) <= MOST_POINTS)
                .then(|| counts.map(|count| (count.ceil() as usize).max(order + 1)))
        })
    }
}

/// The points that an inclusion's fields need along a panel's side of this length.
fn beside(shape: &Ellipsoid, panel: &Face, length: f64, [degree, digits]: [f64; 2]) -> f64 {
    let in_ball = Face::new(panel.corners().iter().map(|&corner| shape.to_ball(corner)).collect());
    let nearest = [shape.from_ball(in_ball.nearest(Vec3::zeros())), panel.nearest(shape.centre)];
    let distance = shape.focal_distance(nearest[0]).min(shape.focal_distance(nearest[1]));
    let (minor, major, decades) =
        (shape.semi_axes.min(), shape.semi_axes.max(), 0.5 * LN_10 * digits);
    // A harmonic of degree n has fallen by about the nth power of this.
    let growth =
        (distance + (distance * distance + major * major - minor * minor).sqrt()) / (minor + major);
    let felt = degree.min(0.5 * decades / growth.ln().max(1e-3));
    let reach = 0.5 * length / distance;
    WAVES * felt * reach.asinh() + decades / reach.recip().asinh()
}
