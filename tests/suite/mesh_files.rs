//! Reading meshes, sound and faulty.

use trefftz::{Error, Field, Load, Mesh, Support};

use crate::common::*;

fn read(content: impl AsRef<[u8]>) -> Result<Mesh, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Mesh::read(&file)
}

const DISCS: [&str; 4] = [
    "meshes/disc.msh",
    "tests/data/disc-41-binary.msh",
    "tests/data/disc-22.msh",
    "tests/data/disc-22-binary.msh",
];

/// Gaps in the tags, an unused node, a clockwise cell, a cell listed twice, and a group without a name.
const UNTIDY: &str = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 5 \"all\"\n2 6 \"Süd\"\n$EndPhysicalNames\n\
$Comments\nanything\n$EndComments\n$Nodes\n6\n10 0 0 0\n20 1 0 0\n7 1 1 0\n400 0 1 0\n5 9 9 9\n6 2 0.5 0\n$EndNodes\n\
$Elements\n4\n1 1 2 3 1 10 400\n8 3 2 5 1 10 20 7 400\n9 2 2 5 1 20 7 6\n11 2 2 6 1 20 7 6\n$EndElements\n";

#[test]
fn all_gmsh_formats_give_what_gmsh_measures() {
    for file in DISCS {
        let mesh = Mesh::read(in_project(file)).unwrap();
        assert_eq!((mesh.node_count(), mesh.cell_count()), (417, 116), "{file}");
        assert_eq!(mesh.group_names(), ["centre", "hub", "joint", "rim", "whole plate"]);
        assert_near(mesh.measure(), 3.141_561_970_631_57, 1e-12);
        let mut model = thin(mesh, 4);
        let solution = model
            .support(Support::clamped("rim"))
            .load(Load::pressure(1.0).on("whole plate"))
            .solve()
            .unwrap();
        assert_relative(value(&solution, Field::W, [0.0, 0.0]), 1.0 / 64.0, 1e-4);
    }
    let solid = Mesh::read(in_project("tests/data/sector.msh")).unwrap();
    assert_eq!((solid.dimension(), solid.cell_count()), (3, 26));
    assert_near(solid.measure(), 2.666_652_593_431_23, 1e-12);
    assert_refused(thin(solid, 4).solve(), "needs a surface mesh");
}

