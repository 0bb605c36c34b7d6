//! Two ranks on this machine, under Open MPI: `cargo test --features mpi --test ranks`.
#![cfg(feature = "mpi")]

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

const TREFFTZ: &str = env!("CARGO_BIN_EXE_trefftz");

/// Shared memory only, and any number of cores.
const ON_THIS_MACHINE: &str = "--host localhost:2 --bind-to none --timeout 200 --mca plm isolated --mca pml ob1 \
                               --mca btl self,vader --mca oob_tcp_if_include lo";

const SPHERES: &str = r#"
physics = "solid"
analysis.type = "homogenize"
solver.order = 2
mesh = { box = [1, 1, 1], periodic = true }
materials = { soft = { E = 74, nu = 0.33 }, hard = { E = 410, nu = 0.19 } }
sections = [{ material = "soft" }]
inclusions = [{ material = "hard", fraction = 0.2, count = 5 }]
probes = [{ name = "inside", at = [0.3, 0.4, 0.5] }]
"#;

fn example(name: &str) -> String {
    format!("{}/../../examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// Each rank has its own arguments to `solve`.
fn on_two_ranks(folder: &Path, arguments: [&[&str]; 2]) -> Output {
    let mut command = Command::new("mpirun");
    command.current_dir(folder).args(ON_THIS_MACHINE.split_whitespace());
    // Containers run their tests as root.
    command.envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")]);
    command.args(["-n", "1", TREFFTZ, "solve"]).args(arguments[0]);
    command.args([":", "-n", "1", TREFFTZ, "solve"]).args(arguments[1]).output().unwrap()
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn numbers(tree: &Value) -> Vec<f64> {
    match tree {
        Value::Array(all) => all.iter().flat_map(numbers).collect(),
        Value::Object(all) => all.values().flat_map(numbers).collect(),
        other => other.as_f64().into_iter().collect(),
    }
}

/// The parts of the summary at these places agree with those of one process, each to `limit` of its largest number.
fn assert_as_serial(folder: &Path, model: &str, places: &[&str], limit: f64) {
    let serial = Command::new(TREFFTZ)
        .current_dir(folder)
        .args(["solve", model, "--json"])
        .output()
        .unwrap();
    let shared = on_two_ranks(folder, [&[model, "--json", "-o", "out.pvtu"]; 2]);
    assert!(shared.status.success(), "{}", text(&shared.stderr));
    let [serial, shared] =
        [serial, shared].map(|own| serde_json::from_slice::<Value>(&own.stdout).unwrap());
    assert_eq!(
        [&serial["unknowns"], &serial["warnings"]],
        [&shared["unknowns"], &shared["warnings"]]
    );
    for place in places {
        let [expected, found] =
            [&serial, &shared].map(|own| numbers(own.pointer(place).expect(place)));
        let largest = expected.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
        assert!(largest > 0.0 && expected.len() == found.len(), "{place}");
        for (expected, found) in expected.into_iter().zip(found) {
            assert!((expected - found).abs() <= limit * largest, "{place}: {found} for {expected}");
        }
    }
    let index = std::fs::read_to_string(folder.join("out.pvtu")).unwrap();
    for piece in ["out/rank-0000.vtu", "out/rank-0001.vtu"] {
        assert!(index.contains(piece) && folder.join(piece).is_file(), "{index}");
    }
}

#[test]
fn a_slab_is_refined_to_the_serial_result() {
    let places = [
        "/cases/uls/probes",
        "/cases/uls/reactions",
        "/cases/uls/cuts",
        "/cases/uls/strain_energy",
    ];
    assert_as_serial(tempfile::tempdir().unwrap().path(), &example("floor"), &places, 1e-7);
}

#[test]
fn a_cell_of_spheres_has_the_serial_stiffness_and_stresses() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cell.toml"), SPHERES).unwrap();
    let places =
        ["/effective/stiffness", "/cases/exx/probes", "/cases/gxy/interface/von_mises/value"];
    assert_as_serial(folder.path(), "cell.toml", &places, 1e-7);

    // So few spheres are factorised, and so many are iterated on.
    for (model, is_iterated) in [("cell.toml".into(), false), (example("particles"), true)] {
        let table = text(&on_two_ranks(folder.path(), [&[&model]; 2]).stdout);
        assert_eq!(table.contains("iterations"), is_iterated, "{table}");
    }
    assert_as_serial(folder.path(), &example("particles"), &["/effective/stiffness"], 1e-7);
}

#[test]
fn fibres_and_an_indefinite_piezoelectric_have_the_serial_constants() {
    let folder = tempfile::tempdir().unwrap();
    let places = ["/effective/stiffness", "/cases/tension/interface/von_mises/value"];
    assert_as_serial(folder.path(), &example("fibre-composite"), &places, 1e-7);
    assert_as_serial(folder.path(), &example("porous-pzt"), &["/effective/coupling"], 1e-7);
}

#[test]
fn a_failure_on_one_rank_ends_both_with_its_message() {
    let (folder, floor) = (tempfile::tempdir().unwrap(), example("floor"));
    let output = on_two_ranks(folder.path(), [&[&floor], &["absent.toml"]]);
    let errors = text(&output.stderr);
    assert!(errors.contains("error on rank 1") && errors.contains("absent.toml"), "{errors}");
    assert_eq!((output.status.code(), text(&output.stdout).as_str()), (Some(2), ""));

    // A folder stands where the second piece should go.
    std::fs::create_dir_all(folder.path().join("out/rank-0001.vtu")).unwrap();
    let output = on_two_ranks(folder.path(), [&[&floor, "-o", "out.pvtu"]; 2]);
    assert!(text(&output.stderr).contains("on rank 1, cannot write"), "{}", text(&output.stderr));
    assert!(output.status.code() == Some(1) && !folder.path().join("out.pvtu").exists());
}

#[test]
fn ranks_with_different_models_give_no_result() {
    let (folder, floor) = (tempfile::tempdir().unwrap(), example("floor"));
    std::fs::write(folder.path().join("a.toml"), SPHERES).unwrap();
    std::fs::write(folder.path().join("b.toml"), SPHERES.replace("E = 410", "E = 400")).unwrap();
    let finer: &[&str] = &[&floor, "--set", "solver.tolerance=1e-5"];
    for arguments in [[&[floor.as_str()], finer], [&["a.toml"], &["b.toml"]]] {
        let output = on_two_ranks(folder.path(), arguments);
        assert!(text(&output.stderr).contains("the ranks disagree"), "{}", text(&output.stderr));
        assert_eq!((output.status.code(), text(&output.stdout).as_str()), (Some(2), ""));
    }
}

#[test]
fn what_all_ranks_refuse_is_said_once() {
    let (folder, floor, hertz) = (tempfile::tempdir().unwrap(), example("floor"), example("hertz"));
    let refusals: [(&[&str], _); 2] =
        [(&[&hertz], "on one rank only"), (&[&floor, "-o", "a.vtu"], ".pvtu")];
    for (arguments, cause) in refusals {
        let output = on_two_ranks(folder.path(), [arguments; 2]);
        assert_eq!(
            (output.status.code(), text(&output.stderr).matches(cause).count()),
            (Some(2), 1)
        );
    }
}
