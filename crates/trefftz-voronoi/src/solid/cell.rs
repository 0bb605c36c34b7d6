//! A polyhedron with what is in it, and the element that it makes.

use std::sync::Arc;

use faer::Mat;
use nalgebra::Matrix3;
use trefftz_core::{Basis, Boundary, Element, Face, FaceFrame, FaceShapes, Frame, Vec3, moments};

use super::eshelby::Eshelby;
use super::expansions::solutions_to;
use super::interface::Particle;
use super::library::Library;
use super::resolution::Rule;
use super::solutions::{Placement, Solutions};
use super::swarm::{Swarm, Unsettled};
use super::theory::{Isotropic, Solid};
use super::wachspress::VertexFrame;

/// Beyond this degree, sums of monomials lose too many digits.
pub const HIGHEST_DEGREE: usize = 21;

/// The kernel's α.
const STABILISATION: f64 = 2.0;

/// A cell whose least extent is this share of its greatest has the polynomials of a sphere.
const ROUND: f64 = 0.55;

/// What is in a cell besides its matrix.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// Nothing.
    Plain,
    /// One inclusion, clear of the faces. Its conditions are met exactly.
    Inclusion(Particle),
    /// Any that are in it, cross its faces or lie near. Each has a uniform strain.
    Swarm(Vec<Particle>),
}

/// The displacements on a cell's faces.
pub enum CellFrame<'a> {
    /// For each face, the values of its own polynomials at its rule's points.
    Faces(Vec<Mat<f64>>),
    /// For each face, the numbers of its corners among the cell's vertices; and whether to collocate.
    Vertices(&'a [Vec<usize>], bool),
}

/// A cell, in coordinates from its [`origin`](Self::origin).
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// The centre of its inclusion, or else its centroid.
    pub origin: Vec3,
    /// Their normals point outwards.
    pub faces: Vec<Face>,
    /// The matrix.
    pub material: Isotropic,
    /// What is in that.
    pub content: Content,
    /// The highest degree of its solutions.
    pub degree: usize,
}

impl Cell {
    /// From faces and inclusions in the model's coordinates.
    pub fn new(faces: &[Face], material: Isotropic, mut content: Content, degree: usize) -> Self {
        let from =
            |origin: Vec3| faces.iter().map(|face| face.translated(-origin)).collect::<Vec<_>>();
        let origin = match &content {
            Content::Inclusion(particle) => particle.ellipsoid.centre,
            _ => {
                let (volume, first, _) = moments(&from(faces[0].corners()[0]));
                faces[0].corners()[0] + first / volume
            }
        };
        match &mut content {
            Content::Plain => {}
            Content::Inclusion(particle) => particle.ellipsoid.centre -= origin,
            Content::Swarm(all) => {
                all.iter_mut().for_each(|particle| particle.ellipsoid.centre -= origin)
            }
        }
        Self { origin, faces: from(origin), material, content, degree }
    }

    /// Its volume, that of its inclusions included.
    pub fn volume(&self) -> f64 {
        moments(&self.faces).0
    }

    /// Its one inclusion.
    pub fn particle(&self) -> Option<&Particle> {
        if let Content::Inclusion(particle) = &self.content { Some(particle) } else { None }
    }

    /// The corners of all faces.
    pub fn corners(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.faces.iter().flat_map(|face| face.corners().iter().copied())
    }

    /// The least and greatest coordinate along a unit vector.
    pub fn range(&self, direction: Vec3) -> [f64; 2] {
        let heights = self.corners().map(|corner| corner.dot(&direction));
        heights
            .fold([f64::INFINITY, -f64::INFINITY], |[low, high], own| [low.min(own), high.max(own)])
    }

    /// Its width along a unit vector.
    pub fn width(&self, direction: Vec3) -> f64 {
        let [low, high] = self.range(direction);
        high - low
    }

