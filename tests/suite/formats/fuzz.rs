//! Seeded mutations of every format. `MESH_MUTATIONS=100000` makes a long run of it.

use std::time::Instant;

use super::*;

const WORDS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "42",
    "1e308",
    "1e-300",
    "nan",
    "0.5",
    "4294967295",
    "9223372036854775807",
    "",
    "*",
    ",",
    "é",
];

fn mutated(mut bytes: Vec<u8>, random: &mut fastrand::Rng) -> Vec<u8> {
    for _ in 0..random.usize(1..4) {
        let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        let around = |at: usize, is_part: fn(&u8) -> bool| {
            let start = at - bytes[..at].iter().rev().take_while(|own| is_part(own)).count();
            start..at + bytes[at..].iter().take_while(|own| is_part(own)).count()
        };
        let word =
            |at: usize| around(at, |own| own.is_ascii_alphanumeric() || b".-+_".contains(own));
        let line = |at: usize| around(at, |own| *own != b'\n');
        let (range, new) = match random.usize(..12) {
            0 => (at..at + 1, vec![random.u8(..)]),
            1 => (at..at + 1, vec![bytes[at] ^ 1 << random.u8(..8)]),
            2 => (at..at + 1, vec![random.u8(b'0'..=b'9')]),
            3 => (
                at..bytes.len().min(at + random.usize(1..9)),
                vec![[0, 255][random.usize(..2)]; random.usize(..9)],
            ),
            4 => (at + 1..bytes.len(), Vec::new()),
            5 => (line(at), Vec::new()),
            6 => (line(at), bytes[line(other)].to_vec()),
            7 | 8 => (word(at), bytes[word(other)].to_vec()),
            _ => (word(at), WORDS[random.usize(..WORDS.len())].into()),
        };
        bytes.splice(range, new);
        bytes.extend(bytes.is_empty().then_some(0));
    }
    bytes
}

/// A mesh that is read has a size, is written and read again, and can be checked for a solve.
fn try_out(bytes: &[u8], is_thorough: bool) {
    let mesh = match read(bytes) {
        Ok(mesh) => mesh,
        Err(error) => {
            return assert!(error.file().is_some() && !error.message().is_empty(), "{error}");
        }
    };
    assert!(mesh.measure().is_finite() && mesh.cell_count() > 0);
    if is_thorough && mesh.cell_count() < 1000 {
        let file = tempfile::NamedTempFile::new().unwrap();
        for write in [Mesh::write_gmsh, Mesh::write_json, Mesh::write_vtu] {
            assert!(
                write(&mesh, file.path()).is_err()
                    || Mesh::read(&file).unwrap().measure().is_finite()
            );
        }
        let mut model =
            if mesh.dimension() == 3 { solid(mesh) } else { sheet(Physics::PlaneStress, mesh, NU) };
        _ = model.order(1).support(Support::clamped("boundary")).check();
    }
}

fn survives(samples: impl IntoIterator<Item = impl Into<Vec<u8>>>) {
    let samples: Vec<Vec<u8>> = samples.into_iter().map(Into::into).collect();
    samples.iter().for_each(|own| _ = read(own).unwrap());
    for seed in 0..std::env::var("MESH_MUTATIONS").map_or(200, |own| own.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (bytes, start) =
            (mutated(samples[random.usize(..samples.len())].clone(), &mut random), Instant::now());
        let outcome = std::panic::catch_unwind(|| try_out(&bytes, seed % 8 == 0));
        assert!(
            outcome.is_ok() && start.elapsed().as_secs() < 60,
            "seed {seed}:\n{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

fn in_files(paths: &[&str]) -> Vec<Vec<u8>> {
    paths.iter().map(|path| std::fs::read(in_project(path)).unwrap()).collect()
}

#[test]
fn gmsh() {
    survives(in_files(&[
        "meshes/specimen.msh",
        "tests/data/disc-22.msh",
        "tests/data/disc-22-binary.msh",
        "tests/data/disc-41-binary.msh",
    ]));
}

#[test]
fn json() {
    let tagged = r#"{"points": [[0, 0], [1, 0], [0, 1]], "cells": {"triangle": [[0, 1, 2]], "line": [[0, 1]]}, "point_sets": {"a": [1]},
        "cell_data": {"gmsh:physical": {"line": [4]}}, "field_data": {"root": [4, 1]}}"#;
    let file = tempfile::NamedTempFile::new().unwrap();
    read(sample("block.vtu")).unwrap().write_json(&file).unwrap();
    survives([
        tagged.into(),
        std::fs::read(file).unwrap(),
        sample("block-hex.json"),
        sample("block-tet.json"),
    ]);
}

#[test]
fn legacy_vtk() {
    let files = vtk::STRIPS[..4].iter().chain(&vtk::BLOCKS[..1]).map(|name| sample(name));
    survives(files.chain(vtk::DATASETS.map(|own| vtk::legacy(own).into())));
}

#[test]
fn xml_vtk() {
    survives(vtk::STRIPS[4..].iter().chain(&vtk::BLOCKS[1..3]).map(|name| sample(name)));
}

#[test]
fn abaqus() {
    let solid = "*SYSTEM\n0,0,0,1,0,0\n0,1,0\n*NODE,SYSTEM=C,NSET=A\n1,0,0,0\n2,1,0,0\n3,1,90,0\n4,0,0,1\n*ELEMENT,TYPE=C3D8,ELSET=E\n1,1,2,3,3,4,4,4,4\n\
        *ELEMENT,TYPE=B32\n2,1,2,3\n*ELEMENT,TYPE=MASS\n3,1\n*NSET,NSET=B,ELSET=E\n*SURFACE,NAME=S\nE,\n1,S3\n*SURFACE,NAME=N,TYPE=NODE\nA\n";
    survives([abaqus::BAR, solid]);
}

#[test]
fn neper() {
    survives([neper::bricks(3, "3.5", ""), neper::oriented(("3.4", "rtheta", "0 0 1 30"))]);
}

#[test]
fn dxf() {
    let small = drawings::drawing(
        &["BLOCK 0 2 b 10 0 20 0", "CIRCLE 0 10 0 20 0 40 0.2", "ENDBLK 0"],
        &[
            "LWPOLYLINE slab 70 1 10 0 20 0 42 0.3 10 9 20 0 10 9 20 8",
            "INSERT columns 2 b 10 6 20 2 50 9 70 2 44 1.5",
            "ARC walls 10 5 20 1 40 1 50 0 51 90 230 1",
            "SOLID holes 10 7 20 4 11 8 21 4 12 7 22 5 13 8 23 5",
        ],
    );
    survives(
        [small.into(), sample(drawings::PLANS[1])]
            .into_iter()
            .chain(in_files(&["examples/plan.dxf"])),
    );
}
