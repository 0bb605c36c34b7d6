//! VTK's files and scikit-fem's JSON.

use trefftz::Selection;

use super::*;

pub(super) const STRIPS: [&str; 9] = [
    "strip-42.vtk",
    "strip-42-binary.vtk",
    "strip-51.vtk",
    "strip-51-binary.vtk",
    "strip-ascii.vtu",
    "strip-plain.vtu",
    "strip-lz4.vtu",
    "strip-lzma.vtu",
    "strip-raw.vtu",
];
pub(super) const BLOCKS: [&str; 5] =
    ["block.vtk", "block.vtu", "block-meshio.vtu", "block-hex.json", "block-tet.json"];

pub(super) fn legacy(dataset: &str) -> String {
    format!("# vtk DataFile Version 3.0\n\nascii\ndataset {dataset}\n")
}

pub(super) const DATASETS: [&str; 4] = [
    "STRUCTURED_POINTS\nDIMENSIONS 3 2 2\nORIGIN 0 0 0\nSPACING 1 1 1",
    "RECTILINEAR_GRID\nDIMENSIONS 3 2 1\nX_COORDINATES 3 int\n0 1 2\nY_COORDINATES 2 float\n0 1\nZ_COORDINATES 1 float\n0",
    "STRUCTURED_GRID\nDIMENSIONS 1 3 2\nPOINTS 6 double\n0 0 0 1 0 0 2 0 0\n0 1 0 1 1 0 2 1 0",
    "POLYDATA\nPOINTS 6 float\n0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0\nTRIANGLE_STRIPS 1 5\n4 1 2 4 5\nPOLYGONS 1 5\n4 0 1 4 3",
];

#[test]
fn every_encoding_of_a_plane_mesh_gives_the_same_bar() {
    for name in STRIPS {
        let mesh = read(sample(name)).unwrap();
        assert_eq!(
            (mesh.node_count(), mesh.cell_count(), mesh.group_names().len()),
            (8, 4, 0),
            "{name}"
        );
        assert_eq!(mesh.unnamed_groups(), ["mat id 1", "mat id 2", "mat id 7"]);
        // Its points are of single precision, and were meant as 0.1 and 0.2.
        assert_relative(mesh.measure(), 0.02, 1e-14);
        assert_bar(mesh, 0.2, ["mat id 7".into(), Selection::x(0.2)], "mat id 2");
    }
}

#[test]
fn solids_and_polyhedra_give_the_same_bar() {
    for name in BLOCKS {
        let mesh = read(sample(name)).unwrap();
        assert_relative(mesh.measure(), 2.0, 1e-14);
        let ends = if name.ends_with("json") {
            ["left", "right"].map(Into::into)
        } else {
            [0.0, 2.0].map(Selection::x)
        };
        assert_bar(mesh, 2.0, ends, "mat id 2");
    }
}

#[test]
fn structured_and_polygonal_datasets_are_meshes() {
    for dataset in DATASETS {
        let mesh = read(
            legacy(dataset) + "CELL_DATA 2\nSCALARS part float\nLOOKUP_TABLE default\n0 1.0\n",
        )
        .unwrap();
        assert_relative(mesh.measure(), 2.0, 1e-14);
        assert_bar(mesh, 2.0, [0.0, 2.0].map(Selection::x), "part 1");
    }
}

#[test]
fn pieces_are_joined_and_a_point_array_holds_an_edge() {
    let array = |name: &str, values: &str| {
        format!(r#"<DataArray type="Int32" Name="{name}">{values}</DataArray>"#)
    };
    let piece = |x: u8| {
        format!(
            r#"<Piece NumberOfPoints="4" NumberOfCells="1"><PointData>{}</PointData><CellData>{}</CellData>
            <Points>{}</Points><Cells>{}{}{}</Cells></Piece>"#,
            array("held", ["1 0 0 1", "0 0 0 0"][usize::from(x)]),
            array("A &amp; B", &x.to_string()),
            array("", &format!("{x} 0 0 {0} 0 0 {0} 1 0 {x} 1 0", x + 1)),
            array("connectivity", "0 1 2 3"),
            array("offsets", "4"),
            array("types", "9")
        )
    };
    let file = format!(
        r#"<VTKFile type="UnstructuredGrid"><UnstructuredGrid>{}{}</UnstructuredGrid></VTKFile>"#,
        piece(0),
        piece(1)
    );
    assert_bar(read(file).unwrap(), 2.0, ["held 1".into(), Selection::x(2.0)], "A & B 1");
}

/// A parabola adds two thirds of its chord times its rise.
#[test]
fn quadratic_cells_keep_their_curves() {
    let points = "POINTS 9 double\n0 0 0 1 0 0 1 1 0 0 1 0 .5 -.3 0 1 .5 0 .5 1 0 0 .5 0 .5 .5 0";
    for (kind, nodes, area) in [
        (22, "0 1 3 4 8 7", 0.7),
        (23, "0 1 2 3 4 5 6 7", 1.2),
        (30, "0 1 2 3 4 6", 1.2),
        (36, "0 1 2 3 4 5 6 7", 1.2),
        (70, "0 1 2 3 4 5 6 7 8", 1.2),
    ] {
        let count = nodes.split(' ').count();
        let file = format!(
            "UNSTRUCTURED_GRID\n{points}\nCELLS 1 {}\n{count} {nodes}\nCELL_TYPES 1\n{kind}",
            count + 1
        );
        assert_relative(read(legacy(&file)).unwrap().measure(), area, 1e-14);
        let mixed =
            read(legacy(&file.replace(" 4 6", " 6 4").replace(" 4 5 6", " 6 5 4"))).unwrap();
        assert!(kind == 22 || mixed.warnings()[0].contains("far from its edge"));
    }
}

#[test]
fn faults_name_their_cause_and_counts_allocate_nothing() {
    assert_faults(
        &text_of("strip-42.vtk"),
        true,
        &[
            ("0.05", "0,05", "found `0,05`"),
            ("CELLS 4", "CELLS 4000000000000", "do not make"),
            ("mat%20id 1 4 int", "mat%20id 1 4 whole", "no type of number"),
        ],
    );
    assert_faults(
        &text_of("strip-42.vtk"),
        false,
        &[
            ("POINTS 8", "POINTS 999999999999999", "found `CELLS`"),
            ("2 0 5", "2 0 8", "there is no point 8"),
            ("CELL_TYPES 4\n7", "CELL_TYPES 4\n69", "first and second order"),
        ],
    );
    assert_faults(
        &text_of("strip-ascii.vtu"),
        true,
        &[
            ("NumberOfPoints=\"8\"", "NumberOfPoints=\"80000000000\"", "more than 10000000 points"),
            ("type=\"UnstructuredGrid\"", "type=\"PUnstructuredGrid\"", "one .vtu file"),
            ("<Points>", &"<a>".repeat(99), "within each other"),
        ],
    );
    assert_faults(
        &text_of("strip-lz4.vtu"),
        false,
        &[
            ("NumberOfCells=\"4\"", "NumberOfCells=\"5\"", "4 numbers, and 5 are needed"),
            ("LZ4", "ZLib", "block is damaged"),
        ],
    );
    assert_faults(&legacy(DATASETS[0]), true, &[("3 2 2", "9999 9999 9999", "limit")]);
    assert_faults(&text_of("block.vtk"), false, &[("4 1 4 12 9", "4 1 4 12 8", "do not close")]);
    assert_faults(
        &text_of("block-hex.json"),
        false,
        &[("\"left\": [", "\"left\": [11, ", "no facet 11")],
    );
}
