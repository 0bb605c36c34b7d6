//! Seeded mutations of models, settings and tables. Each is read, or refused as wrong input with its place.
//!
//! For a longer search, set `TREFFTZ_MUTATIONS` to their number and `TREFFTZ_SEED` to any other.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use trefftz::{ErrorKind, Model};

use crate::common::in_project;

const MODELS: [&str; 9] = [
    "surface-crack",
    "../crates/trefftz-cli/templates/inverse",
    "thermal-bridge",
    "floor",
    "box-girder",
    "cracked-plate",
    "porous-pzt",
    "ellipsoids",
    "../crates/trefftz-cli/templates/contact",
];

const JSON: &str = r#"{ "$schema": "s.json", "physics": "mindlin", "title": null, "parameters": { "a": 2, "t": "a / 10" },
  "mesh": { "outline": [[0, 0], ["a", 0, 0.2], [1, 1e0]], "openings": { "centre": [1, 0.3], "radius": 0.1 } },
  "materials": { "St\u00e4hl": { "E": 210e9, "nu": 0.3 } }, "sections": [{ "material": "Stähl", "thickness": "t" }],
  "supports": [{ "on": ["outline", { "x": 0 }], "fix": { "w": "-x^2" }, "spring": { "bending": 1 } }],
  "loads": [{ "type": "pressure", "value": "max(0, sin(pi * x), y)" }], "combinations": { "u": { "default": 1.5 } } }"#;

const TABLES: [(&str, &str); 5] = [
    (
        "columns",
        "sep=;\r\nLevel 2\r\nName;X [m];Y [m];Width (m);Depth (m);Drop radius;Drop thickness;Remarks\r\nSüd;1,5;2;0,4;0,4;1;0,4;\"a;\r\nb\"\r\nTotal;1;2\r\n",
    ),
    (
        "columns",
        "id,x,y,r,angle,axial,bending_x,bending_y\n,m,m,m,rad,N/m,,\n1,\"1,234.5\",2,0.2,1,1e9,1,2\n#2,1,1,1\n",
    ),
    ("inclusions", "0.2 0.3 0.1\n# left out\n0.7 0.6 0.15"),
    (
        "inclusions",
        "x\ty\tz\ta\tb\tc\tax\tay\taz\tbx\tby\tbz\tmaterial\n1\t1\t1\t3\t2\t1\t1\t0\t0\t0\t1\t0\tvoid",
    ),
    (
        "probes",
        "| name | x_mm | y in mm | on |\n| --- | --- | --- | --- |\n| A | 1.250 | −2 | matrix |",
    ),
];

/// Parted by blanks.
const TOKENS: &str = "\" ' \"\"\" \\ \\u0000 \\ud800 [ ] [[ ]] { } ( ) , ; . = : # | - + * / ^ \n \r \t \0 \u{1b} \u{a0} \u{feff} \u{308} \u{202e} − 表 👩‍💻 İ \
    0 -1 1e308 1e-320 1e999 nan inf 0x7fffffffffffffff 99999999999999999999999999999999999999999 1,000 1979-05-27 true null [] {} \"\" \
    x y z pi time sqrt( max( sep= (mm) _in total encoding=\"gbk\" file";

fn rounds() -> impl Iterator<Item = Rng> {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let mut seeds = Rng::with_seed(number("TREFFTZ_SEED").unwrap_or(0));
    (0..number("TREFFTZ_MUTATIONS").unwrap_or(400)).map(move |_| seeds.fork())
}