    /// Its principal axes about the origin, as columns.
    pub fn principal_axes(&self) -> Matrix3<f64> {
        let (.., second) = moments(&self.faces);
        // The limit keeps a cell of no numbers from being iterated on for ever.
        let eigen = (second / second.trace()).try_symmetric_eigen(1e-14, 100);
        eigen.map_or(Matrix3::identity(), |eigen| eigen.eigenvectors)
    }

    /// The ratio of a traction to the displacement that causes it, on a face.
    pub fn impedance(&self, face: usize) -> f64 {
        self.material.shear * self.degree as f64 / self.width(self.faces[face].normal())
    }

    /// Its own axes and units, and the semi-axes in them of an ellipsoid that resembles it.
    fn placement(&self) -> (Placement, Vec3) {
        let shape = self.particle().map(|particle| particle.ellipsoid);
        let fixed = shape.filter(|shape| !shape.is_sphere()).map(|shape| shape.axes);
        let axes = fixed.unwrap_or_else(|| self.principal_axes());
        let extents = self
            .corners()
            .fold(Vec3::zeros(), |most, corner| most.sup(&axes.tr_mul(&corner).abs()));
        let length = shape.map_or(extents.max(), |shape| shape.semi_axes.max());
        let placement =
            Placement { centre: Vec3::zeros(), axes, length, modulus: self.material.shear };
        if extents.min() > ROUND * extents.max() {
            return (
                Placement { axes: fixed.unwrap_or(Matrix3::identity()), ..placement },
                Vec3::repeat(1.0),
            );
        }
        // Rounded semi-axes let cells share their solutions.
        (placement, extents.map(|extent| (0.5 * (2.0 * (extent / length).log2()).round()).exp2()))
    }

    /// Its homogeneous solutions.
    pub fn solutions(&self, library: &Library) -> Result<Solutions, Unsettled> {
        let ((placement, scale), degree) = (self.placement(), self.degree);
        let expansions = library.complete(scale, self.material, self.particle(), degree);
        let mut solutions =
            Solutions { placement, expansions, count: solutions_to(degree), degree, swarm: None };
        if let Content::Swarm(particles) = &self.content {
            let members =
                particles.iter().map(|&own| Eshelby::new(library, self.material, own)).collect();
            solutions.swarm = Some(Swarm::new(Arc::new(members), self.material, &solutions)?);
        }
        Ok(solutions)
    }

    /// Hands the element to `inspect`. There is a rule for each face.
    pub fn with_element<T>(
        &self,
        (basis, particular): (&Solutions, Option<&Solutions>),
        (frame, rules): (CellFrame<'_>, &[Rule]),
        inspect: impl FnOnce(&Element<'_>) -> T,
    ) -> T {
        let mut boundary = Boundary::default();
        self.faces
            .iter()
            .zip(rules)
            .for_each(|(face, rule)| boundary.add_face(face.normal(), rule));
        let impedance = self.material.shear / self.volume().cbrt();
        let particular: Vec<Box<dyn Basis>> =
            particular.into_iter().map(|own| Box::new(own.clone()) as _).collect();
        let with_frame = |frame: &dyn Frame, stabilisation: f64| {
            inspect(&Element {
                theory: &Solid,
                boundary: &boundary,
                basis,
                particular: &particular,
                frame,
                impedance: &[impedance; 3],
                stabilisation,
            })
        };
        match frame {
            CellFrame::Faces(values) => {
                let of_face = |(face, values)| FaceShapes {
                    values,
                    firmness: self.impedance(face) / impedance,
                };
                let faces: Vec<FaceShapes> = values.into_iter().enumerate().map(of_face).collect();
                with_frame(
                    &FaceFrame { boundary: &boundary, faces: &faces, components: 3 },
                    STABILISATION,
                )
            }
            CellFrame::Vertices(corners, is_collocated) => {
                // The paper has none. A trace of it holds the modes of very short edges, which the solutions cannot see.
                with_frame(
                    &VertexFrame { faces: &self.faces, corners, is_collocated },
                    1e-2 * STABILISATION,
                )
            }
        }
    }
}
