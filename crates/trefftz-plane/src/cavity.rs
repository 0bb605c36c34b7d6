//! Solutions that leave an elliptical hole or the faces of a crack free of traction.
//!
//! A map z = ω(ζ) takes the rim to the unit circle, or the faces to the imaginary axis. With ζ* the
//! mirror image of ζ in that line, any φ(ζ) gives such a solution through
//!
//! ```text
//! ψ = -χ - conj(ω(ζ*)) dφ/dz,     χ(ζ) = conj(φ(ζ*))
//! ```
//!
//! At a tip ω = ζ², so that polynomials in ζ are the series of Williams (1957).

use num_complex::Complex64;
use trefftz_core::quadrature::gauss;
use trefftz_core::{Basis, Boundary, ComplexPolynomials, Point, Side, Table, Vec2};

use crate::Elasticity;
use crate::polynomials::{jet, place_of, unit};
use crate::theory::Field;

/// What is cut out of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CavityShape {
    /// An ellipse with these semi-axes along and across the cavity's axis.
    Hole([f64; 2]),
    /// The end of a straight crack, whose axis points ahead.
    Tip,
}

/// A hole or a crack's tip at the origin of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cavity {
    /// Its shape.
    pub shape: CavityShape,
    /// Its own x axis, a unit vector.
    pub axis: Vec2,
}

pub(crate) fn complex(vector: Vec2) -> Complex64 {
    Complex64::new(vector.x, vector.y)
}

fn vector(z: Complex64) -> Vec2 {
    Vec2::new(z.re, z.im)
}

/// The map at one point. All derivatives are by ζ.
pub(crate) struct Place {
    pub(crate) zeta: Complex64,
    /// ω in the cavity's axes, and its two derivatives.
    pub(crate) z: [Complex64; 3],
    /// conj(ζ*) and its two derivatives.
    image: [Complex64; 3],
    /// conj(ω(ζ*)) and its derivative.
    mirror: [Complex64; 2],
    inverse_slope: Complex64,
}

impl Place {
    /// The field, in the cavity's axes, of φ and χ with their derivatives.
    #[inline]
    pub(crate) fn field(
        &self,
        elasticity: Elasticity,
        phi: [Complex64; 3],
        chi: [Complex64; 2],
    ) -> Field {
        let (inverse, [mirror, mirror_slope]) = (self.inverse_slope, self.mirror);
        let first = phi[1] * inverse;
        let second = (phi[2] - first * self.z[2]) * inverse * inverse;
        let psi = [
            -chi[0] - mirror * first,
            -(chi[1] + mirror_slope * first) * inverse - mirror * second,
        ];
        elasticity.field(self.z[0], [phi[0], first, second], psi)
    }
}

impl Cavity {
    pub(crate) fn place(&self, zeta: Complex64) -> Place {
        let (z, image, mirror) = match self.shape {
            CavityShape::Hole([a, b]) => {
                let (sum, difference, inverse) = (0.5 * (a + b), 0.5 * (a - b), zeta.inv());
                let image = [inverse, -inverse * inverse, 2.0 * inverse.powu(3)];
                let z = [
                    sum * zeta + difference * inverse,
                    sum + difference * image[1],
                    difference * image[2],
                ];
                (z, image, [sum * inverse + difference * zeta, sum * image[1] + difference])
            }
            CavityShape::Tip => {
                let z = [zeta * zeta, 2.0 * zeta, 2.0.into()];
                (z, [-zeta, -Complex64::ONE, Complex64::ZERO], [z[0], z[1]])
            }
        };
        Place { zeta, z, image, mirror, inverse_slope: z[1].inv() }
    }

    /// The ζ of a point in the cell's coordinates.
    pub(crate) fn zeta(&self, point: Vec2) -> Complex64 {
        let z = complex(point) * complex(self.axis).conj();
        let CavityShape::Hole([a, b]) = self.shape else { return z.sqrt() };
        let root = (z * z - (a * a - b * b)).sqrt();
        (if (root * z.conj()).re >= 0.0 { z + root } else { z - root }) / (a + b)
    }

    fn position(&self, zeta: Complex64) -> Vec2 {
        vector(complex(self.axis) * self.place(zeta).z[0])
    }

    /// How deep a point lies in a hole, as a share of its size. It is negative in the material.
    pub fn depth(&self, point: Vec2) -> f64 {
        let CavityShape::Hole([a, b]) = self.shape else { return -1.0 };
        1.0 - (self.axis.dot(&point) / a).hypot(self.axis.perp(&point) / b)
    }

    /// The point of a hole's rim with this parametric angle.
    pub fn rim(&self, angle: f64) -> Vec2 {
        self.position(Complex64::cis(angle))
    }

