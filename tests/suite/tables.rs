//! Columns, inclusions and probes from tables, in the forms that people save them in.

use serde_json::Value;
use trefftz::{
    Column, CsvFile, Error, FarEnd, Field, Filling, Inclusion, Load, Material, Model, Outline,
    Physics, Section, Solution,
};

use crate::common::*;

/// A sheet that is stretched so that each point moves by its own coordinates.
const SHEET: &str = r#"physics = "plane-stress"
mesh.grid = { corners = [[-2e4, -2e4], [2e4, -2e4], [2e4, 2e4], [-2e4, 2e4]], cells = [1, 1] }
materials.m = { E = 1, nu = 0.3 }
sections = [{ material = "m" }]
supports = [{ on = "boundary", fix = { ux = "x", uy = "y" } }]
solver.order = 1
"#;

const SLAB: &str = r#"physics = "kirchhoff"
mesh.outline = [[0, 0], [8, 0], [8, 6], [0, 6]]
materials.concrete = { E = 30e9, nu = 0.2 }
sections = [{ material = "concrete", thickness = 0.25 }]
loads = [{ type = "pressure", value = 1e4 }]
solver.order = 3
"#;

const CELL: &str = r#"physics = "plane-strain"
mesh = { box = [1, 1], periodic = true }
analysis.type = "homogenize"
materials = { m = { E = 1, nu = 0.3 }, glass = { E = 20, nu = 0.2 } }
sections = [{ material = "m" }]
solver.order = 2
"#;

fn solve(model: &str, table: impl AsRef<[u8]>) -> Result<Solution, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.csv"), table).unwrap();
    std::fs::write(folder.path().join("model.toml"), model).unwrap();
    Model::read(folder.path().join("model.toml"))?.solve()
}

fn with_probes(options: &str, table: impl AsRef<[u8]>) -> Result<Solution, Error> {
    solve(&format!("{SHEET}[[probes]]\nfile = 'list.csv'\n{options}"), table)
}

#[track_caller]
fn assert_probe_at(solution: &Solution, name: &str, [x, y]: [f64; 2]) {
    assert_near(probed(solution, name, Field::Ux), x, 1e-8);
    assert_near(probed(solution, name, Field::Uy), y, 1e-8);
}

/// What two models that are the same share.
fn results(solution: Result<Solution, Error>) -> [Value; 3] {
    let summary: Value = serde_json::from_str(&solution.unwrap().to_json()).unwrap();
    ["cases", "effective", "warnings"].map(|key| summary[key].clone())
}

#[test]
fn every_form_gives_the_same_points() {
    for table in [
        "name,x,y\nSüd,1234.5,-0.25\n",
        "\u{feff}sep=;\r\nSurvey; level 2\r\n\r\n Name ; X (m) ; Y (m) ;\r\n;;;\r\nSüd;1.234,5;−0,25;\r\n",
        "sep=:\nname:x:y\nSu\u{308}d:1234.5:-0.25",
        "Y\tPosition X\tID\n-2.5E-1\t1\u{a0}234,5\tSüd\0",
        "name,x,y,remarks\n,mm,mm,\n\"Süd\",\"1,234.5\",-.25,\"one, and\nanother\"\n",
        "\"name\";\"x\n[m]\";\"y\n[m]\";note\nN;1;1;\"\nSüd;1'234.5;-0.25;\"\n",
        "# name x (m) y (m)\n\"Süd\" 1234,5 -0,25\n# N 1 1",
        "```\n| name | x_mm | y / mm |\n| --- | --- | --- |\n| Süd | 1234.5 | -0.25 |\n```",
    ] {
        let wide: Vec<u8> = table.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = [&[0xff, 0xfe], &wide[..]].concat();
        for bytes in [table.as_bytes(), &marked] {
            let solution =
                with_probes("", bytes).unwrap_or_else(|error| panic!("{table}: {error}"));
            assert_probe_at(&solution, "Süd", [1234.5, -0.25]);
            assert!(solution.warnings().is_empty(), "{table}: {:?}", solution.warnings());
        }
    }
}

