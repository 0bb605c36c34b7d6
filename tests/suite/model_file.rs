//! The model file: its forms, its settings and its errors.

use trefftz::{Error, ErrorKind, Field, Model, Solution};

use crate::common::*;

const MODEL: &str = r#"format = 1
physics = "kirchhoff"

[parameters]
E = "10.92 / t^3"
t = 0.01
q = 1

[mesh]
grid = { corners = [[0, 0], [1, 0], [1, 1], [0, 1]], cells = [2, "1 + 1"] }

[materials.steel]
E = "E"
nu = 0.3

[[sections]]
material = "steel"
thickness = "t"

[[supports]]
name = "Träger"
on = ["bottom", { x = 1 }, { y = 1 }, { from = [0, 1], to = [0, 0] }]
fix = { w = 0 }

[[loads]]
type = "pressure"
value = "q * sin(pi * x) * sin(pi * y)"

[[probes]]
name = "centre"
at = [0.5, 0.5]

[solver]
order = 9
"#;

fn solve(content: impl AsRef<[u8]>, settings: &[(&str, &str)]) -> Result<Solution, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Model::read_with(&file, settings)?.solve()
}

#[track_caller]
fn assert_deflection(solution: &Solution, factor: f64) {
    let w = solution.case("default").unwrap().probe("centre").unwrap().get(Field::W).unwrap();
    assert_relative(w, factor / (4.0 * std::f64::consts::PI.powi(4)), 1e-7);
}

#[test]
fn any_encoding_gives_the_same_model() {
    let wide: Vec<u8> =
        format!("\u{feff}{MODEL}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin: Vec<u8> =
        MODEL.replace('\n', "\r\n").chars().map(|character| character as u8).collect();
    for bytes in [MODEL.as_bytes(), format!("\u{feff}{MODEL}").as_bytes(), &wide, &latin] {
        let solution = solve(bytes, &[]).unwrap();
        assert_deflection(&solution, 1.0);
        assert_relative(
            reaction(&solution, "Träger")[0],
            -4.0 / std::f64::consts::PI.powi(2),
            1e-9,
        );
    }
}

#[test]
fn json_is_the_same_tree() {
    let json = r#"{"physics": "kirchhoff", "title": null,
        "mesh": {"grid": {"corners": [[0, 0], [1, 0], [1, 1], [0, 1]], "cells": [3, 3], "shape": "triangle"}},
        "materials": {"steel": {"E": 10.92, "nu": 0.3}},
        "sections": [{"material": "steel", "thickness": 1}],
        "supports": [{"on": "boundary", "type": "simple"}],
        "loads": [{"type": "pressure", "value": "sin(pi*x) * sin(pi*y)"}],
        "probes": [{"name": "centre", "at": [0.5, 0.5]}], "solver": {"order": 9}}"#;
    assert_deflection(&solve(json, &[]).unwrap(), 1.0);
    assert_eq!(
        assert_refused(
            solve(json.replace("thickness", "thicknes"), &[]),
            "did you mean `thickness`"
        )
        .line(),
        Some(4)
    );
    assert_eq!(
        assert_refused(solve(json.replace("0.3}", "0.3, \"nu\": 0}"), &[]), "given twice").line(),
        Some(3)
    );
    assert_eq!(
        assert_refused(solve(json.replace("1}],", "1},],"), &[]), "not valid JSON").line(),
        Some(4)
    );
}

#[test]
fn settings_replace_parameters_and_keys() {
    assert_deflection(&solve(MODEL, &[("q", "2 * 1.5"), ("t", "0.5")]).unwrap(), 3.0);
    assert_deflection(
        &solve(MODEL, &[("sections.0.thickness", "t / 2"), ("mesh.grid.cells", "[3, 4]")]).unwrap(),
        8.0,
    );
    assert_eq!(solve(MODEL, &[("solver.order", "3")]).unwrap().unknowns(), 19);
    assert_refused(solve(MODEL, &[("Q", "2")]), "did you mean `q`");
    assert_refused(solve(MODEL, &[("solver.ordre", "2")]), "--set solver.ordre=2");
    assert_refused(solve(MODEL, &[("sections.1.thickness", "2")]), "not a place in a list of 1");
}

