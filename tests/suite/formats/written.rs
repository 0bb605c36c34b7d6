//! Meshes that are written and read again.

use trefftz::{Contour, Outline};

use super::*;

fn copies(mesh: &Mesh) -> [Mesh; 3] {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["a.msh", "a.json", "a.vtu"].map(|name| folder.path().join(name));
    mesh.write_gmsh(&paths[0])
        .and(mesh.write_json(&paths[1]))
        .and(mesh.write_vtu(&paths[2]))
        .unwrap();
    paths.map(|path| Mesh::read(path).unwrap())
}

#[test]
fn groups_and_curved_sides_are_kept() {
    for copy in copies(&Mesh::read(in_project("meshes/disc.msh")).unwrap()) {
        assert_eq!((copy.node_count(), copy.cell_count()), (417, 116));
        assert_eq!(copy.group_names(), ["centre", "hub", "joint", "rim", "whole plate"]);
        assert_near(copy.measure(), 3.141_561_970_631_57, 1e-12);
        let solution = thin(copy, 4)
            .support(Support::clamped("rim"))
            .load(Load::pressure(1.0).on("whole plate"))
            .solve();
        assert_relative(value(&solution.unwrap(), Field::W, [0.0, 0.0]), 1.0 / 64.0, 1e-4);
    }
    for copy in copies(&Mesh::read(in_project("tests/data/sector.msh")).unwrap()) {
        assert_eq!(copy.cell_count(), 26);
        assert_near(copy.measure(), 2.666_652_593_431_23, 1e-12);
    }
}

#[test]
fn polygons_and_polyhedra_stay_joined_when_they_are_split() {
    for copy in copies(&read(sample("strip-51.vtk")).unwrap()) {
        assert_bar(copy, 0.2, ["mat id 7".into(), Selection::x(0.2)], "mat id 2");
    }
    for copy in ["block.vtu", "block-meshio.vtu"]
        .iter()
        .flat_map(|name| copies(&read(sample(name)).unwrap()))
    {
        assert_bar(copy, 2.0, [0.0, 2.0].map(Selection::x), "mat id 2");
    }
    for copy in copies(&odd_polygons()) {
        assert_near(copy.measure(), 1.0, 1e-14);
        assert_eq!(
            thin(copy, 3)
                .support(Support::clamped("boundary"))
                .load(Load::pressure(1.0))
                .solve()
                .unwrap()
                .warnings(),
            [""; 0]
        );
    }
}

#[test]
fn the_arcs_of_an_outline_come_back_as_arcs() {
    let disc = Model::new(Physics::Kirchhoff, Outline::new(Contour::circle([0.0, 0.0], 1.0)));
    for copy in copies(&disc.mesh().unwrap()) {
        let mut model = thin(copy, 4);
        model
            .tolerance(1e-7)
            .support(Support::clamped("outline"))
            .load(Load::pressure(1.0))
            .probe("centre", [0.0, 0.0]);
        assert_relative(probed(&converged(&model), "centre", Field::W), 1.0 / 64.0, 1e-7);
    }
}

#[test]
fn names_stay_text_and_a_refusal_keeps_the_earlier_file() {
    let named = |name: &str| {
        from_json(
            &serde_json::json!({ "points": [[0, 0], [1, 0], [0, 1]], "cells": { "triangle": [[0, 1, 2]] }, "cell_sets": { name: [[0]] } }),
        )
    };
    for name in ["Süd <a> & 'b' ]]>", "element", "$EndPhysicalNames"] {
        copies(&named(name)).iter().for_each(|copy| assert_eq!(copy.group_names(), [name]));
    }
    let (mesh, file) = (named("\"/><a\u{1}"), tempfile::NamedTempFile::new().unwrap());
    mesh.write_vtu(&file).unwrap();
    assert_refused(mesh.write_gmsh(&file), "cannot hold");
    assert_eq!(Mesh::read(&file).unwrap().group_names(), ["\"/><a\\u{1}"]);
}
