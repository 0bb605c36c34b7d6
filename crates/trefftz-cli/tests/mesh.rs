//! `trefftz mesh`, converting.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

const TRIANGLE: &str =
    "*NODE\n1, 0, 0\n2, 2, 0\n3, 0, 3\n*ELEMENT, TYPE=S3, ELSET=Süd\n1, 1, 2, 3\n";

fn mesh(folder: &Path, arguments: &[&str]) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_trefftz"));
    let output =
        command.current_dir(folder).args(["mesh", "--json"]).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_ending_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.inp"), TRIANGLE).unwrap();
    let expected = json!({ "nodes": 3, "cells": 1, "measure": 3.0, "groups": ["Süd"] });
    for (name, word) in [("a.MSH", "$MeshFormat"), ("a.json", "cell_sets"), ("a.vtu", "<VTKFile")] {
        assert_eq!(mesh(folder.path(), &["a.inp", "-o", name]), expected);
        assert!(std::fs::read_to_string(folder.path().join(name)).unwrap().contains(word));
        assert_eq!(mesh(folder.path(), &[name]), expected);
    }
}