#[test]
fn random_tables_in_random_dialects_give_their_points() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let delimiter = random.choice([",", ";", "\t", "|", " ", ", "]).unwrap();
        let (mark, end) = (random.choice([".", ","]).unwrap(), random.choice(["\n", "\r\n", "\r"]));
        let is_quoted = delimiter == "," && mark == "," || delimiter != ", " && random.bool();
        let mark = if delimiter == ", " { "." } else { mark };
        let points: Vec<[f64; 2]> = (0..random.usize(1..5))
            .map(|_| [0; 2].map(|_| f64::from(random.i32(-999_999..999_999)) / 100.0))
            .collect();
        let mut order = [0, 1, 2];
        random.shuffle(&mut order);
        let rows = points.iter().enumerate().map(|(index, point)| {
            let [x, y] = point.map(|own| own.to_string().replace('.', mark));
            [format!("P{index}"), x, y]
        });
        let mut table = if random.bool() { "Points\n\n" } else { "" }.to_owned();
        for row in [["Name", "X", "y"].map(String::from)].into_iter().chain(rows) {
            let quote = if is_quoted { "\"" } else { "" };
            table += &order.map(|own| format!("{quote}{}{quote}", row[own])).join(delimiter);
            table += &end.unwrap().repeat(random.usize(1..3));
        }
        let solution = with_probes("", &table).unwrap_or_else(|error| panic!("{table}: {error}"));
        for (index, &point) in points.iter().enumerate() {
            assert_probe_at(&solution, &format!("P{index}"), point);
        }
    }
}

#[test]
fn what_is_ambiguous_is_named_and_an_option_settles_it() {
    let refused = [
        (
            "x;y\n0,5;2\n1.250;3",
            "`1.250` in the column `x` may be 1.25 or 1250",
            3,
            "decimal = ','",
            [1250.0, 3.0],
        ),
        ("x,y\n0.5,2\n\"1,250\",3", "may be 1.25 or 1250", 3, "decimal = '.'", [1250.0, 3.0]),
        (
            "x (m),y (mm)\n1,2\n4,500",
            "`y` is in mm, and `x` in m",
            1,
            "convert_to = 'cm'",
            [400.0, 50.0],
        ),
        ("x,y,Höhe\n1,2,3\n4,5,6", "unknown column `höhe`", 1, "ignore = 'Höhe'", [4.0, 5.0]),
    ];
    for (table, words, line, option, second) in refused {
        let error = assert_refused(with_probes("", table), words);
        assert_eq!((error.line(), error.file().unwrap().ends_with("list.csv")), (Some(line), true));
        assert!(error.to_string().contains(option.split(' ').next().unwrap()), "{error}");
        assert_probe_at(&with_probes(option, table).unwrap(), "probe-2", second);
    }
    let warned: [(&[u8], _, _, _, _); 4] = [
        (b"x;y\n12.500;3", "list.csv:2: `12.500`", "decimal = ','", "probe-1", 12_500.0),
        (
            b"name,x,y\n\xde\xe3,1,3",
            "list.csv:2: the table is not UTF-8",
            "encoding = 'cp1251'",
            "Юг",
            1.0,
        ),
        (b"name,x,y\n\x95\x5c,1,3", "`encoding`", "encoding = 'cp932'", "表", 1.0),
        (b"x,y,level\n1,3,roof", "ignore = [\"level\"]", "ignore = ['Level']", "probe-1", 1.0),
    ];
    for (table, words, option, name, x) in warned {
        assert_warns(&with_probes("", table).unwrap(), words);
        let settled = with_probes(option, table).unwrap();
        assert_probe_at(&settled, name, [x, 3.0]);
        assert!(settled.warnings().is_empty());
    }
}

