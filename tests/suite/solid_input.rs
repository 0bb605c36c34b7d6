//! The files of solids, and what is refused in them.

use serde_json::Value;
use trefftz::{Error, ErrorKind, Model, Solution};

use crate::common::{assert_near, assert_refused, assert_relative};

const HEAD: &str =
    "physics = \"solid\"\nmaterials.m = { E = 1, nu = 0.3 }\nsections = [{ material = \"m\" }]\n";
const CUBE: &str = "mesh.box = [1, 1, 1]\n";
const CELL: &str = "mesh = { box = [1, 1, 1], periodic = true }\nanalysis.type = \"homogenize\"\nsolver.order = 2\n";

/// Solves some lines after the head, with a table beside them.
fn solve(lines: &str, table: &str) -> Result<Solution, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.csv"), table).unwrap();
    std::fs::write(folder.path().join("model.toml"), format!("{HEAD}{lines}")).unwrap();
    Model::read(folder.path().join("model.toml"))?.solve()
}

fn summary(lines: &str, table: &str) -> Value {
    serde_json::from_str(&solve(lines, table).unwrap().to_json()).unwrap()
}

#[test]
fn a_table_gives_the_inclusions_that_its_keys_would() {
    let listed = format!("{CELL}inclusions = [{{ file = \"list.csv\", material = \"rigid\" }}]");
    let sphere = "at = [0.1, 0.2, 0.3], radius = 0.25";
    let ellipsoid = "at = [0.1, 0.2, 0.3], semi_axes = [0.3, 0.2, 0.1], axes = [[3, 4, 0], [0, 0, 1], [0.8, -0.6, 0]]";
    let tables = [
        (sphere, "0.1 0.2 0.3 0.25"),
        (sphere, "Z;X;Y;Diameter\r\n0,3;0,1;0,2;0,5\r\n"),
        (ellipsoid, "x,y,z,a,b,c,ax,ay,az,bx,by,bz\n0.1,0.2,0.3,0.3,0.2,0.1,0.6,0.8,0,0,0,1"),
    ];
    for (keys, table) in tables {
        let [found, expected] =
            [&listed, &format!("{CELL}inclusions = [{{ {keys}, material = \"rigid\" }}]")]
                .map(|lines| summary(lines, table));
        for (i, j) in [(0, 0), (0, 5), (3, 3)] {
            let [found, expected] = [&found, &expected]
                .map(|own| own["effective"]["stiffness"][i][j].as_f64().unwrap());
            assert_near(found, expected, 1e-9);
        }
    }
    assert_refused(solve(&listed, "x,y,radius\n0.1,0.2,0.25"), "list.csv:2");
    assert_refused(solve(&listed, "x,y,z,a,b\n0.1,0.2,0.3,0.2,0.1"), "`a`, `b` and `c`");
    assert_refused(solve(&listed, "x,y,z,radius\n0.1,0.2,,0.25"), "needs `x`, `y` and `z`");
}

#[test]
fn the_summary_of_one_material_has_its_own_moduli_and_means() {
    let found = summary(
        &format!("{CELL}loads = [{{ type = \"mean-stress\", value = [0, 2, 0, 0, 0, 0] }}]"),
        "",
    );
    for (path, expected) in [
        ("/effective/engineering/young_z", 1.0),
        ("/effective/engineering/nu_zx", 0.3),
        ("/effective/mori_tanaka/engineering/shear_yz", 1.0 / 2.6),
        ("/effective/reuss/engineering/bulk", 1.0 / 1.2),
        ("/cases/default/mean/ezz", -0.6),
        ("/cases/default/strain_energy", 2.0),
    ] {
        assert_relative(found.pointer(path).and_then(Value::as_f64).unwrap(), expected, 1e-9);
    }
}