#[test]
fn faults_name_their_line_and_cause() {
    let faults = [
        ("format = 1", "format = 2\nnew = 1", "newer trefftz", 1),
        ("\"kirchhoff\"", "\"kirchoff\"", "did you mean `kirchhoff`", 2),
        ("\"kirchhoff\"", "\"fluid\"", "unknown physics", 2),
        ("\"kirchhoff\"", "“kirchhoff”", "typographic quotes", 2),
        ("t = 0.01", "t = \"E\"", "depends on itself", 5),
        ("t = 0.01", "t = 0,01", "decimals with a point", 6),
        ("q = 1", "x = 1", "cannot name a parameter", 7),
        ("[2, ", "[2.5, ", "whole number", 10),
        ("[2, ", "[0, ", "at least one cell", 10),
        ("[1, 1], [0, 1]]", "[0, 1], [1, 1]]", "convex", 10),
        ("E = \"E\"", "E = \"-E\"", "must be a positive number", 13),
        ("E = \"E\"", "E = \"E * x\"", "cannot depend on x", 13),
        ("E = \"E\"", "E = \"30 GPa\"", "without units", 13),
        ("nu = 0.3", "nu = 0.7", "Poisson's ratio", 14),
        ("nu = 0.3", "nu = nan", "not a finite number", 14),
        ("nu = 0.3", "", "needs `nu`", 12),
        ("= \"steel\"", "= \"Steel\"", "did you mean `steel`", 17),
        ("thickness = \"t\"", "thickness = \"t / 0\"", "not a finite number", 18),
        ("thickness = \"t\"", "thickness = 1e-60", "too large or too small", 18),
        ("\"bottom\"", "\"botom\"", "did you mean `bottom`", 22),
        ("{ x = 1 }", "{ x = 2 }", "matches nothing", 22),
        ("{ w = 0 }", "{ uz = 0 }", "the choices are `w`", 23),
        ("q * sin", "q * sine", "did you mean `sin`", 27),
        ("q * sin", "p * sin", "unknown parameter `p`", 27),
        ("q * sin", "sqrt(x - 0.5) * sin", "not a finite number at", 27),
        ("[0.5, 0.5]", "[0.5, 1.5]", "outside the plate", 31),
        ("[0.5, 0.5]", "[0.5]", "found a list of 1", 31),
        ("order = 9", "order = 13", "from 3 to 12", 34),
        ("order = 9", "element = \"timoshenko\"", "physics `mindlin`", 34),
    ];
    for (right, wrong, words, line) in faults {
        let error = assert_refused(solve(MODEL.replacen(right, wrong, 1), &[]), words);
        assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(line)), "{error}");
    }
}

#[test]
fn a_model_too_large_for_memory_is_refused_before_it_is_meshed() {
    for cells in ["[1e6, 1e6]", "[1e19, 1e300]"] {
        assert_eq!(
            assert_refused(solve(MODEL, &[("mesh.grid.cells", cells)]), "too large").kind(),
            ErrorKind::TooLarge
        );
    }
}

#[test]
fn extreme_numbers_give_an_error_or_finite_results() {
    let numbers: Vec<(usize, &str)> =
        MODEL.match_indices(|character: char| character.is_ascii_digit()).collect();
    for (place, _) in numbers {
        for extreme in ["1e308", "1e-308", "-1e30", "0"] {
            let text = format!("{}{extreme}{}", &MODEL[..place], &MODEL[place + 1..]);
            if let Ok(solution) = solve(text, &[("solver.order", "3")]) {
                let case = solution.case("default").unwrap();
                assert!(
                    case.probe("centre").unwrap().get(Field::W).is_some()
                        && case.strain_energy().is_some_and(f64::is_finite)
                );
            }
        }
    }
}

/// The slab is 40 m² less an opening of radius 0.8 m, with a parapet around it.
#[test]
fn the_example_slab_carries_its_loads() {
    let solution = Model::read(in_project("examples/slab.toml")).unwrap().solve().unwrap();
    let (area, rim) = (40.0 - 0.64 * std::f64::consts::PI, 1.6 * std::f64::consts::PI);
    let carried: f64 =
        solution.case("uls").unwrap().reactions().map(|(_, reaction)| reaction.force()[2]).sum();
    assert_relative(carried, -1.35 * (7e3 * area + 2e3 * rim) - 1.5 * 3e3 * area, 1e-5);
    assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
}