#[test]
fn no_row_is_left_out_or_misread_silently() {
    for (table, words) in [
        ("name,x,y\nA,1,2\nTotal,1,2", "list.csv:3: the last row is taken for a total"),
        ("B,3,4\nname,x,y\nA,1,2", "list.csv:1: this line looks like a row"),
        ("name,x,y,z\nA,1,5,0,", "list.csv:2: the values may be under the wrong headings"),
        ("name x y note\nA 1 2", "blanks cannot show which is missing"),
        ("name,x,y\n#2,3,4\nA,1,2", "list.csv:2: the row `#2` is left out"),
    ] {
        let solution = with_probes("", table).unwrap();
        assert_warns(&solution, words);
        let [cases, ..] = results(Ok(solution));
        assert!(cases["default"]["probes"].as_object().unwrap().keys().eq(["A"]));
    }
    for (table, words, line) in [
        ("name,x,y\nA,1,5,2,5", "decimal commas", 2),
        ("name,x,y\nA,-,-\nB,1,2", "`-` in the column `x`", 2),
        ("name,x,y\nA,1,2\nB,(4),2", "`(4)` in the column `x`", 3),
        ("name,x,y\nA,1,NaN", "`NaN`", 2),
        ("name,x,y\nA,1.2.3,4", "not a number", 2),
        ("name,x,y\nA,1,", "needs all of `x`, `y`", 2),
        ("x,y,size\n1,2,400x400", "unknown column `size`", 1),
        ("name,x,y,X\nA,1,2,3", "given twice", 1),
        ("name,x,y\nA,1,2\n\nA,3,4", "two probes are named `A`", 4),
        ("name,x,y\nA,1,2\nB,1e5,4", "outside", 3),
    ] {
        assert_eq!(assert_refused(with_probes("", table), words).line(), Some(line), "{table}");
    }
    assert_refused(with_probes("", "PK\x03\x04"), "save its sheet as CSV");
    assert_refused(with_probes("encoding = 'klingon'", "x,y\n1,2"), "model.toml:9");
    assert_refused(with_probes("at = [1, 2]", "x,y\n1,2"), "does not go with `file`");
}

#[test]
fn listed_columns_are_those_that_their_keys_would_give() {
    let typed = r#"columns = [
        { name = "A", at = [1, 1], radius = 0.2, material = "concrete", below = 3, drop = { radius = 0.75, thickness = 0.4 } },
        { name = "B", at = [7, 1], size = [0.5, 0.25], angle = 90, material = "concrete", below = 4 },
        { name = "column-3", at = [4, 5], radius = 0.25, material = "concrete", below = 3, far_end = "pinned" },
        { name = "D", at = [7, 5], radius = 0.2, axial = 1e9, bending = [1e7, 2e7] }]"#;
    let listed = r#"columns = [
        { file = "list.csv", radius = 0.2, material = "concrete", below = 3, drop.thickness = 0.4 },
        { name = "D", at = [7, 5], radius = 0.2, axial = 1e9, bending = [1e7, 2e7] }]"#;
    let table = "Mark;X;Y;Diameter;Width;Depth;Angle (gon);Below;Far end;Drop radius\n\
        A;1;1;;;;;;;0,75\nB;7;1;;0,5;0,25;100;4\n;4;5;0,5;;;;;pinned";
    let [typed, listed] = [typed, listed].map(|columns| format!("{SLAB}{columns}"));
    assert_eq!(results(solve(&listed, table)), results(solve(&typed, "")));
    for (table, words) in [
        ("x,y,radius,width,depth\n1,1,1,1,1", "one size"),
        ("x,y,width\n1,1,1", "needs all of `width`, `depth`"),
        ("x,y,axial,drop_radius\n1,1,1e9,1", "not both"),
        ("x,y,radius,drop_radius\n1,1,-1,1", "positive"),
    ] {
        assert_refused(solve(&listed, table), words);
    }
}

