//! Polyhedral cells in the conformance suite, and their solutions on an inclusion's surface.

use nalgebra::{Matrix3, Rotation3, Vector6};
use trefftz_core::conformance::{Shapes, Subject, Trial, check, check_with_short_side};
use trefftz_core::{Basis, Element, Ellipsoid, Face, FacePolynomials, Point, Table, Vec3};
use trefftz_voronoi::solid::{
    Cell, CellFrame, CellLoad, Content, HIGHEST_DEGREE, Isotropic, Library, Particle, Rule, State,
    Substance, VOIGT, sphere_rule, strain_tensor, stress_tensor,
};

const MATRIX: Isotropic = Isotropic { lame: 1.4, shear: 0.8 };
const STIFF: Substance = Substance::Solid(Isotropic { lame: 2.5, shear: 5.0 });
const KINDS: [Substance; 3] = [Substance::Void, Substance::Rigid, STIFF];
/// Triaxial, a sphere, both spheroids, and nearly equal axes.
const SHAPES: [[f64; 3]; 5] =
    [[0.6, 1.0, 0.35], [1.0; 3], [0.4, 0.4, 1.0], [1.0, 0.2, 1.0], [1.0, 1.0 - 1e-9, 1.0 - 3e-9]];
const FORCE: Vec3 = Vec3::new(0.3, -1.1, 0.6);

fn skew() -> Matrix3<f64> {
    Rotation3::from_euler_angles(0.4, -0.9, 1.3).into_inner()
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Faces(usize),
    Vertices { is_collocated: bool },
}

#[derive(Debug)]
struct Polyhedron {
    kind: Kind,
    degree: usize,
    inclusion: Option<(Substance, [f64; 3])>,
    is_enhanced: bool,
}

/// The trial's polygon as the base of a leaning frustum: its vertices, and the corners of its faces.
fn frustum(trial: &Trial) -> (Vec<Vec3>, Vec<Vec<usize>>) {
    let (centre, count) = (trial.polygon.centre(), trial.reversed.len());
    let lean = Rotation3::from_euler_angles(0.0, 0.0, trial.rotation) * Vec3::new(0.1, 0.05, 0.5);
    let base = trial.polygon.corners().map(|corner| (corner - centre).push(-0.4 * trial.length));
    let top = base.clone().map(|corner| 0.8 * corner.xy().push(0.0) + trial.length * lean);
    let shift = centre.push(0.0);
    let sides = (0..count).map(|i| vec![i, (i + 1) % count, count + (i + 1) % count, count + i]);
    let mut faces: Vec<Vec<usize>> =
        sides.chain([(0..count).rev().collect(), (count..2 * count).collect()]).collect();
    faces.iter_mut().zip(&trial.reversed).for_each(|(face, &other)| face.rotate_left(other.into()));
    (base.chain(top).map(|vertex| skew() * (vertex + shift)).collect(), faces)
}

impl Subject for Polyhedron {
    fn shapes(&self) -> Shapes {
        Shapes {
            corners: if self.inclusion.is_some() { 4..=6 } else { 3..=7 },
            irregular: false,
            curved: false,
        }
    }

