//! Mesh files and drawings from other programs, and those that are written here.

mod abaqus;
mod drawings;
mod fuzz;
mod neper;
mod vtk;
mod written;

use trefftz::{Error, Field, Load, Material, Mesh, Model, Physics, Section, Selection, Support};

use crate::common::*;

fn read(content: impl AsRef<[u8]>) -> Result<Mesh, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Mesh::read(&file)
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(in_project("tests/data/formats").join(name)).unwrap()
}

fn text_of(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

/// Each fault is a text, what replaces it, and words of the error. That must be at the line of the change, if it is `located`.
#[track_caller]
fn assert_faults(sound: &str, located: bool, faults: &[(&str, &str, &str)]) {
    for (right, wrong, words) in faults {
        let line = 1 + sound[..sound.find(right).expect(right)].matches('\n').count();
        let error = assert_refused(read(sound.replacen(right, wrong, 1)), words);
        assert!(!located || error.line() == Some(line), "expected line {line} in: {error}");
    }
}

/// Pulls at the end of a bar along x, whose first half has E = 1 and whose second, the group `stiff`, has E = 4.
#[track_caller]
fn assert_bar(mesh: Mesh, length: f64, [held, pulled]: [Selection; 2], stiff: &str) {
    let is_solid = mesh.dimension() == 3;
    let section = |modulus: f64| Section::solid(Material::isotropic(modulus, 0.0));
    let mut model = Model::new(if is_solid { Physics::Solid } else { Physics::PlaneStress }, mesh);
    model
        .section(section(1.0))
        .section(section(4.0).on(stiff))
        .support(Support::clamped(held))
        .load(Load::pressure(-1.0).on(pulled))
        .probe("end", [length, 0.03, if is_solid { 0.5 } else { 0.0 }]);
    let solution = converged(&model);
    assert_eq!(solution.warnings(), [""; 0]);
    assert_relative(probed(&solution, "end", Field::Ux), 0.625 * length, 1e-8);
}