#[test]
fn listed_inclusions_take_the_defaults_of_their_entry() {
    let typed = r#"inclusions = [
        { at = [0.25, 0.25], semi_axes = [0.2, 0.1], angle = 30, material = "glass" },
        { at = [0.75, 0.75], radius = 0.125, angle = 30, material = "void" }]"#;
    let listed = r#"inclusions = { file = "list.csv", semi_axes = [0.2, 0.1], angle = 30, material = "glass" }"#;
    let table = "x,y,r,material\n0.25,0.25,,\n0.75,0.75,0.125,void";
    let [typed, listed] = [typed, listed].map(|inclusions| format!("{CELL}{inclusions}"));
    assert_eq!(results(solve(&listed, table)), results(solve(&typed, "")));
    let error =
        assert_refused(solve(&listed, table.replace("void", "glas")), "did you mean `glass`");
    assert_eq!(error.line(), Some(3));
}

/// Four equal columns in a symmetric slab each carry a quarter of its load.
#[test]
fn the_library_reads_the_same_tables() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, content: &[u8]| {
        std::fs::write(folder.path().join(name), content).unwrap();
        folder.path().join(name)
    };
    let columns =
        b"name;x (m);y (m);diameter (mm)\n\xde\xe3;1;1;400\nB;7;1;400\nC;7;5;400\nD;1;5;400";
    let columns =
        CsvFile::new(file("columns.csv", columns)).encoding("windows-1251").convert_to("m");
    let holes = file("holes.csv", b"x,y,r,use\n4,3,0.5,duct");
    let concrete = Material::isotropic(30e9, 0.2);
    let on_storey = |column: Column| column.storeys(concrete.clone(), &[3.0], FarEnd::Fixed);
    let mut model = Model::new(Physics::Kirchhoff, Outline::new(rectangle(8.0, 6.0)));
    model.section(Section::new(concrete.clone(), 0.25)).load(Load::pressure(1e4));
    model.columns_from(columns, on_storey).unwrap();
    model.inclusions_from(&holes, Filling::void()).unwrap();
    model.probes_from(file("probes.csv", b"name,x,y\nhead,1,1")).unwrap();
    let solution = model.solve().unwrap();
    let quarter = 1e4 * (48.0 - 0.25 * std::f64::consts::PI) / 4.0;
    assert_relative(reaction(&solution, "Юг")[0], -quarter, 1e-3);
    let shortening = quarter * 3.0 / (30e9 * 0.04 * std::f64::consts::PI);
    assert_relative(probed(&solution, "head", Field::W), shortening, 1e-3);
    assert_warns(&solution, "unknown columns are left out");
    assert_refused(Inclusion::read_csv(holes, Filling::void()), "unknown columns are left out");
}

#[test]
fn a_model_in_a_code_page_states_it_for_itself_and_its_tables() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.csv"), b"name,x,y\n\x93\xec,1,2").unwrap();
    let solve = |head: &str| {
        // In Shift JIS, the second byte of this name is a backslash.
        let probes = b"probes = [{ name = \"\x95\x5c\", at = [3, 4] }, { file = 'list.csv' }]";
        let path = folder.path().join("model.toml");
        std::fs::write(&path, [head.as_bytes(), SHEET.as_bytes(), probes].concat()).unwrap();
        Model::read(path)?.solve()
    };
    let solution = solve("# encoding = \"gbk\"\nencoding = \"shift_jis\"\n").unwrap();
    assert_probe_at(&solution, "表", [3.0, 4.0]);
    assert_probe_at(&solution, "南", [1.0, 2.0]);
    assert!(solution.warnings().is_empty());
    assert_eq!(assert_refused(solve(""), "give its `encoding`").line(), Some(7));
}

#[test]
fn a_path_is_found_whether_its_accents_are_apart_or_not() {
    for [stored, typed] in [["Stu\u{308}tzen", "Stützen"], ["Stützen", "Stu\u{308}tzen"]] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join(stored)).unwrap();
        std::fs::write(folder.path().join(stored).join("柱 1.CSV"), "x,y\n1,2").unwrap();
        let path = folder.path().join("model.toml");
        std::fs::write(&path, format!("{SHEET}probes.file = '{typed}\\柱 1.CSV'")).unwrap();
        assert_probe_at(&Model::read(path).unwrap().solve().unwrap(), "probe-1", [1.0, 2.0]);
    }
}
