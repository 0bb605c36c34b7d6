//! `trefftz study`, and the pictures of both commands.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

/// The moment at the centre of the clamped square is 0.0229051 q a².
const MODEL: &str = r#"
physics = "kirchhoff"
parameters = { q = 1, n = 3 }
solver.order = 6
mesh.grid = { corners = [[0, 0], [1, 0], [1, 1], [0, 1]], cells = ["n", "n"] }
materials.plate = { E = 10.92, nu = 0.3 }
sections = [{ material = "plate", thickness = 1 }]
supports = [{ name = "rim", on = "boundary", type = "clamped" }]
loads = [{ type = "pressure", value = "q" }]
probes = [{ name = "centre", at = [0.5, 0.5] }]
cuts = [{ name = "middle", from = [0.5, 0.2], to = [0.5, 0.8], stations = 3 }]
"#;

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.toml"), MODEL).unwrap();
    folder
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trefftz"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

/// Standard output and standard error of a command that exits with this status.
fn run(folder: &Path, arguments: &str, status: i32) -> [String; 2] {
    let output = command(folder, arguments).output().unwrap();
    let streams = [output.stdout, output.stderr].map(|own| String::from_utf8(own).unwrap());
    assert_eq!(output.status.code(), Some(status), "{arguments}: {streams:?}");
    streams
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default()
}

fn without_times(table: &str) -> Vec<Vec<&str>> {
    let mut rows: Vec<Vec<&str>> = table.lines().map(|row| row.split(',').collect()).collect();
    let column = rows[0].iter().position(|name| *name == "seconds").unwrap();
    rows.iter_mut().for_each(|row| _ = row.remove(column));
    rows
}

#[test]
fn a_study_killed_halfway_and_resumed_gives_the_same_table() {
    let (folder, study) = (folder(), "study model.toml --vary n=3,4 --vary q=1..30");
    let folder = folder.path();
    run(folder, &format!("{study} -o whole.csv"), 0);

    let mut child =
        command(folder, &format!("{study} -o killed.csv")).stdout(Stdio::null()).spawn().unwrap();
    while read(folder, "killed.csv").lines().count() < 20 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    // As if the kill had come within a line.
    let left = read(folder, "killed.csv");
    std::fs::write(folder.join("killed.csv"), &left[..left.len() - 40]).unwrap();

    let [_, errors] = run(folder, &format!("{study} -o killed.csv"), 2);
    assert!(errors.contains("--resume"), "{errors}");
    let [_, errors] = run(folder, &format!("{study} -o killed.csv --resume"), 0);
    assert!(errors.contains("unfinished"), "{errors}");
    let [whole, resumed] = ["whole.csv", "killed.csv"].map(|name| read(folder, name));
    assert_eq!((without_times(&resumed), whole.lines().count()), (without_times(&whole), 61));
    // Their times show that the finished rows were not solved again.
    assert!(left.lines().take(18).all(|row| resumed.contains(row)));
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), 3);
}

#[test]
fn shards_join_to_the_whole_study_with_its_series() {
    let (folder, study) = (folder(), "study model.toml --threads 1 --set n=1 --vary q=1..3");
    let folder = folder.path();
    run(folder, &format!("{study} -o whole.csv"), 0);
    for shard in 1..=2 {
        let [_, errors] =
            run(folder, &format!("{study} --shard {shard}/2 -o {shard}.csv -o R&D.pvd"), 0);
        assert!(errors.contains(&format!("only {} of the study's 3 runs", 3 - shard)), "{errors}");
    }
    run(folder, "study --join 2.csv 1.csv -o whole.csv", 2);
    let [_, errors] = run(folder, "study --join 2.csv 1.csv -o all.csv -o R&D.pvd -o all.svg", 0);
    assert_eq!(without_times(&read(folder, "all.csv")), without_times(&read(folder, "whole.csv")));
    assert!(errors.is_empty() && read(folder, "all.svg").contains("Sweep over q"), "{errors}");
    let table = read(folder, "all.csv");
    let identity = table.trim_end().rsplit(',').next().unwrap();
    for run in 1..=3 {
        let entry = format!(r#"timestep="{run}" file="R&amp;D/{identity}-00000{run}.vtu""#);
        assert!(read(folder, "R&D.pvd").contains(&entry));
        assert!(folder.join(format!("R&D/{identity}-00000{run}.vtu")).is_file());
    }
    run(folder, "study model.toml --vary q=1,2 -o other.csv", 0);
    assert!(run(folder, "study --join 1.csv other.csv", 2)[1].contains("another study"));
}

#[test]
fn json_has_every_value_and_the_extrapolated_one() {
    let folder = folder();
    let study = "study model.toml --set solver.order=3 --vary n=4..16:x2 --refine n --stations --json -o h.png";
    let [out, errors] = run(folder.path(), study, 0);
    let tree: Value = serde_json::from_str(&out).unwrap();
    let (row, column) = (&tree["rows"][2], "cases.default.probes.centre.mx");
    assert_eq!((&row["n"], &row["elements"], errors.as_str()), (&16.into(), &256.into(), ""));
    assert_eq!(row["cases.default.cuts.middle.stations.1.mx"], row[column]);
    let found = tree["convergence"].as_array().unwrap().iter().find(|own| own["column"] == column);
    let miss = |value: &Value| (value.as_f64().unwrap() - 0.0229051).abs();
    assert!(miss(&found.unwrap()["limit"]) < 0.3 * miss(&row[column]), "{found:?}");
    assert!(std::fs::read(folder.path().join("h.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_exit_status_tells_the_worst_run() {
    let folder = folder();
    let [out, errors] = run(folder.path(), "study model.toml --vary solver.order=99,4", 1);
    assert!(out.contains("failed") && out.contains("solved") && errors.contains("run 1 failed"));
    let [out, _] = run(folder.path(), "study model.toml --vary solver.tolerance=1e-15", 3);
    assert!(out.contains("unconverged"));
    let faults = [
        ("study model.toml", "--vary"),
        ("study missing.toml --vary q=1 -o t.csv", "cannot read"),
        ("study model.toml --vary qq=1,2 -o t.csv", "did you mean `q`"),
        ("study model.toml --vary q=1..2:0", "step"),
        ("study model.toml --vary q=1 --shard 0/2", "I from 1 to N"),
        ("study model.toml --vary q=1 --resume", "needs the table"),
        ("study model.toml --vary q=1 --seeds n", "not varied"),
        ("study model.toml --vary q=1 --show centre.ww -o t.png", "did you mean `centre.w`"),
        ("study --join model.toml", "no table of a study"),
        ("solve model.toml --field mx", "need -o"),
        ("solve model.toml -o t.png --field mxx", "did you mean `mx`"),
        ("solve model.toml -o t.svg --case uls", "unknown case"),
        ("solve model.toml -o t.svg --range 1", "expected 2 numbers"),
    ];
    for (arguments, words) in faults {
        let [_, errors] = run(folder.path(), arguments, 2);
        assert!(errors.contains(words), "{arguments}: {errors}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn solve_draws_the_field_that_is_asked_for() {
    let folder = folder();
    run(folder.path(), "solve model.toml -o a.svg -o a.png --field mx --range -0.04,0.03", 0);
    let drawing = read(folder.path(), "a.svg");
    // Timoshenko's moment at the middle of an edge is -0.0513 q a².
    assert!(["Moment mx", "clamped", "−0.051", "pink"].iter().all(|own| drawing.contains(own)));
    assert!(std::fs::read(folder.path().join("a.png")).unwrap().starts_with(b"\x89PNG"));
}