    fn build(&self, trial: &Trial, inspect: &mut dyn FnMut(&Element<'_>)) {
        let (vertices, corners) = frustum(trial);
        let face =
            |corners: &Vec<usize>| Face::new(corners.iter().map(|&own| vertices[own]).collect());
        let faces: Vec<Face> = corners.iter().map(face).collect();
        let scaled = |Isotropic { lame, shear }| {
            let unit = trial.force / trial.length.powi(2);
            Isotropic { lame: unit * lame, shear: unit * shear }
        };
        let turn =
            skew() * Rotation3::from_euler_angles(0.0, 0.0, trial.rotation) * skew().transpose();
        let centre = Cell::new(&faces, MATRIX, Content::Plain, 1).origin;
        let room =
            faces.iter().map(|face| -face.plane().height_of(centre)).fold(f64::MAX, f64::min);
        let content = self.inclusion.map_or(Content::Plain, |(substance, semi_axes)| {
            let axes = turn * skew().transpose();
            let particle = Particle {
                ellipsoid: Ellipsoid {
                    centre,
                    semi_axes: 0.7 * room * Vec3::from(semi_axes),
                    axes,
                },
                substance: if let Substance::Solid(own) = substance {
                    Substance::Solid(scaled(own))
                } else {
                    substance
                },
            };
            if self.is_enhanced {
                Content::Swarm(vec![particle])
            } else {
                Content::Inclusion(particle)
            }
        });
        let (cell, library) =
            (Cell::new(&faces, scaled(MATRIX), content, self.degree), Library::default());
        let basis = cell.solutions(&library).unwrap();
        let force = turn * FORCE * trial.force / trial.length.powi(3);
        let load =
            CellLoad { force: Box::new(|_| [force, 2.0 * force]), is_uniform: true, pressure: 0.0 };
        let particular = cell.particular(&basis, &[load]).unwrap();
        let rule = |(index, face): (usize, &Face)| match self.kind {
            Kind::Faces(order) if self.is_enhanced => face.exact_rule(50 + order),
            Kind::Faces(order) => cell.rule(index, order, 13.0),
            Kind::Vertices { .. } => face.exact_rule(70),
        };
        let rules: Vec<Rule> = cell.faces.iter().enumerate().map(rule).collect();
        let frame = match self.kind {
            Kind::Faces(order) => {
                let values = |(face, rule): (&Face, &Rule)| {
                    FacePolynomials::new(face, order).values(rule.iter().map(|entry| entry.0))
                };
                CellFrame::Faces(cell.faces.iter().zip(&rules).map(values).collect())
            }
            Kind::Vertices { is_collocated } => CellFrame::Vertices(&corners, is_collocated),
        };
        // A load's vector depends on which particular solution it has, and so on the axes of a nearly round cell.
        let particular = (self.inclusion.is_none() && matches!(self.kind, Kind::Faces(_)))
            .then_some(&particular.solutions);
        cell.with_element((&basis, particular), (frame, &rules), inspect);
    }

    fn residuals(&self, state: &[f64], gradient: &[Vec<f64>; 3], load: Option<usize>) -> Vec<f64> {
        let strain = VOIGT.map(|[i, j]| gradient[j][i] + if i == j { 0.0 } else { gradient[i][j] });
        let law =
            MATRIX.stiffness() * Vector6::from(strain) - Vector6::from_column_slice(&state[3..]);
        let slope = |axis: usize| {
            stress_tensor(&Vector6::from_column_slice(&gradient[axis][3..]))
                .column(axis)
                .into_owned()
        };
        let balance = (0..3).map(slope).sum::<Vec3>() + f64::from(load.is_some()) * FORCE;
        law.iter().chain(&balance).copied().collect()
    }

    fn patch_fields(&self) -> Option<Box<dyn Basis>> {
        let is_uniform = self.inclusion.is_none_or(|own| own.0 == Substance::Solid(MATRIX));
        // Collocation gives the uniform field, but only nearly its forces.
        let is_collocated = matches!(self.kind, Kind::Vertices { is_collocated: true });
        (is_uniform && !is_collocated).then(|| Box::new(UniformStrains) as _)
    }
}

/// Each unit strain, on top of a rigid motion.
struct UniformStrains;

impl Basis for UniformStrains {
    fn count(&self) -> usize {
        6
    }

