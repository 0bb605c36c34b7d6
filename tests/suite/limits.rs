//! The limits on input that `docs/model-file.md` states.

use trefftz::{Error, ErrorKind, Load, Model};

use crate::common::*;

const HEAD: &str =
    "physics = 'plane-stress'\nmaterials.m = { E = 1, nu = 0.3 }\nsections.material = 'm'\n";
const BOX: &str = "mesh.box = [1, 1]\n";

fn check(text: &str, table: &str, settings: &[(&str, &str)]) -> Result<Vec<String>, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.csv"), table).unwrap();
    std::fs::write(folder.path().join("model"), text).unwrap();
    Model::read_with(folder.path().join("model"), settings)?.check()
}

#[track_caller]
fn assert_past(outcome: Result<Vec<String>, Error>, limit: &str) {
    let error = assert_refused(outcome, &format!("more than {limit}"));
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

/// Each parameter uses the next one.
fn chain(count: usize) -> String {
    let links: String = (1..count).map(|own| format!("p{own} = 'p{}'\n", own + 1)).collect();
    format!("{HEAD}{BOX}[parameters]\n{links}p{count} = 1")
}

#[test]
fn a_model_at_a_limit_is_read_and_one_past_it_is_refused() {
    check(&chain(10_000), "", &[]).unwrap();
    assert_past(check(&chain(10_001), "", &[]), "10000 parameters");
    let with = |expression: String| check(&chain(1), "", &[("p1", &expression)]);
    let nested = |depth: usize| format!("{}1{}", "abs(".repeat(depth), ")".repeat(depth));
    with(nested(100)).unwrap();
    assert_past(with(nested(101)), "100 levels");
    with(["pi"; 500].join("+")).unwrap();
    assert_past(with(["pi"; 501].join("+")), "500 terms");
}

#[test]
fn counts_are_refused_before_anything_is_built() {
    let cases: String = (0..10_001).map(|own| format!("c{own}.default = 1\n")).collect();
    for (lines, table, limit) in [
        (format!("{BOX}mesh.grains = 1e18"), String::new(), "1000000 grains"),
        (
            format!("{BOX}inclusions = {{ count = 1000001, fraction = 0.1, material = 'void' }}"),
            String::new(),
            "1000000 inclusions",
        ),
        (format!("{BOX}[combinations]\n{cases}"), String::new(), "10000 cases"),
        (format!("mesh.outline = [{}]", "0,".repeat(100_001)), String::new(), "100000 vertices"),
        (
            format!("{BOX}probes.file = 'list.csv'"),
            format!("x,y{}", ",".repeat(999)),
            "1000 columns",
        ),
        (format!("{BOX}probes.file = 'list.csv'"), "title\n".repeat(1001) + "x,y", "1000 lines"),
    ] {
        assert_past(check(&format!("{HEAD}{lines}"), &table, &[]), limit);
    }
}

#[test]
fn deep_nesting_is_refused_in_every_form() {
    for depth in [40, 100_000] {
        let (list, keys) = ("[".repeat(depth) + &"]".repeat(depth), "a.".repeat(depth) + "a");
        assert_past(check(&format!("{{ \"title\": {list} }}"), "", &[]), "32 levels");
        assert_past(check(HEAD, "", &[(&keys, "1")]), "32 levels");
        for text in [format!("title = {list}"), format!("{keys} = 1"), format!("[{keys}]")] {
            assert_past(check(&text, "", &[]), "32 levels");
        }
    }
}

#[test]
fn a_file_that_is_too_long_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(32_000_001).unwrap();
    assert_past(Model::read(&file).and_then(|model| model.check()), "32000000 bytes");
    file.as_file().set_len(200_000_001).unwrap();
    let mut model = thin(square(1), 3);
    assert_past(model.probes_from(&file).and_then(|model| model.check()), "200000000 bytes");
}

#[test]
fn values_that_would_overflow_are_wrong_input() {
    for lines in [
        "loads = { type = 'pressure', on = 'boundary', value = 1e300 }",
        "loads = { type = 'body', value = ['1e300 * x', 0] }",
        "supports = { on = 'left', fix.ux = -1e101 }",
        "combinations.c.default = 1e200",
        "loads = { type = 'body', value = [0, 1e-300] }",
    ] {
        let error =
            assert_refused(check(&format!("{HEAD}{BOX}{lines}"), "", &[]), "to compute with");
        assert_eq!((error.kind(), error.line()), (ErrorKind::Input, Some(5)));
    }
    assert_refused(thin(square(1), 3).load(Load::pressure(1e300)).solve(), "too large");
}
