//! Abaqus's input files.

use super::*;

/// A bar of two elements. The part lies along y; the instance is moved, and then turned onto x.
pub(super) const BAR: &str = "*Heading\nA bar, with *Node in its title\n** A comment\n*Part, name=Bar\n*NODE\n\
1, 0., 0.\n2, 1.D0,\n3, 0., 1.\n4, 1., 1., 0.\n5, , 2.\n60, 1., 2.\n\
*element, TYPE = cps4r,\n elset=All\n1, 1, 2,\n 4, 3\n3, 3, 4, 60, 5\n\
*Elset, elset=\"Stiff half\", generate\n3, 999999999999, 2\n*Nset, nset=root,\n1, 2,\n*Nset, nset=Set-1\n5\n*End Part\n\
*Assembly, name=A\n*Instance, name=Bar-1, part=BAR\n4., 0., 0.\n2.5, 2.5, 0., 2.5, 2.5, 1., -90.\n*End Instance\n\
*Elset, elset=_end_S3, internal, instance=Bar-1\n\"STIFF HALF\",\n*Surface, type=ELEMENT, name=end\n_END_S3, S3\n\
*Nset, nset=Set-1\nBar-1.60\n*End Assembly\n*Step\n*Node Output\nU,\n*End Step\n";

#[test]
fn an_instance_is_placed_and_its_sets_and_surfaces_are_groups() {
    let mesh = read(BAR).unwrap();
    assert_eq!((mesh.node_count(), mesh.cell_count()), (6, 2));
    assert_eq!(mesh.group_names(), ["All", "Bar-1.Set-1", "Set-1", "Stiff half", "end", "root"]);
    assert_bar(mesh, 2.0, ["root".into(), "end".into()], "Stiff half");
}

/// Two point supports in its place would let the root turn.
#[test]
fn a_node_set_holds_its_edge_and_loads_each_of_its_nodes() {
    let mesh = read(BAR.replace("Bar-1.60", "Bar-1.60, Bar-1.5")).unwrap();
    let mut model = sheet(Physics::Kirchhoff, mesh, 0.0);
    model.support(Support::clamped("root")).load(Load::pressure(1.0)).probe("end", [2.0, 0.5]);
    model.load(Load::point([0.0, 0.0], 1.0).on("Set-1").case("points"));
    let solution = converged(&model);
    assert_relative(probed(&solution, "end", Field::W), 12.0 * 16.0 / 8.0, 1e-8);
    assert_near(
        solution.case("points").unwrap().reaction("unnamed").unwrap().force()[2],
        -2.0,
        1e-9,
    );
}

#[test]
fn each_instance_has_its_own_sets() {
    let second = "*Instance, name=Bar-2, part=Bar\n0., 5., 0.\n*End Instance\n*Tie, name=T\n*Elset, elset=_end";
    let mesh = read(BAR.replace("*Elset, elset=_end", second)).unwrap();
    assert_eq!((mesh.node_count(), mesh.cell_count()), (12, 4));
    let mut model = thin(mesh, 4);
    model
        .support(Support::clamped("Bar-1.root").named("first"))
        .support(Support::clamped("Bar-2.root").named("second"));
    let solution = model
        .load(Load::pressure(1.0).on("Stiff half"))
        .load(Load::pressure(1.0).on("Bar-2"))
        .solve()
        .unwrap();
    assert_near(reaction(&solution, "first")[0], -1.0, 1e-9);
    assert_near(reaction(&solution, "second")[0], -3.0, 1e-9);
    assert_warns(&solution, "*TIE is not read");
}