#[test]
fn what_a_solid_cannot_take_is_refused_at_its_line() {
    let sphere = |at: &str| format!("{{ at = {at}, radius = 0.2, material = \"void\" }}");
    let faults = [
        (format!("inclusions = [{}]", sphere("[0.1, 0.5, 0.5]")), "touches the surface"),
        (format!("inclusions = [{}, {}]", sphere("[0.3, 0.5, 0.5]"), sphere("[0.6, 0.5, 0.5]")), "overlaps"),
        (format!("inclusions = [{}]", sphere("[0.5, 0.5]")), "[x, y, z]"),
        (format!("inclusions = [{}]\nprobes = [{{ name = \"p\", at = [0.5, 0.5, 0.5] }}]", sphere("[0.5, 0.5, 0.5]")), "in a void"),
        ("inclusions = [{ at = [0.5, 0.5, 0.5], semi_axes = [0.2, 0.1], material = \"void\" }]".into(), "3 numbers"),
        ("inclusions = [{ at = [0.5, 0.5, 0.5], semi_axes = [0.2, 0.1, 0.1], axes = [[1, 0, 0], [1, 1, 0], [0, 0, 1]], material = \"void\" }]".into(), "right angles"),
        ("inclusions = [{ at = [0.5, 0.5, 0.5], semi_axes = [0.2, 0.1, 0.1], axes = [[1, 0, 1e300], [0, 1, 0], [0, 0, 1]], material = \"void\" }]".into(), "right angles"),
        ("inclusions = [{ count = 50, fraction = 0.7, material = \"void\" }]".into(), "do not fit"),
        ("inclusions = [{ count = 5, fraction = 0.1, angle = 3, material = \"void\" }]".into(), "`axes` turns"),
        ("probes = [{ name = \"p\", at = [0.5, 0.5, 1.5] }]".into(), "outside the model"),
        ("loads = [{ type = \"point\", on = \"top\", value = [0, 0, 1] }]".into(), "needs points"),
        ("loads = [{ type = \"line\", on = \"top\", value = [0, 0, 1] }]".into(), "needs lines"),
        (format!("inclusions = [{}]\nloads = [{{ type = \"point\", at = [0.5, 0.5, 0.5], value = [0, 0, 1] }}]", sphere("[0.5, 0.5, 0.5]")), "beside an inclusion"),
        ("solver.element = \"eshelby\"\nloads = [{ type = \"point\", at = [0, 0, 0], value = [0, 0, 1] }]".into(), "no force on a point"),
        ("loads = [{ type = \"traction\", on = { z = 0.5 }, value = [0, 0, 1] }]".into(), "no face of the solid lies in z = 0.5"),
        ("loads = [{ type = \"traction\", on = \"tpo\", value = [0, 0, 1] }]".into(), "`top`"),
        ("loads = [{ type = \"self-weight\", value = [0, 0, 1] }]".into(), "`density`"),
        ("loads = [{ type = \"body\", value = [0, 0, \"sqrt(x - 2)\"] }]".into(), "not a finite number"),
        ("supports = [{ on = \"top\", fix = { ux = 1 } }, { on = \"left\", type = \"clamped\" }]".into(), "different displacements"),
        ("solver = { element = \"eshelby\", tolerance = 1e-2 }".into(), "no tolerance"),
        ("solver.order = 11".into(), "from 1 to 10"),
    ];
    for (lines, words) in faults {
        let error = assert_refused(solve(&format!("{CUBE}{lines}"), ""), words);
        assert!(error.kind() == ErrorKind::Input && error.line() >= Some(5), "{error}");
    }
    assert_refused(solve("mesh.box = [1, 1]", ""), "needs three");
    let pushed = solve(
        &format!(
            "{CUBE}supports = [{{ on = \"bottom\", type = \"symmetry\" }}]\nloads = [{{ type = \"body\", value = [0, 1, 0] }}]"
        ),
        "",
    );
    assert_eq!(assert_refused(pushed, "free to move along y").kind(), ErrorKind::Mechanism);
    let huge = solve(
        &format!("{CUBE}inclusions = [{{ count = 1e12, fraction = 0.1, material = \"void\" }}]"),
        "",
    );
    assert_eq!(assert_refused(huge, "too large").kind(), ErrorKind::TooLarge);
}