    /// A point of the material: `share` of the way from the rim or the tip out to `end`.
    pub fn towards(&self, end: Vec2, share: f64) -> Vec2 {
        self.position(self.along_ray(self.zeta(end), share).0)
    }

    /// That point's ζ, and the derivative of ln |ζ| by the share.
    fn along_ray(&self, end: Complex64, share: f64) -> (Complex64, f64) {
        match self.shape {
            CavityShape::Hole(_) => (end * end.norm().powf(share - 1.0), end.norm().ln()),
            CavityShape::Tip => (end * share, share.recip()),
        }
    }

    /// Points and weights that integrate over the material between the cavity and a cell's sides.
    pub(crate) fn area_rule(&self, sides: &[Side], points: usize) -> Vec<(Vec2, f64)> {
        let mut rule = Vec::new();
        for (side, &(xi, outer)) in
            sides.iter().flat_map(|side| gauss(points).iter().map(move |node| (side, node)))
        {
            let end = self.place(self.zeta(side.point(xi)));
            let tangent = complex(side.tangent(xi)) * complex(self.axis).conj();
            let turning = (tangent * end.inverse_slope / end.zeta).im;
            for &(node, inner) in
                gauss(points + (3.0 * end.zeta.norm().ln()).clamp(0.0, 40.0) as usize)
            {
                let (zeta, growth) = self.along_ray(end.zeta, 0.5 * (1.0 + node));
                let stretch = (zeta * self.place(zeta).z[1]).norm_sqr();
                rule.push((self.position(zeta), 0.5 * outer * inner * turning * growth * stretch));
            }
        }
        rule
    }

    /// Where its solutions are singular.
    pub(crate) fn singular_points(&self) -> Vec<Vec2> {
        let CavityShape::Hole([a, b]) = self.shape else { return vec![Vec2::zeros()] };
        let focus = vector(complex(self.axis) * Complex64::from(a * a - b * b).sqrt());
        vec![focus, Vec2::zeros(), -focus]
    }

    /// The number of real solutions for each power of ζ. A hole has the negative powers too.
    pub(crate) fn solutions_per_degree(&self) -> usize {
        if self.shape == CavityShape::Tip { 2 } else { 4 }
    }
}

/// φ is pₖ(ζ) or i pₖ(ζ), and around a hole also conj(pₖ(ζ*)) or i times that. The rotation is left out.
pub(crate) struct CavitySolutions {
    cavity: Cavity,
    polynomials: ComplexPolynomials,
    degree: usize,
    elasticity: Elasticity,
}

impl CavitySolutions {
    pub(crate) fn new(
        cavity: Cavity,
        boundary: &Boundary,
        degree: usize,
        elasticity: Elasticity,
    ) -> Self {
        // The polynomials are evaluated at the mirror images too, which for a hole lie within the boundary's.
        let own = |point: Vec2| vector(cavity.zeta(point));
        let mirrored = |point: Vec2| vector(-cavity.zeta(point).conj());
        let maps: &[&dyn Fn(Vec2) -> Vec2] =
            if cavity.shape == CavityShape::Tip { &[&own, &mirrored] } else { &[&own] };
        Self {
            cavity,
            polynomials: ComplexPolynomials::new(&boundary.mapped(maps), degree),
            degree,
            elasticity,
        }
    }
}

impl Basis for CavitySolutions {
    fn count(&self) -> usize {
        self.cavity.solutions_per_degree() * self.degree - 1
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        let (cavity, period) = (self.cavity, self.cavity.solutions_per_degree());
        let places: Vec<Place> =
            points.iter().map(|&[x, y, _]| cavity.place(cavity.zeta(Vec2::new(x, y)))).collect();
        let arguments = places.iter().flat_map(|place| [place.zeta, place.image[0].conj()]);
        let derivatives = self.polynomials.evaluate::<3>(arguments.map(|zeta| [zeta.re, zeta.im]));
        for function in 0..self.count() {
            let rank = place_of(function, if cavity.shape == CavityShape::Tip { 3 } else { 1 });
            let (degree, unit) = (rank / period + 1, unit(rank));
            for (index, place) in places.iter().enumerate() {
                let own = jet(&derivatives, degree, 2 * index);
                let (p, [_, slope, bend]) =
                    (jet(&derivatives, degree, 2 * index + 1).map(|p| p.conj()), place.image);
                let image = [p[0], p[1] * slope, p[2] * slope * slope + p[1] * bend];
                let (phi, chi) = if rank % period < 2 { (own, image) } else { (image, own) };
                let field = place.field(
                    self.elasticity,
                    phi.map(|value| unit * value),
                    [0, 1].map(|order| unit.conj() * chi[order]),
                );
                table.set(function, index, &field.turned(complex(cavity.axis)).state());
            }
        }
    }
}
