//! Meshes, models and assertions that the tests share.

use std::path::{Path, PathBuf};

use nalgebra::{Matrix3, Matrix6, Vector6};
use trefftz::{
    Error, Field, Geometry, GridShape, Material, Mesh, Model, Physics, Section, Solution, Value,
};

pub(crate) const NU: f64 = 0.3;

pub(crate) fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

pub(crate) fn rectangle(width: f64, height: f64) -> [[f64; 2]; 4] {
    [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]]
}

pub(crate) fn square(cells: usize) -> Mesh {
    Mesh::grid(rectangle(1.0, 1.0), [cells, cells], GridShape::Quad).unwrap()
}

/// The unit square in quadrilaterals, its inner nodes moved at random, then mapped by `place`.
/// Every other cell runs clockwise.
pub(crate) fn distorted(cells: usize, place: impl Fn([f64; 2]) -> [f64; 2]) -> Mesh {
    let mut random = fastrand::Rng::with_seed(7);
    let mut coordinate = |index: usize| {
        (index as f64 + if index.is_multiple_of(cells) { 0.0 } else { 0.5 * random.f64() - 0.25 })
            / cells as f64
    };
    let row = cells + 1;
    let points: Vec<[f64; 2]> = (0..row * row)
        .map(|node| place([coordinate(node % row), coordinate(node / row)]))
        .collect();
    let quad = |cell: usize| {
        let node = cell / cells * row + cell % cells;
        if cell.is_multiple_of(2) {
            [node, node + 1, node + row + 1, node + row]
        } else {
            [node, node + row, node + row + 1, node + 1]
        }
    };
    Mesh::polygons(&points, &(0..cells * cells).map(quad).collect::<Vec<_>>()).unwrap()
}

/// The unit square as a U, the triangle and pentagon in its notch, and a strip with a corner in line.
pub(crate) fn odd_polygons() -> Mesh {
    let points = [
        [0., 0.],
        [1., 0.],
        [1., 0.8],
        [0.7, 0.8],
        [0.65, 0.3],
        [0.3, 0.35],
        [0.25, 0.8],
        [0., 0.8],
        [1., 1.],
        [0., 1.],
        [0.5, 0.8],
    ];
    let cells: [&[usize]; 4] =
        [&[0, 1, 2, 3, 4, 5, 6, 7], &[4, 3, 10], &[4, 10, 6, 5], &[7, 6, 10, 3, 2, 8, 9]];
    Mesh::polygons(&points, &cells).unwrap()
}

/// Reads a mesh in meshio's layout.
pub(crate) fn from_json(mesh: &serde_json::Value) -> Mesh {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mesh.json"), mesh.to_string()).unwrap();
    Mesh::read(folder.path().join("mesh.json")).unwrap()
}

/// A model of E = 1 and unit thickness.
pub(crate) fn sheet(physics: Physics, geometry: impl Into<Geometry>, poisson: f64) -> Model {
    let mut model = Model::new(physics, geometry);
    model.section(Section::new(Material::isotropic(1.0, poisson), 1.0));
    model
}

/// A function of x and y.
pub(crate) fn of_xy(function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Value {
    Value::function(move |[x, y, _]| function(x, y))
}

#[track_caller]
pub(crate) fn converged(model: &Model) -> Solution {
    let solution = model.solve().unwrap();
    assert!(solution.meets_tolerance(), "{:?}", solution.warnings());
    solution
}

#[track_caller]
pub(crate) fn probed(solution: &Solution, probe: &str, field: Field) -> f64 {
    solution.case("default").unwrap().probe(probe).unwrap().get(field).unwrap()
}

/// A section with D = 1.
pub(crate) fn unit_section(thickness: f64) -> Section {
    Section::new(Material::isotropic(12.0 * (1.0 - NU * NU) / thickness.powi(3), NU), thickness)
}

pub(crate) fn thin(mesh: Mesh, order: usize) -> Model {
    let mut model = Model::new(Physics::Kirchhoff, mesh);
    model.section(unit_section(0.01)).order(order);
    model
}

pub(crate) fn thick(mesh: Mesh, thickness: f64) -> Model {
    let mut model = Model::new(Physics::Mindlin, mesh);
    model.section(unit_section(thickness)).timoshenko_elements();
    model
}

#[track_caller]
pub(crate) fn value(solution: &Solution, field: Field, at: [f64; 2]) -> f64 {
    solution.case("default").unwrap().at(at).unwrap().get(field).unwrap()
}

/// fz, tx and ty.
#[track_caller]
pub(crate) fn reaction(solution: &Solution, name: &str) -> [f64; 3] {
    let reaction = solution.case("default").unwrap().reaction(name).unwrap();
    [reaction.force()[2], reaction.moment()[0], reaction.moment()[1]]
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is {:.1e} from {expected}, more than {tolerance:.1e}",
        (found - expected).abs()
    );
}

#[track_caller]
pub(crate) fn assert_relative(found: f64, expected: f64, tolerance: f64) {
    assert_near(found, expected, tolerance * expected.abs());
}

#[track_caller]
pub(crate) fn assert_refused<T>(outcome: Result<T, Error>, words: &str) -> Error {
    let Err(error) = outcome else { panic!("expected an error with `{words}`") };
    assert!(error.to_string().contains(words), "expected `{words}` in: {error}");
    error
}

#[track_caller]
pub(crate) fn assert_warns(solution: &Solution, words: &str) {
    assert!(
        solution.warnings().iter().any(|warning| warning.contains(words)),
        "expected `{words}` in {:?}",
        solution.warnings()
    );
}

/// A solid's stresses in Voigt's order.
pub(crate) const STRESSES: [Field; 6] =
    [Field::Sxx, Field::Syy, Field::Szz, Field::Syz, Field::Sxz, Field::Sxy];

/// From strains to stresses, by Young's modulus and Poisson's ratio.
pub(crate) fn isotropic_law([modulus, poisson]: [f64; 2]) -> Matrix6<f64> {
    let compliance = Matrix6::from_fn(|i, j| match (i.max(j) < 3, i == j) {
        (true, true) => 1.0,
        (true, false) => -poisson,
        (false, is_own) => f64::from(is_own) * 2.0 * (1.0 + poisson),
    });
    modulus * compliance.try_inverse().unwrap()
}

pub(crate) fn stress_tensor(own: &Vector6<f64>) -> Matrix3<f64> {
    Matrix3::new(own.x, own.b, own.a, own.b, own.y, own.w, own.a, own.w, own.z)
}

pub(crate) fn strain_tensor(own: &Vector6<f64>) -> Matrix3<f64> {
    0.5 * (stress_tensor(own) + Matrix3::from_diagonal(&own.xyz()))
}

/// The engineering strains of a displacement's gradient.
pub(crate) fn strains(own: &Matrix3<f64>) -> Vector6<f64> {
    Vector6::new(own.m11, own.m22, own.m33, own.m23 + own.m32, own.m13 + own.m31, own.m12 + own.m21)
}

/// A solid of E = 1000 and ν = 0.3, with a density of 2.
pub(crate) fn solid(geometry: impl Into<Geometry>) -> Model {
    let mut model = Model::new(Physics::Solid, geometry);
    model.section(Section::solid(Material::isotropic(1000.0, NU).density(2.0)));
    model
}

/// The unit cube in two layers of tetrahedra.
pub(crate) fn layers() -> Mesh {
    Mesh::read(in_project("tests/data/layers.msh")).unwrap()
}