    fn evaluate(&self, points: &[Point], table: &mut Table<'_>) {
        for (field, strain) in (0..6).map(|own| (own, Vector6::ith(own, 1.0))) {
            for (index, point) in points.iter().map(|&point| Vec3::from(point)).enumerate() {
                let displacement = strain_tensor(&strain) * point + FORCE.cross(&point) + FORCE;
                table.set(
                    field,
                    index,
                    &[displacement.as_slice(), (MATRIX.stiffness() * strain).as_slice()].concat(),
                );
            }
        }
    }
}

fn run(subject: &Polyhedron, seeds: u64) {
    let first = 100 * subject.degree as u64;
    check(subject, first..first + seeds).unwrap_or_else(|failure| panic!("{subject:?}, {failure}"));
}

#[test]
fn plain_polyhedra_conform() {
    for (order, degree) in [(1, 2), (1, 4), (2, 5), (4, 8)] {
        let subject =
            Polyhedron { kind: Kind::Faces(order), degree, inclusion: None, is_enhanced: false };
        run(&subject, 4);
        check_with_short_side(&subject, 0..2, 1e-4)
            .unwrap_or_else(|failure| panic!("{subject:?}, {failure}"));
    }
}

#[test]
fn polyhedra_around_every_kind_and_shape_of_inclusion_conform() {
    for substance in KINDS.into_iter().chain([Substance::Solid(MATRIX)]) {
        for shape in SHAPES {
            run(
                &Polyhedron {
                    kind: Kind::Faces(2),
                    degree: 4,
                    inclusion: Some((substance, shape)),
                    is_enhanced: false,
                },
                1,
            );
        }
    }
}

#[test]
fn both_forms_of_the_wachspress_frame_conform() {
    for is_collocated in [false, true] {
        for inclusion in [None, Some((STIFF, SHAPES[0])), Some((Substance::Void, SHAPES[1]))] {
            run(
                &Polyhedron {
                    kind: Kind::Vertices { is_collocated },
                    degree: 4,
                    inclusion,
                    is_enhanced: false,
                },
                1,
            );
        }
    }
}

#[test]
fn enhanced_polyhedra_conform() {
    for substance in KINDS.into_iter().chain([Substance::Solid(MATRIX)]) {
        run(
            &Polyhedron {
                kind: Kind::Faces(1),
                degree: 3,
                inclusion: Some((substance, SHAPES[0])),
                is_enhanced: true,
            },
            1,
        );
    }
}

/// The worst mismatch on the surface of every solution and of a load's, each over that solution's size on the faces.
fn mismatch(substance: Substance, semi_axes: [f64; 3], degree: usize) -> f64 {
    let ellipsoid = Ellipsoid { centre: Vec3::zeros(), semi_axes: semi_axes.into(), axes: skew() };
    let wall = |index: usize| {
        let (axis, sign) = (index / 2, [-1.0, 1.0][index % 2]);
        let corner = |[s, t]: [f64; 2]| {
            let own = Vec3::ith(axis, sign)
                + Vec3::ith((axis + 1) % 3, s)
                + Vec3::ith((axis + 2) % 3, sign * t);
            ellipsoid.axes * own.component_mul(&ellipsoid.semi_axes.add_scalar(0.1))
        };
        Face::new([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(corner).to_vec())
    };
    let content = Content::Inclusion(Particle { ellipsoid, substance });
    let cell = Cell::new(&[0, 1, 2, 3, 4, 5].map(wall), MATRIX, content, degree);
    let basis = cell.solutions(&Library::default()).unwrap();
    let pressure = f64::from(substance == Substance::Void);
    let force = Box::new(|at: Vec3| [FORCE * (1.0 + at.x * at.y), FORCE.zyx() * at.z]);
    let loaded =
        cell.particular(&basis, &[CellLoad { force, is_uniform: false, pressure }]).unwrap();
    let on_ball: Vec<Vec3> = sphere_rule(5).iter().map(|entry| skew() * entry.0).collect();
    let points: Vec<Vec3> = on_ball.iter().map(|&point| ellipsoid.from_ball(point)).collect();
    let mut worst = 0.0_f64;
    for (solutions, pressure) in [(&basis, 0.0), (&loaded.solutions, pressure)] {
        let far =
            solutions.states(&cell.corners().chain(points.iter().copied()).collect::<Vec<_>>());
        let sides =
            solutions.states(&points).into_iter().zip(solutions.within().unwrap().states(&points));
        for ((outer, inner), far) in sides.zip(far) {
            let size = far.iter().map(|state: &State| state.stress.amax()).fold(0.0, f64::max);
            for ((outer, inner), &point) in outer.iter().zip(&inner).zip(&on_ball) {
                let normal = ellipsoid.normal(point);
                let rest = match substance {
                    Substance::Void => (outer.traction(normal) + pressure * normal).amax(),
                    Substance::Rigid => inner.stress.amax(),
                    Substance::Solid(_) => (outer.traction(normal) - inner.traction(normal)).amax(),
                };
                worst = worst.max((rest + (outer.displacement - inner.displacement).amax()) / size);
                assert!(size.is_finite() && rest.is_finite());
            }
        }
    }
    worst
}

#[test]
fn every_solution_meets_the_conditions_on_the_surface() {
    for substance in KINDS {
        for shape in SHAPES.into_iter().chain([[1.0, 0.01, 0.7], [0.02, 1.0, 0.03]]) {
            let worst = mismatch(substance, shape, 9);
            assert!(worst < 1e-9, "{substance:?}, {shape:?}: {worst:e}");
        }
    }
    for shape in &SHAPES[..2] {
        let worst = mismatch(STIFF, *shape, HIGHEST_DEGREE);
        assert!(worst < 1e-11, "{shape:?}: {worst:e}");
    }
}