#[test]
fn an_untidy_file_is_read_in_any_encoding() {
    let wide: Vec<u8> =
        format!("\u{feff}{UNTIDY}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> =
        UNTIDY.replace('\n', "\r\n").chars().map(|character| character as u8).collect();
    for bytes in [UNTIDY.as_bytes(), &wide, &latin] {
        let mesh = read(bytes).unwrap();
        assert_eq!(
            (mesh.node_count(), mesh.cell_count(), mesh.measure(), mesh.group_names()),
            (6, 2, 1.5, vec!["Süd", "all"])
        );
        let solution = thin(mesh, 4)
            .support(Support::clamped("line 3"))
            .load(Load::pressure(1.0).on("Süd"))
            .solve()
            .unwrap();
        assert_near(reaction(&solution, "unnamed")[0], -0.5, 1e-11);
    }
}

#[test]
fn faults_in_a_gmsh_file_name_their_line() {
    let faults = [
        ("2.2 0 8", "4 0 8", "format 4", 2),
        ("20 1 0 0", "20 1,0 0 0", "found `1,0`", 15),
        ("20 1 0 0", "20 nan 0 0", "not a usable coordinate", 15),
        ("400 0 1 0", "7 0 1 0", "node 7 is defined twice", 17),
        ("$Nodes\n6", "$Nodes\n999999999999", "holds less", 20),
        ("9 2 2 5 1 20 7 6", "9 2 2 5 1 20 7 66", "node 66", 25),
        ("9 2 2 5 1 20 7 6", "9 21 2 5 1 20 7 6", "first and second order", 25),
        ("9 2 2 5 1 20 7 6", "9 2 2 5 1 20 7 6 5", "wrong number of values", 25),
        ("$Elements\n4", "$Elements\n3", "holds more", 26),
    ];
    for (right, wrong, words, line) in faults {
        assert_eq!(
            assert_refused(read(UNTIDY.replace(right, wrong)), words).line(),
            Some(line),
            "{words}"
        );
    }
    let lines_only = UNTIDY.split("$Elements").next().unwrap().to_owned()
        + "$Elements\n1\n1 1 2 3 1 10 400\n$EndElements\n";
    assert_refused(read(lines_only), "add a physical surface");
}

#[test]
fn a_damaged_file_is_an_error_or_a_mesh_and_never_a_panic() {
    let mut random = fastrand::Rng::with_seed(5);
    for file in DISCS {
        let bytes = std::fs::read(in_project(file)).unwrap();
        for _ in 0..40 {
            assert!(read(&bytes[..random.usize(..bytes.len() - 20)]).is_err());
            let mut changed = bytes.clone();
            changed[random.usize(..bytes.len())] =
                if random.bool() { random.u8(..) } else { random.u8(b'0'..=b'9') };
            if let Ok(solution) = read(changed).and_then(|mesh| {
                thin(mesh, 3).support(Support::clamped("rim")).load(Load::pressure(1.0)).solve()
            }) {
                assert!(solution.case("default").unwrap().equilibrium_error() < 1e-3);
            }
        }
    }
}

#[test]
fn meshio_json_is_read_in_its_three_layouts() {
    let (quad, line) = ("[[0, 1, 2, 3]]", "[[3, 0], [1, 2]]");
    let layouts = [
        format!(
            r#""cells": [{{"type": "line", "data": {line}}}, {{"type": "quad", "data": {quad}}}], "cell_sets": {{"root": [[0], null], "gmsh:bounding_entities": [[-9], []]}}"#
        ),
        format!(
            r#""cells": [["line", {line}], ["polygon", {quad}]], "cell_data": {{"gmsh:physical": [[4, 0], [0]]}}, "field_data": {{"root": [4, 1]}}"#
        ),
        format!(
            r#""cells": {{"quad": {quad}, "line": {line}}}, "cell_sets": {{"root": {{"line": [0.0]}}}}"#
        ),
    ];
    let file = |rest: &str| format!(r#"{{"points": [[0, 0], [2, 0, 0], [2, 1], [0, 1]], {rest}}}"#);
    for layout in &layouts {
        let mesh = read(file(layout)).unwrap();
        assert_eq!((mesh.cell_count(), mesh.measure(), mesh.group_names()), (1, 2.0, vec!["root"]));
        let solution = thin(mesh, 4)
            .support(Support::clamped("root"))
            .load(Load::pressure(1.0))
            .solve()
            .unwrap();
        assert_near(reaction(&solution, "unnamed")[2], 2.0, 1e-10);
    }
    assert_refused(read(file(r#""cells": {"quad": [[1, 2, 3, 4]]}"#)), "count from 0");
    assert_refused(read(file(r#""cells": {"quad": [[1, 2, 3]]}"#)), "has 4 nodes, not 3");
    assert_refused(read(file(r#""cells": {"line": [[1, 2]]}"#)), "add a physical surface");
}

#[test]
fn meshes_that_would_mislead_are_refused_or_reported() {
    let points = [
        [0., 0.],
        [1., 0.],
        [1., 1.],
        [0., 1.],
        [2., 0.],
        [2., 1.],
        [1., 0.5],
        [1., 0.],
        [1., 1.],
        [0.5, 0.5],
    ];
    let solve = |cells: &[&[usize]]| {
        thin(Mesh::polygons(&points, cells)?, 4).support(Support::clamped("boundary")).solve()
    };
    assert_refused(solve(&[&[0, 1, 3, 2]]), "crosses itself");
    assert_refused(solve(&[&[0, 1, 4]]), "has no area");
    assert_refused(solve(&[&[0, 1, 2, 3], &[0, 1, 9]]), "overlap");
    assert_refused(solve(&[&[0, 1, 2, 3], &[9, 4, 5]]), "overlap");
    assert_refused(solve(&[&[0, 1, 2, 3], &[1, 4, 5, 2, 6]]), "not joined");
    assert_warns(&solve(&[&[0, 1, 2, 3], &[7, 4, 5, 8]]).unwrap(), "it is cut there");
    assert_warns(&solve(&[&[0, 1, 3], &[1, 4, 5]]).unwrap(), "touch only at [1, 0]");
    assert_eq!(solve(&[&[0, 1, 2, 2]]).unwrap().elements(), 1);
}