#[test]
fn each_numbered_face_of_a_solid_is_where_abaqus_has_it() {
    let nodes = "*NODE\n1,0,0,0\n2,1,0,0\n3,1,2,0\n4,0,2,0\n5,0,0,3\n6,1,0,3\n7,1,2,3\n8,0,2,3\n";
    // Outward normals times areas, from the node numbers in the manual's figures.
    let cases: [(&str, &[[f64; 3]]); 3] = [
        (
            "C3D8R\n1,1,2,3,4,5,6,7,8",
            &[
                [0., 0., -2.],
                [0., 0., 2.],
                [0., -3., 0.],
                [6., 0., 0.],
                [0., 3., 0.],
                [-6., 0., 0.],
            ],
        ),
        (
            "C3D6\n1,1,2,4,5,6,8",
            &[[0., 0., -1.], [0., 0., 1.], [0., -3., 0.], [6., 3., 0.], [-6., 0., 0.]],
        ),
        ("C3D4\n1,1,2,4,5", &[[0., 0., -1.], [0., -1.5, 0.], [3., 1.5, 1.], [-3., 0., 0.]]),
    ];
    for (element, areas) in cases {
        let surfaces: String =
            (1..=areas.len()).map(|face| format!("*SURFACE,NAME=S{face}\n1,S{face}\n")).collect();
        let mut model = solid(
            read(format!("{nodes}*ELEMENT,TYPE={element}\n{surfaces}*SURFACE,NAME=free\n1,\n"))
                .unwrap(),
        );
        model.order(1).support(Support::clamped("free"));
        let names = (1..=areas.len()).map(|face| format!("S{face}"));
        names
            .clone()
            .for_each(|name| _ = model.load(Load::pressure(1.0).on(name.as_str()).case(&name)));
        let solution = model.solve().unwrap();
        for (name, area) in names.zip(areas) {
            let force = solution.case(&name).unwrap().reaction("unnamed").unwrap().force();
            (0..3).for_each(|axis| assert_near(force[axis], area[axis], 1e-9));
        }
    }
}

#[test]
fn local_systems_and_lines_of_three_nodes_are_understood() {
    let file = "*SYSTEM\n1,0,0, 1,1,0\n*NODE,SYSTEM=C\n1,0,0\n2,1,0\n3,1,-90\n4,.5,0\n5,1,-45\n6,.5,-90\n\
        *ELEMENT,TYPE=STRI65\n1,1,2,3,4,5,6\n*ELEMENT,TYPE=T3D3,ELSET=rim\n2,2,5,3\n3,2,3,5\n";
    let mesh = read(file).unwrap();
    let root = 2.0_f64.sqrt();
    assert_relative(mesh.measure(), 0.5 + 2.0 / 3.0 * root * (1.0 - 0.5 * root), 1e-14);
    let solution = thin(mesh, 4)
        .support(Support::clamped("rim"))
        .load(Load::point([1.1, 0.2], 1.0))
        .solve()
        .unwrap();
    assert_near(reaction(&solution, "unnamed")[0], -1.0, 1e-9);
}

#[test]
fn included_files_are_read_in_place_and_named_in_errors() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    let with_nodes = |nodes: &str| {
        let main = "*NODE, NSET=all\n*INCLUDE, INPUT=parts\\nodes.inp\n*ELEMENT, TYPE=S3, INPUT=cells.inp\n";
        for (name, content) in
            [("main.inp", main), ("parts/nodes.inp", nodes), ("cells.inp", "1, 1, 2, 3")]
        {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        Mesh::read(folder.path().join("main.inp"))
    };
    assert_eq!(with_nodes("1,0,0\n2,2,0\n3,0,3").unwrap().measure(), 3.0);
    let error = assert_refused(with_nodes("1,0,0\n1,2,0"), "node 1 is defined twice");
    assert!(error.file().unwrap().ends_with("nodes.inp") && error.line() == Some(2));
    assert_refused(with_nodes("*include,input=nodes.inp"), "included within each other");
    assert_refused(with_nodes("*include,input=parts"), "not a regular file");
}

#[test]
fn faults_name_their_line() {
    assert_faults(
        BAR,
        true,
        &[
            ("4, 1., 1., 0.", "4, 1,0, 1,0", "three coordinates are expected"),
            ("3, 0., 1.", "3, 0., <h>", "found `<h>`"),
            ("3, 3, 4, 60, 5", "3, 3, 4, 6, 5", "node `6` is not defined"),
            ("3, 3, 4, 60, 5", "3, 3, 4, 60", "has 4 nodes, not 3"),
            ("cps4r", "COH2D4", "COH2D4 are not read"),
            ("999999999999, 2", "9, 0", "positive step"),
            ("** A comment", "*NGEN", "*NGEN is not read"),
            ("part=BAR", "part=Rod", "is not defined"),
            ("_END_S3, S3", "_END_S3, S5", "no face `S5`"),
            ("\"STIFF HALF\"", "other", "element set `other`"),
        ],
    );
    assert_refused(read(&BAR[..BAR.find("*End Part").unwrap()]), "cut short");
    assert!(read(BAR.replace("cps4r", "CAX4")).unwrap().warnings()[0].contains("axisymmetric"));
}