fn mutated(text: &str, random: &mut Rng) -> Vec<u8> {
    let (mut bytes, tokens) = (text.as_bytes().to_vec(), TOKENS.split(' ').collect::<Vec<_>>());
    for _ in 0..random.usize(1..4) {
        let mut span = || {
            let start = random.usize(..=bytes.len());
            let longest = random.choice([1, 4, 40]).unwrap();
            start..bytes.len().min(start + random.usize(..=longest))
        };
        let (mut place, other) = (span(), span());
        let token = tokens[random.usize(..tokens.len())].as_bytes();
        let patch = match random.u8(..12) {
            0 => Vec::new(),
            1 => vec![random.u8(..)],
            2 | 3 => bytes[other].to_vec(),
            4 => token.repeat(random.usize(..600)),
            5..8 => token.to_vec(),
            // Replacing a whole word mostly keeps the syntax, and so reaches further.
            _ => {
                let is_in_word = |own: &&u8| own.is_ascii_alphanumeric() || **own == b'.';
                let (before, after) = bytes.split_at(place.start);
                place = before.len() - before.iter().rev().take_while(is_in_word).count()
                    ..before.len() + after.iter().take_while(is_in_word).count();
                let words: Vec<_> =
                    bytes.split(|own| !is_in_word(&own)).filter(|own| !own.is_empty()).collect();
                random.choice(words).filter(|_| random.bool()).unwrap_or(token).to_vec()
            }
        };
        bytes.splice(place, patch);
    }
    bytes
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// `mutant` is what to show if it fails.
    fn assert_read_or_refused(&self, model: &[u8], settings: &[(&str, &str)], mutant: &[u8]) {
        let path = self.0.path().join("model");
        std::fs::write(&path, model).unwrap();
        let is_sound = || {
            Model::read_with(&path, settings).err().is_none_or(|error| {
                let report = error.to_string();
                matches!(error.kind(), ErrorKind::Input | ErrorKind::TooLarge)
                    && report.contains("--> ")
            })
        };
        let outcome = catch_unwind(AssertUnwindSafe(is_sound));
        assert!(outcome.unwrap_or(false), "{}", mutant.escape_ascii());
    }
}

fn models() -> [String; MODELS.len()] {
    MODELS
        .map(|name| std::fs::read_to_string(in_project(&format!("examples/{name}.toml"))).unwrap())
}

#[test]
fn of_toml() {
    let (folder, models) = (Folder::new(), models());
    for mut random in rounds() {
        let mutant = mutated(&models[random.usize(..models.len())], &mut random);
        folder.assert_read_or_refused(&mutant, &[], &mutant);
    }
}

#[test]
fn of_json() {
    let folder = Folder::new();
    for mut random in rounds() {
        let mutant = mutated(JSON, &mut random);
        folder.assert_read_or_refused(&mutant, &[], &mutant);
    }
}

#[test]
fn of_expressions() {
    let (folder, seeds) =
        (Folder::new(), ["-x^2 + 2.1E5 * (a - .5) / t", "max(1, atan2(y, x), 2 ** -pi)"]);
    for mut random in rounds() {
        let mutant = mutated(random.choice(seeds).unwrap(), &mut random);
        let quoted = serde_json::to_string(&String::from_utf8_lossy(&mutant)).unwrap();
        let name = random.choice(["loads.0.value", "t"]).unwrap();
        folder.assert_read_or_refused(JSON.as_bytes(), &[(name, &quoted)], &mutant);
    }
}

#[test]
fn of_settings() {
    let seeds = [
        "parameters.a=2 * t",
        "solver.order=6",
        "mesh.outline.1=[3, 0, 'a']",
        "supports.0.on.1={ from = [0, 0], to = [1, 1] }",
        "columns=[{ at = [1, 1], radius = 0.1, drop.profile = [[1, 2]] }]",
    ];
    let folder = Folder::new();
    for mut random in rounds() {
        let mutant = mutated(random.choice(seeds).unwrap(), &mut random);
        let text = String::from_utf8_lossy(&mutant);
        let setting = text.split_once('=').unwrap_or((&text, ""));
        folder.assert_read_or_refused(JSON.as_bytes(), &[setting], &mutant);
    }
}

#[test]
fn of_tables() {
    let folder = Folder::new();
    for mut random in rounds() {
        let (key, table) = random.choice(TABLES).unwrap();
        let mutant = mutated(table, &mut random);
        std::fs::write(folder.0.path().join("list.csv"), &mutant).unwrap();
        let options =
            ["", "", "decimal = ','", "convert_to = 'm'", "encoding = 'gbk'", "ignore = 'x'"];
        let material = if key == "inclusions" { "material = 'rigid'" } else { "" };
        let model = format!(
            "physics = 'plane-stress'\nmesh.box = [1, 1]\n[[{key}]]\nfile = 'list.csv'\n{material}\n{}",
            random.choice(options).unwrap()
        );
        folder.assert_read_or_refused(model.as_bytes(), &[], &mutant);
    }
}
