//! The command: its streams, files and exit statuses.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// The centre deflection of the clamped square is 0.00126532 q a⁴ / D.
const MODEL: &str = r#"
physics = "kirchhoff"
parameters = { q = 1 }
mesh.grid = { corners = [[0, 0], [1, 0], [1, 1], [0, 1]], cells = [3, 3] }
materials.plate = { E = 10.92, nu = 0.3 }
sections = [{ material = "plate", thickness = 1 }]
supports = [{ name = "rim", on = "boundary", type = "clamped" }]
loads = [{ type = "pressure", value = "q" }]
probes = [{ name = "centre", at = [0.5, 0.5] }]
"#;

/// The exit status, standard output and standard error, in a folder that holds `model.toml`.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    std::fs::write(folder.join("model.toml"), MODEL).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_trefftz"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn solve_prints_the_summary_alone_and_writes_no_file_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let (status, out, errors) = run(folder.path(), "solve model.toml --json --set q=2 --threads 1");
    assert_eq!((status, errors.as_str()), (0, ""));
    let summary: Value = serde_json::from_str(&out).unwrap();
    let number = |path: &str| summary.pointer(path).and_then(Value::as_f64).unwrap();
    assert_eq!(number("/format"), 1.0);
    assert!((number("/cases/default/probes/centre/w") / 0.00253064 - 1.0).abs() < 1e-3);
    assert!((number("/cases/default/reactions/rim/fz") + 2.0).abs() < 1e-9);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);

    let (status, out, _) = run(folder.path(), "solve model.toml -o result.vtu");
    assert!(
        status == 0 && out.contains("1.265") && folder.path().join("result.vtu").is_file(),
        "{out}"
    );
}

#[test]
fn mesh_describes_the_mesh_of_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let (status, out, _) = run(folder.path(), "mesh model.toml --json -o mesh.vtu");
    let found: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((status, &found["nodes"], &found["cells"]), (0, &16.into(), &9.into()));
    assert_eq!(found["groups"], serde_json::json!(["bottom", "left", "right", "top"]));
    assert!(folder.path().join("mesh.vtu").is_file());
}

#[test]
fn wrong_input_exits_2_and_keeps_an_earlier_result() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("result.vtu"), "earlier").unwrap();
    let faults = [
        ("solve missing.toml", "cannot read"),
        ("solve .", "not a regular file"),
        ("solve model.toml -o result.vtu --json --set supports.0.type=symmetry", "mechanism"),
        ("solve model.toml --set q", "NAME=VALUE"),
        ("solve model.toml --threads 0", "--threads"),
        ("solve model.toml -o model.toml", ".vtu"),
        ("solve model.toml -o nowhere/result.vtu", "does not exist"),
        ("mesh result.vtu", "neither a Gmsh mesh"),
    ];
    for (arguments, words) in faults {
        let (status, out, errors) = run(folder.path(), arguments);
        assert!(
            status == 2 && out.is_empty() && errors.contains(words),
            "{arguments}: {status} {errors}"
        );
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("result.vtu")).unwrap(), "earlier");
}

#[test]
fn a_result_that_cannot_be_written_exits_1_and_is_still_printed() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("taken.vtu")).unwrap();
    let (status, out, errors) = run(folder.path(), "solve model.toml -o taken.vtu");
    assert!(status == 1 && out.contains("centre") && errors.contains("cannot write"), "{errors}");
}

#[test]
fn a_missed_tolerance_exits_3_and_still_writes_the_table() {
    let folder = tempfile::tempdir().unwrap();
    let (status, out, errors) =
        run(folder.path(), "solve model.toml -o table.csv --json --set solver.tolerance=1e-15");
    assert!(status == 3 && errors.contains("was not reached"), "{errors}");
    let summary: Value = serde_json::from_str(&out).unwrap();
    assert!(summary["cases"]["default"]["error_estimate"].as_f64().unwrap() > 1e-15);
    let table = std::fs::read_to_string(folder.path().join("table.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    let entry = |name: &str| rows[1][rows[0].iter().position(|own| *own == name).unwrap()];
    assert_eq!((rows.len(), entry("name"), entry("s")), (2, "centre", ""));
    assert!((entry("w").parse::<f64>().unwrap() - 0.00126532).abs() < 1e-8);
}

#[cfg(unix)]
#[test]
fn an_interrupt_while_writing_leaves_only_whole_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.toml"), MODEL).unwrap();
    let outputs = (0..200).flat_map(|number| ["-o".to_owned(), format!("{number}.vtu")]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_trefftz"));
    let mut child = command
        .current_dir(folder.path())
        .args(["solve", "model.toml"])
        .args(outputs)
        .spawn()
        .unwrap();
    // A shell that waits to send it is quicker than a new process.
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("read line; kill -INT {}", child.id())]);
    let mut shell = shell.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let names = || {
        std::fs::read_dir(folder.path())
            .unwrap()
            .map(|own| own.unwrap().file_name().into_string().unwrap())
    };
    while !names().any(|name| name.starts_with(".trefftz-")) && child.try_wait().unwrap().is_none()
    {
    }
    drop(shell.stdin.take());
    shell.wait().unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), Some(2));
    let written: Vec<String> = names().filter(|name| name != "model.toml").collect();
    assert!((1..200).contains(&written.len()));
    for name in written {
        let text = std::fs::read_to_string(folder.path().join(&name)).unwrap();
        assert!(name.ends_with(".vtu") && text.trim_end().ends_with("</VTKFile>"), "{name}");
    }
}
